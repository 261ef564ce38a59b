//! Setting the raster position, where bitmaps and pixel rectangles are drawn.

use glam::Vec4;

use crate::gl::argument::Floats;
use crate::gl::command::table::Query;
use crate::gl::operation::draw::Drawing;
use crate::gl::operation::software::Diversion;
use crate::gl::state::legacy::{Batch, FogDistance, RasterPosition, slot};
use crate::gl::state::vertex::Mode;
use crate::gl::{Context, GlResult, Value};

impl Context {
    #[doc(alias = "glRasterPos#{s,i,f,d}{,v}")]
    pub fn raster_pos(&mut self, position: Floats) -> GlResult {
        let mut point = Batch::default();
        point.push(&[position.values.map(f32::to_bits)]);
        point.finish_run(Mode::Points);
        let mut volume = Diversion!(self).clip_volume();
        if self.legacy.transform.raster_unclipped {
            volume.remove_sides();
        }
        let processed = Drawing!(self).process_vertices(&point)?;
        let Some(vertex) = processed.vertices.first().filter(|vertex| volume.contains(vertex))
        else {
            self.legacy.raster.valid = false;
            return Ok(());
        };
        let [color, secondary_color] = vertex.colors[0];
        let window = Diversion!(self).to_window(vertex.position);
        self.legacy.set_raster_position(RasterPosition {
            valid: true,
            window,
            color,
            secondary_color,
            coordinates: vertex.coordinates,
            distance: vertex.distance,
        });
        Ok(())
    }

    #[doc(alias = "glWindowPos#{s,i,f,d}{,v}", alias = "glWindowPos#{s,i,f,d}{,v}MESA")]
    pub fn window_pos(&mut self, position: Floats) {
        let [x, y, z, w] = position.values;
        let [near, far] = self.viewport.depth_ranges[0].map(|depth| depth as f32);
        let has_distance = self.legacy.fog.distance() == FogDistance::Coordinate;
        self.legacy.set_raster_position(RasterPosition {
            valid: true,
            window: Vec4::new(x, y, near + z.clamp(0.0, 1.0) * (far - near), w),
            color: Drawing!(self).vertex_color(self.vertex.current_color()),
            secondary_color: Drawing!(self)
                .vertex_color(self.vertex.current(slot::SECONDARY_COLOR)),
            coordinates: std::array::from_fn(|unit| self.vertex.current(slot::COORDINATES + unit)),
            distance: if has_distance { self.vertex.current(slot::FOG).x } else { 0.0 },
        });
    }
}

pub static QUERIES: &[Query] = queries! {
    CURRENT_RASTER_POSITION_VALID if Compatibility => |gl| gl.legacy.raster.valid,
    CURRENT_RASTER_POSITION if Compatibility => |gl| gl.legacy.raster.window.to_array(),
    CURRENT_RASTER_COLOR if Compatibility => |gl| Value::normalized(gl.legacy.raster.color.as_ref()),
    CURRENT_RASTER_SECONDARY_COLOR if Compatibility =>
        |gl| Value::normalized(gl.legacy.raster.secondary_color.as_ref()),
    CURRENT_RASTER_DISTANCE if Compatibility => |gl| gl.legacy.raster.distance,
    // In RGBA mode the raster index keeps its initial value.
    CURRENT_RASTER_INDEX if Compatibility => |_| 1,
};

pub static UNIT_QUERIES: &[Query] = unit_queries! {
    CURRENT_RASTER_TEXTURE_COORDS if Compatibility => |gl, unit| gl.legacy.raster.coordinates[unit].to_array(),
};
