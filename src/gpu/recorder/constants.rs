//! The push constants of vertex shaders, which change without a new descriptor.

use super::{Dirty, Recorder};
use crate::gpu::MAX_PUSHED_BYTES;
use crate::gpu::plan::Command;

type Slot = [u8; 16];

/// `None` until any has been set.
#[derive(Default)]
pub struct Constants(Option<[Slot; MAX_PUSHED_BYTES / 16]>);

impl Recorder {
    /// Sets the slots from `first` on, if that changes them. They must be within the device's limit.
    #[inline]
    pub fn set_constants(&mut self, first: usize, slots: &[Slot]) {
        let old = self.constants.0.as_ref().map(|all| &all[first..][..slots.len()]);
        if old.is_none_or(|old| old.iter().zip(slots).any(|(old, new)| old != new)) {
            self.replace_constants(first, slots);
        }
    }

    /// The same, for a caller who knows that it does.
    #[inline(always)]
    pub fn replace_constants(&mut self, first: usize, slots: &[Slot]) {
        let most = self.device.capabilities().limits.push_constant_bytes as usize / 16;
        let all = self.constants.0.get_or_insert_with(|| {
            self.dirty |= Dirty::CONSTANTS;
            Default::default()
        });
        all[..most][first..][..slots.len()].copy_from_slice(slots);
        if self.dirty.intersects(Dirty::PASS | Dirty::CONSTANTS) {
            self.dirty |= Dirty::CONSTANTS;
        } else if !slots.is_empty() {
            self.plan_constants(first, slots);
        }
    }

    pub(super) fn send_constants(&mut self) {
        if let Some(all) = self.constants.0 {
            let most = self.device.capabilities().limits.push_constant_bytes as usize / 16;
            self.plan_constants(0, &all[..most]);
        }
    }

    #[inline(always)]
    fn plan_constants(&mut self, slot: usize, slots: &[Slot]) {
        let (first, count) = (self.plan.constants.len() as u32, slots.len() as u32);
        self.plan.constants.extend_from_slice(slots);
        self.push(Command::Constants { slot: slot as u32, first, count });
    }
}
