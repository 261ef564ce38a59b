//! The table of what a sequence may do within a pass, and the actions that draw or enclose others.

use crate::generator::Generator;
use crate::scene::{COLOR, Image};
use crate::transfers;

/// How much an action may disturb. An action that encloses others bounds theirs.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd, Eq, Ord)]
pub enum Reach {
    /// It can be compiled into a display list, which any pass may call.
    List,
    /// It draws, clears or sets state, but writes no object other than the target.
    Draw,
    /// It also writes and reads objects, but leaves the program and the target as they are.
    Transfer,
    #[default]
    Anything,
}

pub struct Action {
    pub name: &'static str,
    /// An action of weight 10 or more is in every sequence.
    pub weight: usize,
    pub reach: Reach,
    /// See [`Generator::has`].
    pub needs: &'static str,
    pub run: fn(&mut Generator),
}

/// Each row is a weight, a reach and needs, and then lines for [`Generator::say`] or a function.
macro_rules! actions {
    ($($weight:literal $reach:ident $needs:literal $($text:literal)? $(=> $function:path)?;)+) => {
        pub static ACTIONS: &[Action] = &[$(Action {
            name: $($text)? $(stringify!($function))?,
            weight: $weight,
            reach: Reach::$reach,
            needs: $needs,
            run: $(|g| g.say($text))? $($function)?,
        },)+];
    };
}

