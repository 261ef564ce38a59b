//! Sends dynamic state, leaving out each value that the command buffer already has.

use super::{Dirty, Recorder};
use crate::gpu::pipeline::convert::provoking_vertex;
use crate::gpu::{
    DepthBias, DepthStencilState, InputAssembly, LineStipple, LogicOp, MAX_COLOR_TARGETS,
    MAX_VIEWPORTS, RasterState, Rect, StencilFace, TargetBlend, Topology, Viewport,
};
use arrayvec::ArrayVec;
use ash::vk;

/// What the command buffer has. A new one has nothing.
#[derive(Default)]
pub struct Sent {
    assembly: Option<InputAssembly>,
    raster: Option<RasterState>,
    depth_stencil: Option<DepthStencilState>,
    blend: [Option<TargetBlend>; MAX_COLOR_TARGETS],
    blend_constant: Option<[u32; 4]>,
    logic_op: Option<Option<LogicOp>>,
}

impl Sent {
    pub fn forget_blend(&mut self) {
        (self.blend, self.logic_op) = Default::default();
    }
}

/// Whether a field of `$new` differs from that of `$old`, an `Option`.
macro_rules! differs {
    ($old:expr, $new:expr, $($field:ident),+) => {
        $old.as_ref().is_none_or(|old| $(old.$field != $new.$field)||+)
    };
}

/// Vulkan takes depths only from 0 to 1.
pub fn clamp_depth(depth: f32) -> f32 {
    if depth.is_nan() { 0.0 } else { depth.clamp(0.0, 1.0) }
}

impl Recorder {
    pub(super) fn send_dynamic_state(&mut self, commands: vk::CommandBuffer) {
        if self.dirty.contains(Dirty::ASSEMBLY) {
            self.send_assembly(commands);
        }
        if self.dirty.contains(Dirty::RASTER) {
            self.send_raster(commands);
        }
        if self.dirty.contains(Dirty::VIEWPORTS) {
            self.send_viewports(commands);
        }
        if self.dirty.contains(Dirty::DEPTH_STENCIL) {
            self.send_depth_stencil(commands);
        }
        if self.dirty.contains(Dirty::BLEND) {
            self.send_blend(commands);
        }
        if self.dirty.contains(Dirty::MULTISAMPLE) && self.device.capabilities().dynamic_blend {
            self.send_multisample(commands);
        }
    }

    fn send_assembly(&mut self, commands: vk::CommandBuffer) {
        let (device, has, mut new) = (self.device, self.device.capabilities(), self.state.assembly);
        new.restart &= match new.topology {
            Topology::Patches => has.patch_restart,
            topology => has.list_restart || topology.list_size() == 0,
        };
        let old = self.sent.assembly.replace(new);
        // SAFETY: the command buffer is recording, and the device has each command that is used.
        unsafe {
            if differs!(old, new, topology) {
                device.raw.cmd_set_primitive_topology(commands, new.topology.to_vulkan());
            }
            if differs!(old, new, restart) {
                device.raw.cmd_set_primitive_restart_enable(commands, new.restart);
            }
            if has.dynamic_patch_size && differs!(old, new, patch_size) {
                device
                    .extensions
                    .dynamic2
                    .cmd_set_patch_control_points(commands, new.patch_size.max(1).into());
            }
        }
    }

    fn send_raster(&mut self, commands: vk::CommandBuffer) {
        let (device, new) = (self.device, self.raster());
        let old = self.sent.raster.replace(new);
        // SAFETY: the command buffer is recording, and the state holds only what the device has.
        unsafe {
            if differs!(old, new, discard) {
                device.raw.cmd_set_rasterizer_discard_enable(commands, new.discard);
            }
            if differs!(old, new, cull) {
                device
                    .raw
                    .cmd_set_cull_mode(commands, vk::CullModeFlags::from_raw(new.cull as u32));
            }
            if differs!(old, new, front_face) {
                device
                    .raw
                    .cmd_set_front_face(commands, vk::FrontFace::from_raw(new.front_face as i32));
            }
            if differs!(old, new, line_width) {
                device.raw.cmd_set_line_width(commands, new.line_width);
            }
            if differs!(old, new, depth_bias) {
                let DepthBias { constant, slope, clamp } = new.depth_bias.unwrap_or_default();
                device.raw.cmd_set_depth_bias_enable(commands, new.depth_bias.is_some());
                device.raw.cmd_set_depth_bias(commands, constant, clamp, slope);
            }
            if device.capabilities().line_stipple && differs!(old, new, line_stipple) {
                let LineStipple { factor, pattern } =
                    new.line_stipple.unwrap_or(LineStipple { factor: 1, pattern: 0xFFFF });
                (device.extensions.lines.fp().cmd_set_line_stipple_ext)(
                    commands,
                    factor.clamp(1, 256).into(),
                    pattern,
                );
            }
        }
        if device.capabilities().dynamic_raster {
            self.send_raster_modes(commands, old, &new);
        }
    }

