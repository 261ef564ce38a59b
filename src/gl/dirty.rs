//! What has changed since the last draw.

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Dirty: u32 {
        /// The draw framebuffer, its attachments, their images, the draw buffers or sRGB writing.
        const FRAMEBUFFER = 1 << 0;
        /// Which GLSL or assembly program serves a stage.
        const PROGRAM = 1 << 1;
        /// State in the keys of the fixed-function stages.
        const FIXED_FUNCTION = 1 << 2;
        /// State in the key of a shader variant.
        const VARIANT = 1 << 3;
        /// A default-block uniform.
        const UNIFORMS = 1 << 4;
        /// State that built-in uniforms show, such as a matrix.
        const STATE_UNIFORMS = 1 << 5;
        /// A number in the `Emulation` block.
        const EMULATION = 1 << 6;
        /// A texture, sampler or image binding, an object behind one, or a uniform that picks a unit.
        const TEXTURES = 1 << 7;
        /// A uniform, storage or atomic counter buffer binding, or the store behind one.
        const BLOCKS = 1 << 8;
        /// The vertex array, or the store of one of its buffers.
        const VERTEX_ARRAYS = 1 << 9;
        const CURRENT_ATTRIBUTES = 1 << 10;
        const RASTER = 1 << 11;
        /// Viewports, depth ranges and scissors.
        const VIEWPORT = 1 << 12;
        const DEPTH_STENCIL = 1 << 13;
        const BLEND = 1 << 14;
        const MULTISAMPLE = 1 << 15;
        const FEEDBACK = 1 << 16;
        /// Anything else that decides whether and how a draw happens: a mapped buffer, primitive
        /// restart, the render mode.
        const VALIDATION = 1 << 17;
        /// Like `UNIFORMS`, but only the bytes that the state of draws has noted.
        const SOME_UNIFORMS = 1 << 18;
        /// Like `TEXTURES`, but only what is bound to the units that the state of draws has noted.
        const SOME_TEXTURES = 1 << 19;
    }
}

impl Dirty {
    /// Stores `value`, and sets `bits` if that is a change.
    #[inline]
    pub fn store<T: PartialEq>(&mut self, field: &mut T, value: T, bits: Dirty) {
        if *field != value {
            *field = value;
            *self |= bits;
        }
    }
}
