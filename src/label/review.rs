//! What a reviewer chooses from, and labels that are carried over to a regenerated curve for review.

use super::agreement::groups;
use super::{Annotation, Author, Label, LabelBook, SizeRange, Status, Tolerance};
use crate::curve::{Curve, Fingerprint};

/// Labels of several annotators that stand for one knee.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Proposal {
    /// The most central of them, over the sizes that most of them cover.
    pub(crate) label: Label,
    /// For each annotator of the curve, in order.
    pub(crate) votes: Vec<Option<Label>>,
}

impl LabelBook {
    /// In order of size. Work that is not finished proposes too.
    pub(crate) fn proposals(&self, fingerprint: Fingerprint, curve: &Curve, tolerance: Tolerance) -> Vec<Proposal> {
        let annotations: Vec<&Annotation> = self.annotations(fingerprint).map(|(_, annotation)| annotation).collect();
        let ranges: Vec<Vec<SizeRange>> = annotations.iter().map(|annotation| annotation.ranges()).collect();
        let proposals = groups(ranges, 1, curve, tolerance).into_iter().filter_map(|group| {
            let mut votes: Vec<Option<Label>> = vec![None; annotations.len()];
            for &(annotator, range) in &group.members {
                votes[annotator] = annotations[annotator].labels.iter().copied().find(|label| label.range() == range);
            }
            let central: Label = *votes.iter().flatten().find(|label| label.range().ends().contains(&group.centre))?;
            let label: Label = central.covering(group.covered_by(group.members.len() / 2 + 1));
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
                let ends: [f64; 2] = label.range().ends().map(|end| end * scale);
                if curve.admits(ends[0]) || curve.admits(ends[1]) {
                    let [from, to] = ends.map(|end| curve.sizes()[curve.nearest_row(end)]);
                    carried.add(label.covering(SizeRange { from, to }));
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
