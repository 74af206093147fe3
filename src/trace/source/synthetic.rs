//! The demo's workloads: seeded mixes of skewed reuse, loops and one-off scans.

use std::num::NonZeroU64;

use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Zipf};
use rand_pcg::Pcg64Mcg;

use super::group_plan::{GroupPlan, Offer, Trial, note_rules};
use super::wishes::Wishes;
use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::trace::batch::Deliver;
use crate::trace::decode::sorter::Sorter;
use crate::trace::decode::splitter::Splitter;
use crate::trace::decode::tally::Tally;
use crate::trace::naming::{Names, Tagger};
use crate::trace::options::TraceOptions;
use crate::trace::read_report::{Contents, ReadReport};
use crate::trace::request::{Key, Request, Target, VolumeId};

const BLOCK: NonZeroU64 = NonZeroU64::new(64 << 10).unwrap();
/// Groupings are tried on this many requests.
const FIRST_REQUESTS: usize = 2000;

named_enum! {
    /// A demo workload, which is generated in memory and is the same on every run.
    pub(crate) enum Synthetic {
        Database = "database", "Database with reports", "Hot index pages, and three tables that reports scan over and over";
        BuildFarm = "build-farm", "Build farm", "Source files read with some skew, and two large sets of artefacts read in a loop";
        WebStore = "web-store", "Web store", "Popularity that falls off smoothly, so the curve has an elbow and no cliff";
        Shop = "shop", "Shop with key prefixes", "Products, carts and sessions share a cache with thumbnails that are rarely asked for again";
    }
}

/// One way of choosing blocks or objects, of those that a workload mixes. Each has its own.
#[derive(Clone, Copy)]
enum Pattern {
    /// Random blocks, with popularity that follows Zipf's law.
    Zipf { blocks: u64, skew: f64 },
    /// The same blocks in order, over and over.
    Loop { blocks: u64 },
    /// A new block every time.
    Scan,
}

/// One of the kinds of request that a workload mixes.
#[derive(Clone, Copy)]
struct Stream {
    /// That of its volume, or of its keys with a star for their number.
    name: &'static str,
    share: f64,
    pattern: Pattern,
    /// The mean size of its objects. With none, it asks for blocks.
    kibibytes: Option<u64>,
}

const fn blocks(name: &'static str, share: f64, pattern: Pattern) -> Stream {
    Stream { name, share, pattern, kibibytes: None }
}

const fn objects(name: &'static str, share: f64, pattern: Pattern, kibibytes: u64) -> Stream {
    Stream { name, share, pattern, kibibytes: Some(kibibytes) }
}

impl Stream {
    fn request(self, index: usize, number: u64, tagger: Option<&Tagger>) -> Request {
        let Some(kibibytes) = self.kibibytes else {
            let volume = VolumeId::default().within(&index.to_le_bytes());
            let request = Request::new(Target::Range { volume, address: number, unit: BLOCK.get() }, BLOCK.get());
            return tagged(request, Names::of_volume(self.name.as_bytes()), tagger);
        };
        let name: String = self.name.replace('*', &number.to_string());
        let key = Key::text(name.as_bytes());
        // From half the mean to one and a half times it, and always the same for one key.
        let size: u64 = kibibytes * (512 + key.0 % 1024);
        tagged(Request::new(Target::Object(key), size), Names::of_key(name.as_bytes()), tagger)
    }
}

fn tagged(request: Request, names: Names<'_>, tagger: Option<&Tagger>) -> Request {
    Request { tag: tagger.map_or(request.tag, |tagger| tagger.tag(request.target, names)), ..request }
}

