//! Moving pixels between any two surfaces.

mod paint;

pub use paint::{Cover, Paint, Sampling};

use crate::format::Aspect;
use crate::gl::state::surface::{Mapping, Surface, aspects_of, intersect};
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu::{self, Filter, ImageKind, Rect};

borrowing! {
    /// Moves and paints rectangles of surfaces. It disturbs the recorder, so it makes state dirty.
    pub struct Blitter {
        reads {
            setup: Setup,
        }
        changes {
            dirty: Dirty,
            recorder: gpu::Recorder,
        }
    }
}

impl Blitter<'_> {
    /// Fills `area` of a surface that the device can render to. Every pixel must read inside the source.
    pub fn blit(&mut self, sampling: Sampling, destination: &Surface, area: Rect) -> GlResult {
        self.blit_aspects(sampling, &[sampling.aspect], destination, area)
    }

    /// Blits each of `aspects` in place of the sampling's own.
    pub fn blit_aspects(
        &mut self,
        sampling: Sampling,
        aspects: &[Aspect],
        destination: &Surface,
        area: Rect,
    ) -> GlResult {
        let is_packed = destination.format.has_depth() && destination.format.has_stencil();
        let whole_texels = !is_packed || aspects.len() == 2;
        let copies_one =
            !self.setup.capabilities().quirks.transfers_both_aspects && destination.samples() == 0;
        if (whole_texels || copies_one)
            && self.blit_without_drawing(sampling, aspects, destination, area)?
        {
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
    pub fn blit_stencil(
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
        aspects: &[Aspect],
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
        let aspects = aspects.iter().map(|&aspect| aspects_of(aspect)).collect();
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
    pub fn copy_of_area(
        &mut self,
        source: &Surface,
        area: Rect,
        samples: u32,
    ) -> GlResult<Surface> {
        let copy = Surface::new(
            self.setup.device,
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
}
