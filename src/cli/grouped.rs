//! What `breakdown` and `split` have in common: reading a trace for its groups.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tempfile::NamedTempFile;

use super::flags::{SizeFlags, TraceFlags, choice, read_size};
use super::output::{say, warn};
use super::trace;
use crate::base::error::{Error, Result};
use crate::base::input::Input;
use crate::base::notation::{Notation, WrittenSize};
use crate::base::progress::Progress;
use crate::base::remedy::Remedy;
use crate::base::units::{AskedSize, SizeUnit};
use crate::mrc::{Breakdown, Opener, Policy, SharedCache, TraceStream, Weighting};
use crate::trace::{Grouping, Offer};

#[derive(Debug, clap::Args)]
pub(super) struct GroupFlags {
    /// The cache's policy
    #[arg(long, value_name = "P", default_value = "lru", value_parser = choice::<Policy>())]
    pub(super) policy: Policy,
    /// What a miss ratio counts
    #[arg(long, default_value = "requests", value_parser = choice::<Weighting>())]
    pub(super) by: Weighting,
    /// Write a hash in place of each name of a group or a key. Flags take it for the name
    #[arg(long)]
    pub(super) hide_names: bool,
}

pub(super) struct Grouped {
    pub(super) breakdown: Breakdown,
    pub(super) grouping: Grouping,
    pub(super) notation: Notation,
}

/// Names are found by reading again, which a pipe does not allow.
fn copy_of_pipe(path: &Path) -> io::Result<Option<NamedTempFile>> {
    if path.is_file() || path.is_dir() {
        return Ok(None);
    }
    let mut copy = NamedTempFile::new()?;
    if path == Path::new("-") {
        io::copy(&mut io::stdin(), &mut copy)?;
    } else {
        io::copy(&mut File::open(path)?, &mut copy)?;
    }
    Ok(Some(copy))
}

impl GroupFlags {
    /// With no grouping among `flags`, it takes the most telling.
    pub(super) fn read(
        &self,
        path: &Path,
        flags: &TraceFlags,
        shared: SharedCache,
        progress: &Progress,
    ) -> Result<Grouped> {
        let copy: Option<NamedTempFile> = copy_of_pipe(path)?;
        let name: PathBuf = path.to_owned();
        let input = move |progress: &Progress| -> Result<Input> {
            let mut input = Input::open(copy.as_ref().map_or(&name, NamedTempFile::path), progress)?;
            input.path.clone_from(&name);
            Ok(input)
        };
        let grouping: Grouping = match &flags.group_by {
            Some(grouping) => grouping.clone(),
            None => {
                let offers = TraceStream::offers(&input(progress)?, &flags.reading())?;
                let grouping: Grouping =
                    offers.into_iter().find(Offer::is_telling).map_or(Grouping::PREFIX, |offer| offer.grouping);
                say(format_args!("note: {}: grouping by {grouping}; for another way, give --group-by", path.display()));
                grouping
            }
        };
        let mut own_flags: TraceFlags = flags.clone();
        own_flags.group_by = Some(grouping.clone());
        let open: Opener = Arc::new(move |progress| trace::stream_of(input(progress)?, &own_flags));
        let reading = open(progress)?.reading;
        let options = flags.for_curves(path, &reading, &[self.policy], &SizeFlags::default())?;
        let breakdown = Breakdown::read(open, self.policy, &options, shared, progress)?;
        warn(path, &breakdown.profile.reading.warnings);
        warn(path, &breakdown.sample_caveat());
        Ok(Grouped { breakdown, grouping, notation: options.notation(Some(&reading), &[self.policy]) })
    }
}

/// In `unit`. A share is one of `footprint`.
pub(super) fn size_in(
    written: &WrittenSize,
    path: &Path,
    notation: Notation,
    unit: SizeUnit,
    footprint: f64,
) -> Result<u64> {
    amount_of(read_size(written, path, notation), unit, footprint)
}

pub(super) fn amount_of(size: AskedSize, unit: SizeUnit, footprint: f64) -> Result<u64> {
    let in_bytes = || {
        Error::invalid_option("the size is in bytes, and the cache counts objects; ").with_remedy(Remedy::CountBytes)
    };
    size.on(unit, footprint).map(|size| size as u64).ok_or_else(in_bytes)
}
