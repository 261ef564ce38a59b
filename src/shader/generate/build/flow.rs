//! Functions and control flow.

use std::mem;

use naga::{Block, Expression, Handle, Span, Statement, SwitchCase, SwitchValue};

use super::{Builder, Pointer, Shape, Value};
use crate::shader::ir::Scalar;

#[derive(Clone, Copy)]
pub enum Parameter {
    Value(Shape),
    /// A pointer to a whole local of the caller.
    Pointer(Shape),
}

/// A finished function.
#[derive(Clone, Copy)]
pub struct Callee {
    pub(super) handle: Handle<naga::Function>,
    result: Option<Shape>,
    /// Its size with every call expanded.
    pub operations: u64,
}

impl Builder {
    pub(super) fn empty_function(
        &self,
        parameters: &[Parameter],
        result: Option<Shape>,
    ) -> naga::Function {
        let argument = |parameter: &Parameter| {
            let ty = match *parameter {
                Parameter::Value(shape) => self.naga_type(shape),
                Parameter::Pointer(shape) => self.pointer_type(shape),
            };
            naga::FunctionArgument { name: None, ty, binding: None }
        };
        let result = result.map(|shape| self.naga_type(shape));
        naga::Function {
            arguments: parameters.iter().map(argument).collect(),
            result: result.map(|ty| naga::FunctionResult { ty, binding: None }),
            ..Default::default()
        }
    }

    /// Builds a function, setting aside the one that is being built.
    pub fn function(
        &self,
        parameters: &[Parameter],
        result: Option<Shape>,
        body: impl FnOnce(),
    ) -> Callee {
        let function = self.empty_function(parameters, result);
        let caller = mem::replace(&mut self.state().function, function);
        let callers_calls = mem::take(&mut self.state().called_operations);
        body();
        let mut state = self.state();
        let function = mem::replace(&mut state.function, caller);
        let called = mem::replace(&mut state.called_operations, callers_calls);
        let operations = called.saturating_add(function.expressions.len() as u64 + 1);
        Callee {
            handle: state.module.functions.append(function, Span::UNDEFINED),
            result,
            operations,
        }
    }

    pub fn value_parameter(&self, index: usize, shape: Shape) -> Value<'_> {
        Value::new(self, self.declare(Expression::FunctionArgument(index as u32)), shape)
    }

    pub fn pointer_parameter(&self, index: usize, shape: Shape) -> Pointer<'_> {
        Pointer(self.value_parameter(index, shape))
    }

    /// Calls a function. A pointer is passed as [`Pointer::as_argument`].
    pub fn call(&self, callee: Callee, arguments: &[Value]) -> Option<Value<'_>> {
        let (function, called) = (callee.handle, self.state().called_operations);
        self.state().called_operations = called.saturating_add(callee.operations);
        let result = callee
            .result
            .map(|shape| Value::new(self, self.declare(Expression::CallResult(function)), shape));
        let arguments = arguments.iter().map(|argument| argument.handle).collect();
        self.statement(Statement::Call { function, arguments, result: result.map(|v| v.handle) });
        result
    }

    /// Collects the statements that `body` makes, for one of the methods below.
    pub fn block(&self, body: impl FnOnce()) -> Block {
        let outer = mem::take(&mut self.state().function.body);
        body();
        mem::replace(&mut self.state().function.body, outer)
    }

    pub fn append(&self, mut block: Block) {
        self.state().function.body.append(&mut block);
    }

    pub fn branch(&self, condition: Value, accept: Block, reject: Block) {
        self.statement(Statement::If { condition: condition.handle, accept, reject });
    }

    pub fn when(&self, condition: Value, body: impl FnOnce()) {
        self.branch(condition, self.block(body), Block::new());
    }

    /// A loop. `continuing` runs after each pass, and then `exit` may end the loop.
    pub fn repeat(&self, body: Block, continuing: Block, exit: Option<Value>) {
        self.statement(Statement::Loop { body, continuing, break_if: exit.map(|v| v.handle) });
    }

    /// A switch whose cases fall through, as in GLSL. The label `None` is the default.
    pub fn switch(&self, selector: Value, mut cases: Vec<(Option<u32>, Block)>) {
        if cases.iter().all(|case| case.0.is_some()) {
            if let Some((_, last)) = cases.last_mut() {
                last.push(Statement::Break, Span::UNDEFINED);
            }
            cases.push((None, Block::new()));
        }
        let ends = |body: &Block| {
            use Statement::{Break, Continue, Kill, Return};
            body.iter()
                .any(|statement| matches!(statement, Break | Continue | Kill | Return { .. }))
        };
        let count = cases.len();
        // naga picks the wrong target for a case that falls through after an empty one.
        let pad = cases[..count - 1].iter().any(|(_, body)| !body.is_empty() && !ends(body));
        let case = |(index, (label, mut body)): (usize, (Option<u32>, Block))| {
            if pad && body.is_empty() {
                body.push(Statement::Block(Block::new()), Span::UNDEFINED);
            }
            let value = label.map_or(SwitchValue::Default, SwitchValue::U32);
            SwitchCase { value, fall_through: index + 1 < count && !ends(&body), body }
        };
        let cases = cases.into_iter().enumerate().map(case).collect();
        let selector = selector.cast(Scalar::Uint).handle;
        self.statement(Statement::Switch { selector, cases });
    }

    /// Runs `body` for the one of `labels` that `selector` equals, or else for the last.
    pub fn choose<'a>(
        &'a self,
        selector: Value,
        labels: &[u32],
        body: &mut dyn FnMut(usize) -> Option<Value<'a>>,
    ) -> Option<Value<'a>> {
        if labels.len() <= 1 {
            return labels.first().and_then(|_| body(0));
        }
        let mut result = None;
        let case = |(index, &label): (usize, &u32)| {
            let block = self.block(|| {
                if let Some(value) = body(index) {
                    result.get_or_insert_with(|| self.local(value.shape)).store(value);
                }
                self.break_out();
            });
            ((index + 1 < labels.len()).then_some(label), block)
        };
        let cases = labels.iter().enumerate().map(case).collect();
        self.switch(selector, cases);
        result.map(Pointer::load)
    }

    pub fn break_out(&self) {
        self.statement(Statement::Break);
    }

    pub fn continue_loop(&self) {
        self.statement(Statement::Continue);
    }

    pub fn return_with(&self, value: Option<Value>) {
        self.statement(Statement::Return { value: value.map(|value| value.handle) });
    }

    /// Waits for the work group, and orders these kinds of memory.
    pub fn control_barrier(&self, memory: naga::Barrier) {
        self.statement(Statement::ControlBarrier(memory));
    }

    pub fn memory_barrier(&self, memory: naga::Barrier) {
        self.statement(Statement::MemoryBarrier(memory));
    }

    pub fn kill(&self) {
        self.statement(Statement::Kill);
    }
}
