//! A line of progress at a terminal, once a run has gone on for a while.

use std::io::{IsTerminal, Write, stderr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use leaftime::Solver;

const FIRST_AFTER: Duration = Duration::from_millis(500);
const THEN_EVERY: Duration = Duration::from_millis(200);

#[derive(Default)]
pub struct Progress {
    started: AtomicUsize,
    shown: AtomicBool,
}

impl Progress {
    /// Draws from the solver's cancel callback, so that one long net shows life too.
    pub fn watch(solver: &mut Solver, nets: usize) -> Arc<Self> {
        let progress = Arc::new(Progress::default());
        if stderr().is_terminal() {
            let (shared, start, mut due) = (Arc::clone(&progress), Instant::now(), FIRST_AFTER);
            solver.set_cancel(Some(Box::new(move || {
                let (elapsed, net) = (start.elapsed(), shared.started.load(Relaxed));
                if elapsed >= due {
                    due = elapsed + THEN_EVERY;
                    shared.shown.store(true, Relaxed);
                    let _ =
                        write!(stderr(), "\rnet {net} of {nets}, {:.1} s", elapsed.as_secs_f64());
                }
                false
            })));
        }
        progress
    }

    pub fn advance(&self) {
        self.started.fetch_add(1, Relaxed);
    }

    pub fn clear(&self) {
        if self.shown.load(Relaxed) {
            let _ = write!(stderr(), "\r\x1b[K");
        }
    }
}
