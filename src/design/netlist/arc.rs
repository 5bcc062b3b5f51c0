//! A way through a gate, from an edge at one input to an edge at its output.

use super::edge::Edge;
use super::input::MAX_ITEMS;
use crate::model::NONE;

/// Set in [`Arc::source`] if the rest of that is a place in `Graph::starts`, and not a sink.
const STARTS: u32 = 1 << 31;

/// A design has five or six for each gate, and every walk reads all. So it is packed in eight bytes.
#[derive(Clone, Copy)]
pub(crate) struct Arc {
    source: u32,
    /// Its index, and below that a bit for each edge.
    packed: u32,
}

/// What an arc comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Source {
    Sink(u32),
    /// A place in `Graph::starts`.
    Start(u32),
}

/// Where paths start: at a clock's pin, at a port, or where a loop is cut.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    /// It may be [`NONE`].
    pub pin: u32,
    /// As the host first gave it.
    pub slew: f64,
}

impl Arc {
    pub fn new(source: Source, index: usize, from_edge: Edge, to_edge: Edge) -> Self {
        debug_assert!(index <= MAX_ITEMS);
        let source = match source {
            Source::Sink(sink) => sink,
            Source::Start(start) => STARTS | start,
        };
        Arc { source, packed: (index as u32) << 2 | (from_edge as u32) << 1 | to_edge as u32 }
    }

    #[inline]
    pub fn source(&self) -> Source {
        match self.source & STARTS {
            0 => Source::Sink(self.source),
            _ => Source::Start(self.source & !STARTS),
        }
    }

    /// The sink that it comes from, or [`NONE`].
    #[inline]
    pub fn from(&self) -> u32 {
        if self.source & STARTS == 0 { self.source } else { NONE }
    }

    /// Its position among the master's arcs.
    #[inline]
    pub fn index(&self) -> usize {
        (self.packed >> 2) as usize
    }

    #[inline]
    pub fn input_edge(&self) -> Edge {
        Edge::new(self.packed & 2 != 0)
    }

    #[inline]
    pub fn output_edge(&self) -> Edge {
        Edge::new(self.packed & 1 != 0)
    }
}

#[test]
fn an_arc_gives_back_all_that_is_packed_in_it() {
    let last = MAX_ITEMS as u32;
    for source in [Source::Sink(0), Source::Sink(last), Source::Start(0), Source::Start(last)] {
        for (input, output) in Edge::BOTH.into_iter().flat_map(|a| Edge::BOTH.map(|b| (a, b))) {
            let arc = Arc::new(source, MAX_ITEMS, input, output);
            assert_eq!((arc.source(), arc.index()), (source, MAX_ITEMS));
            assert_eq!((arc.input_edge(), arc.output_edge()), (input, output));
            assert_eq!(arc.from() == NONE, matches!(source, Source::Start(_)));
        }
    }
}
