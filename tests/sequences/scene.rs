//! The objects that every sequence has, and how they are made, bound and shown.

use crate::generator::Generator;

pub const COLOR: &str = "GL_COLOR_BUFFER_BIT";
const ALL_BUFFERS: &str = "GL_COLOR_BUFFER_BIT + GL_DEPTH_BUFFER_BIT + GL_STENCIL_BUFFER_BIT";
pub const PLAIN_FORMATS: &str =
    "GL_<RGBA8|RGB8|LUMINANCE8|LUMINANCE8_ALPHA8|ALPHA8|INTENSITY8|RGBA4|RGB5_A1|SRGB8>";
/// How many pictures the buffer `album` holds.
pub const SNAPSHOTS: u32 = 64;
const DEPTH_STENCIL: &str = "GL_DEPTH24_STENCIL8";

/// A level or face of a texture, or a renderbuffer.
#[derive(Clone, Default, PartialEq)]
pub struct Image {
    pub name: &'static str,
    /// The target that names it in `glTexImage2D`, or `GL_RENDERBUFFER`.
    pub target: &'static str,
    pub level: u32,
    pub size: u32,
    pub format: String,
    pub samples: u32,
}

impl Image {
    pub fn binding(&self) -> &'static str {
        if self.target.contains("CUBE") { "GL_TEXTURE_CUBE_MAP" } else { self.target }
    }

    pub fn is_depth(&self) -> bool {
        self.format.contains("DEPTH")
    }

    pub fn has_stencil(&self) -> bool {
        self.format == DEPTH_STENCIL
    }

    /// Whether the commands that take pixels work on it.
    pub fn is_texture(&self) -> bool {
        self.samples == 0 && self.target.starts_with("GL_TEXTURE")
    }

    /// The one unit that ordinary programs may find it on.
    pub fn unit(&self) -> Option<u32> {
        let is_ordinary = self.target == "GL_TEXTURE_2D" && self.level == 0 && !self.is_depth();
        is_ordinary.then_some(self.name.ends_with('1').into())
    }

    /// The format, type and data of an upload to it.
    pub fn data(&self, bytes: u32) -> String {
        let (layout, source) = match (self.is_depth(), self.has_stencil()) {
            (true, true) => ("GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8", "depths"),
            (true, false) => ("GL_DEPTH_COMPONENT, GL_UNSIGNED_INT", "depths"),
            _ => ("<GL_RGBA|GL_RGBA|GL_BGRA>, GL_UNSIGNED_BYTE", "pixels"),
        };
        format!("{layout}, {source}(<seed>, {bytes})")
    }
}

/// A framebuffer. The one named `loose` gets its attachments anew in each pass.
#[derive(Clone, Default)]
pub struct Target {
    pub name: String,
    pub colors: Vec<Image>,
    pub depth: Option<Image>,
}

impl Target {
    pub fn images(&self) -> impl Iterator<Item = &Image> {
        self.colors.iter().chain(&self.depth)
    }

    pub fn first(&self) -> &Image {
        self.images().next().expect("an attachment")
    }

    pub fn holds(&self, texture: &str) -> bool {
        self.images().any(|image| image.name == texture)
    }
}

/// A buffer of records, any of which may take the place of any other.
#[derive(Clone)]
pub struct Buffer {
    pub name: String,
    /// The function of `harness.h` that makes its records.
    pub kind: &'static str,
    pub record: u32,
    pub records: u32,
}

#[derive(Default)]
pub struct Scene {
    pub images: Vec<Image>,
    pub buffers: Vec<Buffer>,
    /// For each context.
    pub targets: [Vec<Target>; 2],
}

const VERTEX: &str = "varying vec4 c; varying vec2 t; attribute vec4 extra; void main() { \
    gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex; \
    gl_ClipVertex = gl_ModelViewMatrix * gl_Vertex; t = gl_Vertex.xy * .5;";

