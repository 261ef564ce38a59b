//! `#version` and `#extension`, which choose the language.

use super::{Failure, Kind, Outcome, Preprocessor, Token};
use crate::shader::Extension::{self, *};
use crate::shader::extensions::SUBGROUP_FEATURES;
use crate::shader::language::{LINE_CONTINUATION, Tolerance};
use crate::shader::{ExtensionSet, Options, Position, Profile, Version};

const DESKTOP_VERSIONS: [u16; 13] =
    [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460];
const ES_VERSIONS: [u16; 4] = [100, 300, 310, 320];

/// The version of a shader that names none.
pub fn default(options: &Options) -> Version {
    match options.desktop_version {
        0 => Version { number: 100, profile: Profile::Es },
        _ => Version { number: 110, profile: Profile::Compatibility },
    }
}

/// The extensions that enabling `extension` enables too.
fn implied(extension: Extension) -> &'static [Extension] {
    match extension {
        EXT_geometry_shader | EXT_tessellation_shader => &[EXT_shader_io_blocks],
        OES_geometry_shader | OES_tessellation_shader => &[OES_shader_io_blocks],
        OVR_multiview2 => &[OVR_multiview],
        ANDROID_extension_pack_es31a => &[
            KHR_blend_equation_advanced,
            OES_sample_variables,
            OES_shader_image_atomic,
            OES_shader_multisample_interpolation,
            OES_texture_storage_multisample_2d_array,
            EXT_geometry_shader,
            EXT_gpu_shader5,
            EXT_primitive_bounding_box,
            EXT_shader_io_blocks,
            EXT_tessellation_shader,
            EXT_texture_buffer,
            EXT_texture_cube_map_array,
        ],
        _ if SUBGROUP_FEATURES.contains(&extension) => &[KHR_shader_subgroup_basic],
        _ => &[],
    }
}

impl Preprocessor<'_> {
    pub(super) fn supports(&self, extension: Extension) -> bool {
        self.options.offers(extension, self.language.stage)
            && extension.exists_in(self.language.version)
    }

    /// Settles the version, if nothing has yet.
    pub(super) fn start(&mut self, position: Position) -> Outcome {
        if std::mem::replace(&mut self.started, true) {
            return Ok(());
        }
        let version = self.language.version;
        let (known, highest): (&[u16], _) = match version.profile {
            Profile::Es => (&ES_VERSIONS, self.options.es_version),
            _ => (&DESKTOP_VERSIONS, self.options.desktop_version),
        };
        if !known.contains(&version.number) || version.number > highest {
            let most = Version { number: highest, ..version };
            let hint = if highest == 0 {
                String::new()
            } else {
                format!("; the highest version is {most}")
            };
            return Err(Failure::new(position, format!("{version} is not supported{hint}")));
        }
        // The rectangle extension predates `#extension`, and shaders use it unannounced.
        if self.supports(ARB_texture_rectangle) {
            self.language.enabled.insert(ARB_texture_rectangle);
        }
        self.record_language();
        Ok(())
    }

    fn record_language(&mut self) {
        if self.language.tolerance == Tolerance::AnyExtension {
            self.language.enabled =
                Extension::all().filter(|&extension| self.supports(extension)).collect();
        }
        self.scanner.continues_comments = self.language.has(&LINE_CONTINUATION)
            && !self.options.lenient
            && !self.language.is_lenient();
        self.text.languages.push((self.text.tokens.len() as u32, self.language));
    }

    pub(super) fn version(&mut self, line: &[Token], position: Position) -> Outcome {
        let number = match line.first().map(|token| token.kind) {
            Some(Kind::Number(symbol)) => self.spelling(symbol).parse::<u16>().ok(),
            _ => None,
        };
        let number =
            number.ok_or_else(|| Failure::new(position, "`#version` needs a version number"))?;
        let name = line.get(1).and_then(|token| self.word(token));
        let lenient = self.language.is_lenient();
        let profile = match (number, name) {
            (100, None) | (300.., Some("es")) => Profile::Es,
            (..140, None) => Profile::Compatibility,
            (140, None) if self.options.compatibility => Profile::Compatibility,
            (_, None) | (150.., Some("core")) => Profile::Core,
            (150.., Some("compatibility")) if self.options.compatibility || lenient => {
                Profile::Compatibility
            }
            (150.., Some("compatibility")) => {
                return Err(Failure::new(
                    position,
                    "a core context does not accept the compatibility profile",
                ));
            }
            (101.., Some(_)) if lenient => Profile::Compatibility,
            (_, Some(name)) => {
                return Err(Failure::new(
                    position,
                    format!("version {number} has no profile `{name}`"),
                ));
            }
        };
        self.expect_end(&line[1 + usize::from(name.is_some())..])?;
        if profile == Profile::Es && number >= 300 && position.physical_line != 1 && !lenient {
            self.diagnostics.warn(position, "GLSL ES wants `#version` on the first line".into());
        }
        self.language.version = Version { number, profile };
        self.start(position)
    }

    pub(super) fn extension(&mut self, line: &[Token], position: Position) -> Outcome {
        let words = match line {
            [name, colon, behaviour, ..] if colon.kind.is(b':') => {
                self.word(name).zip(self.word(behaviour))
            }
            _ => None,
        };
        let Some((name, behaviour @ ("require" | "enable" | "warn" | "disable"))) = words else {
            return Err(Failure::new(
                position,
                "expected `#extension NAME : require`, `enable`, `warn` or `disable`",
            ));
        };
        self.expect_end(&line[3..])?;
        if !self.text.tokens.is_empty() && !self.language.is_lenient() {
            return Err(Failure::new(
                position,
                "`#extension` must come before the first declaration",
            ));
        }
        let extensions = match Extension::from_name(name)
            .filter(|&extension| self.supports(extension))
        {
            Some(extension) => {
                ExtensionSet::of(&[extension]).union(ExtensionSet::of(implied(extension)))
            }
            None if name == "all" && matches!(behaviour, "warn" | "disable") => {
                Extension::all().filter(|&extension| self.supports(extension)).collect()
            }
            None if name == "all" => {
                return Err(Failure::new(position, format!("cannot {behaviour} all extensions")));
            }
            None => {
                let message =
                    format!("the extension `{name}` is not supported in {}", self.language.version);
                if behaviour == "require" {
                    return Err(Failure::new(position, message));
                }
                self.diagnostics.warn(position, message);
                return Ok(());
            }
        };
        if behaviour == "disable" {
            extensions.iter().for_each(|extension| self.language.enabled.remove(extension));
        } else {
            self.language.enabled = self.language.enabled.union(extensions);
        }
        self.record_language();
        Ok(())
    }
}
