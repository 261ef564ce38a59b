//! Places: what a chain of indices, fields and swizzles names, before it is read or written.

use arrayvec::ArrayVec;
use rspirv::spirv::Decoration;
use smallvec::SmallVec;

use super::Lowering;
use super::expression::Values;
use super::memory::Memory;
use super::varying::Varying;
use crate::shader::Stage;
use crate::shader::generate::build::{Builder, Global, Pointer, Shape, Value};
use crate::shader::generate::is_relaxed;
use crate::shader::ir::{Expression, ExpressionKind, Scalar, Storage, Type, VariableId};

#[derive(Clone)]
pub(super) enum Place<'a> {
    /// Something that can only be read.
    Value(Value<'a>),
    Pointer(Pointer<'a>),
    Memory(Box<Memory<'a>>),
    Varying(Box<Varying<'a>>),
    Swizzle(Box<Place<'a>>, ArrayVec<u8, 4>),
}

/// Selects a field, element, column or component.
#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    Constant(u32),
    /// An unsigned index that has been clamped to be below `count`.
    Dynamic {
        index: Value<'a>,
        count: u32,
    },
}

/// A constant plus multiples of indices.
#[derive(Clone, Default)]
pub(super) struct Offset<'a> {
    pub constant: u32,
    pub terms: SmallVec<[Term<'a>; 1]>,
}

#[derive(Clone, Copy)]
pub(super) struct Term<'a> {
    pub index: Value<'a>,
    pub count: u32,
    pub stride: u32,
}

impl<'a> Step<'a> {
    pub fn on_pointer(self, pointer: Pointer<'a>) -> Pointer<'a> {
        match self {
            Step::Constant(index) => pointer.member(index),
            Step::Dynamic { index, .. } => pointer.element(index),
        }
    }
}

impl<'a> Offset<'a> {
    pub fn new(constant: u32) -> Self {
        Offset { constant, terms: SmallVec::new() }
    }

    pub fn advance(&mut self, step: Step<'a>, stride: u32) {
        match step {
            Step::Constant(index) => {
                self.constant = self.constant.wrapping_add(index.wrapping_mul(stride))
            }
            Step::Dynamic { .. } if stride == 0 => {}
            Step::Dynamic { index, count } => self.terms.push(Term { index, count, stride }),
        }
    }

    /// The sum of the terms, whose strides must be multiples of `unit`, in that unit.
    pub fn dynamic(&self, unit: u32) -> Option<Value<'a>> {
        let scaled = |term: &Term<'a>| match term.stride / unit {
            1 => term.index,
            stride => term.index * stride,
        };
        self.terms.iter().map(scaled).reduce(|sum, term| sum + term)
    }

    /// Runs `body` with the offset as a constant, in a switch over all that it can be. This is how
    /// things that SPIR-V or the device cannot index are indexed.
    pub fn dispatch(
        &self,
        code: &'a Builder,
        body: &mut dyn FnMut(u32) -> Option<Value<'a>>,
    ) -> Option<Value<'a>> {
        let Some(selector) = self.dynamic(1) else { return body(self.constant) };
        let labels = self.terms.iter().fold(vec![0], |sums, term| {
            let multiples = |sum: u32| (0..term.count).map(move |index| sum + index * term.stride);
            sums.into_iter().flat_map(multiples).collect()
        });
        code.choose(selector, &labels, &mut |case| body(self.constant + labels[case]))
    }
}

/// The type that `step` selects.
pub(super) fn part_type(ty: &Type, step: Step) -> Type {
    match (ty, step) {
        (Type::Struct(structure), Step::Constant(index)) => {
            structure.fields[index as usize].ty.clone()
        }
        _ => ty.element().unwrap_or_else(|| ty.clone()),
    }
}

/// The number of fields, elements, columns or components; `u32::MAX` for an array with no length.
pub(super) fn part_count(ty: &Type) -> u32 {
    match *ty {
        Type::Array(_, length) => length.unwrap_or(u32::MAX),
        Type::Vector(_, count) | Type::Matrix { columns: count, .. } => count.into(),
        _ => ty.fields().len().max(1) as u32,
    }
}

impl<'a> Place<'a> {
    /// Whether this is neither in a buffer nor in the ports of a boundary.
    pub fn is_variable(&self) -> bool {
        match self {
            Place::Value(_) | Place::Pointer(_) => true,
            Place::Memory(_) | Place::Varying(_) => false,
            Place::Swizzle(base, _) => base.is_variable(),
        }
    }

