//! Viewports, depth ranges and scissor rectangles.

use std::ops::Range;

use super::{bit, set_bits};
use crate::client::In;
use crate::enums;
use crate::gl::argument::Component;
use crate::gl::get::{Query, Switch, at};
use crate::gl::{Context, Dirty, Feature, GlResult, Value};
use crate::gpu::{MAX_VIEWPORTS, Rect};

#[derive(Clone, Debug, PartialEq)]
pub struct Viewports {
    /// x, y, width and height.
    pub areas: [[f32; 4]; MAX_VIEWPORTS],
    /// Near and far.
    pub depth_ranges: [[f64; 2]; MAX_VIEWPORTS],
}

impl Default for Viewports {
    fn default() -> Self {
        Self { areas: [[0.0; 4]; MAX_VIEWPORTS], depth_ranges: [[0.0, 1.0]; MAX_VIEWPORTS] }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scissors {
    /// A bit for each viewport.
    pub enabled: u16,
    /// x, y, width and height.
    pub boxes: [[i32; 4]; MAX_VIEWPORTS],
}

impl Scissors {
    /// What the scissor test of a viewport lets through, if it is enabled.
    pub fn rectangle(&self, index: usize) -> Option<Rect> {
        let [x, y, width, height] = self.boxes[index];
        let rectangle = Rect { x, y, width: width as u32, height: height as u32 };
        bit(self.enabled, Some(index as u32)).then_some(rectangle)
    }
}

impl Context {
    fn viewport_count(&self) -> usize {
        if self.has(Feature::ARB_viewport_array) { self.limits.max_viewports as usize } else { 1 }
    }

    fn viewport_indices(&self, first: u32, count: usize) -> GlResult<Range<usize>> {
        let (end, most) = (count.saturating_add(first as usize), self.viewport_count());
        ensure!(end <= most, InvalidValue, "there are only {most} viewports");
        Ok(first as usize..end)
    }

    /// Stores areas, repeating them until `indices` is covered.
    fn set_viewports(&mut self, indices: Range<usize>, areas: &[[f32; 4]]) -> GlResult {
        let valid = areas.iter().all(|area| area[2] >= 0.0 && area[3] >= 0.0);
        ensure!(valid, InvalidValue, "a viewport's size is negative");
        let limits = &self.capabilities().limits;
        let ([low, high], most) = (limits.viewport_bounds, limits.viewport_size);
        for (index, &[x, y, width, height]) in indices.zip(areas.iter().cycle()) {
            let (width, height) = (width.min(most[0] as f32), height.min(most[1] as f32));
            let area = [x.clamp(low, high), y.clamp(low, high), width, height];
            self.dirty.store(&mut self.viewport.areas[index], area, Dirty::VIEWPORT);
        }
        Ok(())
    }

    #[doc(alias = "glViewport")]
    pub fn viewport(&mut self, x: i32, y: i32, width: i32, height: i32) -> GlResult {
        self.set_viewports(0..MAX_VIEWPORTS, &[[x, y, width, height].map(|n| n as f32)])?;
        self.follow_window_size();
        Ok(())
    }

    #[doc(alias = "glViewportIndexedf")]
    pub fn viewport_indexed(&mut self, index: u32, x: f32, y: f32, w: f32, h: f32) -> GlResult {
        self.viewport_indexed_vector(index, [x, y, w, h])
    }

    #[doc(alias = "glViewportIndexedfv")]
    pub fn viewport_indexed_vector(&mut self, index: u32, area: [f32; 4]) -> GlResult {
        self.set_viewports(self.viewport_indices(index, 1)?, &[area])
    }

    #[doc(alias = "glViewportArrayv")]
    pub fn viewport_array(&mut self, first: u32, count: usize, areas: In<f32>) -> GlResult {
        self.set_viewports(self.viewport_indices(first, count)?, &areas.cast().slice(count)?)
    }

    fn set_depth_ranges<T: Component>(&mut self, indices: Range<usize>, ranges: &[[T; 2]]) {
        for (index, range) in indices.zip(ranges.iter().cycle()) {
            let range = range.map(|depth| depth.to_f64().clamp(0.0, 1.0));
            let dirty = Dirty::VIEWPORT | Dirty::STATE_UNIFORMS;
            self.dirty.store(&mut self.viewport.depth_ranges[index], range, dirty);
        }
    }

    #[doc(alias = "glDepthRange{,f,x}")]
    pub fn depth_range(&mut self, near: f64, far: f64) {
        self.set_depth_ranges(0..MAX_VIEWPORTS, &[[near, far]]);
    }

    #[doc(alias = "glDepthRangeIndexed{,fOES}")]
    pub fn depth_range_indexed(&mut self, index: u32, near: f64, far: f64) -> GlResult {
        self.set_depth_ranges(self.viewport_indices(index, 1)?, &[[near, far]]);
        Ok(())
    }

    #[doc(alias = "glDepthRangeArray{v,fvOES}")]
    pub fn depth_range_array(
        &mut self,
        first: u32,
        count: usize,
        ranges: In<impl Component>,
    ) -> GlResult {
        let indices = self.viewport_indices(first, count)?;
        let numbers = ranges.slice(2 * count)?;
        self.set_depth_ranges(indices, numbers.as_chunks().0);
        Ok(())
    }

    fn set_scissors(&mut self, indices: Range<usize>, boxes: &[[i32; 4]]) -> GlResult {
        let valid = boxes.iter().all(|area| area[2] >= 0 && area[3] >= 0);
        ensure!(valid, InvalidValue, "a scissor rectangle's size is negative");
        for (index, &area) in indices.zip(boxes.iter().cycle()) {
            self.dirty.store(&mut self.scissor.boxes[index], area, Dirty::VIEWPORT);
        }
        Ok(())
    }

    #[doc(alias = "glScissor")]
    pub fn scissor(&mut self, x: i32, y: i32, width: i32, height: i32) -> GlResult {
        self.set_scissors(0..MAX_VIEWPORTS, &[[x, y, width, height]])
    }

    #[doc(alias = "glScissorIndexed")]
    pub fn scissor_indexed(&mut self, index: u32, x: i32, y: i32, w: i32, h: i32) -> GlResult {
        self.set_scissors(self.viewport_indices(index, 1)?, &[[x, y, w, h]])
    }

    #[doc(alias = "glScissorIndexedv")]
    pub fn scissor_indexed_vector(&mut self, index: u32, area: In<i32>) -> GlResult {
        self.scissor_array(index, 1, area)
    }

    #[doc(alias = "glScissorArrayv")]
    pub fn scissor_array(&mut self, first: u32, count: usize, boxes: In<i32>) -> GlResult {
        self.set_scissors(self.viewport_indices(first, count)?, &boxes.cast().slice(count)?)
    }

    /// Makes every viewport and scissor rectangle cover the first window that the context draws to.
    pub(in crate::gl) fn cover_window(&mut self, [width, height]: [u32; 2]) {
        self.viewport.areas = [[0.0, 0.0, width as f32, height as f32]; MAX_VIEWPORTS];
        self.scissor.boxes = [[0, 0, width as i32, height as i32]; MAX_VIEWPORTS];
        self.dirty |= Dirty::VIEWPORT;
    }
}

pub static SWITCHES: &[Switch] = &[Switch {
    name: enums::SCISSOR_TEST,
    count: 1,
    needs: &[],
    dirty: Dirty::VIEWPORT,
    indices: |c| c.viewport_count() as u32,
    get: |c, index| Ok(bit(c.scissor.enabled, index)),
    set: |c, index, on| Ok(set_bits(&mut c.scissor.enabled, index, on)),
}];

pub static QUERIES: &[Query] = queries! {
    VIEWPORT => |c, index| *at(&c.viewport.areas[..c.viewport_count()], index)?,
    SCISSOR_BOX => |c, index| *at(&c.scissor.boxes[..c.viewport_count()], index)?,
    DEPTH_RANGE => |c, index| {
        Value::Normalized(at(&c.viewport.depth_ranges[..c.viewport_count()], index)?[..].into())
    },
    MAX_VIEWPORT_DIMS => |c| c.capabilities().limits.viewport_size,
    MAX_VIEWPORTS if ARB_viewport_array => |c| c.viewport_count(),
    VIEWPORT_BOUNDS_RANGE if ARB_viewport_array => |c| c.capabilities().limits.viewport_bounds,
    VIEWPORT_SUBPIXEL_BITS if ARB_viewport_array => |c| {
        c.capabilities().limits.viewport_subpixel_bits
    },
};
