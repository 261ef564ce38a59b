//! An image as a framebuffer sees it, whatever object it belongs to.

mod origin;
mod region;

use std::sync::Arc;

pub use origin::Origin;
pub use region::{Mapping, intersect};

use crate::format::{Aspect, Channel, Format, InternalFormat, Layout, PixelClass};
use crate::gl::GlResult;
use crate::gpu::{self, Aspects, FormatFeatures, ImageKind, ImageView, Swizzle, ViewKind};

/// One level of an image, and a range of its layers or slices.
#[derive(Clone, Debug)]
pub struct Surface {
    pub image: Arc<gpu::Image>,
    pub internal: &'static InternalFormat,
    /// Differs from the image's own for texture views and sRGB windows.
    pub format: Format,
    pub level: u32,
    pub first_layer: u32,
    pub layers: u32,
}

/// The least count in the mask `supported` that gives `wanted` samples. Zero wants no sample buffers.
pub fn round_up_samples(wanted: u32, supported: u32) -> Option<u32> {
    if wanted == 0 {
        return Some(1);
    }
    (1..7).map(|power| 1 << power).find(|&count| count >= wanted && supported & count != 0)
}

pub fn is_target_format(device: &gpu::Device, format: Format) -> bool {
    let targets = FormatFeatures::COLOR_TARGET | FormatFeatures::DEPTH_STENCIL_TARGET;
    device.format_support(format).features.intersects(targets)
}

/// The best storage that the device can render to, or failing that the first.
pub fn target_storage(device: &gpu::Device, internal: &InternalFormat) -> Format {
    let renderable = internal.storage.iter().find(|&&format| is_target_format(device, format));
    *renderable.unwrap_or(&internal.storage[0])
}

pub fn aspects_of(aspect: Aspect) -> Aspects {
    match aspect {
        Aspect::Color => Aspects::COLOR,
        Aspect::Depth => Aspects::DEPTH,
        Aspect::Stencil => Aspects::STENCIL,
    }
}

impl Surface {
    /// A new image of one level and layer. `samples` is Vulkan's count, at least 1.
    pub fn new(
        device: &'static gpu::Device,
        internal: &'static InternalFormat,
        format: Format,
        [width, height]: [u32; 2],
        samples: u32,
    ) -> gpu::Result<Self> {
        let image =
            gpu::Image::new(device, &gpu::ImageDescription::plain(format, width, height, samples))?;
        Ok(Self::whole(image, internal))
    }

    /// The first level and layer of an image, in its own format.
    pub fn whole(image: Arc<gpu::Image>, internal: &'static InternalFormat) -> Self {
        let format = image.description().format;
        Self { image, internal, format, level: 0, first_layer: 0, layers: 1 }
    }

    /// A new single-sampled image of one of GL's sized formats, for our own use.
    pub fn scratch(device: &'static gpu::Device, token: u32, size: [u32; 2]) -> gpu::Result<Self> {
        let internal =
            InternalFormat::get(token).ok_or(gpu::Error::Unsupported("an internal format"))?;
        Self::new(device, internal, target_storage(device, internal), size, 1)
    }

    pub fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.image.description().level_size(self.level);
        [width, height]
    }

    pub fn bounds(&self) -> gpu::Rect {
        let [width, height] = self.size();
        gpu::Rect { x: 0, y: 0, width, height }
    }

    /// GL's count, which is zero without sample buffers.
    pub fn samples(&self) -> u32 {
        Some(self.image.description().samples).filter(|&samples| samples > 1).unwrap_or(0)
    }

    pub fn is_same_image(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.image, &other.image)
            && (self.level, self.first_layer) == (other.level, other.first_layer)
    }

    pub fn layout(&self, aspect: Aspect) -> Layout {
        Layout::stored(self.format, self.internal.base, aspect)
    }

    pub fn class(&self, aspect: Aspect) -> PixelClass {
        match aspect {
            Aspect::Color if self.internal.is_integer() => PixelClass::Integer,
            Aspect::Color => PixelClass::Color,
            Aspect::Depth => PixelClass::Depth,
            Aspect::Stencil => PixelClass::Stencil,
        }
    }

    /// One of its layers.
    pub fn layer(&self, layer: u32) -> Self {
        Self { first_layer: self.first_layer + layer, layers: 1, ..self.clone() }
    }

    /// The same texels, with sRGB conversion only if `convert` is true.
    pub fn with_srgb(mut self, convert: bool) -> Self {
        if !convert {
            self.format = self.format.to_linear();
        }
        self
    }

    /// A rectangle of the first layer, which must lie inside it.
    pub fn region(&self, area: gpu::Rect, aspect: Aspect) -> gpu::ImageRegion {
        gpu::ImageRegion {
            level: self.level,
            offset: [area.x as u32, area.y as u32, self.first_layer],
            size: [area.width, area.height, 1],
            aspects: aspects_of(aspect),
        }
    }

    pub fn target_view(&self) -> GlResult<ImageView> {
        Ok(self.image.target_view(
            self.format,
            self.level,
            self.first_layer..self.first_layer + self.layers,
        )?)
    }

    /// Render targets of this surface alone.
    pub fn as_targets(&self) -> GlResult<gpu::RenderTargets> {
        let [width, height] = self.size();
        let view = Some(self.target_view()?);
        let mut targets = gpu::RenderTargets {
            width,
            height,
            layers: self.layers,
            samples: self.samples().max(1),
            ..Default::default()
        };
        targets.depth = view.clone().filter(|_| self.format.has_depth());
        targets.stencil = view.clone().filter(|_| self.format.has_stencil());
        targets.colors[0] = view.filter(|_| self.format.is_color());
        Ok(targets)
    }

    /// A view that samples the first layer, or all slices of a 3D image. Padding reads as absent.
    pub fn sampled_view(&self, aspect: Aspect) -> GlResult<ImageView> {
        let (kind, base_layer) = match self.image.description().kind {
            ImageKind::D1 => (ViewKind::D1, self.first_layer),
            ImageKind::D2 | ImageKind::Cube => (ViewKind::D2, self.first_layer),
            ImageKind::D3 => (ViewKind::D3, 0),
        };
        let swizzle = self.internal.swizzle(self.format).map(|channel| match channel {
            Channel::Zero => Swizzle::Zero,
            Channel::One => Swizzle::One,
            stored => Swizzle::IDENTITY[stored as usize],
        });
        Ok(self.image.view(&gpu::ViewDescription {
            kind,
            format: self.format,
            aspects: aspects_of(aspect),
            base_level: self.level,
            levels: 1,
            base_layer,
            layers: 1,
            swizzle,
        })?)
    }
}
