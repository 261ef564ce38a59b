//! Makes a graphics pipeline, whole or as a library of some of its parts.

use super::convert::{provoking_vertex, vertex_bindings};
use super::key::PipelineKey;
use crate::gpu::device::formats::format_from_vulkan;
use crate::gpu::{Capabilities, Device, LogicOp, MAX_COLOR_TARGETS, Result};
use ash::vk::{
    self, DynamicState as Dynamic, GraphicsPipelineLibraryFlagsEXT as Parts,
    PipelineCreateFlags as Flags,
};

pub const ALL_PARTS: Parts = Parts::from_raw(0b1111);

/// The dynamic states that a pipeline does not have if its key says that it discards everything.
const FOR_FRAGMENTS: [Dynamic; 13] = [
    Dynamic::BLEND_CONSTANTS,
    Dynamic::STENCIL_COMPARE_MASK,
    Dynamic::STENCIL_WRITE_MASK,
    Dynamic::STENCIL_REFERENCE,
    Dynamic::DEPTH_BOUNDS,
    Dynamic::LOGIC_OP_EXT,
    Dynamic::SAMPLE_LOCATIONS_EXT,
    Dynamic::COLOR_BLEND_ENABLE_EXT,
    Dynamic::COLOR_BLEND_EQUATION_EXT,
    Dynamic::COLOR_WRITE_MASK_EXT,
    Dynamic::LOGIC_OP_ENABLE_EXT,
    Dynamic::SAMPLE_MASK_EXT,
    Dynamic::ALPHA_TO_COVERAGE_ENABLE_EXT,
];

fn dynamic_states(has: &Capabilities) -> Vec<Dynamic> {
    let always = [
        Dynamic::LINE_WIDTH,
        Dynamic::DEPTH_BIAS,
        Dynamic::BLEND_CONSTANTS,
        Dynamic::STENCIL_COMPARE_MASK,
        Dynamic::STENCIL_WRITE_MASK,
        Dynamic::STENCIL_REFERENCE,
    ];
    let extended = [
        Dynamic::VIEWPORT_WITH_COUNT,
        Dynamic::SCISSOR_WITH_COUNT,
        Dynamic::DEPTH_BIAS_ENABLE,
        Dynamic::STENCIL_TEST_ENABLE,
        Dynamic::STENCIL_OP,
        Dynamic::CULL_MODE,
        Dynamic::FRONT_FACE,
        Dynamic::PRIMITIVE_TOPOLOGY,
        Dynamic::PRIMITIVE_RESTART_ENABLE,
        Dynamic::DEPTH_TEST_ENABLE,
        Dynamic::DEPTH_WRITE_ENABLE,
        Dynamic::DEPTH_COMPARE_OP,
        Dynamic::RASTERIZER_DISCARD_ENABLE,
    ];
    let blend = [
        Dynamic::COLOR_BLEND_ENABLE_EXT,
        Dynamic::COLOR_BLEND_EQUATION_EXT,
        Dynamic::COLOR_WRITE_MASK_EXT,
        Dynamic::LOGIC_OP_ENABLE_EXT,
        Dynamic::SAMPLE_MASK_EXT,
        Dynamic::ALPHA_TO_COVERAGE_ENABLE_EXT,
    ];
    let modes = [
        Dynamic::POLYGON_MODE_EXT,
        Dynamic::DEPTH_CLAMP_ENABLE_EXT,
        Dynamic::DEPTH_CLIP_ENABLE_EXT,
    ];
    let raster = has.dynamic_raster;
    let groups: [(bool, &[Dynamic]); _] = [
        (true, &always),
        (has.dynamic_state, &extended),
        (!has.dynamic_state, &[Dynamic::VIEWPORT, Dynamic::SCISSOR]),
        (has.depth_bounds, &[Dynamic::DEPTH_BOUNDS]),
        (has.depth_bounds && has.dynamic_state, &[Dynamic::DEPTH_BOUNDS_TEST_ENABLE]),
        (has.line_stipple, &[Dynamic::LINE_STIPPLE_EXT]),
        (has.dynamic_vertex_input, &[Dynamic::VERTEX_INPUT_EXT]),
        (has.dynamic_logic_op, &[Dynamic::LOGIC_OP_EXT]),
        (has.dynamic_patch_size, &[Dynamic::PATCH_CONTROL_POINTS_EXT]),
        (has.dynamic_blend, &blend),
        (raster, &modes),
        (raster && has.depth_clip_control, &[Dynamic::DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT]),
        (raster && has.provoking_vertex_last, &[Dynamic::PROVOKING_VERTEX_MODE_EXT]),
        (raster && has.has_line_modes(), &[Dynamic::LINE_RASTERIZATION_MODE_EXT]),
        (raster && has.line_stipple, &[Dynamic::LINE_STIPPLE_ENABLE_EXT]),
    ];
    let present = groups.into_iter().filter(|(present, _)| *present);
    present.flat_map(|(_, states)| states).copied().collect()
}

