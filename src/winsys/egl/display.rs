//! Displays, which live as long as the process, and the objects that they own while initialised.

use super::blobs::Blobs;
use super::config::EglConfig;
use super::debug::{self, Kind};
use super::enums::*;
use super::surface::EglSurface;
use super::sync::Sync;
use super::table::Table;
use super::{EglDevice, Error, Result, require};
use crate::gl::EglImage;
use crate::gpu::Device;
use crate::winsys::x11::connection::Connection;
use crate::winsys::x11::{Server, xlib};
use crate::winsys::{Context, extension_string, gbm, new_handle, pointer, wayland};
use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use std::ffi::{CStr, c_void};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    Xlib,
    Xcb,
    Wayland,
    Gbm,
    Surfaceless,
    Device,
}

impl Platform {
    pub fn from_enum(platform: i32) -> Result<Self> {
        match platform {
            PLATFORM_X11_KHR => Ok(Self::Xlib),
            PLATFORM_XCB_EXT => Ok(Self::Xcb),
            PLATFORM_WAYLAND_KHR => Ok(Self::Wayland),
            PLATFORM_GBM_KHR => Ok(Self::Gbm),
            PLATFORM_SURFACELESS_MESA => Ok(Self::Surfaceless),
            PLATFORM_DEVICE_EXT => Ok(Self::Device),
            _ => Err(Error::new(
                BAD_PARAMETER,
                format!("the platform {platform:#x} is not supported"),
            )),
        }
    }

    /// The platform that `eglGetDisplay` means.
    pub fn detect(native: usize) -> Result<Self> {
        let named = crate::os::variable("EGL_PLATFORM");
        let named = named.as_deref().and_then(|name| name.to_str());
        if native != 0 {
            let known = [Self::Wayland, Self::Gbm, Self::Xlib, Self::Device];
            let found = known.into_iter().find(|platform| platform.recognizes(native));
            // Nothing tells an XCB connection from any other memory.
            let found = found.or((named == Some("xcb")).then_some(Self::Xcb));
            return found
                .ok_or_else(|| Error::new(BAD_PARAMETER, "that is no kind of native display"));
        }
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        Ok(match named {
            Some("xcb") => Self::Xcb,
            Some("x11") => Self::Xlib,
            Some("wayland") => Self::Wayland,
            Some("gbm" | "drm") => Self::Gbm,
            Some("surfaceless" | "device") => Self::Surfaceless,
            _ if is_set("DISPLAY") => Self::Xlib,
            _ if is_set("WAYLAND_DISPLAY") => Self::Wayland,
            _ => Self::Surfaceless,
        })
    }

    fn recognizes(self, native: usize) -> bool {
        match self {
            Self::Xlib => pointer::is_xlib_display(native),
            Self::Wayland => pointer::is_wayland_display(native),
            Self::Gbm => gbm::DEVICES.get(native).is_some() || pointer::is_gbm_device(native),
            Self::Device => EglDevice::find(native).is_ok(),
            Self::Xcb | Self::Surfaceless => false,
        }
    }

    /// Whether `native` may be the platform's native display.
    fn accepts(self, native: usize) -> bool {
        match self {
            // A program may link libwayland-client statically, where its symbols cannot be found.
            Self::Xcb | Self::Wayland => native == 0 || pointer::is_readable(native),
            Self::Xlib | Self::Gbm | Self::Surfaceless => native == 0 || self.recognizes(native),
            Self::Device => self.recognizes(native),
        }
    }
}

#[derive(Clone)]
pub(super) enum WindowSystem {
    X11 { server: Arc<Server>, screen: usize },
    Wayland(Arc<wayland::Display>),
    Gbm(Arc<gbm::Device>),
    None,
}

/// What an initialised display owns.
pub(super) struct Objects {
    pub device: &'static Device,
    pub system: WindowSystem,
    pub configs: Vec<EglConfig>,
    pub contexts: Table<Arc<Context>>,
    pub surfaces: Table<EglSurface>,
    pub syncs: Table<Sync>,
    pub images: Table<EglImage>,
    pub blobs: Option<Blobs>,
    process: u32,
}

