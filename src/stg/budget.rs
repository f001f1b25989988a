//! Limits on a command's time and memory, and its interruption.
//!
//! Any loop may have to stop, so a stop unwinds the stack instead of passing through every return
//! type. [`Stop::catch`] turns it back into a value; the catcher drops what was half built.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex};
use std::time::Duration;

use bytesize::ByteSize;

use crate::host;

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
    #[error("the allotted work is done")]
    Spent,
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
    /// How often each rule was found firing.
    samples: Mutex<BTreeMap<Arc<str>, u64>>,
}

impl Monitor {
    /// The rules that were found firing since this was last asked, the most frequent first.
    pub fn take_firing(&self) -> Vec<Arc<str>> {
        let mut samples = Vec::from_iter(
            self.samples
                .lock()
                .map(|mut samples| std::mem::take(&mut *samples))
                .unwrap_or_default(),
        );
        samples.sort_by_key(|sample| std::cmp::Reverse(sample.1));
        samples.into_iter().map(|sample| sample.0).collect()
    }
}

/// The limits in force. The default has none.
#[derive(Clone, Default)]
pub struct Budget(Option<Limits>, Option<Arc<AtomicI64>>);

/// Work with a ration should end when that is spent. After so many more polls it is stopped.
const GRACE: i64 = 1 << 12;

#[derive(Clone)]
struct Limits {
    monitor: Arc<Monitor>,
    start: Duration,
    timeout: Option<Duration>,
    memory: u64,
    memory_read: Duration,
}

/// Resident memory is read this often: reading costs a system call.
const MEMORY_INTERVAL: Duration = Duration::from_millis(4);

/// A smaller allocation is left to the next poll.
const LARGE: usize = 1 << 20;

/// The address space that the process may use under a cap such as `ulimit -v`. A refused allocation
/// would end the process, so half is left free: whatever grows next, it at most doubles.
static ADDRESS_SPACE: LazyLock<Option<u64>> = LazyLock::new(|| {
    let (cap, used) = (host::address_space_cap()?, host::memory()?.address_space as u64);
    Some(cap.midpoint(used))
});

/// The memory that commands may use unless they are given less.
pub fn usable_memory() -> u64 {
    ADDRESS_SPACE.unwrap_or(u64::MAX)
}

impl Limits {
    fn room_for(&self, bytes: usize) -> Result<(), Stop> {
        let Some(stats) = host::memory() else { return Ok(()) };
        let bounds = [
            (stats.resident, self.memory.min(host::most_memory())),
            (stats.address_space, usable_memory()),
        ];
        let broken =
            bounds.into_iter().find(|&(used, bound)| used.saturating_add(bytes) as u64 > bound);
        broken.map_or(Ok(()), |(_, bound)| Err(Stop::Memory(bound)))
    }
}

impl Budget {
    pub fn start(monitor: Arc<Monitor>, timeout: Option<Duration>, memory: u64) -> Self {
        let start = host::now();
        monitor.steps.store(0, Relaxed);
        Self(Some(Limits { monitor, start, timeout, memory, memory_read: start }), None)
    }

    /// Stops the command if it is interrupted or over a limit.
    #[cold]
    pub fn poll(&mut self) {
        if self.1.as_ref().is_some_and(|ration| ration.fetch_sub(1, Relaxed) < -GRACE) {
            Stop::Spent.raise();
        }
        let Some(limits) = &mut self.0 else { return };
        if limits.monitor.interrupt.swap(false, Relaxed) {
            Stop::Interrupted.raise();
        }
        let now = host::now();
        if let Some(timeout) = limits.timeout.filter(|&timeout| now - limits.start > timeout) {
            Stop::Timeout(timeout).raise();
        }
        if now - limits.memory_read > MEMORY_INTERVAL {
            limits.memory_read = now;
            limits.room_for(0).unwrap_or_else(|stop| stop.raise());
        }
    }

    /// The same limits, and a ration of polls that all copies share. Unlike time, it lasts equally
    /// long on every machine.
    pub fn rationed(&self, polls: i64) -> Self {
        Self(self.0.clone(), Some(Arc::new(AtomicI64::new(polls))))
    }

    pub fn is_spent(&self) -> bool {
        self.1.as_ref().is_some_and(|ration| ration.load(Relaxed) <= 0)
    }

    /// The first poll of a command. Commands that are too short to read the memory themselves add
    /// their time to `unwatched`, and so have it read now and then.
    pub fn poll_after(&mut self, unwatched: &mut Duration) {
        self.poll();
        if let Some(limits) = self.0.as_ref().filter(|_| *unwatched > MEMORY_INTERVAL) {
            *unwatched = Duration::ZERO;
            limits.room_for(0).unwrap_or_else(|stop| stop.raise());
        }
    }

    pub fn carry_over(&self, unwatched: &mut Duration) {
        let taken = self.0.as_ref().map(|limits| host::now() - limits.start);
        *unwatched += taken.unwrap_or_default().min(MEMORY_INTERVAL / 4);
    }

    /// Whether so many more bytes may be allocated.
    pub fn room_for(&self, bytes: usize) -> Result<(), Stop> {
        self.0.as_ref().filter(|_| bytes >= LARGE).map_or(Ok(()), |limits| limits.room_for(bytes))
    }

    /// Stops the command unless so many more bytes may be allocated.
    pub fn claim(&self, bytes: usize) {
        self.room_for(bytes).unwrap_or_else(|stop| stop.raise());
    }

    /// Claims the memory that a full hash table takes when one more entry moves it.
    #[inline]
    pub fn claim_entry<Entry>(&self, length: usize, capacity: usize) {
        if length == capacity {
            self.claim(capacity * size_of::<Entry>() * 5 / 2);
        }
    }

    /// Notes a rule that is firing, for the message if the command is stopped.
    pub fn sample(&self, rule: &Arc<str>) {
        if let Some(Ok(mut samples)) = self.0.as_ref().map(|limits| limits.monitor.samples.lock()) {
            *samples.entry(rule.clone()).or_default() += 1;
        }
    }

    pub fn count_steps(&self, steps: u64) {
        if let Some(limits) = &self.0 {
            limits.monitor.steps.fetch_add(steps, Relaxed);
        }
    }
}
