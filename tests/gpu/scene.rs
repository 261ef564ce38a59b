//! A recorder with a small target and a program that draws a colour times a texture.

use std::sync::{Arc, Once};
use tachylite::config::{self, Settings};
use tachylite::format::Format;
use tachylite::gpu::*;
use tachylite::shader::generate::{Descriptor, Generated, Target, VariantKey, generate};
use tachylite::shader::link::{LinkOptions, link};
use tachylite::shader::{Options, Stage, compile};

pub const SIDE: u32 = 8;
pub const BLACK: [u8; 4] = [0; 4];
pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const WHITE: [u8; 4] = [255; 4];

pub const VERTEX_SHADER: &str = "#version 450
    layout(location = 0) in vec2 position;
    void main() { gl_Position = vec4(position, 0, 1); }";
pub const FRAGMENT_SHADER: &str = "#version 450
    layout(std140, binding = 0) uniform Tint { vec4 tint; };
    layout(binding = 1) uniform sampler2D image;
    layout(location = 0) out vec4 color;
    void main() { color = tint * texture(image, vec2(0.5)); }";

pub fn device() -> &'static Device {
    static SETTINGS: Once = Once::new();
    SETTINGS.call_once(|| {
        config::install(Settings { validate: true, cache: false, ..Settings::load() });
    });
    Device::get().unwrap()
}

pub fn shaders(sources: &[(Stage, &str)]) -> Generated {
    let compiled = sources.iter().map(|(stage, source)| {
        let (shader, diagnostics) = compile(source.as_bytes(), *stage, &Options::default());
        Arc::new(shader.unwrap_or_else(|| panic!("{diagnostics:?}")))
    });
    let program = link(&compiled.collect::<Vec<_>>(), &LinkOptions::default()).unwrap();
    let has = device().capabilities();
    let target = Target {
        depth_clip_control: true,
        transform_feedback: has.transform_feedback,
        max_uniform_buffers: has.limits.stage_uniform_buffers,
        max_uniform_range: has.limits.uniform_buffer_range,
        ..Target::default()
    };
    generate(program.stages.each_ref().map(Option::as_deref), &VariantKey::default(), &target)
        .unwrap()
}

/// Two triangles that cover one column of the target.
pub fn column(x: u32) -> [f32; 12] {
    let [left, right] = [x, x + 1].map(|x| 2.0 * x as f32 / SIDE as f32 - 1.0);
    [left, -1.0, right, -1.0, right, 1.0, left, -1.0, right, 1.0, left, 1.0]
}

pub fn color_image(side: u32, samples: u32) -> Arc<Image> {
    Image::new(device(), &ImageDescription::plain(Format::R8G8B8A8Unorm, side, side, samples))
        .unwrap()
}

pub struct Scene {
    pub recorder: Recorder,
    pub target: Arc<Image>,
    pub texture: Arc<Image>,
    tint_binding: usize,
    texture_binding: usize,
}

impl Scene {
    pub fn new() -> Self {
        let mut scene = Self {
            recorder: Recorder::new(device()).unwrap(),
            target: color_image(SIDE, 1),
            texture: color_image(1, 1),
            tint_binding: 0,
            texture_binding: 0,
        };
        scene.fill_texture(WHITE);
        scene.render_to(&scene.target.clone());
        scene.use_shaders(VERTEX_SHADER);
        let format = VertexFormat::floats(2);
        let position =
            VertexAttribute { location: 0, binding: 0, format, offset: 0, stride: 8, divisor: 0 };
        scene.recorder.set_vertex_layout(&[position]);
        scene.recorder.finish().unwrap();
        scene
    }

    pub fn use_shaders(&mut self, vertex_shader: &str) {
        let generated =
            shaders(&[(Stage::Vertex, vertex_shader), (Stage::Fragment, FRAGMENT_SHADER)]);
        let find = |kind| generated.bindings.iter().position(|b| b.descriptor == kind).unwrap();
        self.tint_binding = find(Descriptor::UniformBuffer);
        self.texture_binding = find(Descriptor::CombinedImageSampler);
        self.recorder.set_program(&Program::new(device(), &generated).unwrap());
        self.sample(Some(&self.texture.clone()));
        self.tint(GREEN);
    }

    pub fn render_to(&mut self, image: &Arc<Image>) {
        let ImageDescription { format, size: [width, height, _], samples, .. } =
            *image.description();
        let mut targets = RenderTargets { width, height, layers: 1, samples, ..Default::default() };
        targets.colors[0] = Some(image.target_view(format, 0, 0..1).unwrap());
        self.recorder.set_render_targets(&targets);
        let viewport = Viewport {
            width: width as f32,
            height: height as f32,
            max_depth: 1.0,
            ..Default::default()
        };
        self.recorder.set_viewports(&[viewport], &[Rect::EVERYTHING]);
    }

    pub fn sample(&mut self, image: Option<&Arc<Image>>) {
        let description = ViewDescription {
            kind: ViewKind::D2,
            format: Format::R8G8B8A8Unorm,
            aspects: Aspects::COLOR,
            base_level: 0,
            levels: 1,
            base_layer: 0,
            layers: 1,
            swizzle: Swizzle::IDENTITY,
        };
        let view = image.map(|image| image.view(&description).unwrap());
        let sampler = device().sampler(&SamplerDescription::default()).unwrap();
        self.recorder.set_texture(self.texture_binding, view.as_ref().map(|view| (view, &sampler)));
    }

    pub fn tint(&mut self, color: [u8; 4]) {
        let color = color.map(|channel| f32::from(channel) / 255.0);
        self.recorder.set_uniform_data(self.tint_binding, bytemuck::bytes_of(&color)).unwrap();
    }

    pub fn fill_texture(&mut self, color: [u8; 4]) {
        let region = self.texture.level_region(0);
        self.recorder
            .write_image(&self.texture, &region, |bytes| bytes.copy_from_slice(&color))
            .unwrap();
    }

    pub fn stream_column(&mut self, x: u32) -> u32 {
        let fill = |bytes: &mut [u8]| bytes.copy_from_slice(bytemuck::bytes_of(&column(x)));
        self.recorder.stream_vertices(0, 8, 6, fill).unwrap()
    }

    pub fn draw_column(&mut self, x: u32) {
        let first = self.stream_column(x);
        self.recorder.draw(Draw::new(first, 6)).unwrap();
    }

    pub fn texels(&mut self, image: &Arc<Image>, level: u32) -> Vec<[u8; 4]> {
        let read = |bytes: &[u8]| bytemuck::cast_slice(bytes).to_vec();
        self.recorder.read_image(image, &image.level_region(level), read).unwrap()
    }

    /// The first pixels of the target's first row.
    pub fn row<const N: usize>(&mut self) -> [[u8; 4]; N] {
        self.texels(&self.target.clone(), 0)[..N].try_into().unwrap()
    }
}

impl Drop for Scene {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.recorder.finish().unwrap();
            assert_eq!(device().validation_errors(), [""; 0]);
        }
    }
}
