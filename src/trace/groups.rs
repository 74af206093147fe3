//! The group of each reference in a run of them.

use super::request::Group;

/// By position, up to the last reference that is not in the default group. So a trace with no groups pays nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Groups(Vec<Group>);

impl Groups {
    #[inline]
    pub(crate) fn get(&self, position: usize) -> Group {
        self.0.get(position).copied().unwrap_or_default()
    }

    /// Positions must rise.
    #[inline]
    pub(crate) fn set(&mut self, position: usize, group: Group) {
        if group != Group::default() {
            self.0.resize(position, Group::default());
            self.0.push(group);
        }
    }

    /// The positions that are not in the default group, each with its own.
    pub(crate) fn named(&self) -> impl Iterator<Item = (usize, Group)> {
        self.0.iter().copied().enumerate().filter(|&(_, group)| group != Group::default())
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// Those of the references whose positions pass.
    pub(crate) fn filtered(&self, passes: impl Fn(usize) -> bool) -> Self {
        Self((0..self.0.len()).filter(|&position| passes(position)).map(|position| self.0[position]).collect())
    }
}
