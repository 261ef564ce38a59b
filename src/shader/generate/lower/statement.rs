//! Statements.

use super::{Lowering, Place};
use crate::shader::ir::{Case, Expression, Statement};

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
            Statement::Declare(_, None) => {}
            Statement::Declare(variable, Some(initial)) => {
                let value = self.value(initial);
                if let Place::Pointer(local) = self.variable(*variable) {
                    local.store(value);
                }
            }
            Statement::If { condition, accept, reject } => {
                let condition = self.value(condition);
                let [accept, reject] =
                    [accept, reject].map(|side| code.block(|| self.statements(side)));
                code.branch(condition, accept, reject);
            }
            Statement::Loop { condition, test_first, body, step } => {
                self.repeat(condition.as_ref(), *test_first, body, step.as_ref());
            }
            Statement::Switch { selector, cases } => {
                let selector = self.value(selector);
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
                let condition = self.value(condition);
                code.branch(condition, code.block(|| {}), code.block(|| code.break_out()));
            }
            self.statements(body);
        });
        let mut exit = None;
        let continuing = code.block(|| {
            if let Some(step) = step {
                self.evaluate(step);
            }
            let failed = condition.filter(|_| !test_first).map(|condition| !self.value(condition));
            exit =
                failed.into_iter().chain(self.was_discarded()).reduce(|left, right| left | right);
        });
        code.repeat(body, continuing, exit);
    }
}
