//! Which API, version and extensions a context has.

mod document;
mod extensions;
mod version;

pub use document::document;
pub use extensions::{EXTENSIONS, Extension, Feature};
pub use version::{VERSIONS, Version, VersionNeeds, Versions, versions};

use crate::{config, gpu};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Api {
    Compatibility,
    Core,
    Es1,
    /// OpenGL ES 2.0 and later.
    Es2,
}

impl std::fmt::Display for Api {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Compatibility => "OpenGL",
            Self::Core => "OpenGL core",
            Self::Es1 | Self::Es2 => "OpenGL ES",
        })
    }
}

/// The Vulkan features among `needs` that the device lacks.
pub fn missing(needs: &[&'static str], capabilities: &gpu::Capabilities) -> Vec<&'static str> {
    let present = if needs.is_empty() { Vec::new() } else { capabilities.features() };
    needs.iter().copied().filter(|need| !present.contains(&(need, true))).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Features {
    pub api: Api,
    pub version: Version,
    bits: [u64; 8],
}

impl Features {
    pub fn new(api: Api, version: Version, capabilities: &gpu::Capabilities) -> Self {
        use Feature::*;
        let mut features = Self { api, version, bits: [0; 8] };
        let desktop = matches!(api, Api::Compatibility | Api::Core);
        let legacy = api == Api::Compatibility || (desktop && config::settings().lenient);
        let kinds = [
            (Desktop, desktop),
            (Compatibility, legacy),
            (Core, desktop && !legacy),
            (Es, !desktop),
            (Es1, api == Api::Es1),
            (FixedFunction, legacy || api == Api::Es1),
            (Shaders, api != Api::Es1),
        ];
        let versions = VERSIONS.iter().map(|row| (row.feature, row.is_in(api, version)));
        let extensions = EXTENSIONS.iter().map(|row| {
            let wanted = row.is_offered(api, version)
                || row.is_implied(api, version)
                || (legacy && row.is_offered(Api::Compatibility, version));
            // ES asks for stores only from compute shaders.
            let is_met =
                row.is_implied(api, version) && matches!(row.needs, ["fragment_stores", ..]);
            (row.feature, wanted && (is_met || missing(row.needs, capabilities).is_empty()))
        });
        for (feature, present) in kinds.into_iter().chain(versions).chain(extensions) {
            features.bits[feature as usize / 64] |= u64::from(present) << (feature as usize % 64);
        }
        features
    }

    /// Whether the context has a feature. A desktop extension also counts in an ES context that has
    /// the same thing under another name, so `ARB_uniform_buffer_object` is true in ES 3.0.
    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.bits[feature as usize / 64] >> (feature as usize % 64) & 1 != 0
    }

    /// Whether the list is empty or the context has one of its features.
    pub fn has_any(&self, features: &[Feature]) -> bool {
        features.is_empty() || features.iter().any(|feature| self.has(*feature))
    }

    #[inline]
    pub fn is_es(&self) -> bool {
        self.has(Feature::Es)
    }

    /// The advertised extensions, oldest first.
    pub fn extensions(&self) -> impl Iterator<Item = &'static Extension> {
        let offered = |row: &&Extension| {
            row.is_offered(self.api, self.version) && !config::settings().hides(row.name)
        };
        EXTENSIONS.iter().filter(offered).filter(|row| self.has(row.feature))
    }

    /// The highest version of desktop GLSL, such as 460, or 0.
    pub fn desktop_glsl(&self) -> u16 {
        match self.version {
            _ if self.is_es() => 0,
            Version(1, _) | Version(2, 0) => 110,
            Version(2, _) => 120,
            Version(3, minor @ 0..=2) => 130 + 10 * u16::from(minor),
            version => version.number() * 10,
        }
    }

    /// The highest version of GLSL ES, such as 320, or 0.
    pub fn es_glsl(&self) -> u16 {
        use Feature::*;
        let levels = [
            (320, [Es32, ARB_ES3_2_compatibility]),
            (310, [Es31, ARB_ES3_1_compatibility]),
            (300, [Es30, ARB_ES3_compatibility]),
            (100, [Es20, ARB_ES2_compatibility]),
        ];
        levels.iter().find(|(_, features)| self.has_any(features)).map_or(0, |level| level.0)
    }
}
