//! What a picture shows, from a tree in the step model or from a buffered net.

use leaftime::Rectangle;
use leaftime::design::Role;

use super::geometry::{self, Geometry};
use crate::buffered::Buffered;
use crate::solved::Solved;
use crate::text::digits;

pub enum Mark {
    /// With its split in steps, left edge first, if it has one.
    Fork(Option<String>),
    Sink {
        name: String,
        label: String,
        slack: f64,
    },
    Cell {
        name: String,
        inverting: bool,
    },
}

pub struct Scene {
    pub title: String,
    pub geometry: Geometry,
    /// Per node: its parent, or `None` for the driver, and what stands there.
    pub nodes: Vec<(Option<usize>, Mark)>,
    pub has_cells: bool,
}

impl Scene {
    pub fn of_tree(solved: &Solved) -> Self {
        let Solved { net, tree, .. } = solved;
        let [slack, bound, length] =
            [tree.slack(), tree.slack_bound(), tree.length()].map(|value| digits(value, 5));
        let (title, geometry) = match net.driver {
            Some(driver) => (
                format!("{}: slack {slack}, bound {bound}, length {length}", net.name),
                geometry::map(
                    (driver.x, driver.y),
                    tree.nodes().map(|node| (node.x, node.y)).collect(),
                    &[],
                ),
            ),
            None => (format!("slack {slack}, bound {bound}"), geometry::diagram(solved)),
        };
        let mut edges = vec![Vec::new(); tree.node_count()];
        for (node, at) in tree.nodes().zip(&geometry.nodes) {
            node.parent.into_iter().for_each(|parent| edges[parent].push((at.0, node.steps)));
        }
        let slacks: Vec<f64> = tree.sinks().map(|sink| sink.slack).collect();
        let nodes = tree.nodes().zip(edges).map(|(node, pair)| {
            let Some(sink) = node.sink else {
                let left = usize::from(pair[1].0 < pair[0].0);
                return (
                    node.parent,
                    Mark::Fork(Some(format!("{}:{}", pair[left].1, pair[1 - left].1))),
                );
            };
            let (name, mark) = (solved.name(sink), if net.names.is_empty() { "#" } else { "" });
            let label = match net.driver {
                Some(_) => name.clone(),
                None => format!("{mark}{name} by {}", digits(net.sinks[sink].required, 5)),
            };
            (node.parent, Mark::Sink { name, label, slack: slacks[sink] })
        });
        Scene { title, nodes: nodes.collect(), geometry, has_cells: false }
    }

    pub fn of_buffering(buffered: &Buffered, blockages: &[Rectangle]) -> Self {
        let Buffered { net, buffering, .. } = buffered;
        let [slack, bound, area] =
            [buffering.slack, buffering.bound, buffering.area].map(|value| digits(value, 5));
        let title = format!(
            "{}: slack {slack}, bound {bound}, {} cells of area {area}",
            net.name,
            buffered.cell_count()
        );
        let (driver, points) =
            (net.driver.unwrap_or_default(), buffering.nodes.iter().map(|node| (node.x, node.y)));
        let nodes = buffering.nodes.iter().map(|node| {
            let mark = match (node.sink, node.cell.map(|cell| buffered.master(cell))) {
                (Some(sink), _) => {
                    let (name, slack) =
                        (net.names[sink].clone(), net.sinks[sink].required - node.arrival);
                    Mark::Sink { label: name.clone(), name, slack }
                }
                (_, Some(master)) => Mark::Cell {
                    name: master.name.clone(),
                    inverting: master.role == Role::Inverter,
                },
                _ => Mark::Fork(None),
            };
            (node.parent, mark)
        });
        Scene {
            title,
            geometry: geometry::map((driver.x, driver.y), points.collect(), blockages),
            nodes: nodes.collect(),
            has_cells: true,
        }
    }

    pub fn slacks(&self) -> impl Iterator<Item = f64> + Clone {
        self.nodes.iter().filter_map(|(_, mark)| {
            if let Mark::Sink { slack, .. } = mark { Some(*slack) } else { None }
        })
    }
}
