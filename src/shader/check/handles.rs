//! `ARB_bindless_texture`, which makes samplers and images values that can be stored and passed on.

use super::layout::{Id, Item};
use super::qualifiers::{Words, Written};
use super::{At, Checker, Outcome};
use crate::shader::ir::{
    Expression, ExpressionKind, Handles, Qualifiers, Scalar, Storage, Type, Variable,
};
use crate::shader::language::BINDLESS;

impl Checker<'_> {
    /// Whether a type holds something that can only be a uniform, or be passed in.
    pub(super) fn holds_opaque(&self, ty: &Type) -> bool {
        ty.contains(&|part| part.is_opaque() && !self.is_handle(part))
    }

    pub(super) fn is_handle(&self, ty: &Type) -> bool {
        ty.is_texture() && self.has(&BINDLESS)
    }

    /// The qualifiers that an image takes wherever its handle is kept.
    pub(super) fn handle_words(&self, ty: &Type) -> Words {
        match ty.innermost() {
            image @ Type::Image(_) if self.is_handle(image) => Words::MEMORY | Words::LAYOUT,
            _ => Words::empty(),
        }
    }

    /// Applies and checks those qualifiers, for a field or a parameter.
    pub(super) fn qualify_handle(
        &self,
        written: &Written,
        variable: &mut Variable,
        at: At,
    ) -> Outcome {
        written.apply_words(&mut variable.qualifiers);
        for item in &written.layout {
            let Id::Format(format) = item.id else { return Err(self.misplaced(item, "an image")) };
            variable.qualifiers.format = Some(format);
        }
        self.check_image(written, variable, at)
    }

    /// What a uniform holds if it has no layout of its own.
    pub(super) fn default_handles(&self, ty: &Type, storage: Storage) -> Handles {
        let is_bindless = |part: &Type| {
            part.is_texture() && self.defaults.bindless[usize::from(matches!(part, Type::Image(_)))]
        };
        match storage {
            _ if !ty.contains(&|part| self.is_handle(part)) => Handles::Never,
            Storage::Uniform if !ty.contains(&is_bindless) => Handles::Bound,
            _ => Handles::Bindless,
        }
    }

    /// `layout(bindless_sampler)` and its kin, on a uniform.
    pub(super) fn choose_handles(&self, item: &Item, ty: &Type, to: &mut Qualifiers) -> Outcome {
        let suits =
            |part: &Type, images| part.is_texture() && matches!(part, Type::Image(_)) == images;
        to.handles = match item.id {
            Id::Handles { images, bindless } if ty.contains(&|part| suits(part, images)) => {
                if bindless {
                    Handles::Bindless
                } else {
                    Handles::Bound
                }
            }
            _ => return Err(self.misplaced(item, "a uniform of this type")),
        };
        Ok(())
    }

    /// The constructors between a handle and its 64 bits. They are never constant expressions.
    pub(super) fn convert_handle(&self, to: &Type, arguments: &[Expression]) -> Option<Expression> {
        let [from] = arguments else { return None };
        let is_bits = |ty: &Type| *ty == Type::HANDLE || *ty == Type::Scalar(Scalar::Uint64);
        let converts = (self.is_handle(to) && (is_bits(&from.ty) || from.ty == *to))
            || (is_bits(to) && self.is_handle(&from.ty));
        converts.then(|| Expression::new(to.clone(), ExpressionKind::Construct(vec![from.clone()])))
    }
}