actions! {
    3 List "" "<switch>(GL_BLEND)\nglBlendFunc(<factor>, GL_<ZERO|ONE|ONE_MINUS_SRC_ALPHA|ONE_MINUS_SRC_COLOR>)";
    1 List "" "glBlendEquationSeparate(GL_<FUNC_ADD|FUNC_SUBTRACT|FUNC_REVERSE_SUBTRACT|MIN>, GL_<FUNC_ADD|MAX>)";
    1 List "" "glBlendColor(<color>)";
    1 List "3.0" "<switch>i(GL_BLEND, <0|1>)\nglColorMaski(<0|1>, 1, <0|1>, 1, <0|1>)";
    2 List "" "glColorMask(<1, 1, 1, 1|1, 1, 1, 1|<0|1>, <0|1>, <0|1>, <0|1>>)";
    4 List "" "<switch>(GL_DEPTH_TEST)\nglDepthFunc(<test>)";
    1 List "" "glDepthMask(<0|1|1>)";
    1 List "" "glDepthRange(<0, 1|0, 1|1, 0>)";
    3 List "" "<switch>(GL_STENCIL_TEST)\nglStencilFunc(<GL_ALWAYS|<test>>, <0..4>, <255|3|1>)\nglStencilOp(GL_<KEEP|INCR>, GL_<KEEP|INVERT>, GL_<REPLACE|INCR_WRAP|DECR|KEEP>)";
    1 List "" "glStencilOpSeparate(GL_<FRONT|BACK>, GL_KEEP, GL_ZERO, GL_<INCR|DECR_WRAP>)\nglStencilMask(<255|255|2|0>)";
    3 List "one_rasterizer" "<rarely>(GL_SCISSOR_TEST)\nglScissor(<0, 0, 32, 32|<box>|<box>>)";
    1 List "" "<rarely>(GL_CULL_FACE)\nglCullFace(GL_<FRONT|BACK>)\nglFrontFace(GL_<CW|CCW>)";
    1 List "" "glViewport(<0, 0|<-3..4>, <-3..4>>, 32, 32)";
    2 List "" "glLoadIdentity()\nglTranslatef(<-3..4>/16., <-3..4>/16., 0)\nglScalef(<1|1|-1>, 1, 1)";
    1 List "" "<rarely>(GL_ALPHA_TEST)\nglAlphaFunc(GL_<LESS|GREATER>, .499)";
    1 List "" "<rarely>(GL_CLIP_PLANE<0|3>)\nglClipPlane(GL_CLIP_PLANE<0|3>, (double[]){0, <1|-1>, 0, <0..12>/16.})";
    1 List "ours" "<rarely>(GL_POLYGON_STIPPLE)\nglPolygonStipple(pixels(<seed>, 128))";
    1 List "" "glShadeModel(GL_<FLAT|SMOOTH>)";
    1 List "3.0" "<switch>(GL_FRAMEBUFFER_SRGB)";
    4 List "" "glActiveTexture(GL_TEXTURE<0|1>)\n<glEnable|<switch>>(GL_TEXTURE_2D)\nglTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_<MODULATE|REPLACE|ADD|BLEND|COMBINE>)";
    2 List "" "bind(<0, GL_TEXTURE_2D, plain0|1, GL_TEXTURE_2D, <plain1|large1>>)";
    1 List "free" "<switch>(GL_LIGHTING)\n<switch>(GL_LIGHT<0|1>)\n<switch>(GL_COLOR_MATERIAL)\nglLightfv(GL_LIGHT<0|1>, GL_<AMBIENT|DIFFUSE>, (float[]){<color>})";
    1 List "free" "<switch>(GL_FOG)\nglFogfv(GL_FOG_COLOR, (float[]){<color>})";
    1 List "free" "glPolygonMode(GL_<FRONT|FRONT_AND_BACK>, GL_<FILL|FILL|LINE|POINT>)";
    1 List "free" "<switch>(GL_POLYGON_OFFSET_FILL)\nglPolygonOffset(<-2..3>, <-2..3>)";
    1 List "free" "<switch>(GL_<SAMPLE_ALPHA_TO_COVERAGE|SAMPLE_COVERAGE|MULTISAMPLE>)\nglSampleCoverage(.5, <0|1>)";
    1 List "free" "<rarely>(GL_LINE_STIPPLE)\nglLineStipple(<1..3>, <seed>)\nglLineWidth(<1..4>)\nglPointSize(<1..5>)";
    1 List "free" "glRotatef(<0..90>, 0, <0|1>, 1)";
    2 List "" "glClearColor(<color>)\nglClearDepth(<0..9>/8.)\nglClearStencil(<0..4>)";
    10 List "" "glClear(<GL_COLOR_BUFFER_BIT|GL_DEPTH_BUFFER_BIT|GL_STENCIL_BUFFER_BIT|GL_DEPTH_BUFFER_BIT + GL_STENCIL_BUFFER_BIT|GL_COLOR_BUFFER_BIT + GL_DEPTH_BUFFER_BIT + GL_STENCIL_BUFFER_BIT>)";
    2 Draw "3.0" => clear_buffer;
    1 Draw "" "glColor4f(<color>)\nglDisableClientState(GL_COLOR_ARRAY)\nglDrawArrays(GL_QUADS, 4 * <0..7>, 8)\nglEnableClientState(GL_COLOR_ARRAY)";
    12 List "" => immediate;
    30 List "" => draw;
    3 List "free" "glDrawArrays(GL_<POINTS|LINES|LINE_LOOP|LINE_STRIP|TRIANGLES|TRIANGLE_STRIP|QUAD_STRIP|POLYGON>, <0..16>, <0..16>)";
    3 List "" => call_list;
    2 Draw "3.3" "glVertexAttribDivisor(6, <1|4>)\nglDrawArraysInstanced(GL_TRIANGLE_FAN, 4 * <0..8>, 4, <1..6>)\nglVertexAttribDivisor(6, 0)";
    2 Draw "4.3" "glBindBuffer(GL_DRAW_INDIRECT_BUFFER, commands0)\nglMultiDrawArraysIndirect(GL_TRIANGLE_FAN, AT(16 * <0..5>), <1..5>, 0)";
    2 Draw "4.3" "glBindBuffer(GL_DRAW_INDIRECT_BUFFER, elements0)\nglMultiDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT, AT(20 * <0..5>), <1..5>, 0)";
    1 Draw "ARB_sampler_objects" "glBindSampler(<0|1>, <0|0|sampler>)\nglSamplerParameteri(sampler, GL_TEXTURE_WRAP_<S|T>, GL_<REPEAT|CLAMP_TO_EDGE|CLAMP_TO_BORDER>)";
    2 Draw "ARB_uniform_buffer_object" "glBindBufferRange(GL_UNIFORM_BUFFER, 0, <uniforms0, 256 * <0..2>|uniforms1, 256 * <0..32>>, 256)";
    2 Draw "" "<glFlush()|glFlush()|glDeleteSync(fence())|wait_for(fence())>";
    4 Draw "" => arrays;
    3 Draw "" => client_arrays;
    6 Draw "" => bind_texture;
    2 Draw "" => points_and_lines;
    2 Draw "portable logic_op" => logic_op;
    3 Transfer "" => compile_list;
    10 Transfer "" => transfers::write_buffer;
    3 Transfer "" => transfers::copy_buffer;
    3 Transfer "" => transfers::stream;
    8 Transfer "" => transfers::write_texture;
    4 Transfer "" => transfers::copy_to_texture;
    2 Transfer "ARB_copy_image" => transfers::copy_image;
    2 Transfer "" => transfers::define_texture;
    2 Transfer "" => transfers::texture_parameter;
    2 Transfer "" => transfers::second_level;
    2 Transfer "" => transfers::passing_texture;
    2 Transfer "ARB_texture_view" => transfers::view;
    3 Transfer "" => transfers::read_to_buffer;
    2 Transfer "" => transfers::show_something;
    10 Anything "" => transfers::blit;
    4 Anything "" => transfers::discard;
    2 Anything "3.0" => transfers::feedback;
    2 Anything "4.3" => transfers::compute;
    10 Anything "" => program;
    5 Anything "" => special_program;
    2 Anything "" => pixel_rectangle;
    3 Anything "" => attribute_stack;
    3 Anything "" => query;
    2 Anything "3.0" => conditional;
    2 Anything "" => draw_buffers;
    3 Anything "" => detour;
}

