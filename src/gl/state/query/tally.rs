//! Primitives that the device does not count.

use std::sync::Arc;

use super::{QueryTarget, State};
use crate::gl::GlResult;
use crate::gpu;

/// What adds to the device's own result of a query.
#[derive(Clone, Default)]
pub struct Tally {
    on_cpu: u64,
    /// Each has two words, which computed draws add to: the primitives generated, and written.
    buffers: Vec<Arc<gpu::Buffer>>,
}

impl Tally {
    pub fn is_empty(&self) -> bool {
        self.on_cpu == 0 && self.buffers.is_empty()
    }

    /// Waits for the draws that count in buffers.
    pub fn total(&self, target: QueryTarget, recorder: &mut gpu::Recorder) -> GlResult<u64> {
        let start = if target == QueryTarget::Written { 4 } else { 0 };
        self.buffers.iter().try_fold(self.on_cpu, |total, buffer| {
            let count: u32 =
                bytemuck::pod_read_unaligned(recorder.read_buffer(buffer, start..start + 4)?);
            Ok(total + u64::from(count))
        })
    }
}

impl State {
    pub fn counts(&self, target: QueryTarget) -> bool {
        self.place_of(target, 0).is_some()
    }

    pub fn add_generated(&mut self, primitives: u64) {
        if let Some(place) = self.place_of(QueryTarget::Generated, 0) {
            self.running[place].tally.on_cpu += primitives;
        }
    }

    /// The buffer that counts for the running queries of primitives, if there are any.
    pub fn tally_buffer(
        &mut self,
        device: &'static gpu::Device,
    ) -> GlResult<Option<Arc<gpu::Buffer>>> {
        for target in [QueryTarget::Generated, QueryTarget::Written] {
            let Some(place) = self.place_of(target, 0) else { continue };
            let open = match &self.open_tally {
                Some(open) => open,
                None => {
                    self.open_tally.insert(gpu::Buffer::new(device, 8, gpu::MemoryUse::Readback)?)
                }
            };
            let buffers = &mut self.running[place].tally.buffers;
            if buffers.last().is_none_or(|last| !Arc::ptr_eq(last, open)) {
                buffers.push(open.clone());
            }
        }
        Ok(self.open_tally.clone())
    }
}
