//! The solver's settings and limits.

use std::alloc::{Layout, alloc};
use std::ptr::NonNull;
use std::time::Duration;

use libc::{c_int, c_void};

use super::solver::{lt_solver, with_solver};
use super::status::lt_status;
use crate::model::check;
use crate::{Engine, Error, Solver};

/// The exact engine for nets of any size. The default.
pub const LT_ENGINE_FAST: u32 = 0;
/// The paper's Algorithm 1, with dominated signatures removed. It suits a few dozen sinks.
pub const LT_ENGINE_PAPER: u32 = 1;
/// Algorithm 1 without that optional step.
pub const LT_ENGINE_PAPER_UNPRUNED: u32 = 2;
/// Huffman's greedy, for comparison. It is seldom the best for k > 2, and its bound is weak.
pub const LT_ENGINE_GREEDY: u32 = 3;

/// Returns nonzero to stop the search. It must return normally: no exception, no longjmp.
pub type lt_cancel_fn = Option<unsafe extern "C" fn(context: *mut c_void) -> c_int>;

unsafe fn set(solver: *mut lt_solver, change: impl FnOnce(&mut Solver)) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            change(solver);
            Ok(())
        })
    }
}

/// Sets the delay of one branching, from 1e-75 to 1e75. The default is k, which makes a step 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_branch_delay(
    solver: *mut lt_solver,
    delay: f64,
) -> lt_status {
    unsafe { with_solver(solver, |solver| Ok(solver.set_branch_delay(delay)?)) }
}

/// Sets the delay of a unit length of wire in a placed net, from 0 to 1e75. The default is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_wire_delay(solver: *mut lt_solver, delay: f64) -> lt_status {
    unsafe { with_solver(solver, |solver| Ok(solver.set_wire_delay(delay)?)) }
}

/// Sets how much of the best slack a placed net may give up for less wire, and a buffered net for
/// less area. The default is 0. INFINITY asks for the least wire or area at any slack.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_slack_margin(
    solver: *mut lt_solver,
    margin: f64,
) -> lt_status {
    unsafe { with_solver(solver, |solver| Ok(solver.set_slack_margin(margin)?)) }
}

/// Sets the slack that is good enough. The default is INFINITY.
///
/// A search stops once it meets the target, so 0 asks only whether the net can be met. Slack
/// above the target is traded for wire or area. If nothing can meet it, it has no effect.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_slack_target(
    solver: *mut lt_solver,
    target: f64,
) -> lt_status {
    unsafe { with_solver(solver, |solver| Ok(solver.set_slack_target(target)?)) }
}

/// Selects one of the LT_ENGINE_ algorithms.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_engine(solver: *mut lt_solver, engine: u32) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            check::that(
                engine <= LT_ENGINE_GREEDY,
                "engine",
                engine.into(),
                "an LT_ENGINE_ constant",
            )?;
            solver.set_engine(match engine {
                LT_ENGINE_FAST => Engine::Fast,
                LT_ENGINE_PAPER => Engine::Paper,
                LT_ENGINE_PAPER_UNPRUNED => Engine::PaperUnpruned,
                _ => Engine::Greedy,
            });
            Ok(())
        })
    }
}

/// Limits the work of each call, in the units of lt_tree_work: about a nanosecond each, but
/// counted, so that runs repeat. 0 is the default, 10^9 units and 5,000 more for each sink, or
/// 100,000 in lt_solve_net and lt_buffer_net. UINT64_MAX is no limit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_work_limit(solver: *mut lt_solver, units: u64) -> lt_status {
    unsafe { set(solver, |solver| solver.set_work_limit((units > 0).then_some(units))) }
}

/// Limits the wall-clock time of each call's search. 0, the default, and INFINITY are no limit.
/// A stopped call still sorts its sinks and builds its result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_time_limit(
    solver: *mut lt_solver,
    seconds: f64,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            check::that(seconds >= 0.0, "time limit", seconds, "0 or more seconds")?;
            solver.set_time_limit(
                Duration::try_from_secs_f64(seconds).ok().filter(|_| seconds > 0.0),
            );
            Ok(())
        })
    }
}

/// Limits the memory of a search, beside the arrays in proportion to n that every call needs.
/// 0 is the default, 1 GiB. It does not cover a design, whose memory is in proportion to its pins.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_memory_limit(
    solver: *mut lt_solver,
    bytes: usize,
) -> lt_status {
    unsafe { set(solver, |solver| solver.set_memory_limit((bytes > 0).then_some(bytes))) }
}

/// Sets a function that each call polls, on the calling thread, when its search starts and about
/// every 65,000 units of work. A NULL function removes it. The context may be NULL.
/// lt_design_step only polls it between the batches of a sweep, and then still places and times
/// what it has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_set_cancel(
    solver: *mut lt_solver,
    cancel: lt_cancel_fn,
    context: *mut c_void,
) -> lt_status {
    // The context is the host's to make safe on whichever thread it uses the solver.
    let context = context.expose_provenance();
    unsafe {
        with_solver(solver, |solver| {
            let poll = |cancel: unsafe extern "C" fn(*mut c_void) -> c_int| {
                boxed(move || cancel(std::ptr::with_exposed_provenance_mut(context)) != 0)
            };
            solver.set_cancel(cancel.map(poll).transpose()?);
            Ok(())
        })
    }
}

/// `Box::new` would abort if it found no memory.
fn boxed<F: FnMut() -> bool + Send + 'static>(
    poll: F,
) -> Result<Box<dyn FnMut() -> bool + Send>, Error> {
    const { assert!(size_of::<F>() > 0) };
    // SAFETY: the block has the size and the allocator that a `Box<F>` expects.
    unsafe {
        let block =
            NonNull::new(alloc(Layout::new::<F>()).cast::<F>()).ok_or(Error::OutOfMemory)?;
        block.write(poll);
        Ok(Box::from_raw(block.as_ptr()))
    }
}
