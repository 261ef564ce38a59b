//! Builds one naga module, with typed values and structured control flow.
//!
//! What naga cannot say is recorded in [`Additions`], which the `finish` pass applies to naga's
//! SPIR-V. Every method takes `&self`, so that values can carry their builder and have operators.

mod flow;
mod shape;
mod subgroup;
mod value;

use std::cell::{RefCell, RefMut};

use naga::{AddressSpace, Expression, Handle, Span, Statement};
use rspirv::spirv::{Capability, Decoration, ExecutionMode, StorageClass};
use rustc_hash::FxHashMap;

pub use flow::{Callee, Parameter};
pub use shape::Shape;
pub use value::{Pointer, Value};

use super::finish::{Additions, ENTRY_POINT, Intrinsic, TextureVariable};
use crate::shader::ir::Scalar;

/// A module-level variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Global {
    handle: Handle<naga::GlobalVariable>,
    pub shape: Shape,
}

/// An intrinsic with the shapes of its arguments and of its result.
type Signature = (Intrinsic, smallvec::SmallVec<[Shape; 4]>, Option<Shape>);

#[derive(Default)]
pub struct Builder {
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    module: naga::Module,
    /// The function being built. Its body is the innermost open block.
    function: naga::Function,
    /// The size of the functions that it calls, counted once for each call.
    called_operations: u64,
    /// All that have been built, in any function.
    expressions: u64,
    additions: Additions,
    stubs: FxHashMap<Signature, Handle<naga::Function>>,
}

