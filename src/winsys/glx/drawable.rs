//! GLX windows, pixmaps and pbuffers, and the plain X windows that GLX 1.2 draws to.

use super::ErrorCode::*;
use super::enums::*;
use super::{Display, DrawableEntry, FbConfig, REGISTRY, Result, device};
use crate::gpu::Rect;
use crate::winsys::{
    Attributes, Config, LONGEST_SWAP_INTERVAL, Surface, SurfaceKind, TextureUse, attribute, x11,
};
use std::sync::Arc;

impl Display {
    fn holds(&self, entry: &DrawableEntry) -> bool {
        entry.server.is_same(self.server())
    }

    pub(super) fn with_entry<T>(
        &self,
        id: u32,
        action: impl FnOnce(&mut DrawableEntry) -> T,
    ) -> Option<T> {
        REGISTRY
            .lock()
            .drawables
            .iter_mut()
            .find(|entry| entry.id == id && self.holds(entry))
            .map(action)
    }

    fn known_surface(&self, id: u32) -> Option<Arc<Surface>> {
        self.with_entry(id, |entry| entry.surface.clone())
    }

    fn register(&self, id: u32, native: u32, screen: usize, surface: &Arc<Surface>) -> u32 {
        let (server, surface) = (self.server().clone(), surface.clone());
        REGISTRY.lock().drawables.push(DrawableEntry {
            server,
            id,
            native,
            screen,
            surface,
            event_mask: 0,
            last_blank: 0,
        });
        id
    }

    fn unregister(&self, condition: impl Fn(&DrawableEntry) -> bool) {
        let doomed = |entry: &mut DrawableEntry| self.holds(entry) && condition(entry);
        let entries: Vec<_> = REGISTRY.lock().drawables.extract_if(.., doomed).collect();
        drop(entries);
    }

    /// Nothing tells us when a plain window is destroyed, so look whenever another arrives.
    fn forget_destroyed_windows(&self) {
        let plain = |entry: &&DrawableEntry| entry.id == entry.native && self.holds(entry);
        let surfaces: Vec<_> = REGISTRY
            .lock()
            .drawables
            .iter()
            .filter(plain)
            .map(|entry| entry.surface.clone())
            .collect();
        for surface in surfaces.iter().filter(|surface| !surface.has_native()) {
            self.unregister(|entry| {
                entry.id == entry.native && Arc::ptr_eq(&entry.surface, surface)
            });
        }
    }

    /// The config of a window's visual.
    fn config_of_window(&self, window: u32) -> Option<FbConfig> {
        let connection = &self.server().connection;
        let screen = self.server().screen_of(connection.geometry(window)?.root)?;
        self.config_of_visual(screen, connection.window_visual(window)?)
    }

    /// A drawable's surface, with the buffers that a context of `config` needs. A plain window gets its
    /// surface now. Its visual may stand for several configs, so its contexts say which is meant.
    pub(super) fn surface_for(&self, id: u32, config: Option<Config>) -> Result<Arc<Surface>> {
        let known = self.with_entry(id, |entry| (entry.surface.clone(), entry.id == entry.native));
        if let Some((surface, is_plain_window)) = known {
            if let Some(config) = config.filter(|_| is_plain_window) {
                let needed = config.drawable_config(surface.device, SurfaceKind::Window);
                surface.reconfigure(|buffers| *buffers = buffers.extended_for(needed));
            }
            return Ok(surface);
        }
        self.forget_destroyed_windows();
        let not_drawable =
            || GlxBadDrawable.about(id, "is not a drawable with a visual of 24 or 32 bits");
        let own = self.config_of_window(id).ok_or_else(not_drawable)?;
        let window = x11::Window::new(self.server(), id, false).ok_or_else(not_drawable)?;
        let config = config.unwrap_or(own.config);
        let surface = Surface::native(device()?, config, SurfaceKind::Window, Box::new(window))?;
        self.server().adopt(&surface);
        self.register(id, id, own.screen, &surface);
        Ok(surface)
    }

