//! Each thread's current context.
//!
//! A shared library reaches a thread local through a call into the dynamic linker, which costs as
//! much as a whole `glColor`. So a thread also keeps its context in a small table, at a place that
//! follows from its thread pointer, unless another thread has that place.

use std::cell::Cell;
use std::ptr::{NonNull, null_mut};
use std::sync::Once;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use crate::gl::Context;
use crate::os;

thread_local! {
    static CURRENT: Cell<*mut Context> = const { Cell::new(null_mut()) };
}

/// Only its owner reads or writes `context`. A thread gives it up with its context, at the latest
/// as it ends.
struct Place {
    owner: AtomicUsize,
    context: AtomicPtr<Context>,
}

const NOBODY: usize = 0;

static PLACES: [Place; 16] =
    [const { Place { owner: AtomicUsize::new(NOBODY), context: AtomicPtr::new(null_mut()) } }; 16];

/// Threads' stacks, beside which their pointers lie, are an odd number of pages apart.
#[inline(always)]
fn place_of(thread: usize) -> &'static Place {
    &PLACES[(thread >> 12) % PLACES.len()]
}

/// Null if the thread has no context.
#[inline(always)]
pub fn get() -> *mut Context {
    #[cold]
    #[inline(never)]
    fn from_thread_local() -> *mut Context {
        CURRENT.get()
    }
    without_calls().map_or_else(from_thread_local, NonNull::as_ptr)
}

/// `None` also if the thread has no place in the table.
#[inline(always)]
pub fn without_calls() -> Option<NonNull<Context>> {
    let Some(thread) = os::thread_pointer() else { return NonNull::new(CURRENT.get()) };
    let place = place_of(thread);
    // SAFETY: only this thread makes itself the owner, and it stays that only with a context.
    (place.owner.load(Relaxed) == thread)
        .then(|| unsafe { NonNull::new_unchecked(place.context.load(Relaxed)) })
}

/// # Safety
/// The pointer is null, or its context lives and is used by no other thread until the next call.
pub unsafe fn set(context: *mut Context) {
    static WATCHING_FORKS: Once = Once::new();
    CURRENT.set(context);
    let Some(thread) = os::thread_pointer() else { return };
    WATCHING_FORKS.call_once(|| os::at_fork(nothing, nothing, free_all_places));
    let place = place_of(thread);
    let owner = place.owner.compare_exchange(NOBODY, thread, Acquire, Relaxed);
    if owner.is_ok() || owner == Err(thread) {
        place.context.store(context, Relaxed);
        if context.is_null() {
            place.owner.store(NOBODY, Release);
        }
    }
}

extern "C" fn nothing() {}

/// The new threads of a forked child get the pointers of those that did not come along.
extern "C" fn free_all_places() {
    PLACES.iter().for_each(|place| place.owner.store(NOBODY, Relaxed));
}
