//! Primitive modes, and turning those that Vulkan lacks into lists.

use crate::gpu::Topology;
use crate::shader::ir::Primitive;

gl_enum! {
    #[derive(Default)]
    pub enum Mode {
        #[default]
        Points = POINTS,
        Lines = LINES,
        LineLoop = LINE_LOOP,
        LineStrip = LINE_STRIP,
        Triangles = TRIANGLES,
        TriangleStrip = TRIANGLE_STRIP,
        TriangleFan = TRIANGLE_FAN,
        Quads = QUADS if Compatibility,
        QuadStrip = QUAD_STRIP if Compatibility,
        Polygon = POLYGON if Compatibility,
        LinesAdjacency = LINES_ADJACENCY if Gl32 | OES_geometry_shader,
        LineStripAdjacency = LINE_STRIP_ADJACENCY if Gl32 | OES_geometry_shader,
        TrianglesAdjacency = TRIANGLES_ADJACENCY if Gl32 | OES_geometry_shader,
        TriangleStripAdjacency = TRIANGLE_STRIP_ADJACENCY if Gl32 | OES_geometry_shader,
        Patches = PATCHES if ARB_tessellation_shader,
    }
}

/// The index that ends a primitive, in lists of decoded indices.
pub const RESTART: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Class {
    Points,
    Lines,
    #[default]
    Triangles,
}

impl Class {
    pub fn corners(self) -> u32 {
        self as u32 + 1
    }

    pub fn list_topology(self) -> Topology {
        [Topology::Points, Topology::Lines, Topology::Triangles][self as usize]
    }
}

impl From<Primitive> for Class {
    fn from(primitive: Primitive) -> Self {
        use Primitive::*;
        match primitive {
            Points => Self::Points,
            Lines | LinesAdjacency | LineStrip | Isolines => Self::Lines,
            Triangles | TrianglesAdjacency | TriangleStrip | Quads => Self::Triangles,
        }
    }
}

/// Which end of a primitive gives flat outputs their value.
#[derive(Clone, Copy)]
pub struct Provoking {
    pub last_in_gl: bool,
    pub last_on_device: bool,
}

impl Mode {
    /// The same mode in Vulkan, if there is one.
    #[inline]
    pub fn topology(self) -> Option<Topology> {
        Some(match self {
            Self::Points => Topology::Points,
            Self::Lines => Topology::Lines,
            Self::LineStrip => Topology::LineStrip,
            Self::Triangles => Topology::Triangles,
            Self::TriangleStrip => Topology::TriangleStrip,
            Self::TriangleFan => Topology::TriangleFan,
            Self::LinesAdjacency => Topology::LinesAdjacency,
            Self::LineStripAdjacency => Topology::LineStripAdjacency,
            Self::TrianglesAdjacency => Topology::TrianglesAdjacency,
            Self::TriangleStripAdjacency => Topology::TriangleStripAdjacency,
            Self::Patches => Topology::Patches,
            Self::LineLoop | Self::Quads | Self::QuadStrip | Self::Polygon => return None,
        })
    }

    /// The input that a geometry shader must declare for this mode.
    #[inline]
    pub fn primitive(self) -> Primitive {
        match self {
            Self::Points => Primitive::Points,
            Self::Lines | Self::LineLoop | Self::LineStrip => Primitive::Lines,
            Self::Triangles | Self::TriangleStrip | Self::TriangleFan => Primitive::Triangles,
            Self::LinesAdjacency | Self::LineStripAdjacency => Primitive::LinesAdjacency,
            Self::TrianglesAdjacency | Self::TriangleStripAdjacency => {
                Primitive::TrianglesAdjacency
            }
            Self::Quads | Self::QuadStrip | Self::Polygon | Self::Patches => Primitive::Quads,
        }
    }

