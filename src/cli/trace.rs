//! What the commands that read a trace have in common.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::flags::{SizeFlags, TraceFlags};
use super::output::warn;
use crate::base::error::{Error, Result};
use crate::base::input::{Input, data_files_in};
use crate::base::progress::Progress;
use crate::curve::{self, Evidence};
use crate::figure::Provenance;
use crate::mrc::{self, AnyPolicy, MrcOptions, Policy, Profile, Start, TraceStream};
use crate::session::Settings;
use crate::trace::{Summary, TraceOptions};

/// The curves of one trace. A policy that failed is among the errors.
pub(super) struct Computed {
    pub(super) summary: Summary,
    pub(super) has_prompts: bool,
    pub(super) curves: Vec<(Policy, mrc::Mrc)>,
    pub(super) errors: Vec<Error>,
}

pub(super) fn without_repeats(policies: &[Policy]) -> Vec<Policy> {
    let firsts = policies.iter().enumerate().filter(|(index, policy)| !policies[..*index].contains(policy));
    firsts.map(|(_, &policy)| policy).collect()
}

/// Whether the flags go beyond the layout of rows, which a curve has too.
pub(super) fn says_trace(reading: &TraceOptions) -> bool {
    TraceOptions { delimiter: None, header: None, skip_bad_rows: false, ..reading.clone() } != TraceOptions::default()
}

pub(super) fn open_trace(path: &Path, flags: &TraceFlags, progress: &Progress) -> Result<TraceStream> {
    let input = Input::open(path, progress)?;
    let reading = flags.reading();
    if !says_trace(&reading) && curve::curve_evidence(&input) > Some(Evidence::WholeNumbers) {
        let cause =
            "this looks like a curve, not a trace; the knees command reads curves. If it is a trace, give --key-column";
        return Err(Error::ambiguous(cause).in_file(path));
    }
    stream_of(input, flags)
}

pub(super) fn stream_of(input: Input, flags: &TraceFlags) -> Result<TraceStream> {
    let mut plan = TraceStream::plan(&input, &flags.reading_with_model()?)?;
    if flags.ops.is_none() && (plan.reading.shows_cache_rules() || !plan.options.group_ttls.is_empty()) {
        plan.score_gets();
    }
    Ok(TraceStream::from_plan(input, plan))
}

pub(super) fn compute(
    path: &Path,
    stream: TraceStream,
    policies: &[Policy],
    sizes: &SizeFlags,
    flags: &TraceFlags,
    progress: &Progress,
) -> Result<Computed> {
    let options = flags.for_curves(path, &stream.reading, policies, sizes)?;
    curves_of(path, &Profile::for_curves(stream, policies, &options, progress)?, policies, progress)
}

pub(super) fn curves_of(path: &Path, profile: &Profile, policies: &[Policy], progress: &Progress) -> Result<Computed> {
    warn(path, &profile.reading.warnings);
    let mut curves: Vec<(Policy, mrc::Mrc)> = Vec::new();
    let mut errors: Vec<Error> = Vec::new();
    for (&policy, curve) in policies.iter().zip(profile.finished_curves(&AnyPolicy::all_of(policies), progress)) {
        match curve {
            Ok(mrc) => curves.push((policy, mrc)),
            Err(error) => errors.push(error.in_file(path)),
        }
    }
    let mut said: HashSet<String> = HashSet::new();
    for (policy, mrc) in &curves {
        let sampled = (mrc.sample_rate < 1.0)
            .then(|| format!("{policy} is estimated from a sample of the keys, at the rate {:.3e}", mrc.sample_rate));
        warn(path, mrc.warnings.iter().filter(|warning| said.insert(warning.to_string())).chain(&sampled));
    }
    Ok(Computed {
        summary: profile.summary_for(policies),
        has_prompts: profile.reading.prompts.is_some(),
        curves,
        errors,
    })
}

/// What the flags leave out of a trace, for a figure's caption.
pub(super) fn assumptions(flags: &TraceFlags) -> String {
    qualifiers(flags, flags.start()).join(", ")
}

/// The same, for a command that cannot start running.
pub(super) fn assumptions_from_empty(flags: &TraceFlags) -> String {
    let start = flags.computing().warm_up.is_none().then(|| "caches start empty".to_owned());
    qualifiers(flags, Start::Empty).into_iter().chain(start).collect::<Vec<String>>().join(", ")
}

fn qualifiers(flags: &TraceFlags, start: Start) -> Vec<String> {
    Settings { trace: flags.reading(), mrc: MrcOptions { start, ..flags.computing() }, ..Settings::default() }
        .qualifiers()
}

/// For a command that cannot start running.
pub(super) fn warn_of_empty_start(path: &Path, flags: &TraceFlags) {
    let text =
        "this command's caches start empty, whatever --start and --recorded-at say; --warm-up leaves out their filling";
    warn(path, &(flags.start() == Start::Running).then(|| text.to_owned()));
}

pub(super) fn provenance(policy: Policy, mrc: &mrc::Mrc, summary: &Summary, flags: &TraceFlags) -> Provenance {
    Provenance::new(
        Some(policy),
        &MrcOptions { start: flags.start(), ..flags.computing() },
        mrc.sample_rate,
        Some(summary),
    )
}

/// For a command that scores nothing, or has a warm-up of its own.
pub(super) fn warn_of_idle_warm_up(path: &Path, flags: &TraceFlags) {
    warn(path, &flags.computing().warm_up.map(|_| "this command does not use --warm-up".to_owned()));
    warn(
        path,
        &(flags.start() == Start::Running).then(|| "this command does not use --start or --recorded-at".to_owned()),
    );
}

/// With the files of each folder in its place.
pub(super) fn files_among(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files: Vec<PathBuf> = Vec::new();
    for path in paths {
        files.extend(if path.is_dir() { data_files_in(path)? } else { vec![path.clone()] });
    }
    Ok(files)
}
