//! Each thread's current context.
//!
//! A shared library reaches a thread local through a call into the dynamic linker, which costs as
//! much as a whole `glColor`. So a thread also keeps its context in a small table, at a place that
//! follows from its thread pointer, unless another thread has that place.

use std::cell::Cell;
use std::ptr::null_mut;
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
    let context = without_calls();
    if context.is_null() { from_thread_local() } else { context }
}

/// The same, but also null if the thread has no place in the table.
#[inline(always)]
pub fn without_calls() -> *mut Context {
    match os::thread_pointer() {
        Some(thread) if place_of(thread).owner.load(Relaxed) == thread => {
            place_of(thread).context.load(Relaxed)
        }
        Some(_) => null_mut(),
        None => CURRENT.get(),
    }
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
