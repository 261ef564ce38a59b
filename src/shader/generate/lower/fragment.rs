//! What a fragment shader does before and after `main`, and `discard`.

use std::collections::BTreeMap;
use std::mem::offset_of;

use naga::{BinaryOperator, MathFunction};
use rspirv::spirv::{BuiltIn, Capability, Decoration, Op, StorageClass};
use rustc_hash::FxHashMap;

use super::Lowering;
use super::expression::Values;
use super::memory::emulation;
use crate::shader::Stage;
use crate::shader::generate::boundary::Hidden;
use crate::shader::generate::build::{Global, Shape, Value};
use crate::shader::generate::finish::Intrinsic;
use crate::shader::generate::key::has_bit;
use crate::shader::generate::{AlphaTest, Emulation, Target, is_fetched, is_relaxed};
use crate::shader::ir::{
    BuiltinVariable, Expression, ExpressionKind, Literal, Scalar, Shader, Statement, Storage, Type,
    VariableId,
};

#[derive(Default)]
pub(super) struct State {
    /// `discard` leaves a helper invocation behind, so that derivatives stay defined.
    demotes: bool,
    has_loops: bool,
    /// Set by `discard`. It ends the helper's loops, which might never end otherwise.
    discarded: Option<Global>,
    /// The depth that the rasteriser would have given, when the shader clamps it.
    pub depth: Option<Global>,
    /// For each output and `gl_LastFragData`, one bit for each element that the shader names.
    touched: FxHashMap<VariableId, u32>,
    /// One bit for each location whose output has half precision.
    relaxed_colors: u32,
}

/// The colour for each location and dual-source index.
type Colors<'a> = BTreeMap<(u32, u32), Value<'a>>;

impl State {
    pub fn new(shader: &Shader, target: &Target) -> State {
        let (mut discards, mut has_loops, mut derives) = (false, false, false);
        let mut visit = |statement: &Statement| {
            discards |= matches!(statement, Statement::Discard);
            has_loops |= matches!(statement, Statement::Loop { .. });
        };
        let mut inspect = |expression: &Expression| {
            derives |= match expression.kind {
                ExpressionKind::Builtin(function, _) => {
                    super::builtin::derivative(function).is_some()
                }
                ref kind => matches!(kind, ExpressionKind::Texture(_)),
            };
        };
        if shader.stage == Stage::Fragment && target.demote {
            for statement in shader.statements() {
                statement
                    .for_each_part(&mut visit, &mut |expression| expression.walk(&mut inspect));
            }
        }
        State { demotes: discards && derives, has_loops, ..State::default() }
    }

    /// Notes the use of a variable, or of one element of it. Colour buffers whose outputs are never
    /// named keep their contents.
    pub fn touch(&mut self, shader: &Shader, id: VariableId, element: Option<i64>) {
        let is_color = shader[id].storage == Storage::Output || is_fetched(&shader[id]);
        if shader.stage == Stage::Fragment && is_color {
            let element =
                element.filter(|_| matches!(&shader[id].ty, Type::Array(ty, _) if !ty.is_array()));
            *self.touched.entry(id).or_default() |=
                element.map_or(u32::MAX, |index| 1 << (index & 31));
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn demote(&self) {
        self.code.require(Capability::DemoteToHelperInvocation);
        self.code.effect(Intrinsic::Plain(Op::DemoteToHelperInvocation), &[]);
    }

    pub(super) fn discard(&mut self) {
        if !self.fragment.demotes {
            return self.code.kill();
        }
        self.demote();
        if let Some(flag) = self.fragment.discarded {
            self.code.pointer(flag).store(self.code.literal(Literal::Bool(true)));
        }
    }

    pub(super) fn was_discarded(&self) -> Option<Value<'a>> {
        Some(self.code.pointer(self.fragment.discarded?).load())
    }

    pub(super) fn begin_fragment(&mut self) {
        let code = self.code;
        if self.key.depth_clamp {
            let depth = code.private(Shape::FLOAT);
            code.pointer(depth).store(self.unclipped_depth());
            self.fragment.depth = Some(depth);
        }
        let stippled = self.key.polygon_stipple.then(|| self.is_stippled_out());
        let rejected = [self.clipped(), stippled, self.is_off_line()]
            .into_iter()
            .flatten()
            .reduce(|left, right| left | right);
        self.fragment.demotes |= rejected.is_some() && self.target.demote;
        if self.fragment.demotes && self.fragment.has_loops {
            self.fragment.discarded = Some(code.private(Shape::BOOL));
        }
        if let Some(rejected) = rejected {
            code.when(rejected, || self.discard());
        }
    }

    /// Gives `inout` outputs and `gl_LastFragData` the colours of their buffers. Only elements that
    /// the shader names are read, so this is lowered after the body that it runs before.
    pub(super) fn fetch_colors(&mut self) {
        for (id, variable) in (0..).map(VariableId).zip(&self.shader.variables) {
            let touched = self.fragment.touched.get(&id).copied().unwrap_or(0);
            if touched == 0 || !is_fetched(variable) {
                continue;
            }
            let whole = self.code.pointer(self.global(id));
            let first = variable.qualifiers.location.unwrap_or(0);
            let start = variable.qualifiers.component.unwrap_or(0) as u8;
            for element in (0..variable.ty.element_count()).filter(|&bit| has_bit(touched, bit)) {
                let place = if variable.ty.is_array() { whole.member(element) } else { whole };
                if let Shape::Numeric { .. } = place.shape() {
                    let (scalar, ..) = place.shape().numeric();
                    let color = self.destination((first + element) as u8, scalar);
                    place.store(color.slice(start, place.load().rows()));
                }
            }
        }
    }

    fn clipped(&mut self) -> Option<Value<'a>> {
        if self.job.pipeline.discarding_clip_planes() == 0 {
            return None;
        }
        let distances = self.receive_hidden(Hidden::ClipDistances);
        distances
            .members()
            .into_iter()
            .map(|distance| distance.less(0.0))
            .reduce(|any, next| any | next)
    }

