//! Which types and qualifiers the inputs and outputs of each stage may have.

use super::qualifiers::{Words, Written};
use super::*;
use crate::shader::Extension::*;
use crate::shader::Stage;
use crate::shader::ir::{Interpolation, Qualifiers, Scalar, Type, Variable};
use crate::shader::language::INTEGERS;

fn holds(ty: &Type, test: fn(Scalar) -> bool) -> bool {
    ty.contains(&|ty| ty.scalar().is_some_and(test))
}

fn is_struct(ty: &Type) -> bool {
    matches!(ty, Type::Struct(_))
}

impl Checker<'_> {
    /// The keywords, beyond storage, precision and layout, that an input or output of this stage may have.
    pub(super) fn interface_words(&self, storage: Storage) -> Words {
        let varying = Words::INTERPOLATION | Words::SAMPLING;
        let invariant_inputs = !self.language.at_least(0, 300) || self.language.is_lenient();
        let invariant = if storage == Storage::Output || invariant_inputs {
            Words::INVARIANT
        } else {
            Words::empty()
        };
        match (self.language.stage, storage) {
            (Stage::Vertex, Storage::Input) => Words::empty(),
            (Stage::Fragment, Storage::Output) if self.language.at_least(130, 100) => {
                Words::INVARIANT
            }
            (Stage::Fragment, Storage::Output) => Words::empty(),
            (Stage::TessControl, Storage::Output) | (Stage::TessEvaluation, Storage::Input) => {
                varying | invariant | Words::PATCH
            }
            _ => varying | invariant,
        }
    }

    /// Checks an input or output that is not a block.
    pub(super) fn check_interface_variable(
        &mut self,
        written: &Written,
        variable: &mut Variable,
        at: At,
    ) -> Outcome {
        let stage = self.language.stage;
        ensure!(
            self,
            stage != Stage::Compute,
            at,
            "a compute shader has no inputs or outputs of its own"
        );
        if self.language.at_least(130, 0)
            && !self.language.enables(EXT_gpu_shader4)
            && !self.language.is_lenient()
        {
            let mixed = written.has(Words::VARYING) && written.has(Words::INTERPOLATION);
            ensure!(
                self,
                !mixed,
                at,
                "interpolation qualifiers go with `in` and `out`, not `varying`"
            );
        }
        if written.has(Words::ATTRIBUTE | Words::VARYING)
            && written.has(Words::LAYOUT)
            && !self.language.is_lenient()
        {
            let relaxed = self.language.enables(ARB_fragment_coord_conventions);
            ensure!(
                self,
                relaxed,
                at,
                "layout qualifiers go with `in` and `out`, not `attribute` or `varying`"
            );
        }
        self.make_per_vertex(variable, at)?;
        let ty = match (&variable.ty, variable.qualifiers.per_vertex) {
            (Type::Array(element, _), true) => element,
            (ty, _) => ty,
        };
        match (stage, variable.storage) {
            (Stage::Vertex, Storage::Input) => self.check_attribute(ty, at),
            (Stage::Fragment, Storage::Output) => {
                let plain = matches!(
                    ty.innermost().shape(),
                    Some((Scalar::Float | Scalar::Int | Scalar::Uint, 1, _))
                );
                let nested =
                    ty.element().is_some_and(|element| element.is_array()) && self.language.is_es();
                ensure!(self, plain && !nested, at, "a fragment output cannot be of type `{ty}`");
                Ok(())
            }
            (_, storage) => {
                let inner =
                    |test: &dyn Fn(&Type) -> bool| ty.fields().iter().any(|field| test(&field.ty));
                let nested = matches!(ty, Type::Array(element, _) if element.is_array() || is_struct(element))
                    || inner(&Type::is_array)
                    || inner(&is_struct);
                ensure!(
                    self,
                    !nested || !self.language.is_es(),
                    at,
                    "an input or output cannot be of the nested type `{ty}`"
                );
                self.check_varying(ty, storage, &variable.qualifiers, at)
            }
        }
    }

    /// Marks and sizes a variable or a block that must have one element for each vertex.
    pub(super) fn make_per_vertex(&mut self, variable: &mut Variable, at: At) -> Outcome {
        if !self.is_per_vertex(variable.storage) || variable.qualifiers.patch {
            return Ok(());
        }
        let Type::Array(_, length) = &mut variable.ty else {
            fail!(self, at, "`{}` must be an array, with an element for each vertex", self.name(at))
        };
        *length = self.per_vertex_length(variable.storage, *length, at)?;
        variable.qualifiers.per_vertex = true;
        Ok(())
    }

    fn check_attribute(&self, ty: &Type, at: At) -> Outcome {
        if ty.is_array() {
            self.require(&Gate::new(150, 0, &[]), at, "an array as a vertex input")?;
        }
        match ty.innermost().with_handles().scalar() {
            None | Some(Scalar::Bool) => fail!(self, at, "a vertex input cannot be of type `{ty}`"),
            Some(Scalar::Double) => self.require(
                &Gate::new(410, 0, &[ARB_vertex_attrib_64bit]),
                at,
                "a double as a vertex input",
            ),
            Some(Scalar::Float) => Ok(()),
            Some(_) => self.require(&INTEGERS, at, "an integer as a vertex input"),
        }
    }

    /// Checks a variable or a block's member that passes between two stages.
    pub(super) fn check_varying(
        &self,
        ty: &Type,
        storage: Storage,
        qualifiers: &Qualifiers,
        at: At,
    ) -> Outcome {
        ensure!(
            self,
            !holds(ty, |scalar| scalar == Scalar::Bool),
            at,
            "an input or output cannot be or hold a boolean"
        );
        if is_struct(ty.innermost()) {
            self.require(&Gate::new(150, 300, &[]), at, "a structure as an input or output")?;
        }
        if holds(&ty.with_handles(), |scalar| scalar != Scalar::Float) {
            self.require(&INTEGERS, at, "an integer as an input or output")?;
            let interpolated = match storage {
                Storage::Input => self.language.stage == Stage::Fragment,
                _ => self.language.is_es() && self.language.version.number == 300,
            };
            let flat = qualifiers.interpolation == Some(Interpolation::Flat);
            ensure!(
                self,
                flat || !interpolated,
                at,
                "`{}` must be `flat`, since integers and doubles are not interpolated",
                self.name(at)
            );
        }
        Ok(())
    }

    /// A fragment shader writes its colours in one way only.
    pub(super) fn check_fragment_outputs(&self, at: At) -> Outcome {
        if self.language.stage != Stage::Fragment {
            return Ok(());
        }
        let outputs =
            || self.shader.variables.iter().filter(|variable| variable.storage == Storage::Output);
        let way = |variable: &Variable| match variable.builtin {
            Some(BuiltinVariable::FragColor | BuiltinVariable::SecondaryFragColor) => Some(0),
            Some(BuiltinVariable::FragData | BuiltinVariable::SecondaryFragData) => Some(1),
            Some(_) => None,
            None => Some(2),
        };
        let mut written =
            outputs().filter(|variable| variable.usage.written && way(variable).is_some());
        if let Some(first) = written.next()
            && let Some(other) = written.find(|other| way(other) != way(first))
        {
            fail!(
                self,
                at,
                "a fragment shader cannot write both `{}` and `{}`",
                first.name,
                other.name
            );
        }
        Ok(())
    }
}
