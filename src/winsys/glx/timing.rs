//! `GLX_OML_sync_control` and `GLX_SGI_video_sync`: counting blanks and swaps, and waiting for them.

use super::ErrorCode::{BadValue, GlxBadDrawable};
use super::{Display, Result};
use crate::winsys::x11::{Blank, Moment};
use crate::winsys::{Surface, SurfaceKind};
use std::sync::Arc;

/// A blank, and how many swaps a drawable had completed by then.
#[derive(Clone, Copy)]
pub struct Counts {
    pub moment: Moment,
    pub swaps: u64,
}

fn parse_blank([target, divisor, remainder]: [i64; 3]) -> Result<Blank> {
    if target < 0 || divisor < 0 || remainder < 0 || (divisor != 0 && remainder >= divisor) {
        return Err(BadValue.because("a count is negative, or the remainder is too large"));
    }
    let remainder = if divisor == 0 { 0 } else { remainder as u64 };
    Ok(Blank { target: target as u64, divisor: divisor as u64, remainder })
}

impl Display {
    /// A drawable's surface, and the window whose monitor times it: its own, or else the root.
    fn timed(&self, id: u32) -> Result<(Arc<Surface>, u32)> {
        let surface = self.surface_for(id, None)?;
        let window = self.with_entry(id, |entry| match entry.surface.kind {
            SurfaceKind::Window => entry.native,
            _ => self.server().screens[entry.screen].root,
        });
        Ok((surface, window.unwrap_or(id)))
    }

    fn counts_at(&self, id: u32, blank: Blank) -> Result<Counts> {
        let (surface, window) = self.timed(id)?;
        let moment = self.server().wait_for_blank(window, blank);
        let moment = moment.ok_or_else(|| GlxBadDrawable.about(id, "has no count of blanks"))?;
        let is_pending =
            self.with_entry(id, |entry| entry.last_blank > moment.number) == Some(true);
        Ok(Counts { moment, swaps: surface.swaps().saturating_sub(is_pending.into()) })
    }

    /// Waits for the blank that a target, a divisor and a remainder name.
    pub fn wait_for_blank(&self, id: u32, blank: [i64; 3]) -> Result<Counts> {
        self.counts_at(id, parse_blank(blank)?)
    }

    /// The number of the last blank of a screen, after waiting as `wait_for_blank` does. A current
    /// drawable's monitor is the one that counts.
    pub fn screen_blank(&self, screen: usize, drawable: u32, blank: [i64; 3]) -> Result<u64> {
        let root = self.server().screens[screen].root;
        let window = self.timed(drawable).map_or(root, |(_, window)| window);
        let moment = self.server().wait_for_blank(window, parse_blank(blank)?);
        Ok(moment.ok_or_else(|| GlxBadDrawable.about(window, "has no count of blanks"))?.number)
    }

    pub fn blank_rate(&self, id: u32) -> Result<[i32; 2]> {
        Ok(self.server().blank_rate(self.timed(id)?.1))
    }

    /// Swaps so that the frame is seen from the named blank on, and returns the swap's number. Vulkan
    /// cannot be given that blank, so this waits for the one before it.
    pub fn swap_at_blank(&self, id: u32, blank: [i64; 3]) -> Result<u64> {
        let (blank, (surface, _)) = (parse_blank(blank)?, self.timed(id)?);
        if surface.kind != SurfaceKind::Window || !surface.config.double_buffered {
            return Ok(0);
        }
        let now = self.counts_at(id, Blank::default())?.moment.number;
        let busy_until = self.with_entry(id, |entry| entry.last_blank).unwrap_or(0).max(now);
        let number = blank.number(busy_until).max(busy_until + 1);
        let lead = u64::from(surface.swap_interval() != 0);
        self.counts_at(id, Blank::numbered(number - lead))?;
        self.swap_buffers(id)?;
        self.with_entry(id, |entry| entry.last_blank = number);
        Ok(surface.swaps())
    }

    /// Waits until swap number `target` is complete, or with zero, all that have been asked for.
    pub fn wait_for_swap(&self, id: u32, target: i64) -> Result<Counts> {
        let target =
            u64::try_from(target).map_err(|_| BadValue.because("the count is negative"))?;
        let target = if target == 0 { self.timed(id)?.0.swaps() } else { target };
        let mut counts = self.counts_at(id, Blank::default())?;
        while counts.swaps < target {
            counts = self.counts_at(id, Blank::numbered(counts.moment.number + 1))?;
        }
        Ok(counts)
    }
}
