//! The commands that ask the GPU about its work: queries, conditional rendering and synchronisation.

mod monitor;
mod sync;

pub use sync::sync_name;

use crate::client::{In, Out};
use crate::enums::*;
use crate::gl::command::table::{self, Read, Tables};
use crate::gl::state::buffer::{Buffer, BufferTarget};
use crate::gl::state::query::{self, Condition, ConditionMode, Query, QueryTarget, Running, Tally};
use crate::gl::{
    Context, Dirty, Feature, Gate, GlEnum, GlError, GlResult, ParamsOut, Setup, Value,
};

gl_enum! {
    pub enum QueryParameter {
        Result = QUERY_RESULT,
        Available = QUERY_RESULT_AVAILABLE,
        ResultNoWait = QUERY_RESULT_NO_WAIT if ARB_query_buffer_object,
        Target = QUERY_TARGET if ARB_direct_state_access,
    }
}

impl Context {
    #[doc(alias = "glGenQueries")]
    pub fn generate_queries(&mut self, count: usize, names: Out<u32>) {
        self.queries.objects.generate(count, names);
    }

    #[doc(alias = "glCreateQueries")]
    pub fn create_queries(&mut self, target: QueryTarget, count: usize, names: Out<u32>) {
        self.queries.objects.create(count, names, |_| Query {
            target,
            measurement: None,
            tally: Tally::default(),
        });
    }

    #[doc(alias = "glIsQuery")]
    pub fn is_query(&self, name: u32) -> bool {
        self.queries.objects.get(name).is_some()
    }

    #[doc(alias = "glDeleteQueries")]
    pub fn delete_queries(&mut self, count: usize, names: In<u32>) -> GlResult {
        for &name in names.slice(count)?.iter() {
            self.queries.objects.remove(name);
            if let Some(place) =
                self.queries.running.iter().position(|running| running.name == name)
            {
                let ended = self.queries.running.swap_remove(place);
                note_counting(&mut self.queries, &mut self.dirty, ended.target);
                self.recorder.end_query(&ended.measurement)?;
            }
        }
        Ok(())
    }

    #[doc(alias = "glBeginQuery{,Indexed}")]
    pub fn begin_query(&mut self, target: QueryTarget, index: Option<u32>, name: u32) -> GlResult {
        let stream = index.unwrap_or(0);
        let Some(kind) = target.kind(stream as u8) else {
            bail!(InvalidEnum, "a timestamp has no duration")
        };
        check_stream(&self.setup, target, stream)?;
        let occluded = target.is_occlusion()
            && self.queries.running.iter().any(|other| other.target.is_occlusion());
        let is_idle = !occluded && self.queries.place_of(target, stream).is_none();
        ensure!(is_idle, InvalidOperation, "such a query is already active");
        self.queries.startable(name, target, &self.setup)?;
        let measurement = self.recorder.begin_query(kind)?;
        self.queries.startable(name, target, &self.setup)?.measurement = Some(measurement.clone());
        self.queries.running.push(Running {
            target,
            stream,
            name,
            measurement,
            tally: Tally::default(),
        });
        note_counting(&mut self.queries, &mut self.dirty, target);
        Ok(())
    }

    #[doc(alias = "glEndQuery{,Indexed}")]
    pub fn end_query(&mut self, target: QueryTarget, index: Option<u32>) -> GlResult {
        let stream = index.unwrap_or(0);
        ensure!(target != QueryTarget::Timestamp, InvalidEnum, "a timestamp has no duration");
        check_stream(&self.setup, target, stream)?;
        let Some(place) = self.queries.place_of(target, stream) else {
            bail!(InvalidOperation, "no such query is active")
        };
        let ended = self.queries.running.swap_remove(place);
        if let Some(query) = self.queries.objects.get_mut(ended.name) {
            query.tally = ended.tally;
        }
        note_counting(&mut self.queries, &mut self.dirty, target);
        Ok(self.recorder.end_query(&ended.measurement)?)
    }

