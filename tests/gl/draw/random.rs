//! Seeded sequences of calls with arguments that are sometimes right and often wrong.
//!
//! Every command of the registry is called through one signature, which works where integers and
//! floats travel in separate registers.
#![cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]

use std::collections::BTreeMap;
use std::sync::Mutex;

use crate::support::*;

/// What the sizes that we pass can reach, with room to spare.
const MEMORY_WORDS: usize = 1 << 20;

/// Commands that would keep or follow a pointer or a descriptor that we made up, or never end.
const UNSAFE_TO_GUESS: [&str; 15] = [
    "PixelStoref",
    "Callback",
    "ShaderSource",
    "Varyings",
    "UniformIndices",
    "CreateShaderProgram",
    "MultiDrawElements",
    "MultiModeDraw",
    "FdEXT",
    "Include",
    "EGLImage",
    "ClientWait",
    "Indirect",
    "ThreadsKHR",
    "ThreadsARB",
];

/// Commands whose numbers decide how much of our memory is read, or how long they take.
const KEPT_SMALL: [&str; 6] =
    ["Draw", "Dispatch", "PixelStore", "ArrayElement", "EvalMesh", "Lists"];
/// Parts of the names of parameters that never measure memory.
const PLACES: [&str; 8] =
    ["offset", "index", "level", "location", "layer", "unit", "first", "binding"];

enum Parameter {
    /// The constants of its group in the registry.
    Constant(Vec<u32>),
    Integer,
    /// An integer that may also be extreme.
    AnyInteger,
    Float,
    Double,
    Input,
    Output,
}

struct Command {
    name: String,
    address: usize,
    parameters: Vec<Parameter>,
}

fn commands() -> Vec<Command> {
    let registry =
        roxmltree::Document::parse(std::str::from_utf8(khronos_api::GL_XML).unwrap()).unwrap();
    let all = |tag: &'static str| registry.descendants().filter(move |node| node.has_tag_name(tag));
    let text = |node: roxmltree::Node| {
        node.descendants().filter(|n| n.is_text()).filter_map(|n| n.text()).collect::<String>()
    };
    let value = |node: roxmltree::Node| {
        u32::from_str_radix(node.attribute("value")?.strip_prefix("0x")?, 16).ok()
    };
    let values: BTreeMap<_, _> =
        all("enum").filter_map(|node| Some((node.attribute("name")?, value(node)?))).collect();
    let members = |list: roxmltree::Node| -> Vec<u32> {
        list.descendants()
            .filter_map(|member| values.get(member.attribute("name")?).copied())
            .collect()
    };
    let groups: BTreeMap<_, _> =
        all("group").map(|group| (group.attribute("name"), members(group))).collect();
    let standard: Vec<u32> = all("feature").flat_map(members).collect();
    let may_be_extreme = |node: roxmltree::Node| {
        let (own, whole) = (text(node).to_lowercase(), text(node.parent().unwrap()));
        !KEPT_SMALL.iter().any(|word| whole.contains(word))
            && (!whole.contains('*') || PLACES.iter().any(|word| own.contains(word)))
    };
    let parameter = |node: roxmltree::Node| match text(node) {
        text if text.contains('*') && text.contains("const") => Parameter::Input,
        text if text.contains('*') => Parameter::Output,
        text if text.contains("GLfloat") || text.contains("GLclampf") => Parameter::Float,
        text if text.contains("GLdouble") || text.contains("GLclampd") => Parameter::Double,
        text => match groups.get(&node.attribute("group")).filter(|group| !group.is_empty()) {
            Some(group) => Parameter::Constant(group.clone()),
            None if text.contains("GLenum") => Parameter::Constant(standard.clone()),
            None if may_be_extreme(node) => Parameter::AnyInteger,
            None => Parameter::Integer,
        },
    };
    let command = |node: roxmltree::Node| {
        let name = node.descendants().find(|part| part.has_tag_name("name"))?.text()?;
        let export = tachylite::abi::export(name.as_bytes()).filter(|export| export.implemented)?;
        let plain = !node.children().any(|part| part.has_tag_name("alias"))
            && !UNSAFE_TO_GUESS.iter().any(|word| name.contains(word));
        let parameters =
            node.children().filter(|part| part.has_tag_name("param")).map(parameter).collect();
        plain.then(|| Command {
            name: name.to_owned(),
            address: export.address as usize,
            parameters,
        })
    };
    all("command").filter_map(command).collect()
}

