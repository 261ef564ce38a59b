//! Vertices gathered from `glBegin` blocks, ready to be drawn as one interleaved stream.

use std::ops::Range;

use super::Current;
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
    /// The first of them after the position.
    order: [u8; 7],
    /// What lies past the vertices is room for more.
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
    /// The attributes that `try_push` knows: all but the materials.
    const MOST_QUICK: usize = 32;

    pub fn new(layout: u64) -> Self {
        let (words, runs) = Default::default();
        let mut batch = Self { layout, stride: 0, order: [0; 7], words, runs, length: 0 };
        batch.set_layout(layout);
        batch
    }

    fn set_layout(&mut self, layout: u64) {
        self.layout = layout | Self::POSITION;
        self.stride = self.layout.count_ones() as usize;
        for (place, slot) in self.order.iter_mut().zip(slots(self.layout).skip(1)) {
            *place = slot as u8;
        }
    }

    /// A batch of another layout, into which as many vertices as this one has must be pushed.
    pub fn with_same_runs(&self, layout: u64) -> Self {
        Self { runs: self.runs.clone(), ..Self::new(layout) }
    }

    /// Empties the batch and keeps its memory.
    pub fn reset(&mut self, layout: u64) {
        self.runs.clear();
        self.length = 0;
        if self.layout != layout | Self::POSITION {
            self.set_layout(layout);
        }
    }

    #[inline]
    pub fn layout(&self) -> u64 {
        self.layout
    }

    /// Whether its vertices suit `try_push`.
    #[inline]
    pub fn is_narrow(&self) -> bool {
        self.stride <= 8 && self.layout >> Self::MOST_QUICK == 0
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    #[inline]
    pub fn size(&self) -> usize {
        size_of::<Words>() * self.used()
    }

    #[inline(always)]
    fn used(&self) -> usize {
        self.length as usize * self.stride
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
        let layout = self.layout;
        for (place, slot) in self.add_vertices(1).iter_mut().zip(slots(layout)) {
            *place = current[slot];
        }
    }

    /// Adds vertices, and gives their attributes for the caller to fill in.
    pub fn add_vertices(&mut self, count: usize) -> &mut [Words] {
        let (start, end) = (self.used(), self.used() + count * self.stride);
        if end > self.words.len() {
            self.words.resize(end.max(start + start / 2), [0; 4]);
        }
        self.length += count as u32;
        &mut self.words[start..end]
    }

    /// Adds a vertex at `position` that has the other current values, if there is memory for it.
    /// The batch is `is_narrow`.
    #[inline(always)]
    pub fn try_push(&mut self, position: Words, current: &Current) -> bool {
        let start = self.used();
        let Some(room) = self.words.get_mut(start..start + 8) else { return false };
        // Copying too many takes no loop.
        let slot = |place: usize| usize::from(self.order[place - 1]) % Self::MOST_QUICK;
        room[0] = position;
        for place in 1..4 {
            room[place] = current[slot(place)];
        }
        if self.stride > 4 {
            for place in 4..8 {
                room[place] = current[slot(place)];
            }
        }
        self.length = self.length.wrapping_add(1);
        true
    }

    /// Adds an attribute to the layout. The vertices so far get `value`.
    #[cold]
    pub fn widen(&mut self, slot: usize, value: Words) {
        let (stride, before) =
            (self.stride, (self.layout & ((1 << slot) - 1)).count_ones() as usize);
        let mut words = Vec::with_capacity(self.words.len().max(2 * self.used()));
        for vertex in self.words(self.vertices()).chunks_exact(stride) {
            words.extend_from_slice(&vertex[..before]);
            words.push(value);
            words.extend_from_slice(&vertex[before..]);
        }
        self.words = words;
        self.set_layout(self.layout | 1 << slot);
    }

    /// Closes the open block.
    #[inline]
    pub fn finish_run(&mut self, mode: Mode) {
        let open = self.open();
        if !open.is_empty() {
            self.runs.push(Run { mode, first: open.start, count: open.end - open.start });
        }
    }

    /// The same, if it has vertices and there is memory for it.
    #[inline(always)]
    pub fn try_finish_run(&mut self, mode: Mode) -> bool {
        let first = self.runs.last().map_or(0, |run| run.first.wrapping_add(run.count));
        let can = first < self.length && self.runs.len() != self.runs.capacity();
        if can {
            self.runs.push(Run { mode, first, count: self.length - first });
        }
        can
    }

    /// Moves the open block into a batch of its own.
    pub fn split_open(&mut self) -> Self {
        let open = self.open();
        let words = self.words(open.clone()).to_vec();
        self.length = open.start;
        Self { words, length: open.end - open.start, ..Self::new(self.layout) }
    }
}
