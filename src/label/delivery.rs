//! Labels that arrive from elsewhere. Nobody gets a second vote, and nothing is replaced unasked.

use std::collections::BTreeSet;
use std::fmt;

use super::{Annotation, Annotator, Author, LabelBook, SizeRange, Status};
use crate::base::units::{counted, format_count};
use crate::curve::Fingerprint;

/// A spreadsheet rounds a size by less than this share of it.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Debug, Default)]
pub(crate) struct Delivery {
    pub(crate) books: Vec<LabelBook>,
    /// Set if the delivery is one known annotator's work, which goes to the second name.
    pub(crate) handover: Option<(Annotator, Annotator)>,
}

/// Which work stands where an author has two versions of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefer {
    Known,
    Delivered,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Difference {
    pub(crate) curve: String,
    pub(crate) author: Author,
    pub(crate) known: Annotation,
    pub(crate) delivered: Annotation,
}

/// What taking a delivery did, counted in annotations.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Receipt {
    pub(crate) added: usize,
    pub(crate) unchanged: usize,
    /// The same labels, with another note or mark.
    pub(crate) updated: usize,
    pub(crate) differences: Vec<Difference>,
    prefer: Prefer,
    added_by: BTreeSet<String>,
}

impl Delivery {
    pub(crate) fn of(books: Vec<LabelBook>) -> Self {
        Self { books, handover: None }
    }

    /// Renames an annotator, or merges them into another.
    pub(crate) fn handing_over(from: &Annotator, to: &Annotator) -> Self {
        Self { books: Vec::new(), handover: Some((from.clone(), to.clone())) }
    }

    /// What the user must decide before it is taken.
    pub(crate) fn differences(&self, book: &LabelBook) -> Vec<Difference> {
        let mut differences: Vec<Difference> = self.add_to(&mut book.clone(), Prefer::Known).differences;
        differences.sort_by(|a, b| (&a.author, &a.curve).cmp(&(&b.author, &b.curve)));
        differences
    }

    pub(crate) fn add_to(&self, book: &mut LabelBook, prefer: Prefer) -> Receipt {
        let mut receipt =
            Receipt { added: 0, unchanged: 0, updated: 0, differences: Vec::new(), prefer, added_by: BTreeSet::new() };
        if let Some((from, to)) = &self.handover {
            let signed: LabelBook = book.signed(from, to);
            book.delete(from);
            receipt.take(book, &signed, |_, name| name.clone());
        }
        for delivered in &self.books {
            receipt.take(book, delivered, |book, name| {
                book.known_as(name).cloned().unwrap_or_else(|| Annotator(name.0.trim().to_owned()))
            });
        }
        receipt
    }
}

impl Receipt {
    fn take(&mut self, book: &mut LabelBook, delivered: &LabelBook, spell: fn(&LabelBook, &Annotator) -> Annotator) {
        for name in delivered.annotators() {
            let author = Author::Annotator(spell(book, name));
            self.take_work(book, delivered, &name.into(), &author);
        }
        self.take_work(book, delivered, &Author::Review, &Author::Review);
    }

    fn take_work(&mut self, book: &mut LabelBook, delivered: &LabelBook, signed: &Author, author: &Author) {
        for (curve, labels) in delivered.curves() {
            let Some(annotation) = labels.by.get(signed) else { continue };
            if let Some(new) = self.settle(book, curve, &labels.name, author, annotation) {
                book.edit(curve, &labels.name, author.clone(), |old| *old = new);
            }
        }
    }

    /// What is to stand in place of the known annotation, if anything.
    fn settle(
        &mut self,
        book: &LabelBook,
        curve: Fingerprint,
        name: &str,
        author: &Author,
        delivered: &Annotation,
    ) -> Option<Annotation> {
        let known: Option<&Annotation> = book.get(curve, author.clone());
        let note: String = newer_note(known.map_or("", |known| &known.note), &delivered.note).to_owned();

        match known {
            Some(known) if is_same_work(known, delivered) => {
                let mut new = Annotation { note, ..known.clone() };
                for (label, other) in new.labels.iter_mut().zip(&delivered.labels) {
                    // A file that has no record of a label cannot have said that it is sure.
                    label.is_unsure = other.is_unsure || (label.is_unsure && other.placing.is_none());
                    label.placing = label.placing.or(other.placing);
                }
                if new == *known {
                    self.unchanged += 1
                } else {
                    self.updated += 1
                }
                Some(new)
            }
            Some(known) if known.status != Status::Open || !known.labels.is_empty() => {
                self.differences.push(Difference {
                    curve: book.name_of(curve).unwrap_or(name).to_owned(),
                    author: author.clone(),
                    known: known.clone(),
                    delivered: delivered.clone(),
                });
                (self.prefer == Prefer::Delivered).then(|| Annotation { note, ..delivered.clone() })
            }
            _ => {
                self.added += 1;
                self.added_by.insert(author.to_string());
                Some(Annotation { note, ..delivered.clone() })
            }
        }
    }
}

fn is_same_work(one: &Annotation, other: &Annotation) -> bool {
    let ends = |work: &Annotation| work.ranges().into_iter().flat_map(SizeRange::ends);
    let mut pairs = ends(one).zip(ends(other));
    (one.status, one.labels.len()) == (other.status, other.labels.len())
        && pairs.all(|(a, b)| (a - b).abs() <= ROUNDING * a.abs())
}

/// Spreadsheets change spaces and line endings, and a file with no notes must not erase any.
fn newer_note<'a>(known: &'a str, delivered: &'a str) -> &'a str {
    let says_nothing_new: bool =
        delivered.trim().is_empty() || known.split_whitespace().eq(delivered.split_whitespace());
    if says_nothing_new && !known.is_empty() { known } else { delivered }
}

impl Difference {
    /// The known version and the delivered one, each without the labels that they share.
    pub(crate) fn sides(&self) -> [String; 2] {
        [(&self.known, &self.delivered), (&self.delivered, &self.known)].map(|(own, other)| {
            let others: Vec<SizeRange> = other.ranges();
            let (shared, alone): (Vec<SizeRange>, Vec<SizeRange>) =
                own.ranges().iter().partition(|label| others.contains(label));
            let size = |size: f64| if size.fract() == 0.0 { format_count(size) } else { size.to_string() };
            let label = |label: &SizeRange| match label.is_point() {
                true => size(label.from),
                false => label.ends().map(size).join(" to "),
            };
            let mut parts: Vec<String> = alone.iter().map(label).collect();
            parts.extend((!shared.is_empty()).then(|| format!("{} in common", shared.len())));
            parts.extend((own.status != Status::Done).then(|| crate::Named::title(own.status).to_lowercase()));
            parts.join("; ")
        })
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [known, delivered] = self.sides();
        write!(f, "{} on {}: was [{known}], now [{delivered}]", self.author, self.curve)
    }
}

impl fmt::Display for Receipt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Added {} of labels", counted(self.added, "set"))?;
        if !self.added_by.is_empty() {
            write!(f, " by {}", Vec::from_iter(self.added_by.iter().cloned()).join(", "))?;
        }
        let fate: &str =
            if self.prefer == Prefer::Delivered { "replaced" } else { "kept although the delivery differs" };
        let others = [
            (self.differences.len(), fate),
            (self.updated, "with a new note or mark"),
            (self.unchanged, "already here"),
        ];
        for (count, what) in others.into_iter().filter(|(count, _)| *count > 0) {
            write!(f, "; {count} {what}")?;
        }
        f.write_str(".")
    }
}
