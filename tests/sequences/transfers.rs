//! The actions that write, copy, replace and discard the contents of objects.

use crate::actions::{Reach, draw};
use crate::generator::Generator;
use crate::scene::{Buffer, COLOR, Image, PLAIN_FORMATS, Target};

const WRITE: &str = "GL_COPY_WRITE_BUFFER";

/// The offset and size of some records, most often among the first, which draws read.
fn records(g: &mut Generator, buffer: &Buffer) -> (u32, u32) {
    let within = if g.chance(80) { buffer.records.min(8) } else { buffer.records };
    let first = g.random.u32(0..within);
    (first * buffer.record, g.random.u32(1..=within - first) * buffer.record)
}

fn write_mapped(g: &mut Generator, kind: &str, (offset, size): (u32, u32), flags: &str) {
    let explicit = if g.chance(30) { " + GL_MAP_FLUSH_EXPLICIT_BIT" } else { "" };
    let flags = format!("GL_MAP_WRITE_BIT{flags}{explicit}");
    let mapping = format!("glMapBufferRange({WRITE}, {offset}, {size}, {flags})");
    say!(g, "memcpy({mapping}, {kind}(<seed>, {size}), {size})");
    if !explicit.is_empty() {
        say!(g, "glFlushMappedBufferRange({WRITE}, 0, {size})");
    }
    say!(g, "glUnmapBuffer({WRITE})");
}

pub fn write_buffer(g: &mut Generator) {
    let kind = g.pick(&["", "vertices"]);
    let buffer = g.buffer(kind);
    let Buffer { name, kind, .. } = &buffer;
    let (offset, size) = records(g, &buffer);
    let whole = buffer.record * buffer.records;
    let usage = "GL_<STATIC|DYNAMIC|STREAM>_DRAW";
    say!(g, "glBindBuffer({WRITE}, {name})");
    match g.random.u32(0..10) {
        0 => say!(g, "glBufferData({WRITE}, {whole}, {kind}(<seed>, {whole}), {usage})"),
        1 => {
            say!(g, "glBufferData({WRITE}, {whole}, NULL, {usage})");
            say!(g, "glBufferSubData({WRITE}, 0, {whole}, {kind}(<seed>, {whole}))");
        }
        2 => write_mapped(g, kind, (0, whole), " + GL_MAP_INVALIDATE_BUFFER_BIT"),
        3 | 4 => write_mapped(g, kind, (offset, size), "< + GL_MAP_INVALIDATE_RANGE_BIT|>"),
        5 => {
            g.say("wait_for(fence())");
            write_mapped(g, kind, (offset, size), " + GL_MAP_UNSYNCHRONIZED_BIT");
        }
        6 if *kind != "vertices" && g.has("ARB_clear_buffer_object") => {
            say!(
                g,
                "glClearBufferSubData({WRITE}, GL_R8, {offset}, {size}, GL_RED, GL_UNSIGNED_BYTE, NULL)"
            );
        }
        _ => say!(g, "glBufferSubData({WRITE}, {offset}, {size}, {kind}(<seed>, {size}))"),
    }
    if g.chance(50) {
        g.step(draw);
    }
}

pub fn copy_buffer(g: &mut Generator) {
    let source = g.buffer("");
    let destination = g.buffer(source.kind);
    let (from, size) = records(g, &source);
    let (to, room) = records(g, &destination);
    let size = size.min(room);
    if source.name != destination.name || from.abs_diff(to) >= size {
        say!(g, "glBindBuffer(GL_COPY_READ_BUFFER, {})", source.name);
        say!(g, "glBindBuffer({WRITE}, {})", destination.name);
        say!(g, "glCopyBufferSubData(GL_COPY_READ_BUFFER, {WRITE}, {from}, {to}, {size})");
    }
}