/// The vertex input state of a key, in Vulkan's structures.
struct VertexInput {
    bindings: Vec<vk::VertexInputBindingDescription>,
    divisors: Vec<vk::VertexInputBindingDivisorDescriptionEXT>,
    attributes: Vec<vk::VertexInputAttributeDescription>,
}

impl VertexInput {
    fn new(key: &PipelineKey, has: &Capabilities) -> Self {
        let layout = &key.vertices;
        Self {
            bindings: vertex_bindings(layout)
                .map(|a| vk::VertexInputBindingDescription {
                    binding: a.binding.into(),
                    stride: a.stride.into(),
                    input_rate: a.input_rate(),
                })
                .collect(),
            divisors: vertex_bindings(layout)
                .filter(|a| a.divisor > 1 && has.vertex_divisor)
                .map(|a| vk::VertexInputBindingDivisorDescriptionEXT {
                    binding: a.binding.into(),
                    divisor: a.divisor,
                })
                .collect(),
            attributes: (layout.iter())
                .map(|a| vk::VertexInputAttributeDescription {
                    location: a.location.into(),
                    binding: a.binding.into(),
                    format: a.format.to_vulkan(),
                    offset: a.offset.into(),
                })
                .collect(),
        }
    }
}

/// `stages` are only those that belong to `parts`. A whole pipeline is for a classic render pass, and
/// a library for dynamic rendering.
pub fn build(
    device: &Device,
    layout: vk::PipelineLayout,
    stages: &[vk::PipelineShaderStageCreateInfo],
    key: &PipelineKey,
    parts: Parts,
) -> Result<vk::Pipeline> {
    let has = device.capabilities();
    let PipelineKey { raster, samples, output, depth_stencil: tests, .. } = key;

    let input = VertexInput::new(key, has);
    let mut divisors = vk::PipelineVertexInputDivisorStateCreateInfoEXT::default()
        .vertex_binding_divisors(&input.divisors);
    let mut vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&input.bindings)
        .vertex_attribute_descriptions(&input.attributes);
    if !input.divisors.is_empty() {
        vertex_input = vertex_input.push_next(&mut divisors);
    }
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(key.assembly.topology.to_vulkan())
        .primitive_restart_enable(key.assembly.restart);
    let tessellation = vk::PipelineTessellationStateCreateInfo::default()
        .patch_control_points(key.assembly.patch_size.max(1).into());

    let mut clip_control = vk::PipelineViewportDepthClipControlCreateInfoEXT::default()
        .negative_one_to_one(raster.depth_negative_one_to_one);
    let mut viewport = vk::PipelineViewportStateCreateInfo::default()
        .viewport_count(raster.viewports.into())
        .scissor_count(raster.viewports.into());
    if has.depth_clip_control {
        viewport = viewport.push_next(&mut clip_control);
    }
    let mut provoking = vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT::default()
        .provoking_vertex_mode(provoking_vertex(raster.provoking_vertex_last));
    let mut lines = vk::PipelineRasterizationLineStateCreateInfoEXT::default()
        .line_rasterization_mode(vk::LineRasterizationModeEXT::from_raw(raster.line_mode as i32))
        .stippled_line_enable(raster.line_stipple)
        .line_stipple_factor(1);
    let mut rasterization = vk::PipelineRasterizationStateCreateInfo::default()
        .polygon_mode(vk::PolygonMode::from_raw(raster.polygon_mode as i32))
        .depth_clamp_enable(raster.depth_clamp)
        .rasterizer_discard_enable(raster.discard)
        .cull_mode(vk::CullModeFlags::from_raw(raster.cull as u32))
        .front_face(vk::FrontFace::from_raw(raster.front_face as i32))
        .depth_bias_enable(raster.depth_bias)
        .line_width(1.0);
    if has.provoking_vertex_last {
        rasterization = rasterization.push_next(&mut provoking);
    }
    if has.has_line_modes() {
        rasterization = rasterization.push_next(&mut lines);
    }

    let sample_mask = [!samples.masked_out, u32::MAX];
    let mut multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::from_raw(1 << samples.count_log2))
        .sample_shading_enable(samples.min_shading != 0)
        .min_sample_shading(f32::from_bits(samples.min_shading))
        .sample_mask(&sample_mask)
        .alpha_to_coverage_enable(samples.alpha_to_coverage)
        .alpha_to_one_enable(samples.alpha_to_one);
    let mut dynamic = dynamic_states(has);
    let mut locations =
        vk::PipelineSampleLocationsStateCreateInfoEXT::default().sample_locations_enable(true);
    if samples.moved {
        multisample = multisample.push_next(&mut locations);
        dynamic.push(Dynamic::SAMPLE_LOCATIONS_EXT);
    }
    if raster.discard {
        dynamic.retain(|state| !FOR_FRAGMENTS.contains(state));
    }
    let depth_stencil = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(tests.depth_test)
        .depth_write_enable(tests.depth_write)
        .depth_compare_op(tests.depth_compare.to_vulkan())
        .depth_bounds_test_enable(tests.depth_bounds.is_some())
        .stencil_test_enable(tests.stencil_test)
        .front(tests.front.to_vulkan())
        .back(tests.back.to_vulkan());
    let targets: [_; MAX_COLOR_TARGETS] =
        std::array::from_fn(|slot| output.blend.get(slot).copied().unwrap_or_default().to_vulkan());
    let mut blend = vk::PipelineColorBlendStateCreateInfo::default()
        .logic_op_enable(output.logic_op.is_some())
        .logic_op(vk::LogicOp::from_raw(output.logic_op.unwrap_or(LogicOp::Copy) as i32))
        .attachments(&targets[..output.colors.len()]);
    if output.subpass.inputs != 0 && has.ordered_target_reads {
        blend.flags =
            vk::PipelineColorBlendStateCreateFlags::RASTERIZATION_ORDER_ATTACHMENT_ACCESS_EXT;
    }
    let colors: Vec<vk::Format> = output.colors.iter().map(|&format| format.into()).collect();
    let packed = output.depth_stencil.into();
    let mut rendering =
        vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&colors);
    if let Some(format) = format_from_vulkan(packed) {
        let when = |present| if present { packed } else { vk::Format::UNDEFINED };
        rendering.depth_attachment_format = when(format.has_depth());
        rendering.stencil_attachment_format = when(format.has_stencil());
    }

    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic);
    let mut library = vk::GraphicsPipelineLibraryCreateInfoEXT::default().flags(parts);
    // A pipeline that always discards may have no fragment stage.
    let is_kept =
        |stage: vk::ShaderStageFlags| !raster.discard || stage != vk::ShaderStageFlags::FRAGMENT;
    let stages = &Vec::from_iter(stages.iter().copied().filter(|info| is_kept(info.stage)));
    let mut info = vk::GraphicsPipelineCreateInfo::default()
        .layout(layout)
        .stages(stages)
        .vertex_input_state(&vertex_input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .rasterization_state(&rasterization)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth_stencil)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic);
    if stages.iter().any(|stage| stage.stage == vk::ShaderStageFlags::TESSELLATION_EVALUATION) {
        info = info.tessellation_state(&tessellation);
    }
    if parts == ALL_PARTS {
        info = info.render_pass(device.render_pass_for(output, 1 << samples.count_log2)?);
    } else {
        let flags = Flags::LIBRARY_KHR | Flags::RETAIN_LINK_TIME_OPTIMIZATION_INFO_EXT;
        info = info.flags(flags).push_next(&mut library).push_next(&mut rendering);
    }
    create(device, info)
}

/// Joins libraries that together have every part: quickly, or else optimising across them.
pub fn link(
    device: &Device,
    layout: vk::PipelineLayout,
    libraries: &[vk::Pipeline],
    optimize: bool,
) -> Result<vk::Pipeline> {
    let mut libraries = vk::PipelineLibraryCreateInfoKHR::default().libraries(libraries);
    let flags = if optimize { Flags::LINK_TIME_OPTIMIZATION_EXT } else { Flags::empty() };
    let info = vk::GraphicsPipelineCreateInfo::default().flags(flags).layout(layout);
    create(device, info.push_next(&mut libraries))
}

fn create(device: &Device, info: vk::GraphicsPipelineCreateInfo) -> Result<vk::Pipeline> {
    device.may_allocate()?;
    // SAFETY: a key holds only state that the device supports, and the caller keeps the modules.
    let made = unsafe {
        device.raw.create_graphics_pipelines(device.pipeline_cache.for_adding(), &[info], None)
    };
    Ok(made.map_err(|(_, error)| error)?[0])
}
