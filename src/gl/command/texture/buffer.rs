//! `glTexBuffer`.

use crate::format::InternalFormat;
use crate::gl::command::table::Query;
use crate::gl::state::texture::{
    BufferRange, Subject, Target, TextureFormat, max_texels, texel_format,
};
use crate::gl::{Context, Feature, GlError, GlResult};
use crate::shader::generate::BufferSwizzle;

impl Context {
    #[doc(alias = "gl{Tex,Texture,MultiTex}Buffer{,Range}{,EXT}")]
    pub fn tex_buffer(
        &mut self,
        subject: Subject,
        token: u32,
        name: u32,
        offset: Option<isize>,
        size: Option<isize>,
    ) -> GlResult {
        let texture =
            self.textures.select_whole(subject, |target| target == Target::Buffer, &self.setup)?;
        texture.check_no_handles()?;
        let is_offered = |internal: &&InternalFormat| {
            !internal.base.is_legacy() || self.has(Feature::Compatibility)
        };
        let internal = self.setup.find_internal_format(token).filter(is_offered);
        let format = internal.and_then(|internal| {
            Some(TextureFormat { internal, storage: texel_format(internal)? })
        });
        let format = format.ok_or_else(|| GlError::bad_enum(token, "buffer texture format"))?;
        let buffer = (name != 0).then(|| self.shared.buffers.named(name)).transpose()?;
        let format = buffer.is_some().then_some(format);
        let mut attached = BufferRange { buffer, token, format, offset: 0, size: None, view: None };
        if let (Some(buffer), Some(offset), Some(size)) = (&attached.buffer, offset, size) {
            let is_inside =
                offset >= 0 && size > 0 && offset as usize + size as usize <= buffer.size();
            ensure!(
                is_inside,
                InvalidValue,
                "{size} bytes at {offset} are not inside buffer {name}"
            );
            let alignment = self.capabilities().limits.texel_buffer_alignment as usize;
            let is_aligned = (offset as usize).is_multiple_of(alignment);
            ensure!(is_aligned, InvalidValue, "{offset} is not a multiple of {alignment}");
            (attached.offset, attached.size) = (offset as usize, Some(size as usize));
        }
        self.textures.shared.note_emulation(attached.swizzle() != BufferSwizzle::None);
        self.textures.change(&texture, &mut self.dirty).buffer = attached;
        Ok(())
    }
}

pub static QUERIES: &[Query] = queries! {
    MAX_TEXTURE_BUFFER_SIZE if ARB_texture_buffer_object => |c| max_texels(&c.capabilities().limits),
    TEXTURE_BUFFER_OFFSET_ALIGNMENT if ARB_texture_buffer_range => |c| c.capabilities().limits.texel_buffer_alignment,
    TEXTURE_BUFFER_DATA_STORE_BINDING if ARB_texture_buffer_object => |c| c.textures.active_buffer_range().0,
    TEXTURE_BUFFER_FORMAT_ARB if Desktop => |c| c.textures.active_buffer_range().1,
};
