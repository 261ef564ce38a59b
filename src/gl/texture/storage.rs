//! Where images live on the device, and how a mutable texture's levels come to share a place.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::object::{TextureImage, TextureState, Volume};
use super::target::Part;
use super::{Target, Texture};
use crate::format::compressed;
use crate::gl::{Context, GlResult};
use crate::gpu::{self, Aspects, ImageDescription, ImageRegion};

/// The size from which a proxy says that an image would not fit. Vulkan promises no more.
const MAX_IMAGE_BYTES: usize = 1 << 31;

pub struct Storage {
    pub image: Arc<gpu::Image>,
    /// For each level of an image that is held decoded: the blocks that the program gave.
    pub blocks: Mutex<Vec<Vec<u8>>>,
}

impl Storage {
    pub fn new(image: Arc<gpu::Image>) -> Arc<Self> {
        Arc::new(Self { image, blocks: Mutex::default() })
    }

    /// The size of a level, with its layers in z.
    pub fn level_size(&self, level: u32) -> [u32; 3] {
        let description = self.image.description();
        let [width, height, depth] = description.level_size(level);
        [width, height, depth * description.layers]
    }
}

#[derive(Clone)]
pub struct Place {
    pub storage: Arc<Storage>,
    pub level: u32,
    pub layer: u32,
}

impl Place {
    pub fn region(
        &self,
        Volume { offset: [x, y, z], size }: Volume,
        aspects: Aspects,
    ) -> ImageRegion {
        ImageRegion { level: self.level, offset: [x, y, z + self.layer], size, aspects }
    }

    pub fn offset(&self, levels: u32, layers: u32) -> Place {
        Place {
            storage: self.storage.clone(),
            level: self.level + levels,
            layer: self.layer + layers,
        }
    }
}

impl TextureState {
    /// A place for `image` in storage that another image of the texture already has.
    fn find_place(&self, level: u32, face: u32, image: &TextureImage) -> Option<Place> {
        let faces = self.target.faces();
        let fit = |(index, neighbour): (u32, &Option<TextureImage>)| {
            let neighbour = neighbour.as_ref().filter(|neighbour| {
                neighbour.format.storage == image.format.storage
                    && neighbour.format.blocks() == image.format.blocks()
            })?;
            let Place { storage, level: its_level, .. } = neighbour.place.as_ref()?;
            let description = storage.image.description();
            let level = (its_level + level)
                .checked_sub(index / faces)
                .filter(|&level| level < description.levels)?;
            let [width, height, depth] = image.size;
            let fits = storage.level_size(level) == [width, height, depth * faces]
                && description.samples == image.samples.max(1);
            fits.then(|| Place { storage: storage.clone(), level, layer: face })
        };
        // The level's own faces come first, which keeps like faces together.
        let neighbours = || (0..).zip(&self.images);
        neighbours().filter(|(index, _)| index / faces == level).chain(neighbours()).find_map(fit)
    }

    /// Whether the levels follow each other in one storage.
    fn is_contiguous(&self, levels: Range<u32>, face: u32) -> bool {
        let place = |level| self.image(level, face).and_then(|image| image.place.as_ref());
        let Some(first) = place(levels.start) else { return false };
        (0..).zip(levels).all(|(step, level)| {
            place(level).is_some_and(|p| {
                Arc::ptr_eq(&p.storage, &first.storage) && p.level == first.level + step
            })
        })
    }
}

impl Context {
    /// Whether the device's limits allow an image of this size at this level.
    pub(super) fn size_is_allowed(&self, target: Target, level: u32, size: [u32; 3]) -> bool {
        let largest = target.shrink(self.max_texture_size(target), level);
        size.into_iter().zip(largest).all(|(side, largest)| side <= largest)
    }

    /// Answers a proxy, or fails for a real texture that is too large.
    pub(super) fn image_fits(
        &self,
        target: Target,
        part: Part,
        level: u32,
        image: &TextureImage,
    ) -> GlResult<bool> {
        let is_allowed = self.size_is_allowed(target, level, image.size);
        ensure!(
            is_allowed || part == Part::Proxy,
            InvalidValue,
            "the size {:?} is too large",
            image.size
        );
        let copies = (image.samples.max(1) * target.faces()) as usize;
        let bytes = compressed::image_size(image.format.storage, image.size).saturating_mul(copies);
        Ok(is_allowed && (part != Part::Proxy || bytes < MAX_IMAGE_BYTES))
    }

    /// New storage whose first level holds `image`.
    pub(super) fn allocate_storage(
        &self,
        target: Target,
        image: &TextureImage,
        levels: u32,
    ) -> GlResult<Place> {
        let [width, height, z] = image.size;
        let (depth, layers) = if target == Target::D3 { (z, 1) } else { (1, z * target.faces()) };
        let description = ImageDescription {
            kind: target.image_kind(),
            format: image.format.storage,
            size: [width, height, depth],
            levels,
            layers,
            samples: image.samples.max(1),
        };
        Ok(Place {
            storage: Storage::new(gpu::Image::new(self.device, &description)?),
            level: 0,
            layer: 0,
        })
    }