    fn send_raster_modes(
        &self,
        commands: vk::CommandBuffer,
        old: Option<RasterState>,
        new: &RasterState,
    ) {
        let dynamic = &self.device.extensions.dynamic3;
        // SAFETY: the command buffer is recording, and the device has `dynamic_raster`.
        unsafe {
            if differs!(old, new, polygon_mode) {
                dynamic.cmd_set_polygon_mode(
                    commands,
                    vk::PolygonMode::from_raw(new.polygon_mode as i32),
                );
            }
            if differs!(old, new, provoking_vertex_last) {
                dynamic.cmd_set_provoking_vertex_mode(
                    commands,
                    provoking_vertex(new.provoking_vertex_last),
                );
            }
            if differs!(old, new, depth_clamp) {
                dynamic.cmd_set_depth_clamp_enable(commands, new.depth_clamp);
                dynamic.cmd_set_depth_clip_enable(commands, !new.depth_clamp);
            }
            if differs!(old, new, depth_negative_one_to_one) {
                dynamic.cmd_set_depth_clip_negative_one_to_one(
                    commands,
                    new.depth_negative_one_to_one,
                );
            }
            if differs!(old, new, line_mode, line_stipple) {
                dynamic.cmd_set_line_rasterization_mode(
                    commands,
                    vk::LineRasterizationModeEXT::from_raw(new.line_mode as i32),
                );
                dynamic.cmd_set_line_stipple_enable(commands, new.line_stipple.is_some());
            }
        }
    }

    fn send_viewports(&self, commands: vk::CommandBuffer) {
        let nothing = [(Viewport::default(), Rect::default())];
        let all =
            if self.state.viewports.is_empty() { &nothing[..] } else { &self.state.viewports };
        let mut viewports = ArrayVec::<_, MAX_VIEWPORTS>::new();
        let mut scissors = ArrayVec::<_, MAX_VIEWPORTS>::new();
        for (viewport, scissor) in all {
            let viewport = self.clamp_viewport(viewport);
            viewports.push(viewport.unwrap_or(vk::Viewport::default().width(1.0).height(1.0)));
            scissors.push(viewport.map(|_| self.pass.targets.clip(*scissor)).unwrap_or_default());
        }
        // SAFETY: the command buffer is recording, and the values are within the device's limits.
        unsafe {
            self.device.raw.cmd_set_viewport_with_count(commands, &viewports);
            self.device.raw.cmd_set_scissor_with_count(commands, &scissors);
        }
    }

    /// `None` if it is empty, which Vulkan does not allow.
    fn clamp_viewport(&self, viewport: &Viewport) -> Option<vk::Viewport> {
        let has = self.device.capabilities();
        let [low, high] = has.limits.viewport_bounds;
        let span = |start: f32, length: f32, longest: u32| {
            let start = start.max(low).min(high);
            let length = length.max(-(longest as f32)).min(longest as f32);
            (start, length.max(low - start).min(high - start))
        };
        let (x, width) = span(viewport.x, viewport.width, has.limits.viewport_size[0]);
        let (y, height) = span(viewport.y, viewport.height, has.limits.viewport_size[1]);
        let [min_depth, max_depth] = [viewport.min_depth, viewport.max_depth].map(clamp_depth);
        (width > 0.0 && height != 0.0).then_some(vk::Viewport {
            x,
            y,
            width,
            height,
            min_depth,
            max_depth,
        })
    }

