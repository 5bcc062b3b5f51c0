//! What a host may add to a design: prices, power, rows, routes and threads.

use super::design::{Design, Phase};
use crate::design::cost::cells::Cost;
use crate::design::cost::power::Power;
use crate::design::netlist::corners::{Corners, FastCorner, Margins};
use crate::design::netlist::detail::Detail;
use crate::design::netlist::edge::RiseFall;
use crate::design::netlist::forms::Rewrites;
use crate::design::netlist::functions::{OPPOSITE_OUTPUTS, inputs, two_outputs};
use crate::design::netlist::input::PinTiming;
use crate::design::sites::input::{Padding, Placement};
use crate::design::timing::endpoint::{Hold, NamedEndpoint};
use crate::design::timing::routes::Segment;
use crate::design::timing::wires::WireModel;
use crate::model::{Error, Result, check, collect, filled};

/// The most threads of one design.
const MAX_THREADS: usize = 1024;

impl Design {
    fn is_untimed(&self) -> Result<()> {
        match self.phase {
            Phase::Untimed => Ok(()),
            _ => Err(Error::Unsupported("this must be set before the design's first pass")),
        }
    }

    /// Sets how many threads each pass runs on, the caller's included. The default is 1. The others
    /// start and end within the pass. The result is the same for any number.
    ///
    /// # Errors
    /// It is not from 1 to 1,024.
    pub fn set_threads(&mut self, threads: usize) -> Result<()> {
        check::that(
            (1..=MAX_THREADS).contains(&threads),
            "threads",
            threads as f64,
            "from 1 to 1,024",
        )?;
        self.threads = threads;
        Ok(())
    }

    /// Sets the prices. One on power needs [details](Self::set_details), and one on dynamic power
    /// [activities](Self::set_activities) too.
    ///
    /// # Errors
    /// A price is negative, or the first pass has been made.
    pub fn set_cost(&mut self, cost: Cost) -> Result<()> {
        self.is_untimed().and(cost.check())?;
        self.model.ledger.costs_mut().prices = cost;
        Ok(())
    }

    /// Sets the masters' power and timing checks.
    ///
    /// # Errors
    /// A detail is malformed, the first pass has been made, or memory runs out.
    pub fn set_details(&mut self, details: Vec<Detail>) -> Result<()> {
        self.is_untimed()?;
        let masters = &self.model.circuit.graph().catalog.masters;
        for (index, detail) in details.iter().enumerate() {
            detail.check(masters).map_err(|error| error.of("detail", index))?;
        }
        self.model.ledger.costs_mut().power.cells = Power::new(masters.len(), &details)?.cells;
        self.details = details;
        Ok(())
    }

    /// Sets the transitions a second of each pin of the netlist. Only those of outputs, and of pins
    /// with no net, are read. They may be set anew before any pass.
    ///
    /// # Errors
    /// Their count is wrong, one is negative, or memory runs out.
    pub fn set_activities(&mut self, activities: &[f64]) -> Result<()> {
        let (count, rule) = (activities.len(), "that of the netlist's pins");
        check::that(
            count == self.model.graph().pin_count,
            "the count of activities",
            count as f64,
            rule,
        )?;
        for (pin, &activity) in activities.iter().enumerate() {
            check::non_negative("activity", activity).map_err(|error| error.of("pin", pin))?;
        }
        self.model.ledger.costs_mut().power.set_activities(self.model.circuit.graph(), activities)
    }

    /// Gives the latest arrival times of each pin of the netlist, rising and then falling, for the
    /// next pass. Infinity is one that is not known, and that of an input port
    /// is with no load on it. With them, the first pass on a design with
    /// overloaded nets comes much nearer to its goal, which saves timings.
    ///
    /// # Errors
    /// Their count is wrong, one is NaN, or memory runs out.
    pub fn set_arrivals(&mut self, arrivals: &[f64]) -> Result<()> {
        let (count, rule) = (arrivals.len(), "twice that of the netlist's pins");
        check::that(
            count == 2 * self.model.graph().pin_count,
            "the count of arrivals",
            count as f64,
            rule,
        )?;
        for (index, &arrival) in arrivals.iter().enumerate() {
            check::that(!arrival.is_nan(), "arrival", arrival, "a number, or infinity")
                .map_err(|error| error.of("pin", index / 2))?;
        }
        self.arrivals = collect(arrivals.chunks_exact(2).map(|pair| RiseFall([pair[0], pair[1]])))?;
        Ok(())
    }

