//! A mix in its steady state, as a trace that is short enough to simulate many times.
//!
//! Each of its blocks stands for several objects of the mean size, and distances stay in bytes. So it misses like a
//! sample of the keys of a far longer trace.

use std::num::NonZeroU64;

use super::Mix;
use super::bins::{Bins, Reuse};
use super::generator::Generator;
use super::model::SizeDistribution;
use crate::base::error::{Error, Result};
use crate::trace::TraceStream;

/// Blocks grow until the longest reuses fit in a warm-up of this length.
const LONGEST_WARM_UP: f64 = 600_000.0;
const SCORED_REQUESTS: u64 = 400_000;
/// The share of the requests whose reuses may be longer than the warm-up.
const UNSEEN_SHARE: f64 = 0.001;

/// It holds all that generating it takes, so a session needs none of the mix's classes to read it again.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Miniature {
    pub(crate) block_bytes: NonZeroU64,
    pub(crate) objects_per_block: u64,
    pub(crate) warm_up: u64,
    /// Of the mix itself.
    pub(crate) requests_per_second: f64,
    /// The share of the requests in each geometric bin of distance.
    pub(crate) reuse: Vec<(u32, f64)>,
    pub(crate) seed: u64,
}

impl Mix {
    pub(crate) fn miniature(&self, seed: u64) -> Miniature {
        let Reuse { bins, shares } = &self.reuse;
        let shares = if *bins == Bins::Geometric { shares.clone() } else { bins.to_geometric(shares) };
        let reuse = Reuse { bins: Bins::Geometric, shares };
        let object_bytes: f64 = self.sizes.mean().max(1.0);
        let mut unseen: f64 = 0.0;
        let mut longest_first = reuse.shares.iter().zip(reuse.requests_between(object_bytes)).rev();
        let longest = longest_first.find(|((_, share), _)| {
            unseen += share;
            unseen > UNSEEN_SHARE
        });
        let requests: f64 = longest.map_or(0.0, |(_, [.., upper])| upper);
        let objects_per_block: f64 = (requests / LONGEST_WARM_UP).ceil().max(1.0);
        Miniature {
            block_bytes: NonZeroU64::new((object_bytes * objects_per_block) as u64).unwrap_or(NonZeroU64::MIN),
            objects_per_block: objects_per_block as u64,
            warm_up: (requests / objects_per_block).ceil() as u64,
            requests_per_second: 1.0 / self.seconds(1),
            reuse: reuse.shares,
            seed,
        }
    }
}

impl Miniature {
    pub(crate) fn stream(&self) -> Result<TraceStream> {
        // A session may have been edited by hand.
        let is_sound = |&(bin, share): &(u32, f64)| bin <= Bins::Geometric.of(1e19) && (0.0..=1.0).contains(&share);
        if self.warm_up as f64 > 2.0 * LONGEST_WARM_UP || !self.reuse.iter().all(is_sound) {
            return Err(Error::malformed("the stored model of this mix is damaged"));
        }
        let reuse = Reuse { bins: Bins::Geometric, shares: self.reuse.clone() };
        let sizes = SizeDistribution(vec![(self.block_bytes.get() as f64, 1.0)]);
        let blocks = Generator::new(&reuse, &sizes, |bytes| bytes as u64, self.warm_up + SCORED_REQUESTS, self.seed)?;
        Ok(TraceStream::from_blocks(blocks.map(|block| block.id), self.block_bytes))
    }
}
