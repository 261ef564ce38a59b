//! The varyings that emulation adds between the last vertex stage and the fragment stage.

use super::{Class, Run, word_count};
use crate::shader::generate::{Pipeline, Role, reads_primitive_number};
use crate::shader::ir::{Interpolation, Scalar, Type, VariableId};

#[derive(Clone, Copy)]
pub enum Hidden {
    /// The distance to each enabled clip plane.
    ClipDistances,
    PointCoordinate,
    /// What multiplies the alpha of a faded point.
    PointFade,
    /// The z and w of the position, where the near plane has a z of 0.
    Depth,
    /// In pixels.
    LinePosition,
    /// The provoking vertex's `LinePosition`, and the line's settings.
    LineStart,
    /// For a replayed draw.
    PrimitiveId,
}

impl Hidden {
    /// An id that no variable has.
    pub fn id(self) -> VariableId {
        VariableId(u32::MAX - self as u32)
    }

    pub(in crate::shader::generate) fn ty(self, pipeline: Pipeline) -> Type {
        match self {
            Hidden::ClipDistances => {
                Type::FLOAT.array(Some(pipeline.discarding_clip_planes().count_ones()))
            }
            Hidden::PointCoordinate | Hidden::Depth | Hidden::LinePosition => Type::VEC2,
            Hidden::PointFade => Type::FLOAT,
            Hidden::LineStart => Type::Vector(Scalar::Uint, 4),
            Hidden::PrimitiveId => Type::INT,
        }
    }

    pub(super) fn runs(pipeline: Pipeline) -> impl Iterator<Item = Run> {
        let key = pipeline.key;
        let lines = key.wide_lines || key.line_stipple;
        let flat =
            Class { scalar: Scalar::Uint, interpolation: Interpolation::Flat, ..Class::PLAIN };
        let linear = Class { interpolation: Interpolation::NoPerspective, ..Class::PLAIN };
        let all = [
            (Hidden::ClipDistances, Class::PLAIN, pipeline.discarding_clip_planes() != 0),
            (Hidden::PointCoordinate, Class::PLAIN, key.expands_points),
            (Hidden::PointFade, flat, key.fades_points),
            (Hidden::Depth, Class::PLAIN, key.depth_clamp),
            (Hidden::LinePosition, linear, lines),
            (Hidden::LineStart, flat, lines),
            (
                Hidden::PrimitiveId,
                flat,
                key.role == Role::Replay && reads_primitive_number(pipeline.stages),
            ),
        ];
        all.into_iter().filter(|row| row.2).map(move |(hidden, class, _)| {
            let (end, words) = ((hidden.id(), 0), word_count(&hidden.ty(pipeline)));
            Run { output: end, input: Some(end), words, class, capture: None, relaxed: false }
        })
    }
}
