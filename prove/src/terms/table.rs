//! Something for each of some terms.

use super::Term;

/// Terms are numbered densely, so this is much quicker than a hash map.
pub(crate) struct Table<T>(Vec<Option<T>>);

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Table<T> {
    pub fn get(&self, term: Term) -> Option<T> {
        *self.0.get(term.0 as usize)?
    }

    /// Returns what it had.
    pub fn set(&mut self, term: Term, value: T) -> Option<T> {
        let index = term.0 as usize;
        if index >= self.0.len() {
            self.0.resize(index + 1, None);
        }
        self.0[index].replace(value)
    }
}
