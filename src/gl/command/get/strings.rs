//! `glGetString`.

use std::ffi::{CStr, CString};

use parking_lot::Mutex;

use crate::gl::{Api, Context, Feature, Features, GlResult, Setup, Version, at};
use crate::shader::{ExtensionSet, spirv};
use crate::{config, gpu};

gl_enum! {
    pub enum StringName {
        Vendor = VENDOR,
        Renderer = RENDERER,
        Version = VERSION,
        Extensions = EXTENSIONS if Compatibility | Es,
        Language = SHADING_LANGUAGE_VERSION if Shaders,
        ProgramError = PROGRAM_ERROR_STRING_ARB if ARB_vertex_program,
    }

    pub enum StringList {
        Extensions = EXTENSIONS,
        Languages = SHADING_LANGUAGE_VERSION if Gl43,
        SpirvExtensions = SPIR_V_EXTENSIONS if ARB_spirv_extensions,
    }
}

pub struct Strings {
    vendor: CString,
    renderer: CString,
    version: CString,
    language: CString,
    all_extensions: CString,
    pub extensions: Vec<CString>,
    pub languages: Vec<CString>,
    pub spirv_extensions: Vec<CString>,
}

fn text(string: impl Into<Vec<u8>>) -> CString {
    CString::new(string).unwrap_or_default()
}

impl Strings {
    fn new(features: &Features, device: &gpu::Device) -> Self {
        let settings = config::settings();
        let own_renderer = format!("Tachylite on Vulkan ({})", device.info().name);
        let last_year = settings.max_extension_year.unwrap_or(u16::MAX);
        let extensions = features.extensions().filter(|row| row.year <= last_year);
        let names: Vec<_> = extensions.map(|row| row.name).collect();
        let of_glsl = ExtensionSet::from_names(features.extensions().map(|row| row.name));
        let number = features.version;
        // Old programs expect the number first, and a space after it.
        let version = match features.api {
            Api::Es1 => format!("OpenGL ES-CM {number}"),
            Api::Es2 => format!("OpenGL ES {number}"),
            _ if number < Version(3, 2) => format!("{number}"),
            Api::Core => format!("{number} (Core Profile)"),
            Api::Compatibility => format!("{number} (Compatibility Profile)"),
        };
        let dotted = |glsl: u16| format!("{}.{:02}", glsl / 100, glsl % 100);
        let language = match features.is_es() {
            true => format!("OpenGL ES GLSL ES {}", dotted(features.es_glsl())),
            false => dotted(features.desktop_glsl()),
        };
        Self {
            vendor: text(settings.vendor.as_deref().unwrap_or("Tachylite")),
            renderer: text(settings.renderer.clone().unwrap_or(own_renderer)),
            version: text(format!("{version} Tachylite {}", env!("CARGO_PKG_VERSION"))),
            language: text(language),
            // Each name ends with a space: some programs search for the name and the space.
            all_extensions: text(names.join(" ") + " " + crate::os::EXTENSIONS_IN_GL),
            extensions: names.into_iter().map(text).collect(),
            languages: languages(features).into_iter().map(text).collect(),
            spirv_extensions: spirv::extensions(of_glsl).map(text).collect(),
        }
    }
}

/// What may follow `#version`.
fn languages(features: &Features) -> Vec<String> {
    let mut languages = Vec::new();
    for number in [460, 450, 440, 430, 420, 410, 400, 330, 150, 140, 130, 120, 110] {
        if number <= features.desktop_glsl() {
            languages.push(number.to_string());
            if number >= 150 && features.has(Feature::Compatibility) {
                languages.push(format!("{number} compatibility"));
            }
        }
    }
    let es = [320, 310, 300].into_iter().filter(|number| *number <= features.es_glsl());
    languages.extend(es.map(|number| format!("{number} es")));
    // The empty string stands for GLSL 1.10 shaders that have no directive.
    languages.extend(["100".to_owned(), String::new()]);
    languages
}

/// Made once for each kind of context: programs keep the pointers after the context has gone.
pub(super) fn strings(setup: &Setup) -> &'static Strings {
    static KNOWN: Mutex<Vec<((usize, Features), &Strings)>> = Mutex::new(Vec::new());
    let kind = (std::ptr::from_ref(setup.device).addr(), setup.features);
    let mut known = KNOWN.lock();
    if let Some((_, strings)) = known.iter().find(|(other, _)| *other == kind) {
        return strings;
    }
    let strings = Box::leak(Box::new(Strings::new(&setup.features, setup.device)));
    known.push((kind, strings));
    strings
}

impl Context {
    #[doc(alias = "glGetString")]
    pub fn get_string(&self, name: StringName) -> &CStr {
        let strings = strings(&self.setup);
        match name {
            StringName::Vendor => &strings.vendor,
            StringName::Renderer => &strings.renderer,
            StringName::Version => &strings.version,
            StringName::Extensions => &strings.all_extensions,
            StringName::Language => &strings.language,
            StringName::ProgramError => self.assembly.error_string(),
        }
    }

    #[doc(alias = "glGetStringi")]
    pub fn get_string_indexed(&self, list: StringList, index: u32) -> GlResult<&CStr> {
        let items = match list {
            StringList::Extensions => &strings(&self.setup).extensions[..],
            StringList::Languages => &strings(&self.setup).languages,
            StringList::SpirvExtensions => &strings(&self.setup).spirv_extensions,
        };
        Ok(at(items, index)?)
    }
}
