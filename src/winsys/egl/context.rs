//! Making EGL contexts, and making them current.

use super::enums::*;
use super::{Display, Error, Result, require};
use crate::gl::CreationError;
use crate::winsys::{
    Attributes, Binding, Context, ContextError, ContextRequest, Interface, SurfaceKind, binding,
};
use std::cell::Cell;
use std::sync::Arc;

thread_local! {
    static API: Cell<i32> = const { Cell::new(OPENGL_ES_API) };
}

pub fn bind_api(api: i32) -> Result {
    require(
        matches!(api, OPENGL_API | OPENGL_ES_API),
        BAD_PARAMETER,
        "only OpenGL and OpenGL ES are offered",
    )?;
    API.set(api);
    Ok(())
}

pub fn bound_api() -> i32 {
    API.get()
}

pub fn release_thread() {
    binding::release(Interface::Egl);
    API.set(OPENGL_ES_API);
}

fn parse(attributes: &Attributes) -> Result<ContextRequest> {
    const DEBUG: i32 = CONTEXT_OPENGL_DEBUG_BIT_KHR;
    const FORWARD_COMPATIBLE: i32 = CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR;
    const ROBUST: i32 = CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;
    let es = bound_api() == OPENGL_ES_API;
    let flags = if es { DEBUG } else { DEBUG | ROBUST | FORWARD_COMPATIBLE };
    let (mut request, mut profile) = (ContextRequest::new(es), CONTEXT_OPENGL_CORE_PROFILE_BIT);
    for &(name, value) in attributes {
        let options = &mut request.options;
        match (name, value) {
            (CONTEXT_MAJOR_VERSION, _) => request.major = value,
            (CONTEXT_MINOR_VERSION, _) => request.minor = value,
            (CONTEXT_OPENGL_PROFILE_MASK, _) if !es => profile = value,
            (CONTEXT_FLAGS_KHR, _) if value & !flags == 0 => {
                options.debug |= value & DEBUG != 0;
                options.forward_compatible |= value & FORWARD_COMPATIBLE != 0;
                options.robust_access |= value & ROBUST != 0;
            }
            (CONTEXT_OPENGL_DEBUG, 0 | 1) => options.debug = value == 1,
            (CONTEXT_OPENGL_FORWARD_COMPATIBLE, 0 | 1) if !es => {
                options.forward_compatible = value == 1
            }
            (CONTEXT_OPENGL_ROBUST_ACCESS | CONTEXT_OPENGL_ROBUST_ACCESS_EXT, 0 | 1) => {
                options.robust_access = value == 1
            }
            // A hint. All contexts of a device share one queue, so each gets the medium priority.
            (CONTEXT_PRIORITY_LEVEL_IMG, CONTEXT_PRIORITY_HIGH_IMG..=CONTEXT_PRIORITY_LOW_IMG) => {}
            (CONTEXT_OPENGL_NO_ERROR_KHR, 0 | 1) => options.no_error = value == 1,
            (
                CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
                | CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
                NO_RESET_NOTIFICATION | LOSE_CONTEXT_ON_RESET,
            ) => options.lose_on_reset = value == LOSE_CONTEXT_ON_RESET,
            (
                CONTEXT_RELEASE_BEHAVIOR_KHR,
                CONTEXT_RELEASE_BEHAVIOR_NONE_KHR | CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR,
            ) => {
                options.flush_on_release = value == CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR;
            }
            _ => return Err(Error::bad_attribute(name, value)),
        }
    }
    request.core_profile = profile == CONTEXT_OPENGL_CORE_PROFILE_BIT;
    // For 3.1 a later version must be the core profile's, unless the program asks for the other.
    request.core_for_3_1 = request.core_profile;
    let one_profile = request.core_profile || profile == CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT;
    require(
        one_profile || (request.major, request.minor) < (3, 2),
        BAD_MATCH,
        "the mask does not name one profile",
    )?;
    Ok(request)
}

impl Display {
    /// This thread's binding, if it is to this display.
    pub(super) fn binding(&self) -> Option<Binding> {
        binding::current(Interface::Egl).filter(|binding| binding.display == self.handle)
    }

