//! What draws write to.

use super::MAX_COLOR_ATTACHMENTS;
use crate::format::{Aspect, Format, Numeric};
use crate::gl::GlResult;
use crate::gl::state::surface::Surface;
use crate::gpu;
use crate::shader::generate::{BufferKind, ColorBuffers};

#[derive(Clone, Debug)]
pub struct ColorTarget {
    /// The draw buffer whose blend state and write mask apply.
    pub draw_buffer: u8,
    pub numeric: Numeric,
    /// If false, any stored alpha is padding, and blending must take it as one.
    pub has_alpha: bool,
    pub view: gpu::ImageView,
    pub surface: Surface,
}

/// The images that a framebuffer's draw buffers select.
#[derive(Clone, Debug, Default)]
pub struct Targets {
    pub width: u32,
    pub height: u32,
    pub layers: u32,
    /// The layers are views of `OVR_multiview`, if only one.
    pub multiview: bool,
    /// Zero without sample buffers.
    pub samples: u32,
    pub sample_locations: Option<gpu::SampleLocations>,
    /// Indexed by fragment output, but that `GL_FRONT_AND_BACK` fills two.
    pub colors: [Option<ColorTarget>; MAX_COLOR_ATTACHMENTS],
    /// One more than the last index that has a target.
    pub color_count: usize,
    pub depth: Option<Format>,
    pub stencil: bool,
    /// No colour target is floating-point.
    pub fixed_point: bool,
    /// A bit for each colour target that GL blends into and the device cannot.
    pub unblendable: u8,
    pub color_buffers: ColorBuffers,
    pub depth_surface: Option<Surface>,
    pub stencil_surface: Option<Surface>,
}

impl Targets {
    pub fn views(&self) -> u32 {
        if self.multiview { self.layers } else { 1 }
    }

    /// Sets what follows from the formats of the colour targets.
    pub fn describe_colors(&mut self, device: &gpu::Device) {
        self.fixed_point = true;
        self.color_buffers.kinds.fill(BufferKind::Missing);
        for (slot, target) in self.colors.iter().enumerate() {
            let Some(target) = target else { continue };
            let features = device.format_support(target.surface.format).features;
            if !target.numeric.is_integer() && !features.contains(gpu::FormatFeatures::BLEND) {
                self.unblendable |= 1 << slot;
            }
            self.fixed_point &= target.numeric != Numeric::Float;
            self.color_buffers.opaque |= u8::from(!target.has_alpha) << slot;
            self.color_buffers.kinds[slot] = match target.numeric {
                Numeric::Unorm => BufferKind::Unorm,
                Numeric::Snorm => BufferKind::Snorm,
                Numeric::Float => BufferKind::Float,
                Numeric::Sint => BufferKind::Int,
                Numeric::Uint => BufferKind::Uint,
            };
        }
    }

    pub fn bounds(&self) -> gpu::Rect {
        gpu::Rect { x: 0, y: 0, width: self.width, height: self.height }
    }

    /// The depth buffer, the stencil buffer, or each colour buffer.
    pub fn surfaces(&self, aspect: Aspect) -> impl Iterator<Item = &Surface> {
        let (colors, other) = match aspect {
            Aspect::Color => (&self.colors[..], None),
            Aspect::Depth => (&[][..], self.depth_surface.as_ref()),
            Aspect::Stencil => (&[][..], self.stencil_surface.as_ref()),
        };
        colors.iter().flatten().map(|color| &color.surface).chain(other)
    }

    /// The same targets with only one of their layers.
    pub fn layer(&self, layer: u32) -> GlResult<Self> {
        let mut single = Self { layers: 1, ..self.clone() };
        for color in single.colors.iter_mut().flatten() {
            color.surface = color.surface.layer(layer);
            color.view = color.surface.target_view()?;
        }
        for surface in
            [&mut single.depth_surface, &mut single.stencil_surface].into_iter().flatten()
        {
            *surface = surface.layer(layer);
        }
        Ok(single)
    }

    pub fn render_targets(&self) -> GlResult<gpu::RenderTargets> {
        Ok(gpu::RenderTargets {
            colors: self
                .colors
                .each_ref()
                .map(|color| color.as_ref().map(|color| color.view.clone())),
            depth: self.depth_surface.as_ref().map(Surface::target_view).transpose()?,
            stencil: self.stencil_surface.as_ref().map(Surface::target_view).transpose()?,
            width: self.width,
            height: self.height,
            layers: self.layers,
            multiview: self.views() > 1,
            samples: self.samples.max(1),
            sample_locations: self.sample_locations,
        })
    }
}
