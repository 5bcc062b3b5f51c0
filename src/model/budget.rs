//! The limits on one call. Work is counted, not timed, so a work limit stops every run at the
//! same point. The clock and the host's callback are polled every [`POLL_EVERY`] units.

use std::time::{Duration, Instant};

use super::{OutOfMemory, Outcome};

const POLL_EVERY: u64 = 1 << 16;
const DEFAULT_WORK: u64 = 1_000_000_000;
const DEFAULT_WORK_PER_SINK: u64 = 5_000;
const DEFAULT_WORK_PER_PLACED_SINK: u64 = 100_000;
const DEFAULT_WORK_PER_DESIGN_PIN: u64 = 5_000_000;

// A stopped call must still make a whole tree, and with cells must buffer and time it. So a search
// stops this much sooner for each sink, which is about what those take on a net of 100,000.
const FINISHING_PLACED: Duration = Duration::from_nanos(500);
const FINISHING_BUFFERED: Duration = Duration::from_nanos(4_000);

/// The host's settings.
pub(crate) struct Limits {
    pub work: Option<u64>,
    pub time: Option<Duration>,
    pub memory: usize,
    pub cancel: Option<Box<dyn FnMut() -> bool + Send>>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { work: None, time: None, memory: 1 << 30, cancel: None }
    }
}

/// Why a stage ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// A limit was reached: the caller returns the best it has.
    Limit,
    OutOfMemory,
}

impl From<OutOfMemory> for Halt {
    fn from(_: OutOfMemory) -> Self {
        Halt::OutOfMemory
    }
}

impl Halt {
    /// `None` for a stage that hit a limit. Only a failed allocation stays an error.
    pub fn allow<T>(result: Result<T, Halt>) -> Result<Option<T>, OutOfMemory> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Limit) => Ok(None),
            Err(Halt::OutOfMemory) => Err(OutOfMemory),
        }
    }
}

/// What is left of the limits during a call.
pub(crate) struct Budget<'a> {
    limits: &'a mut Limits,
    used: u64,
    work: u64,
    next_poll: u64,
    deadline: Option<Instant>,
    stopped: Option<Outcome>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a mut Limits, sinks: usize) -> Self {
        Self::with_default(limits, DEFAULT_WORK_PER_SINK * sinks as u64, Duration::ZERO)
    }

    /// For a call that goes on to wires.
    pub fn placed(limits: &'a mut Limits, sinks: usize) -> Self {
        Self::finishing(limits, sinks, FINISHING_PLACED)
    }

    /// For one that goes on to cells.
    pub fn buffered(limits: &'a mut Limits, sinks: usize) -> Self {
        Self::finishing(limits, sinks, FINISHING_BUFFERED)
    }

    fn finishing(limits: &'a mut Limits, sinks: usize, each: Duration) -> Self {
        let needed = each.saturating_mul(sinks.try_into().unwrap_or(u32::MAX));
        Self::with_default(limits, DEFAULT_WORK_PER_PLACED_SINK * sinks as u64, needed)
    }

    /// For one pass over a design.
    pub fn design(limits: &'a mut Limits, pins: usize) -> Self {
        Self::with_default(limits, DEFAULT_WORK_PER_DESIGN_PIN * pins as u64, Duration::ZERO)
    }

    fn with_default(limits: &'a mut Limits, for_sinks: u64, to_finish: Duration) -> Self {
        let work = limits.work.unwrap_or(DEFAULT_WORK + for_sinks);
        let to_search = limits.time.map(|time| time.saturating_sub(to_finish));
        let deadline = to_search.and_then(|time| Instant::now().checked_add(time));
        Budget { limits, used: 0, work, next_poll: 0, deadline, stopped: None }
    }

    /// Counts `units` of work, each a few machine instructions. Once it fails, it always fails.
    #[inline]
    pub fn spend(&mut self, units: usize) -> Result<(), Halt> {
        self.count(units);
        if self.used < self.next_poll { Ok(()) } else { self.poll() }
    }

    /// Counts work whose result is in hand, and leaves stopping to the next [`Budget::spend`].
    #[inline]
    pub fn count(&mut self, units: usize) {
        self.used += units as u64;
    }

    fn poll(&mut self) -> Result<(), Halt> {
        if self.stopped.is_some() {
            Err(Halt::Limit)
        } else if self.used > self.work {
            self.stop(Outcome::WorkLimit)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stop(Outcome::TimeLimit)
        } else if self.limits.cancel.as_mut().is_some_and(|cancel| cancel()) {
            self.stop(Outcome::Cancelled)
        } else {
            self.next_poll = (self.used + POLL_EVERY).min(self.work.saturating_add(1));
            Ok(())
        }
    }

    /// Stops the search if it would hold more than the memory limit.
    #[inline]
    pub fn hold(&mut self, bytes: usize) -> Result<(), Halt> {
        if bytes > self.limits.memory { self.stop(Outcome::MemoryLimit) } else { Ok(()) }
    }

    fn stop(&mut self, why: Outcome) -> Result<(), Halt> {
        self.stopped.get_or_insert(why);
        self.next_poll = 0;
        Err(Halt::Limit)
    }

    pub fn memory(&self) -> usize {
        self.limits.memory
    }

    pub fn used(&self) -> u64 {
        self.used
    }

    pub fn stopped(&self) -> Option<Outcome> {
        self.stopped
    }
}

#[test]
fn a_search_leaves_the_time_that_it_takes_to_finish() {
    let limits = &mut Limits { time: Some(Duration::from_secs(3_600)), ..Limits::default() };
    let mut stop_of = |sinks| {
        let mut budget = Budget::buffered(limits, sinks);
        budget.spend(0).err().and(budget.stopped())
    };
    assert_eq!([stop_of(1_000), stop_of(1_000_000_000)], [None, Some(Outcome::TimeLimit)]);
}
