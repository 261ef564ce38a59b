//! The commands that change matrices and user clip planes.

use glam::{DMat4, DVec3, DVec4, Mat4, Vec3};

use super::{Subject, coordinate_unit};
use crate::enums;
use crate::gl::command::table::{Query, Read, Switch};
use crate::gl::state::legacy::{Group, MAX_CLIP_PLANES, MAX_PROGRAM_MATRICES, MAX_TEXTURE_UNITS};
use crate::gl::state::legacy::{MatrixStack, StackName};
use crate::gl::{Context, Dirty, Feature, GlError, GlResult, ParamsOut};

impl Context {
    fn stack_of_mode(&self, mode: u32) -> GlResult<StackName> {
        let program = mode.wrapping_sub(enums::MATRIX0_ARB) as usize;
        Ok(match mode {
            enums::MODELVIEW => StackName::ModelView,
            enums::PROJECTION => StackName::Projection,
            enums::TEXTURE => {
                StackName::Texture(coordinate_unit(&self.textures, Subject::CURRENT)?)
            }
            _ if program < MAX_PROGRAM_MATRICES && self.has(Feature::Compatibility) => {
                StackName::Program(program)
            }
            _ => return Err(GlError::bad_enum(mode, "matrix mode")),
        })
    }

    #[inline]
    fn stack_name(&self, subject: Subject) -> GlResult<StackName> {
        let mode = subject.0.unwrap_or(self.legacy.transform.matrix_mode);
        let unit = mode.wrapping_sub(enums::TEXTURE0) as usize;
        match mode {
            enums::MODELVIEW => Ok(StackName::ModelView),
            _ if unit < MAX_TEXTURE_UNITS => Ok(StackName::Texture(unit)),
            _ => self.stack_of_mode(mode),
        }
    }

    fn set_matrix(&mut self, name: StackName, matrix: Mat4) {
        let matrices = &mut self.legacy.matrices;
        if std::mem::replace(&mut matrices.stack(name).top, matrix) == matrix {
            return;
        }
        let group = match name {
            StackName::ModelView => Group::ModelView,
            StackName::Projection => {
                if self.clip.distances != 0 {
                    self.dirty |= Dirty::EMULATION;
                }
                Group::Projection
            }
            StackName::Texture(unit) => {
                let units = matrices.transformed_units | 1 << unit;
                self.dirty.store(&mut matrices.transformed_units, units, Dirty::FIXED_FUNCTION);
                Group::OtherMatrices
            }
            StackName::Program(_) => Group::OtherMatrices,
        };
        self.legacy.touch(group, &mut self.dirty);
    }

    #[inline]
    fn change_matrix(&mut self, subject: Subject, change: impl FnOnce(Mat4) -> Mat4) -> GlResult {
        let name = self.stack_name(subject)?;
        let matrix = change(self.legacy.matrices.stack(name).top);
        self.set_matrix(name, matrix);
        Ok(())
    }

    fn multiply_by(&mut self, subject: Subject, factor: Mat4) -> GlResult {
        self.change_matrix(subject, |matrix| matrix * factor)
    }

    #[doc(alias = "glMatrixMode")]
    pub fn matrix_mode(&mut self, mode: u32) -> GlResult {
        // The active unit need not have a matrix until a command uses it.
        if mode != enums::TEXTURE {
            self.stack_of_mode(mode)?;
        }
        self.legacy.transform.matrix_mode = mode;
        Ok(())
    }

    #[doc(alias = "glPushMatrix")]
    #[doc(alias = "glMatrixPushEXT")]
    pub fn push_matrix(&mut self, subject: Subject) -> GlResult {
        let name = self.stack_name(subject)?;
        ensure!(self.legacy.matrices.stack(name).push(), StackOverflow, "the matrix stack is full");
        Ok(())
    }

    #[doc(alias = "glPopMatrix")]
    #[doc(alias = "glMatrixPopEXT")]
    pub fn pop_matrix(&mut self, subject: Subject) -> GlResult {
        let name = self.stack_name(subject)?;
        let Some(matrix) = self.legacy.matrices.stack(name).pop() else {
            bail!(StackUnderflow, "the matrix stack holds one matrix")
        };
        self.set_matrix(name, matrix);
        Ok(())
    }

    #[doc(alias = "glLoadIdentity")]
    #[doc(alias = "glMatrixLoadIdentityEXT")]
    pub fn load_identity(&mut self, subject: Subject) -> GlResult {
        self.change_matrix(subject, |_| Mat4::IDENTITY)
    }

