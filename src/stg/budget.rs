//! Limits on a command's time and memory, and its interruption.
//!
//! Any loop may have to stop, so a stop unwinds the stack instead of passing through every return
//! type. [`Stop::catch`] turns it back into a value; the catcher drops what was half built.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use bytesize::ByteSize;

/// Why a command was cut short.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Stop {
    #[error("interrupted")]
    Interrupted,
    #[error("timeout: the time limit of {} s ran out", .0.as_secs_f64())]
    Timeout(Duration),
    #[error("the memory budget of {} is used up", ByteSize(*.0))]
    Memory(u64),
    #[error("the grammar has reached its limit of 2^32 productions")]
    Full,
}

impl Stop {
    /// Unwinds to the nearest [`Stop::catch`].
    pub fn raise(self) -> ! {
        resume_unwind(Box::new(self))
    }

    pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Self> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<Self>() {
            Ok(stop) => *stop,
            Err(other) => resume_unwind(other),
        })
    }
}

/// What other threads may see of a running command, and do to it.
#[derive(Default)]
pub struct Monitor {
    pub interrupt: AtomicBool,
    /// Rule applications so far.
    pub steps: AtomicU64,
}

/// The limits in force. The default has none.
#[derive(Clone, Default)]
pub struct Budget(Option<Limits>);

#[derive(Clone)]
struct Limits {
    monitor: Arc<Monitor>,
    start: Instant,
    timeout: Option<Duration>,
    memory: u64,
    memory_read: Instant,
}

/// Resident memory is read this often: reading costs a system call.
const MEMORY_INTERVAL: Duration = Duration::from_millis(4);

impl Budget {
    pub fn start(monitor: Arc<Monitor>, timeout: Option<Duration>, memory: u64) -> Self {
        let start = Instant::now();
        monitor.steps.store(0, Relaxed);
        Self(Some(Limits { monitor, start, timeout, memory, memory_read: start }))
    }

    /// Stops the command if it is interrupted or over a limit.
    #[cold]
    pub fn poll(&mut self) {
        let Some(limits) = &mut self.0 else { return };
        if limits.monitor.interrupt.swap(false, Relaxed) {
            Stop::Interrupted.raise();
        }
        let now = Instant::now();
        if let Some(timeout) = limits.timeout.filter(|&timeout| now - limits.start > timeout) {
            Stop::Timeout(timeout).raise();
        }
        if now - limits.memory_read > MEMORY_INTERVAL {
            limits.memory_read = now;
            let resident = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem);
            if resident as u64 > limits.memory {
                Stop::Memory(limits.memory).raise();
            }
        }
    }

    pub fn count_steps(&self, steps: u64) {
        if let Some(limits) = &self.0 {
            limits.monitor.steps.fetch_add(steps, Relaxed);
        }
    }
}

/// Runs one level of a recursion whose depth the input decides.
pub fn grow_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
