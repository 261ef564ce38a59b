//! X11 windows and pixmaps. Only core requests are needed: the server's GLX extension never is.

mod clock;
pub mod connection;
pub mod font;
mod pixmap;
pub mod protocol;
mod sender;
mod window;
pub mod xlib;

pub use clock::{Blank, Moment};
pub use pixmap::Pixmap;
pub use window::Window;

use super::Surface;
use connection::Connection;
use parking_lot::Mutex;
use protocol::Screen;
use std::ffi::CString;
use std::sync::{Arc, OnceLock, Weak};

/// An X server, as reached through one connection.
pub struct Server {
    pub connection: Arc<Connection>,
    pub screens: Vec<Screen>,
    pub default_screen: usize,
    /// The display's name, unless the program gave us a bare connection.
    name: Option<CString>,
    /// A connection of our own for frames. On the program's, a thread of ours would read the
    /// events that the program is sleeping for.
    private: OnceLock<Option<Arc<Connection>>>,
    surfaces: Mutex<Vec<Weak<Surface>>>,
}

impl Server {
    pub fn new(connection: Connection, name: Option<CString>, default_screen: usize) -> Arc<Self> {
        let screens = connection.screens();
        if screens.iter().all(|screen| screen.visuals.is_empty()) {
            crate::log::error!(
                "the X server has no visual of 24 bits; start it with a depth of 24"
            );
        }
        let (private, surfaces) = Default::default();
        Arc::new(Self {
            connection: Arc::new(connection),
            screens,
            default_screen,
            name,
            private,
            surfaces,
        })
    }

    /// Connects to `$DISPLAY`.
    pub fn open_default() -> Option<Arc<Self>> {
        let name = CString::new(std::env::var("DISPLAY").ok()?).ok()?;
        let (connection, screen) = Connection::open(Some(&name))?;
        Some(Self::new(connection, Some(name), screen))
    }

    /// Whether both connections lead to one server, where an id means one thing.
    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || (self.name.is_some() && self.name == other.name)
    }

    pub fn is_open(&self) -> bool {
        self.connection.raw().is_some()
    }

    pub fn screen_of(&self, root: u32) -> Option<usize> {
        self.screens.iter().position(|screen| screen.root == root)
    }

    /// Has `surface` let go of its window or pixmap before the connection closes.
    pub fn adopt(&self, surface: &Arc<Surface>) {
        let mut surfaces = self.surfaces.lock();
        surfaces.retain(|surface| surface.strong_count() > 0);
        surfaces.push(Arc::downgrade(surface));
    }

    fn close(&self) {
        let surfaces = std::mem::take(&mut *self.surfaces.lock());
        surfaces.iter().filter_map(Weak::upgrade).for_each(|surface| surface.detach());
        self.connection.close();
        if let Some(Some(private)) = self.private.get() {
            private.close();
        }
        super::glx::forget_closed_displays();
    }

    fn private_connection(&self) -> Option<Arc<Connection>> {
        let open = || Some(Arc::new(Connection::open(Some(self.name.as_ref()?))?.0));
        self.private.get_or_init(open).clone().filter(|connection| !connection.is_inherited())
    }
}