/// Appends quads to a new buffer and draws each at once, then deletes the buffer while it is busy.
pub fn stream(g: &mut Generator) {
    let name = g.variable("GLuint", "stream");
    let mapping = g.variable("char *", "mapping");
    let persistent = g.has("ARB_buffer_storage") && g.chance(40);
    let size = g.pick(&[1152, 300_000]);
    say!(g, "glBindBuffer({WRITE}, {name} = new_name(glGenBuffers))");
    if persistent {
        let flags = "GL_MAP_WRITE_BIT + GL_MAP_PERSISTENT_BIT + GL_MAP_COHERENT_BIT";
        say!(g, "glBufferStorage({WRITE}, {size}, NULL, {flags})");
        say!(g, "{mapping} = glMapBufferRange({WRITE}, 0, {size}, {flags})");
    } else {
        say!(g, "glBufferData({WRITE}, {size}, NULL, GL_<STREAM|STATIC>_DRAW)");
    }
    say!(g, "point_at({name}, AT(0))");
    for quad in 0..g.random.u32(1..6) {
        g.step(|g| {
            let offset = quad * 144;
            if persistent {
                say!(g, "memcpy({mapping} + {offset}, vertices(<seed>, 144), 144)");
            } else if g.chance(50) {
                say!(g, "glBufferSubData({WRITE}, {offset}, 144, vertices(<seed>, 144))");
            } else {
                let flags = " + GL_MAP_UNSYNCHRONIZED_BIT< + GL_MAP_INVALIDATE_RANGE_BIT|>";
                write_mapped(g, "vertices", (offset, 144), flags);
            }
            say!(g, "glDrawArrays(GL_TRIANGLE_FAN, {}, 4)", quad * 4);
        });
    }
    say!(g, "point_at(vertices0, AT(0))\nglDeleteBuffers(1, &{name})");
}

/// Calls `glTexSubImage2D` or the like on an image. Direct access leaves the bindings clean, so
/// that nothing but the change itself tells the next draw about it.
fn edit(g: &mut Generator, image: &Image, command: &str, arguments: &str) {
    let Image { name, target, .. } = image;
    let target = if command.contains("Parameter") { image.binding() } else { target };
    if image.target == "GL_TEXTURE_2D" && g.has("EXT_direct_state_access") && g.chance(50) {
        say!(g, "gl{}EXT({name}, {target}, {arguments})", command.replace("Tex", "Texture"));
    } else {
        say!(g, "bind(3, {}, {name})\ngl{command}({target}, {arguments})", image.binding());
    }
}

/// A rectangle as x, y, width and height, within a square of this size.
fn rectangle(g: &mut Generator, size: u32) -> [u32; 4] {
    if g.chance(35) {
        return [0, 0, size, size];
    }
    let [x, y] = [g.random.u32(0..size / 2), g.random.u32(0..size / 2)];
    [x, y, g.random.u32(1..=size - x), g.random.u32(1..=size - y)]
}

pub fn write_texture(g: &mut Generator) {
    let image = g.image(Image::is_texture).expect("a texture");
    let [x, y, width, height] = rectangle(g, image.size);
    let place = format!("{}, {x}, {y}, {width}, {height}", image.level);
    if image.size <= 32 && !image.is_depth() && g.chance(30) {
        g.say("glBindBuffer(GL_PIXEL_UNPACK_BUFFER, pixels<0|1>)");
        edit(g, &image, "TexSubImage2D", &format!("{place}, GL_<RGBA|BGRA>, GL_UNSIGNED_BYTE, 0"));
        g.say("glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)");
    } else if image.target == "GL_TEXTURE_2D" && g.has("ARB_clear_texture") && g.chance(20) {
        let Image { name, level, .. } = image;
        let data = image.data(4);
        say!(g, "glClearTexSubImage({name}, {level}, {x}, {y}, 0, {width}, {height}, 1, {data})");
    } else {
        edit(g, &image, "TexSubImage2D", &format!("{place}, {}", image.data(width * height * 4)));
    }
    if g.chance(50) {
        g.step(draw);
    }
}

/// Gives a texture new storage, while it may be bound, attached or busy.
pub fn define_texture(g: &mut Generator) {
    let is_mutable = |image: &Image| image.is_texture() && image.name != "fixed0";
    let mut image = g.image(is_mutable).expect("a texture");
    if image.name == "plain0" {
        image.size = g.pick(&[16, 32]);
        image.format = g.expand(PLAIN_FORMATS);
    }
    say!(g, "bind(3, {}, {})", image.binding(), image.name);
    g.define(&image);
}

pub fn texture_parameter(g: &mut Generator) {
    let image = g.image(|image| image.unit().is_some()).expect("a texture");
    if g.chance(30) {
        edit(g, &image, "TexParameterfv", "GL_TEXTURE_BORDER_COLOR, (float[]){<color>}");
    } else if !g.portable && g.chance(40) {
        edit(g, &image, "TexParameteri", "GL_TEXTURE_<MIN|MAG>_FILTER, GL_<NEAREST|LINEAR>");
    } else {
        let modes = "GL_<REPEAT|MIRRORED_REPEAT|CLAMP_TO_EDGE|CLAMP_TO_BORDER|CLAMP>";
        edit(g, &image, "TexParameteri", &format!("GL_TEXTURE_WRAP_<S|T>, {modes}"));
    }
}

