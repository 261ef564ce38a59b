//! The ways in which a command names its texture.

use std::sync::Arc;

use super::target::Part;
use super::{Target, Texture};
use crate::enums;
use crate::gl::{Argument, Context, Enum, ExtName, Features, GlError, GlResult};

#[derive(Clone, Copy, Debug)]
pub enum Subject {
    /// `glTex…`: a target of the active unit.
    Bound { target: u32 },
    /// `glMultiTex…EXT`.
    InUnit { unit: u32, target: u32 },
    /// `glTexture…`.
    Named { name: u32 },
    /// `glTexture…EXT`, which makes the texture if the name is new.
    NamedWithTarget { name: u32, target: u32 },
}

impl Argument<Enum> for Subject {
    #[inline]
    fn decode(Enum(target): Enum, _: &Features) -> GlResult<Self> {
        Ok(Self::Bound { target })
    }
}

impl Argument<(Enum, Enum)> for Subject {
    fn decode((Enum(unit), Enum(target)): (Enum, Enum), _: &Features) -> GlResult<Self> {
        Ok(Self::InUnit { unit: unit.wrapping_sub(enums::TEXTURE0), target })
    }
}

impl Argument<u32> for Subject {
    fn decode(name: u32, _: &Features) -> GlResult<Self> {
        Ok(Self::Named { name })
    }
}

impl Argument<(ExtName, Enum)> for Subject {
    fn decode((ExtName(name), Enum(target)): (ExtName, Enum), _: &Features) -> GlResult<Self> {
        Ok(Self::NamedWithTarget { name, target })
    }
}

impl Subject {
    pub fn is_named(self) -> bool {
        matches!(self, Self::Named { .. })
    }
}

impl Context {
    /// The texture that a command is about, if `accepts` takes its target.
    pub(super) fn select_texture(
        &mut self,
        subject: Subject,
        accepts: &dyn Fn(Target, Part) -> bool,
    ) -> GlResult<(Arc<Texture>, Part)> {
        let parse = |value| match Target::parse_with_part(value, &self.features)? {
            (target, part) if accepts(target, part) => Ok((target, part)),
            _ => Err(GlError::bad_enum(value, "texture target")),
        };
        let (unit, (target, part)) = match subject {
            Subject::Bound { target } => (self.textures.active_unit, parse(target)?),
            Subject::InUnit { unit, target } => (self.checked_texture_unit(unit)?, parse(target)?),
            Subject::Named { name } => {
                let texture = self.existing_texture(name)?;
                let target = texture.target();
                let is_accepted = accepts(target, Part::Whole);
                ensure!(is_accepted, InvalidOperation, "this call takes no {target:?} texture");
                return Ok((texture, Part::Whole));
            }
            Subject::NamedWithTarget { name, target } => {
                let (target, part) = parse(target)?;
                let texture = match (name, part) {
                    (0, Part::Proxy) => self.textures.proxies[target as usize].clone(),
                    (_, Part::Proxy) => bail!(InvalidOperation, "a proxy has no name"),
                    (0, _) => self.textures.defaults[target as usize].clone(),
                    _ => self.texture_for_binding(name, target)?,
                };
                return Ok((texture, part));
            }
        };
        Ok(match part {
            Part::Proxy => (self.textures.proxies[target as usize].clone(), part),
            _ => (self.textures.bound(unit, target).clone(), part),
        })
    }

    /// The same for a command that takes neither a face nor a proxy.
    pub(super) fn select_whole_texture(
        &mut self,
        subject: Subject,
        accepts: fn(Target) -> bool,
    ) -> GlResult<Arc<Texture>> {
        Ok(self.select_texture(subject, &|target, part| part == Part::Whole && accepts(target))?.0)
    }
}
