//! Queries. A Vulkan query cannot outlast a render pass, so one of ours is a sum of segments.

use crate::gpu::plan::holdings::WorkNumber;
use crate::gpu::plan::table::{Hint, resource};
use crate::gpu::{Capabilities, Device, MAX_VIEWS, Result};
use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

const SEGMENTS_IN_A_POOL: u32 = 64;

/// In the order of Vulkan's flags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statistic {
    InputVertices,
    InputPrimitives,
    VertexInvocations,
    GeometryInvocations,
    GeometryPrimitives,
    ClippingInput,
    ClippingOutput,
    FragmentInvocations,
    ControlPatches,
    EvaluationInvocations,
    ComputeInvocations,
}

const STATISTICS: usize = Statistic::ComputeInvocations as usize + 1;

/// Any queries may be active together. Numbers are vertex streams; booleans come back as 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    SamplesPassed,
    AnySamplesPassed,
    /// Nanoseconds.
    TimeElapsed,
    PrimitivesGenerated(u8),
    PrimitivesWritten(u8),
    /// `None` means any stream.
    FeedbackOverflow(Option<u8>),
    Statistic(Statistic),
}

/// A Vulkan query type and a vertex stream. Only one Vulkan query can be active on each, so our
/// queries share its segments.
pub type Channel = (vk::QueryType, u8);

impl QueryKind {
    /// What counts it. Where the device has nothing that does, the result is zero.
    pub(in crate::gpu) fn channels(
        self,
        has: &Capabilities,
    ) -> impl Iterator<Item = Channel> + use<> {
        use vk::QueryType as Type;
        let stream = |stream: u8| stream..(stream + 1).min(has.limits.feedback_streams as u8);
        let (kind, streams) = match self {
            Self::SamplesPassed | Self::AnySamplesPassed => (Type::OCCLUSION, 0..1),
            Self::TimeElapsed => (Type::TIMESTAMP, 0..0),
            Self::PrimitivesGenerated(index) if has.primitives_generated_query => {
                (Type::PRIMITIVES_GENERATED_EXT, stream(index))
            }
            Self::PrimitivesGenerated(0) if has.pipeline_statistics && has.transform_feedback => {
                (Type::PIPELINE_STATISTICS, 0..1)
            }
            Self::Statistic(_) => (Type::PIPELINE_STATISTICS, 0..has.pipeline_statistics.into()),
            Self::PrimitivesGenerated(index)
            | Self::PrimitivesWritten(index)
            | Self::FeedbackOverflow(Some(index)) => {
                (Type::TRANSFORM_FEEDBACK_STREAM_EXT, stream(index))
            }
            Self::FeedbackOverflow(None) => {
                (Type::TRANSFORM_FEEDBACK_STREAM_EXT, 0..has.limits.feedback_streams as u8)
            }
        };
        streams.map(move |stream| (kind, stream))
    }
}

/// The statistics that a device can count.
fn statistic_flags(has: &Capabilities) -> vk::QueryPipelineStatisticFlags {
    use vk::QueryPipelineStatisticFlags as Flags;
    let mut flags = Flags::from_raw((1 << STATISTICS) - 1);
    if !has.geometry_shader {
        flags &= !(Flags::GEOMETRY_SHADER_INVOCATIONS | Flags::GEOMETRY_SHADER_PRIMITIVES);
    }
    if !has.tessellation_shader {
        flags &= !(Flags::TESSELLATION_CONTROL_SHADER_PATCHES
            | Flags::TESSELLATION_EVALUATION_SHADER_INVOCATIONS);
    }
    flags
}

/// The free runs of Vulkan queries, by their type and length. Their pools are never destroyed.
#[derive(Default)]
pub struct QuerySlots(Mutex<FxHashMap<(vk::QueryType, u32), Vec<FirstSlot>>>);

type FirstSlot = (vk::QueryPool, u32);

