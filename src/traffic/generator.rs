//! Turns stack distances into requests.
//!
//! The head of a list is requested, then put back behind as many bytes as its next distance. Exactly
//! those are requested before it returns. Memory follows the largest distance, not the trace's length.

use rand::{RngExt, SeedableRng};
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;
use rand_pcg::Pcg64Mcg;

use super::bins::Reuse;
use super::model::SizeDistribution;
use super::next_list::{Object, Tree};
use crate::base::error::{Error, Result};

/// The most objects that the list may hold, which take about 4 GB.
pub(super) const MAX_LISTED: f64 = 2e8;

pub(super) struct Generator {
    random: Pcg64Mcg,
    list: Tree,
    sizes: Vec<u64>,
    size_draw: WeightedAliasIndex<f64>,
    mean_size: f64,
    /// Draws a bin of distance. The index after the last bin means that the object is never requested again.
    bin_draw: WeightedAliasIndex<f64>,
    bins: Vec<[f64; 2]>,
    last_id: u64,
    left: u64,
}

impl Generator {
    /// `written` gives a size as the output will hold it, so that distances are right in the file's own terms.
    pub(super) fn new(
        reuse: &Reuse,
        sizes: &SizeDistribution,
        written: impl Fn(f64) -> u64,
        requests: u64,
        seed: u64,
    ) -> Result<Self> {
        let draw = |weights: Vec<f64>| {
            WeightedAliasIndex::new(weights)
                .map_err(|error| Error::malformed(format!("the model's shares cannot be drawn from: {error}")))
        };
        let mean_size: f64 = sizes.0.iter().map(|&(size, share)| written(size) as f64 * share).sum();
        if (reuse.largest_distance() / mean_size).min(2.0 * requests as f64) > MAX_LISTED {
            return Err(Error::too_large(
                "this mix reuses objects across more than 200 million others, which is more than the generator holds; ask for fewer requests",
            ));
        }
        Ok(Self {
            random: Pcg64Mcg::seed_from_u64(seed),
            list: Tree::default(),
            sizes: sizes.0.iter().map(|&(size, _)| written(size)).collect(),
            size_draw: draw(sizes.0.iter().map(|&(_, share)| share).collect())?,
            mean_size,
            bin_draw: draw(reuse.shares.iter().map(|&(_, share)| share).chain([reuse.cold_share()]).collect())?,
            bins: reuse.shares.iter().map(|&(bin, _)| reuse.bins.edges(bin)).collect(),
            last_id: 0,
            left: requests,
        })
    }

    fn fresh(&mut self) -> Object {
        Object { id: 0, size: self.sizes[self.size_draw.sample(&mut self.random)] }
    }
}

impl Iterator for Generator {
    /// Ids count up from 1, in order of first request.
    type Item = Object;

    fn next(&mut self) -> Option<Object> {
        self.left = self.left.checked_sub(1)?;
        let mut object = self.list.pop_front().unwrap_or_else(|| self.fresh());
        if object.id == 0 {
            self.last_id += 1;
            object.id = self.last_id;
        }
        let Some(&[low, high]) = self.bins.get(self.bin_draw.sample(&mut self.random)) else { return Some(object) };
        let ahead = (low + (high - low) * self.random.random::<f64>() - object.size as f64).max(0.0);
        // Behind far more objects than there are requests left, it would never come up again.
        if ahead < (2.0 * self.left as f64 + 1e4) * self.mean_size {
            while (self.list.bytes() as f64) < ahead {
                let fresh: Object = self.fresh();
                self.list.insert(u64::MAX, fresh);
            }
            self.list.insert(ahead.round() as u64, object);
        }
        Some(object)
    }
}
