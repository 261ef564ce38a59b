//! Type specifiers: names, array sizes and structure definitions.

use std::sync::Arc;

use super::qualifiers::Words;
use super::scope::Entity;
use super::*;
use crate::shader::builtins::state;
use crate::shader::ir::{Field, Qualifiers, Struct, Type};
use crate::shader::ir::{Storage, Variable};
use crate::shader::language::{ARRAYS_OF_ARRAYS, GLSL_120};

/// How large a type is, in the terms of the compiler's limits.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub components: u64,
    fields: u64,
    depth: u32,
}

impl Extent {
    pub fn of(ty: &Type) -> Extent {
        match ty {
            Type::Array(element, length) => {
                let inner = Extent::of(element);
                let components = inner.components.saturating_mul(length.unwrap_or(1).into());
                Extent { components, depth: inner.depth + 1, ..inner }
            }
            Type::Struct(structure) => {
                structure.fields.iter().fold(Extent::default(), |sum, field| {
                    // Stopping early keeps a structure of many large structures cheap to refuse.
                    let inner = if sum.fields > bounds::TYPE_FIELDS {
                        Extent::default()
                    } else {
                        Extent::of(&field.ty)
                    };
                    let components = sum.components.saturating_add(inner.components);
                    Extent {
                        components,
                        fields: sum.fields + inner.fields + 1,
                        depth: sum.depth.max(inner.depth + 1),
                    }
                })
            }
            _ => Extent { components: ty.components().max(1).into(), fields: 0, depth: 0 },
        }
    }
}

/// Whether any array dimension of `ty` itself lacks a size.
pub fn is_unsized(ty: &Type) -> bool {
    matches!(ty, Type::Array(element, length) if length.is_none() || is_unsized(element))
}

pub fn defines_struct(specifier: &ast::TypeSpecifier) -> bool {
    matches!(specifier.ty.content, ast::TypeSpecifierNonArrayData::Struct(_))
}

