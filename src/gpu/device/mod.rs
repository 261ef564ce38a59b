//! A Vulkan device. It is opened once in a process and never destroyed, so resources refer to it freely.

pub mod capabilities;
pub mod exit;
mod faults;
mod features;
pub mod formats;
pub mod instance;
mod limits;
mod mask;
pub mod memory;
pub mod pool;
mod process;
pub mod queue;
pub mod quirks;
mod slab;
pub mod sparse;

use crate::config::settings;
use crate::gpu::encode::RenderPasses;
use crate::gpu::pipeline::cache::PipelineCache;
use crate::gpu::pipeline::layout::Layouts;
use crate::gpu::pipeline::optimizer::Optimizer;
use crate::gpu::resource::buffer::FirstContents;
use crate::gpu::resource::dummy::Dummies;
use crate::gpu::resource::query::QuerySlots;
use crate::gpu::resource::sampler::Samplers;
use ash::{ext, khr, vk};
use capabilities::Capabilities;
use formats::Formats;
use instance::{Adapter, DeviceInfo, Instance};
use parking_lot::Mutex;
use process::Process;
use std::ffi::{CStr, CString, c_void};

pub struct Device {
    pub(super) instance: &'static Instance,
    pub(super) adapter: Adapter,
    pub(super) raw: ash::Device,
    pub(super) extensions: Extensions,
    pub(super) tuning: Tuning,
    pub(super) queue: queue::Queue,
    pub(super) pipeline_cache: PipelineCache,
    pub(super) optimizer: Optimizer,
    pub(super) render_passes: RenderPasses,
    pub(super) first_contents: Mutex<FirstContents>,
    pub(super) loaders: crate::gpu::recorder::implicit::Loaders,
    pub(super) layouts: Layouts,
    pub(super) samplers: Samplers,
    pub(super) dummies: Dummies,
    pub(super) query_slots: QuerySlots,
    pub(super) pool: pool::Pool,
    /// How many there are.
    pub(super) recorders: std::sync::atomic::AtomicUsize,
    memory: memory::Allocator,
    capabilities: Capabilities,
    formats: Formats,
    process: u32,
}

/// The commands of extensions. Each may be called only if its capability is present.
pub struct Extensions {
    pub swapchain: khr::swapchain::Device,
    pub push: khr::push_descriptor::Device,
    pub indirect_count: khr::draw_indirect_count::Device,
    pub dynamic2: ext::extended_dynamic_state2::Device,
    pub dynamic3: ext::extended_dynamic_state3::Device,
    pub vertex_input: ext::vertex_input_dynamic_state::Device,
    pub feedback: ext::transform_feedback::Device,
    pub multi_draw: ext::multi_draw::Device,
    pub lines: ext::line_rasterization::Device,
    pub conditional: ext::conditional_rendering::Device,
    pub locations: ext::sample_locations::Device,
    pub debug: Option<ext::debug_utils::Device>,
}

/// Properties and settings that only this layer cares about.
pub struct Tuning {
    pub push_descriptors: usize,
    /// How many neighbouring draws may go out together.
    pub merged_draws: usize,
    pub reorder_uploads: bool,
    /// All the draws of a pass must agree on the provoking vertex.
    pub provoking_vertex_per_pass: bool,
    /// Contents that are no longer needed are overwritten, as a tiled GPU may do.
    pub poisons: bool,
}

impl Device {
    /// Opens the device that the settings choose, once. The error has been logged.
    pub fn get() -> Result<&'static Self, &'static str> {
        Self::at(Self::default_index()?)
    }

