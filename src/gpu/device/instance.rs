//! The Vulkan instance: loading it, hearing from the validation layer, and choosing a device.

use super::Process;
use super::mask::Mask;
use super::quirks::Driver;
use crate::config::settings;
use crate::os::{DRIVER_ADVICE, NO_VULKAN_LOADER};
use ash::{ext, khr, vk};
use parking_lot::Mutex;
use std::ffi::{CStr, CString, c_void};

const VALIDATION_LAYER: &CStr = c"VK_LAYER_KHRONOS_validation";
/// Later errors are logged but not kept, so that a long run stays bounded.
const KEPT_VALIDATION_ERRORS: usize = 256;

pub static VALIDATION_ERRORS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// In order of preference.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DeviceKind {
    Discrete,
    Integrated,
    Virtual,
    Cpu,
    Other,
}

#[derive(Clone, Debug)]
pub struct DeviceInfo {
    /// Its place in `Device::list`.
    pub index: usize,
    pub name: String,
    pub driver: String,
    /// For `Quirk::affects`.
    pub driver_release: Driver,
    pub kind: DeviceKind,
    pub api_version: [u32; 3],
    pub vendor_id: u32,
    pub device_id: u32,
    pub memory_bytes: u64,
    /// Two programs may share opaque memory only if they agree on both of these.
    pub device_uuid: [u8; 16],
    pub driver_uuid: [u8; 16],
    /// The major and minor numbers of its primary and render nodes.
    pub drm: [Option<(u32, u32)>; 2],
    /// Why the library cannot use this device, if it cannot.
    pub unusable: Option<String>,
}

pub struct Instance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
    pub extensions: Vec<&'static CStr>,
    version: u32,
}

/// A device that could be opened.
pub struct Adapter {
    pub handle: vk::PhysicalDevice,
    pub info: DeviceInfo,
    pub properties: vk::PhysicalDeviceProperties,
    pub memory: vk::PhysicalDeviceMemoryProperties,
    pub queue_families: Vec<vk::QueueFamilyProperties>,
    /// The family of the queue that draws.
    pub family: u32,
    /// The version that both the instance and the device have.
    pub version: u32,
    extensions: Vec<CString>,
}

impl Adapter {
    pub fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.iter().any(|extension| extension.as_c_str() == name)
    }
}

