//! Viewports, depth ranges, scissor rectangles and the clip volume.

use std::ops::Range;

use super::bit;
use crate::gl::argument::Component;
use crate::gl::state::surface::intersect;
use crate::gl::{Dirty, Feature, GlResult, Setup};
use crate::gpu::{self, MAX_VIEWPORTS, Rect};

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

    pub fn set(
        &mut self,
        indices: Range<usize>,
        boxes: &[[i32; 4]],
        dirty: &mut Dirty,
    ) -> GlResult {
        let valid = boxes.iter().all(|area| area[2] >= 0 && area[3] >= 0);
        ensure!(valid, InvalidValue, "a scissor rectangle's size is negative");
        for (index, &area) in indices.zip(boxes.iter().cycle()) {
            dirty.store(&mut self.boxes[index], area, Dirty::VIEWPORT);
        }
        Ok(())
    }

    /// The part of `bounds` that the first scissor box lets through.
    pub fn clip(&self, bounds: gpu::Rect) -> Option<gpu::Rect> {
        intersect(bounds, self.rectangle(0).unwrap_or(bounds))
    }
}

impl Viewports {
    /// Stores areas, repeating them until `indices` is covered.
    pub fn set_areas(
        &mut self,
        indices: Range<usize>,
        areas: &[[f32; 4]],
        setup: &Setup,
        dirty: &mut Dirty,
    ) -> GlResult {
        let valid = areas.iter().all(|area| area[2] >= 0.0 && area[3] >= 0.0);
        ensure!(valid, InvalidValue, "a viewport's size is negative");
        let limits = &setup.capabilities().limits;
        // Only the extension gives a viewport's corner bounds that a query can see.
        let [low, high] = if setup
            .features
            .has_any(&[Feature::ARB_viewport_array, Feature::OES_viewport_array])
        {
            limits.viewport_bounds
        } else {
            [f32::MIN, f32::MAX]
        };
        let most = limits.viewport_size;
        for (index, &[x, y, width, height]) in indices.zip(areas.iter().cycle()) {
            let (width, height) = (width.min(most[0] as f32), height.min(most[1] as f32));
            let area = [x.clamp(low, high), y.clamp(low, high), width, height];
            dirty.store(&mut self.areas[index], area, Dirty::VIEWPORT);
        }
        Ok(())
    }

    pub fn set_depth_ranges<T: Component>(
        &mut self,
        indices: Range<usize>,
        ranges: &[[T; 2]],
        dirty: &mut Dirty,
    ) {
        for (index, range) in indices.zip(ranges.iter().cycle()) {
            let range = range.map(|depth| depth.to_f64().clamp(0.0, 1.0));
            let bits = Dirty::VIEWPORT | Dirty::STATE_UNIFORMS;
            dirty.store(&mut self.depth_ranges[index], range, bits);
        }
    }
}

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
