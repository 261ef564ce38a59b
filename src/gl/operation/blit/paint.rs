//! Our own draws, which fill a rectangle with a constant or from an image.

use std::sync::{Arc, LazyLock};

use bytemuck::{Pod, Zeroable};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::Blitter;
use crate::format::{Aspect, Numeric};
use crate::gl::state::program::{Executable, generate_cached, shader_target};
use crate::gl::state::surface::{Mapping, Surface};
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu::{self, ColorBits, Filter, ImageKind};
use crate::shader::Stage;
use crate::shader::generate::{Binding, Source, VariantKey};

/// An image to fill a rectangle from.
#[derive(Clone, Copy)]
pub struct Sampling<'a> {
    pub surface: &'a Surface,
    /// Colour goes to the colour outputs, depth to depth, and stencil decides what is discarded.
    pub aspect: Aspect,
    pub mapping: Mapping,
    pub filter: Filter,
}

/// What the fragments of a rectangle hold.
#[derive(Clone)]
pub struct Paint<'a> {
    pub sampling: Option<Sampling<'a>>,
    /// How many colour targets are written, and their type.
    pub outputs: u8,
    pub numeric: Numeric,
    /// The colour, unless it is sampled.
    pub constant: ColorBits,
    /// Multiplies sampled colours that are not integers.
    pub scale: f32,
    /// The depth, unless it is sampled.
    pub depth: f32,
    /// Fragments whose sampled stencil lacks this bit are discarded.
    pub stencil_bit: u8,
    /// The comparison and its reference.
    pub alpha_test: Option<(gpu::CompareOp, f32)>,
}

impl Default for Paint<'_> {
    fn default() -> Self {
        Self {
            sampling: None,
            outputs: 0,
            numeric: Numeric::Float,
            constant: ColorBits::default(),
            scale: 1.0,
            depth: 0.0,
            stencil_bit: 0,
            alpha_test: None,
        }
    }
}

/// The rectangle, and the per-fragment operations that it goes through.
#[derive(Clone, Copy, Default)]
pub struct Cover {
    pub area: gpu::Rect,
    pub blend: gpu::BlendState,
    pub depth_stencil: gpu::DepthStencilState,
}

impl Cover {
    /// Replaces the colour channels of `mask`, and touches nothing else.
    pub fn color(area: gpu::Rect, mask: u8) -> Self {
        let mut cover = Self { area, ..Self::default() };
        cover.blend.targets.iter_mut().for_each(|target| target.write_mask = mask);
        cover
    }

    pub fn depth(area: gpu::Rect) -> Self {
        let depth_stencil =
            gpu::DepthStencilState { depth_test: true, depth_write: true, ..Default::default() };
        Self { depth_stencil, ..Self::color(area, 0) }
    }

    /// Replaces the stencil bits of `write_mask` with those of `reference`.
    pub fn stencil(area: gpu::Rect, reference: u8, write_mask: u8) -> Self {
        let face = gpu::StencilFace {
            pass: gpu::StencilOp::Replace,
            reference,
            write_mask,
            ..Default::default()
        };
        let depth_stencil = gpu::DepthStencilState {
            stencil_test: true,
            front: face,
            back: face,
            ..Default::default()
        };
        Self { depth_stencil, ..Self::color(area, 0) }
    }
}

/// The uniform block of `rectangle.frag`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Parameters {
    origin: [f32; 2],
    start: [f32; 2],
    pitch: [f32; 2],
    slice: f32,
    stencil_bit: u32,
    scale: [f32; 4],
    constant: [u32; 4],
    samples: u32,
    alpha_comparison: u32,
    alpha_reference: f32,
    padding: u32,
}

/// The values of the macros that `rectangle.frag` reads.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ShaderKey {
    source: &'static str,
    dimensions: &'static str,
    texel_prefix: &'static str,
    color_prefix: &'static str,
    outputs: u8,
    writes: &'static str,
    alpha_test: bool,
}