impl Objects {
    fn server(&self) -> Option<&Arc<Server>> {
        match &self.system {
            WindowSystem::X11 { server, .. } => Some(server),
            _ => None,
        }
    }

    fn extensions(&self) -> Vec<&'static str> {
        let mut names = vec![super::DISPLAY_EXTENSIONS];
        if self.server().is_some_and(|server| server.counts_blanks()) {
            names.push("EGL_ANGLE_sync_control_rate EGL_CHROMIUM_sync_control");
        }
        if matches!(self.system, WindowSystem::X11 { .. } | WindowSystem::Gbm(_)) {
            names.push("EGL_KHR_image EGL_KHR_image_pixmap");
        }
        if self.device.capabilities().dma_buf {
            names.push("EGL_EXT_image_dma_buf_import EGL_EXT_image_dma_buf_import_modifiers EGL_MESA_image_dma_buf_export");
        }
        if self.device.capabilities().sync_file {
            names.push("EGL_ANDROID_native_fence_sync");
        }
        names
    }
}

/// What a program names a display by.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Identity {
    platform: Platform,
    native: usize,
    screen: Option<usize>,
    /// The index of the Vulkan device, if the program chose one.
    device: Option<usize>,
}

pub struct Display {
    pub handle: usize,
    identity: Identity,
    label: AtomicUsize,
    objects: Mutex<Option<Objects>>,
}

static DISPLAYS: Mutex<Vec<&'static Display>> = Mutex::new(Vec::new());