struct Random(u64);

impl Random {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        choices[(self.0 >> 33) as usize % choices.len()]
    }
}

impl Command {
    /// Calls it, and returns the integer arguments.
    fn call(&self, random: &mut Random, input: &[u32], output: &mut [u32]) -> Vec<usize> {
        let (mut words, mut reals) = (Vec::new(), Vec::new());
        let mut real = |random: &mut Random, narrow: bool| {
            let value = random.pick(&[0.0, 1.0, 1.0, 0.5, -1.0, 2.0, 1e30, f64::NAN]);
            reals.push(if narrow {
                f64::from_bits((value as f32).to_bits().into())
            } else {
                value
            });
        };
        for parameter in &self.parameters {
            match parameter {
                Parameter::Constant(group) => words.push(random.pick(group) as usize),
                Parameter::AnyInteger if random.pick(&[true, false, false, false, false]) => {
                    let extremes =
                        [i32::MAX as isize, i32::MIN as isize, 1 << 30, 65536, isize::MAX];
                    words.push(random.pick(&extremes) as usize)
                }
                Parameter::Integer | Parameter::AnyInteger => {
                    words.push(random.pick(&[0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 4, 8, -1isize]) as usize)
                }
                Parameter::Float => real(random, true),
                Parameter::Double => real(random, false),
                Parameter::Input => words.push(input.as_ptr() as usize),
                Parameter::Output => words.push(output.as_mut_ptr() as usize),
            }
        }
        #[rustfmt::skip]
        type Any = extern "C" fn(
            f64, f64, f64, f64, f64, f64, f64, f64, usize, usize, usize, usize, usize, usize, usize,
            usize, usize, usize, usize, usize, usize, usize, usize, usize, usize, usize,
        );
        let r: [f64; 8] = std::array::from_fn(|at| reals.get(at).copied().unwrap_or(0.0));
        let w: [usize; 18] = std::array::from_fn(|at| words.get(at).copied().unwrap_or(0));
        let function = unsafe { std::mem::transmute::<usize, Any>(self.address) };
        function(
            r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], w[0], w[1], w[2], w[3], w[4], w[5],
            w[6], w[7], w[8], w[9], w[10], w[11], w[12], w[13], w[14], w[15], w[16], w[17],
        );
        words
    }
}

/// Every piece of state that `glGetDoublev` shows.
fn snapshot(names: &[u32]) -> Vec<(u32, [u64; 16])> {
    let read = |name: &u32| {
        let mut values = [0f64; 256];
        unsafe { glGetDoublev(*name, values.as_mut_ptr()) };
        (*name, std::array::from_fn(|at| values[at].to_bits()))
    };
    let state = names.iter().map(read).collect();
    unsafe { glGetError() };
    state
}

/// Gives the small names objects with contents, so that more calls get past their first check.
fn make_objects() {
    let program = use_program(
        "uniform mat4 turn[2]; attribute vec4 position; void main() { gl_Position = turn[1] * position; }",
        "uniform sampler2D image; uniform vec4 tint; void main() { gl_FragColor = texture2D(image, tint.xy); }",
    );
    assert!(program <= 4);
    for target in [ARRAY_BUFFER, COPY_READ_BUFFER] {
        buffer(target, &[1u8; 256]);
    }
    unsafe {
        for _ in 0..2 {
            glBindTexture(TEXTURE_2D, generate(glGenTextures));
            glTexImage2D(TEXTURE_2D, 0, RGBA8 as i32, 8, 8, 0, RGBA, UNSIGNED_BYTE, null());
            glGenerateMipmap(TEXTURE_2D);
        }
        glBindTexture(TEXTURE_3D, generate(glGenTextures));
        glTexImage3D(TEXTURE_3D, 0, RGBA8 as i32, 4, 4, 4, 0, RGBA, UNSIGNED_BYTE, null());
        glBindRenderbuffer(RENDERBUFFER, generate(glGenRenderbuffers));
        glRenderbufferStorage(RENDERBUFFER, RGBA8, 8, 8);
        glBindFramebuffer(FRAMEBUFFER, generate(glGenFramebuffers));
        glFramebufferTexture2D(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, 1, 0);
    }
}

