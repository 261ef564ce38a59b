//! Transform feedback, as `glTransformFeedbackVaryings` or the `xfb_` qualifiers ask for it.

use super::declaration::shared_name;
use super::layout::align;
use super::leaf::{Leaf, block_elements, leaves, words};
use super::resource::parse_subscript;
use super::{
    Capture, Feedback, Interface, LinkError, LinkOptions, LinkResult, Resource, Resources, Unit,
};
use crate::shader::ir::{BuiltinVariable, Qualifiers, Stage, Storage, Type, Variable, VariableId};

/// The outputs that can be captured even from a shader that never names them.
static PREDECLARED: [(&str, BuiltinVariable, Type); 6] = [
    ("gl_Position", BuiltinVariable::Position, Type::VEC4),
    ("gl_PointSize", BuiltinVariable::PointSize, Type::FLOAT),
    ("gl_FrontColor", BuiltinVariable::FrontColor, Type::VEC4),
    ("gl_BackColor", BuiltinVariable::BackColor, Type::VEC4),
    ("gl_FrontSecondaryColor", BuiltinVariable::FrontSecondaryColor, Type::VEC4),
    ("gl_BackSecondaryColor", BuiltinVariable::BackSecondaryColor, Type::VEC4),
];

/// Something that can be captured.
#[derive(Clone)]
struct Output {
    leaf: Leaf,
    variable: VariableId,
    first_word: u32,
    stream: u32,
    /// The buffer and offset that its qualifiers give.
    declared: Option<(u32, u32)>,
}

impl Output {
    fn words(&self) -> u32 {
        words(&self.leaf.ty).saturating_mul(self.leaf.count())
    }
}

pub(super) fn assign(
    units: &mut [Unit],
    options: &LinkOptions,
    resources: &mut Resources,
) -> LinkResult {
    let names = &options.requests.feedback_varyings;
    let has_vertices = |unit: &&mut Unit| {
        matches!(unit.shader.stage, Stage::Vertex | Stage::TessEvaluation | Stage::Geometry)
    };
    // Desktop GL lets a control shader name outputs, though no draw can end with that stage.
    let excused =
        |unit: &Unit| unit.shader.stage == Stage::TessControl && !unit.shader.version.is_es();
    let fits = names.is_empty() || units.iter().any(excused);
    let Some(unit) = units.iter_mut().rfind(has_vertices) else {
        require!(fits, "the program has no stage that transform feedback can record");
        return Ok(());
    };
    let mut recorder = Recorder::new(options);
    if unit.shader.layout.declares_xfb || unit.shader.spirv {
        recorder.record_declared(unit)?;
    } else if !names.is_empty() {
        declare_builtins(unit, names);
        recorder.record_requested(&outputs(unit)?)?;
    }
    unit.feedback = recorder.finish(resources);
    Ok(())
}

fn declare_builtins(unit: &mut Unit, names: &[String]) {
    for (name, builtin, ty) in &PREDECLARED {
        let declared = super::stage::find_builtin(&unit.shader, Storage::Output, *builtin);
        if declared.is_none() && names.iter().any(|requested| requested == name) {
            let variable = Variable::new(*name, ty.clone(), Storage::Output);
            unit.add_variable(Variable { builtin: Some(*builtin), ..variable }, super::Place::None);
        }
    }
}

