//! Function prototypes and definitions, and subroutine types.

use super::layout::Id;
use super::qualifiers::{Words, Written};
use super::scope::Entity;
use super::types::{defines_struct, is_unsized};
use super::*;
use crate::shader::builtins::functions;
use crate::shader::ir::{Direction, Function, SubroutineType, Type, Variable};
use crate::shader::language::{GLSL_120, UNIFORM_LOCATIONS};

/// Where the checker is within a function's body.
pub struct Body {
    pub function: FunctionId,
    pub loops: u32,
    pub switches: u32,
    /// Enclosing statements that make a choice, loops and switches included.
    pub branches: u32,
    pub has_returned: bool,
}

/// A prototype, checked on its own.
struct Signature {
    at: At,
    written: Written,
    return_type: Type,
    /// Each with the place of its name, if it has one.
    parameters: Vec<(Option<At>, Variable)>,
}

impl Signature {
    fn types(&self) -> impl Iterator<Item = &Type> {
        self.parameters.iter().map(|parameter| &parameter.1.ty)
    }

    fn as_subroutine_type(&self, name: &Name) -> SubroutineType {
        let parameters = self
            .parameters
            .iter()
            .map(|(_, parameter)| (direction(parameter), parameter.ty.clone()));
        SubroutineType {
            name: name.clone(),
            return_type: self.return_type.clone(),
            parameters: parameters.collect(),
        }
    }
}

pub fn direction(parameter: &Variable) -> Direction {
    match parameter.storage {
        Storage::Parameter(direction) => direction,
        _ => Direction::In,
    }
}

