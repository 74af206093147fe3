//! Every annotator's labels, keyed by the content of the curve.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::base::named::named_enum;
use crate::base::units::counted;
use crate::curve::Fingerprint;
use crate::knee::Method;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Annotator(pub(crate) String);

impl Annotator {
    /// The annotator under which labels from `<name>_expected.csv` files are kept.
    pub(crate) fn of_expected_files() -> Self {
        Self("expected files".to_owned())
    }
}

impl fmt::Display for Annotator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Label {
    pub(crate) size: f64,
    #[serde(default)]
    pub(crate) origin: Origin,
}

/// One annotator's work on one curve.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Annotation {
    pub(crate) status: Status,
    /// In order of size.
    pub(crate) labels: Vec<Label>,
    pub(crate) note: String,
}

impl Annotation {
    pub(crate) fn finished(sizes: &[f64], origin: Origin) -> Self {
        let mut annotation = Self::default();
        sizes.iter().for_each(|&size| annotation.add(Label { size, origin }));
        annotation.finish();
        annotation
    }

    pub(crate) fn sizes(&self) -> Vec<f64> {
        self.labels.iter().map(|label| label.size).collect()
    }

    /// The sizes of the labels, or `None` if the annotator has not finished the curve.
    pub(crate) fn verdict(&self) -> Option<Vec<f64>> {
        matches!(self.status, Status::Done | Status::NoKnees).then(|| self.sizes())
    }

    pub(crate) fn finish(&mut self) {
        self.status = if self.labels.is_empty() { Status::NoKnees } else { Status::Done };
    }

    pub(crate) fn add(&mut self, label: Label) {
        if let Err(index) = self.labels.binary_search_by(|other| other.size.total_cmp(&label.size)) {
            self.labels.insert(index, label);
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

    /// Moves a label, unless another is already at `to`.
    pub(crate) fn shift(&mut self, from: f64, to: f64) {
        let is_free = self.labels.iter().all(|label| label.size != to);
        let Some(label) = self.labels.iter_mut().find(|label| label.size == from && is_free) else { return };
        label.size = to;
        label.origin = match label.origin {
            Origin::Accepted(method) | Origin::Adjusted(method) => Origin::Adjusted(method),
            Origin::Placed | Origin::Imported | Origin::Planted => Origin::Placed,
        };
        self.labels.sort_by(|a, b| a.size.total_cmp(&b.size));
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct CurveLabels {
    /// What the curve was called when it was first labelled.
    pub(crate) name: String,
    pub(crate) by: BTreeMap<Annotator, Annotation>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct LabelBook(BTreeMap<Fingerprint, CurveLabels>);

/// What a merge did, counted in annotations.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Merged {
    pub(crate) added: usize,
    pub(crate) known: usize,
    pub(super) by: BTreeSet<String>,
    /// The names under which differing work of a known annotator was kept.
    pub(crate) kept_apart: BTreeSet<Annotator>,
}

impl Merged {
    pub(crate) fn plus(mut self, other: Self) -> Self {
        self.kept_apart.extend(other.kept_apart);
        self.by.extend(other.by);
        Self { added: self.added + other.added, known: self.known + other.known, ..self }
    }
}

impl fmt::Display for Merged {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Added {}", counted(self.added, "set"))?;
        write!(
            f,
            " of labels{}{}.",
            if self.by.is_empty() {
                String::new()
            } else {
                format!(" by {}", Vec::from_iter(self.by.iter().cloned()).join(", "))
            },
            if self.known > 0 { format!("; {} already here", self.known) } else { String::new() }
        )?;
        self.kept_apart
            .iter()
            .try_for_each(|name| write!(f, " Labels that differ from those here are kept under \"{name}\"."))
    }
}

impl LabelBook {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn curves(&self) -> impl Iterator<Item = (Fingerprint, &CurveLabels)> {
        self.0.iter().map(|(&fingerprint, labels)| (fingerprint, labels))
    }

    pub(crate) fn annotations(&self, curve: Fingerprint) -> impl Iterator<Item = (&Annotator, &Annotation)> {
        self.0.get(&curve).into_iter().flat_map(|labels| &labels.by)
    }

    pub(crate) fn get(&self, curve: Fingerprint, annotator: &Annotator) -> Option<&Annotation> {
        self.0.get(&curve)?.by.get(annotator)
    }

    pub(crate) fn annotators(&self) -> BTreeSet<&Annotator> {
        self.0.values().flat_map(|labels| labels.by.keys()).collect()
    }

    /// An annotation that ends up blank is not kept.
    pub(crate) fn edit(
        &mut self,
        curve: Fingerprint,
        name: &str,
        annotator: &Annotator,
        change: impl FnOnce(&mut Annotation),
    ) {
        let labels: &mut CurveLabels =
            self.0.entry(curve).or_insert_with(|| CurveLabels { name: name.to_owned(), by: BTreeMap::new() });
        change(labels.by.entry(annotator.clone()).or_default());
        labels.by.retain(|_, annotation| *annotation != Annotation::default());
        if labels.by.is_empty() {
            self.0.remove(&curve);
        }
    }

    /// For a book that was read from a file, which may have been edited by hand.
    pub(crate) fn check(&mut self) -> Result<(), Error> {
        for CurveLabels { name, by } in self.0.values_mut() {
            for (annotator, Annotation { labels, .. }) in by {
                if let Some(label) = labels.iter().find(|label| !label.size.is_finite()) {
                    return Err(Error::malformed(format!(
                        "a label of \"{annotator}\" on \"{name}\" has the size {}",
                        label.size
                    )));
                }
                labels.sort_by(|a, b| a.size.total_cmp(&b.size));
            }
        }
        Ok(())
    }

    /// Labels made for a curve of this name when it had other points.
    pub(crate) fn of_other_content(&self, curve: Fingerprint, name: &str) -> Option<Fingerprint> {
        self.curves().find(|(other, labels)| *other != curve && labels.name == name).map(|(other, _)| other)
    }

    /// Keeps only the annotations that are new or changed since `earlier`.
    pub(crate) fn without(mut self, earlier: Option<&Self>) -> Self {
        for (&curve, labels) in &mut self.0 {
            labels.by.retain(|annotator, annotation| {
                earlier.and_then(|book| book.get(curve, annotator)) != Some(annotation)
            });
        }
        self
    }

    /// Adds what `other` holds. Nothing here is changed: differing work goes under a numbered name.
    pub(crate) fn merge(&mut self, other: Self) -> Merged {
        let mut merged = Merged::default();
        for (curve, CurveLabels { name, by }) in other.0 {
            for (annotator, annotation) in by {
                let names = std::iter::once(annotator.clone())
                    .chain((2..).map(|number: u32| Annotator(format!("{annotator} ({number})"))));
                let Some(place) =
                    names.into_iter().find(|name| self.get(curve, name).is_none_or(|known| *known == annotation))
                else {
                    continue;
                };
                if self.get(curve, &place).is_some() {
                    merged.known += 1;
                    continue;
                }
                self.edit(curve, &name, &place, |blank| *blank = annotation);
                merged.added += 1;
                merged.by.insert(annotator.to_string());
                merged.kept_apart.extend((place != annotator).then_some(place));
            }
        }
        merged
    }
}
