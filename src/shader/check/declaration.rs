//! Variable declarations and their initialisers.

use super::qualifiers::{Words, Written};
use super::scope::Entity;
use super::types::{Extent, defines_struct, is_unsized};
use super::*;
use crate::shader::Extension::EXT_shader_non_constant_global_initializers;
use crate::shader::Stage;
use crate::shader::ir::{Expression, ExpressionKind, Precision, Statement, Type, Variable};
use crate::shader::language::{GLSL_120, PACK_420};

/// One name in a declaration.
pub struct Declarator<'t> {
    pub at: At,
    pub sizes: &'t Option<ast::ArraySpecifier>,
    pub initializer: Option<&'t ast::Initializer>,
}

fn declarators(list: &ast::InitDeclaratorList) -> impl Iterator<Item = Declarator<'_>> {
    let head = &list.head;
    let first = head.name.iter().map(|name| Declarator {
        at: at(name),
        sizes: &head.array_specifier,
        initializer: head.initializer.as_ref(),
    });
    let rest = list.tail.iter().map(|next| Declarator {
        at: at(&next.ident),
        sizes: &next.ident.array_spec,
        initializer: next.initializer.as_ref(),
    });
    first.chain(rest)
}

/// `declared` with its missing array sizes taken from `given`.
pub fn sized_like(declared: &Type, given: &Type) -> Type {
    match (declared, given) {
        (Type::Array(element, length), Type::Array(given_element, given_length)) => {
            sized_like(element, given_element).array(length.or(*given_length))
        }
        _ => declared.clone(),
    }
}

