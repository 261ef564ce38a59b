//! Tables of everything that GLSL declares for itself. Nothing is built until a shader names it.

pub mod constants;
pub mod functions;
pub mod state;
pub mod textures;
pub mod types;
pub mod variables;

use super::Stage;
use super::language::{self, Gate};

/// A set of stages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stages(u8);

impl Stages {
    pub fn contains(self, stage: Stage) -> bool {
        self.0 >> stage as u8 & 1 != 0
    }

    const fn and(self, other: Stages) -> Stages {
        Stages(self.0 | other.0)
    }
}

const VERTEX: Stages = Stages(1 << Stage::Vertex as u8);
const CONTROL: Stages = Stages(1 << Stage::TessControl as u8);
const EVALUATION: Stages = Stages(1 << Stage::TessEvaluation as u8);
const GEOMETRY_STAGE: Stages = Stages(1 << Stage::Geometry as u8);
const FRAGMENT: Stages = Stages(1 << Stage::Fragment as u8);
const COMPUTE_STAGE: Stages = Stages(1 << Stage::Compute as u8);
const EVERYWHERE: Stages = Stages(u8::MAX);

/// Where a shader of this stage can be written at all.
pub fn stage_gate(stage: Stage) -> Gate {
    match stage {
        Stage::Vertex | Stage::Fragment => language::ALWAYS,
        Stage::TessControl | Stage::TessEvaluation => language::TESSELLATION,
        Stage::Geometry => language::GEOMETRY,
        Stage::Compute => language::COMPUTE,
    }
}
