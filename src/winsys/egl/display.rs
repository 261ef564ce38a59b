//! Displays, which live as long as the process, and the objects that they own while initialised.

use super::config::EglConfig;
use super::enums::*;
use super::surface::EglSurface;
use super::{Error, Result, require};
use crate::gl::EglImage;
use crate::gpu::{Device, Fence};
use crate::winsys::x11::connection::Connection;
use crate::winsys::x11::{Server, xlib};
use crate::winsys::{Attributes, Context, new_handle, wayland};
use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};
use rustc_hash::FxHashMap;
use std::ffi::{CStr, c_void};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    Xlib,
    Xcb,
    Wayland,
    Surfaceless,
    Device,
}

impl Platform {
    pub fn from_enum(platform: i32) -> Result<Self> {
        match platform {
            PLATFORM_X11_KHR => Ok(Self::Xlib),
            PLATFORM_XCB_EXT => Ok(Self::Xcb),
            PLATFORM_WAYLAND_KHR => Ok(Self::Wayland),
            PLATFORM_SURFACELESS_MESA => Ok(Self::Surfaceless),
            PLATFORM_DEVICE_EXT => Ok(Self::Device),
            _ => Err(Error::new(
                BAD_PARAMETER,
                format!("the platform {platform:#x} is not supported"),
            )),
        }
    }

    /// The platform that `eglGetDisplay` means.
    ///
    /// # Safety
    /// `native` is null, or the display of Xlib, of Wayland or of the platform in `$EGL_PLATFORM`.
    pub unsafe fn detect(native: *mut c_void) -> Self {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        match crate::config::paths::variable("EGL_PLATFORM")
            .as_deref()
            .and_then(|name| name.to_str())
        {
            Some("xcb") => Self::Xcb,
            Some("x11") if native.is_null() => Self::Xlib,
            Some("wayland") if native.is_null() => Self::Wayland,
            Some("surfaceless" | "device") if native.is_null() => Self::Surfaceless,
            _ if native.is_null() && is_set("DISPLAY") => Self::Xlib,
            _ if native.is_null() && is_set("WAYLAND_DISPLAY") => Self::Wayland,
            _ if native.is_null() => Self::Surfaceless,
            // SAFETY: the caller vouches for it.
            _ if unsafe { wayland::Display::recognizes(native) } => Self::Wayland,
            _ => Self::Xlib,
        }
    }
}

#[derive(Clone)]
pub(super) enum WindowSystem {
    X11 { server: Arc<Server>, screen: usize },
    Wayland(Arc<wayland::Display>),
    None,
}

/// What an initialised display owns.
pub(super) struct Objects {
    pub system: WindowSystem,
    pub configs: Vec<EglConfig>,
    pub contexts: FxHashMap<usize, Arc<Context>>,
    pub surfaces: FxHashMap<usize, EglSurface>,
    pub syncs: FxHashMap<usize, Fence>,
    pub images: FxHashMap<usize, EglImage>,
}

pub struct Display {
    pub handle: usize,
    pub platform: Platform,
    native: usize,
    screen: Option<usize>,
    objects: Mutex<Option<Objects>>,
}

static DISPLAYS: Mutex<Vec<&'static Display>> = Mutex::new(Vec::new());