fn type_prefix(numeric: Numeric) -> &'static str {
    match numeric {
        Numeric::Uint => "u",
        Numeric::Sint => "i",
        _ => "",
    }
}

impl ShaderKey {
    fn new(paint: &Paint, per_sample: bool) -> Self {
        let mut key = Self {
            source: "NO_SOURCE",
            dimensions: "",
            texel_prefix: "",
            color_prefix: type_prefix(paint.numeric),
            outputs: paint.outputs,
            writes: "TO_COLOR",
            alpha_test: paint.alpha_test.is_some(),
        };
        if let Some(Sampling { surface, aspect, .. }) = paint.sampling {
            (key.writes, key.texel_prefix) = match aspect {
                Aspect::Color => ("TO_COLOR", type_prefix(surface.format.numeric())),
                Aspect::Depth => ("TO_DEPTH", ""),
                Aspect::Stencil => ("TO_STENCIL_BIT", "u"),
            };
            let averaged = aspect == Aspect::Color && key.texel_prefix.is_empty();
            (key.source, key.dimensions) = match surface.image.description().kind {
                ImageKind::D1 => ("IMAGE_1D", "1D"),
                ImageKind::D3 => ("IMAGE_3D", "3D"),
                _ if surface.samples() == 0 => ("IMAGE_2D", "2D"),
                _ if per_sample => ("SAME_SAMPLE", "2DMS"),
                _ if averaged => ("MEAN_OF_SAMPLES", "2DMS"),
                _ => ("FIRST_SAMPLE", "2DMS"),
            };
        }
        key
    }

    fn fragment_shader(&self) -> String {
        let Self { source, dimensions, texel_prefix, color_prefix, outputs, writes, alpha_test } =
            self;
        format!(
            "#version 450\n#define SOURCE {source}\n#define SAMPLER {texel_prefix}sampler{dimensions}\n\
             #define TEXEL {texel_prefix}vec4\n#define COLOR {color_prefix}vec4\n\
             #define COLOR_COUNT {outputs}\n#define WRITES {writes}\n#define ALPHA_TEST {}\n{}",
            u8::from(*alpha_test),
            include_str!("../../../../shaders/meta/rectangle.frag"),
        )
    }
}

struct MetaProgram {
    program: Arc<gpu::Program>,
    bindings: Vec<Binding>,
}

/// By the address of the device, and the key.
type Programs = FxHashMap<(usize, ShaderKey), Arc<MetaProgram>>;

static PROGRAMS: LazyLock<Mutex<Programs>> = LazyLock::new(Mutex::default);

impl Parameters {
    fn new(paint: &Paint, area: gpu::Rect) -> Self {
        let mut parameters = Self {
            stencil_bit: paint.stencil_bit.into(),
            scale: [paint.scale; 4],
            constant: paint.constant.0,
            ..Self::zeroed()
        };
        if let Some((comparison, reference)) = paint.alpha_test {
            (parameters.alpha_comparison, parameters.alpha_reference) =
                (comparison as u32, reference.clamp(0.0, 1.0));
        }
        if let Some(Sampling { surface, mapping, .. }) = paint.sampling {
            let [width, height, depth] = surface.image.description().level_size(surface.level);
            // Multisampled images are fetched by texel, and others sampled by fraction.
            let unit =
                if surface.samples() == 0 { [width, height].map(f64::from) } else { [1.0; 2] };
            let in_units = |point: [f64; 2]| [0, 1].map(|axis| (point[axis] / unit[axis]) as f32);
            parameters.origin = [area.x as f32, area.y as f32];
            parameters.start = in_units(mapping.source_of([area.x.into(), area.y.into()]));
            parameters.pitch = in_units(mapping.pitch);
            parameters.slice = (surface.first_layer as f32 + 0.5) / depth as f32;
            parameters.samples = surface.samples();
        }
        parameters
    }
}