fn clear_buffer(g: &mut Generator) {
    // Mesa's pbuffers ignore this command's colour.
    if (g.scope.target.name != "0" || g.has("ours")) && g.chance(60) {
        g.say("glClearBufferfv(GL_COLOR, <0|1>, (float[]){<color>})");
    } else {
        g.say("glClearBufferfi(GL_DEPTH_STENCIL, 0, <0..9>/8., <0..4>)");
    }
}

/// A few `glBegin` blocks with nothing between them, which invites merging.
fn immediate(g: &mut Generator) {
    for _ in 0..g.random.u32(1..4) {
        let mut corner = || f64::from(g.random.i32(-20..21)) / 16.0;
        let [left, right, low, high] = [corner(), corner(), corner(), corner()];
        let corners = [(left, low), (right, low), (right, high), (left, high)];
        let (mode, order) = g.pick(&[
            ("QUADS", "0123"),
            ("POLYGON", "0123"),
            ("TRIANGLES", "012023"),
            ("TRIANGLE_STRIP", "0132"),
            ("QUAD_STRIP", "0132"),
        ]);
        let depth = f64::from(g.random.i32(0..8)) / 4.0 - 0.875;
        let mut line =
            format!("glBegin(GL_{mode}); glColor4f(<color>); glVertexAttrib4f(6, <color>); ");
        for (x, y) in order.bytes().map(|digit| corners[usize::from(digit - b'0')]) {
            line += if g.portable { "" } else { "<|glColor4f(<color>); >" };
            line += &format!("corner({x}, {y}, {depth}); ");
        }
        g.say(&(line + "glEnd()"));
    }
}

/// Draws from the eight quads that the arrays always point at.
pub fn draw(g: &mut Generator) {
    let mut calls = vec![
        "glDrawArrays(GL_QUADS, 4 * <0..6>, 4 * <1..4>)",
        "glDrawArrays(GL_<TRIANGLE_FAN|POLYGON>, 4 * <0..8>, 4)",
        "glDrawElements(GL_TRIANGLES, 6 * <1..4>, GL_UNSIGNED_SHORT, AT(12 * <0..6>))",
        "glDrawRangeElements(GL_TRIANGLES, 0, 31, 6, GL_UNSIGNED_SHORT, AT(12 * <0..8>))",
    ];
    if g.scope.reach > Reach::List {
        calls.push(
            "glMultiDrawArrays(GL_TRIANGLE_FAN, (int[]){4 * <0..8>, 4 * <0..8>}, (int[]){4, 4}, 2)",
        );
    }
    let call = g.pick(&calls);
    (0..g.random.u32(1..3)).for_each(|_| g.say(call));
}