/// Each program's name, its needs, its vertex colour, and its fragment shader's start and body.
#[rustfmt::skip]
const PROGRAMS: [[&str; 5]; 11] = [
    ["tinted", "", "gl_Color", "", "gl_FragColor = abs(c - tint);"],
    ["split", "", "extra", "", "gl_FragData[0] = c; gl_FragData[1] = abs(c.gbar - tint);"],
    ["sampled", "", "gl_Color", "uniform sampler2D unit0;", "gl_FragColor = abs(c - texture2D(unit0, t));"],
    ["holed", "", "gl_Color", "uniform sampler2D unit1;", "vec4 s = texture2D(unit1, t); if (s.r > .5) discard; gl_FragColor = max(s, c * tint);"],
    ["blocked", "ARB_uniform_buffer_object", "gl_Color", "#extension GL_ARB_uniform_buffer_object : require\nlayout(std140) uniform B { vec4 u[16]; };", "gl_FragColor = abs(u[0] - u[15] * c);"],
    ["shadowed", "", "gl_Color", "uniform sampler2DShadow unit2;", "gl_FragColor = abs(c - shadow2D(unit2, vec3(t, gl_FragCoord.z + .03125)).r);"],
    ["cubed", "", "gl_Color", "uniform samplerCube unit2;", "gl_FragColor = textureCube(unit2, vec3(fract(t) * 2. - 1., tint.r > .5 ? 1. : -1.));"],
    ["sample_reader", "3.2", "gl_Color", "uniform sampler2DMS unit2;", "gl_FragColor = texelFetch(unit2, ivec2(gl_FragCoord.xy), 1).gbar;"],
    ["buffer_reader", "3.2", "gl_Color", "uniform samplerBuffer unit2;", "gl_FragColor = texelFetch(unit2, int(gl_FragCoord.x) + 32 * int(gl_FragCoord.y));"],
    ["self_reader", "3.2", "gl_Color", "uniform sampler2D unit2;", "gl_FragColor = abs(c - texelFetch(unit2, ivec2(gl_FragCoord.xy), 0).gbar);"],
    ["image_writer", "4.3", "gl_Color", "layout(rgba8) uniform image2D image;", "ivec2 p = ivec2(gl_FragCoord.xy); gl_FragColor = imageLoad(image, p); imageStore(image, p, c);"],
];

/// Captures each quad, mirrored and in other colours, as a quad again.
const CAPTURE: &str = "#version 130\nout vec4 position, color; flat out uint bytes; void main() { \
    gl_Position = position = gl_Vertex.yxzw; gl_FrontColor = color = gl_Color.gbar; \
    bytes = gl_Color.r > .5 ? 0xFF00FFFFu : 0x00FF0000u; }";

/// Flips the bits `change.z` of the words at `change.x`, and every `change.y` after it.
const FLIP: &str = "#version 430\nlayout(local_size_x = 4) in; uniform uvec3 change; \
    layout(std430) buffer B { uint words[]; }; \
    void main() { words[change.x + gl_GlobalInvocationID.x * change.y] ^= change.z; }";

impl Generator {
    pub fn make_scene(&mut self) {
        self.root();
        self.make_buffers();
        self.make_images();
        self.make_programs();
        self.make_containers(0);
        self.object("Context", "other_context", |g| {
            let samples = g.pick(&[0, 4]);
            say!(
                g,
                "other_context = new_context({samples})\nglFinish()\nmake_current(other_context)"
            );
            g.scope.context = 1;
            g.make_containers(samples);
            g.say("glFinish()\nmake_current(first_context)");
        });
    }

    fn make_buffers(&mut self) {
        let kinds: [(_, _, &[u32]); 6] = [
            ("vertices", 144, &[8, 64, 2048]),
            ("indices", 12, &[8, 512]),
            ("pixels", 128, &[32, 64]),
            ("uniforms", 256, &[2, 32]),
            ("commands", 16, &[8]),
            ("elements", 20, &[8]),
        ];
        for (kind, record, counts) in kinds {
            for (index, &records) in counts.iter().enumerate() {
                let (name, size) = (format!("{kind}{index}"), record * records);
                let usage = "GL_<STATIC_DRAW|STATIC_DRAW|DYNAMIC_DRAW|STREAM_DRAW|STREAM_READ>";
                self.object("GLuint", &name, |g| {
                    say!(g, "{name} = new_buffer({size}, {kind}(<seed>, {size}), {usage})");
                });
                self.scene.buffers.push(Buffer { name, kind, record, records });
            }
        }
        self.object("GLuint", "album", |g| {
            say!(g, "album = new_buffer({0}, pixels(0, {0}), GL_STREAM_READ)", SNAPSHOTS * 4096);
        });
        self.object("GLuint", "results", |g| {
            g.say("results = new_buffer(1024, pixels(0, 1024), GL_<STATIC_DRAW|STREAM_READ>)");
        });
    }

