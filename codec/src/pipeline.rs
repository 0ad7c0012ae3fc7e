//! Runs jobs on several threads, within a memory budget, and gives their results back in order.

use std::collections::VecDeque;
use std::io;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, sync_channel};

use premix_shared::error::Result;
use rayon::{ThreadPool, ThreadPoolBuilder};
use sysinfo::System;

/// More threads than this would only waste memory.
const MOST_THREADS: usize = 256;

pub struct Job<T> {
    pub memory: u64,
    pub work: Box<dyn FnOnce() -> Result<T> + Send + Sync>,
}

enum Pending<T> {
    /// Not yet started. A lone job runs on the caller's thread, so that small inputs start none.
    Held(Job<T>),
    /// The mutex only makes the pipeline `Sync`.
    Running(u64, Mutex<Receiver<Result<T>>>),
}

pub struct Pipeline<T> {
    /// As asked for, until a second job makes it worth finding out what 0 means.
    threads: usize,
    budget: u64,
    pool: Option<ThreadPool>,
    pending: VecDeque<Pending<T>>,
}

/// Half of what is free, so that other programs can go on.
fn spare_memory() -> u64 {
    let Ok(mut system) = System::new() else { return u64::MAX };
    system.refresh_memory();
    let free = system
        .cgroup_limits()
        .map_or(u64::MAX, |limits| limits.total_memory)
        .min(system.available_memory());
    if free == 0 { u64::MAX } else { free / 2 }
}

impl<T: Send + 'static> Pipeline<T> {
    pub fn new(threads: usize, budget: u64) -> Self {
        Self { threads: threads.min(MOST_THREADS), budget, pool: None, pending: VecDeque::new() }
    }

    /// Whether a job of this size may be pushed before the oldest is popped.
    pub fn has_room(&mut self, memory: u64) -> bool {
        if self.pending.is_empty() {
            return true;
        }
        if self.threads == 0 {
            self.threads =
                std::thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
            self.budget = self.budget.min(spare_memory());
        }
        let used = self.pending.iter().map(|pending| match pending {
            Pending::Held(Job { memory, .. }) | Pending::Running(memory, _) => *memory,
        });
        // Spare places keep the threads busy while a slow job holds up the head of the queue.
        self.threads > 1
            && self.pending.len() < 2 * self.threads
            && used.sum::<u64>().saturating_add(memory) <= self.budget
    }

    pub fn is_serial(&self) -> bool {
        self.threads == 1
    }

    pub fn push(&mut self, job: Job<T>) {
        self.pending.push_back(Pending::Held(job));
        if self.pending.len() > 1 && self.pool.is_none() {
            // Where threads cannot be started, the jobs stay held and run one by one.
            self.pool =
                ThreadPoolBuilder::new().num_threads(self.threads).panic_handler(drop).build().ok();
        }
        let Some(pool) = &self.pool else { return };
        let start = |pending| match pending {
            Pending::Held(Job { memory, work }) => {
                let (sender, receiver) = sync_channel(1);
                pool.spawn_fifo(move || drop(sender.send(work())));
                Pending::Running(memory, Mutex::new(receiver))
            }
            running => running,
        };
        self.pending = self.pending.drain(..).map(start).collect();
    }

    /// Waits for the oldest job.
    pub fn pop(&mut self) -> Option<Result<T>> {
        Some(match self.pending.pop_front()? {
            Pending::Held(job) => (job.work)(),
            Pending::Running(_, receiver) => {
                let result = receiver.into_inner().ok().and_then(|receiver| receiver.recv().ok());
                result.unwrap_or_else(|| Err(io::Error::other("a worker thread stopped").into()))
            }
        })
    }
}