    /// Names endpoints, with their own slacks, for the next pass. Without names, a pin is only taken
    /// for an endpoint if it has less slack than all that it feeds. That misses a check which ends
    /// where a tighter path goes on, as at a reset. Name the same pins before every pass.
    ///
    /// # Errors
    /// A pin is named twice or is not as [`NamedEndpoint::pin`] says, a slack is NaN, or memory
    /// runs out.
    pub fn set_endpoints(&mut self, endpoints: &[NamedEndpoint]) -> Result<()> {
        let graph = self.model.graph();
        let mut is_free = filled(graph.pin_count, false)?;
        graph.sinks.iter().for_each(|sink| is_free[sink.pin as usize] = true);
        for (index, &NamedEndpoint { pin, setup_slack, hold_slack }) in endpoints.iter().enumerate()
        {
            let is_new = is_free.get_mut(pin as usize).is_some_and(std::mem::take);
            let rule = "that of a gate's input or a port, with a net, and named once";
            let slacks = PinTiming {
                rise_slack: setup_slack,
                fall_slack: setup_slack,
                hold_slack,
                slew: 0.0,
            };
            check::that(is_new, "pin", pin.into(), rule)
                .and(check::that(
                    setup_slack >= -1e75,
                    "setup_slack",
                    setup_slack,
                    "a number from -1e75 up, or infinity",
                ))
                .and(slacks.check())
                .map_err(|error| error.of("endpoint", index))?;
        }
        let ignored =
            if self.options.hold == Hold::Ignore { f64::INFINITY } else { f64::NEG_INFINITY };
        self.named = collect(
            endpoints
                .iter()
                .map(|own| NamedEndpoint { hold_slack: own.hold_slack.max(ignored), ..*own }),
        )?;
        self.named.sort_unstable_by_key(|own| own.pin);
        Ok(())
    }

    /// Gives single instances a padding of their own, which they keep at any size. It must come
    /// before [`set_placement`](Self::set_placement).
    ///
    /// # Errors
    /// A padding is malformed, the design has its placement, or memory runs out.
    pub fn set_paddings(&mut self, paddings: &[Padding]) -> Result<()> {
        self.is_untimed()?;
        if self.model.floor.has_rows() {
            return Err(Error::Unsupported("paddings must be set before the placement"));
        }
        for (index, padding) in paddings.iter().enumerate() {
            padding
                .check(self.model.graph().gates.len())
                .map_err(|error| error.of("padding", index))?;
        }
        self.paddings = collect(paddings.iter().copied())?;
        self.paddings.sort_unstable_by_key(|own| (own.instance, own.left, own.right));
        Ok(())
    }

    /// Sets the share by which wires are taken to be longer than the host has them, to leave room
    /// for routing, and the resistance between each pin and its wire. Both are 0 by default.
    ///
    /// # Errors
    /// The margin is not from 0 to 10, the resistance is negative, or the first pass has been made.
    pub fn set_wires(&mut self, margin: f64, via_resistance: f64) -> Result<()> {
        self.is_untimed()?;
        check::that((0.0..=10.0).contains(&margin), "the margin on wires", margin, "from 0 to 10")?;
        check::non_negative("the resistance of a via", via_resistance)?;
        self.model.wires = WireModel::new(margin, via_resistance);
        Ok(())
    }

    /// Sets the margins, once.
    ///
    /// # Errors
    /// One is out of range, they have been set, or the first pass has been made.
    pub fn set_margins(&mut self, margins: Margins) -> Result<()> {
        self.is_untimed().and(margins.check())?;
        if self.margins != Margins::default() {
            return Err(Error::Unsupported("the design has its margins already"));
        } else if margins.max_wire_length > 0.0 && !self.model.is_placed() {
            return Err(Error::Unsupported(
                "a limit on the length of wires needs a placed design with timed wires",
            ));
        }
        self.model.circuit.take_margins(&margins);
        self.margins = margins;
        Ok(())
    }

