//! `glBlitFramebuffer`, and moving pixels between any two surfaces.

use super::targets::Sources;
use super::{
    Cover, FramebufferRef, Mapping, Paint, Role, Sampling, Surface, Targets, aspects_of, intersect,
};
use crate::enums;
use crate::format::{Aspect, BaseFormat, Numeric};
use crate::gl::{Argument, Context, Features, GlResult};
use crate::gpu::{self, Filter, ImageKind, Rect};

gl_enum! {
    pub enum BlitFilter {
        Nearest = NEAREST,
        Linear = LINEAR,
        FastestScaledResolve = SCALED_RESOLVE_FASTEST_EXT if Desktop,
        NicestScaledResolve = SCALED_RESOLVE_NICEST_EXT if Desktop,
    }
}

/// The framebuffer to read and the one to draw to.
pub struct BlitFramebuffers(FramebufferRef, FramebufferRef);

impl Argument<()> for BlitFramebuffers {
    fn decode((): (), _: &Features) -> GlResult<Self> {
        Ok(Self(FramebufferRef::Bound(Role::Read), FramebufferRef::Bound(Role::Draw)))
    }
}

impl Argument<(u32, u32)> for BlitFramebuffers {
    fn decode((read, draw): (u32, u32), _: &Features) -> GlResult<Self> {
        Ok(Self(FramebufferRef::Named(read), FramebufferRef::Named(draw)))
    }
}

static BUFFER_BITS: [(u32, Aspect); 3] = [
    (enums::COLOR_BUFFER_BIT, Aspect::Color),
    (enums::DEPTH_BUFFER_BIT, Aspect::Depth),
    (enums::STENCIL_BUFFER_BIT, Aspect::Stencil),
];

impl Context {
    #[doc(alias = "glBlit{,Named}Framebuffer")]
    pub fn blit_framebuffer(
        &mut self,
        framebuffers: BlitFramebuffers,
        source_x0: i32,
        source_y0: i32,
        source_x1: i32,
        source_y1: i32,
        x0: i32,
        y0: i32,
        x1: i32,
        y1: i32,
        mask: u32,
        filter: BlitFilter,
    ) -> GlResult {
        let (read, draw) =
            (self.framebuffer_name(framebuffers.0)?, self.framebuffer_name(framebuffers.1)?);
        let known = BUFFER_BITS.iter().fold(0, |known, (bit, _)| known | bit);
        ensure!(
            mask & !known == 0,
            InvalidValue,
            "the mask {mask:#x} has bits that name no buffer"
        );
        let scaled_resolve = !matches!(filter, BlitFilter::Nearest | BlitFilter::Linear);
        let filter = if filter == BlitFilter::Nearest { Filter::Nearest } else { Filter::Linear };
        let (sources, targets) = (self.sources_of(read)?, self.targets_of(draw)?);
        let filters_color_only = filter == Filter::Nearest || mask & !enums::COLOR_BUFFER_BIT == 0;
        ensure!(filters_color_only, InvalidOperation, "depth and stencil need GL_NEAREST");
        let from = [source_x0, source_y0, source_x1, source_y1].map(f64::from);
        let to = [x0, y0, x1, y1].map(f64::from);
        if scaled_resolve {
            ensure!(
                sources.samples != 0 && targets.samples == 0,
                InvalidOperation,
                "the blit is not a resolve"
            );
        } else {
            self.check_blit_samples(&sources, &targets, from, to)?;
        }

        // A buffer that either side lacks is passed over.
        let mut moves: Vec<(Surface, Surface, &[Aspect])> = Vec::new();
        for (_, aspect) in BUFFER_BITS.iter().filter(|(bit, _)| mask & bit != 0) {
            let Some(source) = sources.get(*aspect) else { continue };
            for destination in targets.surfaces(*aspect) {
                self.check_blit_formats(source, destination, *aspect, filter)?;
                match moves.last_mut() {
                    // A complete framebuffer keeps depth and stencil in one image.
                    Some((.., aspects @ [Aspect::Depth])) => {
                        *aspects = BaseFormat::DepthStencil.aspects()
                    }
                    _ => moves.push((
                        source.layer(0).with_srgb(self.color.srgb),
                        destination.layer(0),
                        std::slice::from_ref(aspect),
                    )),
                }
            }
        }

        let mapping = Mapping::stretch(from, to);
        let area = self
            .scissored(targets.bounds())
            .and_then(|area| intersect(area, enclosed([x0, y0, x1, y1])))
            .and_then(|area| mapping.clip(area, sources.bounds));
        let Some(area) = area else { return Ok(()) };
        if self.condition_passes()? {
            for (surface, destination, aspects) in &moves {
                let resolved = scaled_resolve
                    .then(|| self.copy_of_area(surface, sources.bounds, 1))
                    .transpose()?;
                let surface = resolved.as_ref().unwrap_or(surface);
                self.blit_aspects(
                    Sampling { surface, aspect: aspects[0], mapping, filter },
                    aspects,
                    destination,
                    area,
                )?;
            }
        }
        Ok(())
    }

