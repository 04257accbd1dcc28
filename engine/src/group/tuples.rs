//! The groups of a table, as rows of numbers.

/// Rows of numbers: a group of the table above, and a value of each key.
#[derive(Default)]
pub(super) struct Tuples {
    pub(super) parents: Vec<u32>,
    /// A list for each key.
    pub(super) keys: Vec<Vec<u32>>,
}

impl Tuples {
    pub(super) fn new(keys: usize) -> Tuples {
        Tuples { parents: Vec::new(), keys: vec![Vec::new(); keys] }
    }

    pub(super) fn len(&self) -> usize {
        self.parents.len()
    }

    pub(super) fn memory(&self) -> usize {
        self.parents.capacity() * size_of::<u32>() * (1 + self.keys.len())
    }

    pub(super) fn clear(&mut self) {
        self.parents.clear();
        self.keys.iter_mut().for_each(Vec::clear);
    }

    /// Copies a row of `other`, and gives its place here.
    #[inline]
    pub(super) fn push_from(&mut self, other: &Tuples, row: usize) -> u32 {
        self.parents.push(other.parents[row]);
        self.keys.iter_mut().zip(&other.keys).for_each(|(own, other)| own.push(other[row]));
        self.parents.len() as u32 - 1
    }
}
