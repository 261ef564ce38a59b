//! Making WGL contexts, sharing between them, and making them current.

use super::ErrorCode::*;
use super::enums::*;
use super::{Dc, Result, device, window};
use crate::gl::CreationError;
use crate::winsys::{
    Attributes, Binding, Context, ContextError, ContextRequest, Interface, Surface,
};
use crate::winsys::{binding, binding::Busy as InUse};
use parking_lot::Mutex;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Weak};

/// By the program's handle, which stays when `share_lists` replaces the context behind it. A
/// binding keeps that handle as its display, and the device contexts as its surfaces' handles.
static CONTEXTS: Mutex<BTreeMap<usize, (Arc<Context>, ContextRequest)>> =
    Mutex::new(BTreeMap::new());

/// Lets another thread have the context that was current when this one ended. It runs under the
/// loader's lock, so it leaves the context's commands waiting for that thread.
#[derive(Default)]
struct Bequest(Weak<Context>);

impl Drop for Bequest {
    fn drop(&mut self) {
        if let Some(context) = self.0.upgrade() {
            context.bound.store(false, Ordering::Release);
        }
    }
}

thread_local!(static BEQUEST: RefCell<Bequest> = RefCell::default());

fn in_use(_: InUse) -> super::Error {
    Busy.because("the context is current in another thread")
}

fn parse(attributes: &Attributes) -> Result<ContextRequest> {
    const FLAGS: i32 =
        CONTEXT_DEBUG_BIT_ARB | CONTEXT_FORWARD_COMPATIBLE_BIT_ARB | CONTEXT_ROBUST_ACCESS_BIT_ARB;
    let mut request = ContextRequest::new(false);
    for &(name, value) in attributes {
        let options = &mut request.options;
        match (name, value) {
            (CONTEXT_MAJOR_VERSION_ARB, _) => request.major = value,
            (CONTEXT_MINOR_VERSION_ARB, _) => request.minor = value,
            (CONTEXT_LAYER_PLANE_ARB, 0)
            | (CONTEXT_PROFILE_MASK_ARB, CONTEXT_CORE_PROFILE_BIT_ARB) => {}
            (CONTEXT_PROFILE_MASK_ARB, CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB) => {
                request.core_profile = false
            }
            (CONTEXT_PROFILE_MASK_ARB, CONTEXT_ES_PROFILE_BIT_EXT) => request.es = true,
            (CONTEXT_PROFILE_MASK_ARB, _) => {
                return Err(InvalidProfile
                    .because(format!("the mask {value:#x} does not name one profile")));
            }
            (CONTEXT_FLAGS_ARB, _) if value & !FLAGS == 0 => {
                options.debug = value & CONTEXT_DEBUG_BIT_ARB != 0;
                options.forward_compatible = value & CONTEXT_FORWARD_COMPATIBLE_BIT_ARB != 0;
                options.robust_access = value & CONTEXT_ROBUST_ACCESS_BIT_ARB != 0;
            }
            (CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, NO_RESET_NOTIFICATION_ARB) => {}
            (CONTEXT_RESET_NOTIFICATION_STRATEGY_ARB, LOSE_CONTEXT_ON_RESET_ARB) => {
                options.lose_on_reset = true
            }
            (CONTEXT_RELEASE_BEHAVIOR_ARB, CONTEXT_RELEASE_BEHAVIOR_FLUSH_ARB) => {}
            (CONTEXT_RELEASE_BEHAVIOR_ARB, CONTEXT_RELEASE_BEHAVIOR_NONE_ARB) => {
                options.flush_on_release = false
            }
            (CONTEXT_OPENGL_NO_ERROR_ARB, _) => options.no_error = value != 0,
            _ => {
                let reason = format!("a context's attribute {name:#x} cannot be {value:#x}");
                return Err(InvalidParameter.because(reason));
            }
        }
    }
    Ok(request)
}

fn find(handle: usize) -> Result<(Arc<Context>, ContextRequest)> {
    let found = CONTEXTS.lock().get(&handle).cloned();
    found.ok_or_else(|| InvalidHandle.because(format!("{handle:#x} is not a context")))
}

fn make(request: &ContextRequest, share: Option<&Context>) -> Result<Arc<Context>> {
    Context::new(device()?, request, None, 0, share).map_err(|error| match error {
        ContextError::UndefinedVersion | ContextError::Creation(CreationError::Version(..)) => {
            InvalidVersion.because(error)
        }
        ContextError::Mismatch(_) if share.is_some() => InvalidOperation.because(error),
        ContextError::Mismatch(_) => InvalidVersion.because(error),
        ContextError::Creation(_) => NoResources.because(error),
    })
}

