//! The thread that builds optimised pipelines to replace the fast-linked ones.

use super::key::PipelineKey;
use crate::config::settings;
use crate::gpu::{Device, Program};
use parking_lot::{Mutex, MutexGuard};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

type Job = (Weak<Program>, PipelineKey);

#[derive(Default)]
pub struct Optimizer {
    /// `None` if there is no thread.
    jobs: OnceLock<Option<Sender<Job>>>,
    /// Held while the driver compiles.
    busy: Mutex<()>,
}

impl Optimizer {
    /// Waits for the pipeline in the making, and keeps others from starting.
    pub fn pause(&self, patience: Duration) -> Option<MutexGuard<'_, ()>> {
        self.busy.try_lock_for(patience)
    }
}

impl Device {
    pub(super) fn optimize(&'static self, program: &Arc<Program>, key: &PipelineKey) {
        match self.optimizer.jobs.get_or_init(|| self.start_optimizer()) {
            Some(jobs) => _ = jobs.send((Arc::downgrade(program), key.clone())),
            None => program.optimize(key),
        }
    }

    fn start_optimizer(&'static self) -> Option<Sender<Job>> {
        if settings().compile_threads == Some(0) {
            return None;
        }
        let (jobs, inbox) = mpsc::channel::<Job>();
        let run = move || {
            crate::os::leave_signals_to_the_program();
            for (program, key) in inbox {
                let _work = crate::os::BackgroundWork::begin();
                let _busy = self.optimizer.busy.lock();
                if let Some(program) = program.upgrade().filter(|_| !self.is_ending()) {
                    program.optimize(&key);
                }
            }
        };
        std::thread::Builder::new().name("tachylite-pipes".into()).spawn(run).ok()?;
        Some(jobs)
    }
}
