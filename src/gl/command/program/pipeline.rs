//! The commands of program pipeline objects.

use std::sync::Arc;

use arrayvec::ArrayVec;

use super::linking::not_linked;
use super::query::length_with_zero;
use super::types::ShaderType;
use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::argument::Text;
use crate::gl::state::program::{Executable, Program, ProgramPipeline};
use crate::gl::{Context, GlEnum, GlResult, ParamsOut};
use crate::shader::Stage;

/// In the order of [`Stage`].
pub(super) const STAGE_BITS: [u32; 6] = [
    VERTEX_SHADER_BIT,
    TESS_CONTROL_SHADER_BIT,
    TESS_EVALUATION_SHADER_BIT,
    GEOMETRY_SHADER_BIT,
    FRAGMENT_SHADER_BIT,
    COMPUTE_SHADER_BIT,
];

impl Context {
    #[doc(alias = "glGenProgramPipelines")]
    pub fn generate_pipelines(&mut self, count: usize, names: Out<u32>) {
        self.programs.pipelines.generate(count, names);
    }

    #[doc(alias = "glCreateProgramPipelines")]
    pub fn create_pipelines(&mut self, count: usize, names: Out<u32>) {
        self.programs.pipelines.create(count, names, |_| ProgramPipeline::default());
    }

    #[doc(alias = "glDeleteProgramPipelines")]
    pub fn delete_pipelines(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter().filter(|&&name| name != 0) {
            self.programs.pipelines.remove(name);
            if name == self.programs.bound_pipeline {
                self.programs.bound_pipeline = 0;
                self.programs.pipeline_changed(0, &Stage::ALL, &mut self.dirty);
            }
        }
        Ok(())
    }

    #[doc(alias = "glIsProgramPipeline")]
    pub fn is_pipeline(&self, name: u32) -> bool {
        self.programs.pipelines.get(name).is_some()
    }

    #[doc(alias = "glBindProgramPipeline")]
    pub fn bind_pipeline(&mut self, name: u32) -> GlResult {
        self.feedback.check_not_capturing()?;
        if name != 0 {
            self.programs.pipeline_mut(name)?;
        }
        self.programs.bound_pipeline = name;
        self.programs.pipeline_changed(name, &Stage::ALL, &mut self.dirty);
        Ok(())
    }

    /// A linked program and its executable, or `None` for the name 0.
    fn optional_program(&mut self, name: u32) -> GlResult<Option<(Arc<Program>, Arc<Executable>)>> {
        if name == 0 {
            return Ok(None);
        }
        let program = self.shared.programs.program(name)?;
        let executable = self.finish_link(&program).ok_or_else(|| not_linked(name))?;
        Ok(Some((program, executable)))
    }

    #[doc(alias = "glUseProgramStages")]
    pub fn use_program_stages(&mut self, pipeline: u32, bits: u32, program: u32) -> GlResult {
        self.programs.pipeline_mut(pipeline)?;
        let offered = ShaderType::ALL.iter().filter(|kind| kind.is_allowed(&self.setup.features));
        let known: u32 = offered.map(|&kind| STAGE_BITS[kind as usize]).sum();
        let are_known = bits == ALL_SHADER_BITS || bits & !known == 0;
        ensure!(are_known, InvalidValue, "{bits:#x} has unknown stages");
        if pipeline == self.programs.bound_pipeline && self.programs.current.is_none() {
            self.feedback.check_not_capturing()?;
        }
        let source = self.optional_program(program)?;
        let separable = source.as_ref().is_none_or(|(_, executable)| executable.program.separable);
        ensure!(separable, InvalidOperation, "program {program} was not linked as separable");
        let object = self.programs.pipeline_mut(pipeline)?;
        let is_named = |stage: &Stage| bits & STAGE_BITS[*stage as usize] != 0;
        let stages: ArrayVec<Stage, 6> = Stage::ALL.into_iter().filter(is_named).collect();
        for &stage in &stages {
            let with_code =
                source.as_ref().filter(|(_, executable)| executable.stage(stage).is_some());
            object.stages[stage as usize] = with_code.map(|(program, _)| program.clone());
        }
        self.programs.pipeline_changed(pipeline, &stages, &mut self.dirty);
        Ok(())
    }

    #[doc(alias = "glActiveShaderProgram")]
    pub fn active_shader_program(&mut self, pipeline: u32, program: u32) -> GlResult {
        let program = self.optional_program(program)?;
        self.programs.pipeline_mut(pipeline)?.active = program.map(|(program, _)| program);
        self.programs.find_active();
        Ok(())
    }

    #[doc(alias = "glValidateProgramPipeline")]
    pub fn validate_pipeline(&mut self, name: u32) -> GlResult {
        self.programs.pipeline_mut(name)?;
        let state = &self.programs;
        let fault = state
            .pipelines
            .get(name)
            .and_then(|object| object.fault(state, self.setup.features.is_es()));
        let pipeline = self.programs.pipeline_mut(name)?;
        pipeline.validated = fault.is_none();
        pipeline.log = fault.map_or_else(String::new, |fault| format!("error: {fault}\n"));
        Ok(())
    }

    #[doc(alias = "glGetProgramPipelineiv")]
    pub fn get_pipeline(&mut self, pipeline: u32, name: u32, result: ParamsOut) -> GlResult {
        let features = self.setup.features;
        let pipeline = self.programs.pipeline_mut(pipeline)?;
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
    pub fn pipeline_log(&self, name: u32, text: Text) -> GlResult {
        let pipelines = &self.programs.pipelines;
        ensure!(pipelines.is_used(name), InvalidValue, "{name} is no program pipeline");
        let log = pipelines.get(name).map_or("", |pipeline| &pipeline.log);
        text.write(log.as_bytes())
    }
}
