//! The raster position, where bitmaps and pixel rectangles are drawn.

use glam::Vec4;

use super::MAX_TEXTURE_UNITS;
use super::fog::FogDistance;
use super::immediate::{Batch, slot};
use super::render_mode::RenderMode;
use crate::enums;
use crate::gl::argument::Floats;
use crate::gl::draw::Mode;
use crate::gl::get::Query;
use crate::gl::{Context, Feature, GlResult, Value};

#[derive(Clone, Copy)]
pub struct RasterPosition {
    pub valid: bool,
    /// Window coordinates, and the `w` of clip space.
    pub window: Vec4,
    pub color: Vec4,
    pub secondary_color: Vec4,
    pub coordinates: [Vec4; MAX_TEXTURE_UNITS],
    /// The distance for fog.
    pub distance: f32,
}

impl Default for RasterPosition {
    fn default() -> Self {
        Self {
            valid: true,
            window: Vec4::W,
            color: Vec4::ONE,
            secondary_color: Vec4::W,
            coordinates: [Vec4::W; MAX_TEXTURE_UNITS],
            distance: 0.0,
        }
    }
}

impl Context {
    #[doc(alias = "glRasterPos#{s,i,f,d}{,v}")]
    pub fn raster_pos(&mut self, position: Floats) -> GlResult {
        let mut point = Batch::default();
        point.push(&[position.values.map(f32::to_bits)]);
        point.finish_run(Mode::Points);
        let volume = self.clip_volume();
        let processed = self.process_vertices(&point)?;
        let Some(vertex) = processed.vertices.first().filter(|vertex| volume.contains(vertex))
        else {
            self.legacy.raster.valid = false;
            return Ok(());
        };
        let [color, secondary_color] = vertex.colors[0];
        self.set_raster_position(RasterPosition {
            valid: true,
            window: self.to_window(vertex.position),
            color,
            secondary_color,
            coordinates: vertex.coordinates,
            distance: vertex.distance,
        });
        Ok(())
    }

    #[doc(alias = "glWindowPos#{s,i,f,d}{,v}")]
    pub fn window_pos(&mut self, position: Floats) {
        let [x, y, z, _] = position.values;
        let [near, far] = self.viewport.depth_ranges[0].map(|depth| depth as f32);
        let has_distance = self.legacy.fog.distance() == FogDistance::Coordinate;
        self.set_raster_position(RasterPosition {
            valid: true,
            window: Vec4::new(x, y, near + z.clamp(0.0, 1.0) * (far - near), 1.0),
            color: self.vertex_color(self.current_color()),
            secondary_color: self.vertex_color(self.current(slot::SECONDARY_COLOR)),
            coordinates: std::array::from_fn(|unit| self.current(slot::COORDINATES + unit)),
            distance: if has_distance { self.current(slot::FOG).x } else { 0.0 },
        });
    }

    fn set_raster_position(&mut self, raster: RasterPosition) {
        self.legacy.raster = raster;
        if self.legacy.render_mode == RenderMode::Select {
            self.legacy.selection.add_hit(raster.window.z);
        }
    }
}

pub const QUERIES: &[Query] = queries! {
    CURRENT_RASTER_POSITION_VALID if Compatibility => |gl| gl.legacy.raster.valid,
    CURRENT_RASTER_POSITION if Compatibility => |gl| gl.legacy.raster.window.to_array(),
    CURRENT_RASTER_COLOR if Compatibility => |gl| Value::normalized(gl.legacy.raster.color.as_ref()),
    CURRENT_RASTER_SECONDARY_COLOR if Compatibility =>
        |gl| Value::normalized(gl.legacy.raster.secondary_color.as_ref()),
    CURRENT_RASTER_DISTANCE if Compatibility => |gl| gl.legacy.raster.distance,
    // In RGBA mode the raster index keeps its initial value.
    CURRENT_RASTER_INDEX if Compatibility => |_| 1,
};

pub const UNIT_QUERIES: &[Query] = unit_queries! {
    CURRENT_RASTER_TEXTURE_COORDS if Compatibility => |gl, unit| gl.legacy.raster.coordinates[unit].to_array(),
};
