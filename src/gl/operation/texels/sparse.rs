//! The storage of sparse textures.

use super::describe_storage;
use crate::gl::state::texture::{Place, Storage, Target, TextureFormat, TextureImage};
use crate::gl::{GlResult, Setup};
use crate::gpu;

/// The one size of page that such a texture can have, if it can be sparse.
pub fn page_size(setup: &Setup, target: Target, format: TextureFormat) -> Option<[u32; 3]> {
    let is_native = target.may_be_sparse() && !format.is_decoded();
    setup.device.sparse_page_size(target.image_kind(), format.storage).filter(|_| is_native)
}

pub fn allocate(
    setup: &Setup,
    target: Target,
    base: &TextureImage,
    levels: u32,
    page_size_index: u32,
) -> GlResult<Place> {
    let Some(page) = page_size(setup, target, base.format).filter(|_| page_size_index == 0) else {
        bail!(InvalidOperation, "such a texture has no size of page with index {page_size_index}");
    };
    let is_paged = (0..3).all(|axis| base.size[axis].is_multiple_of(page[axis]));
    ensure!(is_paged, InvalidValue, "the size {:?} is not whole pages of {page:?}", base.size);
    let image = gpu::Image::sparse(setup.device, &describe_storage(target, base, levels))?;
    Ok(Place { storage: Storage::new(image), level: 0, layer: 0 })
}
