//! Naming a variable and selecting from it, and what may be read and written.

use arrayvec::ArrayVec;

use super::convert::{folded, widened};
use super::scope::Entity;
use super::types::{Extent, is_unsized};
use super::*;
use crate::shader::Extension::ARB_gpu_shader5;
use crate::shader::Stage;
use crate::shader::builtins::variables;
use crate::shader::ir::{Expression, ExpressionKind, Literal, Memory, Scalar, Type, Usage};
use crate::shader::language::{
    ALWAYS, BINDINGS, GLSL_120, GPU_SHADER5, NEVER, PACK_420, STORAGE_BLOCKS,
};

/// The block member that a chain of selections passes through.
fn member_of(place: &Expression) -> Option<u32> {
    match &place.kind {
        ExpressionKind::Field(base, index) => member_of(base).or(Some(*index)),
        _ => member_of(place.base()?),
    }
}

pub fn swizzled(base: Expression, mut selection: ArrayVec<u8, 4>) -> Expression {
    let ty = Type::vector(base.ty.scalar().unwrap_or(Scalar::Float), selection.len() as u8);
    match base.kind {
        _ if base.ty.components() == 1 => widened(base, &ty),
        ExpressionKind::Swizzle(inner, first) => {
            selection.iter_mut().for_each(|component| *component = first[usize::from(*component)]);
            Expression::new(ty, ExpressionKind::Swizzle(inner, selection))
        }
        _ => folded(ty, ExpressionKind::Swizzle(Box::new(base), selection)),
    }
}

