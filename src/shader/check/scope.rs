//! Nested scopes: what each name means, and the default precisions.

use super::*;
use crate::shader::Extension::EXT_demote_to_helper_invocation;
use crate::shader::Stage;
use crate::shader::ir::{Dimension, Expression, Precision, Scalar, TextureType, Type};
use crate::shader::language::PRECISION;

#[derive(Clone)]
pub enum Entity {
    Variable(VariableId),
    Constant(Expression),
    /// A member of a block that has no instance name.
    Member(VariableId, u32),
    Type(Type),
    Function,
    Block,
    /// Its declaration failed, so its uses say nothing more.
    Broken,
}

#[derive(Clone)]
struct Binding {
    depth: usize,
    entity: Entity,
}

pub struct Scopes {
    /// The innermost meaning of each `Symbol`.
    bindings: Vec<Option<Binding>>,
    /// What each declaration hid, to bring back when its scope ends.
    hidden: Vec<(Symbol, Option<Binding>)>,
    precisions: Vec<(Type, Precision)>,
    /// The lengths of `hidden` and `precisions` when each open scope began.
    starts: Vec<(usize, usize)>,
}

impl Scopes {
    pub fn new(symbols: usize) -> Scopes {
        Scopes {
            bindings: vec![None; symbols],
            hidden: Vec::new(),
            precisions: Vec::new(),
            starts: Vec::new(),
        }
    }

    pub fn is_global(&self) -> bool {
        self.starts.is_empty()
    }

    pub fn find(&self, symbol: Symbol) -> Option<&Entity> {
        self.bindings[symbol.0 as usize].as_ref().map(|binding| &binding.entity)
    }

    /// The meaning that the current scope itself gave to a name.
    pub fn find_here(&self, symbol: Symbol) -> Option<&Entity> {
        let binding = self.bindings[symbol.0 as usize].as_ref()?;
        (binding.depth == self.starts.len()).then_some(&binding.entity)
    }

    pub fn bind(&mut self, symbol: Symbol, entity: Entity) {
        let old =
            self.bindings[symbol.0 as usize].replace(Binding { depth: self.starts.len(), entity });
        self.hidden.push((symbol, old));
    }

    fn set_precision(&mut self, ty: Type, precision: Precision) {
        let start = self.starts.last().map_or(0, |start| start.1);
        match self.precisions[start..].iter_mut().find(|entry| entry.0 == ty) {
            Some(entry) => entry.1 = precision,
            None => self.precisions.push((ty, precision)),
        }
    }
}

/// The type whose default precision `ty` takes, if it has a precision at all.
fn precision_class(ty: &Type) -> Option<Type> {
    let ty = ty.innermost();
    match ty.scalar() {
        Some(Scalar::Float) => Some(Type::FLOAT),
        Some(Scalar::Int | Scalar::Uint) => Some(Type::INT),
        _ => ty.is_opaque().then(|| ty.clone()),
    }
}