    /// For a mode whose primitives share no vertices: how many each has.
    pub fn list_stride(self, patch_size: u8) -> Option<usize> {
        Some(match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
            Self::Quads | Self::LinesAdjacency => 4,
            Self::TrianglesAdjacency => 6,
            Self::Patches => patch_size.into(),
            _ => return None,
        })
    }

    pub fn has_adjacency(self) -> bool {
        matches!(self.primitive(), Primitive::LinesAdjacency | Primitive::TrianglesAdjacency)
    }

    /// Appends the vertices of each primitive of a run, as a geometry shader gets them.
    pub fn list_primitives(self, run: &[u32], last: bool, out: &mut Vec<u32>) {
        match self {
            Self::LinesAdjacency => out.extend(run.as_chunks::<4>().0.as_flattened()),
            Self::TrianglesAdjacency => out.extend(run.as_chunks::<6>().0.as_flattened()),
            Self::LineStripAdjacency => out.extend(run.windows(4).flatten()),
            Self::TriangleStripAdjacency => list_adjacent_strip(run, last, out),
            _ => {
                let provoking = Provoking { last_in_gl: last, last_on_device: last };
                self.assemble(run, self.assembled_topology(true), provoking, out);
            }
        }
    }

    /// Whether `assemble` can move the provoking vertex.
    pub fn can_reorder(self) -> bool {
        (Self::Lines as u8..=Self::Polygon as u8).contains(&(self as u8))
    }

    /// What `assemble` makes.
    pub fn assembled_topology(self, reorder: bool) -> Topology {
        match self {
            Self::LineLoop if !reorder => Topology::LineStrip,
            _ => Class::from(self.primitive()).list_topology(),
        }
    }

    /// Calls `each` with the corners of every polygon in a run of vertices, in winding order, and
    /// with the place among them of the provoking one.
    #[inline]
    pub fn polygons(self, run: &[u32], last: bool, mut each: impl FnMut(&[u32], usize)) {
        let end = |corners: usize| if last { corners - 1 } else { 0 };
        let windows = |size: usize, step: usize| run.windows(size).step_by(step).enumerate();
        match self {
            Self::Triangles => run.chunks_exact(3).for_each(|corners| each(corners, end(3))),
            Self::Quads => run.chunks_exact(4).for_each(|corners| each(corners, end(4))),
            Self::TriangleStrip => windows(3, 1).for_each(|(number, w)| match (number % 2, last) {
                (0, _) => each(w, end(3)),
                (_, true) => each(&[w[1], w[0], w[2]], 2),
                (_, false) => each(&[w[0], w[2], w[1]], 0),
            }),
            Self::TriangleFan => {
                windows(2, 1).skip(1).for_each(|(_, w)| each(&[run[0], w[0], w[1]], 1 + end(2)))
            }
            Self::QuadStrip => {
                windows(4, 2).for_each(|(_, w)| each(&[w[0], w[1], w[3], w[2]], end(3)))
            }
            Self::Polygon if run.len() >= 3 => each(run, 0),
            _ => {}
        }
    }

    /// Appends the indices that draw a run of vertices in `topology`.
    pub fn assemble(
        self,
        run: &[u32],
        topology: Topology,
        provoking: Provoking,
        out: &mut Vec<u32>,
    ) {
        let closing = run.first().filter(|_| self == Self::LineLoop && run.len() > 1);
        match topology {
            _ if self.has_adjacency() => {
                let mut all = Vec::new();
                self.list_primitives(run, provoking.last_in_gl, &mut all);
                let (mode, own): (_, Vec<_>) = match topology {
                    Topology::Lines => (
                        Self::Lines,
                        all.chunks_exact(4).flat_map(|line| [line[1], line[2]]).collect(),
                    ),
                    _ => (Self::Triangles, all.into_iter().step_by(2).collect()),
                };
                mode.assemble(&own, topology, provoking, out);
            }
            Topology::Points => out.extend_from_slice(run),
            Topology::LineStrip => {
                out.extend((!out.is_empty()).then_some(RESTART));
                out.extend(run.iter().chain(closing));
            }
            Topology::Lines => {
                let step = if self == Self::Lines { 2 } else { 1 };
                let lines = run.windows(2).step_by(step).map(|line| [line[0], line[1]]);
                let swap = provoking.last_in_gl != provoking.last_on_device;
                for [from, to] in lines.chain(closing.map(|first| [run[run.len() - 1], *first])) {
                    out.extend(if swap { [to, from] } else { [from, to] });
                }
            }
            // The two commonest cases, without the cost of a call for each polygon.
            _ if self == Self::Triangles && provoking.last_in_gl == provoking.last_on_device => {
                out.extend_from_slice(run.as_chunks::<3>().0.as_flattened());
            }
            _ if self == Self::Quads && provoking.last_in_gl && provoking.last_on_device => {
                let (quads, start) = (run.as_chunks().0, out.len());
                out.resize(start + 6 * quads.len(), 0);
                for (&[a, b, c, d], triangles) in quads.iter().zip(out[start..].as_chunks_mut().0) {
                    *triangles = [a, b, d, b, c, d];
                }
            }
            _ => self.polygons(run, provoking.last_in_gl, |corners, at| {
                triangulate(corners, at, provoking.last_on_device, out);
            }),
        }
    }
}

