//! A set of shaders, and its pipelines.

use super::build::{ALL_PARTS, build, link};
use super::key::{PipelineKey, RasterKey};
use super::layout::Layout;
use crate::config::cache::store;
use crate::gpu::plan::table::{Hint, resource};
use crate::gpu::{Device, Error, LineMode, Result};
use crate::shader::generate::{Binding, Descriptor, Generated, Source};
use arrayvec::ArrayVec;
use ash::vk::{self, GraphicsPipelineLibraryFlagsEXT as Parts, ShaderStageFlags as Stages};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use vk::PipelineRobustnessBufferBehaviorEXT as Checks;

const LISTS: &str = "pipeline keys";
const MOST_LISTED: usize = 32;

/// Checked reads keep many GPUs from holding uniforms in registers.
const UNCHECKED_UNIFORMS: &vk::PipelineRobustnessCreateInfoEXT =
    &vk::PipelineRobustnessCreateInfoEXT {
        s_type: vk::StructureType::PIPELINE_ROBUSTNESS_CREATE_INFO_EXT,
        p_next: std::ptr::null(),
        storage_buffers: Checks::DEVICE_DEFAULT,
        uniform_buffers: Checks::DISABLED,
        vertex_inputs: Checks::DEVICE_DEFAULT,
        images: vk::PipelineRobustnessImageBehaviorEXT::DEVICE_DEFAULT,
        _marker: std::marker::PhantomData,
    };

/// The stages that read uniforms from a buffer whose size the application chose. Our own blocks are
/// always bound whole, and shaders clamp their indices into them.
fn stages_with_foreign_uniforms(bindings: &[Binding]) -> Stages {
    let is_foreign = |binding: &&Binding| {
        matches!(binding.source, Source::UniformBlock(_))
            || binding.descriptor == Descriptor::UniformTexelBuffer
    };
    let mask =
        bindings.iter().filter(is_foreign).fold(0, |mask, binding| mask | binding.visibility);
    Stages::from_raw(mask.into())
}

#[derive(Debug)]
pub struct Program {
    hint: Hint,
    /// Never zero, and never used again.
    pub(in crate::gpu) id: u64,
    pub(in crate::gpu) layout: &'static Layout,
    pub(in crate::gpu) color_outputs: u8,
    /// Merging its draws would change what it computes.
    pub(in crate::gpu) reads_draw_numbers: bool,
    /// A mask of the colour targets that it reads as subpass inputs.
    pub(in crate::gpu) inputs: u8,
    /// For each binding, the bytes of a uniform block that the shaders can read.
    pub(in crate::gpu) read_bytes: Box<[[u32; 2]]>,
    modules: ArrayVec<(Stages, vk::ShaderModule), 6>,
    /// The stages whose reads of uniform buffers need no robust access.
    unchecked: Stages,
    pipelines: Mutex<Pipelines>,
    /// The key under which the disk cache lists the pipelines that draws have needed.
    listed_as: OnceLock<Vec<u8>>,
    device: &'static Device,
}

resource!(Program, ());

#[derive(Debug, Default)]
struct Pipelines {
    /// A compute pipeline is under the default key.
    complete: FxHashMap<PipelineKey, Complete>,
    /// Each is under a key with only the state of its own part.
    libraries: FxHashMap<(Parts, PipelineKey), vk::Pipeline>,
}

#[derive(Debug)]
struct Complete {
    first: vk::Pipeline,
    /// What `first` was linked from, until an optimised pipeline has been tried.
    libraries: Option<[vk::Pipeline; 4]>,
    is_requested: bool,
    optimized: Option<vk::Pipeline>,
}

pub struct Found {
    pub handle: vk::Pipeline,
    /// It had to be made.
    pub is_new: bool,
    /// Asking again later may bring a faster one.
    pub is_provisional: bool,
}

