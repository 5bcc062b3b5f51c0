//! A progress bar at a terminal, once a run has gone on for a while.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use leaftime::Solver;

/// A shorter run is over before a bar could be read.
const FIRST_AFTER: Duration = Duration::from_millis(500);

/// A bar that is drawn from the solver's cancel callback, so that one long net shows life too.
pub fn watch(solver: &mut Solver, nets: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} net {pos} of {len}, {elapsed}");
    let bar = ProgressBar::with_draw_target(Some(nets as u64), ProgressDrawTarget::hidden())
        .with_style(style.expect("the template is well formed"))
        .with_finish(ProgressFinish::AndClear);
    if !ProgressDrawTarget::stderr().is_hidden() {
        let (bar, start) = (bar.clone(), Instant::now());
        solver.set_cancel(Some(Box::new(move || {
            if bar.is_hidden() && start.elapsed() >= FIRST_AFTER {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.tick();
            false
        })));
    }
    bar
}
