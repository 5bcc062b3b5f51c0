//! What a run on a design has done.

use libc::{c_char, c_int};

use super::design::{lt_design, with_design};
use super::handle::status;
use super::pointers::{copy_out, output};
use super::status::lt_status;
use super::tree::{lt_outcome, outcome};
use crate::design::{Cause, PowerSummary, Problem, ProblemKind, Rewritten, Summary, Unfixable};

/// The pin is an endpoint that misses the target, or else slack 0.
pub const LT_PROBLEM_SETUP: u32 = 1;
/// The pin is an endpoint that fails hold, or misses its margin.
pub const LT_PROBLEM_HOLD: u32 = 2;
/// The pin drives a tree in which a limit is broken.
pub const LT_PROBLEM_LIMIT: u32 = 3;
/// The pin has a limit on slew that no cell can meet.
pub const LT_PROBLEM_OUT_OF_REACH: u32 = 4;
/// The pin drives a tree whose changes were undone, since they did harm.
pub const LT_PROBLEM_UNDONE: u32 = 5;
/// The pin drives a tree whose last change found no room.
pub const LT_PROBLEM_NO_ROOM: u32 = 6;

/// Its repair would break another check: setup against hold, or against a limit.
pub const LT_CAUSE_CONFLICT: u32 = 1;
/// A change that it needs found no free sites.
pub const LT_CAUSE_NO_ROOM: u32 = 2;
/// No cell that may be used is slow enough, or strong enough.
pub const LT_CAUSE_NO_CELL: u32 = 3;
/// The nets or the cells that would have to change must stay as they are.
pub const LT_CAUSE_MARKED: u32 = 4;
/// Buffering and sizing cannot shorten its path any further, at a price that pays.
pub const LT_CAUSE_PATH: u32 = 5;
/// The run was not asked to repair it.
pub const LT_CAUSE_NOT_ASKED: u32 = 6;
/// A limit on time or work, or a cancel, stopped the run.
pub const LT_CAUSE_STOPPED: u32 = 7;

/// Something that a run has left wrong.
#[repr(C)]
pub struct lt_problem {
    /// One of the LT_PROBLEM_ constants. Releases may add others.
    pub kind: u32,
    /// The index of the pin.
    pub pin: u32,
}

impl From<&Problem> for lt_problem {
    fn from(&Problem { kind, pin, .. }: &Problem) -> Self {
        let kind = match kind {
            ProblemKind::Setup => LT_PROBLEM_SETUP,
            ProblemKind::Hold => LT_PROBLEM_HOLD,
            ProblemKind::Limit => LT_PROBLEM_LIMIT,
            ProblemKind::OutOfReach => LT_PROBLEM_OUT_OF_REACH,
            ProblemKind::Undone => LT_PROBLEM_UNDONE,
            ProblemKind::NoRoom => LT_PROBLEM_NO_ROOM,
        };
        lt_problem { kind, pin }
    }
}

/// 1 if the run is finished, with every endpoint at the target or else at slack 0, no limit broken,
/// and where hold is repaired no hold violation. Otherwise 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_goal_met(design: *const lt_design) -> c_int {
    unsafe { with_design(design, |design| Ok(design.goal_met().into())) }.unwrap_or(0)
}

/// Once it is finished: the number of things that are still wrong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_problem_count(design: *const lt_design) -> usize {
    unsafe { with_design(design, |design| Ok(design.problems().len())) }.unwrap_or(0)
}

/// Copies them, by kind, with the worst of each kind first. The capacity of `out` must be at least
/// lt_design_problem_count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_problems(
    design: *const lt_design,
    out: *mut lt_problem,
    capacity: usize,
) -> lt_status {
    status(unsafe {
        with_design(design, |design| {
            copy_out(design.problems().iter().map(Into::into), out, capacity)
        })
    })
}

