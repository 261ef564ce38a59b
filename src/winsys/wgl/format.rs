//! Pixel formats: the device's configs, numbered from 1.

use super::ErrorCode::*;
use super::enums::*;
use super::{Result, device};
use crate::winsys::selection::{self, Match, Rule};
use crate::winsys::{Attributes, Config, Surface, attribute};
use std::sync::OnceLock;
use windows_sys::Win32::Graphics::OpenGL::{self as gdi, PIXELFORMATDESCRIPTOR};

/// Attributes of which a format may have more than was asked for.
#[rustfmt::skip]
const SIZES: [i32; 15] = [
    COLOR_BITS_ARB, RED_BITS_ARB, GREEN_BITS_ARB, BLUE_BITS_ARB, ALPHA_BITS_ARB, ACCUM_BITS_ARB,
    ACCUM_RED_BITS_ARB, ACCUM_GREEN_BITS_ARB, ACCUM_BLUE_BITS_ARB, ACCUM_ALPHA_BITS_ARB,
    DEPTH_BITS_ARB, STENCIL_BITS_ARB, AUX_BUFFERS_ARB, SAMPLE_BUFFERS_ARB, SAMPLES_ARB,
];

/// Whether `DescribePixelFormat` counts it. Old games would pick the others by mistake, for their many
/// bits. Multisampled formats must count, as GLFW looks no further, so they come after the plain ones.
fn is_classic(config: &Config) -> bool {
    config.color[0] <= 8
}

fn all() -> Result<&'static [Config]> {
    static FORMATS: OnceLock<Vec<Config>> = OnceLock::new();
    let device = device()?;
    Ok(FORMATS.get_or_init(|| {
        let mut configs = Config::all(device);
        configs.retain(|config| !config.transparent);
        let single = |config: &Config| Config { double_buffered: false, ..*config };
        configs.extend(Vec::from_iter(configs.iter().map(single)));
        configs.sort_by_key(|config| (!is_classic(config), config.samples > 0));
        for (config, id) in configs.iter_mut().zip(1..) {
            (config.id, config.srgb) = (id, config.has_byte_colors());
        }
        configs
    }))
}

pub fn find(number: i32) -> Result<Config> {
    let found = all()?.iter().find(|config| config.id == number).copied();
    found.ok_or_else(|| InvalidPixelFormat.because(format!("there is no pixel format {number}")))
}

/// How many formats `DescribePixelFormat` says that there are.
pub fn classic_count() -> Result<i32> {
    Ok(all()?.iter().filter(|config| is_classic(config)).count() as i32)
}

/// An attribute of `WGL_ARB_pixel_format` or of an extension to it.
pub fn value(config: &Config, name: i32) -> Result<i32> {
    let [red, green, blue, alpha] = config.color.map(i32::from);
    let largest = Surface::largest_side(device()?).min(1 << 15) as i32;
    Ok(match name {
        NUMBER_PIXEL_FORMATS_ARB => all()?.len() as i32,
        DRAW_TO_WINDOW_ARB | DRAW_TO_PBUFFER_ARB | SUPPORT_OPENGL_ARB => 1,
        SHARE_DEPTH_ARB | SHARE_STENCIL_ARB | SHARE_ACCUM_ARB => 1,
        DRAW_TO_BITMAP_ARB | NEED_PALETTE_ARB | NEED_SYSTEM_PALETTE_ARB | SUPPORT_GDI_ARB => 0,
        SWAP_LAYER_BUFFERS_ARB | NUMBER_OVERLAYS_ARB | NUMBER_UNDERLAYS_ARB | TRANSPARENT_ARB => 0,
        TRANSPARENT_RED_VALUE_ARB..=TRANSPARENT_INDEX_VALUE_ARB | STEREO_ARB | AUX_BUFFERS_ARB => 0,
        ACCELERATION_ARB => FULL_ACCELERATION_ARB,
        SWAP_METHOD_ARB if config.double_buffered => SWAP_COPY_ARB,
        SWAP_METHOD_ARB => SWAP_UNDEFINED_ARB,
        DOUBLE_BUFFER_ARB => config.double_buffered.into(),
        PIXEL_TYPE_ARB if config.is_float() => TYPE_RGBA_FLOAT_ARB,
        PIXEL_TYPE_ARB => TYPE_RGBA_ARB,
        // Programs ask for 32 bits whether or not they want alpha, so the padding counts.
        COLOR_BITS_ARB => (config.color_bits() as u32).next_power_of_two() as i32,
        RED_BITS_ARB => red,
        GREEN_BITS_ARB => green,
        BLUE_BITS_ARB => blue,
        ALPHA_BITS_ARB => alpha,
        BLUE_SHIFT_ARB => 0,
        GREEN_SHIFT_ARB => blue,
        RED_SHIFT_ARB => blue + green,
        ALPHA_SHIFT_ARB if alpha == 0 => 0,
        ALPHA_SHIFT_ARB => blue + green + red,
        ACCUM_BITS_ARB => 4 * Config::ACCUMULATION_BITS,
        ACCUM_RED_BITS_ARB..=ACCUM_ALPHA_BITS_ARB => Config::ACCUMULATION_BITS,
        DEPTH_BITS_ARB => config.depth_bits.into(),
        STENCIL_BITS_ARB => config.stencil_bits.into(),
        SAMPLE_BUFFERS_ARB => (config.samples > 0).into(),
        SAMPLES_ARB => config.samples.into(),
        FRAMEBUFFER_SRGB_CAPABLE_ARB => config.srgb.into(),
        MAX_PBUFFER_WIDTH_ARB | MAX_PBUFFER_HEIGHT_ARB => largest,
        MAX_PBUFFER_PIXELS_ARB => largest * largest,
        BIND_TO_TEXTURE_RGB_ARB => (config.samples == 0).into(),
        BIND_TO_TEXTURE_RGBA_ARB => (config.samples == 0 && alpha > 0).into(),
        _ => {
            return Err(
                InvalidParameter.because(format!("pixel formats have no attribute {name:#x}"))
            );
        }
    })
}

