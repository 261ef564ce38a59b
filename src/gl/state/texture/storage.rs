//! The device images that hold textures, and the blocks that are kept of decoded ones.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;

use super::object::{TextureImage, TextureState, Volume};
use crate::format::Format;
use crate::format::compressed::{self, image_size};
use crate::gl::state::surface::Origin;
use crate::gl::{Dirty, GlResult};
use crate::gpu::{self, Aspects, ImageRegion};

pub struct Storage {
    pub image: Arc<gpu::Image>,
    /// For each level of an image that is held decoded: the blocks that the program gave.
    pub blocks: Mutex<Vec<Vec<u8>>>,
    pub origin: Mutex<Option<Copied>>,
}

/// What an image is a copy of, and when it was last copied.
type Copied = (Arc<dyn Origin>, Option<Submission>);

/// The address of a recorder, and how often that has submitted.
type Submission = (usize, u64);

impl Storage {
    pub fn new(image: Arc<gpu::Image>) -> Arc<Self> {
        Arc::new(Self { image, blocks: Mutex::default(), origin: Mutex::default() })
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

impl TextureImage {
    /// Copies it from its origin again, if it has one that may have changed.
    pub fn refresh(&self, recorder: &mut gpu::Recorder, dirty: &mut Dirty) -> GlResult {
        let Some((place, surface)) = self.place.as_ref().zip(self.surface()) else { return Ok(()) };
        let mut origin = place.storage.origin.lock();
        let Some((origin, copied_in)) = origin.as_mut() else { return Ok(()) };
        let submission = |recorder: &gpu::Recorder| {
            Some((std::ptr::from_ref(recorder).addr(), recorder.counters().submits))
        };
        if !origin.is_on_device() || *copied_in != submission(recorder) {
            *dirty = Dirty::all();
            origin.copy_to(recorder, &surface)?;
            *copied_in = submission(recorder);
        }
        Ok(())
    }
}

impl TextureState {
    /// A place for `image` in storage that another image of the texture already has.
    pub fn find_place(&self, level: u32, face: u32, image: &TextureImage) -> Option<Place> {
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
    pub fn is_contiguous(&self, levels: Range<u32>, face: u32) -> bool {
        let place = |level| self.image(level, face).and_then(|image| image.place.as_ref());
        let Some(first) = place(levels.start) else { return false };
        (0..).zip(levels).all(|(step, level)| {
            place(level).is_some_and(|p| {
                Arc::ptr_eq(&p.storage, &first.storage) && p.level == first.level + step
            })
        })
    }
}

/// The bytes of each row of blocks, or of texels, that a box covers in a tightly packed image.
fn rows(format: Format, size: [u32; 3], volume: Volume) -> impl Iterator<Item = Range<usize>> {
    let blocks = |size| compressed::block_counts(format, size).map(|count| count as usize);
    let ([width, height, _], [x, y, z]) = (blocks(size), blocks(volume.offset));
    let ([columns, rows, slices], bytes) = (blocks(volume.size), format.block_bytes());
    let starts =
        (0..slices * rows).map(move |row| ((z + row / rows) * height + y + row % rows) * width + x);
    starts.map(move |start| start * bytes..(start + columns) * bytes)
}

pub fn crop(format: Format, size: [u32; 3], bytes: &[u8], volume: Volume) -> Vec<u8> {
    rows(format, size, volume).map(|row| &bytes[row]).collect::<Vec<_>>().concat()
}

/// The reverse of [`crop`].
pub fn paste(format: Format, size: [u32; 3], bytes: &mut [u8], volume: Volume, mut given: &[u8]) {
    for row in rows(format, size, volume) {
        let (first, rest) = given.split_at(row.len());
        bytes[row].copy_from_slice(first);
        given = rest;
    }
}

impl TextureImage {
    /// Calls `access` with the kept blocks of the whole level, its size, and where a box lies in it.
    fn with_kept_blocks(
        &self,
        volume: Volume,
        access: impl FnOnce(Format, [u32; 3], &mut [u8], Volume),
    ) {
        let (Some(place), Some(format)) = (&self.place, self.format.blocks()) else { return };
        let (level, size) = (place.level as usize, place.storage.level_size(place.level));
        let mut levels = place.storage.blocks.lock();
        let count = levels.len().max(level + 1);
        levels.resize(count, Vec::new());
        levels[level].resize(image_size(format, size), 0);
        let offset = place.region(volume, Aspects::COLOR).offset;
        access(format, size, &mut levels[level], Volume { offset, ..volume });
    }

    pub fn kept_blocks(&self, volume: Volume) -> Vec<u8> {
        let mut blocks = Vec::new();
        self.with_kept_blocks(volume, |format, size, kept, volume| {
            blocks = crop(format, size, kept, volume)
        });
        blocks
    }

    pub fn keep_blocks(&self, volume: Volume, blocks: &[u8]) {
        self.with_kept_blocks(volume, |format, size, kept, volume| {
            paste(format, size, kept, volume, blocks)
        });
    }
}
