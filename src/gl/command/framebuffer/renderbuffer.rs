//! Renderbuffer objects.

use std::sync::Arc;

use crate::client::{In, Out};
use crate::enums;
use crate::format::{ChannelBits, Dialect, InternalFormat};
use crate::gl::state::framebuffer::{Attachment, Renderbuffer, Storage};
use crate::gl::state::surface::{Surface, round_up_samples, target_storage};
use crate::gl::{Context, Dirty, Enum, ExtName, Feature, GlEnum, GlError};
use crate::gl::{GlResult, ParamsOut, Setup};

gl_enum! {
    pub enum RenderbufferTarget {
        Renderbuffer = RENDERBUFFER,
    }
}

/// How a command names the renderbuffer that it acts on.
#[derive(Clone, Copy, Debug)]
pub enum RenderbufferRef {
    Bound,
    Named(u32),
    /// By `EXT_direct_state_access`, which makes the object if need be.
    NamedOrNew(u32),
}

conversions! {
    Enum => RenderbufferRef: |target, features| {
        RenderbufferTarget::parse(target.0, features).map(|_| Self::Bound)
    };
    u32 => RenderbufferRef: |name| Ok(Self::Named(name));
    ExtName => RenderbufferRef: |name| Ok(Self::NamedOrNew(name.0));
}

impl Context {
    pub fn renderbuffer(&self, name: u32) -> Option<Arc<Renderbuffer>> {
        self.shared.framebuffers.renderbuffers.lock().get(name).cloned()
    }

    pub(super) fn find_renderbuffer(
        &self,
        renderbuffer: RenderbufferRef,
    ) -> GlResult<Arc<Renderbuffer>> {
        match renderbuffer {
            RenderbufferRef::Bound => self
                .framebuffers
                .renderbuffer
                .clone()
                .ok_or_else(|| error!(InvalidOperation, "no renderbuffer is bound")),
            RenderbufferRef::Named(name) | RenderbufferRef::NamedOrNew(name @ 0) => self
                .renderbuffer(name)
                .ok_or_else(|| error!(InvalidOperation, "{name} names no renderbuffer")),
            RenderbufferRef::NamedOrNew(name) => {
                self.shared.framebuffers.renderbuffer_or_new(name, false)
            }
        }
    }

    #[doc(alias = "glGenRenderbuffers{,OES}")]
    pub fn gen_renderbuffers(&mut self, count: usize, names: Out<u32>) {
        self.shared.framebuffers.renderbuffers.lock().generate(count, names);
    }

    #[doc(alias = "glCreateRenderbuffers")]
    pub fn create_renderbuffers(&mut self, count: usize, names: Out<u32>) {
        self.shared.framebuffers.renderbuffers.lock().create(count, names, Renderbuffer::new);
    }

    #[doc(alias = "glDeleteRenderbuffers{,OES}")]
    pub fn delete_renderbuffers(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter() {
            let Some(deleted) = self.shared.framebuffers.renderbuffers.lock().remove(name) else {
                continue;
            };
            self.framebuffers.renderbuffer.take_if(|bound| Arc::ptr_eq(bound, &deleted));
            self.framebuffers.detach(&Attachment::Renderbuffer(deleted), &mut self.dirty);
        }
        Ok(())
    }

    #[doc(alias = "glIsRenderbuffer{,OES}")]
    pub fn is_renderbuffer(&self, name: u32) -> bool {
        self.renderbuffer(name).is_some()
    }

    #[doc(alias = "glBindRenderbuffer{,EXT,OES}")]
    pub fn bind_renderbuffer(&mut self, _target: RenderbufferTarget, name: u32) -> GlResult {
        let generated_only = self.has(Feature::Core);
        let renderbuffer =
            (name != 0).then(|| self.shared.framebuffers.renderbuffer_or_new(name, generated_only));
        self.framebuffers.renderbuffer = renderbuffer.transpose()?;
        Ok(())
    }

    #[doc(alias = "gl{,Named}RenderbufferStorage{,EXT,OES,Multisample}")]
    #[doc(alias = "glNamedRenderbufferStorageMultisampleEXT")]
    pub fn renderbuffer_storage(
        &mut self,
        renderbuffer: RenderbufferRef,
        samples: Option<i32>,
        format: u32,
        size: [i32; 2],
    ) -> GlResult {
        self.give_storage(renderbuffer, samples.unwrap_or(0), false, format, size)
    }

    /// ES has this name from `EXT_multisampled_render_to_texture`, where it means more.
    #[doc(alias = "glRenderbufferStorageMultisampleEXT")]
    pub fn renderbuffer_storage_multisample_ext(
        &mut self,
        renderbuffer: RenderbufferRef,
        samples: i32,
        format: u32,
        size: [i32; 2],
    ) -> GlResult {
        let (is_implicit, most) = (self.setup.features.is_es(), self.setup.limits.max_samples);
        let is_supported = !is_implicit || samples <= most as i32;
        ensure!(is_supported, InvalidValue, "{samples} samples are more than {most}");
        self.give_storage(renderbuffer, samples, is_implicit, format, size)
    }

