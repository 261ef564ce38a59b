//! Where a texture's images live on the device, and how a mutable one's levels come to share a place.

mod blocks;
mod clear;
mod mipmap;
mod palette;
mod rim;
mod sparse;

use std::ops::Range;
use std::sync::Arc;

pub use blocks::zeroed;
pub use mipmap::can_filter;
pub use sparse::page_size;

use crate::format::compressed;
use crate::gl::state::texture::{self, TextureState, Volume, choose_format, max_texture_size};
use crate::gl::state::texture::{Immutable, Part, Place, Storage, Target, Texture, TextureImage};
use crate::gl::{Dirty, GlResult, Setup};
use crate::gpu::{self, ImageDescription};

/// The size from which a proxy says that an image would not fit. Vulkan promises no more.
const MAX_IMAGE_BYTES: usize = 1 << 31;

/// Whether the device's limits allow an image of this size at this level.
pub fn size_is_allowed(setup: &Setup, target: Target, level: u32, size: [u32; 3]) -> bool {
    let largest = target.shrink(max_texture_size(setup, target), level);
    size.into_iter().zip(largest).all(|(side, largest)| side <= largest)
}

/// Answers a proxy, or fails for a real texture that is too large.
pub fn image_fits(
    setup: &Setup,
    target: Target,
    part: Part,
    level: u32,
    image: &TextureImage,
) -> GlResult<bool> {
    let is_allowed = size_is_allowed(setup, target, level, image.size);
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
pub fn allocate_storage(
    setup: &Setup,
    target: Target,
    image: &TextureImage,
    levels: u32,
) -> GlResult<Place> {
    let image = gpu::Image::new(setup.device, &describe_storage(target, image, levels))?;
    Ok(Place { storage: Storage::new(image), level: 0, layer: 0 })
}

fn describe_storage(target: Target, image: &TextureImage, levels: u32) -> ImageDescription {
    let [width, height, z] = image.size;
    let (depth, layers) = if target == Target::D3 { (z, 1) } else { (1, z * target.faces()) };
    ImageDescription {
        kind: target.image_kind(),
        format: image.format.storage,
        size: [width, height, depth],
        levels,
        layers,
        samples: image.samples.max(1),
    }
}

/// New storage for one image, with room for the mipmap that the program seems to be building.
fn allocate_guessing(
    setup: &Setup,
    state: &TextureState,
    level: u32,
    image: &TextureImage,
) -> GlResult<Place> {
    let (target, parameters) = (state.target, &state.parameters);
    let wants_mipmaps = parameters.sampler.min_filter.uses_mipmaps()
        && parameters.max_level > 0
        && image.format.base().is_color();
    if level == 0 && !wants_mipmaps && !parameters.generate_mipmap {
        return allocate_storage(setup, target, image, 1);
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
    match allocate_storage(setup, target, &top, target.levels_from(top.size)) {
        Ok(place) => Ok(place.offset(steps, 0)),
        Err(_) => allocate_storage(setup, target, image, 1),
    }
}

borrowing! {
    /// Gives textures' images their storage, and moves their texels on the device.
    pub struct Texels {
        reads {
            setup: Setup,
            textures: texture::State,
        }
        changes {
            dirty: Dirty,
            recorder: gpu::Recorder,
        }
    }
}

impl Texels<'_> {
    /// Makes `image` a level or face of a mutable texture, and returns it with its place.
    pub fn define_image(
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
        let fits = image_fits(self.setup, state.target, part, level, &image)?;
        let is_external = state.is_external;
        if let Some(same) =
            state.image(level, face).filter(|old| old.is_like(&image) && !is_external)
        {
            return Ok(same.clone());
        }
        ensure!(!state.has_handles, InvalidOperation, "texture {} has a handle", texture.name());
        if part != Part::Proxy && !image.size.contains(&0) {
            let found = state.find_place(level, face, &image).filter(|_| !is_external);
            let allocate =
                || Ok(allocate_guessing(self.setup, &state, level, &image)?.offset(0, face));
            image.place = Some(found.map_or_else::<GlResult<_>, _, _>(allocate, Ok)?);
        }
        drop(state);
        if is_external {
            self.orphan_images(texture)?;
            return self.define_image(texture, part, level, TextureImage { place: None, ..image });
        }
        self.textures
            .shared
            .note_emulation(image.format.needs_emulation(self.setup) || image.rim.is_some());
        self.textures.change(texture, self.dirty).set_image(
            level,
            face,
            fits.then(|| image.clone()),
        );
        texture.note_new_images(self.dirty);
        Ok(image)
    }

    /// Gives the texture its own copy of images that it shares with the window system.
    fn orphan_images(&mut self, texture: &Texture) -> GlResult {
        let mut state = self.textures.change(texture, self.dirty);
        let images = std::mem::take(&mut state.images);
        state.is_external = false;
        drop(state);
        let faces = texture.target().faces();
        for (index, old) in (0..).zip(images) {
            let Some(old) = old else { continue };
            let format = choose_format(self.setup, old.format.internal, texture.target());
            let part = if faces > 1 { Part::Face(index % faces) } else { Part::Whole };
            let new = self.define_image(
                texture,
                part,
                index / faces,
                TextureImage { format, place: None, ..old.clone() },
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
    pub fn gather_levels(
        &mut self,
        texture: &Texture,
        state: &mut TextureState,
        levels: Range<u32>,
    ) -> GlResult {
        self.gather_face(texture, state, levels, 0)
    }

    /// The same, where perhaps only one face forms a mipmap so far. Its like faces move with it.
    fn gather_face(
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
            None => allocate_storage(self.setup, target, base, target.levels_from(base.size))?,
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
        texture.note_new_images(self.dirty);
        Ok(())
    }

    pub fn define_storage(
        &mut self,
        texture: &Texture,
        part: Part,
        mut base: TextureImage,
        levels: u32,
    ) -> GlResult {
        let target = texture.target();
        let fits = image_fits(self.setup, target, part, 0, &base)?;
        if part == Part::Proxy {
            self.set_all_images(texture, &base, if fits { levels } else { 0 }, None);
            return Ok(());
        }
        ensure!(texture.name() != 0, InvalidOperation, "a default texture cannot be immutable");
        ensure!(
            texture.immutable_levels().is_none(),
            InvalidOperation,
            "texture {} is immutable",
            texture.name()
        );
        texture.check_no_handles()?;
        let parameters = texture.lock().parameters;
        base.place = Some(match parameters.is_sparse {
            true => {
                sparse::allocate(self.setup, target, &base, levels, parameters.page_size_index)?
            }
            false => allocate_storage(self.setup, target, &base, levels)?,
        });
        let layers = if target == Target::D3 { 1 } else { base.size[2] * target.faces() };
        let immutable =
            Immutable { storage_levels: levels, levels, layers, ..Immutable::default() };
        self.set_all_images(texture, &base, levels, Some(immutable));
        Ok(())
    }

    /// Replaces a texture's images by the mipmap that starts at `base`, and in its place.
    pub fn set_all_images(
        &mut self,
        texture: &Texture,
        base: &TextureImage,
        levels: u32,
        immutable: Option<Immutable>,
    ) {
        let target = texture.target();
        let image = |level, face| TextureImage {
            size: target.shrink(base.size, level),
            place: base.place.as_ref().map(|place: &Place| place.offset(level, face)),
            rim: None,
            indices: None,
            ..*base
        };
        self.textures.shared.note_emulation(base.format.needs_emulation(self.setup));
        let mut state = self.textures.change(texture, self.dirty);
        let faces = |level| (0..target.faces()).map(move |face| Some(image(level, face)));
        state.images = (0..levels).flat_map(faces).collect();
        (state.immutable, state.is_external) = (immutable, false);
        texture.note_new_images(self.dirty);
    }
}
