//! The glyphs of a core X font, as `glBitmap` takes them.

use super::connection::{Connection, Message, Request, pair};

const QUERY_FONT: u8 = 47;
const CREATE_PIXMAP: u8 = 53;
const FREE_PIXMAP: u8 = 54;
const POLY_FILL_RECTANGLE: u8 = 70;
const POLY_TEXT_16: u8 = 75;
const GC_FOREGROUND: u32 = 1 << 2;
const GC_FONT: u32 = 1 << 14;

#[derive(Default)]
pub struct Glyph {
    pub size: [u32; 2],
    pub origin: [f32; 2],
    pub advance: f32,
    /// Rows from the bottom up, each padded to a byte, with the leftmost pixel in the highest bit.
    pub bits: Vec<u8>,
}

pub struct Font<'a> {
    connection: &'a Connection,
    root: u32,
    id: u32,
    description: Message,
    setup: Message,
}

impl<'a> Font<'a> {
    pub fn new(connection: &'a Connection, root: u32, id: u32) -> Option<Self> {
        let description = connection.ask(Request::new(QUERY_FONT, 0, &[id]))?;
        Some(Self { connection, root, id, description, setup: connection.setup()? })
    }

    /// A character's left and right bearings, width, ascent and descent, if the font has it.
    fn metrics(&self, code: u16) -> Option<[i32; 5]> {
        let font = &self.description;
        let [first_column, last_column] = font.size(40);
        let [first_row, last_row] = font.field::<[u8; 2]>(49).map(u32::from);
        let [row, column] =
            if last_row == 0 { [0, code.into()] } else { code.to_be_bytes().map(u32::from) };
        if !(first_row..=last_row).contains(&row) || !(first_column..=last_column).contains(&column)
        {
            return None;
        }
        let index =
            ((row - first_row) * (last_column - first_column + 1) + column - first_column) as usize;
        let table = 60 + 8 * usize::from(font.field::<u16>(46));
        // A font with no table has one size for all: its largest bounds.
        let offset = if font.field::<u32>(56) == 0 { 24 } else { table + 12 * index };
        Some(font.field::<[i16; 5]>(offset).map(i32::from))
    }

    /// An empty glyph stands for a character that the font lacks.
    pub fn glyph(&self, code: u32) -> Glyph {
        let Some((code, metrics)) =
            u16::try_from(code).ok().and_then(|code| Some((code, self.metrics(code)?)))
        else {
            return Glyph::default();
        };
        let [left, right, advance, ascent, descent] = metrics;
        let size = [right - left, ascent + descent].map(|length| length.max(0) as u32);
        let rows = (!size.contains(&0)).then(|| self.render(code, size, [-left, ascent])).flatten();
        let (size, bits) =
            rows.map_or_else(Default::default, |rows| (size, self.repack(&rows, size)));
        Glyph { size, origin: [-left as f32, descent as f32], advance: advance as f32, bits }
    }

    fn render(&self, code: u16, size: [u32; 2], [x, y]: [i32; 2]) -> Option<Vec<u8>> {
        let (connection, pixmap, extent) =
            (self.connection, self.connection.new_id(), pair(size[0], size[1]));
        connection.send(Request::new(CREATE_PIXMAP, 1, &[pixmap, self.root, extent]));
        let paper = connection.create_target(pixmap, 1, GC_FOREGROUND, &[0]);
        let ink = connection.create_target(pixmap, 1, GC_FOREGROUND | GC_FONT, &[1, self.id]);
        connection.send(Request::new(POLY_FILL_RECTANGLE, 0, &[pixmap, paper.context, 0, extent]));
        let [high, low] = code.to_be_bytes();
        let text = bytemuck::cast([1, 0, high, low]);
        connection.send(Request::new(
            POLY_TEXT_16,
            0,
            &[pixmap, ink.context, pair(x as u32, y as u32), text],
        ));
        let rows = connection.get_image(pixmap, size);
        connection.free_target(paper);
        connection.free_target(ink);
        connection.send(Request::new(FREE_PIXMAP, 0, &[pixmap]));
        rows
    }

    fn repack(&self, rows: &[u8], size: [u32; 2]) -> Vec<u8> {
        let [width, height] = size.map(|length| length as usize);
        let [highest_bit_first, _, padding] = self.setup.field::<[u8; 3]>(31);
        let (source_stride, stride) =
            (width.next_multiple_of(padding.max(8).into()) / 8, width.div_ceil(8));
        let mut bits = Vec::with_capacity(stride * height);
        for row in rows.chunks_exact(source_stride).take(height).rev() {
            bits.extend(
                row[..stride]
                    .iter()
                    .map(|byte| if highest_bit_first == 1 { *byte } else { byte.reverse_bits() }),
            );
        }
        bits.resize(stride * height, 0);
        bits
    }
}
