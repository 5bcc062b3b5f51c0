//! The ways a branching may divide its delay, and the arithmetic that turns steps into time.

use std::ops::Range;

use super::{Error, MAX_K, Result, least};

/// The splits `(i, k - i)`. A split is named by its shorter edge, `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Splits {
    k: usize,
}

impl Splits {
    pub fn new(k: u32) -> Result<Self> {
        if (2..=MAX_K).contains(&k) { Ok(Splits { k: k as usize }) } else { Err(Error::K(k)) }
    }

    #[inline]
    pub fn k(self) -> usize {
        self.k
    }

    /// Every split, from the most skewed to the most even.
    #[inline]
    pub fn all(self) -> Range<usize> {
        1..self.even() + 1
    }

    /// The most even split.
    #[inline]
    pub fn even(self) -> usize {
        self.k / 2
    }

    /// The steps on the sibling of an edge with `steps`.
    #[inline]
    pub fn other(self, steps: usize) -> usize {
        self.k - steps
    }

    /// The most steps that one edge can carry.
    #[inline]
    pub fn longest(self) -> usize {
        self.k - 1
    }

    /// No sink of `sinks` can lie deeper than this (Proposition 3.2).
    #[inline]
    pub fn deepest(self, sinks: usize) -> usize {
        self.longest() * (sinks - 1)
    }
}

/// Splits with the duration of a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StepModel {
    pub splits: Splits,
    pub step: f64,
    per_step: f64,
}

impl StepModel {
    pub fn new(splits: Splits, branch_delay: f64) -> Self {
        let step = branch_delay / splits.k() as f64;
        StepModel { splits, step, per_step: step.recip() }
    }

    /// The duration of `steps`.
    #[inline]
    pub fn time(self, steps: usize) -> f64 {
        steps as i64 as f64 * self.step
    }

    /// The slack of a sink `depth` steps down. This expression, as rounded, is what the exact
    /// engine maximises. It never rises with depth and never falls with `required`.
    #[inline]
    pub fn slack(self, required: f64, depth: usize) -> f64 {
        required - self.time(depth)
    }

    /// The greatest depth up to `cap` at which a sink keeps `slack`, if there is one.
    #[inline]
    pub fn limit(self, required: f64, slack: f64, cap: usize) -> Option<usize> {
        let fits = |depth| self.slack(required, depth) >= slack;
        let guess = (((required - slack) * self.per_step) as u32 as usize).min(cap);
        match (fits(guess), guess < cap && fits(guess + 1)) {
            (true, false) => Some(guess),
            (false, _) if guess > 0 && fits(guess - 1) => Some(guess - 1),
            (true, true) if guess + 1 == cap || !fits(guess + 2) => Some(guess + 1),
            _ => fits(0).then(|| {
                // Times so large that they absorb a step: the quotient says nothing.
                let (mut low, mut high) = (0, cap);
                while low < high {
                    let middle = high - (high - low) / 2;
                    if fits(middle) { low = middle } else { high = middle - 1 }
                }
                low
            }),
        }
    }

    /// The paper's ω on real times: when a branching must be reached for its children to be
    /// reached at `a` and `b`, and the steps on the edge to `a`.
    #[inline]
    pub fn join(self, a: f64, b: f64) -> (f64, usize) {
        let k = self.splits.k();
        let ideal = 0.5 * (k as f64 + 1.0 + (a - b) * self.per_step);
        // Two unconstrained children give NaN, and get the even split.
        let steps =
            if ideal.is_nan() { k / 2 } else { (ideal as i32).clamp(1, k as i32 - 1) as usize };
        let (first, second) = (self.slack(a, steps), self.slack(b, k - steps));
        (least(first, second), steps)
    }

    /// Differences up to this are rounding noise, in a sum whose terms reach `magnitude`.
    #[inline]
    pub fn noise(self, magnitude: f64) -> f64 {
        1e-9 * self.step + rounding(magnitude)
    }
}

/// A value near the middle of `low..=high` that is above `low`, or minus infinity if `low` is.
pub(crate) fn between(low: f64, high: f64) -> f64 {
    let middle = 0.5 * low + 0.5 * high;
    if middle > low || low == f64::NEG_INFINITY { middle } else { high }
}

/// The most that rounding changes a short sum whose terms reach `magnitude`.
#[inline]
pub(crate) fn rounding(magnitude: f64) -> f64 {
    8.0 * f64::EPSILON * magnitude.abs()
}
