//! Leaf signatures and the paper's operations on them. Every signature here is sorted.

use crate::model::Splits;

/// ω of equation (2): the greatest depth of a branching whose children have limits `a` and `b`.
pub(super) fn omega(splits: Splits, a: i64, b: i64) -> i64 {
    let missing = (splits.k() as u64).saturating_sub(a.abs_diff(b));
    a.min(b).saturating_sub(missing.div_ceil(2).max(1) as i64)
}

/// Definition 3.1. On sorted signatures the identity is the best permutation.
pub(super) fn is_dominated(a: &[i64], by: &[i64]) -> bool {
    a.iter().zip(by).all(|(a, b)| a <= b)
}

/// Proposition 2.1: replaces entries `i < j` by their ω. Returns where ω now stands.
pub(super) fn reduce(splits: Splits, signature: &mut Vec<i64>, i: usize, j: usize) -> usize {
    let joined = omega(splits, signature[i], signature[j]);
    signature.remove(j);
    signature.remove(i);
    let place = signature.partition_point(|&limit| limit < joined);
    signature.insert(place, joined);
    place
}

/// Propositions 3.2 and 3.3: no leaf lies deeper than the longest path, nor more than `k - 1`
/// below the deepest branching, which may be taken to be the one just made at depth `omega`.
pub(super) fn truncate(splits: Splits, signature: &mut [i64], omega: i64) {
    let longest_path = splits.deepest(signature.len()) as i64;
    let cap = longest_path.min(omega.saturating_add(splits.longest() as i64));
    signature.iter_mut().for_each(|limit| *limit = cap.min(*limit));
}

/// Lemma 3.6: the pairs worth joining. For each value `a[i]` and each ω, the smallest partner
/// leaves a signature that dominates the others. (The paper has this the wrong way round.)
pub(super) fn pairs(splits: Splits, a: &[i64]) -> impl Iterator<Item = (usize, usize)> + '_ {
    let firsts = (0..a.len()).filter(|&i| i == 0 || a[i] != a[i - 1]);
    firsts.flat_map(move |i| {
        let is_new = move |&j: &usize| {
            j == i + 1 || omega(splits, a[i], a[j]) != omega(splits, a[i], a[j - 1])
        };
        (i + 1..a.len()).filter(is_new).map(move |j| (i, j))
    })
}
