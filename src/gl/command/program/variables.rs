//! The older queries about a program's variables and blocks, as program interface queries.

use super::interface::List;
use super::shader::text;
use super::types::gl_type;
use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::argument::{Text, decode};
use crate::gl::{Context, GlError, GlResult};
use crate::shader::Stage;
use crate::shader::link::Interface;

/// Each older name, and the resource property that it stands for.
type Synonyms = [(u32, u32)];

static UNIFORM_PROPERTIES: &Synonyms = &[
    (UNIFORM_TYPE, TYPE),
    (UNIFORM_SIZE, ARRAY_SIZE),
    (UNIFORM_NAME_LENGTH, NAME_LENGTH),
    (UNIFORM_BLOCK_INDEX, BLOCK_INDEX),
    (UNIFORM_OFFSET, OFFSET),
    (UNIFORM_ARRAY_STRIDE, ARRAY_STRIDE),
    (UNIFORM_MATRIX_STRIDE, MATRIX_STRIDE),
    (UNIFORM_IS_ROW_MAJOR, IS_ROW_MAJOR),
    (UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX, ATOMIC_COUNTER_BUFFER_INDEX),
];

static BLOCK_PROPERTIES: &Synonyms = &[
    (UNIFORM_BLOCK_BINDING, BUFFER_BINDING),
    (UNIFORM_BLOCK_DATA_SIZE, BUFFER_DATA_SIZE),
    (UNIFORM_BLOCK_NAME_LENGTH, NAME_LENGTH),
    (UNIFORM_BLOCK_ACTIVE_UNIFORMS, NUM_ACTIVE_VARIABLES),
    (UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, ACTIVE_VARIABLES),
    (UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, REFERENCED_BY_VERTEX_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER, REFERENCED_BY_TESS_CONTROL_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER, REFERENCED_BY_TESS_EVALUATION_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER, REFERENCED_BY_GEOMETRY_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER, REFERENCED_BY_FRAGMENT_SHADER),
    (UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER, REFERENCED_BY_COMPUTE_SHADER),
];

#[rustfmt::skip]
static COUNTER_BUFFER_PROPERTIES: &Synonyms = &[
    (ATOMIC_COUNTER_BUFFER_BINDING, BUFFER_BINDING),
    (ATOMIC_COUNTER_BUFFER_DATA_SIZE, BUFFER_DATA_SIZE),
    (ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS, NUM_ACTIVE_VARIABLES),
    (ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES, ACTIVE_VARIABLES),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER, REFERENCED_BY_VERTEX_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER, REFERENCED_BY_TESS_CONTROL_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER, REFERENCED_BY_TESS_EVALUATION_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER, REFERENCED_BY_GEOMETRY_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER, REFERENCED_BY_FRAGMENT_SHADER),
    (ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER, REFERENCED_BY_COMPUTE_SHADER),
];

fn property_for(synonyms: &Synonyms, name: u32) -> GlResult<u32> {
    let row = synonyms.iter().find(|row| row.0 == name);
    row.map(|row| row.1).ok_or_else(|| GlError::bad_enum(name, "property"))
}

/// Where `glGetActiveUniform` and its like put their results.
pub struct Description {
    name: Text,
    size: Out<i32>,
    ty: Out<u32>,
}

conversions! {
    (i32, Out<i32>, Out<i32>, Out<u32>, Out<u8>) => Description: |(capacity, length, size, ty, name), features| {
        Ok(Self { name: decode((capacity, length, name), features)?, size, ty })
    };
}

fn describe(list: &List, index: u32, results: Description) -> GlResult {
    let resource = list.get(index)?;
    results.size.write(resource.array_size.unwrap_or(1) as i32);
    results.ty.write(resource.ty.as_ref().map_or(NONE, gl_type));
    results.name.write(resource.name.as_bytes())
}

impl Context {
    /// The inputs of a program whose first stage is the vertex shader, and none of any other.
    pub(super) fn attribute_list(&mut self, program: u32) -> GlResult<List> {
        let list = self.resource_list(program, Interface::Input)?;
        Ok(list.if_it_has(Stage::Vertex))
    }

    #[doc(alias = "glGetActiveAttrib")]
    pub fn active_attribute(&mut self, program: u32, index: u32, results: Description) -> GlResult {
        describe(&self.attribute_list(program)?, index, results)
    }

