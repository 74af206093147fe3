//! One person's labels on one curve, and how each came to be.

use std::fmt;

use jiff::Timestamp;

use super::SizeRange;
use crate::base::named::named_enum;
use crate::knee::Method;

named_enum! {
    #[derive(Default)]
    pub(crate) enum Status {
        #[default]
        Open = "open", "Not finished", "Not looked at yet, or labelled only in part. It is not scored";
        Done = "done", "Done", "Every knee of this curve has a label";
        NoKnees = "no-knees", "No knees", "This curve has no knee, so any that a detector reports is a false alarm";
        Skipped = "skipped", "Skipped", "Left out on purpose. It is not scored";
    }
}

/// How a label came to be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Origin {
    #[default]
    Placed,
    /// Taken over from a detector.
    Accepted(Method),
    /// Taken over from a detector, then moved.
    Adjusted(Method),
    Imported,
    /// Put there by the generator of a synthetic curve.
    Planted,
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Placed => f.write_str("placed"),
            Self::Accepted(method) => write!(f, "accepted from {method}"),
            Self::Adjusted(method) => write!(f, "adjusted from {method}"),
            Self::Imported => f.write_str("imported"),
            Self::Planted => f.write_str("planted"),
        }
    }
}

/// When and how a person put a label where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Placing {
    pub(crate) at: Timestamp,
    /// Whether nothing that could sway them had been shown on this curve.
    pub(crate) is_blind: bool,
    /// Whether it jumped to the floor of a cliff, which Bend finds.
    pub(crate) is_snapped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Label {
    pub(crate) size: f64,
    /// With it, the label is the range from `size` up to this.
    pub(crate) size_to: Option<f64>,
    pub(crate) origin: Origin,
    pub(crate) is_unsure: bool,
    /// `None` if it was not recorded.
    pub(crate) placing: Option<Placing>,
}

impl Label {
    pub(crate) fn new(size: f64, origin: Origin) -> Self {
        Self { size, size_to: None, origin, is_unsure: false, placing: None }
    }

    pub(crate) fn range(self) -> SizeRange {
        SizeRange { from: self.size, to: self.size_to.unwrap_or(self.size) }
    }

    /// The same label, over other sizes.
    pub(crate) fn covering(self, range: SizeRange) -> Self {
        Self { size: range.from, size_to: (!range.is_point()).then_some(range.to), ..self }
    }

    /// The detector that chose its size.
    pub(crate) fn detector(self) -> Option<Method> {
        match self.origin {
            Origin::Accepted(method) | Origin::Adjusted(method) => Some(method),
            _ => self.placing.filter(|placing| placing.is_snapped).map(|_| Method::Bend),
        }
    }

    /// As far as is recorded.
    pub(crate) fn is_independent(self) -> bool {
        self.detector().is_none() && self.placing.is_none_or(|placing| placing.is_blind)
    }

    /// Such as "placed blind, snapped, 2026-03-01 09:30 UTC".
    pub(crate) fn history(self) -> String {
        let Some(Placing { at, is_blind, is_snapped }) = self.placing else { return self.origin.to_string() };
        let sight: &str = if is_blind { " blind" } else { ", not blind" };
        let snap: &str = if is_snapped { ", snapped" } else { "" };
        format!("{}{sight}{snap}, {}", self.origin, at.strftime("%Y-%m-%d %H:%M UTC"))
    }
}

/// One annotator's work on one curve.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Annotation {
    pub(crate) status: Status,
    /// In order of size.
    pub(crate) labels: Vec<Label>,
    pub(crate) note: String,
}

impl Annotation {
    pub(crate) fn finished(sizes: &[f64], origin: Origin) -> Self {
        let mut annotation = Self::default();
        sizes.iter().for_each(|&size| annotation.add(Label::new(size, origin)));
        annotation.finish();
        annotation
    }

    #[cfg(test)]
    pub(crate) fn sizes(&self) -> Vec<f64> {
        self.labels.iter().map(|label| label.size).collect()
    }

    pub(crate) fn ranges(&self) -> Vec<SizeRange> {
        self.labels.iter().map(|label| label.range()).collect()
    }

    /// The label that starts or ends at `size`.
    pub(crate) fn with_end_at(&self, size: f64) -> Option<Label> {
        self.labels.iter().copied().find(|label| label.range().ends().contains(&size))
    }

    /// The labels, or `None` if the annotator has not finished the curve.
    pub(crate) fn vote(&self) -> Option<Vec<SizeRange>> {
        self.is_finished().then(|| self.ranges())
    }

    pub(crate) fn is_finished(&self) -> bool {
        matches!(self.status, Status::Done | Status::NoKnees)
    }

    pub(crate) fn toggle_unsure(&mut self, size: f64) {
        self.labels.iter_mut().filter(|label| label.size == size).for_each(|label| label.is_unsure ^= true);
    }

    pub(crate) fn finish(&mut self) {
        self.status = if self.labels.is_empty() { Status::NoKnees } else { Status::Done };
    }

    /// A range takes the place of a label that starts at the same size, and a point does not.
    pub(crate) fn add(&mut self, label: Label) {
        match self.labels.binary_search_by(|other| other.size.total_cmp(&label.size)) {
            Err(index) => self.labels.insert(index, label),
            Ok(index) if label.size_to.is_some() => self.labels[index] = label,
            Ok(_) => {}
        }
        if self.status != Status::Done {
            self.status = Status::Open;
        }
    }

    pub(crate) fn remove(&mut self, size: f64) {
        self.labels.retain(|label| label.size != size);
        if self.labels.is_empty() && self.status == Status::Done {
            self.status = Status::Open;
        }
    }

    /// Moves or stretches the label that starts at `from`, unless another already starts where it would.
    pub(crate) fn shift(&mut self, from: f64, to: SizeRange, placing: Placing) {
        let is_free: bool = to.from == from || self.labels.iter().all(|label| label.size != to.from);
        let Some(label) = self.labels.iter_mut().find(|label| label.size == from && is_free) else { return };
        *label = label.covering(to);
        // What a detector has once shown cannot be unseen by moving the label.
        label.placing = Some(Placing { is_blind: placing.is_blind && label.is_independent(), ..placing });
        label.origin = match label.origin {
            Origin::Accepted(method) | Origin::Adjusted(method) => Origin::Adjusted(method),
            Origin::Placed | Origin::Imported | Origin::Planted => Origin::Placed,
        };
        self.labels.sort_by(|a, b| a.size.total_cmp(&b.size));
    }
}
