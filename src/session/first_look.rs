//! How the window shows a file that it has not seen before.

use std::path::{Path, PathBuf};

use super::state::FIRST_POLICIES;
use super::{Origin, Session, Source};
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
}

impl FirstLook {
    /// Reads the start of the file. Any trouble with it is left for the full reading to report.
    pub(crate) fn at(path: PathBuf) -> Self {
        let Some(reading) = planned_reading(&path).filter(ReadReport::is_from_server) else {
            return Self { path, policies: FIRST_POLICIES.to_vec(), options: MrcOptions::default() };
        };
        let policy = match reading.format {
            Some(Format::Redis) => Policy::RedisLru,
            Some(Format::Memcached) => Policy::Memcached,
            _ => Policy::Lru,
        };
        let unit = if reading.contents.sizes { CapacityUnit::Bytes } else { CapacityUnit::Objects };
        Self {
            path,
            policies: vec![policy],
            options: MrcOptions { unit, start: Start::Running, ..MrcOptions::default() },
        }
    }
}

fn planned_reading(path: &Path) -> Option<ReadReport> {
    let input =
        Input::open(path, &Progress::default()).ok().filter(|input| curve::recognise(input) == FileKind::Trace)?;
    Some(TraceStream::plan(&input, &TraceOptions { ops: Ops::Auto, ..TraceOptions::default() }).ok()?.reading)
}

impl Session {
    pub(crate) fn source_from(&mut self, FirstLook { path, policies, options }: FirstLook) -> Source {
        let mut source = Source { policies, ..self.new_source(Origin::File(path)) };
        source.settings.mrc = options;
        source
    }
}
