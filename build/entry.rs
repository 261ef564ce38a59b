//! Writes the exported function of every GL command, and the table that finds one by name.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::lists::{self, Class};
use crate::methods::{Method, Takes, Width};
use crate::registry::{COMPATIBILITY, CType, Command, Parameter, Registry};

type Methods = BTreeMap<String, Method>;

/// How the names of the commands start that programs call for every vertex or draw.
const FREQUENT: [&str; 3] = ["DrawArrays", "DrawElements", "DrawRangeElements"];

/// The whole names of those that come between most draws.
const FREQUENT_STATE: [&str; 18] = [
    "Begin",
    "End",
    "ActiveTexture",
    "BindBuffer",
    "BufferSubData",
    "UseProgram",
    "Uniform1f",
    "Uniform1i",
    "Uniform3fv",
    "Translatef",
    "BindTexture",
    "BindVertexArray",
    "Enable",
    "Disable",
    "Uniform4fv",
    "UniformMatrix4fv",
    "PushMatrix",
    "PopMatrix",
];

pub fn entry_points(registry: &Registry, methods: &Methods) -> String {
    let primaries: BTreeMap<_, _> = (registry.commands.iter())
        .map(|(name, command)| (name, primary(command, registry, methods)))
        .collect();
    let mut apis = BTreeMap::<&str, u8>::new();
    for (name, primary) in &primaries {
        if let Some(primary) = primary {
            *apis.entry(&primary.name).or_default() |= registry.commands[*name].apis;
        }
    }

    // A module per chapter keeps incremental builds small.
    let mut modules = BTreeMap::<&str, String>::new();
    let mut table = String::new();
    for (name, command) in &registry.commands {
        let (module, text) = match primaries[name] {
            None => ("missing", missing(command)),
            Some(primary) if primary.name != *name => ("aliases", alias(name, primary)),
            Some(_) => {
                let method = &methods[name];
                (&*method.chapter, implemented(command, method, apis[name.as_str()]))
            }
        };
        modules.entry(module).or_default().push_str(&text);
        let implemented = primaries[name].is_some();
        _ = writeln!(
            table,
            "Export {{ name: {name:?}, address: {name} as _, implemented: {implemented} }},"
        );
    }
    let mut text = format!("pub static EXPORTS: &[Export] = &[\n{table}];\n");
    for (name, body) in modules {
        _ = writeln!(text, "mod of_{name} {{\nuse super::*;\n{body}}}\npub use of_{name}::*;");
    }
    text
}

/// The marked command that serves `command`: itself, its alias, or its form without a suffix.
fn primary<'r>(command: &'r Command, all: &'r Registry, methods: &Methods) -> Option<&'r Command> {
    if methods.contains_key(&command.name) {
        return Some(command);
    }
    let suffixed = ["EXT", "OES", "KHR"].iter().find_map(|end| command.name.strip_suffix(end));
    let plain = suffixed.and_then(|name| all.commands.get(name));
    let plain = plain.filter(|plain| plain.parameters.len() == command.parameters.len());
    let alias = command.alias_of.as_ref().and_then(|name| all.commands.get(name));
    primary(alias.or(plain)?, all, methods)
}

/// It has its parameters because on 32-bit Windows a function takes them off the stack.
fn missing(command: &Command) -> String {
    let (name, parameters) = (&command.name, parameters(command));
    format!("export! {{ fn {name}({parameters}) -> usize {{ missing({name:?}) }} }}\n")
}

fn alias(name: &str, primary: &Command) -> String {
    let arguments = list(primary.parameters.len(), |at| format!("a{at}"));
    let (header, primary) = (header(name, primary), &primary.name);
    format!("export! {{ {header} {{ unsafe {{ {primary}({arguments}) }} }} }}\n")
}

fn parameters(command: &Command) -> String {
    let parameter = |at: usize| format!("a{at}: {}", c_type(&command.parameters[at].c_type));
    list(command.parameters.len(), parameter)
}

fn header(name: &str, command: &Command) -> String {
    let parameters = parameters(command);
    let result = match c_type(&command.result).as_str() {
        "c_void" => String::new(),
        result => format!(" -> {result}"),
    };
    format!("fn {name}({parameters}){result}")
}

