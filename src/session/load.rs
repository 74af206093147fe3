//! Reads a source and computes its curves, reporting each as it gets finer.

use std::path::Path;
use std::sync::Arc;

use super::stamp::Stamp;
use super::{CurveData, Entry, Freshness, Loaded, Origin, Settings, Source};
use crate::base::error::{Error, ErrorKind, Refusal, Result};
use crate::base::input::Input;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::base::remedy::Warning;
use crate::curve::{self, CurveFile, FileKind};
use crate::knee::Planted;
use crate::mrc::{
    AnyPolicy, InMemoryTrace, Keep, Mrc, Policy, Profile, Sampling, SimulatedSizes, TimedTrace, TraceStream,
};
use crate::trace::{Ops, Slicing, TraceOptions};

const FOR_QUESTIONS: Keep = Keep { references: true, slicing: Some(Slicing::Growing), prefix_cache: true };

pub(crate) enum Update {
    /// The file has been read. A trace's curves follow.
    Read(Box<Loaded>),
    Curve(Entry),
    PolicyFailed(Error),
    /// What it takes to simulate the trace again, at any size.
    Replay(Arc<Profile>),
}

impl Settings {
    /// Options that only a trace has say that it is one.
    pub(crate) fn kind_of(&self, input: &Input) -> FileKind {
        let is_plain =
            [Ops::All, Ops::Auto].into_iter().any(|ops| self.trace == TraceOptions { ops, ..TraceOptions::default() });
        self.kind.unwrap_or_else(|| if is_plain { curve::recognise(input) } else { FileKind::Trace })
    }
}

pub(crate) fn load(
    origin: &Origin,
    settings: &Settings,
    policies: &[Policy],
    simulated: SimulatedSizes,
    progress: &Progress,
    report: &mut dyn FnMut(Update),
) -> Result<()> {
    let (stream, stamp): (TraceStream, Option<Stamp>) = match origin {
        Origin::File(path) => {
            let stamp: Option<Stamp> = Stamp::of(path);
            let input = Input::open(path, progress)?;
            if settings.kind_of(&input) == FileKind::Curve {
                report(Update::Read(Box::new(Loaded::of_file(curve::read_input(input, &settings.curve)?, stamp))));
                return Ok(());
            }
            (confirmed(TraceStream::from_input(input, &settings.trace)?, path, settings)?, stamp)
        }
        Origin::Synthetic(workload) => (TraceStream::synthetic_with(*workload, &settings.trace)?, None),
        Origin::Modelled(miniature) => (miniature.stream()?, None),
        Origin::Planted { seed, points } => {
            let curve = Planted::new((*seed).into(), usize::from(*points).max(2)).curve;
            report(Update::Read(Box::new(Loaded::of_file(CurveFile::of(curve), None))));
            return Ok(());
        }
        Origin::Detached => return Err(Error::missing_data("these curves have no file to read again")),
    };
    // An exact LRU curve may be of a trace that is far too long to hold.
    let is_bounded = settings.mrc.sampling != Sampling::Rate(1.0);
    let mut profile =
        Profile::keeping(stream, policies, &settings.mrc, Keep { references: is_bounded, ..FOR_QUESTIONS }, progress)?;
    profile.simulated = simulated;
    let profile = Arc::new(profile);
    let trace = Some((profile.reading.clone(), profile.summary_for(policies)));
    report(Update::Read(Box::new(Loaded { trace, warnings: profile.reading.warnings.clone(), ..Loaded::new(stamp) })));
    report(Update::Replay(profile.clone()));
    simulate(&profile, policies, progress, report)
}

/// The curves of all that a live source holds now.
pub(crate) fn load_latest(source: &Source, progress: &Progress) -> Result<(Loaded, Arc<Profile>)> {
    let stream: TraceStream = open_trace(source, None, progress)?;
    let profile = Profile::keeping(stream, &source.policies, &source.settings.mrc, FOR_QUESTIONS, progress)?;
    let trace = Some((profile.reading.clone(), profile.summary.clone()));
    let mut loaded = Loaded { trace, warnings: profile.reading.warnings.clone(), ..Loaded::new(None) };
    let curves = profile.finished_curves(&AnyPolicy::all_of(&source.policies), progress);
    for (&policy, mrc) in source.policies.iter().zip(curves) {
        loaded.put(entry(policy, mrc?, true));
    }
    Ok((loaded, Arc::new(profile)))
}