impl Instance {
    pub fn get() -> Result<&'static Self, String> {
        Process::current().instance.get_or_init(Self::new).as_ref().map_err(String::clone)
    }

    fn new() -> Result<Self, String> {
        Process::current().retire_inherited_threads();
        // SAFETY: the system's Vulkan loader has no unsound initialisers, and is never unloaded.
        let entry = unsafe { ash::Entry::load() }.map_err(|_| NO_VULKAN_LOADER)?;
        // SAFETY: these only read from the loader.
        let (version, available) = unsafe {
            (
                entry.try_enumerate_instance_version().ok().flatten().unwrap_or_default(),
                entry.enumerate_instance_extension_properties(None).unwrap_or_default(),
            )
        };
        if version < vk::API_VERSION_1_1 {
            return Err("the Vulkan loader is older than version 1.1".into());
        }
        // On the floor, the validation layer then reports anything newer.
        let is_floor = Mask::new(&settings().mask_vulkan).all;
        let version = version.min(if is_floor { vk::API_VERSION_1_1 } else { vk::API_VERSION_1_3 });
        let mut extensions = vec![
            khr::surface::NAME,
            khr::xlib_surface::NAME,
            khr::xcb_surface::NAME,
            khr::wayland_surface::NAME,
            khr::win32_surface::NAME,
            khr::portability_enumeration::NAME,
            ext::debug_utils::NAME,
        ];
        extensions
            .retain(|&name| available.iter().any(|e| e.extension_name_as_c_str() == Ok(name)));
        let validate = settings().validate && has_validation_layer(&entry);

        let application =
            vk::ApplicationInfo::default().engine_name(c"Tachylite").api_version(version);
        let mut names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        let layers = [VALIDATION_LAYER.as_ptr()];
        let checks = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
        let mut checks = vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
        let mut info = vk::InstanceCreateInfo::default().application_info(&application);
        if extensions.contains(&khr::portability_enumeration::NAME) {
            info.flags = vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR;
        }
        if validate {
            names.push(ext::validation_features::NAME.as_ptr());
            info = info.enabled_layer_names(&layers).push_next(&mut checks);
        }
        // SAFETY: everything that the structure points to outlives the call.
        let raw = unsafe { entry.create_instance(&info.enabled_extension_names(&names), None) }
            .map_err(|error| format!("no Vulkan driver was found ({error:?}): {DRIVER_ADVICE}"))?;
        let instance = Self { entry, raw, extensions, version };
        if validate {
            instance.listen_to_validation();
        }
        Ok(instance)
    }

    fn listen_to_validation(&self) {
        let info = vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(vk::DebugUtilsMessageSeverityFlagsEXT::ERROR)
            .message_type(vk::DebugUtilsMessageTypeFlagsEXT::VALIDATION)
            .pfn_user_callback(Some(report_validation_error));
        if self.extensions.contains(&ext::debug_utils::NAME) {
            let debug = ext::debug_utils::Instance::new(&self.entry, &self.raw);
            // SAFETY: the extension is enabled, and the messenger lives as long as the instance.
            _ = unsafe { debug.create_debug_utils_messenger(&info, None) };
        }
    }

    pub fn adapters(&self) -> Vec<Adapter> {
        // SAFETY: the instance is alive.
        let handles = unsafe { self.raw.enumerate_physical_devices() }.unwrap_or_default();
        handles
            .into_iter()
            .enumerate()
            .map(|(index, handle)| self.describe(index, handle))
            .collect()
    }

    fn describe(&self, index: usize, handle: vk::PhysicalDevice) -> Adapter {
        // SAFETY: the handle came from this instance.
        let (properties, memory, queue_families, extensions) = unsafe {
            (
                self.raw.get_physical_device_properties(handle),
                self.raw.get_physical_device_memory_properties(handle),
                self.raw.get_physical_device_queue_family_properties(handle),
                self.raw.enumerate_device_extension_properties(handle).unwrap_or_default(),
            )
        };
        let names = extensions.iter().filter_map(|e| e.extension_name_as_c_str().ok());
        let wanted = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
        let family = queue_families.iter().position(|family| family.queue_flags.contains(wanted));
        let heaps = memory.memory_heaps_as_slice().iter();
        let local = heaps.filter(|heap| heap.flags.contains(vk::MemoryHeapFlags::DEVICE_LOCAL));
        let api = properties.api_version;
        let tells_driver = api.min(self.version) >= vk::API_VERSION_1_2
            || names.clone().any(|name| name == khr::driver_properties::NAME);
        let (driver, driver_release) = match tells_driver {
            true => self.driver(handle),
            false => (
                format!("version {:#x}", properties.driver_version),
                Driver::new(vk::DriverId::default(), ""),
            ),
        };
        let mut ids = vk::PhysicalDeviceIDProperties::default();
        let mut drm = vk::PhysicalDeviceDrmPropertiesEXT::default();
        let mut chain = vk::PhysicalDeviceProperties2::default().push_next(&mut ids);
        if names.clone().any(|name| name == ext::physical_device_drm::NAME) {
            chain = chain.push_next(&mut drm);
        }
        if api >= vk::API_VERSION_1_1 {
            // SAFETY: the device knows both structures.
            unsafe { self.raw.get_physical_device_properties2(handle, &mut chain) };
        }
        let info = DeviceInfo {
            index,
            device_uuid: ids.device_uuid,
            driver_uuid: ids.driver_uuid,
            drm: [
                (drm.has_primary != 0)
                    .then_some((drm.primary_major as u32, drm.primary_minor as u32)),
                (drm.has_render != 0).then_some((drm.render_major as u32, drm.render_minor as u32)),
            ],
            name: properties.device_name_as_c_str().unwrap_or_default().to_string_lossy().into(),
            driver,
            driver_release,
            kind: match properties.device_type {
                vk::PhysicalDeviceType::DISCRETE_GPU => DeviceKind::Discrete,
                vk::PhysicalDeviceType::INTEGRATED_GPU => DeviceKind::Integrated,
                vk::PhysicalDeviceType::VIRTUAL_GPU => DeviceKind::Virtual,
                vk::PhysicalDeviceType::CPU => DeviceKind::Cpu,
                _ => DeviceKind::Other,
            },
            api_version: [vk::api_version_major, vk::api_version_minor, vk::api_version_patch]
                .map(|part| part(api)),
            vendor_id: properties.vendor_id,
            device_id: properties.device_id,
            memory_bytes: local.map(|heap| heap.size).max().unwrap_or_default(),
            unusable: None,
        };
        let mut adapter = Adapter {
            handle,
            info,
            properties,
            memory,
            queue_families,
            family: family.unwrap_or_default() as u32,
            version: api.min(self.version),
            extensions: names.map(CString::from).collect(),
        };
        if api < vk::API_VERSION_1_1 {
            adapter.info.unusable = Some("it lacks Vulkan 1.1".into());
        } else if family.is_none() {
            adapter.info.unusable = Some("it has no queue that draws and computes".into());
        }
        adapter
    }

    /// Needs Vulkan 1.2 or `VK_KHR_driver_properties`.
    fn driver(&self, handle: vk::PhysicalDevice) -> (String, Driver) {
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut all = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        // SAFETY: the device knows the structure.
        unsafe { self.raw.get_physical_device_properties2(handle, &mut all) };
        let parts = [driver.driver_name_as_c_str(), driver.driver_info_as_c_str()]
            .map(|part| part.unwrap_or_default().to_string_lossy());
        (parts.join(" ").trim().into(), Driver::new(driver.driver_id, &parts[1]))
    }

    /// The device that the `device` setting names, or else the first usable one that is not a CPU.
    pub fn choose(&self) -> Result<usize, String> {
        let adapters = self.adapters();
        if adapters.is_empty() {
            return Err(format!("no Vulkan driver was found: {DRIVER_ADVICE}"));
        }
        Ok(match &settings().device {
            Some(wanted) => find_named(&adapters, wanted)?,
            // The loader puts first the device that drives the display, so its order stands.
            None => (0..adapters.len())
                .min_by_key(|&index| {
                    let info = &adapters[index].info;
                    (info.unusable.is_some(), info.kind >= DeviceKind::Cpu)
                })
                .unwrap_or_default(),
        })
    }
}