    /// New storage for one image, with room for the mipmap that the program seems to be building.
    fn allocate_guessing(
        &self,
        state: &TextureState,
        level: u32,
        image: &TextureImage,
    ) -> GlResult<Place> {
        let (target, parameters) = (state.target, &state.parameters);
        let wants_mipmaps = parameters.sampler.min_filter.uses_mipmaps()
            && parameters.max_level > 0
            && image.format.base().is_color();
        if level == 0 && !wants_mipmaps && !parameters.generate_mipmap {
            return self.allocate_storage(target, image, 1);
        }
        // A side of one texel may have been any shorter length above, so that guess is not made.
        let is_clear = !image.size[..target.axes()].contains(&1);
        let steps = if is_clear { level.saturating_sub(parameters.base_level) } else { 0 };
        let shifts = target.on_axes(steps);
        let mut top = TextureImage {
            size: [0, 1, 2].map(|axis| image.size[axis] << shifts[axis]),
            ..image.clone()
        };
        // A larger level that is already there knows the odd sizes that doubling cannot.
        let larger = state
            .image(level - steps, 0)
            .filter(|larger| target.shrink(larger.size, steps) == image.size);
        top.size = larger.filter(|_| steps > 0).map_or(top.size, |larger| larger.size);
        match self.allocate_storage(target, &top, target.levels_from(top.size)) {
            Ok(place) => Ok(place.offset(steps, 0)),
            Err(_) => self.allocate_storage(target, image, 1),
        }
    }

    /// Makes `image` a level or face of a mutable texture, and returns it with its place.
    pub(super) fn define_image(
        &mut self,
        texture: &Texture,
        part: Part,
        level: u32,
        mut image: TextureImage,
    ) -> GlResult<TextureImage> {
        let face = if let Part::Face(face) = part { face } else { 0 };
        let state = texture.lock();
        ensure!(
            state.immutable.is_none(),
            InvalidOperation,
            "texture {} is immutable",
            texture.name()
        );
        let fits = self.image_fits(state.target, part, level, &image)?;
        let is_external = state.is_external;
        if let Some(same) =
            state.image(level, face).filter(|old| old.is_like(&image) && !is_external)
        {
            return Ok(same.clone());
        }
        if part != Part::Proxy && !image.size.contains(&0) {
            let found = state.find_place(level, face, &image).filter(|_| !is_external);
            let allocate = || Ok(self.allocate_guessing(&state, level, &image)?.offset(0, face));
            image.place = Some(found.map_or_else::<GlResult<_>, _, _>(allocate, Ok)?);
        }
        drop(state);
        if is_external {
            self.orphan_images(texture)?;
            return self.define_image(texture, part, level, TextureImage { place: None, ..image });
        }
        self.change_texture(texture).set_image(level, face, fits.then(|| image.clone()));
        self.note_new_images(texture);
        Ok(image)
    }

    /// Gives the texture its own copy of images that it shares with the window system.
    fn orphan_images(&mut self, texture: &Texture) -> GlResult {
        let mut state = self.change_texture(texture);
        let images = std::mem::take(&mut state.images);
        state.is_external = false;
        drop(state);
        let faces = texture.target().faces();
        for (index, old) in (0..).zip(images) {
            let Some(old) = old else { continue };
            let format = self.choose_format(old.format.internal, texture.target());
            let part = if faces > 1 { Part::Face(index % faces) } else { Part::Whole };
            let new = self.define_image(
                texture,
                part,
                index / faces,
                TextureImage { format, place: None, ..old },
            )?;
            if format == old.format {
                self.copy_contents(&old, &new)?;
            }
        }
        Ok(())
    }

    /// Copies all of an image to another of the same format and size.
    fn copy_contents(&mut self, from: &TextureImage, to: &TextureImage) -> GlResult {
        let whole = Volume::whole(from.size);
        if from.format.is_decoded() {
            to.keep_blocks(whole, &from.kept_blocks(whole));
        }
        if let (Some((source, region)), Some((destination, to))) =
            (from.locate(whole), to.locate(whole))
        {
            self.recorder.copy_image(source, &region, destination, to.level, to.offset)?;
        }
        Ok(())
    }

    /// Makes the levels, whose sizes and formats form a mipmap, follow each other in one storage.
    pub(super) fn gather_levels(
        &mut self,
        texture: &Texture,
        state: &mut TextureState,
        levels: Range<u32>,
    ) -> GlResult {
        self.gather_face(texture, state, levels, 0)
    }

    /// The same, where perhaps only one face forms a mipmap so far. Its like faces move with it.
    pub(super) fn gather_face(
        &mut self,
        texture: &Texture,
        state: &mut TextureState,
        levels: Range<u32>,
        face: u32,
    ) -> GlResult {
        if state.is_contiguous(levels.clone(), face) {
            return Ok(());
        }
        let (target, count) = (state.target, levels.len() as u32);
        let Some(base) = state.image(levels.start, face) else { return Ok(()) };
        // The storage of the smallest level was usually made with the whole mipmap in mind.
        let last = state.image(levels.end - 1, face).and_then(|image| image.place.as_ref());
        let reused = last.and_then(|last| {
            Some(Place { level: last.level.checked_sub(count - 1)?, layer: 0, ..last.clone() })
        });
        let [width, height, depth] = base.size;
        let fits = |top: &Place| {
            top.storage.level_size(top.level) == [width, height, depth * target.faces()]
        };
        let top = match reused.filter(fits) {
            Some(top) => top,
            None => self.allocate_storage(target, base, target.levels_from(base.size))?,
        };
        for (step, level) in (0..).zip(levels) {
            let Some(model) = state.image(level, face).cloned() else { continue };
            for face in 0..target.faces() {
                let Some(old) = state.image(level, face).filter(|old| old.is_like(&model)) else {
                    continue;
                };
                if old
                    .place
                    .as_ref()
                    .is_some_and(|place| !Arc::ptr_eq(&place.storage, &top.storage))
                {
                    let new = TextureImage { place: Some(top.offset(step, face)), ..old.clone() };
                    self.copy_contents(old, &new)?;
                    state.set_image(level, face, Some(new));
                }
            }
        }
        state.samplings.clear();
        self.note_new_images(texture);
        Ok(())
    }
}