/// One Vulkan query, reset, begun and ended in one batch. In a pass with views it takes a slot for
/// each, among which the driver shares out the count as it likes.
#[derive(Debug)]
pub struct Segment {
    hint: Hint,
    /// Of its batch, or `u64::MAX` while that is open.
    serial: AtomicU64,
    pub channel: Channel,
    pub pool: vk::QueryPool,
    pub slot: u32,
    length: u32,
    device: &'static Device,
}

resource!(Segment, Option<WorkNumber>);

impl Segment {
    pub fn new(device: &'static Device, channel: Channel, length: u32) -> Result<Arc<Self>> {
        device.may_allocate()?;
        let mut slots = device.query_slots.0.lock();
        let free = slots.entry((channel.0, length)).or_default();
        let (pool, slot) = match free.pop() {
            Some(found) => found,
            None => {
                let mut info = vk::QueryPoolCreateInfo::default()
                    .query_type(channel.0)
                    .query_count(SEGMENTS_IN_A_POOL * length);
                if channel.0 == vk::QueryType::PIPELINE_STATISTICS {
                    info.pipeline_statistics = statistic_flags(device.capabilities());
                }
                // SAFETY: channels name only types that the device has.
                let pool = unsafe { device.raw.create_query_pool(&info, None) }?;
                free.extend((1..SEGMENTS_IN_A_POOL).rev().map(|run| (pool, run * length)));
                (pool, 0)
            }
        };
        let (hint, serial) = (Hint::default(), u64::MAX.into());
        Ok(Arc::new(Self { hint, serial, channel, pool, slot, length, device }))
    }

    pub fn slots(&self) -> std::ops::Range<u32> {
        self.slot..self.slot + self.length
    }

    pub fn mark_submitted(&self, serial: u64) {
        self.serial.store(serial, Relaxed);
    }

    /// `None` while its batch is open.
    pub fn serial(&self) -> Option<u64> {
        Some(self.serial.load(Relaxed)).filter(|&serial| serial != u64::MAX)
    }

    pub fn is_finished(&self) -> bool {
        self.serial().is_some_and(|serial| self.device.has_completed(serial))
    }

    /// Its batch must have finished.
    fn read(&self) -> [u64; STATISTICS] {
        let mut values = [[0; STATISTICS]; MAX_VIEWS];
        // The other views' timestamps are zero, or much the same.
        let length = if self.channel.0 == vk::QueryType::TIMESTAMP { 1 } else { self.length };
        let values = &mut values[..length as usize];
        if !self.device.is_lost() {
            let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
            // Some drivers wait for their queue in here.
            // SAFETY: the query has ended, and no type of query has more values than these.
            _ = self.device.with_queue(|_| unsafe {
                self.device.raw.get_query_pool_results(self.pool, self.slot, values, flags)
            });
        }
        std::array::from_fn(|index| {
            values.iter().map(|view| view[index]).fold(0, u64::wrapping_add)
        })
    }

    fn statistic(&self, statistic: Statistic) -> u64 {
        let (flags, bit) =
            (statistic_flags(self.device.capabilities()).as_raw(), 1 << statistic as u32);
        if flags & bit == 0 { 0 } else { self.read()[(flags & (bit - 1)).count_ones() as usize] }
    }

    /// What it adds to a query.
    fn count(&self, kind: QueryKind) -> u64 {
        match (kind, self.channel.0) {
            (QueryKind::Statistic(statistic), _) => self.statistic(statistic),
            (_, vk::QueryType::PIPELINE_STATISTICS) => self.statistic(Statistic::ClippingInput),
            (QueryKind::PrimitivesGenerated(_), vk::QueryType::TRANSFORM_FEEDBACK_STREAM_EXT) => {
                self.read()[1]
            }
            (QueryKind::FeedbackOverflow(_), _) => {
                let [written, needed, ..] = self.read();
                u64::from(needed > written)
            }
            _ => self.read()[0],
        }
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        self.device
            .query_slots
            .0
            .lock()
            .entry((self.channel.0, self.length))
            .or_default()
            .push((self.pool, self.slot));
    }
}

