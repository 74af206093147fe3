//! The demo's workloads: seeded mixes of skewed reuse, loops and one-off scans.

use std::num::NonZeroU64;

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Zipf};
use rand_pcg::Pcg64Mcg;

use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::trace::batch::Deliver;
use crate::trace::decode::splitter::Splitter;
use crate::trace::decode::tally::Tally;
use crate::trace::read_report::{Contents, ReadReport};
use crate::trace::request::{Request, Target, VolumeId};

const BLOCK: NonZeroU64 = NonZeroU64::new(64 << 10).unwrap();
const REQUESTS: u64 = 300_000;

named_enum! {
    /// A demo workload, which is generated in memory and is the same on every run.
    pub(crate) enum Synthetic {
        Database = "database", "Database with reports", "Hot index pages, and three tables that reports scan over and over";
        BuildFarm = "build-farm", "Build farm", "Source files read with some skew, and two large sets of artefacts read in a loop";
        WebStore = "web-store", "Web store", "Popularity that falls off smoothly, so the curve has an elbow and no cliff";
    }
}

/// One way of choosing blocks, of those that a workload mixes. Each has blocks of its own.
#[derive(Clone, Copy)]
enum Pattern {
    /// Random blocks, with popularity that follows Zipf's law.
    Zipf { blocks: u64, skew: f64 },
    /// The same blocks in order, over and over.
    Loop { blocks: u64 },
    /// A new block every time.
    Scan,
}

impl Synthetic {
    /// Each pattern with its share of the requests.
    fn mix(self) -> &'static [(f64, Pattern)] {
        use Pattern::{Loop, Scan, Zipf};
        match self {
            Self::Database => &[
                (0.25, Zipf { blocks: 600, skew: 0.7 }),
                (0.25, Loop { blocks: 1400 }),
                (0.22, Loop { blocks: 3600 }),
                (0.26, Loop { blocks: 9000 }),
                (0.02, Scan),
            ],
            Self::BuildFarm => &[
                (0.2, Zipf { blocks: 3000, skew: 0.8 }),
                (0.45, Loop { blocks: 5000 }),
                (0.33, Loop { blocks: 11_000 }),
                (0.02, Scan),
            ],
            Self::WebStore => &[(1.0, Zipf { blocks: 26_000, skew: 0.95 })],
        }
    }

    pub(crate) fn reading(self) -> ReadReport {
        ReadReport {
            contents: Contents { sizes: true, ..Contents::default() },
            block_size: Some(BLOCK),
            ..ReadReport::default()
        }
    }

    pub(crate) fn generate(self, deliver: Deliver<'_>) -> Result<Tally> {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        let mut splitter = Splitter::new(&self.reading(), deliver);
        let mut issued: Vec<u64> = vec![0; self.mix().len()];
        for _ in 0..REQUESTS {
            let mut draw: f64 = random.random();
            let chosen = self.mix().iter().position(|(share, _)| {
                draw -= share;
                draw < 0.0
            });
            let stream = chosen.unwrap_or(0);
            let address: u64 = match self.mix()[stream].1 {
                Pattern::Zipf { blocks, skew } => {
                    Zipf::new(blocks as f64, skew).map_or(0, |zipf| zipf.sample(&mut random) as u64)
                }
                Pattern::Loop { blocks } => issued[stream] % blocks,
                Pattern::Scan => issued[stream],
            };
            issued[stream] += 1;
            let volume = VolumeId::default().within(&stream.to_le_bytes());
            splitter.push(Request::new(Target::Range { volume, address, unit: BLOCK.get() }, BLOCK.get()))?;
        }
        Ok(splitter.finish())
    }
}
