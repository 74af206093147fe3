//! Picks the few points of a long curve that draw the same pixels as all of them.

use std::ops::Range;

use super::Curve;

const FAN_OUT: usize = 8;

/// The rows of the lowest and highest value in each block of 8, 64, 512… rows.
#[derive(Debug)]
pub(crate) struct Outline {
    levels: Vec<Vec<Extremes>>,
}

#[derive(Clone, Copy, Debug)]
struct Extremes {
    low: f32,
    high: f32,
    low_row: u32,
    high_row: u32,
}

impl Extremes {
    fn of(values: &[f64], row: usize) -> Self {
        Self { low: values[row] as f32, high: values[row] as f32, low_row: row as u32, high_row: row as u32 }
    }

    fn join(self, other: Self) -> Self {
        let low: Self = if other.low < self.low { other } else { self };
        let high: Self = if other.high > self.high { other } else { self };
        Self { low: low.low, low_row: low.low_row, ..high }
    }
}

impl Outline {
    pub(crate) fn new(curve: &Curve) -> Self {
        let values: &[f64] = curve.miss_ratios();
        let block = |start: usize| {
            (start..values.len().min(start + FAN_OUT)).map(|row| Extremes::of(values, row)).reduce(Extremes::join)
        };
        let mut levels: Vec<Vec<Extremes>> = vec![(0..values.len()).step_by(FAN_OUT).filter_map(block).collect()];
        while let Some(level) = levels.last().filter(|level| level.len() > FAN_OUT) {
            levels.push(
                level.chunks(FAN_OUT).filter_map(|blocks| blocks.iter().copied().reduce(Extremes::join)).collect(),
            );
        }
        Self { levels }
    }

    /// The rows with the lowest and the highest miss ratio among `rows`, which must not be empty.
    pub(crate) fn extremes(&self, curve: &Curve, rows: Range<usize>) -> [usize; 2] {
        let values: &[f64] = curve.miss_ratios();
        let mut found = Extremes::of(values, rows.start);
        let mut start = rows.start;
        let mut end = rows.end;
        for depth in 0..=self.levels.len() {
            let item =
                |index: usize| if depth == 0 { Extremes::of(values, index) } else { self.levels[depth - 1][index] };
            let inner_start = start.div_ceil(FAN_OUT);
            let inner_end = end / FAN_OUT;
            if depth == self.levels.len() || inner_start >= inner_end {
                found = (start..end).map(item).fold(found, Extremes::join);
                break;
            }
            found =
                (start..inner_start * FAN_OUT).chain(inner_end * FAN_OUT..end).map(item).fold(found, Extremes::join);
            start = inner_start;
            end = inner_end;
        }
        [found.low_row as usize, found.high_row as usize]
    }

    /// For each pixel column between two of the rising sizes `edges`: its first, lowest, highest and last
    /// row. One row beyond each end is included, so that the line leaves the view.
    pub(crate) fn rows(&self, curve: &Curve, edges: impl IntoIterator<Item = f64>) -> Vec<usize> {
        let sizes: &[f64] = curve.sizes();
        let mut edges = edges.into_iter();
        let mut start = edges.next().map_or(0, |edge| sizes.partition_point(|&size| size < edge));
        let mut rows: Vec<usize> = Vec::from_iter(start.checked_sub(1));
        for edge in edges {
            let end = start + count_below(&sizes[start..], edge);
            if end - start <= 4 {
                rows.extend(start..end);
            } else {
                let [low, high] = self.extremes(curve, start..end);
                rows.extend([start, low.min(high), low.max(high), end - 1]);
            }
            start = end;
        }
        rows.extend((start..sizes.len()).take(2));
        rows.dedup();
        rows
    }
}

/// How many sizes lie below `edge`. It searches from the front in growing steps, because the answer is usually small.
fn count_below(sizes: &[f64], edge: f64) -> usize {
    let mut reach: usize = 1;
    while reach < sizes.len() && sizes[reach] < edge {
        reach *= 8;
    }
    sizes[..reach.min(sizes.len())].partition_point(|&size| size < edge)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{curve_of, seeded};

    #[test]
    fn a_cliff_inside_one_pixel_keeps_its_top_and_its_foot() {
        let curve = curve_of((0..100_000).map(|row| if row < 50_050 { 0.9 } else { 0.1 }));
        let rows = Outline::new(&curve).rows(&curve, (0..=100).map(|pixel| f64::from(pixel) * 1000.0));
        assert!(rows.len() <= 402 && rows.is_sorted());
        assert_eq!((rows[0], rows[rows.len() - 1]), (0, 99_999));
        let drop = rows.windows(2).find(|pair| curve.miss_ratios()[pair[0]] > curve.miss_ratios()[pair[1]]).unwrap();
        assert!(drop[1] - drop[0] < 1000, "the cliff must stay within its pixel: {drop:?}");
    }

    proptest! {
            #![proptest_config(seeded(64))]
            #[test]
            fn extremes_equal_a_plain_scan(values in prop::collection::vec(0u8..=255, 1..3000), a: prop::sample::Index, b: prop::sample::Index) {
                let curve = curve_of(values.iter().map(|&value| f64::from(value) / 255.0));
    let a = a.index(values.len());
    let b = b.index(values.len());
                let rows = a.min(b)..a.max(b) + 1;
                let [low, high] = Outline::new(&curve).extremes(&curve, rows.clone());
                prop_assert!(rows.contains(&low) && rows.contains(&high));
                prop_assert_eq!(Some(&values[low]), values[rows.clone()].iter().min());
                prop_assert_eq!(Some(&values[high]), values[rows].iter().max());
            }
        }
}
