//! From image to image: copies, blits, resolves and mipmaps; and frames on their way to a window.

use super::Recorder;
use super::uses::Filling;
use crate::format::Format;
use crate::gpu::device::memory::Heap;
use crate::gpu::plan::{Step, Texels, Transfer};
use crate::gpu::{
    Buffer, BufferLayout, Error, Fence, Filter, FormatFeatures, Image, ImageDescription, ImageKind,
    ImageRegion, Result,
};
use std::ops::Range;
use std::sync::Arc;

const KEPT_SCRATCH_IMAGES: usize = 3;
const MISMATCH: Error = Error::Unsupported("a transfer between these two images");

impl Recorder {
    fn between_images(
        &mut self,
        (source, from): (&Arc<Image>, &ImageRegion),
        (destination, to): (&Arc<Image>, &ImageRegion),
        transfer: impl FnOnce(Texels, Texels) -> Transfer,
    ) -> Result {
        let Some(from) = self.texels_to_read(source, from)? else { return Ok(()) };
        let Some(to) = self.texels_to_write(destination, to)? else { return Ok(()) };
        self.transfer(transfer(from, to))
    }

    /// Copies bits between formats of one block size, with equal sample counts. The size is in
    /// source texels. The two ends may overlap.
    pub fn copy_image(
        &mut self,
        source: &Arc<Image>,
        region: &ImageRegion,
        destination: &Arc<Image>,
        level: u32,
        offset: [u32; 3],
    ) -> Result {
        let [from, to] = [source, destination].map(|image| image.description());
        if (from.format.block_bytes(), from.samples) != (to.format.block_bytes(), to.samples) {
            return Err(MISMATCH);
        }
        let changes_dimension = (from.kind == ImageKind::D1) != (to.kind == ImageKind::D1);
        let (from_block, to_block) = (from.format.block_extent(), to.format.block_extent());
        let [width, height] = [0, 1].map(|axis| match from_block[axis] == to_block[axis] {
            true => region.size[axis],
            false => region.size[axis].div_ceil(from_block[axis]) * to_block[axis],
        });
        let to = ImageRegion { level, offset, size: [width, height, region.size[2]], ..*region };
        let overlaps = Arc::ptr_eq(source, destination)
            && level == region.level
            && (0..3).all(|axis| offset[axis].abs_diff(region.offset[axis]) < region.size[axis]);
        if (overlaps || changes_dimension) && from.samples == 1 {
            for aspects in region.aspects {
                let (from, to) =
                    (ImageRegion { aspects, ..*region }, ImageRegion { aspects, ..to });
                let buffer = self.copy_to_new_buffer(source, &from, Heap::Device)?;
                self.copy_buffer_to_image(&buffer, BufferLayout::default(), destination, &to)?;
            }
            return Ok(());
        }
        self.between_images((source, region), (destination, &to), Transfer::CopyImage)
    }

    /// Scales and converts between single-sampled images with the BLIT features. `flip` mirrors x and y.
    pub fn blit_image(
        &mut self,
        source: &Arc<Image>,
        from: &ImageRegion,
        destination: &Arc<Image>,
        to: &ImageRegion,
        flip: [bool; 2],
        filter: Filter,
    ) -> Result {
        let can = |image: &Image, feature| {
            let ImageDescription { format, samples, .. } = *image.description();
            samples == 1 && self.device.format_support(format).features.contains(feature)
        };
        if !can(source, FormatFeatures::BLIT_SOURCE)
            || !can(destination, FormatFeatures::BLIT_DESTINATION)
        {
            return Err(MISMATCH);
        }
        let blit = |from, to| Transfer::Blit { from, to, flip, filter };
        self.between_images((source, from), (destination, to), blit)
    }

    /// A flipping blit that stays in the open batch, which the caller submits with its semaphores.
    pub(in crate::gpu) fn blit_to_window(
        &mut self,
        source: &Arc<Image>,
        from: &ImageRegion,
        window: &Arc<Image>,
        to: &ImageRegion,
        filter: Filter,
    ) -> Result {
        self.end_pass();
        if let (Some(from), Some(to)) =
            (self.texels_to_read(source, from)?, self.texels_to_write(window, to)?)
        {
            self.plan.steps.push(Step::Transfer(Transfer::Blit {
                from,
                to,
                flip: [false, true],
                filter,
            }));
        }
        Ok(())
    }

    /// Fills the rest of `levels` from the first. Needs both BLIT features.
    pub fn generate_mipmaps(
        &mut self,
        image: &Arc<Image>,
        levels: Range<u32>,
        layers: Range<u32>,
    ) -> Result {
        let region = |level| {
            let mut region = image.level_region(level);
            if image.description().kind != ImageKind::D3 {
                (region.offset[2], region.size[2]) = (layers.start, layers.len() as u32);
            }
            region
        };
        levels.skip(1).try_for_each(|level| {
            self.blit_image(
                image,
                &region(level - 1),
                image,
                &region(level),
                [false; 2],
                Filter::Linear,
            )
        })
    }

