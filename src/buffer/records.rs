//! How each choice of a dynamic program was made, so that its cells can be listed at the end.

use crate::model::{Fallible, NONE, OutOfMemory};

#[derive(Clone, Copy)]
pub(crate) enum Record {
    Both(u32, u32),
    Cell { below: u32, step: u32, cell: u16 },
}

/// A *trace* is the index of a record, or [`NONE`] for a subtree with no cells.
#[derive(Default)]
pub(crate) struct Records {
    pub all: Vec<Record>,
    waiting: Vec<u32>,
}

impl Records {
    #[inline]
    fn add(&mut self, record: Record) -> Result<u32, OutOfMemory> {
        if self.all.len() >= NONE as usize {
            return Err(OutOfMemory);
        }
        self.all.try_push(record).map(|()| self.all.len() as u32 - 1)
    }

    #[inline]
    pub fn both(&mut self, a: u32, b: u32) -> Result<u32, OutOfMemory> {
        if a == NONE || b == NONE { Ok(a.min(b)) } else { self.add(Record::Both(a, b)) }
    }

    #[inline]
    pub fn cell(&mut self, below: u32, step: usize, cell: u32) -> Result<u32, OutOfMemory> {
        self.add(Record::Cell { below, step: step as u32, cell: cell as u16 })
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.all[..])
    }

    /// Fills `cells` with the cell at each step of a route, or [`NONE`].
    pub fn cells(
        &mut self,
        trace: u32,
        steps: usize,
        cells: &mut Vec<u32>,
    ) -> Result<(), OutOfMemory> {
        cells.refill(steps, NONE)?;
        self.waiting.refill(1, trace)?;
        while let Some(trace) = self.waiting.pop() {
            match self.all.get(trace as usize) {
                Some(&Record::Both(a, b)) => self.waiting.try_extend([a, b].into_iter())?,
                Some(&Record::Cell { below, step, cell }) => {
                    cells[step as usize] = cell.into();
                    self.waiting.try_push(below)?;
                }
                None => {}
            }
        }
        Ok(())
    }
}

/// The lists of a dynamic program's unfinished subtrees: one for a true signal, and one for an
/// inverted one.
pub(crate) struct Stack<T> {
    /// The first `open` are in use. The rest are spare memory.
    lists: Vec<[Vec<T>; 2]>,
    open: usize,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack { lists: Vec::new(), open: 0 }
    }
}

impl<T> Stack<T> {
    pub fn clear(&mut self) {
        self.open = 0;
    }

    /// Starts a subtree that has one choice.
    #[inline]
    pub fn start(&mut self, inverted: bool, choice: T) -> Result<(), OutOfMemory> {
        if self.open == self.lists.len() {
            self.lists.try_push(Default::default())?;
        }
        self.open += 1;
        self.top().iter_mut().for_each(Vec::clear);
        self.top()[usize::from(inverted)].try_push(choice)
    }

    #[inline]
    pub fn top(&mut self) -> &mut [Vec<T>; 2] {
        &mut self.lists[self.open - 1]
    }

    /// Closes the last subtree. Gives the one before it, and the one that was closed.
    #[inline]
    pub fn pop(&mut self) -> (&mut [Vec<T>; 2], &[Vec<T>; 2]) {
        self.open -= 1;
        let (open, closed) = self.lists.split_at_mut(self.open);
        (&mut open[self.open - 1], &closed[0])
    }
}
