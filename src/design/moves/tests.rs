//! Each move on a star of gates. A gate takes 3 plus its load, a buffer 2 plus its load, each input
//! is a load of 1, and each has an area of 1.

use super::rule::Rejection;
use super::search::Search;
use super::view::{Context, SweepSettings, View};
use super::{Mover, hold, leakage};
use crate::buffer::Wire;
use crate::buffer::floorplan::Floorplan;
use crate::design::cost::ledger::Ledger;
use crate::design::cost::prices::{SinkPrices, UNPRICED};
use crate::design::fixture::{self, GATE, SLOW_GATE, STRONG_BUFFER, STRONG_GATE};
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::split::split;
use crate::design::netlist::wiring::{Wiring, Wirings};
use crate::design::sites::floor::Floor;
use crate::design::timing::simulation::Simulation;
use crate::design::timing::timer::{Probe, Timer};
use crate::design::timing::wires::WireModel;
use crate::model::Result;
use crate::solver::Engine;

type Move = fn(&mut Mover, &View, &Wiring, &mut Simulation) -> Result<()>;

struct Star {
    prices: Vec<SinkPrices>,
    resize: bool,
    /// Whether all sinks start behind one buffer.
    buffered: bool,
}

fn star(sinks: usize, prices: SinkPrices) -> Star {
    Star { prices: vec![prices; sinks], resize: false, buffered: false }
}

/// A sink that pays this much for each unit of delay.
fn paying(price: f64) -> SinkPrices {
    SinkPrices { delay: RiseFall::both(0.5 * price), ..UNPRICED }
}

/// A sink that may be this much later.
fn sparing(spare: f64) -> SinkPrices {
    SinkPrices {
        allowed: RiseFall::both(spare),
        harmless: RiseFall::both(spare),
        spare,
        ..UNPRICED
    }
}

impl Star {
    /// The proposal, or else the last rejection.
    fn after(&self, own: Move) -> std::result::Result<Wiring, Option<Rejection>> {
        let sinks = self.prices.len() as u32;
        let (graph, mut wirings) =
            fixture::with_star(sinks, |all| split(all, Wire::default(), self.resize)).unwrap();
        if self.buffered {
            fixture::add_buffer(&mut wirings[1], 0..self.prices.len());
        }
        let (graph, tree, present) = (&graph, &graph.trees[1], &wirings[1]);
        let (mut ledger, mut search) = (Ledger::new(graph).unwrap(), Search::new(graph).unwrap());
        ledger.costs_mut().power.cells[GATE].leakage = 1.0;
        ledger.costs_mut().prepare(graph, 20.0).unwrap();
        search.write_menus(graph, ledger.costs()).unwrap();
        let (mut timer, mut probe) = (Timer::opened(graph), Probe::default());
        let timer = &mut timer.of(graph, 1..2);
        timer.simulate(graph, (tree, present), 1.0, &mut probe).unwrap();
        timer.calibrate(
            graph,
            tree,
            &probe.simulation,
            &fixture::timing(sinks + 1, 0.0, 0.0),
            true,
        );
        timer.calibrate_hold(graph, tree, &probe.simulation, false);
        let context = &Context {
            wires: &WireModel::default(),
            costs: ledger.costs(),
            menus: search.menus(),
            floor: &Floor::default(),
            wirings: &Wirings::new(wirings.iter().map(|own| own.unnamed_copy().unwrap()).collect())
                .unwrap(),
            floorplan: &Floorplan::default(),
            sink_prices: &[],
            settings: SweepSettings { overshoot: 0.1, ..SweepSettings::default() },
            sweep: 1,
        };
        let (prices, input_slews) = (&self.prices[..], &probe.input_slews[..]);
        let view = &View {
            context,
            graph,
            index: 1,
            tree,
            timer,
            prices,
            arc_shares: &[1.0; 2],
            input_slews,
            fast_slews: &[],
        };
        let mut mover = Mover::new(Engine::Fast).unwrap();
        mover.visit.rejected = Some(Vec::new());
        mover.visit.start(view, present, &probe.simulation);
        own(&mut mover, view, present, &mut probe.simulation).unwrap();
        let last = mover.visit.rejected.as_ref().and_then(|all| all.last());
        mover.visit.proposal().unwrap().ok_or(last.map(|rejected| rejected.why))
    }
}

