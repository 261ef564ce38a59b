//! Pixel conversion, beside a plain copy of the same image.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use std::hint::black_box;
use tachylite::enums::*;
use tachylite::format::{Aspect, BaseFormat, ClientFormat, Converter, Dialect, Format, Layout};

const PIXELS: usize = 512 * 512;

/// Uploads to, and reads from, 8-bit RGBA.
const CLIENTS: [(u32, u32); 7] = [
    (RGBA, UNSIGNED_BYTE),
    (BGRA, UNSIGNED_BYTE),
    (RGB, UNSIGNED_BYTE),
    (BGR, UNSIGNED_BYTE),
    (LUMINANCE_ALPHA, UNSIGNED_BYTE),
    (RGB, UNSIGNED_SHORT_5_6_5),
    (RGBA, FLOAT),
];

fn conversion(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("pixels");
    group.throughput(Throughput::Elements(PIXELS as u64));
    let source: Vec<u8> = (0..PIXELS * 16).map(|index| (index % 61) as u8).collect();
    let mut destination = vec![0; PIXELS * 16];
    let stored = Layout::stored(Format::R8G8B8A8Unorm, BaseFormat::Rgba, Aspect::Color);
    for (format, kind) in CLIENTS {
        let client =
            ClientFormat::new(format, kind, Dialect::Compatibility).expect("a legal pair").layout();
        for (direction, from, to) in [("upload", &client, &stored), ("read", &stored, &client)] {
            let converter = Converter::new(from.clone(), to.clone());
            let pixels = &source[..PIXELS * from.pixel_bytes()];
            group.bench_function(
                format!("{direction} {} {}", name(format), name(kind)),
                |bencher| {
                    bencher.iter(|| converter.row(black_box(pixels), &mut destination));
                },
            );
        }
    }
    group.finish();
}

criterion_group!(benches, conversion);
criterion_main!(benches);
