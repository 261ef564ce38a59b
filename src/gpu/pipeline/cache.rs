//! The driver's pipeline cache, kept on disk for each executable and device.

use crate::config::cache::store;
use crate::gpu::Device;
use crate::gpu::device::instance::Adapter;
use ash::vk;
use parking_lot::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

const KIND: &str = "pipelines";
/// Games are often killed rather than left, so the cache is also saved while they run.
const SAVE_INTERVAL: Duration = Duration::from_secs(15);
/// A cache with nothing in it is just this header.
const HEADER_SIZE: usize = size_of::<vk::PipelineCacheHeaderVersionOne>();

pub struct PipelineCache {
    handle: vk::PipelineCache,
    key: Vec<u8>,
    may_have_grown: AtomicBool,
    saved: Mutex<Saved>,
}

struct Saved {
    size: usize,
    time: Instant,
}

impl PipelineCache {
    pub fn new(device: &ash::Device, adapter: &Adapter) -> Self {
        let properties = &adapter.properties;
        let numbers = [properties.vendor_id, properties.device_id, properties.driver_version];
        let executable = std::env::current_exe().unwrap_or_default();
        let key = [
            bytemuck::cast_slice(&numbers),
            &properties.pipeline_cache_uuid[..],
            executable.as_os_str().as_encoded_bytes(),
        ]
        .concat();
        let data = store().and_then(|store| store.get(KIND, &key)).unwrap_or_default();
        // SAFETY: the store's checksum shows that the data are what this driver gave us.
        let create = |data| unsafe {
            device.create_pipeline_cache(
                &vk::PipelineCacheCreateInfo::default().initial_data(data),
                None,
            )
        };
        Self {
            handle: create(&data).or_else(|_| create(&[])).unwrap_or_default(),
            key,
            may_have_grown: false.into(),
            saved: Mutex::new(Saved { size: data.len().max(HEADER_SIZE), time: Instant::now() }),
        }
    }

    pub fn for_adding(&self) -> vk::PipelineCache {
        self.may_have_grown.store(true, Relaxed);
        self.handle
    }
}

impl Device {
    /// A key in the disk cache that no other program, device or set of features has.
    pub(super) fn cache_key_of(&self, digest: u128) -> Vec<u8> {
        let features = self.capabilities().features().into_iter().map(|(_, has)| has.into());
        self.pipeline_cache
            .key
            .iter()
            .copied()
            .chain(features)
            .chain(digest.to_le_bytes())
            .collect()
    }

    /// Saves on another thread, if there may be news and the last save was a while ago.
    pub(in crate::gpu) fn save_pipeline_cache_when_due(&'static self) {
        let cache = &self.pipeline_cache;
        if cache.may_have_grown.load(Relaxed)
            && let Some(mut saved) = cache.saved.try_lock()
            && saved.time.elapsed() > SAVE_INTERVAL
        {
            saved.time = Instant::now();
            _ = std::thread::Builder::new()
                .name("tachylite-cache".into())
                .spawn(|| self.save_pipeline_cache());
        }
    }

    pub fn save_pipeline_cache(&self) {
        let cache = &self.pipeline_cache;
        let mut saved = cache.saved.lock();
        let has_news =
            cache.may_have_grown.swap(false, Relaxed) && cache.handle != vk::PipelineCache::null();
        let Some(store) = store().filter(|_| has_news && !self.is_lost()) else { return };
        // SAFETY: the cache is alive, and Vulkan synchronises it.
        let data = unsafe { self.raw.get_pipeline_cache_data(cache.handle) }.unwrap_or_default();
        if data.len() > saved.size {
            store.put(KIND, &cache.key, &data);
            saved.size = data.len();
        }
    }
}