pub fn describe(config: &Config) -> PIXELFORMATDESCRIPTOR {
    let get = |name| value(config, name).unwrap_or(0) as u8;
    let swap = if config.double_buffered { gdi::PFD_DOUBLEBUFFER | gdi::PFD_SWAP_COPY } else { 0 };
    PIXELFORMATDESCRIPTOR {
        nSize: size_of::<PIXELFORMATDESCRIPTOR>() as u16,
        nVersion: 1,
        dwFlags: gdi::PFD_DRAW_TO_WINDOW
            | gdi::PFD_SUPPORT_OPENGL
            | gdi::PFD_SUPPORT_COMPOSITION
            | swap,
        iPixelType: gdi::PFD_TYPE_RGBA,
        cColorBits: get(COLOR_BITS_ARB),
        cRedBits: get(RED_BITS_ARB),
        cRedShift: get(RED_SHIFT_ARB),
        cGreenBits: get(GREEN_BITS_ARB),
        cGreenShift: get(GREEN_SHIFT_ARB),
        cBlueBits: get(BLUE_BITS_ARB),
        cAlphaBits: get(ALPHA_BITS_ARB),
        cAlphaShift: get(ALPHA_SHIFT_ARB),
        cAccumBits: get(ACCUM_BITS_ARB),
        cAccumRedBits: get(ACCUM_RED_BITS_ARB),
        cAccumGreenBits: get(ACCUM_GREEN_BITS_ARB),
        cAccumBlueBits: get(ACCUM_BLUE_BITS_ARB),
        cAccumAlphaBits: get(ACCUM_ALPHA_BITS_ARB),
        cDepthBits: config.depth_bits,
        cStencilBits: config.stencil_bits,
        ..Default::default()
    }
}

/// `ChoosePixelFormat`. Games ask for 16 bits of colour, for 32 of depth or for none, and were
/// written against drivers that give each of them 8-bit colours, 24 bits of depth and a stencil.
pub fn choose_classic(wanted: &PIXELFORMATDESCRIPTOR) -> Result<i32> {
    let has = |flag| wanted.dwFlags & flag != 0;
    if has(gdi::PFD_DRAW_TO_BITMAP) && !has(gdi::PFD_DRAW_TO_WINDOW) {
        return Err(InvalidPixelFormat.because("no pixel format draws to a bitmap"));
    }
    let double = has(gdi::PFD_DOUBLEBUFFER);
    let flaws = |config: &&Config| {
        let misses_alpha = config.has_alpha() != (wanted.cAlphaBits > 0);
        (config.double_buffered != double, !config.has_byte_colors(), misses_alpha)
    };
    // Among equals the first wins, and the richest depth buffer comes first.
    let best = all()?.iter().filter(|config| is_classic(config)).min_by_key(flaws);
    Ok(best.map_or(0, |config| config.id))
}

/// `wglChoosePixelFormatARB`: the formats that satisfy a list, the plainest first.
pub fn choose(wanted: &Attributes) -> Result<Vec<i32>> {
    let mut configs = all()?.to_vec();
    let mut rules = Vec::new();
    let mut wanted = wanted.to_vec();
    for (name, number) in &mut wanted {
        value(&configs[0], *name)?;
        let comparison = match *name {
            _ if SIZES.contains(name) => Match::AtLeast,
            // A format that can do more than was asked for will do.
            DRAW_TO_WINDOW_ARB
            | DRAW_TO_PBUFFER_ARB
            | FRAMEBUFFER_SRGB_CAPABLE_ARB
            | BIND_TO_TEXTURE_RGB_ARB
            | BIND_TO_TEXTURE_RGBA_ARB => Match::AtLeast,
            // The back buffer keeps its picture, which suits a program that expects nothing of it.
            SWAP_METHOD_ARB | NUMBER_PIXEL_FORMATS_ARB => Match::Ignored,
            RED_SHIFT_ARB | GREEN_SHIFT_ARB | BLUE_SHIFT_ARB | ALPHA_SHIFT_ARB => Match::Ignored,
            MAX_PBUFFER_PIXELS_ARB..=MAX_PBUFFER_HEIGHT_ARB => Match::Ignored,
            _ => Match::Exact,
        };
        if [DRAW_TO_WINDOW_ARB, DOUBLE_BUFFER_ARB, SUPPORT_OPENGL_ARB].contains(name) {
            *number = (*number != 0).into();
        }
        rules.push(Rule(*name, 0, comparison));
    }
    if attribute(&wanted, PIXEL_TYPE_ARB).is_none() {
        rules.push(Rule(PIXEL_TYPE_ARB, TYPE_RGBA_ARB, Match::Exact));
    }
    configs.retain(|config| selection::satisfies(&rules, &wanted, |name| value(config, name).ok()));
    let wants_alpha = attribute(&wanted, ALPHA_BITS_ARB) > Some(0);
    configs.sort_by_key(|config| {
        (config.samples, !config.has_byte_colors(), config.has_alpha() != wants_alpha)
    });
    Ok(configs.iter().map(|config| config.id).collect())
}
