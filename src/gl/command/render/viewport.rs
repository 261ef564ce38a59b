//! The commands of viewports, depth ranges, scissor rectangles and the clip volume.

use std::ops::Range;

use super::set_bits;
use crate::client::In;
use crate::enums;
use crate::gl::argument::Component;
use crate::gl::command::table::{Query, Switch};
use crate::gl::state::render::{ClipDepth, Origin, bit};
use crate::gl::{Context, Dirty, Feature, GlResult, Setup, Value, at};
use crate::gpu::MAX_VIEWPORTS;

fn viewport_indices(setup: &Setup, first: u32, count: usize) -> GlResult<Range<usize>> {
    let (end, most) = (count.saturating_add(first as usize), setup.viewport_count());
    ensure!(end <= most, InvalidValue, "there are only {most} viewports");
    Ok(first as usize..end)
}

impl Context {
    #[doc(alias = "glViewport")]
    pub fn viewport(&mut self, area: [f32; 4]) -> GlResult {
        self.viewport.set_areas(0..MAX_VIEWPORTS, &[area], &self.setup, &mut self.dirty)?;
        self.follow_window_size();
        Ok(())
    }

    #[doc(alias = "glViewportIndexedf{,v}")]
    pub fn viewport_indexed(&mut self, index: u32, area: [f32; 4]) -> GlResult {
        let indices = viewport_indices(&self.setup, index, 1)?;
        self.viewport.set_areas(indices, &[area], &self.setup, &mut self.dirty)
    }

    #[doc(alias = "glViewportArrayv")]
    pub fn viewport_array(&mut self, first: u32, count: usize, areas: In<f32>) -> GlResult {
        self.viewport.set_areas(
            viewport_indices(&self.setup, first, count)?,
            &areas.cast().slice(count)?,
            &self.setup,
            &mut self.dirty,
        )
    }

    #[doc(alias = "glDepthRange{,f,x}")]
    pub fn depth_range(&mut self, near: f64, far: f64) {
        self.viewport.set_depth_ranges(0..MAX_VIEWPORTS, &[[near, far]], &mut self.dirty);
    }

    #[doc(alias = "glDepthRangeIndexed{,fOES}")]
    pub fn depth_range_indexed(&mut self, index: u32, near: f64, far: f64) -> GlResult {
        self.viewport.set_depth_ranges(
            viewport_indices(&self.setup, index, 1)?,
            &[[near, far]],
            &mut self.dirty,
        );
        Ok(())
    }

    #[doc(alias = "glDepthRangeArray{v,fvOES}")]
    pub fn depth_range_array(
        &mut self,
        first: u32,
        count: usize,
        ranges: In<impl Component>,
    ) -> GlResult {
        let indices = viewport_indices(&self.setup, first, count)?;
        let numbers = ranges.slice(2 * count)?;
        self.viewport.set_depth_ranges(indices, numbers.as_chunks().0, &mut self.dirty);
        Ok(())
    }

    #[doc(alias = "glScissor")]
    pub fn scissor(&mut self, x: i32, y: i32, width: i32, height: i32) -> GlResult {
        self.scissor.set(0..MAX_VIEWPORTS, &[[x, y, width, height]], &mut self.dirty)
    }

    #[doc(alias = "glScissorIndexed")]
    pub fn scissor_indexed(&mut self, index: u32, x: i32, y: i32, w: i32, h: i32) -> GlResult {
        self.scissor.set(viewport_indices(&self.setup, index, 1)?, &[[x, y, w, h]], &mut self.dirty)
    }

    #[doc(alias = "glScissorIndexedv")]
    pub fn scissor_indexed_vector(&mut self, index: u32, area: In<i32>) -> GlResult {
        self.scissor_array(index, 1, area)
    }

    #[doc(alias = "glScissorArrayv")]
    pub fn scissor_array(&mut self, first: u32, count: usize, boxes: In<i32>) -> GlResult {
        self.scissor.set(
            viewport_indices(&self.setup, first, count)?,
            &boxes.cast().slice(count)?,
            &mut self.dirty,
        )
    }

    /// Makes every viewport and scissor rectangle cover the first window that the context draws to.
    pub(in crate::gl) fn cover_window(&mut self, [width, height]: [u32; 2]) {
        self.viewport.areas = [[0.0, 0.0, width as f32, height as f32]; MAX_VIEWPORTS];
        self.scissor.boxes = [[0, 0, width as i32, height as i32]; MAX_VIEWPORTS];
        self.dirty |= Dirty::VIEWPORT;
    }

    #[doc(alias = "glClipControl")]
    pub fn clip_control(&mut self, origin: Origin, depth: ClipDepth) {
        let dirty = Dirty::RASTER | Dirty::VIEWPORT | Dirty::VARIANT;
        self.dirty.store(&mut self.clip.origin, origin, dirty);
        self.dirty.store(&mut self.clip.depth, depth, dirty);
    }
}

pub static SWITCHES: &[Switch] = &[Switch {
    name: enums::SCISSOR_TEST,
    count: 1,
    needs: &[],
    dirty: Dirty::VIEWPORT,
    indices: |c| c.setup.viewport_count() as u32,
    get: |c, index| Ok(bit(c.scissor.enabled, index)),
    set: |c, index, on| Ok(set_bits(&mut c.scissor.enabled, index, on)),
}];

pub static QUERIES: &[Query] = queries! {
    VIEWPORT => |c, index| *at(&c.viewport.areas[..c.setup.viewport_count()], index)?,
    SCISSOR_BOX => |c, index| *at(&c.scissor.boxes[..c.setup.viewport_count()], index)?,
    DEPTH_RANGE => |c, index| {
        Value::Normalized(at(&c.viewport.depth_ranges[..c.setup.viewport_count()], index)?[..].into())
    },
    MAX_VIEWPORT_DIMS => |c| c.capabilities().limits.viewport_size,
    MAX_VIEWPORTS if ARB_viewport_array => |c| c.setup.viewport_count(),
    VIEWPORT_BOUNDS_RANGE if ARB_viewport_array => |c| c.capabilities().limits.viewport_bounds,
    VIEWPORT_SUBPIXEL_BITS if ARB_viewport_array => |c| {
        c.capabilities().limits.viewport_subpixel_bits
    },
    CLIP_ORIGIN if ARB_clip_control => |c| c.clip.origin,
    CLIP_DEPTH_MODE if ARB_clip_control => |c| c.clip.depth,
    MAX_CLIP_DISTANCES if Desktop | Es1 | APPLE_clip_distance => |c| c.setup.limits.max_clip_distances,
};

pub static CLIP_SWITCHES: &[Switch] = switches! {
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
