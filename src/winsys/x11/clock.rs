//! The display's vertical blanks, which the Present extension counts.

use super::Server;
use super::connection::Events;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};
use x11rb_protocol::protocol::present::{
    self, CompleteKind, CompleteNotifyEvent, EventMask, NotifyMSCRequest,
};
use x11rb_protocol::protocol::randr::{
    GetCrtcInfoRequest, GetScreenResourcesCurrentRequest, ModeFlag, QueryVersionRequest,
};
use x11rb_protocol::protocol::xproto::TranslateCoordinatesRequest;

/// The rate at which an X server counts blanks where no monitor gives it one.
const RATE_WITHOUT_MONITOR: [u64; 2] = [60, 1];
/// No event comes for a window that is destroyed, so a wait looks for that this often.
const CHECK_INTERVAL: Duration = Duration::from_millis(500);

/// Which blank to wait for: number `target`, or if that has passed and `divisor` is not zero, the next
/// whose number leaves `remainder`. The default is the last one that has passed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Blank {
    pub target: u64,
    pub divisor: u64,
    pub remainder: u64,
}

impl Blank {
    pub fn numbered(target: u64) -> Self {
        Self { target, ..Self::default() }
    }

    /// Its number, when the last blank was number `now`.
    pub fn number(&self, now: u64) -> u64 {
        if now < self.target || self.divisor == 0 {
            return self.target.max(now);
        }
        let in_this_round = now - now % self.divisor + self.remainder;
        if in_this_round > now { in_this_round } else { in_this_round + self.divisor }
    }
}

/// A vertical blank that has passed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment {
    /// Microseconds on the monotonic clock.
    pub time: u64,
    pub number: u64,
}

impl Server {
    pub fn counts_blanks(&self) -> bool {
        self.connection.extension(present::X11_EXTENSION_NAME).is_some()
    }

    /// Waits for a blank of the monitor that shows `window`. `None` if the window is gone.
    pub fn wait_for_blank(&self, window: u32, blank: Blank) -> Option<Moment> {
        // Swapchains get the window's events too, and count their own serials from one.
        static SERIAL: AtomicU32 = AtomicU32::new(1 << 31);
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        let connection = self.private_connection().unwrap_or_else(|| self.connection.clone());
        let events = Events::new(&connection, window, EventMask::COMPLETE_NOTIFY)?;
        let Blank { target: target_msc, divisor, remainder } = blank;
        if !connection.execute(NotifyMSCRequest { window, serial, target_msc, divisor, remainder })
        {
            return None;
        }
        let mut checked = Instant::now();
        loop {
            match events.poll::<CompleteNotifyEvent>() {
                Some(event) if event.kind == CompleteKind::NOTIFY_MSC && event.serial == serial => {
                    return Some(Moment { time: event.ust, number: event.msc });
                }
                Some(_) => {}
                None if checked.elapsed() < CHECK_INTERVAL => connection.wait_for_input(),
                None => checked = connection.geometry(window).map(|_| Instant::now())?,
            }
        }
    }

    /// Blanks a second on the monitor that shows the middle of `window`, as a reduced fraction.
    pub fn blank_rate(&self, window: u32) -> [i32; 2] {
        let [pixels, per_frame] = self.monitor_rate(window).unwrap_or(RATE_WITHOUT_MONITOR);
        let (mut common, mut rest) = (pixels, per_frame);
        while rest != 0 {
            (common, rest) = (rest, common % rest);
        }
        [(pixels / common) as i32, (per_frame / common) as i32]
    }

    fn monitor_rate(&self, window: u32) -> Option<[u64; 2]> {
        let connection = &self.connection;
        let geometry = connection.geometry(window)?;
        let [src_x, src_y] = geometry.size.map(|length| (length / 2) as i16);
        let middle = TranslateCoordinatesRequest {
            src_window: window,
            dst_window: geometry.root,
            src_x,
            src_y,
        };
        let middle = connection.ask(middle)?;
        // The version is the connection's, so on the program's it is the program's to choose.
        let connection = self.private_connection().unwrap_or_else(|| connection.clone());
        if !std::sync::Arc::ptr_eq(&connection, &self.connection) {
            connection.ask(QueryVersionRequest { major_version: 1, minor_version: 3 })?;
        }
        let screen = connection.ask(GetScreenResourcesCurrentRequest { window: geometry.root })?;
        let config_timestamp = screen.config_timestamp;
        let spans = |start: i16, length: u16, point: i16| {
            (0..i32::from(length)).contains(&(i32::from(point) - i32::from(start)))
        };
        let monitor = (screen.crtcs.iter())
            .filter_map(|&crtc| connection.ask(GetCrtcInfoRequest { crtc, config_timestamp }))
            .find(|at| {
                spans(at.x, at.width, middle.dst_x) && spans(at.y, at.height, middle.dst_y)
            })?;
        let mode = screen.modes.iter().find(|mode| mode.id == monitor.mode)?;
        let doubled_by = |flag| if mode.mode_flags.contains(flag) { 2 } else { 1 };
        let pixels = u64::from(mode.dot_clock) * doubled_by(ModeFlag::INTERLACE);
        let per_frame =
            u64::from(mode.htotal) * u64::from(mode.vtotal) * doubled_by(ModeFlag::DOUBLE_SCAN);
        (pixels != 0 && per_frame != 0).then_some([pixels, per_frame])
    }
}
