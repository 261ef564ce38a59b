//! Planning how a vertex shader's inputs are fed from buffers, from client memory and from current values.

use arrayvec::ArrayVec;

use super::pipeline::Active;
use super::{Feed, State};
use crate::gl::state::program::Input;
use crate::gl::state::render::Primitives;
use crate::gl::state::vertex::{self, ArrayFormat, Attribute};
use crate::gl::{Dirty, Feature, GlResult, Setup};
use crate::gpu::{self, MAX_VERTEX_BUFFERS, VertexFormat};
use crate::shader::generate::{InputKind, WIDE_HIGH_OFFSET};

pub type List<T> = ArrayVec<T, MAX_VERTEX_BUFFERS>;

/// An array that each draw must copy into the stream ring.
#[derive(Clone, Copy)]
pub struct Streamed {
    pub attribute: Attribute,
    /// The bytes to take from each element, or `None` to decode it into four words.
    pub copied: Option<(usize, usize)>,
    /// The vertex buffer slot of an instanced array; the place in the interleaved vertex otherwise.
    pub place: usize,
}

impl Streamed {
    pub fn size(&self) -> usize {
        self.copied.map_or(16, |(_, size)| size.next_multiple_of(4))
    }
}

/// How the inputs are fed. Slot 0 holds the interleaved vertices, if there are any.
#[derive(Default)]
pub struct Plan {
    pub interleaved: List<Streamed>,
    pub stride: usize,
    pub instanced: List<Streamed>,
    /// None of these is in a buffer.
    is_in_client_memory: bool,
    /// The arrays that Vulkan reads in place once a vertex: the slot, and the start in an element.
    pub resident: List<(Attribute, usize, usize)>,
    constants: List<Input>,
    constant_slot: usize,
    /// What the plan found for each input, if other arrays like those can take their places.
    found: Option<List<Found>>,
}

/// The array that feeds an input, apart from where its elements are.
#[derive(Clone, Copy)]
struct Found {
    attribute: Attribute,
    /// The format, the stride and the divisor. `None` for a current value.
    form: Option<(ArrayFormat, u32, u32)>,
    /// The slot and the start in an element, if Vulkan reads it in place. Else it is in client memory.
    resident: Option<(u8, u8)>,
}

/// What each draw must copy.
#[derive(Clone, Copy, PartialEq)]
pub enum Streaming {
    Nothing,
    /// All its vertices, from client memory, and no instances.
    ClientVertices,
    Other,
}

impl Plan {
    /// The shaders have other inputs.
    pub fn forget(&mut self) {
        self.found = None;
    }

    #[inline]
    pub fn streaming(&self) -> Streaming {
        match self.streams() {
            false => Streaming::Nothing,
            true if self.is_in_client_memory
                && self.instanced.is_empty()
                && self.resident.is_empty() =>
            {
                Streaming::ClientVertices
            }
            true => Streaming::Other,
        }
    }

    pub fn streams(&self) -> bool {
        self.streams_vertices() || !self.instanced.is_empty()
    }

    pub fn streams_vertices(&self) -> bool {
        !self.interleaved.is_empty()
    }

    /// Whether vertices may be streamed in any order.
    pub fn streams_all_vertices(&self) -> bool {
        self.streams_vertices() && self.resident.is_empty()
    }
}

borrowing! {
    /// Binds or streams a draw's vertices and indices, or reads them on the CPU.
    pub struct VertexFetch {
        reads {
            setup: Setup,
            primitives: Primitives,
            vertex: vertex::State,
        }
        changes {
            recorder: gpu::Recorder,
            draw: State,
        }
    }
}