/// Samples the smaller level of the texture that has two, perhaps after generating it.
pub fn second_level(g: &mut Generator) {
    if !g.portable && g.chance(50) {
        g.say("bind(3, GL_TEXTURE_2D, color0)\nglGenerateMipmap(GL_TEXTURE_2D)");
    }
    if !g.scope.target.holds("color0") {
        g.say("bind(0, GL_TEXTURE_2D, color0)\nglTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1)");
        g.step(draw);
        g.say("glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 0)");
    }
}

/// Makes a texture, draws with it, and deletes it while it is busy.
pub fn passing_texture(g: &mut Generator) {
    let name = g.variable("GLuint", "texture");
    say!(
        g,
        "bind(<0|1>, GL_TEXTURE_2D, {name} = new_name(glGenTextures))\nunfiltered(GL_TEXTURE_2D)"
    );
    if g.has("EXT_texture_compression_s3tc") && g.chance(50) {
        let format = "GL_COMPRESSED_RGB_S3TC_DXT1_EXT";
        say!(
            g,
            "glCompressedTexImage2D(GL_TEXTURE_2D, 0, {format}, 16, 16, 0, 128, blocks(<seed>, 128))"
        );
        g.step(draw);
        say!(
            g,
            "glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 4, 4, 8, 8, {format}, 32, blocks(<seed>, 32))"
        );
    } else {
        say!(
            g,
            "glTexImage2D(GL_TEXTURE_2D, 0, {PLAIN_FORMATS}, 16, 16, 0, GL_RGB, GL_UNSIGNED_BYTE, pixels(<seed>, 768))"
        );
    }
    g.step(draw);
    say!(g, "glDeleteTextures(1, &{name})");
}

/// Samples and writes a texture through a view of another format.
pub fn view(g: &mut Generator) {
    let name = g.variable("GLuint", "view");
    let format = "GL_<RGBA8|SRGB8_ALPHA8>";
    say!(
        g,
        "glTextureView({name} = new_name(glGenTextures), GL_TEXTURE_2D, fixed0, {format}, 0, 1, 0, 1)"
    );
    say!(g, "bind(0, GL_TEXTURE_2D, {name})\nunfiltered(GL_TEXTURE_2D)");
    g.step(|g| g.say("glTexSubImage2D(GL_TEXTURE_2D, 0, <box>, GL_RGBA, GL_UNSIGNED_BYTE, pixels(<seed>, 1024))"));
    if !g.scope.target.holds("fixed0") {
        g.step(draw);
    }
    say!(g, "glDeleteTextures(1, &{name})");
}

/// Binds for reading the pass's target if it will do, or else another that will.
fn source(g: &mut Generator, wanted: impl Fn(&Target) -> bool) -> Option<Target> {
    let current = g.scope.target.clone();
    let target = if wanted(&current) && g.chance(60) { current } else { g.target(wanted)? };
    say!(g, "glBindFramebuffer(GL_READ_FRAMEBUFFER, {})", target.name);
    Some(target)
}

pub fn copy_to_texture(g: &mut Generator) {
    let image = g.image(Image::is_texture).expect("a texture");
    let fits = |target: &Target| {
        let from = if image.is_depth() { target.depth.as_ref() } else { target.colors.first() };
        let is_alike =
            |from: &Image| !image.is_depth() || from.has_stencil() == image.has_stencil();
        from.is_some_and(|from| from.samples == 0 && *from != image && is_alike(from))
    };
    if let Some(target) = source(g, fits) {
        let [x, y, width, height] = rectangle(g, image.size.min(target.first().size));
        let place = format!("{}, {x}, {y}, <0|{x}>, <0|{y}>, {width}, {height}", image.level);
        edit(g, &image, "CopyTexSubImage2D", &place);
    }
}

pub fn copy_image(g: &mut Generator) {
    let is_steady = |image: &Image| image.is_texture() && !image.name.starts_with("plain");
    let from = g.image(is_steady).expect("a texture");
    let Some(to) = g.image(|to| is_steady(to) && to.format == from.format && *to != from) else {
        return;
    };
    let [x, y, width, height] = rectangle(g, from.size.min(to.size));
    let [from, to] = [from, to].map(|image| {
        let layer =
            ["POSITIVE_Z", "NEGATIVE_Z"].iter().position(|face| image.target.ends_with(face));
        let layer = layer.map_or(0, |face| face + 4);
        format!("{}, {}, {}, <0|{x}>, <0|{y}>, {layer}", image.name, image.binding(), image.level)
    });
    say!(g, "glCopyImageSubData({from}, {to}, {width}, {height}, 1)");
}

