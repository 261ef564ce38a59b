//! EGL surfaces: windows, pixmaps and pbuffers.

use super::config::EglConfig;
use super::display::{Objects, WindowSystem};
use super::enums::*;
use super::swap::Progress;
use super::{Display, Error, Result, require};
use crate::winsys::{
    Attributes, Config, Native, Surface, SurfaceKind, TextureError, TextureUse, gbm, new_handle,
    wayland, x11,
};
use std::sync::Arc;

/// `EGL_UNKNOWN`.
const UNKNOWN: i32 = -1;

/// The attributes that a program chooses for a surface.
#[derive(Clone, Copy)]
pub(super) struct Options {
    size: [i32; 2],
    largest: bool,
    color_space: i32,
    render_buffer: i32,
    pub swap_behavior: i32,
    /// The compositor ignores alpha.
    pub opaque: bool,
    texture_format: i32,
    texture_target: i32,
    mipmap_texture: bool,
    mipmap_level: i32,
}

impl Options {
    fn parse(kind: SurfaceKind, config: EglConfig, attributes: &Attributes) -> Result<Self> {
        use SurfaceKind::{Pbuffer, Pixmap, Window};
        let mut options = Self {
            size: [0; 2],
            largest: false,
            color_space: GL_COLORSPACE_LINEAR,
            render_buffer: if kind == Pixmap { SINGLE_BUFFER } else { BACK_BUFFER },
            // The back buffer always survives, but programs take this default to mean a fast swap.
            swap_behavior: BUFFER_DESTROYED,
            opaque: false,
            texture_format: NO_TEXTURE,
            texture_target: NO_TEXTURE,
            mipmap_texture: false,
            mipmap_level: 0,
        };
        for &(name, value) in attributes {
            match (kind, name, value) {
                (_, GL_COLORSPACE, GL_COLORSPACE_LINEAR | GL_COLORSPACE_SRGB) => {
                    options.color_space = value
                }
                (_, VG_COLORSPACE, VG_COLORSPACE_SRGB)
                | (_, VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_NONPRE) => {}
                (_, VG_COLORSPACE, VG_COLORSPACE_LINEAR)
                | (_, VG_ALPHA_FORMAT, VG_ALPHA_FORMAT_PRE) => {
                    return Err(Error::new(BAD_MATCH, "no config supports OpenVG"));
                }
                (Window, RENDER_BUFFER, BACK_BUFFER | SINGLE_BUFFER) => {
                    options.render_buffer = value
                }
                (Window, PRESENT_OPAQUE_EXT, 0 | 1) => options.opaque = value == 1,
                (Pbuffer, WIDTH | HEIGHT, ..0) => {
                    return Err(Error::new(BAD_PARAMETER, "a pbuffer's size is negative"));
                }
                (Pbuffer, WIDTH | HEIGHT, _) => options.size[usize::from(name == HEIGHT)] = value,
                (Pbuffer, LARGEST_PBUFFER, _) => options.largest = value != 0,
                (Pbuffer | Pixmap, TEXTURE_FORMAT, NO_TEXTURE | TEXTURE_RGB | TEXTURE_RGBA) => {
                    options.texture_format = value
                }
                (Pbuffer | Pixmap, TEXTURE_TARGET, NO_TEXTURE | TEXTURE_2D) => {
                    options.texture_target = value
                }
                (Pbuffer | Pixmap, MIPMAP_TEXTURE, _) => options.mipmap_texture = value != 0,
                _ => return Err(Error::bad_attribute(name, value)),
            }
        }
        let agree =
            (options.texture_format == NO_TEXTURE) == (options.texture_target == NO_TEXTURE);
        require(agree, BAD_MATCH, "a texture format and a texture target go together")?;
        let can_bind = options.texture_format == NO_TEXTURE || config.config.is_plain();
        require(can_bind, BAD_ATTRIBUTE, "a surface of this config cannot be a texture")?;
        let can_encode =
            options.color_space == GL_COLORSPACE_LINEAR || config.config.has_byte_colors();
        require(can_encode, BAD_MATCH, "only colours of 8 bits can be sRGB")?;
        Ok(options)
    }

