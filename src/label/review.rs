//! What a reviewer chooses from, and labels that are carried over to a regenerated curve for review.

use super::agreement::groups;
use super::{Annotation, Author, Label, LabelBook, Status, Tolerance};
use crate::curve::{Curve, Fingerprint};

/// Labels of several annotators that stand for one knee.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Proposal {
    /// The most central of them.
    pub(crate) label: Label,
    /// For each annotator of the curve, in order.
    pub(crate) votes: Vec<Option<Label>>,
}

impl LabelBook {
    /// In order of size. Work that is not finished proposes too.
    pub(crate) fn proposals(&self, fingerprint: Fingerprint, curve: &Curve, tolerance: Tolerance) -> Vec<Proposal> {
        let annotations: Vec<&Annotation> = self.annotations(fingerprint).map(|(_, annotation)| annotation).collect();
        let sizes: Vec<Vec<f64>> = annotations.iter().map(|annotation| annotation.sizes()).collect();
        let proposals = groups(sizes, 1, tolerance.on(curve)).into_iter().filter_map(|group| {
            let mut votes: Vec<Option<Label>> = vec![None; annotations.len()];
            for (annotator, size) in group.members {
                votes[annotator] = annotations[annotator].labels.iter().copied().find(|label| label.size == size);
            }
            let label: Label = votes.iter().flatten().copied().find(|label| label.size == group.centre)?;
            Some(Proposal { label, votes })
        });
        proposals.collect()
    }

    /// The verdict so far. It starts as the knees that most have labelled.
    pub(crate) fn verdict_or_draft(&self, fingerprint: Fingerprint, curve: &Curve, tolerance: Tolerance) -> Annotation {
        self.get(fingerprint, Author::Review).cloned().unwrap_or_else(|| {
            let voters: usize =
                self.annotations(fingerprint).filter(|(_, work)| work.status != Status::Skipped).count();
            let has_majority = |proposal: &Proposal| 2 * proposal.votes.iter().flatten().count() > voters;
            let agreed = self.proposals(fingerprint, curve, tolerance).into_iter().filter(has_majority);
            Annotation { labels: agreed.map(|proposal| proposal.label).collect(), ..Annotation::default() }
        })
    }

    /// Copies all work on `from` to the nearest sizes of `curve`, as not finished. `scale` turns the old unit into the
    /// new one. Returns how many labels lie outside the curve, and were left behind.
    pub(crate) fn carry_over(
        &mut self,
        from: Fingerprint,
        scale: f64,
        to: Fingerprint,
        name: &str,
        curve: &Curve,
    ) -> usize {
        let work: Vec<(Author, Annotation)> =
            self.all_on(from).map(|(author, annotation)| (author.clone(), annotation.clone())).collect();
        let needs_verdict: bool = work.len() > 1 && self.get(from, Author::Review).is_none();
        let mut outside: usize = 0;
        for (author, Annotation { labels, note, .. }) in work {
            let mut carried = Annotation { note, ..Annotation::default() };
            for label in labels {
                let size: f64 = label.size * scale;
                if curve.admits(size) {
                    carried.add(Label { size: curve.sizes()[curve.nearest_row(size)], ..label });
                } else {
                    outside += 1;
                }
            }
            self.edit(to, name, author, |blank| *blank = carried);
        }
        if needs_verdict {
            // An open verdict puts the curve in the review queue.
            let draft: Annotation = self.verdict_or_draft(to, curve, Tolerance::default());
            self.edit(to, name, Author::Review, |blank| *blank = draft);
        }
        outside
    }
}
