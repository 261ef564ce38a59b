//! Pictures in dma-bufs, as EGL, GBM and DRI3 describe them: a DRM format, a modifier and planes.

use super::yuv::{Encoding, Frame};
use crate::enums;
use crate::format::{Format, InternalFormat};
use crate::gl::{self, Component, SharedImage};
use crate::gpu::Swizzle::{Alpha, Blue, Green, Red};
use crate::gpu::external::{DmaBuf, ImportError, Modifier};
use crate::gpu::{Device, Image, Swizzle};
use drm_fourcc::DrmFourcc;
use std::sync::Arc;

/// Where one of Y, Cb and Cr is: a plane, read as an image of some format, and a channel of that.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Place {
    plane: usize,
    format: Format,
    /// How many pixels across and down each texel covers.
    covers: [u32; 2],
    channel: Swizzle,
}

#[derive(Clone, Copy, Debug)]
enum Storage {
    /// With GL's internal format, which says whether alpha is there or is padding.
    Rgb(Format, u32),
    Yuv {
        places: [Place; 3],
        bits: u8,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct DrmFormat {
    pub code: DrmFourcc,
    storage: Storage,
}

const fn rgb(code: DrmFourcc, format: Format, internal: u32) -> DrmFormat {
    DrmFormat { code, storage: Storage::Rgb(format, internal) }
}

const fn place(plane: usize, format: Format, covers: [u32; 2], channel: Swizzle) -> Place {
    Place { plane, format, covers, channel }
}

/// Y in one plane, and Cb and Cr side by side in another.
const fn two_planes(code: DrmFourcc, bits: u8, covers: [u32; 2], order: [Swizzle; 2]) -> DrmFormat {
    let (luma, chroma) = match bits {
        8 => (Format::R8Unorm, Format::R8G8Unorm),
        _ => (Format::R16Unorm, Format::R16G16Unorm),
    };
    let [blue, red] = [place(1, chroma, covers, order[0]), place(1, chroma, covers, order[1])];
    DrmFormat {
        code,
        storage: Storage::Yuv { places: [place(0, luma, [1, 1], Red), blue, red], bits },
    }
}

const fn three_planes(code: DrmFourcc, covers: [u32; 2], [blue, red]: [usize; 2]) -> DrmFormat {
    let byte = Format::R8Unorm;
    let places = [
        place(0, byte, [1, 1], Red),
        place(blue, byte, covers, Red),
        place(red, byte, covers, Red),
    ];
    DrmFormat { code, storage: Storage::Yuv { places, bits: 8 } }
}

/// Two pixels in four bytes. The plane is read twice: as pixels, and as pairs of them.
const fn packed(code: DrmFourcc, [luma, blue, red]: [Swizzle; 3]) -> DrmFormat {
    let pair = Format::R8G8B8A8Unorm;
    let places = [
        place(0, Format::R8G8Unorm, [1, 1], luma),
        place(0, pair, [2, 1], blue),
        place(0, pair, [2, 1], red),
    ];
    DrmFormat { code, storage: Storage::Yuv { places, bits: 8 } }
}

static FORMATS: &[DrmFormat] = &[
    rgb(DrmFourcc::Argb8888, Format::B8G8R8A8Unorm, enums::RGBA8),
    rgb(DrmFourcc::Xrgb8888, Format::B8G8R8A8Unorm, enums::RGB8),
    rgb(DrmFourcc::Abgr8888, Format::R8G8B8A8Unorm, enums::RGBA8),
    rgb(DrmFourcc::Xbgr8888, Format::R8G8B8A8Unorm, enums::RGB8),
    rgb(DrmFourcc::Argb2101010, Format::A2R10G10B10Unorm, enums::RGB10_A2),
    rgb(DrmFourcc::Xrgb2101010, Format::A2R10G10B10Unorm, enums::RGB10),
    rgb(DrmFourcc::Abgr2101010, Format::A2B10G10R10Unorm, enums::RGB10_A2),
    rgb(DrmFourcc::Xbgr2101010, Format::A2B10G10R10Unorm, enums::RGB10),
    rgb(DrmFourcc::Abgr16161616f, Format::R16G16B16A16Sfloat, enums::RGBA16F),
    rgb(DrmFourcc::Xbgr16161616f, Format::R16G16B16A16Sfloat, enums::RGB16F),
    rgb(DrmFourcc::Rgb565, Format::R5G6B5Unorm, enums::RGB565),
    rgb(DrmFourcc::Argb1555, Format::A1R5G5B5Unorm, enums::RGB5_A1),
    rgb(DrmFourcc::R8, Format::R8Unorm, enums::R8),
    rgb(DrmFourcc::R16, Format::R16Unorm, enums::R16),
    rgb(DrmFourcc::Gr88, Format::R8G8Unorm, enums::RG8),
    rgb(DrmFourcc::Gr1616, Format::R16G16Unorm, enums::RG16),
    two_planes(DrmFourcc::Nv12, 8, [2, 2], [Red, Green]),
    two_planes(DrmFourcc::Nv21, 8, [2, 2], [Green, Red]),
    two_planes(DrmFourcc::Nv16, 8, [2, 1], [Red, Green]),
    two_planes(DrmFourcc::P010, 10, [2, 2], [Red, Green]),
    two_planes(DrmFourcc::P012, 12, [2, 2], [Red, Green]),
    two_planes(DrmFourcc::P016, 16, [2, 2], [Red, Green]),
    three_planes(DrmFourcc::Yuv420, [2, 2], [1, 2]),
    three_planes(DrmFourcc::Yvu420, [2, 2], [2, 1]),
    three_planes(DrmFourcc::Yuv422, [2, 1], [1, 2]),
    three_planes(DrmFourcc::Yuv444, [1, 1], [1, 2]),
    packed(DrmFourcc::Yuyv, [Red, Green, Alpha]),
    packed(DrmFourcc::Uyvy, [Green, Red, Blue]),
];

impl DrmFormat {
    /// Those that the device has at least one modifier for.
    pub fn all(device: &Device) -> impl Iterator<Item = &'static Self> {
        FORMATS.iter().filter(|format| !format.modifiers(device).is_empty())
    }

    pub fn find(device: &Device, code: u32) -> Option<&'static Self> {
        let found = FORMATS.iter().find(|format| format.code as u32 == code);
        found.filter(|format| !format.modifiers(device).is_empty())
    }

