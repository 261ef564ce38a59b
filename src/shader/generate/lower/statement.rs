//! Statements.

use rspirv::spirv::BuiltIn;

use super::{Lowering, Place};
use crate::shader::Stage;
use crate::shader::generate::build::{Shape, Value};
use crate::shader::generate::finish::LONG_ARRAY;
use crate::shader::ir::{Case, Expression, ExpressionKind, Scalar, Statement, Type, VariableId};

impl<'a> Lowering<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement]) {
        self.nested(1, 0, |lowering| {
            statements.iter().for_each(|statement| lowering.statement(statement));
            Some(())
        });
    }

    fn statement(&mut self, statement: &'a Statement) {
        let code = self.code;
        match statement {
            Statement::Expression(expression) => {
                self.evaluate(expression);
            }
            Statement::Declare(variable, None) => self.zero_long_array(*variable),
            Statement::Declare(variable, Some(initial)) => {
                let value = self.value(initial);
                if let Place::Pointer(local) = self.variable(*variable) {
                    local.store(value);
                }
            }
            Statement::If { condition, accept, reject } => {
                let condition = self.deciding_value(condition);
                let [accept, reject] =
                    [accept, reject].map(|side| code.block(|| self.statements(side)));
                code.branch(condition, accept, reject);
            }
            Statement::Loop { condition, test_first, body, step } => {
                self.repeat(condition.as_ref(), *test_first, body, step.as_ref());
            }
            Statement::Switch { selector, cases } => {
                let selector = self.deciding_value(selector);
                let case = |case: &'a Case| {
                    let label = case.label.map(|label| label.bits() as u32);
                    (label, code.block(|| self.statements(&case.body)))
                };
                code.switch(selector, cases.iter().map(case).collect());
            }
            Statement::Break => code.break_out(),
            Statement::Continue => code.continue_loop(),
            Statement::Return(value) => {
                code.return_with(value.as_ref().and_then(|value| self.evaluate(value)));
            }
            Statement::Discard => self.discard(),
        }
    }

    /// A value that control flow depends on. Under the quirk `recompiles_on_uniforms` it also seems to
    /// depend on an input, so that the driver cannot trace it to uniforms alone.
    pub(super) fn deciding_value(&mut self, expression: &'a Expression) -> Value<'a> {
        let value = self.value(expression);
        let never = match self.shader.stage {
            _ if !self.target.recompiles_on_uniforms || expression.as_constant().is_some() => {
                return value;
            }
            Stage::Vertex if !self.key.role.is_computed() => {
                self.read(BuiltIn::InstanceIndex, Shape::INT).equal(self.code.int(i32::MIN))
            }
            Stage::Fragment => self.read(BuiltIn::FragCoord, Shape::VEC4).member(0).less(-1.0),
            _ => return value,
        };
        match value.scalar() {
            Scalar::Bool => value.not_equal(never),
            scalar => value + never.convert(scalar),
        }
    }

    /// A counter that is compared with a constant is left for the driver to unroll.
    fn loop_condition(&mut self, condition: &'a Expression) -> Value<'a> {
        match &condition.kind {
            ExpressionKind::Binary(_, _, bound) if bound.as_constant().is_some() => {
                self.value(condition)
            }
            _ => self.deciding_value(condition),
        }
    }

    /// `finish` takes the initializers from long arrays.
    pub(super) fn zero_long_array(&mut self, id: VariableId) {
        let code = self.code;
        let Type::Array(element, Some(length)) = &self.shader[id].ty else { return };
        if *length > LONG_ARRAY
            && let Place::Pointer(array) = self.variable(id)
        {
            let counter = code.local(Shape::UINT);
            counter.store(code.zero(Shape::UINT));
            let body = code.block(|| {
                let index = counter.load();
                code.when(index.equal(*length), || code.break_out());
                array.element(index).store(code.zero(code.shape_of(element)));
                counter.store(index + 1);
            });
            code.repeat(body, code.block(|| {}), None);
        }
    }

    fn repeat(
        &mut self,
        condition: Option<&'a Expression>,
        test_first: bool,
        body: &'a [Statement],
        step: Option<&'a Expression>,
    ) {
        let code = self.code;
        let body = code.block(|| {
            if let Some(condition) = condition.filter(|_| test_first) {
                let condition = self.loop_condition(condition);
                code.branch(condition, code.block(|| {}), code.block(|| code.break_out()));
            }
            self.statements(body);
        });
        let mut exit = None;
        let continuing = code.block(|| {
            if let Some(step) = step {
                self.evaluate(step);
            }
            let failed =
                condition.filter(|_| !test_first).map(|condition| !self.loop_condition(condition));
            exit =
                failed.into_iter().chain(self.was_discarded()).reduce(|left, right| left | right);
        });
        code.repeat(body, continuing, exit);
    }
}
