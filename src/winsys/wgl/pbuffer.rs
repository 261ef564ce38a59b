//! Pbuffers, and their use as textures.
//!
//! Each face and level of a pbuffer is a surface of its own. Binding it to a texture copies them,
//! which `WGL_ARB_render_texture` allows, since nothing may draw to it until it is released.

use super::ErrorCode::*;
use super::enums::*;
use super::{Dc, Result, context, device, format};
use crate::enums as gl;
use crate::winsys::{Attributes, Config, Surface, attribute, new_handle};
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::sync::Arc;
use windows_sys::Win32::Graphics::Gdi::{CreateCompatibleDC, DeleteDC};

static PBUFFERS: Mutex<BTreeMap<usize, Arc<Pbuffer>>> = Mutex::new(BTreeMap::new());

/// A face of a cube map, by WGL's name for it, and a level.
type Part = (i32, i32);
const FIRST_PART: Part = (TEXTURE_CUBE_MAP_POSITIVE_X_ARB, 0);

pub struct Pbuffer {
    /// A memory context that only stands for the pbuffer.
    pub dc: Dc,
    config: Config,
    size: [u32; 2],
    texture_format: i32,
    texture_target: i32,
    has_mipmaps: bool,
    chosen: Mutex<Part>,
    parts: Mutex<BTreeMap<Part, Arc<Surface>>>,
}

/// One image that binding a pbuffer gives to a texture, in GL's terms.
pub struct TextureImage {
    pub target: u32,
    pub level: i32,
    pub internal_format: u32,
    pub size: [u32; 2],
    pub buffer: u32,
}

pub fn find(handle: usize) -> Result<Arc<Pbuffer>> {
    let found = PBUFFERS.lock().get(&handle).cloned();
    found.ok_or_else(|| InvalidHandle.because(format!("{handle:#x} is not a pbuffer")))
}

pub(super) fn behind(dc: Dc) -> Option<Arc<Pbuffer>> {
    PBUFFERS.lock().values().find(|pbuffer| pbuffer.dc == dc).cloned()
}

pub fn create(number: i32, size: [i32; 2], attributes: &Attributes) -> Result<usize> {
    let config = format::find(number)?;
    for &(name, value) in attributes {
        let is_valid = match name {
            PBUFFER_LARGEST_ARB | MIPMAP_TEXTURE_ARB => true,
            TEXTURE_FORMAT_ARB => (TEXTURE_RGB_ARB..=NO_TEXTURE_ARB).contains(&value),
            TEXTURE_TARGET_ARB => (NO_TEXTURE_ARB..=TEXTURE_2D_ARB).contains(&value),
            _ => false,
        };
        if !is_valid {
            return Err(InvalidData
                .because(format!("a pbuffer's attribute {name:#x} cannot be {value:#x}")));
        }
    }
    let [texture_format, texture_target] = [TEXTURE_FORMAT_ARB, TEXTURE_TARGET_ARB]
        .map(|name| attribute(attributes, name).unwrap_or(NO_TEXTURE_ARB));
    let suits_target = match texture_target {
        NO_TEXTURE_ARB => texture_format == NO_TEXTURE_ARB,
        _ if texture_format == NO_TEXTURE_ARB || config.samples > 0 => false,
        TEXTURE_1D_ARB => size[1] == 1,
        TEXTURE_CUBE_MAP_ARB => size[0] == size[1],
        _ => true,
    };
    if !suits_target || size.iter().any(|length| *length <= 0) {
        return Err(InvalidData.because("the pbuffer's size or format does not suit its use"));
    }
    let is_set = |name| attribute(attributes, name).is_some_and(|value| value != 0);
    let size = size.map(|length| length as u32);
    let surface = Surface::pbuffer(device()?, config, size, is_set(PBUFFER_LARGEST_ARB))?;
    // SAFETY: null means the screen.
    let dc = Dc(unsafe { CreateCompatibleDC(std::ptr::null_mut()) } as usize);
    if dc == Dc::default() {
        return Err(NoResources.because("GDI has no device context left"));
    }
    let pbuffer = Pbuffer {
        dc,
        config,
        size: surface.query_size(),
        texture_format,
        texture_target,
        has_mipmaps: is_set(MIPMAP_TEXTURE_ARB),
        chosen: Mutex::new(FIRST_PART),
        parts: Mutex::new([(FIRST_PART, surface)].into()),
    };
    let handle = new_handle();
    PBUFFERS.lock().insert(handle, Arc::new(pbuffer));
    Ok(handle)
}

