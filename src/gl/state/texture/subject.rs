//! The ways in which a command names its texture.

use std::sync::Arc;

use super::State;
use super::object::{Texture, check_level};
use super::target::{Part, Target};
use crate::enums;
use crate::gl::{Enum, ExtName, GlError, GlResult, Setup};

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

conversions! {
    Enum => Subject: |Enum(target)| Ok(Self::Bound { target });
    (Enum, Enum) => Subject: |(Enum(unit), Enum(target))| {
        Ok(Self::InUnit { unit: unit.wrapping_sub(enums::TEXTURE0), target })
    };
    u32 => Subject: |name| Ok(Self::Named { name });
    (ExtName, Enum) => Subject: |(ExtName(name), Enum(target))| {
        Ok(Self::NamedWithTarget { name, target })
    };
}

impl Subject {
    pub fn is_named(self) -> bool {
        matches!(self, Self::Named { .. })
    }
}

impl State {
    /// The texture that a command is about, if `accepts` takes its target.
    pub fn select(
        &self,
        subject: Subject,
        accepts: &dyn Fn(Target, Part) -> bool,
        setup: &Setup,
    ) -> GlResult<(Arc<Texture>, Part)> {
        let parse = |value| match Target::parse_with_part(value, &setup.features)? {
            (target, part) if accepts(target, part) => Ok((target, part)),
            _ => Err(GlError::bad_enum(value, "texture target")),
        };
        let (unit, (target, part)) = match subject {
            Subject::Bound { target } => (self.active_unit, parse(target)?),
            Subject::InUnit { unit, target } => (self.checked_unit(unit)?, parse(target)?),
            Subject::Named { name } => {
                let texture = self.existing(name)?;
                let target = texture.target();
                let is_accepted = accepts(target, Part::Whole);
                ensure!(is_accepted, InvalidOperation, "this call takes no {target:?} texture");
                return Ok((texture, Part::Whole));
            }
            Subject::NamedWithTarget { name, target } => {
                let (target, part) = parse(target)?;
                let texture = match (name, part) {
                    (0, Part::Proxy) => self.proxies[target as usize].clone(),
                    (_, Part::Proxy) => bail!(InvalidOperation, "a proxy has no name"),
                    (0, _) => self.defaults[target as usize].clone(),
                    _ => self.for_binding(name, target, setup)?,
                };
                return Ok((texture, part));
            }
        };
        Ok(match part {
            Part::Proxy => (self.proxies[target as usize].clone(), part),
            _ => (self.bound(unit, target).clone(), part),
        })
    }

    /// The same for a command that takes neither a face nor a proxy.
    pub fn select_whole(
        &self,
        subject: Subject,
        accepts: fn(Target) -> bool,
        setup: &Setup,
    ) -> GlResult<Arc<Texture>> {
        Ok(self.select(subject, &|target, part| part == Part::Whole && accepts(target), setup)?.0)
    }

    /// The subject of a command that defines one image.
    pub fn select_new_image(
        &self,
        subject: Subject,
        dimensions: usize,
        level: u32,
        setup: &Setup,
    ) -> GlResult<(Arc<Texture>, Part)> {
        let (texture, part) = self.select(
            subject,
            &|target, part| {
                target.has_pixels()
                    && target.dimensions() == dimensions
                    && (target, part) != (Target::Cube, Part::Whole)
            },
            setup,
        )?;
        check_level(setup, texture.target(), level)?;
        texture.check_no_handles()?;
        Ok((texture, part))
    }

    /// The subject of a command that changes a part of an image. By name, a cube map has six layers.
    #[inline]
    pub fn select_sub_image(
        &self,
        subject: Subject,
        dimensions: usize,
        setup: &Setup,
    ) -> GlResult<(Arc<Texture>, Part)> {
        self.select(
            subject,
            &|target, part| match (target, part) {
                (_, Part::Proxy) => false,
                (Target::Cube, Part::Whole) => subject.is_named() && dimensions == 3,
                _ => target.has_pixels() && target.dimensions() == dimensions,
            },
            setup,
        )
    }
}