#[test]
fn a_driver_grows_once_its_speed_is_worth_its_area() {
    // The strong gate is 6 sooner at each of 8 sinks, for 1 of area: it pays from a price of 1 / 48.
    let size = |price| {
        let after =
            Star { resize: true, ..star(8, paying(price)) }.after(|own, view, now, timed| {
                own.resizer.resize_driver(view, &mut own.visit, now, timed)
            });
        after.map_or(GATE, |wiring| wiring.driver as usize)
    };
    assert_eq!([size(1.0 / 52.0), size(1.0 / 44.0)], [GATE, STRONG_GATE]);
}

#[test]
fn so_does_a_repeater() {
    let size = |price| {
        let after =
            Star { buffered: true, ..star(8, paying(price)) }.after(|own, view, now, timed| {
                own.resizer.resize_repeaters(view, &mut own.visit, now, timed)
            });
        after.ok().map(|wiring| wiring.cells[0].master as usize)
    };
    assert_eq!([size(1.0 / 52.0), size(1.0 / 44.0)], [None, Some(STRONG_BUFFER)]);
}

const REBUILD: Move = |own, view, now, timed| {
    own.rebuilder.rebuild(view, &mut own.visit, (now, timed), &mut vec![0.0; view.prices.len()])
};

#[test]
fn rebuilding_shields_the_one_sink_that_pays() {
    // One buffer takes a load of 6 off the driver.
    let mut star = star(8, UNPRICED);
    star.prices[3] = paying(1.0);
    let stages: Vec<_> = star.after(REBUILD).unwrap().feeds.iter().map(|feed| feed.stage).collect();
    assert_eq!(stages, [1, 1, 1, 0, 1, 1, 1, 1]);
}

#[test]
fn rebuilding_removes_a_buffer_unless_hold_time_needs_it() {
    // Without it the sink is 3 sooner. If that is too soon, a buffer comes back, and nothing is gained.
    let cells = |earliest| {
        let prices = SinkPrices { earliest, earliest_if_delayed: earliest, ..UNPRICED };
        Star { buffered: true, ..star(1, prices) }.after(REBUILD).map(|wiring| wiring.cells.len())
    };
    assert_eq!([cells(-3.0), cells(-2.0)], [Ok(0), Err(Some(Rejection::Gain))]);
}

#[test]
fn hold_repair_adds_as_many_buffers_as_are_needed_and_fit() {
    // Each buffer adds 3.
    let cells = |earliest, spare| {
        let prices = SinkPrices { earliest, earliest_if_delayed: earliest, ..sparing(spare) };
        let after = star(1, prices)
            .after(|own, view, now, timed| hold::repair(view, &mut own.visit, now, timed));
        after.map(|wiring| wiring.cells.len())
    };
    assert_eq!([cells(2.0, 9.0), cells(5.0, 9.0), cells(5.0, 4.0)], [Ok(1), Ok(2), Ok(1)]);
    assert_eq!(cells(5.0, 2.0), Err(Some(Rejection::Gain)));
}

#[test]
fn a_less_leaky_twin_is_taken_if_there_is_time_for_it() {
    let size = |spare| {
        let after = Star { resize: true, ..star(2, sparing(spare)) }
            .after(|own, view, now, timed| leakage::take_twins(view, &mut own.visit, now, timed));
        after.map(|wiring| wiring.driver as usize)
    };
    assert_eq!([size(1.5), size(0.5)], [Ok(SLOW_GATE), Err(Some(Rejection::Overrun))]);
}

#[test]
fn the_fastest_net_of_six_sinks_has_one_strong_buffer() {
    // It takes 1 + 2 + 6 / 4 = 4.5. Two take 2 + 2 + 3 / 4 = 4.75, and none 6.
    let after = star(6, sparing(0.0))
        .after(|own, view, now, timed| own.speed_up(view, now, timed, f64::INFINITY).map(drop));
    let masters: Vec<_> = after.unwrap().cells.iter().map(|cell| cell.master as usize).collect();
    assert_eq!(masters, [STRONG_BUFFER]);
}