    fn send_depth_stencil(&mut self, commands: vk::CommandBuffer) {
        let (raw, mut new) = (&self.device.raw, self.state.depth_stencil);
        // An attachment may have both aspects while the targets name only one.
        new.depth_test &= self.pass.targets.depth.is_some();
        new.depth_write &= new.depth_test;
        new.stencil_test &= self.pass.targets.stencil.is_some();
        let old = self.sent.depth_stencil.replace(new);
        // SAFETY: the command buffer is recording.
        unsafe {
            if differs!(old, new, depth_test) {
                raw.cmd_set_depth_test_enable(commands, new.depth_test);
            }
            if differs!(old, new, depth_write) {
                raw.cmd_set_depth_write_enable(commands, new.depth_write);
            }
            if differs!(old, new, depth_compare) {
                raw.cmd_set_depth_compare_op(
                    commands,
                    vk::CompareOp::from_raw(new.depth_compare as i32),
                );
            }
            if differs!(old, new, stencil_test) {
                raw.cmd_set_stencil_test_enable(commands, new.stencil_test);
            }
        }
        self.send_stencil_face(
            commands,
            vk::StencilFaceFlags::FRONT,
            old.map(|old| old.front),
            new.front,
        );
        self.send_stencil_face(
            commands,
            vk::StencilFaceFlags::BACK,
            old.map(|old| old.back),
            new.back,
        );
    }

    fn send_stencil_face(
        &self,
        commands: vk::CommandBuffer,
        face: vk::StencilFaceFlags,
        old: Option<StencilFace>,
        new: StencilFace,
    ) {
        let raw = &self.device.raw;
        // SAFETY: the command buffer is recording.
        unsafe {
            if differs!(old, new, compare, fail, depth_fail, pass) {
                let [fail, pass, depth_fail] = [new.fail, new.pass, new.depth_fail]
                    .map(|op| vk::StencilOp::from_raw(op as i32));
                raw.cmd_set_stencil_op(
                    commands,
                    face,
                    fail,
                    pass,
                    depth_fail,
                    vk::CompareOp::from_raw(new.compare as i32),
                );
            }
            if differs!(old, new, reference) {
                raw.cmd_set_stencil_reference(commands, face, new.reference.into());
            }
            if differs!(old, new, compare_mask) {
                raw.cmd_set_stencil_compare_mask(commands, face, new.compare_mask.into());
            }
            if differs!(old, new, write_mask) {
                raw.cmd_set_stencil_write_mask(commands, face, new.write_mask.into());
            }
        }
    }

    fn send_blend(&mut self, commands: vk::CommandBuffer) {
        let (device, has) = (self.device, self.device.capabilities());
        let dynamic = &device.extensions.dynamic3;
        let constant = self.state.blend.constant;
        let logic_op = self.state.blend.logic_op.filter(|_| has.logic_op);
        // SAFETY: the command buffer is recording, and the device has each command that is used.
        unsafe {
            let bits = constant.map(f32::to_bits);
            if self.sent.blend_constant.replace(bits) != Some(bits) {
                device.raw.cmd_set_blend_constants(commands, &constant);
            }
            if self.sent.logic_op.replace(logic_op) != Some(logic_op) {
                if has.dynamic_blend {
                    dynamic.cmd_set_logic_op_enable(commands, logic_op.is_some());
                }
                if has.dynamic_logic_op {
                    let op = vk::LogicOp::from_raw(logic_op.unwrap_or(LogicOp::Copy) as i32);
                    device.extensions.dynamic2.cmd_set_logic_op(commands, op);
                }
            }
            let count = if has.dynamic_blend { self.pass.color_count().max(1) } else { 0 };
            for index in 0..count {
                let new = self.target_blend(index);
                let old = self.sent.blend[index].replace(new);
                if differs!(old, new, enabled) {
                    dynamic.cmd_set_color_blend_enable(
                        commands,
                        index as u32,
                        &[new.enabled.into()],
                    );
                }
                if differs!(old, new, color, alpha) {
                    dynamic.cmd_set_color_blend_equation(commands, index as u32, &[new.equation()]);
                }
                if differs!(old, new, write_mask) {
                    dynamic.cmd_set_color_write_mask(commands, index as u32, &[new.components()]);
                }
            }
        }
    }

    fn send_multisample(&self, commands: vk::CommandBuffer) {
        let (dynamic, state) = (&self.device.extensions.dynamic3, self.multisample());
        let samples = vk::SampleCountFlags::from_raw(self.pass.targets.samples.max(1));
        let mask = [state.sample_mask, u32::MAX];
        // SAFETY: the command buffer is recording, the device has `dynamic_blend`, and the mask has
        // a bit for each of 64 samples.
        unsafe {
            (dynamic.fp().cmd_set_sample_mask_ext)(commands, samples, mask.as_ptr());
            dynamic.cmd_set_alpha_to_coverage_enable(commands, state.alpha_to_coverage);
        }
    }
}
