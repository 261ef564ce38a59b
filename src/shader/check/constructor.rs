//! Constructors.

use arrayvec::ArrayVec;

use super::access::swizzled;
use super::convert::{converted, folded, unassignable};
use super::declaration::sized_like;
use super::types::Extent;
use super::*;
use crate::shader::ir::{Expression, ExpressionKind, Scalar, Type};
use crate::shader::language::GLSL_120;

/// An argument with the component type of the value that it helps to make.
fn as_components(argument: Expression, scalar: Scalar) -> Expression {
    match argument.ty {
        // There are no integer matrices to convert to, and no vector takes more than four components.
        Type::Matrix { scalar: from, .. } if !scalar.is_float() => converted(
            folded(Type::Vector(from, 4), ExpressionKind::Construct(vec![argument])),
            scalar,
        ),
        _ => converted(argument, scalar),
    }
}

impl Checker<'_> {
    pub(super) fn construct(
        &mut self,
        ty: Type,
        nodes: &[ast::Expr],
        place: At,
    ) -> Outcome<Expression> {
        let arguments = nodes.iter().map(|node| self.value(node)).collect::<Outcome<Vec<_>>>()?;
        ensure!(self, !arguments.is_empty(), place, "a constructor needs arguments");
        if let Some(converted) = self.convert_handle(&ty, &arguments) {
            return Ok(converted);
        }
        ensure!(
            self,
            !self.holds_opaque(&ty),
            place,
            "the opaque type `{ty}` cannot be constructed"
        );
        match (ty.scalar(), &ty) {
            (Some(scalar), _) => self.construct_components(ty, scalar, arguments, place),
            (None, Type::Array(..) | Type::Struct(_)) => {
                self.construct_aggregate(ty, arguments, place)
            }
            _ => fail!(self, place, "`{ty}` cannot be constructed"),
        }
    }

    fn construct_aggregate(
        &self,
        ty: Type,
        arguments: Vec<Expression>,
        at: At,
    ) -> Outcome<Expression> {
        let given = arguments.len();
        let ty =
            self.bounded(sized_like(&ty, &arguments[0].ty.clone().array(Some(given as u32))), at)?;
        self.within_limit(
            at,
            Extent::of(&ty).components,
            bounds::VARIABLE_COMPONENTS,
            "components in a value",
        )?;
        let wanted = match ty {
            Type::Array(_, length) => self
                .require(&GLSL_120, at, "an array constructor")
                .map(|()| length.unwrap_or(0) as usize)?,
            _ => ty.fields().len(),
        };
        ensure!(self, given == wanted, at, "`{ty}` is made from {wanted} values, not {given}");
        let member = |index: usize| ty.element().unwrap_or_else(|| ty.fields()[index].ty.clone());
        let members = arguments
            .into_iter()
            .enumerate()
            .map(|(index, argument)| self.coerce(argument, &member(index), at));
        let members = members.collect::<Outcome<_>>()?;
        Ok(folded(ty, ExpressionKind::Construct(members)))
    }

    fn construct_components(
        &self,
        ty: Type,
        scalar: Scalar,
        mut arguments: Vec<Expression>,
        at: At,
    ) -> Outcome<Expression> {
        let (wanted, mut given) = (usize::from(ty.components()), 0);
        for argument in &arguments {
            ensure!(
                self,
                argument.ty.scalar().is_some(),
                at,
                "`{ty}` cannot be made from `{}`",
                argument.ty
            );
            ensure!(self, given < wanted, at, "too many arguments for `{ty}`");
            given += usize::from(argument.ty.components());
        }
        if ty.is_matrix() && arguments.iter().any(|argument| argument.ty.is_matrix()) {
            self.require(&Gate::new(120, 100, &[]), at, "making a matrix from a matrix")?;
            ensure!(
                self,
                arguments.len() == 1,
                at,
                "a matrix made from a matrix takes no other arguments"
            );
        } else {
            ensure!(
                self,
                given >= wanted || given == 1,
                at,
                "`{ty}` needs {wanted} components, and has {given}"
            );
        }
        if let [only] = &arguments[..] {
            let cuts = matches!(only.ty, Type::Vector(..)) && !ty.is_matrix() && given > wanted;
            if cuts || only.ty.with_scalar(scalar) == ty {
                let only = arguments.remove(0);
                let kept =
                    if cuts { swizzled(only, ArrayVec::from_iter(0..wanted as u8)) } else { only };
                return Ok(unassignable(converted(kept, scalar)));
            }
        }
        Ok(folded(
            ty,
            ExpressionKind::Construct(
                arguments.into_iter().map(|argument| as_components(argument, scalar)).collect(),
            ),
        ))
    }
}