    /// Between colour images of one format.
    pub fn resolve_image(
        &mut self,
        source: &Arc<Image>,
        region: &ImageRegion,
        destination: &Arc<Image>,
        level: u32,
        offset: [u32; 3],
    ) -> Result {
        let [from, to] = [source, destination].map(|image| image.description());
        if from.format != to.format
            || !from.format.is_color()
            || from.samples == 1
            || to.samples != 1
        {
            return Err(MISMATCH);
        }
        let to = ImageRegion { level, offset, ..*region };
        if self.join_resolve(source, region, destination, &to).is_some() {
            return Ok(());
        }
        self.between_images((source, region), (destination, &to), Transfer::Resolve)
    }

    /// Makes the resolve part of the pass that drew the source, if that pass came last and the
    /// resolve takes all that it drew. A tiled GPU then need never store the samples.
    fn join_resolve(
        &mut self,
        source: &Arc<Image>,
        from: &ImageRegion,
        destination: &Arc<Image>,
        to: &ImageRegion,
    ) -> Option<()> {
        let [source, held] = [source, destination].map(|image| self.held.images.hold(image));
        if self.held.images[source].notes.work == self.work.number {
            self.end_pass();
        }
        let is_apart = |step: &&Step| matches!(**step, Step::Discard { image, .. } if image != source && image != held);
        let Step::Work { pass: Some(index), .. } =
            *self.plan.steps.iter().rfind(|step| !is_apart(step))?
        else {
            return None;
        };
        let (pass, format) = (&mut self.plan.passes[index], destination.description().format);
        let area = [pass.size.width, pass.size.height, pass.layers];
        let slot = pass.attachments.iter().position(|attachment| {
            let target = attachment.target;
            (target.image, attachment.format) == (source, format)
                && from.offset == [0, 0, target.first_layer]
                && attachment.resolve.is_none()
        })?;
        let notes = &mut self.held.images[held].notes;
        let is_flat = matches!(destination.description().kind, ImageKind::D2 | ImageKind::Cube);
        let fits = from.size == area && to.offset[..2] == [0, 0] && destination.contains(to);
        if !fits || !is_flat || notes.work >= pass.work {
            return None;
        }
        let layers = to.offset[2]..to.offset[2] + pass.layers;
        let view = destination.target_view(format, to.level, layers).ok()?;
        pass.attachments[slot].resolve = Some(pass.target(held, &view));
        notes.work = pass.work;
        destination.touch();
        Some(())
    }

    /// A single-sampled image of the size of `like`, with any contents.
    fn scratch_image(&mut self, format: Format, like: &Image) -> Result<Arc<Image>> {
        let [width, height, _] = like.description().size;
        let wanted = ImageDescription::plain(format, width, height, 1);
        if let Some(image) = self.scratch_images.iter().find(|image| *image.description() == wanted)
        {
            return Ok(image.clone());
        }
        let image = Image::new(self.device, &wanted)?;
        self.scratch_images.truncate(KEPT_SCRATCH_IMAGES - 1);
        self.scratch_images.insert(0, image.clone());
        Ok(image)
    }

    /// The image itself, or its resolved copy if it is multisampled.
    pub fn single_sampled(&mut self, image: &Arc<Image>) -> Result<Arc<Image>> {
        if image.description().samples == 1 {
            return Ok(image.clone());
        }
        let resolved = self.scratch_image(image.description().format, image)?;
        self.resolve_image(image, &resolved.level_region(0), &resolved, 0, [0; 3])?;
        Ok(resolved)
    }

    /// Flushes, and copies a colour image into `buffer` as tight rows of B, G, R, A bytes, top row
    /// first. Does not wait.
    pub fn capture_frame(&mut self, image: &Arc<Image>, buffer: &Arc<Buffer>) -> Result<Fence> {
        let mut image = self.single_sampled(image)?;
        let (format, whole) = (image.description().format, image.level_region(0));
        let bgra = if format.is_srgb() { Format::B8G8R8A8Srgb } else { Format::B8G8R8A8Unorm };
        if format != bgra {
            let converted = self.scratch_image(bgra, &image)?;
            self.blit_image(&image, &whole, &converted, &whole, [false; 2], Filter::Nearest)?;
            image = converted;
        }
        let size = whole.bytes(bgra);
        if size > buffer.size() {
            return Err(Error::Unsupported("a frame that is larger than its buffer"));
        }
        if let Some(from) = self.texels_to_read(&image, &whole)? {
            let to = self.bytes_to_write(buffer, 0..size, Filling::Computed);
            self.transfer(Transfer::DownloadFlipped(from, to))?;
        }
        self.fence()
    }
}
