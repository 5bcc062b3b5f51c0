//! Two published ways to build a tree, and two yardsticks for its length.

use leaftime::{Driver, HostNode, Sink};

type Point = [f64; 2];

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

fn median(a: Point, b: Point, c: Point) -> Point {
    [0, 1].map(|axis| c[axis].clamp(a[axis].min(b[axis]), a[axis].max(b[axis])))
}

/// The driver, then the sinks.
fn pins(driver: &Driver, sinks: &[Sink]) -> Vec<Point> {
    std::iter::once([driver.x, driver.y]).chain(sinks.iter().map(|sink| [sink.x, sink.y])).collect()
}

/// Alpert, Hu, Huang, Kahng and Karger (1995): the next pin is the one with the least `alpha`
/// times its parent's path length, plus its edge. Gives each pin's parent.
fn prim_dijkstra_parents(pins: &[Point], alpha: f64) -> Vec<usize> {
    let (mut parent, mut path) = (vec![0; pins.len()], vec![0.0; pins.len()]);
    let mut waiting: Vec<(usize, f64)> = (1..pins.len()).map(|pin| (pin, f64::INFINITY)).collect();
    let mut last = 0;
    while !waiting.is_empty() {
        let mut best = 0;
        for index in 0..waiting.len() {
            let (pin, cost) = waiting[index];
            let through = alpha * path[last] + distance(pins[last], pins[pin]);
            if through < cost {
                (waiting[index].1, parent[pin]) = (through, last);
            }
            best = if waiting[index].1 < waiting[best].1 { index } else { best };
        }
        last = waiting.swap_remove(best).0;
        path[last] = path[parent[last]] + distance(pins[parent[last]], pins[last]);
    }
    parent
}

pub fn spanning_length(driver: &Driver, sinks: &[Sink]) -> f64 {
    let pins = pins(driver, sinks);
    let parents = prim_dijkstra_parents(&pins, 0.0);
    pins.iter().zip(parents).map(|(&pin, parent)| distance(pin, pins[parent])).sum()
}

/// Prim-Dijkstra, then Steiner points: of all pairs of edges that meet at a node, the pair that
/// overlaps most is merged, until none overlaps.
pub fn prim_dijkstra(driver: &Driver, sinks: &[Sink], alpha: f64) -> Vec<HostNode> {
    let mut at = pins(driver, sinks);
    let mut parent = prim_dijkstra_parents(&at, alpha);
    loop {
        let mut children = vec![Vec::new(); at.len()];
        (1..at.len()).for_each(|node| children[parent[node]].push(node));
        let mut best = (1e-9, None);
        for (node, children) in children.iter().enumerate() {
            for (index, &a) in children.iter().enumerate() {
                // The node itself stands for the edge to its parent.
                for &b in children[..index].iter().chain((node > 0).then_some(&node)) {
                    let point =
                        median(at[a], at[if b == node { parent[node] } else { b }], at[node]);
                    if distance(point, at[node]) > best.0 {
                        best = (distance(point, at[node]), Some((a, b, point)));
                    }
                }
            }
        }
        let Some((a, b, point)) = best.1 else { break };
        parent.push(parent[b]);
        (parent[a], parent[b]) = (at.len(), at.len());
        at.push(point);
    }
    let node = |node: usize| HostNode {
        parent: parent[node].checked_sub(1),
        sink: (node <= sinks.len()).then(|| node - 1),
        x: at[node][0],
        y: at[node][1],
    };
    (1..at.len()).map(node).collect()
}

#[derive(Clone, Copy)]
struct Grown {
    at: Point,
    parent: usize,
    sibling: usize,
    sink: Option<usize>,
    /// The latest time at which the signal may enter the edge above.
    due: f64,
}

/// Bartoschek, Held, Rautenbach and Vygen (2010): sinks are added, most critical first, each on
/// the edge that gives the most `xi` times slack less `1 - xi` times length. Both are in units of
/// time here, and slack is under the best splits.
pub struct Insertion {
    pub k: f64,
    pub step: f64,
    pub per_step: f64,
    pub wire_delay: f64,
    pub xi: f64,
}

impl Insertion {
    fn join(&self, a: f64, b: f64) -> f64 {
        let ideal = 0.5 * (self.k + 1.0 + (a - b) * self.per_step);
        let steps = f64::from((ideal as i32).clamp(1, self.k as i32 - 1));
        (a - steps * self.step).min(b - (self.k - steps) * self.step)
    }

    /// Node 0 is the driver. Hands each new `due` above `node` to `visit`, as far as they change,
    /// and returns the top node's if that changes.
    fn climb(
        &self,
        nodes: &[Grown],
        mut node: usize,
        mut due: f64,
        mut visit: impl FnMut(usize, f64),
    ) -> Option<f64> {
        while due != nodes[node].due {
            visit(node, due);
            let Grown { parent, sibling, .. } = nodes[node];
            if parent == 0 {
                return Some(due);
            }
            let wire = distance(nodes[nodes[parent].parent].at, nodes[parent].at);
            (node, due) = (parent, self.join(due, nodes[sibling].due) - self.wire_delay * wire);
        }
        None
    }

