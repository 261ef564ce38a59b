//! GL's state of rasterising and per-fragment operations, in the recorder's terms.

use arrayvec::ArrayVec;

use super::pipeline::Active;
use super::{Drawing, Feed, Pass};
use crate::gl::Dirty;
use crate::gl::Feature;
use crate::gl::state::framebuffer::{ColorTarget, Targets};
use crate::gl::state::query::QueryTarget;
use crate::gl::state::render::{Blend, BlendFactor, ClipDepth, Face, Origin, PolygonMode};
use crate::gl::state::render::{ProvokingVertex, StencilFace, Winding};
use crate::gl::state::vertex::Class;
use crate::gpu::{self, MAX_VIEWPORTS};
use crate::shader::generate::{AdvancedBlend, BlendOp, Blending, Blendings};

impl Drawing<'_> {
    #[inline]
    pub(super) fn send_fixed_state(&mut self, active: &Active, dirty: Dirty) {
        if dirty.contains(Dirty::RASTER) {
            self.recorder.set_raster(&self.raster_state());
        }
        if dirty.contains(Dirty::VIEWPORT) {
            self.send_viewports(active.pipeline.as_ref().is_some_and(|p| p.picks_viewport));
        }
        if dirty.contains(Dirty::DEPTH_STENCIL) {
            self.recorder.set_depth_stencil(&self.depth_stencil_state());
        }
        let written = || active.variant.as_ref().map_or(0, |variant| variant.color_outputs);
        if dirty.contains(Dirty::BLEND) {
            let targets = &self.framebuffers.targets;
            self.send_blend(active, self.blended_by_shader(targets), !self.targets_differ(targets));
        }
        if dirty.contains(Dirty::MULTISAMPLE) {
            self.recorder.set_multisample(&self.multisample_state(written()));
        }
    }

    pub(super) fn rasterized_class(&self, active: &Active) -> Class {
        let staged =
            active.pipeline.as_ref().and_then(|p| p.geometry.map(|g| g.1).or(p.tessellated));
        staged.unwrap_or(self.draw.shape.mode.primitive().into())
    }

    /// Whether primitives stop before the rasteriser.
    pub(super) fn discards(&self) -> bool {
        self.primitives.discard || self.draw.capture.is_some()
    }

    /// Whether an empty scissor must stop them instead. Pipeline statistics count the primitives that
    /// reach clipping, and a device need not take discarded ones that far.
    pub(super) fn discards_by_scissor(&self) -> bool {
        let has = self.setup.capabilities();
        self.discards()
            && !has.primitives_generated_query
            && has.pipeline_statistics
            && has.transform_feedback
            && self.queries.counts(QueryTarget::Generated)
    }

    /// Whether front and back faces are culled.
    pub(super) fn culled_sides(&self) -> [bool; 2] {
        [Face::Back, Face::Front].map(|other| self.polygon.cull && self.polygon.cull_face != other)
    }

    /// The mode in which the rasteriser draws the polygons that it gets.
    pub(super) fn native_polygon_mode(&self) -> PolygonMode {
        match self.draw.shape.pass {
            Pass::Whole => self.polygon.modes[usize::from(self.culled_sides()[0])],
            Pass::Side(side) => self.polygon.modes[usize::from(side)],
            Pass::Outline => PolygonMode::Fill,
        }
    }

    pub(super) fn emulates_depth_clamp(&self) -> bool {
        self.clip.depth_clamp && !self.setup.capabilities().depth_clamp
    }

    /// The polygon offset for a shader that writes depth, which the device does not offset.
    pub(super) fn emulated_depth_offset(&self) -> [f32; 2] {
        let Some(bias) = self.raster_state().depth_bias else { return [0.0; 2] };
        // The shader works in floats, which resolve 23 bits near a depth of 1.
        let narrow = self.framebuffers.targets.depth == Some(crate::format::Format::D16Unorm);
        [bias.slope, bias.constant / if narrow { 65_535.0 } else { 8_388_608.0 }]
    }

    fn raster_state(&self) -> gpu::RasterState {
        let (polygon, line, shape) = (self.polygon, self.line, self.draw.shape);
        let mut state = gpu::RasterState {
            discard: self.discards() && !self.draw.scissors_all,
            ..Default::default()
        };
        if shape.feed == Feed::Pixels {
            return state;
        }
        state.provoking_vertex_last = self.primitives.provoking_vertex == ProvokingVertex::Last
            && !self.draw.detours.first_provokes;
        state.depth_clamp = self.clip.depth_clamp;
        state.depth_negative_one_to_one = self.clip.depth == ClipDepth::NegativeOneToOne;
        // Vulkan judges winding with y downwards, so GL's orientation reverses it.
        if (polygon.front_face == Winding::Clockwise) != (self.clip.origin == Origin::UpperLeft) {
            state.front_face = gpu::FrontFace::CounterClockwise;
        }
        let mut culled = self.culled_sides();
        if let Pass::Side(side) = shape.pass {
            culled[usize::from(1 - side)] = true;
        }
        state.cull = match culled {
            [false, false] => gpu::CullMode::None,
            [true, false] => gpu::CullMode::Front,
            [false, true] => gpu::CullMode::Back,
            [true, true] => gpu::CullMode::FrontAndBack,
        };
        if self.draw.detours.points {
            (state.cull, state.front_face) = (gpu::CullMode::None, gpu::FrontFace::Clockwise);
        }
        let (drawn, from_polygons) = match self.draw.class {
            Class::Triangles => (self.native_polygon_mode(), true),
            Class::Lines => (PolygonMode::Line, shape.pass == Pass::Outline),
            Class::Points => (PolygonMode::Point, shape.pass == Pass::Outline),
        };
        let (native, offset) = match drawn {
            PolygonMode::Fill => (gpu::PolygonMode::Fill, polygon.offset_fill),
            PolygonMode::Line => (gpu::PolygonMode::Line, polygon.offset_line),
            PolygonMode::Point => (gpu::PolygonMode::Point, polygon.offset_point),
        };
        if self.draw.class == Class::Triangles {
            state.polygon_mode = native;
        }
        state.depth_bias = (offset && from_polygons).then_some(gpu::DepthBias {
            constant: polygon.offset_units,
            slope: polygon.offset_factor,
            clamp: polygon.offset_clamp,
        });
        if drawn == PolygonMode::Line {
            let multisampled = self.multisample.enabled && self.framebuffers.targets.samples > 0;
            (state.line_mode, state.line_width) = match (multisampled, line.smooth) {
                (true, _) => (gpu::LineMode::Rectangular, line.width),
                (false, true) => (gpu::LineMode::Smooth, line.width),
                (false, false) => (gpu::LineMode::Bresenham, line.width.round().max(1.0)),
            };
            let widest = self.setup.capabilities().limits.line_width[1];
            state.line_width =
                state.line_width.min(if self.draw.detours.wide_lines { 1.0 } else { widest });
            let stipple =
                gpu::LineStipple { factor: line.stipple_factor, pattern: line.stipple_pattern };
            state.line_stipple = line.stipple.then_some(stipple);
        }
        state
    }

    fn send_viewports(&mut self, all: bool) {
        let count = if all { self.setup.limits.max_viewports as usize } else { 1 };
        let scissor = |index| match self.draw.scissors_all {
            true => gpu::Rect::default(),
            false => self.scissor.rectangle(index).unwrap_or(gpu::Rect::EVERYTHING),
        };
        let scissors: ArrayVec<_, MAX_VIEWPORTS> = (0..count).map(scissor).collect();
        let viewports: ArrayVec<_, MAX_VIEWPORTS> =
            (0..count).map(|i| self.viewport_state(i)).collect();
        self.recorder.set_viewports(&viewports, &scissors);
    }

    pub(super) fn viewport_state(&self, index: usize) -> gpu::Viewport {
        if self.draw.shape.feed == Feed::Pixels {
            let targets = &self.framebuffers.targets;
            let (width, height) = (targets.width as f32, targets.height as f32);
            return gpu::Viewport { width, height, max_depth: 1.0, ..Default::default() };
        }
        let [x, y, width, height] = self.viewport.areas[index];
        let (y, height) =
            if self.clip.origin == Origin::UpperLeft { (y + height, -height) } else { (y, height) };
        let [min_depth, max_depth] = self.viewport.depth_ranges[index].map(|depth| depth as f32);
        gpu::Viewport { x, y, width, height, min_depth, max_depth }
    }

    fn depth_stencil_state(&self) -> gpu::DepthStencilState {
        let (targets, mut state) = (&self.framebuffers.targets, gpu::DepthStencilState::default());
        if self.depth.test && targets.depth.is_some() {
            (state.depth_test, state.depth_write) = (true, self.depth.write);
            state.depth_compare = self.depth.function.into();
        }
        if self.depth.bounds_test {
            state.depth_bounds = Some(self.depth.bounds.map(|depth| (depth as f32).to_bits()));
        }
        if self.stencil.test && targets.stencil {
            state.stencil_test = true;
            state.front = stencil_face(&self.stencil.faces[0]);
            let faceless = self.draw.shape.feed == Feed::Pixels;
            state.back = if faceless { state.front } else { stencil_face(self.stencil.back()) };
        }
        state
    }

    /// Whether blending needs nothing of the shaders, and can make no draw invalid.
    #[inline(always)]
    pub(super) fn blends_plainly(&self) -> bool {
        let blends = &self.color.blends[..self.framebuffers.targets.color_count];
        let plain =
            |blend: &Blend| !blend.reads_second_source() && blend.equations[0].advanced().is_none();
        let targets = &self.framebuffers.targets;
        !self.color.logic_op_enabled
            && blends.iter().all(plain)
            && (blends.len() < 2 || self.setup.capabilities().independent_blend)
            && (targets.fixed_point || self.blends_floats())
            && (targets.unblendable == 0 || self.color.blend_enabled == 0)
    }

    #[inline(always)]
    pub(super) fn blends_floats(&self) -> bool {
        self.setup.features.has_any(&[Feature::Desktop, Feature::EXT_float_blend])
    }

    /// The advanced equation that the shader must apply.
    pub(super) fn advanced_equation(&self) -> Option<AdvancedBlend> {
        let on = self.color.blend_enabled & 1 != 0 && self.framebuffers.targets.colors[0].is_some();
        self.color.blends[0].equations[0].advanced().filter(|_| on)
    }

    /// A bit for each colour target whose ordinary equations the device cannot apply.
    #[inline]
    pub(super) fn blended_by_shader(&self, targets: &Targets) -> u8 {
        let (color, has) = (self.color, self.setup.capabilities());
        let dual = !has.dual_source_blend && color.blends[0].reads_second_source();
        let lacking = if self.targets_differ(targets) {
            u8::MAX
        } else {
            targets.unblendable | u8::from(dual)
        };
        if lacking == 0 || color.logic_op_enabled {
            return 0;
        }
        let mut mask = 0;
        for (slot, target) in (0..has.limits.subpass_inputs).zip(&targets.colors) {
            if let Some(target) = target
                && !target.numeric.is_integer()
                && color.blend_enabled >> target.draw_buffer & 1 != 0
            {
                mask |= lacking & 1 << slot;
            }
        }
        mask
    }

    /// Whether colour targets are blended or masked differently, and the device treats all alike.
    pub(super) fn targets_differ(&self, targets: &Targets) -> bool {
        let (color, has) = (self.color, self.setup.capabilities());
        let mut treatments = targets.colors.iter().flatten().map(|target| {
            let buffer = usize::from(target.draw_buffer);
            let blends = color.blend_enabled >> buffer & 1 != 0 && !target.numeric.is_integer();
            (color.write_masks[buffer], blends.then_some((color.blends[buffer], target.has_alpha)))
        });
        !(has.independent_blend || color.logic_op_enabled && has.logic_op)
            && treatments.next().is_some_and(|first| treatments.any(|other| other != first))
    }

    /// For each colour target, the channels that the shader must keep because the device cannot mask them.
    pub(super) fn kept_channels(&self) -> [u8; gpu::MAX_COLOR_TARGETS] {
        let (targets, mut kept) = (&self.framebuffers.targets, [0; gpu::MAX_COLOR_TARGETS]);
        if self.targets_differ(targets) {
            let readable = self.setup.capabilities().limits.subpass_inputs as usize;
            for (kept, target) in kept.iter_mut().zip(&targets.colors).take(readable) {
                *kept = target.as_ref().map_or(0, |target| {
                    !self.color.write_masks[usize::from(target.draw_buffer)] & 0xF
                });
            }
        }
        kept
    }

    pub(super) fn emulated_blending(&self) -> Option<Blendings> {
        let targets = &self.framebuffers.targets;
        let mask = self.blended_by_shader(targets);
        if mask == 0 {
            return None;
        }
        Some(std::array::from_fn(|slot| {
            let target = targets.colors[slot].as_ref().filter(|_| mask >> slot & 1 != 0)?;
            self.equations_of(target)
        }))
    }

    /// Those of colour and of alpha, unless they are advanced.
    fn equations_of(&self, target: &ColorTarget) -> Option<[Blending; 2]> {
        let blend = &self.color.blends[usize::from(target.draw_buffer)];
        let part = |part: usize| {
            let op: Option<BlendOp> = blend.equations[part].into();
            let factor = |factors: [BlendFactor; 2]| blend_factor(factors[part], target.has_alpha);
            Some((factor(blend.sources), factor(blend.destinations), op?))
        };
        Some([part(0)?, part(1)?])
    }

    /// `emulated` is what `blended_by_shader` gives, and `masks` whether the device masks channels.
    #[inline(always)]
    pub(super) fn send_blend(&mut self, active: &Active, emulated: u8, masks: bool) {
        let (color, targets) = (self.color, &self.framebuffers.targets);
        let written = active.variant.as_ref().map_or(0, |variant| variant.color_outputs);
        let logic_op = color.logic_op_enabled.then(|| color.logic_op.into());
        self.recorder.set_common_blend(color.blend_color, logic_op);
        for (index, target) in targets.colors[..targets.color_count].iter().enumerate() {
            let mut result = gpu::TargetBlend::default();
            if let Some(target) = target {
                let buffer = usize::from(target.draw_buffer);
                let mask = if masks { color.write_masks[buffer] } else { 0xF };
                result.write_mask = if written >> index & 1 != 0 { mask } else { 0 };
                let blend = &color.blends[buffer];
                if color.blend_enabled >> buffer & 1 != 0
                    && !color.logic_op_enabled
                    && !target.numeric.is_integer()
                    && emulated >> index & 1 == 0
                    && let [Some(rgb), Some(alpha)] = blend.equations.map(Into::into)
                {
                    let equation = |part: usize, op| gpu::BlendEquation {
                        source: blend_factor(blend.sources[part], target.has_alpha),
                        destination: blend_factor(blend.destinations[part], target.has_alpha),
                        op,
                    };
                    (result.enabled, result.color, result.alpha) =
                        (true, equation(0, rgb), equation(1, alpha));
                }
            }
            self.recorder.set_target_blend(index, result);
        }
    }

    fn multisample_state(&self, written: u8) -> gpu::MultisampleState {
        let (multisample, targets) = (self.multisample, &self.framebuffers.targets);
        let mut state = gpu::MultisampleState::default();
        if !multisample.enabled || targets.samples == 0 {
            return state;
        }
        if multisample.coverage {
            let covered = (multisample.coverage_value * targets.samples as f32).round() as u32;
            let mask = ((1u64 << covered) - 1) as u32;
            state.sample_mask = if multisample.coverage_invert { !mask } else { mask };
        }
        if multisample.mask {
            state.sample_mask &= multisample.mask_value;
        }
        if !targets.colors[0].as_ref().is_some_and(|target| target.numeric.is_integer()) {
            // Without a first output GL leaves the alpha undefined, and Vulkan forbids its use.
            state.alpha_to_coverage = multisample.alpha_to_coverage && written & 1 != 0;
            state.alpha_to_one = multisample.alpha_to_one;
        }
        state.min_sample_shading = if multisample.shading { multisample.min_shading } else { 0.0 };
        state
    }
}

fn stencil_face(face: &StencilFace) -> gpu::StencilFace {
    let [fail, depth_fail, pass] = face.operations.map(Into::into);
    gpu::StencilFace {
        compare: face.function.into(),
        fail,
        depth_fail,
        pass,
        reference: face.reference.clamp(0, 255) as u8,
        compare_mask: face.value_mask as u8,
        write_mask: face.write_mask as u8,
    }
}

/// A target with no alpha of its own acts as if it held one.
fn blend_factor<T: From<BlendFactor>>(factor: BlendFactor, has_alpha: bool) -> T {
    use BlendFactor::*;
    T::from(match factor {
        DestinationAlpha if !has_alpha => One,
        OneMinusDestinationAlpha | SourceAlphaSaturate if !has_alpha => Zero,
        other => other,
    })
}
