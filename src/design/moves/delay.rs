//! One round of hold repair in one tree: a cell for the pins of each stage that are best served
//! there, as the [area flow](crate::design::cost::hold) says. Also the way back, for a cell too many.

use super::rule::Rule;
use super::view::View;
use super::visit::Visit;
use crate::design::cost::hold::{HoldRound, NO_SHORTFALL, Shortfall, Shortfalls};
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::wiring::{Member, Wiring};
use crate::design::timing::simulation::Simulation;
use crate::design::tuning::*;
use crate::model::{Fallible, NONE, Point, Result, least, most};

#[derive(Default)]
pub(super) struct Delayer {
    sinks: Vec<Shortfall>,
    shortfalls: Shortfalls,
    members: Vec<Member>,
    /// The pins that get a cell, with those that could share it, stage by stage. Then per stage
    /// whether one before it gets a cell.
    chosen: Vec<(Member, Shortfall)>,
    covered: Vec<bool>,
    /// Per stage: how much earlier all its sinks could be.
    spares: Vec<f64>,
}

/// A round's proposals are judged alike.
fn offer(
    view: &View,
    visit: &mut Visit,
    round: HoldRound,
    simulation: &mut Simulation,
) -> Result<bool> {
    visit.estimate_wires(view)?;
    let rule = Rule::MoreHoldSlack { at_any_cost: round == HoldRound::AtAnyCost };
    Ok(visit.offer(view, "hold repair", rule, simulation)?.is_taken())
}

impl Delayer {
    pub fn add_round(
        &mut self,
        view: &View,
        visit: &mut Visit,
        (present, simulation): (&Wiring, &mut Simulation),
        round: HoldRound,
    ) -> Result<()> {
        if is_served_before(view, present, simulation)
            || slow_down_driver(view, visit, (present, simulation), round)?
        {
            return Ok(());
        }
        self.choose_pins(view, (present, simulation), round)?;
        // A new cell renumbers those of later stages, so the last stage comes first.
        let mut end = self.chosen.len();
        while let Some(last) = end.checked_sub(1) {
            let stage = self.chosen[last].0.stage;
            let first = self.chosen[..end].partition_point(|own| own.0.stage < stage);
            self.chosen[first..end].sort_unstable_by_key(|own| (own.1.delay <= 0.0, own.0.index));
            let short = first + self.chosen[first..end].partition_point(|own| own.1.delay > 0.0);
            // A cell for the short pins alone takes load off the net, and so may make others short.
            let is_served =
                self.add_cell(view, visit, (present, simulation), round, first..short)?
                    || short < end
                        && self.add_cell(view, visit, (present, simulation), round, first..end)?;
            if !is_served {
                self.halve(view, visit, (present, simulation), round, first..short)?;
            }
            end = first;
        }
        Ok(())
    }

    fn choose_pins(
        &mut self,
        view: &View,
        (present, simulation): (&Wiring, &Simulation),
        round: HoldRound,
    ) -> Result<()> {
        let (graph, tree, sinks) = (view.graph, view.tree, view.graph.sinks_of(view.tree));
        let step = ROOM_FOR_A_CELL * view.context.menus.least_hold_delay;
        self.sinks.refill(sinks.len(), NO_SHORTFALL)?;
        view.appraise(present, simulation, |sink, outcome| {
            self.sinks[sink] = Shortfall {
                delay: if outcome.too_early > view.noise() { outcome.too_early } else { 0.0 },
                room: if round == HoldRound::WithinGoals {
                    outcome.spare
                } else {
                    outcome.harmless_spare
                },
                behind: view.prices[sink].hold_cost,
            };
        });
        let of_sink = |sink: usize| self.sinks[sink];
        self.shortfalls.find((graph, tree, present), (round, step), of_sink)?;
        present.members(graph, tree, &mut self.members)?;
        self.covered.refill(present.cells.len() + 1, false)?;
        self.chosen.clear();
        for members in self.members.chunk_by(|a, b| a.stage == b.stage) {
            let need = |member: &Member| {
                let leader =
                    sinks.get(member.index as usize).map_or(member.index, |sink| sink.leader);
                if leader == NONE { NO_SHORTFALL } else { self.shortfalls.pins[leader as usize] }
            };
            let is_open = |own: Shortfall| {
                let must = round == HoldRound::AtAnyCost && own.behind == f64::INFINITY;
                own.delay > 0.0 && (own.room >= view.context.menus.least_hold_delay || must)
            };
            let may_wait = |member: &Member| {
                let is_free = sinks.get(member.index as usize).is_none_or(|own| own.leader != NONE);
                is_free && need(member).room >= step
            };
            let is_covered = self.covered[members[0].stage as usize];
            let open = members.iter().filter(|member| is_open(need(member)));
            let pays = open.map(|member| need(member).behind).sum::<f64>() > 1.0 + 1e-9;
            for member in members {
                let is_chosen = !is_covered && pays && is_open(need(member));
                let may_share = !is_covered && pays && may_wait(member);
                let entry = (is_chosen || may_share).then(|| (*member, need(member)));
                self.chosen.try_extend(entry.into_iter())?;
                if let Some(cell) = (member.index as usize).checked_sub(sinks.len()) {
                    self.covered[cell + 1] = is_covered || is_chosen;
                }
            }
        }
        Ok(())
    }