fn find_named(adapters: &[Adapter], wanted: &str) -> Result<usize, String> {
    let names: Vec<_> = adapters.iter().map(|adapter| adapter.info.name.as_str()).collect();
    let by_number = wanted.parse().ok().filter(|&index| index < names.len());
    by_number
        .or_else(|| names.iter().position(|n| n.to_lowercase().contains(&wanted.to_lowercase())))
        .ok_or_else(|| {
            format!("no Vulkan device matches \"{wanted}\"; the devices are: {}", names.join("; "))
        })
}

fn has_validation_layer(entry: &ash::Entry) -> bool {
    // SAFETY: this only reads from the loader.
    let layers = unsafe { entry.enumerate_instance_layer_properties() }.unwrap_or_default();
    let found = layers.iter().any(|layer| layer.layer_name_as_c_str() == Ok(VALIDATION_LAYER));
    if !found {
        let message = "validation was asked for, but the Vulkan validation layer is not installed";
        crate::log::error!("{message}");
        VALIDATION_ERRORS.lock().push(message.into());
    }
    found
}

unsafe extern "system" fn report_validation_error(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT,
    _: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: the layer passes a valid structure, whose message is null or a C string.
    let message = unsafe { (*data).message_as_c_str() }.unwrap_or_default().to_string_lossy();
    crate::log::error!("Vulkan validation: {message}");
    let mut errors = VALIDATION_ERRORS.lock();
    if errors.len() < KEPT_VALIDATION_ERRORS {
        errors.push(message.into());
    }
    vk::FALSE
}
