//! Entries of the texture table, for handles and for the units that shaders reach as if by handles.

use super::{UnitBinder, sampling_resources};
use crate::gl::GlResult;
use crate::gl::operation::texels::Texels;
use crate::gl::state::program::{BY_HANDLE, Executables};
use crate::gl::state::texture::{
    ImageUnit, Reading, SamplerState, Shown, Target, Texture, Usage, Wrap, shader_scalar,
};
use crate::gpu::TableEntry;
use crate::shader::generate::handle::{CLAMPS_REFERENCE, Shelf, form};
use crate::shader::ir::{Scalar, TextureType};
use crate::shader::link::TextureSlot;

impl UnitBinder<'_> {
    /// A texture under a sampler's state, for samplers of the type that suits both.
    pub fn show_texture(
        &mut self,
        texture: &Texture,
        mut sampler: SamplerState,
        usage: Option<Usage>,
    ) -> GlResult<Shown> {
        let (target, state) = (texture.target(), &mut *texture.lock());
        let mut shown =
            Shown { entry: None, flags: form(target.shader_type(Scalar::Float, false), false) };
        if let (Target::Buffer, Some(format)) = (target, state.buffer.format) {
            let view = state.buffer.view(format.storage, &self.setup.capabilities().limits)?;
            let features = self.setup.format_features(format.storage);
            shown.entry = view.and_then(|view| TableEntry::texels(view, features, false));
            return Ok(shown);
        }
        Texels!(self).apply_palette(state)?;
        let Some((_, levels)) = state.complete_levels(&sampler) else { return Ok(shown) };
        Texels!(self).gather_levels(texture, state, levels.clone())?;
        let Some(base) = state.image(levels.start, 0) else { return Ok(shown) };
        let is_stencil = state.samples_stencil(base.format.base());
        let scalar =
            if is_stencil { Scalar::Uint } else { shader_scalar(base.format.internal.numeric()) };
        let compares = sampler.compares() && base.format.base().has_depth() && !is_stencil;
        // `GL_CLAMP` needs the shader's help, which cannot depend on a handle.
        sampler.wrap =
            sampler.wrap.map(|wrap| if wrap == Wrap::Clamp { Wrap::ClampToEdge } else { wrap });
        let reading = Reading::new(target.shader_type(scalar, compares), true, false);
        let unitless = Usage {
            reading,
            sampler_stamp: 0,
            palette_stamp: 0,
            unit_lod_bias: 0.0,
            seamless: false,
        };
        let usage = usage.map_or(unitless, |usage| Usage { reading, ..usage });
        let resources = sampling_resources(self.setup, state, base, levels, &sampler, usage)?;
        shown.entry = resources.and_then(|found| TableEntry::texture(&found.view, &found.sampler));
        if base.format.holds_depth_as_float() {
            shown.flags |= CLAMPS_REFERENCE;
        }
        Ok(shown)
    }

    pub fn show_image(&mut self, unit: &ImageUnit) -> GlResult<Shown> {
        let Some(texture) = &unit.texture else { return Ok(Shown { entry: None, flags: 0 }) };
        let target = unit.seen_target(texture.target());
        let entry = if target == Target::Buffer {
            let view =
                texture.lock().buffer.view(unit.format, &self.setup.capabilities().limits)?;
            view.and_then(|view| {
                TableEntry::texels(view, self.setup.format_features(unit.format), true)
            })
        } else {
            self.image_view(texture, unit, target)?
                .map(|view| TableEntry::image(&view))
                .transpose()?
                .flatten()
        };
        Ok(Shown { entry, flags: form(target.shader_type(Scalar::Float, false), true) })
    }

    /// Puts a handle in each uniform that holds a unit and is read as a handle. Returns whether any changed.
    pub fn lend_handles(&mut self, stages: &Executables, bound_too: bool) -> GlResult<bool> {
        self.recorder.end_loans();
        let (mut changed, mut last) = (false, None);
        for executable in
            stages.iter().flatten().filter(|stage| last.replace(stage.id) != Some(stage.id))
        {
            let (layout, values) = (&executable.program.layout, &mut *executable.values.lock());
            let samplers =
                layout.samplers.iter().zip(&values.sampler_units).map(|pair| (pair, false));
            let images = layout.images.iter().zip(&values.image_units).map(|pair| (pair, true));
            // The elements of a large array that the program has not set are all alike.
            let mut previous = None;
            for ((&TextureSlot { ty, handle, is_bindless, .. }, &unit), is_image) in
                samplers.chain(images)
            {
                let Some(at) = handle.filter(|_| unit != BY_HANDLE && (is_bindless || bound_too))
                else {
                    continue;
                };
                let bytes = match previous {
                    Some((same, bytes)) if same == (ty, unit, is_image) => bytes,
                    _ => self.lend_handle(ty, unit, is_image)?.to_le_bytes(),
                };
                previous = Some(((ty, unit, is_image), bytes));
                let place = &mut values.block[at as usize..][..bytes.len()];
                changed |= *place != bytes;
                place.copy_from_slice(&bytes);
            }
        }
        Ok(changed)
    }

    fn lend_handle(&mut self, ty: TextureType, unit: u32, is_image: bool) -> GlResult<u64> {
        let textures = self.textures;
        let shown = if is_image {
            self.show_image(textures.image_unit(unit)?)?
        } else {
            let (unit, reading) = (unit as usize, Reading::new(ty, true, false));
            let texture = textures.bound(unit, reading.target);
            let sampler = textures.sampler_state(unit, &texture.lock());
            self.show_texture(texture, sampler, Some(self.usage(unit, &reading)))?
        };
        let Some(entry) = shown.entry else { return Ok(0) };
        let place = self.recorder.lend_place(Shelf::of_form(shown.flags), &entry)?;
        Ok(u64::from(shown.flags) << 32 | u64::from(place))
    }
}