    pub fn build(&self, driver: &Driver, sinks: &[Sink]) -> Vec<HostNode> {
        let source = [driver.x, driver.y];
        let due_from = |from, s: &Sink| s.required - self.wire_delay * distance(from, [s.x, s.y]);
        let mut order: Vec<usize> = (0..sinks.len()).collect();
        order.sort_by(|&a, &b| due_from(source, &sinks[a]).total_cmp(&due_from(source, &sinks[b])));
        let first = &sinks[order[0]];
        let mut slack = due_from(source, first);
        let root = Grown { at: source, parent: 0, sibling: 0, sink: None, due: slack };
        let mut nodes = Vec::with_capacity(2 * sinks.len());
        nodes.extend([root, Grown { at: [first.x, first.y], sink: Some(order[0]), ..root }]);
        let mut changes = Vec::new();
        for &index in &order[1..] {
            let (sink, at) = (&sinks[index], [sinks[index].x, sinks[index].y]);
            let mut best = (f64::NEG_INFINITY, 1, 0.0);
            for (edge, node) in nodes.iter().enumerate().skip(1) {
                let from = nodes[node.parent].at;
                let due = self.join(node.due, due_from(from, sink));
                let after = self.climb(&nodes, edge, due, |_, _| ()).unwrap_or(slack);
                let added = self.wire_delay * distance(median(from, node.at, at), at);
                let value = self.xi * after - (1.0 - self.xi) * added;
                best = if value > best.0 || edge == 1 { (value, edge, due) } else { best };
            }
            let (_, edge, due) = best;
            let (old, branching) = (nodes[edge], nodes.len());
            slack = self
                .climb(&nodes, edge, due, |node, due| changes.push((node, due)))
                .unwrap_or(slack);
            changes.drain(..).for_each(|(node, due)| nodes[node].due = due);
            let point = median(nodes[old.parent].at, old.at, at);
            let shortened = self.wire_delay * distance(nodes[old.parent].at, point);
            nodes[old.sibling].sibling = branching;
            nodes[edge] = Grown {
                parent: branching,
                sibling: branching + 1,
                due: old.due + shortened,
                ..old
            };
            nodes.push(Grown { at: point, sink: None, due, ..old });
            let due = due_from(point, sink);
            nodes.push(Grown { at, parent: branching, sibling: edge, sink: Some(index), due });
        }
        let node = |n: &Grown| HostNode {
            parent: n.parent.checked_sub(1),
            sink: n.sink,
            x: n.at[0],
            y: n.at[1],
        };
        nodes[1..].iter().map(node).collect()
    }
}

/// The length of a rectilinear Steiner minimum tree, by Dreyfus and Wagner's dynamic program on
/// the Hanan grid. Its time grows as `3^n`.
pub fn steiner_minimum(driver: &Driver, sinks: &[Sink]) -> f64 {
    let pins = pins(driver, sinks);
    let [xs, ys] = [0, 1].map(|axis| {
        let mut lines: Vec<f64> = pins.iter().map(|pin| pin[axis]).collect();
        lines.sort_by(f64::total_cmp);
        lines.dedup();
        lines
    });
    let grid: Vec<Point> = ys.iter().flat_map(|&y| xs.iter().map(move |&x| [x, y])).collect();
    // Per set of sinks and grid point: the shortest tree that joins them.
    let mut trees: Vec<Vec<f64>> = vec![Vec::new()];
    for set in 1..1usize << sinks.len() {
        let lowest = set.trailing_zeros() as usize;
        let mut best = vec![f64::INFINITY; grid.len()];
        let others = set ^ 1 << lowest;
        if others == 0 {
            best = grid.iter().map(|&point| distance(point, pins[lowest + 1])).collect();
        }
        let mut part = others;
        while part > 0 {
            for ((best, a), b) in best.iter_mut().zip(&trees[part]).zip(&trees[set ^ part]) {
                *best = if a + b < *best { a + b } else { *best };
            }
            part = (part - 1) & others;
        }
        for stride in [1, xs.len()] {
            let forwards = (stride..grid.len()).map(|to| (to - stride, to));
            for (from, to) in forwards.clone().chain(forwards.rev().map(|(a, b)| (b, a))) {
                best[to] = best[to].min(best[from] + distance(grid[from], grid[to]));
            }
        }
        trees.push(best);
    }
    let source = grid.iter().position(|&point| point == pins[0]).expect("a pin is on the grid");
    trees[trees.len() - 1][source]
}
