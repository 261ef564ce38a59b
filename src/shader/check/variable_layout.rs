//! The layout qualifiers of variables: locations, bindings, formats and transform feedback.

use super::layout::{Id, Item};
use super::qualifiers::{Words, Written};
use super::*;
use crate::shader::Extension::*;
use crate::shader::Stage;
use crate::shader::ir::{ImageFormat, Memory, Qualifiers, Type, Variable};
use crate::shader::language::{ATTRIBUTE_LOCATIONS, SEPARATE_SHADERS, UNIFORM_LOCATIONS};

/// The number of uniform locations that a type takes.
fn uniform_locations(ty: &Type) -> u32 {
    let fields = ty.innermost().fields().iter().map(|field| uniform_locations(&field.ty));
    fields.fold(0, u32::saturating_add).max(1).saturating_mul(ty.element_count())
}

/// The bytes that each component of a captured output must be aligned to.
pub fn capture_alignment(ty: &Type) -> u32 {
    let is_wide =
        |ty: &Type| ty.is_texture() || ty.scalar().is_some_and(|scalar| scalar.size() == 8);
    if ty.contains(&is_wide) { 8 } else { 4 }
}

impl Checker<'_> {
    /// Applies `layout(...)` to a global that is not a block.
    pub(super) fn variable_layout(
        &mut self,
        written: &Written,
        variable: &mut Variable,
    ) -> Outcome {
        let (storage, stage, ty) = (variable.storage, self.language.stage, &variable.ty);
        let qualifiers = &mut variable.qualifiers;
        let fragment_output = storage == Storage::Output && stage == Stage::Fragment;
        for item in &written.layout {
            match (item.id, storage) {
                (Id::Location, Storage::Uniform) if *ty.innermost() != Type::AtomicCounter => {
                    self.require(&UNIFORM_LOCATIONS, item.at, "a location on a uniform")?;
                    let room = (self.options.limits.max_uniform_locations + 1)
                        .saturating_sub(uniform_locations(ty));
                    qualifiers.location = Some(self.below(item, room)?);
                }
                (Id::Location, Storage::Input | Storage::Output) => {
                    let outermost =
                        fragment_output || (storage == Storage::Input && stage == Stage::Vertex);
                    self.require(
                        if outermost { &ATTRIBUTE_LOCATIONS } else { &SEPARATE_SHADERS },
                        item.at,
                        "a location here",
                    )?;
                    qualifiers.location = Some(item.value);
                }
                (Id::Component, Storage::Input | Storage::Output) => {
                    qualifiers.component = Some(self.component(item, ty)?)
                }
                (Id::Index, _) if fragment_output => qualifiers.index = Some(self.below(item, 2)?),
                (Id::Noncoherent, _) if qualifiers.fetch => {}
                (Id::Binding, Storage::Uniform) if ty.innermost().is_opaque() => {
                    qualifiers.binding = Some(self.binding(item, ty, storage)?);
                }
                (Id::Offset, _) if *ty.innermost() == Type::AtomicCounter => {
                    qualifiers.offset = Some(item.value)
                }
                (Id::Format(format), _) if matches!(ty.innermost(), Type::Image(_)) => {
                    qualifiers.format = Some(format)
                }
                // Old drivers ignore a matrix order outside a block, and so shaders have one.
                (Id::Handles { .. }, Storage::Uniform) => {
                    self.choose_handles(item, ty, qualifiers)?
                }
                (Id::RowMajor(_), Storage::Uniform) if self.language.is_lenient() => {}
                (_, Storage::Output) if self.output_item(item, qualifiers)? => {}
                _ => return Err(self.misplaced(item, "this variable")),
            }
        }
        let needs_location = qualifiers.component.is_some() || qualifiers.index.is_some();
        ensure!(
            self,
            !needs_location || qualifiers.location.is_some(),
            written.at,
            "`component` and `index` need a `location`"
        );
        if qualifiers.fetch {
            self.check_coherence(written, written.at)?;
        }
        self.check_capture_offset(qualifiers, ty, written.at)?;
        self.record_stride(written, qualifiers)
    }

    /// Reading the framebuffer is coherent unless the shader says otherwise, and each way has its extension.
    pub(super) fn check_coherence(&self, written: &Written, at: At) -> Outcome {
        let noncoherent = written.layout.iter().any(|item| item.id == Id::Noncoherent);
        let gate = Gate::only(&[EXT_shader_framebuffer_fetch]);
        if noncoherent {
            Ok(())
        } else {
            self.require(&gate, at, "reading the framebuffer without `layout(noncoherent)`")
        }
    }

    pub(super) fn component(&self, item: &Item, ty: &Type) -> Outcome<u32> {
        let Some((scalar, 1, rows)) = ty.innermost().shape() else {
            fail!(self, item.at, "`component` applies only to scalars, vectors and arrays of them")
        };
        let words = scalar.size() / 4;
        let fits = item.value.is_multiple_of(words) && item.value + words * u32::from(rows) <= 4;
        ensure!(
            self,
            fits,
            item.at,
            "`{}` does not fit at component {}",
            ty.innermost(),
            item.value
        );
        Ok(item.value)
    }

    /// The first binding of an opaque uniform or a block, all of whose elements must have one.
    pub(super) fn binding(&self, item: &Item, ty: &Type, storage: Storage) -> Outcome<u32> {
        let limits = &self.options.limits;
        let bindings = match ty.innermost() {
            Type::AtomicCounter => {
                return self.below(item, limits.max_atomic_counter_buffer_bindings);
            }
            Type::Sampler(_) => limits.max_combined_texture_image_units,
            Type::Image(_) => limits.max_image_units,
            _ if storage == Storage::Buffer => limits.max_shader_storage_buffer_bindings,
            _ => limits.max_uniform_buffer_bindings,
        };
        self.below(item, (bindings + 1).saturating_sub(ty.element_count()))
    }

    /// Applies a stream or transform feedback item to an output, and tells whether it was one.
    pub(super) fn output_item(
        &mut self,
        item: &Item,
        qualifiers: &mut Qualifiers,
    ) -> Outcome<bool> {
        let limits = &self.options.limits;
        match (item.id, self.language.stage) {
            (_, Stage::Fragment | Stage::Compute) => return Ok(false),
            (Id::Stream, Stage::Geometry) => {
                qualifiers.stream = self.below(item, limits.max_vertex_streams)?
            }
            (Id::XfbBuffer, _) => {
                qualifiers.xfb_buffer =
                    Some(self.below(item, limits.max_transform_feedback_buffers)?)
            }
            (Id::XfbOffset, _) => qualifiers.xfb_offset = Some(item.value),
            (Id::XfbStride, _) => {}
            _ => return Ok(false),
        }
        self.shader.layout.declares_xfb |= item.id != Id::Stream;
        Ok(true)
    }

    pub(super) fn check_capture_offset(
        &self,
        qualifiers: &Qualifiers,
        ty: &Type,
        at: At,
    ) -> Outcome {
        let Some(offset) = qualifiers.xfb_offset else { return Ok(()) };
        let alignment = capture_alignment(ty);
        ensure!(
            self,
            offset.is_multiple_of(alignment),
            at,
            "`xfb_offset` must be a multiple of {alignment} here"
        );
        let sized = qualifiers.per_vertex || !ty.contains(&types::is_unsized);
        ensure!(self, sized, at, "an array with `xfb_offset` needs a size");
        Ok(())
    }

    /// Notes any `xfb_stride`, which belongs to the buffer that `qualifiers` ended up with.
    pub(super) fn record_stride(&mut self, written: &Written, qualifiers: &Qualifiers) -> Outcome {
        let Some(item) = written.layout.iter().find(|item| item.id == Id::XfbStride) else {
            return Ok(());
        };
        let stride = self.below(
            item,
            self.options.limits.max_transform_feedback_interleaved_components * 4 + 1,
        )?;
        let buffer = qualifiers.xfb_buffer.unwrap_or(0);
        let strides = &mut self.shader.layout.xfb_strides;
        match strides.iter().find(|entry| entry.0 == buffer).copied() {
            Some((_, old)) => ensure!(
                self,
                old == stride,
                item.at,
                "buffer {buffer} already has an `xfb_stride` of {old}"
            ),
            None => strides.push((buffer, stride)),
        }
        Ok(())
    }

    /// Moves the offset that the next atomic counter at a binding gets.
    pub(super) fn counter_default(&mut self, written: &Written) -> Outcome {
        let mut counter = Variable::new("", Type::AtomicCounter, self.global_storage(written)?);
        self.variable_layout(written, &mut counter)?;
        self.place_counter(&mut counter.qualifiers, 0, written.at)
    }

    /// Gives an atomic counter its offset.
    pub(super) fn place_counter(
        &mut self,
        qualifiers: &mut Qualifiers,
        count: u32,
        at: At,
    ) -> Outcome {
        let Some(binding) = qualifiers.binding else {
            fail!(self, at, "an atomic counter needs `layout(binding = N)`")
        };
        let next = self.defaults.counter_offsets.entry(binding).or_default();
        let written = qualifiers.offset;
        let offset = *qualifiers.offset.get_or_insert(*next);
        *next = offset.saturating_add(count.saturating_mul(4));
        ensure!(
            self,
            offset.is_multiple_of(4),
            at,
            "an atomic counter's offset must be a multiple of 4"
        );
        let size = self.options.limits.max_atomic_counter_buffer_size;
        ensure!(
            self,
            written < Some(size),
            at,
            "an atomic counter's offset must be less than {size}"
        );
        Ok(())
    }

    pub(super) fn check_image(&self, written: &Written, variable: &Variable, at: At) -> Outcome {
        let Type::Image(image) = variable.ty.innermost() else {
            ensure!(
                self,
                !written.has(Words::MEMORY),
                at,
                "memory qualifiers apply only to images and storage blocks"
            );
            return Ok(());
        };
        let Qualifiers { format, memory, .. } = variable.qualifiers;
        let agrees = format.is_none_or(|format| format.scalar() == image.scalar);
        ensure!(self, agrees, at, "this format does not suit `{}`", variable.ty.innermost());
        if variable.storage != Storage::Uniform {
            return Ok(());
        }
        if format.is_none() {
            let formatted = self.language.enables(EXT_shader_image_load_formatted);
            ensure!(
                self,
                formatted || !self.language.is_es(),
                at,
                "an image needs a format qualifier"
            );
            ensure!(
                self,
                formatted || memory.contains(Memory::WRITE_ONLY),
                at,
                "an image needs a format qualifier or `writeonly`"
            );
        } else if self.language.is_es()
            && !matches!(format, Some(ImageFormat::R32f | ImageFormat::R32i | ImageFormat::R32ui))
        {
            let one_way = memory.intersects(Memory::READ_ONLY | Memory::WRITE_ONLY);
            ensure!(self, one_way, at, "an image of this format must be `readonly` or `writeonly`");
        }
        Ok(())
    }
}