    #[doc(alias = "glLoadMatrix{f,d,x}")]
    #[doc(alias = "glMatrixLoad{f,d}EXT")]
    pub fn load_matrix(&mut self, subject: Subject, columns: [f32; 16]) -> GlResult {
        self.change_matrix(subject, |_| Mat4::from_cols_array(&columns))
    }

    #[doc(alias = "glLoadTransposeMatrix{f,d}")]
    #[doc(alias = "glMatrixLoadTranspose{f,d}EXT")]
    pub fn load_transpose_matrix(&mut self, subject: Subject, rows: [f32; 16]) -> GlResult {
        self.change_matrix(subject, |_| Mat4::from_cols_array(&rows).transpose())
    }

    #[doc(alias = "glMultMatrix{f,d,x}")]
    #[doc(alias = "glMatrixMult{f,d}EXT")]
    pub fn mult_matrix(&mut self, subject: Subject, columns: [f32; 16]) -> GlResult {
        self.multiply_by(subject, Mat4::from_cols_array(&columns))
    }

    #[doc(alias = "glMultTransposeMatrix{f,d}")]
    #[doc(alias = "glMatrixMultTranspose{f,d}EXT")]
    pub fn mult_transpose_matrix(&mut self, subject: Subject, rows: [f32; 16]) -> GlResult {
        self.multiply_by(subject, Mat4::from_cols_array(&rows).transpose())
    }

    #[doc(alias = "glTranslate{f,d,x}")]
    #[doc(alias = "glMatrixTranslate{f,d}EXT")]
    pub fn translate(&mut self, subject: Subject, x: f32, y: f32, z: f32) -> GlResult {
        let origin = Vec3::new(x, y, z).extend(1.0);
        self.change_matrix(subject, |matrix| Mat4 { w_axis: matrix * origin, ..matrix })
    }

    #[doc(alias = "glScale{f,d,x}")]
    #[doc(alias = "glMatrixScale{f,d}EXT")]
    pub fn scale(&mut self, subject: Subject, x: f32, y: f32, z: f32) -> GlResult {
        self.change_matrix(subject, |matrix| {
            Mat4::from_cols(matrix.x_axis * x, matrix.y_axis * y, matrix.z_axis * z, matrix.w_axis)
        })
    }

    #[doc(alias = "glRotate{f,d,x}")]
    #[doc(alias = "glMatrixRotate{f,d}EXT")]
    pub fn rotate(&mut self, subject: Subject, degrees: f32, x: f32, y: f32, z: f32) -> GlResult {
        // Programs rotate about a zero axis and expect nothing to happen.
        let axis = Vec3::new(x, y, z).try_normalize();
        let rotation = axis.map(|axis| Mat4::from_axis_angle(axis, degrees.to_radians()));
        self.multiply_by(subject, rotation.unwrap_or(Mat4::IDENTITY))
    }

    #[doc(alias = "glOrtho{,f,x}")]
    #[doc(alias = "glMatrixOrthoEXT")]
    pub fn ortho(&mut self, subject: Subject, planes: [f64; 6]) -> GlResult {
        let (size, sum) = extent(planes)?;
        let scale = DMat4::from_scale(DVec3::new(2.0, 2.0, -2.0) / size);
        self.multiply_by(subject, DMat4 { w_axis: (-sum / size).extend(1.0), ..scale }.as_mat4())
    }

    #[doc(alias = "glFrustum{,f,x}")]
    #[doc(alias = "glMatrixFrustumEXT")]
    pub fn frustum(&mut self, subject: Subject, planes: [f64; 6]) -> GlResult {
        let [.., near, far] = planes;
        let is_ahead = near > 0.0 && far > 0.0;
        ensure!(is_ahead, InvalidValue, "the near and far distances must be positive");
        let (size, sum) = extent(planes)?;
        let matrix = DMat4::from_cols(
            DVec4::X * (2.0 * near / size.x),
            DVec4::Y * (2.0 * near / size.y),
            (sum / size * DVec3::new(1.0, 1.0, -1.0)).extend(-1.0),
            DVec4::Z * (-2.0 * far * near / size.z),
        );
        self.multiply_by(subject, matrix.as_mat4())
    }

    /// The stack that the matrix mode selects.
    pub(super) fn current_stack(&mut self) -> GlResult<&MatrixStack> {
        let name = self.stack_name(Subject::CURRENT)?;
        Ok(self.legacy.matrices.stack(name))
    }

    #[doc(alias = "glClipPlane{,f,x}")]
    pub fn clip_plane(&mut self, plane: u32, equation: [f32; 4]) -> GlResult {
        self.legacy.transform.clip_planes[plane_index(plane)?] = self.legacy.eye_plane(equation);
        self.dirty |= Dirty::EMULATION;
        self.legacy.touch(Group::Planes, &mut self.dirty);
        Ok(())
    }

