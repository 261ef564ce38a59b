//! `EGLDeviceEXT`s: one for each usable Vulkan device, with the one that the settings choose first.

use super::enums::*;
use super::{Error, Result};
use crate::config::settings;
use crate::gpu::{Device, DeviceInfo};
use crate::winsys::{is_software, new_handle};
use parking_lot::Mutex;
use std::ffi::{CStr, CString};
use std::sync::OnceLock;

pub struct EglDevice {
    pub handle: usize,
    pub info: DeviceInfo,
    name: CString,
    driver: CString,
    extensions: CString,
    /// The files of its primary and render nodes.
    nodes: [Option<CString>; 2],
}

/// The file of a character device, as the kernel names it.
fn node_file((major, minor): (u32, u32)) -> Option<CString> {
    let facts = std::fs::read_to_string(format!("/sys/dev/char/{major}:{minor}/uevent")).ok()?;
    let name = facts.lines().find_map(|line| line.strip_prefix("DEVNAME="))?;
    CString::new(format!("/dev/{name}")).ok()
}

/// The files of the primary and render nodes of the device that has this node.
fn node_files_beside((major, minor): (u32, u32)) -> [Option<CString>; 2] {
    let folder = std::fs::read_dir(format!("/sys/dev/char/{major}:{minor}/device/drm"));
    let names: Vec<_> =
        folder.into_iter().flatten().flatten().map(|entry| entry.file_name()).collect();
    ["card", "renderD"].map(|kind| {
        let name =
            names.iter().filter_map(|name| name.to_str()).find(|name| name.starts_with(kind))?;
        CString::new(format!("/dev/dri/{name}")).ok()
    })
}

/// Devices that name no node of their own, each as it is seen through a node that GBM was given.
static LODGERS: Mutex<Vec<&'static EglDevice>> = Mutex::new(Vec::new());

impl EglDevice {
    fn new(info: DeviceInfo, nodes: [Option<CString>; 2]) -> Self {
        let mut extensions =
            "EGL_EXT_device_drm_render_node EGL_EXT_device_persistent_id EGL_EXT_device_query_name"
                .to_owned();
        if nodes.iter().any(Option::is_some) {
            extensions += " EGL_EXT_device_drm";
        }
        if is_software(&info) {
            extensions += " EGL_MESA_device_software";
        }
        let [name, driver, extensions] = [&info.name, &info.driver, &extensions]
            .map(|text| CString::new(text.as_str()).unwrap_or_default());
        Self { handle: new_handle(), info, name, driver, extensions, nodes }
    }

    /// A device that the user has named is the only one.
    pub fn all() -> &'static [Self] {
        static DEVICES: OnceLock<Vec<EglDevice>> = OnceLock::new();
        DEVICES.get_or_init(|| {
            let Ok(chosen) = Device::default_index() else { return Vec::new() };
            let mut devices = Device::list().unwrap_or_default();
            devices.retain(|info| {
                info.index == chosen || (info.unusable.is_none() && settings().device.is_none())
            });
            devices.sort_by_key(|info| info.index != chosen);
            let with_nodes = |info: DeviceInfo| {
                let nodes = info.drm.map(|node| node.and_then(node_file));
                Self::new(info, nodes)
            };
            devices.into_iter().map(with_nodes).collect()
        })
    }

    pub fn find(handle: usize) -> Result<&'static Self> {
        let lodgers = LODGERS.lock();
        let found = Self::all()
            .iter()
            .chain(lodgers.iter().copied())
            .find(|device| device.handle == handle);
        found.ok_or_else(|| Error::new(BAD_DEVICE_EXT, "that is not a device"))
    }

    pub(super) fn of(device: &Device) -> Result<&'static Self> {
        let found = Self::all().iter().find(|known| known.info.index == device.info().index);
        found.ok_or_else(|| Error::new(BAD_DEVICE_EXT, "the Vulkan device is not listed"))
    }

    /// This device behind a DRM node. The drivers of phones and boards name no node, and without one a
    /// compositor cannot tell its clients which device to share buffers with.
    pub(super) fn behind(&'static self, node: (u32, u32)) -> &'static Self {
        if self.nodes.iter().any(Option::is_some) {
            return self;
        }
        let (nodes, mut lodgers) = (node_files_beside(node), LODGERS.lock());
        let is_it = |known: &&Self| known.info.index == self.info.index && known.nodes == nodes;
        lodgers.iter().copied().find(is_it).unwrap_or_else(|| {
            let lodger = &*Box::leak(Box::new(Self::new(self.info.clone(), nodes)));
            lodgers.push(lodger);
            lodger
        })
    }

    /// `None` for a node that the device lacks.
    pub fn string(&self, name: i32) -> Result<Option<&CStr>> {
        Ok(match name {
            EXTENSIONS => Some(&self.extensions),
            VENDOR => Some(super::VENDOR_NAME),
            RENDERER_EXT => Some(&self.name),
            DRIVER_NAME_EXT => Some(&self.driver),
            DRM_DEVICE_FILE_EXT if self.nodes.iter().any(Option::is_some) => {
                self.nodes[0].as_deref()
            }
            DRM_RENDER_NODE_FILE_EXT => self.nodes[1].as_deref(),
            _ => {
                return Err(Error::new(
                    BAD_PARAMETER,
                    format!("the device has no string {name:#x}"),
                ));
            }
        })
    }

    pub fn binary(&self, name: i32) -> Result<&[u8]> {
        match name {
            DEVICE_UUID_EXT => Ok(&self.info.device_uuid),
            DRIVER_UUID_EXT => Ok(&self.info.driver_uuid),
            _ => Err(Error::unknown_attribute(name)),
        }
    }
}