    #[doc(alias = "glGetActiveUniform")]
    pub fn active_uniform(&mut self, program: u32, index: u32, results: Description) -> GlResult {
        let list = self.resource_list(program, Interface::Uniform)?;
        describe(&list, index, results)
    }

    #[doc(alias = "glGetTransformFeedbackVarying")]
    pub fn feedback_varying(&mut self, program: u32, index: u32, results: Description) -> GlResult {
        let list = self.resource_list(program, Interface::FeedbackVarying)?;
        describe(&list, index, results)
    }

    fn stage_location(
        &mut self,
        program: u32,
        stage: Stage,
        interface: Interface,
        name: In<u8>,
    ) -> GlResult<i32> {
        match self.linked_executable(program)?.stage(stage) {
            Some(_) => self.resource_location(program, interface, name),
            None => Ok(-1),
        }
    }

    #[doc(alias = "glGetAttribLocation")]
    pub fn attribute_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        self.stage_location(program, Stage::Vertex, Interface::Input, name)
    }

    #[doc(alias = "glGetFragDataLocation")]
    pub fn fragment_output_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        self.stage_location(program, Stage::Fragment, Interface::Output, name)
    }

    #[doc(alias = "glGetFragDataIndex")]
    pub fn fragment_output_index(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        self.resource_location_index(program, Interface::Output, name)
    }

    #[doc(alias = "glGetUniformLocation")]
    pub fn uniform_location(&mut self, program: u32, name: In<u8>) -> GlResult<i32> {
        self.resource_location(program, Interface::Uniform, name)
    }

    #[doc(alias = "glGetUniformIndices")]
    pub fn uniform_indices(
        &mut self,
        program: u32,
        count: usize,
        names: In<In<u8>>,
        indices: Out<u32>,
    ) -> GlResult {
        let list = self.resource_list(program, Interface::Uniform)?;
        let found = (0..count).map(|at| Ok(list.index_of(&text(names.pointer(at)?)?)));
        indices.write_slice(&found.collect::<GlResult<Vec<_>>>()?);
        Ok(())
    }

    #[doc(alias = "glGetActiveUniformName")]
    pub fn uniform_name(&mut self, program: u32, index: u32, name: Text) -> GlResult {
        self.resource_name(program, Interface::Uniform, index, name)
    }

    #[doc(alias = "glGetActiveUniformsiv")]
    pub fn uniform_properties(
        &mut self,
        program: u32,
        count: usize,
        indices: In<u32>,
        name: u32,
        results: Out<i32>,
    ) -> GlResult {
        let list = self.resource_list(program, Interface::Uniform)?;
        let property = property_for(UNIFORM_PROPERTIES, name)?;
        let values = (0..count)
            .map(|at| Ok(list.property(indices.get(at)?, property, &self.setup.features)?[0]));
        results.write_slice(&values.collect::<GlResult<Vec<_>>>()?);
        Ok(())
    }

    #[doc(alias = "glGetUniformBlockIndex")]
    pub fn uniform_block_index(&mut self, program: u32, name: In<u8>) -> GlResult<u32> {
        self.resource_index(program, Interface::UniformBlock, name)
    }

    #[doc(alias = "glGetActiveUniformBlockName")]
    pub fn uniform_block_name(&mut self, program: u32, index: u32, name: Text) -> GlResult {
        self.resource_name(program, Interface::UniformBlock, index, name)
    }

    pub(super) fn older_property(
        &mut self,
        (program, interface, index): (u32, Interface, u32),
        synonyms: &Synonyms,
        name: u32,
        results: Out<i32>,
    ) -> GlResult {
        let list = self.resource_list(program, interface)?;
        list.get(index)?;
        results.write_slice(&list.property(
            index,
            property_for(synonyms, name)?,
            &self.setup.features,
        )?);
        Ok(())
    }

    #[doc(alias = "glGetActiveUniformBlockiv")]
    pub fn uniform_block_property(
        &mut self,
        program: u32,
        index: u32,
        name: u32,
        results: Out<i32>,
    ) -> GlResult {
        self.older_property(
            (program, Interface::UniformBlock, index),
            BLOCK_PROPERTIES,
            name,
            results,
        )
    }

    #[doc(alias = "glGetActiveAtomicCounterBufferiv")]
    pub fn counter_buffer_property(
        &mut self,
        program: u32,
        index: u32,
        name: u32,
        results: Out<i32>,
    ) -> GlResult {
        let buffer = (program, Interface::AtomicCounterBuffer, index);
        self.older_property(buffer, COUNTER_BUFFER_PROPERTIES, name, results)
    }
}
