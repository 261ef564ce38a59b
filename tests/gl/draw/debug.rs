use crate::support::*;
use std::ffi::{CStr, c_char};
use tachylite::winsys::egl::enums as egl;

type Messages = Vec<(u32, String)>;

extern "C" fn collect(
    _: u32,
    kind: u32,
    _: u32,
    _: u32,
    _: i32,
    text: *const c_char,
    list: *mut Messages,
) {
    unsafe { (*list).push((kind, CStr::from_ptr(text).to_string_lossy().into_owned())) };
}

fn messages_of(calls: impl FnOnce()) -> Messages {
    let mut messages = Messages::new();
    unsafe {
        glEnable(DEBUG_OUTPUT);
        glDebugMessageCallback(collect as *const () as usize, (&raw mut messages).cast());
        calls();
        glDisable(DEBUG_OUTPUT);
    }
    messages
}

#[test]
fn an_error_says_what_was_wrong() {
    let _gl = Gl::compatibility();
    let messages = messages_of(|| unsafe { glCullFace(TEXTURE_2D) });
    expect_error(INVALID_ENUM);
    let [(DEBUG_TYPE_ERROR, text)] = &messages[..] else { panic!("{messages:?}") };
    assert!(text.contains("glCullFace") && text.contains("GL_TEXTURE_2D"), "{text}");
    assert_eq!(integer(CULL_FACE_MODE) as u32, BACK);
}

#[test]
fn an_unsupported_command_raises_an_error_with_its_name() {
    let _gl = Gl::compatibility();
    let messages = messages_of(|| unsafe { _ = glFrameZoomSGIX(1) });
    expect_error(INVALID_OPERATION);
    assert!(messages[0].1.contains("glFrameZoomSGIX"));
}

#[test]
fn a_filter_lasts_as_long_as_its_group() {
    let _gl = Gl::compatibility();
    let say = |text: &CStr| unsafe {
        glDebugMessageInsert(
            DEBUG_SOURCE_APPLICATION,
            DEBUG_TYPE_OTHER,
            1,
            DEBUG_SEVERITY_HIGH,
            -1,
            text.as_ptr(),
        );
    };
    let messages = messages_of(|| unsafe {
        glPushDebugGroup(DEBUG_SOURCE_APPLICATION, 0, -1, c"group".as_ptr());
        glDebugMessageControl(DONT_CARE, DEBUG_TYPE_OTHER, DONT_CARE, 0, null(), 0);
        say(c"hidden");
        glPopDebugGroup();
        say(c"shown");
    });
    assert_eq!(
        messages.iter().map(|(_, text)| text).collect::<Vec<_>>(),
        ["group", "group", "shown"]
    );
}

#[test]
fn a_label_is_cut_to_fit() {
    let _gl = Gl::compatibility();
    let (name, mut text, mut length) = (buffer(ARRAY_BUFFER, &[0u8]), [1u8; 5], 0);
    unsafe {
        glObjectLabel(BUFFER, name, -1, c"terrain".as_ptr());
        glGetObjectLabel(BUFFER, name, 4, &mut length, text.as_mut_ptr().cast());
    }
    assert_eq!((&text, length), (b"ter\0\x01", 3));
}

#[test]
fn a_no_error_context_reports_none() {
    let _gl = Gl::with(egl::OPENGL_API, &[egl::CONTEXT_OPENGL_NO_ERROR_KHR, 1], 0);
    assert_ne!(integer(CONTEXT_FLAGS) as u32 & CONTEXT_FLAG_NO_ERROR_BIT, 0);
    unsafe { glLineWidth(-1.0) };
    expect_error(NO_ERROR);
}

#[test]
fn a_call_with_no_context_does_nothing() {
    unsafe {
        glDrawArrays(TRIANGLES, 0, 3);
        assert!(glGetString(VERSION).is_null());
        assert_eq!(glGetUniformLocation(1, c"name".as_ptr()), -1);
    }
}

#[test]
fn the_older_label_commands_see_the_same_labels() {
    let _gl = Gl::compatibility();
    let name = buffer(ARRAY_BUFFER, &[0u8]);
    let (mut length, mut text) = (0, [0u8; 8]);
    unsafe {
        glLabelObjectEXT(BUFFER_OBJECT_EXT, name, 0, c"mesh".as_ptr());
        glGetObjectLabel(BUFFER, name, 8, &mut length, text.as_mut_ptr().cast());
        assert_eq!(&text[..length as usize], b"mesh");
        glGetObjectLabelEXT(BUFFER_OBJECT_EXT, name, 3, &mut length, text.as_mut_ptr().cast());
        assert_eq!(&text[..length as usize], b"me");
        glLabelObjectEXT(TEXTURE, name, 0, c"none".as_ptr());
        expect_error(INVALID_OPERATION);
        glLabelObjectEXT(BUFFER, name, 0, null());
        expect_error(INVALID_ENUM);
    }
}
