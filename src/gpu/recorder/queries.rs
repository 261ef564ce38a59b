//! Keeps a Vulkan query open for each channel that an active query listens to, while there is
//! something to count.

use super::{Dirty, Recorder};
use crate::gpu::resource::query::Segment;
use crate::gpu::resource::{Reach, Resource};
use crate::gpu::{Query, QueryKind, Result};
use ash::vk;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Default)]
pub struct Queries {
    active: Vec<Arc<Query>>,
    open: Vec<Arc<Segment>>,
    newest: Option<Arc<Segment>>,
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
        if !self.device.capabilities().timestamps {
            return Ok(());
        }
        self.submit_if_large()?;
        if self.pass.has_clears() {
            self.begin_pass();
        }
        let segment = self.new_segment((vk::QueryType::TIMESTAMP, 0))?;
        let (commands, stage) = (self.commands(), vk::PipelineStageFlags::BOTTOM_OF_PIPE);
        // SAFETY: the command buffer is recording, and the slot has been reset.
        unsafe { self.device.raw.cmd_write_timestamp(commands, stage, segment.pool, segment.slot) };
        query.add(&segment);
        Ok(())
    }

    /// Submits if it must. `None` only when not waiting.
    pub fn query_result(&mut self, query: &Arc<Query>, wait: bool) -> Result<Option<u64>> {
        if let Some(segment) = query.unfinished() {
            if segment.usage().open_users.load(Relaxed) != 0 {
                self.flush()?;
            }
            if wait {
                self.wait(segment.usage().serial.load(Relaxed))?;
            } else if segment.usage().is_busy(self.device) {
                return Ok(None);
            }
        }
        Ok(Some(query.result(self.device)))
    }

    fn new_segment(&mut self, channel: (vk::QueryType, u8)) -> Result<Arc<Segment>> {
        let segment = Segment::new(self.device, channel)?;
        let held = self.batch.hold(&segment);
        self.batch.note_use(held, Reach::Main, false);
        self.batch.command_count += 1;
        self.queries.newest = Some(segment.clone());
        Ok(segment)
    }

    pub(super) fn open_segments(
        &mut self,
        commands: vk::CommandBuffer,
        for_dispatch: bool,
    ) -> Result {
        let has = self.device.capabilities();
        let count = if self.internal { 0 } else { self.queries.active.len() };
        for index in 0..count {
            for channel in self.queries.active[index].kind.channels(has) {
                let is_open = self.queries.open.iter().any(|segment| segment.channel == channel);
                if is_open || for_dispatch && channel.0 != vk::QueryType::PIPELINE_STATISTICS {
                    continue;
                }
                let segment = self.new_segment(channel)?;
                let mut flags = vk::QueryControlFlags::empty();
                for query in self
                    .queries
                    .active
                    .iter()
                    .filter(|query| query.kind.channels(has).any(|c| c == channel))
                {
                    query.add(&segment);
                    if query.kind == QueryKind::SamplesPassed && has.precise_occlusion {
                        flags = vk::QueryControlFlags::PRECISE;
                    }
                }
                let indexed = self.device.extensions.feedback.fp().cmd_begin_query_indexed_ext;
                // SAFETY: the slot has been reset and its channel is free. Only a device with
                // transform feedback has streams above zero.
                unsafe {
                    match channel.1 {
                        0 => self.device.raw.cmd_begin_query(
                            commands,
                            segment.pool,
                            segment.slot,
                            flags,
                        ),
                        stream => {
                            indexed(commands, segment.pool, segment.slot, flags, stream.into())
                        }
                    }
                }
                self.queries.open.push(segment);
            }
        }
        Ok(())
    }

    /// Stops counting until the next draw.
    pub(super) fn close_segments(&mut self) {
        self.dirty |= Dirty::QUERIES;
        while let Some(segment) = self.queries.open.pop() {
            let commands = self.commands();
            let indexed = self.device.extensions.feedback.fp().cmd_end_query_indexed_ext;
            // SAFETY: the query began in this command buffer, and in this pass if one is open.
            unsafe {
                match segment.channel.1 {
                    0 => self.device.raw.cmd_end_query(commands, segment.pool, segment.slot),
                    stream => indexed(commands, segment.pool, segment.slot, stream.into()),
                }
            }
        }
    }
}