    pub fn create_window(&self, config: FbConfig, window: u32) -> Result<u32> {
        if self.server().connection.window_visual(window).is_none() {
            return Err(BadWindow.about(window, "is not a window"));
        }
        if !config.config.has_byte_colors() {
            return Err(BadMatch.because("the config is only for pbuffers"));
        }
        let named = |entry: &DrawableEntry| {
            entry.native == window && entry.id != window && self.holds(entry)
        };
        if REGISTRY.lock().drawables.iter().any(named) {
            return Err(BadAlloc.about(window, "already has a GLX window"));
        }
        self.unregister(|entry| entry.id == window && entry.surface.config != config.config);
        let surface = self.surface_for(window, Some(config.config))?;
        Ok(self.register(self.server().connection.new_id(), window, config.screen, &surface))
    }

    pub fn create_pixmap(
        &self,
        config: FbConfig,
        pixmap: u32,
        attributes: &Attributes,
    ) -> Result<u32> {
        if !config.config.is_plain() {
            return Err(BadMatch.because("the config is not for pixmaps"));
        }
        let native = x11::Pixmap::new(self.server(), pixmap, device()?);
        let native =
            native.ok_or_else(|| BadPixmap.about(pixmap, "is not a pixmap of depth 24 or 32"))?;
        let surface =
            Surface::native(device()?, config.config, SurfaceKind::Pixmap, Box::new(native))?;
        if let Some(format @ (TEXTURE_FORMAT_RGB_EXT | TEXTURE_FORMAT_RGBA_EXT)) =
            attribute(attributes, TEXTURE_FORMAT_EXT)
        {
            let is_rectangle =
                attribute(attributes, TEXTURE_TARGET_EXT) == Some(TEXTURE_RECTANGLE_EXT);
            _ = surface
                .texture_use
                .set(TextureUse { has_alpha: format == TEXTURE_FORMAT_RGBA_EXT, is_rectangle });
        }
        self.server().adopt(&surface);
        Ok(self.register(self.server().connection.new_id(), pixmap, config.screen, &surface))
    }

    pub fn create_pbuffer(&self, config: FbConfig, attributes: &Attributes) -> Result<u32> {
        let value = |name| attribute(attributes, name).unwrap_or(0);
        let (Ok(width), Ok(height)) =
            (value(PBUFFER_WIDTH).try_into(), value(PBUFFER_HEIGHT).try_into())
        else {
            return Err(BadValue.because("a pbuffer's size is negative"));
        };
        let or_largest = value(LARGEST_PBUFFER) != 0;
        let surface = Surface::pbuffer(device()?, config.config, [width, height], or_largest)?;
        Ok(self.register(self.server().connection.new_id(), 0, config.screen, &surface))
    }

    pub fn destroy_drawable(&self, kind: SurfaceKind, id: u32) -> Result {
        let created =
            self.with_entry(id, |entry| (entry.id != entry.native).then(|| entry.surface.clone()));
        let Some(surface) = created.flatten().filter(|surface| surface.kind == kind) else {
            return Err(match kind {
                SurfaceKind::Window => GlxBadWindow.about(id, "is not a GLX window"),
                SurfaceKind::Pixmap => GlxBadPixmap.about(id, "is not a GLX pixmap"),
                SurfaceKind::Pbuffer => GlxBadPbuffer.about(id, "is not a pbuffer"),
            });
        };
        self.unregister(|entry| Arc::ptr_eq(&entry.surface, &surface));
        if kind == SurfaceKind::Window && !surface.has_native() {
            return Err(GlxBadWindow.about(id, "went with its X window"));
        }
        Ok(())
    }

