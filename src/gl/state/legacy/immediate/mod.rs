//! The state of immediate mode: the blocks that wait to be drawn, and the steps that make them.

mod batch;
mod primitives;

pub use batch::{Batch, Run, Words, slots};
pub use primitives::{Part, Simplified};

use super::lighting::MaterialMask;
use crate::gl::Gate;
use crate::gl::state::vertex::Mode;

/// Where each attribute is among the current values and in the layout of a [`Batch`].
pub mod slot {
    use crate::gl::state::vertex::Attribute;

    pub const POSITION: usize = Attribute::POSITION.index();
    pub const EDGE_FLAG: usize = Attribute::EDGE_FLAG.index();
    pub const NORMAL: usize = Attribute::NORMAL.index();
    pub const COLOR: usize = Attribute::COLOR.index();
    pub const SECONDARY_COLOR: usize = Attribute::SECONDARY_COLOR.index();
    pub const FOG: usize = Attribute::FOG_COORD.index();
    pub const POINT_SIZE: usize = Attribute::POINT_SIZE.index();
    pub const INDEX: usize = Attribute::INDEX.index();
    pub const COORDINATES: usize = Attribute::tex_coord(0).index();
    pub const MATERIAL: usize = Attribute::material(0).index();
    pub const COUNT: usize = Attribute::COUNT;
}

/// The current value of every attribute.
pub type Current = [Words; slot::COUNT];

/// One command of immediate mode.
#[derive(Clone, Copy)]
pub enum Step {
    Begin(Mode),
    End,
    Restart,
    Attribute(u8, Words),
    Material(MaterialMask, [f32; 4]),
    ColorIndexes(MaterialMask, [f32; 3]),
}

pub struct Immediate {
    pub batch: Batch,
    /// The mode of the open block, or of the last one.
    pub mode: Mode,
    /// The attributes that were set since the batch was last drawn.
    pub touched: u64,
    /// Those that a shortcut may set with no more ado. It is zero outside a block, in a list that is
    /// being compiled, and wherever nobody has worked it out.
    pub storable: u64,
    /// Materials set inside a block that a vertex program draws. They take effect after it.
    pub deferred_materials: Vec<(MaterialMask, [f32; 4])>,
    /// The `merge_draws` setting.
    pub merges: bool,
}

impl Immediate {
    /// Works out `storable`.
    #[inline(always)]
    pub fn allow_shortcuts(&mut self, gate: Gate) {
        let runs_block = gate - Gate::PENDING_VERTICES == Gate::COMPATIBILITY | Gate::INSIDE_BEGIN;
        let (layout, is_quick) = (self.batch.layout(), runs_block && self.batch.is_narrow());
        self.storable = if is_quick { layout & self.touched | Batch::POSITION } else { 0 };
    }
}

impl Default for Immediate {
    fn default() -> Self {
        Self {
            batch: Batch::default(),
            mode: Mode::Points,
            touched: 0,
            storable: 0,
            deferred_materials: Vec::new(),
            merges: crate::config::settings().merge_draws,
        }
    }
}
