//! Program pipeline objects.

use std::sync::Arc;

use super::linking::not_linked;
use super::objects::Program;
use super::query::length_with_zero;
use super::types::ShaderType;
use super::{Executable, State};
use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::{Context, GlEnum, GlResult, ParamsOut};
use crate::shader::Stage;
use crate::shader::link::check_exact_match;

/// In the order of [`Stage`].
const STAGE_BITS: [u32; 6] = [
    VERTEX_SHADER_BIT,
    TESS_CONTROL_SHADER_BIT,
    TESS_EVALUATION_SHADER_BIT,
    GEOMETRY_SHADER_BIT,
    FRAGMENT_SHADER_BIT,
    COMPUTE_SHADER_BIT,
];

#[derive(Default)]
pub struct Pipeline {
    stages: [Option<Arc<Program>>; 6],
    /// From `glActiveShaderProgram`.
    pub(super) active: Option<Arc<Program>>,
    validated: bool,
    log: String,
}

impl Pipeline {
    pub(super) fn executable(&self, stage: Stage) -> Option<Arc<Executable>> {
        let executable = self.stages[stage as usize].as_ref()?.state.lock().executable.clone();
        executable.filter(|executable| executable.stage(stage).is_some())
    }

    /// Why the pipeline cannot run, if it cannot.
    pub(super) fn fault(&self, state: &State, es: bool) -> Option<String> {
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

impl Context {
    /// A generated name gets its object from whichever command uses it first.
    fn pipeline_mut(&mut self, name: u32) -> GlResult<&mut Pipeline> {
        self.programs.pipelines.get_or_make(name, true, Pipeline::default)
    }

    #[doc(alias = "glGenProgramPipelines")]
    pub fn generate_pipelines(&mut self, count: usize, names: Out<u32>) {
        self.programs.pipelines.generate(count, names);
    }

    #[doc(alias = "glCreateProgramPipelines")]
    pub fn create_pipelines(&mut self, count: usize, names: Out<u32>) {
        self.programs.pipelines.create(count, names, |_| Pipeline::default());
    }

    #[doc(alias = "glDeleteProgramPipelines")]
    pub fn delete_pipelines(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter().filter(|&&name| name != 0) {
            self.programs.pipelines.remove(name);
            if name == self.programs.bound_pipeline {
                self.programs.bound_pipeline = 0;
                self.pipeline_changed(0);
            }
        }
        Ok(())
    }

    #[doc(alias = "glIsProgramPipeline")]
    pub fn is_pipeline(&self, name: u32) -> bool {
        self.programs.pipelines.get(name).is_some()
    }

    fn pipeline_changed(&mut self, name: u32) {
        if name == self.programs.bound_pipeline && self.programs.current.is_none() {
            self.programs_changed();
        }
    }

    #[doc(alias = "glBindProgramPipeline")]
    pub fn bind_pipeline(&mut self, name: u32) -> GlResult {
        self.check_feedback_allows_change()?;
        if name != 0 {
            self.pipeline_mut(name)?;
        }
        self.programs.bound_pipeline = name;
        self.pipeline_changed(name);
        Ok(())
    }

    /// A linked program and its executable, or `None` for the name 0.
    fn optional_program(&mut self, name: u32) -> GlResult<Option<(Arc<Program>, Arc<Executable>)>> {
        if name == 0 {
            return Ok(None);
        }
        let program = self.program_object(name)?;
        let executable = self.finish_link(&program).ok_or_else(|| not_linked(name))?;
        Ok(Some((program, executable)))
    }

    #[doc(alias = "glUseProgramStages")]
    pub fn use_program_stages(&mut self, pipeline: u32, bits: u32, program: u32) -> GlResult {
        self.pipeline_mut(pipeline)?;
        let offered = ShaderType::ALL.iter().filter(|kind| kind.is_allowed(&self.features));
        let known: u32 = offered.map(|&kind| STAGE_BITS[kind as usize]).sum();
        ensure!(
            bits == ALL_SHADER_BITS || bits & !known == 0,
            InvalidValue,
            "{bits:#x} has unknown stages"
        );
        if pipeline == self.programs.bound_pipeline && self.programs.current.is_none() {
            self.check_feedback_allows_change()?;
        }
        let source = self.optional_program(program)?;
        let separable = source.as_ref().is_none_or(|(_, executable)| executable.program.separable);
        ensure!(separable, InvalidOperation, "program {program} was not linked as separable");
        let object = self.pipeline_mut(pipeline)?;
        for stage in Stage::ALL.into_iter().filter(|&stage| bits & STAGE_BITS[stage as usize] != 0)
        {
            let with_code =
                source.as_ref().filter(|(_, executable)| executable.stage(stage).is_some());
            object.stages[stage as usize] = with_code.map(|(program, _)| program.clone());
        }
        self.pipeline_changed(pipeline);
        Ok(())
    }

    #[doc(alias = "glActiveShaderProgram")]
    pub fn active_shader_program(&mut self, pipeline: u32, program: u32) -> GlResult {
        let program = self.optional_program(program)?;
        self.pipeline_mut(pipeline)?.active = program.map(|(program, _)| program);
        self.find_active_program();
        Ok(())
    }

    #[doc(alias = "glValidateProgramPipeline")]
    pub fn validate_pipeline(&mut self, name: u32) -> GlResult {
        self.pipeline_mut(name)?;
        let state = &self.programs;
        let fault =
            state.pipelines.get(name).and_then(|object| object.fault(state, self.features.is_es()));
        let pipeline = self.pipeline_mut(name)?;
        pipeline.validated = fault.is_none();
        pipeline.log = fault.map_or_else(String::new, |fault| format!("error: {fault}\n"));
        Ok(())
    }

    #[doc(alias = "glGetProgramPipelineiv")]
    pub fn get_pipeline(&mut self, pipeline: u32, name: u32, result: ParamsOut) -> GlResult {
        let features = self.features;
        let pipeline = self.pipeline_mut(pipeline)?;
        let name_of =
            |program: &Option<Arc<Program>>| program.as_ref().map_or(0, |program| program.name);
        result.write(match name {
            ACTIVE_PROGRAM => name_of(&pipeline.active),
            VALIDATE_STATUS => pipeline.validated.into(),
            INFO_LOG_LENGTH => length_with_zero(&pipeline.log),
            _ => name_of(&pipeline.stages[ShaderType::parse(name, &features)? as usize]),
        })
    }

    #[doc(alias = "glGetProgramPipelineInfoLog")]
    pub fn pipeline_log(
        &self,
        name: u32,
        capacity: usize,
        length: Out<i32>,
        text: Out<u8>,
    ) -> GlResult {
        let pipelines = &self.programs.pipelines;
        ensure!(pipelines.is_used(name), InvalidValue, "{name} is no program pipeline");
        let log = pipelines.get(name).map_or("", |pipeline| &pipeline.log);
        text.write_string(capacity, length, log.as_bytes());
        Ok(())
    }
}
