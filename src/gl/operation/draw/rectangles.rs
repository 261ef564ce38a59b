//! Drawing the pixels of `glDrawPixels` and `glCopyPixels`.
//!
//! While the fragment stage does nothing, the pixels are copied, or drawn from an image in one
//! rectangle. Otherwise each becomes a box of fragments.

use super::Drawing;
use super::fragments::FragmentBox;
use crate::enums;
use crate::format::{Aspect, BaseFormat, Converter, Format, Layout, Numeric, PixelClass};
use crate::gl::GlResult;
use crate::gl::operation::blit::{Blitter, Cover, Paint, Sampling};
use crate::gl::operation::transfer::{PixelSource, PixelTransfer, allocate};
use crate::gl::state::framebuffer::Targets;
use crate::gl::state::surface::{Mapping, Surface, intersect};
use crate::gpu::{ColorBits, Filter, Rect};

/// Where the pixels of a rectangle come from.
pub enum Origin {
    Client(PixelSource),
    Framebuffer(Surface),
    /// Depth and stencil, whose packed word is taken as the four bytes of a colour in this format.
    DepthStencilAsColor(Surface, u32),
}

/// Pixels, and the place that they cover.
struct Placed {
    origin: Origin,
    /// The pixels that can be seen, in the coordinates of the origin.
    from: Rect,
    /// From window coordinates to those of `from`'s corner.
    mapping: Mapping,
    area: Rect,
}