fn implemented(command: &Command, method: &Method, apis: u8) -> String {
    let name = &command.name;
    let class = lists::class(command);
    let gate = match class {
        Class::Vertex => "VERTEX",
        Class::Nested => "NESTED",
        Class::Immediate => "IMMEDIATE",
        Class::Recorded => "RECORDED",
    };
    let recorded = apis & COMPATIBILITY != 0 && matches!(class, Class::Nested | Class::Recorded);
    let pointer = match recorded.then(|| lists::extent(command, method.shape)).flatten() {
        Some((at, extent)) => format!("Some(({at}, |w| {extent}))"),
        None => "None".into(),
    };
    let target = command.parameters.iter().position(|parameter| parameter.name == "target");
    let target = target.filter(|_| name.contains("Image"));
    let failure = match (command.result.scalar, name.as_str()) {
        (_, "glClientWaitSync") => "enums::WAIT_FAILED as u64",
        ("i32" | "u32", _) if name.contains("Location") || name.ends_with("Index") => "u64::MAX",
        _ => "0",
    };
    let words = list(command.parameters.len(), |at| match &command.parameters[at].c_type {
        CType { pointers: 0, scalar: "f32" | "f64", .. } => format!("a{at}.to_bits() as u64"),
        _ => format!("a{at} as u64"),
    });
    let result = match (command.result.scalar, command.result.pointers) {
        ("c_void", 0) => ";",
        _ => " as _",
    };
    let arguments = arguments(command, method);
    let frequent = FREQUENT.iter().any(|start| name[2..].starts_with(start))
        || FREQUENT_STATE.contains(&&name[2..]);
    let (inline, enter) =
        if frequent { ("#[inline(always)]", "enter_inline") } else { ("", "enter") };
    let header = header(name, command);
    let body = format!(
        "
    {inline} unsafe fn run(c: &mut Context, w: &[u64]) -> GlResult<u64> {{ unsafe {{ c.{method}({arguments}).into_word() }} }}
    static COMMAND: Command = Command {{ name: {name:?}, gate: Gate::{gate}.only_in({apis}), run, pointer: {pointer}, target: {target:?}, failure: {failure} }};
    (unsafe {{ {enter}(&COMMAND, &[{words}]) }}){result}
",
method = method.name,
);
    let Some(shortcut) = shortcut(name) else {
        return format!("export! {{ {header} {{ {body} }} }}\n");
    };
    let (parameters, arguments) =
        (parameters(command), list(command.parameters.len(), |at| format!("a{at}")));
    format!(
        "export! {{ {header} {{
    #[inline(never)] unsafe extern \"C\" fn whole({parameters}) {{ {body} }}
    unsafe {{ if !({shortcut}) {{ whole({arguments}) }} }}
}} }}\n"
    )
}

/// For `glBegin`, `glEnd` and the common forms of `glVertex` and its kin, an expression that tries
/// their usual case.
fn shortcut(name: &str) -> Option<String> {
    match name {
        "glBegin" => return Some("take(Shortcut::Begin(a0))".into()),
        "glEnd" => return Some("take(Shortcut::End)".into()),
        _ => {}
    }
    // With each slot, whether integers keep their values.
    let slots = [
        ("glVertex", "POSITION", true),
        ("glColor", "COLOR", false),
        ("glNormal", "NORMAL", false),
        ("glTexCoord", "COORDINATES", true),
        ("glMultiTexCoord", "COORDINATES + (a0 - enums::TEXTURE0) as usize", true),
    ];
    let (form, slot, is_plain) = slots
        .iter()
        .find_map(|&(start, slot, is_plain)| Some((name.strip_prefix(start)?, slot, is_plain)))?;
    let count: usize = form.get(..1)?.parse().ok()?;
    let (kind, is_pointer) =
        form[1..].strip_suffix('v').map_or((&form[1..], false), |kind| (kind, true));
    let scale = match kind {
        "f" | "d" => " as f32",
        "i" | "s" if is_plain => " as f32",
        "ub" => " as f32 / 255.0",
        _ => return None,
    };
    let first = usize::from(name.starts_with("glMulti"));
    let value = list(4, |at| match at {
        _ if at < count && is_pointer => format!("a{first}.add({at}).read_unaligned(){scale}"),
        _ if at < count => format!("a{}{scale}", first + at),
        _ => format!("{}.0", at / 3),
    });
    let unit = if first == 1 { "a0.wrapping_sub(enums::TEXTURE0) < 8 && " } else { "" };
    let pointer = if is_pointer { format!("!a{first}.is_null() && ") } else { String::new() };
    Some(format!("{unit}{pointer}take(Shortcut::Attribute(slot::{slot}, [{value}]))"))
}