impl Checker<'_> {
    pub(super) fn named_value(&mut self, at: At) -> Outcome<Expression> {
        match self.entity(at)? {
            Entity::Constant(value) => Ok(value),
            Entity::Variable(id) => {
                let variable = &self.shader[id];
                if variable.builtin == Some(BuiltinVariable::LastFragData)
                    && !variable.usage.redeclared
                {
                    self.check_coherence(&Default::default(), at)?;
                }
                Ok(self.use_variable(id))
            }
            Entity::Member(id, index) => {
                let block = self.use_variable(id);
                Ok(self.field(block, index))
            }
            _ => fail!(self, at, "`{}` is not a variable", self.name(at)),
        }
    }

    pub(super) fn use_variable(&mut self, id: VariableId) -> Expression {
        self.shader[id].usage.used = true;
        Expression::new(self.shader[id].ty.clone(), ExpressionKind::Variable(id))
    }

    fn field(&mut self, base: Expression, index: u32) -> Expression {
        let field = folded(
            base.ty.fields()[index as usize].ty.clone(),
            ExpressionKind::Field(Box::new(base), index),
        );
        if let Some(usage) = self.member_usage(&field) {
            usage.used = true;
        }
        field
    }

    fn member_usage(&mut self, place: &Expression) -> Option<&mut Usage> {
        let variable = &mut self.shader[place.root_variable()?];
        variable.member_usage.get_mut(member_of(place).filter(|_| variable.block)? as usize)
    }

    /// Whether `place` is a whole block or an array of blocks, and not a member.
    pub(super) fn is_block(&self, place: &Expression) -> bool {
        place.root_variable().is_some_and(|id| self.shader[id].block) && member_of(place).is_none()
    }

    /// The qualifiers that govern a place: its block member's, or else its variable's.
    pub(super) fn qualifiers_of(&self, place: &Expression) -> Option<&ir::Qualifiers> {
        let variable = &self.shader[place.root_variable()?];
        Some(match member_of(place).filter(|_| variable.block) {
            Some(member) => &variable.ty.innermost().fields()[member as usize].qualifiers,
            None => &variable.qualifiers,
        })
    }

    /// `base.name`.
    pub(super) fn selector(&mut self, base: &ast::Expr, at: At) -> Outcome<Expression> {
        if let ast::ExprData::Bracket(array, vertex) = &base.content
            && let Some(storage) = self.vertex_array(array)
        {
            let member = self.vertex_member(storage, at)?;
            let member = self.use_variable(member);
            return self.element(member, vertex);
        }
        let (base, name) = (self.expression(base)?, self.name(at));
        match base.ty {
            Type::Vector(..) => {}
            Type::Scalar(_) if self.language.is_lenient() => {}
            Type::Scalar(_) => self.require(&PACK_420, at, "swizzling a scalar")?,
            _ => match base.ty.fields().iter().position(|field| field.name == *name) {
                Some(index) => return Ok(self.field(base, index as u32)),
                None => fail!(self, at, "`{}` has no field `{name}`", base.ty),
            },
        }
        let size = usize::from(base.ty.components());
        let within = |letters: &str| {
            name.chars()
                .map(|letter| letters[..size].find(letter).map(|index| index as u8))
                .collect()
        };
        let selection: Option<ArrayVec<u8, 4>> =
            ["xyzw", "rgba", "stpq"].into_iter().filter(|_| name.len() <= 4).find_map(within);
        let Some(selection) = selection else {
            fail!(self, at, "`{name}` is not a swizzle of `{}`", base.ty)
        };
        Ok(swizzled(base, selection))
    }

    pub(super) fn index(&mut self, base: &ast::Expr, index: &ast::Expr) -> Outcome<Expression> {
        let base = self.expression(base)?;
        self.element(base, index)
    }

    fn element(&mut self, base: Expression, node: &ast::Expr) -> Outcome<Expression> {
        let (index, place) = (self.value(node)?, at(node));
        let Some(ty) = base.ty.element() else {
            fail!(self, place, "`{}` cannot be indexed", base.ty)
        };
        ensure!(
            self,
            matches!(index.ty, Type::INT | Type::UINT),
            place,
            "an index must be an integer, not `{}`",
            index.ty
        );
        match index.as_integer() {
            Some(constant) => self.constant_index(&base, constant, place)?,
            None => self.variable_index(&base, place)?,
        }
        if let (ExpressionKind::Swizzle(..), Some(component)) = (&base.kind, index.as_integer()) {
            return Ok(swizzled(base, ArrayVec::from_iter([component as u8])));
        }
        Ok(folded(ty, ExpressionKind::Index(Box::new(base), Box::new(index))))
    }

    fn constant_index(&mut self, base: &Expression, index: i64, at: At) -> Outcome {
        let length = match base.ty {
            Type::Array(_, length) => length,
            Type::Vector(_, size) | Type::Matrix { columns: size, .. } => Some(size.into()),
            _ => None,
        };
        let within = index >= 0 && length.is_none_or(|length| index < length.into());
        ensure!(self, within, at, "index {index} is outside `{}`", base.ty);
        let Some(id) = base.root_variable().filter(|_| base.ty.is_array()) else { return Ok(()) };
        let variable = &self.shader[id];
        let counts_vertices =
            variable.qualifiers.per_vertex && matches!(base.kind, ExpressionKind::Variable(_));
        if length.is_none() && variable.storage != Storage::Buffer {
            let components = Extent::of(&base.ty).components.saturating_mul(index as u64 + 1);
            self.within_limit(
                at,
                components,
                bounds::VARIABLE_COMPONENTS,
                "components in a variable",
            )?;
            if !counts_vertices {
                self.check_builtin_length(variable, index as u32 + 1, at)?;
            }
        }
        let usage = match &base.kind {
            ExpressionKind::Variable(_) => Some(&mut self.shader[id].usage),
            ExpressionKind::Field(block, _) if member_of(block).is_none() => {
                self.member_usage(base)
            }
            ExpressionKind::Index(..) if variable.builtin.is_some() => {
                self.shader[id].member_usage.first_mut()
            }
            _ => None,
        };
        if let Some(usage) = usage {
            usage.highest_index = usage.highest_index.max(Some(index as u32));
        }
        Ok(())
    }

    fn variable_index(&mut self, base: &Expression, at: At) -> Outcome {
        let (Some(id), Type::Array(_, length)) = (base.root_variable(), &base.ty) else {
            return Ok(());
        };
        let (variable, language) = (&self.shader[id], &self.language);
        let whole = matches!(base.kind, ExpressionKind::Variable(_));
        let blocks = self.is_block(base);
        let gate = match (base.ty.innermost(), variable.storage) {
            _ if language.is_lenient() || self.is_handle(base.ty.innermost()) => ALWAYS,
            (Type::Sampler(_), _) if language.at_least(130, 300) => GPU_SHADER5,
            (Type::Image(_), _) if language.is_es() => NEVER,
            (_, Storage::Uniform) if blocks => GPU_SHADER5,
            (_, Storage::Buffer) if blocks => Gate::new(400, 0, &[ARB_gpu_shader5]),
            (_, Storage::Output)
                if language.stage == Stage::Fragment
                    && variable.builtin.is_none()
                    && language.is_es() =>
            {
                NEVER
            }
            _ => ALWAYS,
        };
        self.require(&gate, at, "an index into this array that is not constant")?;
        // The linker refuses a storage block whose open array is not its last member.
        let sized_later = (variable.storage == Storage::Buffer && !blocks)
            || (whole && variable.qualifiers.per_vertex && language.stage == Stage::TessControl);
        if length.is_some() || sized_later {
            return Ok(());
        }
        // Shaders loop over `gl_TexCoord` without sizing it, and drivers let them.
        let largest = variable
            .builtin
            .and_then(|builtin| variables::largest_size(builtin, &self.options.limits));
        match largest.filter(|_| language.is_lenient()) {
            Some((most, _)) => self.constant_index(base, i64::from(most) - 1, at),
            None => fail!(self, at, "an array with no size can only have constant indices"),
        }
    }

    /// `base.length()`.
    pub(super) fn length(&mut self, base: &ast::Expr, at: At) -> Outcome<Expression> {
        self.require(&GLSL_120, at, "`.length()`")?;
        let known = |length: u32| Expression::literal(Literal::Int(length as i32));
        if let Some(storage) = self.vertex_array(base) {
            let Some(count) = self.vertex_count(storage) else {
                fail!(self, at, "no layout has given the number of vertices yet")
            };
            return Ok(known(count));
        }
        let base = self.expression(base)?;
        let length = match base.ty {
            Type::Array(_, Some(length)) => known(length),
            Type::Array(_, None) => {
                let per_vertex = matches!(base.kind, ExpressionKind::Variable(id) if self.shader[id].qualifiers.per_vertex);
                let sized_later = if per_vertex {
                    self.language.stage == Stage::TessControl
                } else {
                    self.has(&STORAGE_BLOCKS)
                };
                ensure!(self, sized_later, at, "this array has no size yet");
                return Ok(Expression::new(Type::INT, ExpressionKind::ArrayLength(Box::new(base))));
            }
            Type::Vector(_, size) | Type::Matrix { columns: size, .. } => {
                self.require(&BINDINGS, at, "the length of a vector or a matrix")?;
                known(size.into())
            }
            _ => fail!(self, at, "`{}` has no length", base.ty),
        };
        Ok(if base.has_side_effects() {
            Expression::new(Type::INT, ExpressionKind::Sequence(vec![base, length]))
        } else {
            length
        })
    }

    pub(super) fn check_readable(&self, value: &Expression, at: At) -> Outcome {
        let Some(variable) = value.root_variable().map(|id| &self.shader[id]) else {
            return Ok(());
        };
        ensure!(self, !is_unsized(&value.ty), at, "an array with no size cannot be used whole");
        ensure!(self, !self.is_block(value), at, "the block `{}` is not a value", variable.name);
        if variable.storage == Storage::Buffer {
            let write_only = self
                .qualifiers_of(value)
                .is_some_and(|qualifiers| qualifiers.memory.contains(Memory::WRITE_ONLY));
            ensure!(self, !write_only, at, "a `writeonly` variable cannot be read");
        }
        Ok(())
    }

    /// Checks that `target` can be assigned to, and notes that it is.
    pub(super) fn mark_written(&mut self, target: &Expression, at: At) -> Outcome {
        let Some(id) = target.root_variable() else {
            fail!(self, at, "only a variable can be written, and not a constant one")
        };
        let variable = &self.shader[id];
        let member = member_of(target).filter(|_| variable.block);
        let name = member.map_or(&variable.name, |member| {
            &variable.ty.innermost().fields()[member as usize].name
        });
        let read_only = self.qualifiers_of(target).is_some_and(|qualifiers| {
            qualifiers.constant || qualifiers.memory.contains(Memory::READ_ONLY)
        });
        let writable = !read_only && !matches!(variable.storage, Storage::Input | Storage::Uniform);
        ensure!(self, writable, at, "`{name}` is read-only");
        ensure!(
            self,
            !self.holds_opaque(&target.ty),
            at,
            "a value of the opaque type `{}` cannot be written",
            target.ty
        );
        ensure!(self, !self.is_block(target), at, "the block `{name}` cannot be written whole");
        let mut vertex = None;
        for link in std::iter::successors(Some(target), |link| link.base()) {
            match &link.kind {
                ExpressionKind::Swizzle(_, selection) => {
                    let repeats = (1..selection.len())
                        .any(|index| selection[..index].contains(&selection[index]));
                    ensure!(
                        self,
                        !repeats,
                        at,
                        "a swizzle that repeats a component cannot be written"
                    );
                }
                ExpressionKind::Index(_, index) => vertex = Some(index),
                _ => {}
            }
        }
        if variable.qualifiers.per_vertex && !self.language.is_lenient() {
            let is_own = |index: &Expression| matches!(index.kind, ExpressionKind::Variable(id) if self.shader[id].builtin == Some(BuiltinVariable::InvocationId));
            ensure!(
                self,
                vertex.is_some_and(|index| is_own(index)),
                at,
                "`{name}` can only be written at `gl_InvocationID`"
            );
        }
        self.shader[id].usage.written = true;
        if let Some(usage) = self.member_usage(target) {
            usage.written = true;
        }
        Ok(())
    }
}
