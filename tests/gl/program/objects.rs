//! Sources, deletion, binaries and the threads that compile.

use super::*;

/// The text that `glGetShaderSource` leaves in a buffer of `#`, and the length that it reports.
fn read_source(shader: u32, capacity: i32) -> ([u8; 10], i32) {
    let (mut text, mut length) = ([b'#'; 10], -7);
    unsafe { glGetShaderSource(shader, capacity, &mut length, text.as_mut_ptr().cast()) };
    (text, length)
}

fn shader_of_three_strings() -> u32 {
    let mut strings = [b"abc\0".to_vec(), b"defXYZ\0".to_vec(), b"g\xE9\0".to_vec()];
    let pointers = strings.each_ref().map(|string| string.as_ptr().cast::<c_char>());
    let shader = unsafe { glCreateShader(VERTEX_SHADER) };
    unsafe { glShaderSource(shader, 3, pointers.as_ptr(), [-1, 3, -7].as_ptr()) };
    strings.iter_mut().for_each(|string| string.fill(b'!'));
    shader
}

#[test]
fn source_is_copied_at_the_call() {
    let _gl = Gl::compatibility();
    let shader = shader_of_three_strings();
    assert_eq!(parameter(glGetShaderiv, shader, SHADER_SOURCE_LENGTH), 9);
    assert_eq!(read_source(shader, 10), (*b"abcdefg\xE9\0#", 8));
}

#[test]
fn source_is_cut_to_the_buffer() {
    let _gl = Gl::compatibility();
    let shader = shader_of_three_strings();
    assert_eq!(read_source(shader, 4), (*b"abc\0######", 3));
    assert_eq!(read_source(shader, 0), (*b"##########", 0));
    let mut text = [0u8; 9];
    unsafe { glGetShaderSource(shader, 9, null_mut(), text.as_mut_ptr().cast()) };
    assert_eq!(&text, b"abcdefg\xE9\0");
}

#[test]
fn a_shader_without_source_has_length_zero_and_does_not_compile() {
    let _gl = Gl::compatibility();
    let shader = unsafe { glCreateShader(FRAGMENT_SHADER) };
    assert_eq!(parameter(glGetShaderiv, shader, SHADER_SOURCE_LENGTH), 0);
    unsafe { glCompileShader(shader) };
    assert!(!compiles(shader));
}

#[test]
fn bad_arguments_raise_errors_and_keep_the_source() {
    let _gl = Gl::compatibility();
    let shader = shader_of_three_strings();
    for (name, error) in [(9999, INVALID_VALUE), (unsafe { glCreateProgram() }, INVALID_OPERATION)]
    {
        set_source(name, "x");
        expect_error(error);
        assert_eq!(read_source(name, 10), (*b"##########", -7));
        expect_error(error);
    }
    unsafe { glShaderSource(shader, -1, &c"x".as_ptr(), null()) };
    expect_error(INVALID_VALUE);
    read_source(shader, -1);
    expect_error(INVALID_VALUE);
    unsafe { glBegin(POINTS) };
    read_source(shader, 10);
    unsafe { glEnd() };
    expect_error(INVALID_OPERATION);
    assert_eq!(read_source(shader, 10).1, 8);
}

#[test]
fn new_source_leaves_the_compiled_code_alone() {
    let _gl = Gl::compatibility();
    let shader = compile(FRAGMENT_SHADER, GREEN_FRAGMENT);
    set_source(shader, "nonsense");
    unsafe { glReleaseShaderCompiler() };
    draw_with(shader);
    expect_all(GREEN_PIXEL);
    unsafe { glCompileShader(shader) };
    assert!(!compiles(shader));
    assert!(log(shader).starts_with("0:1("), "{}", log(shader));
    assert_eq!(parameter(glGetShaderiv, shader, INFO_LOG_LENGTH) as usize, log(shader).len() + 1);
}

#[test]
fn a_deleted_shader_lives_until_it_is_detached() {
    let _gl = Gl::compatibility();
    let shader = compile(VERTEX_SHADER, VERTEX);
    let program = link(&[shader]);
    unsafe {
        glDeleteShader(shader);
        assert_eq!((glIsShader(shader), parameter(glGetShaderiv, shader, DELETE_STATUS)), (1, 1));
        glDetachShader(program, shader);
        assert_eq!(glIsShader(shader), 0);
    }
}

#[test]
fn a_deleted_program_draws_until_it_is_replaced_and_then_frees_its_shaders() {
    let _gl = Gl::compatibility();
    let shader = compile(FRAGMENT_SHADER, GREEN_FRAGMENT);
    let program = draw_with(shader);
    unsafe {
        glDeleteShader(shader);
        glDeleteProgram(program);
        glClear(COLOR_BUFFER_BIT);
        draw_quad();
        expect_all(GREEN_PIXEL);
        assert_eq!((glIsShader(shader), glIsProgram(program)), (1, 1));
        glUseProgram(0);
        assert_eq!((glIsShader(shader), glIsProgram(program)), (0, 0));
    }
}