/// One quad, for where the primitives of a draw must not overlap.
pub fn draw_one(g: &mut Generator) {
    if g.portable {
        g.say("glDrawArrays(GL_TRIANGLE_FAN, 4 * <0..8>, 4)");
    } else {
        g.say("glPolygonMode(GL_FRONT_AND_BACK, GL_FILL)\nglDrawArrays(GL_TRIANGLES, <0..29>, 3)");
    }
}

pub fn arrays(g: &mut Generator) {
    let buffer = g.buffer("vertices");
    let first = g.pick(&[0, 0, 1, buffer.records]).min(buffer.records - 8);
    let point = format!("point_at({}, AT({}))", buffer.name, first * buffer.record);
    match g.random.u32(0..5) {
        0 => say!(g, "glBindVertexArray(<{}|{}>)", g.own("array0"), g.own("array1")),
        1 => g.say("glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices<0|1>)"),
        2 => say!(
            g,
            "{point}\nglColorPointer(<3|4>, GL_UNSIGNED_BYTE, 36, AT({}))",
            first * 144 + 32
        ),
        _ => g.say(&point),
    }
}

fn client_arrays(g: &mut Generator) {
    g.say("glBindVertexArray(0)");
    for _ in 0..g.random.u32(1..4) {
        g.say("point_at(0, vertices(<seed>, 144 * 8))");
        g.say("<glDrawArrays(GL_QUADS, 4 * <0..6>, 8)|glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_BYTE, (GLubyte[]){4, 5, 7, 6})>");
    }
    if g.has("3.2") && g.chance(30) {
        let restart = g.pick(&[255, 99]);
        say!(g, "glEnable(GL_PRIMITIVE_RESTART)\nglPrimitiveRestartIndex({restart})");
        let indices = format!("(GLubyte[]){{0, 1, 2, 3, {restart}, 8, 9, 10, 11}}");
        say!(
            g,
            "glDrawElementsBaseVertex(GL_TRIANGLE_FAN, 9, GL_UNSIGNED_BYTE, {indices}, 4 * <0..5>)"
        );
        g.say("glDisable(GL_PRIMITIVE_RESTART)");
    }
    say!(g, "glBindVertexArray({})", g.own("array0"));
}

fn bind_texture(g: &mut Generator) {
    let scope = g.scope.clone();
    let is_safe = |image: &Image| !scope.sampling || !scope.target.colors.contains(image);
    let image = g.image(|image| image.unit().is_some() && is_safe(image)).expect("a texture");
    say!(g, "bind({}, GL_TEXTURE_2D, {})", image.unit().expect("a unit"), image.name);
}

/// A point and a line near the middle, placed so that every rule of rasterization agrees.
fn points_and_lines(g: &mut Generator) {
    if g.scope.target.first().samples == 0 {
        let y = g.expand("<-5..5>.5/16");
        let start = "glColor4f(<color>); glVertexAttrib4f(6, <color>)";
        g.say("glPointSize(<1|3>)\nglLineWidth(<1|3>)");
        say!(g, "glBegin(GL_POINTS); {start}; corner(<-5..5>.5/16, {y}, .125); glEnd()");
        say!(
            g,
            "glBegin(GL_LINES); {start}; corner(-<2..6>.75/16, {y}, .375); corner(<0..6>.25/16, {y}, .375); glEnd()"
        );
    }
}

fn logic_op(g: &mut Generator) {
    if g.has("3.0") {
        g.say("glDisable(GL_FRAMEBUFFER_SRGB)");
    }
    g.say("glEnable(GL_COLOR_LOGIC_OP)\nglLogicOp(GL_<XOR|INVERT|OR|AND_REVERSE>)");
    draw(g);
    g.say("glDisable(GL_COLOR_LOGIC_OP)");
}

