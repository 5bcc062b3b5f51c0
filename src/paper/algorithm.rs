//! Algorithm 1, and the tree that its predecessors describe (Theorem 3.7).

use super::signature::{is_dominated, pairs, reduce, truncate};
use crate::model::{Budget, Fallible, Halt, OutOfMemory, Shape, Splits, collect};

/// A signature `B` with `p(B)`: its predecessor's index, and the pair joined there.
pub(super) struct Member {
    pub signature: Vec<i64>,
    predecessor: usize,
    pair: (usize, usize),
}

/// The sets `M_n`, `M_(n-1)`, ..., `M_1`. Signatures with a negative limit are left out.
pub(super) struct Sets(pub Vec<Vec<Member>>);

/// Algorithm 1 on a sorted signature. The comments give the paper's line numbers.
pub(super) fn algorithm_1(
    splits: Splits,
    signature: Vec<i64>,
    remove_dominated: bool,
    budget: &mut Budget,
) -> Result<Sets, Halt> {
    let n = signature.len();
    let first = Member { signature, predecessor: 0, pair: (0, 0) };
    let mut sets = collect([collect([first].into_iter())?].into_iter())?; // 1
    let mut held = 0;
    for z in (1..n).rev() {
        let member_bytes = size_of::<Member>() + z * size_of::<i64>();
        let mut m_z = Vec::new(); // 3
        for (predecessor, a) in sets[n - z - 1].iter().enumerate() {
            let mut b_a = Vec::new(); // 5
            for (i, j) in pairs(splits, &a.signature) {
                budget.spend(100 + 8 * z)?;
                budget.hold(held + (m_z.len() + b_a.len() + 1) * member_bytes)?;
                let mut b = collect(a.signature.iter().copied())?; // 7
                let place = reduce(splits, &mut b, i, j);
                let omega = b[place];
                truncate(splits, &mut b, omega);
                if b[0] >= 0 {
                    b_a.try_push(Member { signature: b, predecessor, pair: (i, j) })?; // 8
                }
            }
            keep_undominated(&mut b_a, budget)?; // 10
            m_z.try_extend(b_a.into_iter())?; // 11
        }
        if remove_dominated {
            keep_undominated(&mut m_z, budget)?; // 13
        } else {
            keep_distinct(&mut m_z);
        }
        held += m_z.len() * member_bytes;
        sets.try_push(m_z)?;
    }
    Ok(Sets(sets))
}

/// Leaves the members in falling order, where a signature comes after all that dominate it.
fn keep_distinct(members: &mut Vec<Member>) {
    members.sort_unstable_by(|a, b| {
        b.signature.cmp(&a.signature).then((a.predecessor, a.pair).cmp(&(b.predecessor, b.pair)))
    });
    members.dedup_by(|a, b| a.signature == b.signature);
}

fn keep_undominated(members: &mut Vec<Member>, budget: &mut Budget) -> Result<(), Halt> {
    keep_distinct(members);
    let mut kept = 0;
    for index in 0..members.len() {
        let signature = &members[index].signature;
        budget.spend((kept + 8) * (4 + signature.len() / 2))?;
        if !members[..kept].iter().any(|other| is_dominated(signature, &other.signature)) {
            members.swap(kept, index);
            kept += 1;
        }
    }
    members.truncate(kept);
    Ok(())
}

impl Sets {
    /// Lines 15 and 16.
    pub fn realizable(&self) -> bool {
        self.0[self.0.len() - 1].first().is_some_and(|member| member.signature[0] >= 0)
    }

    /// Replays the reductions that led to `M_1`. `order[r]` is the sink with the `r`th limit.
    pub fn tree(&self, splits: Splits, order: &[u32]) -> Result<Shape, OutOfMemory> {
        let (mut path, mut index) = (Vec::new(), 0);
        for sets in self.0.windows(2).rev() {
            let member = &sets[1][index];
            index = member.predecessor;
            path.try_push((&sets[0][index].signature, member.pair))?;
        }
        let mut shape = Shape::new(order.len())?;
        let mut nodes = collect(order.iter().map(|sink| shape.first_leaf() as u32 + sink))?;
        for &(before, (i, j)) in path.iter().rev() {
            let mut after = collect(before.iter().copied())?;
            let place = reduce(splits, &mut after, i, j);
            // The proof of Proposition 2.1, with its max corrected to min.
            let steps = splits.longest().min((before[i] - after[place]) as usize);
            let (second, first) = (nodes.remove(j), nodes.remove(i));
            nodes.insert(place, shape.join([(first, steps), (second, splits.other(steps))]));
        }
        Ok(shape.finish())
    }
}
