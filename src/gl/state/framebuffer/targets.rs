//! What draws write to.

use super::MAX_COLOR_ATTACHMENTS;
use crate::format::{Aspect, Format, Numeric};
use crate::gl::GlResult;
use crate::gl::state::surface::Surface;
use crate::gpu;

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
    /// Zero without sample buffers.
    pub samples: u32,
    /// Indexed by fragment output, but that `GL_FRONT_AND_BACK` fills two.
    pub colors: [Option<ColorTarget>; MAX_COLOR_ATTACHMENTS],
    /// One more than the last index that has a target.
    pub color_count: usize,
    pub depth: Option<Format>,
    pub stencil: bool,
    /// No colour target is floating-point.
    pub fixed_point: bool,
    pub depth_surface: Option<Surface>,
    pub stencil_surface: Option<Surface>,
}

impl Targets {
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
            samples: self.samples.max(1),
        })
    }
}