    /// Offers one cell for some chosen pins of one stage. Gives whether it is taken.
    fn add_cell(
        &mut self,
        view: &View,
        visit: &mut Visit,
        (present, simulation): (&Wiring, &mut Simulation),
        round: HoldRound,
        group: std::ops::Range<usize>,
    ) -> Result<bool> {
        let (pins, sinks) = (&self.chosen[group], view.graph.sinks_of(view.tree));
        let (stage, (low, high)) = (pins[0].0.stage, bounds(pins));
        let need = Shortfall {
            delay: pins.iter().map(|own| own.1.delay).fold(0.0, most),
            room: pins.iter().map(|own| own.1.room).fold(f64::INFINITY, least),
            behind: 0.0,
        };
        let wire = view.context.wires.wire(view.graph, view.index).capacitance;
        let load = pins.iter().map(|own| own.0.load).sum::<f64>()
            + wire * low.distance(high) * (0.5 * pins.len() as f64).sqrt();
        let source: Point = visit.best(present).source(view.tree, stage);
        let at = view.floorplan().nearest_free(source.clamp(low, high));
        let slew = simulation.stages[stage as usize].slew.mean();
        // The model's second look may refuse what the tables alone allow, so a quicker cell follows.
        let rooms = if round == HoldRound::AtAnyCost {
            [f64::INFINITY; 2]
        } else {
            [need.room, 0.6 * least(need.room, need.delay)]
        };
        let mut tried = None;
        for room in rooms {
            let master = best_cell(view, Shortfall { room, ..need }, (slew, load));
            let (Some(own), Some(at), true) = (master, at, master != tried) else { continue };
            tried = master;
            visit.copy_best(present)?;
            visit.trial.insert(stage, pins.iter().map(|pin| pin.0.index), (own, at))?;
            if offer(view, visit, round, simulation)? {
                let moved =
                    self.chosen.iter_mut().filter(|own| own.0.index >= sinks.len() as u32 + stage);
                moved.for_each(|own| own.0.index += 1);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives each half of such pins a cell, or else its halves. It recurses to the logarithm of
    /// their number.
    fn halve(
        &mut self,
        view: &View,
        visit: &mut Visit,
        (present, simulation): (&Wiring, &mut Simulation),
        round: HoldRound,
        group: std::ops::Range<usize>,
    ) -> Result<()> {
        let (pins, sinks) = (&mut self.chosen[group.clone()], view.graph.sinks_of(view.tree));
        let (low, high) = bounds(pins);
        // Sinks that must share a net stay in one half.
        let leader = |own: &Member| sinks.get(own.index as usize).map(|sink| sink.leader as usize);
        let place = |own: &Member| {
            let at = leader(own).map_or(own.at, |leader| sinks[leader].at);
            if high.x - low.x > high.y - low.y { at.x } else { at.y }
        };
        let name = |own: &Member| leader(own).unwrap_or(own.index as usize);
        pins.sort_unstable_by(|a, b| {
            place(&a.0)
                .total_cmp(&place(&b.0))
                .then((name(&a.0), a.0.index).cmp(&(name(&b.0), b.0.index)))
        });
        let cuts = (1..pins.len()).filter(|&cut| name(&pins[cut - 1].0) != name(&pins[cut].0));
        if let Some(cut) = cuts.min_by_key(|cut| cut.abs_diff(pins.len() / 2)) {
            for half in [group.start..group.start + cut, group.start + cut..group.end] {
                if !self.add_cell(view, visit, (present, simulation), round, half.clone())? {
                    self.halve(view, visit, (present, simulation), round, half)?;
                }
            }
        }
        Ok(())
    }

    /// Takes out one buffer behind which hold time has more to spare than it gives.
    pub fn trim(
        &mut self,
        view: &View,
        visit: &mut Visit,
        present: &Wiring,
        simulation: &mut Simulation,
    ) -> Result<()> {
        let (wiring, spares) = (visit.best(present), &mut self.spares);
        spares.refill(wiring.cells.len() + 1, f64::INFINITY)?;
        view.appraise(wiring, simulation, |sink, outcome| {
            let spare = &mut spares[wiring.feeds[sink].stage as usize];
            *spare = least(outcome.hold_spare, *spare);
        });
        for index in (0..wiring.cells.len()).rev() {
            let cell = visit.best(present).cells[index];
            spares[cell.feed.stage as usize] =
                least(spares[index + 1], spares[cell.feed.stage as usize]);
            let delay = simulation.stages[index + 1].tables.map(|own| own.value.delay).min();
            if view.graph.catalog.repeater(cell.master).inverting || spares[index + 1] < 0.5 * delay
            {
                continue;
            }
            visit.copy_best(present)?;
            visit.trial.remove(index);
            visit.estimate_wires(view)?;
            if visit
                .offer(view, "trimming", Rule::LessCost { by: visit.worthwhile }, simulation)?
                .is_taken()
            {
                break;
            }
        }
        Ok(())
    }
}

fn bounds(pins: &[(Member, Shortfall)]) -> (Point, Point) {
    let first = pins[0].0.at;
    pins.iter().fold((first, first), |(low, high), own| (low.min(own.0.at), high.max(own.0.at)))
}

/// Whether the tree's short paths have had their cell of this round in an earlier tree.
fn is_served_before(view: &View, present: &Wiring, simulation: &Simulation) -> bool {
    let mut is_served = false;
    view.appraise(present, simulation, |sink, outcome| {
        let gain =
            outcome.hold_spare + view.prices[sink].earliest - view.timer.sinks.own[sink].early;
        is_served |= outcome.too_early > 0.0 && gain > 0.5 * view.context.menus.least_hold_delay;
    });
    is_served
}

/// The buffer that leaves the least to pay for a shortfall, at this input slew and load.
fn best_cell(view: &View, need: Shortfall, (slew, load): (f64, f64)) -> Option<u32> {
    let (catalog, context, share) =
        (&view.graph.catalog, view.context, view.timer.trees[0].limit_share);
    let fast = catalog.fast.as_ref().filter(|_| view.timer.is_fast);
    let totals = catalog.usable.iter().filter_map(|&master| {
        let kind = catalog.repeater(master);
        let tables = kind.arcs.map(|arc| catalog.cell(master).grids[arc].at(slew, load));
        let delays: RiseFall = tables.map(|own| own.value.delay);
        let early = fast.map_or(delays, |corner| {
            kind.arcs.map(|arc| corner.grids[master as usize][arc].at(slew, load).value.delay)
        });
        let fits = !kind.inverting
            && load <= share * kind.output.load
            && tables.map(|own| own.value.slew).max() <= share * kind.output.slew
            && delays.max() <= need.room
            && early.min() > 0.0;
        let rest = (need.delay + CHAIN_OVERSHOOT * view.tau() - early.min()) * delays.min();
        let each = if context.costs.is_eco { 2.0 * REROUTING_COST * view.smallest() } else { 0.0 };
        // Of two chains that cost the same, the one that starts with the slower cell is surer.
        let more = || (1.0 + 1e-3) * context.menus.chain_cost(rest / early.min(), each);
        fits.then(|| (context.costs.typical(view.graph, master) + more(), master))
    });
    totals.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Tries each size of the driver that costs no more. Gives whether one leaves no sink too early.
fn slow_down_driver(
    view: &View,
    visit: &mut Visit,
    (present, simulation): (&Wiring, &mut Simulation),
    round: HoldRound,
) -> Result<bool> {
    let costs = view.context.costs;
    let sizes =
        view.graph.catalog.cell(present.driver).sizes.iter().filter(|_| view.tree.resizable);
    for &size in sizes
        .filter(|&&size| size != present.driver && costs.fixed(size) <= costs.fixed(present.driver))
    {
        visit.copy_best(present)?;
        visit.trial.driver = size;
        let new = visit.simulate(view)?;
        let is_calm =
            new.spare >= least(visit.appraisal.spare, 0.0) && new.excess <= visit.appraisal.excess;
        if new.too_early <= view.noise() && is_calm && offer(view, visit, round, simulation)? {
            return Ok(true);
        }
    }
    Ok(false)
}
