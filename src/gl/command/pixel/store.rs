//! `glPixelStore`.

use crate::enums::*;
use crate::gl::command::table::Query;
use crate::gl::state::pixel::StoreModes;
use crate::gl::{Context, Feature, GlError, GlResult, Params};

enum Mode<'a> {
    Flag(&'a mut bool),
    Count(&'a mut u32),
}

/// Declares each mode once, for both `glPixelStore` and `glGet`.
macro_rules! modes {
    ($($name:ident $(if $($feature:ident)|+)? => $kind:ident($($field:tt)+),)*) => {
        pub static QUERIES: &[Query] = queries! {
            $($name $(if $($feature)|+)? => |context| context.pixel.store.$($field)+,)*
        };

        impl StoreModes {
            /// A mode, and the features of which it needs one.
            fn mode(&mut self, name: u32) -> Option<(Mode<'_>, &'static [Feature])> {
                match name {
                    $($name => Some((Mode::$kind(&mut self.$($field)+), &[$($(Feature::$feature),+)?])),)*
                    _ => None,
                }
            }
        }
    };
}

modes! {
    UNPACK_ALIGNMENT => Count(unpack.alignment),
    UNPACK_ROW_LENGTH if Shaders => Count(unpack.row_length),
    UNPACK_SKIP_PIXELS if Shaders => Count(unpack.skip[0]),
    UNPACK_SKIP_ROWS if Shaders => Count(unpack.skip[1]),
    UNPACK_SKIP_IMAGES if Desktop | Es30 => Count(unpack.skip[2]),
    UNPACK_IMAGE_HEIGHT if Desktop | Es30 => Count(unpack.image_height),
    UNPACK_SWAP_BYTES if Desktop => Flag(unpack.swap_bytes),
    UNPACK_LSB_FIRST if Desktop => Flag(unpack.lsb_first),
    UNPACK_COMPRESSED_BLOCK_WIDTH if Desktop => Count(unpack.block_extent[0]),
    UNPACK_COMPRESSED_BLOCK_HEIGHT if Desktop => Count(unpack.block_extent[1]),
    UNPACK_COMPRESSED_BLOCK_DEPTH if Desktop => Count(unpack.block_extent[2]),
    UNPACK_COMPRESSED_BLOCK_SIZE if Desktop => Count(unpack.block_bytes),
    PACK_ALIGNMENT => Count(pack.alignment),
    PACK_ROW_LENGTH if Desktop | Es30 => Count(pack.row_length),
    PACK_SKIP_PIXELS if Desktop | Es30 => Count(pack.skip[0]),
    PACK_SKIP_ROWS if Desktop | Es30 => Count(pack.skip[1]),
    PACK_SKIP_IMAGES if Desktop => Count(pack.skip[2]),
    PACK_IMAGE_HEIGHT if Desktop => Count(pack.image_height),
    PACK_SWAP_BYTES if Desktop => Flag(pack.swap_bytes),
    PACK_LSB_FIRST if Desktop => Flag(pack.lsb_first),
    PACK_COMPRESSED_BLOCK_WIDTH if Desktop => Count(pack.block_extent[0]),
    PACK_COMPRESSED_BLOCK_HEIGHT if Desktop => Count(pack.block_extent[1]),
    PACK_COMPRESSED_BLOCK_DEPTH if Desktop => Count(pack.block_extent[2]),
    PACK_COMPRESSED_BLOCK_SIZE if Desktop => Count(pack.block_bytes),
    PACK_INVERT_MESA if MESA_pack_invert => Flag(pack_invert),
    PACK_REVERSE_ROW_ORDER_ANGLE if ANGLE_pack_reverse_row_order => Flag(pack_invert),
}

impl Context {
    #[doc(alias = "glPixelStore{i,f}")]
    pub fn pixel_store(&mut self, name: u32, value: Params) -> GlResult {
        let mode =
            self.pixel.store.mode(name).filter(|(_, needs)| self.setup.features.has_any(needs));
        match mode.ok_or_else(|| GlError::bad_enum(name, "pixel store mode"))?.0 {
            Mode::Flag(flag) => *flag = value.boolean()?,
            Mode::Count(count) => {
                let value = value.int()?;
                let aligns = !matches!(name, PACK_ALIGNMENT | UNPACK_ALIGNMENT)
                    || matches!(value, 1 | 2 | 4 | 8);
                ensure!(value >= 0 && aligns, InvalidValue, "{value} is out of range");
                *count = value as u32;
            }
        }
        Ok(())
    }
}
