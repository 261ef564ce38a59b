//! The state of `GL_TRANSFORM_BIT`: the matrix mode, user clip planes and the length of normals.

use glam::Vec4;

use super::matrix::inverse;
use super::{Group, MAX_CLIP_PLANES};
use crate::enums;
use crate::gl::get::Switch;
use crate::gl::{Context, Dirty, GlError, GlResult, ParamsOut};
use crate::shader::Stage;

#[derive(Clone)]
pub struct Transform {
    pub matrix_mode: u32,
    /// In eye space.
    pub clip_planes: [Vec4; MAX_CLIP_PLANES],
    pub normalize: bool,
    pub rescale_normal: bool,
}

impl Default for Transform {
    fn default() -> Self {
        Self {
            matrix_mode: enums::MODELVIEW,
            clip_planes: Default::default(),
            normalize: false,
            rescale_normal: false,
        }
    }
}

fn plane_index(name: u32) -> GlResult<usize> {
    let index = name.wrapping_sub(enums::CLIP_PLANE0) as usize;
    if index < MAX_CLIP_PLANES { Ok(index) } else { Err(GlError::bad_enum(name, "clip plane")) }
}

impl Context {
    /// Takes a plane from object space to eye space.
    pub(super) fn eye_plane(&self, equation: [f32; 4]) -> Vec4 {
        inverse(&self.legacy.matrices.modelview.top).transpose() * Vec4::from(equation)
    }

    pub(in crate::gl) fn eye_clip_planes(&self) -> [[f32; 4]; MAX_CLIP_PLANES] {
        self.legacy.transform.clip_planes.map(Into::into)
    }

    /// The user clip planes for vertex stages that write only the position. GLSL compares that
    /// with the planes as they are; an assembly program is clipped as fixed function would be.
    pub(in crate::gl) fn clip_space_planes(&self) -> [[f32; 4]; MAX_CLIP_PLANES] {
        if self.programs.executable(Stage::Vertex).is_some() {
            return self.eye_clip_planes();
        }
        let to_clip_space = inverse(&self.legacy.matrices.projection.top).transpose();
        self.legacy.transform.clip_planes.map(|plane| (to_clip_space * plane).into())
    }

    #[doc(alias = "glClipPlane{,f,x}")]
    pub fn clip_plane(&mut self, plane: u32, equation: [f32; 4]) -> GlResult {
        self.legacy.transform.clip_planes[plane_index(plane)?] = self.eye_plane(equation);
        self.dirty |= Dirty::EMULATION;
        self.touch(Group::Planes);
        Ok(())
    }

    #[doc(alias = "glGetClipPlane{,f,x}")]
    pub fn get_clip_plane(&self, plane: u32, equation: ParamsOut) -> GlResult {
        equation.write(self.legacy.transform.clip_planes[plane_index(plane)?].to_array())
    }
}

pub const SWITCHES: &[Switch] = switches! {
    NORMALIZE if FixedFunction => legacy.transform.normalize, FIXED_FUNCTION;
    RESCALE_NORMAL if FixedFunction => legacy.transform.rescale_normal, FIXED_FUNCTION;
};
