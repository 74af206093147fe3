//! What several annotators agree on.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

use super::{Annotator, LabelBook, Matching, Tolerance};
use crate::curve::{Curve, Fingerprint};

/// Whose labels detectors are scored against.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Truth {
    /// Knees that more than half of those who finished a curve have labelled.
    #[default]
    Majority,
    /// Knees that this many have labelled. A curve that fewer have finished is left out.
    AtLeast(NonZeroUsize),
    Annotator(Annotator),
}

impl Truth {
    /// `None` if the curve cannot be scored.
    pub(crate) fn labels(
        &self,
        book: &LabelBook,
        fingerprint: Fingerprint,
        curve: &Curve,
        tolerance: Tolerance,
    ) -> Option<Vec<f64>> {
        let verdicts = || {
            book.annotations(fingerprint).filter_map(|(_, annotation)| annotation.verdict()).collect::<Vec<Vec<f64>>>()
        };
        let (verdicts, votes): (Vec<Vec<f64>>, usize) = match self {
            Self::Annotator(annotator) => return book.get(fingerprint, annotator)?.verdict(),
            Self::AtLeast(votes) => (verdicts(), votes.get()),
            Self::Majority => (verdicts(), verdicts().len() / 2 + 1),
        };
        // An empty consensus counts only if enough annotators said "no knees", not if their labels merely disagree.
        let has_none = verdicts.iter().filter(|labels| labels.is_empty()).count() >= votes;
        Some(consensus(verdicts, votes, tolerance.on(curve))).filter(|agreed| has_none || !agreed.is_empty())
    }

    pub(crate) fn title(&self) -> String {
        match self {
            Self::Majority => "Majority consensus".to_owned(),
            Self::AtLeast(votes) => format!("Consensus of {votes}"),
            Self::Annotator(annotator) => annotator.to_string(),
        }
    }
}

/// Takes the best-supported group of labels again and again. Each annotator has one vote in a group.
fn consensus(mut verdicts: Vec<Vec<f64>>, votes: usize, reach: f64) -> Vec<f64> {
    let mut agreed: Vec<f64> = Vec::new();
    loop {
        let group_around = |centre: f64| -> Vec<(usize, f64)> {
            let nearest = |labels: &Vec<f64>| {
                labels.iter().copied().min_by(|a, b| (a - centre).abs().total_cmp(&(b - centre).abs()))
            };
            verdicts
                .iter()
                .enumerate()
                .filter_map(|(annotator, labels)| Some((annotator, nearest(labels)?)))
                .filter(|(_, size)| (size - centre).abs() <= reach)
                .collect()
        };
        let spread =
            |centre: f64, group: &[(usize, f64)]| group.iter().map(|(_, size)| (size - centre).abs()).sum::<f64>();
        let groups = verdicts.iter().flatten().map(|&centre| (centre, group_around(centre)));
        let best =
            groups.min_by(|a, b| b.1.len().cmp(&a.1.len()).then(spread(a.0, &a.1).total_cmp(&spread(b.0, &b.1))));
        let Some((centre, group)) = best.filter(|(_, group)| group.len() >= votes) else { break };
        for (annotator, size) in group {
            verdicts[annotator].retain(|&other| other != size);
        }
        agreed.push(centre);
    }
    agreed.sort_by(f64::total_cmp);
    agreed
}

/// Agreement is the F1 of one annotator's labels against another's, which is the same both ways.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Agreement {
    /// For each pair, the agreement on every curve that both have finished.
    pub(crate) pairs: BTreeMap<(Annotator, Annotator), Vec<f64>>,
    /// The index of each curve that is not agreed on, with its mean agreement; the lowest first.
    pub(crate) disputed: Vec<(usize, f64)>,
}

impl Agreement {
    pub(crate) fn new<'a>(
        book: &LabelBook,
        curves: impl IntoIterator<Item = (Fingerprint, &'a Curve)>,
        tolerance: Tolerance,
    ) -> Self {
        let mut agreement = Self::default();
        for (index, (fingerprint, curve)) in curves.into_iter().enumerate() {
            let verdicts: Vec<(&Annotator, Vec<f64>)> = book
                .annotations(fingerprint)
                .filter_map(|(name, annotation)| Some((name, annotation.verdict()?)))
                .collect();
            let mut scores: Vec<f64> = Vec::new();
            for (position, (first, first_labels)) in verdicts.iter().enumerate() {
                for (second, second_labels) in &verdicts[position + 1..] {
                    let score = Matching::best(curve, first_labels, second_labels, tolerance).confusion().f1();
                    agreement.pairs.entry(((*first).clone(), (*second).clone())).or_default().push(score);
                    scores.push(score);
                }
            }
            if scores.iter().any(|&score| score < 1.0) {
                agreement.disputed.push((index, scores.iter().sum::<f64>() / scores.len() as f64));
            }
        }
        agreement.disputed.sort_by(|a, b| a.1.total_cmp(&b.1));
        agreement
    }
}