impl Builder {
    fn state(&self) -> RefMut<'_, State> {
        self.state.borrow_mut()
    }

    pub fn into_parts(self, entry: Callee) -> (naga::Module, Additions) {
        let State { mut module, additions, .. } = self.state.into_inner();
        module.functions[entry.handle].name = Some(ENTRY_POINT.into());
        (module, additions)
    }

    pub fn expression_count(&self) -> u64 {
        self.state().expressions
    }

    fn statement(&self, statement: Statement) {
        self.state().function.body.push(statement, Span::UNDEFINED);
    }

    /// Appends an expression that needs no `Emit` statement.
    fn declare(&self, expression: Expression) -> Handle<Expression> {
        let mut state = self.state();
        state.expressions += 1;
        state.function.expressions.append(expression, Span::UNDEFINED)
    }

    fn emit(&self, expression: Expression) -> Handle<Expression> {
        let handle = self.declare(expression);
        self.statement(Statement::Emit(naga::Range::new_from_bounds(handle, handle)));
        handle
    }

    fn global(&self, space: AddressSpace, shape: Shape, binding: Option<u32>) -> Global {
        let variable = naga::GlobalVariable {
            name: None,
            space,
            binding: binding.map(|binding| naga::ResourceBinding { group: 0, binding }),
            ty: self.naga_type(shape),
            init: None,
            memory_decorations: naga::MemoryDecorations::empty(),
        };
        let handle = self.state().module.global_variables.append(variable, Span::UNDEFINED);
        Global { handle, shape }
    }

    /// A variable of one invocation, which starts as zero.
    pub fn private(&self, shape: Shape) -> Global {
        self.global(AddressSpace::Private, shape, None)
    }

    /// A variable of one work group.
    pub fn shared(&self, shape: Shape) -> Global {
        self.global(AddressSpace::WorkGroup, shape, None)
    }

    /// A stage input or output.
    pub fn interface(&self, class: StorageClass, shape: Shape) -> Global {
        let global = self.private(shape);
        let name = self.name_of(global);
        self.state().additions.interface.push((name, class));
        global
    }

    /// Gives a global the name by which `finish` will find it.
    fn name_of(&self, global: Global) -> String {
        let name = &mut self.state().module.global_variables[global.handle].name;
        name.get_or_insert_with(|| format!("g{}", global.handle.index())).clone()
    }

    /// A uniform buffer, seen as an array of `uvec4`.
    pub fn uniform_buffer(&self, binding: u32, bytes: u32) -> Global {
        let slots = bytes.div_ceil(16).max(1);
        let shape = self.buffer_array(Shape::vector(Scalar::Uint, 4), Some(slots));
        self.global(AddressSpace::Uniform, shape, Some(binding))
    }

    /// The push constants, seen as a structure of `uvec4`, since naga allows no array there.
    pub fn push_constants(&self, bytes: u32) -> Global {
        self.global(AddressSpace::Immediate, self.slot_structure(bytes / 16), None)
    }

    /// A storage buffer, seen as an array of scalars. It is read-only until [`Self::allow_stores`].
    pub fn storage_buffer(&self, binding: u32, element: Scalar) -> Global {
        let shape = self.buffer_array(Shape::scalar(element), None);
        let space = AddressSpace::Storage { access: naga::StorageAccess::LOAD };
        self.global(space, shape, Some(binding))
    }

    pub fn allow_stores(&self, buffer: Global) {
        let access = naga::StorageAccess::LOAD | naga::StorageAccess::STORE;
        self.state().module.global_variables[buffer.handle].space =
            AddressSpace::Storage { access };
    }

    /// Makes a storage buffer coherent or volatile.
    pub fn qualify(&self, buffer: Global, qualifiers: naga::MemoryDecorations) {
        self.state().module.global_variables[buffer.handle].memory_decorations |= qualifiers;
    }

    /// Declares a sampler or an image, and gives the number that intrinsics know it by.
    pub fn texture(&self, texture: TextureVariable) -> usize {
        let textures = &mut self.state().additions.textures;
        let index = textures.iter().position(|known| known.is_same_variable(&texture));
        match index {
            Some(index) if texture.atomic => textures[index] = texture,
            Some(_) => {}
            None => textures.push(texture),
        }
        index.unwrap_or(textures.len() - 1)
    }

    pub fn decorate(&self, global: Global, decoration: Decoration, operand: Option<u32>) {
        let entry = (self.name_of(global), decoration, operand);
        let decorations = &mut self.state().additions.decorations;
        if !decorations.iter().rev().any(|known| *known == entry) {
            decorations.push(entry);
        }
    }

    pub fn require(&self, capability: Capability) {
        let capabilities = &mut self.state().additions.capabilities;
        if !capabilities.contains(&capability) {
            capabilities.push(capability);
        }
    }

    pub fn execution_mode(&self, mode: ExecutionMode, operands: &[u32]) {
        self.state().additions.modes.push((mode, operands.to_vec()));
    }

    /// Forbids the driver to fuse or reorder floating-point arithmetic.
    pub fn forbid_contraction(&self) {
        self.state().additions.no_contraction = true;
    }

    /// Keeps full precision for every operation that has a constant operand.
    pub fn keep_constants_high(&self) {
        self.state().additions.high_constants = true;
    }

    /// An operation that naga lacks, with a result.
    pub fn intrinsic(&self, intrinsic: Intrinsic, arguments: &[Value], result: Shape) -> Value<'_> {
        let function = self.stub(intrinsic, arguments, Some(result));
        let handle = self.declare(Expression::CallResult(function));
        let arguments = arguments.iter().map(|argument| argument.handle).collect();
        self.statement(Statement::Call { function, arguments, result: Some(handle) });
        Value::new(self, handle, result)
    }

    /// An operation that naga lacks, with no result.
    pub fn effect(&self, intrinsic: Intrinsic, arguments: &[Value]) {
        let function = self.stub(intrinsic, arguments, None);
        let arguments = arguments.iter().map(|argument| argument.handle).collect();
        self.statement(Statement::Call { function, arguments, result: None });
    }

    /// The empty function whose calls stand for an intrinsic.
    fn stub(
        &self,
        intrinsic: Intrinsic,
        arguments: &[Value],
        result: Option<Shape>,
    ) -> Handle<naga::Function> {
        let signature = (intrinsic, arguments.iter().map(|value| value.shape).collect(), result);
        if let Some(&stub) = self.state().stubs.get(&signature) {
            return stub;
        }
        let parameters: Vec<_> = signature.1.iter().copied().map(Parameter::Value).collect();
        let mut function = self.empty_function(&parameters, result);
        let mut state = self.state();
        let name = format!("f{}", state.stubs.len());
        function.name = Some(name.clone());
        let stub = state.module.functions.append(function, Span::UNDEFINED);
        state.additions.intrinsics.push((name, intrinsic));
        state.stubs.insert(signature, stub);
        stub
    }
}