static FAULTS: Mutex<Vec<String>> = Mutex::new(Vec::new());

extern "C" fn note_fault(
    _: u32,
    _: u32,
    _: u32,
    _: u32,
    _: i32,
    text: *const std::ffi::c_char,
    _: usize,
) {
    let text = unsafe { std::ffi::CStr::from_ptr(text) }.to_string_lossy();
    if text.contains("internal error") {
        FAULTS.lock().unwrap().push(text.into_owned());
    }
}

#[test]
fn random_calls_cause_no_panic_and_failed_ones_change_nothing() {
    let commands = commands();
    let numbers: Vec<_> = (0..commands.len()).collect();
    let seeds = std::env::var("RANDOM_SEEDS").map_or(6, |count| count.parse().unwrap());
    let mut names = Vec::new();
    for seed in 0..seeds {
        let _gl = Gl::compatibility();
        if names.is_empty() {
            let known = |name: &u32| unsafe {
                glGetDoublev(*name, [0.0; 256].as_mut_ptr());
                glGetError() == NO_ERROR
            };
            let changing = [
                TIMESTAMP,
                GPU_MEMORY_INFO_CURRENT_AVAILABLE_VIDMEM_NVX,
                VBO_FREE_MEMORY_ATI,
                TEXTURE_FREE_MEMORY_ATI,
                RENDERBUFFER_FREE_MEMORY_ATI,
                DEBUG_LOGGED_MESSAGES,
                DEBUG_NEXT_LOGGED_MESSAGE_LENGTH,
                PROGRAM_ERROR_POSITION_ARB,
            ];
            names = (0xB00..0xE00)
                .chain(0x8000..0x9400)
                .filter(|name| !changing.contains(name))
                .filter(known)
                .collect();
        }
        unsafe {
            glEnable(DEBUG_OUTPUT);
            glDebugMessageCallback(note_fault as *const () as usize, null());
        }
        if seed % 2 == 1 {
            make_objects();
        }
        let random = &mut Random(seed);
        let input: Vec<u32> =
            (0..MEMORY_WORDS).map(|at| [1, 0, 2, 3][(at + seed as usize) % 4]).collect();
        let mut output = vec![0; MEMORY_WORDS];
        for step in 0..4000 {
            let command = &commands[random.pick(&numbers)];
            // The commands of multi-bind make every binding that they can, whatever else fails,
            // and a list runs on after an error.
            let partial = command.name.ends_with('s')
                || ["BindBuffers", "CallList"].iter().any(|word| command.name.contains(word));
            let before = (step % 16 == 0 && !partial).then(|| snapshot(&names));
            let arguments = command.call(random, &input, &mut output);
            unsafe {
                if command.name == "glBegin" {
                    (0..4).for_each(|corner| glVertex2i(corner / 2, corner % 2));
                    glEnd();
                } else if glGetError() != NO_ERROR
                    && let Some(before) = before
                {
                    let changed = snapshot(&names)
                        .into_iter()
                        .zip(before)
                        .find(|(now, before)| now != before);
                    assert_eq!(changed, None, "seed {seed}: {}{arguments:x?} failed", command.name);
                }
                if step % 50 == 0 {
                    glEndList();
                    glRecti(0, 0, 1, 1);
                }
                glGetError();
            }
        }
        unsafe { glFinish() };
        unsafe { glGetError() };
    }
    assert_eq!(*FAULTS.lock().unwrap(), [""; 0]);
}
