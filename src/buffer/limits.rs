//! What a choice must remember for the limits on fanout and slew to be kept.
//!
//! Slew is worked backwards. A choice knows the most slew that its pins allow, and the greatest
//! wire delay to one of them, which degrades the slew on its way. A cell in front of it then
//! allows the input slew at which its output just keeps that. So a limit that the program keeps is
//! kept when slews are propagated forwards, as long as a slower input never gives a faster output.

use super::problem::{Load, Problem};
use super::stage::{SLEW_PER_ELMORE, Stage, excess, slew_after_wire};
use crate::model::{least, most};

pub(super) trait Limits: Copy {
    /// Whether a limit may be exceeded, at a price. If not, only those on load are kept.
    const COUNTED: bool;
    fn of_sink(sink: &Load) -> Self;
    fn after_wire(self, delay: f64) -> Self;
    fn beside(self, other: Self) -> Self;
    /// Those of a cell's input, when it drives this.
    fn driven_by(self, problem: &Problem, stage: &Stage, load: f64) -> Self;
    /// The shares by which limits are exceeded in the whole net, if this is what the driver drives.
    fn final_excess(self, problem: &Problem, driver: &Stage, load: f64) -> f64;
    /// Whether this asks no more than `other`.
    fn within(&self, other: &Self) -> bool;
    /// The shares by which limits are exceeded so far, or will be by the most tolerant cell.
    fn least_excess(&self, tolerant: &Stage, load: f64) -> f64;
    /// The greatest share of a limit on fanout or slew that is used up.
    fn strain(&self, tolerant: &Stage) -> f64;
}

/// For the many nets that come near no limit but those on load.
#[derive(Clone, Copy)]
pub(super) struct Uncounted;

impl Limits for Uncounted {
    const COUNTED: bool = false;

    fn of_sink(_: &Load) -> Self {
        Uncounted
    }

    fn after_wire(self, _: f64) -> Self {
        self
    }

    fn beside(self, _: Self) -> Self {
        self
    }

    fn driven_by(self, _: &Problem, _: &Stage, _: f64) -> Self {
        self
    }

    fn final_excess(self, _: &Problem, driver: &Stage, load: f64) -> f64 {
        excess(load, driver.max_load)
    }

    fn within(&self, _: &Self) -> bool {
        true
    }

    fn least_excess(&self, _: &Stage, _: f64) -> f64 {
        0.0
    }

    fn strain(&self, _: &Stage) -> f64 {
        0.0
    }
}

#[derive(Clone, Copy)]
pub(super) struct Counted {
    /// The pins that load the cell above.
    fanout: u32,
    /// The least limit on slew at those pins, and the greatest wire delay to one that has a limit.
    max_slew: f64,
    elmore: f64,
    excess: f64,
}

impl Counted {
    /// The most slew that the cell above may make.
    fn allowed(&self, own_limit: f64) -> f64 {
        let degraded = (SLEW_PER_ELMORE * self.elmore / self.max_slew).min(1.0);
        least(self.max_slew * (1.0 - degraded * degraded).sqrt(), own_limit)
    }

    fn slew_excess(&self, slew: f64, own_limit: f64) -> f64 {
        most(excess(slew_after_wire(slew, self.elmore), self.max_slew), excess(slew, own_limit))
    }
}

impl Limits for Counted {
    const COUNTED: bool = true;

    fn of_sink(sink: &Load) -> Self {
        Counted { fanout: 1, max_slew: sink.max_slew, elmore: 0.0, excess: 0.0 }
    }

    fn after_wire(self, delay: f64) -> Self {
        let limited = self.max_slew < f64::INFINITY;
        Counted { elmore: if limited { self.elmore + delay } else { 0.0 }, ..self }
    }

    fn beside(self, other: Self) -> Self {
        Counted {
            fanout: self.fanout + other.fanout,
            max_slew: least(self.max_slew, other.max_slew),
            elmore: most(self.elmore, other.elmore),
            excess: self.excess + other.excess,
        }
    }

    fn driven_by(self, problem: &Problem, stage: &Stage, load: f64) -> Self {
        let own = least(stage.max_slew, problem.max_slew);
        let (max_slew, over) = match stage.most_input_slew(load, self.allowed(own), own) {
            Ok(most) if most > 0.0 => (most, 0.0),
            Ok(_) => (own, f64::EPSILON),
            Err(_) => {
                (own, self.slew_excess(stage.output_slew(least(stage.input_slew, own), load), own))
            }
        };
        let excess = self.excess + over + stage.excess(load, self.fanout);
        Counted { fanout: 1, max_slew, elmore: 0.0, excess }
    }

    fn final_excess(self, problem: &Problem, driver: &Stage, load: f64) -> f64 {
        let slew = driver.output_slew(driver.input_slew, load);
        self.excess + driver.excess(load, self.fanout) + self.slew_excess(slew, problem.max_slew)
    }

    fn within(&self, other: &Self) -> bool {
        (self.fanout <= other.fanout)
            & (self.max_slew >= other.max_slew)
            & (self.elmore <= other.elmore)
            & (self.excess <= other.excess)
    }

    fn least_excess(&self, tolerant: &Stage, load: f64) -> f64 {
        self.excess
            + tolerant.excess(load, self.fanout)
            + excess(SLEW_PER_ELMORE * self.elmore, self.max_slew)
    }

    fn strain(&self, tolerant: &Stage) -> f64 {
        let fanout = f64::from(self.fanout) / f64::from(tolerant.max_fanout);
        let needed = slew_after_wire(tolerant.input_slew, self.elmore);
        most(fanout, least(needed / self.max_slew, 1e300))
    }
}