    fn make_images(&mut self) {
        let mut formats = String::from("GL_<RGBA8|RGBA8|RGB8|RGBA4|RGB5_A1|RGB10_A2|RGBA16");
        for (needs, more) in [
            ("3.0", "|R8|RG8|SRGB8_ALPHA8"),
            ("4.1", "|RGB565"),
            ("free 3.0", "|RGBA16F|R11F_G11F_B10F"),
        ] {
            formats += if self.has(needs) { more } else { "" };
        }
        formats += ">";
        let common = self.expand("GL_<RGBA8|RGBA8|RGBA8|RGB8>");
        let depth = "GL_DEPTH_COMPONENT<16|24>";
        let flat = "GL_TEXTURE_2D";
        let multisampled =
            if self.has("3.2") { "GL_TEXTURE_2D_MULTISAMPLE" } else { "GL_RENDERBUFFER" };
        // Each row is a name, a target, a size, a format, a number of levels and one of samples.
        let rows = [
            ("plain0", flat, 16, PLAIN_FORMATS, 1, 0),
            ("plain1", flat, 32, PLAIN_FORMATS, 1, 0),
            ("large1", flat, 480, "GL_RGBA8", 1, 0),
            ("color0", flat, 32, &common, 2, 0),
            ("color1", flat, 32, "GL_RGBA8", 1, 0),
            ("varied0", flat, 32, &formats, 1, 0),
            ("fixed0", flat, 32, "GL_RGBA8", 1, 0),
            ("cube", "GL_TEXTURE_CUBE_MAP", 32, &formats, 1, 0),
            ("shadow", flat, 32, depth, 1, 0),
            ("both", flat, 32, DEPTH_STENCIL, 1, 0),
            ("color_store", "GL_RENDERBUFFER", 32, &formats, 1, 0),
            ("both_store", "GL_RENDERBUFFER", 32, DEPTH_STENCIL, 1, 0),
            ("color_samples", multisampled, 32, &common, 1, 4),
            ("both_samples", "GL_RENDERBUFFER", 32, DEPTH_STENCIL, 1, 4),
        ];
        for (name, target, size, format, levels, samples) in rows {
            let whole =
                Image { name, target, level: 0, size, format: self.expand(format), samples };
            self.object("GLuint", name, |g| g.make_image(whole, levels));
        }
        if self.has("ARB_sampler_objects") {
            self.object("GLuint", "sampler", |g| {
                g.say("sampler = new_name(glGenSamplers)");
                g.say("glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST)");
                g.say("glSamplerParameteri(sampler, GL_TEXTURE_MAG_FILTER, GL_NEAREST)");
            });
        }
        if self.has("3.2") {
            self.object("GLuint", "texels", |g| {
                g.say("texels = new_texture(GL_TEXTURE_BUFFER)");
                g.say("glTexBuffer(GL_TEXTURE_BUFFER, GL_RGBA8, pixels<0|1>)");
            });
        }
    }

