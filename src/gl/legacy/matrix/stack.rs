//! Matrix stacks, and the matrices derived from their tops.

use glam::{Mat3, Mat4};

/// A stack that is never empty.
#[derive(Clone)]
pub struct MatrixStack {
    /// The current matrix.
    pub top: Mat4,
    below: Vec<Mat4>,
}

impl Default for MatrixStack {
    fn default() -> Self {
        Self { top: Mat4::IDENTITY, below: Vec::new() }
    }
}

impl MatrixStack {
    /// The depth of every stack. GL asks for as little as 2, and programs overrun that.
    pub const MAX_DEPTH: usize = 64;

    pub fn depth(&self) -> usize {
        self.below.len() + 1
    }

    /// Duplicates the top, unless the stack is full.
    pub fn push(&mut self) -> bool {
        let has_room = self.depth() < Self::MAX_DEPTH;
        if has_room {
            self.below.push(self.top);
        }
        has_room
    }

    /// Removes and returns the entry that is to become the top.
    pub fn pop(&mut self) -> Option<Mat4> {
        self.below.pop()
    }
}

/// The inverse, or the identity where GL leaves the result undefined.
pub fn inverse(matrix: &Mat4) -> Mat4 {
    let inverse = matrix.as_dmat4().inverse().as_mat4();
    if inverse.is_finite() { inverse } else { Mat4::IDENTITY }
}

/// The matrix that takes normals to eye space.
pub fn normal_matrix(modelview: &Mat4) -> Mat3 {
    let inverse = Mat3::from_mat4(*modelview).inverse();
    if inverse.is_finite() { inverse.transpose() } else { Mat3::IDENTITY }
}

/// The factor of `GL_RESCALE_NORMAL`.
pub fn normal_scale(modelview: &Mat4) -> f32 {
    normal_matrix(modelview).z_axis.length_recip()
}
