//! Maßberg's *Generalized Huffman Coding for Binary Trees with Choosable Edge Lengths*
//! (arXiv:1402.3435), as written: the reference that the fast engine is tested against.
//!
//! Select it for a solve with [`Engine::Paper`](crate::Engine::Paper). Its time grows as
//! `n^(k + 3)`, so it suits a few dozen sinks.

mod algorithm;
mod signature;

use crate::model::{
    Budget, Error, Halt, Limits, OutOfMemory, Result, Shape, Splits, StepModel, between, check,
    collect,
};
use algorithm::algorithm_1;

/// ω of equation (2): the greatest depth of a branching whose children have limits `a` and `b`.
///
/// # Errors
/// `k` is out of range.
pub fn omega(k: u32, a: i64, b: i64) -> Result<i64> {
    Ok(signature::omega(Splits::new(k)?, a, b))
}

/// The sets of sorted signatures that Algorithm 1 computes, as in Figure 2: `M_n` first, `M_1`
/// last. Signatures with a negative limit are left out of all but `M_n`, so for `n > 1` the input is
/// realizable exactly when `M_1` is not empty.
///
/// # Errors
/// `k` is out of range, the signature is empty, or the default limits on a search are reached.
pub fn sets(k: u32, signature: &[i64], remove_dominated: bool) -> Result<Vec<Vec<Vec<i64>>>> {
    let splits = Splits::new(k)?;
    check::sink_count(signature.len())?;
    let mut sorted = collect(signature.iter().copied())?;
    sorted.sort_unstable();
    let mut limits = Limits::default();
    let mut budget = Budget::new(&mut limits, sorted.len());
    let sets = Halt::allow(algorithm_1(splits, sorted, remove_dominated, &mut budget))?
        .ok_or(Error::Unsupported("the sets of Algorithm 1 are too large to list"))?;
    let mut listed = collect(sets.0.iter().map(|_| Vec::new()))?;
    for (list, set) in listed.iter_mut().zip(sets.0) {
        *list = collect(set.into_iter().map(|member| member.signature))?;
    }
    Ok(listed)
}

/// Improves `incumbent` by bisecting on the slack, with Algorithm 1 deciding each trial. Its
/// truncations keep the yes or no, but not the best slack. Returns a tree and a bound.
pub(crate) fn solve(
    required: &[f64],
    model: StepModel,
    target: f64,
    remove_dominated: bool,
    mut incumbent: Shape,
    budget: &mut Budget,
) -> std::result::Result<(Shape, f64), OutOfMemory> {
    let mut order = collect(0..required.len() as u32)?;
    order.sort_unstable_by(|&a, &b| {
        required[a as usize].total_cmp(&required[b as usize]).then(a.cmp(&b))
    });
    let times = || order.iter().map(|&sink| required[sink as usize]);
    let cap = model.splits.deepest(required.len());
    let (mut reached, mut bound) = (incumbent.slack(model, required), required[order[0] as usize]);
    while reached < bound.min(target) {
        let trial = between(reached, bound.min(target));
        let limit =
            |time| model.limit(time, trial, cap).expect("the trial is at most the earliest time");
        let signature = collect(times().map(|time| limit(time) as i64))?;
        let Some(sets) =
            Halt::allow(algorithm_1(model.splits, signature, remove_dominated, budget))?
        else {
            break;
        };
        if sets.realizable() {
            incumbent = sets.tree(model.splits, &order)?;
            reached = incumbent.slack(model, required);
        } else {
            // Every tree puts some sink past its limit.
            let past = times()
                .filter(|&time| limit(time) < cap)
                .map(|time| model.slack(time, limit(time) + 1));
            bound = past.fold(f64::NEG_INFINITY, f64::max);
        }
    }
    Ok((incumbent, bound))
}
