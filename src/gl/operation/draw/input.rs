//! Feeding a vertex shader's inputs from buffers, from client memory and from current values.

use std::borrow::Cow;
use std::ops::Range;

use arrayvec::ArrayVec;

use super::pipeline::Active;
use super::submit::MAX_VERTICES;
use super::{Feed, State};
use crate::gl::state::program::Input;
use crate::gl::state::render::Primitives;
use crate::gl::state::vertex::{self, Array, ArrayFormat, Attribute, Binding, Conversion};
use crate::gl::{Dirty, Feature, GlResult, Setup};
use crate::gpu::{self, MAX_VERTEX_BUFFERS, VertexFormat};
use crate::shader::generate::{InputKind, WIDE_HIGH_OFFSET};

type List<T> = ArrayVec<T, MAX_VERTEX_BUFFERS>;

/// An array that each draw must copy into the stream ring.
#[derive(Clone, Copy)]
struct Streamed {
    attribute: Attribute,
    /// The bytes to take from each element, or `None` to decode it into four words.
    copied: Option<(usize, usize)>,
    /// The vertex buffer slot of an instanced array; the place in the interleaved vertex otherwise.
    place: usize,
}

impl Streamed {
    fn size(&self) -> usize {
        self.copied.map_or(16, |(_, size)| size.next_multiple_of(4))
    }
}

/// How the inputs are fed. Slot 0 holds the interleaved vertices, if there are any.
#[derive(Default)]
pub struct Plan {
    interleaved: List<Streamed>,
    stride: usize,
    instanced: List<Streamed>,
    /// None of these is in a buffer.
    is_in_client_memory: bool,
    /// The arrays that Vulkan reads in place once a vertex: the slot, and the start in an element.
    resident: List<(Attribute, usize, usize)>,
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

/// The elements of arrays that a draw reads.
#[derive(Clone, Copy)]
pub enum Elements<'a> {
    /// The first, and how many.
    Run(u32, usize),
    /// Indices, with the least and the greatest of them.
    Listed(&'a [u32], [u32; 2]),
}

impl Elements<'_> {
    fn len(self) -> usize {
        match self {
            Self::Run(_, count) => count,
            Self::Listed(indices, _) => indices.len(),
        }
    }

    fn span(self) -> Range<usize> {
        match self {
            Self::Run(first, count) => first as usize..(first as usize).saturating_add(count),
            Self::Listed(_, [least, greatest]) => {
                least as usize..(greatest as usize).saturating_add(1)
            }
        }
    }
}

/// Where a span of an array's elements starts and ends, from the start of its binding.
#[inline]
fn byte_span((array, binding): (&Array, &Binding), span: Range<usize>) -> [usize; 2] {
    let start_of = |element: usize| {
        element
            .saturating_mul(binding.stride as usize)
            .saturating_add(array.relative_offset as usize)
    };
    [
        start_of(span.start),
        start_of(span.end.saturating_sub(1)).saturating_add(array.format.bytes()),
    ]
}

#[inline]
fn client_bytes<'a>(source: (&Array, &'a Binding), span: Range<usize>) -> &'a [u8] {
    // A negative base vertex can lead below the array's start, which is undefined and reads as zero.
    let (fits, [start, end]) = (i32::try_from(span.end).is_ok(), byte_span(source, span));
    let bytes = fits.then(|| source.1.memory.bytes(end).ok()).flatten();
    bytes.map_or(&[], |bytes| &bytes[start.min(end)..])
}

/// The bytes of a span of an array's elements. They stop short where its buffer does.
fn array_bytes<'a>(
    recorder: &mut gpu::Recorder,
    source @ (_, binding): (&Array, &'a Binding),
    span: Range<usize>,
) -> GlResult<Cow<'a, [u8]>> {
    let Some(buffer) = &binding.buffer else {
        return Ok(Cow::Borrowed(client_bytes(source, span)));
    };
    let [start, end] = byte_span(source, span);
    let storage = buffer.storage();
    let [start, end] = [start, end].map(|at| at.saturating_add(binding.offset).min(storage.size()));
    Ok(Cow::Owned(recorder.read_buffer(&storage, start.min(end)..end)?.to_vec()))
}