/// The context may draw to surfaces of any format, which is more than WGL promises.
pub fn create(dc: Dc, share: usize, attributes: &Attributes) -> Result<usize> {
    dc.surface()?;
    let request = parse(attributes)?;
    let share = (share != 0).then(|| find(share)).transpose()?;
    let context = make(&request, share.as_ref().map(|(context, _)| &**context))?;
    let handle = context.handle;
    CONTEXTS.lock().insert(handle, (context, request));
    Ok(handle)
}

pub fn delete(handle: usize) -> Result {
    let (context, _) = find(handle)?;
    if current().is_some_and(|binding| binding.display == handle) {
        bind(None)?;
    } else if context.bound.load(Ordering::Acquire) {
        return Err(in_use(InUse));
    }
    CONTEXTS.lock().remove(&handle);
    window::forget_the_dead();
    // Nothing can be saved as the process ends, and games delete their context just before.
    context.device.save_pipeline_cache();
    Ok(())
}

pub fn current() -> Option<Binding> {
    binding::current(Interface::Wgl)
}

fn bind(new: Option<Binding>) -> Result {
    let context = new.as_ref().map_or_else(Weak::new, |new| Arc::downgrade(&new.context));
    binding::replace(new).map_err(in_use)?;
    _ = BEQUEST.try_with(|bequest| bequest.borrow_mut().0 = context);
    Ok(())
}

pub fn make_current([draw, read]: [Dc; 2], handle: usize) -> Result {
    if handle == 0 {
        return bind(None);
    }
    let (context, _) = find(handle)?;
    let surfaces = [draw.surface()?, read.surface()?];
    // Every format can encode sRGB. Desktop GL does so only when told to, but ES would always.
    for surface in surfaces.iter().filter(|_| context.is_es()) {
        surface.reconfigure(|buffers| buffers.srgb = false);
    }
    let (surfaces, surface_handles) = (Some(surfaces), [draw.0, read.0]);
    bind(Some(Binding {
        interface: Interface::Wgl,
        display: handle,
        context,
        surfaces,
        surface_handles,
    }))
}

/// Binds the current context again, to whatever its handles stand for now.
pub(super) fn rebind() -> Result {
    current()
        .map_or(Ok(()), |binding| make_current(binding.surface_handles.map(Dc), binding.display))
}

/// Runs `action` while the current context reads from `surface`.
pub(super) fn reading_from(surface: Arc<Surface>, action: impl FnOnce()) -> Result {
    let Some(usual) = current() else { return Ok(()) };
    let surfaces = usual.draw_surface().map(|draw| [draw.clone(), surface]);
    bind(Some(Binding { surfaces, ..usual.clone() }))?;
    action();
    bind(Some(usual))
}

/// `wglShareLists`. A context cannot change its share group, so one that has no objects yet is
/// replaced by a new one in the other's group, with the state that `wglCopyContext` would copy.
pub fn share_lists(first: usize, second: usize) -> Result {
    let group = |handle| find(handle).map(|(context, _)| context.share_group());
    let (Some(first_group), Some(second_group)) = (group(first)?, group(second)?) else {
        return Err(InvalidHandle.because("the context is gone"));
    };
    if Arc::ptr_eq(&first_group, &second_group) {
        return Ok(());
    }
    // Only this function's own reference may be beside the context's.
    let can_move =
        |group: &Arc<crate::gl::Shared>| group.is_empty() && Arc::strong_count(group) <= 2;
    // Some programs name the context that has the objects second, which some drivers accept.
    let (stays, moves) = match (can_move(&second_group), can_move(&first_group)) {
        (true, _) => (first, second),
        (false, true) => (second, first),
        _ => return Err(InvalidOperation.because("both contexts have objects already")),
    };
    let (old, request) = find(moves)?;
    let new = make(&request, Some(&find(stays)?.0))?;
    let state = crate::enums::ALL_ATTRIB_BITS & !crate::enums::TEXTURE_BIT;
    old.copy_state_to(&new, state).map_err(in_use)?;
    CONTEXTS.lock().insert(moves, (new, request));
    if current().is_some_and(|binding| binding.display == moves) { rebind() } else { Ok(()) }
}

pub fn copy(source: usize, destination: usize, mask: u32) -> Result {
    find(source)?.0.copy_state_to(&find(destination)?.0, mask).map_err(in_use)
}