    fn check_blit_samples(
        &self,
        sources: &Sources,
        targets: &Targets,
        from: [f64; 4],
        to: [f64; 4],
    ) -> GlResult {
        let (read, draw) = (sources.samples, targets.samples);
        if self.features.is_es() {
            ensure!(draw == 0, InvalidOperation, "the draw framebuffer is multisampled");
            ensure!(
                read == 0 || from == to,
                InvalidOperation,
                "a resolve needs identical rectangles"
            );
        } else if read != 0 || draw != 0 {
            let extent =
                |corners: [f64; 4]| [0, 1].map(|axis| (corners[axis + 2] - corners[axis]).abs());
            ensure!(
                read == 0 || draw == 0 || read == draw,
                InvalidOperation,
                "{read} samples cannot become {draw}"
            );
            ensure!(
                extent(from) == extent(to),
                InvalidOperation,
                "a multisampled blit cannot scale"
            );
        }
        Ok(())
    }

    fn check_blit_formats(
        &self,
        source: &Surface,
        destination: &Surface,
        aspect: Aspect,
        filter: Filter,
    ) -> GlResult {
        let es = self.features.is_es();
        ensure!(
            !es || !source.is_same_image(destination),
            InvalidOperation,
            "the source is the destination"
        );
        let (from, to) = (source.internal, destination.internal);
        let (from_bits, to_bits) = (from.bits(source.format), to.bits(destination.format));
        let matches = if aspect == Aspect::Color {
            ensure!(
                !from.is_integer() || filter == Filter::Nearest,
                InvalidOperation,
                "integers need GL_NEAREST"
            );
            let integer_kind =
                |numeric: Numeric| Some(numeric).filter(|numeric| numeric.is_integer());
            let identical = (from_bits, from.numeric(), from.is_srgb())
                == (to_bits, to.numeric(), to.is_srgb());
            integer_kind(from.numeric()) == integer_kind(to.numeric())
                && (identical || !es || source.samples() == 0)
        } else {
            let both_have_depth = from.base.has_depth() && to.base.has_depth();
            !both_have_depth || (from_bits.depth, from.numeric()) == (to_bits.depth, to.numeric())
        };
        ensure!(
            matches,
            InvalidOperation,
            "{} cannot be blitted to {}",
            enums::name(from.token),
            enums::name(to.token)
        );
        Ok(())
    }

    /// Fills `area` of a surface that the device can render to. Every pixel must read inside the source.
    pub(in crate::gl) fn blit(
        &mut self,
        sampling: Sampling,
        destination: &Surface,
        area: Rect,
    ) -> GlResult {
        self.blit_aspects(sampling, &[sampling.aspect], destination, area)
    }

    /// Blits each of `aspects` in place of the sampling's own.
    pub(super) fn blit_aspects(
        &mut self,
        sampling: Sampling,
        aspects: &[Aspect],
        destination: &Surface,
        area: Rect,
    ) -> GlResult {
        // Some drivers copy whole texels when asked for depth or stencil alone.
        let whole_texels = aspects == destination.internal.base.aspects();
        if whole_texels && self.blit_without_drawing(sampling, destination, area)? {
            return Ok(());
        }
        aspects.iter().try_for_each(|&aspect| {
            self.blit_by_drawing(Sampling { aspect, ..sampling }, destination, area)
        })
    }