fn outputs(unit: &Unit) -> LinkResult<Vec<Output>> {
    let mut found = Vec::new();
    for (id, variable) in unit.variables().filter(|(_, found)| found.storage == Storage::Output) {
        let name = shared_name(variable);
        require!(words(&variable.ty) <= 1 << 16, "output `{name}` is too large to capture from");
        let mut first_word = 0;
        // Lists one variable or block member; the cursor is its offset, if it is to be captured.
        let mut add = |name: &str, ty: &Type, of: &Qualifiers, buffer, cursor: &mut Option<u32>| {
            let alignment = |ty: &Type| if has_wide_components(ty) { 8 } else { 4 };
            *cursor = of.xfb_offset.or(cursor.map(|offset| align(offset, alignment(ty))));
            for leaf in leaves(name, ty)? {
                let offset = cursor.map(|offset| align(offset, alignment(&leaf.ty)));
                let declared = offset.map(|offset| (buffer, offset));
                let output = Output { leaf, variable: id, first_word, stream: of.stream, declared };
                first_word += output.words();
                *cursor = offset.map(|offset| offset.saturating_add(output.words() * 4));
                found.push(output);
            }
            Ok(())
        };
        let qualifiers = &variable.qualifiers;
        let buffer = qualifiers.xfb_buffer.unwrap_or(0);
        if !variable.block {
            add(name, &variable.ty, qualifiers, buffer, &mut None)?;
            continue;
        }
        // Each element of an array of blocks goes to the next buffer.
        for (buffer, (subscripts, _)) in (buffer..).zip(block_elements(&variable.ty)) {
            let mut cursor = qualifiers.xfb_offset;
            for member in variable.ty.innermost().fields() {
                let name = match &*variable.name {
                    "" => member.name.to_string(),
                    _ => format!("{name}{subscripts}.{}", member.name),
                };
                add(&name, &member.ty, &member.qualifiers, buffer, &mut cursor)?;
                cursor = cursor.filter(|_| qualifiers.xfb_offset.is_some());
            }
        }
    }
    Ok(found)
}

fn has_wide_components(ty: &Type) -> bool {
    ty.contains(&|part| part.is_texture() || part.scalar().is_some_and(|scalar| scalar.size() == 8))
}

/// The output, or the element of one, that a name in the application's list stands for.
fn select(outputs: &[Output], name: &str) -> Option<Output> {
    outputs.iter().find_map(|output| {
        let subscript = name.strip_prefix(&output.leaf.name)?;
        let mut selected = output.clone();
        if !subscript.is_empty() {
            let element = parse_subscript(subscript).filter(|&n| Some(n) < output.leaf.length)?;
            selected.first_word += element * words(&output.leaf.ty);
            selected.leaf = Leaf { name: name.to_owned(), length: None, ..selected.leaf };
        }
        Some(selected)
    })
}

struct Recorder<'a> {
    options: &'a LinkOptions,
    feedback: Feedback,
    /// Until `finish`, `block` is the buffer's binding point.
    varyings: Vec<Resource>,
}

impl<'a> Recorder<'a> {
    fn new(options: &'a LinkOptions) -> Self {
        Recorder { options, feedback: Feedback::default(), varyings: Vec::new() }
    }

    fn check_buffer(&self, buffer: u32) -> LinkResult {
        let limit = self.options.limits.max_transform_feedback_buffers.min(4);
        require!(buffer < limit, "transform feedback has only {limit} buffers");
        Ok(())
    }

    fn extend_buffer(&mut self, buffer: u32, end: u32) -> LinkResult {
        self.check_buffer(buffer)?;
        let limit = self.options.limits.max_transform_feedback_interleaved_components;
        require!(end / 4 <= limit, "feedback buffer {buffer} takes more than {limit} components");
        let stride = &mut self.feedback.strides[buffer as usize];
        *stride = end.max(*stride);
        Ok(())
    }

    fn capture(&mut self, output: &Output, buffer: u32, offset: u32) -> LinkResult {
        let Output { ref leaf, variable, first_word, stream, .. } = *output;
        let (name, words) = (&leaf.name, output.words());
        self.extend_buffer(buffer, offset.saturating_add(words * 4))?;
        let overlap = |a: u32, length: u32, b: u32, other: u32| a < b + other && b < a + length;
        for known in &self.feedback.captures {
            let same_words = overlap(first_word, words, known.first_word, known.words);
            require!(known.variable != variable || !same_words, "`{name}` is captured twice");
            if known.buffer == buffer {
                let same_bytes = overlap(offset, words * 4, known.offset, known.words * 4);
                require!(!same_bytes, "`{name}` overlaps another output in buffer {buffer}");
                require!(known.stream == stream, "buffer {buffer} captures from two streams");
            }
        }
        self.feedback.streams[buffer as usize] = stream;
        self.feedback.captures.push(Capture {
            variable,
            first_word,
            words,
            buffer,
            offset,
            stream,
        });
        let (block, offset) = (Some(buffer), Some(offset));
        self.varyings.push(Resource { name: name.clone(), block, offset, ..leaf.resource() });
        Ok(())
    }