impl Checker<'_> {
    pub(super) fn type_specifier(&mut self, specifier: &ast::TypeSpecifier) -> Outcome<Type> {
        let ty = match &specifier.ty.content {
            ast::TypeSpecifierNonArrayData::Struct(structure) => self.structure(structure)?,
            ast::TypeSpecifierNonArrayData::TypeName(name) => match self.named_type(at(name))? {
                Some(ty) => ty,
                None => fail!(self, at(name), "{}", self.explain_unknown_type(at(name))),
            },
            // The lexer passes every other type as a name.
            _ => Type::Void,
        };
        if let Some(sizes) = &specifier.array_specifier {
            // ES 1.00's grammar has this form too, for declarations.
            self.require(&Gate::new(120, 100, &[]), at(sizes), "an array size after a type")?;
        }
        self.arrayed(ty, &specifier.array_specifier)
    }

    fn explain_unknown_type(&self, at: At) -> String {
        let name = self.name(at);
        match builtins::types::named(name) {
            Some(ty) => self
                .language
                .explain(&format!("the type `{name}`"), &builtins::types::gates(&ty, name).0),
            None => format!("`{name}` is not a type"),
        }
    }

    /// The type that the word at `at` names, if it names one.
    pub(super) fn named_type(&self, at: At) -> Outcome<Option<Type>> {
        let symbol = self.symbol(at);
        Ok(match self.scopes.find(symbol) {
            Some(Entity::Type(ty)) => Some(ty.clone()),
            Some(Entity::Broken) => return Err(Error(None)),
            Some(_) => None,
            None => self
                .syntax
                .builtin_type(symbol, &self.language)
                .or_else(|| state::structure(self.name(at), &self.language)),
        })
    }

    /// `ty` within the dimensions that follow a type or a name.
    pub(super) fn arrayed(
        &mut self,
        mut ty: Type,
        sizes: &Option<ast::ArraySpecifier>,
    ) -> Outcome<Type> {
        for dimension in sizes.iter().flat_map(|sizes| sizes.dimensions.iter().rev()) {
            let length = match &dimension.content {
                ast::ArraySpecifierDimensionData::Unsized => None,
                ast::ArraySpecifierDimensionData::ExplicitlySized(size) => {
                    Some(self.array_length(size)?)
                }
            };
            ty = self.array_of(ty, length, at(dimension))?;
        }
        Ok(ty)
    }

    pub(super) fn array_of(&self, element: Type, length: Option<u32>, at: At) -> Outcome<Type> {
        ensure!(self, element != Type::Void, at, "there are no arrays of `void`");
        if element.is_array() {
            self.require(&ARRAYS_OF_ARRAYS, at, "an array of arrays")?;
        }
        self.bounded(element.array(length), at)
    }

    pub(super) fn array_length(&mut self, size: &ast::Expr) -> Outcome<u32> {
        let value = self.value(size)?;
        let has_sequence = self.last_sequence >= Some(at(size)) && !self.language.is_es();
        let Some(length) = value.as_integer().filter(|_| !has_sequence) else {
            fail!(self, at(size), "an array's size must be a constant integer")
        };
        ensure!(self, length > 0, at(size), "an array's size must be greater than zero");
        Ok(length.try_into().unwrap_or(u32::MAX))
    }

    pub(super) fn bounded(&self, ty: Type, at: At) -> Outcome<Type> {
        let extent = Extent::of(&ty);
        self.within_limit(
            at,
            extent.depth.into(),
            bounds::TYPE_DEPTH.into(),
            "levels of nesting in a type",
        )?;
        self.within_limit(at, extent.fields, bounds::TYPE_FIELDS, "fields in a type")?;
        self.within_limit(at, extent.components, bounds::TYPE_COMPONENTS, "components in a type")?;
        Ok(ty)
    }

    fn structure(&mut self, structure: &ast::StructSpecifier) -> Outcome<Type> {
        let name = structure.name.as_ref().map(at);
        let outcome = self.structure_fields(structure).and_then(|fields| {
            let name = name.map_or_else(|| "".into(), |name| self.name(name).clone());
            self.bounded(Type::Struct(Arc::new(Struct { name, fields })), at(structure))
        });
        match (name, &outcome) {
            (Some(name), Ok(ty)) => self.declare(name, Entity::Type(ty.clone()))?,
            (Some(name), Err(_)) => self.declare_broken(name),
            (None, _) => {}
        }
        outcome
    }

    /// Only GLSL 1.10 lets a field's type be defined in place.
    pub(super) fn nests_definitions(&self) -> bool {
        !self.language.at_least(120, 100) || self.language.is_lenient()
    }

    fn structure_fields(&mut self, structure: &ast::StructSpecifier) -> Outcome<Vec<Field>> {
        let mut fields = Vec::new();
        for member in &structure.fields {
            let written = self.qualifiers(&member.qualifier)?;

            ensure!(
                self,
                self.nests_definitions() || !defines_struct(&member.ty),
                at(&member.ty),
                "structure definitions cannot be nested"
            );
            for (place, ty) in self.member_types(member)? {
                ensure!(self, !is_unsized(&ty), place, "an array in a structure needs a size");
                ensure!(
                    self,
                    *ty.innermost() != Type::AtomicCounter,
                    place,
                    "a structure cannot hold an atomic counter"
                );
                let allowed = Words::PRECISION | self.handle_words(&ty);
                self.allow_only(&written, allowed, "a structure's field")?;
                // The structure may become a uniform, so its images keep the rules of one.
                let mut field = Variable::new("", ty, Storage::Uniform);
                field.qualifiers.precision = self.precision(written.precision, &field.ty, place)?;
                if self.is_handle(field.ty.innermost()) {
                    self.qualify_handle(&written, &mut field, place)?;
                }
                self.add_field(&mut fields, place, field.ty, field.qualifiers)?;
            }
        }
        ensure!(self, !fields.is_empty(), at(structure), "a structure needs at least one field");
        Ok(fields)
    }

    /// The place and type of each name in one line of a structure or a block.
    pub(super) fn member_types(
        &mut self,
        member: &ast::StructFieldSpecifier,
    ) -> Outcome<Vec<(At, Type)>> {
        let base = self.type_specifier(&member.ty)?;
        let named =
            member.identifiers.first().is_some_and(|first| !self.text.kind(at(first) - 1).is(b','));
        ensure!(self, named, at(&member.ty), "a field needs a name");
        ensure!(
            self,
            !matches!(base, Type::Void | Type::Subroutine(_)),
            at(&member.ty),
            "a field cannot be of type `{base}`"
        );
        member
            .identifiers
            .iter()
            .map(|name| Ok((at(name), self.arrayed(base.clone(), &name.array_spec)?)))
            .collect()
    }

    pub(super) fn add_field(
        &mut self,
        fields: &mut Vec<Field>,
        at: At,
        ty: Type,
        qualifiers: Qualifiers,
    ) -> Outcome {
        self.check_name(at)?;
        self.within_limit(at, fields.len() as u64 + 1, bounds::TYPE_FIELDS, "fields in a type")?;
        // Names are interned, so equal ones are the same allocation.
        let name = self.name(at).clone();
        ensure!(
            self,
            !fields.iter().any(|field| Arc::ptr_eq(&field.name, &name)),
            at,
            "there is already a field `{name}`"
        );
        fields.push(Field { name, ty, qualifiers });
        Ok(())
    }

    /// Arrays are values, which can be copied, compared and returned, only from GLSL 1.20 and ES 3.00 on.
    pub(super) fn require_array_values(&self, ty: &Type, at: At) -> Outcome {
        if ty.is_array() { self.require(&GLSL_120, at, "using a whole array") } else { Ok(()) }
    }
}
