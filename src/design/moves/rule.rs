//! The rules under which a wiring may replace another. Every rule keeps the same promises first.

use super::appraisal::Appraisal;
use super::view::SweepSettings;
use crate::design::tuning::{LESS_EXCESS, REPAIRED_EXCESS};

/// What a move's proposal must bring.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    /// A limit is nearer to being met, or else the priced cost falls by more than this.
    LessCost { by: f64 },
    /// The same, where the time that the tightest sink gains is worth `late_price` on top.
    LessCostOrSooner { by: f64, late_price: f64 },
    /// The tightest sink gains more than this much time, at any cost.
    MoreSlack { by: f64 },
    /// Sinks that are too early are less so. Unless it is `at_any_cost`, no setup time regresses.
    MoreHoldSlack { at_any_cost: bool },
    /// No sink is later than is allowed. The cell may cost `area_cost` more, and all else
    /// `allowance` more.
    LessLeakage { area_cost: f64, allowance: f64 },
}

/// Why a wiring does not replace another.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Rejection {
    #[error("it breaks a limit")]
    Limit,
    #[error("it is too early for hold time")]
    Hold,
    #[error("its driver would overload the nets before it")]
    InputLoad,
    #[error("it fixes a limit, but harms setup time")]
    Setup,
    #[error("it makes a sink too late")]
    Overrun,
    #[error("it gains too little")]
    Gain,
}

/// What every rule goes by.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub settings: &'a SweepSettings,
    /// A time too short to count.
    pub noise: f64,
}

impl Rule {
    pub fn judge(self, terms: Terms, new: &Appraisal, old: &Appraisal) -> Result<(), Rejection> {
        let promises = keeps_promises(terms, new, old);
        let unless = |fails: bool, why| if fails { Err(why) } else { Ok(()) };
        match self {
            Rule::LessCost { by } => promises.and_then(|()| costs_less(terms, new, old, by)),
            Rule::LessCostOrSooner { by, late_price } => {
                let bonus =
                    if late_price > 0.0 { late_price * (new.spare - old.spare) } else { 0.0 };
                promises.and_then(|()| costs_less(terms, new, old, by - bonus))
            }
            Rule::MoreSlack { by } => promises
                .and(unless(new.broken.exceeds(old.broken), Rejection::Limit))
                .and(unless(new.spare <= old.spare + by, Rejection::Gain)),
            Rule::MoreHoldSlack { at_any_cost } => promises
                .and(unless(
                    !at_any_cost && new.too_late > old.too_late + terms.noise,
                    Rejection::Overrun,
                ))
                .and(unless(new.too_early >= old.too_early - terms.noise, Rejection::Gain)),
            Rule::LessLeakage { area_cost, allowance } => {
                unless(new.spare < 0.0, Rejection::Overrun)
                    .and(unless(new.cost - area_cost > old.cost + allowance, Rejection::Gain))
                    .and(unless(new.excess > old.excess, Rejection::Limit))
                    .and(promises)
            }
        }
    }
}

/// Refuses what breaks more limits, or is worse for hold time.
fn keeps_promises(terms: Terms, new: &Appraisal, old: &Appraisal) -> Result<(), Rejection> {
    if new.broken.exceeds(old.broken) && new.excess >= REPAIRED_EXCESS * old.excess {
        Err(Rejection::Limit)
    } else if new.too_early > old.too_early + terms.noise && !fixes_first(terms, new, old) {
        Err(Rejection::Hold)
    } else if new.cost == f64::INFINITY {
        Err(Rejection::InputLoad)
    } else {
        Ok(())
    }
}

fn fixes_first(terms: Terms, new: &Appraisal, old: &Appraisal) -> bool {
    terms.settings.limits_first && old.broken.any() && new.excess < REPAIRED_EXCESS * old.excess
}

/// Limits come first. A change for cost alone must gain `worthwhile`.
fn costs_less(
    terms: Terms,
    new: &Appraisal,
    old: &Appraisal,
    worthwhile: f64,
) -> Result<(), Rejection> {
    let fixes = new.excess < LESS_EXCESS * old.excess;
    let harmless = new.too_late <= old.too_late + terms.noise;
    let no_worse = new.excess <= old.excess * (1.0 + 1e-9);
    let is_allowed = harmless || !terms.settings.keeps_floors;
    if fixes && harmless
        || fixes_first(terms, new, old)
        || no_worse && is_allowed && new.cost < old.cost - worthwhile
    {
        Ok(())
    } else if !no_worse {
        Err(Rejection::Limit)
    } else if fixes {
        Err(Rejection::Setup)
    } else if new.cost - new.overrun < old.cost - old.overrun - worthwhile {
        Err(Rejection::Overrun)
    } else {
        Err(Rejection::Gain)
    }
}
