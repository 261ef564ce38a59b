//! The commands of `ATI_fragment_shader`.

use std::sync::Arc;

use crate::enums;
use crate::gl::command::table::Query;
use crate::gl::state::assembly::{CONSTANTS, Contents, Coordinates, Definition};
use crate::gl::state::assembly::{INSTRUCTIONS_PER_PASS, Operation, REGISTERS, Shader, number};
use crate::gl::{Context, Dirty, GlResult};

/// The one to three sources of an instruction, each with its channel and its modifiers.
pub struct Operands(Vec<[u32; 3]>);

conversions! {
    [u32; 3], [u32; 6], [u32; 9] => Operands: |raw| Ok(Self(raw.as_chunks().0.to_vec()));
}

impl Context {
    #[doc(alias = "gl{Color,Alpha}FragmentOp{1,2,3}ATI")]
    pub fn fragment_operation(
        &mut self,
        operation: Operation,
        register: u32,
        dst_mask: Option<u32>,
        modifiers: u32,
        Operands(operands): Operands,
    ) -> GlResult {
        self.assembly.ati.definition()?.operate(operation, register, dst_mask, modifiers, &operands)
    }

    #[doc(alias = "glGenFragmentShadersATI")]
    pub fn gen_fragment_shaders(&mut self, count: u32) -> GlResult<u32> {
        ensure!(count > 0, InvalidValue, "the range is empty");
        self.assembly.ati.check_closed()?;
        ensure!(count <= u16::MAX.into(), OutOfMemory, "there is no room for {count} shaders");
        let mut shaders = self.shared.assembly.ati_shaders.lock();
        let mut first = 1;
        while let Some(used) = (first..first + count).rfind(|&name| shaders.is_used(name)) {
            first = used + 1;
        }
        (first..first + count)
            .for_each(|name| shaders.insert(name, Arc::new(Shader { name, ..Shader::default() })));
        Ok(first)
    }

    #[doc(alias = "glBindFragmentShaderATI")]
    pub fn bind_fragment_shader(&mut self, name: u32) -> GlResult {
        self.assembly.ati.check_closed()?;
        let mut shaders = self.shared.assembly.ati_shaders.lock();
        let make = || Arc::new(Shader { name, ..Shader::default() });
        self.assembly.ati.bound =
            (name != 0).then(|| shaders.get_or_make(name, false, make).cloned()).transpose()?;
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    #[doc(alias = "glDeleteFragmentShaderATI")]
    pub fn delete_fragment_shader(&mut self, name: u32) -> GlResult {
        self.assembly.ati.check_closed()?;
        self.shared.assembly.ati_shaders.lock().remove(name);
        self.assembly.ati.bound.take_if(|bound| bound.name == name);
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    #[doc(alias = "glBeginFragmentShaderATI")]
    pub fn begin_fragment_shader(&mut self) -> GlResult {
        self.assembly.ati.check_closed()?;
        self.assembly.ati.open = Some(Definition::default());
        Ok(())
    }

    /// A broken definition still ends, and leaves the shader invalid.
    #[doc(alias = "glEndFragmentShaderATI")]
    pub fn end_fragment_shader(&mut self) -> GlResult {
        let outcome = self.assembly.ati.definition()?.check_finished();
        let definition = self.assembly.ati.open.take().filter(|_| outcome.is_ok());
        *self.assembly.ati.shader().contents.lock() = Contents { definition, variants: Vec::new() };
        self.dirty |= Dirty::PROGRAM;
        outcome
    }

    #[doc(alias = "glSetFragmentShaderConstantATI")]
    pub fn set_fragment_shader_constant(&mut self, constant: u32, value: [f32; 4]) -> GlResult {
        let index = number(constant, enums::CON_0_ATI, CONSTANTS, "constant")?;

        match &mut self.assembly.ati.open {
            Some(definition) => definition.constants[index] = Some(value),
            None => _ = self.assembly.ati.constants.set(index as u32, &[value]),
        }
        self.dirty |= Dirty::UNIFORMS;
        Ok(())
    }

    #[doc(alias = "glPassTexCoordATI")]
    pub fn pass_tex_coord(
        &mut self,
        register: u32,
        source: u32,
        coordinates: Coordinates,
    ) -> GlResult {
        self.assembly.ati.definition()?.route(register, source, coordinates, false)
    }

    #[doc(alias = "glSampleMapATI")]
    pub fn sample_map(&mut self, register: u32, source: u32, coordinates: Coordinates) -> GlResult {
        self.assembly.ati.definition()?.route(register, source, coordinates, true)
    }
}

const PASSES: usize = 2;

pub static QUERIES: &[Query] = queries! {
    NUM_FRAGMENT_REGISTERS_ATI if ATI_fragment_shader => |_| REGISTERS,
    NUM_FRAGMENT_CONSTANTS_ATI if ATI_fragment_shader => |_| CONSTANTS,
    NUM_PASSES_ATI if ATI_fragment_shader => |_| PASSES,
    NUM_INSTRUCTIONS_PER_PASS_ATI if ATI_fragment_shader => |_| INSTRUCTIONS_PER_PASS,
    NUM_INSTRUCTIONS_TOTAL_ATI if ATI_fragment_shader => |_| PASSES * INSTRUCTIONS_PER_PASS,
    NUM_INPUT_INTERPOLATOR_COMPONENTS_ATI if ATI_fragment_shader => |_| 3,
    NUM_LOOPBACK_COMPONENTS_ATI if ATI_fragment_shader => |_| 3,
    COLOR_ALPHA_PAIRING_ATI if ATI_fragment_shader => |_| true,
};
