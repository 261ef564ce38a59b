//! Sends dynamic state, leaving out each value that the command buffer already has.

use super::Encoder;
use crate::gpu::pipeline::convert::{provoking_vertex, vertex_bindings};
use crate::gpu::{
    DepthBias, DepthStencilState, InputAssembly, LineStipple, LogicOp, MAX_VERTEX_BUFFERS,
    RasterState, StencilFace, TargetBlend, VertexAttribute,
};
use arrayvec::ArrayVec;
use ash::vk;
use std::ops::Range;

/// What the command buffer has. A new one has nothing.
#[derive(Default)]
pub struct Sent {
    assembly: Option<InputAssembly>,
    raster: Option<RasterState>,
    depth_stencil: Option<DepthStencilState>,
}

/// Whether a field of `$new` differs from that of `$old`, an `Option`.
macro_rules! differs {
    ($old:expr, $new:expr, $($field:ident),+) => {
        $old.as_ref().is_none_or(|old| $(old.$field != $new.$field)||+)
    };
}

impl Encoder<'_> {
    pub(super) fn send_assembly(&mut self, new: InputAssembly) {
        let (device, has, commands) = (self.device, self.device.capabilities(), self.commands);
        let old = self.sent.assembly.replace(new);
        // SAFETY: the command buffer is recording, and the device has each command that is used.
        unsafe {
            if has.dynamic_state && differs!(old, new, topology) {
                device.raw.cmd_set_primitive_topology(commands, new.topology.to_vulkan());
            }
            if has.dynamic_state && differs!(old, new, restart) {
                device.raw.cmd_set_primitive_restart_enable(commands, new.restart);
            }
            if has.dynamic_patch_size && differs!(old, new, patch_size) {
                let size = new.patch_size.max(1).into();
                device.extensions.dynamic2.cmd_set_patch_control_points(commands, size);
            }
        }
    }

    pub(super) fn send_raster(&mut self, new: &RasterState) {
        let (raw, has, commands) = (&self.device.raw, self.device.capabilities(), self.commands);
        let old = self.sent.raster.replace(*new);
        if differs!(old, new, discard) {
            self.sent.depth_stencil = None;
        }
        // SAFETY: the command buffer is recording, and the state holds only what the device has.
        unsafe {
            if has.dynamic_state && differs!(old, new, discard) {
                raw.cmd_set_rasterizer_discard_enable(commands, new.discard);
            }
            if has.dynamic_state && differs!(old, new, cull) {
                raw.cmd_set_cull_mode(commands, vk::CullModeFlags::from_raw(new.cull as u32));
            }
            if has.dynamic_state && differs!(old, new, front_face) {
                raw.cmd_set_front_face(commands, vk::FrontFace::from_raw(new.front_face as i32));
            }
            if differs!(old, new, line_width) {
                raw.cmd_set_line_width(commands, new.line_width);
            }
            if differs!(old, new, depth_bias) {
                let DepthBias { constant, slope, clamp } = new.depth_bias.unwrap_or_default();
                raw.cmd_set_depth_bias(commands, constant, clamp, slope);
                if has.dynamic_state {
                    raw.cmd_set_depth_bias_enable(commands, new.depth_bias.is_some());
                }
            }
            if has.line_stipple && differs!(old, new, line_stipple) {
                let solid = LineStipple { factor: 1, pattern: 0xFFFF };
                let LineStipple { factor, pattern } = new.line_stipple.unwrap_or(solid);
                let record = self.device.extensions.lines.fp().cmd_set_line_stipple_ext;
                record(commands, factor.clamp(1, 256).into(), pattern);
            }
        }
        if has.dynamic_raster {
            self.send_raster_modes(old, new);
        }
    }

    fn send_raster_modes(&self, old: Option<RasterState>, new: &RasterState) {
        let (has, commands) = (self.device.capabilities(), self.commands);
        let dynamic = &self.device.extensions.dynamic3;
        // SAFETY: the command buffer is recording, and with `dynamic_raster` each mode that the
        // device has is dynamic.
        unsafe {
            if differs!(old, new, polygon_mode) {
                dynamic.cmd_set_polygon_mode(
                    commands,
                    vk::PolygonMode::from_raw(new.polygon_mode as i32),
                );
            }
            if has.provoking_vertex_last && differs!(old, new, provoking_vertex_last) {
                let mode = provoking_vertex(new.provoking_vertex_last);
                dynamic.cmd_set_provoking_vertex_mode(commands, mode);
            }
            if differs!(old, new, depth_clamp) {
                dynamic.cmd_set_depth_clamp_enable(commands, new.depth_clamp);
                dynamic.cmd_set_depth_clip_enable(commands, !new.depth_clamp);
            }
            if has.depth_clip_control && differs!(old, new, depth_negative_one_to_one) {
                dynamic.cmd_set_depth_clip_negative_one_to_one(
                    commands,
                    new.depth_negative_one_to_one,
                );
            }
            if has.has_line_modes() && differs!(old, new, line_mode, line_stipple) {
                let mode = vk::LineRasterizationModeEXT::from_raw(new.line_mode as i32);
                dynamic.cmd_set_line_rasterization_mode(commands, mode);
                if has.line_stipple {
                    dynamic.cmd_set_line_stipple_enable(commands, new.line_stipple.is_some());
                }
            }
        }
    }

    pub(super) fn send_viewports(&self, range: Range<usize>) {
        let (viewports, scissors) =
            (&self.plan.viewports[range.clone()], &self.plan.scissors[range]);
        let (raw, commands) = (&self.device.raw, self.commands);
        // SAFETY: the command buffer is recording, and the values are within the device's limits.
        unsafe {
            if self.device.capabilities().dynamic_state {
                raw.cmd_set_viewport_with_count(commands, viewports);
                raw.cmd_set_scissor_with_count(commands, scissors);
            } else {
                raw.cmd_set_viewport(commands, 0, viewports);
                raw.cmd_set_scissor(commands, 0, scissors);
            }
        }
    }

    pub(super) fn send_depth_stencil(&mut self, new: &DepthStencilState) {
        let (raw, commands) = (&self.device.raw, self.commands);
        let old = self.sent.depth_stencil.replace(*new);
        self.send_stencil_face(vk::StencilFaceFlags::FRONT, old.map(|old| old.front), new.front);
        self.send_stencil_face(vk::StencilFaceFlags::BACK, old.map(|old| old.back), new.back);
        let has = self.device.capabilities();
        if has.depth_bounds && differs!(old, new, depth_bounds) {
            let [least, greatest] = new.depth_bounds.unwrap_or_default();
            // SAFETY: the command buffer is recording, and the device has what each call needs.
            unsafe {
                raw.cmd_set_depth_bounds(commands, f32::from_bits(least), f32::from_bits(greatest));
                if has.dynamic_state {
                    raw.cmd_set_depth_bounds_test_enable(commands, new.depth_bounds.is_some());
                }
            }
        }
        if !has.dynamic_state {
            return;
        }
        // SAFETY: the command buffer is recording, and the device has `dynamic_state`.
        unsafe {
            if differs!(old, new, depth_test) {
                raw.cmd_set_depth_test_enable(commands, new.depth_test);
            }
            if differs!(old, new, depth_write) {
                raw.cmd_set_depth_write_enable(commands, new.depth_write);
            }
            if differs!(old, new, depth_compare) {
                raw.cmd_set_depth_compare_op(commands, new.depth_compare.to_vulkan());
            }
            if differs!(old, new, stencil_test) {
                raw.cmd_set_stencil_test_enable(commands, new.stencil_test);
            }
        }
    }

    fn send_stencil_face(
        &self,
        face: vk::StencilFaceFlags,
        old: Option<StencilFace>,
        new: StencilFace,
    ) {
        let (raw, commands) = (&self.device.raw, self.commands);
        // SAFETY: the command buffer is recording, and the device has each command that is used.
        unsafe {
            if self.device.capabilities().dynamic_state
                && differs!(old, new, compare, fail, depth_fail, pass)
            {
                let vk::StencilOpState { fail_op, pass_op, depth_fail_op, compare_op, .. } =
                    new.to_vulkan();
                raw.cmd_set_stencil_op(commands, face, fail_op, pass_op, depth_fail_op, compare_op);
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

    pub(super) fn send_logic_op(&self, op: Option<LogicOp>) {
        let (extensions, has) = (&self.device.extensions, self.device.capabilities());
        // SAFETY: the command buffer is recording, and the device has each command that is used.
        unsafe {
            if has.dynamic_blend {
                extensions.dynamic3.cmd_set_logic_op_enable(self.commands, op.is_some());
            }
            if has.dynamic_logic_op {
                let op = vk::LogicOp::from_raw(op.unwrap_or(LogicOp::Copy) as i32);
                extensions.dynamic2.cmd_set_logic_op(self.commands, op);
            }
        }
    }

    pub(super) fn send_blend(&self, slot: u32, old: Option<TargetBlend>, new: TargetBlend) {
        let (dynamic, commands) = (&self.device.extensions.dynamic3, self.commands);
        // SAFETY: the command buffer is recording, and the device has `dynamic_blend`.
        unsafe {
            if differs!(old, new, enabled) {
                dynamic.cmd_set_color_blend_enable(commands, slot, &[new.enabled.into()]);
            }
            if differs!(old, new, color, alpha) {
                dynamic.cmd_set_color_blend_equation(commands, slot, &[new.equation()]);
            }
            if differs!(old, new, write_mask) {
                dynamic.cmd_set_color_write_mask(commands, slot, &[new.components()]);
            }
        }
    }

    pub(super) fn send_vertex_layout(&self, layout: &[VertexAttribute]) {
        let has = self.device.capabilities();
        let mut bindings = ArrayVec::<_, MAX_VERTEX_BUFFERS>::new();
        let mut attributes = ArrayVec::<_, MAX_VERTEX_BUFFERS>::new();
        bindings.extend(vertex_bindings(layout).map(|attribute| {
            vk::VertexInputBindingDescription2EXT::default()
                .binding(attribute.binding.into())
                .stride(attribute.stride.into())
                .input_rate(attribute.input_rate())
                .divisor(if has.vertex_divisor { attribute.divisor.max(1) } else { 1 })
        }));
        attributes.extend(layout.iter().map(|attribute| {
            vk::VertexInputAttributeDescription2EXT::default()
                .location(attribute.location.into())
                .binding(attribute.binding.into())
                .format(attribute.format.to_vulkan())
                .offset(attribute.offset.into())
        }));
        let dynamic = &self.device.extensions.vertex_input;
        // SAFETY: the command buffer is recording, and the device has `dynamic_vertex_input`.
        unsafe { dynamic.cmd_set_vertex_input(self.commands, &bindings, &attributes) };
    }
}