impl Synthetic {
    fn mix(self) -> &'static [Stream] {
        use Pattern::{Loop, Scan, Zipf};
        match self {
            Self::Database => {
                const {
                    &[
                        blocks("index", 0.25, Zipf { blocks: 600, skew: 0.7 }),
                        blocks("customers", 0.25, Loop { blocks: 1400 }),
                        blocks("orders", 0.22, Loop { blocks: 3600 }),
                        blocks("order lines", 0.26, Loop { blocks: 9000 }),
                        blocks("archive", 0.02, Scan),
                    ]
                }
            }
            Self::BuildFarm => {
                const {
                    &[
                        blocks("sources", 0.2, Zipf { blocks: 3000, skew: 0.8 }),
                        blocks("libraries", 0.45, Loop { blocks: 5000 }),
                        blocks("toolchains", 0.33, Loop { blocks: 11_000 }),
                        blocks("logs", 0.02, Scan),
                    ]
                }
            }
            Self::WebStore => const { &[blocks("pages", 1.0, Zipf { blocks: 26_000, skew: 0.95 })] },
            Self::Shop => {
                const {
                    &[
                        objects("product:*", 0.34, Zipf { blocks: 3000, skew: 0.6 }, 64),
                        objects("user:*:cart", 0.12, Zipf { blocks: 2000, skew: 0.7 }, 16),
                        objects("user:*:orders", 0.08, Zipf { blocks: 1500, skew: 0.4 }, 48),
                        objects("session:*", 0.14, Zipf { blocks: 1200, skew: 0.5 }, 8),
                        objects("price:*", 0.25, Loop { blocks: 2400 }, 64),
                        objects("thumb:*", 0.07, Zipf { blocks: 60_000, skew: 0.4 }, 512),
                    ]
                }
            }
        }
    }

    /// Whether it asks for objects of many sizes, and not for blocks.
    pub(crate) fn has_objects(self) -> bool {
        self == Self::Shop
    }

    fn requests(self, tagger: Option<&Tagger>) -> impl Iterator<Item = Request> {
        let mut random = Pcg64Mcg::seed_from_u64(1);
        let mut issued: Vec<u64> = vec![0; self.mix().len()];
        let count: u32 = if self.has_objects() { 100_000 } else { 300_000 };
        (0..count).map(move |_| {
            let mut draw: f64 = random.random();
            let chosen = self.mix().iter().position(|stream| {
                draw -= stream.share;
                draw < 0.0
            });
            let index: usize = chosen.unwrap_or(0);
            let number: u64 = match self.mix()[index].pattern {
                Pattern::Zipf { blocks, skew } => {
                    Zipf::new(blocks as f64, skew).map_or(0, |zipf| zipf.sample(&mut random) as u64)
                }
                Pattern::Loop { blocks } => issued[index] % blocks,
                Pattern::Scan => issued[index],
            };
            issued[index] += 1;
            self.mix()[index].request(index, number, tagger)
        })
    }

    fn reading(self) -> ReadReport {
        ReadReport {
            contents: Contents { sizes: true, ..Contents::default() },
            block_size: (!self.has_objects()).then_some(BLOCK),
            ..ReadReport::default()
        }
    }

    fn on_trial<T>(self, ask: impl FnOnce(&Trial<'_>) -> T) -> T {
        let read = |tagger: Tagger| {
            self.requests(Some(&tagger)).take(FIRST_REQUESTS).for_each(drop);
            Ok(())
        };
        ask(&Trial { reading: &self.reading(), has_names: true, columns: Vec::new(), read: &read })
    }

    /// Its groupings, the most telling first.
    pub(crate) fn offers(self) -> Vec<Offer> {
        self.on_trial(|trial| trial.offers())
    }

    pub(super) fn plan(self, options: &TraceOptions) -> Result<(ReadReport, GroupPlan)> {
        let mut reading: ReadReport = self.reading();
        note_rules(options, &mut reading)?;
        Ok((reading, self.on_trial(|trial| trial.plan(options))?))
    }

    pub(super) fn generate(
        self,
        reading: &ReadReport,
        options: &TraceOptions,
        mut groups: GroupPlan,
        wishes: Wishes,
        deliver: Deliver<'_>,
    ) -> Result<Tally> {
        wishes.share_search(groups.tagger.as_mut(), true);
        let mut splitter = Splitter::new(reading, deliver);
        splitter.sorter = Sorter::new(options, reading, wishes.numbering).map(Box::new);
        self.requests(groups.tagger.as_ref()).try_for_each(|request| splitter.push(request))?;
        let tally: Tally = splitter.finish();
        groups.check(&tally.sorted).map(|()| tally)
    }
}
