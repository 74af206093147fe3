//! IRIS for the sizes of one curve. It chooses as the general planner does, in a time that stays in proportion to their
//! number.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// Gains this close are equal. The planner has half of it, for the square root that it takes.
const TIE: f64 = 2e-9;

/// A stretch between two measured sizes, ordered by how much it deserves the next: by gain, then width, then nearness
/// to 0. The bits of numbers from 0 up are in the numbers' order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Gap {
    gain_bits: u64,
    width: u64,
    start: Reverse<u64>,
}

pub(super) struct Iris {
    /// Both ends and the middle, as far as they are still to come. The next is last.
    starts: Vec<u64>,
    measured: BTreeMap<u64, f64>,
    gaps: BTreeSet<Gap>,
}

impl Iris {
    /// `smallest` is measured first.
    pub(super) fn new(smallest: u64, largest: u64) -> Self {
        let mut starts: Vec<u64> = vec![largest, smallest.midpoint(largest), smallest];
        starts.dedup();
        Self { starts, measured: BTreeMap::new(), gaps: BTreeSet::new() }
    }

    pub(super) fn record(&mut self, size: u64, miss_ratio: f64) {
        let gap = |(start, first): (u64, f64), (end, last): (u64, f64)| Gap {
            gain_bits: ((end - start) as f64 * (first - last).abs()).to_bits(),
            width: end - start,
            start: Reverse(start),
        };
        let point = |(&size, &ratio): (&u64, &f64)| (size, ratio);
        let below: Option<(u64, f64)> = self.measured.range(..size).next_back().map(point);
        let above: Option<(u64, f64)> = self.measured.range(size + 1..).next().map(point);
        if let Some((below, above)) = below.zip(above) {
            self.gaps.remove(&gap(below, above));
        }
        let halves =
            [below.map(|below| gap(below, (size, miss_ratio))), above.map(|above| gap((size, miss_ratio), above))];
        self.gaps.extend(halves.into_iter().flatten().filter(|gap| gap.width > 1));
        self.measured.insert(size, miss_ratio);
        self.starts.retain(|&start| start != size);
    }

    /// `None` once every size has been measured.
    pub(super) fn next_size(&self) -> Option<u64> {
        if let Some(&start) = self.starts.last() {
            return Some(start);
        }
        let least: f64 = f64::from_bits(self.gaps.last()?.gain_bits) * (1.0 - TIE);
        let best_of_less_gain = |gap: &&Gap| self.gaps.range(..Gap { width: 0, ..**gap }).next_back();
        let tied = std::iter::successors(self.gaps.last(), best_of_less_gain)
            .take_while(|gap| f64::from_bits(gap.gain_bits) >= least);
        tied.max_by_key(|gap| (gap.width, gap.start)).map(|gap| gap.start.0 + gap.width / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::{Factor, Planner, Strategy};

    #[test]
    fn it_chooses_what_the_planner_does_until_no_size_is_left() {
        let curves: [fn(f64) -> f64; 3] =
            [|size| 1.0 / size.sqrt(), |size| if size < 77.0 { 0.9 } else { 0.2 }, |size| 1.0 - size / 1000.0];
        for curve in curves {
            let mut planner = Planner::new(&[Factor::integer("size", 3, 300)], Strategy::default(), &[]).unwrap();
            let mut iris = Iris::new(3, 300);
            while let Some(size) = iris.next_size() {
                assert_eq!(planner.next(), Some(vec![size as f64]));
                planner.record(&[size as f64], curve(size as f64));
                iris.record(size, curve(size as f64));
            }
            assert_eq!((planner.next(), iris.measured.len()), (None, 298));
        }
    }
}
