//! Pixel layouts and their conversion, with no device.

use proptest::prelude::*;
use tachylite::enums::*;
use tachylite::format::{
    self, Aspect, BaseFormat, ClientFormat, Converter, Dialect, Format, FormatError,
    InternalFormat, Layout, PixelStore, Texel,
};

const COLOR_FORMATS: [u32; 10] =
    [RED, GREEN, ALPHA, RG, RGB, BGR, RGBA, BGRA, ABGR_EXT, LUMINANCE_ALPHA];
const UNSIGNED_TYPES: [u32; 15] = [
    UNSIGNED_BYTE,
    UNSIGNED_SHORT,
    UNSIGNED_INT,
    UNSIGNED_BYTE_3_3_2,
    UNSIGNED_BYTE_2_3_3_REV,
    UNSIGNED_SHORT_5_6_5,
    UNSIGNED_SHORT_5_6_5_REV,
    UNSIGNED_SHORT_4_4_4_4,
    UNSIGNED_SHORT_4_4_4_4_REV,
    UNSIGNED_SHORT_5_5_5_1,
    UNSIGNED_SHORT_1_5_5_5_REV,
    UNSIGNED_INT_8_8_8_8,
    UNSIGNED_INT_8_8_8_8_REV,
    UNSIGNED_INT_10_10_10_2,
    UNSIGNED_INT_2_10_10_10_REV,
];
/// Not a multiple of any loop's step, so that every tail is run.
const PIXELS: usize = 71;

fn client(format: u32, kind: u32) -> ClientFormat {
    ClientFormat::new(format, kind, Dialect::Compatibility).unwrap()
}

fn client_layouts(kinds: &[u32]) -> Vec<Layout> {
    let pairs =
        COLOR_FORMATS.iter().flat_map(|&format| kinds.iter().map(move |&kind| (format, kind)));
    pairs
        .filter_map(|(format, kind)| ClientFormat::new(format, kind, Dialect::Compatibility).ok())
        .map(ClientFormat::layout)
        .collect()
}

fn stored_layouts() -> Vec<Layout> {
    let mut layouts = Vec::new();
    for internal in InternalFormat::all() {
        for &storage in internal.storage.iter().filter(|storage| !storage.is_compressed()) {
            layouts.extend(
                internal
                    .base
                    .aspects()
                    .iter()
                    .map(|&aspect| Layout::stored(storage, internal.base, aspect)),
            );
        }
    }
    layouts.dedup();
    layouts
}

fn decode(layout: &Layout, pixels: &[u8]) -> Vec<Texel> {
    let mut texels = vec![Texel::default(); pixels.len() / layout.pixel_bytes()];
    layout.decode(pixels, &mut texels);
    texels
}

fn encode(layout: &Layout, texels: &[Texel]) -> Vec<u8> {
    let mut pixels = vec![0; texels.len() * layout.pixel_bytes()];
    layout.encode(texels, &mut pixels);
    pixels
}

fn convert(from: &Layout, to: &Layout, pixels: &[u8]) -> Vec<u8> {
    let mut converted = vec![0; pixels.len() / from.pixel_bytes() * to.pixel_bytes()];
    Converter::new(from.clone(), to.clone()).row(pixels, &mut converted);
    converted
}

fn texels() -> impl Strategy<Value = Vec<Texel>> {
    let value = prop_oneof![0.0..=1.0, -2.0..2.0, -1e10..1e10];
    prop::collection::vec(prop::array::uniform4(value), PIXELS)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn unsigned_pixels_survive_a_round_trip(bytes in prop::collection::vec(any::<u8>(), PIXELS * 16), swap: bool) {
        for layout in client_layouts(&UNSIGNED_TYPES) {
            let layout = layout.with_swapped_bytes(swap);
            let pixels = &bytes[..PIXELS * layout.pixel_bytes()];
            prop_assert_eq!(encode(&layout, &decode(&layout, pixels)), pixels, "{:?}", layout);
        }
    }

    #[test]
    fn what_a_format_can_hold_survives_a_round_trip(texels in texels()) {
        for layout in stored_layouts() {
            let held = decode(&layout, &encode(&layout, &texels));
            prop_assert_eq!(&decode(&layout, &encode(&layout, &held)), &held, "{:?}", layout);
        }
    }

    #[test]
    fn quick_conversions_agree_with_the_general_one(texels in texels()) {
        let kinds = [&UNSIGNED_TYPES[..], &[BYTE, SHORT, HALF_FLOAT, FLOAT]].concat();
        let stored = stored_layouts();
        for client in client_layouts(&kinds) {
            for (from, to) in stored.iter().flat_map(|stored| [(&client, stored), (stored, &client)]) {
                let pixels = encode(from, &texels[..7]);
                let expected = encode(to, &decode(from, &pixels));
                prop_assert_eq!(decode(to, &convert(from, to, &pixels)), decode(to, &expected), "{:?} to {:?}", from, to);
            }
        }
    }
}

