//! The texture object and its images.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};

use parking_lot::{Mutex, MutexGuard};
use smallvec::SmallVec;

use super::State;
use super::buffer::BufferRange;
use super::format::TextureFormat;
use super::palette::{Indices, Palette};
use super::parameter::Parameters;
use super::rim::Rim;
use super::sampling::CachedSampling;
use super::storage::{Place, Storage};
use super::target::{CUBE_FACES, Part, Target};
use crate::format::Format;
use crate::gl::state::surface::Surface;
use crate::gl::{Dirty, Feature, Features, GlResult, Setup};
use crate::gpu;

/// A box of texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Volume {
    pub offset: [u32; 3],
    pub size: [u32; 3],
}

impl Volume {
    pub fn whole(size: [u32; 3]) -> Self {
        Self { offset: [0; 3], size }
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }
}

/// The part of a command's box that lies inside the border, and how far into the box it starts.
#[derive(Clone, Copy, Debug)]
pub struct Clipped {
    pub volume: Volume,
    pub skipped: [u32; 3],
    /// The command's whole box, counted from the corner of the border.
    pub with_border: Volume,
}

/// One level of a texture, or one face of a level.
#[derive(Clone)]
pub struct TextureImage {
    pub format: TextureFormat,
    /// Without the border.
    pub size: [u32; 3],
    /// The width of the border on each axis.
    pub border: [u32; 3],
    /// The border's texels, if it has a width and the image holds colours.
    pub rim: Option<Arc<Rim>>,
    /// Of a paletted image.
    pub indices: Option<Arc<Indices>>,
    /// Whether ES gave it no sized format. It then follows the rules of ES 2's extensions, not ES 3's.
    pub is_unsized: bool,
    /// 0 unless the texture is multisampled.
    pub samples: u32,
    pub fixed_sample_locations: bool,
    /// `None` for a proxy and for an empty image.
    pub place: Option<Place>,
}

impl TextureImage {
    pub fn new(format: TextureFormat, size: [u32; 3]) -> Self {
        Self {
            format,
            size,
            border: [0; 3],
            rim: None,
            indices: None,
            is_unsized: false,
            samples: 0,
            fixed_sample_locations: true,
            place: None,
        }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        let facts = |image: &Self| {
            (image.format, image.size, image.border, image.samples, image.fixed_sample_locations)
        };
        facts(self) == facts(other)
            && (self.is_unsized, self.index_bits()) == (other.is_unsized, other.index_bits())
    }

    /// False for paletted images, and for the unsized formats that ES 2's extensions add as textures only.
    pub fn may_be_target(&self) -> bool {
        let internal = self.format.internal;
        if self.indices.is_some() {
            return false;
        }
        let is_wide = internal.is_float32();
        !self.is_unsized
            || !(is_wide || internal.token == crate::enums::RGB10_A2)
            || crate::config::settings().lenient
    }

    pub fn size_with_border(&self) -> [u32; 3] {
        [0, 1, 2].map(|axis| self.size[axis] + 2 * self.border[axis])
    }

    /// The whole image with its border, as a command would give it.
    pub fn everything(&self) -> Clipped {
        let with_border = Volume::whole(self.size_with_border());
        Clipped { volume: Volume::whole(self.size), skipped: self.border, with_border }
    }

    /// Checks a command's box against the image, and against its blocks if it is compressed.
    pub fn clip(&self, offset: [i32; 3], size: [u32; 3]) -> GlResult<Clipped> {
        let mut clipped = self.everything();
        for axis in 0..3 {
            let (side, border) = (i64::from(self.size[axis]), i64::from(self.border[axis]));
            let (start, end) =
                (i64::from(offset[axis]), i64::from(offset[axis]) + i64::from(size[axis]));
            let is_inside = start >= -border && end <= side + border;
            ensure!(
                is_inside,
                InvalidValue,
                "texels {start} to {end} are not among the image's {side}"
            );
            let first = start.clamp(0, side);
            clipped.volume.offset[axis] = first as u32;
            clipped.volume.size[axis] = (end.clamp(0, side) - first) as u32;
            clipped.skipped[axis] = (first - start).max(0) as u32;
            clipped.with_border.offset[axis] = (start + border) as u32;
            clipped.with_border.size[axis] = size[axis];
        }
        Ok(clipped)
    }