impl Display {
    /// The one display for these arguments.
    ///
    /// # Safety
    /// If the platform accepts `native`, it is null or stays open whenever the result is initialised.
    pub unsafe fn get(
        platform: Platform,
        native: usize,
        attributes: &[(i32, i32)],
    ) -> Result<&'static Self> {
        let mut identity = Identity { platform, native, screen: None, device: None };
        for &(name, value) in attributes {
            match (platform, name) {
                (Platform::Xlib, PLATFORM_X11_SCREEN_KHR)
                | (Platform::Xcb, PLATFORM_XCB_SCREEN_EXT)
                    if value >= 0 =>
                {
                    identity.screen = Some(value as usize);
                }
                (_, DEVICE_EXT) if platform != Platform::Device => {
                    let chosen =
                        (value != 0).then(|| EglDevice::find(value as usize)).transpose()?;
                    identity.device = chosen.map(|device| device.info.index);
                }
                // We set no modes, so we have no use for the right to.
                (Platform::Device, DRM_MASTER_FD_EXT) => {}
                _ => return Err(Error::bad_attribute(name, value)),
            }
        }
        require(platform.accepts(native), BAD_PARAMETER, "that is not a display of the platform")?;
        if platform == Platform::Device {
            identity.device = Some(EglDevice::find(native)?.info.index);
        }
        let mut displays = DISPLAYS.lock();
        let known = displays.iter().copied().find(|display| display.identity == identity);
        Ok(known.unwrap_or_else(|| {
            let (label, objects) = Default::default();
            let display =
                &*Box::leak(Box::new(Self { handle: new_handle(), identity, label, objects }));
            displays.push(display);
            display
        }))
    }

    pub fn find(handle: usize) -> Result<&'static Self> {
        let found = DISPLAYS.lock().iter().copied().find(|display| display.handle == handle);
        let found = found.ok_or_else(|| Error::new(BAD_DISPLAY, "that is not a display"))?;
        debug::note(Kind::Display, found.label.load(Ordering::Relaxed));
        Ok(found)
    }

    pub fn initialized(handle: usize) -> Result<&'static Self> {
        Self::find(handle).and_then(|display| display.objects().map(|_| display))
    }

    pub fn platform(&self) -> Platform {
        self.identity.platform
    }

    pub(super) fn set_label(&self, label: usize) {
        self.label.store(label, Ordering::Relaxed);
    }

    pub(super) fn objects(&self) -> Result<MappedMutexGuard<'_, Objects>> {
        MutexGuard::try_map(self.objects.lock(), Option::as_mut)
            .map_err(|_| Error::new(NOT_INITIALIZED, "the display is not initialised"))
    }

    pub fn initialize(&self) -> Result {
        let mut slot = self.objects.lock();
        // What a forked child inherits is its parent's to destroy.
        std::mem::forget(slot.take_if(|objects| objects.process != std::process::id()));
        // A new Xlib display may have the address of one that was closed without `eglTerminate`.
        slot.take_if(|objects| objects.server().is_some_and(|server| !server.is_open()));
        if slot.is_none() {
            let system = self.connect();
            let device = match (&system, self.identity.device) {
                (_, Some(chosen)) => Device::at(chosen),
                (Some(WindowSystem::Gbm(gbm)), None) => Ok(gbm.vulkan),
                _ => Device::get(),
            };
            let device = device.map_err(|reason| Error::new(NOT_INITIALIZED, reason))?;
            let system = system
                .ok_or_else(|| Error::new(NOT_INITIALIZED, "cannot reach the window system"))?;
            let is_foreign =
                matches!(&system, WindowSystem::Gbm(gbm) if !std::ptr::eq(gbm.vulkan, device));
            require(!is_foreign, BAD_MATCH, "the GBM device is another GPU's")?;
            *slot = Some(Objects {
                device,
                configs: EglConfig::all(device, &system),
                system,
                contexts: Table::new(Kind::Context),
                surfaces: Table::new(Kind::Surface),
                syncs: Table::new(Kind::Sync),
                images: Table::new(Kind::Image),
                blobs: None,
                process: std::process::id(),
            });
        }
        Ok(())
    }

    fn connect(&self) -> Option<WindowSystem> {
        let Identity { platform, native, screen, .. } = self.identity;
        let x11 = |server: Arc<Server>| {
            let screen = screen.unwrap_or(server.default_screen);
            (screen < server.screens.len()).then_some(WindowSystem::X11 { server, screen })
        };
        let wayland = |display| WindowSystem::Wayland(Arc::new(display));
        let raw = native as *mut c_void;
        match platform {
            Platform::Surfaceless | Platform::Device => Some(WindowSystem::None),
            Platform::Gbm if native == 0 => Some(WindowSystem::None),
            Platform::Gbm => {
                let device = gbm::DEVICES.get(native);
                if device.is_none() {
                    crate::log::error!(
                        "libgbm did not load Tachylite as its back end; set GBM_BACKEND=tachylite"
                    );
                }
                device.map(WindowSystem::Gbm)
            }
            Platform::Xlib | Platform::Xcb if native == 0 => Server::open_default().and_then(x11),
            Platform::Wayland if native == 0 => wayland::Display::open_default().map(wayland),
            // SAFETY: the caller of `get` vouched for the native display.
            Platform::Xlib => x11(unsafe { xlib::Display::new(raw) }?.server()?),
            // SAFETY: as above.
            Platform::Xcb => x11(Server::new(unsafe { Connection::borrow(raw) }?, None, 0)),
            // SAFETY: as above.
            Platform::Wayland => Some(wayland(unsafe { wayland::Display::borrow(raw) })),
        }
    }

    /// Destroys every handle. What is current lives on until it is released.
    pub fn terminate(&self) {
        let Some(objects) = self.objects.lock().take() else { return };
        if objects.process != std::process::id() {
            return std::mem::forget(objects);
        }
        // The program may close its native display next.
        objects.surfaces.values().for_each(|entry| entry.surface.detach());
        objects.syncs.values().for_each(Sync::abandon);
    }

    pub fn device(&self) -> Result<&'static EglDevice> {
        let objects = self.objects()?;
        let device = EglDevice::of(objects.device)?;
        Ok(match &objects.system {
            WindowSystem::Gbm(gbm) => device.behind(gbm.node_number()),
            _ => device,
        })
    }

    pub fn string(&self, name: i32) -> Result<&'static CStr> {
        match name {
            VENDOR => Ok(super::VENDOR_NAME),
            VERSION => Ok(super::VERSION_NAME),
            EXTENSIONS => Ok(extension_string(&self.objects()?.extensions())),
            CLIENT_APIS => Ok(c"OpenGL OpenGL_ES"),
            _ => Err(Error::new(BAD_PARAMETER, format!("a display has no string {name:#x}"))),
        }
    }
}
