//! The commands that core profiles removed: fixed function, immediate mode, display lists, attribute
//! stacks, evaluators, selection, feedback and the raster position.

/// Like `queries!`, for state that each texture coordinate set has. The plain query reads the active
/// unit, and the indexed one of `EXT_direct_state_access` any.
macro_rules! unit_queries {
    ($($name:ident if $feature:ident => |$context:ident, $unit:ident| $value:expr),* $(,)?) => {
        &[$(
            $crate::gl::command::table::Query {
                name: $crate::enums::$name,
                needs: &[$crate::gl::Feature::$feature],
                read: $crate::gl::command::table::Read::Fallible(|$context| {
                    let $unit = $crate::gl::command::legacy::active_coordinate_unit(&$context.textures)?;
                    Ok($value.into())
                }),
            },
            $crate::gl::command::table::Query {
                name: $crate::enums::$name,
                needs: &[$crate::gl::Feature::Compatibility],
                read: $crate::gl::command::table::Read::Indexed(|$context, index| {
                    let $unit = index as usize;
                    ensure!($unit < $crate::gl::state::legacy::MAX_TEXTURE_UNITS, InvalidValue, "unit {index} has no coordinates");
                    Ok($value.into())
                }),
            }
        ),*]
    };
}

mod attribute_stack;
mod es;
mod evaluator;
mod fog;
mod immediate;
mod lighting;
mod list;
mod matrix;
mod raster;
mod render_mode;
mod texenv;
mod texgen;

pub use immediate::shortcut::Shortcut;

use crate::enums;
use crate::gl::command::table::{Query, Tables};
use crate::gl::state::legacy::MAX_TEXTURE_UNITS;
use crate::gl::state::texture;
use crate::gl::{Context, Enum, GlResult};
use immediate::attributes;

/// The matrix or texture unit that an `EXT_direct_state_access` command names. The classic form of
/// the command names none, and means the current one.
#[derive(Clone, Copy)]
pub struct Subject(pub Option<u32>);

impl Subject {
    const CURRENT: Self = Self(None);

    /// The unit that the index of `glEnablei` names.
    fn unit(index: Option<u32>) -> Self {
        Self(index.map(|index| enums::TEXTURE0 + index))
    }
}

conversions! {
    () => Subject: |()| Ok(Self::CURRENT);
    Enum => Subject: |raw| Ok(Self(Some(raw.0)));
}

fn unit_below(textures: &texture::State, subject: Subject, count: usize) -> GlResult<usize> {
    let named = subject.0.map(|name| name.wrapping_sub(enums::TEXTURE0) as usize);
    let unit = named.unwrap_or(textures.active_unit());
    ensure!(unit < count, InvalidOperation, "only {count} texture units have this state");
    Ok(unit)
}

/// A unit that has texture coordinates.
fn coordinate_unit(textures: &texture::State, subject: Subject) -> GlResult<usize> {
    unit_below(textures, subject, MAX_TEXTURE_UNITS)
}

fn active_coordinate_unit(textures: &texture::State) -> GlResult<usize> {
    coordinate_unit(textures, Subject::CURRENT)
}

const LIMITS: &[Query] = queries! {
    MAX_TEXTURE_UNITS if FixedFunction => |_| MAX_TEXTURE_UNITS,
    MAX_TEXTURE_COORDS if Compatibility => |_| MAX_TEXTURE_UNITS,
};

impl Context {
    #[doc(alias = "glClearIndex")]
    pub fn clear_index(&mut self, index: f32) {
        self.legacy.color_index.clear = index;
    }

    #[doc(alias = "glIndexMask")]
    pub fn index_mask(&mut self, mask: u32) {
        self.legacy.color_index.write_mask = mask;
    }
}

pub static TABLES: Tables = Tables {
    queries: &[
        LIMITS,
        attribute_stack::QUERIES,
        QUERIES,
        evaluator::QUERIES,
        render_mode::QUERIES,
        fog::QUERIES,
        attributes::QUERIES,
        attributes::UNIT_QUERIES,
        lighting::QUERIES,
        list::QUERIES,
        matrix::QUERIES,
        matrix::CURRENT_QUERIES,
        matrix::UNIT_QUERIES,
        raster::QUERIES,
        raster::UNIT_QUERIES,
    ],
    switches: &[
        evaluator::MAP_SWITCHES,
        evaluator::SWITCHES,
        fog::SWITCHES,
        lighting::SWITCHES,
        texenv::SWITCHES,
        texgen::SWITCHES,
        matrix::SWITCHES,
    ],
};

const QUERIES: &[Query] = queries! {
    INDEX_CLEAR_VALUE if Compatibility => |gl| gl.legacy.color_index.clear,
    INDEX_WRITEMASK if Compatibility => |gl| gl.legacy.color_index.write_mask,
};