    fn part(self, step: Step<'a>) -> Place<'a> {
        match (self, step) {
            (Place::Value(value), Step::Constant(index)) => Place::Value(value.member(index)),
            (Place::Value(value), Step::Dynamic { index, .. }) => match value.shape {
                Shape::Numeric { .. } => Place::Value(value.element(index)),
                Shape::Aggregate(_) => Place::Pointer(value.spill().element(index)),
            },
            (Place::Pointer(pointer), _) => Place::Pointer(step.on_pointer(pointer)),
            (Place::Memory(mut memory), _) => {
                memory.select(step);
                Place::Memory(memory)
            }
            (Place::Varying(mut varying), _) => {
                varying.select(step);
                Place::Varying(varying)
            }
            (Place::Swizzle(base, components), Step::Constant(index)) => {
                base.part(Step::Constant(components[index as usize].into()))
            }
            (Place::Swizzle(base, components), Step::Dynamic { index, .. }) => {
                let table: Values = components.iter().map(|&c| index.code.uint(c.into())).collect();
                let count = u32::from(components.into_iter().max().unwrap_or(0)) + 1;
                base.part(Step::Dynamic { index: index.code.vector(&table).element(index), count })
            }
        }
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn place(&mut self, expression: &'a Expression) -> Place<'a> {
        match &expression.kind {
            ExpressionKind::Variable(id) => {
                self.fragment.touch(self.shader, *id, None);
                self.variable(*id)
            }
            ExpressionKind::Index(base, index) => {
                let place = match (&base.kind, index.as_integer()) {
                    (&ExpressionKind::Variable(id), Some(element)) => {
                        self.fragment.touch(self.shader, id, Some(element));
                        self.variable(id)
                    }
                    _ => self.place(base),
                };
                place.part(self.step(index, part_count(&base.ty)))
            }
            ExpressionKind::Field(base, field) => self.place(base).part(Step::Constant(*field)),
            ExpressionKind::Swizzle(base, components) => match **components {
                [only] => self.place(base).part(Step::Constant(only.into())),
                _ => Place::Swizzle(Box::new(self.place(base)), components.clone()),
            },
            ExpressionKind::Sequence(list) if expression.ty.contains(&Type::is_opaque) => {
                let (last, others) = (&list[list.len() - 1], &list[..list.len() - 1]);
                others.iter().for_each(|other| _ = self.evaluate(other));
                self.place(last)
            }
            _ => Place::Value(self.value(expression)),
        }
    }

    /// An index that is out of range selects the last part, so that it reaches nothing else.
    fn step(&mut self, index: &'a Expression, count: u32) -> Step<'a> {
        let last = count.max(1) - 1;
        if let Some(index) = index.as_integer() {
            return Step::Constant((index as u32).min(last));
        }
        let index = self.value(index).convert(Scalar::Uint);
        match count {
            0 | 1 => Step::Constant(0),
            // Robust buffer access guards an array that has no length.
            u32::MAX => Step::Dynamic { index, count },
            _ => Step::Dynamic { index: index.min(last), count },
        }
    }

    pub(super) fn variable(&mut self, id: VariableId) -> Place<'a> {
        let (code, variable) = (self.code, &self.shader[id]);
        match variable.storage {
            Storage::Local | Storage::Parameter(_) => {
                let local = || {
                    let local = code.local(code.shape_of(&variable.ty));
                    if is_relaxed(&variable.qualifiers, &variable.ty) {
                        local.relax();
                    }
                    Place::Pointer(local)
                };
                self.locals.entry(id).or_insert_with(local).clone()
            }
            Storage::Uniform | Storage::Buffer => self.memory_variable(id),
            Storage::Input => self.input(id),
            Storage::Output if self.shader.stage == Stage::TessControl => self.control_output(id),
            _ => Place::Pointer(code.pointer(self.global(id))),
        }
    }

    pub(super) fn global(&mut self, id: VariableId) -> Global {
        let (code, variable) = (self.code, &self.shader[id]);
        *self.globals[id.0 as usize].get_or_insert_with(|| match variable.storage {
            Storage::Shared => code.shared(code.shape_of(&variable.ty)),
            _ => {
                let global = code.private(code.shape_of(&variable.ty));
                if variable.builtin.is_none() && is_relaxed(&variable.qualifiers, &variable.ty) {
                    code.decorate(global, Decoration::RelaxedPrecision, None);
                }
                global
            }
        })
    }

    /// Whether a value of type `ty` may have half precision, given that `source` declares it.
    pub(super) fn is_relaxed(&self, source: &Expression, ty: &Type) -> bool {
        match &source.kind {
            ExpressionKind::Variable(id) if self.shader[*id].builtin.is_some() => false,
            ExpressionKind::Variable(id) => is_relaxed(&self.shader[*id].qualifiers, ty),
            ExpressionKind::Field(base, field) => {
                is_relaxed(&base.ty.fields()[*field as usize].qualifiers, ty)
            }
            _ => source.base().is_some_and(|base| self.is_relaxed(base, ty)),
        }
    }

    pub(super) fn load(&mut self, place: &Place<'a>) -> Value<'a> {
        match place {
            Place::Value(value) => *value,
            Place::Pointer(pointer) => pointer.load(),
            Place::Memory(memory) => self.load_memory(memory),
            Place::Varying(varying) => self.load_varying(varying, None),
            Place::Swizzle(base, components) => self.load(base).swizzle(components),
        }
    }

    pub(super) fn store(&mut self, place: &Place<'a>, value: Value<'a>) {
        match place {
            Place::Value(_) => {}
            Place::Pointer(pointer) => pointer.store(value),
            Place::Memory(_) if self.too_large => {}
            Place::Memory(memory) => self.store_memory(memory, value),
            Place::Varying(varying) => self.store_varying(varying, value),
            // One component at a time, since other invocations may be writing the others.
            Place::Swizzle(base, components) => {
                for (index, &component) in (0..).zip(components) {
                    let part = base.clone().part(Step::Constant(component.into()));
                    self.store(&part, value.member(index));
                }
            }
        }
    }
}