/// The method's arguments, taken from the last to the first. The first takes all that are left.
fn arguments(command: &Command, method: &Method) -> String {
    let mut left = &command.parameters[..];
    let mut decoded = Vec::new();
    for (index, takes) in method.parameters.iter().enumerate().rev() {
        let shape = method.shape.filter(|_| decoded.is_empty());
        let is_subject = index == 0 && takes.width == Width::One && shape.is_none();
        let count = if is_subject { left.len() } else { count_taken(command, left, takes, shape) };
        let first = left.len() - count;
        let mut values: Vec<_> =
            (first..left.len()).map(|at| raw(&left[at].c_type, at, None)).collect();
        let taken;
        (left, taken) = left.split_at(first);
        // EXT_direct_state_access makes the object when its name is new.
        if first == 0
            && command.direct_state_access
            && taken.first().is_some_and(Parameter::is_name)
        {
            values[0] = format!("ExtName({})", values[0]);
        }
        let is_pointer = matches!(taken, [only] if only.c_type.pointers > 0);
        let is_array = (shape.is_some() || takes.width != Width::One)
            && taken.iter().all(|each| each.c_type == taken[0].c_type && !is_pointer);
        let value = match shape {
            Some(count) if is_packed(command) => format!("({}, {count}usize)", values[0]),
            Some(_) if is_pointer => raw(&taken[0].c_type, first, shape),
            _ if is_array => format!("[{}]", values.join(", ")),
            _ => format!("({})", values.join(", ")),
        };
        let value = format!("decode({value}, c.features())?");
        decoded.insert(
            0,
            match takes.optional {
                Some(_) if count == 0 => "None".to_owned(),
                Some(_) => format!("Some({value})"),
                None => value,
            },
        );
    }
    assert!(left.is_empty() || decoded.is_empty(), "{} has arguments left over", command.name);
    decoded.join(", ")
}

/// Whether all components come in one word, as for `glVertexP3ui`.
fn is_packed(command: &Command) -> bool {
    command
        .name
        .trim_end_matches(['u', 'i', 'v'])
        .trim_end_matches(['1', '2', '3', '4'])
        .ends_with('P')
}

/// How many of the last of the arguments that are `left` a parameter takes.
fn count_taken(command: &Command, left: &[Parameter], takes: &Takes, shape: Option<&str>) -> usize {
    let Some(last) = left.last() else { return 0 };
    let is_whole = last.c_type.pointers > 0 || is_packed(command);
    match (takes.width, shape, &takes.optional) {
        (Width::One | Width::Array(_), _, None) if is_whole => 1,
        (_, Some(count), _) => count.parse().unwrap_or(1),
        (Width::Exactly(count) | Width::Array(count), ..) => count,
        (Width::Run(names), ..) => {
            left.iter().rev().take_while(|each| names.contains(&&*each.name)).count()
        }
        (Width::One, _, Some(name)) => last.name.eq_ignore_ascii_case(name).into(),
        (Width::One, _, None) => 1,
    }
}

/// The expression that turns word `at` into a type of `gl::argument` or `client`.
fn raw(c_type: &CType, at: usize, shape: Option<&str>) -> String {
    let value = match c_type.scalar {
        "f32" => format!("f32::from_bits(w[{at}] as u32)"),
        "f64" => format!("f64::from_bits(w[{at}])"),
        scalar => format!("w[{at}] as {scalar}"),
    };
    let element = match (c_type.wrapper, c_type.scalar) {
        (Some(wrapper @ ("Callback" | "Descriptor")), _) => {
            return format!("{wrapper}::new({value})");
        }
        (Some(wrapper), _) if c_type.pointers == 0 => return format!("{wrapper}({value})"),
        _ if c_type.pointers == 0 => return value,
        (Some(wrapper), _) => wrapper,
        (None, "c_void" | "c_char") => "u8",
        (None, scalar) => scalar,
    };
    let sides = shape.into_iter().flat_map(|shape| shape.rsplit('x'));
    let element = sides.fold(element.to_owned(), |inner, side| format!("[{inner}; {side}]"));
    match (c_type.constant, c_type.pointers) {
        (true, 1) => format!("In::<{element}>::new(w[{at}] as usize)"),
        (true, _) => format!("In::<In<{element}>>::new(w[{at}] as usize)"),
        (false, 1) => format!("Out::<{element}>::new(w[{at}] as usize)"),
        (false, _) => format!("Out::<usize>::new(w[{at}] as usize)"),
    }
}

fn c_type(c_type: &CType) -> String {
    let pointer = if c_type.constant { "*const " } else { "*mut " };
    format!("{}{}", pointer.repeat(c_type.pointers), c_type.scalar)
}

fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(", ")
}
