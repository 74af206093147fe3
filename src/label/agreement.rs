//! What several annotators agree on.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use super::{Annotation, Annotator, Confusion, LabelBook, Matching, SizeRange, Tolerance};
use crate::curve::{Curve, Fingerprint};

/// Whose labels detectors are scored against.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Truth {
    /// Knees that more than half of those who finished a curve have labelled.
    #[default]
    Majority,
    /// Knees that this many have labelled. A curve that fewer have finished is left out.
    AtLeast(NonZeroUsize),
    Annotator(Annotator),
}

impl Truth {
    /// The finished work that decides a curve's labels. A verdict overrides the votes of a consensus.
    pub(crate) fn witnesses<'a>(&self, book: &'a LabelBook, fingerprint: Fingerprint) -> Vec<&'a Annotation> {
        let mut work: Vec<&Annotation> = match (self, book.resolution(fingerprint)) {
            (Self::Annotator(annotator), _) => book.get(fingerprint, annotator).into_iter().collect(),
            (_, Some(verdict)) => vec![verdict],
            (_, None) => book.annotations(fingerprint).map(|(_, annotation)| annotation).collect(),
        };
        work.retain(|annotation| annotation.is_finished());
        work
    }

    /// `None` if the curve cannot be scored.
    pub(crate) fn labels(
        &self,
        book: &LabelBook,
        fingerprint: Fingerprint,
        curve: &Curve,
        tolerance: Tolerance,
    ) -> Option<Vec<SizeRange>> {
        let mut votes: Vec<Vec<SizeRange>> =
            self.witnesses(book, fingerprint).into_iter().map(Annotation::ranges).collect();
        let needed: usize = match (self, book.resolution(fingerprint)) {
            (Self::Annotator(_), _) | (_, Some(_)) => return votes.pop(),
            (Self::AtLeast(needed), None) => needed.get(),
            (Self::Majority, None) => votes.len() / 2 + 1,
        };
        // An empty consensus counts only if enough annotators said "no knees", not if their labels merely disagree.
        let has_none: bool = votes.iter().filter(|labels| labels.is_empty()).count() >= needed;
        let agreed: Vec<SizeRange> =
            groups(votes, needed, curve, tolerance).iter().map(|group| group.covered_by(needed)).collect();
        Some(agreed).filter(|agreed| has_none || !agreed.is_empty())
    }

    pub(crate) fn title(&self) -> String {
        match self {
            Self::Majority => "Majority consensus".to_owned(),
            Self::AtLeast(votes) => format!("Consensus of {votes}"),
            Self::Annotator(annotator) => annotator.to_string(),
        }
    }
}

/// Labels within reach of one size, which is an end of one of them.
pub(super) struct Group {
    pub(super) centre: f64,
    /// Each label's annotator and sizes.
    pub(super) members: Vec<(usize, SizeRange)>,
}

impl Group {
    /// The sizes that so many of its labels cover. Points, and ranges that only come near each other, give the centre.
    pub(super) fn covered_by(&self, votes: usize) -> SizeRange {
        let sorted = |end: fn(SizeRange) -> f64| {
            let mut ends: Vec<f64> = self.members.iter().map(|&(_, label)| end(label)).collect();
            ends.sort_by(f64::total_cmp);
            ends
        };
        let from: f64 = sorted(|label| label.from)[votes - 1];
        let to: f64 = sorted(|label| label.to)[self.members.len() - votes];
        let has_range: bool = self.members.iter().any(|(_, label)| !label.is_point());
        if has_range && from <= to { SizeRange { from, to } } else { self.centre.into() }
    }
}

/// Takes the best-supported group of labels again and again. Each annotator has one vote in a group.
pub(super) fn groups(mut votes: Vec<Vec<SizeRange>>, needed: usize, curve: &Curve, tolerance: Tolerance) -> Vec<Group> {
    let mut agreed: Vec<Group> = Vec::new();
    loop {
        let group_around = |centre: SizeRange| -> Vec<(usize, SizeRange)> {
            let nearest = |labels: &Vec<SizeRange>| {
                let in_reach = labels.iter().copied().filter(|&label| tolerance.joins(curve, label, centre));
                in_reach.min_by(|a, b| a.gap_to(centre).total_cmp(&b.gap_to(centre)))
            };
            votes.iter().enumerate().filter_map(|(annotator, labels)| Some((annotator, nearest(labels)?))).collect()
        };
        let spread = |centre: f64, group: &[(usize, SizeRange)]| {
            group.iter().map(|(_, label)| label.gap_to(centre.into())).sum::<f64>()
        };
        let ends = votes.iter().flatten().flat_map(|label| label.ends());
        let groups = ends.map(|centre| (centre, group_around(centre.into())));
        let best =
            groups.min_by(|a, b| b.1.len().cmp(&a.1.len()).then(spread(a.0, &a.1).total_cmp(&spread(b.0, &b.1))));
        let Some((centre, members)) = best.filter(|(_, group)| group.len() >= needed) else { break };
        for &(annotator, label) in &members {
            votes[annotator].retain(|&other| other != label);
        }
        agreed.push(Group { centre, members });
    }
    agreed.sort_by(|a, b| a.centre.total_cmp(&b.centre));
    agreed
}

/// How one annotator's labels match another's. F1 and MCC are the same both ways.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Agreement {
    /// For each pair, on every curve that both have finished.
    pub(crate) pairs: BTreeMap<(Annotator, Annotator), Vec<Confusion>>,
    /// The curves that are not agreed on, with the mean F1 of their pairs. Some may since have been resolved.
    pub(crate) disputed: BTreeMap<Fingerprint, f64>,
    /// For each curve that several have finished, the mean MCC of their pairs.
    mcc_by_curve: Vec<f64>,
}

impl Agreement {
    /// A curve that is given twice counts once.
    pub(crate) fn new<'a>(
        book: &LabelBook,
        curves: impl IntoIterator<Item = (Fingerprint, &'a Curve)>,
        tolerance: Tolerance,
    ) -> Self {
        let mut agreement = Self::default();
        let mut seen: BTreeSet<Fingerprint> = BTreeSet::new();
        for (fingerprint, curve) in curves.into_iter().filter(|(fingerprint, _)| seen.insert(*fingerprint)) {
            let votes: Vec<(&Annotator, Vec<SizeRange>)> = book
                .annotations(fingerprint)
                .filter_map(|(name, annotation)| Some((name, annotation.vote()?)))
                .collect();
            let mut scores: Vec<Confusion> = Vec::new();
            for (position, (first, first_labels)) in votes.iter().enumerate() {
                for (second, second_labels) in &votes[position + 1..] {
                    let score: Confusion = Matching::best(curve, first_labels, second_labels, tolerance).confusion();
                    agreement.pairs.entry(((*first).clone(), (*second).clone())).or_default().push(score);
                    scores.push(score);
                }
            }
            if scores.iter().any(|score| score.f1() < 1.0) {
                agreement.disputed.insert(fingerprint, Confusion::mean(&scores, Confusion::f1));
            }
            agreement.mcc_by_curve.extend((!scores.is_empty()).then(|| Confusion::mean(&scores, Confusion::mcc)));
        }
        agreement
    }

    /// What an annotator scores against another, as a mean MCC. `None` if no two share a curve.
    pub(crate) fn mean_mcc(&self) -> Option<f64> {
        let curves: usize = self.mcc_by_curve.len();
        (curves > 0).then(|| self.mcc_by_curve.iter().sum::<f64>() / curves as f64)
    }
}
