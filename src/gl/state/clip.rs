//! The clip volume. The equations of user clip planes are in `legacy`.

use super::{bit, set_bits};
use crate::enums;
use crate::gl::get::{Query, Switch};
use crate::gl::{Context, Dirty, Feature};

gl_enum! {
    #[derive(Default)]
    pub enum Origin {
        #[default]
        LowerLeft = LOWER_LEFT,
        UpperLeft = UPPER_LEFT,
    }

    #[derive(Default)]
    pub enum ClipDepth {
        #[default]
        NegativeOneToOne = NEGATIVE_ONE_TO_ONE,
        ZeroToOne = ZERO_TO_ONE,
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clip {
    /// Bit `n` is `GL_CLIP_DISTANCEn`, also known as `GL_CLIP_PLANEn`.
    pub distances: u16,
    pub depth_clamp: bool,
    pub origin: Origin,
    pub depth: ClipDepth,
}

impl Context {
    #[doc(alias = "glClipControl")]
    pub fn clip_control(&mut self, origin: Origin, depth: ClipDepth) {
        let dirty = Dirty::RASTER | Dirty::VIEWPORT | Dirty::VARIANT;
        self.dirty.store(&mut self.clip.origin, origin, dirty);
        self.dirty.store(&mut self.clip.depth, depth, dirty);
    }
}

pub static SWITCHES: &[Switch] = switches! {
    DEPTH_CLAMP if ARB_depth_clamp => clip.depth_clamp, RASTER;
};

pub static DISTANCE_SWITCHES: &[Switch] = &[Switch {
    name: enums::CLIP_DISTANCE0,
    count: 8,
    needs: &[Feature::Desktop, Feature::Es1, Feature::APPLE_clip_distance],
    dirty: Dirty::VARIANT.union(Dirty::EMULATION).union(Dirty::FIXED_FUNCTION),
    indices: |_| 0,
    get: |c, index| Ok(bit(c.clip.distances, index)),
    set: |c, index, on| Ok(set_bits(&mut c.clip.distances, index, on)),
}];

pub static QUERIES: &[Query] = queries! {
    CLIP_ORIGIN if ARB_clip_control => |c| c.clip.origin,
    CLIP_DEPTH_MODE if ARB_clip_control => |c| c.clip.depth,
    MAX_CLIP_DISTANCES if Desktop | Es1 | APPLE_clip_distance => |c| c.limits.max_clip_distances,
};
