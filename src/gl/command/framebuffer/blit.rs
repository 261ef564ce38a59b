//! `glBlitFramebuffer`.

use crate::enums;
use crate::format::{Aspect, BaseFormat, Numeric};
use crate::gl::operation::blit::{Blitter, Sampling};
use crate::gl::operation::targets::{Sources, Targeting};
use crate::gl::state::framebuffer::{FramebufferRef, Role, Targets};
use crate::gl::state::surface::{Mapping, Surface, intersect};
use crate::gl::{Context, GlResult, Setup};
use crate::gpu::{Filter, Rect};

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

conversions! {
    () => BlitFramebuffers: |()| {
        Ok(Self(FramebufferRef::Bound(Role::Read), FramebufferRef::Bound(Role::Draw)))
    };
    (u32, u32) => BlitFramebuffers: |(read, draw)| {
        Ok(Self(FramebufferRef::Named(read), FramebufferRef::Named(draw)))
    };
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
        source_corners: [i32; 4],
        corners: [i32; 4],
        mask: u32,
        filter: BlitFilter,
    ) -> GlResult {
        let (read, draw) = (
            self.framebuffers.name_of(framebuffers.0)?,
            self.framebuffers.name_of(framebuffers.1)?,
        );
        let known = BUFFER_BITS.iter().fold(0, |known, (bit, _)| known | bit);
        let is_valid = mask & !known == 0;
        ensure!(is_valid, InvalidValue, "the mask {mask:#x} has bits that name no buffer");
        let scaled_resolve = !matches!(filter, BlitFilter::Nearest | BlitFilter::Linear);
        let filter = if filter == BlitFilter::Nearest { Filter::Nearest } else { Filter::Linear };
        let (sources, targets) =
            (Targeting!(self).sources_of(read)?, Targeting!(self).targets_of(draw)?);
        let filters_color_only = filter == Filter::Nearest || mask & !enums::COLOR_BUFFER_BIT == 0;
        ensure!(filters_color_only, InvalidOperation, "depth and stencil need GL_NEAREST");
        let (from, to) = (source_corners.map(f64::from), corners.map(f64::from));
        let hides_samples = self.framebuffers.hides_samples(read, Role::Read)
            || self.framebuffers.hides_samples(draw, Role::Draw);
        if scaled_resolve {
            let is_resolve = sources.samples != 0 && (targets.samples == 0 || hides_samples);
            ensure!(is_resolve, InvalidOperation, "the blit is not a resolve");
        } else if !hides_samples {
            check_blit_samples(&self.setup, &sources, &targets, from, to)?;
        }

        // A buffer that either side lacks is passed over.
        let mut moves: Vec<(Surface, Surface, &[Aspect])> = Vec::new();
        for (_, aspect) in BUFFER_BITS.iter().filter(|(bit, _)| mask & bit != 0) {
            let Some(source) = sources.get(*aspect) else { continue };
            let resolved;
            let mut source = source;
            if hides_samples && source.samples() != 0 {
                resolved = Blitter!(self).copy_of_area(source, source.bounds(), 1)?;
                source = &resolved;
            }
            for destination in targets.surfaces(*aspect) {
                check_blit_formats(&self.setup, source, destination, *aspect, filter)?;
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
            .scissor
            .clip(targets.bounds())
            .and_then(|area| intersect(area, enclosed(corners)))
            .and_then(|area| mapping.clip(area, sources.bounds));
        let Some(area) = area else { return Ok(()) };
        if self.queries.condition_passes(&mut self.recorder)? {
            for (surface, destination, aspects) in &moves {
                let resolved = scaled_resolve
                    .then(|| Blitter!(self).copy_of_area(surface, sources.bounds, 1))
                    .transpose()?;
                let surface = resolved.as_ref().unwrap_or(surface);
                Blitter!(self).blit_aspects(
                    Sampling { surface, aspect: aspects[0], mapping, filter },
                    aspects,
                    destination,
                    area,
                )?;
            }
        }
        Ok(())
    }
}

fn check_blit_samples(
    setup: &Setup,
    sources: &Sources,
    targets: &Targets,
    from: [f64; 4],
    to: [f64; 4],
) -> GlResult {
    let (read, draw) = (sources.samples, targets.samples);
    if setup.features.is_es() {
        ensure!(draw == 0, InvalidOperation, "the draw framebuffer is multisampled");
        ensure!(read == 0 || from == to, InvalidOperation, "a resolve needs identical rectangles");
    } else if read != 0 || draw != 0 {
        let extent =
            |corners: [f64; 4]| [0, 1].map(|axis| (corners[axis + 2] - corners[axis]).abs());
        let counts_match = read == 0 || draw == 0 || read == draw;
        ensure!(counts_match, InvalidOperation, "{read} samples cannot become {draw}");
        ensure!(extent(from) == extent(to), InvalidOperation, "a multisampled blit cannot scale");
    }
    Ok(())
}

fn check_blit_formats(
    setup: &Setup,
    source: &Surface,
    destination: &Surface,
    aspect: Aspect,
    filter: Filter,
) -> GlResult {
    let es = setup.features.is_es();
    let are_apart = !es || !source.is_same_image(destination);
    ensure!(are_apart, InvalidOperation, "the source is the destination");
    let (from, to) = (source.internal, destination.internal);
    let (from_bits, to_bits) = (from.bits(source.format), to.bits(destination.format));
    let matches = if aspect == Aspect::Color {
        let can_filter = !from.is_integer() || filter == Filter::Nearest;
        ensure!(can_filter, InvalidOperation, "integers need GL_NEAREST");
        let integer_kind = |numeric: Numeric| Some(numeric).filter(|numeric| numeric.is_integer());
        let identical =
            (from_bits, from.numeric(), from.is_srgb()) == (to_bits, to.numeric(), to.is_srgb());
        integer_kind(from.numeric()) == integer_kind(to.numeric())
            && (identical || !es || source.samples() == 0)
    } else {
        let both_have_depth = from.base.has_depth() && to.base.has_depth();
        let same_depth = (from_bits.depth, from.numeric()) == (to_bits.depth, to.numeric());
        // NVIDIA's driver converts depth, and programs that were tested only there rely on it.
        !both_have_depth || same_depth || crate::config::settings().lenient
    };
    let hint = if aspect == Aspect::Color { "" } else { "; --lenient converts it" };
    ensure!(
        matches,
        InvalidOperation,
        "{} cannot be blitted to {}{hint}",
        enums::name(from.token),
        enums::name(to.token)
    );
    Ok(())
}

/// The rectangle between two corners in any order.
fn enclosed([x0, y0, x1, y1]: [i32; 4]) -> Rect {
    Rect { x: x0.min(x1), y: y0.min(y1), width: x0.abs_diff(x1), height: y0.abs_diff(y1) }
}