impl VertexFetch<'_> {
    pub(super) fn bind_inputs(&mut self, active: &Active, dirty: Dirty) -> GlResult {
        let (Some(variant), feed @ (Feed::Arrays | Feed::Stream(_))) =
            (&active.variant, self.draw.shape.feed)
        else {
            return Ok(());
        };
        if dirty.contains(Dirty::VERTEX_ARRAYS) {
            self.draw.elements = None;
            let plan = &mut self.draw.inputs;
            plan.found = None;
            plan.interleaved.clear();
            plan.instanced.clear();
            plan.resident.clear();
            plan.constants.clear();
            let mut layout = List::new();
            self.draw.inputs.constant_slot = match feed {
                Feed::Stream(attributes) => {
                    self.plan_stream(&variant.inputs, attributes, &mut layout)
                }
                _ => self.plan_arrays(&variant.inputs, &mut layout)?,
            };
            for (at, input) in self.draw.inputs.constants.iter().enumerate() {
                let slot = self.draw.inputs.constant_slot;
                layout.push(vertex_attribute(input, slot, input.plain_format(), 16 * at, 0, 0));
            }
            self.recorder.set_vertex_layout(&layout);
        }
        let stale = dirty.intersects(Dirty::VERTEX_ARRAYS | Dirty::CURRENT_ATTRIBUTES);
        if stale && !self.draw.inputs.constants.is_empty() { self.send_constants() } else { Ok(()) }
    }

    /// `bind_inputs` for the same shaders and feed as before. Returns false if that takes a new plan.
    #[inline(always)]
    pub(super) fn rebind_inputs(&mut self, dirty: Dirty) -> GlResult<bool> {
        if dirty.contains(Dirty::VERTEX_ARRAYS) && !self.rebind_arrays()? {
            return Ok(false);
        }
        if dirty.contains(Dirty::CURRENT_ATTRIBUTES)
            && !self.draw.inputs.constants.is_empty()
            && self.draw.shape.feed != Feed::Pixels
        {
            VertexFetch!(self).send_constants()?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn rebind_arrays(&mut self) -> GlResult<bool> {
        let is_bound = !self.vertex.is_default_bound() || !self.setup.has(Feature::Core);
        let (Some(all), true) = (&self.draw.inputs.found, is_bound) else { return Ok(false) };
        self.draw.elements = None;
        for found in all {
            let source = self.vertex.array().source(found.attribute);
            if source.map(|(array, binding)| (array.format, binding.stride, binding.divisor))
                != found.form
            {
                return Ok(false);
            }
            let Some((array, binding)) = source else { continue };
            let offset = binding.offset.saturating_add(array.relative_offset as usize);
            match (&binding.buffer, found.resident) {
                (None, None) => {}
                (Some(buffer), Some((slot, start))) if is_aligned(offset, array.format) => {
                    let store = buffer.store();
                    store.check_drawable(buffer.name)?;
                    let offset = offset.saturating_add(start.into());
                    self.recorder.set_vertex_buffer(slot.into(), &store.storage, offset);
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Returns the first free slot.
    fn plan_stream(
        &mut self,
        inputs: &[Input],
        attributes: u64,
        layout: &mut List<gpu::VertexAttribute>,
    ) -> usize {
        let size_of = |attributes: u64| 16 * attributes.count_ones() as usize;
        for input in inputs {
            let bit = input.attribute.bit();
            if attributes & bit == 0
                || matches!(input.kind, InputKind::WideLow | InputKind::WideHigh)
            {
                self.draw.inputs.constants.push(*input);
            } else {
                let offset = size_of(attributes & (bit - 1));
                layout.push(vertex_attribute(
                    input,
                    0,
                    input.plain_format(),
                    offset,
                    size_of(attributes),
                    0,
                ));
            }
        }
        1
    }

    /// Returns the first free slot.
    fn plan_arrays(
        &mut self,
        inputs: &[Input],
        layout: &mut List<gpu::VertexAttribute>,
    ) -> GlResult<usize> {
        let bound = !self.vertex.is_default_bound() || !self.setup.has(Feature::Core);
        ensure!(bound, InvalidOperation, "no vertex array object is bound");
        let expands_points = self.draw.detours.points;
        let (plan, object, capabilities) =
            (&mut self.draw.inputs, self.vertex.array(), self.setup.device.capabilities());
        let (mut slot, mut interleaved) = (1, List::new());
        (plan.stride, plan.is_in_client_memory) = (0, true);
        let mut found = List::new();
        for input in inputs {
            let attribute = input.attribute;
            let Some((array, binding)) = object.source(attribute) else {
                plan.constants.push(*input);
                found.push(Found { attribute, form: None, resident: None });
                continue;
            };
            let form = Some((array.format, binding.stride, binding.divisor));
            // Only where every input has a slot of its own does this come to 0, which is then spare.
            slot %= capabilities.limits.vertex_bindings as usize;
            let view = input.view_of(array.format, self.setup.device);
            let (stride, divisor) = (binding.stride as usize, binding.divisor);
            let stepped = match divisor {
                0 => !expands_points,
                _ => divisor == 1 || capabilities.vertex_divisor,
            };
            if let Some(buffer) = &binding.buffer {
                let store = buffer.store();
                store.check_drawable(buffer.name)?;
                let offset = binding.offset.saturating_add(array.relative_offset as usize);
                let aligned = is_aligned(offset | stride, array.format)
                    && binding.stride & (capabilities.limits.vertex_stride_alignment - 1) == 0;
                if let Some((format, start)) = view.filter(|_| {
                    aligned && stepped && binding.stride <= capabilities.limits.vertex_stride
                }) {
                    self.recorder.set_vertex_buffer(
                        slot,
                        &store.storage,
                        offset.saturating_add(start),
                    );
                    layout.push(vertex_attribute(input, slot, format, 0, stride, divisor));
                    plan.resident.extend((divisor == 0).then_some((input.attribute, slot, start)));
                    found.push(Found {
                        attribute,
                        form,
                        resident: Some((slot as u8, start as u8)),
                    });
                    slot += 1;
                    continue;
                }
                plan.is_in_client_memory = false;
            }
            found.push(Found { attribute, form, resident: None });
            let copied = view.map(|(_, start)| (start, (array.format.bytes() - start).min(16)));
            let format = view.map_or(input.plain_format(), |(format, _)| format);
            let streamed = Streamed {
                attribute: input.attribute,
                copied,
                place: if divisor == 0 { plan.stride } else { slot },
            };
            if divisor == 0 {
                interleaved.push(vertex_attribute(input, 0, format, plan.stride, 0, 0));
                plan.stride += streamed.size();
                plan.interleaved.push(streamed);
            } else {
                layout.push(vertex_attribute(input, slot, format, 0, streamed.size(), 1));
                plan.instanced.push(streamed);
                slot += 1;
            }
        }
        plan.found = plan.is_in_client_memory.then_some(found);
        layout.extend(
            interleaved
                .iter()
                .map(|input| gpu::VertexAttribute { stride: plan.stride as u16, ..*input }),
        );
        // Slot 0 is spare without interleaved vertices, and a device may have no more slots than inputs.
        Ok(if interleaved.is_empty() { 0 } else { slot })
    }

    fn send_constants(&mut self) -> GlResult {
        let (plan, state) = (&self.draw.inputs, self.vertex);
        Ok(self.recorder.stream_vertex_buffer(
            plan.constant_slot,
            16 * plan.constants.len(),
            |out| {
                for (input, place) in plan.constants.iter().zip(out.chunks_exact_mut(16)) {
                    place.copy_from_slice(current_value(state, input));
                }
            },
        )?)
    }
}

#[inline]
fn is_aligned(offset: usize, format: ArrayFormat) -> bool {
    offset & (format.kind.size().min(4) - 1) == 0
}

/// The four words that an input with no array reads.
#[inline]
pub(super) fn current_value<'a>(state: &'a vertex::State, input: &Input) -> &'a [u8] {
    let wide = &state.current_wide[usize::from(input.location % WIDE_HIGH_OFFSET)];
    match input.kind {
        InputKind::WideLow => bytemuck::cast_slice(&wide[..2]),
        InputKind::WideHigh => bytemuck::cast_slice(&wide[2..]),
        _ => bytemuck::bytes_of(&state.current[input.attribute.index()]),
    }
}

#[inline]
fn vertex_attribute(
    input: &Input,
    slot: usize,
    format: VertexFormat,
    offset: usize,
    stride: usize,
    divisor: u32,
) -> gpu::VertexAttribute {
    let (binding, offset, stride) = (slot as u8, offset as u16, stride as u16);
    gpu::VertexAttribute {
        location: input.device_location,
        binding,
        format,
        offset,
        stride,
        divisor,
    }
}
