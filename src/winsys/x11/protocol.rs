//! The core X11 requests that we use, in our own terms.

use super::connection::Connection;
use std::borrow::Cow;
use x11rb_protocol::protocol::xproto::{
    self, CreateGCAux, CreateGCRequest, FreeGCRequest, GetGeometryRequest, GetImageRequest,
    GetInputFocusRequest, GetWindowAttributesRequest, ImageFormat, PutImageRequest, VisualClass,
};

/// A visual whose pixels are the bytes blue, green, red, and alpha at depth 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visual {
    pub id: u32,
    pub depth: u8,
    /// `DirectColor`, where each channel goes through the colour map. Otherwise `TrueColor`.
    pub is_direct: bool,
}

impl Visual {
    pub fn class(&self) -> u8 {
        if self.is_direct { VisualClass::DIRECT_COLOR } else { VisualClass::TRUE_COLOR }.into()
    }
}

#[derive(Clone, Debug)]
pub struct Screen {
    pub root: u32,
    /// The visuals that we can draw to: the root window's, the other true-colour ones, then the rest.
    pub visuals: Vec<Visual>,
}

impl Screen {
    fn new(screen: &xproto::Screen) -> Self {
        let mut visuals = Vec::new();
        for group in screen.allowed_depths.iter().filter(|group| matches!(group.depth, 24 | 32)) {
            for visual in &group.visuals {
                let is_direct = visual.class == VisualClass::DIRECT_COLOR;
                let masks = [visual.red_mask, visual.green_mask, visual.blue_mask];
                if (is_direct || visual.class == VisualClass::TRUE_COLOR)
                    && masks == [0xFF_0000, 0xFF00, 0xFF]
                {
                    visuals.push(Visual { id: visual.visual_id, depth: group.depth, is_direct });
                }
            }
        }
        visuals.sort_by_key(|visual| (visual.id != screen.root_visual, visual.is_direct));
        Self { root: screen.root, visuals }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    pub root: u32,
    pub depth: u8,
    pub size: [u32; 2],
}

/// A drawable with a graphics context for it.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub drawable: u32,
    pub context: u32,
    pub depth: u8,
}

impl Connection {
    pub fn screens(&self) -> Vec<Screen> {
        self.setup().map_or_else(Vec::new, |setup| setup.roots.iter().map(Screen::new).collect())
    }

    /// Waits until the server has carried out every earlier request.
    pub fn synchronize(&self) {
        self.ask(GetInputFocusRequest);
    }

    pub fn geometry(&self, drawable: u32) -> Option<Geometry> {
        let reply = self.ask(GetGeometryRequest { drawable })?;
        let size = [reply.width, reply.height].map(u32::from);
        Some(Geometry { root: reply.root, depth: reply.depth, size })
    }

    /// A window's visual, or `None` for anything that is not a window.
    pub fn window_visual(&self, window: u32) -> Option<u32> {
        Some(self.ask(GetWindowAttributesRequest { window })?.visual)
    }

    pub fn create_target(&self, drawable: u32, depth: u8, values: CreateGCAux) -> Target {
        let context = self.new_id();
        self.send(CreateGCRequest { cid: context, drawable, value_list: Cow::Owned(values) });
        Target { drawable, context, depth }
    }

    pub fn free_target(&self, target: Target) {
        self.send(FreeGCRequest { gc: target.context });
    }

    /// Sends rows of 4-byte pixels through the socket, and waits until they are drawn.
    pub fn put_image(&self, target: Target, width: u32, pixels: &[u8]) -> bool {
        let row_bytes = width.max(1) as usize * 4;
        let rows = (self.largest_request_bytes().saturating_sub(32) / row_bytes).max(1);
        pixels.chunks(rows * row_bytes).enumerate().all(|(band, bytes)| {
            self.execute(PutImageRequest {
                format: ImageFormat::Z_PIXMAP,
                drawable: target.drawable,
                gc: target.context,
                width: width as u16,
                height: (bytes.len() / row_bytes) as u16,
                dst_x: 0,
                dst_y: (band * rows) as i16,
                left_pad: 0,
                depth: target.depth,
                data: bytes.into(),
            })
        })
    }

    /// The rows of a drawable, top first, in the server's layout for its depth.
    pub fn get_image(&self, drawable: u32, size: [u32; 2]) -> Option<Vec<u8>> {
        let ([width, height], format) = (size.map(|length| length as u16), ImageFormat::Z_PIXMAP);
        let request =
            GetImageRequest { format, drawable, x: 0, y: 0, width, height, plane_mask: !0 };
        Some(self.ask(request)?.data)
    }
}
