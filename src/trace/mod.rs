//! Traces: from a file in any format to a stream of cache references.
//!
//! A [`TraceStream`] comes from a file or from keys in memory. [`TraceOptions`] says how to read a file. Whatever it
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

mod ambiguity;
mod bad_rows;
mod cells;
mod census;
mod columns;
mod convert;
mod dense_ids;
mod evidence;
mod expiries;
mod format;
mod formats;
mod irregularities;
pub(crate) mod links;
mod names;
mod options;
mod parser;
mod playback;
mod read_plan;
mod reading;
mod records;
mod reference;
mod references;
mod request;
mod run;
mod sample;
mod sink;
mod slices;
mod splitter;
mod stand_ins;
mod stream;
#[cfg(test)]
mod stream_tests;
mod summary;
mod synthetic;
mod table;
mod ticks;
mod time;
mod unlimited;

pub(crate) use ambiguity::{Ambiguity, Candidate};
pub(crate) use census::{Census, Sighting};
pub(crate) use convert::{Conversion, ConvertedFormat};
pub(crate) use dense_ids::{DenseIds, Id};
pub use format::Format;
pub(crate) use format::Head;
pub(crate) use formats::lackey;
pub(crate) use names::is_trace_column;
pub use options::{BlockSize, Column, Ops, Period, TimeUnit, TraceOptions};
pub(crate) use parser::Contents;
pub use playback::Expiry;
pub(crate) use playback::{Events, Playback, PlaybackSetup, paced_nanos};
pub(crate) use read_plan::ReadPlan;
pub(crate) use reading::Reading;
pub(crate) use reference::{Action, Batch, Deliver, Reference, SizeCount, TimedReference};
pub(crate) use references::{Detail, References, ReferencesBuilder};
pub(crate) use request::{Key, Ttl};
pub(crate) use sample::{KeyFilter, Rate, Sample, Sampler};
pub(crate) use slices::{Slice, Slicing, Span, TimeAxis, Windows};
pub(crate) use stand_ins::StandIns;
pub use stream::TraceStream;
pub(crate) use summary::{Operations, Summary, Tally};
pub(crate) use synthetic::Synthetic;
pub(crate) use ticks::{Moment, Ticks};
pub(crate) use unlimited::Unlimited;