    #[doc(alias = "glQueryCounter")]
    pub fn query_counter(&mut self, name: u32, target: QueryTarget) -> GlResult {
        ensure!(target == QueryTarget::Timestamp, InvalidEnum, "only a timestamp is a counter");
        self.queries.startable(name, target, &self.setup)?;
        let measurement = self.recorder.timestamp()?;
        self.queries.startable(name, target, &self.setup)?.measurement = Some(measurement);
        Ok(())
    }

    #[doc(alias = "glGetQuery{,Indexed}iv")]
    pub fn get_query(
        &mut self,
        target: QueryTarget,
        index: Option<u32>,
        name: u32,
        result: ParamsOut,
    ) -> GlResult {
        let stream = index.unwrap_or(0);
        check_stream(&self.setup, target, stream)?;
        match name {
            CURRENT_QUERY => result.write(
                self.queries.place_of(target, stream).map_or(0, |at| self.queries.running[at].name),
            ),
            QUERY_COUNTER_BITS => result.write(target.bits(self.capabilities())),
            _ => Err(GlError::bad_enum(name, "query parameter")),
        }
    }

    /// `None` if the result is not ready and the program will not wait.
    fn query_value(&mut self, name: u32, parameter: QueryParameter) -> GlResult<Option<u64>> {
        if self.gate.contains(Gate::LOST) && parameter == QueryParameter::Available {
            return Ok(Some(1));
        }
        let query = self.queries.objects.get(name).filter(|_| !self.queries.is_running(name));
        let Some(query) = query else {
            bail!(InvalidOperation, "{name} is not a query, or is active")
        };
        if parameter == QueryParameter::Target {
            return Ok(Some(GlEnum::to_gl(query.target).into()));
        }
        let result = match &query.measurement {
            Some(measurement) => {
                self.recorder.query_result(measurement, parameter == QueryParameter::Result)?
            }
            None => Some(0),
        };
        if parameter == QueryParameter::Available {
            return Ok(Some(result.is_some().into()));
        }
        let Some(result) = result else { return Ok(None) };
        Ok(Some(result + query.tally.total(query.target, &mut self.recorder)?))
    }

    /// Stores a value in a buffer, as an integer from 0 to `largest`.
    fn query_into_buffer(
        &mut self,
        name: u32,
        buffer: &Buffer,
        parameter: QueryParameter,
        offset: usize,
        largest: u64,
    ) -> GlResult {
        let size = if largest > u32::MAX.into() { 8 } else { 4 };
        buffer.check_unmapped()?;
        let fits = offset.saturating_add(size) <= buffer.size();
        ensure!(fits, InvalidOperation, "the result passes the buffer's end");
        // The GPU does not clamp what it writes, but no one pass counts 2^31 of anything.
        if parameter == QueryParameter::Result
            && !self.queries.is_running(name)
            && let Some(Query { measurement: Some(measurement), tally, .. }) =
                self.queries.objects.get(name)
            && tally.is_empty()
            && self.recorder.write_query_result(measurement, &buffer.storage(), offset, size)?
        {
            return Ok(());
        }
        let Some(value) = self.query_value(name, parameter)?.map(|value| value.min(largest)) else {
            return Ok(());
        };
        let (wide, narrow) = (value.to_ne_bytes(), (value as u32).to_ne_bytes());
        Ok(self.recorder.write_buffer(
            &buffer.storage(),
            offset,
            if size == 8 { &wide } else { &narrow },
        )?)
    }

    #[doc(alias = "glGetQueryObject{i,ui,i64,ui64}v")]
    pub fn get_query_object(
        &mut self,
        name: u32,
        parameter: QueryParameter,
        result: ParamsOut,
    ) -> GlResult {
        let Some(buffer) = self.bound_buffer(BufferTarget::Query).cloned() else {
            return self.query_value(name, parameter)?.map_or(Ok(()), |value| result.write(value));
        };
        let (offset, largest) = match result {
            ParamsOut::Ints(out) => (out.address(), i32::MAX as u64),
            ParamsOut::Uints(out) => (out.address(), u32::MAX.into()),
            ParamsOut::Int64s(out) => (out.address(), i64::MAX as u64),
            ParamsOut::Uint64s(out) => (out.address(), u64::MAX),
            _ => bail!(InvalidOperation, "a query's result is an integer"),
        };
        self.query_into_buffer(name, &buffer, parameter, offset, largest)
    }