impl Checker<'_> {
    /// Checks a declaration at any scope, and adds the statements that give its variables their values.
    pub(super) fn declaration(
        &mut self,
        declaration: &ast::Declaration,
        code: &mut Vec<Statement>,
    ) -> Outcome {
        match &declaration.content {
            ast::DeclarationData::FunctionPrototype(prototype) => {
                self.function_declaration(prototype)
            }
            ast::DeclarationData::Precision(precision, ty) => {
                self.precision_statement(precision, ty)
            }
            ast::DeclarationData::Block(block) => self.block(block),
            ast::DeclarationData::TypeOnly(qualifiers) => self.layout_statement(qualifiers),
            ast::DeclarationData::InitDeclaratorList(list) => {
                self.variables(list, code).inspect_err(|_| {
                    declarators(list).for_each(|declarator| self.declare_broken(declarator.at));
                })
            }
            // The lexer never passes `invariant` as itself.
            ast::DeclarationData::Invariant(_) => Ok(()),
        }
    }

    fn variables(&mut self, list: &ast::InitDeclaratorList, code: &mut Vec<Statement>) -> Outcome {
        let specifier = &list.head.ty.ty;
        let written = self.qualifiers(&list.head.ty.qualifier)?;
        if list.head.name.is_none()
            && written.has(Words::INVARIANT | Words::PRECISE)
            && matches!(specifier.ty.content, ast::TypeSpecifierNonArrayData::TypeName(_))
            && self.named_type(at(specifier))?.is_none()
        {
            let bare =
                declarators(list).all(|next| next.sizes.is_none() && next.initializer.is_none());
            ensure!(
                self,
                bare && specifier.array_specifier.is_none(),
                written.at,
                "only names can follow this qualifier"
            );
            let mut names =
                std::iter::once(at(specifier)).chain(declarators(list).map(|next| next.at));
            return names.try_for_each(|name| self.requalify(&written, name));
        }
        let base = self.type_specifier(specifier)?;
        if list.head.name.is_none() {
            self.nameless(&written, &base, specifier)?;
        }
        for declarator in declarators(list) {
            self.variable(&written, &base, &declarator, code)?;
        }
        Ok(())
    }

    /// A type with no variable, such as a structure's definition.
    fn nameless(
        &mut self,
        written: &Written,
        ty: &Type,
        specifier: &ast::TypeSpecifier,
    ) -> Outcome {
        let place = at(specifier);
        self.precision(written.precision, ty, place)
            .map(drop)
            .or_else(|error| written.precision.map_or(Ok(()), |_| Err(error)))?;
        ensure!(
            self,
            !(self.language.at_least(0, 300) && is_unsized(ty)),
            place,
            "this array needs a size"
        );
        ensure!(self, !written.has(Words::BUFFER), place, "only a block can be a `buffer`");
        if *ty == Type::AtomicCounter && written.has(Words::LAYOUT) {
            return self.counter_default(written);
        }
        if !defines_struct(specifier) {
            self.warn(place, "this declaration declares nothing".into());
        } else if written.has(Words::CONST) {
            self.warn(place, "`const` has no effect without a variable".into());
        }
        Ok(())
    }

    /// `invariant name;` or `precise name;`.
    fn requalify(&mut self, written: &Written, at: At) -> Outcome {
        self.allow_only(
            written,
            Words::INVARIANT | Words::PRECISE,
            "a variable that is already declared",
        )?;
        let name = self.name(at);
        let (id, member) = match self.entity(at)? {
            Entity::Variable(id) => (id, None),
            Entity::Member(id, member) => (id, Some(member as usize)),
            _ => fail!(self, at, "`{name}` is not a variable"),
        };
        let variable = &self.shader[id];
        let usage = member.map_or(variable.usage, |member| variable.member_usage[member]);
        ensure!(
            self,
            !usage.used || self.language.is_lenient(),
            at,
            "`{name}` cannot be qualified after it is used"
        );
        if written.has(Words::INVARIANT) {
            ensure!(self, self.scopes.is_global(), at, "`invariant` must be at global scope");
            let allowed = matches!(variable.storage, Storage::Input | Storage::Output)
                && self.interface_words(variable.storage).contains(Words::INVARIANT)
                && variable.builtin != Some(BuiltinVariable::FrontFacing);
            ensure!(
                self,
                allowed,
                at,
                "`{name}` cannot be invariant, since it does not pass between stages"
            );
        } else if !self.scopes.is_global() && variable.builtin.is_none() {
            ensure!(
                self,
                self.scopes.find_here(self.symbol(at)).is_some(),
                at,
                "`{name}` belongs to another scope"
            );
        }
        let variable = &mut self.shader[id];
        match (member, &mut variable.ty) {
            (Some(member), Type::Struct(block)) => {
                written.apply_words(&mut std::sync::Arc::make_mut(block).fields[member].qualifiers)
            }
            _ => written.apply_words(&mut variable.qualifiers),
        }
        self.resized |= member.is_some();
        Ok(())
    }

    pub(super) fn variable(
        &mut self,
        written: &Written,
        base: &Type,
        declarator: &Declarator,
        code: &mut Vec<Statement>,
    ) -> Outcome {
        let (place, name) = (declarator.at, self.name(declarator.at));
        let mut ty = self.arrayed(base.clone(), declarator.sizes)?;
        ensure!(self, ty != Type::Void, place, "`{name}` cannot be of type `void`");
        let storage =
            if self.scopes.is_global() { self.global_storage(written)? } else { Storage::Local };
        let value = declarator
            .initializer
            .map(|initializer| self.initializer(initializer, &ty))
            .transpose()?;
        if let Some(value) = &value {
            ty = value.ty.clone();
        } else if self.redeclare_builtin(written, &ty, storage, place)? {
            return Ok(());
        }
        if !written.has(Words::CONST)
            && let Some(id) = self.size_array(&ty, storage, place)?
        {
            let Some(value) = value else { return Ok(()) };
            match (storage, value.as_constant()) {
                (Storage::Global | Storage::Uniform, Some(known)) => {
                    self.shader[id].initializer = Some(known.clone())
                }
                (Storage::Global | Storage::Local, _) => code
                    .push(Statement::Expression(expression::assign(self.use_variable(id), value))),
                _ => fail!(self, place, "`{name}` cannot have this initial value"),
            }
            return Ok(());
        }
        let mut variable = Variable::new(name.clone(), ty, storage);
        self.qualify(written, &mut variable, place)?;
        self.check_size(&variable, place)?;
        match value {
            Some(value) => self.initialize(variable, value, place, code),
            None => {
                ensure!(
                    self,
                    !written.has(Words::CONST),
                    place,
                    "the constant `{name}` needs a value"
                );
                let id = self.shader.add_variable(variable);
                code.extend((storage == Storage::Local).then_some(Statement::Declare(id, None)));
                self.declare(place, Entity::Variable(id))
            }
        }
    }

    pub(super) fn check_size(&self, variable: &Variable, at: At) -> Outcome {
        if let Type::Array(element, length) = &variable.ty {
            ensure!(
                self,
                !is_unsized(element),
                at,
                "only an array's first dimension can lack a size"
            );
            let counters = *element.innermost() == Type::AtomicCounter;
            let implicit = !(self.language.is_es() || counters) || variable.qualifiers.per_vertex;
            ensure!(self, length.is_some() || implicit, at, "`{}` needs a size", self.name(at));
        }
        let components = if variable.storage == Storage::Buffer {
            0
        } else {
            Extent::of(&variable.ty).components
        };
        self.within_limit(at, components, bounds::VARIABLE_COMPONENTS, "components in a variable")
    }

    /// If this declares an unsized array again, gives it any size and returns it.
    fn size_array(&mut self, ty: &Type, storage: Storage, at: At) -> Outcome<Option<VariableId>> {
        let Some(&Entity::Variable(id)) = self.scopes.find_here(self.symbol(at)) else {
            return Ok(None);
        };
        let old = &self.shader[id];
        let (Type::Array(old_element, None), Type::Array(element, length)) = (&old.ty, ty) else {
            return Ok(None);
        };
        if old_element != element || old.storage != storage {
            return Ok(None);
        }
        if old.qualifiers.per_vertex {
            self.per_vertex_length(storage, *length, at)?;
        }
        self.resize(id, ty, at)?;
        self.check_size(&self.shader[id], at).map(|()| Some(id))
    }

    pub(super) fn resize(&mut self, id: VariableId, ty: &Type, at: At) -> Outcome {
        if let (Type::Array(_, Some(length)), Some(highest)) =
            (ty, self.shader[id].usage.highest_index)
        {
            ensure!(
                self,
                highest < *length,
                at,
                "element {highest} of `{}` is already used",
                self.name(at)
            );
        }
        self.resized |= self.shader[id].usage.used;
        self.shader[id].ty = ty.clone();
        Ok(())
    }

    /// Checks the qualifiers against the variable's storage and type, and records them.
    fn qualify(&mut self, written: &Written, variable: &mut Variable, at: At) -> Outcome {
        let storage = variable.storage;
        let global = Words::STORAGE | Words::LAYOUT;
        let (allowed, subject) = match storage {
            Storage::Local => (Words::CONST, "a local variable"),
            Storage::Input => (global | self.interface_words(storage), "this input"),
            Storage::Output => (global | self.interface_words(storage), "this output"),
            Storage::Uniform => (global | Words::MEMORY | Words::SUBROUTINE, "a uniform"),
            Storage::Buffer => fail!(self, at, "a `buffer` variable must be in a block"),
            _ => (Words::STORAGE, "this variable"),
        };
        let allowed = allowed | self.handle_words(&variable.ty);
        self.allow_only(written, allowed | Words::PRECISE | Words::PRECISION, subject)?;
        let ty = &variable.ty;
        let subroutine = matches!(ty.innermost(), Type::Subroutine(_));
        let agrees =
            subroutine == written.has(Words::SUBROUTINE) && written.subroutine_types.is_empty();
        ensure!(
            self,
            agrees,
            at,
            "subroutine types go with `subroutine uniform`, and only they do"
        );
        ensure!(
            self,
            storage == Storage::Uniform || !self.holds_opaque(ty),
            at,
            "`{ty}` can only be a uniform or a parameter"
        );
        if storage == Storage::Output {
            variable.qualifiers = self.defaults.output;
        }
        written.apply_words(&mut variable.qualifiers);
        variable.qualifiers.precision = self.precision(written.precision, ty, at)?;
        variable.qualifiers.handles = self.default_handles(ty, storage);
        variable.qualifiers.fetch =
            written.has(Words::INOUT) && self.language.stage == Stage::Fragment;
        if matches!(storage, Storage::Input | Storage::Output) {
            self.check_interface_variable(written, variable, at)?;
        }
        self.variable_layout(written, variable)?;
        if *variable.ty.innermost() == Type::AtomicCounter {
            self.place_counter(&mut variable.qualifiers, variable.ty.element_count(), at)?;
        }
        self.check_image(written, variable, at)
    }

    fn initialize(
        &mut self,
        mut variable: Variable,
        value: Expression,
        at: At,
        code: &mut Vec<Statement>,
    ) -> Outcome {
        let (name, constant) = (self.name(at), variable.qualifiers.constant);
        let lenient = self.language.is_lenient();
        self.shader.high_constants |=
            constant && variable.qualifiers.precision == Some(Precision::High);
        match (variable.storage, value.as_constant()) {
            (Storage::Local, Some(_)) if constant => {
                return self.declare(at, Entity::Constant(value));
            }
            (Storage::Global, Some(known)) if constant => {
                self.shader.add_variable(Variable {
                    storage: Storage::Constant,
                    initializer: Some(known.clone()),
                    ..variable
                });
                return self.declare(at, Entity::Constant(value));
            }
            (Storage::Local, None) if constant && self.has(&PACK_420) => {}
            (Storage::Local | Storage::Global, None) if constant && !lenient => {
                fail!(self, at, "the constant `{name}` needs a constant value")
            }
            (Storage::Global, None) if self.language.is_es() && !lenient => {
                let gate = Gate::only(&[EXT_shader_non_constant_global_initializers]);
                self.require(&gate, at, "a global whose first value is not constant")?;
            }
            (Storage::Local, _) | (Storage::Global, None) => {}
            (Storage::Global, known) => variable.initializer = known.cloned(),
            (Storage::Uniform, known) => {
                self.require(&Gate::new(120, 0, &[]), at, "a uniform with a value")?;
                ensure!(self, known.is_some(), at, "the uniform `{name}` needs a constant value");
                variable.initializer = known.cloned();
            }
            _ => fail!(self, at, "`{name}` cannot have an initial value"),
        }
        let (local, folded, ty) = (
            variable.storage == Storage::Local,
            variable.initializer.is_some(),
            variable.ty.clone(),
        );
        let id = self.shader.add_variable(variable);
        if local {
            code.push(Statement::Declare(id, Some(value)));
        } else if !folded {
            code.push(Statement::Expression(expression::assign(
                Expression::new(ty, ExpressionKind::Variable(id)),
                value,
            )));
        }
        self.declare(at, Entity::Variable(id))
    }

    /// The value of an initialiser for `ty`, whose missing sizes it supplies.
    fn initializer(&mut self, initializer: &ast::Initializer, ty: &Type) -> Outcome<Expression> {
        let place = at(initializer);
        if ty.is_array() {
            self.require(&GLSL_120, place, "an array with a value")?;
        }
        ensure!(self, !self.holds_opaque(ty), place, "`{ty}` cannot have an initial value");
        let items = match &initializer.content {
            ast::InitializerData::Simple(value) => {
                let value = self.value(value)?;
                let ty = sized_like(ty, &value.ty);
                return self.coerce(value, &ty, place);
            }
            ast::InitializerData::List(items) => items,
        };
        self.require(&PACK_420, place, "an initialiser list")?;
        let count = match ty {
            Type::Array(_, length) => length.map_or(items.len().max(1), |length| length as usize),
            Type::Vector(_, size) | Type::Matrix { columns: size, .. } => usize::from(*size),
            Type::Struct(structure) => structure.fields.len(),
            _ => fail!(self, place, "`{ty}` cannot be initialised from a list"),
        };
        ensure!(
            self,
            items.len() == count,
            place,
            "`{ty}` needs {count} values, not {}",
            items.len()
        );
        let mut values: Vec<Expression> = Vec::with_capacity(count);
        for (index, item) in items.iter().enumerate() {
            let element = ty
                .element()
                .map(|element| values.first().map_or(element, |first| first.ty.clone()));
            values.push(
                self.initializer(item, &element.unwrap_or_else(|| ty.fields()[index].ty.clone()))?,
            );
        }
        let ty = if ty.is_array() {
            self.bounded(values[0].ty.clone().array(Some(count as u32)), place)?
        } else {
            ty.clone()
        };
        Ok(convert::folded(ty, ExpressionKind::Construct(values)))
    }
}
