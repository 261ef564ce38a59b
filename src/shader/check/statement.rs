//! Statements.

use super::declaration::Declarator;
use super::scope::Entity;
use super::*;
use crate::shader::Extension::EXT_demote_to_helper_invocation;
use crate::shader::Stage;
use crate::shader::ir::{
    BuiltinFunction, Case, Expression, ExpressionKind, Scalar, Statement, Type,
};
use crate::shader::language::{INT_TO_UINT, PACK_420};

impl Checker<'_> {
    /// Checks each statement in the current scope, going on after errors.
    pub(super) fn statements(&mut self, statements: &[ast::Statement], code: &mut Vec<Statement>) {
        for statement in statements {
            if self.has_given_up() {
                return;
            }
            let outcome = self.statement(statement, code);
            self.recover(outcome);
        }
    }

    fn statement(&mut self, statement: &ast::Statement, code: &mut Vec<Statement>) -> Outcome {
        self.language = *self.text.language_at(at(statement));
        match &statement.content {
            ast::StatementData::Declaration(declaration) => self.declaration(declaration, code),
            ast::StatementData::Expression(expression) => {
                self.expression_statement(expression.0.as_ref(), code)
            }
            ast::StatementData::Compound(block) => {
                self.scoped(|this| this.statements(&block.statement_list, code));
                Ok(())
            }
            ast::StatementData::Selection(selection) => self.selection(selection, code),
            ast::StatementData::Switch(switch) => self.switch(switch, code),
            ast::StatementData::Iteration(iteration) => {
                self.scoped(|this| this.iteration(iteration, code))
            }
            ast::StatementData::Jump(jump) => self.jump(jump, code),
            ast::StatementData::CaseLabel(label) => {
                fail!(self, at(label), "a label must be directly within a `switch`")
            }
        }
    }

    fn expression_statement(
        &mut self,
        expression: Option<&ast::Expr>,
        code: &mut Vec<Statement>,
    ) -> Outcome {
        let Some(expression) = expression else { return Ok(()) };
        if let ast::ExprData::Variable(name) = &expression.content {
            if &**self.name(at(name)) == "demote"
                && self.language.enables(EXT_demote_to_helper_invocation)
            {
                ensure!(
                    self,
                    self.language.stage == Stage::Fragment,
                    at(name),
                    "only a fragment shader can `demote`"
                );
                let demote = ExpressionKind::Builtin(BuiltinFunction::Demote, Vec::new());
                code.push(Statement::Expression(Expression::new(Type::Void, demote)));
                return Ok(());
            }
            // A structure's name alone is an empty declaration.
            if let Some(Entity::Type(_)) = self.scopes.find(self.symbol(at(name))) {
                return Ok(());
            }
        }
        let expression = self.expression(expression)?;
        // What is only named, perhaps a sampler or a whole block, need not be loaded.
        if expression.root_variable().is_none() || expression.has_side_effects() {
            code.push(Statement::Expression(expression));
        }
        Ok(())
    }

    /// Runs `work` within a statement that makes a choice.
    fn branching<T>(&mut self, loops: u32, switches: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        if let Some(body) = &mut self.body {
            (body.loops, body.switches, body.branches) =
                (body.loops + loops, body.switches + switches, body.branches + 1);
        }
        let result = work(self);
        if let Some(body) = &mut self.body {
            (body.loops, body.switches, body.branches) =
                (body.loops - loops, body.switches - switches, body.branches - 1);
        }
        result
    }

    /// A statement in a scope of its own.
    fn substatement(&mut self, statement: &ast::Statement) -> Vec<Statement> {
        let mut code = Vec::new();
        self.scoped(|this| this.statements(std::slice::from_ref(statement), &mut code));
        code
    }

    pub(super) fn condition(&mut self, condition: &ast::Expr) -> Outcome<Expression> {
        let value = self.value(condition)?;
        ensure!(
            self,
            value.ty == Type::BOOL,
            at(condition),
            "a condition must be a `bool`, not `{}`",
            value.ty
        );
        Ok(value)
    }

    fn selection(
        &mut self,
        selection: &ast::SelectionStatement,
        code: &mut Vec<Statement>,
    ) -> Outcome {
        let condition = self.condition(&selection.cond)?;
        let (accept, reject) = self.branching(0, 0, |this| match &selection.rest.content {
            ast::SelectionRestStatementData::Statement(accept) => {
                (this.substatement(accept), Vec::new())
            }
            ast::SelectionRestStatementData::Else(accept, reject) => {
                (this.substatement(accept), this.substatement(reject))
            }
        });
        code.push(Statement::If { condition, accept, reject });
        Ok(())
    }

    fn switch(&mut self, switch: &ast::SwitchStatement, code: &mut Vec<Statement>) -> Outcome {
        let selector = self.value(&switch.head)?;
        let Type::Scalar(scalar @ (Scalar::Int | Scalar::Uint)) = selector.ty else {
            fail!(
                self,
                at(&switch.head),
                "a `switch` needs an `int` or a `uint`, not `{}`",
                selector.ty
            )
        };
        let cases =
            self.branching(0, 1, |this| this.scoped(|this| this.cases(&switch.body, scalar)))?;
        code.push(Statement::Switch { selector, cases });
        Ok(())
    }

    fn cases(&mut self, statements: &[ast::Statement], scalar: Scalar) -> Outcome<Vec<Case>> {
        let (mut cases, mut seen) = (Vec::<Case>::new(), FxHashSet::default());
        for (index, statement) in statements.iter().enumerate() {
            let place = at(statement);
            let ast::StatementData::CaseLabel(label) = &statement.content else {
                let Some(case) = cases.last_mut() else {
                    fail!(self, place, "a `switch` must start with a label")
                };
                self.statements(std::slice::from_ref(statement), &mut case.body);
                continue;
            };
            let label = match &label.content {
                ast::CaseLabelData::Def => None,
                ast::CaseLabelData::Case(value) => {
                    let value = self.value(value)?;
                    let converts =
                        matches!(value.ty, Type::INT | Type::UINT) && self.has(&INT_TO_UINT);
                    let suits = value.ty == Type::Scalar(scalar) || converts;
                    let Some(constant) = value.as_constant().filter(|_| suits) else {
                        fail!(
                            self,
                            place,
                            "this label must be a constant `{}`",
                            Type::Scalar(scalar)
                        )
                    };
                    Some(constant.components()[0].convert(scalar))
                }
            };
            ensure!(
                self,
                seen.insert(label.map(ir::Literal::bits)),
                place,
                "this label repeats an earlier one"
            );
            ensure!(
                self,
                index + 1 < statements.len() || self.language.is_lenient(),
                place,
                "the last label needs a statement"
            );
            cases.push(Case { label, body: Vec::new() });
        }
        Ok(cases)
    }

    fn iteration(
        &mut self,
        iteration: &ast::IterationStatement,
        code: &mut Vec<Statement>,
    ) -> Outcome {
        let (condition, step, body) = match &iteration.content {
            ast::IterationStatementData::DoWhile(body, condition) => {
                let body = self.branching(1, 0, |this| this.substatement(body));
                code.push(Statement::Loop {
                    condition: Some(self.condition(condition)?),
                    test_first: false,
                    body,
                    step: None,
                });
                return Ok(());
            }
            ast::IterationStatementData::While(condition, body) => (Some(condition), None, body),
            ast::IterationStatementData::For(start, rest, body) => {
                match &start.content {
                    ast::ForInitStatementData::Expression(start) => {
                        self.expression_statement(start.as_ref(), code)?
                    }
                    ast::ForInitStatementData::Declaration(start) => {
                        self.declaration(start, code)?
                    }
                }
                (rest.condition.as_ref(), rest.post_expr.as_deref(), body)
            }
        };
        let condition =
            condition.map(|condition| self.loop_condition(condition, code)).transpose()?;
        let step = step.map(|step| self.expression(step)).transpose()?;
        let mut inner = Vec::new();
        self.branching(1, 0, |this| match &body.content {
            // The braces of a loop's body open no scope of their own.
            ast::StatementData::Compound(block)
                if this.language.at_least(130, 100) && !this.language.is_lenient() =>
            {
                this.statements(&block.statement_list, &mut inner)
            }
            _ => this.statements(std::slice::from_ref(body), &mut inner),
        });
        code.push(Statement::Loop { condition, test_first: true, body: inner, step });
        Ok(())
    }

    /// A condition that declares a variable becomes an assignment to one that is declared before the loop.
    fn loop_condition(
        &mut self,
        condition: &ast::Condition,
        code: &mut Vec<Statement>,
    ) -> Outcome<Expression> {
        let (specifier, name, initializer) = match &condition.content {
            ast::ConditionData::Expr(condition) => return self.condition(condition),
            ast::ConditionData::Assignment(specifier, name, initializer) => {
                (specifier, at(name), initializer)
            }
        };
        let (written, ty) =
            (self.qualifiers(&specifier.qualifier)?, self.type_specifier(&specifier.ty)?);
        ensure!(self, ty == Type::BOOL, name, "a condition must be a `bool`, not `{ty}`");
        let mut declaration = Vec::new();
        self.variable(
            &written,
            &ty,
            &Declarator { at: name, sizes: &None, initializer: Some(initializer) },
            &mut declaration,
        )?;
        let variable = self.named_value(name)?;
        let Some(Statement::Declare(id, Some(value))) = declaration.pop() else {
            return Ok(variable);
        };
        code.push(Statement::Declare(id, None));
        self.shader[id].usage.written = true;
        Ok(expression::assign(variable, value))
    }

    fn jump(&mut self, jump: &ast::JumpStatement, code: &mut Vec<Statement>) -> Outcome {
        let place = at(jump);
        let Some(body) = &mut self.body else { return Ok(()) };
        body.has_returned |= matches!(jump.content, ast::JumpStatementData::Return(_));
        let (in_loop, in_switch, wanted) =
            (body.loops > 0, body.switches > 0, self.shader[body.function].return_type.clone());
        code.push(match &jump.content {
            ast::JumpStatementData::Break if in_loop || in_switch => Statement::Break,
            ast::JumpStatementData::Break => {
                fail!(self, place, "`break` must be within a loop or a `switch`")
            }
            ast::JumpStatementData::Continue if in_loop => Statement::Continue,
            ast::JumpStatementData::Continue => {
                fail!(self, place, "`continue` must be within a loop")
            }
            ast::JumpStatementData::Discard if self.language.stage == Stage::Fragment => {
                Statement::Discard
            }
            ast::JumpStatementData::Discard => {
                fail!(self, place, "only a fragment shader can `discard`")
            }
            ast::JumpStatementData::Return(None) if wanted == Type::Void => Statement::Return(None),
            ast::JumpStatementData::Return(None) => {
                fail!(self, place, "this function must return `{wanted}`")
            }
            ast::JumpStatementData::Return(Some(value)) => {
                let value = self.value(value)?;
                ensure!(
                    self,
                    wanted != Type::Void,
                    place,
                    "a `void` function cannot return a value"
                );
                let converts =
                    self.has(&PACK_420) || self.language.is_es() || self.language.is_lenient();
                ensure!(
                    self,
                    converts || value.ty == wanted,
                    place,
                    "this function must return `{wanted}`, not `{}`",
                    value.ty
                );
                Statement::Return(Some(self.coerce(value, &wanted, place)?))
            }
        });
        Ok(())
    }
}
