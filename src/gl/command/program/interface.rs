//! Program interface queries: the one table behind all introspection.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::shader::text;
use super::types::{ShaderType, gl_type};
use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::argument::Text;
use crate::gl::state::program::Executable;
use crate::gl::{Argument, Context, Enum, Feature, Features, GlEnum, GlError, GlResult, ParamsOut};
use crate::shader::Stage;
use crate::shader::link::{Interface, Resource};

impl Argument<Enum> for Interface {
    fn decode(Enum(raw): Enum, features: &Features) -> GlResult<Self> {
        let stage = |first: u32| Stage::ALL[(raw - first) as usize];
        let interface = match raw {
            UNIFORM => Self::Uniform,
            UNIFORM_BLOCK => Self::UniformBlock,
            ATOMIC_COUNTER_BUFFER => Self::AtomicCounterBuffer,
            PROGRAM_INPUT => Self::Input,
            PROGRAM_OUTPUT => Self::Output,
            TRANSFORM_FEEDBACK_VARYING => Self::FeedbackVarying,
            TRANSFORM_FEEDBACK_BUFFER if features.has(Feature::ARB_enhanced_layouts) => {
                Self::FeedbackBuffer
            }
            BUFFER_VARIABLE => Self::BufferVariable,
            SHADER_STORAGE_BLOCK => Self::StorageBlock,
            VERTEX_SUBROUTINE..=COMPUTE_SUBROUTINE => Self::Subroutine(stage(VERTEX_SUBROUTINE)),
            VERTEX_SUBROUTINE_UNIFORM..=COMPUTE_SUBROUTINE_UNIFORM => {
                Self::SubroutineUniform(stage(VERTEX_SUBROUTINE_UNIFORM))
            }
            _ => return Err(GlError::bad_enum(raw, "program interface")),
        };
        if let Self::Subroutine(stage) | Self::SubroutineUniform(stage) = interface {
            let offered = features.has(Feature::ARB_shader_subroutine)
                && ShaderType::of(stage).is_allowed(features);
            ensure!(offered, InvalidEnum, "this context has no {stage} subroutines");
        }
        Ok(interface)
    }
}

fn has_names(interface: Interface) -> bool {
    !matches!(interface, Interface::AtomicCounterBuffer | Interface::FeedbackBuffer)
}

fn is_buffer(interface: Interface) -> bool {
    !has_names(interface) || matches!(interface, Interface::UniformBlock | Interface::StorageBlock)
}

/// The active resources of one interface. A program that is not linked has none.
pub struct List {
    executable: Option<Arc<Executable>>,
    interface: Interface,
}

type Numbers = SmallVec<[i32; 4]>;

impl List {
    pub fn resources(&self) -> &[Resource] {
        self.executable.as_ref().map_or(&[], |linked| &linked.program.resources[self.interface])
    }

    /// The same list, or an empty one if the program lacks `stage`.
    pub fn if_it_has(self, stage: Stage) -> Self {
        Self { executable: self.executable.filter(|linked| linked.stage(stage).is_some()), ..self }
    }

    /// A subroutine's index is the number that selects it, which the shader may have chosen.
    pub fn get(&self, index: u32) -> GlResult<&Resource> {
        let found = match self.interface {
            Interface::Subroutine(_) => {
                self.resources().iter().find(|own| own.location == Some(index))
            }
            _ => self.resources().get(index as usize),
        };
        found.ok_or_else(|| error!(InvalidValue, "{index} is not the index of an active resource"))
    }

    pub fn index_of(&self, name: &str) -> u32 {
        let position = self
            .executable
            .as_ref()
            .and_then(|linked| linked.program.resources.index_of(self.interface, name));
        let index = position.and_then(|position| match self.interface {
            Interface::Subroutine(_) => self.resources()[position as usize].location,
            // `gl_NextBuffer` and `gl_SkipComponents` are listed, and have no index.
            Interface::FeedbackVarying => {
                self.resources()[position as usize].ty.as_ref().map(|_| position)
            }
            _ => Some(position),
        });
        index.unwrap_or(INVALID_INDEX)
    }

    pub fn count(&self) -> u32 {
        self.resources().len() as u32
    }

    /// With the terminating zero.
    pub fn longest_name(&self) -> u32 {
        self.largest(|resource| resource.name.len() + 1)
    }

