//! `glCopyImageSubData`.

use super::view::formats_are_compatible;
use crate::enums;
use crate::format::{Format, compressed};
use crate::gl::operation::texels::Texels;
use crate::gl::state::texture::{Part, Target, TextureFormat, TextureImage, Volume, check_level};
use crate::gl::{Context, GlEnum, GlError, GlResult};

fn block_extent(format: TextureFormat) -> [u32; 3] {
    let [width, height] = format.blocks().map_or([1, 1], Format::block_extent);
    [width, height, 1]
}

/// Section 18.3.3 of OpenGL 4.6.
fn can_copy(from: TextureFormat, to: TextureFormat) -> bool {
    let holds_block = |plain: TextureFormat, blocks: Format| match plain.internal.view_class {
        enums::VIEW_CLASS_64_BITS => blocks.block_bytes() == 8,
        enums::VIEW_CLASS_128_BITS => blocks.block_bytes() == 16,
        _ => false,
    };
    match (from.blocks(), to.blocks()) {
        (Some(blocks), None) => holds_block(to, blocks),
        (None, Some(blocks)) => holds_block(from, blocks),
        // An unsized format stands for the sized one that holds it.
        _ if !from.internal.is_sized() || !to.internal.is_sized() => {
            (from.base(), from.storage) == (to.base(), to.storage)
        }
        _ => formats_are_compatible(from.internal, to.internal),
    }
}

fn checked_volume(image: &TextureImage, offset: [i32; 3], size: [u32; 3]) -> GlResult<Volume> {
    let volume = TextureImage { border: [0; 3], ..image.clone() }.clip(offset, size)?.volume;
    ensure!(image.is_block_aligned(volume), InvalidValue, "the box cuts through compressed blocks");
    Ok(volume)
}

impl Context {
    fn copied_image(&self, name: u32, target: u32, level: u32) -> GlResult<TextureImage> {
        if target == enums::RENDERBUFFER {
            let is_generated = self.shared.framebuffers.renderbuffers.lock().is_used(name);
            ensure!(is_generated, InvalidValue, "{name} names no renderbuffer");
            ensure!(level == 0, InvalidValue, "a renderbuffer has only level 0");
            let surface = self
                .renderbuffer(name)
                .and_then(|renderbuffer| renderbuffer.surface())
                .ok_or_else(|| {
                error!(InvalidOperation, "renderbuffer {name} has no storage")
            })?;
            return Ok(TextureImage::from_surface(surface));
        }
        let parsed = Target::parse(target, &self.setup.features)?;
        if matches!(parsed, Target::Buffer | Target::External) {
            return Err(GlError::bad_enum(target, "target of a copy"));
        }
        let is_generated = self.textures.shared.textures.lock().is_used(name);
        ensure!(is_generated, InvalidValue, "{name} names no texture");
        let texture = self.textures.existing(name)?;
        ensure!(texture.target() == parsed, InvalidEnum, "texture {name} is not {parsed:?}");
        check_level(&self.setup, parsed, level)?;
        let state = texture.lock();
        // Filters that an integer format forbids do not stand in the way of a copy.
        let is_complete = state.base_and_levels().is_some_and(|(base, levels)| {
            !state.parameters.sampler.min_filter.uses_mipmaps()
                || state.is_mipmap_complete(base, levels)
        });
        ensure!(is_complete, InvalidOperation, "texture {name} is incomplete");
        state
            .part(level, Part::Whole)
            .ok_or_else(|| error!(InvalidValue, "texture {name} has no level {level}"))
    }

    #[doc(alias = "glCopyImageSubDataNV")]
    pub fn copy_image_of_same_format(
        &mut self,
        source: u32,
        source_target: u32,
        source_level: u32,
        source_offset: [i32; 3],
        destination: u32,
        destination_target: u32,
        destination_level: u32,
        offset: [i32; 3],
        size: [u32; 3],
    ) -> GlResult {
        let from = self.copied_image(source, source_target, source_level)?.format;
        let to = self.copied_image(destination, destination_target, destination_level)?.format;
        ensure!(from.internal == to.internal, InvalidOperation, "the formats differ");
        self.copy_image_sub_data(
            source,
            source_target,
            source_level,
            source_offset,
            destination,
            destination_target,
            destination_level,
            offset,
            size,
        )
    }

    #[doc(alias = "glCopyImageSubData")]
    pub fn copy_image_sub_data(
        &mut self,
        source: u32,
        source_target: u32,
        source_level: u32,
        source_offset: [i32; 3],
        destination: u32,
        destination_target: u32,
        destination_level: u32,
        offset: [i32; 3],
        size: [u32; 3],
    ) -> GlResult {
        let source = self.copied_image(source, source_target, source_level)?;
        let destination = self.copied_image(destination, destination_target, destination_level)?;
        let from = checked_volume(&source, source_offset, size)?;
        let blocks = compressed::block_counts(
            source.format.blocks().unwrap_or(source.format.storage),
            from.size,
        );
        let extent = block_extent(destination.format);
        let size = [0, 1, 2].map(|axis| {
            // The last block may overhang the edge of the image.
            let (side, room) = (
                blocks[axis] * extent[axis],
                destination.size[axis].saturating_sub(offset[axis] as u32),
            );
            if side.saturating_sub(room) < extent[axis] { side.min(room) } else { side }
        });
        let to = checked_volume(&destination, offset, size)?;
        let are_compatible = can_copy(source.format, destination.format);
        ensure!(are_compatible, InvalidOperation, "the formats are not compatible");
        let are_alike = source.samples == destination.samples;
        ensure!(are_alike, InvalidOperation, "the sample counts differ");

        let (Some((source_image, region)), Some((destination_image, place))) =
            (source.locate(from), destination.locate(to))
        else {
            return Ok(());
        };
        let stored_bytes =
            |format: TextureFormat| format.blocks().unwrap_or(format.storage).block_bytes();
        let is_same_size = stored_bytes(source.format) == stored_bytes(destination.format);
        ensure!(is_same_size, InvalidOperation, "this device holds the formats in different sizes");
        let is_decoded = source.format.is_decoded() || destination.format.is_decoded();
        let overhangs =
            (0..2).any(|axis| size[axis] % extent[axis] != 0) && source.format.blocks().is_none();
        if is_decoded || overhangs {
            let bytes = Texels!(self).read_blocks(&source, from)?;
            return Texels!(self).write_blocks(&destination, to, &bytes);
        }
        Ok(self.recorder.copy_image(
            source_image,
            &region,
            destination_image,
            place.level,
            place.offset,
        )?)
    }
}
