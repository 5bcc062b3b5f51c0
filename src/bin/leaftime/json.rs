//! Output for programs. JSON has no infinity, so an infinite time is `null`.

use std::io::{Result, Write};

use serde::{Serialize, Serializer};

use crate::buffered::Buffered;
use crate::solved::Solved;
use crate::text::outcome;

#[derive(Serialize)]
struct Document<'a> {
    k: u32,
    #[serde(serialize_with = "one_by_one")]
    nets: &'a [Solved<'a>],
}

#[derive(Serialize)]
struct Net<'a> {
    name: &'a str,
    slack: f64,
    bound: f64,
    met: bool,
    outcome: &'static str,
    length: f64,
    work: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict: Option<&'a [usize]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    proof: Option<Option<Proof<'a>>>,
    sinks: Vec<Sink>,
    nodes: Vec<Node>,
}

#[derive(Serialize)]
struct Proof<'a> {
    sinks: &'a [usize],
    limits: &'a [usize],
    weights: &'a [u64],
}

#[derive(Serialize)]
struct Sink {
    name: String,
    node: usize,
    required: f64,
    arrival: f64,
    slack: f64,
}

#[derive(Serialize)]
struct Node {
    parent: Option<usize>,
    sink: Option<usize>,
    steps: u32,
    x: f64,
    y: f64,
    arrival: f64,
}

pub fn write(out: &mut dyn Write, k: u32, nets: &[Solved]) -> Result<()> {
    serde_json::to_writer(&mut *out, &Document { k, nets })?;
    writeln!(out)
}

fn one_by_one<S: Serializer>(
    nets: &[Solved],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_seq(nets.iter().map(describe))
}

fn describe<'a>(solved: &'a Solved) -> Net<'a> {
    let Solved { net, tree, .. } = solved;
    let sinks = tree.sinks().zip(&net.sinks).enumerate().map(|(index, (timing, sink))| Sink {
        name: solved.name(index),
        node: timing.node,
        required: sink.required,
        arrival: timing.arrival,
        slack: timing.slack,
    });
    let nodes = tree.nodes().map(|n| Node {
        parent: n.parent,
        sink: n.sink,
        steps: n.steps,
        x: n.x,
        y: n.y,
        arrival: n.arrival,
    });
    let proof = |p: &'a leaftime::KraftProof| Proof {
        sinks: &p.sinks,
        limits: &p.limits,
        weights: &p.weights,
    };
    Net {
        name: &net.name,
        slack: tree.slack(),
        bound: tree.slack_bound(),
        met: solved.met,
        outcome: outcome(tree.outcome()),
        length: tree.length(),
        work: tree.work(),
        conflict: solved.conflict.as_deref(),
        proof: solved.proof.as_ref().map(|found| found.as_ref().map(proof)),
        sinks: sinks.collect(),
        nodes: nodes.collect(),
    }
}

#[derive(Serialize)]
struct BufferedDocument<'a> {
    k: u32,
    nets: Vec<BufferedNet<'a>>,
}

#[derive(Serialize)]
struct BufferedNet<'a> {
    name: &'a str,
    slack: f64,
    bound: f64,
    met: bool,
    outcome: &'static str,
    length: f64,
    area: f64,
    within_limits: bool,
    sinks: Vec<Sink>,
    nodes: Vec<BufferedNode<'a>>,
}

#[derive(Serialize)]
struct BufferedNode<'a> {
    parent: Option<usize>,
    sink: Option<usize>,
    cell: Option<&'a str>,
    x: f64,
    y: f64,
    arrival: f64,
    slew: f64,
}

pub fn write_buffered(out: &mut dyn Write, k: u32, nets: &[Buffered]) -> Result<()> {
    serde_json::to_writer(
        &mut *out,
        &BufferedDocument { k, nets: nets.iter().map(describe_buffered).collect() },
    )?;
    writeln!(out)
}

fn describe_buffered<'a>(buffered: &'a Buffered) -> BufferedNet<'a> {
    let Buffered { net, buffering, met, .. } = buffered;
    let mut places: Vec<_> =
        buffering.nodes.iter().enumerate().filter_map(|(node, n)| Some((n.sink?, node))).collect();
    places.sort_unstable();
    let sinks = places.into_iter().map(|(sink, node)| {
        let (required, arrival) = (net.sinks[sink].required, buffering.nodes[node].arrival);
        Sink { name: net.names[sink].clone(), node, required, arrival, slack: required - arrival }
    });
    let nodes = buffering.nodes.iter().map(|n| BufferedNode {
        parent: n.parent,
        sink: n.sink,
        cell: n.cell.map(|cell| buffered.master(cell).name.as_str()),
        x: n.x,
        y: n.y,
        arrival: n.arrival,
        slew: n.slew,
    });
    let &leaftime::Buffering { slack, bound, length, area, within_limits, .. } = buffering;
    let outcome = outcome(buffering.outcome);
    let (sinks, nodes) = (sinks.collect(), nodes.collect());
    BufferedNet {
        name: &net.name,
        slack,
        bound,
        met: *met,
        outcome,
        length,
        area,
        within_limits,
        sinks,
        nodes,
    }
}