#[derive(Debug)]
pub struct Query {
    pub(in crate::gpu) kind: QueryKind,
    tally: Mutex<Tally>,
}

#[derive(Debug, Default)]
struct Tally {
    total: u64,
    /// Those not yet in the total, oldest first.
    segments: Vec<Arc<Segment>>,
    /// The last segment of any query before this one ended.
    follows: Option<Arc<Segment>>,
    /// How often it was asked for in vain.
    polls: u32,
}

impl Query {
    pub(in crate::gpu) fn new(kind: QueryKind) -> Arc<Self> {
        Arc::new(Self { kind, tally: Mutex::default() })
    }

    pub(in crate::gpu) fn add(&self, segment: &Arc<Segment>) {
        // A query that stays active for many frames must not gather segments without end.
        const FOLD_EVERY: usize = 64;
        let mut tally = self.tally.lock();
        tally.segments.push(segment.clone());
        if tally.segments.len().is_multiple_of(FOLD_EVERY) {
            self.fold(&mut tally);
        }
    }

    /// Results become available in the order in which queries end, even of those that saw no draw.
    pub(in crate::gpu) fn follow(&self, newest: Option<Arc<Segment>>) {
        self.tally.lock().follows = newest;
    }

    /// The segment to wait for, if it has not finished.
    pub(in crate::gpu) fn unfinished(&self) -> Option<Arc<Segment>> {
        let tally = self.tally.lock();
        let last = tally.follows.as_ref().or(tally.segments.last());
        last.filter(|last| !last.is_finished()).cloned()
    }

    /// Notes that it was asked for in vain, and says how often that has been.
    pub(in crate::gpu) fn count_poll(&self) -> u32 {
        let mut tally = self.tally.lock();
        tally.polls = tally.polls.saturating_add(1);
        tally.polls
    }

    /// The segment whose first value is the whole result, if there is one and it has not finished.
    pub(in crate::gpu) fn only_segment(&self) -> Option<Arc<Segment>> {
        let tally = self.tally.lock();
        let [segment] = &tally.segments[..] else { return None };
        let is_plain = matches!(
            segment.channel.0,
            vk::QueryType::OCCLUSION | vk::QueryType::PRIMITIVES_GENERATED_EXT
        );
        (is_plain && segment.length == 1 && tally.total == 0 && !segment.is_finished())
            .then(|| segment.clone())
    }

    fn fold(&self, tally: &mut Tally) {
        let finished = tally.segments.iter().take_while(|s| s.is_finished()).count();
        for segment in tally.segments.drain(..finished) {
            tally.total = match self.kind {
                // The second timestamp takes away the first.
                QueryKind::TimeElapsed => segment.read()[0].wrapping_sub(tally.total),
                kind => tally.total.wrapping_add(segment.count(kind)),
            };
        }
    }

    /// The result, once nothing is [unfinished](Self::unfinished).
    pub(in crate::gpu) fn result(&self, device: &Device) -> u64 {
        let mut tally = self.tally.lock();
        self.fold(&mut tally);
        match self.kind {
            QueryKind::AnySamplesPassed | QueryKind::FeedbackOverflow(_) => {
                u64::from(tally.total != 0)
            }
            QueryKind::TimeElapsed => {
                let ticks = tally.total
                    & u64::MAX.unbounded_shr(64 - device.capabilities().limits.timestamp_bits);
                // The period has 24 significant bits, and a float product would round the ticks too.
                let period = f64::from(device.adapter.properties.limits.timestamp_period);
                ((u128::from(ticks) * (period * f64::from(1 << 30)) as u128) >> 30) as u64
            }
            _ => tally.total,
        }
    }
}