    fn make_image(&mut self, whole: Image, levels: u32) {
        let Image { name, target, .. } = whole;
        let mut parts = Vec::new();
        if target == "GL_RENDERBUFFER" {
            say!(self, "{name} = new_name(glGenRenderbuffers)");
        } else {
            say!(self, "{name} = new_texture({target})");
        }
        if name == "cube" {
            #[rustfmt::skip]
            let faces = [
                "GL_TEXTURE_CUBE_MAP_POSITIVE_Z", "GL_TEXTURE_CUBE_MAP_NEGATIVE_Z",
                "GL_TEXTURE_CUBE_MAP_POSITIVE_Y", "GL_TEXTURE_CUBE_MAP_NEGATIVE_Y",
                "GL_TEXTURE_CUBE_MAP_POSITIVE_X", "GL_TEXTURE_CUBE_MAP_NEGATIVE_X",
            ];
            parts.extend(faces.map(|target| Image { target, ..whole.clone() }));
        } else {
            let level = |level| Image { level, size: whole.size >> level, ..whole.clone() };
            parts.extend((0..levels).map(level));
        }
        if name == "fixed0" && self.has("ARB_texture_view") {
            self.say("glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 32, 32)");
            say!(self, "glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 32, 32, {})", whole.data(4096));
        } else {
            parts.iter().for_each(|part| self.define(part));
        }
        if whole.is_texture() && whole.is_depth() {
            self.say(
                "glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_R_TO_TEXTURE)",
            );
        }
        if levels > 1 {
            self.say("glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 1)");
        }
        // Only two faces are ever sampled.
        self.scene.images.extend(parts.into_iter().take(2));
    }

    /// Gives an image new storage, with its texture bound. Only textures that take pixels get any.
    pub fn define(&mut self, image: &Image) {
        let Image { name, target, level, size, format, samples } = image;
        if image.is_texture() {
            let data = image.data(size * size * 4);
            say!(self, "glTexImage2D({target}, {level}, {format}, {size}, {size}, 0, {data})");
        } else if *target == "GL_RENDERBUFFER" {
            say!(self, "glBindRenderbuffer({target}, {name})");
            say!(self, "glRenderbufferStorageMultisample({target}, {samples}, {format}, 32, 32)");
        } else {
            say!(self, "glTexImage2DMultisample({target}, {samples}, {format}, 32, 32, GL_TRUE)");
        }
    }

    fn make_programs(&mut self) {
        for [name, needs, color, start, body] in PROGRAMS {
            let version = match needs {
                "3.2" => "150 compatibility",
                "4.3" => "430 compatibility",
                _ => "120",
            };
            let vertex = format!("#version {version}\n{VERTEX} c = {color}; }}");
            let fragment = format!(
                "#version {version}\n{start} varying vec4 c; varying vec2 t; uniform vec4 tint; \
                void main() {{ {body} }}"
            );
            self.make_program(name, needs, format!("GL_VERTEX_SHADER, {vertex:?}, {fragment:?}"));
        }
        self.make_program("capture", "3.0", format!("GL_VERTEX_SHADER, {CAPTURE:?}, NULL"));
        self.make_program("flip", "4.3", format!("GL_COMPUTE_SHADER, {FLIP:?}, NULL"));
    }

    fn make_program(&mut self, name: &str, needs: &str, arguments: String) {
        if self.has(needs) {
            let line = format!("{name} = new_program({arguments})");
            self.object("GLuint", name, |g| g.say_plainly(line));
        }
    }

    /// The name that a framebuffer or vertex array has in the current context.
    pub fn own(&self, name: &str) -> String {
        format!("{name}{}", ["", "_other"][self.scope.context])
    }