fn compile_list(g: &mut Generator) {
    let list = g.variable("GLuint", "list");
    // Mesa refuses a `glFinish` after a draw that is both compiled and executed.
    let mode = if g.has("ours") { "<COMPILE|COMPILE_AND_EXECUTE>" } else { "COMPILE" };
    say!(g, "glNewList({list} = glGenLists(1), GL_{mode})");
    g.loose_actions(Reach::List, 8);
    g.say("glEndList()");
    g.lists.push(list);
}

fn call_list(g: &mut Generator) {
    if let Some(list) = g.random.choice(&g.lists).cloned() {
        say!(g, "glCallList({list})");
    }
}

fn tinted_draws(g: &mut Generator, program: &str, reach: Reach) {
    for _ in 0..g.random.u32(1..4) {
        if program != "0" {
            g.step(|g| say!(g, "glUniform4f(glGetUniformLocation({program}, \"tint\"), <color>)"));
        }
        g.step(draw);
        if g.chance(40) {
            g.actions(reach, 2);
        }
    }
}

fn program(g: &mut Generator) {
    let name = g.use_program();
    tinted_draws(g, name, Reach::Transfer);
}

/// Draws with a program that reads something on unit 2, and then leaves that program.
fn special_program(g: &mut Generator) {
    let target = g.scope.target.clone();
    let rows = [
        ("shadowed", "", "2D", "shadow"),
        ("shadowed", "", "2D", "both"),
        ("cubed", "", "CUBE_MAP", "cube"),
        ("sample_reader", "3.2", "2D_MULTISAMPLE", "color_samples"),
        ("buffer_reader", "3.2", "BUFFER", "texels"),
        ("self_reader", "3.2 ARB_texture_barrier", "2D", "color1"),
        ("image_writer", "4.3", "2D", "color1"),
    ];
    let (program, needs, kind, texture) = g.pick(&rows);
    let is_loop = program == "self_reader";
    // A depth buffer may be sampled while it is attached, if nothing writes to it.
    if program == "shadowed" && target.holds(texture) && g.has("ARB_texture_barrier") {
        say!(g, "glUseProgram({program})\nbind(2, GL_TEXTURE_2D, {texture})\nglTextureBarrier()");
        g.say("glDepthMask(0)\nglStencilMask(0)");
        draw(g);
        g.say("glTextureBarrier()\nunmask()");
        g.use_program();
    }
    let races = program == "image_writer" && target.first().samples > 0;
    if !g.has(needs) || target.holds(texture) != is_loop || races {
        return;
    }
    say!(g, "glUseProgram({program})\nbind(2, GL_TEXTURE_{kind}, {texture})");
    if is_loop {
        for _ in 0..2 {
            g.say("glTextureBarrier()");
            draw_one(g);
        }
        g.say("glTextureBarrier()");
    } else if program == "image_writer" {
        g.say("glBindImageTexture(0, color1, 0, GL_FALSE, 0, GL_READ_WRITE, GL_RGBA8)");
        g.say("glMemoryBarrier(GL_SHADER_IMAGE_ACCESS_BARRIER_BIT)");
        // Whether a hidden fragment's shader runs at all would be the implementation's choice.
        g.say("unmask()\nglDisable(GL_DEPTH_TEST)\nglDisable(GL_STENCIL_TEST)\nglDisable(GL_POLYGON_STIPPLE)");
        g.say("glDisable(GL_CLIP_PLANE0)\nglDisable(GL_CLIP_PLANE3)");
        draw_one(g);
        g.say("glMemoryBarrier(GL_ALL_BARRIER_BITS)");
    } else {
        tinted_draws(g, program, Reach::Transfer);
    }
    g.use_program();
}

