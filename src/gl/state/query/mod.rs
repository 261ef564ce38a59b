//! Query objects, the condition of rendering, and sync objects.
//!
//! A condition that asks to wait is left to the GPU for draws and dispatches, where the device can
//! take it. For clears and blits, and on other devices, the CPU waits and decides. The modes that do
//! not ask to wait render while the result is not ready.

mod monitor;
mod tally;
mod target;

use std::sync::Arc;

use parking_lot::Mutex;

pub use monitor::{COUNTERS, Monitor};
pub use tally::Tally;
pub use target::QueryTarget;

use crate::gl::{Feature, GlResult, Names, Setup};
use crate::gpu::{self, Fence};

pub struct Query {
    pub target: QueryTarget,
    /// The latest measurement.
    pub measurement: Option<Arc<gpu::Query>>,
    pub tally: Tally,
}

pub struct Running {
    pub target: QueryTarget,
    pub stream: u32,
    pub name: u32,
    pub measurement: Arc<gpu::Query>,
    pub tally: Tally,
}

#[derive(Default)]
pub struct State {
    pub objects: Names<Query>,
    pub monitors: Names<Monitor>,
    pub running: Vec<Running>,
    pub condition: Option<Condition>,
    /// Where computed draws count, until a query begins or ends.
    pub open_tally: Option<Arc<gpu::Buffer>>,
}

impl State {
    pub fn any_running(&self) -> bool {
        !self.running.is_empty()
    }

    pub fn is_running(&self, name: u32) -> bool {
        self.running.iter().any(|running| running.name == name)
    }

    pub fn place_of(&self, target: QueryTarget, stream: u32) -> Option<usize> {
        self.running.iter().position(|running| running.target == target && running.stream == stream)
    }

    /// The object for a new measurement, made if this is the name's first use.
    pub fn startable(
        &mut self,
        name: u32,
        target: QueryTarget,
        setup: &Setup,
    ) -> GlResult<&mut Query> {
        let is_free = name != 0 && !self.is_running(name);
        ensure!(is_free, InvalidOperation, "query {name} is zero or active");
        let generated_only = !setup.has(Feature::Compatibility) || target == QueryTarget::Timestamp;
        let query = self.objects.get_or_make(name, generated_only, || Query {
            target,
            measurement: None,
            tally: Tally::default(),
        })?;
        ensure!(
            query.target == target,
            InvalidOperation,
            "query {name} measures {:?}",
            query.target
        );
        Ok(query)
    }

    /// Whether draws and dispatches go to the recorder, which may yet skip them on the GPU.
    #[inline]
    pub fn draws_pass(&mut self, recorder: &mut gpu::Recorder) -> GlResult<bool> {
        if let Some(condition @ Condition { passes: None, .. }) = &mut self.condition {
            let (waits, inverted) = condition.mode.waits_and_inverts();
            if let (false, true, Some(measurement)) =
                (condition.is_on_gpu, waits, &condition.measurement)
            {
                condition.is_on_gpu = recorder.begin_condition(measurement, inverted)?;
            }
            if condition.is_on_gpu {
                return Ok(true);
            }
        }
        self.condition_passes(recorder)
    }

    /// Whether rendering commands take effect.
    #[inline]
    pub fn condition_passes(&mut self, recorder: &mut gpu::Recorder) -> GlResult<bool> {
        let Some(condition) = &mut self.condition else { return Ok(true) };
        if let (None, Some(measurement)) = (condition.passes, &condition.measurement) {
            let (wait, inverted) = condition.mode.waits_and_inverts();
            let result = recorder.query_result(measurement, wait)?;
            condition.passes = Some(result.is_none_or(|count| (count != 0) != inverted));
        }
        Ok(condition.passes.unwrap_or(true))
    }
}

gl_enum! {
    /// In pairs, of which the first waits.
    pub enum ConditionMode {
        Wait = QUERY_WAIT,
        NoWait = QUERY_NO_WAIT,
        RegionWait = QUERY_BY_REGION_WAIT,
        RegionNoWait = QUERY_BY_REGION_NO_WAIT,
        InvertedWait = QUERY_WAIT_INVERTED,
        InvertedNoWait = QUERY_NO_WAIT_INVERTED,
        InvertedRegionWait = QUERY_BY_REGION_WAIT_INVERTED,
        InvertedRegionNoWait = QUERY_BY_REGION_NO_WAIT_INVERTED,
    }
}

impl ConditionMode {
    fn waits_and_inverts(self) -> (bool, bool) {
        ((self as u8).is_multiple_of(2), self as u8 >= Self::InvertedWait as u8)
    }
}

pub struct Condition {
    pub measurement: Option<Arc<gpu::Query>>,
    pub mode: ConditionMode,
    /// Once known, it holds until the end.
    pub passes: Option<bool>,
    /// The recorder has it.
    pub is_on_gpu: bool,
}

pub type Syncs = Mutex<Names<Fence>>;
