//! Matching the outputs of one stage with the inputs of the next.

use super::declaration::{describe, interpolation, shared_name};
use super::leaf::words;
use super::location::{member_locations, vertex_type};
use super::stage::{find_builtin, per_vertex_members, uses_implicit_per_vertex};
use super::{LinkError, LinkOptions, LinkResult, LinkedStage, Unit};
use crate::shader::ir::{
    BuiltinVariable, Name, Qualifiers, Shader, Stage, Storage, Type, Variable, VariableId, Version,
};

/// The qualifiers that must be the same on both sides.
#[derive(Clone, Copy)]
struct Rules {
    interpolation: bool,
    sample: bool,
    invariant: bool,
    precision: bool,
    /// The names of structures.
    names: bool,
}

impl Rules {
    fn of_program(version: Version, lenient: bool) -> Rules {
        Rules {
            interpolation: !lenient && !version.at_least(440, 0),
            sample: !lenient && !version.at_least(430, 310),
            invariant: !lenient && !version.at_least(420, 300),
            precision: false,
            names: false,
        }
    }

    fn difference(self, output: &Qualifiers, input: &Qualifiers) -> Option<&'static str> {
        let differences = [
            ("`patch`", output.patch != input.patch),
            ("interpolation", self.interpolation && interpolation(output) != interpolation(input)),
            ("`sample`", self.sample && output.sample != input.sample),
            (
                "invariance",
                self.invariant
                    && output.invariant != input.invariant
                    && !output.invariant_by_pragma,
            ),
            ("precision", self.precision && output.precision != input.precision),
        ];
        differences.iter().find(|difference| difference.1).map(|difference| difference.0)
    }

    fn same_type(self, output: &Type, input: &Type) -> bool {
        match (output, input) {
            (Type::Array(a, first), Type::Array(b, second)) => {
                first == second && self.same_type(a, b)
            }
            (Type::Struct(a), Type::Struct(b)) => {
                let members = Rules { invariant: false, ..self };
                (a.name == b.name || !self.names)
                    && a.fields.len() == b.fields.len()
                    && a.fields.iter().zip(&b.fields).all(|(a, b)| {
                        a.name == b.name
                            && self.same_type(&a.ty, &b.ty)
                            && members.difference(&a.qualifiers, &b.qualifiers).is_none()
                            && component(&a.qualifiers) == component(&b.qualifiers)
                    })
            }
            _ => output == input,
        }
    }

    /// In what a matched pair differs.
    fn compare(self, output: &Variable, input: &Variable) -> Option<&'static str> {
        if output.block != input.block || !self.same_type(vertex_type(output), vertex_type(input)) {
            return Some("type");
        }
        if !input.block {
            return self.difference(&output.qualifiers, &input.qualifiers);
        }
        let mut locations = member_locations(output).into_iter().zip(member_locations(input));
        locations.any(|(a, b)| a.is_some() && b.is_some() && a != b).then_some("location")
    }
}

fn component(qualifiers: &Qualifiers) -> u32 {
    qualifiers.component.unwrap_or(0)
}

fn user_variables(shader: &Shader, storage: Storage) -> impl Iterator<Item = &Variable> {
    shader.variables.iter().filter(move |found| found.storage == storage && found.builtin.is_none())
}

/// The output that feeds `input`: by location if both have one, and otherwise by name.
fn source<'a>(producer: &'a Shader, input: &Variable) -> Option<&'a Variable> {
    let slot = |variable: &Variable| {
        let qualifiers = &variable.qualifiers;
        qualifiers.location.map(|location| (location, component(qualifiers), qualifiers.patch))
    };
    let outputs = || user_variables(producer, Storage::Output);
    let by_location = slot(input).and_then(|at| outputs().find(|output| slot(output) == Some(at)));
    by_location.or_else(|| {
        outputs().find(|output| {
            let both_located = slot(output).is_some() && slot(input).is_some();
            output.block == input.block
                && shared_name(output) == shared_name(input)
                && (input.block || !both_located)
        })
    })
}

/// An input that is `needed` must have an output.
fn check_input(
    producer: &Shader,
    input: &Variable,
    needed: bool,
    consumer: Stage,
    rules: Rules,
) -> LinkResult {
    let difference = source(producer, input).map(|output| rules.compare(output, input));
    let fault = match difference {
        Some(Some(what)) => format!("differs in {what} from the output"),
        None if needed => "is not an output".to_owned(),
        _ => return Ok(()),
    };
    let (input, producer) = (describe(input), producer.stage);
    Err(LinkError(format!("the {consumer} shader's {input} {fault} of the {producer} shader")))
}

/// The outputs of `producer` that neither `consumer` nor anything else can receive, in rising order.
pub(super) fn unread_outputs(
    producer: &Shader,
    consumer: &Unit,
    options: &LinkOptions,
) -> Vec<VariableId> {
    let captures = producer.layout.declares_xfb || !options.requests.feedback_varyings.is_empty();
    // A control shader's invocations may talk to each other through any output.
    if options.requests.separable || captures || producer.stage == Stage::TessControl {
        return Vec::new();
    }
    let mut read = Vec::new();
    for (id, input) in consumer.variables() {
        if input.storage == Storage::Input && input.builtin.is_none() && consumer.is_active(id) {
            // Only --lenient lets this be, and then members of blocks may still meet by location.
            let Some(output) = source(producer, input) else { return Vec::new() };
            read.push(std::ptr::from_ref(output));
        }
    }
    let is_unread = |output: &Variable| {
        output.storage == Storage::Output
            && output.builtin.is_none()
            && !read.contains(&std::ptr::from_ref(output))
    };
    let ids = (0..producer.variables.len() as u32).map(VariableId);
    ids.filter(|&id| is_unread(&producer[id])).collect()
}

