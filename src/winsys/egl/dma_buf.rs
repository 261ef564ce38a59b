//! `EGLImage`s that come from dma-bufs, and dma-bufs that come from `EGLImage`s.

use super::enums::*;
use super::{Display, Error, Result, require};
use crate::client::Descriptor;
use crate::gl::{EglImage, SharedImage};
use crate::gpu::external::{DmaBuf, IMPLICIT, ImportError, LINEAR, Modifier, Plane};
use crate::gpu::{Device, Recorder};
use crate::winsys::dma_buf::DrmFormat;
use crate::winsys::yuv::{self, Encoding};
use crate::winsys::{Attributes, attribute, binding};
use std::sync::Arc;

/// For each plane: its descriptor, offset and stride, and the two halves of its modifier.
const PLANE_ATTRIBUTES: [[i32; 5]; 4] = [
    [
        DMA_BUF_PLANE0_FD_EXT,
        DMA_BUF_PLANE0_OFFSET_EXT,
        DMA_BUF_PLANE0_PITCH_EXT,
        DMA_BUF_PLANE0_MODIFIER_LO_EXT,
        DMA_BUF_PLANE0_MODIFIER_HI_EXT,
    ],
    [
        DMA_BUF_PLANE1_FD_EXT,
        DMA_BUF_PLANE1_OFFSET_EXT,
        DMA_BUF_PLANE1_PITCH_EXT,
        DMA_BUF_PLANE1_MODIFIER_LO_EXT,
        DMA_BUF_PLANE1_MODIFIER_HI_EXT,
    ],
    [
        DMA_BUF_PLANE2_FD_EXT,
        DMA_BUF_PLANE2_OFFSET_EXT,
        DMA_BUF_PLANE2_PITCH_EXT,
        DMA_BUF_PLANE2_MODIFIER_LO_EXT,
        DMA_BUF_PLANE2_MODIFIER_HI_EXT,
    ],
    [
        DMA_BUF_PLANE3_FD_EXT,
        DMA_BUF_PLANE3_OFFSET_EXT,
        DMA_BUF_PLANE3_PITCH_EXT,
        DMA_BUF_PLANE3_MODIFIER_LO_EXT,
        DMA_BUF_PLANE3_MODIFIER_HI_EXT,
    ],
];

impl From<ImportError> for Error {
    fn from(cause: ImportError) -> Self {
        match cause {
            ImportError::Layout => Self::new(BAD_MATCH, cause),
            ImportError::Bounds | ImportError::File => Self::new(BAD_ACCESS, cause),
            ImportError::Device(_) => Self::new(BAD_ALLOC, cause),
        }
    }
}

/// Reads the hints about YUV, and refuses any attribute that is unknown.
fn parse_encoding(attributes: &Attributes) -> Result<Encoding> {
    let mut encoding = Encoding::default();
    for &(name, value) in attributes {
        match (name, value) {
            (YUV_COLOR_SPACE_HINT_EXT, ITU_REC601_EXT) => encoding.weights = yuv::BT601,
            (YUV_COLOR_SPACE_HINT_EXT, ITU_REC709_EXT) => encoding.weights = yuv::BT709,
            (YUV_COLOR_SPACE_HINT_EXT, ITU_REC2020_EXT) => encoding.weights = yuv::BT2020,
            (SAMPLE_RANGE_HINT_EXT, YUV_FULL_RANGE_EXT | YUV_NARROW_RANGE_EXT) => {
                encoding.is_full_range = value == YUV_FULL_RANGE_EXT;
            }
            (
                YUV_CHROMA_HORIZONTAL_SITING_HINT_EXT | YUV_CHROMA_VERTICAL_SITING_HINT_EXT,
                YUV_CHROMA_SITING_0_EXT | YUV_CHROMA_SITING_0_5_EXT,
            ) => {
                let axis = usize::from(name == YUV_CHROMA_VERTICAL_SITING_HINT_EXT);
                encoding.siting[axis] = if value == YUV_CHROMA_SITING_0_EXT { 0.0 } else { 0.5 };
            }
            (YUV_COLOR_SPACE_HINT_EXT..=YUV_CHROMA_VERTICAL_SITING_HINT_EXT, _) => {
                return Err(Error::bad_attribute(name, value));
            }
            (WIDTH | HEIGHT | LINUX_DRM_FOURCC_EXT | IMAGE_PRESERVED, _) => {}
            _ if PLANE_ATTRIBUTES.as_flattened().contains(&name) => {}
            _ => {
                return Err(Error::new(
                    BAD_PARAMETER,
                    format!("a dma-buf has no attribute {name:#x}"),
                ));
            }
        }
    }
    Ok(encoding)
}

