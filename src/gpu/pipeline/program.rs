//! A set of shaders, and its pipelines.

use super::build::{ALL_PARTS, build, link};
use super::key::{InputKey, OutputKey, PipelineKey, RasterKey, SampleKey};
use super::layout::Layout;
use crate::gpu::resource::{Usage, resource};
use crate::gpu::{Device, Error, LineMode, Result};
use crate::shader::generate::Generated;
use arrayvec::ArrayVec;
use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Parts, ShaderStageFlags as Stages};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Debug)]
pub struct Program {
    usage: Usage,
    /// Never zero, and never used again.
    pub(in crate::gpu) id: u64,
    pub(in crate::gpu) layout: &'static Layout,
    pub(in crate::gpu) color_outputs: u8,
    /// Merging its draws would change what it computes.
    pub(in crate::gpu) reads_draw_numbers: bool,
    /// For each binding, the bytes of a uniform block that the shaders can read.
    pub(in crate::gpu) read_bytes: Box<[[u32; 2]]>,
    modules: ArrayVec<(Stages, vk::ShaderModule), 6>,
    pipelines: Mutex<Pipelines>,
    device: &'static Device,
}

resource!(Program);

#[derive(Debug, Default)]
struct Pipelines {
    /// A compute pipeline is under the default key.
    complete: FxHashMap<PipelineKey, vk::Pipeline>,
    /// Each is under a key with only the state of its own part.
    libraries: FxHashMap<(Parts, PipelineKey), vk::Pipeline>,
}

impl Program {
    /// Any thread may call it.
    pub fn new(device: &'static Device, generated: &Generated) -> Result<Arc<Self>> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let mut program = Self {
            usage: Usage::default(),
            id: NEXT_ID.fetch_add(1, Relaxed),
            layout: Layout::of(device, generated)?,
            color_outputs: generated.color_outputs,
            reads_draw_numbers: generated.reads_draw_numbers,
            read_bytes: generated.bindings.iter().map(|binding| binding.read_bytes).collect(),
            modules: ArrayVec::new(),
            pipelines: Mutex::default(),
            device,
        };
        for (stage, spirv) in generated.spirv.iter().enumerate() {
            if let Some(spirv) = spirv {
                device.may_allocate()?;
                let info = vk::ShaderModuleCreateInfo::default().code(spirv);
                // SAFETY: the shader compiler makes valid SPIR-V for this device.
                let module = unsafe { device.raw.create_shader_module(&info, None) }?;
                program.modules.push((Stages::from_raw(1 << stage), module));
            }
        }
        Ok(Arc::new(program))
    }

    /// Does ahead of time what would stall the first draw. It is for link time, on a worker thread.
    /// A failure here is met again, and reported, by the draw.
    pub fn prepare(&self) {
        if self.is_compute() {
            _ = self.pipeline(&PipelineKey::default());
        } else if self.uses_libraries() {
            let key = PipelineKey { raster: self.likeliest_raster(), ..Default::default() };
            let mut pipelines = self.pipelines.lock();
            for part in [Parts::PRE_RASTERIZATION_SHADERS, Parts::FRAGMENT_SHADER] {
                _ = self.library(&mut pipelines, part, &key);
            }
        }
    }

    /// What a GL context asks for until it changes something.
    fn likeliest_raster(&self) -> RasterKey {
        let has = self.device.capabilities();
        if has.dynamic_raster {
            return RasterKey::default();
        }
        RasterKey {
            provoking_vertex_last: has.provoking_vertex_last,
            depth_negative_one_to_one: has.depth_clip_control,
            line_mode: if has.bresenham_lines { LineMode::Bresenham } else { LineMode::Native },
            ..RasterKey::default()
        }
    }

    pub(in crate::gpu) fn is_compute(&self) -> bool {
        matches!(self.modules[..], [(Stages::COMPUTE, _)])
    }

    /// A driver that runs on the CPU compiles machine code at the draw, whatever came before, so
    /// libraries would only add to its work.
    fn uses_libraries(&self) -> bool {
        self.device.capabilities().pipeline_libraries && !self.device.capabilities().runs_on_cpu
    }

    /// The pipeline for a key, and whether it had to be made.
    pub(in crate::gpu) fn pipeline(&self, key: &PipelineKey) -> Result<(vk::Pipeline, bool)> {
        let mut pipelines = self.pipelines.lock();
        if let Some(&pipeline) = pipelines.complete.get(key) {
            return Ok((pipeline, false));
        }
        if self.device.is_lost() {
            return Err(Error::DeviceLost);
        }
        let pipeline = if self.is_compute() {
            self.build_compute()?
        } else if self.uses_libraries() {
            let mut libraries = [vk::Pipeline::null(); 4];
            for (index, library) in libraries.iter_mut().enumerate() {
                *library = self.library(&mut pipelines, Parts::from_raw(1 << index), key)?;
            }
            link(self.device, self.layout.pipeline, &libraries)?
        } else {
            build(self.device, self.layout.pipeline, &self.stages(Stages::ALL), key, ALL_PARTS)?
        };
        pipelines.complete.insert(key.clone(), pipeline);
        Ok((pipeline, true))
    }

    fn library(
        &self,
        pipelines: &mut Pipelines,
        part: Parts,
        key: &PipelineKey,
    ) -> Result<vk::Pipeline> {
        let (mut input, mut raster, mut samples, mut output) =
            (InputKey::default(), RasterKey::default(), SampleKey::default(), OutputKey::default());
        let mut stages = Stages::empty();
        match part {
            Parts::VERTEX_INPUT_INTERFACE => input = key.input.clone(),
            Parts::PRE_RASTERIZATION_SHADERS => (raster, stages) = (key.raster, !Stages::FRAGMENT),
            Parts::FRAGMENT_SHADER => (samples, stages) = (key.samples, Stages::FRAGMENT),
            _ => (samples, output) = (key.samples, key.output.clone()),
        }
        let key = (part, PipelineKey { input, raster, samples, output });
        if let Some(&library) = pipelines.libraries.get(&key) {
            return Ok(library);
        }
        let library = build(self.device, self.layout.pipeline, &self.stages(stages), &key.1, part)?;
        Ok(*pipelines.libraries.entry(key).or_insert(library))
    }

    fn stages(&self, wanted: Stages) -> Vec<vk::PipelineShaderStageCreateInfo<'static>> {
        let modules = self.modules.iter().filter(|(stage, _)| wanted.contains(*stage));
        let describe = |&(stage, module)| {
            vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main")
        };
        modules.map(describe).collect()
    }

    fn build_compute(&self) -> Result<vk::Pipeline> {
        let device = self.device;
        let info = vk::ComputePipelineCreateInfo::default()
            .stage(self.stages(Stages::COMPUTE)[0])
            .layout(self.layout.pipeline);
        device.may_allocate()?;
        // SAFETY: the module and the layout were made for each other.
        let made = unsafe {
            device.raw.create_compute_pipelines(device.pipeline_cache.for_adding(), &[info], None)
        };
        Ok(made.map_err(|(_, error)| error)?[0])
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let Pipelines { complete, libraries } = self.pipelines.get_mut();
        // SAFETY: no batch holds the program any more.
        unsafe {
            for &pipeline in complete.values().chain(libraries.values()) {
                self.device.raw.destroy_pipeline(pipeline, None);
            }
            for &(_, module) in &self.modules {
                self.device.raw.destroy_shader_module(module, None);
            }
        }
    }
}
