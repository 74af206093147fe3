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
        match planned_reading(&path) {
            Some(reading) => Self::of_reading(path, &reading),
            None => {
                Self { path, policies: FIRST_POLICIES.to_vec(), options: MrcOptions::default(), lacks_sizes: false }
            }
        }
    }

    pub(crate) fn of_reading(path: PathBuf, reading: &ReadReport) -> Self {
        let (mut policies, mut options) = (FIRST_POLICIES.to_vec(), MrcOptions::default());
        options.unit = CapacityUnit::natural_for(reading);
        if reading.is_from_server() {
            options.start = Start::Running;
            policies = vec![match (&reading.server, reading.format) {
                (Some(server), _) => server.nearest_policy(),
                (None, Some(Format::Redis)) => Policy::RedisLru,
                (None, Some(Format::Memcached)) => Policy::Memcached,
                (None, _) => Policy::Lru,
            }];
        }
        if reading.prompts.is_some() {
            policies = vec![Policy::PrefixLru];
        }
        Self { path, policies, options, lacks_sizes: !reading.contents.sizes && reading.block_size.is_none() }
    }

    pub(super) fn apply_to(&self, source: &mut Source) {
        (source.policies, source.settings.mrc) = (self.policies.clone(), self.options.clone());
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
            Start::Empty => source.policies == FIRST_POLICIES || source.policies == [Policy::PrefixLru],
            Start::Running => {
                matches!(source.policies[..], [only] if only.is_redis() || matches!(only, Policy::Memcached | Policy::Lru))
            }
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
    pub(crate) fn source_from(&mut self, look: FirstLook) -> Source {
        let mut source: Source = self.new_source(Origin::File(look.path.clone()));
        look.apply_to(&mut source);
        source
    }
}
