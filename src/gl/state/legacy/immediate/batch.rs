//! Vertices gathered from `glBegin` blocks, ready to be drawn as one interleaved stream.

use std::ops::Range;

use crate::gl::state::vertex::Mode;

/// The bits of an attribute's four components.
pub type Words = [u32; 4];

/// The attributes that a mask has, lowest first.
#[inline]
pub fn slots(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        slot
    })
}

/// The vertices of one block.
#[derive(Clone, Copy)]
pub struct Run {
    pub mode: Mode,
    pub first: u32,
    pub count: u32,
}

impl Run {
    pub fn vertices(&self) -> Range<u32> {
        self.first..self.first + self.count
    }
}

#[derive(Clone)]
pub struct Batch {
    /// The attributes that every vertex stores, a bit for each. Others keep their current value.
    layout: u64,
    /// The number of those attributes.
    stride: usize,
    words: Vec<Words>,
    /// The finished blocks. Vertices after the last belong to the open one.
    runs: Vec<Run>,
    length: u32,
}

impl Default for Batch {
    fn default() -> Self {
        Self::new(Self::POSITION)
    }
}

impl Batch {
    /// The least layout.
    pub const POSITION: u64 = 1;

    pub fn new(layout: u64) -> Self {
        let (layout, stride) =
            (layout | Self::POSITION, (layout | Self::POSITION).count_ones() as usize);
        Self { layout, stride, words: Vec::new(), runs: Vec::new(), length: 0 }
    }

    /// A batch of another layout, into which as many vertices as this one has must be pushed.
    pub fn with_same_runs(&self, layout: u64) -> Self {
        Self { runs: self.runs.clone(), ..Self::new(layout) }
    }

    /// Empties the batch and keeps its memory.
    pub fn reset(&mut self, layout: u64) {
        self.words.clear();
        self.runs.clear();
        (self.layout, self.length) = (layout | Self::POSITION, 0);
        self.stride = self.layout.count_ones() as usize;
    }

    #[inline]
    pub fn layout(&self) -> u64 {
        self.layout
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    pub fn size(&self) -> usize {
        size_of_val(&self.words[..])
    }

    pub fn vertices(&self) -> Range<u32> {
        0..self.length
    }

    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    pub fn words(&self, vertices: Range<u32>) -> &[Words] {
        &self.words[vertices.start as usize * self.stride..vertices.end as usize * self.stride]
    }

    /// The attributes of one vertex, each with its slot.
    pub fn vertex(&self, index: u32) -> impl Iterator<Item = (usize, Words)> {
        slots(self.layout).zip(self.words(index..index + 1).iter().copied())
    }

    /// The vertices of the open block.
    pub fn open(&self) -> Range<u32> {
        self.runs.last().map_or(0, |run| run.vertices().end)..self.length
    }

    /// Adds a vertex that has the current values.
    #[inline]
    pub fn push(&mut self, current: &[Words]) {
        let mut left = self.layout;
        self.words.extend((0..self.stride).map(|_| {
            let slot = left.trailing_zeros() as usize;
            left &= left - 1;
            current[slot]
        }));
        self.length += 1;
    }

    /// Adds a vertex at `position` that has the other current values, if there is memory for it.
    #[inline(always)]
    pub fn try_push(&mut self, position: Words, current: &[Words]) -> bool {
        if self.stride > self.words.capacity().wrapping_sub(self.words.len()) {
            return false;
        }
        let (mut left, mut next) = (self.layout, position);
        self.words.extend((0..self.stride).map(|_| {
            left &= left.wrapping_sub(1);
            let value = current.get(left.trailing_zeros() as usize).copied();
            std::mem::replace(&mut next, value.unwrap_or_default())
        }));
        self.length = self.length.wrapping_add(1);
        true
    }

    /// Adds an attribute to the layout. The vertices so far get `value`.
    #[cold]
    pub fn widen(&mut self, slot: usize, value: Words) {
        let (stride, before) =
            (self.stride, (self.layout & ((1 << slot) - 1)).count_ones() as usize);
        let mut words = Vec::with_capacity(self.words.capacity().max(self.words.len() * 2));
        for vertex in self.words.chunks_exact(stride) {
            words.extend_from_slice(&vertex[..before]);
            words.push(value);
            words.extend_from_slice(&vertex[before..]);
        }
        self.words = words;
        self.layout |= 1 << slot;
        self.stride += 1;
    }

    /// Closes the open block.
    #[inline]
    pub fn finish_run(&mut self, mode: Mode) {
        let open = self.open();
        if !open.is_empty() {
            self.runs.push(Run { mode, first: open.start, count: open.end - open.start });
        }
    }

    /// Moves the open block into a batch of its own.
    pub fn split_open(&mut self) -> Self {
        let open = self.open();
        self.length = open.start;
        let words = self.words.split_off(open.start as usize * self.stride);
        Self { words, length: open.end - open.start, ..Self::new(self.layout) }
    }
}