#[test]
fn packed_words_put_the_first_component_highest() {
    let rgba8 = Layout::stored(Format::R8G8B8A8Unorm, BaseFormat::Rgba, Aspect::Color);
    let pixel = convert(
        &client(BGRA, UNSIGNED_INT_8_8_8_8).layout(),
        &rgba8,
        &0x1122_3344_u32.to_le_bytes(),
    );
    assert_eq!(pixel, [0x33, 0x22, 0x11, 0x44]);
}

#[test]
fn small_floats_have_the_bits_of_the_specification() {
    let word = |kind, texel| {
        u32::from_le_bytes(encode(&client(RGB, kind).layout(), &[texel]).try_into().unwrap())
    };
    // One has a biased exponent of 15; negative numbers become zero, and large ones the largest finite.
    assert_eq!(
        word(UNSIGNED_INT_10F_11F_11F_REV, [1.0, -1.0, 1e9, 0.0]),
        15 << 6 | (30 << 5 | 31) << 22
    );
    assert_eq!(word(UNSIGNED_INT_5_9_9_9_REV, [1.0, 0.5, 0.0, 0.0]), 256 | 128 << 9 | 16 << 27);
}

#[test]
fn depth_widens_by_repeating_its_bits() {
    let stored = Layout::stored(Format::D24UnormS8Uint, BaseFormat::Depth, Aspect::Depth);
    let pixel = convert(
        &stored,
        &client(DEPTH_COMPONENT, UNSIGNED_INT).layout(),
        &0x55FF_FFFF_u32.to_le_bytes(),
    );
    assert_eq!(pixel, [0xFF; 4]);
}

#[test]
fn rows_are_padded_to_the_alignment_and_skipped() {
    let store = PixelStore { row_length: 5, skip: [1, 2, 9], ..PixelStore::default() };
    let rows = store.address(client(RGB, UNSIGNED_BYTE), [3, 2, 1], 2).unwrap();
    assert_eq!((rows.row(0), rows.row(1), rows.end()), (35..44, 51..60, 60));
}

#[test]
fn an_image_beyond_the_address_space_is_refused() {
    assert_eq!(PixelStore::default().address(client(RGBA, FLOAT), [i32::MAX as u32; 3], 3), None);
}

#[test]
fn illegal_pairs_get_the_error_of_the_specification() {
    let error = |format, kind| ClientFormat::new(format, kind, Dialect::Compatibility).unwrap_err();
    assert!(matches!(error(RGBA, UNSIGNED_SHORT_5_6_5), FormatError::InvalidOperation(_)));
    assert!(matches!(error(RGBA, BITMAP), FormatError::InvalidEnum(_)));
    assert!(matches!(error(RGBA8, UNSIGNED_BYTE), FormatError::InvalidEnum(_)));
}

#[test]
fn es_sizes_an_unsized_format_by_the_type() {
    let upload = |internal, kind| {
        let client = ClientFormat::new(RGBA, kind, Dialect::Es).unwrap();
        InternalFormat::get(internal)
            .unwrap()
            .for_upload(client, Dialect::Es)
            .map(|format| format.token)
    };
    assert_eq!(upload(RGBA, HALF_FLOAT_OES), Ok(RGBA16F));
    assert!(upload(RGBA8, FLOAT).is_err());
}

#[test]
fn every_internal_format_takes_its_natural_pixels() {
    for internal in InternalFormat::all() {
        let (format, kind) = internal.natural_client_tokens();
        assert!(
            internal.for_upload(client(format, kind), Dialect::Compatibility).is_ok(),
            "{}",
            name(internal.token)
        );
        assert!(
            std::ptr::eq(InternalFormat::get(internal.token).unwrap(), internal),
            "{} is listed twice",
            name(internal.token)
        );
    }
}

#[test]
fn srgb_formats_pair_with_linear_ones() {
    for &format in Format::ALL.iter().filter(|format| format.is_srgb()) {
        assert_eq!(format.to_linear().info().name, format.info().name.replace("Srgb", "Unorm"));
    }
    assert!((format::srgb_to_linear(0.5) - 0.214).abs() < 1e-3);
}