impl Checker<'_> {
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let start = (self.scopes.hidden.len(), self.scopes.precisions.len());
        self.scopes.starts.push(start);
        let result = work(self);
        let scopes = &mut self.scopes;
        for (symbol, old) in scopes.hidden.drain(start.0..).rev() {
            scopes.bindings[symbol.0 as usize] = old;
        }
        scopes.precisions.truncate(start.1);
        scopes.starts.pop();
        result
    }

    /// Checks that a shader may give the name at `at` to something of its own.
    pub(super) fn check_name(&mut self, at: At) -> Outcome {
        let name = self.name(at);
        let ours = self.options.internal && name.starts_with("gl_Tachylite");
        ensure!(
            self,
            ours || !name.starts_with("gl_"),
            at,
            "`{name}` starts with the reserved prefix `gl_`"
        );
        let keyword = &**name == "demote" && self.language.enables(EXT_demote_to_helper_invocation);
        ensure!(self, !keyword || self.language.is_lenient(), at, "`{name}` is a keyword");
        ensure!(
            self,
            name.len() <= 1024 || !self.language.at_least(0, 300),
            at,
            "a name can have at most 1024 characters"
        );
        if name.contains("__") {
            self.warn(at, format!("names that contain `__`, like `{name}`, are reserved"));
        }
        Ok(())
    }

    /// Gives the name at `at` a meaning in the current scope.
    pub(super) fn declare(&mut self, at: At, entity: Entity) -> Outcome {
        self.check_name(at)?;
        let symbol = self.symbol(at);
        match (self.scopes.find_here(symbol), &entity) {
            (None | Some(Entity::Broken), _) => {}
            (Some(Entity::Function), Entity::Function) | (Some(Entity::Block), Entity::Block) => {
                return Ok(());
            }
            (Some(Entity::Type(old)), Entity::Type(new))
                if old == new && self.language.is_lenient() => {}
            // GLSL 1.10 keeps functions and variables apart.
            (Some(Entity::Function), Entity::Variable(_) | Entity::Constant(_))
                if !self.language.at_least(120, 100) => {}
            (Some(Entity::Variable(_) | Entity::Constant(_)), Entity::Function)
                if !self.language.at_least(120, 100) =>
            {
                return Ok(());
            }
            _ => fail!(self, at, "`{}` is already declared in this scope", self.name(at)),
        }
        self.scopes.bind(symbol, entity);
        Ok(())
    }

    /// Keeps a name whose declaration failed from causing more errors.
    pub(super) fn declare_broken(&mut self, at: At) {
        if self.scopes.find_here(self.symbol(at)).is_none() {
            self.scopes.bind(self.symbol(at), Entity::Broken);
        }
    }

    pub(super) fn declare_default_precisions(&mut self) {
        let fragment = self.language.stage == Stage::Fragment;
        let scopes = &mut self.scopes;
        scopes.set_precision(Type::INT, if fragment { Precision::Medium } else { Precision::High });
        scopes.set_precision(Type::AtomicCounter, Precision::High);
        if !fragment || self.language.is_lenient() {
            scopes.set_precision(Type::FLOAT, Precision::High);
        }
        for dimension in [Dimension::D2, Dimension::Cube, Dimension::External] {
            let sampler = TextureType {
                scalar: Scalar::Float,
                dimension,
                array: false,
                multisample: false,
                shadow: false,
            };
            scopes.set_precision(Type::Sampler(sampler), Precision::Low);
        }
    }

    pub(super) fn precision_statement(
        &mut self,
        precision: &ast::PrecisionQualifier,
        ty: &ast::TypeSpecifier,
    ) -> Outcome {
        let place = at(ty);
        self.require(&PRECISION, place, "a precision statement")?;
        let ty = self.type_specifier(ty)?;
        ensure!(
            self,
            precision_class(&ty).as_ref() == Some(&ty),
            place,
            "`{ty}` cannot have a default precision"
        );
        let precision = qualifiers::precision(precision);
        self.precision(Some(precision), &ty, place)?;
        self.scopes.set_precision(ty, precision);
        Ok(())
    }

    /// The precision of something declared with this type, which only ES keeps.
    pub(super) fn precision(
        &self,
        written: Option<Precision>,
        ty: &Type,
        at: At,
    ) -> Outcome<Option<Precision>> {
        let Some(class) = precision_class(ty) else {
            ensure!(
                self,
                written.is_none() || *ty == Type::Void || self.language.is_lenient(),
                at,
                "`{ty}` cannot have a precision"
            );
            return Ok(None);
        };
        if !self.language.is_es() {
            return Ok(None);
        }
        let default =
            || self.scopes.precisions.iter().rfind(|entry| entry.0 == class).map(|entry| entry.1);
        match written.or_else(default) {
            None if self.language.is_lenient() => Ok(Some(Precision::High)),
            None => {
                fail!(self, at, "`{ty}` needs a precision, since `{class}` has no default one here")
            }
            Some(Precision::Low | Precision::Medium) if class == Type::AtomicCounter => {
                fail!(self, at, "an atomic counter can only be `highp`")
            }
            precision => Ok(precision),
        }
    }
}
