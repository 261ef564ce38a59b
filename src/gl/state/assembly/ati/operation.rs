//! The colour and alpha operations of `ATI_fragment_shader`, as GLSL.

use std::fmt::Write;

use super::definition::{Definition, number};
use super::{CONSTANTS, INSTRUCTIONS_PER_PASS, REGISTERS};
use crate::enums::*;
use crate::gl::{GlError, GlResult};
use crate::shader::assembly::{PARAMETER_UNIFORM, substitute};

gl_enum! {
    pub enum Operation {
        Move = MOV_ATI,
        Add = ADD_ATI,
        Multiply = MUL_ATI,
        Subtract = SUB_ATI,
        Dot3 = DOT3_ATI,
        Dot4 = DOT4_ATI,
        MultiplyAdd = MAD_ATI,
        Interpolate = LERP_ATI,
        AboveHalf = CND_ATI,
        NotNegative = CND0_ATI,
        Dot2Add = DOT2_ADD_ATI,
    }
}

impl Operation {
    /// The number of arguments, and GLSL in which `A`, `B` and `C` stand for them.
    fn template(self) -> (usize, &'static str) {
        match self {
            Self::Move => (1, "A"),
            Self::Add => (2, "A + B"),
            Self::Multiply => (2, "A * B"),
            Self::Subtract => (2, "A - B"),
            Self::Dot3 => (2, "vec4(dot(A.rgb, B.rgb))"),
            Self::Dot4 => (2, "vec4(dot(A, B))"),
            Self::MultiplyAdd => (3, "A * B + C"),
            Self::Interpolate => (3, "mix(C, B, A)"),
            Self::AboveHalf => (3, "mix(B, A, greaterThan(C, vec4(0.5)))"),
            Self::NotNegative => (3, "mix(A, B, lessThan(C, vec4(0.0)))"),
            Self::Dot2Add => (3, "vec4(dot(A.rg, B.rg) + C.b)"),
        }
    }

    /// Whether it may be the alpha half of an instruction whose colour half is `color`.
    fn pairs_with(self, color: Option<Operation>) -> bool {
        let is_dot = matches!(self, Self::Dot2Add | Self::Dot3 | Self::Dot4);
        color == Some(self) || !(is_dot || color == Some(Self::Dot4))
    }
}

/// A source, the channel to replicate, and a mask of modifiers.
type Argument = [u32; 3];

fn argument_glsl([source, channel, modifiers]: Argument, reads_alpha: bool) -> GlResult<String> {
    let mut glsl = match source {
        ZERO => "vec4(0.0)".into(),
        ONE => "vec4(1.0)".into(),
        PRIMARY_COLOR => "gl_Color".into(),
        SECONDARY_INTERPOLATOR_ATI => "gl_SecondaryColor".into(),
        CON_0_ATI.. => {
            format!("{PARAMETER_UNIFORM}[{}]", number(source, CON_0_ATI, CONSTANTS, "argument")?)
        }
        _ => format!("register{}", number(source, REG_0_ATI, REGISTERS, "argument")?),
    };
    if channel != NONE {
        glsl += [".rrrr", ".gggg", ".bbbb", ".aaaa"][number(channel, RED, 4, "channel")?];
    }
    let lacks_alpha = source == SECONDARY_INTERPOLATOR_ATI
        && (channel == ALPHA || (channel == NONE && reads_alpha));
    ensure!(!lacks_alpha, InvalidOperation, "the secondary interpolator has no alpha");
    let steps = [
        (COMP_BIT_ATI, "(1.0 - A)"),
        (BIAS_BIT_ATI, "(A - 0.5)"),
        (_2X_BIT_ATI, "(A * 2.0)"),
        (NEGATE_BIT_ATI, "(-A)"),
    ];
    let wanted = steps.into_iter().filter(|(bit, _)| modifiers & bit != 0);
    Ok(wanted.fold(glsl, |glsl, (_, template)| substitute(template, &[glsl])))
}

fn result_scale(modifiers: u32) -> GlResult<f32> {
    Ok(match modifiers & !SATURATE_BIT_ATI {
        NONE => 1.0,
        _2X_BIT_ATI => 2.0,
        _4X_BIT_ATI => 4.0,
        _8X_BIT_ATI => 8.0,
        HALF_BIT_ATI => 0.5,
        QUARTER_BIT_ATI => 0.25,
        EIGHTH_BIT_ATI => 0.125,
        _ => return Err(GlError::bad_enum(modifiers, "result modifier")),
    })
}

impl Definition {
    /// An alpha operation has no `color_mask`.
    pub fn operate(
        &mut self,
        operation: Operation,
        destination: u32,
        color_mask: Option<u32>,
        modifiers: u32,
        arguments: &[Argument],
    ) -> GlResult {
        let (count, template) = operation.template();
        ensure!(count == arguments.len(), InvalidEnum, "{operation:?} takes {count} arguments");
        let (is_alpha, pass) = (color_mask.is_none(), &mut self.pass);
        let instructions = pass.instructions + usize::from(!is_alpha || pass.unpaired.is_none());
        let has_room = instructions <= INSTRUCTIONS_PER_PASS;
        ensure!(has_room, InvalidOperation, "the pass has too many instructions");
        let (register, scale) =
            (number(destination, REG_0_ATI, REGISTERS, "register")?, result_scale(modifiers)?);
        let can_pair = !is_alpha || operation.pairs_with(pass.unpaired);
        ensure!(can_pair, InvalidOperation, "a dot product must be both halves of its instruction");
        let reads_alpha = is_alpha || operation == Operation::Dot4;
        let operands: Vec<_> = arguments
            .iter()
            .map(|&argument| argument_glsl(argument, reads_alpha))
            .collect::<GlResult<_>>()?;
        if let &[[a, ..], [b, ..], [c, ..]] = arguments {
            let has_three = a.min(b).min(c) >= CON_0_ATI && a != b && b != c && a != c;
            ensure!(!has_three, InvalidOperation, "an operation reads at most two constants");
        }

        pass.instructions = instructions;
        pass.unpaired = (!is_alpha).then_some(operation);
        pass.reads_colors |= arguments
            .iter()
            .any(|argument| matches!(argument[0], PRIMARY_COLOR | SECONDARY_INTERPOLATOR_ATI));
        let mask = match color_mask.map(|mask| mask & 7) {
            None => "a",
            Some(mask) => ["rgb", "r", "g", "rg", "b", "rb", "gb", "rgb"][mask as usize],
        };
        let mut value = format!("({}) * {scale:?}", substitute(template, &operands));
        if modifiers & SATURATE_BIT_ATI != 0 {
            value = format!("clamp({value}, 0.0, 1.0)");
        }
        _ = writeln!(self.glsl, "register{register}.{mask} = ({value}).{mask};");
        Ok(())
    }
}
