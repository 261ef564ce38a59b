//! Making GLX contexts, and making them current.

use super::ErrorCode::*;
use super::enums::*;
use super::{Display, FbConfig, REGISTRY, Result, device};
use crate::gl::CreationError;
use crate::winsys::{
    Attributes, Binding, Context, ContextError, ContextRequest, Interface, binding,
};
use std::sync::Arc;

/// The attributes of `glXCreateContextAttribsARB`, and the screen if they name one.
fn parse(attributes: &Attributes) -> Result<(ContextRequest, Option<usize>)> {
    const FLAGS: i32 =
        CONTEXT_DEBUG_BIT_ARB | CONTEXT_FORWARD_COMPATIBLE_BIT_ARB | CONTEXT_ROBUST_ACCESS_BIT_ARB;
    let (mut request, mut screen) = (ContextRequest::new(false), None);
    let (mut profile, mut render_type) = (CONTEXT_CORE_PROFILE_BIT_ARB, RGBA_TYPE);
    for &(name, value) in attributes {
        let options = &mut request.options;
        match (name, value) {
            (CONTEXT_MAJOR_VERSION_ARB, _) => request.major = value,
            (CONTEXT_MINOR_VERSION_ARB, _) => request.minor = value,
            (CONTEXT_PROFILE_MASK_ARB, _) => profile = value,
            (CONTEXT_FLAGS_ARB, _) if value & !FLAGS == 0 => {
                options.debug = value & CONTEXT_DEBUG_BIT_ARB != 0;
                options.forward_compatible = value & CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0;
                options.robust_access = value & CONTEXT_ROBUST_ACCESS_BIT_ARB != 0;
            }
            (
                CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB,
                NO_RESET_NOTIFICATION_ARB | LOSE_CONTEXT_ON_RESET_ARB,
            ) => {
                options.lose_on_reset = value == LOSE_CONTEXT_ON_RESET_ARB;
            }
            (CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, _) => {
                return Err(BadMatch.because("there is no such reset strategy"));
            }
            (
                CONTEXT_RELEASE_BEHAVIOR_ARB,
                CONTEXT_RELEASE_BEHAVIOR_NONE_ARB | CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB,
            ) => {
                options.flush_on_release = value == CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB;
            }
            (CONTEXT_OPENGL_NO_ERROR_ARB, _) => options.no_error = value != 0,
            (RENDER_TYPE, RGBA_TYPE | RGBA_FLOAT_TYPE_ARB | COLOR_INDEX_TYPE) => {
                render_type = value
            }
            (SCREEN, _) => screen = Some(value as usize),
            _ => {
                return Err(BadValue
                    .because(format!("a context's attribute {name:#x} cannot be {value:#x}")));
            }
        }
    }
    match profile {
        CONTEXT_CORE_PROFILE_BIT_ARB => {}
        CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB => request.core_profile = false,
        CONTEXT_ES_PROFILE_BIT_EXT => request.es = true,
        _ => {
            return Err(
                GlxBadProfile.because(format!("the mask {profile:#x} does not name one profile"))
            );
        }
    }
    if render_type == COLOR_INDEX_TYPE {
        return Err(BadMatch.because("there are no colour-index configs"));
    }
    Ok((request, screen))
}

impl Display {
    pub fn context(&self, handle: usize) -> Result<Arc<Context>> {
        let registry = REGISTRY.lock();
        let found = registry.contexts.iter().find(|(_, context)| context.handle == handle);
        // A destroyed context lives on while it is current.
        let current = || {
            Some(binding::current(Interface::Glx)?.context)
                .filter(|context| context.handle == handle)
        };
        let context = found.map(|(_, context)| context.clone()).or_else(current);
        context.ok_or_else(|| GlxBadContext.about(handle as u32, "is not a context"))
    }

