//! Everyone's labels and the verdicts of review, keyed by the content of the curve.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Annotation, SizeRange, Status};
use crate::base::error::Error;
use crate::curve::Fingerprint;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Annotator(pub(crate) String);

impl Annotator {
    /// The annotator under which labels from `<name>_expected.csv` files are kept.
    pub(crate) fn of_expected_files() -> Self {
        Self("expected files".to_owned())
    }

    /// Case and outer spaces do not make another person.
    pub(crate) fn is_spelling_of(&self, other: &Self) -> bool {
        self.0.trim().to_lowercase() == other.0.trim().to_lowercase()
    }

    /// `Ann` for `Ann (2)`.
    fn without_number(&self) -> Option<Self> {
        let (name, number) = self.0.strip_suffix(')')?.rsplit_once(" (")?;
        number.parse::<u8>().ok().map(|_| Self(name.to_owned()))
    }
}

impl fmt::Display for Annotator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// Whose an annotation is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Author {
    Annotator(Annotator),
    /// A verdict, which overrides the annotators' votes once it is concluded.
    Review,
}

impl Author {
    pub(crate) fn name(&self) -> &str {
        self.annotator().map_or("verdict", |annotator| &annotator.0)
    }

    pub(crate) fn annotator(&self) -> Option<&Annotator> {
        if let Self::Annotator(annotator) = self { Some(annotator) } else { None }
    }
}

impl From<&Annotator> for Author {
    fn from(annotator: &Annotator) -> Self {
        Self::Annotator(annotator.clone())
    }
}

impl fmt::Display for Author {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct CurveLabels {
    /// What the curve was called when it was first labelled.
    pub(crate) name: String,
    pub(crate) by: BTreeMap<Author, Annotation>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct LabelBook(BTreeMap<Fingerprint, CurveLabels>);

impl LabelBook {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn name_of(&self, curve: Fingerprint) -> Option<&str> {
        self.0.get(&curve).map(|labels| labels.name.as_str()).filter(|name| !name.is_empty())
    }

    pub(crate) fn has(&self, curve: Fingerprint) -> bool {
        self.0.contains_key(&curve)
    }

    pub(crate) fn curves(&self) -> impl Iterator<Item = (Fingerprint, &CurveLabels)> {
        self.0.iter().map(|(&fingerprint, labels)| (fingerprint, labels))
    }

    /// With the verdict, if there is one.
    pub(crate) fn all_on(&self, curve: Fingerprint) -> impl Iterator<Item = (&Author, &Annotation)> {
        self.0.get(&curve).into_iter().flat_map(|labels| &labels.by)
    }

    pub(crate) fn annotations(&self, curve: Fingerprint) -> impl Iterator<Item = (&Annotator, &Annotation)> {
        self.all_on(curve).filter_map(|(author, annotation)| Some((author.annotator()?, annotation)))
    }

    pub(crate) fn get(&self, curve: Fingerprint, author: impl Into<Author>) -> Option<&Annotation> {
        self.0.get(&curve)?.by.get(&author.into())
    }

    /// The verdict, once it is concluded.
    pub(crate) fn resolution(&self, curve: Fingerprint) -> Option<&Annotation> {
        self.get(curve, Author::Review).filter(|verdict| verdict.status != Status::Open)
    }

    pub(crate) fn annotators(&self) -> BTreeSet<&Annotator> {
        self.0.values().flat_map(|labels| labels.by.keys()).filter_map(Author::annotator).collect()
    }

    pub(crate) fn work_of(&self, annotator: &Annotator) -> impl Iterator<Item = &Annotation> {
        let author: Author = annotator.into();
        self.0.values().filter_map(move |labels| labels.by.get(&author))
    }

    /// The name as it is spelt here, if it is known.
    pub(crate) fn known_as(&self, name: &Annotator) -> Option<&Annotator> {
        let known: BTreeSet<&Annotator> = self.annotators();
        known.get(name).or_else(|| known.iter().find(|known| known.is_spelling_of(name))).copied()
    }

    /// Each name that seems to be another's, with that other: `Ann (2)` or `ann` beside `Ann`.
    pub(crate) fn twins(&self) -> Vec<(&Annotator, &Annotator)> {
        let known: BTreeSet<&Annotator> = self.annotators();
        let original = |name: &Annotator| known.iter().copied().find(|other| other.is_spelling_of(name));
        let twins = known.iter().filter_map(|&name| {
            let other = name.without_number().and_then(|plain| original(&plain)).or_else(|| original(name))?;
            (other != name).then_some((name, other))
        });
        twins.collect()
    }

    /// An annotator's work that ends up blank is not kept. A blank verdict is, as all its labels may have been refused.
    pub(crate) fn edit(
        &mut self,
        curve: Fingerprint,
        name: &str,
        author: impl Into<Author>,
        change: impl FnOnce(&mut Annotation),
    ) {
        let labels: &mut CurveLabels =
            self.0.entry(curve).or_insert_with(|| CurveLabels { name: name.to_owned(), by: BTreeMap::new() });
        change(labels.by.entry(author.into()).or_default());
        labels.by.retain(|author, annotation| *author == Author::Review || *annotation != Annotation::default());
        if labels.by.is_empty() {
            self.0.remove(&curve);
        }
    }

    pub(crate) fn retain(&mut self, is_kept: impl Fn(Fingerprint, &Author, &Annotation) -> bool) {
        self.0.retain(|&curve, labels| {
            labels.by.retain(|author, annotation| is_kept(curve, author, annotation));
            !labels.by.is_empty()
        });
    }

    pub(crate) fn delete(&mut self, annotator: &Annotator) {
        self.retain(|_, author, _| author.annotator() != Some(annotator));
    }

    /// The work of `from` alone, under the name `to`.
    pub(super) fn signed(&self, from: &Annotator, to: &Annotator) -> Self {
        let mut signed = Self::default();
        for (curve, labels) in self.curves() {
            if let Some(annotation) = self.get(curve, from) {
                signed.edit(curve, &labels.name, to, |blank| blank.clone_from(annotation));
            }
        }
        signed
    }

    /// For a damaged file that has two entries for one author: what differs goes under a numbered name.
    pub(crate) fn add_apart(&mut self, curve: Fingerprint, name: &str, author: &Author, annotation: Annotation) {
        let numbered = (2..).map(|number: u32| Author::Annotator(Annotator(format!("{author} ({number})"))));
        let mut places = std::iter::once(author.clone()).chain(numbered);
        if let Some(place) =
            places.find(|place| self.get(curve, place.clone()).is_none_or(|known| *known == annotation))
        {
            self.edit(curve, name, place, |blank| *blank = annotation);
        }
    }

    /// For a book that was read from a file, which may have been edited by hand.
    pub(crate) fn check(&mut self) -> Result<(), Error> {
        for CurveLabels { name, by } in self.0.values_mut() {
            for (author, Annotation { labels, .. }) in by {
                let refusal =
                    |fault: String| Error::malformed(format!("a label of \"{author}\" on \"{name}\" {fault}"));
                for SizeRange { from, to } in labels.iter().map(|label| label.range()) {
                    if let Some(size) = [from, to].into_iter().find(|size| !size.is_finite()) {
                        return Err(refusal(format!("has the size {size}")));
                    } else if to < from {
                        return Err(refusal(format!("ends at {to}, before its start at {from}")));
                    }
                }
                labels.sort_by(|a, b| a.size.total_cmp(&b.size));
            }
        }
        Ok(())
    }
}