/// Checks two neighbouring stages of one program.
pub(super) fn check_match(
    producer: &Unit,
    consumer: &Unit,
    version: Version,
    options: &LinkOptions,
) -> LinkResult {
    let rules = Rules::of_program(version, options.lenient);
    let (from, to) = (&producer.shader, &consumer.shader);
    // The position takes four of a geometry shader's components in Vulkan, and GL lets it count too.
    let reads_position = |(id, input): (_, &Variable)| {
        input.storage == Storage::Input
            && input.builtin == Some(BuiltinVariable::Position)
            && consumer.is_active(id)
    };
    let positioned = to.stage == Stage::Geometry && consumer.variables().any(reads_position);
    let mut components = [4 * u32::from(positioned), 0];
    for (id, input) in consumer.variables() {
        if input.storage != Storage::Input || input.builtin.is_some() {
            continue;
        }
        check_input(from, input, consumer.is_active(id) && !options.lenient, to.stage, rules)?;
        let Some(output) = source(from, input).filter(|_| consumer.is_active(id)) else { continue };
        require!(
            output.usage.written || version.at_least(130, 100) || options.lenient,
            "the {} shader reads `{}`, which the {} shader never writes",
            to.stage,
            input.name,
            from.stage
        );
        require!(
            output.qualifiers.stream == 0,
            "{} is not of stream 0, so the fragment shader cannot read it",
            describe(output)
        );
        let sum = &mut components[usize::from(input.qualifiers.patch)];
        *sum = sum.saturating_add(words(vertex_type(input)));
    }
    let limits = &options.limits;
    let limit = limits.stage(from.stage).max_output_components;
    let limit = limit.min(limits.stage(to.stage).max_input_components);
    require!(
        components[0] <= limit && components[1] <= limits.max_tess_patch_components,
        "too many components pass from the {} to the {} shader: \
        the limit is {limit}, and {} for a patch",
        from.stage,
        to.stage,
        limits.max_tess_patch_components
    );
    match to.stage {
        _ if options.lenient || to.spirv => Ok(()),
        Stage::Fragment => check_fragment_builtins(from, to, version),
        _ => check_per_vertex(from, to, version, options.requests.separable),
    }
}

fn check_fragment_builtins(producer: &Shader, fragment: &Shader, version: Version) -> LinkResult {
    use BuiltinVariable::*;
    let output = |builtin| find_builtin(producer, Storage::Output, builtin);
    let input = |builtin| find_builtin(fragment, Storage::Input, builtin);
    let colors = [
        (FrontColor, Color),
        (BackColor, Color),
        (FrontSecondaryColor, SecondaryColor),
        (BackSecondaryColor, SecondaryColor),
    ];
    for (written, read) in colors {
        let (Some(written), Some(read)) = (output(written), input(read)) else { continue };
        require!(
            !(written.usage.written && read.usage.used)
                || written.qualifiers.interpolation == read.qualifiers.interpolation,
            "{} and {} differ in interpolation",
            written.name,
            read.name
        );
    }
    let is_invariant = |variable: &&Variable| variable.qualifiers.invariant;
    for (written, name, read) in
        [(Position, "gl_Position", FragCoord), (PointSize, "gl_PointSize", PointCoord)]
    {
        let Some(read) = input(read).filter(is_invariant) else { continue };
        require!(
            !version.is_es() || output(written).filter(is_invariant).is_some(),
            "{} can be invariant only if {name} is",
            read.name
        );
    }
    Ok(())
}

fn check_per_vertex(from: &Shader, to: &Shader, version: Version, separable: bool) -> LinkResult {
    let sides = [(from, Storage::Output), (to, Storage::Input)];
    let implicit = sides.iter().any(|&(shader, storage)| uses_implicit_per_vertex(shader, storage));
    let as_predeclared = |members: &[Name]| {
        let has = |name: &str| members.iter().any(|member| &**member == name);
        has("gl_Position") && has("gl_PointSize") && (version.is_es() || has("gl_ClipDistance"))
    };
    let same = match sides.map(|(shader, storage)| per_vertex_members(shader, storage)) {
        [Some(output), Some(input)] => output == input,
        [Some(members), None] | [None, Some(members)] => !implicit || as_predeclared(members),
        [None, None] => true,
    };
    require!(same, "the {} and {} shaders declare gl_PerVertex differently", from.stage, to.stage);
    require!(
        !(separable && implicit && version.at_least(150, 0)),
        "the shaders of a separable program must redeclare gl_PerVertex"
    );
    Ok(())
}

/// OpenGL ES's rule for neighbouring stages of different programs: every input and output has its
/// counterpart, of the same type, precision and interpolation.
pub fn check_exact_match(producer: &LinkedStage, consumer: &LinkedStage) -> Result<(), LinkError> {
    let rules = Rules {
        interpolation: true,
        sample: false,
        invariant: false,
        precision: true,
        names: true,
    };
    let (from, to) = (&producer.shader, &consumer.shader);
    let mut matched = 0;
    for input in user_variables(to, Storage::Input) {
        check_input(from, input, input.usage.used, to.stage, rules)?;
        let located = |variable: &Variable| variable.qualifiers.location.is_some();
        let exact = source(from, input).is_some_and(|output| located(output) == located(input));
        require!(exact, "the {} shader's {} has no exact match", to.stage, describe(input));
        matched += 1;
    }
    require!(
        matched == user_variables(from, Storage::Output).count(),
        "the {} shader has outputs that the {} shader does not declare",
        from.stage,
        to.stage
    );
    Ok(())
}
