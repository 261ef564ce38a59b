//! The threads that compile.
//!
//! Compiling recurses as deep as a shader nests, and a program's own thread may have a very small
//! stack, so even work that is needed at once runs here.

use std::cell::Cell;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::{process, thread};

use crate::{config, os};

/// Address space only: pages are touched as they are needed.
const STACK_SIZE: usize = if cfg!(target_pointer_width = "64") { 256 << 20 } else { 32 << 20 };

/// The compiles and the link of one program. Waking a second thread for so few costs more CPU time
/// than it saves.
const SHORT_QUEUE: usize = 3;

const PATIENCE_AT_EXIT: Duration = Duration::from_secs(2);

/// The result of a compile or a link, with its info log.
pub struct Outcome<T> {
    pub value: Option<T>,
    pub log: String,
}

impl<T> Outcome<T> {
    pub fn failure(log: impl Into<String>) -> Self {
        Self { value: None, log: log.into() }
    }
}

impl<T, E: std::fmt::Display> From<Result<T, E>> for Outcome<T> {
    fn from(result: Result<T, E>) -> Self {
        match result {
            Ok(value) => Self { value: Some(value), log: String::new() },
            Err(error) => Self::failure(format!("{error}\n")),
        }
    }
}

type Work<T> = Arc<dyn Fn() -> Outcome<T> + Send + Sync>;

pub struct Task<T> {
    work: Work<T>,
    outcome: OnceLock<Outcome<T>>,
    process: u32,
    /// Whether a worker will come to it unasked.
    is_queued: bool,
    /// The same work begun again in a forked child, which has none of its parent's threads.
    after_fork: OnceLock<Arc<Task<T>>>,
}

impl<T: Send + Sync + 'static> Task<T> {
    pub fn spawn(work: impl Fn() -> Outcome<T> + Send + Sync + 'static) -> Arc<Self> {
        let task = Self::new(Arc::new(work), true);
        submit(task.job(), false);
        task
    }

    /// Does the work ahead of whatever is queued, and waits for it.
    pub fn run(work: impl Fn() -> Outcome<T> + Send + Sync + 'static) -> Outcome<T>
    where
        T: Clone,
    {
        let task = Self::new(Arc::new(work), false);
        let Outcome { value, log } = task.wait();
        Outcome { value: value.clone(), log: log.clone() }
    }

    fn new(work: Work<T>, is_queued: bool) -> Arc<Self> {
        let (outcome, after_fork) = Default::default();
        Arc::new(Self { work, outcome, process: process::id(), is_queued, after_fork })
    }

    fn job(self: &Arc<Self>) -> Job {
        let task = self.clone();
        Box::new(move || _ = task.perform())
    }

    fn perform(&self) -> &Outcome<T> {
        self.outcome.get_or_init(|| {
            catch_unwind(AssertUnwindSafe(&*self.work))
                .unwrap_or_else(|_| Outcome::failure("error: internal error in the compiler\n"))
        })
    }

    /// Whether [`wait`](Self::wait) would return at once, or is the only way to finish.
    pub fn is_finished(&self) -> bool {
        self.outcome.get().is_some() || self.process != process::id()
    }

    pub fn wait(self: &Arc<Self>) -> &Outcome<T> {
        if let Some(outcome) = self.outcome.get() {
            outcome
        } else if self.process != process::id() {
            self.after_fork.get_or_init(|| Self::new(self.work.clone(), false)).wait()
        } else if IS_WORKER.get() {
            self.perform()
        } else {
            if !self.is_queued || lock(&pool().queue).jobs.len() > SHORT_QUEUE {
                submit(self.job(), true);
            }
            self.outcome.wait()
        }
    }
}

type Job = Box<dyn FnOnce() + Send>;

thread_local!(static IS_WORKER: Cell<bool> = const { Cell::new(false) });

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    threads: usize,
    /// The threads that sleep and have not been called.
    idle: usize,
    /// Calls that no sleeping thread has answered yet.
    calls: usize,
}

struct Pool {
    process: u32,
    most_threads: usize,
    queue: Mutex<Queue>,
    has_jobs: Condvar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The pool of this process. A forked child leaves its parent's alone, since a thread that it
/// lacks may hold the lock.
fn pool() -> Arc<Pool> {
    static POOL: Mutex<Option<Arc<Pool>>> = Mutex::new(None);
    let process = process::id();
    let mut current = lock(&POOL);
    std::mem::forget(current.take_if(|pool| pool.process != process));
    let make = || {
        let automatic = || thread::available_parallelism().map_or(1, |cores| cores.get().min(4));
        let most_threads = config::settings().compile_threads.map_or_else(automatic, usize::from);
        let (queue, has_jobs) = Default::default();
        Arc::new(Pool { process, most_threads: most_threads.max(1), queue, has_jobs })
    };
    current.get_or_insert_with(make).clone()
}

/// Makes a thread that gave work wait for it as it ends. `exit` destroys the calling thread's
/// locals first, so no worker is then inside a driver whose destructors run, or halfway through a
/// file of the cache.
struct Farewell;

impl Drop for Farewell {
    fn drop(&mut self) {
        let (pool, start) = (pool(), Instant::now());
        let is_busy = |queue: &Queue| queue.idle < queue.threads || !queue.jobs.is_empty();
        while is_busy(&lock(&pool.queue)) && start.elapsed() < PATIENCE_AT_EXIT {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

fn submit(job: Job, urgent: bool) {
    thread_local!(static FAREWELL: Farewell = const { Farewell });
    if os::MAY_WAIT_AT_EXIT {
        _ = FAREWELL.try_with(|_| ());
    }
    let pool = pool();
    let mut queue = lock(&pool.queue);
    let wants_thread = urgent || queue.idle == queue.threads || queue.jobs.len() >= SHORT_QUEUE;
    if wants_thread && queue.idle == 0 && queue.threads < pool.most_threads {
        let own = pool.clone();
        let builder = thread::Builder::new().name("tachylite-glsl".into()).stack_size(STACK_SIZE);
        queue.threads += usize::from(builder.spawn(move || serve(&own)).is_ok());
    }
    if queue.threads == 0 {
        drop(queue);
        return job();
    }
    if urgent {
        queue.jobs.push_front(job);
    } else {
        queue.jobs.push_back(job);
    }
    if wants_thread && queue.idle > 0 {
        queue.idle -= 1;
        queue.calls += 1;
        drop(queue);
        pool.has_jobs.notify_one();
    }
}

fn serve(pool: &Pool) {
    IS_WORKER.set(true);
    let mut queue = lock(&pool.queue);
    loop {
        if let Some(job) = queue.jobs.pop_front() {
            drop(queue);
            let work = os::BackgroundWork::begin();
            job();
            drop(work);
            queue = lock(&pool.queue);
        } else {
            queue.idle += 1;
            let called = pool.has_jobs.wait_while(queue, |queue| queue.calls == 0);
            queue = called.unwrap_or_else(PoisonError::into_inner);
            queue.calls -= 1;
        }
    }
}

/// Does work whose end nobody waits for.
pub fn in_background(job: impl FnOnce() + Send + 'static) {
    submit(Box::new(move || _ = catch_unwind(AssertUnwindSafe(job))), false);
}