impl Drawing<'_> {
    /// Puts the corner of `whole` at the raster position, and keeps what is `readable` and can be seen.
    fn place(
        &self,
        origin: Origin,
        whole: Rect,
        readable: Rect,
        targets: &Targets,
    ) -> Option<Placed> {
        let (raster, zoom) =
            (self.legacy.raster.window, self.pixel.transfer.modes.zoom.map(f64::from));
        // A pixel's centre on the left or bottom edge belongs to it. Moving the edges a little keeps
        // that clear of rounding.
        let corner = [0, 1].map(|axis| {
            let at = f64::from(raster[axis]);
            if zoom[axis].fract() == 0.0 { (at - 0.5).ceil() } else { at - 1.0 / 256.0 }
        });
        let (x, y) = (f64::from(whole.x), f64::from(whole.y));
        let mapping = Mapping::stretch(
            [x, y, x + 1.0, y + 1.0],
            [corner[0], corner[1], corner[0] + zoom[0], corner[1] + zoom[1]],
        );
        let area = mapping.clip(self.scissor.clip(targets.bounds())?, readable)?;
        let from = intersect(mapping.footprint(area)?, readable)?;
        Some(Placed { origin, from, mapping: mapping.with_source_moved([-from.x, -from.y]), area })
    }

    pub fn draw_rectangle(
        &mut self,
        origin: Origin,
        whole: Rect,
        readable: Rect,
        base: BaseFormat,
        targets: &Targets,
    ) -> GlResult {
        let Some(placed) = self.place(origin, whole, readable, targets) else { return Ok(()) };
        if !self.writes_pixels()? {
            return Ok(());
        }
        if base.has_stencil() {
            return self.write_depth_stencil(&placed, base, targets);
        }
        let aspect = base.aspects()[0];
        let signed = targets.colors.iter().flatten().any(|target| target.numeric != Numeric::Unorm);
        let clamps = signed && self.color.clamp_fragment.applies(targets.fixed_point);
        let emulates_logic_op = self.color.logic_op_enabled && !self.setup.capabilities().logic_op;
        let is_advanced = self.color.blends[0].equations[0].advanced().is_some();
        let emulates_blending = self.blended_by_shader(targets) != 0
            || self.targets_differ(targets)
            || (is_advanced && self.color.blend_enabled & 1 != 0);
        if clamps || emulates_logic_op || emulates_blending || !self.fragment_stage_is_plain()? {
            return self.draw_as_boxes(&placed, aspect);
        }
        if aspect == Aspect::Color
            && self.fragments_only_replace(targets)
            && self.move_colors(&placed, targets)?
        {
            return Ok(());
        }
        let surface = self.pixels_as_image(&placed, aspect)?;
        if !self.prepare_fragments()? {
            return Ok(());
        }
        let paint = Paint {
            sampling: Some(Sampling {
                surface: &surface,
                aspect,
                mapping: placed.mapping,
                filter: Filter::Nearest,
            }),
            alpha_test: self
                .color
                .alpha_test
                .then_some((self.color.alpha_function.into(), self.color.alpha_reference)),
            outputs: targets.color_count.max(1) as u8,
            constant: ColorBits::from_floats(self.legacy.raster.color.to_array()),
            depth: if aspect == Aspect::Color { self.legacy.raster.window.z } else { 0.0 },
            ..Paint::default()
        };
        Blitter!(self).paint_with_current_operations(placed.area, &paint, false)
    }

    /// Whether each fragment's colour replaces its pixel's, and nothing else sees it.
    fn fragments_only_replace(&self, targets: &Targets) -> bool {
        let tested = self.color.alpha_test
            || (self.depth.test && targets.depth.is_some())
            || (self.stencil.test && targets.stencil);
        let combined = self.color.blend_enabled != 0
            || self.color.logic_op_enabled
            || self.color.write_masks[0] != 0xF;
        !tested && !combined && targets.samples == 0 && !self.queries.any_running()
    }

    /// Copies or uploads straight to the only colour buffer, and returns true, where that is exact.
    fn move_colors(&mut self, placed: &Placed, targets: &Targets) -> GlResult<bool> {
        let Some(target) = targets.colors[0].as_ref().filter(|_| targets.color_count == 1) else {
            return Ok(false);
        };
        let destination = target.surface.layer(0);
        let stored_as_given = destination.format == destination.image.description().format
            && !destination.format.is_srgb();
        match &placed.origin {
            Origin::Client(source)
                if stored_as_given && placed.mapping.moved(placed.area).is_some() =>
            {
                let region = destination.region(placed.area, Aspect::Color);
                PixelTransfer!(self).upload_pixels(
                    &visible(source, placed.from),
                    &destination.image,
                    &region,
                    destination.internal.base,
                )?;
            }
            Origin::Framebuffer(surface) if !self.pixel.transfer.changes(PixelClass::Color) => {
                let mapping = placed.mapping.with_source_moved([placed.from.x, placed.from.y]);
                Blitter!(self).blit(
                    Sampling { surface, aspect: Aspect::Color, mapping, filter: Filter::Nearest },
                    &destination,
                    placed.area,
                )?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Pixels with stencil make no fragments: only the scissor and the write masks apply.
    fn write_depth_stencil(
        &mut self,
        placed: &Placed,
        base: BaseFormat,
        targets: &Targets,
    ) -> GlResult {
        for &aspect in base.aspects() {
            let surface = self.pixels_as_image(placed, aspect)?;
            let sampling = Sampling {
                surface: &surface,
                aspect,
                mapping: placed.mapping,
                filter: Filter::Nearest,
            };
            for destination in targets.surfaces(aspect).map(|destination| destination.layer(0)) {
                if aspect == Aspect::Stencil {
                    Blitter!(self).blit_stencil(
                        sampling,
                        &destination,
                        placed.area,
                        self.stencil.faces[0].write_mask as u8,
                    )?;
                } else if self.depth.write {
                    let paint = Paint { sampling: Some(sampling), ..Paint::default() };
                    Blitter!(self).paint(
                        &destination.as_targets()?,
                        &Cover::depth(placed.area),
                        &paint,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// A new image of the visible pixels, after the transfer operations.
    fn pixels_as_image(&mut self, placed: &Placed, aspect: Aspect) -> GlResult<Surface> {
        let transferred = self.pixel.transfer.changes(PixelClass::Color);
        let token = match (aspect, &placed.origin) {
            (_, Origin::Framebuffer(source))
                if !self.pixel.transfer.changes(source.class(aspect)) =>
            {
                return Blitter!(self).copy_of_area(source, placed.from, 1);
            }
            (Aspect::Color, Origin::Client(source))
                if !transferred && source.client.tokens().1 == enums::UNSIGNED_BYTE =>
            {
                enums::RGBA8
            }
            (Aspect::Color, _) => enums::RGBA32F,
            (Aspect::Depth, _) => enums::DEPTH_COMPONENT32F,
            (Aspect::Stencil, _) => enums::STENCIL_INDEX8,
        };
        let surface =
            Surface::scratch(self.setup.device, token, [placed.from.width, placed.from.height])?;
        let region = surface.region(surface.bounds(), aspect);
        if let Origin::Client(source) = &placed.origin {
            PixelTransfer!(self).upload_pixels(
                &visible(source, placed.from),
                &surface.image,
                &region,
                surface.internal.base,
            )?;
        } else {
            let pixels = self.pixels_as(placed, aspect, surface.layout(aspect))?;
            self.recorder
                .write_image(&surface.image, &region, |bytes| bytes.copy_from_slice(&pixels))?;
        }
        Ok(surface)
    }

    fn pixels_as(&mut self, placed: &Placed, aspect: Aspect, layout: Layout) -> GlResult<Vec<u8>> {
        match &placed.origin {
            Origin::DepthStencilAsColor(source, format) => {
                let depth = Layout::stored(Format::X8D24Unorm, BaseFormat::Depth, Aspect::Depth);
                let mut words = PixelTransfer!(self).read_transferred(
                    source,
                    placed.from,
                    Aspect::Depth,
                    depth,
                )?;
                let stencils = PixelTransfer!(self).read_transferred(
                    source,
                    placed.from,
                    Aspect::Stencil,
                    source.layout(Aspect::Stencil),
                )?;
                for (word, stencil) in words.as_chunks_mut::<4>().0.iter_mut().zip(stencils) {
                    *word = (u32::from_le_bytes(*word) << 8 | u32::from(stencil)).to_le_bytes();
                }
                let mut pixels = allocate(words.len() / 4 * layout.pixel_bytes())?;
                let colors =
                    self.setup.client_format(*format, enums::UNSIGNED_INT_8_8_8_8)?.layout();
                Converter::new(colors, layout).row(&words, &mut pixels);
                Ok(pixels)
            }
            Origin::Client(source) => {
                PixelTransfer!(self).unpack_as(&visible(source, placed.from), layout, true)
            }
            Origin::Framebuffer(source) => {
                PixelTransfer!(self).read_transferred(source, placed.from, aspect, layout)
            }
        }
    }

    fn draw_as_boxes(&mut self, placed: &Placed, aspect: Aspect) -> GlResult {
        self.debug.slow_path("a pixel rectangle goes through the fragment stage pixel by pixel");
        let layout = match aspect {
            Aspect::Color => Layout::stored(Format::R32G32B32A32Sfloat, BaseFormat::Rgba, aspect),
            _ => Layout::stored(Format::D32Sfloat, BaseFormat::Depth, aspect),
        };
        let pixel_bytes = layout.pixel_bytes();
        let pixels = self.pixels_as(placed, aspect, layout)?;
        if !self.prepare_fragments()? {
            return Ok(());
        }
        let Mapping { pitch, offset } = placed.mapping;
        let edge = |axis: usize, index: usize| {
            ((index as f64 - offset[axis]) / pitch[axis] - 0.5).ceil() as f32
        };
        let (depth, color) = (self.legacy.raster.window.z, self.legacy.raster.color.to_array());
        let mut boxes = Vec::new();
        for (y, row) in pixels.chunks_exact(placed.from.width as usize * pixel_bytes).enumerate() {
            boxes.clear();
            let mut x = 0;
            let row: Vec<&[u8]> = row.chunks_exact(pixel_bytes).collect();
            for run in row.chunk_by(PartialEq::eq) {
                let (across, up) =
                    ([x, x + run.len()].map(|x| edge(0, x)), [y, y + 1].map(|y| edge(1, y)));
                // Zoom may mirror the box, which must still face the front.
                let corners = [
                    across[0].min(across[1]),
                    up[0].min(up[1]),
                    across[0].max(across[1]),
                    up[0].max(up[1]),
                ];
                boxes.push(match aspect {
                    Aspect::Color => {
                        FragmentBox { corners, depth, color: bytemuck::pod_read_unaligned(run[0]) }
                    }
                    _ => {
                        FragmentBox { corners, depth: bytemuck::pod_read_unaligned(run[0]), color }
                    }
                });
                x += run.len();
            }
            self.draw_fragment_boxes(&boxes)?;
        }
        Ok(())
    }
}

fn visible(source: &PixelSource, part: Rect) -> PixelSource {
    source.cropped([part.x as u32, part.y as u32, 0], [part.width, part.height, 1])
}
