//! Pictures that a texture cannot be itself, and so holds a copy of.

use super::Surface;
use crate::format::InternalFormat;
use crate::gl::GlResult;
use crate::gpu;

/// Such as a YUV frame, or an X pixmap that the server does not share. The copy is made again each
/// time that the texture is bound, which is when `OES_EGL_image_external` promises fresh contents.
pub trait Origin: Send + Sync {
    fn device(&self) -> &'static gpu::Device;

    /// The format and the size of a copy.
    fn shape(&self) -> (&'static InternalFormat, [u32; 2]);

    /// Whether only `GL_TEXTURE_EXTERNAL_OES` may show it.
    fn is_external_only(&self) -> bool;

    /// Whether the device reads it, so that one copy serves a whole submission.
    fn is_on_device(&self) -> bool;

    /// It may replace any of the recorder's state.
    fn copy_to(&self, recorder: &mut gpu::Recorder, copy: &Surface) -> GlResult;
}