/// A context that is current on it keeps its buffers until it is released.
pub fn destroy(handle: usize) -> Result {
    let _last = find(handle)?;
    PBUFFERS.lock().remove(&handle);
    Ok(())
}

impl Pbuffer {
    /// The face and level that are drawn to.
    pub(super) fn surface(&self) -> Result<Arc<Surface>> {
        let (chosen, mut parts) = (*self.chosen.lock(), self.parts.lock());
        if let Some(surface) = parts.get(&chosen) {
            return Ok(surface.clone());
        }
        let size = self.size.map(|length| (length >> chosen.1).max(1));
        let surface = Surface::pbuffer(device()?, self.config, size, false)?;
        parts.insert(chosen, surface.clone());
        Ok(surface)
    }

    pub fn query(&self, name: i32) -> Result<i32> {
        Ok(match name {
            PBUFFER_WIDTH_ARB => self.size[0] as i32,
            PBUFFER_HEIGHT_ARB => self.size[1] as i32,
            PBUFFER_LOST_ARB => 0,
            TEXTURE_FORMAT_ARB => self.texture_format,
            TEXTURE_TARGET_ARB => self.texture_target,
            MIPMAP_TEXTURE_ARB => self.has_mipmaps.into(),
            CUBE_MAP_FACE_ARB => self.chosen.lock().0,
            MIPMAP_LEVEL_ARB => self.chosen.lock().1,
            _ => return Err(InvalidData.because(format!("pbuffers have no attribute {name:#x}"))),
        })
    }

    /// Chooses the face and level to draw to. One that the pbuffer lacks means the nearest.
    pub fn set(&self, attributes: &Attributes) -> Result {
        let (mut face, mut level) = *self.chosen.lock();
        let last_level = if self.has_mipmaps { self.size[0].max(self.size[1]).ilog2() } else { 0 };
        for &(name, value) in attributes {
            match (name, value) {
                (MIPMAP_LEVEL_ARB, _) => level = value.clamp(0, last_level as i32),
                (
                    CUBE_MAP_FACE_ARB,
                    TEXTURE_CUBE_MAP_POSITIVE_X_ARB..=TEXTURE_CUBE_MAP_NEGATIVE_Z_ARB,
                ) => {
                    face = if self.texture_target == TEXTURE_CUBE_MAP_ARB { value } else { face };
                }
                _ => {
                    return Err(InvalidData
                        .because(format!("the attribute {name:#x} cannot be {value:#x}")));
                }
            }
        }
        *self.chosen.lock() = (face, level);
        let is_current =
            context::current().is_some_and(|binding| binding.surface_handles.contains(&self.dc.0));
        if is_current { context::rebind() } else { Ok(()) }
    }

    /// GL's name for a colour buffer that can be a texture.
    pub fn texture_buffer(&self, buffer: i32) -> Result<u32> {
        match buffer {
            _ if self.texture_format == NO_TEXTURE_ARB => {
                Err(InvalidOperation.because("the pbuffer was not made to be a texture"))
            }
            FRONT_LEFT_ARB => Ok(gl::FRONT),
            BACK_LEFT_ARB if self.config.double_buffered => Ok(gl::BACK),
            _ => Err(InvalidData.because(format!("the pbuffer has no buffer {buffer:#x}"))),
        }
    }

    /// Calls `copy` for each face and level, while the current context reads from that.
    pub fn bind_to_texture(&self, buffer: i32, copy: impl Fn(TextureImage)) -> Result {
        let buffer = self.texture_buffer(buffer)?;
        let internal_format = match (self.config.is_float(), self.texture_format) {
            (true, TEXTURE_RGB_ARB) => gl::RGB16F,
            (true, _) => gl::RGBA16F,
            (false, TEXTURE_RGB_ARB) => gl::RGB8,
            (false, _) => gl::RGBA8,
        };
        let parts = self.parts.lock().clone();
        for ((face, level), surface) in parts {
            let target = match self.texture_target {
                TEXTURE_1D_ARB => gl::TEXTURE_1D,
                TEXTURE_2D_ARB => gl::TEXTURE_2D,
                _ => gl::TEXTURE_CUBE_MAP_POSITIVE_X + (face - FIRST_PART.0) as u32,
            };
            let image =
                TextureImage { target, level, internal_format, size: surface.query_size(), buffer };
            context::reading_from(surface, || copy(image))?;
        }
        Ok(())
    }
}

impl Drop for Pbuffer {
    fn drop(&mut self) {
        // SAFETY: Windows checks the handle.
        unsafe { DeleteDC(self.dc.raw()) };
    }
}