    fn blit_by_drawing(
        &mut self,
        sampling: Sampling,
        destination: &Surface,
        area: Rect,
    ) -> GlResult {
        // An image cannot be sampled while it is drawn to.
        let copy;
        let mut sampling = sampling;
        if std::sync::Arc::ptr_eq(&sampling.surface.image, &destination.image) {
            // A linear filter reads one texel beyond what the area overlaps.
            let read = sampling.mapping.footprint(area).map(|read| Rect {
                x: read.x - 1,
                y: read.y - 1,
                width: read.width + 2,
                height: read.height + 2,
            });
            let bounds = sampling.surface.bounds();
            let read = read.and_then(|read| intersect(read, bounds)).unwrap_or(bounds);
            copy = self.copy_of_area(sampling.surface, read, sampling.surface.samples().max(1))?;
            (sampling.surface, sampling.mapping) =
                (&copy, sampling.mapping.with_source_moved([-read.x, -read.y]));
        }
        if sampling.aspect == Aspect::Stencil {
            return self.blit_stencil(sampling, destination, area, u8::MAX);
        }
        let (cover, outputs) = match sampling.aspect {
            Aspect::Color => (Cover::color(area, 0xF), 1),
            _ => (Cover::depth(area), 0),
        };
        let paint = Paint {
            sampling: Some(sampling),
            outputs,
            numeric: destination.format.numeric(),
            ..Paint::default()
        };
        self.paint(&destination.as_targets()?, &cover, &paint)
    }

    /// Few devices let a shader write stencil, so each bit takes a draw that discards where it is clear.
    pub(in crate::gl) fn blit_stencil(
        &mut self,
        sampling: Sampling,
        destination: &Surface,
        area: Rect,
        write_mask: u8,
    ) -> GlResult {
        let targets = destination.as_targets()?;
        self.paint(&targets, &Cover::stencil(area, 0, write_mask), &Paint::default())?;
        for stencil_bit in (0..8).map(|bit| 1 << bit).filter(|bit| write_mask & bit != 0) {
            let paint = Paint { sampling: Some(sampling), stencil_bit, ..Paint::default() };
            self.paint(&targets, &Cover::stencil(area, u8::MAX, stencil_bit), &paint)?;
        }
        Ok(())
    }

    /// Copies or resolves, and returns true, where no texel changes.
    fn blit_without_drawing(
        &mut self,
        sampling: Sampling,
        destination: &Surface,
        area: Rect,
    ) -> GlResult<bool> {
        let Sampling { surface: source, aspect, mapping, .. } = sampling;
        let Some(from) = mapping.moved(area) else { return Ok(false) };
        let (from_image, to_image) = (source.image.description(), destination.image.description());
        let exposes_padding =
            destination.internal.base.channel_mask() & !source.internal.base.channel_mask() != 0;
        let overlaps = source.is_same_image(destination) && intersect(from, area).is_some();
        let one_dimensional =
            (from_image.kind == ImageKind::D1) != (to_image.kind == ImageKind::D1);
        if source.format != destination.format || exposes_padding || overlaps || one_dimensional {
            return Ok(false);
        }
        let aspects =
            destination.internal.base.aspects().iter().map(|&aspect| aspects_of(aspect)).collect();
        let region = gpu::ImageRegion { aspects, ..source.region(from, aspect) };
        let offset = destination.region(area, aspect).offset;
        let own_formats = from_image.format == source.format && to_image.format == source.format;
        if from_image.samples == to_image.samples {
            self.recorder.copy_image(
                &source.image,
                &region,
                &destination.image,
                destination.level,
                offset,
            )?;
        } else if to_image.samples == 1 && own_formats && aspect == Aspect::Color {
            self.recorder.resolve_image(
                &source.image,
                &region,
                &destination.image,
                destination.level,
                offset,
            )?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// A new image with what an area of the surface's first layer holds.
    pub(in crate::gl) fn copy_of_area(
        &mut self,
        source: &Surface,
        area: Rect,
        samples: u32,
    ) -> GlResult<Surface> {
        let copy = Surface::new(
            self.device,
            source.internal,
            source.format,
            [area.width, area.height],
            samples,
        )?;
        let aspects = source.internal.base.aspects();
        let sampling = Sampling {
            surface: source,
            aspect: aspects[0],
            mapping: Mapping::shift([area.x, area.y]),
            filter: Filter::Nearest,
        };
        self.blit_aspects(sampling, aspects, &copy, copy.bounds())?;
        Ok(copy)
    }

    /// The surface and the area in it, or a single-sampled copy of that area.
    pub(in crate::gl) fn resolved(
        &mut self,
        source: &Surface,
        area: Rect,
    ) -> GlResult<(Surface, Rect)> {
        if source.samples() == 0 {
            return Ok((source.clone(), area));
        }
        let copy = self.copy_of_area(&source.clone().with_srgb(self.color.srgb), area, 1)?;
        Ok((copy, Rect { x: 0, y: 0, ..area }))
    }
}

/// The rectangle between two corners in any order.
fn enclosed([x0, y0, x1, y1]: [i32; 4]) -> Rect {
    Rect { x: x0.min(x1), y: y0.min(y1), width: x0.abs_diff(x1), height: y0.abs_diff(y1) }
}
