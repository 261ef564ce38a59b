//! What the window systems' entry points share: their declaration, their pointers and the thread's end.

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::current;
use crate::winsys::binding;

/// Declares exported functions, and `address_of` to find them by name. A body gives a `Result`, which
/// the closure after `through` turns into what C gets; it takes the function's name and the body.
macro_rules! entry_points {
    (through $settle:expr; $(
        $(#[$meta:meta])*
        fn $name:ident($($parameter:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block
    )+) => {
        $(
            export! {
                $(#[$meta])*
                /// # Safety
                /// The arguments keep the specification's rules about pointers and native handles.
                #[allow(non_snake_case)]
                fn $name($($parameter: $type),*) $(-> $result)? {
                    $settle(stringify!($name), &mut || $body)
                }
            }
        )+

        pub(super) fn address_of(name: &[u8]) -> Option<*const std::ffi::c_void> {
            let table = [$((stringify!($name), $name as *const std::ffi::c_void)),+];
            table.into_iter().find(|(known, _)| known.as_bytes() == name).map(|(_, address)| address)
        }
    };
}

/// Runs `body`, or says that it panicked.
pub fn contain<T>(function: &str, body: impl FnOnce() -> T) -> Option<T> {
    let outcome = catch_unwind(AssertUnwindSafe(body)).ok();
    if outcome.is_none() {
        crate::log::error!("{function} met a fault in Tachylite itself; please report it");
        // The binding may have changed half way.
        publish_binding();
    }
    outcome
}

/// No name of GLX or EGL is above this.
const LAST_ATTRIBUTE: i32 = 0xF_FFFF;

/// Reads an attribute list up to `end`. Null is an empty list.
///
/// # Safety
/// `list` is null, or leads to pairs that end with `end`.
pub unsafe fn attributes<T: Copy + Into<Wide>>(mut list: *const T, end: i32) -> Vec<(i32, i32)> {
    let mut pairs = Vec::new();
    // SAFETY: the caller vouches for the list, and a name that is not `end` has a value.
    unsafe {
        while let Some(name) =
            list.as_ref().map(|name| (*name).into().0).filter(|name| *name != end)
        {
            pairs.push((name, list.add(1).read().into().0));
            // No attribute has such a name. The call will fail, and its list may well lack an end.
            if !(1..=LAST_ATTRIBUTE).contains(&name) {
                break;
            }
            list = list.add(2);
        }
    }
    pairs
}

/// An element of an attribute list. No attribute of ours needs more than 32 bits.
pub struct Wide(i32);

impl From<i32> for Wide {
    fn from(value: i32) -> Self {
        Self(value)
    }
}

impl From<f32> for Wide {
    fn from(value: f32) -> Self {
        Self(value as i32)
    }
}

impl From<isize> for Wide {
    fn from(value: isize) -> Self {
        Self(value as i32)
    }
}

/// Where the program wants a result, or null.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Place<T>(pub *mut T);

impl<T: Copy> Place<T> {
    pub(super) fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub(super) fn store(self, value: T) {
        self.store_all(&[value]);
    }

    pub(super) fn store_all(self, values: &[T]) {
        if !self.is_null() {
            // SAFETY: only entry points store, and their callers vouch for the room.
            unsafe { self.0.copy_from_nonoverlapping(values.as_ptr(), values.len()) }
        }
    }
}

/// Points GL's entry points at this thread's binding, and has it released when the thread ends.
pub fn publish_binding() {
    extern "C" fn on_thread_end(_: *mut c_void) {
        contain("the end of a thread", || _ = binding::replace(None));
        // SAFETY: null is always allowed.
        unsafe { current::set(std::ptr::null_mut()) };
    }
    let context = binding::gl_pointer();
    // SAFETY: the binding keeps the context for this thread, and every change of it ends here.
    unsafe { current::set(context) };
    crate::os::at_thread_end(on_thread_end, !context.is_null());
}
