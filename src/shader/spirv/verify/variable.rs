//! The types and decorations that each kind of variable may have.

use super::{Verifier, is_alike, is_data};
use crate::shader::builtins::variables;
use crate::shader::ir::{
    BuiltinVariable, Direction, Qualifiers, Scalar, Stage, Storage, Type, Variable,
};
use crate::shader::spirv::{Result, invalid, require};

fn is_sized(ty: &Type) -> bool {
    !ty.contains(&|part| matches!(part, Type::Void | Type::Array(_, None)))
}

/// A storage block may end with an array of no length.
fn is_storage_block(ty: &Type) -> bool {
    let Some((last, others)) = ty.innermost().fields().split_last() else { return false };
    let last = if let Type::Array(element, _) = &last.ty { element } else { &last.ty };
    !matches!(ty, Type::Array(_, None))
        && ty.element_count() <= 1024
        && is_data(last)
        && others.iter().all(|field| is_data(&field.ty))
}

impl Verifier<'_> {
    pub(super) fn variable(&self, variable: &Variable) -> Result {
        let ty = &variable.ty;
        let holds = match variable.storage {
            Storage::Input | Storage::Output => return self.interface_variable(variable),
            Storage::Buffer => is_storage_block(ty) && self.is_bound(variable),
            Storage::Uniform if variable.block => is_data(ty) && self.is_bound(variable),
            Storage::Uniform => is_sized(ty) && self.is_bound(variable),
            Storage::Parameter(Direction::In) => is_sized(ty),
            Storage::Shared => is_data(ty) && self.shader.stage == Stage::Compute,
            _ => is_data(ty),
        };
        require(holds, "a variable has a type or a binding that its storage class forbids")
    }

    /// Whether each element of a resource has a binding that exists.
    fn is_bound(&self, variable: &Variable) -> bool {
        let (limits, count) = (self.limits, variable.ty.element_count());
        let Qualifiers { binding, offset, location, .. } = variable.qualifiers;
        let (bindings, count) = match variable.ty.innermost() {
            Type::AtomicCounter => (limits.max_atomic_counter_buffer_bindings, 1),
            Type::Sampler(_) => (limits.max_combined_texture_image_units, count),
            Type::Image(_) => (limits.max_image_units, count),
            _ if variable.storage == Storage::Buffer => {
                (limits.max_shader_storage_buffer_bindings, count)
            }
            _ => (limits.max_uniform_buffer_bindings, count),
        };
        binding.is_none_or(|first| first.saturating_add(count) <= bindings)
            && offset.is_none_or(|at| at % 4 == 0 && at < limits.max_atomic_counter_buffer_size)
            && location.is_none_or(|first| first < limits.max_uniform_locations)
    }

    fn interface_variable(&self, variable: &Variable) -> Result {
        let (stage, storage) = (self.shader.stage, variable.storage);
        let ty = match &variable.ty {
            Type::Array(element, Some(vertices)) if variable.qualifiers.per_vertex => {
                require(
                    *vertices <= self.limits.max_patch_vertices,
                    "there are too many vertices",
                )?;
                element
            }
            ty => ty,
        };
        self.decorations(&variable.qualifiers, ty, storage)?;
        if let Some(builtin) = variable.builtin {
            return self.builtin_variable(variable, builtin, ty);
        }
        for field in ty.innermost().fields() {
            self.decorations(&field.qualifiers, &field.ty, storage)?;
        }
        let arrayed = variable.qualifiers.per_vertex || variable.qualifiers.patch;
        let holds = match (stage, storage, ty.innermost().shape()) {
            (Stage::Compute, ..) => false,
            (Stage::Vertex, Storage::Input, shape) => shape.is_some(),
            (Stage::Fragment, Storage::Output, shape) => {
                matches!(shape, Some((Scalar::Float | Scalar::Int | Scalar::Uint, 1, _)))
            }
            _ => arrayed == self.has_vertices(storage),
        };
        let plain = is_data(ty) && !ty.contains(&|part| part.scalar() == Some(Scalar::Bool));
        require(holds && plain, "an input or an output has a type that its stage forbids")
    }

    fn has_vertices(&self, storage: Storage) -> bool {
        matches!(
            (self.shader.stage, storage),
            (Stage::TessControl, _) | (Stage::TessEvaluation | Stage::Geometry, Storage::Input)
        )
    }

    fn decorations(&self, qualifiers: &Qualifiers, ty: &Type, storage: Storage) -> Result {
        let (stage, limits) = (self.shader.stage, self.limits);
        let fits = |component: u32| match ty.innermost().shape() {
            Some((scalar, 1, rows)) => {
                component <= 3 && component + scalar.size() / 4 * u32::from(rows) <= 4
            }
            _ => false,
        };
        let takes_patches = matches!(
            (stage, storage),
            (Stage::TessControl, Storage::Output) | (Stage::TessEvaluation, Storage::Input)
        );
        let streams = if stage == Stage::Geometry { limits.max_vertex_streams } else { 1 };
        let holds = qualifiers.component.is_none_or(|first| first == 0 || fits(first))
            && qualifiers.index.is_none_or(|index| index < 2)
            && (takes_patches || !qualifiers.patch)
            && qualifiers.stream < streams
            && qualifiers.xfb_buffer.is_none_or(|at| at < limits.max_transform_feedback_buffers)
            && qualifiers.xfb_offset.is_none_or(|at| at % 4 == 0);
        require(holds, "a decoration of an input or an output is out of range")
    }

    /// `ty` is the variable's for one vertex.
    fn builtin_variable(&self, variable: &Variable, builtin: BuiltinVariable, ty: &Type) -> Result {
        let row = match variable.qualifiers.per_vertex {
            true => variables::per_vertex_member(&variable.name, &self.language),
            false => variables::of_stage(builtin, variable.storage, self.shader.stage),
        };
        let matches = |wanted: Type| match (&wanted, ty) {
            (Type::Array(wanted, length), Type::Array(given, Some(count))) => {
                is_alike(wanted, given) && length.map_or(*count <= 8, |length| length == *count)
            }
            (wanted, given) => is_alike(wanted, given),
        };
        let is_twin = |other: &&Variable| {
            (other.builtin, other.storage) == (variable.builtin, variable.storage)
        };
        let alone = self.shader.variables.iter().filter(is_twin).count() == 1;
        if alone && row.is_some_and(|row| matches(row.variable(self.limits).ty)) {
            return Ok(());
        }
        invalid(format!("a {} shader cannot have this {}", self.shader.stage, variable.name))
    }
}
