//! `EGL_KHR_debug`: every error goes to the program's callback, with the labels of what it concerns.

use super::enums::*;
use super::{Display, Error, Result, require};
use crate::winsys::Attributes;
use parking_lot::RwLock;
use std::cell::Cell;
use std::ffi::{CString, c_char};

/// `EGLDEBUGPROCKHR`.
pub type Callback = extern "C" fn(i32, *const c_char, i32, usize, usize, *const c_char);

/// What can have a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Thread,
    Display,
    Context,
    Surface,
    Image,
    Sync,
}

/// The first of these that a function's name contains says which object its messages are about.
/// Any other function's are about its display.
const SUBJECTS: [(&str, Kind); 17] = [
    ("Create", Kind::Display),
    ("BindAPI", Kind::Thread),
    ("eglGetDisplay", Kind::Thread),
    ("PlatformDisplay", Kind::Thread),
    ("WaitNative", Kind::Thread),
    ("Surface", Kind::Surface),
    ("Swap", Kind::Surface),
    ("TexImage", Kind::Surface),
    ("CopyBuffers", Kind::Surface),
    ("Damage", Kind::Surface),
    ("SyncValues", Kind::Surface),
    ("MscRate", Kind::Surface),
    ("Context", Kind::Context),
    ("MakeCurrent", Kind::Context),
    ("Image", Kind::Image),
    ("Sync", Kind::Sync),
    ("Fence", Kind::Sync),
];

#[derive(Clone, Copy)]
struct Output {
    callback: Option<Callback>,
    /// Critical errors, other errors, warnings and information.
    enabled: [bool; 4],
}

const SILENT: Output = Output { callback: None, enabled: [true, true, false, false] };
static OUTPUT: RwLock<Output> = RwLock::new(SILENT);

thread_local! {
    /// By [`Kind`]: the thread's label, and those of the objects that the running call has named.
    static LABELS: [Cell<usize>; 6] = const { [const { Cell::new(0) }; 6] };
}

pub(super) fn note(kind: Kind, label: usize) {
    LABELS.with(|labels| labels[kind as usize].set(label));
}

/// Ends a call: reports its error, if it had one, and forgets the objects that it named.
pub fn end_call(function: &str, error: Option<&Error>) {
    let labels = LABELS.with(|labels| {
        let named = labels.each_ref().map(Cell::get);
        labels[1..].iter().for_each(|label| label.set(0));
        named
    });
    let Some(error) = error else { return };
    let Output { callback, enabled } = *OUTPUT.read();
    let is_critical = matches!(error.code, BAD_ALLOC | CONTEXT_LOST);
    let level = if is_critical { DEBUG_MSG_CRITICAL_KHR } else { DEBUG_MSG_ERROR_KHR };
    if let Some(callback) = callback.filter(|_| enabled[usize::from(!is_critical)]) {
        let subject = SUBJECTS.iter().find(|(part, _)| function.contains(part));
        let subject = labels[subject.map_or(Kind::Display, |(_, kind)| *kind) as usize];
        let [function, reason] =
            [function, &error.reason].map(|text| CString::new(text).unwrap_or_default());
        callback(error.code, function.as_ptr(), level, labels[0], subject, reason.as_ptr());
    }
}

fn level_index(name: i32) -> Result<usize> {
    match name {
        DEBUG_MSG_CRITICAL_KHR..=DEBUG_MSG_INFO_KHR => Ok((name - DEBUG_MSG_CRITICAL_KHR) as usize),
        _ => Err(Error::unknown_attribute(name)),
    }
}

pub fn control(callback: Option<Callback>, attributes: &Attributes) -> Result {
    let mut output = OUTPUT.write();
    let mut enabled = output.enabled;
    for &(name, value) in attributes {
        require(matches!(value, 0 | 1), BAD_ATTRIBUTE, "a type of message is either on or off")?;
        enabled[level_index(name)?] = value == 1;
    }
    *output = if callback.is_some() { Output { callback, enabled } } else { SILENT };
    Ok(())
}

pub fn query(name: i32) -> Result<usize> {
    let output = *OUTPUT.read();
    match name {
        DEBUG_CALLBACK_KHR => Ok(output.callback.map_or(0, |callback| callback as usize)),
        _ => Ok(output.enabled[level_index(name)?].into()),
    }
}

pub fn set_label(display: usize, kind: i32, object: usize, label: usize) -> Result {
    if kind == OBJECT_THREAD_KHR {
        note(Kind::Thread, label);
        return Ok(());
    }
    let display = Display::find(display)?;
    let labelled = match kind {
        OBJECT_DISPLAY_KHR if object == display.handle => {
            display.set_label(label);
            Ok(())
        }
        OBJECT_CONTEXT_KHR => display.objects()?.contexts.set_label(object, label),
        OBJECT_SURFACE_KHR => display.objects()?.surfaces.set_label(object, label),
        OBJECT_IMAGE_KHR => display.objects()?.images.set_label(object, label),
        OBJECT_SYNC_KHR => display.objects()?.syncs.set_label(object, label),
        _ => Err(Error::new(BAD_PARAMETER, "the type or the object cannot have a label")),
    };
    labelled.map_err(|error| Error { code: BAD_PARAMETER, ..error })
}
