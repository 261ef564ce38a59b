//! A shader while it is defined. Each pass routes coordinates and texels into registers, and then
//! computes with them.

use std::fmt::Write;

use super::operation::Operation;
use super::{CONSTANTS, REGISTERS};
use crate::enums;
use crate::gl::{GlError, GlResult};

const COORDINATE_SETS: usize = 8;

gl_enum! {
    pub enum Coordinates {
        Str = SWIZZLE_STR_ATI,
        Stq = SWIZZLE_STQ_ATI,
        StrOverR = SWIZZLE_STR_DR_ATI,
        StqOverQ = SWIZZLE_STQ_DQ_ATI,
    }
}

/// The distance of `value` from `first`, among `count` consecutive constants.
pub fn number(value: u32, first: u32, count: usize, what: &str) -> GlResult<usize> {
    Some(value.wrapping_sub(first) as usize)
        .filter(|&index| index < count)
        .ok_or_else(|| GlError::bad_enum(value, what))
}

#[derive(Clone, Copy, Default)]
pub struct Pass {
    /// A mask of the registers that routing has set.
    routed: u8,
    pub instructions: usize,
    /// A colour operation that an alpha operation may still pair with.
    pub unpaired: Option<Operation>,
    pub reads_colors: bool,
}

#[derive(Default)]
pub struct Definition {
    pub glsl: String,
    pub constants: [Option<[f32; 4]>; CONSTANTS],
    pub pass: Pass,
    first_pass: Option<Pass>,
    /// For each set of texture coordinates that is used: whether its third is q, and not r.
    uses_q: [Option<bool>; COORDINATE_SETS],
}

impl Definition {
    pub fn check_finished(&self) -> GlResult {
        let is_early = self.first_pass.is_some_and(|first| first.reads_colors);
        ensure!(
            !is_early,
            InvalidOperation,
            "only the last pass may read the interpolated colours"
        );
        ensure!(self.pass.instructions > 0, InvalidOperation, "the last pass computes nothing");
        Ok(())
    }

    pub fn route(
        &mut self,
        destination: u32,
        source: u32,
        coordinates: Coordinates,
        samples: bool,
    ) -> GlResult {
        let starts_pass = self.pass.instructions > 0;
        let has_room = !starts_pass || self.first_pass.is_none();
        ensure!(has_room, InvalidOperation, "a shader has at most two passes");
        let register = number(destination, enums::REG_0_ATI, REGISTERS, "register")?;
        let is_free = starts_pass || self.pass.routed >> register & 1 == 0;
        ensure!(is_free, InvalidOperation, "this pass has already set register {register}");
        let is_q = matches!(coordinates, Coordinates::Stq | Coordinates::StqOverQ);
        let vector = if let Ok(earlier) = number(source, enums::REG_0_ATI, REGISTERS, "register") {
            let can_route = starts_pass || self.first_pass.is_some();
            ensure!(can_route, InvalidOperation, "the first pass cannot route registers");
            ensure!(!is_q, InvalidOperation, "a register has no q");
            format!("earlier{earlier}")
        } else {
            let set = number(source, enums::TEXTURE0, COORDINATE_SETS, "source")?;
            let agrees = *self.uses_q[set].get_or_insert(is_q) == is_q;
            ensure!(agrees, InvalidOperation, "set {set} is used with both r and q");
            format!("gl_TexCoord[{set}]")
        };
        if starts_pass {
            self.first_pass = Some(std::mem::take(&mut self.pass));
            (0..REGISTERS)
                .for_each(|index| _ = writeln!(self.glsl, "earlier{index} = register{index};"));
        }
        self.pass.routed |= 1 << register;
        let third = if is_q { 'w' } else { 'z' };
        let value = match coordinates {
            Coordinates::Str | Coordinates::Stq => format!("{vector}.xy{third}{third}"),
            _ => format!("vec4({vector}.xy, 1.0, 1.0) / {vector}.{third}"),
        };
        let function = if samples { format!("sample{register}") } else { String::new() };
        _ = writeln!(self.glsl, "register{register} = {function}({value});");
        Ok(())
    }
}