    fn is_stippled_out(&mut self) -> Value<'a> {
        let pixel =
            self.read(BuiltIn::FragCoord, Shape::VEC4).slice(0, 2).convert(Scalar::Uint) & 31;
        let pattern = offset_of!(Emulation, polygon_stipple) as u32 / 4;
        let row = self.emulation_word(pattern..pattern + 32, pixel.member(1));
        (row << pixel.member(0)).less(1 << 31)
    }

    pub(super) fn end_fragment(&mut self) {
        let code = self.code;
        let mut colors = self.colors();

        let roundness = self.key.smooth_points.then(|| self.point_coverage());
        let fade = self.key.fades_points.then(|| self.receive_hidden(Hidden::PointFade));
        let coverage = roundness.into_iter().chain(fade).reduce(|left, right| left * right);
        for color in colors.values_mut().filter(|color| color.scalar() == Scalar::Float) {
            if self.key.clamp_fragment_color {
                *color = color.clamp(0.0, 1.0);
            }
            if let Some(coverage) = coverage {
                *color = code.vector(&[color.slice(0, 3), color.member(3) * coverage]);
            }
        }
        if let Some(first) = colors.get_mut(&(0, 0)).filter(|color| color.scalar() == Scalar::Float)
        {
            self.alpha_test(first.member(3));
            if let Some(equation) = self.key.advanced_blend {
                *first = self.blend(equation, *first);
            }
        }
        if let (Some(&color), Some(_)) =
            (colors.get(&(0, 0)), self.written(BuiltinVariable::FragColor))
        {
            colors.extend(
                (1..=self.key.extra_draw_buffers.into()).map(|location| ((location, 0), color)),
            );
        }
        let second = colors.get(&(0, 1)).copied().filter(|color| color.scalar() == Scalar::Float);
        for (buffer, equations) in (0..).zip(self.key.blending.unwrap_or_default()) {
            if let (Some(color), Some(equations)) = (colors.get_mut(&(buffer.into(), 0)), equations)
                && color.scalar() == Scalar::Float
            {
                *color = self.blend_with_factors(buffer, equations, *color, second);
            }
        }
        colors.retain(|(_, index), _| *index == 0 || self.target.dual_source_blend);
        if let (Some(first), Some(table)) = (colors.get_mut(&(0, 0)), self.key.logic_op) {
            *first = self.logic_op(table, *first);
        }
        for (buffer, kept) in (0..).zip(self.key.kept_channels).filter(|(_, kept)| *kept != 0) {
            if let Some(color) = colors.get_mut(&(buffer.into(), 0)) {
                let both = [*color, self.destination(buffer, color.scalar())];
                *color = code
                    .vector(&[0, 1, 2, 3].map(|at| both[usize::from(kept >> at & 1)].member(at)));
            }
        }
        for ((location, index), color) in colors {
            let output = code.interface(StorageClass::Output, color.shape);
            code.decorate(output, Decoration::Location, Some(location));

            if has_bit(self.fragment.relaxed_colors, location) && !self.key.combines() {
                code.decorate(output, Decoration::RelaxedPrecision, None);
            }
            if index != 0 {
                code.decorate(output, Decoration::Index, Some(index));
            }
            self.generated.color_outputs |= 1u8.checked_shl(location).unwrap_or(0);
            code.pointer(output).store(color);
        }
        self.write_depth_stencil_and_mask();
    }

    /// Gathers the outputs into vectors of four components.
    fn colors(&mut self) -> Colors<'a> {
        let (code, mut colors) = (self.code, Colors::new());
        for (id, variable) in (0..).map(VariableId).zip(&self.shader.variables) {
            let (qualifiers, Some(&touched)) =
                (&variable.qualifiers, self.fragment.touched.get(&id))
            else {
                continue;
            };
            let (first, index) = match variable.builtin {
                None => (qualifiers.location.unwrap_or(0), qualifiers.index.unwrap_or(0)),
                Some(BuiltinVariable::FragColor | BuiltinVariable::FragData) => (0, 0),
                Some(BuiltinVariable::SecondaryFragColor | BuiltinVariable::SecondaryFragData) => {
                    (0, 1)
                }
                Some(_) => continue,
            };
            let mut elements = Values::new();
            flatten(code.pointer(self.global(id)).load(), &mut elements);
            for (element, value) in (0..32).zip(elements).filter(|(bit, _)| touched >> bit & 1 == 1)
            {
                if variable.builtin.is_none() && index == 0 && is_relaxed(qualifiers, &variable.ty)
                {
                    self.fragment.relaxed_colors |= 1u32.checked_shl(first + element).unwrap_or(0);
                }
                let start = qualifiers.component.unwrap_or(0) as u8;
                let color = colors.entry((first + element, index)).or_insert_with(|| {
                    code.vector(
                        &[0, 0, 0, 1]
                            .map(|c| code.literal(Literal::from_integer(value.scalar(), c))),
                    )
                });
                let end = start + value.rows();
                let before = (start != 0).then(|| color.slice(0, start));
                let after = (end < 4).then(|| color.slice(end, 4 - end));
                let parts = [before, Some(value.cast(color.scalar())), after];
                *color = code.vector(&parts.into_iter().flatten().collect::<Values>());
            }
        }
        colors
    }

    /// How much of the pixel a round point covers. Pixels that it misses are discarded.
    fn point_coverage(&mut self) -> Value<'a> {
        let code = self.code;
        let offset = self.point_coordinate() - 0.5;
        let pixel = offset.member(0).fwidth();
        let distance = offset.dot(offset).math(MathFunction::Sqrt, &[]);
        let coverage = (distance.subtracted_from(0.5) / pixel + 0.5).clamp(0.0, 1.0);
        code.when(coverage.less_equal(0.0), || code.kill());
        coverage
    }

    fn alpha_test(&mut self, alpha: Value<'a>) {
        let code = self.code;
        let comparison = match self.key.alpha_test {
            AlphaTest::Always => return,
            AlphaTest::Never => {
                return code.when(code.literal(Literal::Bool(true)), || code.kill());
            }
            AlphaTest::Less => BinaryOperator::Less,
            AlphaTest::Equal => BinaryOperator::Equal,
            AlphaTest::LessOrEqual => BinaryOperator::LessEqual,
            AlphaTest::Greater => BinaryOperator::Greater,
            AlphaTest::NotEqual => BinaryOperator::NotEqual,
            AlphaTest::GreaterOrEqual => BinaryOperator::GreaterEqual,
        };
        let passes = alpha.binary(comparison, emulation!(self, alpha_reference, Shape::FLOAT));
        code.when(!passes, || code.kill());
    }

    fn write_depth_stencil_and_mask(&mut self) {
        let late_tests = !self.shader.layout.early_fragment_tests;
        let mut depth = self.written(BuiltinVariable::FragDepth).filter(|_| late_tests);
        if let Some(unclipped) = self.fragment.depth {
            let unclamped = depth.unwrap_or_else(|| self.code.pointer(unclipped).load());
            depth = Some(self.clamp_to_depth_range(unclamped));
        }
        if let Some(depth) = depth {
            self.write(BuiltIn::FragDepth, depth.clamp(0.0, 1.0));
            self.declare_depth_modes();
        }
        if let Some(reference) = self.written(BuiltinVariable::FragStencilRef) {
            self.write(BuiltIn::FragStencilRefEXT, reference);
            self.code.execution_mode(rspirv::spirv::ExecutionMode::StencilRefReplacingEXT, &[]);
        }
        if let Some(mask) =
            self.written(BuiltinVariable::SampleMask).filter(|_| self.key.multisample)
        {
            self.write(BuiltIn::SampleMask, mask);
        }
    }
}

/// Lists the scalars and vectors within arrays.
fn flatten<'a>(value: Value<'a>, into: &mut Values<'a>) {
    match value.shape {
        Shape::Aggregate(_) => value.members().into_iter().for_each(|member| flatten(member, into)),
        Shape::Numeric { .. } => into.push(value),
    }
}
