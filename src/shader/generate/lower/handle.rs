//! Samplers and images that are reached by their handles.

use super::Lowering;
use super::memory::{Memory, Space};
use super::place::Place;
use super::texture::Declared;
use crate::shader::generate::build::Value;
use crate::shader::generate::finish::{TextureKind, TextureVariable};
use crate::shader::generate::handle::{FORM_BITS, Shelf, form};
use crate::shader::ir::{Expression, ExpressionKind, Qualifiers, TextureType};

/// Where a texture function finds its sampler or image.
pub(super) enum Reached<'a> {
    Bound(Box<Memory<'a>>),
    Handle(Value<'a>),
}

impl<'a> Lowering<'a> {
    pub(super) fn reach(&mut self, texture: &'a Expression) -> Reached<'a> {
        match self.place(texture) {
            Place::Memory(memory) if memory.space == Space::DefaultBlock && !memory.is_bindless => {
                Reached::Bound(memory)
            }
            place => Reached::Handle(self.load(&place)),
        }
    }

    /// Those of the variable or the field that holds an image's handle.
    pub(super) fn qualifiers_of(&self, image: &Expression) -> Qualifiers {
        match &image.kind {
            ExpressionKind::Variable(id) => self.shader[*id].qualifiers,
            ExpressionKind::Field(base, field) => base.ty.fields()[*field as usize].qualifiers,
            _ => image.base().map(|base| self.qualifiers_of(base)).unwrap_or_default(),
        }
    }

    /// The descriptor that a handle names. One of another form, or no handle at all, reads as zeros.
    pub(super) fn take_from_table(
        &mut self,
        handle: Value<'a>,
        ty: TextureType,
        kind: TextureKind,
        written: bool,
    ) -> Declared<'a> {
        let (code, is_image) = (self.code, kind != TextureKind::Sampler);
        let shelf = Shelf::of(ty, is_image);
        let stage = self.runs_as();
        let usage = &mut self.generated.table[shelf as usize];
        usage.visibility |= 1 << stage as u8;
        usage.written |= written;
        let fits = (handle.member(1) & FORM_BITS).equal(form(ty, is_image));
        let place = fits.select(handle.member(0) & (shelf.length() - 1), code.uint(0));
        let variable =
            TextureVariable { binding: shelf as u32, shelf: Some(shelf), ty, kind, atomic: false };
        Declared { number: code.texture(variable), place: Some(place) }
    }
}