    /// The format that holds the texels of a GL image as they are.
    pub fn of_surface(surface: &gl::Surface) -> Option<&'static Self> {
        FORMATS.iter().find(|format| {
            format.as_rgb().is_some_and(|(stored, internal)| {
                stored == surface.format.to_linear() && internal.base == surface.internal.base
            })
        })
    }

    /// Whether its red, green, blue and alpha have these sizes.
    pub fn has_colors(&self, sizes: [u8; 4]) -> bool {
        self.as_rgb().is_some_and(|(stored, internal)| {
            let bits = internal.bits(stored);
            [bits.red, bits.green, bits.blue, bits.alpha] == sizes
        })
    }

    /// `None` for YUV.
    pub fn as_rgb(&self) -> Option<(Format, &'static InternalFormat)> {
        match self.storage {
            Storage::Rgb(format, internal) => Some((format, InternalFormat::get(internal)?)),
            Storage::Yuv { .. } => None,
        }
    }

    /// The layouts that the device can read it in, each with the number of planes that it then has.
    pub fn modifiers(&self, device: &Device) -> Vec<Modifier> {
        let places = match self.storage {
            Storage::Rgb(format, _) => return device.modifiers(format),
            Storage::Yuv { places, .. } => places,
        };
        // Each plane is imported as an image of its own, so no layout may add planes.
        let [luma, chroma] = [0, 1].map(|index| device.modifiers(places[index].format));
        let planes = places.iter().map(|place| place.plane + 1).max().unwrap_or(1);
        let suits =
            |list: &[Modifier], value| list.iter().any(|one| one.value == value && one.planes == 1);
        let shared = luma.iter().filter(|one| suits(&luma, one.value) && suits(&chroma, one.value));
        shared.map(|one| Modifier { value: one.value, planes, renderable: false }).collect()
    }

    /// An image of the dma-buf itself. It is only for RGB formats.
    pub fn import_rgb(
        &self,
        device: &'static Device,
        buffer: &DmaBuf,
    ) -> Result<gl::Surface, ImportError> {
        let (format, internal) = self.as_rgb().ok_or(ImportError::Layout)?;
        Ok(gl::Surface::whole(Image::import(device, format, buffer)?, internal))
    }

    /// What GL makes of the dma-buf. `encoding` matters only to YUV.
    pub fn import(
        &self,
        device: &'static Device,
        buffer: &DmaBuf,
        encoding: Encoding,
    ) -> Result<SharedImage, ImportError> {
        let Storage::Yuv { places, bits } = self.storage else {
            return Ok(SharedImage::Itself(self.import_rgb(device, buffer)?));
        };
        let mut components: Vec<Component> = Vec::new();
        for (index, place) in places.iter().enumerate() {
            let is_same_image =
                index > 0 && Place { channel: place.channel, ..places[index - 1] } == *place;
            let image = match components.last().filter(|_| is_same_image) {
                Some(earlier) => earlier.image.clone(),
                None => {
                    let plane = buffer.planes.get(place.plane).ok_or(ImportError::Layout)?.clone();
                    let size = [0, 1].map(|axis| buffer.size[axis].div_ceil(place.covers[axis]));
                    Image::import(
                        device,
                        place.format,
                        &DmaBuf { size, modifier: buffer.modifier, planes: vec![plane] },
                    )?
                }
            };
            components.push(Component {
                image,
                channel: place.channel,
                covers: place.covers,
                siting: encoding.siting,
            });
        }
        let frame = components
            .try_into()
            .ok()
            .and_then(|components| Frame::new(device, components, bits, encoding));
        Ok(SharedImage::Copied(Arc::new(frame.ok_or(ImportError::Layout)?)))
    }
}
