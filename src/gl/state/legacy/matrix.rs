//! The matrix stacks, the matrices derived from their tops, and user clip planes.

use glam::{Mat3, Mat4, Vec4};

use super::uniforms::Group;
use super::{MAX_CLIP_PLANES, MAX_PROGRAM_MATRICES, MAX_TEXTURE_UNITS, State};
use crate::enums;
use crate::gl::{Dirty, Value};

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

/// One of the stacks.
#[derive(Clone, Copy)]
pub enum StackName {
    ModelView,
    Projection,
    Texture(usize),
    Program(usize),
}

#[derive(Default)]
pub struct Matrices {
    pub modelview: MatrixStack,
    pub projection: MatrixStack,
    pub texture: [MatrixStack; MAX_TEXTURE_UNITS],
    pub program: [MatrixStack; MAX_PROGRAM_MATRICES],
    /// A bit for each texture matrix that has ever differed from the identity. Bits stay set, so
    /// that a matrix that comes and goes does not switch shaders each time.
    pub transformed_units: u8,
}

impl Matrices {
    pub fn modelview_projection(&self) -> Mat4 {
        self.projection.top * self.modelview.top
    }

    pub fn stack(&mut self, name: StackName) -> &mut MatrixStack {
        match name {
            StackName::ModelView => &mut self.modelview,
            StackName::Projection => &mut self.projection,
            StackName::Texture(unit) => &mut self.texture[unit],
            StackName::Program(index) => &mut self.program[index],
        }
    }
}

impl MatrixStack {
    pub fn columns(&self) -> Value {
        self.top.to_cols_array().into()
    }

    pub fn rows(&self) -> Value {
        self.top.transpose().to_cols_array().into()
    }

    pub fn bits(&self) -> Value {
        self.top.to_cols_array().map(f32::to_bits).into()
    }
}

#[derive(Clone)]
pub struct Transform {
    pub matrix_mode: u32,
    /// In eye space.
    pub clip_planes: [Vec4; MAX_CLIP_PLANES],
    pub normalize: bool,
    pub rescale_normal: bool,
    /// The raster position stays valid outside the viewport.
    pub raster_unclipped: bool,
}

impl Default for Transform {
    fn default() -> Self {
        Self {
            matrix_mode: enums::MODELVIEW,
            clip_planes: Default::default(),
            normalize: false,
            rescale_normal: false,
            raster_unclipped: false,
        }
    }
}

impl State {
    /// Takes a plane from object space to eye space.
    pub fn eye_plane(&self, equation: [f32; 4]) -> Vec4 {
        inverse(&self.matrices.modelview.top).transpose() * Vec4::from(equation)
    }

    pub fn eye_clip_planes(&self) -> [[f32; 4]; MAX_CLIP_PLANES] {
        self.transform.clip_planes.map(Into::into)
    }

    pub fn replace_matrices(&mut self, matrices: Matrices, dirty: &mut Dirty) -> Matrices {
        for group in [Group::ModelView, Group::Projection, Group::OtherMatrices] {
            self.touch(group, dirty);
        }
        std::mem::replace(&mut self.matrices, matrices)
    }
}
