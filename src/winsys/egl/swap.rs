//! Showing what has been drawn to a surface, and timing that.

use super::display::WindowSystem;
use super::enums::*;
use super::{Display, Error, Result, require};
use crate::gpu::Rect;
use crate::winsys::x11::{Blank, Moment, Server};
use crate::winsys::{Surface, SurfaceKind};
use std::sync::Arc;

/// How far a frame has come in the order that `EGL_KHR_partial_update` lays down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Begun,
    AgeKnown,
    RegionSet,
}

impl Display {
    /// A surface that this thread's context is bound to.
    fn bound_surface(&self, handle: usize) -> Result<Arc<Surface>> {
        let surface = self.surface(handle)?.surface;
        let is_bound = self.binding().is_some_and(|binding| binding.count_uses(&surface) > 0);
        require(is_bound, BAD_SURFACE, "the surface is not current")?;
        Ok(surface)
    }

    fn draws_to(&self, handle: usize) -> bool {
        self.binding().is_some_and(|binding| binding.surface_handles[0] == handle)
    }

    pub(super) fn buffer_age(&self, handle: usize) -> Result<i32> {
        require(self.draws_to(handle), BAD_SURFACE, "the surface is not being drawn to")?;
        let surface = self.surface(handle)?.surface;
        let mut objects = self.objects()?;
        let progress = &mut objects.surfaces.get(handle)?.progress;
        if *progress == Progress::Begun {
            *progress = Progress::AgeKnown;
        }
        drop(objects);
        Ok(if surface.kind == SurfaceKind::Window { surface.buffer_age() } else { 0 })
    }

    /// The back buffer always holds the whole last frame, so nothing depends on the region itself.
    pub fn set_damage_region(&self, handle: usize) -> Result {
        let is_drawn_to = self.draws_to(handle);
        let mut objects = self.objects()?;
        let entry = objects.surfaces.get(handle)?;
        let is_postable = entry.surface.kind == SurfaceKind::Window;
        require(is_postable && is_drawn_to, BAD_MATCH, "that is not the window being drawn to")?;
        require(
            entry.options.swap_behavior == BUFFER_DESTROYED,
            BAD_MATCH,
            "the surface is preserved",
        )?;
        require(
            entry.progress == Progress::AgeKnown,
            BAD_ACCESS,
            "a frame's region is set once, after asking for the buffer's age",
        )?;
        entry.progress = Progress::RegionSet;
        Ok(())
    }

    /// `damage` has x, y, width and height from the lower left corner. Empty stands for everything.
    pub fn swap_buffers(&self, handle: usize, damage: &[[i32; 4]]) -> Result {
        let surface = self.bound_surface(handle)?;
        self.objects()?.surfaces.get(handle)?.progress = Progress::Begun;
        // EGL keeps no ancillary buffer across a swap, but desktop programs read depth after one.
        let discards = surface.kind == SurfaceKind::Window
            && self.surface(handle)?.options.swap_behavior == BUFFER_DESTROYED
            && self.binding().is_some_and(|binding| binding.context.is_es());
        let rectangle = |&[x, y, width, height]: &[i32; 4]| Rect {
            x,
            y,
            width: width.max(0) as u32,
            height: height.max(0) as u32,
        };
        Ok(surface.swap(&damage.iter().map(rectangle).collect::<Vec<_>>(), discards)?)
    }

    pub fn set_swap_interval(&self, interval: i32) -> Result {
        let binding =
            self.binding().ok_or_else(|| Error::new(BAD_CONTEXT, "no context is current"))?;
        let surface = binding
            .draw_surface()
            .ok_or_else(|| Error::new(BAD_SURFACE, "no surface is current"))?;
        surface.set_swap_interval(interval.max(0));
        Ok(())
    }

    pub fn copy_buffers(&self, handle: usize, pixmap: usize) -> Result {
        let surface = self.bound_surface(handle)?;
        require(
            !self.surface(handle)?.options.opaque,
            BAD_ACCESS,
            "the surface presents as opaque",
        )?;
        let mut pixmap = self.objects()?.pixmap(pixmap)?;
        Ok(surface.copy_to(&mut pixmap)?)
    }

    /// A window surface, with its X server and its X window.
    fn x_window(&self, handle: usize) -> Result<(Arc<Surface>, Arc<Server>, u32)> {
        let entry = self.surface(handle)?;
        match &self.objects()?.system {
            WindowSystem::X11 { server, .. } if entry.surface.kind == SurfaceKind::Window => {
                Ok((entry.surface, server.clone(), entry.native as u32))
            }
            _ => Err(Error::new(BAD_SURFACE, "that is not the surface of an X window")),
        }
    }

    /// The last vertical blank, and the number of swaps.
    pub fn sync_values(&self, handle: usize) -> Result<(Moment, u64)> {
        let (surface, server, window) = self.x_window(handle)?;
        let moment = server.wait_for_blank(window, Blank::default());
        Ok((
            moment.ok_or_else(|| Error::new(BAD_ACCESS, "the window has no count of blanks"))?,
            surface.swaps(),
        ))
    }

    pub fn blank_rate(&self, handle: usize) -> Result<[i32; 2]> {
        self.x_window(handle).map(|(_, server, window)| server.blank_rate(window))
    }
}
