//! The core X11 requests that we use. Offsets are those of the protocol's encoding.

use super::connection::{Connection, Message, Request, pair};

const GET_WINDOW_ATTRIBUTES: u8 = 3;
const GET_GEOMETRY: u8 = 14;
const GET_INPUT_FOCUS: u8 = 43;
const CREATE_GC: u8 = 55;
const FREE_GC: u8 = 60;
const PUT_IMAGE: u8 = 72;
const GET_IMAGE: u8 = 73;
const QUERY_EXTENSION: u8 = 98;
pub const Z_PIXMAP: u8 = 2;
pub const TRUE_COLOR: u8 = 4;

/// A true-colour visual whose pixels are the bytes blue, green, red, and alpha at depth 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visual {
    pub id: u32,
    pub depth: u8,
}

#[derive(Clone, Debug)]
pub struct Screen {
    pub root: u32,
    /// The visuals that we can draw to, the root window's first.
    pub visuals: Vec<Visual>,
}

#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    pub root: u32,
    pub depth: u8,
    pub size: [u32; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Extension {
    pub opcode: u8,
    pub first_event: u8,
    pub first_error: u8,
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
        let Some(setup) = self.setup() else { return Vec::new() };
        let vendor = usize::from(setup.field::<u16>(24)).next_multiple_of(4);
        let mut offset = 40 + vendor + 8 * usize::from(setup.field::<u8>(29));
        (0..setup.field::<u8>(28)).map(|_| read_screen(&setup, &mut offset)).collect()
    }

    pub fn extension(&self, name: &str) -> Option<Extension> {
        let length = [pair(name.len() as u32, 0)];
        let reply = self
            .ask(Request { bytes: name.as_bytes(), ..Request::new(QUERY_EXTENSION, 0, &length) })?;
        let [present, opcode, first_event, first_error] = reply.field::<[u8; 4]>(8);
        (present != 0).then_some(Extension { opcode, first_event, first_error })
    }

    /// Waits until the server has carried out every earlier request.
    pub fn synchronize(&self) {
        self.ask(Request::new(GET_INPUT_FOCUS, 0, &[]));
    }

    pub fn geometry(&self, drawable: u32) -> Option<Geometry> {
        let reply = self.ask(Request::new(GET_GEOMETRY, 0, &[drawable]))?;
        Some(Geometry { root: reply.field(8), depth: reply.field(1), size: reply.size(16) })
    }

    /// A window's visual, or `None` for anything that is not a window.
    pub fn window_visual(&self, window: u32) -> Option<u32> {
        Some(self.ask(Request::new(GET_WINDOW_ATTRIBUTES, 0, &[window]))?.field(8))
    }

    /// Makes a graphics context with the `values` of the fields in `mask`.
    pub fn create_target(&self, drawable: u32, depth: u8, mask: u32, values: &[u32]) -> Target {
        let context = self.new_id();
        self.send(Request::new(CREATE_GC, 0, &[&[context, drawable, mask], values].concat()));
        Target { drawable, context, depth }
    }

    pub fn free_target(&self, target: Target) {
        self.send(Request::new(FREE_GC, 0, &[target.context]));
    }

    /// Sends rows of 4-byte pixels through the socket, and waits until they are drawn.
    pub fn put_image(&self, target: Target, width: u32, pixels: &[u8]) -> bool {
        let row_bytes = width.max(1) as usize * 4;
        let rows = (self.largest_request_bytes().saturating_sub(32) / row_bytes).max(1);
        pixels.chunks(rows * row_bytes).enumerate().all(|(band, bytes)| {
            let (size, place) =
                (pair(width, (bytes.len() / row_bytes) as u32), pair(0, (band * rows) as u32));
            let words = [
                target.drawable,
                target.context,
                size,
                place,
                bytemuck::cast([0, target.depth, 0, 0]),
            ];
            self.execute(Request { bytes, ..Request::new(PUT_IMAGE, Z_PIXMAP, &words) })
        })
    }

    /// The rows of a drawable, top first, in the server's layout for its depth.
    pub fn get_image(&self, drawable: u32, [width, height]: [u32; 2]) -> Option<Vec<u8>> {
        let mut reply =
            self.ask(Request::new(GET_IMAGE, Z_PIXMAP, &[drawable, 0, pair(width, height), !0]))?;
        reply.0.drain(..32);
        Some(reply.0)
    }
}

fn read_screen(setup: &Message, offset: &mut usize) -> Screen {
    let (root, root_visual) = (setup.field(*offset), setup.field::<u32>(*offset + 32));
    let depths: u8 = setup.field(*offset + 39);
    let mut visuals = Vec::new();
    *offset += 40;
    for _ in 0..depths {
        let (depth, count) = (setup.field::<u8>(*offset), setup.field::<u16>(*offset + 2));
        *offset += 8;
        for _ in 0..count {
            let (class, masks) =
                (setup.field::<u8>(*offset + 4), setup.field::<[u32; 3]>(*offset + 8));
            if matches!(depth, 24 | 32) && class == TRUE_COLOR && masks == [0xFF_0000, 0xFF00, 0xFF]
            {
                visuals.push(Visual { id: setup.field(*offset), depth });
            }
            *offset += 24;
        }
    }
    visuals.sort_by_key(|visual| visual.id != root_visual);
    Screen { root, visuals }
}
