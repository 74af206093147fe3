//! How far labels owe their place to a detector. Scoring that detector against them is circular.

use std::collections::BTreeMap;

use super::{Label, LabelBook};
use crate::base::named::Named;
use crate::base::units::counted;
use crate::knee::Method;

/// A detector that chose this share of the labels cannot be called the best by them.
const CIRCULAR_SHARE: f64 = 0.1;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Dependence {
    labels: usize,
    /// Those that were accepted from each detector, or snapped to what it found.
    chosen_by: BTreeMap<Method, usize>,
    /// Of the others, those that were not placed blind.
    sighted: usize,
}

impl Dependence {
    pub(crate) fn count(&mut self, label: Label) {
        self.labels += 1;
        match label.detector() {
            Some(method) => *self.chosen_by.entry(method).or_default() += 1,
            None => self.sighted += usize::from(!label.is_independent()),
        }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.labels += other.labels;
        self.sighted += other.sighted;
        other.chosen_by.into_iter().for_each(|(method, count)| *self.chosen_by.entry(method).or_default() += count);
    }

    pub(crate) fn is_circular_for(&self, method: Method) -> bool {
        self.chosen_by.get(&method).is_some_and(|&count| count as f64 >= CIRCULAR_SHARE * self.labels as f64)
    }

    /// `None` if every label is independent.
    pub(crate) fn warning(&self) -> Option<String> {
        let chosen = self.chosen_by.iter().map(|(method, count)| format!("{count} came from {}", method.title()));
        let sighted: Option<String> = (self.sighted > 0).then(|| format!("{} had other knees in view", self.sighted));
        let parts: Vec<String> = chosen.chain(sighted).collect();
        let start: &str =
            if self.chosen_by.is_empty() { "The labels are not all blind" } else { "The scores are partly circular" };
        (!parts.is_empty()).then(|| format!("{start}: of {}, {}.", counted(self.labels, "label"), parts.join(" and ")))
    }
}

impl LabelBook {
    /// Work goes as a whole, since a curve with some of its labels would turn true knees into false alarms.
    pub(crate) fn independent(&self) -> Self {
        let mut book: Self = self.clone();
        book.retain(|_, _, annotation| annotation.labels.iter().all(|label| label.is_independent()));
        book
    }
}
