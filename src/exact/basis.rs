//! A simplex basis of the level program, and the linear systems that it defines.
//!
//! A column is a split at a row (a level): it takes one node there and gives two below. Nearly
//! every row has exactly one basic column, its *key*, so the basis is triangular but for a few
//! *free* rows without one and as many *extra* columns. Only that small block needs elimination.
//! It is factored anew after each pivot, so rounding errors do not build up.
//!
//! With only keys, counts follow from the top down: all nodes of a row take its key split. Weights
//! follow from the bottom up: a row weighs what its key's two children do. Now let row 0 have a
//! second column, and row 3 none. No node may then be left over at row 3, and that one equation
//! says how many of row 0's nodes take the extra column. It is the block, here 1 by 1.

use crate::model::{Fallible, OutOfMemory, Splits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Column {
    pub row: usize,
    pub split: usize,
}

/// Vectors over rows have `k` more entries, for the levels below the window. The last row is
/// neither keyed nor free: it absorbs whatever arrives.
pub(super) struct Basis {
    splits: Splits,
    /// The key split of each row but the last; 0 for a free row.
    pub keys: Vec<u8>,
    pub extras: Vec<Column>,
    free: Vec<usize>,
    /// Row by row: the weights that follow from weight 1 at each free row.
    free_weights: Vec<f64>,
    /// The waste of each extra column under each of those weights, as LU factors.
    block: Vec<f64>,
    swaps: Vec<usize>,
    block_solution: Vec<f64>,
}

impl Basis {
    pub fn new(splits: Splits) -> Self {
        let (keys, extras, free, swaps) = Default::default();
        Basis {
            splits,
            keys,
            extras,
            free,
            free_weights: vec![],
            block: vec![],
            swaps,
            block_solution: vec![],
        }
    }

    /// The two rows that a column feeds.
    #[inline]
    pub fn children(&self, column: Column) -> (usize, usize) {
        (column.row + column.split, column.row + self.splits.other(column.split))
    }

    #[inline]
    pub fn key(&self, row: usize) -> Option<Column> {
        (self.keys[row] != 0).then(|| Column { row, split: self.keys[row].into() })
    }

    pub fn exchange(&mut self, leaving: Column, entering: Column) -> Result<(), OutOfMemory> {
        debug_assert!(self.key(leaving.row) == Some(leaving) || self.extras.contains(&leaving));
        debug_assert!(entering.row < self.keys.len(), "the last row has no column");
        self.extras.try_push(entering)?;
        self.extras.retain(|&extra| extra != leaving);
        if self.key(leaving.row) == Some(leaving) {
            self.keys[leaving.row] = 0;
        }
        let keys = &mut self.keys;
        self.extras.retain(|extra| {
            let keyed = keys[extra.row] != 0;
            if !keyed {
                keys[extra.row] = extra.split as u8;
            }
            keyed
        });
        Ok(())
    }

    /// Factors the block, with `scale` the usual size of each row's weight. Returns the work
    /// done, or `None` if the basis is singular.
    pub fn factor(&mut self, scale: &[f64]) -> Result<Option<usize>, OutOfMemory> {
        let size = self.extras.len();
        self.free.clear();
        self.free.room(size)?;
        self.free.extend((0..self.keys.len()).filter(|&row| self.keys[row] == 0));
        debug_assert_eq!(self.free.len(), size, "each free row has one extra column");
        let Some(&deepest) = self.free.last() else { return Ok(Some(self.keys.len())) };
        self.free_weights.refill((self.keys.len() + self.splits.k()) * size, 0.0)?;
        let mut next_free = size;
        for row in (0..=deepest).rev() {
            let children = self.key(row).map(|key| self.children(key));
            let (here, below) = self.free_weights[row * size..].split_at_mut(size);
            let Some((a, b)) = children else {
                next_free -= 1;
                here[next_free] = 1.0;
                continue;
            };
            let of = |child: usize| &below[(child - row - 1) * size..][next_free..size];
            for ((sum, a), b) in here[next_free..].iter_mut().zip(of(a)).zip(of(b)) {
                *sum = a + b;
            }
        }
        self.block.clear();
        for &extra in &self.extras {
            let ((a, b), free_weights) = (self.children(extra), &self.free_weights);
            let waste = |f| {
                free_weights[extra.row * size + f]
                    - free_weights[a * size + f]
                    - free_weights[b * size + f]
            };
            self.block.try_extend((0..size).map(|f| waste(f) / scale[extra.row]))?;
        }
        self.swaps.refill(size, 0)?;
        self.block_solution.refill(size, 0.0)?;
        Ok(self.eliminate().then_some(deepest * (size / 2 + 4) + size * size * size / 6))
    }

    /// Gaussian elimination with row swaps, in place.
    fn eliminate(&mut self) -> bool {
        let (size, block) = (self.free.len(), &mut self.block);
        for pivot in 0..size {
            let magnitude = |row: &usize| block[row * size + pivot].abs();
            let best =
                (pivot..size).max_by(|a, b| magnitude(a).total_cmp(&magnitude(b))).unwrap_or(pivot);
            if !magnitude(&best).is_normal() {
                return false;
            }
            self.swaps[pivot] = best;
            (0..size).for_each(|column| block.swap(pivot * size + column, best * size + column));
            let (upper, lower) = block.split_at_mut((pivot + 1) * size);
            let source = &upper[pivot * size..][pivot..];
            for row in lower.chunks_exact_mut(size).filter(|row| row[pivot] != 0.0) {
                let factor = row[pivot] / source[0];
                row[pivot] = factor;
                row[pivot + 1..].iter_mut().zip(&source[1..]).for_each(|(x, s)| *x -= factor * s);
            }
        }
        true
    }

    /// The weights under which each basic column wastes `waste(column)`, and the last row weighs
    /// `last`.
    pub fn weights(
        &mut self,
        scale: &[f64],
        last: f64,
        waste: impl Fn(Column) -> f64,
        out: &mut [f64],
    ) {
        let climb = |basis: &Self, out: &mut [f64], from: usize| {
            for key in (0..from).rev().filter_map(|row| basis.key(row)) {
                let (a, b) = basis.children(key);
                out[key.row] = out[a] + out[b] + waste(key);
            }
        };
        out.fill(0.0);
        out[self.keys.len()] = last;
        climb(self, out, self.keys.len());
        let size = self.free.len();
        let Some(&deepest) = self.free.last() else { return };
        for (index, &extra) in self.extras.iter().enumerate() {
            let (a, b) = self.children(extra);
            self.block_solution[index] =
                (waste(extra) - (out[extra.row] - out[a] - out[b])) / scale[extra.row];
        }
        let (block, x) = (&self.block, &mut self.block_solution);
        (0..size).for_each(|i| x.swap(i, self.swaps[i]));
        for i in 0..size {
            x[i] -= (0..i).map(|j| block[i * size + j] * x[j]).sum::<f64>();
        }
        for i in (0..size).rev() {
            let known: f64 = (i + 1..size).map(|j| block[i * size + j] * x[j]).sum();
            x[i] = (x[i] - known) / block[i * size + i];
        }
        self.free.iter().zip(&self.block_solution).for_each(|(&row, &weight)| out[row] = weight);
        climb(self, out, deepest);
    }

    /// The basic solution for `supply` nodes per row: the count of each key in `out`, by row,
    /// and of each extra column in `extra_counts`.
    pub fn counts(
        &self,
        scale: &[f64],
        supply: &[f64],
        out: &mut [f64],
        extra_counts: &mut Vec<f64>,
    ) -> Result<(), OutOfMemory> {
        let descend = |out: &mut [f64]| {
            for key in (0..self.keys.len()).filter_map(|row| self.key(row)) {
                let (a, b) = self.children(key);
                out[a] += out[key.row];
                out[b] += out[key.row];
            }
        };
        out.copy_from_slice(supply);
        descend(out);
        extra_counts.assign(self.free.iter().map(|&row| out[row]))?;
        let (size, block, x) = (self.free.len(), &self.block, extra_counts);
        for i in 0..size {
            x[i] /= block[i * size + i];
            (i + 1..size).for_each(|j| x[j] -= block[i * size + j] * x[i]);
        }
        for i in (0..size).rev() {
            (0..i).for_each(|j| x[j] -= block[i * size + j] * x[i]);
        }
        (0..size).rev().for_each(|i| x.swap(i, self.swaps[i]));
        out.copy_from_slice(supply);
        for (&extra, count) in self.extras.iter().zip(x) {
            *count /= scale[extra.row];
            let (a, b) = self.children(extra);
            out[extra.row] -= *count;
            out[a] += *count;
            out[b] += *count;
        }
        descend(out);
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        let size = self.extras.len();
        (self.keys.len() + self.splits.k() + size) * size * size_of::<f64>()
    }
}
