//! Fragments that come from pixel commands. They are drawn as boxes of one colour and depth, through
//! whatever fragment stage is current, so texturing, fog and programs apply to them.

use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::Vec4;

use super::Drawing;
use crate::gl::GlResult;
use crate::gl::operation::fixed::FixedFunction;
use crate::gl::state::program::Executable;
use crate::gpu::{self, VertexAttribute, VertexFormat};
use crate::shader::Stage;

/// Fragments that are all alike.
#[derive(Clone, Copy)]
pub struct FragmentBox {
    /// x0, y0, x1 and y1 in window coordinates.
    pub corners: [f32; 4],
    pub depth: f32,
    pub color: [f32; 4],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Vertex {
    position: [f32; 3],
    color: [f32; 4],
}

/// The inputs of `fragments.vert` that come from the raster position.
const RASTER_INPUTS: usize = 10;

/// Bounds what one draw takes of the vertex ring.
const BOXES_PER_DRAW: usize = 4096;

fn vertex_stage() -> GlResult<&'static Arc<Executable>> {
    static STAGE: OnceLock<GlResult<Arc<Executable>>> = OnceLock::new();
    let source = concat!(
        "#version 330 compatibility\n",
        include_str!("../../../../shaders/meta/fragments.vert")
    );
    STAGE
        .get_or_init(|| Executable::internal(&[(Stage::Vertex, source)]))
        .as_ref()
        .map_err(Clone::clone)
}

impl Drawing<'_> {
    /// Whether the fragment stage only passes the colour on.
    pub(super) fn fragment_stage_is_plain(&mut self) -> GlResult<bool> {
        Ok(self.programs.stage_executables(self.setup)?[Stage::Fragment as usize].is_none()
            && self.assembly.executable(Stage::Fragment, self.legacy)?.is_none()
            && FixedFunction!(self).fixed_fragment_key().is_plain())
    }

    /// Sends the fragment state to the recorder. Returns whether anything is to be drawn.
    pub fn prepare_fragments(&mut self) -> GlResult<bool> {
        Ok(self.prepare_pixel_draw(vertex_stage()?)? && self.writes_pixels()?)
    }

    /// Draws boxes, after `prepare_fragments`.
    pub fn draw_fragment_boxes(&mut self, boxes: &[FragmentBox]) -> GlResult {
        // A plain stage reads no raster attributes. Leaving them unbound lets the glyphs of a text merge.
        let plain = self.fragment_stage_is_plain()?;
        let stride = size_of::<Vertex>() as u16;
        let attribute = |location: usize| {
            let (binding, count, offset, stride) = match location {
                0 => (0, 3, 0, stride),
                _ if location == 1 || plain => (0, 4, std::mem::offset_of!(Vertex, color), stride),
                _ => (1, 4, (location - 2) * size_of::<Vec4>(), 0),
            };
            VertexAttribute {
                location: location as u8,
                binding,
                format: VertexFormat::floats(count),
                offset: offset as u16,
                stride,
                divisor: 0,
            }
        };
        self.recorder
            .set_vertex_layout(&std::array::from_fn::<_, { 2 + RASTER_INPUTS }, _>(attribute));
        if !plain {
            let raster = &self.legacy.raster;
            let inputs = [raster.secondary_color, Vec4::splat(raster.distance)]
                .into_iter()
                .chain(raster.coordinates);
            let inputs: Vec<f32> = inputs.flat_map(|input| input.to_array()).collect();
            self.recorder.stream_vertex_buffer(1, size_of_val(&inputs[..]), |bytes| {
                bytes.copy_from_slice(bytemuck::cast_slice(&inputs))
            })?;
        }

        let [width, height] = [self.framebuffers.targets.width, self.framebuffers.targets.height]
            .map(|side| side as f32);
        let triangles = |&FragmentBox { corners: [x0, y0, x1, y1], depth, color }: &FragmentBox| {
            [[x0, y0], [x1, y0], [x0, y1], [x0, y1], [x1, y0], [x1, y1]].map(|[x, y]| Vertex {
                position: [2.0 * x / width - 1.0, 2.0 * y / height - 1.0, depth],
                color,
            })
        };
        for boxes in boxes.chunks(BOXES_PER_DRAW) {
            let count = boxes.len() * 6;
            let first = self.recorder.stream_vertices(0, stride.into(), count, |bytes| {
                for (room, fragment_box) in
                    bytes.chunks_exact_mut(size_of::<[Vertex; 6]>()).zip(boxes)
                {
                    room.copy_from_slice(bytemuck::bytes_of(&triangles(fragment_box)));
                }
            })?;
            self.recorder.draw(gpu::Draw::new(first, count as u32))?;
        }
        Ok(())
    }
}
