//! Turns a plan into one Vulkan command buffer, as it is submitted.
//!
//! Batches are encoded one at a time, in the order of the queue. So the tracker knows exactly how
//! each resource was last used, whichever context used it, and no context needs to agree with
//! another about a layout.

mod commands;
mod descriptors;
mod dynamic;
mod pass;
mod pools;
mod render_pass;
mod table;
mod tracker;
mod transfer;

pub use pools::Pools;
pub use render_pass::RenderPasses;
pub use tracker::Level;

use crate::gpu::plan::holdings::Holdings;
use crate::gpu::plan::{Plan, Step, Transfer};
use crate::gpu::{Counters, Device, Result};
use ash::vk;

/// What lasts from one batch to the next.
#[derive(Default)]
pub struct Shared {
    framebuffers: render_pass::Framebuffers,
    descriptors: descriptors::Descriptors,
}

struct Encoder<'a> {
    device: &'static Device,
    commands: vk::CommandBuffer,
    plan: &'a Plan,
    held: &'a Holdings,
    shared: &'a mut Shared,
    pools: &'a mut Pools,
    counters: &'a mut Counters,
    tracker: tracker::Tracker<'a>,
    /// Transfers that wait for their common barrier.
    wave: Vec<Transfer>,
    sent: dynamic::Sent,
    bound: commands::Bindings,
}

/// Fills the pools' command buffer, and adds its passes and barriers to `counters`. `author` tells
/// the recorder apart from others.
pub fn encode(
    shared: &mut Shared,
    plan: &mut Plan,
    held: &Holdings,
    pools: &mut Pools,
    author: u64,
    counters: &mut Counters,
) -> Result {
    let (device, commands) = (pools.device, pools.commands);
    let info =
        vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
    // SAFETY: the command buffer is new, or its pool has been reset.
    unsafe { device.raw.begin_command_buffer(commands, &info) }?;
    let mut passes = std::mem::take(&mut plan.passes);
    shared.descriptors.begin_batch();
    let mut encoder = Encoder {
        device,
        commands,
        plan,
        held,
        shared,
        pools,
        counters,
        tracker: tracker::Tracker::new(device, commands, held, author),
        wave: Vec::new(),
        sent: Default::default(),
        bound: Default::default(),
    };
    encoder.reset_queries();
    encoder.pools.old_backings = encoder.tracker.replace_backings();
    encoder.drop_dead_stores(&mut passes);
    for step in &encoder.plan.steps {
        match step {
            Step::Transfer(transfer) => encoder.add_transfer(transfer)?,
            &Step::Discard { image, level, aspects } => {
                if !encoder.tracker.level_wish(image, level).is_empty() {
                    encoder.send_wave()?;
                }
                encoder.discard(image, level, aspects);
            }
            Step::Work { pass, commands, uses } => {
                encoder.send_wave()?;
                let pass = pass.map(|index| &passes[index]);
                if commands.is_empty() && pass.is_some_and(|pass| encoder.put_off_clears(pass)) {
                    continue;
                }
                encoder.want_uses(&encoder.plan.uses[uses.clone()]);
                match pass {
                    Some(pass) => encoder.begin_pass(pass)?,
                    None => encoder.tracker.synchronize()?,
                }
                encoder.send_commands(commands.clone(), pass)?;
                if let Some(pass) = pass {
                    encoder.end_render_pass(pass);
                }
            }
        }
    }
    encoder.send_wave()?;
    encoder.counters.barriers += encoder.tracker.finish(&mut encoder.pools.handshake)?;
    // SAFETY: the command buffer is recording, outside any pass.
    Ok(unsafe { device.raw.end_command_buffer(commands) }?)
}

impl Encoder<'_> {
    /// Resets the queries that the batch begins, a run of neighbours at a time.
    fn reset_queries(&self) {
        let own = self.held.segments.entries().iter().filter(|entry| entry.notes.is_some());
        let mut slots: Vec<_> = own
            .flat_map(|entry| entry.resource.slots().map(|slot| (entry.resource.pool, slot)))
            .collect();
        slots.sort_unstable();
        for run in slots.chunk_by(|a, b| (a.0, a.1 + 1) == *b) {
            // SAFETY: the command buffer is recording outside any pass, and the slots were free.
            unsafe {
                self.device.raw.cmd_reset_query_pool(
                    self.commands,
                    run[0].0,
                    run[0].1,
                    run.len() as u32,
                )
            };
        }
    }
}