impl Checker<'_> {
    pub(super) fn function_declaration(&mut self, prototype: &ast::FunctionPrototype) -> Outcome {
        let signature = self.signature(prototype)?;
        let (place, name) = (signature.at, self.name(signature.at));
        let anywhere = !self.language.at_least(120, 100) || self.language.is_lenient();
        ensure!(
            self,
            anywhere || self.scopes.is_global(),
            place,
            "a function must be declared at global scope"
        );
        if !signature.written.has(Words::SUBROUTINE) {
            return self.declare_function(&signature, false).map(drop);
        }
        ensure!(
            self,
            signature.written.subroutine_types.is_empty(),
            place,
            "the subroutine `{name}` needs a body"
        );
        self.declare(place, Entity::Type(Type::Subroutine(name.clone())))?;
        self.shader.subroutine_types.push(signature.as_subroutine_type(name));
        Ok(())
    }

    pub(super) fn function_definition(&mut self, definition: &ast::FunctionDefinition) -> Outcome {
        let signature = self
            .signature(&definition.prototype)
            .inspect_err(|_| self.declare_broken(at(&definition.prototype.name)))?;
        let id = self.declare_function(&signature, true)?;
        self.make_subroutine(id, &signature)?;
        let named = signature.parameters.iter().all(|parameter| parameter.0.is_some());
        ensure!(
            self,
            named || self.language.at_least(120, 100) || self.language.is_lenient(),
            signature.at,
            "every parameter needs a name"
        );
        self.body =
            Some(Body { function: id, loops: 0, switches: 0, branches: 0, has_returned: false });
        let mut code = Vec::new();
        let failures = self.failures.len();
        let outcome = self.scoped(|this| {
            for (index, (name, _)) in signature.parameters.iter().enumerate() {
                let parameter = Entity::Variable(this.shader[id].parameters[index]);
                name.map_or(Ok(()), |name| this.declare(name, parameter))?;
            }
            // The body shares the parameters' scope, except in ES 1.00.
            let statements = &definition.statement.statement_list;
            match this.language.at_least(110, 300) && !this.language.is_lenient() {
                true => this.statements(statements, &mut code),
                false => this.scoped(|this| this.statements(statements, &mut code)),
            }
            Ok(())
        });
        self.shader[id].body = Some(code);
        let returns = self.body.take().is_some_and(|body| body.has_returned)
            || signature.return_type == Type::Void;
        let excused = self.language.is_lenient() || self.failures.len() > failures;
        outcome?;
        ensure!(
            self,
            returns || excused,
            signature.at,
            "`{}` never returns a value",
            self.name(signature.at)
        );
        Ok(())
    }

    fn signature(&mut self, prototype: &ast::FunctionPrototype) -> Outcome<Signature> {
        let place = at(&prototype.name);
        let mut written = self.qualifiers(&prototype.ty.qualifier)?;
        let layout =
            if written.subroutine_types.is_empty() { Words::empty() } else { Words::LAYOUT };
        let constant = if self.language.is_lenient() { Words::CONST } else { Words::empty() };
        self.allow_only(
            &written,
            Words::PRECISION | Words::PRECISE | Words::SUBROUTINE | layout | constant,
            "a function",
        )?;
        let return_type = self.signature_type(&prototype.ty.ty, &None)?;
        if return_type.is_array()
            || (self.language.is_es() && return_type.contains(&Type::is_array))
        {
            self.require(&GLSL_120, place, "returning an array")?;
        }
        ensure!(
            self,
            !self.holds_opaque(&return_type),
            place,
            "a function cannot return the opaque type `{return_type}`"
        );
        written.precision = self.precision(written.precision, &return_type, place)?;
        let mut parameters = Vec::new();
        for parameter in &prototype.parameters {
            parameters.extend(self.parameter(parameter, prototype.parameters.len() == 1)?);
        }
        if &**self.name(place) == "main" {
            ensure!(
                self,
                parameters.is_empty() && return_type == Type::Void,
                place,
                "`main` must be `void main()`"
            );
        }
        Ok(Signature { at: place, written, return_type, parameters })
    }

    fn signature_type(
        &mut self,
        specifier: &ast::TypeSpecifier,
        sizes: &Option<ast::ArraySpecifier>,
    ) -> Outcome<Type> {
        let place = at(specifier);
        ensure!(
            self,
            !(defines_struct(specifier) && self.language.at_least(0, 300)),
            place,
            "a structure cannot be defined here"
        );
        let ty = self.type_specifier(specifier)?;
        let ty = self.arrayed(ty, sizes)?;
        ensure!(self, !is_unsized(&ty), place, "an array that is passed or returned needs a size");
        ensure!(
            self,
            !matches!(ty.innermost(), Type::Subroutine(_)),
            place,
            "a subroutine cannot be passed or returned"
        );
        self.within_limit(
            place,
            types::Extent::of(&ty).components,
            bounds::VARIABLE_COMPONENTS,
            "components in a variable",
        )?;
        Ok(ty)
    }

    /// `None` for the `void` of an empty list.
    fn parameter(
        &mut self,
        parameter: &ast::FunctionParameterDeclaration,
        alone: bool,
    ) -> Outcome<Option<(Option<At>, Variable)>> {
        let (qualifiers, specifier, name) = match &parameter.content {
            ast::FunctionParameterDeclarationData::Named(qualifiers, named) => {
                (qualifiers, &named.ty, Some(&named.ident))
            }
            ast::FunctionParameterDeclarationData::Unnamed(qualifiers, specifier) => {
                (qualifiers, specifier, None)
            }
        };
        let place = at(specifier);
        let written = self.qualifiers(qualifiers)?;
        let ty = self.signature_type(specifier, name.map_or(&None, |name| &name.array_spec))?;
        if ty == Type::Void {
            ensure!(
                self,
                alone && name.is_none() && qualifiers.is_none(),
                place,
                "`void` can only stand for no parameters"
            );
            return Ok(None);
        }
        self.allow_only(
            &written,
            Words::CONST
                | Words::DIRECTION
                | Words::PRECISION
                | Words::PRECISE
                | Words::MEMORY
                | self.handle_words(&ty),
            "a parameter",
        )?;
        let direction = match written.words & Words::DIRECTION {
            Words::OUT => Direction::Out,
            Words::INOUT => Direction::InOut,
            _ => Direction::In,
        };
        if direction != Direction::In {
            ensure!(
                self,
                !written.has(Words::CONST),
                place,
                "a `const` parameter cannot be written"
            );
            ensure!(
                self,
                !self.holds_opaque(&ty),
                place,
                "the opaque type `{ty}` can only be passed in"
            );
            if ty.is_array() {
                self.require(&Gate::new(120, 100, &[]), place, "an array as an `out` parameter")?;
            }
        }
        let name = name.map(at);
        let mut variable = Variable::new(
            name.map_or_else(|| "".into(), |name| self.name(name).clone()),
            ty,
            Storage::Parameter(direction),
        );
        variable.qualifiers.precision = self.precision(written.precision, &variable.ty, place)?;
        self.qualify_handle(&written, &mut variable, place)?;
        Ok(Some((name, variable)))
    }

    /// Finds the earlier declaration of this function, or adds it.
    fn declare_function(&mut self, signature: &Signature, defines: bool) -> Outcome<FunctionId> {
        let (place, name, symbol) =
            (signature.at, self.name(signature.at), self.symbol(signature.at));
        if self.language.is_es() && !self.language.is_lenient() {
            let mut builtins = functions::overloads(name, &self.language);
            let clashes = match self.language.at_least(0, 300) {
                true => functions::exists(name, &self.language),
                false => builtins.any(|builtin| builtin.parameters.iter().eq(signature.types())),
            };
            ensure!(
                self,
                !clashes,
                place,
                "{} does not let a shader declare the built-in `{name}`",
                self.language.version
            );
        }
        self.declare(place, Entity::Function)?;
        let overloads = self.functions.get(&symbol).map_or(&[][..], Vec::as_slice);
        self.within_limit(
            place,
            overloads.len() as u64,
            bounds::OVERLOADS as u64,
            "overloads of one function",
        )?;
        let parameters_of = |id: FunctionId| {
            self.shader[id].parameters.iter().map(|&parameter| &self.shader[parameter])
        };
        let earlier = overloads
            .iter()
            .copied()
            .find(|&id| parameters_of(id).map(|parameter| &parameter.ty).eq(signature.types()));
        if let Some(id) = earlier {
            let key = |parameter: &Variable| {
                (parameter.storage, parameter.qualifiers.constant, parameter.qualifiers.memory)
            };
            let agrees = parameters_of(id)
                .map(key)
                .eq(signature.parameters.iter().map(|parameter| key(&parameter.1)));
            ensure!(
                self,
                agrees,
                place,
                "the parameters of `{name}` were declared with other qualifiers"
            );
            let Function { return_type, body, .. } = &self.shader[id];
            ensure!(
                self,
                *return_type == signature.return_type,
                place,
                "`{name}` was declared to return `{return_type}`"
            );
            let same_precision = self.return_precisions[&id] == signature.written.precision
                || self.language.is_lenient();
            ensure!(
                self,
                same_precision,
                place,
                "`{name}` was declared to return another precision"
            );
            ensure!(self, !(defines && body.is_some()), place, "`{name}` is already defined");
            if !defines {
                let repeats = body.is_some()
                    || self.language.at_least(110, 300)
                    || self.language.is_lenient();
                ensure!(self, repeats, place, "`{name}` is already declared");
                return Ok(id);
            }
        }
        let parameters = signature
            .parameters
            .iter()
            .map(|parameter| self.shader.add_variable(parameter.1.clone()))
            .collect();
        if let Some(id) = earlier {
            self.shader[id].parameters = parameters;
            return Ok(id);
        }
        let return_type = signature.return_type.clone();
        let function = Function {
            name: name.clone(),
            return_type,
            parameters,
            body: None,
            subroutine_types: Vec::new(),
            subroutine_index: None,
        };
        let id = self.shader.add_function(function);
        self.return_precisions.insert(id, signature.written.precision);
        self.functions.entry(symbol).or_default().push(id);
        Ok(id)
    }

    fn make_subroutine(&mut self, id: FunctionId, signature: &Signature) -> Outcome {
        let (written, place) = (&signature.written, signature.at);
        ensure!(
            self,
            written.has(Words::SUBROUTINE) != written.subroutine_types.is_empty(),
            place,
            "a subroutine type cannot have a body"
        );
        for name in &written.subroutine_types {
            let matches =
                self.shader.subroutine_types.contains(&signature.as_subroutine_type(name));
            ensure!(
                self,
                matches,
                place,
                "`{}` does not match the subroutine type `{name}`",
                self.name(place)
            );
        }
        for item in &written.layout {
            if item.id != Id::Index {
                return Err(self.misplaced(item, "a subroutine"));
            }
            self.require(&UNIFORM_LOCATIONS, item.at, "an index on a subroutine")?;
            self.shader[id].subroutine_index =
                Some(self.below(item, self.options.limits.max_subroutines)?);
        }
        self.shader[id].subroutine_types = written.subroutine_types.clone();
        Ok(())
    }
}
