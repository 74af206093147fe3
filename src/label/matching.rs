//! Pairs knees with labels, and scores the pairing.

use super::{SizeRange, Tolerance, ToleranceOf};
use crate::curve::Curve;
use crate::knee::Preset;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Matching {
    /// For each label, the index of its knee.
    pub(crate) knee_of_label: Vec<Option<usize>>,
    knees: usize,
    points: usize,
}

impl Matching {
    /// Knees and labels are each sizes or ranges.
    pub(crate) fn new(
        curve: &Curve,
        knees: &[impl Into<SizeRange> + Copy],
        labels: &[impl Into<SizeRange> + Copy],
        tolerance: Tolerance,
        preset: Preset,
    ) -> Self {
        let sides = Sides { curve, knees: ranges(knees), labels: ranges(labels), tolerance };
        let knee_of_label =
            if preset == Preset::Kneeliverse { sides.greedy() } else { sides.nearer(sides.most_pairs()) };
        Self { knee_of_label, knees: knees.len(), points: curve.len() }
    }

    /// As many pairs as there can be.
    pub(crate) fn best(
        curve: &Curve,
        knees: &[impl Into<SizeRange> + Copy],
        labels: &[impl Into<SizeRange> + Copy],
        tolerance: Tolerance,
    ) -> Self {
        Self::new(curve, knees, labels, tolerance, Preset::Default)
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

fn ranges(sizes: &[impl Into<SizeRange> + Copy]) -> Vec<SizeRange> {
    sizes.iter().map(|&size| size.into()).collect()
}

/// What is to be paired. Each way to pair gives, for each label, the index of its knee.
struct Sides<'a> {
    curve: &'a Curve,
    knees: Vec<SizeRange>,
    labels: Vec<SizeRange>,
    tolerance: Tolerance,
}

impl Sides<'_> {
    fn gap(&self, label: usize, knee: usize) -> f64 {
        self.labels[label].gap_to(self.knees[knee])
    }

    fn joins(&self, label: usize, knee: usize) -> bool {
        self.tolerance.joins(self.curve, self.labels[label], self.knees[knee])
    }

    fn nearest(&self, label: usize, knees: impl Iterator<Item = usize>) -> Option<usize> {
        knees.min_by(|&a, &b| self.gap(label, a).total_cmp(&self.gap(label, b)))
    }

    /// Whichever ends first, of either side, takes the partner that ends first. On a line, nothing pairs more.
    fn most_pairs(&self) -> Vec<Option<usize>> {
        let by_end = |ranges: &[SizeRange]| {
            let mut order: Vec<usize> = (0..ranges.len()).collect();
            order.sort_by(|&a, &b| ranges[b].to.total_cmp(&ranges[a].to));
            order
        };
        // Those that are still free, with the one that ends first at the back.
        let [mut labels, mut knees] = [by_end(&self.labels), by_end(&self.knees)];
        let mut knee_of_label: Vec<Option<usize>> = vec![None; labels.len()];
        while let (Some(&label), Some(&knee)) = (labels.last(), knees.last()) {
            if self.labels[label].to <= self.knees[knee].to {
                labels.pop();
                knee_of_label[label] =
                    knees.iter().rposition(|&knee| self.joins(label, knee)).map(|place| knees.remove(place));
            } else {
                knees.pop();
                if let Some(place) = labels.iter().rposition(|&label| self.joins(label, knee)) {
                    knee_of_label[labels.remove(place)] = Some(knee);
                }
            }
        }
        knee_of_label
    }

    /// As many pairs, but the natural ones, for the plot to mark.
    fn nearer(&self, mut knee_of_label: Vec<Option<usize>>) -> Vec<Option<usize>> {
        for label in (0..self.labels.len()).rev() {
            let Some(own) = knee_of_label[label] else { continue };
            let is_better = |&knee: &usize| {
                self.gap(label, knee) < self.gap(label, own)
                    && self.joins(label, knee)
                    && !knee_of_label.contains(&Some(knee))
            };
            knee_of_label[label] = self.nearest(label, (0..self.knees.len()).filter(is_better)).or(Some(own));
        }
        for label in 0..self.labels.len() {
            if knee_of_label[label].is_none() {
                let pairs = knee_of_label.iter().enumerate().filter_map(|(other, &knee)| Some((other, knee?)));
                let nearer = pairs
                    .filter(|&(other, knee)| self.gap(label, knee) < self.gap(other, knee) && self.joins(label, knee));
                if let Some((other, _)) = nearer.min_by(|a, b| self.gap(label, a.1).total_cmp(&self.gap(label, b.1))) {
                    knee_of_label.swap(label, other);
                }
            }
        }
        knee_of_label
    }

    /// kneeliverse's rule: each label tries its nearest knee only.
    fn greedy(&self) -> Vec<Option<usize>> {
        let mut is_used: Vec<bool> = vec![false; self.knees.len()];
        let is_in_reach = |label: usize, knee: usize| match self.tolerance.of {
            ToleranceOf::Width => self.gap(label, knee) / self.curve.width() <= self.tolerance.share,
            ToleranceOf::Size => self.joins(label, knee),
        };
        let pair = |label: usize| {
            let nearest: Option<usize> = self.nearest(label, 0..self.knees.len());
            nearest.filter(|&knee| is_in_reach(label, knee) && !std::mem::replace(&mut is_used[knee], true))
        };
        (0..self.labels.len()).map(pair).collect()
    }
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