/// The strip's own vertices are the even ones. Each corner is followed by the vertex beyond its edge.
fn list_adjacent_strip(run: &[u32], last: bool, out: &mut Vec<u32>) {
    let count = run.len().saturating_sub(4) / 2;
    for (number, first) in (0..count).map(|number| (number, 2 * number)) {
        let before = if number == 0 { 1 } else { first - 2 };
        let (beside, after) = (first + 3, first + if number + 1 == count { 5 } else { 6 });
        let places = match (number % 2, last) {
            (0, _) => [first, before, first + 2, after, first + 4, beside],
            (_, true) => [first + 2, before, first, beside, first + 4, after],
            (_, false) => [first, beside, first + 4, after, first + 2, before],
        };
        out.extend(places.map(|place| run[place]));
    }
}

/// Appends a fan around the provoking corner, so that every triangle has it.
#[inline]
pub fn triangulate(corners: &[u32], provoking: usize, put_last: bool, out: &mut Vec<u32>) {
    let corner = |step: usize| {
        *corners.get(provoking + step).unwrap_or_else(|| &corners[provoking + step - corners.len()])
    };
    for step in 1..corners.len() - 1 {
        let (hub, near, far) = (corner(0), corner(step), corner(step + 1));
        out.extend(if put_last { [near, far, hub] } else { [hub, near, far] });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assembled(mode: Mode, count: u32, last_on_device: bool) -> Vec<u32> {
        let (run, mut out): (Vec<_>, _) = ((0..count).collect(), Vec::new());
        let provoking = Provoking { last_in_gl: true, last_on_device };
        mode.assemble(&run, mode.assembled_topology(!last_on_device), provoking, &mut out);
        out
    }

    #[test]
    fn every_triangle_keeps_the_provoking_vertex_and_the_winding() {
        assert_eq!(assembled(Mode::Quads, 5, true), [0, 1, 3, 1, 2, 3]);
        assert_eq!(assembled(Mode::QuadStrip, 4, true), [2, 0, 3, 0, 1, 3]);
        assert_eq!(assembled(Mode::Polygon, 4, true), [1, 2, 0, 2, 3, 0]);
        assert_eq!(assembled(Mode::TriangleStrip, 4, false), [2, 0, 1, 3, 2, 1]);
    }

    #[test]
    fn a_loop_closes() {
        assert_eq!(assembled(Mode::LineLoop, 3, true), [0, 1, 2, 0]);
        assert_eq!(assembled(Mode::LineLoop, 3, false), [1, 0, 2, 1, 0, 2]);
    }
}