    /// Sets the fast corner and the derates, once. The host still gives each pin's worst slacks of
    /// all corners.
    ///
    /// # Errors
    /// A master or a factor is malformed, they have been set, the first pass has been made, or
    /// memory runs out.
    pub fn set_corners(&mut self, corners: &Corners) -> Result<()> {
        self.is_untimed()?;
        let catalog = self.model.circuit.catalog_mut();
        if catalog.fast.is_some() {
            return Err(Error::Unsupported("the design has its corners already"));
        }
        catalog.take_corners(FastCorner::new(catalog, corners)?, corners.late_derate);
        Ok(())
    }

    /// Lets gates be rewritten. The edits then include [`Edit::Rewrite`](crate::design::Edit::Rewrite).
    /// Only a gate that may be resized is, and only if all its pins are on nets that may change.
    ///
    /// # Errors
    /// The count of functions is wrong, a master cannot have one, gates may not be resized, the
    /// first pass has been made, or memory runs out.
    pub fn set_rewrites(&mut self, rewrites: &Rewrites) -> Result<()> {
        self.is_untimed()?;
        let (masters, count) = (&self.model.graph().catalog.masters, rewrites.functions.len());
        let rule = "that of the masters";
        check::that(count == masters.len(), "the count of functions", count as f64, rule)?;
        let mut given = masters.iter().zip(rewrites.functions);
        if let Some(index) = given.position(|(own, &truth)| {
            let is_register = truth == OPPOSITE_OUTPUTS && two_outputs(own).is_some();
            truth != 0 && !is_register && inputs(own).is_none()
        }) {
            let fault = "has a function, but not one output and two to six inputs";
            return Err(Error::Malformed { item: "master", index, fault });
        } else if !self.options.resize {
            return Err(Error::Unsupported("gates can only be rewritten if they may be resized"));
        }
        let functions = collect(rewrites.functions.iter().copied())?;
        self.rewrites = Some((functions, [rewrites.pins, rewrites.polarity]));
        Ok(())
    }

    /// Gives the rows. A legal placement then stays legal, and any other keeps its density. The
    /// edits then include [`Edit::Move`](crate::design::Edit::Move), and a gate that is resized
    /// must keep its lower left corner.
    ///
    /// # Errors
    /// The placement is malformed, two rows overlap, no repeater fits a row, the first pass has been made, or memory
    /// runs out.
    pub fn set_placement(&mut self, placement: &Placement) -> Result<()> {
        self.is_untimed()?;
        let phase = std::mem::replace(&mut self.phase, Phase::Failed);
        let taken = self
            .model
            .floor
            .take_placement(&mut self.model.circuit, placement, &self.paddings)
            .and_then(|()| {
                self.model.take_snapshot(&mut self.first)?;
                self.model.take_snapshot(&mut self.applied)
            });
        self.phase = if taken == Err(Error::OutOfMemory) { Phase::Failed } else { phase };
        taken
    }

    /// Gives the global routes of the nets as they are now, for the next pass. A net whose segments
    /// all have no length gets their capacitance, on wires that are estimated. That serves for a
    /// load that is extracted or given.
    ///
    /// # Errors
    /// A segment is malformed, the solver had no wire when the design was made, or memory runs out.
    pub fn set_routes(&mut self, segments: &[Segment]) -> Result<()> {
        if !self.model.is_placed() && !segments.iter().all(Segment::is_lumped) {
            return Err(Error::Unsupported(
                "routes need a solver that had a wire when the design was made",
            ));
        }
        for (index, segment) in segments.iter().enumerate() {
            segment
                .check(self.model.circuit.net_count())
                .map_err(|error| error.of("segment", index))?;
        }
        self.segments = Some(collect(segments.iter().copied())?);
        Ok(())
    }
}