impl Program {
    /// Any thread may call it.
    pub fn new(device: &'static Device, generated: &Generated) -> Result<Arc<Self>> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let layout = Layout::of(device, generated)?;
        let read_targets = layout.entries.iter().filter_map(|entry| entry.target);
        let mut unchecked = Stages::empty();
        if device.capabilities().pipeline_robustness {
            unchecked = !stages_with_foreign_uniforms(&generated.bindings);
        }
        let mut program = Self {
            hint: Hint::default(),
            id: NEXT_ID.fetch_add(1, Relaxed),
            layout,
            inputs: read_targets.fold(0, |mask, slot| mask | 1 << slot),
            color_outputs: generated.color_outputs,
            reads_draw_numbers: generated.reads_draw_numbers,
            read_bytes: generated.bindings.iter().map(|binding| binding.read_bytes).collect(),
            modules: ArrayVec::new(),
            unchecked,
            pipelines: Mutex::default(),
            listed_as: OnceLock::new(),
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
    /// A failure here is met again, and reported, by the draw. `digest` stands for the shaders in any run.
    pub fn prepare(self: &Arc<Self>, digest: u128) {
        if self.is_compute() {
            _ = self.pipeline(&PipelineKey::default());
        } else if self.device.capabilities().pipeline_libraries && self.inputs == 0 {
            let key = PipelineKey { raster: self.likeliest_raster(), ..Default::default() };
            let mut pipelines = self.pipelines.lock();
            for part in [Parts::PRE_RASTERIZATION_SHADERS, Parts::FRAGMENT_SHADER] {
                _ = self.library(&mut pipelines, part, &key);
            }
        } else if let Some(store) = store() {
            let name = self.device.cache_key_of(digest);
            let listed = store
                .get(LISTS, &name)
                .and_then(|bytes| postcard::from_bytes::<Vec<PipelineKey>>(&bytes).ok());
            listed.iter().flatten().for_each(|key| _ = self.pipeline(key));
            _ = self.listed_as.set(name);
        }
    }

    /// Lets the next run build these pipelines before its first draw.
    fn list(&self, pipelines: &Pipelines) {
        let keys: Vec<_> = pipelines.complete.keys().collect();
        if let (Some(name), Some(store), ..=MOST_LISTED) =
            (self.listed_as.get(), store(), keys.len())
            && let Ok(bytes) = postcard::to_stdvec(&keys)
        {
            store.put(LISTS, name, &bytes);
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

    /// The pipeline for a key. A fast-linked one that is asked for a second time, and so lasts
    /// beyond one batch, gets an optimised successor.
    pub(in crate::gpu) fn pipeline(self: &Arc<Self>, key: &PipelineKey) -> Result<Found> {
        let mut pipelines = self.pipelines.lock();
        if let Some(complete) = pipelines.complete.get_mut(key) {
            let handle = complete.optimized.unwrap_or(complete.first);
            let is_provisional = complete.libraries.is_some();
            if is_provisional && !std::mem::replace(&mut complete.is_requested, true) {
                drop(pipelines);
                self.device.optimize(self, key);
            }
            return Ok(Found { handle, is_new: false, is_provisional });
        }
        if self.device.is_lost() {
            return Err(Error::DeviceLost);
        }
        let mut libraries = None;
        let first = if self.is_compute() {
            self.build_compute()?
        } else if self.device.capabilities().pipeline_libraries && key.output.subpass.is_plain() {
            let libraries = libraries.insert([vk::Pipeline::null(); 4]);
            for (index, library) in libraries.iter_mut().enumerate() {
                *library = self.library(&mut pipelines, Parts::from_raw(1 << index), key)?;
            }
            link(self.device, self.layout.pipeline, libraries, false)?
        } else {
            build(self.device, self.layout.pipeline, &self.stages(Stages::ALL), key, ALL_PARTS)?
        };
        let complete = Complete { first, libraries, is_requested: false, optimized: None };
        pipelines.complete.insert(key.clone(), complete);
        if self.listed_as.get().is_some() {
            self.list(&pipelines);
        }
        Ok(Found { handle: first, is_new: true, is_provisional: libraries.is_some() })
    }

    /// Takes as long as the driver's compiler does. If it fails, the fast-linked pipeline stays.
    pub(super) fn optimize(&self, key: &PipelineKey) {
        let libraries = self.pipelines.lock().complete.get(key).and_then(|found| found.libraries);
        let Some(libraries) = libraries else { return };
        let optimized = link(self.device, self.layout.pipeline, &libraries, true).ok();
        if let Some(complete) = self.pipelines.lock().complete.get_mut(key) {
            (complete.optimized, complete.libraries) = (optimized, None);
        }
    }

    fn library(
        &self,
        pipelines: &mut Pipelines,
        part: Parts,
        key: &PipelineKey,
    ) -> Result<vk::Pipeline> {
        let (mut own, mut stages) = (PipelineKey::default(), Stages::empty());
        match part {
            Parts::VERTEX_INPUT_INTERFACE => {
                (own.assembly, own.vertices) = (key.assembly, key.vertices.clone())
            }
            Parts::PRE_RASTERIZATION_SHADERS => {
                (own.raster, own.assembly.patch_size) = (key.raster, key.assembly.patch_size);
                stages = !Stages::FRAGMENT;
            }
            Parts::FRAGMENT_SHADER => (own.samples, stages) = (key.samples, Stages::FRAGMENT),
            _ => (own.samples, own.output) = (key.samples, key.output.clone()),
        }
        let key = (part, own);
        if let Some(&library) = pipelines.libraries.get(&key) {
            return Ok(library);
        }
        let library = build(self.device, self.layout.pipeline, &self.stages(stages), &key.1, part)?;
        Ok(*pipelines.libraries.entry(key).or_insert(library))
    }

    fn stages(&self, wanted: Stages) -> Vec<vk::PipelineShaderStageCreateInfo<'static>> {
        let modules = self.modules.iter().filter(|(stage, _)| wanted.contains(*stage));
        let describe = |&(stage, module)| {
            let mut info = vk::PipelineShaderStageCreateInfo::default();
            if self.unchecked.contains(stage) {
                info.p_next = std::ptr::from_ref(UNCHECKED_UNIFORMS).cast();
            }
            info.stage(stage).module(module).name(c"main")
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
            let complete = complete.values().flat_map(|both| [Some(both.first), both.optimized]);
            for pipeline in complete.flatten().chain(libraries.values().copied()) {
                self.device.raw.destroy_pipeline(pipeline, None);
            }
            for &(_, module) in &self.modules {
                self.device.raw.destroy_shader_module(module, None);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_stages_that_read_the_applications_buffers_keep_their_checks() {
        let binding = |descriptor, source, visibility| Binding {
            descriptor,
            source,
            stage: crate::shader::Stage::Vertex,
            visibility,
            written: false,
            fetched: false,
            as_bits: false,
            as_volume: false,
            read_bytes: [0; 2],
        };
        let bindings = [
            binding(Descriptor::UniformBuffer, Source::DefaultBlock, 0b11111),
            binding(Descriptor::CombinedImageSampler, Source::Sampler(0), 0b10000),
            binding(Descriptor::UniformBuffer, Source::UniformBlock(0), 0b00001),
            binding(Descriptor::UniformTexelBuffer, Source::Sampler(1), 0b01000),
        ];
        assert_eq!(stages_with_foreign_uniforms(&bindings), Stages::VERTEX | Stages::GEOMETRY);
    }
}