    fn apply(&self, config: EglConfig) -> Config {
        Config { srgb: self.color_space == GL_COLORSPACE_SRGB, ..config.config }
    }
}

#[derive(Clone)]
pub(super) struct EglSurface {
    pub surface: Arc<Surface>,
    pub options: Options,
    /// The window or pixmap, or 0.
    pub native: usize,
    pub progress: Progress,
}

impl Objects {
    fn add_surface(&mut self, surface: Arc<Surface>, options: Options, native: usize) -> usize {
        if let WindowSystem::X11 { server, .. } = &self.system {
            server.adopt(&surface);
        }
        if options.texture_format != NO_TEXTURE {
            _ = surface.texture_use.set(TextureUse {
                has_alpha: options.texture_format == TEXTURE_RGBA,
                is_rectangle: false,
            });
        }
        let entry = EglSurface { surface, options, native, progress: Progress::Begun };
        self.surfaces.insert(new_handle(), entry)
    }

    pub fn pixmap(&self, id: usize) -> Result<x11::Pixmap> {
        let pixmap = match &self.system {
            WindowSystem::X11 { server, .. } => x11::Pixmap::new(server, id as u32, self.device),
            _ => None,
        };
        pixmap
            .ok_or_else(|| Error::new(BAD_NATIVE_PIXMAP, "that is not a pixmap of depth 24 or 32"))
    }
}

impl Display {
    pub(super) fn surface(&self, handle: usize) -> Result<EglSurface> {
        Ok(self.objects()?.surfaces.get(handle)?.clone())
    }

    /// A window or pixmap surface.
    ///
    /// # Safety
    /// On Wayland, a window is null or the address of a `wl_egl_window`.
    pub unsafe fn create_native_surface(
        &self,
        kind: SurfaceKind,
        config: usize,
        native: usize,
        attributes: &Attributes,
    ) -> Result<usize> {
        let mut objects = self.objects()?;
        let is_window = kind == SurfaceKind::Window;
        let (bit, bad_native) = if is_window {
            (WINDOW_BIT, BAD_NATIVE_WINDOW)
        } else {
            (PIXMAP_BIT, BAD_NATIVE_PIXMAP)
        };
        require(
            !matches!(objects.system, WindowSystem::None),
            bad_native,
            "this platform has only pbuffers",
        )?;
        let config = objects.config(config)?;
        require(native != 0, bad_native, "the native handle is null")?;
        require(
            config.surface_types & bit != 0,
            BAD_MATCH,
            "the config lacks this type of surface",
        )?;
        let options = Options::parse(kind, config, attributes)?;
        require(
            objects.surfaces.values().all(|other| other.native != native),
            BAD_ALLOC,
            "it already has a surface",
        )?;
        let made: Option<Box<dyn Native>> = match &objects.system {
            WindowSystem::X11 { server, .. } if is_window => {
                x11::Window::new(server, native as u32, options.opaque)
                    .map(|window| Box::new(window) as _)
            }
            WindowSystem::Wayland(display) => {
                let transparent = config.config.transparent && !options.opaque;
                // SAFETY: the caller vouches for the window.
                unsafe { wayland::Window::new(display, native as _, transparent) }
                    .map(|window| Box::new(window) as _)
            }
            WindowSystem::Gbm(own) => {
                let surface = gbm::SURFACES
                    .get(native)
                    .filter(|surface| std::ptr::eq(surface.vulkan(), own.vulkan));
                let [red, green, blue, _] = config.config.color;
                // A config with alpha may draw to a format without, and the other way round.
                let suits = |surface: &Arc<gbm::Surface>| {
                    [0, 1, 2, 8, 16]
                        .into_iter()
                        .any(|alpha| surface.format.has_colors([red, green, blue, alpha]))
                };
                require(
                    surface.as_ref().is_none_or(suits),
                    BAD_MATCH,
                    "the surface has other colours than the config",
                )?;
                surface.map(|surface| Box::new(gbm::Window(Arc::downgrade(&surface))) as _)
            }
            _ => Some(Box::new(objects.pixmap(native)?)),
        };
        let made = made
            .ok_or_else(|| Error::new(bad_native, "that is not a window that can be drawn to"))?;
        let surface = Surface::native(objects.device, options.apply(config), kind, made)?;
        Ok(objects.add_surface(surface, options, native))
    }

