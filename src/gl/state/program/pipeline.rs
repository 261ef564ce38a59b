//! Program pipeline objects.

use std::sync::Arc;

use super::State;
use super::executable::Executable;
use super::objects::Program;
use crate::gl::{Dirty, GlResult};
use crate::shader::Stage;
use crate::shader::link::check_exact_match;

#[derive(Default)]
pub struct ProgramPipeline {
    pub stages: [Option<Arc<Program>>; 6],
    /// From `glActiveShaderProgram`.
    pub active: Option<Arc<Program>>,
    pub validated: bool,
    pub log: String,
}

impl ProgramPipeline {
    pub fn executable(&self, stage: Stage) -> Option<Arc<Executable>> {
        let executable = self.stages[stage as usize].as_ref()?.state.lock().executable.clone();
        executable.filter(|executable| executable.stage(stage).is_some())
    }

    /// Why the pipeline cannot run, if it cannot.
    pub fn fault(&self, state: &State, es: bool) -> Option<String> {
        let executables = Stage::ALL.map(|stage| self.executable(stage));
        let serves = |stage: Stage| executables[stage as usize].as_deref();
        let stages: Vec<_> =
            Stage::ALL.into_iter().filter_map(|stage| Some((stage, serves(stage)?))).collect();
        let mut programs: Vec<&Executable> = stages.iter().map(|stage| stage.1).collect();
        programs.dedup_by_key(|executable| executable.id);
        for (index, executable) in programs.iter().enumerate() {
            let is_own = |stage| serves(stage).is_some_and(|other| other.id == executable.id);
            if !executable.program.separable {
                return Some(
                    "a program in the pipeline was linked again, and not as separable".into(),
                );
            } else if !executable.program.linked_stages().all(|linked| is_own(linked.shader.stage))
            {
                return Some("the pipeline uses only some of the stages of a program".into());
            } else if programs[..index].iter().any(|earlier| earlier.id == executable.id) {
                return Some("a program's stage lies between two stages of another".into());
            }
        }
        match stages.first() {
            None => return Some("the pipeline has no shaders".into()),
            Some((first @ (Stage::TessControl | Stage::TessEvaluation | Stage::Geometry), _)) => {
                return Some(format!("the pipeline has a {first} shader and no vertex shader"));
            }
            Some(_) => {}
        }
        for pair in stages.windows(2).filter(|_| es) {
            let [(first, producer), (second, consumer)] = [pair[0], pair[1]];
            if producer.id != consumer.id
                && second != Stage::Compute
                && let Err(error) =
                    check_exact_match(producer.stage(first)?, consumer.stage(second)?)
            {
                return Some(error.0);
            }
        }
        state.sampler_fault(&programs)
    }
}

impl State {
    /// A generated name gets its object from whichever command uses it first.
    pub fn pipeline_mut(&mut self, name: u32) -> GlResult<&mut ProgramPipeline> {
        self.pipelines.get_or_make(name, true, ProgramPipeline::default)
    }

    pub fn pipeline_changed(&mut self, name: u32, stages: &[Stage], dirty: &mut Dirty) {
        if name == self.bound_pipeline && self.current.is_none() {
            self.changed(stages, dirty);
        }
    }
}
