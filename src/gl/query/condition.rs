//! Conditional rendering. The CPU decides, so that the condition also covers clears and blits. Only
//! the modes that ask to wait do so; the others render while the result is not ready.

use std::sync::Arc;

use crate::gl::{Context, Dirty, GlResult};
use crate::gpu;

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

pub struct Condition {
    measurement: Option<Arc<gpu::Query>>,
    mode: ConditionMode,
    /// Once known, it holds until the end.
    passes: Option<bool>,
}

impl Context {
    #[doc(alias = "glBeginConditionalRender")]
    pub fn begin_condition(&mut self, name: u32, mode: ConditionMode) -> GlResult {
        let state = &mut self.queries;
        ensure!(state.condition.is_none(), InvalidOperation, "rendering is already conditional");
        let Some(query) = state.objects.get(name) else {
            bail!(InvalidValue, "{name} is not a query")
        };
        let suits = query.target.is_occlusion() || query.target.is_overflow();
        ensure!(
            suits && !state.is_running(name),
            InvalidOperation,
            "query {name} is active, or of the wrong kind"
        );
        state.condition =
            Some(Condition { measurement: query.measurement.clone(), mode, passes: None });
        self.dirty |= Dirty::VALIDATION;
        Ok(())
    }

    #[doc(alias = "glEndConditionalRender")]
    pub fn end_condition(&mut self) -> GlResult {
        ensure!(
            self.queries.condition.take().is_some(),
            InvalidOperation,
            "rendering is not conditional"
        );
        self.dirty |= Dirty::VALIDATION;
        Ok(())
    }

    /// Whether rendering commands take effect.
    #[inline]
    pub(in crate::gl) fn condition_passes(&mut self) -> GlResult<bool> {
        let Some(condition) = &mut self.queries.condition else { return Ok(true) };
        if let (None, Some(measurement)) = (condition.passes, &condition.measurement) {
            let number = condition.mode as u8;
            let (wait, inverted) =
                (number.is_multiple_of(2), number >= ConditionMode::InvertedWait as u8);
            let result = self.recorder.query_result(measurement, wait)?;
            condition.passes = Some(result.is_none_or(|count| (count != 0) != inverted));
        }
        Ok(condition.passes.unwrap_or(true))
    }
}
