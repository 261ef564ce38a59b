//! The commands that only OpenGL ES 1.1 has.

use glam::{Mat4, Vec3};

use crate::client::Out;
use crate::enums;
use crate::gl::argument::Fixed;
use crate::gl::state::legacy::{MAX_TEXTURE_UNITS, Matrices, slot};
use crate::gl::state::texture::Target;
use crate::gl::state::vertex::Mode;
use crate::gl::{Context, Dirty, GlResult};

/// Splits a finite number into a 16.16 mantissa of magnitude below one, and a power of two.
fn mantissa_and_exponent(number: f32) -> (Fixed, i32) {
    let exponent =
        if number == 0.0 { 0 } else { f64::from(number).abs().log2().floor() as i32 + 1 };
    (Fixed((f64::from(number) * 2f64.powi(16 - exponent)) as i32), exponent)
}

impl Context {
    /// Returns a bit for each element that is not finite.
    #[doc(alias = "glQueryMatrixxOES")]
    pub fn query_matrix(&mut self, mantissas: Out<Fixed>, exponents: Out<i32>) -> GlResult<u32> {
        let mut invalid = 0;
        for (index, number) in self.current_stack()?.top.to_cols_array().into_iter().enumerate() {
            let (mantissa, exponent) =
                mantissa_and_exponent(if number.is_finite() { number } else { 0.0 });
            mantissas.set(index, mantissa);
            exponents.set(index, exponent);
            invalid |= u32::from(!number.is_finite()) << index;
        }
        Ok(invalid)
    }

    /// Draws a square that fills a viewport of the rectangle's size, with the vertex stage idle.
    #[doc(alias = "glDrawTex{s,i,x,f}{,v}OES")]
    pub fn draw_texture(&mut self, [x, y, z, width, height]: [f32; 5]) -> GlResult {
        ensure!(width > 0.0 && height > 0.0, InvalidValue, "the rectangle is empty");
        let saved =
            self.save_attributes(enums::ENABLE_BIT | enums::VIEWPORT_BIT | enums::CURRENT_BIT);
        let mut plain = Matrices::default();
        // The depth comes after eye space, where fog must see a distance of zero.
        plain.projection.top = Mat4::from_translation(Vec3::Z * (2.0 * z.clamp(0.0, 1.0) - 1.0));
        let matrices = self.legacy.replace_matrices(plain, &mut self.dirty);
        self.viewport.areas[0] = [x, y, width, height];
        (self.clip.distances, self.polygon.cull, self.polygon.offset_fill) = (0, false, false);
        self.legacy.lighting.enabled = false;
        let generators = self.legacy.texturing.generators.as_flattened_mut();
        generators.iter_mut().for_each(|generator| generator.enabled = false);
        self.dirty |= Dirty::VIEWPORT | Dirty::RASTER | Dirty::VARIANT | Dirty::FIXED_FUNCTION;

        let drawn = self.draw_cropped_square();
        self.legacy.replace_matrices(matrices, &mut self.dirty);
        self.restore_attributes(saved);
        drawn
    }

    fn draw_cropped_square(&mut self) -> GlResult {
        self.open_block(Mode::TriangleFan)?;
        for corner in [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
            let words = |[x, y]: [f32; 2]| [x, y, 0.0, 1.0].map(f32::to_bits);
            for unit in 0..MAX_TEXTURE_UNITS {
                if let Some(texture) = self.textures.complete(unit, Target::D2) {
                    let crop = texture.crop.map(|texels| texels as f32);
                    let along = |axis: usize| {
                        (crop[axis] + corner[axis] * crop[axis + 2]) / texture.size[axis] as f32
                    };
                    self.set_attribute(slot::COORDINATES + unit, words([0, 1].map(along)));
                }
            }
            self.set_attribute(slot::POSITION, words(corner.map(|side| 2.0 * side - 1.0)));
        }
        self.close_block()?;
        self.flush_vertices()
    }
}
