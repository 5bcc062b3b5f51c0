//! The timer on a chain of gates, whose delays are 3 plus their load.

use super::endpoint::Endpoint;
use super::simulation::{wire_delay, wire_slew};
use super::timer::{Probe, Timer};
use crate::design::fixture;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::graph::Graph;
use crate::design::netlist::wiring::{StageWire, Wiring};
use crate::design::{Detail, DetailKind, TimingArc};

/// Times all trees in order. With slacks, it first takes those as the host's.
fn time(timer: &mut Timer, graph: &Graph, wirings: &[Wiring], slacks: Option<(f64, f64)>) {
    let probe = &mut Probe::default();
    for (index, (tree, wiring)) in graph.trees.iter().zip(wirings).enumerate() {
        let mut own = timer.of(graph, index..index + 1);
        own.simulate(graph, (tree, wiring), 1.0, probe).unwrap();
        if let Some((setup, hold)) = slacks {
            own.calibrate(graph, tree, &probe.simulation, &fixture::timing(4, setup, hold), true);
            own.calibrate_hold(graph, tree, &probe.simulation, true);
        }
        own.commit(graph, tree, &probe.simulation);
    }
}

#[test]
fn a_buffer_makes_all_later_sinks_later_by_its_delay() {
    let (graph, mut wirings) = fixture::chain(4);
    wirings.iter_mut().for_each(|wiring| wiring.wires = [StageWire::default()].into());
    let mut timer = Timer::opened(&graph);
    let changes = |timer: &Timer| -> Vec<_> {
        timer.sinks.iter().map(|sink| (sink.late.max(), sink.early)).collect()
    };
    time(&mut timer, &graph, &wirings, Some((-5.0, 2.0)));
    assert_eq!(changes(&timer), [(0.0, 0.0); 4]);

    fixture::add_buffer(&mut wirings[2], 0..1);
    time(&mut timer, &graph, &wirings, None);
    assert_eq!(changes(&timer), [(0.0, 0.0), (0.0, 0.0), (3.0, 3.0), (3.0, 3.0)]);
    let ends = super::endpoint::find(
        &graph,
        &timer,
        &[],
        crate::design::timing::endpoint::Promises::PLAIN,
    )
    .unwrap();
    assert_eq!((ends.len(), ends[0].slack(&timer)), (1, -8.0));
}

#[test]
fn a_wire_delays_a_step_by_ln_2_of_its_elmore_delay_and_a_ramp_by_all() {
    assert_eq!(wire_delay(0.0, 1.0), std::f64::consts::LN_2);
    assert!((wire_delay(1e9, 1.0) - 1.0).abs() < 1e-6);
    assert_eq!(wire_slew(3.0, 2.0), 5.0);
}

#[test]
fn behind_a_slow_stage_the_hosts_delay_counts_even_if_the_sinks_edge_is_sharp() {
    let (graph, mut wirings) = fixture::chain(4);
    fixture::add_buffer(&mut wirings[2], 0..1);
    let lateness = |first_slew: f64| {
        let (mut timer, probe, tree) =
            (Timer::opened(&graph), &mut Probe::default(), &graph.trees[2]);
        time(&mut timer, &graph, &wirings, Some((-5.0, 2.0)));
        let (mut own, mut arrivals) = (timer.of(&graph, 2..3), [RiseFall::both(f64::INFINITY); 9]);
        (arrivals[4], arrivals[5]) = (RiseFall::both(10.0), RiseFall::both(78.0));
        own.simulate(&graph, (tree, &wirings[2]), 1.0, probe).unwrap();
        probe.simulation.stages[0].slew = RiseFall::both(first_slew);
        own.take_arrivals(&graph, tree, probe, &arrivals);
        own.commit(&graph, tree, &probe.simulation);
        own.sinks.own[0].late.max()
    };
    // The model has 3 for the buffer, and the host 68.
    assert_eq!([lateness(1.0), lateness(40.0)], [0.0, -65.0]);
}

#[test]
fn a_named_endpoint_has_its_own_slack_and_floor_where_a_tighter_path_goes_on() {
    let (graph, wirings) = fixture::chain(4);
    let mut timer = Timer::opened(&graph);
    time(&mut timer, &graph, &wirings, Some((-5.0, 2.0)));
    let named = [super::endpoint::NamedEndpoint { pin: 3, setup_slack: 1.0, hold_slack: 9.0 }];
    let ends = super::endpoint::find(
        &graph,
        &timer,
        &named,
        crate::design::timing::endpoint::Promises::PLAIN,
    )
    .unwrap();
    let found: Vec<_> = ends.iter().map(|end| (end.sink, end.slack(&timer), end.floor)).collect();
    assert_eq!(found, [(1, 1.0, 0.0), (3, -5.0, -5.0)]);
}

#[test]
fn only_an_overloaded_endpoint_has_a_setup_time_that_hides_the_period() {
    let (mut graph, _) = fixture::chain(1);
    // A quarter of the slew at the data pin.
    let arc = TimingArc {
        slews: vec![0.0, 8.0],
        loads: vec![0.0, 8.0],
        delays: vec![0.0, 0.0, 2.0, 2.0],
        ..TimingArc::default()
    };
    let setup = Detail { master: fixture::GATE, kind: DetailKind::Setup, value: 0.0, arc };
    graph.catalog.take_checks(&[setup], 0.0).unwrap();
    let (mut timer, typical) = (Timer::opened(&graph), graph.catalog.typical_slew);
    let [usual, overloaded] = [5.0, 101.0].map(|slews| {
        timer.sinks[0].timed_slew = RiseFall::both(slews * typical);
        Endpoint::default().overloaded_setup(&graph, &timer) / typical
    });
    assert!(usual == 0.0 && (overloaded - 25.0).abs() < 1e-9, "{usual} {overloaded}");
}