    /// Makes what contexts do not share, for one whose window has this many samples.
    fn make_containers(&mut self, samples: u32) {
        self.say("set_up_context()");
        for name in [self.own("array1"), self.own("array0")] {
            self.object("GLuint", &name, |g| {
                say!(g, "{name} = new_name(glGenVertexArrays)\nglBindVertexArray({name})");
                g.say("enable_arrays()\npoint_at(vertices<0..2>, AT(0))");
                g.say("glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices<0|1>)");
            });
        }
        say!(self, "glBindVertexArray({})", self.own("array0"));
        if self.has("ARB_uniform_buffer_object") {
            self.say("glBindBufferBase(GL_UNIFORM_BUFFER, 0, uniforms0)");
        }
        say!(self, "wipe({ALL_BUFFERS})");

        let name = ["window", "other_window"][self.scope.context];
        let buffer = |format: &str| Image {
            name,
            size: 32,
            format: format.into(),
            samples,
            ..Image::default()
        };
        let (colors, depth) = (vec![buffer("GL_RGBA8")], Some(buffer(DEPTH_STENCIL)));
        self.scene.targets[self.scope.context].push(Target { name: "0".into(), colors, depth });
        let rows: [(&str, &[&str], &str); 7] = [
            ("main_target", &["color0"], "both"),
            ("flat_target", &["color1"], ""),
            ("shadow_target", &[], "shadow"),
            ("double_target", &["color1", "varied0"], "both_store"),
            ("store_target", &["color_store"], "both_store"),
            ("sample_target", &["color_samples"], "both_samples"),
            ("sample_color_target", &["color_samples"], ""),
        ];
        for (name, colors, depth) in rows {
            let image = |name: &str| self.scene.images.iter().find(|i| i.name == name).cloned();
            let colors = colors.iter().filter_map(|name| image(name)).collect();
            let target = Target { name: self.own(name), colors, depth: image(depth) };
            self.object("GLuint", &target.name, |g| {
                say!(g, "{0} = new_name(glGenFramebuffers)", target.name);
                say!(g, "glBindFramebuffer(GL_FRAMEBUFFER, {})", target.name);
                g.attach(&target);
                if !target.images().all(Image::is_texture) {
                    say!(g, "wipe({ALL_BUFFERS})");
                }
            });
            self.scene.targets[self.scope.context].push(target);
        }
        let loose = self.own("loose");
        self.object("GLuint", &loose, |g| say!(g, "{loose} = new_name(glGenFramebuffers)"));
    }

    /// Attaches a target's images to the framebuffer that is bound.
    fn attach(&mut self, target: &Target) {
        let colors = (0..).map(|index| format!("COLOR_ATTACHMENT{index}")).zip(&target.colors);
        let depth = target.depth.iter().map(|image| {
            (
                format!("DEPTH{}_ATTACHMENT", if image.has_stencil() { "_STENCIL" } else { "" }),
                image,
            )
        });
        for (point, Image { name, target, level, .. }) in colors.chain(depth) {
            let start = format!("GL_FRAMEBUFFER, GL_{point}, {target}, {name}");
            match *target {
                "GL_RENDERBUFFER" => say!(self, "glFramebufferRenderbuffer({start})"),
                _ => say!(self, "glFramebufferTexture2D({start}, {level})"),
            }
        }
        match target.colors.len() {
            0 => self.say("glDrawBuffer(GL_NONE)\nglReadBuffer(GL_NONE)"),
            1 => {}
            _ => {
                self.say("glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1})")
            }
        }
    }

    pub fn image(&mut self, wanted: impl Fn(&Image) -> bool) -> Option<Image> {
        let images: Vec<_> = self.scene.images.iter().filter(|image| wanted(image)).collect();
        self.random.choice(images).cloned()
    }

    /// One of the framebuffers whose attachments never change.
    pub fn target(&mut self, wanted: impl Fn(&Target) -> bool) -> Option<Target> {
        let all = &self.scene.targets[self.scope.context];
        self.random.choice(Vec::from_iter(all.iter().filter(|target| wanted(target)))).cloned()
    }

    /// A buffer whose kind begins with `kind`.
    pub fn buffer(&mut self, kind: &str) -> Buffer {
        let all = self.scene.buffers.iter().filter(|buffer| buffer.kind.starts_with(kind));
        self.random.choice(Vec::from_iter(all)).expect("a buffer").clone()
    }

    pub fn any_target(&mut self) -> Target {
        if self.chance(75) {
            return self.target(|_| true).expect("a target");
        }
        let is_color = |image: &Image| ["color0", "color1", "fixed0", "cube"].contains(&image.name);
        let color = self.image(is_color).expect("a colour image");
        let depth = self.image(|image| image.is_depth() && image.is_texture());
        let depth = depth.filter(|depth| depth.size == color.size && self.chance(50));
        Target { name: self.own("loose"), colors: vec![color], depth }
    }