    pub fn create_context(
        &self,
        config: Option<FbConfig>,
        share: usize,
        attributes: &Attributes,
    ) -> Result<usize> {
        let (request, named_screen) = parse(attributes)?;
        let screen = config.map(|config| config.screen).or(named_screen);
        let screen =
            screen.ok_or_else(|| BadValue.because("a context needs a config or a screen"))?;
        if screen >= self.server().screens.len() {
            return Err(BadValue.about(screen as u32, "is not a screen"));
        }
        let share = (share != 0).then(|| self.context(share)).transpose()?;
        let context = Context::new(
            device()?,
            &request,
            config.map(|config| config.config),
            screen,
            share.as_deref(),
        );
        let context = context.map_err(|error| match error {
            ContextError::UndefinedVersion if request.es => GlxBadProfile.because(error),
            ContextError::UndefinedVersion | ContextError::Mismatch(_) => BadMatch.because(error),
            ContextError::Creation(CreationError::Version(..)) => GlxBadFbConfig.because(error),
            ContextError::Creation(_) => BadAlloc.because(error),
        })?;
        REGISTRY.lock().contexts.push((self.server().clone(), context.clone()));
        Ok(context.handle)
    }

    pub fn destroy_context(&self, handle: usize) -> Result {
        if handle != 0 {
            // Held here, the context is freed after the registry is unlocked.
            let context = self.context(handle)?;
            REGISTRY.lock().contexts.retain(|(_, other)| !Arc::ptr_eq(other, &context));
        }
        Ok(())
    }

    /// Copies the state that `glPushAttrib` would save for `mask`.
    pub fn copy_context(&self, source: usize, destination: usize, mask: u32) -> Result {
        let (source, destination) = (self.context(source)?, self.context(destination)?);
        let copied = source.copy_state_to(&destination, mask);
        copied.map_err(|_| BadAccess.because("a context is in use"))
    }

    /// `None` for an attribute that contexts lack.
    pub fn query_context(&self, handle: usize, name: i32) -> Result<Option<i32>> {
        let context = self.context(handle)?;
        let id = context.config.map_or(0, |config| config.id);
        let config = self.configs(context.screen).iter().find(|config| config.config.id == id);
        Ok(match name {
            FBCONFIG_ID => Some(id),
            VISUAL_ID => Some(config.map_or(0, |config| config.visual.id as i32)),
            RENDER_TYPE if context.config.is_some_and(|config| config.is_float()) => {
                Some(RGBA_FLOAT_TYPE_ARB)
            }
            RENDER_TYPE => Some(RGBA_TYPE),
            SCREEN => Some(context.screen as i32),
            _ => None,
        })
    }

    pub fn make_current(&self, [draw, read]: [u32; 2], handle: usize) -> Result {
        if handle == 0 {
            if (draw, read) != (0, 0) && !crate::config::settings().lenient {
                return Err(BadMatch.because("drawables were given without a context"));
            }
            binding::release(Interface::Glx);
            return Ok(());
        }
        let context = self.context(handle)?;
        let surfaces = match (draw, read) {
            (0, 0) => None,
            (0, _) | (_, 0) => {
                return Err(BadMatch.because("only one of the two drawables was given"));
            }
            _ => Some([
                self.surface_for(draw, context.config)?,
                self.surface_for(read, context.config)?,
            ]),
        };
        if surfaces.iter().flatten().any(|surface| !context.is_on(surface.device)) {
            return Err(BadMatch.because("the context or a drawable is from before a fork"));
        }
        // Every config can encode sRGB. Desktop GL does so only when told to, but ES would always.
        for surface in surfaces.iter().flatten().filter(|_| context.is_es()) {
            surface.reconfigure(|buffers| buffers.srgb = false);
        }
        let (display, surface_handles) = (self.xlib.address(), [draw as usize, read as usize]);
        binding::replace(Some(Binding {
            interface: Interface::Glx,
            display,
            context,
            surfaces,
            surface_handles,
        }))
        .map_err(|_| BadAccess.because("the context is current in another thread"))
    }
}