fn pixel_rectangle(g: &mut Generator) {
    // The specification textures these fragments. llvmpipe leaves those of `glCopyPixels` plain, and
    // differs from us on those of `glDrawPixels` with a second unit.
    if !g.scope.sampling || g.scope.target.colors.is_empty() || !g.has("ours") {
        return;
    }
    g.say("glUseProgram(0)\nglColor4f(<color>)\nglTexCoord2f(1/64., 1/64.)");
    g.say("glMultiTexCoord2f(GL_TEXTURE1, 1/64., 1/64.)\nglWindowPos3f(<0..16>, <0..16>, 33/64.)");
    let size = "<1..17>, <1..17>";
    let layout = "GL_RGBA, GL_UNSIGNED_BYTE";
    let is_readable = g.scope.target.first().samples == 0 && g.scope.target.first().size == 32;
    match g.random.u32(0..4) {
        0 => say!(g, "glBitmap({size}, 0, 0, 0, 0, pixels(<seed>, 64))"),
        1 => say!(g, "glDrawPixels({size}, {layout}, pixels(<seed>, 1024))"),
        2 if is_readable => {
            say!(g, "glBindFramebuffer(GL_READ_FRAMEBUFFER, {})", g.scope.target.name);
            g.say("glCopyPixels(<box>, GL_COLOR)");
        }
        _ => {
            g.say("glBindBuffer(GL_PIXEL_UNPACK_BUFFER, pixels<0|1>)");
            say!(g, "glDrawPixels({size}, {layout}, AT(128 * <0..16>))");
            g.say("glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0)");
        }
    }
}

fn attribute_stack(g: &mut Generator) {
    let bit = "GL_<COLOR_BUFFER|DEPTH_BUFFER|STENCIL_BUFFER|ENABLE|SCISSOR|VIEWPORT|POLYGON|TEXTURE|TRANSFORM|LIGHTING>_BIT";
    let bits = if g.chance(30) { "GL_ALL_ATTRIB_BITS".to_owned() } else { g.expand(bit) };
    // The read buffer goes back to whichever framebuffer is then bound.
    let rebind = format!("glBindFramebuffer(GL_READ_FRAMEBUFFER, {})", g.scope.target.name);
    say!(g, "{rebind}\nglPushAttrib({bits})\nglPushMatrix()");
    g.loose_actions(Reach::Anything, 6);
    say!(g, "{rebind}\nglPopMatrix()\nglPopAttrib()");
}

fn begin_query(g: &mut Generator, kind: &str) -> String {
    let query = g.variable("GLuint", "query");
    say!(g, "glBeginQuery({kind}, {query} = new_name(glGenQueries))");
    query
}

fn query(g: &mut Generator) {
    // Implementations cut quads and rectangles of pixels into primitives as they like.
    let counts_primitives = g.has("free 3.0") && g.chance(30);
    let kind = if counts_primitives { "GL_PRIMITIVES_GENERATED" } else { "GL_SAMPLES_PASSED" };
    let query = begin_query(g, kind);
    g.scope.within.push("conditional");
    g.loose_actions(Reach::Anything, 6);
    say!(g, "glEndQuery({kind})");
    if g.has("ARB_query_buffer_object") && g.chance(50) {
        g.say("glBindBuffer(GL_QUERY_BUFFER, results)");
        say!(g, "glGetQueryObjectuiv({query}, GL_QUERY_RESULT, AT(4 * <0..256>))");
        g.say("glBindBuffer(GL_QUERY_BUFFER, 0)");
    }
    g.queries[g.scope.context].push(query);
}

fn conditional(g: &mut Generator) {
    let query = begin_query(g, "GL_SAMPLES_PASSED");
    if g.chance(60) {
        g.step(draw);
    }
    say!(g, "glEndQuery(GL_SAMPLES_PASSED)\nglBeginConditionalRender({query}, GL_QUERY_WAIT)");
    g.loose_actions(Reach::Draw, 5);
    g.say("glEndConditionalRender()");
}

/// Draws to other buffers of the target for a while.
fn draw_buffers(g: &mut Generator) {
    let [first, second] = ["GL_COLOR_ATTACHMENT0", "GL_COLOR_ATTACHMENT1"];
    if g.scope.target.colors.len() == 2 {
        say!(
            g,
            "glDrawBuffers(2, (GLenum[]){{<{second}, {first}|GL_NONE, {second}|{first}, GL_NONE>}})"
        );
        g.loose_actions(Reach::Draw, 4);
        say!(g, "glDrawBuffers(2, (GLenum[]){{{first}, {second}}})");
    } else {
        say!(g, "glClearColor(<color>)\nwipe({COLOR})");
    }
}

/// A pass within a pass, so that queries and pushed state span several framebuffers.
fn detour(g: &mut Generator) {
    g.pass();
    g.enter_target();
}
