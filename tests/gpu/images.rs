use crate::scene::*;
use tachylite::format::Format;
use tachylite::gpu::*;

#[test]
fn every_supported_format_starts_as_zero() {
    let mut scene = Scene::new();
    for &format in Format::ALL {
        if device().format_support(format).features.contains(FormatFeatures::SAMPLED) {
            let description = ImageDescription {
                levels: 3,
                layers: 2,
                ..ImageDescription::plain(format, 12, 6, 1)
            };
            let image = Image::new(device(), &description).unwrap();
            for aspects in image.aspects() {
                let region = ImageRegion { aspects, ..image.level_region(1) };
                let is_zero = scene
                    .recorder
                    .read_image(&image, &region, |bytes| bytes.iter().all(|&byte| byte == 0));
                assert_eq!(is_zero, Ok(true), "{format:?}");
            }
        }
    }
}

#[test]
fn mipmaps_average_the_level_above() {
    let mut scene = Scene::new();
    let description =
        ImageDescription { levels: 3, ..ImageDescription::plain(Format::R8G8B8A8Unorm, 4, 4, 1) };
    let image = Image::new(device(), &description).unwrap();
    let half = ImageRegion { size: [2, 4, 1], ..image.level_region(0) };
    scene.recorder.write_image(&image, &half, |bytes| bytes.fill(200)).unwrap();
    scene.recorder.generate_mipmaps(&image, 0..3, 0..1).unwrap();
    assert_eq!(scene.texels(&image, 2), [[100; 4]]);
}

#[test]
fn a_box_is_cleared_and_copied_over_itself() {
    let mut scene = Scene::new();
    let image = scene.target.clone();
    let region = ImageRegion { size: [1, 1, 1], ..image.level_region(0) };
    scene
        .recorder
        .clear_image(&image, &region, ClearValue::Color(ColorBits::from_floats([1.0; 4])))
        .unwrap();
    scene
        .recorder
        .copy_image(&image, &ImageRegion { size: [2, 1, 1], ..region }, &image, 0, [1, 0, 0])
        .unwrap();
    assert_eq!(scene.row(), [WHITE, WHITE, BLACK]);
}

#[test]
fn a_captured_frame_is_bgra_with_the_top_row_first() {
    let mut scene = Scene::new();
    let image = color_image(2, 1);
    let fill = |bytes: &mut [u8]| bytes.copy_from_slice([RED, RED, GREEN, WHITE].as_flattened());
    scene.recorder.write_image(&image, &image.level_region(0), fill).unwrap();
    let buffer = Buffer::new(device(), 16, MemoryUse::Readback).unwrap();
    assert!(scene.recorder.capture_frame(&image, &buffer).unwrap().wait(std::time::Duration::MAX));
    let red = [0, 0, 255, 255];
    assert_eq!(buffer.with_bytes(<[u8]>::to_vec).unwrap(), [GREEN, WHITE, red, red].as_flattened());
}

#[test]
fn a_region_outside_the_image_is_refused() {
    let mut scene = Scene::new();
    let outside = ImageRegion { offset: [1, 0, 0], ..scene.target.level_region(0) };
    assert!(scene.recorder.write_image(&scene.target, &outside, |_| ()).is_err());
}

#[test]
fn drawing_to_a_slice_keeps_the_rest_of_a_3d_image() {
    let mut scene = Scene::new();
    let format = Format::R8G8B8A8Unorm;
    let plain = ImageDescription::plain(format, SIDE, SIDE, 1);
    let volume = ImageDescription { kind: ImageKind::D3, size: [SIDE, SIDE, 2], ..plain };
    let image = Image::new(device(), &volume).unwrap();
    scene.recorder.write_image(&image, &image.level_region(0), |bytes| bytes.fill(255)).unwrap();
    let mut targets =
        RenderTargets { width: SIDE, height: SIDE, layers: 1, samples: 1, ..Default::default() };
    targets.colors[0] = Some(image.target_view(format, 0, 1..2).unwrap());
    scene.recorder.set_render_targets(&targets);
    scene.draw_column(0);
    let texels = scene.texels(&image, 0);
    assert_eq!([0, 64, 65].map(|at| texels[at]), [WHITE, GREEN, WHITE]);
}

#[test]
fn a_snapshot_that_is_used_again_has_every_write_since() {
    let mut scene = Scene::new();
    let image = color_image(3, 1);
    scene.sample(Some(&image));
    scene.tint(WHITE);
    let write = |scene: &mut Scene, place: u32, color: [u8; 4]| {
        let texel =
            ImageRegion { offset: [place, place, 0], size: [1; 3], ..image.level_region(0) };
        scene.recorder.write_image(&image, &texel, |bytes| bytes.copy_from_slice(&color)).unwrap();
    };
    for frame in 0..8 {
        // The middle texel, which is sampled, changes in a batch of its own, or before the draws.
        let color = [frame, 0, 0, 255];
        write(&mut scene, 1, color);
        for _ in 0..frame % 4 {
            scene.recorder.flush().unwrap();
            write(&mut scene, 2, GREEN);
        }
        scene.draw_column(0);
        write(&mut scene, 0, RED);
        scene.draw_column(1);
        assert_eq!(scene.row(), [color; 2]);
    }
    assert_eq!(scene.recorder.counters().passes, 8);
}