    pub fn create_pbuffer(&self, config: usize, attributes: &Attributes) -> Result<usize> {
        let mut objects = self.objects()?;
        let config = objects.config(config)?;
        let options = Options::parse(SurfaceKind::Pbuffer, config, attributes)?;
        let size = options.size.map(|length| length as u32);
        let surface =
            Surface::pbuffer(objects.device, options.apply(config), size, options.largest)?;
        Ok(objects.add_surface(surface, options, 0))
    }

    pub fn destroy_surface(&self, handle: usize) -> Result {
        let entry = self.objects()?.surfaces.remove(handle)?;
        // The program may destroy its window next, even while the surface is still current.
        entry.inspect(|entry| entry.surface.detach());
        Ok(())
    }

    /// `None` for an attribute that only pbuffers have, which leaves the program's variable alone.
    pub fn query_surface(&self, handle: usize, name: i32) -> Result<Option<i32>> {
        let EglSurface { surface, options, .. } = self.surface(handle)?;
        let of_pbuffer = |value| Ok((surface.kind == SurfaceKind::Pbuffer).then_some(value));
        Ok(Some(match name {
            CONFIG_ID => surface.config.id,
            WIDTH => surface.query_size()[0] as i32,
            HEIGHT => surface.query_size()[1] as i32,
            GL_COLORSPACE => options.color_space,
            RENDER_BUFFER => options.render_buffer,
            SWAP_BEHAVIOR => options.swap_behavior,
            MULTISAMPLE_RESOLVE => MULTISAMPLE_RESOLVE_DEFAULT,
            VG_COLORSPACE => VG_COLORSPACE_SRGB,
            VG_ALPHA_FORMAT => VG_ALPHA_FORMAT_NONPRE,
            HORIZONTAL_RESOLUTION | VERTICAL_RESOLUTION | PIXEL_ASPECT_RATIO => UNKNOWN,
            BUFFER_AGE_EXT => self.buffer_age(handle)?,
            PRESENT_OPAQUE_EXT => options.opaque.into(),
            LARGEST_PBUFFER => return of_pbuffer(options.largest.into()),
            TEXTURE_FORMAT => return of_pbuffer(options.texture_format),
            TEXTURE_TARGET => return of_pbuffer(options.texture_target),
            MIPMAP_TEXTURE => return of_pbuffer(options.mipmap_texture.into()),
            MIPMAP_LEVEL => return of_pbuffer(options.mipmap_level),
            _ => return Err(Error::unknown_attribute(name)),
        }))
    }

    pub fn set_surface_attribute(&self, handle: usize, name: i32, value: i32) -> Result {
        let mut objects = self.objects()?;
        let entry = objects.surfaces.get(handle)?;
        match (name, value) {
            (MIPMAP_LEVEL, _) => entry.options.mipmap_level = value,
            (SWAP_BEHAVIOR, BUFFER_PRESERVED | BUFFER_DESTROYED) => {
                entry.options.swap_behavior = value
            }
            (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_DEFAULT) => {}
            (MULTISAMPLE_RESOLVE, MULTISAMPLE_RESOLVE_BOX) => {
                return Err(Error::new(BAD_MATCH, "no config promises a box filter"));
            }
            (SWAP_BEHAVIOR | MULTISAMPLE_RESOLVE, _) => {
                return Err(Error::new(BAD_PARAMETER, "that is not a value of the attribute"));
            }
            _ => return Err(Error::unknown_attribute(name)),
        }
        Ok(())
    }

    /// A surface for `eglBindTexImage` or `eglReleaseTexImage`.
    pub fn texture_surface(&self, handle: usize, buffer: i32) -> Result<Arc<Surface>> {
        let surface = self.surface(handle)?.surface;
        require(surface.kind != SurfaceKind::Window, BAD_SURFACE, "a window cannot be a texture")?;
        require(buffer == BACK_BUFFER, BAD_PARAMETER, "only EGL_BACK_BUFFER can be a texture")?;
        surface.texture_use.get().ok_or(TextureError::NotATexture)?;
        Ok(surface)
    }
}
