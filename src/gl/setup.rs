//! What a context was made with and never changes: its API, features, limits and device.

use super::{Api, Feature, Features, GlError, GlResult, Version};
use crate::format::{ClientFormat, Dialect, Format, InternalFormat, Numeric};
use crate::{config, gpu, shader};

/// The widest line and the largest point that emulation offers.
const EMULATED_SIZE: f32 = 64.0;

/// What a program asks of a new context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ContextDescription {
    pub api: Api,
    /// The least version that will do. The context gets the highest that the device has.
    pub version: Version,
    pub forward_compatible: bool,
    pub debug: bool,
    pub robust_access: bool,
    pub lose_on_reset: bool,
    pub no_error: bool,
    pub flush_on_release: bool,
}

impl ContextDescription {
    pub fn new(api: Api, version: Version) -> Self {
        Self {
            api,
            version,
            forward_compatible: false,
            debug: false,
            robust_access: false,
            lose_on_reset: false,
            no_error: false,
            flush_on_release: true,
        }
    }
}

/// The bytes of video memory that programs are told the device has.
pub fn video_memory(device: &gpu::Device) -> u64 {
    config::settings().video_memory.map_or(device.info().memory_bytes, |mebibytes| mebibytes << 20)
}

pub struct Setup {
    pub description: ContextDescription,
    pub features: Features,
    pub limits: &'static shader::Limits,
    pub device: &'static gpu::Device,
}

impl Setup {
    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }

    #[inline]
    pub fn capabilities(&self) -> &'static gpu::Capabilities {
        self.device.capabilities()
    }

    /// Whether a framebuffer may have the format, as far as the specification goes.
    pub fn is_renderable(&self, internal: &InternalFormat) -> bool {
        let needs_extension = self.features.is_es() && internal.numeric() == Numeric::Snorm;
        internal.is_renderable(self.dialect())
            && (!needs_extension || self.has(Feature::EXT_render_snorm))
    }

    /// Whose rules about formats apply.
    pub fn dialect(&self) -> Dialect {
        if self.features.is_es() {
            Dialect::Es
        } else if self.has(Feature::Compatibility) {
            Dialect::Compatibility
        } else {
            Dialect::Core
        }
    }

    pub fn client_format(&self, format: u32, kind: u32) -> GlResult<ClientFormat> {
        Ok(ClientFormat::new(format, kind, self.dialect())?)
    }

    pub fn find_internal_format(&self, token: u32) -> Option<&'static InternalFormat> {
        InternalFormat::find(token, self.dialect())
    }

    /// The same, where an unknown format is `GL_INVALID_ENUM`.
    pub fn known_format(&self, token: u32) -> GlResult<&'static InternalFormat> {
        self.find_internal_format(token).ok_or_else(|| GlError::bad_enum(token, "internal format"))
    }

    pub fn format_features(&self, format: Format) -> gpu::FormatFeatures {
        self.device.format_support(format).features
    }

    pub fn point_size_range(&self) -> [f32; 2] {
        let device = self.capabilities();
        [1.0, if device.large_points { device.limits.point_size[1] } else { EMULATED_SIZE }]
    }

    pub fn line_width_range(&self) -> [f32; 2] {
        let device = self.capabilities();
        [1.0, if device.wide_lines { device.limits.line_width[1] } else { EMULATED_SIZE }]
    }

    pub fn viewport_count(&self) -> usize {
        if self.has(Feature::ARB_viewport_array) { self.limits.max_viewports as usize } else { 1 }
    }
}