/// Copies why each of those is left, in the same order, as an LT_CAUSE_ constant. Releases may add
/// others. A cause is the model's reading of the worst path, and no proof.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_causes(
    design: *const lt_design,
    out: *mut u32,
    capacity: usize,
) -> lt_status {
    let code = |problem: &Problem| match problem.cause {
        Cause::Conflict => LT_CAUSE_CONFLICT,
        Cause::NoRoom => LT_CAUSE_NO_ROOM,
        Cause::NoCell => LT_CAUSE_NO_CELL,
        Cause::Marked => LT_CAUSE_MARKED,
        Cause::Path => LT_CAUSE_PATH,
        Cause::NotAsked => LT_CAUSE_NOT_ASKED,
        Cause::Stopped => LT_CAUSE_STOPPED,
    };
    status(unsafe {
        with_design(design, |design| copy_out(design.problems().iter().map(code), out, capacity))
    })
}

/// The gate's inputs are in another order.
pub const LT_REWRITTEN_PINS: u32 = 1;
/// It has the opposite output.
pub const LT_REWRITTEN_FUNCTION: u32 = 2;
/// It is a register, and drives its net from its other output.
pub const LT_REWRITTEN_OUTPUT: u32 = 3;
/// Some of its inputs have the opposite signal, as in its De Morgan twin.
pub const LT_REWRITTEN_TWIN: u32 = 4;
/// It has other signals of a wide AND, OR or XOR.
pub const LT_REWRITTEN_FANIN: u32 = 5;

/// The number of gates with one LT_REWRITTEN_ kind of rewrite, after all edits so far. A gate counts
/// once, for the highest that holds. It is 0 for any other kind.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_rewritten(design: *const lt_design, kind: u32) -> usize {
    let count = |all: Rewritten| match kind {
        LT_REWRITTEN_PINS => all.pins,
        LT_REWRITTEN_FUNCTION => all.function,
        LT_REWRITTEN_OUTPUT => all.output,
        LT_REWRITTEN_TWIN => all.twin,
        LT_REWRITTEN_FANIN => all.fanin,
        _ => 0,
    };
    unsafe { with_design(design, |design| Ok(count(design.rewritten()))) }.unwrap_or(0)
}

/// Gives the power of all instances at the start, and with all edits so far. Dynamic power is 0
/// without activities, and that of the end is known once the run is finished.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_power(
    design: *const lt_design,
    before: *mut PowerSummary,
    after: *mut PowerSummary,
) -> lt_status {
    status(unsafe {
        with_design(design, |design| {
            let outputs = [output(before, "before")?, output(after, "after")?];
            outputs.into_iter().zip(design.power()).for_each(|(out, power)| out.write(power));
            Ok(())
        })
    })
}

/// With LT_DESIGN_TRACE: lines that say what the last pass did, and why it rejected your state or
/// a tree. They are for people, and their form may change. The text lasts until the next pass. It
/// is never NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_trace(design: *const lt_design) -> *const c_char {
    unsafe { with_design(design, |design| Ok(design.trace_with_zero().as_ptr().cast())) }
        .unwrap_or(c"".as_ptr())
}

/// Which limit stopped the run, or else LT_OUTCOME_GOOD_ENOUGH. That only says that the run came to
/// its own end, whether or not it gained anything: see lt_design_goal_met.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_outcome(design: *const lt_design) -> lt_outcome {
    unsafe { with_design(design, |design| Ok(outcome(design.outcome()))) }.unwrap_or(0)
}

/// Gives the design at the start, and with all edits so far. Limits are counted from the first
/// pass on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_summary(
    design: *const lt_design,
    before: *mut Summary,
    after: *mut Summary,
) -> lt_status {
    status(unsafe {
        with_design(design, |design| {
            let outputs = [output(before, "before")?, output(after, "after")?];
            outputs.into_iter().zip(design.summary()).for_each(|(out, summary)| out.write(summary));
            Ok(())
        })
    })
}

/// Once it is finished: copies the nets that take much of a late path's time, and that no buffering
/// brings to the target, or else to slack 0. At most `capacity` and at most ten are written,
/// and their number goes to `count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_design_unfixable(
    design: *const lt_design,
    out: *mut Unfixable,
    capacity: usize,
    count: *mut usize,
) -> lt_status {
    status(unsafe {
        with_design(design, |design| {
            let (count, worst) =
                (output(count, "count")?, design.unfixable().iter().copied().take(capacity));
            let written = worst.len();
            copy_out(worst, out, capacity).map(|()| count.write(written))
        })
    })
}