pub fn read_to_buffer(g: &mut Generator) {
    let is_readable = |target: &Target| target.colors.first().is_some_and(|c| c.samples == 0);
    let target = source(g, is_readable).expect("a colour buffer");
    let [x, y, width, height] = rectangle(g, target.first().size);
    g.say("glBindBuffer(GL_PIXEL_PACK_BUFFER, pixels<0|1>)");
    say!(g, "glReadPixels({x}, {y}, {width}, {height}, GL_<RGBA|BGRA>, GL_UNSIGNED_BYTE, 0)");
    g.say("glBindBuffer(GL_PIXEL_PACK_BUFFER, 0)");
}

pub fn show_something(g: &mut Generator) {
    let target = g.scope.target.clone();
    if g.chance(25) {
        let buffer = g.buffer("");
        g.show_buffer(&buffer.name, buffer.record * buffer.records);
    } else if g.chance(60) && target.first().samples == 0 {
        g.show_target(&target);
    } else {
        let image = g.image(Image::is_texture).expect("a texture");
        g.show_image(&image);
    }
}

/// The buffers that may be blitted from one target to another.
fn blittable(from: &Target, to: &Target) -> Vec<&'static str> {
    let has_samples = from.first().samples + to.first().samples > 0;
    let mut bits = Vec::new();
    if let Some(color) = from.colors.first() {
        let takes = |to: &Image| to != color && (!has_samples || to.format == color.format);
        if !to.colors.is_empty() && to.colors.iter().all(takes) {
            bits.push(COLOR);
        }
    }
    if let (Some(from), Some(to)) = (&from.depth, &to.depth)
        && from != to
        && from.format == to.format
    {
        bits.extend(["GL_DEPTH_BUFFER_BIT", "GL_STENCIL_BUFFER_BIT"]);
    }
    bits
}

/// Blits to or from the pass's target. A multisampled one is resolved, and then often discarded.
pub fn blit(g: &mut Generator) {
    let current = g.scope.target.clone();
    let outwards = g.chance(if current.first().samples > 0 { 90 } else { 50 });
    let order = |other: &Target| match outwards {
        true => (current.clone(), other.clone()),
        false => (other.clone(), current.clone()),
    };
    let fits = |other: &Target| {
        let (from, to) = order(other);
        !blittable(&from, &to).is_empty()
    };
    let Some(other) = g.target(fits) else { return };
    let (from, to) = order(&other);
    let mut bits = blittable(&from, &to);
    g.random.shuffle(&mut bits);
    bits.truncate(g.random.usize(1..=3));
    let size = from.first().size.min(to.first().size);
    let [x, y, width, height] = rectangle(g, size);
    let (right, top) = (x + width, y + height);
    let same = format!("{x}, {y}, {right}, {top}");
    let has_samples = from.first().samples + to.first().samples > 0;
    let places = match g.random.u32(0..5) {
        0 if !has_samples => format!("{same}, {right}, {top}, {x}, {y}"),
        1 if !has_samples => format!("{same}, 0, 0, {width}, {height}"),
        2 if !has_samples => format!("0, 0, {0}, {0}, 0, 0, {size}, {size}", size / 2),
        _ => format!("{same}, {same}"),
    };
    let filter = if bits == [COLOR] && !g.portable { "<NEAREST|LINEAR>" } else { "NEAREST" };
    say!(g, "glBindFramebuffer(GL_READ_FRAMEBUFFER, {})", from.name);
    say!(g, "glBindFramebuffer(GL_DRAW_FRAMEBUFFER, {})", to.name);
    say!(g, "glBlitFramebuffer({places}, {}, GL_{filter})", bits.join(" + "));
    if outwards {
        say!(g, "glBindFramebuffer(GL_DRAW_FRAMEBUFFER, {})", current.name);
        if has_samples && g.chance(50) {
            g.step(discard);
        }
    }
}