fn meta_program(setup: &Setup, key: ShaderKey) -> GlResult<Arc<MetaProgram>> {
    let key = (std::ptr::from_ref(setup.device).addr(), key);
    let mut programs = PROGRAMS.lock();
    if let Some(program) = programs.get(&key) {
        return Ok(program.clone());
    }
    let vertex = concat!("#version 450\n", include_str!("../../../../shaders/meta/cover.vert"));
    let executable = Executable::internal(&[
        (Stage::Vertex, vertex),
        (Stage::Fragment, &key.1.fragment_shader()),
    ])?;
    let mut stages = [None; 6];
    stages[Stage::Vertex as usize] = Some(&*executable);
    stages[Stage::Fragment as usize] = Some(&*executable);
    let variant =
        VariantKey { zero_to_one_depth: true, multisample: true, ..VariantKey::default() };
    let generated = generate_cached(stages, &variant, &shader_target(setup.device))?;
    let program = Arc::new(MetaProgram {
        program: gpu::Program::new(setup.device, &generated)?,
        bindings: generated.bindings.clone(),
    });
    programs.insert(key, program.clone());
    Ok(program)
}

impl Blitter<'_> {
    /// Draws a rectangle that queries do not count.
    pub fn paint(
        &mut self,
        targets: &gpu::RenderTargets,
        cover: &Cover,
        paint: &Paint,
    ) -> GlResult {
        self.recorder.set_render_targets(targets);
        self.recorder.set_multisample(&gpu::MultisampleState::default());
        self.recorder.set_depth_stencil(&cover.depth_stencil);
        self.recorder.set_blend(&cover.blend);
        self.recorder.set_internal(true);
        let per_sample = targets.samples > 1 && self.setup.capabilities().sample_shading;
        let drawn = self.paint_with_current_operations(cover.area, paint, per_sample);
        self.recorder.set_internal(false);
        drawn
    }

    /// Draws a rectangle with the targets and per-fragment operations that the recorder has. The
    /// program's next draw sends all its state again.
    pub fn paint_with_current_operations(
        &mut self,

        area: gpu::Rect,
        paint: &Paint,
        per_sample: bool,
    ) -> GlResult {
        *self.dirty = Dirty::all();
        let meta = meta_program(self.setup, ShaderKey::new(paint, per_sample))?;
        let recorder = &mut *self.recorder;

        recorder.set_program(&meta.program);
        for (index, binding) in meta.bindings.iter().enumerate() {
            match (binding.source, paint.sampling) {
                (Source::Sampler(_), Some(Sampling { surface, aspect, filter, .. })) => {
                    let filters = self
                        .setup
                        .device
                        .format_support(surface.format)
                        .features
                        .contains(gpu::FormatFeatures::LINEAR_FILTER);
                    let filter = if filters { filter } else { Filter::Nearest };
                    let sampler = self.setup.device.sampler(&gpu::SamplerDescription {
                        mag_filter: filter,
                        min_filter: filter,
                        address: [gpu::AddressMode::ClampToEdge; 3],
                        ..Default::default()
                    })?;
                    recorder.set_texture(index, Some((&surface.sampled_view(aspect)?, &sampler)));
                }
                (Source::Emulation, _) => {
                    let emulation = crate::shader::generate::Emulation::default();
                    recorder.set_uniform_data(index, bytemuck::bytes_of(&emulation))?;
                }
                _ => recorder
                    .set_uniform_data(index, bytemuck::bytes_of(&Parameters::new(paint, area)))?,
            }
        }
        // The edges are the triangles' own, as some drivers misplace a scissor among samples.
        let viewport = gpu::Viewport {
            x: area.x as f32,
            y: area.y as f32,
            width: area.width as f32,
            height: area.height as f32,
            min_depth: paint.depth,
            max_depth: 1.0,
        };
        recorder.set_viewports(&[viewport], &[gpu::Rect::EVERYTHING]);
        recorder.set_input_assembly(gpu::InputAssembly {
            topology: gpu::Topology::TriangleStrip,
            ..Default::default()
        });
        recorder.set_vertex_layout(&[]);
        recorder.set_raster(&gpu::RasterState::default());
        recorder.set_feedback(None);
        Ok(recorder.draw(gpu::Draw::new(0, 4))?)
    }
}