    #[doc(alias = "glGetClipPlane{,f,x}")]
    pub fn get_clip_plane(&self, plane: u32, equation: ParamsOut) -> GlResult {
        equation.write(self.legacy.transform.clip_planes[plane_index(plane)?].to_array())
    }
}

/// The difference and the sum of the corners of a view volume.
fn extent([left, right, bottom, top, near, far]: [f64; 6]) -> GlResult<(DVec3, DVec3)> {
    let (low, high) = (DVec3::new(left, bottom, near), DVec3::new(right, top, far));
    ensure!(low.cmpne(high).all(), InvalidValue, "two opposite planes coincide");
    Ok((high - low, high + low))
}

/// Rows about the stack that the matrix mode selects.
macro_rules! current_queries {
    ($($name:ident => $read:ident),+) => {
        &[$(Query {
            name: enums::$name,
            needs: &[Feature::Compatibility],
            read: Read::Fallible(|gl| Ok(gl.current_stack()?.$read().into())),
        }),+]
    };
}

fn plane_index(name: u32) -> GlResult<usize> {
    let index = name.wrapping_sub(enums::CLIP_PLANE0) as usize;
    if index < MAX_CLIP_PLANES { Ok(index) } else { Err(GlError::bad_enum(name, "clip plane")) }
}

pub static QUERIES: &[Query] = queries! {
    MATRIX_MODE if FixedFunction => |gl| gl.legacy.transform.matrix_mode,
    MODELVIEW_MATRIX if FixedFunction => |gl| gl.legacy.matrices.modelview.columns(),
    PROJECTION_MATRIX if FixedFunction => |gl| gl.legacy.matrices.projection.columns(),
    TRANSPOSE_MODELVIEW_MATRIX if Compatibility => |gl| gl.legacy.matrices.modelview.rows(),
    TRANSPOSE_PROJECTION_MATRIX if Compatibility => |gl| gl.legacy.matrices.projection.rows(),
    MODELVIEW_MATRIX_FLOAT_AS_INT_BITS_OES if Es1 => |gl| gl.legacy.matrices.modelview.bits(),
    PROJECTION_MATRIX_FLOAT_AS_INT_BITS_OES if Es1 => |gl| gl.legacy.matrices.projection.bits(),
    MODELVIEW_STACK_DEPTH if FixedFunction => |gl| gl.legacy.matrices.modelview.depth(),
    PROJECTION_STACK_DEPTH if FixedFunction => |gl| gl.legacy.matrices.projection.depth(),
    MAX_MODELVIEW_STACK_DEPTH if FixedFunction => |_| MatrixStack::MAX_DEPTH,
    MAX_PROJECTION_STACK_DEPTH if FixedFunction => |_| MatrixStack::MAX_DEPTH,
    MAX_TEXTURE_STACK_DEPTH if FixedFunction => |_| MatrixStack::MAX_DEPTH,
    MAX_PROGRAM_MATRIX_STACK_DEPTH_ARB if Compatibility => |_| MatrixStack::MAX_DEPTH,
    MAX_PROGRAM_MATRICES_ARB if Compatibility => |_| MAX_PROGRAM_MATRICES,
};

pub static CURRENT_QUERIES: &[Query] = current_queries! {
    CURRENT_MATRIX_ARB => columns,
    TRANSPOSE_CURRENT_MATRIX_ARB => rows,
    CURRENT_MATRIX_STACK_DEPTH_ARB => depth
};

pub static UNIT_QUERIES: &[Query] = unit_queries! {
    TEXTURE_MATRIX if FixedFunction => |gl, unit| gl.legacy.matrices.texture[unit].columns(),
    TRANSPOSE_TEXTURE_MATRIX if Compatibility => |gl, unit| gl.legacy.matrices.texture[unit].rows(),
    TEXTURE_MATRIX_FLOAT_AS_INT_BITS_OES if Es1 => |gl, unit| gl.legacy.matrices.texture[unit].bits(),
    TEXTURE_STACK_DEPTH if FixedFunction => |gl, unit| gl.legacy.matrices.texture[unit].depth(),
};

pub static SWITCHES: &[Switch] = switches! {
    NORMALIZE if FixedFunction => legacy.transform.normalize, FIXED_FUNCTION;
    RESCALE_NORMAL if FixedFunction => legacy.transform.rescale_normal, FIXED_FUNCTION;
    RASTER_POSITION_UNCLIPPED_IBM if IBM_rasterpos_clip => legacy.transform.raster_unclipped, FIXED_FUNCTION;
};