    pub(super) fn context(&self, handle: usize) -> Result<Arc<Context>> {
        Ok(self.objects()?.contexts.get(handle)?.clone())
    }

    pub fn create_context(
        &self,
        config: usize,
        share: usize,
        attributes: &Attributes,
    ) -> Result<usize> {
        let config = (config != 0).then(|| self.objects()?.config(config)).transpose()?;
        let share = (share != 0).then(|| self.context(share)).transpose()?;
        let request = parse(attributes)?;
        let (device, config) = (self.objects()?.device, config.map(|config| config.config));
        let context = Context::new(device, &request, config, 0, share.as_deref());
        let context = context.map_err(|error| match error {
            ContextError::Creation(CreationError::NoDevice(_) | CreationError::Gpu(_)) => {
                Error::new(BAD_ALLOC, error)
            }
            _ => Error::new(BAD_MATCH, error),
        })?;
        Ok(self.objects()?.contexts.insert(context.handle, context))
    }

    pub fn destroy_context(&self, handle: usize) -> Result {
        let context = self.objects()?.contexts.remove(handle)?;
        drop(context);
        Ok(())
    }

    pub fn query_context(&self, handle: usize, name: i32) -> Result<i32> {
        let context = self.context(handle)?;
        Ok(match name {
            CONFIG_ID => context.config.map_or(0, |config| config.id),
            CONTEXT_PRIORITY_LEVEL_IMG => CONTEXT_PRIORITY_MEDIUM_IMG,
            CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
            | CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT => {
                if context.description.lose_on_reset {
                    LOSE_CONTEXT_ON_RESET
                } else {
                    NO_RESET_NOTIFICATION
                }
            }
            CONTEXT_CLIENT_TYPE if context.is_es() => OPENGL_ES_API,
            CONTEXT_CLIENT_TYPE => OPENGL_API,
            CONTEXT_CLIENT_VERSION => context.description.version.0.into(),
            RENDER_BUFFER => {
                let binding = self.binding().filter(|binding| binding.context.handle == handle);
                match binding.as_ref().and_then(Binding::draw_surface) {
                    None => NONE,
                    Some(surface) if surface.kind == SurfaceKind::Pixmap => SINGLE_BUFFER,
                    Some(_) => BACK_BUFFER,
                }
            }
            _ => return Err(Error::unknown_attribute(name)),
        })
    }

    pub fn make_current(&self, surface_handles: [usize; 2], handle: usize) -> Result {
        if (surface_handles, handle) == ([0, 0], 0) {
            // This alone is allowed on a display that was terminated.
            binding::release(Interface::Egl);
            return Ok(());
        }
        let mut objects = self.objects()?;
        require(handle != 0, BAD_MATCH, "surfaces were given without a context")?;
        let context = objects.contexts.get(handle)?.clone();
        let mut surface = |handle| objects.surfaces.get(handle).map(|entry| entry.surface.clone());
        let surfaces = match surface_handles {
            [0, 0] => None,
            [0, _] | [_, 0] => {
                return Err(Error::new(BAD_MATCH, "only one of the two surfaces was given"));
            }
            [draw, read] => Some([surface(draw)?, surface(read)?]),
        };
        drop(objects);
        let ours = binding::current(Interface::Egl);
        for surface in surfaces.iter().flatten() {
            let free = !surface.is_bound()
                || ours.as_ref().is_some_and(|binding| binding.count_uses(surface) > 0);
            require(free, BAD_ACCESS, "the surface is current in another thread")?;
            let compatible =
                context.config.is_none_or(|config| config.is_compatible(&surface.config));
            require(
                compatible || crate::config::settings().lenient,
                BAD_MATCH,
                "the context's config differs from the surface's",
            )?;
        }
        binding::replace(Some(Binding {
            interface: Interface::Egl,
            display: self.handle,
            context,
            surfaces,
            surface_handles,
        }))
        .map_err(|_| Error::new(BAD_ACCESS, "the context is current in another thread"))
    }
}