impl Display {
    /// The one display for these arguments.
    ///
    /// # Safety
    /// `native` is null, or a display of the platform that is open whenever the result is initialised.
    pub unsafe fn get(
        platform: Platform,
        native: *mut c_void,
        attributes: &Attributes,
    ) -> Result<&'static Self> {
        let (native, mut screen) = (native as usize, None);
        for &(name, value) in attributes {
            match (platform, name) {
                (Platform::Xlib, PLATFORM_X11_SCREEN_KHR)
                | (Platform::Xcb, PLATFORM_XCB_SCREEN_EXT)
                    if value >= 0 =>
                {
                    screen = Some(value as usize);
                }
                _ => return Err(Error::bad_attribute(name, value)),
            }
        }
        match platform {
            Platform::Surfaceless => {
                require(native == 0, BAD_PARAMETER, "this platform has no native display")?
            }
            Platform::Device => {
                require(native == super::device::HANDLE, BAD_PARAMETER, "that is not a device")?
            }
            _ => {}
        }
        let mut displays = DISPLAYS.lock();
        let same = |display: &&Self| {
            (display.platform, display.native, display.screen) == (platform, native, screen)
        };
        Ok(displays.iter().copied().find(same).unwrap_or_else(|| {
            let display =
                Self { handle: new_handle(), platform, native, screen, objects: Mutex::new(None) };
            let display: &Self = Box::leak(Box::new(display));
            displays.push(display);
            display
        }))
    }

    pub fn find(handle: usize) -> Result<&'static Self> {
        let found = DISPLAYS.lock().iter().copied().find(|display| display.handle == handle);
        found.ok_or_else(|| Error::new(BAD_DISPLAY, "that is not a display"))
    }

    pub fn initialized(handle: usize) -> Result<&'static Self> {
        Self::find(handle).and_then(|display| display.objects().map(|_| display))
    }

    pub(super) fn objects(&self) -> Result<MappedMutexGuard<'_, Objects>> {
        MutexGuard::try_map(self.objects.lock(), Option::as_mut)
            .map_err(|_| Error::new(NOT_INITIALIZED, "the display is not initialised"))
    }

    pub fn initialize(&self) -> Result {
        let mut objects = self.objects.lock();
        let closed = |objects: &Objects| matches!(&objects.system, WindowSystem::X11 { server, .. } if !server.is_open());
        // A new Xlib display may have the address of one that was closed without `eglTerminate`.
        if objects.as_ref().is_none_or(closed) {
            let device = Device::get().map_err(|reason| Error::new(NOT_INITIALIZED, reason))?;
            let system = self
                .connect()
                .ok_or_else(|| Error::new(NOT_INITIALIZED, "cannot reach the window system"))?;
            let (contexts, surfaces, syncs, images) = Default::default();
            *objects = Some(Objects {
                configs: EglConfig::all(device, &system),
                system,
                contexts,
                surfaces,
                syncs,
                images,
            });
        }
        Ok(())
    }

    fn connect(&self) -> Option<WindowSystem> {
        let x11 = |server: Arc<Server>| {
            let screen = self.screen.unwrap_or(server.default_screen);
            (screen < server.screens.len()).then_some(WindowSystem::X11 { server, screen })
        };
        let wayland = |display| WindowSystem::Wayland(Arc::new(display));
        let native = self.native as *mut c_void;
        match self.platform {
            Platform::Surfaceless | Platform::Device => Some(WindowSystem::None),
            Platform::Xlib | Platform::Xcb if native.is_null() => {
                Server::open_default().and_then(x11)
            }
            Platform::Wayland if native.is_null() => wayland::Display::open_default().map(wayland),
            // SAFETY: the caller of `get` vouched for the native display.
            Platform::Xlib => x11(unsafe { xlib::Display::new(native) }?.server()?),
            // SAFETY: as above.
            Platform::Xcb => x11(Server::new(unsafe { Connection::borrow(native) }?, None, 0)),
            // SAFETY: as above.
            Platform::Wayland => Some(wayland(unsafe { wayland::Display::borrow(native) })),
        }
    }

    /// Destroys every handle. What is current lives on until it is released.
    pub fn terminate(&self) {
        let objects = self.objects.lock().take();
        // The program may close its native display next.
        objects
            .iter()
            .flat_map(|objects| objects.surfaces.values())
            .for_each(|entry| entry.surface.detach());
    }

    pub fn string(&self, name: i32) -> Result<&'static CStr> {
        match name {
            VENDOR => Ok(super::VENDOR_NAME),
            VERSION => Ok(super::VERSION_NAME),
            EXTENSIONS => Ok(super::DISPLAY_EXTENSIONS),
            CLIENT_APIS => Ok(c"OpenGL OpenGL_ES"),
            _ => Err(Error::new(BAD_PARAMETER, format!("a display has no string {name:#x}"))),
        }
    }
}