/// Copies `count` elements from one run of bytes to another, each with its stride, unless either is
/// too short.
#[inline(always)]
fn copy_run<const SIZE: usize>(
    count: usize,
    (mut from, step): (&[u8], usize),
    (mut to, stride): (&mut [u8], usize),
) -> bool {
    if step < SIZE || stride < SIZE || count == 0 {
        return false;
    }
    for _ in 1..count {
        let (Some((element, rest)), Some((place, later))) =
            (from.split_at_checked(step), std::mem::take(&mut to).split_at_mut_checked(stride))
        else {
            return false;
        };
        place[..SIZE].copy_from_slice(&element[..SIZE]);
        (from, to) = (rest, later);
    }
    let last = from.first_chunk::<SIZE>().zip(to.first_chunk_mut());
    last.map(|(element, place)| *place = *element).is_some()
}

/// Copies one array's elements to their places in `out`. Elements that `bytes` lacks are zero.
fn gather(
    streamed: &Streamed,
    (array, binding): (&Array, &Binding),
    bytes: &[u8],
    elements: Elements,
    out: &mut [u8],
    stride: usize,
) {
    #[inline(always)]
    fn copy(
        size: usize,
        elements: Elements,
        step: usize,
        out: &mut [u8],
        stride: usize,
        read: impl Fn(usize, &mut [u8]) -> Option<()>,
    ) {
        let one = |(element, vertex): (usize, &mut [u8])| {
            read(element * step, &mut vertex[..size]).unwrap_or_else(|| vertex[..size].fill(0));
        };
        match elements {
            Elements::Run(..) => out.chunks_mut(stride).enumerate().for_each(one),
            Elements::Listed(indices, [least, _]) => indices
                .iter()
                .map(|i| (i - least) as usize)
                .zip(out.chunks_mut(stride))
                .for_each(one),
        }
    }
    let step = binding.stride as usize;
    let Some((start, size)) = streamed.copied else {
        return copy(16, elements, step, out, stride, |at, place| {
            let words = array.format.decode(bytes.get(at..at + array.format.bytes())?);
            place.copy_from_slice(bytemuck::bytes_of(&words));
            Some(())
        });
    };
    let read = |at: usize, place: &mut [u8]| {
        bytes.get(at + start..at + start + place.len()).map(|from| place.copy_from_slice(from))
    };
    // A size that the compiler knows makes each copy one or two moves.
    if let (Elements::Run(_, count), Some(bytes)) = (elements, bytes.get(start..)) {
        let is_done = match size {
            4 => copy_run::<4>(count, (bytes, step), (out, stride)),
            8 => copy_run::<8>(count, (bytes, step), (out, stride)),
            12 => copy_run::<12>(count, (bytes, step), (out, stride)),
            16 => copy_run::<16>(count, (bytes, step), (out, stride)),
            _ => false,
        };
        if is_done {
            return;
        }
    }
    match size {
        4 => copy(4, elements, step, out, stride, read),
        8 => copy(8, elements, step, out, stride, read),
        12 => copy(12, elements, step, out, stride, read),
        16 => copy(16, elements, step, out, stride, read),
        _ => copy(size, elements, step, out, stride, read),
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

    /// `stream_elements` for a run of `Streaming::ClientVertices`. `None` if it is empty or huge.
    #[inline(never)]
    pub fn stream_client_vertices(&mut self, first: u32, count: u32) -> GlResult<Option<u32>> {
        let (plan, object) = (&self.draw.inputs, self.vertex.array());
        let (first, count) = (first as usize, count as usize);
        if count == 0 || first.saturating_add(count) > MAX_VERTICES {
            return Ok(None);
        }
        let fill = |out: &mut [u8]| {
            for streamed in &plan.interleaved {
                let Some((array, binding)) = object.source(streamed.attribute) else { continue };
                let bytes = client_bytes((array, binding), first..first + count);
                let (elements, out) = (Elements::Run(0, count), &mut out[streamed.place..]);
                gather(streamed, (array, binding), bytes, elements, out, plan.stride);
            }
        };
        Ok(Some(self.recorder.stream_vertices(0, plan.stride, count, fill)?))
    }

    /// Streams the elements that a draw reads, and returns the vertex number of the first.
    pub(super) fn stream_elements(&mut self, elements: Elements) -> GlResult<u32> {
        let (plan, object, span) = (&self.draw.inputs, self.vertex.array(), elements.span());
        let mut sources = List::new();
        for streamed in &plan.interleaved {
            if let Some(source) = object.source(streamed.attribute) {
                sources.push((streamed, source, array_bytes(self.recorder, source, span.clone())?));
            }
        }
        let fill = |out: &mut [u8]| {
            for (streamed, source, bytes) in &sources {
                gather(streamed, *source, bytes, elements, &mut out[streamed.place..], plan.stride);
            }
        };
        if plan.resident.is_empty() {
            return Ok(self.recorder.stream_vertices(0, plan.stride, elements.len(), fill)?);
        }
        self.recorder.stream_vertex_buffer(0, plan.stride.saturating_mul(elements.len()), fill)?;
        // The arrays that stay in their buffers must start at the same element.
        for &(attribute, slot, start) in &plan.resident {
            if let Some((array, Binding { buffer: Some(buffer), offset, stride, .. })) =
                object.source(attribute)
            {
                let skipped = span.start.saturating_mul(*stride as usize).saturating_add(*offset);
                self.recorder.set_vertex_buffer(
                    slot,
                    &buffer.storage(),
                    skipped.saturating_add(array.relative_offset as usize + start),
                );
            }
        }
        Ok(0)
    }

    /// Streams one element for each instance, of each instanced array that Vulkan cannot read in place.
    pub(super) fn stream_instances(&mut self, first: u32, count: u32) -> GlResult {
        for streamed in &self.draw.inputs.instanced {
            let Some(source) = self.vertex.array().source(streamed.attribute) else { continue };
            let size = streamed.size();
            let total = (first as usize).saturating_add(count as usize).saturating_mul(size);
            let fits = total <= i32::MAX as usize;
            ensure!(fits, OutOfMemory, "there are too many instances to stream");
            let indices: Vec<_> =
                (0..count).map(|instance| first + instance / source.1.divisor).collect();
            let elements =
                Elements::Listed(&indices, [first, indices.last().copied().unwrap_or(first)]);
            let bytes = array_bytes(self.recorder, source, elements.span())?;
            self.recorder.stream_vertex_buffer(streamed.place, total, |out| {
                gather(streamed, source, &bytes, elements, &mut out[first as usize * size..], size);
            })?;
        }
        Ok(())
    }

    /// What an input reads of some elements of its array, as four words each.
    pub(super) fn decode_elements(
        &mut self,
        input: &Input,
        source: (&Array, &Binding),
        elements: Elements,
    ) -> GlResult<Vec<u8>> {
        let format = source.0.format;
        let view = input
            .view_of(format, self.setup.device)
            .filter(|_| format.conversion == Conversion::Wide);
        let copied = view.map(|(_, start)| (start, (format.bytes() - start).min(16)));
        let bytes = array_bytes(self.recorder, source, elements.span())?;
        let mut words = vec![0; 16 * elements.len()];
        gather(
            &Streamed { attribute: input.attribute, copied, place: 0 },
            source,
            &bytes,
            elements,
            &mut words,
            16,
        );
        Ok(words)
    }

    /// `fetch_attribute` for many elements.
    pub(super) fn fetch_attributes<'a>(
        &mut self,
        attribute: Attribute,
        elements: &[u32],
        places: impl Iterator<Item = &'a mut [u32; 4]>,
    ) -> GlResult {
        let mut pairs = places.zip(elements);
        let [least, greatest] =
            elements.iter().fold([u32::MAX, 0], |[least, greatest], &element| {
                [least.min(element), greatest.max(element)]
            });
        let is_dense = (greatest.wrapping_sub(least) as usize) / 4 < elements.len();
        let Some(source) = self
            .vertex
            .array()
            .source(attribute)
            .filter(|source| is_dense && source.1.divisor == 0)
        else {
            return pairs.try_for_each(|(place, &element)| {
                self.fetch_attribute(attribute, element).map(|value| *place = value)
            });
        };
        let bytes = array_bytes(
            self.recorder,
            source,
            Elements::Listed(elements, [least, greatest]).span(),
        )?;
        let (format, step) = (source.0.format, source.1.stride as usize);
        for (place, &element) in pairs {
            let at = (element - least) as usize * step;
            *place = format.decode(bytes.get(at..at + format.bytes()).unwrap_or(&[0; 32]));
        }
        Ok(())
    }

    /// An attribute's value at one element of its array, or its current value if it has no array.
    pub fn fetch_attribute(&mut self, attribute: Attribute, element: u32) -> GlResult<[u32; 4]> {
        let Some(source) = self.vertex.array().source(attribute) else {
            return Ok(self.vertex.current[attribute.index()]);
        };
        let element = if source.1.divisor == 0 { element as usize } else { 0 };
        let bytes = array_bytes(self.recorder, source, element..element.saturating_add(1))?;
        let format = source.0.format;
        Ok(format.decode(bytes.get(..format.bytes()).unwrap_or(&[0; 32])))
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
