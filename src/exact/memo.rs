//! States that the search has refuted.
//!
//! Two states at one level wait for the same sinks. If, down to every level, one has no more open
//! nodes than the other, it is dominated (the top-down twin of Definition 3.1), and fails when
//! the other does. States are compared in full, never by a hash.

use super::frontier::Frontier;
use crate::model::{Fallible, OutOfMemory, Splits};

/// States are kept by level. A bucket is scanned whole, so its size caps the cost of a look-up.
const BUCKETS: usize = 256;
const STATES_PER_BUCKET: usize = 512;

#[derive(Default)]
struct Bucket {
    /// Records of a level and `k` running counts.
    records: Vec<u32>,
    oldest: usize,
}

#[derive(Default)]
pub(crate) struct Memo {
    buckets: Vec<Bucket>,
    state: Vec<u32>,
    words: usize,
}

impl Memo {
    #[inline]
    pub fn clear(&mut self) {
        if self.words > 0 {
            self.buckets.iter_mut().for_each(|bucket| bucket.records.clear());
            self.words = 0;
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words == 0
    }

    /// Sets the state that the next calls speak of. Nodes below `last_level` serve no sink.
    pub fn describe(
        &mut self,
        splits: Splits,
        level: usize,
        last_level: usize,
        open: &Frontier,
    ) -> Result<(), OutOfMemory> {
        let mut total = 0u32;
        self.state.refill(1, level as u32)?;
        self.state.try_extend((level..level + splits.k()).map(|level| {
            total =
                total.saturating_add(if level <= last_level { open.at(level) as u32 } else { 0 });
            total
        }))
    }

    /// Whether a refuted state dominates this one, and the work it took to tell.
    pub fn refutes(&self) -> (bool, usize) {
        let records = &self.buckets[self.state[0] as usize % BUCKETS].records;
        let dominates = |record: &[u32]| {
            let blocks = record[1..].rchunks(16).zip(self.state[1..].rchunks(16));
            record[0] == self.state[0]
                && blocks.into_iter().all(|(theirs, ours)| {
                    theirs.iter().zip(ours).fold(true, |all, (a, b)| all & (a >= b))
                })
        };
        (
            records.chunks_exact(self.state.len()).any(dominates),
            8 * records.len() / self.state.len(),
        )
    }

    /// Stores the state. With its bucket full, or `allowance` bytes in use, it replaces an old one.
    pub fn insert(&mut self, allowance: usize) -> Result<(), OutOfMemory> {
        self.buckets.try_extend((self.buckets.len()..BUCKETS).map(|_| Bucket::default()))?;
        let roomy = self.bytes() < allowance;
        let (bucket, size) =
            (&mut self.buckets[self.state[0] as usize % BUCKETS], self.state.len());
        let stored = bucket.records.len() / size;
        if stored < STATES_PER_BUCKET && roomy {
            if stored == 0 {
                bucket.oldest = 0;
            }
            bucket.records.try_extend(self.state.iter().copied())?;
            self.words += size;
        } else if stored > 0 {
            bucket.records[bucket.oldest * size..][..size].copy_from_slice(&self.state);
            bucket.oldest = (bucket.oldest + 1) % stored;
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.words * size_of::<u32>()
    }
}
