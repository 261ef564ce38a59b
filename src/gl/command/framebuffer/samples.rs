//! Where a framebuffer's samples lie: by default, and as `ARB_sample_locations` moves them.

use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::command::table::{Query, Read};
use crate::gl::operation::targets::Targeting;
use crate::gl::state::framebuffer::{FramebufferRef, MovedSamples, Role};
use crate::gl::{Context, Feature, GlError, GlResult, Setup, Value, at};
use crate::gpu::MAX_SAMPLE_LOCATIONS;

/// Vulkan's standard sample positions for 2, 4, 8 and 16 samples in turn. Each is two hexadecimal
/// digits: x and y in sixteenths of a pixel.
const SAMPLE_POSITIONS: [u8; 30] = [
    0xCC, 0x44, 0x62, 0xE6, 0x2A, 0xAE, 0x95, 0x7B, 0xD9, 0x53, 0x3D, 0x17, 0xBF, 0xF1, 0x99, 0x75,
    0x5A, 0xC7, 0x36, 0xAD, 0xDB, 0xB3, 0x6E, 0x81, 0x42, 0x2C, 0x08, 0xF4, 0xEF, 0x10,
];

/// The state behind a framebuffer parameter of the extension.
pub(super) fn sample_switch(
    setup: &Setup,
    parameter: u32,
) -> Option<fn(&mut MovedSamples) -> &mut bool> {
    match parameter {
        _ if !setup.has(Feature::NV_sample_locations) => None,
        FRAMEBUFFER_PROGRAMMABLE_SAMPLE_LOCATIONS_ARB => Some(|samples| &mut samples.enabled),
        FRAMEBUFFER_SAMPLE_LOCATION_PIXEL_GRID_ARB => Some(|samples| &mut samples.grid),
        _ => None,
    }
}

impl Context {
    #[doc(alias = "glGetMultisamplefv")]
    pub fn get_multisample(&mut self, parameter: u32, index: u32, position: Out<f32>) -> GlResult {
        let name = self.framebuffers.bound(Role::Draw);
        position.write_slice(&match parameter {
            SAMPLE_POSITION => standard_position(Targeting!(self).samples_of(name), index)?,
            PROGRAMMABLE_SAMPLE_LOCATION_ARB if self.has(Feature::NV_sample_locations) => {
                *at(&self.framebuffers.get(name).samples.table(), index)?
            }
            _ => return Err(GlError::bad_enum(parameter, "parameter of a sample")),
        });
        Ok(())
    }

    #[doc(alias = "gl{,Named}FramebufferSampleLocationsfv{ARB,NV}")]
    pub fn framebuffer_sample_locations(
        &mut self,
        framebuffer: FramebufferRef,
        start: u32,
        count: usize,
        locations: In<f32>,
    ) -> GlResult {
        let name = self.framebuffers.name_of(framebuffer)?;
        let mut table = self.framebuffers.get(name).samples.table();
        let Some(part) = table.get_mut(start as usize..).and_then(|rest| rest.get_mut(..count))
        else {
            bail!(InvalidValue, "the table has {MAX_SAMPLE_LOCATIONS} locations")
        };
        part.copy_from_slice(&locations.cast::<[f32; 2]>().slice(count)?);
        // GL leaves what lies outside the pixel undefined.
        part.as_flattened_mut().iter_mut().for_each(|part| *part = part.clamp(0.0, 1.0));
        self.framebuffers.edit(name, &mut self.dirty).samples.table = Some(Box::new(table));
        Ok(())
    }

    /// Such depth is kept in the layout in which every use can read it, so it need only be stored.
    #[doc(alias = "glEvaluateDepthValuesARB")]
    #[doc(alias = "glResolveDepthValuesNV")]
    pub fn evaluate_depth_values(&mut self) {
        self.recorder.barrier();
    }
}

fn standard_position(samples: u32, index: u32) -> GlResult<[f32; 2]> {
    ensure!(index < samples, InvalidValue, "sample {index} is not below {samples}");
    let digits = samples
        .checked_sub(2)
        .and_then(|first| SAMPLE_POSITIONS.get((first + index) as usize))
        .unwrap_or(&0x88);
    Ok([digits >> 4, digits & 0xF].map(|sixteenths| f32::from(sixteenths) / 16.0))
}

/// A constant, or zero while the draw framebuffer is incomplete.
fn if_complete<const VALUE: u32>(context: &mut Context) -> GlResult<Value> {
    let name = context.framebuffers.bound(Role::Draw);
    Ok(Targeting!(context).judge(name, Role::Draw)?.map_or(0, |_| VALUE).into())
}

const fn row(name: u32, read: Read) -> Query {
    Query { name, needs: &[Feature::NV_sample_locations], read }
}

pub(super) const QUERIES: &[Query] = &[
    row(SAMPLE_LOCATION_SUBPIXEL_BITS_ARB, Read::Fallible(if_complete::<4>)),
    row(SAMPLE_LOCATION_PIXEL_GRID_WIDTH_ARB, Read::Fallible(if_complete::<1>)),
    row(SAMPLE_LOCATION_PIXEL_GRID_HEIGHT_ARB, Read::Fallible(if_complete::<1>)),
    row(
        PROGRAMMABLE_SAMPLE_LOCATION_TABLE_SIZE_ARB,
        Read::Plain(|_| (MAX_SAMPLE_LOCATIONS as u32).into()),
    ),
];