/// Makes some buffers of the target undefined, perhaps ends the pass, and clears just those.
pub fn discard(g: &mut Generator) {
    let target = g.scope.target.clone();
    let mut parts = Vec::new();
    if !target.colors.is_empty() {
        let both = "GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1";
        parts.push((["GL_COLOR_ATTACHMENT0", both][target.colors.len() - 1], COLOR));
    }
    if let Some(depth) = &target.depth {
        parts.push(("GL_DEPTH_ATTACHMENT", "GL_DEPTH_BUFFER_BIT"));
        parts.extend(
            depth.has_stencil().then_some(("GL_STENCIL_ATTACHMENT", "GL_STENCIL_BUFFER_BIT")),
        );
    }
    g.random.shuffle(&mut parts);
    parts.truncate(g.random.usize(1..=3));
    let (points, bits): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    let (mut points, bits) = (points.join(", "), bits.join(" + "));
    if target.name == "0" {
        points = points.replace("_ATTACHMENT0", "").replace("_ATTACHMENT", "");
    }
    let list =
        format!("GL_DRAW_FRAMEBUFFER, {}, (GLenum[]){{{points}}}", points.split(',').count());
    let area = g.expand("<box>");
    let is_partial = g.chance(20) && g.has("one_rasterizer");
    if !g.has("ARB_invalidate_subdata") {
        return say!(g, "wipe({bits})");
    } else if is_partial {
        say!(g, "glInvalidateSubFramebuffer({list}, {area})");
    } else {
        say!(g, "glInvalidateFramebuffer({list})");
    }
    if g.chance(60) {
        let other = g.target(|_| true).expect("a target").name;
        let clear = format!("glBindFramebuffer(GL_DRAW_FRAMEBUFFER, {other})\nglClear({COLOR})");
        let back = format!("glBindFramebuffer(GL_DRAW_FRAMEBUFFER, {})", target.name);
        g.step(|g| say!(g, "<glFlush()|{clear}\n{back}>"));
    }
    if is_partial {
        say!(g, "unmask()\nglEnable(GL_SCISSOR_TEST)\nglScissor({area})\nglClear({bits})");
        g.say("glDisable(GL_SCISSOR_TEST)");
    } else {
        say!(g, "wipe({bits})");
    }
}

/// Captures quads from one vertex buffer into another, which draws may have read or may read next.
pub fn feedback(g: &mut Generator) {
    let (from, to) = (g.buffer("vertices").name, g.buffer("vertices").name);
    if from == to {
        return;
    }
    say!(g, "glUseProgram(capture)\npoint_at({from}, AT(0))\nglEnable(GL_RASTERIZER_DISCARD)");
    say!(g, "glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, {to}, 144 * <0..4>, 144 * <1..6>)");
    let written = g.variable("GLuint", "query");
    let kind = "GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN";
    say!(g, "glBeginQuery({kind}, {written} = new_name(glGenQueries))");
    g.say("glBeginTransformFeedback(GL_POINTS)");
    for _ in 0..g.random.u32(1..4) {
        g.step(|g| g.say("glDrawArrays(GL_POINTS, 4 * <0..6>, 4 * <1..3>)"));
        if g.has("ARB_transform_feedback2") && g.chance(30) {
            g.step(|g| g.say("glPauseTransformFeedback()\nglResumeTransformFeedback()"));
        } else if g.chance(30) {
            g.step(|g| g.say("glFlush()"));
        }
    }
    say!(g, "glEndTransformFeedback()\nglEndQuery({kind})\nglDisable(GL_RASTERIZER_DISCARD)");
    g.queries[g.scope.context].push(written);
    g.use_program();
    g.step(|g| say!(g, "point_at({to}, AT(0))"));
    g.actions(Reach::Draw, 2);
}

/// Changes a buffer in a compute shader, so that its records stay valid.
pub fn compute(g: &mut Generator) {
    let changes = [
        ("vertices", "36 * <0..4>, 9, 0x80000000"),
        ("pixels", "<0..512>, <1..32>, 0xFF00FF"),
        ("uniforms", "<0|60>, 1, 0x3F800000"),
    ];
    // The last turns 0 into 1 and back, and would spoil any other number.
    let (kind, change) = g.pick(&changes[..if g.portable { 3 } else { 2 }]);
    let buffer = g.buffer(kind).name;
    say!(g, "glUseProgram(flip)\nglBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, {buffer})");
    say!(g, "glUniform3ui(glGetUniformLocation(flip, \"change\"), {change})");
    g.say("glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT)\nglDispatchCompute(<1..3>, 1, 1)");
    g.use_program();
    // Until the last barrier, only draws may read the buffer.
    g.say("glMemoryBarrier(GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT + GL_UNIFORM_BARRIER_BIT)");
    g.step(draw);
    g.say("glMemoryBarrier(GL_ALL_BARRIER_BITS)");
}