    /// The place in [`list`](Self::list) of the device that the settings choose. The error has been logged.
    pub fn default_index() -> Result<usize, &'static str> {
        let process = Process::current();
        let choose = || Instance::get()?.choose();
        let chosen = process
            .chosen
            .get_or_init(|| choose().inspect_err(|message| crate::log::error!("{message}")));
        chosen.as_ref().copied().map_err(String::as_str)
    }

    /// Opens a device of [`list`](Self::list), once. The error has been logged.
    pub fn at(index: usize) -> Result<&'static Self, &'static str> {
        let slot =
            Process::current().devices.get(index).ok_or("there are too many Vulkan devices")?;
        let open = || {
            Self::open(index).map(Box::new).inspect_err(|message| crate::log::error!("{message}"))
        };
        slot.get_or_init(open).as_deref().map_err(String::as_str)
    }

    pub fn list() -> Result<Vec<DeviceInfo>, String> {
        Ok(Instance::get()?.adapters().into_iter().map(|adapter| adapter.info).collect())
    }

    fn open(index: usize) -> Result<Self, String> {
        let instance = Instance::get()?;
        let adapter =
            instance.adapters().into_iter().nth(index).ok_or("the Vulkan device is gone")?;
        if let Some(reason) = &adapter.info.unusable {
            return Err(format!(
                "the Vulkan device {} cannot be used: {reason}",
                adapter.info.name
            ));
        }
        let refused =
            |error| format!("cannot open the Vulkan device {}: {error}", adapter.info.name);
        let mask = mask::Mask::new(&settings().mask_vulkan);
        let properties = limits::Properties::read(instance, &adapter);
        let mut request = features::Request::new(instance, &adapter, &properties, &mask);
        let raw =
            load_commands(instance, request.open(instance).map_err(refused)?, adapter.version);
        let mut capabilities = request.capabilities;
        let formats = Formats::read(instance, &adapter, &capabilities, &mask);
        formats.fill_in(&mut capabilities, &mask);
        for name in mask.unknown_names() {
            crate::log::error!(
                "cannot mask \"{name}\": it is no feature, extension or format in use"
            );
        }
        crate::log::info!(
            "using the Vulkan device {} ({})",
            adapter.info.name,
            adapter.info.driver
        );
        exit::watch_process();
        Ok(Self {
            instance,
            extensions: Extensions::load(instance, &raw),
            tuning: Tuning::new(&capabilities, &properties),
            queue: queue::Queue::new(&raw, adapter.family),
            pipeline_cache: PipelineCache::new(&raw, &adapter),
            optimizer: Optimizer::default(),
            render_passes: RenderPasses::default(),
            first_contents: Mutex::default(),
            loaders: Default::default(),
            layouts: Layouts::default(),
            samplers: Samplers::default(),
            dummies: Dummies::default(),
            recorders: 0.into(),
            query_slots: QuerySlots::default(),
            pool: pool::Pool::default(),
            memory: memory::Allocator::new(instance, &adapter, &raw).map_err(refused)?,
            capabilities,
            formats,
            process: std::process::id(),
            adapter,
            raw,
        })
    }

    pub fn info(&self) -> &DeviceInfo {
        &self.adapter.info
    }

    #[inline]
    pub fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    /// Errors from the validation layer so far in this process. Each has been logged too.
    pub fn validation_errors(&self) -> Vec<String> {
        instance::VALIDATION_ERRORS.lock().clone()
    }

    /// Whether this process was forked from the one that opened the device. The driver's threads
    /// did not come along, so nothing submitted here would ever finish, and their locks stay held.
    pub fn is_inherited(&self) -> bool {
        self.process != std::process::id()
    }
}

impl std::fmt::Debug for Device {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.adapter.info.name)
    }
}

/// Loads the core commands, under their extensions' names where the device is too old for them.
fn load_commands(instance: &Instance, handle: vk::Device, version: u32) -> ash::Device {
    let suffixes: &[&str] = if version < vk::API_VERSION_1_3 { &["KHR", "EXT", ""] } else { &[""] };
    let load = |name: &CStr| {
        let found = suffixes.iter().find_map(|suffix| {
            let name = CString::new([name.to_bytes(), suffix.as_bytes()].concat()).ok()?;
            // SAFETY: the device is alive and the name is a C string.
            unsafe { instance.raw.get_device_proc_addr(handle, name.as_ptr()) }
        });
        found.map_or(std::ptr::null(), |function| function as *const c_void)
    };
    // SAFETY: each pointer is the device's command of that name, or an alias of it.
    unsafe { ash::Device::load_with(load, handle) }
}

impl Extensions {
    fn load(instance: &Instance, device: &ash::Device) -> Self {
        let raw = &instance.raw;
        let has_debug = instance.extensions.contains(&ext::debug_utils::NAME);
        Self {
            swapchain: khr::swapchain::Device::new(raw, device),
            push: khr::push_descriptor::Device::new(raw, device),
            indirect_count: khr::draw_indirect_count::Device::new(raw, device),
            dynamic2: ext::extended_dynamic_state2::Device::new(raw, device),
            dynamic3: ext::extended_dynamic_state3::Device::new(raw, device),
            vertex_input: ext::vertex_input_dynamic_state::Device::new(raw, device),
            feedback: ext::transform_feedback::Device::new(raw, device),
            multi_draw: ext::multi_draw::Device::new(raw, device),
            lines: ext::line_rasterization::Device::new(raw, device),
            conditional: ext::conditional_rendering::Device::new(raw, device),
            locations: ext::sample_locations::Device::new(raw, device),
            debug: has_debug.then(|| ext::debug_utils::Device::new(raw, device)),
        }
    }
}

impl Tuning {
    fn new(has: &Capabilities, properties: &limits::Properties) -> Self {
        // Vulkan lets a multi-draw have at least this many.
        const MERGED_DRAWS: usize = 1024;
        let pushed = if has.push_descriptors { properties.push.max_push_descriptors } else { 0 };
        Self {
            push_descriptors: pushed as usize,
            merged_draws: if settings().merge_draws { MERGED_DRAWS } else { 1 },
            reorder_uploads: settings().reorder_uploads,
            provoking_vertex_per_pass: has.provoking_vertex_last
                && properties.provoking.provoking_vertex_mode_per_pipeline == 0,
            poisons: settings().validate,
        }
    }
}
