//! The versions of GL and GL ES, and what each needs from Vulkan.

use super::{Api, Feature};
use crate::{config, gpu};

/// The major and minor number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(pub u8, pub u8);

impl Version {
    /// 46 for 4.6.
    pub fn number(self) -> u16 {
        u16::from(self.0) * 10 + u16::from(self.1)
    }
}

impl std::fmt::Display for Version {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}.{}", self.0, self.1)
    }
}

pub struct VersionNeeds {
    pub feature: Feature,
    pub es: bool,
    pub version: Version,
    /// Fields of `gpu::Capabilities`, beyond those that earlier versions need.
    pub needs: &'static [&'static str],
}

impl VersionNeeds {
    pub(super) fn is_in(&self, api: Api, version: Version) -> bool {
        api != Api::Es1 && self.es == (api == Api::Es2) && version >= self.version
    }
}

macro_rules! versions {
    ($($feature:ident: $es:literal, $major:literal, $minor:literal $(, $need:ident)*;)+) => {
        &[$(VersionNeeds {
            feature: Feature::$feature,
            es: $es,
            version: Version($major, $minor),
            needs: &[$(stringify!($need)),*],
        }),+]
    };
}

pub static VERSIONS: &[VersionNeeds] = versions! {
    Gl21: false, 2, 1;
    Gl30: false, 3, 0;
    Gl31: false, 3, 1;
    Gl32: false, 3, 2;
    Gl33: false, 3, 3;
    Gl40: false, 4, 0, geometry_shader, transform_feedback, tessellation_shader, sample_shading, cube_array, float64, gather_extended, geometry_streams, texel_buffer_rgb32;
    Gl41: false, 4, 1, multi_viewport;
    Gl42: false, 4, 2, fragment_stores, storage_extended_formats, storage_write_without_format, indirect_first_instance;
    Gl43: false, 4, 3, robust_buffer_access;
    Gl44: false, 4, 4, mirror_clamp_to_edge;
    Gl45: false, 4, 5, cull_distance;
    Gl46: false, 4, 6, anisotropy, depth_bias_clamp, draw_parameters, indirect_count, pipeline_statistics, subgroup_vote;
    Es20: true, 2, 0;
    Es30: true, 3, 0;
    Es31: true, 3, 1;
    Es32: true, 3, 2, transform_feedback, geometry_shader, tessellation_shader, sample_shading, cube_array, independent_blend, gather_extended, fragment_stores, robust_buffer_access, texel_buffer_rgb32;
};

/// The highest version of each API on a device.
#[derive(Clone, Copy, Debug)]
pub struct Versions {
    pub compatibility: Version,
    pub core: Option<Version>,
    pub es: Version,
}

impl Versions {
    pub fn of(&self, api: Api) -> Option<Version> {
        match api {
            Api::Compatibility => Some(self.compatibility),
            Api::Core => self.core,
            Api::Es1 => Some(Version(1, 1)),
            Api::Es2 => Some(self.es),
        }
    }
}

pub fn versions(device: &gpu::Device) -> Versions {
    let highest = |es: bool| {
        let rows = VERSIONS.iter().filter(|row| row.es == es);
        let met =
            rows.take_while(|row| super::missing(row.needs, device.capabilities()).is_empty());
        met.last().map_or(Version(2, 0), |row| row.version)
    };
    let cap = config::settings().max_version.map(|(major, minor)| Version(major, minor));
    let compatibility = highest(false).min(cap.unwrap_or(Version(4, 6)));
    let core = (compatibility >= Version(3, 1)).then_some(compatibility);
    Versions { compatibility, core, es: highest(true) }
}
