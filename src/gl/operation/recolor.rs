//! Makes an image's colours from single channels of others: YUV to RGB, and gamma.
//!
//! It needs only a recorder, whose state it replaces, so the window system can use it with no context.

use std::sync::Arc;

use parking_lot::Mutex;

use crate::format::Aspect;
use crate::gl::GlResult;
use crate::gl::state::program::{Executable, generate_cached, shader_target};
use crate::gl::state::surface::Surface;
use crate::gpu::{self, Filter, Swizzle};
use crate::shader::Stage;
use crate::shader::generate::{Binding, Emulation, Source, VariantKey};

/// One channel of a plain 2D image.
#[derive(Clone, Debug)]
pub struct Component {
    pub image: Arc<gpu::Image>,
    pub channel: Swizzle,
    /// How many pixels of the result each texel covers, across and down.
    pub covers: [u32; 2],
    /// Where a texel's centre lies among those pixels: 0 on the first one's, and 0.5 in their middle.
    pub siting: [f32; 2],
}

#[derive(Clone, Debug)]
pub struct Recoloring {
    pub components: [Component; 3],
    /// Each makes one of red, green and blue from the components and a one.
    pub rows: [[f32; 4]; 3],
    /// The colours are then raised to this power.
    pub exponent: f32,
    /// What of the first component's image becomes alpha.
    pub alpha: Swizzle,
}

type Program = (Arc<gpu::Program>, Vec<Binding>);

fn program(device: &'static gpu::Device) -> GlResult<Program> {
    static PROGRAMS: Mutex<Vec<(&gpu::Device, Program)>> = Mutex::new(Vec::new());
    let mut programs = PROGRAMS.lock();
    if let Some((_, program)) = programs.iter().find(|(known, _)| std::ptr::eq(*known, device)) {
        return Ok(program.clone());
    }
    let executable = Executable::internal(&[
        (
            Stage::Vertex,
            concat!("#version 450\n", include_str!("../../../shaders/meta/cover.vert")),
        ),
        (
            Stage::Fragment,
            concat!("#version 450\n", include_str!("../../../shaders/meta/recolor.frag")),
        ),
    ])?;
    let mut stages = [None; 6];
    stages[Stage::Vertex as usize] = Some(&*executable);
    stages[Stage::Fragment as usize] = Some(&*executable);
    let variant = VariantKey { zero_to_one_depth: true, ..VariantKey::default() };
    let generated = generate_cached(stages, &variant, &shader_target(device))?;
    let program = (gpu::Program::new(device, &generated)?, generated.bindings.clone());
    programs.push((device, program.clone()));
    Ok(program)
}

impl Component {
    /// The scale and the offset that turn a fragment's position into texture coordinates.
    fn place(&self) -> [f32; 4] {
        let size = self.image.description().size;
        let scale = [0, 1].map(|axis| 1.0 / (size[axis] * self.covers[axis]) as f32);
        let shift = [0, 1].map(|axis| (0.5 - self.siting[axis]) * (self.covers[axis] - 1) as f32);
        [scale[0], scale[1], shift[0] * scale[0], shift[1] * scale[1]]
    }

    fn bind(&self, recorder: &mut gpu::Recorder, index: usize, alpha: Swizzle) -> GlResult {
        let (device, format) = (recorder.device(), self.image.description().format);
        let can_filter =
            device.format_support(format).features.contains(gpu::FormatFeatures::LINEAR_FILTER);
        let filter =
            if can_filter && self.covers != [1, 1] { Filter::Linear } else { Filter::Nearest };
        let sampler = device.sampler(&gpu::SamplerDescription {
            mag_filter: filter,
            min_filter: filter,
            address: [gpu::AddressMode::ClampToEdge; 3],
            ..Default::default()
        })?;
        let view = self.image.view(&gpu::ViewDescription {
            kind: gpu::ViewKind::D2,
            format,
            aspects: crate::gl::state::surface::aspects_of(Aspect::Color),
            base_level: 0,
            levels: 1,
            base_layer: 0,
            layers: 1,
            swizzle: [self.channel, Swizzle::Zero, Swizzle::Zero, alpha],
        })?;
        recorder.set_texture(index, Some((&view, &sampler)));
        Ok(())
    }
}

impl Recoloring {
    /// Brightens a single-sampled image by a gamma above 1, or darkens it.
    pub fn gamma(image: &Arc<gpu::Image>, gamma: f32) -> Self {
        let component =
            |channel| Component { image: image.clone(), channel, covers: [1; 2], siting: [0.5; 2] };
        Self {
            components: [Swizzle::Red, Swizzle::Green, Swizzle::Blue].map(component),
            rows: [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]],
            exponent: gamma.recip(),
            alpha: Swizzle::Alpha,
        }
    }

    /// Fills all of `destination`.
    pub fn draw(&self, recorder: &mut gpu::Recorder, destination: &Surface) -> GlResult {
        let (program, bindings) = program(recorder.device())?;
        let places = self.components.each_ref().map(Component::place);
        let parameters = [&places[..], &self.rows, &[[self.exponent; 4]]].concat();
        recorder.set_program(&program);
        for (index, binding) in bindings.iter().enumerate() {
            match binding.source {
                Source::Sampler(which) => {
                    self.components[which as usize].bind(recorder, index, self.alpha)?
                }
                Source::Emulation => {
                    recorder.set_uniform_data(index, bytemuck::bytes_of(&Emulation::default()))?
                }
                _ => recorder.set_uniform_data(index, bytemuck::cast_slice(&parameters))?,
            }
        }
        let [width, height] = destination.size().map(|side| side as f32);
        let viewport =
            gpu::Viewport { x: 0.0, y: 0.0, width, height, min_depth: 0.0, max_depth: 1.0 };
        let mut blend = gpu::BlendState::default();
        blend.targets[0].write_mask = 0xF;
        recorder.set_render_targets(&destination.as_targets()?);
        recorder.set_viewports(&[viewport], &[gpu::Rect::EVERYTHING]);
        recorder.set_blend(&blend);
        recorder.set_multisample(&Default::default());
        recorder.set_depth_stencil(&Default::default());
        recorder.set_raster(&Default::default());
        recorder.set_input_assembly(gpu::InputAssembly {
            topology: gpu::Topology::TriangleStrip,
            ..Default::default()
        });
        recorder.set_vertex_layout(&[]);
        recorder.set_feedback(None);
        recorder.set_internal(true);
        let drawn = recorder.draw(gpu::Draw::new(0, 4));
        recorder.set_internal(false);
        Ok(drawn?)
    }
}