/// The modifier that the planes agree on.
fn parse_modifier(attributes: &Attributes) -> Result<u64> {
    let mut agreed = None;
    for [file, .., low, high] in PLANE_ATTRIBUTES {
        let modifier = match [low, high].map(|name| attribute(attributes, name)) {
            [Some(low), Some(high)] => u64::from(high as u32) << 32 | u64::from(low as u32),
            [None, None] if attribute(attributes, file).is_none() => continue,
            [None, None] => IMPLICIT,
            _ => return Err(Error::new(BAD_PARAMETER, "half of a modifier is missing")),
        };
        require(
            *agreed.get_or_insert(modifier) == modifier,
            BAD_PARAMETER,
            "the planes' modifiers differ",
        )?;
    }
    Ok(agreed.unwrap_or(IMPLICIT))
}

/// The image that the attributes of `EGL_LINUX_DMA_BUF_EXT` describe. The descriptors stay the program's.
pub(super) fn import(device: &'static Device, attributes: &Attributes) -> Result<SharedImage> {
    let needed = |name| {
        attribute(attributes, name)
            .ok_or_else(|| Error::new(BAD_PARAMETER, format!("the attribute {name:#x} is missing")))
    };
    let (encoding, modifier) = (parse_encoding(attributes)?, parse_modifier(attributes)?);
    let (size, code) = ([needed(WIDTH)?, needed(HEIGHT)?], needed(LINUX_DRM_FOURCC_EXT)?);
    let sides = 1..=device.capabilities().limits.image_size_2d as i32;
    require(
        size.iter().all(|side| sides.contains(side)),
        BAD_PARAMETER,
        "the size is not supported",
    )?;
    let unsupported = || {
        Error::new(
            BAD_MATCH,
            format!("the format {code:#x} with the modifier {modifier:#x} is not supported"),
        )
    };
    let format = DrmFormat::find(device, code as u32).ok_or_else(unsupported)?;
    let layout = if modifier == IMPLICIT { LINEAR } else { modifier };
    let layout = format
        .modifiers(device)
        .into_iter()
        .find(|known| known.value == layout)
        .ok_or_else(unsupported)?;
    let (used, unused) = PLANE_ATTRIBUTES.split_at(layout.planes.min(PLANE_ATTRIBUTES.len()));
    let has_more = unused.as_flattened().iter().any(|name| attribute(attributes, *name).is_some());
    require(!has_more, BAD_ATTRIBUTE, "there are more planes than the format has")?;
    let mut planes = Vec::new();
    for &[file, offset, stride, ..] in used {
        let (file, offset, stride) = (needed(file)?, needed(offset)?, needed(stride)?);
        require(offset >= 0 && stride > 0, BAD_ACCESS, "an offset or a stride is out of range")?;
        let file = Descriptor::copy_of(file)
            .ok_or_else(|| Error::new(BAD_PARAMETER, "a descriptor is not open"))?;
        planes.push(Plane { file: Arc::new(file), offset: offset as u32, stride: stride as u32 });
    }
    Ok(format.import(
        device,
        &DmaBuf { size: size.map(|side| side as u32), modifier, planes },
        encoding,
    )?)
}

/// An `EGLImage` of any display as a dma-buf. One that is not a dma-buf yet moves into one, with all
/// that this thread has drawn to it.
pub fn export_image(handle: usize) -> Result<(&'static DrmFormat, DmaBuf)> {
    let image =
        EglImage::find(handle).ok_or_else(|| Error::new(BAD_PARAMETER, "that is not an image"))?;
    let unsuited = || Error::new(BAD_MATCH, "no dma-buf can hold this image");
    let SharedImage::Itself(surface) = image else { return Err(unsuited()) };
    let (format, device) =
        (DrmFormat::of_surface(&surface).ok_or_else(unsuited)?, surface.image.device());
    let export = |recorder: &mut Recorder| recorder.export(&surface.image);
    let is_current = binding::any().is_some_and(|binding| binding.context.is_on(device));
    let in_context = binding::with_gl(|gl| is_current.then(|| export(gl.recorder()))).flatten();
    Ok((format, in_context.unwrap_or_else(|| export(&mut Recorder::new(device)?))?))
}

impl Display {
    pub fn dma_buf_formats(&self) -> Result<Vec<i32>> {
        Ok(DrmFormat::all(self.objects()?.device).map(|format| format.code as i32).collect())
    }

    pub fn dma_buf_modifiers(&self, code: i32) -> Result<Vec<Modifier>> {
        let device = self.objects()?.device;
        let format = DrmFormat::find(device, code as u32);
        let format =
            format.ok_or_else(|| Error::new(BAD_PARAMETER, "the format is not supported"))?;
        Ok(format.modifiers(device))
    }

    pub fn export_image(&self, handle: usize) -> Result<(&'static DrmFormat, DmaBuf)> {
        self.objects()?.images.get(handle)?;
        export_image(handle)
    }
}
