//! What draws write to, and what reads come from.

mod completeness;
mod copy;
mod pairing;

pub use completeness::Incomplete;

use crate::enums::*;
use crate::format::{Aspect, BaseFormat, Format};
use crate::gl::state::framebuffer::{self, ColorTarget, FRONT_LEFT, Role, Targets};
use crate::gl::state::render::Color;
use crate::gl::state::surface::Surface;
use crate::gl::state::texture;
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu;
use completeness::Complete;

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

borrowing! {
    /// Finds the images behind a framebuffer. A window's front buffer is made by its first use.
    pub struct Targeting {
        reads {
            setup: Setup,
            color: Color,
            textures: texture::State,
        }
        changes {
            dirty: Dirty,
            recorder: gpu::Recorder,
            framebuffers: framebuffer::State,
        }
    }
}

impl Targeting<'_> {
    /// Points the recorder at the draw framebuffer, and notes its facts in `framebuffers.targets`.
    pub fn update_render_targets(&mut self) -> GlResult {
        let targets = self.draw_targets()?;
        self.recorder.set_render_targets(&targets.render_targets()?);
        self.framebuffers.targets = targets;
        Ok(())
    }

    /// The targets of the draw framebuffer, which the caller is about to write to.
    pub fn draw_targets(&mut self) -> GlResult<Targets> {
        self.targets_of(self.framebuffers.bound(Role::Draw))
    }

    pub fn targets_of(&mut self, name: u32) -> GlResult<Targets> {
        let Complete {
            colors,
            depth,
            stencil,
            size: [width, height],
            layers,
            multiview,
            samples,
            ..
        } = self.complete(name, Role::Draw)?;
        let mut targets = Targets {
            width,
            height,
            layers,
            multiview,
            samples,
            sample_locations: self.framebuffers.get(name).samples.locations(samples),
            depth: depth.as_ref().map(|surface| surface.format),
            stencil: stencil.is_some(),
            depth_surface: depth,
            stencil_surface: stencil,
            ..Targets::default()
        };
        for (draw_buffer, buffer) in
            self.framebuffers.get(name).draw_buffers.into_iter().enumerate()
        {
            let selected = self.framebuffers.selected_buffers(name, Role::Draw, buffer);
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
        targets.describe_colors(self.setup.device);
        Ok(targets)
    }

    pub fn read_sources(&mut self) -> GlResult<Sources> {
        self.sources_of(self.framebuffers.bound(Role::Read))
    }

    pub fn sources_of(&mut self, name: u32) -> GlResult<Sources> {
        let Complete {
            mut colors,
            depth,
            stencil,
            size: [width, height],
            layers,
            multiview,
            samples,
            is_implicit,
            ..
        } = self.complete(name, Role::Read)?;
        let is_flat = !multiview || layers == 1;
        ensure!(is_flat, InvalidFramebufferOperation, "the read framebuffer has several views");
        let selected = self.framebuffers.selected_buffers(
            name,
            Role::Read,
            self.framebuffers.get(name).read_buffer,
        );
        let color = colors.get_mut(selected.trailing_zeros() as usize).and_then(Option::take);
        Ok(Sources {
            bounds: gpu::Rect { x: 0, y: 0, width, height },
            samples: if is_implicit { 0 } else { samples },
            surfaces: [color, depth, stencil],
        })
    }

    /// The sources of `glReadPixels` and its kin, which resolve the samples only of a window.
    pub fn pixel_sources(&mut self) -> GlResult<Sources> {
        let sources = self.read_sources()?;
        let readable = sources.samples == 0 || self.framebuffers.bound(Role::Read) == 0;
        ensure!(
            readable,
            InvalidOperation,
            "the read framebuffer is multisampled: blit it to one that is not"
        );
        Ok(sources)
    }

    pub fn samples_of(&mut self, name: u32) -> u32 {
        self.complete(name, Role::Draw).map_or(0, |complete| complete.samples)
    }

    /// `GL_SAMPLES`.
    pub fn draw_samples(&mut self) -> u32 {
        self.samples_of(self.framebuffers.bound(Role::Draw))
    }

    pub fn preferred_read_tokens(&mut self) -> GlResult<(u32, u32)> {
        self.color_read_tokens(self.framebuffers.bound(Role::Read))
    }

    /// `GL_IMPLEMENTATION_COLOR_READ_FORMAT` and `GL_IMPLEMENTATION_COLOR_READ_TYPE`.
    pub fn color_read_tokens(&mut self, name: u32) -> GlResult<(u32, u32)> {
        let sources = self
            .sources_of(name)
            .map_err(|cause| error!(InvalidOperation, "{}", cause.message()))?;
        let surface = sources.require(Aspect::Color)?;
        Ok(match surface.format.to_linear() {
            Format::R8G8B8A8Unorm | Format::B8G8R8A8Unorm => (RGBA, UNSIGNED_BYTE),
            _ => surface.internal.natural_client_tokens(),
        })
    }

    pub fn rectangle_targets(&mut self, base: BaseFormat) -> GlResult<Targets> {
        let targets = self.draw_targets()?;
        let has_depth = !base.has_depth() || targets.depth.is_some();
        ensure!(has_depth, InvalidOperation, "there is no depth buffer");
        let has_stencil = !base.has_stencil() || targets.stencil;
        ensure!(has_stencil, InvalidOperation, "there is no stencil buffer");
        Ok(targets)
    }
}
