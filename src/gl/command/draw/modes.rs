//! `IBM_multimode_draw_arrays`: several draws, each with its own mode.

use crate::client::In;
use crate::gl::operation::draw::IndexKind;
use crate::gl::state::vertex::Mode;
use crate::gl::{Context, Features, GlEnum, GlResult};

/// The draws that have vertices, each with its index and mode. The modes are `stride` bytes apart.
fn listed_draws(
    modes: In<u32>,
    stride: i32,
    counts: &[i32],
    features: &Features,
) -> GlResult<Vec<(usize, Mode)>> {
    let with_mode = |index: usize| {
        let token = modes.skip_bytes(index.wrapping_mul(stride as usize)).read()?;
        Ok((index, Mode::parse(token, features)?))
    };
    (0..counts.len()).filter(|&index| counts[index] > 0).map(with_mode).collect()
}

impl Context {
    #[doc(alias = "glMultiModeDrawArraysIBM")]
    pub fn multi_mode_draw_arrays(
        &mut self,
        modes: In<u32>,
        firsts: In<i32>,
        counts: In<i32>,
        draws: usize,
        stride: i32,
    ) -> GlResult {
        for (index, mode) in
            listed_draws(modes, stride, &counts.slice(draws)?, &self.setup.features)?
        {
            self.multi_draw_arrays(mode, firsts.skip(index), counts.skip(index), 1)?;
        }
        Ok(())
    }

    #[doc(alias = "glMultiModeDrawElementsIBM")]
    pub fn multi_mode_draw_elements(
        &mut self,
        modes: In<u32>,
        counts: In<i32>,
        kind: IndexKind,
        indices: In<In<u8>>,
        draws: usize,
        stride: i32,
    ) -> GlResult {
        for (index, mode) in
            listed_draws(modes, stride, &counts.slice(draws)?, &self.setup.features)?
        {
            self.multi_draw_elements(mode, counts.skip(index), kind, indices.skip(index), 1, None)?;
        }
        Ok(())
    }
}
