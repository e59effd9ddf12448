//! A sparse matrix, built and read by rows.

use crate::model::markov::State;
use crate::number::Real;

pub(super) struct Sparse<R> {
    starts: Vec<usize>,
    columns: Vec<State>,
    values: Vec<R>,
}

impl<R: Real> Sparse<R> {
    pub fn new() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    /// Adds an entry to the row that is being built.
    pub fn push(&mut self, column: State, value: R) {
        self.columns.push(column);
        self.values.push(value);
    }

    pub fn end_row(&mut self) {
        self.starts.push(self.columns.len());
    }

    pub fn entry_count(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, &R)> {
        let range = self.starts[row]..self.starts[row + 1];
        self.columns[range.clone()].iter().map(|&column| column as usize).zip(&self.values[range])
    }

    /// `first` plus the product of a row and a vector, summed from the left.
    #[inline]
    pub fn gather(&self, row: usize, first: R, vector: &[R]) -> R {
        self.row(row).fold(first, |sum, (column, value)| sum.add(&value.mul(&vector[column])))
    }

    /// Adds a multiple of a row to a vector.
    pub fn scatter(&self, row: usize, factor: &R, vector: &mut [R]) {
        self.row(row).for_each(|(column, value)| vector[column] = vector[column].add(&value.mul(factor)));
    }
}
