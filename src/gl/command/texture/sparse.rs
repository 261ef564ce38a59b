//! `ARB_sparse_texture`: committing the pages of a texture.

use crate::gl::argument::ExtName;
use crate::gl::command::table::Query;
use crate::gl::operation::texels::page_size;
use crate::gl::state::texture::{Part, Subject, Target, Volume, check_level, max_texture_size};
use crate::gl::{Context, GlResult};

impl Context {
    #[doc(alias = "glTexturePageCommitmentEXT")]
    pub fn texture_page_commitment(
        &mut self,
        ExtName(name): ExtName,
        level: u32,
        offset: [i32; 3],
        size: [i32; 3],
        commit: bool,
    ) -> GlResult {
        self.tex_page_commitment(Subject::Named { name }, level, offset, size, commit)
    }

    #[doc(alias = "glTexPageCommitmentARB")]
    pub fn tex_page_commitment(
        &mut self,
        subject: Subject,
        level: u32,
        offset: [i32; 3],
        size: [i32; 3],
        commit: bool,
    ) -> GlResult {
        let texture = self.textures.select_whole(subject, |_| true, &self.setup)?;
        let (target, state) = (texture.target(), texture.lock());
        let is_sparse = state.parameters.is_sparse && state.immutable.is_some();
        ensure!(is_sparse, InvalidOperation, "texture {} has no sparse storage", texture.name());
        check_level(&self.setup, target, level)?;
        let image = state
            .part(level, Part::Whole)
            .ok_or_else(|| error!(InvalidValue, "there is no level {level}"))?;
        drop(state);
        let is_signless = offset.iter().chain(&size).all(|&number| number >= 0);
        ensure!(is_signless, InvalidValue, "an offset or a size is negative");
        let volume =
            Volume { offset: offset.map(i32::cast_unsigned), size: size.map(i32::cast_unsigned) };
        let end = |axis: usize| volume.offset[axis] + volume.size[axis];
        let is_inside = (0..3).all(|axis| end(axis) <= image.size[axis]);
        ensure!(is_inside, InvalidOperation, "the box is not inside the level's {:?}", image.size);
        let page = page_size(&self.setup, target, image.format).unwrap_or([1; 3]);
        let starts_page = (0..3).all(|axis| volume.offset[axis].is_multiple_of(page[axis]));
        ensure!(starts_page, InvalidValue, "the box does not start at a page of {page:?}");
        let ends_page = (0..3)
            .all(|axis| end(axis).is_multiple_of(page[axis]) || end(axis) == image.size[axis]);
        ensure!(ends_page, InvalidOperation, "the box does not end with a page of {page:?}");
        let Some((storage, region)) = image.locate(volume) else { return Ok(()) };
        Ok(self.recorder.commit_image(storage, &region, commit)?)
    }
}

pub static QUERIES: &[Query] = queries! {
    MAX_SPARSE_TEXTURE_SIZE_ARB if ARB_sparse_texture => |c| max_texture_size(&c.setup, Target::D2)[0],
    MAX_SPARSE_3D_TEXTURE_SIZE_ARB if ARB_sparse_texture => |c| max_texture_size(&c.setup, Target::D3)[0],
    MAX_SPARSE_ARRAY_TEXTURE_LAYERS_ARB if ARB_sparse_texture => |c| max_texture_size(&c.setup, Target::D2Array)[2],
    SPARSE_TEXTURE_FULL_ARRAY_CUBE_MIPMAPS_ARB if ARB_sparse_texture => |_| true,
};
