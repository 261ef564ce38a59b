//! EGL 1.5 on X11, XCB, Wayland, GBM, a device, or no window system at all.

pub mod blobs;
mod config;
mod context;
pub mod debug;
mod device;
mod display;
mod dma_buf;
mod image;
mod surface;
mod swap;
mod sync;
mod table;

pub use context::{bind_api, bound_api, release_thread};
pub use device::EglDevice;
pub use display::{Display, Platform};
pub use dma_buf::export_image;

use super::TextureError;
use std::ffi::CStr;

/// The constants of the Khronos registry, without their `EGL_` prefix.
pub mod enums {
    include!(concat!(env!("OUT_DIR"), "/egl_enums.rs"));

    // These are newer than the registry that the build reads.
    pub const CONFIG_SELECT_GROUP_EXT: i32 = 0x34C0;
    pub const PLATFORM_XCB_EXT: i32 = 0x31DC;
    pub const PLATFORM_XCB_SCREEN_EXT: i32 = 0x31DE;
    pub const PRESENT_OPAQUE_EXT: i32 = 0x31DF;
    pub const DEVICE_UUID_EXT: i32 = 0x335C;
    pub const DRIVER_UUID_EXT: i32 = 0x335D;
    pub const DRIVER_NAME_EXT: i32 = 0x335E;
    pub const RENDERER_EXT: i32 = 0x335F;
    pub const DRM_RENDER_NODE_FILE_EXT: i32 = 0x3377;
}

pub const VENDOR_NAME: &CStr = c"Tachylite";
pub const VERSION_NAME: &CStr = c"1.5 Tachylite";

macro_rules! c_string {
    ($($part:expr),+) => {
        match CStr::from_bytes_with_nul(concat!($($part),+, "\0").as_bytes()) {
            Ok(text) => text,
            Err(_) => panic!("the text holds a zero byte"),
        }
    };
}

macro_rules! platform_extensions {
    () => {
        "EGL_EXT_platform_device EGL_EXT_platform_wayland EGL_EXT_platform_x11 EGL_EXT_platform_xcb \
        EGL_KHR_platform_gbm EGL_KHR_platform_wayland EGL_KHR_platform_x11 EGL_MESA_platform_gbm \
        EGL_MESA_platform_surfaceless"
    };
}

pub const PLATFORM_EXTENSIONS: &CStr = c_string!(platform_extensions!());
pub const CLIENT_EXTENSIONS: &CStr = c_string!(
    "EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration EGL_EXT_device_query \
    EGL_EXT_explicit_device EGL_EXT_platform_base EGL_KHR_client_get_all_proc_addresses \
    EGL_KHR_debug ",
    platform_extensions!()
);
/// Those that every display has.
const DISPLAY_EXTENSIONS: &str = "EGL_ANDROID_blob_cache EGL_EXT_buffer_age EGL_EXT_config_select_group \
    EGL_EXT_create_context_robustness EGL_EXT_pixel_format_float EGL_EXT_present_opaque \
    EGL_EXT_query_reset_notification_strategy EGL_EXT_swap_buffers_with_damage \
    EGL_IMG_context_priority EGL_KHR_config_attribs EGL_KHR_context_flush_control \
    EGL_KHR_create_context EGL_KHR_create_context_no_error EGL_KHR_fence_sync \
    EGL_KHR_get_all_proc_addresses EGL_KHR_gl_colorspace EGL_KHR_gl_renderbuffer_image \
    EGL_KHR_gl_texture_2D_image EGL_KHR_gl_texture_3D_image EGL_KHR_gl_texture_cubemap_image \
    EGL_KHR_image_base EGL_KHR_no_config_context EGL_KHR_partial_update EGL_KHR_reusable_sync \
    EGL_KHR_surfaceless_context EGL_KHR_swap_buffers_with_damage EGL_KHR_wait_sync \
    EGL_MESA_configless_context EGL_MESA_query_driver EGL_NOK_texture_from_pixmap";

/// An error code for `eglGetError`, with a reason for the log.
#[derive(Debug)]
pub struct Error {
    pub code: i32,
    pub reason: String,
}

pub type Result<T = ()> = std::result::Result<T, Error>;

impl Error {
    #[cold]
    pub fn new(code: i32, reason: impl ToString) -> Self {
        Self { code, reason: reason.to_string() }
    }

    fn bad_attribute(name: i32, value: i32) -> Self {
        Self::new(
            enums::BAD_ATTRIBUTE,
            format!("the attribute {name:#x} cannot be {value:#x} here"),
        )
    }

    fn unknown_attribute(name: i32) -> Self {
        Self::new(enums::BAD_ATTRIBUTE, format!("there is no attribute {name:#x} here"))
    }
}

impl From<crate::gpu::Error> for Error {
    fn from(cause: crate::gpu::Error) -> Self {
        let code = match cause {
            crate::gpu::Error::DeviceLost => enums::CONTEXT_LOST,
            crate::gpu::Error::OutOfMemory => enums::BAD_ALLOC,
            _ => enums::BAD_NATIVE_WINDOW,
        };
        Self::new(code, cause)
    }
}

impl From<TextureError> for Error {
    fn from(cause: TextureError) -> Self {
        match cause {
            TextureError::Gpu(cause) => cause.into(),
            _ => Self::new(enums::BAD_MATCH, cause),
        }
    }
}

/// Fails with `code` unless `condition` holds.
pub fn require(condition: bool, code: i32, reason: &str) -> Result {
    if condition { Ok(()) } else { Err(Error::new(code, reason)) }
}
