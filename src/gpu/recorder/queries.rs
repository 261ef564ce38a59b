//! Keeps a Vulkan query open for each channel that an active query listens to, while there is
//! something to count; and uses results on the GPU, where that spares the CPU a wait.

use super::buffers::checked_range;
use super::uses::Filling;
use super::{Dirty, Recorder};
use crate::gpu::device::memory::Heap;
use crate::gpu::plan::table::Held;
use crate::gpu::plan::{Access, Command, Transfer};
use crate::gpu::resource::query::{Channel, Segment};
use crate::gpu::{Buffer, Query, QueryKind, Result};
use ash::vk;
use std::sync::Arc;

/// GL promises that asking again and again brings a result. Asking less often than this does not
/// end the open pass for it.
const POLLS_BEFORE_A_FLUSH: u32 = 3;

#[derive(Default)]
pub struct Queries {
    active: Vec<Arc<Query>>,
    open: Vec<Held<Segment>>,
    newest: Option<Arc<Segment>>,
    /// A word that decides whether draws happen, and whether it is zero that lets them.
    condition: Option<(Arc<Buffer>, bool)>,
    is_conditional: bool,
}

impl Recorder {
    pub fn begin_query(&mut self, kind: QueryKind) -> Result<Arc<Query>> {
        if kind == QueryKind::TimeElapsed {
            return self.timestamp();
        }
        self.close_segments();
        let query = Query::new(kind);
        self.queries.active.push(query.clone());
        Ok(query)
    }

    pub fn end_query(&mut self, query: &Arc<Query>) -> Result {
        if query.kind == QueryKind::TimeElapsed {
            return self.add_timestamp(query);
        }
        self.close_segments();
        query.follow(self.queries.newest.clone());
        self.queries.active.retain(|active| !Arc::ptr_eq(active, query));
        Ok(())
    }

    /// An ended query whose result is the GPU's clock in nanoseconds.
    pub fn timestamp(&mut self) -> Result<Arc<Query>> {
        let query = Query::new(QueryKind::TimeElapsed);
        self.add_timestamp(&query)?;
        Ok(query)
    }

    fn add_timestamp(&mut self, query: &Query) -> Result {
        if self.device.capabilities().timestamps {
            self.submit_if_large()?;
            let segment = self.new_segment((vk::QueryType::TIMESTAMP, 0))?;
            query.add(&self.held.segments[segment].resource);
            self.push_anywhere(Command::Timestamp(segment));
        }
        Ok(())
    }

    /// Submits if it must. `None` only when not waiting.
    pub fn query_result(&mut self, query: &Arc<Query>, wait: bool) -> Result<Option<u64>> {
        if let Some(segment) = query.unfinished() {
            if segment.serial().is_none()
                && (wait || !self.pass.is_open() || query.count_poll() >= POLLS_BEFORE_A_FLUSH)
            {
                self.flush()?;
            }
            if wait {
                self.wait(segment.serial().unwrap_or_default())?;
            } else if !segment.is_finished() {
                return Ok(None);
            }
        }
        Ok(Some(query.result(self.device)))
    }

    /// Has the GPU write the result of an ended query to 4 or 8 bytes of a buffer. False if the
    /// caller had better ask for it: it is ready, or it is no plain count of one pass.
    pub fn write_query_result(
        &mut self,
        query: &Query,
        buffer: &Arc<Buffer>,
        offset: usize,
        size: usize,
    ) -> Result<bool> {
        let range = checked_range(buffer, offset, size)?;
        // A count that need not be precise may be any number above zero.
        if query.kind == QueryKind::AnySamplesPassed
            || !matches!((size, offset % 8), (4, 0 | 4) | (8, 0))
        {
            return Ok(false);
        }
        self.copy_result(query, buffer, range)
    }

    fn copy_result(
        &mut self,
        query: &Query,
        buffer: &Arc<Buffer>,
        range: std::ops::Range<usize>,
    ) -> Result<bool> {
        let Some(segment) = query.only_segment() else { return Ok(false) };
        let held = self.held.segments.hold(&segment);
        if self.held.segments[held].notes == Some(self.work.number) {
            self.end_pass();
        }
        let to = self.bytes_to_write(buffer, range, Filling::Computed);
        self.transfer(Transfer::QueryResult { pool: segment.pool, slot: segment.slot, to })?;
        Ok(true)
    }

    /// Has the GPU skip draws and dispatches unless an ended query counted something, or with
    /// `inverted` nothing. False if the caller had better ask for the result, and decide itself.
    pub fn begin_condition(&mut self, query: &Query, inverted: bool) -> Result<bool> {
        self.end_condition();
        if !self.device.capabilities().conditional_rendering || query.only_segment().is_none() {
            return Ok(false);
        }
        let word = Buffer::scratch(self.device, 4, Heap::Device)?;
        let is_copied = self.copy_result(query, &word, 0..4)?;
        self.queries.condition = is_copied.then_some((word, inverted));
        Ok(is_copied)
    }

    pub fn end_condition(&mut self) {
        self.close_condition();
        self.queries.condition = None;
    }

    fn new_segment(&mut self, channel: Channel) -> Result<Held<Segment>> {
        let slots = self.pass.query_slots();
        let segment = self.queries.newest.insert(Segment::new(self.device, channel, slots)?);
        let held = self.held.segments.hold(segment);
        self.held.segments[held].notes = Some(self.work.number);
        Ok(held)
    }

    pub(super) fn open_segments(&mut self, for_dispatch: bool) -> Result {
        if self.internal {
            return Ok(());
        }
        let has = self.device.capabilities();
        for index in 0..self.queries.active.len() {
            for channel in self.queries.active[index].kind.channels(has) {
                let is_it =
                    |&open: &Held<Segment>| self.held.segments[open].resource.channel == channel;
                let is_open = self.queries.open.iter().any(is_it);
                if is_open || for_dispatch && channel.0 != vk::QueryType::PIPELINE_STATISTICS {
                    continue;
                }
                let (segment, mut precise) = (self.new_segment(channel)?, false);
                for query in &self.queries.active {
                    if query.kind.channels(has).any(|own| own == channel) {
                        query.add(&self.held.segments[segment].resource);
                        precise |= query.kind == QueryKind::SamplesPassed && has.precise_occlusion;
                    }
                }
                self.push(Command::BeginQuery { segment, precise });
                self.queries.open.push(segment);
            }
        }
        if let Some((word, inverted)) = &self.queries.condition
            && !std::mem::replace(&mut self.queries.is_conditional, true)
        {
            let (word, inverted) = (self.held.buffers.hold(word), *inverted);
            let place = self.use_buffer(word, Access::CONDITION, 4);
            self.push(Command::BeginCondition { place, inverted });
        }
        Ok(())
    }

    fn close_condition(&mut self) {
        self.dirty |= Dirty::QUERIES;
        if std::mem::take(&mut self.queries.is_conditional) {
            self.push(Command::EndCondition);
        }
    }

    /// Stops counting, and lifts the condition, until the next draw.
    pub(super) fn close_segments(&mut self) {
        self.close_condition();
        while let Some(segment) = self.queries.open.pop() {
            self.push(Command::EndQuery(segment));
        }
    }
}
