//! Traces: from a file in any format to a stream of cache references.
//!
//! A [`TraceStream`] comes from a file, or from keys or [`Request`]s in memory. [`TraceOptions`] says how to read a file. Whatever it
//! leaves open is detected from the content.
//!
//! ```
//! use kneescope::trace::{Format, Ops, TraceOptions};
//!
//! let mut options = TraceOptions::default();
//! options.format = Some("oracle-general".parse()?);
//! options.ops = Ops::Reads;
//! assert_eq!(options.format, Some(Format::OracleGeneral));
//! # Ok::<(), kneescope::UnknownName>(())
//! ```

// The stages are `source`, `formats` and `detect`, `decode`, `clock`, and then `store` and `summary`. The single files
// hold what they all pass around.
mod batch;
mod cells;
mod clock;
mod convert;
mod decode;
mod detect;
mod format;
mod formats;
mod group_tag;
mod grouping;
mod groups;
mod naming;
mod options;
mod prompts;
mod read_report;
mod redis_layout;
mod request;
mod sampling;
mod server;
mod source;
mod store;
mod summary;

pub(crate) use batch::{Batch, Reference, SizeCount, TimedReference};
pub(crate) use clock::item_facts::ItemFactsByKey;
pub(crate) use clock::moments::{LONGEST_TIMED_SECONDS, Moment, TENTHS_PER_SECOND, Tenths};
pub use clock::playback::Expiry;
pub(crate) use clock::playback::{Events, Playback, PlaybackSetup, paced_nanos};
pub(crate) use clock::slices::{Slice, Slicing, Span, TimeAxis, Windows};
pub(crate) use convert::links;
pub(crate) use convert::{Conversion, ConvertedFormat};
pub(crate) use decode::excerpt::Excerpt;
pub(crate) use decode::numbering::Numbering;
pub(crate) use decode::tally::Tally;
pub(crate) use detect::ambiguity::{Ambiguity, Candidate};
pub(crate) use detect::head::Head;
pub(crate) use detect::names::is_trace_column;
pub use format::Format;
pub(crate) use formats::{lackey, recording};
pub(crate) use group_tag::{GroupTag, NAMELESS};
pub use grouping::Grouping;
pub(crate) use naming::{FoundNames, NameSearch};
pub use options::{BlockSize, Column, Ops, Order, Period, TimeUnit, TraceOptions};
pub(crate) use prompts::{PrefixOrder, PromptFacts, bytes_per_token};
pub(crate) use read_report::{Contents, ReadReport};
#[doc(hidden)]
pub use redis_layout::RedisServer;
pub(crate) use redis_layout::{RedisItem, TABLE_SLOT};
pub(crate) use request::{Action, CacheStatus, SECTOR};
pub use request::{Group, Key, Request};
pub(crate) use sampling::{KeyFilter, Rate, Sampler};
pub(crate) use server::{
    FIRST_FREQUENCY, Lookups, MEMCACHED_ITEM_OVERHEAD, MemoryFit, SNAPSHOT_SAMPLER_SEED, SeedOrder, Seeding,
    ServerFacts, odds_of_counting,
};
pub(crate) use source::group_plan::Offer;
pub(crate) use source::memory::RequestBatcher;
pub(crate) use source::read_plan::ReadPlan;
pub use source::stream::TraceStream;
pub(crate) use source::synthetic::Synthetic;
pub(crate) use store::builder::{DenseTraceBuilder, Detail};
pub(crate) use store::dense_ids::{DenseIds, Id, NumberedBatch};
pub(crate) use store::dense_trace::DenseTrace;
pub(crate) use store::lifetimes::{Lifetimes, StaleRules};
pub(crate) use store::sample::Sample;
pub(crate) use summary::census::{Census, Sighting};
pub(crate) use summary::placeholder_sizes::PlaceholderSizes;
pub(crate) use summary::totals::{Operations, Summary};
pub(crate) use summary::unlimited::Unlimited;
