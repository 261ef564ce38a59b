//! Views of images. An image numbers its views, and its backing makes each when a command needs it.

use crate::format::Format;
use crate::gpu::pipeline::reflect::Scalar;
use crate::gpu::{Aspects, Error, Image, ImageKind, Result};
use ash::vk::ImageUsageFlags as Usage;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ViewKind {
    D1,
    D2,
    D3,
    Cube,
    D1Array,
    D2Array,
    CubeArray,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Swizzle {
    Zero = 1,
    One,
    Red,
    Green,
    Blue,
    Alpha,
}

impl Swizzle {
    pub const IDENTITY: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewDescription {
    pub kind: ViewKind,
    pub format: Format,
    /// One aspect, to sample.
    pub aspects: Aspects,
    pub base_level: u32,
    pub levels: u32,
    pub base_layer: u32,
    pub layers: u32,
    pub swizzle: [Swizzle; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Sampled,
    Storage,
    Target,
}

impl Role {
    pub fn usage(self, format: Format) -> Usage {
        match self {
            Self::Sampled => Usage::SAMPLED,
            Self::Storage => Usage::STORAGE,
            Self::Target if format.is_color() => Usage::COLOR_ATTACHMENT,
            Self::Target => Usage::DEPTH_STENCIL_ATTACHMENT,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ViewKey {
    pub description: ViewDescription,
    pub role: Role,
}

bitflags::bitflags! {
    /// What decides whether a shader can use a view, in a form that is compared at once.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct Traits: u16 {
        /// The kind of view, the type of its texels, and whether it has several samples.
        const FORM = 0x3F;
        const SAMPLED = 1 << 6;
        const DEPTH = 1 << 7;
        /// No view has it.
        const NEVER = 1 << 8;
    }
}

impl Traits {
    pub fn of_form(kind: ViewKind, scalar: Scalar, multisampled: bool) -> Self {
        Self::from_bits_retain(kind as u16 | (scalar as u16) << 3 | u16::from(multisampled) << 5)
    }
}

/// A plain value that keeps its image alive.
#[derive(Clone, Debug)]
pub struct ImageView {
    image: Arc<Image>,
    pub(in crate::gpu) number: u32,
    description: ViewDescription,
    /// `None` if the view can only become one for storage.
    pub(in crate::gpu) role: Option<Role>,
    pub(in crate::gpu) traits: Traits,
    levels: u32,
}

impl PartialEq for ImageView {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.image, &other.image) && self.number == other.number
    }
}

impl Eq for ImageView {}

impl ImageView {
    #[inline]
    pub fn image(&self) -> &Arc<Image> {
        &self.image
    }

    #[inline]
    pub fn description(&self) -> &ViewDescription {
        &self.description
    }

    /// A mask of its levels.
    #[inline]
    pub(in crate::gpu) fn levels(&self) -> u32 {
        self.levels
    }
}

impl Image {
    /// A view for shaders. Finding it takes a lock and a hash, so keep it on hot paths.
    pub fn view(self: &Arc<Self>, description: &ViewDescription) -> Result<ImageView> {
        self.find_view(ViewKey { description: *description, role: Role::Sampled })
    }

    /// A view to render to. `layers` are slices of a 3D image.
    pub fn target_view(
        self: &Arc<Self>,
        format: Format,
        level: u32,
        layers: Range<u32>,
    ) -> Result<ImageView> {
        let description = ViewDescription {
            kind: match (self.description().kind, layers.len()) {
                (ImageKind::D1, 1) => ViewKind::D1,
                (ImageKind::D1, _) => ViewKind::D1Array,
                (_, 1) => ViewKind::D2,
                _ => ViewKind::D2Array,
            },
            format,
            aspects: self.aspects(),
            base_level: level,
            levels: 1,
            base_layer: layers.start,
            layers: layers.len() as u32,
            swizzle: Swizzle::IDENTITY,
        };
        self.find_view(ViewKey { description, role: Role::Target })
    }

    pub(in crate::gpu) fn find_view(self: &Arc<Self>, key: ViewKey) -> Result<ImageView> {
        let ViewKey { description, role } = key;
        let is_usable = self.is_usable_as(&description, role);
        let mut state = self.lock();
        let number = match state.view_numbers.get(&key) {
            Some(&number) => number,
            None => {
                let may_store =
                    role == Role::Sampled && self.is_usable_as(&description, Role::Storage);
                if !(is_usable || may_store) || !self.has_view(&description) {
                    return Err(Error::Unsupported("this view of an image"));
                }
                if is_usable && !(role == Role::Target && self.is_drawn_by_proxy()) {
                    self.require(&mut state, role.usage(description.format), description.format)?;
                }
                let number = state.views.len() as u32;
                state.views.push(key);
                state.view_numbers.insert(key, number);
                number
            }
        };
        let scalar = match description.aspects {
            Aspects::STENCIL => Scalar::Uint,
            _ => Scalar::of(description.format),
        };
        let role = is_usable.then_some(role);
        let mut traits = Traits::of_form(description.kind, scalar, self.description().samples > 1);
        traits.set(Traits::SAMPLED, role == Some(Role::Sampled));
        traits.set(Traits::DEPTH, description.aspects == Aspects::DEPTH);
        let levels = u32::MAX >> (u32::BITS - description.levels) << description.base_level;
        Ok(ImageView { image: self.clone(), number, description, role, traits, levels })
    }

    /// The device cannot render to its slices, so passes render to a copy of them.
    pub(in crate::gpu) fn is_drawn_by_proxy(&self) -> bool {
        self.description().kind == ImageKind::D3
            && (self.is_sparse() || !self.device.capabilities().render_to_3d)
    }

    fn is_usable_as(&self, view: &ViewDescription, role: Role) -> bool {
        let has = self.device.capabilities();
        let is_slice = self.description().kind == ImageKind::D3 && view.kind != ViewKind::D3;
        let may_slice = match role {
            Role::Sampled => false,
            Role::Storage => has.view_2d_of_3d && !self.is_sparse(),
            Role::Target => true,
        };
        let usage = self.device.format_support(view.format).features.image_usage();
        usage.contains(role.usage(view.format)) && (may_slice || !is_slice)
    }

    /// Whether the view lies inside the image, and can reinterpret its texels.
    fn has_view(&self, view: &ViewDescription) -> bool {
        let image = self.description();
        let layers = self.level_region(view.base_level).size[2];
        let inside =
            |first: u32, count: u32, all: u32| count > 0 && first < all && count <= all - first;
        let same_bits = view.format == image.format
            || view.format.is_color()
                && image.format.is_color()
                && view.format.block_bytes() == image.format.block_bytes()
                && view.format.block_extent() == image.format.block_extent();
        same_bits
            && self.aspects().contains(view.aspects)
            && inside(view.base_level, view.levels, image.levels)
            && inside(view.base_layer, view.layers, layers)
    }
}