    fn give_storage(
        &mut self,
        renderbuffer: RenderbufferRef,
        samples: i32,
        is_implicit: bool,
        format: u32,
        [width, height]: [i32; 2],
    ) -> GlResult {
        let renderbuffer = self.find_renderbuffer(renderbuffer)?;
        let dialect = self.setup.dialect();
        let takes_unsized = if dialect == Dialect::Es { format == enums::BGRA } else { format > 4 };
        // `EXT_texture_shared_exponent` allows a renderbuffer of its format, which few devices can draw to.
        let is_shared_exponent = format == enums::RGB9_E5 && dialect != Dialect::Es;
        let internal =
            InternalFormat::find(if is_shared_exponent { enums::RGB16F } else { format }, dialect)
                .filter(|internal| self.setup.is_renderable(internal))
                .filter(|internal| internal.is_sized() || takes_unsized)
                .ok_or_else(|| GlError::bad_enum(format, "renderable format"))?;
        let largest = max_renderbuffer_size(&self.setup);
        let size = [width as u32, height as u32];
        let fits = size.iter().all(|&side| side <= largest);
        ensure!(fits, InvalidValue, "{width}x{height} is not within {largest}x{largest}");
        ensure!(samples >= 0, InvalidValue, "the number of samples is negative");

        let storage = target_storage(self.setup.device, internal);
        let es30_integer =
            internal.is_integer() && self.setup.features.is_es() && !self.has(Feature::Es31);
        let supported =
            if es30_integer { 1 } else { self.setup.device.format_support(storage).sample_counts };
        let Some(count) = round_up_samples(samples as u32, supported)
            .filter(|&count| count <= self.setup.limits.max_samples)
        else {
            bail!(InvalidOperation, "{} cannot have {samples} samples", enums::name(format));
        };
        let implicit_samples = if is_implicit && count > 1 { count } else { 0 };
        let count = if is_implicit && internal.base.is_color() { 1 } else { count };
        let surface = (!size.contains(&0))
            .then(|| Surface::new(self.setup.device, internal, storage, size, count));
        *renderbuffer.storage.lock() = Storage {
            internal: InternalFormat::get(format),
            size,
            surface: surface.transpose()?,
            implicit_samples,
        };
        self.dirty |= Dirty::FRAMEBUFFER;
        Ok(())
    }

    /// Makes the bound renderbuffer share an image that exists already, as for an `EGLImage`.
    pub fn set_renderbuffer_surface(&mut self, surface: Surface) -> GlResult {
        let renderbuffer = self.find_renderbuffer(RenderbufferRef::Bound)?;
        *renderbuffer.storage.lock() = Storage {
            internal: Some(surface.internal),
            size: surface.size(),
            surface: Some(surface),
            implicit_samples: 0,
        };
        self.dirty |= Dirty::FRAMEBUFFER;
        Ok(())
    }

    #[doc(alias = "glGet{,Named}RenderbufferParameteriv{,EXT,OES}")]
    pub fn get_renderbuffer_parameter(
        &mut self,
        renderbuffer: RenderbufferRef,
        parameter: u32,
        out: ParamsOut,
    ) -> GlResult {
        let Storage { internal, size, surface, implicit_samples } =
            self.find_renderbuffer(renderbuffer)?.storage.lock().clone();
        let bits = surface
            .as_ref()
            .map_or(ChannelBits::default(), |surface| surface.internal.bits(surface.format));
        let initial_format = if self.setup.features.is_es() { enums::RGBA4 } else { enums::RGBA };
        out.write(match parameter {
            enums::RENDERBUFFER_WIDTH => size[0],
            enums::RENDERBUFFER_HEIGHT => size[1],
            enums::RENDERBUFFER_INTERNAL_FORMAT => {
                internal.map_or(initial_format, |internal| internal.token)
            }
            enums::RENDERBUFFER_SAMPLES => {
                surface.as_ref().map_or(0, Surface::samples).max(implicit_samples)
            }
            enums::RENDERBUFFER_RED_SIZE => bits.red.into(),
            enums::RENDERBUFFER_GREEN_SIZE => bits.green.into(),
            enums::RENDERBUFFER_BLUE_SIZE => bits.blue.into(),
            enums::RENDERBUFFER_ALPHA_SIZE => bits.alpha.into(),
            enums::RENDERBUFFER_DEPTH_SIZE => bits.depth.into(),
            enums::RENDERBUFFER_STENCIL_SIZE => bits.stencil.into(),
            _ => return Err(GlError::bad_enum(parameter, "renderbuffer parameter")),
        })
    }
}

pub(super) fn max_renderbuffer_size(setup: &Setup) -> u32 {
    let limits = &setup.capabilities().limits;
    limits.framebuffer_size.into_iter().fold(limits.image_size_2d, u32::min)
}