    /// Whether a box covers whole blocks of a compressed image. Blocks may overhang its edge.
    pub fn is_block_aligned(&self, Volume { offset, size }: Volume) -> bool {
        let extent = self.format.blocks().map_or([1, 1], Format::block_extent);
        (0..2).all(|axis| {
            let reaches_edge = offset[axis] + size[axis] == self.size[axis];
            offset[axis] % extent[axis] == 0 && (size[axis] % extent[axis] == 0 || reaches_edge)
        })
    }

    pub fn clip_to_blocks(&self, offset: [i32; 3], size: [u32; 3]) -> GlResult<Clipped> {
        let clipped = self.clip(offset, size)?;
        let is_aligned = self.is_block_aligned(clipped.volume);
        ensure!(is_aligned, InvalidOperation, "the box cuts through compressed blocks");
        Ok(clipped)
    }

    pub fn from_surface(surface: Surface) -> Self {
        let ([width, height], samples) = (surface.size(), surface.samples());
        let Surface { image, internal, format: storage, level, first_layer: layer, layers } =
            surface;
        let place = Some(Place { storage: Storage::new(image), level, layer });
        Self {
            place,
            samples,
            ..Self::new(TextureFormat { internal, storage }, [width, height, layers])
        }
    }

    pub fn surface(&self) -> Option<Surface> {
        self.place.as_ref().map(|place| Surface {
            image: place.storage.image.clone(),
            internal: self.format.internal,
            format: self.format.storage,
            level: place.level,
            first_layer: place.layer,
            layers: self.size[2],
        })
    }

    /// The device image and region of a box, unless the box is empty.
    pub fn locate(&self, volume: Volume) -> Option<(&Arc<gpu::Image>, gpu::ImageRegion)> {
        let place = self.place.as_ref().filter(|_| !volume.is_empty())?;
        Some((&place.storage.image, place.region(volume, self.format.aspects())))
    }
}

/// The levels and layers of an immutable texture, within the storage that its views share.
#[derive(Clone, Copy, Debug, Default)]
pub struct Immutable {
    pub storage_levels: u32,
    pub first_level: u32,
    pub levels: u32,
    pub first_layer: u32,
    pub layers: u32,
}

pub struct TextureState {
    pub target: Target,
    /// Whether ES's rules of completeness apply.
    pub is_es3: bool,
    /// Whether a linear filter on 32-bit floats is allowed.
    pub filters_floats: bool,
    pub parameters: Parameters,
    /// Face after face, level after level.
    pub images: Vec<Option<TextureImage>>,
    pub immutable: Option<Immutable>,
    pub buffer: BufferRange,
    /// Whether the window system also holds an image, which a new definition must then leave alone.
    pub is_external: bool,
    /// `None` until it is first asked for.
    pub palette: Option<Box<Palette>>,
    /// The stamp of the palette from which paletted images have their colours, or 0.
    pub colored_by: u64,
    /// A handle refers to it, so its parameters and the shapes of its images are final.
    pub has_handles: bool,
    pub samplings: SmallVec<[CachedSampling; 1]>,
}

impl TextureState {
    fn index(&self, level: u32, face: u32) -> usize {
        (level as usize).saturating_mul(self.target.faces() as usize).saturating_add(face as usize)
    }

    pub fn image(&self, level: u32, face: u32) -> Option<&TextureImage> {
        self.images.get(self.index(level, face))?.as_ref()
    }

    pub fn set_image(&mut self, level: u32, face: u32, image: Option<TextureImage>) {
        let index = self.index(level, face);
        self.images.resize(self.images.len().max(index + 1), None);
        self.images[index] = image;
    }

    /// The first image of a level, if every face is there and they are alike.
    pub fn level(&self, level: u32) -> Option<&TextureImage> {
        let first = self.image(level, 0)?;
        let is_alike = |face| self.image(level, face).is_some_and(|image| image.is_like(first));
        (1..self.target.faces()).all(is_alike).then_some(first)
    }

    /// One face, or a whole level. Like faces share their storage, so a cube is one image of six layers.
    pub fn part(&self, level: u32, part: Part) -> Option<TextureImage> {
        match (part, self.target) {
            (Part::Face(face), _) => self.image(level, face).cloned(),
            (Part::Whole, Target::Cube) => self.level(level).cloned().map(|face| TextureImage {
                size: [face.size[0], face.size[1], CUBE_FACES],
                ..face
            }),
            _ => self.image(level, 0).cloned(),
        }
    }
}