    fn record_requested(&mut self, outputs: &[Output]) -> LinkResult {
        let (requests, limits) = (&self.options.requests, &self.options.link_limits);
        let separate = requests.feedback_separate;
        let (mut buffer, mut offset) = (0, 0);
        for name in &requests.feedback_varyings {
            let gap = match name.strip_prefix("gl_SkipComponents") {
                Some(count @ ("1" | "2" | "3" | "4")) => count.parse::<u32>().ok(),
                _ => (name == "gl_NextBuffer").then_some(0),
            };
            if let Some(components) = gap.filter(|_| !self.options.es) {
                require!(!separate, "`{name}` needs GL_INTERLEAVED_ATTRIBS");
                let array_size = Some(components);
                self.varyings.push(Resource {
                    name: name.clone(),
                    array_size,
                    ..Resource::default()
                });
                (buffer, offset) = if components == 0 {
                    (buffer + 1, 0)
                } else {
                    (buffer, offset + components * 4)
                };
                if components != 0 {
                    self.extend_buffer(buffer, offset)?;
                }
                continue;
            }
            let output = select(outputs, name).ok_or_else(|| {
                LinkError(format!("transform feedback asks for `{name}`, which is not an output"))
            })?;
            self.capture(&output, buffer, offset)?;
            if separate {
                let limit = limits.max_transform_feedback_separate_components;
                require!(output.words() <= limit, "`{name}` has more than {limit} components");
                buffer += 1;
            } else {
                offset += output.words() * 4;
            }
        }
        Ok(())
    }

    fn record_declared(&mut self, unit: &Unit) -> LinkResult {
        let mut outputs = outputs(unit)?;
        outputs.sort_by_key(|output| output.declared);
        let mut alignments = [4; 4];
        for output in &outputs {
            let Some((buffer, offset)) = output.declared else { continue };
            self.capture(output, buffer, offset)?;
            if has_wide_components(&output.leaf.ty) {
                alignments[buffer as usize] = 8;
            }
        }
        for (buffer, alignment) in (0..).zip(alignments) {
            let needed = align(self.feedback.strides[buffer as usize], alignment);
            let declared = unit.shader.layout.xfb_strides.iter().find(|stride| stride.0 == buffer);
            let stride = declared.map_or(needed, |declared| declared.1);
            require!(
                stride >= needed && stride.is_multiple_of(alignment),
                "the xfb_stride of buffer {buffer} must be a multiple of {alignment} from {needed}"
            );
            if needed > 0 {
                self.extend_buffer(buffer, stride)?;
            }
        }
        Ok(())
    }

    fn finish(mut self, resources: &mut Resources) -> Option<Feedback> {
        let mut index_of_buffer = [0; 4];
        for (binding, stride) in (0..).zip(self.feedback.strides).filter(|buffer| buffer.1 > 0) {
            let list = &mut resources[Interface::FeedbackBuffer];
            index_of_buffer[binding as usize] = list.len() as u32;
            let varyings = (0..).zip(&self.varyings);
            list.push(Resource {
                binding: Some(binding),
                size: Some(stride),
                members: varyings.filter(|v| v.1.block == Some(binding)).map(|v| v.0).collect(),
                ..Resource::default()
            });
        }
        for varying in &mut self.varyings {
            varying.block = varying.block.map(|binding| index_of_buffer[binding as usize]);
        }
        let records = !self.varyings.is_empty();
        resources[Interface::FeedbackVarying] = self.varyings;
        records.then_some(self.feedback)
    }
}