#[test]
fn linking_the_current_program_replaces_it_only_on_success() {
    let _gl = Gl::compatibility();
    let shader = compile(FRAGMENT_SHADER, GREEN_FRAGMENT);
    let program = draw_with(shader);
    for (source, linked) in
        [("void main() { gl_FragColor = vec4(1.0); }", true), ("nonsense", false)]
    {
        set_source(shader, source);
        unsafe {
            glCompileShader(shader);
            glLinkProgram(program);
            glClear(COLOR_BUFFER_BIT);
        }
        draw_quad();
        expect_all([255; 3]);
        assert_eq!(links(program), linked);
    }
}

#[test]
fn the_arb_forms_work_on_the_same_objects() {
    let _gl = Gl::compatibility();
    let shader = compile(FRAGMENT_SHADER, GREEN_FRAGMENT);
    let program = draw_with(shader);
    let kind = |object| parameter(glGetObjectParameterivARB, object, OBJECT_TYPE_ARB) as u32;
    assert_eq!((kind(shader), kind(program)), (SHADER_OBJECT_ARB, PROGRAM_OBJECT_ARB));
    unsafe {
        assert_eq!(glGetHandleARB(PROGRAM_OBJECT_ARB), program);
        glUseProgramObjectARB(0);
        glDeleteObjectARB(program);
        assert_eq!(glIsProgram(program), 0);
    }
}

#[test]
fn a_binary_restores_initial_values_and_a_damaged_one_is_refused() {
    let _gl = Gl::compatibility();
    let source = "#version 120\nuniform float green = 1.0; void main() { gl_FragColor = vec4(0, green, 0, 1); }";
    let original = draw_with(compile(FRAGMENT_SHADER, source));
    let length = parameter(glGetProgramiv, original, PROGRAM_BINARY_LENGTH);
    let (mut binary, mut format) = (vec![0u8; length as usize], 0);
    unsafe {
        glUniform1f(location(original, c"green"), 0.0);
        glGetProgramBinary(original, length, null_mut(), &mut format, binary.as_mut_ptr().cast());
        let copy = glCreateProgram();
        glProgramBinary(copy, format, binary.as_ptr().cast(), length);
        glUseProgram(copy);
        glClear(COLOR_BUFFER_BIT);
        draw_quad();
        expect_all(GREEN_PIXEL);
        glProgramBinary(copy, format, binary.as_ptr().cast(), length - 1);
        assert!(!links(copy));
        for at in (0..binary.len()).step_by(37) {
            binary[at] ^= 1;
            glProgramBinary(copy, format, binary.as_ptr().cast(), length);
            assert!(!links(copy));
            binary[at] ^= 1;
        }
    }
}

#[test]
fn links_complete_without_being_waited_for() {
    let _gl = Gl::compatibility();
    let program = link(&[compile(VERTEX_SHADER, VERTEX), compile(FRAGMENT_SHADER, GREEN_FRAGMENT)]);
    while parameter(glGetProgramiv, program, COMPLETION_STATUS_KHR) == 0 {
        std::thread::yield_now();
    }
    assert!(links(program));
}

#[test]
fn a_forked_child_can_compile() {
    let _gl = Gl::compatibility();
    assert!(compiles(compile(VERTEX_SHADER, VERTEX)));
    if std::env::var_os("ALONE").is_none() {
        // Other tests' threads could hold any lock at the moment of the fork.
        return run_again_with(&[("ALONE", "1".as_ref())]);
    }
    let mut status = -1;
    unsafe {
        match libc::fork() {
            0 => libc::_exit((!compiles(compile(FRAGMENT_SHADER, GREEN_FRAGMENT))).into()),
            child => libc::waitpid(child, &mut status, 0),
        };
    }
    assert_eq!(status, 0);
}

#[test]
fn a_deep_shader_compiles_from_a_thread_with_a_small_stack() {
    let draw = || {
        let _gl = Gl::compatibility();
        let sum = format!("{}u{}", "(u + ".repeat(150), ")".repeat(150));
        let source =
            format!("uniform vec4 u; void main() {{ gl_FragColor = {sum} + vec4(0, 1, 0, 1); }}");
        draw_with(compile(FRAGMENT_SHADER, source));
        expect_all(GREEN_PIXEL);
    };
    device();
    std::thread::Builder::new().stack_size(256 << 10).spawn(draw).unwrap().join().unwrap();
}

#[test]
fn sources_and_spirv_can_be_dumped() {
    if std::env::var_os("TACHYLITE_DUMP_SHADERS").is_some() {
        let _gl = Gl::compatibility();
        draw_with(compile(FRAGMENT_SHADER, GREEN_FRAGMENT));
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    run_again_with(&[("TACHYLITE_DUMP_SHADERS", folder.path().as_ref())]);
    let files = std::fs::read_dir(folder.path()).unwrap();
    let files: Vec<_> = files.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()).collect();
    assert!(files.iter().any(|file| file == GREEN_FRAGMENT.as_bytes()));
    assert!(files.iter().any(|file| file.starts_with(&0x0723_0203u32.to_ne_bytes())));
}