    #[doc(alias = "glGetQueryBufferObjectiv")]
    pub fn query_buffer_int(
        &mut self,
        name: u32,
        buffer: u32,
        parameter: QueryParameter,
        offset: usize,
    ) -> GlResult {
        let buffer = self.shared.buffers.named(buffer)?;
        self.query_into_buffer(name, &buffer, parameter, offset, i32::MAX as u64)
    }

    #[doc(alias = "glGetQueryBufferObjectuiv")]
    pub fn query_buffer_uint(
        &mut self,
        name: u32,
        buffer: u32,
        parameter: QueryParameter,
        offset: usize,
    ) -> GlResult {
        let buffer = self.shared.buffers.named(buffer)?;
        self.query_into_buffer(name, &buffer, parameter, offset, u32::MAX.into())
    }

    #[doc(alias = "glGetQueryBufferObjecti64v")]
    pub fn query_buffer_int64(
        &mut self,
        name: u32,
        buffer: u32,
        parameter: QueryParameter,
        offset: usize,
    ) -> GlResult {
        let buffer = self.shared.buffers.named(buffer)?;
        self.query_into_buffer(name, &buffer, parameter, offset, i64::MAX as u64)
    }

    #[doc(alias = "glGetQueryBufferObjectui64v")]
    pub fn query_buffer_uint64(
        &mut self,
        name: u32,
        buffer: u32,
        parameter: QueryParameter,
        offset: usize,
    ) -> GlResult {
        let buffer = self.shared.buffers.named(buffer)?;
        self.query_into_buffer(name, &buffer, parameter, offset, u64::MAX)
    }

    #[doc(alias = "glBeginConditionalRender")]
    pub fn begin_condition(&mut self, name: u32, mode: ConditionMode) -> GlResult {
        let state = &mut self.queries;
        ensure!(state.condition.is_none(), InvalidOperation, "rendering is already conditional");
        let Some(query) = state.objects.get(name) else {
            bail!(InvalidValue, "{name} is not a query")
        };
        let suits = query.target.is_occlusion() || query.target.is_overflow();
        let is_usable = suits && !state.is_running(name);
        ensure!(is_usable, InvalidOperation, "query {name} is active, or of the wrong kind");
        state.condition = Some(Condition {
            measurement: query.measurement.clone(),
            mode,
            passes: None,
            is_on_gpu: false,
        });
        self.dirty |= Dirty::VALIDATION;
        Ok(())
    }

    #[doc(alias = "glEndConditionalRender")]
    pub fn end_condition(&mut self) -> GlResult {
        let was_active = self.queries.condition.take().is_some();
        ensure!(was_active, InvalidOperation, "rendering is not conditional");
        self.recorder.end_condition();
        self.dirty |= Dirty::VALIDATION;
        Ok(())
    }
}

/// A query of primitives that begins or ends may change how draws are made.
fn note_counting(queries: &mut query::State, dirty: &mut Dirty, target: QueryTarget) {
    if target.has_streams() {
        queries.open_tally = None;
        *dirty |= Dirty::VALIDATION;
    }
}

fn check_stream(setup: &Setup, target: QueryTarget, stream: u32) -> GlResult {
    let streams = if target.has_streams() { setup.limits.max_vertex_streams } else { 1 };
    ensure!(stream < streams, InvalidValue, "the target has no index {stream}");
    Ok(())
}

fn timestamp(context: &mut Context) -> GlResult<Value> {
    let measurement = context.recorder.timestamp()?;
    Ok(context.recorder.query_result(&measurement, true)?.unwrap_or(0).into())
}

pub static TABLES: Tables = Tables {
    queries: &[
        &[table::Query {
            name: TIMESTAMP,
            needs: &[Feature::ARB_timer_query, Feature::Gl33],
            read: Read::Fallible(timestamp),
        }],
        queries! {
            GPU_DISJOINT_EXT if EXT_disjoint_timer_query => |_| false,
            MAX_SERVER_WAIT_TIMEOUT if ARB_sync => |_| i32::MAX,
        },
    ],
    switches: &[],
};
