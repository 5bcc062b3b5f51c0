//! The ways to buffer a subtree that are worth keeping: those that no other beats in all respects.
//!
//! Lists are kept latest first. Then a choice is beaten exactly when an earlier one in the list
//! costs no more, and the few cheapest so far are all that it needs to be held against.

use crate::model::{Fallible, NONE, OutOfMemory};

/// What a choice asks of the cells above it, and what it has spent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Cost {
    pub load: f64,
    pub area: f64,
    /// The pins that load the cell above. They are not counted if no limit could bind.
    pub fanout: f64,
    /// The shares by which limits are exceeded, summed.
    pub excess: f64,
}

impl Cost {
    #[inline]
    fn zip(self, other: Cost, each: impl Fn(f64, f64) -> f64) -> Cost {
        Cost {
            load: each(self.load, other.load),
            area: each(self.area, other.area),
            fanout: each(self.fanout, other.fanout),
            excess: each(self.excess, other.excess),
        }
    }

    #[inline]
    fn within(&self, other: &Cost) -> bool {
        (self.load <= other.load)
            & (self.area <= other.area)
            & (self.fanout <= other.fanout)
            & (self.excess <= other.excess)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// The latest time at which the signal may come.
    pub time: f64,
    pub cost: Cost,
    /// The record of its cells.
    pub trace: u32,
    /// What is yet to be added to the record: a second record, or a cell. Most choices are
    /// dropped before that.
    pub pending: u32,
}

/// The cheapest of the choices seen so far.
#[derive(Default)]
struct Cheapest(Vec<Choice>);

impl Cheapest {
    /// Takes `choice` in, unless one here costs no more.
    #[inline]
    fn admit(&mut self, choice: Choice) -> Result<bool, OutOfMemory> {
        if self.0.iter().rev().any(|kept| kept.cost.within(&choice.cost)) {
            return Ok(false);
        }
        self.0.retain(|kept| !choice.cost.within(&kept.cost));
        self.0.try_push(choice).map(|()| true)
    }
}

#[derive(Default)]
pub(super) struct Fronts {
    sides: [Cheapest; 2],
    seen: Cheapest,
    pub work: usize,
}

impl Fronts {
    /// Appends a choice that is no later than any in `list`, if it is worth keeping.
    #[inline]
    fn append(
        seen: &mut Cheapest,
        list: &mut Vec<Choice>,
        choice: Choice,
    ) -> Result<(), OutOfMemory> {
        if seen.admit(choice)? {
            // One that is just as late may be beaten by the newcomer.
            let tied = list.iter().rev().take_while(|kept| kept.time == choice.time).count();
            let first = list.len() - tied;
            list.extract_if(first.., |kept| choice.cost.within(&kept.cost)).for_each(drop);
            list.try_push(choice)?;
        }
        Ok(())
    }

    /// Fills `list` with what is worth keeping of `choices`.
    pub fn select(
        &mut self,
        choices: &mut [Choice],
        list: &mut Vec<Choice>,
    ) -> Result<(), OutOfMemory> {
        choices.sort_unstable_by(|a, b| {
            let rest =
                |c: &Choice| (c.cost.area.to_bits(), c.cost.load.to_bits(), c.trace, c.pending);
            b.time.total_cmp(&a.time).then_with(|| rest(a).cmp(&rest(b)))
        });
        list.clear();
        self.seen.0.clear();
        self.work += 60 * choices.len();
        choices.iter().try_for_each(|&choice| Self::append(&mut self.seen, list, choice))
    }

    /// Fills `list` with the ways to feed two subtrees from one point, at a cost within `most`.
    pub fn fork(
        &mut self,
        lists: [&[Choice]; 2],
        most: &Cost,
        list: &mut Vec<Choice>,
    ) -> Result<(), OutOfMemory> {
        list.clear();
        self.seen.0.clear();
        self.sides.iter_mut().for_each(|side| side.0.clear());
        let mut lists = lists.map(|list| list.iter().peekable());
        loop {
            let [a, b] = lists.each_mut().map(|list| list.peek().map(|choice| choice.time));
            let side = usize::from(b > a);
            let Some(&choice) = lists[side].next() else { return Ok(()) };
            // This side sets the time, so only the other's cheapest later choices matter.
            for other in &self.sides[1 - side].0 {
                let cost = choice.cost.zip(other.cost, |a, b| a + b);
                if cost.within(most) {
                    Self::append(
                        &mut self.seen,
                        list,
                        Choice { cost, pending: other.trace, ..choice },
                    )?;
                }
            }
            self.work += 20 + (8 + self.seen.0.len()) * self.sides[1 - side].0.len();
            self.sides[side].admit(Choice { pending: NONE, ..choice })?;
        }
    }

    /// Shortens a list to about `most`, by dropping choices that are only a little cheaper than a
    /// later one. The latest choice stays, and so does the least of each cost.
    pub fn thin(&mut self, list: &mut Vec<Choice>, most: usize) {
        let Some(first) = list.first().filter(|_| list.len() > most) else { return };
        let least = list.iter().fold(first.cost, |least, choice| least.zip(choice.cost, f64::min));
        let mut share = 1.0 / 64.0;
        while list.len() > most && share < 1e3 {
            let mut kept = 0;
            for index in 0..list.len() {
                let near = list[index].cost.zip(least, |own, least| own + share * (own - least));
                if !list[..kept].iter().rev().any(|later| later.cost.within(&near)) {
                    (list[kept], kept) = (list[index], kept + 1);
                }
            }
            self.work += kept * list.len();
            list.truncate(kept);
            share *= 2.0;
        }
    }
}
