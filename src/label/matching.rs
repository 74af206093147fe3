//! Pairs knees with labels, and scores the pairing.

use serde::{Deserialize, Serialize};

use crate::curve::Curve;
use crate::knee::Preset;

/// How far a knee may lie from a label, as a share of the curve's width.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Tolerance(pub(crate) f64);

impl Default for Tolerance {
    fn default() -> Self {
        Self(0.01)
    }
}

impl Tolerance {
    /// In the curve's own unit, with room for rounding.
    pub(crate) fn on(self, curve: &Curve) -> f64 {
        self.0 * curve.width() * (1.0 + 1e-12)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Matching {
    /// For each label, the index of its knee.
    pub(crate) knee_of_label: Vec<Option<usize>>,
    knees: usize,
    points: usize,
}

impl Matching {
    /// `knees` must rise.
    pub(crate) fn new(curve: &Curve, knees: &[f64], labels: &[f64], tolerance: Tolerance, preset: Preset) -> Self {
        if preset == Preset::Kneeliverse {
            Self::greedy(curve, knees, labels, tolerance)
        } else {
            Self::best(curve, knees, labels, tolerance)
        }
    }

    /// As many pairs as there can be. On a line, giving each label in turn the first knee in reach does that.
    pub(crate) fn best(curve: &Curve, knees: &[f64], labels: &[f64], tolerance: Tolerance) -> Self {
        let reach = tolerance.on(curve);
        let mut order: Vec<usize> = (0..labels.len()).collect();
        order.sort_by(|&a, &b| labels[a].total_cmp(&labels[b]));
        let mut knee_of_label: Vec<Option<usize>> = vec![None; labels.len()];
        let mut next: usize = 0;
        for &label in &order {
            next = next.max(knees.partition_point(|knee| labels[label] - knee > reach));
            if knees.get(next).is_some_and(|knee| knee - labels[label] <= reach) {
                knee_of_label[label] = Some(next);
                next += 1;
            }
        }
        // Then each takes the nearest knee that is still free, so that the plot marks the natural pair.
        let mut taken_from = knees.len();
        for &label in order.iter().rev() {
            if let Some(knee) = &mut knee_of_label[label] {
                *knee += nearest(&knees[*knee..taken_from], labels[label]).unwrap_or(0);
                taken_from = *knee;
            }
        }
        // And a label that was left without takes a knee that is nearer to it than to its own label.
        for &label in &order {
            if knee_of_label[label].is_none() {
                let gap = |label: usize, knee: usize| (knees[knee] - labels[label]).abs();
                let pairs = knee_of_label.iter().enumerate().filter_map(|(other, &knee)| Some((other, knee?)));
                let nearer = pairs.filter(|&(other, knee)| gap(label, knee) < gap(other, knee));
                if let Some((other, _)) = nearer.min_by(|a, b| gap(label, a.1).total_cmp(&gap(label, b.1))) {
                    knee_of_label.swap(label, other);
                }
            }
        }
        Self { knee_of_label, knees: knees.len(), points: curve.len() }
    }

    /// kneeliverse's rule: each label tries its nearest knee only.
    fn greedy(curve: &Curve, knees: &[f64], labels: &[f64], tolerance: Tolerance) -> Self {
        let mut is_used: Vec<bool> = vec![false; knees.len()];
        let is_in_reach = |knee: usize, label: f64| (knees[knee] - label).abs() / curve.width() <= tolerance.0;
        let knee_of_label: Vec<Option<usize>> = labels
            .iter()
            .map(|&label| {
                nearest(knees, label)
                    .filter(|&knee| is_in_reach(knee, label) && !std::mem::replace(&mut is_used[knee], true))
            })
            .collect();
        Self { knee_of_label, knees: knees.len(), points: curve.len() }
    }

    pub(crate) fn is_hit(&self, knee: usize) -> bool {
        self.knee_of_label.contains(&Some(knee))
    }

    pub(crate) fn confusion(&self) -> Confusion {
        let hits = self.knee_of_label.iter().flatten().count();
        let false_alarms = self.knees - hits;
        let misses = self.knee_of_label.len() - hits;
        Confusion { hits, false_alarms, misses, others: self.points.saturating_sub(hits + false_alarms + misses) }
    }
}

fn nearest(sizes: &[f64], to: f64) -> Option<usize> {
    (0..sizes.len()).min_by(|&a, &b| (sizes[a] - to).abs().total_cmp(&(sizes[b] - to).abs()))
}

/// True positives, false positives, false negatives and true negatives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Confusion {
    pub(crate) hits: usize,
    pub(crate) false_alarms: usize,
    pub(crate) misses: usize,
    pub(crate) others: usize,
}

impl Confusion {
    /// The columns of a table of scores.
    pub(crate) const NAMES: [&str; 8] = ["tp", "fp", "fn", "tn", "mcc", "precision", "recall", "f1"];

    pub(crate) fn mean(scores: &[Self], score: fn(Self) -> f64) -> f64 {
        scores.iter().copied().map(score).sum::<f64>() / scores.len() as f64
    }

    pub(crate) fn numbers(self) -> [f64; 8] {
        let [tp, fp, fn_, tn]: [f64; 4] = self.counts();
        [tp, fp, fn_, tn, self.mcc(), self.precision(), self.recall(), self.f1()]
    }

    fn counts(self) -> [f64; 4] {
        [self.hits, self.false_alarms, self.misses, self.others].map(|count| count as f64)
    }

    /// A score whose divisor is 0 is 1 if there is no error at all, and otherwise 0.
    fn ratio(self, above: f64, below: f64) -> f64 {
        if below > 0.0 { above / below } else { f64::from(self.false_alarms + self.misses == 0) }
    }

    pub(crate) fn mcc(self) -> f64 {
        let [tp, fp, fn_, tn]: [f64; 4] = self.counts();
        self.ratio(tp * tn - fp * fn_, ((tp + fp) * (tp + fn_) * (tn + fp) * (tn + fn_)).sqrt())
    }

    pub(crate) fn precision(self) -> f64 {
        self.ratio(self.hits as f64, (self.hits + self.false_alarms) as f64)
    }

    pub(crate) fn recall(self) -> f64 {
        self.ratio(self.hits as f64, (self.hits + self.misses) as f64)
    }

    pub(crate) fn f1(self) -> f64 {
        self.ratio(2.0 * self.hits as f64, (2 * self.hits + self.false_alarms + self.misses) as f64)
    }
}