    fn largest(&self, measure: fn(&Resource) -> usize) -> u32 {
        self.resources().iter().map(measure).max().unwrap_or(0) as u32
    }

    /// The binding point of a block or buffer, as it is now.
    fn binding(&self, index: u32) -> Option<u32> {
        let values = self.executable.as_ref()?.values.lock();
        match self.interface {
            Interface::UniformBlock => Some(values.uniform_bindings[index as usize]),
            Interface::StorageBlock => Some(values.storage_bindings[index as usize]),
            _ => self.resources()[index as usize].binding,
        }
    }

    pub fn property(&self, index: u32, property: u32, features: &Features) -> GlResult<Numbers> {
        use Interface::*;
        let (resource, interface) = (self.get(index)?, self.interface);
        let varying = matches!(interface, Input | Output);
        let in_memory = matches!(interface, Uniform | BufferVariable);
        let typed = varying || in_memory || interface == FeedbackVarying;
        let selects = matches!(interface, SubroutineUniform(_));
        let shader_buffer = is_buffer(interface) && interface != FeedbackBuffer;
        let referenced = |stage| {
            let offered = ShaderType::of(stage).is_allowed(features);
            offered.then(|| {
                (
                    varying || in_memory || shader_buffer,
                    Some(resource.referenced_by.contains(stage).into()),
                )
            })
        };
        let with = |feature, row| features.has(feature).then_some(row);
        let members = Some(resource.members.len() as u32);
        let top_level = resource.top_level_array;
        // Whether the property applies to the interface, and its value.
        let row: Option<(bool, Option<u32>)> = match property {
            NAME_LENGTH => Some((has_names(interface), Some(resource.name.len() as u32 + 1))),
            TYPE => Some((typed, Some(resource.ty.as_ref().map_or(NONE, gl_type)))),
            ARRAY_SIZE => Some((typed || selects, resource.array_size.or(Some(1)))),
            OFFSET => Some((in_memory || interface == FeedbackVarying, resource.offset)),
            BLOCK_INDEX => Some((in_memory, resource.block)),
            ARRAY_STRIDE => Some((in_memory, resource.array_stride)),
            MATRIX_STRIDE => Some((in_memory, resource.matrix_stride)),
            IS_ROW_MAJOR => Some((in_memory, Some(resource.row_major.into()))),
            ATOMIC_COUNTER_BUFFER_INDEX => Some((interface == Uniform, resource.atomic_buffer)),
            BUFFER_BINDING => Some((
                is_buffer(interface),
                is_buffer(interface).then(|| self.binding(index)).flatten(),
            )),
            BUFFER_DATA_SIZE => Some((shader_buffer, resource.size)),
            NUM_ACTIVE_VARIABLES | ACTIVE_VARIABLES => Some((is_buffer(interface), members)),
            NUM_COMPATIBLE_SUBROUTINES | COMPATIBLE_SUBROUTINES => {
                with(Feature::Desktop, (selects, members))
            }
            TOP_LEVEL_ARRAY_SIZE => {
                Some((interface == BufferVariable, top_level.map(|array| array.0)))
            }
            TOP_LEVEL_ARRAY_STRIDE => {
                Some((interface == BufferVariable, top_level.map(|array| array.1)))
            }
            LOCATION => Some((varying || selects || interface == Uniform, resource.location)),
            LOCATION_INDEX => with(
                Feature::ARB_blend_func_extended,
                (interface == Output, resource.location_index),
            ),
            LOCATION_COMPONENT => {
                with(Feature::ARB_enhanced_layouts, (varying, Some(resource.component)))
            }
            IS_PER_PATCH => {
                with(Feature::ARB_tessellation_shader, (varying, Some(resource.patch.into())))
            }
            TRANSFORM_FEEDBACK_BUFFER_INDEX => {
                with(Feature::ARB_enhanced_layouts, (interface == FeedbackVarying, resource.block))
            }
            TRANSFORM_FEEDBACK_BUFFER_STRIDE => {
                with(Feature::ARB_enhanced_layouts, (interface == FeedbackBuffer, resource.size))
            }
            REFERENCED_BY_VERTEX_SHADER..=REFERENCED_BY_COMPUTE_SHADER => {
                referenced(Stage::ALL[(property - REFERENCED_BY_VERTEX_SHADER) as usize])
            }
            _ => None,
        };
        let (applies, value) =
            row.ok_or_else(|| GlError::bad_enum(property, "resource property"))?;
        ensure!(
            applies,
            InvalidOperation,
            "{} does not apply to {interface:?}",
            crate::enums::name(property)
        );
        Ok(match property {
            ACTIVE_VARIABLES | COMPATIBLE_SUBROUTINES => {
                resource.members.iter().map(|&member| member as i32).collect()
            }
            _ => smallvec![value.map_or(-1, |value| value as i32)],
        })
    }
}

