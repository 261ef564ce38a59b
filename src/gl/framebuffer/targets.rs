//! What draws write to, and what reads come from.

use super::buffers::FRONT_LEFT;
use super::completeness::Complete;
use super::{MAX_COLOR_ATTACHMENTS, Role, Surface, intersect};
use crate::format::{Aspect, Format, Numeric};
use crate::gl::{Context, GlResult};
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
    pub(super) depth_surface: Option<Surface>,
    pub(super) stencil_surface: Option<Surface>,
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

    pub(super) fn render_targets(&self) -> GlResult<gpu::RenderTargets> {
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

/// The images that reads of a framebuffer come from.
pub struct Sources {
    pub bounds: gpu::Rect,
    pub samples: u32,
    /// Indexed by [`Aspect`].
    surfaces: [Option<Surface>; 3],
}

impl Sources {
    pub fn get(&self, aspect: Aspect) -> Option<&Surface> {
        self.surfaces[aspect as usize].as_ref()
    }

    pub fn require(&self, aspect: Aspect) -> GlResult<&Surface> {
        self.get(aspect).ok_or_else(|| {
            error!(InvalidOperation, "the read framebuffer has no {aspect:?} buffer")
        })
    }
}

impl Context {
    /// Points the recorder at the draw framebuffer, and notes its facts in `framebuffers.targets`.
    pub(in crate::gl) fn update_render_targets(&mut self) -> GlResult {
        let targets = self.draw_targets()?;
        self.recorder.set_render_targets(&targets.render_targets()?);
        self.framebuffers.targets = targets;
        Ok(())
    }

    /// The targets of the draw framebuffer, which the caller is about to write to.
    pub(in crate::gl) fn draw_targets(&mut self) -> GlResult<Targets> {
        self.targets_of(self.framebuffers.bound(Role::Draw))
    }

    pub(super) fn targets_of(&mut self, name: u32) -> GlResult<Targets> {
        let Complete { colors, depth, stencil, size: [width, height], layers, samples } =
            self.complete(name, Role::Draw)?;
        let mut targets = Targets {
            width,
            height,
            layers,
            samples,
            depth: depth.as_ref().map(|surface| surface.format),
            stencil: stencil.is_some(),
            depth_surface: depth,
            stencil_surface: stencil,
            ..Targets::default()
        };
        for (draw_buffer, buffer) in
            self.framebuffers.get(name).draw_buffers.into_iter().enumerate()
        {
            let selected = self.selected_buffers(name, Role::Draw, buffer);
            self.framebuffers.front_drawn |= name == 0 && selected & FRONT_LEFT != 0;
            let surfaces =
                colors.iter().enumerate().filter(|(index, _)| selected >> index & 1 != 0);
            for (slot, surface) in
                (draw_buffer..).zip(surfaces.filter_map(|(_, surface)| surface.clone()))
            {
                let surface = surface.with_srgb(self.color.srgb);
                targets.colors[slot] = Some(ColorTarget {
                    draw_buffer: draw_buffer as u8,
                    numeric: surface.internal.numeric(),
                    has_alpha: surface.internal.base.channel_mask() & 0b1000 != 0,
                    view: surface.target_view()?,
                    surface,
                });
                targets.color_count = slot + 1;
            }
        }
        targets.fixed_point =
            targets.colors.iter().flatten().all(|color| color.numeric != Numeric::Float);
        Ok(targets)
    }

    pub(in crate::gl) fn read_sources(&mut self) -> GlResult<Sources> {
        self.sources_of(self.framebuffers.bound(Role::Read))
    }

    pub(super) fn sources_of(&mut self, name: u32) -> GlResult<Sources> {
        let Complete { mut colors, depth, stencil, size: [width, height], samples, .. } =
            self.complete(name, Role::Read)?;
        let selected =
            self.selected_buffers(name, Role::Read, self.framebuffers.get(name).read_buffer);
        let color = colors.get_mut(selected.trailing_zeros() as usize).and_then(Option::take);
        Ok(Sources {
            bounds: gpu::Rect { x: 0, y: 0, width, height },
            samples,
            surfaces: [color, depth, stencil],
        })
    }

    /// The sources of `glReadPixels` and its kin, which resolve the samples only of a window.
    pub(in crate::gl) fn pixel_sources(&mut self) -> GlResult<Sources> {
        let sources = self.read_sources()?;
        let readable = sources.samples == 0 || self.framebuffers.bound(Role::Read) == 0;
        ensure!(
            readable,
            InvalidOperation,
            "the read framebuffer is multisampled: blit it to one that is not"
        );
        Ok(sources)
    }

    /// The part of `bounds` that the first scissor box lets through.
    pub(in crate::gl) fn scissored(&self, bounds: gpu::Rect) -> Option<gpu::Rect> {
        intersect(bounds, self.scissor.rectangle(0).unwrap_or(bounds))
    }
}