/// Reports a rough curve for each policy, and then ever finer ones.
pub(crate) fn simulate(
    profile: &Profile,
    policies: &[Policy],
    progress: &Progress,
    report: &mut dyn FnMut(Update),
) -> Result<()> {
    for (policy, mrc) in profile.rough_curves(policies, progress) {
        report(Update::Curve(entry(policy, mrc, false)));
    }
    profile.curves(policies, progress, &mut |policy, result, is_complete| match result {
        Ok(mrc) => report(Update::Curve(entry(policy, mrc, is_complete))),
        Err(error) if error.kind() == ErrorKind::Cancelled => {}
        Err(error) => report(Update::PolicyFailed(error)),
    });
    Ok(progress.check()?)
}

fn entry(policy: Policy, Mrc { curve, sample_rate, warnings }: Mrc, is_complete: bool) -> Entry {
    let name: String = policy.title().to_owned();
    Entry { name, policy: Some(policy), sample_rate, is_complete, warnings, data: CurveData::new(curve) }
}

/// Reads a trace again, for questions that its curves cannot answer.
pub(crate) fn read_for_replay(source: &Source, stamp: Option<Stamp>, progress: &Progress) -> Result<Profile> {
    let mut options = source.settings.mrc.clone();
    if options.sampling == Sampling::Rate(1.0) && source.policies == [Policy::Lru] {
        options.sampling = Sampling::Auto;
    }
    Profile::keeping(open_trace(source, stamp, progress)?, &source.policies, &options, FOR_QUESTIONS, progress)
}

pub(crate) fn read_into_memory(source: &Source, stamp: Option<Stamp>, progress: &Progress) -> Result<InMemoryTrace> {
    let mut trace = InMemoryTrace::read(open_trace(source, stamp, progress)?, &source.settings.mrc, progress)?;
    if let Origin::Modelled(miniature) = &source.origin {
        trace.requests_each = miniature.objects_per_block as f64;
    }
    Ok(trace)
}

/// For a twin's model.
pub(crate) fn read_timed(source: &Source, stamp: Option<Stamp>, progress: &Progress) -> Result<TimedTrace> {
    TimedTrace::read(open_trace(source, stamp, progress)?, &source.settings.mrc, progress)
}

/// Opens a trace again. It must still be the file that had `stamp`.
pub(crate) fn open_trace(source: &Source, stamp: Option<Stamp>, progress: &Progress) -> Result<TraceStream> {
    Ok(match &source.origin {
        _ if let Some(feed) = &source.feed => feed.stream(&source.settings.trace)?,
        Origin::File(path) if stamp.is_some_and(|stamp| stamp.freshness(path) == Freshness::Changed) => {
            return Err(changed_since(path));
        }
        Origin::File(path) => TraceStream::from_input(Input::open(path, progress)?, &source.settings.trace)?,
        Origin::Synthetic(workload) => TraceStream::synthetic_with(*workload, &source.settings.trace)?,
        Origin::Modelled(miniature) => miniature.stream()?,
        Origin::Planted { .. } | Origin::Detached => {
            return Err(Error::missing_data("there is no trace behind these curves"));
        }
    })
}

/// Refuses to read a file in a second way if it is no longer the one that the first way read, as after a log's rotation.
pub(crate) fn check_not_replaced(path: &Path, stamp: Stamp) -> Result<()> {
    if stamp.is_replaced(path) { Err(changed_since(path)) } else { Ok(()) }
}

fn changed_since(path: &Path) -> Error {
    Error::refused(Refusal::FileChanged, "the file has changed since its curves were computed, and must be read again")
        .in_file(path)
}

fn confirmed(stream: TraceStream, path: &Path, settings: &Settings) -> Result<TraceStream> {
    if stream.is_unsure && !settings.is_confirmed {
        let doubts: Vec<String> = stream.reading.warnings.iter().map(|text| Warning::of(text).in_words()).collect();
        return Err(Error::ambiguous(doubts.join(". ")).in_file(path));
    }
    Ok(stream)
}
