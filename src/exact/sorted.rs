//! The sinks in order of required time, with equal times grouped.
//!
//! Large nets are first dealt into one bucket per step. A bucket whose times are all equal, as
//! in any integer signature, needs no sorting.

use crate::model::{Fallible, OutOfMemory, StepModel, least};

/// Below this many sinks, clearing the buckets costs more than a plain sort.
const BUCKETS_FROM: usize = 96;
const MOST_BUCKETS: usize = 4096;

/// Sinks that share a required time. `end` counts them and all earlier ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Group {
    pub required: f64,
    pub end: usize,
}

#[derive(Clone, Copy)]
struct Bucket {
    next: usize,
    sample: f64,
    mixed: bool,
}

#[derive(Default)]
pub(crate) struct Sorted {
    /// Sink indices, most critical first, ties by index.
    pub order: Vec<u32>,
    pub groups: Vec<Group>,
    buckets: Vec<Bucket>,
    keys: Vec<u128>,
}

impl Sorted {
    pub fn load(&mut self, required: &[f64], model: StepModel) -> Result<(), OutOfMemory> {
        self.groups.clear();
        if required.len() < BUCKETS_FROM {
            self.order.assign(0..required.len() as u32)?;
            return self.sort(required, 0, required.len());
        }
        self.bucket_sort(required, model)?;
        let mut start = 0;
        for bucket in 0..self.buckets.len() {
            let Bucket { next: end, sample, mixed } = self.buckets[bucket];
            if mixed {
                self.sort(required, start, end)?;
            } else if end > start {
                self.groups.try_push(Group { required: sample, end })?;
            }
            start = end;
        }
        Ok(())
    }

    /// A counting sort by whole steps above the earliest time. The last bucket takes the rest.
    fn bucket_sort(&mut self, required: &[f64], model: StepModel) -> Result<(), OutOfMemory> {
        let earliest = minimum(required);
        let last = required.len().min(MOST_BUCKETS) - 1;
        let per_step = model.step.recip();
        let bucket_of = |time: f64| {
            let steps = (time - earliest) * per_step + 0.5;
            if steps < last as f64 { steps as i32 as usize } else { last }
        };
        self.buckets.refill(last + 1, Bucket { next: 0, sample: 0.0, mixed: false })?;
        for &time in required {
            let bucket = &mut self.buckets[bucket_of(time)];
            if bucket.sample != time {
                bucket.mixed |= bucket.next > 0;
                bucket.sample = time;
            }
            bucket.next += 1;
        }
        let mut start = 0;
        for bucket in &mut self.buckets {
            start += std::mem::replace(&mut bucket.next, start);
        }
        self.order.refill(required.len(), 0)?;
        for (sink, &time) in required.iter().enumerate() {
            let bucket = &mut self.buckets[bucket_of(time)];
            self.order[bucket.next] = sink as u32;
            bucket.next += 1;
        }
        Ok(())
    }

    fn sort(&mut self, required: &[f64], start: usize, end: usize) -> Result<(), OutOfMemory> {
        let order = &mut self.order[start..end];
        let key = |sink: u32| u128::from(ordered(required[sink as usize])) << 64 | u128::from(sink);
        self.keys.assign(order.iter().map(|&sink| key(sink)))?;
        self.keys.sort_unstable();
        self.groups.room(order.len())?;
        for (rank, (&key, sink)) in self.keys.iter().zip(order).enumerate() {
            *sink = key as u32;
            let group = Group { required: unordered((key >> 64) as u64), end: start + rank + 1 };
            match self.groups.last_mut() {
                Some(last) if last.required == group.required => last.end = group.end,
                _ => self.groups.push(group),
            }
        }
        Ok(())
    }
}

/// Bits that sort as the numbers do. Adding 0 makes -0 and 0 the same.
fn ordered(time: f64) -> u64 {
    let bits = (time + 0.0).to_bits();
    bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)
}

fn unordered(key: u64) -> f64 {
    f64::from_bits(key ^ ((!key as i64 >> 63) as u64 | 1 << 63))
}

/// Independent lanes let the compiler use vector instructions.
fn minimum(times: &[f64]) -> f64 {
    let (blocks, rest) = times.as_chunks::<8>();
    let mut lanes = [f64::INFINITY; 8];
    for block in blocks {
        for (lane, &time) in lanes.iter_mut().zip(block) {
            *lane = least(time, *lane);
        }
    }
    lanes.iter().chain(rest).copied().fold(f64::INFINITY, f64::min)
}
