//! What is current in each thread.

use super::{Context, Surface};
use crate::gl;
use crate::gl::Window;
use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    Glx,
    Egl,
    OsMesa,
    Wgl,
}

/// A current context with its surfaces, which it keeps alive after their handles are destroyed.
#[derive(Clone)]
pub struct Binding {
    pub interface: Interface,
    pub display: usize,
    pub context: Arc<Context>,
    /// For drawing and for reading.
    pub surfaces: Option<[Arc<Surface>; 2]>,
    /// The handles that the program named the surfaces by.
    pub surface_handles: [usize; 2],
}

/// The context is current in another thread.
#[derive(Debug)]
pub struct Busy;

thread_local! {
    // With a destructor, this would be gone before the program's `atexit` handlers, which call GL.
    static BINDING: ManuallyDrop<RefCell<Option<Binding>>> = const { ManuallyDrop::new(RefCell::new(None)) };
}

impl Binding {
    pub fn draw_surface(&self) -> Option<&Arc<Surface>> {
        self.surfaces.as_ref().map(|[draw, _]| draw)
    }

    /// 2 for a surface that is both drawn to and read from.
    pub fn count_uses(&self, surface: &Surface) -> usize {
        self.surfaces.iter().flatten().filter(|ours| std::ptr::eq(&***ours, surface)).count()
    }

    fn surface_addresses(&self) -> Option<[*const Surface; 2]> {
        self.surfaces.as_ref().map(|surfaces| surfaces.each_ref().map(Arc::as_ptr))
    }
}

pub(super) fn any() -> Option<Binding> {
    BINDING.with(|binding| binding.borrow().clone())
}

/// This thread's binding, if `interface` made it.
pub fn current(interface: Interface) -> Option<Binding> {
    any().filter(|binding| binding.interface == interface)
}

/// This thread's GL context, or null. It is valid until the next `replace`.
pub fn gl_pointer() -> *mut gl::Context {
    BINDING.with(|binding| {
        binding
            .borrow()
            .as_ref()
            .map_or(std::ptr::null_mut(), |binding| binding.context.gl.as_ptr())
    })
}

/// Runs `action` on this thread's GL context, if it has one.
pub(super) fn with_gl<T>(action: impl FnOnce(&mut gl::Context) -> T) -> Option<T> {
    borrow_gl(&any()?.context, action).ok()
}

/// Runs `action` on a context that is current in this thread or in none, and is not borrowed already.
pub(super) fn borrow_gl<T>(
    context: &Context,
    action: impl FnOnce(&mut gl::Context) -> T,
) -> Result<T, Busy> {
    // `replace` takes the lock too, so no thread can bind the context meanwhile.
    let lock = context.borrowed.lock();
    let _borrow = lock.try_borrow_mut().map_err(|_| Busy)?;
    if gl_pointer() != context.gl.as_ptr() && context.bound.load(Ordering::Acquire) {
        return Err(Busy);
    }
    // SAFETY: no other thread has the context, the lock keeps out other borrows, and this thread is
    // in a window-system call, which the specifications forbid inside a GL command.
    Ok(action(unsafe { &mut *context.gl.as_ptr() }))
}

/// Releases this thread's context if `interface` bound it.
pub fn release(interface: Interface) {
    if current(interface).is_some() {
        _ = replace(None);
    }
}

/// Makes `new` current in this thread. After a failure the old binding stands.
pub fn replace(new: Option<Binding>) -> Result<(), Busy> {
    // What a forked child inherits is its parent's to flush and to destroy.
    let is_inherited = |old: &mut Binding| old.context.device.is_inherited();
    std::mem::forget(BINDING.with(|binding| binding.borrow_mut().take_if(is_inherited)));
    let old = any();
    let pair = old.as_ref().zip(new.as_ref());
    let same_context = pair.is_some_and(|(old, new)| Arc::ptr_eq(&old.context, &new.context));
    let unchanged = same_context
        && pair.is_some_and(|(old, new)| old.surface_addresses() == new.surface_addresses());
    if !same_context && let Some(new) = &new {
        let _borrowed = new.context.borrowed.lock();
        if new.context.bound.swap(true, Ordering::Acquire) {
            return Err(Busy);
        }
    }
    if let Some(old) = old.as_ref().filter(|_| !unchanged) {
        with_gl(|gl| {
            if old.context.description.flush_on_release && !crate::gpu::is_exiting() {
                _ = gl.flush();
            }
            gl.set_drawables(None, None);
        });
    }
    BINDING.with(|binding| binding.replace(new.clone()));
    for surface in new.iter().flat_map(|new| new.surfaces.iter().flatten()) {
        surface.bindings.fetch_add(1, Ordering::Relaxed);
    }
    if let Some(old) = &old {
        for surface in old.surfaces.iter().flatten() {
            surface.bindings.fetch_sub(1, Ordering::Relaxed);
        }
        old.context.bound.store(same_context, Ordering::Release);
    }
    if let Some(new) = &new {
        with_gl(|gl| attach(gl, new));
        refresh_shared_objects();
    }
    Ok(())
}

/// Gives a context its surfaces at their present size.
pub(super) fn attach(gl: &mut gl::Context, binding: &Binding) {
    if let Some([draw, read]) = &binding.surfaces {
        draw.prepare(gl.recorder());
        if !Arc::ptr_eq(draw, read) {
            read.prepare(gl.recorder());
        }
        gl.set_drawables(Some(draw.drawable()), Some(read.drawable()));
    } else {
        gl.set_drawables(None, None);
    }
}

/// Makes this thread's context see what others have done to the objects that it shares.
pub(super) fn refresh_shared_objects() {
    with_gl(|gl| gl.refresh_shared_objects());
}

/// `glXWaitGL` and `eglWaitClient`: later native drawing comes after all GL drawing so far.
pub fn wait_for_gl(binding: &Binding) {
    with_gl(|gl| _ = gl.finish());
    binding.draw_surface().inspect(|surface| surface.wait());
}

/// `glXWaitX` and `eglWaitNative`: later GL drawing comes after all native drawing so far.
pub fn wait_for_native(binding: &Binding) {
    for surface in binding.surfaces.iter().flatten() {
        surface.take_native_changes();
    }
    with_gl(|gl| attach(gl, binding));
    refresh_shared_objects();
}
