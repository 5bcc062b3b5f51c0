//! The order in which a local search looks at nodes: each once, then only those near a change.

use crate::model::{Fallible, NONE, OutOfMemory};

/// Later rounds find almost nothing, and the cap keeps the time in proportion to the net.
const MOST_ROUNDS: usize = 8;

#[derive(Default)]
pub(super) struct Worklist {
    awake: Vec<bool>,
    next: usize,
    rounds: usize,
}

impl Worklist {
    /// Starts on the nodes below `count`, all awake or all asleep.
    pub fn start(&mut self, count: u32, awake: bool) -> Result<(), OutOfMemory> {
        (self.next, self.rounds) = (0, 0);
        self.awake.refill(count as usize, awake)
    }

    /// Ignores the driver and [`NONE`].
    #[inline]
    pub fn wake(&mut self, node: u32) {
        const { assert!(NONE as usize > 2 * crate::MAX_SINKS) };
        if let Some(awake) = self.awake.get_mut(node as usize) {
            *awake = true;
        }
    }

    #[inline]
    pub fn next(&mut self) -> Option<u32> {
        let node = match self.awake[self.next..].iter().position(|&awake| awake) {
            Some(ahead) => self.next + ahead,
            None if self.rounds < MOST_ROUNDS => {
                let first = self.awake.iter().position(|&awake| awake)?;
                self.rounds += 1;
                first
            }
            None => return None,
        };
        (self.awake[node], self.next) = (false, node + 1);
        Some(node as u32)
    }
}