    /// `None` for an attribute that drawables lack.
    pub fn query_drawable(&self, id: u32, name: i32) -> Result<Option<u32>> {
        let known =
            self.with_entry(id, |entry| (entry.surface.clone(), entry.screen, entry.event_mask));
        let Some((surface, screen, event_mask)) = known else {
            return self.query_plain_window(id, name);
        };
        let interval = surface.swap_interval();
        Ok(Some(match name {
            WIDTH => surface.query_size()[0],
            HEIGHT => surface.query_size()[1],
            FBCONFIG_ID => surface.config.id as u32,
            SCREEN => screen as u32,
            EVENT_MASK => event_mask,
            SWAP_INTERVAL_EXT => interval.unsigned_abs(),
            LATE_SWAPS_TEAR_EXT => (interval < 0).into(),
            TEXTURE_FORMAT_EXT => match surface.texture_use.get() {
                Some(texture) if texture.has_alpha => TEXTURE_FORMAT_RGBA_EXT as u32,
                Some(_) => TEXTURE_FORMAT_RGB_EXT as u32,
                None => TEXTURE_FORMAT_NONE_EXT as u32,
            },
            TEXTURE_TARGET_EXT
                if surface.texture_use.get().is_some_and(|texture| texture.is_rectangle) =>
            {
                TEXTURE_RECTANGLE_EXT as u32
            }
            TEXTURE_TARGET_EXT => TEXTURE_2D_EXT as u32,
            BACK_BUFFER_AGE_EXT => surface.buffer_age() as u32,
            _ => return Ok(initial_value(name)),
        }))
    }

    /// Answers without making a surface, since the context that first uses a window picks its config.
    fn query_plain_window(&self, id: u32, name: i32) -> Result<Option<u32>> {
        let found = self.config_of_window(id).zip(self.server().connection.geometry(id));
        let (config, geometry) =
            found.ok_or_else(|| GlxBadDrawable.about(id, "is not a drawable"))?;
        Ok(match name {
            WIDTH => Some(geometry.size[0]),
            HEIGHT => Some(geometry.size[1]),
            FBCONFIG_ID | SCREEN => config.attribute(name).map(|value| value as u32),
            _ => initial_value(name),
        })
    }

    /// The only event is the loss of a pbuffer's contents, which never happens.
    pub fn select_events(&self, id: u32, mask: u32) -> Result {
        self.surface_for(id, None)?;
        self.with_entry(id, |entry| entry.event_mask = mask);
        Ok(())
    }

    pub fn set_swap_interval(&self, id: u32, interval: i32) -> Result {
        let surface =
            self.surface_for(id, None).map_err(|_| BadWindow.about(id, "is not a window"))?;
        surface.set_swap_interval(interval);
        Ok(())
    }

    /// A pixmap for `glXBindTexImageEXT` or `glXReleaseTexImageEXT`.
    pub fn texture_surface(&self, id: u32, buffer: i32) -> Result<Arc<Surface>> {
        let surface = self.known_surface(id).filter(|surface| surface.kind == SurfaceKind::Pixmap);
        let surface = surface.ok_or_else(|| GlxBadPixmap.about(id, "is not a GLX pixmap"))?;
        if buffer == FRONT_LEFT_EXT {
            Ok(surface)
        } else {
            Err(BadValue.because("a pixmap has only a front buffer"))
        }
    }

    pub fn swap_buffers(&self, id: u32) -> Result {
        let Some(surface) = self.known_surface(id) else {
            return self.query_plain_window(id, WIDTH).map(drop);
        };
        // With other GLs a swap is a request on this connection, and programs count on it to flush.
        self.xlib.flush();
        // A window that vanishes mid-frame is no fault of the program's.
        surface
            .swap(&[], false)
            .unwrap_or_else(|error| crate::log::warning!("glXSwapBuffers: {error}"));
        Ok(())
    }

    pub fn copy_sub_buffer(&self, id: u32, area: Rect) -> Result {
        let surface = self.surface_for(id, None)?;
        self.xlib.flush();
        let shown = surface.show_part(area);
        shown.unwrap_or_else(|error| crate::log::warning!("glXCopySubBufferMESA: {error}"));
        Ok(())
    }
}

fn initial_value(name: i32) -> Option<u32> {
    match name {
        MIPMAP_TEXTURE_EXT | Y_INVERTED_EXT => Some(0),
        PRESERVED_CONTENTS | SWAP_INTERVAL_EXT => Some(1),
        MAX_SWAP_INTERVAL_EXT => Some(LONGEST_SWAP_INTERVAL as u32),
        LARGEST_PBUFFER | EVENT_MASK | LATE_SWAPS_TEAR_EXT | BACK_BUFFER_AGE_EXT => Some(0),
        _ => None,
    }
}
