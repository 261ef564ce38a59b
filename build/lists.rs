//! How each command behaves between `glBegin` and `glEnd`, and in a display list.

use crate::registry::{Command, Parameter};

/// Commands that make vertices or set their attributes. They are allowed between `glBegin` and
/// `glEnd`, leave waiting vertices alone, and add themselves to the list being compiled.
const VERTEX: &str = "Begin$ End$ ArrayElement PrimitiveRestartNV Rect Material Color3 \
    Color4 ColorP3 ColorP4 SecondaryColor3 SecondaryColorP3 Normal3 NormalP3 EdgeFlag$ EdgeFlagv \
    FogCoordf$ FogCoordfv FogCoordd FogCoordh Indexd Indexf Indexi Indexs Indexub TexCoord# \
    TexCoordP# MultiTexCoord# MultiTexCoordP# Vertex# VertexP# VertexAttrib# VertexAttribI# \
    VertexAttribP# VertexAttribs#";

/// Allowed between `glBegin` and `glEnd` too, but recorded like any other command.
const NESTED: &str = "CallList EvalCoord EvalPoint VertexAttribL#";

/// Commands that run at once while a list is compiled. Array draws are here because they add their
/// vertices to the list themselves, and `glPrioritizeTextures`, a hint, because it has two pointers.
const IMMEDIATE: &str = "Get Gen$ GenBuffers GenFra GenLists GenPro GenQu GenRen GenSam GenTex \
    GenTra GenVer Generate Delete Is Are Create Check NewList EndList FeedbackBuffer SelectBuffer \
    RenderMode Flush Finish Read$ ReadPixels Readn PixelStore PrimitiveRestartIndex ClientA \
    PushClient PopClient EnableClient DisableClient EnableVertex DisableVertex Interleaved \
    LockArrays UnlockArrays VertexArray VertexAttribBinding VertexAttribFormat VertexAttribIFormat \
    VertexAttribLFormat VertexBinding BindVertex BindBuffer Buffer NamedBuffer NamedCopyBuffer \
    CopyBuffer CopyNamedBuffer ClearBufferData ClearBufferSubData ClearNamed ClearTex MapBuffer \
    MapNamed Unmap Invalidate Discard BindFramebuffer BindRenderbuffer Framebuffer \
    NamedFramebuffer BindProgramPipeline Renderbuffer NamedRenderbuffer TexBuffer TextureBuffer \
    MultiTexBuffer TexStorage TextureStorage TextureView TexImage2DMulti TexImage3DMulti \
    BindTextures BindSamplers BindImageTextures EGLImage Shader Compile Attach Detach Link \
    Validate BindAttrib BindFragData ProgramBinary ProgramParameter Specialize ReleaseShader \
    MaxShader NamedString TransformFeedback FenceSync ClientWait Debug Object PushDebug PopDebug \
    Label InsertEvent PushGroup PopGroup DrawArrays DrawElements DrawRange MultiDraw \
    MultiModeDraw DispatchComputeIndirect QueryMatrix PrioritizeTextures MemoryObject Import \
    MakeTextureHandle MakeImageHandle TexPageCommitment TexturePageCommitment \
    Semaphore GenSemaphores WaitSemaphore SignalSemaphore GenPerf SelectPerf BeginPerf EndPerf";

/// Recorded commands whose length the registry does not state, by the start of their names: the
/// numbers behind the pointer, for each of `count` if the command has one.
const UNSTATED: &[(&str, u32)] =
    &[("DepthRangeArray", 2), ("ScissorArray", 4), ("ViewportArray", 4), ("VertexAttribL1ui64", 1)];

#[derive(Clone, Copy, PartialEq)]
pub enum Class {
    Vertex,
    Nested,
    Immediate,
    Recorded,
}

pub fn class(command: &Command) -> Class {
    // Each word is a prefix. `$` marks the end of the name, and `#` a digit.
    let name = format!("{}$", &command.name[2..]);
    let digits = name.replace(|c: char| c.is_ascii_digit(), "#");
    let among = |words: &str| {
        words.split_whitespace().any(|word| name.starts_with(word) || digits.starts_with(word))
    };
    if name.contains("Pointer") || among(IMMEDIATE) {
        Class::Immediate
    } else if among(VERTEX) {
        Class::Vertex
    } else if among(NESTED) {
        Class::Nested
    } else {
        Class::Recorded
    }
}

