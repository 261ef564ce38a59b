//! The glyphs of a core X font, as `glBitmap` takes them.

use super::connection::Connection;
use crate::winsys::Glyph;
use x11rb_protocol::protocol::xproto::{
    Charinfo, CreateGCAux, CreatePixmapRequest, FreePixmapRequest, ImageOrder,
    PolyFillRectangleRequest, PolyText16Request, QueryFontReply, QueryFontRequest, Rectangle,
    Setup,
};

pub struct Font<'a> {
    connection: &'a Connection,
    root: u32,
    id: u32,
    description: QueryFontReply,
    setup: Setup,
}

impl<'a> Font<'a> {
    pub fn new(connection: &'a Connection, root: u32, id: u32) -> Option<Self> {
        let description = connection.ask(QueryFontRequest { font: id })?;
        Some(Self { connection, root, id, description, setup: connection.setup()? })
    }

    fn metrics(&self, code: u16) -> Option<Charinfo> {
        let font = &self.description;
        let [row, column] =
            if font.max_byte1 == 0 { [0, code] } else { code.to_be_bytes().map(u16::from) };
        let rows = u16::from(font.min_byte1)..=font.max_byte1.into();
        let columns = font.min_char_or_byte2..=font.max_char_or_byte2;
        if !rows.contains(&row) || !columns.contains(&column) {
            return None;
        }
        if font.char_infos.is_empty() {
            return Some(font.max_bounds);
        }
        let row_start = usize::from(row - rows.start()) * columns.len();
        font.char_infos.get(row_start + usize::from(column - columns.start())).copied()
    }

    /// An empty glyph stands for a character that the font lacks.
    pub fn glyph(&self, code: u32) -> Glyph {
        let Ok(code) = u16::try_from(code) else { return Glyph::default() };
        let Some(metrics) = self.metrics(code) else { return Glyph::default() };
        let Charinfo { left_side_bearing: left, ascent, descent, .. } = metrics;
        let size =
            [metrics.right_side_bearing.saturating_sub(left), ascent.saturating_add(descent)]
                .map(|length| length.max(0) as u32);
        let mut glyph = Glyph {
            origin: [-f32::from(left), descent.into()],
            advance: metrics.character_width.into(),
            ..Glyph::default()
        };
        if !size.contains(&0)
            && let Some(rows) = self.render(code, size, [left.saturating_neg(), ascent])
        {
            (glyph.size, glyph.bits) = (size, self.repack(&rows, size));
        }
        glyph
    }

    fn render(&self, code: u16, size: [u32; 2], [x, y]: [i16; 2]) -> Option<Vec<u8>> {
        let (connection, drawable) = (self.connection, self.connection.new_id());
        let [width, height] = size.map(|length| length as u16);
        connection.send(CreatePixmapRequest {
            depth: 1,
            pid: drawable,
            drawable: self.root,
            width,
            height,
        });
        let paper = connection.create_target(drawable, 1, CreateGCAux::new().foreground(0));
        let ink =
            connection.create_target(drawable, 1, CreateGCAux::new().foreground(1).font(self.id));
        let rectangles = vec![Rectangle { x: 0, y: 0, width, height }].into();
        connection.send(PolyFillRectangleRequest { drawable, gc: paper.context, rectangles });
        // One item of one character, with no gap before it.
        let items = [[1, 0], code.to_be_bytes()].concat().into();
        connection.send(PolyText16Request { drawable, gc: ink.context, x, y, items });
        let rows = connection.get_image(drawable, size);
        connection.free_target(paper);
        connection.free_target(ink);
        connection.send(FreePixmapRequest { pixmap: drawable });
        rows
    }

    fn repack(&self, rows: &[u8], size: [u32; 2]) -> Vec<u8> {
        let [width, height] = size.map(|length| length as usize);
        let highest_bit_first = self.setup.bitmap_format_bit_order == ImageOrder::MSB_FIRST;
        let padding = self.setup.bitmap_format_scanline_pad;
        let (source_stride, stride) =
            (width.next_multiple_of(padding.max(8).into()) / 8, width.div_ceil(8));
        let mut bits = Vec::with_capacity(stride * height);
        for row in rows.chunks_exact(source_stride).take(height).rev() {
            bits.extend(
                row[..stride]
                    .iter()
                    .map(|byte| if highest_bit_first { *byte } else { byte.reverse_bits() }),
            );
        }
        bits.resize(stride * height, 0);
        bits
    }
}
