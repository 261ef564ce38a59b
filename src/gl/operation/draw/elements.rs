//! Reading the elements of vertex arrays on the CPU, to stream or to decode them.

use std::borrow::Cow;
use std::ops::Range;

use super::input::{List, Streamed, VertexFetch};
use super::submit::MAX_VERTICES;
use crate::gl::GlResult;
use crate::gl::state::program::Input;
use crate::gl::state::vertex::{Array, Attribute, Binding, Conversion};
use crate::gpu;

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

impl VertexFetch<'_> {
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