impl Context {
    pub(super) fn resource_list(&mut self, program: u32, interface: Interface) -> GlResult<List> {
        Ok(List { executable: self.executable_if_linked(program)?, interface })
    }

    #[doc(alias = "glGetProgramInterfaceiv")]
    pub fn get_program_interface(
        &mut self,
        program: u32,
        interface: Interface,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        let list = self.resource_list(program, interface)?;
        let most_members = list.largest(|resource| resource.members.len());
        let (applies, value) = match name {
            ACTIVE_RESOURCES => (true, list.count()),
            MAX_NAME_LENGTH => (has_names(interface), list.longest_name()),
            MAX_NUM_ACTIVE_VARIABLES => (is_buffer(interface), most_members),
            MAX_NUM_COMPATIBLE_SUBROUTINES if !self.setup.features.is_es() => {
                (matches!(interface, Interface::SubroutineUniform(_)), most_members)
            }
            _ => return Err(GlError::bad_enum(name, "interface property")),
        };
        ensure!(
            applies,
            InvalidOperation,
            "{} does not apply to {interface:?}",
            crate::enums::name(name)
        );
        result.write(value)
    }

    #[doc(alias = "glGetProgramResourceIndex")]
    pub fn resource_index(
        &mut self,
        program: u32,
        interface: Interface,
        name: In<u8>,
    ) -> GlResult<u32> {
        let list = self.resource_list(program, interface)?;
        ensure!(has_names(interface), InvalidEnum, "{interface:?} resources have no names");
        Ok(if name.is_null() { INVALID_INDEX } else { list.index_of(&text(name)?) })
    }

    #[doc(alias = "glGetProgramResourceName")]
    pub fn resource_name(
        &mut self,
        program: u32,
        interface: Interface,
        index: u32,
        name: Text,
    ) -> GlResult {
        let list = self.resource_list(program, interface)?;
        ensure!(has_names(interface), InvalidEnum, "{interface:?} resources have no names");
        name.write(list.get(index)?.name.as_bytes())
    }

    #[doc(alias = "glGetProgramResourceiv")]
    pub fn resource_properties(
        &mut self,
        program: u32,
        interface: Interface,
        index: u32,
        count: usize,
        properties: In<u32>,
        capacity: usize,
        length: Out<i32>,
        results: Out<i32>,
    ) -> GlResult {
        let list = self.resource_list(program, interface)?;
        ensure!(count > 0, InvalidValue, "no property is asked for");
        let mut values = Numbers::new();
        for &property in properties.slice(count)?.iter() {
            values.extend(list.property(index, property, &self.setup.features)?);
        }
        values.truncate(capacity);
        results.write_slice(&values);
        length.write(values.len() as i32);
        Ok(())
    }

    #[doc(alias = "glGetProgramResourceLocation")]
    pub fn resource_location(
        &mut self,
        program: u32,
        interface: Interface,
        name: In<u8>,
    ) -> GlResult<i32> {
        use Interface::*;
        let executable = self.linked_executable(program)?;
        let located = matches!(interface, Uniform | Input | Output | SubroutineUniform(_));
        ensure!(located, InvalidEnum, "{interface:?} resources have no locations");
        let name = name.string().ok().and_then(|bytes| str::from_utf8(bytes).ok());
        let location = name.and_then(|name| executable.program.resources.location(interface, name));
        Ok(location.map_or(-1, |location| location as i32))
    }

    #[doc(alias = "glGetProgramResourceLocationIndex")]
    pub fn resource_location_index(
        &mut self,
        program: u32,
        interface: Interface,
        name: In<u8>,
    ) -> GlResult<i32> {
        let executable = self.linked_executable(program)?;
        ensure!(interface == Interface::Output, InvalidEnum, "only outputs have a location index");
        let name = text(name).unwrap_or_default();
        let found = executable.program.resources.find_element(interface, &name);
        Ok(found.and_then(|(resource, _)| resource.location_index).map_or(-1, |index| index as i32))
    }
}
