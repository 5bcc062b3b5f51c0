//! A net with all that the library said of it.

use leaftime::{KraftProof, Solver, Tree};

use crate::arguments::Arguments;
use crate::input::Net;

pub struct Solved<'a> {
    pub net: &'a Net,
    pub tree: Tree,
    pub target: f64,
    pub met: bool,
    /// Each is `None` unless it was asked for.
    pub conflict: Option<Vec<usize>>,
    pub proof: Option<Option<KraftProof>>,
}

impl<'a> Solved<'a> {
    pub fn new(
        solver: &mut Solver,
        net: &'a Net,
        arguments: &Arguments,
    ) -> Result<Self, leaftime::Error> {
        arguments.set_delays(solver, net.delays)?;
        let tree = match &net.driver {
            Some(driver) => solver.solve_net(driver, &net.sinks)?,
            None => {
                solver.solve(&net.sinks.iter().map(|sink| sink.required).collect::<Vec<_>>())?
            }
        };
        let target = arguments.target.unwrap_or(0.0);
        let conflict = arguments.explain.then(|| solver.explain(&tree, target)).transpose()?;
        let proof = arguments.proof.then(|| solver.kraft_proof(&tree)).transpose()?;
        Ok(Solved { net, met: tree.meets(target), tree, target, conflict, proof })
    }

    /// A sink's name, or else its index.
    pub fn name(&self, sink: usize) -> String {
        self.net.names.get(sink).cloned().unwrap_or_else(|| sink.to_string())
    }

    /// The nodes in depth-first order, each with its level and whether it is the second child.
    /// The smaller subtree of a branching comes first.
    pub fn walk(&self) -> Vec<(usize, usize, bool)> {
        let count = self.tree.node_count();
        let (mut children, mut size) = (vec![Vec::new(); count / 2], vec![1; count]);
        for node in (1..count).rev() {
            let parent = self.tree.node(node).and_then(|node| node.parent).unwrap_or(0);
            size[parent] += size[node];
            children[parent].push(node);
        }
        let (mut order, mut waiting) = (Vec::with_capacity(count), vec![(0, 0, true)]);
        while let Some(visit @ (node, level, _)) = waiting.pop() {
            order.push(visit);
            if let Some(pair) = children.get_mut(node) {
                pair.sort_by_key(|&child| (size[child], child));
                waiting.extend([(pair[1], level + 1, true), (pair[0], level + 1, false)]);
            }
        }
        order
    }
}