/// For a recorded command that takes a pointer: its position, and an expression of `gl::Extent` for
/// the memory behind it. The expression reads the call's words from `w`.
///
/// A display list reads that much of the program's memory, and keeps nothing else. So a command
/// whose memory no rule here describes fails the build.
pub fn extent(command: &Command, shape: Option<&str>) -> Option<(usize, String)> {
    let at = command.parameters.iter().position(|parameter| parameter.c_type.pointers > 0)?;
    let pointers: usize = command.parameters.iter().map(|other| other.c_type.pointers).sum();
    let pointer = &command.parameters[at];
    let copyable = pointers == 1 && pointer.c_type.constant;
    let Some(extent) = extent_behind(pointer, command, shape).filter(|_| copyable) else {
        let name = &command.name;
        println!(
            "cargo::error=build/lists.rs must give the extent of {name}, or make it immediate"
        );
        return None;
    };
    Some((at, format!("Extent::{extent}")))
}

fn extent_behind(pointer: &Parameter, command: &Command, shape: Option<&str>) -> Option<String> {
    let position = |name: &str| command.parameters.iter().position(|other| other.name == name);
    let word = |name: &str| position(name).map(|at| format!("w[{at}] as _"));
    let word_or_one = |name: &str| word(name).unwrap_or("1".into());
    let size = match pointer.c_type.scalar {
        "c_void" | "c_char" => "1".into(),
        scalar => format!("size_of::<{scalar}>()"),
    };
    let array = |count: &str, each: &str| format!("Array {{ count: {count}, each: {each} }}");
    let length = pointer.length.as_deref().unwrap_or_default();
    let name = &command.name[2..];
    Some(if let Some(bytes) = word("imageSize") {
        format!("Unpacked {{ count: {bytes}, each: 1 }}")
    } else if let Some(count) = word("mapsize") {
        format!("Unpacked {{ count: {count}, each: {size} }}")
    } else if let (Some(format), Some(kind)) = (word("format"), word("type")) {
        // `glColorSubTable` has its own word for a width.
        let sides =
            [if position("count").is_some() { "count" } else { "width" }, "height", "depth"];
        let dimensions = sides.iter().filter_map(|side| position(side)).count();
        let sides = sides.map(word_or_one).join(", ");
        format!(
            "Image {{ format: {format}, kind: {kind}, size: [{sides}], dimensions: {dimensions} }}"
        )
    } else if name == "Bitmap" {
        "bitmap(w[0] as _, w[1] as _)".into()
    } else if name == "PolygonStipple" {
        "bitmap(32, 32)".into()
    } else if name == "CallLists" {
        "list_names(w[0] as _, w[1] as _)".into()
    } else if name.starts_with("Map1") {
        format!("control_points(w[0] as _, [[w[3] as _, w[4] as _], [0, 1]], {size})")
    } else if name.starts_with("Map2") {
        format!(
            "control_points(w[0] as _, [[w[3] as _, w[4] as _], [w[7] as _, w[8] as _]], {size})"
        )
    } else if let Some(parameter) = word("pname").or(word("buffer")) {
        format!("parameter({parameter}, {size})")
    } else if let Some(shape) = shape {
        let square = name.contains("Matrix") && !shape.contains('x');
        let numbers = if square { format!("{shape} * {shape}") } else { shape.replace('x', " * ") };
        array(&word_or_one("count"), &format!("{numbers} * {size}"))
    } else if let Some((_, numbers)) = UNSTATED.iter().find(|row| name.starts_with(row.0)) {
        array(&word_or_one("count"), &format!("{numbers} * {size}"))
    } else {
        // The registry's length is a number or a parameter, and may have a factor.
        let (count, factor) = length.split_once('*').unwrap_or((length, "1"));
        let count = if count.parse::<u32>().is_ok() { count.to_owned() } else { word(count)? };
        array(&count, &format!("{} * {size}", factor.parse::<u32>().ok()?))
    })
}
