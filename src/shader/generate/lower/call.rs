//! Calls of functions and subroutines.
//!
//! Samplers, images and atomic counters are not values in SPIR-V as we write it. A function that
//! takes them is lowered once for each set of uniforms that it is called with.

use std::mem;

use super::expression::Values;
use super::memory::Memory;
use super::memory::Space;
use super::{Lowering, Place};
use crate::shader::generate::build::{Callee, Parameter, Pointer, Value};
use crate::shader::generate::is_relaxed;
use crate::shader::ir::{Direction, Expression, FunctionId, Storage, Type, VariableId};

/// How many levels of nesting a call counts as.
const CALL_NESTING: u32 = 8;

/// A function, and numbers that identify its opaque arguments.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Instance(FunctionId, Vec<usize>);

enum Argument<'a> {
    Value(Value<'a>),
    /// The function works on `copy`, which then goes to `place`.
    Output {
        copy: Pointer<'a>,
        place: Place<'a>,
    },
    /// Only the indices that select it are passed.
    Opaque(Box<Memory<'a>>),
}

impl<'a> Lowering<'a> {
    pub(super) fn call(
        &mut self,
        function: FunctionId,
        arguments: &'a [Expression],
    ) -> Option<Value<'a>> {
        let mut arguments = self.arguments(function, arguments);
        let result = self.invoke(function, &mut arguments);
        self.copy_out(&arguments);
        result
    }

    pub(super) fn call_subroutine(
        &mut self,
        uniform: &'a Expression,
        arguments: &'a [Expression],
    ) -> Option<Value<'a>> {
        let Type::Subroutine(name) = &uniform.ty else { return None };
        let subroutines = self.job.linked.subroutines.iter().copied();
        let (functions, indices): (Vec<FunctionId>, Vec<u32>) =
            subroutines.filter(|&(id, _)| self.shader[id].subroutine_types.contains(name)).unzip();
        let selector = self.value(uniform);
        let mut arguments = self.arguments(*functions.first()?, arguments);
        let code = self.code;
        let result = code
            .choose(selector, &indices, &mut |case| self.invoke(functions[case], &mut arguments));
        self.copy_out(&arguments);
        result
    }

    fn arguments(
        &mut self,
        function: FunctionId,
        arguments: &'a [Expression],
    ) -> Vec<Argument<'a>> {
        let (code, shader) = (self.code, self.shader);
        let argument = |(argument, &parameter): (&'a Expression, &VariableId)| match (
            self.place(argument),
            shader[parameter].storage,
        ) {
            // What is bound has no value, so the callee is made for it. A handle is a value like any other.
            (Place::Memory(memory), _)
                if argument.ty.contains(&Type::is_opaque)
                    && matches!(memory.space, Space::DefaultBlock | Space::AtomicBuffer)
                    && !shader[parameter].usage.written =>
            {
                Argument::Opaque(memory)
            }
            (place, Storage::Parameter(direction @ (Direction::Out | Direction::InOut))) => {
                let copy = code.local(code.shape_of(&argument.ty));
                if direction == Direction::InOut {
                    copy.store(self.load(&place));
                }
                Argument::Output { copy, place }
            }
            (place, _) => Argument::Value(self.load(&place)),
        };
        arguments.iter().zip(&shader[function].parameters).map(argument).collect()
    }

    fn copy_out(&mut self, arguments: &[Argument<'a>]) {
        for argument in arguments {
            if let Argument::Output { copy, place } = argument {
                self.store(place, copy.load());
            }
        }
    }

    fn invoke(
        &mut self,
        function: FunctionId,
        arguments: &mut [Argument<'a>],
    ) -> Option<Value<'a>> {
        let (mut passed, mut parameters, mut identity) = (Values::new(), Vec::new(), Vec::new());
        for argument in arguments.iter_mut() {
            match argument {
                Argument::Value(value) => {
                    passed.push(*value);
                    parameters.push(Parameter::Value(value.shape));
                }
                Argument::Output { copy, .. } => {
                    passed.push(copy.as_argument());
                    parameters.push(Parameter::Pointer(copy.shape()));
                }
                Argument::Opaque(memory) => {
                    identity
                        .push(memory.layout.map_or(0, |layout| std::ptr::from_ref(layout).addr()));
                    for offset in memory.offsets() {
                        identity.extend([offset.constant as usize, offset.terms.len()]);
                        for term in &offset.terms {
                            identity.extend([term.count as usize, term.stride as usize]);
                            passed.push(term.index);
                            parameters.push(Parameter::Value(term.index.shape));
                        }
                    }
                }
            }
        }
        let instance = Instance(function, identity);
        let known = self.functions.get(&instance).copied();
        let callee = known.unwrap_or_else(|| self.define(function, &parameters, arguments));
        self.functions.insert(instance, callee);
        self.code.call(callee, &passed)
    }

    fn define(
        &mut self,
        id: FunctionId,
        parameters: &[Parameter],
        arguments: &[Argument<'a>],
    ) -> Callee {
        let (code, function) = (self.code, &self.shader[id]);
        let result =
            (function.return_type != Type::Void).then(|| code.shape_of(&function.return_type));
        let callers_locals = mem::take(&mut self.locals);
        let callee = code.function(parameters, result, || {
            let mut position = 0;
            for (&parameter, argument) in function.parameters.iter().zip(arguments) {
                let variable = &self.shader[parameter];
                let place = self.receive(argument, variable.usage.written, &mut position);
                match place {
                    _ if !is_relaxed(&variable.qualifiers, &variable.ty) => {}
                    Place::Value(value) => value.relax(),
                    Place::Pointer(pointer) => pointer.relax(),
                    _ => {}
                }
                self.locals.insert(parameter, place);
            }
            self.nested(CALL_NESTING, 0, |lowering| {
                lowering.statements(function.body.as_deref()?);
                Some(())
            });
        });
        self.locals = callers_locals;
        callee
    }

    /// What a parameter is within its function. `position` counts the SPIR-V parameters.
    fn receive(&self, argument: &Argument<'a>, written: bool, position: &mut usize) -> Place<'a> {
        let code = self.code;
        let mut next = || mem::replace(position, *position + 1);
        match argument {
            Argument::Value(value) => {
                let value = code.value_parameter(next(), value.shape);
                let is_vector = value.shape.numeric().1 == 1;
                if is_vector && !written {
                    Place::Value(value)
                } else {
                    Place::Pointer(value.spill())
                }
            }
            Argument::Output { copy, .. } => {
                Place::Pointer(code.pointer_parameter(next(), copy.shape()))
            }
            Argument::Opaque(memory) => {
                let mut memory = memory.clone();
                for term in memory.offsets().into_iter().flat_map(|offset| &mut offset.terms) {
                    term.index = code.value_parameter(next(), term.index.shape);
                }
                Place::Memory(memory)
            }
        }
    }
}