pub struct Texture {
    name: u32,
    target: Target,
    state: Mutex<TextureState>,
    was_attached: AtomicBool,
    /// What [`Texture::look`] last found, or 0 after a change.
    look: AtomicU8,
}

impl Texture {
    pub fn new(name: u32, target: Target, features: &Features) -> Arc<Self> {
        let state = Mutex::new(TextureState {
            target,
            is_es3: features.has(Feature::Es30),
            filters_floats: features
                .has_any(&[Feature::Desktop, Feature::OES_texture_float_linear]),
            parameters: Parameters::new(target, features),
            images: Vec::new(),
            immutable: None,
            buffer: BufferRange::new(features),
            is_external: false,
            palette: None,
            colored_by: 0,
            has_handles: false,
            samplings: SmallVec::new(),
        });
        Arc::new(Self { name, target, state, was_attached: false.into(), look: 0.into() })
    }

    #[inline]
    pub fn name(&self) -> u32 {
        self.name
    }

    #[inline]
    pub fn target(&self) -> Target {
        self.target
    }

    /// For reading. Changes go through `State::change`.
    #[inline]
    pub fn lock(&self) -> MutexGuard<'_, TextureState> {
        self.state.lock()
    }

    /// The number of levels, if it is immutable.
    pub fn check_no_handles(&self) -> GlResult {
        ensure!(!self.lock().has_handles, InvalidOperation, "texture {} has a handle", self.name);
        Ok(())
    }

    pub fn immutable_levels(&self) -> Option<u32> {
        self.lock().immutable.map(|immutable| immutable.levels)
    }

    /// A number that two textures share if fixed function treats them alike.
    #[inline]
    pub fn look(&self) -> u8 {
        match self.look.load(Relaxed) {
            0 => self.find_look(),
            known => known,
        }
    }

    #[cold]
    fn find_look(&self) -> u8 {
        let state = self.lock();
        let complete = state.for_fixed_function(&state.parameters.sampler, None);
        let look = complete.map_or(1, |c| 2 + 2 * c.base as u8 + u8::from(c.shadow))
            | u8::from(state.is_paletted()) << 7;
        self.look.store(look, Relaxed);
        look
    }

    /// Makes framebuffers look at their attachments again.
    pub fn note_new_images(&self, dirty: &mut Dirty) {
        if self.was_attached.load(Relaxed) {
            *dirty |= Dirty::FRAMEBUFFER;
        }
    }

    /// A face of a cube map, or with `None` a whole level, for a framebuffer.
    pub fn attachment(&self, level: u32, face: Option<u32>) -> Option<TextureImage> {
        self.was_attached.store(true, Relaxed);
        let face = face.filter(|_| self.target == Target::Cube);
        let mut state = self.lock();
        let image = state.part(level, face.map_or(Part::Whole, Part::Face))?;
        if !state.may_attach(level) {
            return None;
        }
        if image.rim.is_some() {
            // A sampling may hold a copy of the texels, which draws are about to change.
            state.samplings.clear();
        }
        Some(image)
    }
}

impl State {
    /// Locks a texture for a change that affects how it is sampled.
    pub fn change<'t>(
        &self,
        texture: &'t Texture,
        dirty: &mut Dirty,
    ) -> MutexGuard<'t, TextureState> {
        let mut state = texture.lock();
        state.samplings.clear();
        texture.look.store(0, Relaxed);
        *dirty |= Dirty::TEXTURES | self.fixed_function_bit;
        state
    }
}

pub fn check_level(setup: &Setup, target: Target, level: u32) -> GlResult {
    let levels = target.max_levels(&setup.capabilities().limits);
    ensure!(level < levels, InvalidValue, "a {target:?} texture has no level {level}");
    Ok(())
}

/// The image that a command changes or reads a part of.
pub fn defined_image(
    setup: &Setup,
    texture: &Texture,
    part: Part,
    level: u32,
) -> GlResult<TextureImage> {
    check_level(setup, texture.target, level)?;
    let image = texture.lock().part(level, part);
    image.ok_or_else(|| error!(InvalidOperation, "level {level} is undefined, or its faces differ"))
}
