//! How the window shows a file that it has not seen before.

use std::path::{Path, PathBuf};

use super::state::FIRST_POLICIES;
use super::{Origin, Session, Settings, Source};
use crate::base::input::Input;
use crate::base::progress::Progress;
use crate::curve::{self, FileKind};
use crate::mrc::{CapacityUnit, MrcOptions, Policy, Start, TraceStream};
use crate::trace::{Format, Ops, ReadReport, TraceOptions};

/// A file, with the policies and options that suit what it holds.
pub(crate) struct FirstLook {
    pub(crate) path: PathBuf,
    policies: Vec<Policy>,
    options: MrcOptions,
    /// Whether it is a trace that gives no way to count its cache in bytes.
    lacks_sizes: bool,
}

impl FirstLook {
    /// Reads the start of the file. Any trouble with it is left for the full reading to report.
    pub(crate) fn at(path: PathBuf) -> Self {
        let mut look =
            Self { path, policies: FIRST_POLICIES.to_vec(), options: MrcOptions::default(), lacks_sizes: false };
        let Some(reading) = planned_reading(&look.path) else { return look };
        // Blocks of one size are shown in bytes as they are, and are faster to count.
        if reading.contents.sizes && reading.block_size.is_none() {
            look.options.unit = CapacityUnit::Bytes;
        }
        look.lacks_sizes = !reading.contents.sizes && reading.block_size.is_none();
        if reading.is_from_server() {
            look.options.start = Start::Running;
            look.policies = vec![match reading.format {
                Some(Format::Redis) => Policy::RedisLru,
                Some(Format::Memcached) => Policy::Memcached,
                _ => Policy::Lru,
            }];
        }
        look
    }

    /// Whether `source` is as a file can be that has only been opened.
    pub(super) fn could_have_given(source: &Source) -> bool {
        let Settings { trace, mrc, .. } = &source.settings;
        let mut as_opened = Settings::default();
        if matches!(trace.ops, Ops::Auto | Ops::Gets) {
            as_opened.trace.ops = trace.ops;
        }
        as_opened.mrc.unit = mrc.unit;
        as_opened.mrc.start = mrc.start;
        let has_first_policies: bool = match mrc.start {
            Start::Empty => source.policies == FIRST_POLICIES,
            Start::Running => matches!(source.policies[..], [Policy::RedisLru | Policy::Memcached | Policy::Lru]),
        };
        source.path().is_some() && source.generated_from.is_none() && source.settings == as_opened && has_first_policies
    }

    /// Has files that will share a plot count objects, if one of them or what is on the plot can count nothing else.
    pub(crate) fn share_unit(files: &mut [Self], plot_counts_objects: bool) {
        if plot_counts_objects || files.iter().any(|file| file.lacks_sizes) {
            for file in files {
                file.options.unit = CapacityUnit::Objects;
            }
        }
    }
}

fn planned_reading(path: &Path) -> Option<ReadReport> {
    let input =
        Input::open(path, &Progress::default()).ok().filter(|input| curve::recognise(input) == FileKind::Trace)?;
    Some(TraceStream::plan(&input, &TraceOptions { ops: Ops::Auto, ..TraceOptions::default() }).ok()?.reading)
}

impl Session {
    pub(crate) fn source_from(&mut self, FirstLook { path, policies, options, .. }: FirstLook) -> Source {
        let mut source = Source { policies, ..self.new_source(Origin::File(path)) };
        source.settings.mrc = options;
        source
    }
}
