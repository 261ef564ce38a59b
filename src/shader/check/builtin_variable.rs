//! Built-in variables: bringing them into the shader when they are first named, and declaring them again.

use super::layout::{CONSERVATIVE_DEPTH, Id};
use super::qualifiers::{Words, Written};
use super::scope::Entity;
use super::types::Extent;
use super::variable_layout::capture_alignment;
use super::*;
use crate::shader::Extension::*;
use crate::shader::Stage;
use crate::shader::builtins::{constants, state, variables};
use crate::shader::ir::{Expression, ExpressionKind, Literal, Scalar, Type, Usage, Variable};
use crate::shader::language::{ALWAYS, GLSL_130, INTEGERS, IO_BLOCKS, NEVER, SEPARATE_SHADERS};

impl Checker<'_> {
    /// What the name at `at` means.
    pub(super) fn entity(&mut self, at: At) -> Outcome<Entity> {
        match self.scopes.find(self.symbol(at)) {
            Some(Entity::Broken) => Err(Error(None)),
            Some(entity) => Ok(entity.clone()),
            None => self.builtin_entity(self.name(at), at),
        }
    }

    pub(super) fn builtin_entity(&mut self, name: &Name, at: At) -> Outcome<Entity> {
        let limits = &self.options.limits;
        if let Some(row) = variables::find(name, &self.language) {
            let variable = row.variable(limits);
            self.check_in_redeclared_block(name, variable.storage, at)?;
            return Ok(Entity::Variable(self.builtin(variable)));
        }
        Ok(if let Some(&id) = self.state_uniforms.get(name) {
            Entity::Variable(id)
        } else if let Some(ty) = state::uniform(name, &self.language, limits) {
            let id = self.shader.add_variable(Variable::new(name.clone(), ty, Storage::Uniform));
            self.state_uniforms.insert(name.clone(), id);
            Entity::Variable(id)
        } else if let Some(value) = constants::find(name, &self.language, limits) {
            Entity::Constant(value)
        } else if &**name == "gl_WorkGroupSize" && self.language.stage == Stage::Compute {
            let Some(size) = self.shader.layout.local_size else {
                fail!(self, at, "`{name}` needs an earlier `local_size` layout")
            };
            let value = ExpressionKind::Constant(size.into_iter().map(Literal::Uint).collect());
            Entity::Constant(Expression::new(Type::Vector(Scalar::Uint, 3), value))
        } else {
            let whole_vertex =
                matches!(&**name, "gl_in" | "gl_out") && self.is_per_vertex(Storage::Input);
            ensure!(
                self,
                !whole_vertex,
                at,
                "`{name}` can only be used through a member, as in `gl_in[0].gl_Position`"
            );
            let reason = variables::explain_absence(name, &self.language);
            fail!(self, at, "{}", reason.unwrap_or_else(|| format!("`{name}` is not declared")))
        })
    }

    /// The shader's one copy of a built-in input or output.
    fn builtin(&mut self, mut variable: Variable) -> VariableId {
        let Some(builtin) = variable.builtin else { return self.shader.add_variable(variable) };
        if variable.storage == Storage::Output {
            variable.qualifiers.stream = self.defaults.output.stream;
        }
        *self
            .builtins
            .entry((builtin, variable.storage))
            .or_insert_with(|| self.shader.add_variable(variable))
    }

    fn redeclared_members(&mut self, storage: Storage) -> &mut Option<Vec<Name>> {
        let layout = &mut self.shader.layout;
        if storage == Storage::Input {
            &mut layout.per_vertex_input
        } else {
            &mut layout.per_vertex_output
        }
    }

    /// Declaring `gl_PerVertex` again removes the members that it leaves out.
    fn check_in_redeclared_block(&mut self, name: &Name, storage: Storage, at: At) -> Outcome {
        let left_out = self
            .redeclared_members(storage)
            .as_ref()
            .is_some_and(|members| !members.contains(name));
        let removed =
            left_out && self.block_member(name, storage).is_some() && !self.language.is_lenient();
        ensure!(self, !removed, at, "`{name}` was left out when its block was declared again");
        Ok(())
    }

    /// A member of the built-in block of this storage, for one vertex.
    fn block_member(&self, name: &str, storage: Storage) -> Option<Variable> {
        let exists = match storage {
            Storage::Input => self.is_per_vertex(storage) || self.language.stage == Stage::Fragment,
            _ => self.language.stage < Stage::Fragment,
        };
        let row = variables::per_vertex_member(name, &self.language).filter(|_| exists)?;
        Some(Variable { storage, ..row.variable(&self.options.limits) })
    }

    /// The layer and the viewport may be listed in a vertex stage's block, and are kept if they are not.
    fn optional_member(&self, name: &str, storage: Storage) -> Option<Variable> {
        let variable = variables::find(name, &self.language)?.variable(&self.options.limits);
        let routes = matches!(
            variable.builtin,
            Some(BuiltinVariable::Layer | BuiltinVariable::ViewportIndex)
        );
        (routes && storage == Storage::Output && self.language.stage < Stage::Geometry)
            .then_some(variable)
    }

    /// The storage of `gl_in` or `gl_out`, if `expression` is just that name.
    pub(super) fn vertex_array(&self, expression: &ast::Expr) -> Option<Storage> {
        let ast::ExprData::Variable(name) = &expression.content else { return None };
        let storage = match &**self.name(at(name)) {
            "gl_in" => Storage::Input,
            "gl_out" => Storage::Output,
            _ => return None,
        };
        self.is_per_vertex(storage).then_some(storage)
    }

    /// The array that holds the member named at `at` for every vertex of `gl_in` or `gl_out`.
    pub(super) fn vertex_member(&mut self, storage: Storage, at: At) -> Outcome<VariableId> {
        let name = self.name(at);
        let Some(member) = self.block_member(name, storage) else {
            fail!(self, at, "`gl_PerVertex` has no member `{name}` here")
        };
        self.check_in_redeclared_block(name, storage, at)?;
        let member = self.for_each_vertex(member, self.vertex_count(storage));
        Ok(self.builtin(member))
    }

    fn for_each_vertex(&self, mut member: Variable, count: Option<u32>) -> Variable {
        if self.is_per_vertex(member.storage) {
            member.ty = member.ty.array(count);
            member.qualifiers.per_vertex = true;
            member.member_usage = vec![Usage::default()];
        }
        member
    }

    /// Checks that a built-in of type `old` may be declared again with type `new`.
    fn check_builtin_type(&self, old: &Variable, new: &Type, at: At) -> Outcome {
        let agrees = declaration::sized_like(&old.ty, new) == declaration::sized_like(new, &old.ty);
        ensure!(self, agrees, at, "`{}` is of type `{}`, not `{new}`", old.name, old.ty);
        match new {
            Type::Array(_, Some(length)) => self.check_builtin_length(old, *length, at),
            _ => Ok(()),
        }
    }

    pub(super) fn check_builtin_length(&self, variable: &Variable, length: u32, at: At) -> Outcome {
        if let Some((most, constant)) = variable
            .builtin
            .and_then(|builtin| variables::largest_size(builtin, &self.options.limits))
        {
            ensure!(
                self,
                length <= most,
                at,
                "`{}` can have at most {constant} ({most}) elements",
                variable.name
            );
        }
        Ok(())
    }

    /// Clip and cull distances share one limit.
    pub(super) fn check_distance_counts(&self, at: At) -> Outcome {
        let most = self.options.limits.max_combined_clip_and_cull_distances;
        let declared = |builtin, storage| match self
            .builtins
            .get(&(builtin, storage))
            .map(|&id| &self.shader[id].ty)
        {
            Some(Type::Array(element, Some(length))) if !element.is_array() => *length,
            _ => 0,
        };
        for storage in [Storage::Input, Storage::Output] {
            let count = declared(BuiltinVariable::ClipDistance, storage)
                + declared(BuiltinVariable::CullDistance, storage);
            ensure!(
                self,
                count <= most,
                at,
                "there can be at most {most} clip and cull distances together"
            );
        }
        Ok(())
    }

    /// Tells whether this declaration is of a built-in, and if so applies it.
    pub(super) fn redeclare_builtin(
        &mut self,
        written: &Written,
        ty: &Type,
        storage: Storage,
        at: At,
    ) -> Outcome<bool> {
        use BuiltinVariable::*;
        let (name, lenient) = (self.name(at), self.language.is_lenient());
        if !name.starts_with("gl_")
            || !self.scopes.is_global()
            || (self.options.internal && name.starts_with("gl_Tachylite"))
        {
            return Ok(false);
        }
        let Ok(Entity::Variable(id)) = self.entity(at) else { return Ok(false) };
        let old = &self.shader[id];
        self.check_builtin_type(old, ty, at)?;
        let plain = storage == Storage::Global && (lenient || old.builtin == Some(LastFragData));
        ensure!(
            self,
            storage == old.storage || plain,
            at,
            "`{name}` cannot be declared again with other storage"
        );
        let gate = match old.builtin {
            Some(TexCoord | ClipDistance | CullDistance | LastFragData | SampleMask) => ALWAYS,
            Some(FragCoord) => Gate::new(150, 0, &[ARB_fragment_coord_conventions]),
            Some(FragDepth) => CONSERVATIVE_DEPTH,
            Some(FrontColor | BackColor | FrontSecondaryColor | BackSecondaryColor) => INTEGERS,
            Some(Color | SecondaryColor) if self.language.stage == Stage::Fragment => INTEGERS,
            Some(Position | PointSize) if self.language.is_es() && self.has(&GLSL_130) => {
                SEPARATE_SHADERS
            }
            _ => NEVER,
        };
        if !lenient {
            self.require(&gate, at, &format!("declaring `{name}` again"))?;
            let first = !old.usage.redeclared
                && matches!(old.builtin, Some(FragCoord | FragDepth | Position | PointSize));
            ensure!(
                self,
                !first || !old.usage.used,
                at,
                "`{name}` cannot be declared again after it is used"
            );
            let in_block = self
                .redeclared_members(storage)
                .as_ref()
                .is_some_and(|members| members.contains(name));
            ensure!(self, !in_block, at, "`{name}` was already declared again within its block");
        }
        let words = Words::STORAGE
            | Words::LAYOUT
            | Words::PRECISION
            | Words::PRECISE
            | self.interface_words(storage);
        self.allow_only(written, words, "this built-in")?;
        self.builtin_layout(written, id, at)?;
        let ty = declaration::sized_like(ty, &self.shader[id].ty);
        self.resize(id, &ty, at)?;
        written.apply_words(&mut self.shader[id].qualifiers);
        self.shader[id].usage.redeclared = true;
        Ok(true)
    }

    fn builtin_layout(&mut self, written: &Written, id: VariableId, at: At) -> Outcome {
        let Variable { builtin, storage, mut qualifiers, usage, .. } = self.shader[id];
        let (mut upper_left, mut integer, mut depth) = (false, false, None);
        for item in &written.layout {
            match (item.id, builtin) {
                (Id::OriginUpperLeft, Some(BuiltinVariable::FragCoord)) => upper_left = true,
                (Id::PixelCenterInteger, Some(BuiltinVariable::FragCoord)) => integer = true,
                (Id::Depth(layout), Some(BuiltinVariable::FragDepth)) if depth.is_none() => {
                    depth = Some(layout)
                }
                (Id::Noncoherent, Some(BuiltinVariable::LastFragData)) => {}
                _ if storage == Storage::Output && self.output_item(item, &mut qualifiers)? => {}
                _ => return Err(self.misplaced(item, "this built-in")),
            }
        }
        let layout = &mut self.shader.layout;
        let agrees = match builtin {
            Some(BuiltinVariable::FragCoord) => {
                let old = (layout.origin_upper_left, layout.pixel_center_integer);
                (layout.origin_upper_left, layout.pixel_center_integer) = (upper_left, integer);
                old == (upper_left, integer)
            }
            Some(BuiltinVariable::FragDepth) => {
                std::mem::replace(&mut layout.depth, depth) == depth
            }
            Some(BuiltinVariable::LastFragData) => {
                self.check_coherence(written, at).map(|()| true)?
            }
            _ => true,
        };
        ensure!(
            self,
            agrees || !usage.redeclared,
            at,
            "`{}` was declared before with another layout",
            self.name(at)
        );
        self.shader[id].qualifiers = qualifiers;
        self.record_stride(written, &qualifiers)
    }

    /// Declares `gl_PerVertex`, or a fragment shader's `gl_PerFragment`, again.
    pub(super) fn redeclare_block(
        &mut self,
        block: &ast::Block,
        written: &Written,
        storage: Storage,
    ) -> Outcome {
        let (place, name) = (at(&block.name), self.name(at(&block.name)));
        self.require(&IO_BLOCKS, place, "declaring a built-in block again")?;
        let expected =
            if self.language.stage == Stage::Fragment { "gl_PerFragment" } else { "gl_PerVertex" };
        ensure!(self, &**name == expected, place, "`{name}` is not a built-in block here");
        let count = self.redeclared_instance(block, storage)?;
        let lenient = self.language.is_lenient();
        let is_member = |variable: &&Variable| {
            variable.storage == storage && self.block_member(&variable.name, storage).is_some()
        };
        let touched = self
            .shader
            .variables
            .iter()
            .filter(is_member)
            .any(|member| member.usage.used || member.usage.redeclared);
        ensure!(
            self,
            !touched || lenient,
            place,
            "`{name}` must be declared again before its members are used"
        );
        ensure!(
            self,
            self.redeclared_members(storage).is_none(),
            place,
            "`{name}` can be declared again only once"
        );
        let shared = self.block_qualifiers(written, &Type::Void, storage)?;
        ensure!(self, shared.location.is_none(), place, "a built-in block cannot have a location");
        let (mut names, mut next_offset) = (Vec::new(), shared.xfb_offset);
        for line in &block.fields {
            let written = self.qualifiers(&line.qualifier)?;
            for (place, ty) in self.member_types(line)? {
                let name = self.name(place);
                let Some(mut member) = self
                    .block_member(name, storage)
                    .or_else(|| self.optional_member(name, storage))
                    .filter(|_| !names.contains(name))
                else {
                    fail!(
                        self,
                        place,
                        "`{name}` is repeated, or is not a member of this built-in block"
                    )
                };
                self.check_builtin_type(&member, &ty, place)?;
                member.qualifiers =
                    self.member_qualifiers(&written, &shared, &ty, storage, place)?;
                ensure!(
                    self,
                    member.qualifiers.location.is_none(),
                    place,
                    "a built-in cannot have a location"
                );
                // The members are separate variables from here on, so each needs its own offset.
                let offset = member
                    .qualifiers
                    .xfb_offset
                    .or(next_offset.map(|next| next.next_multiple_of(capture_alignment(&ty))));
                next_offset = next_offset
                    .and(offset)
                    .map(|offset| offset + 4 * Extent::of(&ty).components as u32);
                member.qualifiers.xfb_offset = offset;
                member.usage.redeclared = true;
                let member = self.for_each_vertex(Variable { ty, ..member }, count);
                let id = self.builtin(member.clone());
                let invariant = self.shader[id].qualifiers.invariant;
                self.resized |= self.shader[id].usage.used;
                self.shader[id] = Variable {
                    usage: Usage { redeclared: true, ..self.shader[id].usage },
                    ..member
                };
                self.shader[id].qualifiers.invariant |= invariant;
                names.push(name.clone());
            }
        }
        *self.redeclared_members(storage) = Some(names);
        Ok(())
    }

    /// Checks the instance name of a built-in block, and gives its number of vertices.
    fn redeclared_instance(
        &mut self,
        block: &ast::Block,
        storage: Storage,
    ) -> Outcome<Option<u32>> {
        let expected = self.is_per_vertex(storage).then_some(if storage == Storage::Input {
            "gl_in"
        } else {
            "gl_out"
        });
        let (instance, expected) = match (&block.identifier, expected) {
            (None, None) => return Ok(None),
            (Some(instance), Some(expected)) if &**self.name(at(instance)) == expected => {
                (instance, expected)
            }
            (_, Some(expected)) => {
                fail!(self, at(&block.name), "this block's instance must be `{expected}[]`")
            }
            (Some(instance), None) => {
                fail!(self, at(instance), "this block cannot have an instance name")
            }
        };
        match self.arrayed(Type::FLOAT, &instance.array_spec)? {
            Type::Array(element, length) if !element.is_array() => {
                self.per_vertex_length(storage, length, at(instance))
            }
            _ => fail!(self, at(instance), "`{expected}` must be an array of one dimension"),
        }
    }
}