    /// Binds the scope's target, and sees to it that no draw samples what it draws to.
    pub fn enter_target(&mut self) {
        let target = self.scope.target.clone();
        if target.name.starts_with("loose") {
            say!(self, "glBindFramebuffer(GL_FRAMEBUFFER, {})", target.name);
            self.say("glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_TEXTURE_2D, 0, 0)");
            self.attach(&target);
        } else {
            say!(self, "glBindFramebuffer(GL_<|DRAW_>FRAMEBUFFER, {})", target.name);
        }
        if !self.scope.sampling {
            self.use_program();
            return;
        }
        for unit in target.colors.iter().filter_map(Image::unit) {
            say!(self, "bind({unit}, GL_TEXTURE_2D, plain{unit})");
        }
    }

    /// Uses one of the programs that any draw in this scope may meet.
    pub fn use_program(&mut self) -> &'static str {
        let mut names = vec!["tinted", "split"];
        if self.has("ARB_uniform_buffer_object") {
            names.push("blocked");
        }
        if self.scope.sampling {
            names.extend(["0", "0", "0", "sampled", "sampled", "holed"]);
        }
        let name = self.pick(&names);
        say!(self, "glUseProgram({name})");
        name
    }

    pub fn show_image(&mut self, image: &Image) {
        let Image { name, target, level, .. } = image;
        let format = if image.is_depth() { "GL_DEPTH_COMPONENT" } else { "GL_RGBA" };
        say!(self, "bind(3, {}, {name})", image.binding());
        say!(self, "show_texture(\"{name}\", {target}, {level}, {format})");
    }

    /// Shows the first colour buffer, the depth and the stencil, each in a step of its own.
    pub fn show_target(&mut self, target: &Target) {
        let (name, size) = (&target.name, target.first().size);
        let stencil = target.depth.as_ref().is_some_and(Image::has_stencil);
        let parts = [
            (!target.colors.is_empty(), "RGBA"),
            (target.depth.is_some(), "DEPTH_COMPONENT"),
            (stencil, "STENCIL_INDEX"),
        ];
        for (_, format) in parts.into_iter().filter(|(is_there, _)| *is_there) {
            self.step(|g| {
                say!(g, "glBindFramebuffer(GL_READ_FRAMEBUFFER, {name})");
                say!(g, "show_pixels(\"{format} of {name}\", GL_{format}, {size})");
            });
        }
    }

    pub fn show_buffer(&mut self, name: &str, size: u32) {
        say!(self, "glBindBuffer(GL_COPY_READ_BUFFER, {name})");
        if self.chance(70) {
            say!(self, "glGetBufferSubData(GL_COPY_READ_BUFFER, 0, {size}, scratch)");
            say!(self, "show(\"{name}\", scratch, {size})");
        } else {
            say!(self, "show(\"{name}\", glMapBuffer(GL_COPY_READ_BUFFER, GL_READ_ONLY), {size})");
            self.say("glUnmapBuffer(GL_COPY_READ_BUFFER)");
        }
    }

    pub fn show_queries(&mut self) {
        for query in std::mem::take(&mut self.queries[self.scope.context]) {
            self.step(|g| say!(g, "show_query(\"{query}\", {query})"));
        }
    }

    pub fn show_everything(&mut self) {
        self.show_queries();
        for image in self.scene.images.clone().iter().filter(|image| image.is_texture()) {
            self.step(|g| g.show_image(image));
        }
        for Buffer { name, record, records, .. } in self.scene.buffers.clone() {
            self.step(|g| g.show_buffer(&name, record * records));
        }
        self.step(|g| g.show_buffer("results", 1024));
        self.step(|g| g.show_buffer("album", SNAPSHOTS * 4096));
        let targets = self.scene.targets[0].clone();
        for name in ["0", "main_target", "store_target"] {
            self.show_target(targets.iter().find(|target| target.name == name).expect(name));
        }
        self.step(|g| {
            g.say("glBindFramebuffer(GL_READ_FRAMEBUFFER, sample_target)");
            g.say("glBindFramebuffer(GL_DRAW_FRAMEBUFFER, main_target)\nunmask()");
            say!(g, "glBlitFramebuffer(0, 0, 32, 32, 0, 0, 32, 32, {ALL_BUFFERS}, GL_NEAREST)");
            g.show_target(&targets[1]);
        });
    }
}
