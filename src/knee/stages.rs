//! What the pipeline found, and what became of every candidate on the way.

use crate::base::named::named_enum;

/// A point of the curve after which more cache buys much less.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Knee {
    /// Its index among the curve's points.
    pub row: usize,
    /// Its cache size.
    pub size: f64,
    /// Its miss ratio.
    pub miss_ratio: f64,
    /// Its place by worth: 1 for the knee that ends the largest drop.
    pub rank: usize,
    /// The smallest size that would serve as well. Only Bend gives a range: for other methods this is `size`.
    pub size_from: f64,
    /// The largest such size.
    pub size_to: f64,
}

impl Knee {
    /// The sizes that would serve as well, unless they are too close to its own to be worth telling.
    pub(crate) fn range(self) -> Option<[f64; 2]> {
        const NOTABLE_SHARE: f64 = 0.05;
        (self.size_to - self.size_from > NOTABLE_SHARE * self.size).then_some([self.size_from, self.size_to])
    }
}

/// The knees of a curve.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Knees {
    /// In order of size.
    pub knees: Vec<Knee>,
    /// The indices of the points that simplifying kept.
    pub simplified: Vec<usize>,
    pub(crate) candidates: Vec<Candidate>,
}

impl Knees {
    /// Without the knees below `size`, and with the others ranked anew.
    pub(crate) fn not_below(&self, size: f64) -> Self {
        let kept = || self.knees.iter().filter(|knee| knee.size >= size);
        let anew = |knee: &Knee| Knee {
            rank: kept().filter(|other| other.rank <= knee.rank).count(),
            size_from: knee.size_from.max(size),
            ..*knee
        };
        Self { knees: kept().map(anew).collect(), ..Self::default() }
    }

    /// Of the knees that have one. See [`Knee::range`].
    pub(crate) fn ranges(&self) -> Vec<[f64; 2]> {
        self.knees.iter().filter_map(|knee| knee.range()).collect()
    }

    pub(crate) fn rows(&self) -> Vec<usize> {
        self.knees.iter().map(|knee| knee.row).collect()
    }
}

named_enum! {
    /// Why a candidate is not a knee, in the order of the stages.
    pub(crate) enum Filter {
        Worst = "worst-knee", "No better", "Worst-knee filter: a smaller cache does as well";
        Corner = "cliff", "Cliff top", "Cliff filter: the point is at the top of a drop, not at its foot";
        End = "end", "End point", "The curve starts or ends here, so there is no bend to see";
        Shallow = "shallow", "No bend", "The slope does not flatten enough here";
        Small = "small", "Small drop", "The drop before this point is too small, or within the noise";
        Same = "same", "Same bend", "Another candidate stands for the same bend or floor";
        Cluster = "cluster", "Clustered", "Cluster filter: another knee nearby ranked higher, or the cluster misses the hull";
        NotBest = "not-best", "Not among the best", "Other knees are worth more";
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Candidate {
    /// Where the detector put it.
    pub(crate) row: usize,
    /// Where it stands after settling on its floor.
    pub(crate) settled: usize,
    pub(crate) dropped_by: Option<Filter>,
    /// The drop that it ends, where the detector measures that itself.
    pub(super) worth: Option<f64>,
    /// The first and the last row that would serve as well, where the detector says.
    pub(super) stretch: Option<[usize; 2]>,
    /// The height of the cliff that it ends, as a share of the curve's. `None` on a smooth bend.
    pub(super) cliff: Option<f64>,
}

impl Candidate {
    pub(super) fn at(row: usize) -> Self {
        Self { row, settled: row, dropped_by: None, worth: None, stretch: None, cliff: None }
    }
}

pub(super) struct Candidates(pub(super) Vec<Candidate>);

impl Candidates {
    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = &mut usize> {
        self.0.iter_mut().flat_map(|Candidate { row, settled, stretch, .. }| {
            [row, settled].into_iter().chain(stretch.iter_mut().flatten())
        })
    }

    pub(super) fn alive(&mut self) -> impl Iterator<Item = &mut Candidate> {
        self.0.iter_mut().filter(|candidate| candidate.dropped_by.is_none())
    }

    /// The rows of those still standing, rising.
    pub(super) fn rows(&mut self) -> Vec<usize> {
        let mut rows: Vec<usize> = self.alive().map(|candidate| candidate.settled).collect();
        rows.sort_unstable();
        rows
    }

    /// Keeps the rows that `choose` returns, in rising order. Any new among them becomes a candidate.
    pub(super) fn filter(&mut self, filter: Filter, choose: impl FnOnce(&[usize]) -> Vec<usize>) {
        let kept: Vec<usize> = choose(&self.rows());
        let mut is_taken: Vec<bool> = vec![false; kept.len()];
        for candidate in self.alive() {
            match kept.binary_search(&candidate.settled) {
                Ok(index) if !is_taken[index] => is_taken[index] = true,
                _ => candidate.dropped_by = Some(filter),
            }
        }
        self.0.extend(
            kept.into_iter().zip(is_taken).filter(|&(_, is_taken)| !is_taken).map(|(row, _)| Candidate::at(row)),
        );
    }
}
