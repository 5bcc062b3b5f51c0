//! The solver handle, and the calls that solve.

use std::io::Write;

use libc::c_char;

use super::handle::{Exclusive, Handle, borrow, guard, publish, status};
use super::pointers::{copy_out, fits, input, output};
use super::status::{Fault, LT_ERR_BUSY, LT_NONE, lt_status, message};
use super::tree::lt_tree;
use crate::model::filled;
use crate::{MAX_SINKS, Solver};

const MESSAGE_BYTES: usize = 1024;

/// Settings and scratch memory. Reuse one for many nets.
pub struct lt_solver(pub(super) Exclusive<(Solver, [u8; MESSAGE_BYTES])>);

impl Handle for lt_solver {
    const TAG: u64 = u64::from_be_bytes(*b"ltsolver");
}

/// Runs an export's body on the solver, and records its message.
pub(super) unsafe fn with_solver(
    handle: *mut lt_solver,
    body: impl FnOnce(&mut Solver) -> Result<(), Fault>,
) -> lt_status {
    // A panic leaves nothing half done, since settings change in one assignment and every call
    // starts its scratch memory afresh.
    let run = |(solver, message): &mut (Solver, [u8; MESSAGE_BYTES])| {
        let result = guard(|| body(solver));
        message[0] = 0;
        if let Err(fault) = &result {
            message.fill(0);
            // A message that is too long is cut short, before the last zero.
            let _ = write!(&mut message[..MESSAGE_BYTES - 1], "{fault}");
        }
        result
    };
    status(unsafe { borrow(handle, "solver") }.and_then(|handle| handle.0.with(run)?))
}

/// Makes a solver whose branchings have k steps, from 2 to LT_MAX_K. 6 suits most uses.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_new(k: u32, out: *mut *mut lt_solver) -> lt_status {
    status(guard(|| {
        let out = output(out, "out")?;
        unsafe { publish(lt_solver(Exclusive::new((Solver::new(k)?, [0; MESSAGE_BYTES]))), out) }
    }))
}

/// Why the solver's last call failed, naming the argument and the sink, node or cell at fault.
/// It is "" after a call that succeeded, and never NULL. It lasts until the solver's next call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solver_error(solver: *const lt_solver) -> *const c_char {
    match unsafe { borrow(solver, "solver") } {
        Ok(solver) if solver.0.in_use() => message(LT_ERR_BUSY).as_ptr(),
        Ok(solver) => unsafe { &raw const (*solver.0.get()).1 }.cast(),
        Err(fault) => message(fault.status()).as_ptr(),
    }
}

/// Finds the tree with the best slack for n sinks, from 1 to LT_MAX_SINKS, with no positions.
///
/// A required time may be negative, down to -1e75. INFINITY is an unconstrained sink, and any
/// very late time, such as 1e30, acts as one. Sinks with time to spare get balanced subtrees.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_solve(
    solver: *mut lt_solver,
    required: *const f64,
    n: usize,
    out: *mut *mut lt_tree,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let (required, out) = (input(required, n, "required", MAX_SINKS)?, output(out, "out")?);
            // Lets the tests prove that a panic is caught, however the library is linked.
            #[cfg(leaftime_test_panic)]
            assert!(n != 13, "the test build panics on 13 sinks");
            publish(lt_tree(solver.solve(required)?), out)
        })
    }
}

/// Explains a miss: finds the fewest sinks that cannot meet `target` even on their own.
///
/// Writes their indices to `out`, most critical first, and their number to `count`. A capacity
/// of n is always enough. The count is 0 unless the tree's bound rules the target out. If a limit
/// stops the search, the sinks still cannot meet it, but may not be the fewest. The solver must
/// have the k that the tree was made with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_explain(
    solver: *mut lt_solver,
    tree: *const lt_tree,
    target: f64,
    out: *mut u32,
    capacity: usize,
    count: *mut usize,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let (tree, count) = (borrow(tree, "tree")?, output(count, "count")?);
            let sinks = solver.explain(&tree.0, target)?;
            copy_out(sinks.iter().map(|&sink| sink as u32), out, capacity)?;
            count.write(sinks.len());
            Ok(())
        })
    }
}

/// The most weights in a proof.
pub const LT_MAX_WEIGHTS: u32 = 1024;

/// Gives Kraft weights that prove the tree's bound. docs/algorithm.md says how to check them.
///
/// `limits` has a capacity of at least n, and gets each sink's depth limit, or LT_NONE for a sink
/// that the proof leaves out. `weights` gets the weight of each depth from 0 on, and `count` their
/// number: a capacity of LT_MAX_WEIGHTS is always enough. The count is 0 if the bound rests on one
/// sink or on a search. The solver must have the k that the tree was made with.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lt_kraft_proof(
    solver: *mut lt_solver,
    tree: *const lt_tree,
    limits: *mut u32,
    limit_capacity: usize,
    weights: *mut u64,
    weight_capacity: usize,
    count: *mut usize,
) -> lt_status {
    unsafe {
        with_solver(solver, |solver| {
            let (tree, count) = (&borrow(tree, "tree")?.0, output(count, "count")?);
            let (proof, mut all) = (solver.kraft_proof(tree)?, filled(tree.sink_count(), LT_NONE)?);
            for (&sink, &limit) in proof.iter().flat_map(|p| p.sinks.iter().zip(&p.limits)) {
                all[sink] = limit as u32;
            }
            let found = proof.as_ref().map_or(&[][..], |proof| &proof.weights);
            debug_assert!(found.len() <= LT_MAX_WEIGHTS as usize);
            fits(all.len(), limits, limit_capacity)?;
            copy_out(found.iter().copied(), weights, weight_capacity)?;
            count.write(found.len());
            copy_out(all.into_iter(), limits, limit_capacity)
        })
    }
}
