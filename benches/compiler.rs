//! Each step of the shader compiler, on a lighting shader and on one ten times as long. Equal throughput at both
//! lengths means that the cost is linear.

use std::sync::Arc;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use tachylite::shader::generate::{Target, VariantKey, generate};
use tachylite::shader::link::{LinkOptions, link};
use tachylite::shader::{Options, Stage, compile};

const HEADER: &str = "#version 330
#define SATURATE(x) clamp(x, 0.0, 1.0)
struct Light { vec3 position, color; float radius; };
layout(std140) uniform Lights { Light lights[100]; };
uniform sampler2D albedo;
in vec3 place, normal;
in vec2 coordinate;
out vec4 color;
";

const LIGHT: &str = "
vec3 light@(vec3 eye) {
    vec3 ray = lights[@].position - place;
    float fade = SATURATE(1.0 - dot(ray, ray) / lights[@].radius);
    if (fade <= 0.0) return vec3(0);
    vec3 sum = vec3(0);
    for (int i = 0; i < 4; i++) sum += texture(albedo, coordinate + vec2(i) / 64.0).rgb;
    float gloss = pow(SATURATE(dot(reflect(-normalize(ray), normal), eye)), 16.0);
    return lights[@].color * fade * (sum * max(dot(normal, ray), 0.0) + gloss);
}
";

fn source(lights: usize) -> String {
    let repeated = |text: &str| -> String {
        (0..lights).map(|light| text.replace('@', &light.to_string())).collect()
    };
    let calls = repeated("color.rgb += light@(normalize(-place));\n");
    format!("{HEADER}{}void main() {{ color = vec4(0);\n{calls}}}", repeated(LIGHT))
}

fn steps(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compiler");
    let (options, link_options) = (Options::default(), LinkOptions::internal());
    let target = Target { max_uniform_buffers: 15, max_uniform_range: 65536, ..Target::default() };
    for lights in [10, 100] {
        let source = source(lights);
        let compiled =
            || compile(source.as_bytes(), Stage::Fragment, &options).0.expect("it compiles");
        let shaders = [Arc::new(compiled())];
        let linked = || link(&shaders, &link_options).expect("it links");
        let program = linked();
        let stages = Stage::ALL.map(|stage| program.stage(stage));
        let generated =
            || generate(stages, &VariantKey::default(), &target).expect("it gives SPIR-V");
        group.throughput(Throughput::Bytes(source.len() as u64));
        group.bench_function(BenchmarkId::new("compile", lights), |bencher| bencher.iter(compiled));
        group.bench_function(BenchmarkId::new("link", lights), |bencher| bencher.iter(linked));
        group.bench_function(BenchmarkId::new("generate", lights), |bencher| {
            bencher.iter(generated)
        });
    }
    group.finish();
}

criterion_group!(benches, steps);
criterion_main!(benches);
