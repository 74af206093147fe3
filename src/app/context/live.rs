//! The feeds that are running, and the jobs that keep their sources' curves up to date.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::Context;

use super::job::{Job, Jobs};
use crate::base::error::{Error, Result};
use crate::base::units::format_duration;
use crate::curve::Fingerprint;
use crate::live::record::{Recorder, Stage};
use crate::live::{Feed, FeedKind, Settling, Steadiness};
use crate::mrc::{Policy, Profile};
use crate::session::{Loaded, OpenCurve, Revision, Session, Source, load_latest};
use crate::trace::ReadReport;
use crate::trace::recording::Ending;

/// From the start of one refresh to that of the next.
const REFRESH_EVERY: Duration = Duration::from_millis(700);
const LOOK_EVERY: Duration = Duration::from_millis(100);
/// How long a window that is closing waits for a recording's last lines.
const CLOSING_WAIT: Duration = Duration::from_secs(3);

/// A feed that has not ended. Dropping it ends it.
pub(in crate::app) struct Run {
    pub(in crate::app) feed: Feed,
    recorder: Option<Recorder>,
    /// Whether its sources have been given settings that suit it.
    is_suited: bool,
    /// The tour takes it away again.
    is_of_tour: bool,
}

impl Run {
    pub(in crate::app) fn new(feed: Feed, recorder: Option<Recorder>) -> Self {
        Self { feed, recorder, is_suited: false, is_of_tour: false }
    }

    pub(in crate::app) fn of_tour(feed: Feed) -> Self {
        Self { feed, recorder: None, is_suited: false, is_of_tour: true }
    }

    /// A recording's feed ends by itself, once the last lines have come through.
    pub(in crate::app) fn stop(&self) {
        match &self.recorder {
            Some(recorder) => recorder.stop(),
            None => self.feed.stop(),
        }
    }

    pub(in crate::app) fn is_recording(&self) -> bool {
        self.recorder.is_some()
    }

    /// Such as `Recording · 12 s of 2 min`.
    pub(in crate::app) fn in_words(&self) -> String {
        let Some(recorder) = &self.recorder else {
            return if self.feed.kind() == FeedKind::Simulated { "Live, simulated" } else { "Following" }.to_owned();
        };
        match recorder.stage() {
            Stage::Snapshot => "Taking a snapshot of the keys".to_owned(),
            Stage::Requests(time) => {
                let [time, length] = [time, recorder.length()].map(|time| format_duration(time.as_secs_f64().floor()));
                format!("Recording · {time} of {length}")
            }
            Stage::Writing => "Finishing the file".to_owned(),
        }
    }

    fn has_ended(&self) -> bool {
        self.feed.end().is_some() && self.recorder.as_ref().is_none_or(|recorder| recorder.outcome().is_some())
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.feed.stop();
    }
}

/// What is known of one live source, under its present settings.
#[derive(Default)]
struct Latest {
    job: Option<Job<(Loaded, Arc<Profile>)>>,
    /// When the last refresh began, and the requests and policies that it was for.
    begun: Option<(Instant, u64, Vec<Policy>)>,
    profile: Option<Arc<Profile>>,
    error: Option<Error>,
    settling: BTreeMap<Option<Policy>, Settling>,
}

pub(in crate::app) enum LiveEvent {
    /// Its format is known, and its sources have their settings.
    Suited(Feed, Box<ReadReport>),
    News(String),
    Warning(String),
    Failed(Error),
}

pub(in crate::app) struct Live {
    runs: Vec<Run>,
    latest: BTreeMap<Revision, Latest>,
    started: Instant,
}

impl Default for Live {
    fn default() -> Self {
        Self { runs: Vec::new(), latest: BTreeMap::new(), started: Instant::now() }
    }
}

impl Live {
    pub(in crate::app) fn add(&mut self, run: Run) {
        self.runs.push(run);
    }

    pub(in crate::app) fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// `None` unless it is still growing.
    pub(in crate::app) fn run_of(&self, source: &Source) -> Option<&Run> {
        self.runs.iter().find(|run| source.is_fed_by(&run.feed))
    }

    /// That behind the curves on screen.
    pub(in crate::app) fn profile(&self, source: &Source) -> Option<&Arc<Profile>> {
        self.latest.get(&source.revision)?.profile.as_ref()
    }

    /// Why it has no curves.
    pub(in crate::app) fn error(&self, source: &Source) -> Option<&Error> {
        self.latest.get(&source.revision)?.error.as_ref()
    }

    /// Tells one refresh of a live curve from the next. It is `None` for any other curve.
    pub(in crate::app) fn edition(open: OpenCurve<'_>) -> Option<Fingerprint> {
        open.source.feed.as_ref().map(|_| open.entry.data.fingerprint)
    }

    /// `None` unless it is still growing.
    pub(in crate::app) fn steadiness(&self, open: OpenCurve<'_>, size: Option<f64>) -> Option<Steadiness> {
        self.run_of(open.source)?;
        let settling: &Settling = self.latest.get(&open.source.revision)?.settling.get(&open.entry.policy)?;
        Some(settling.steadiness(self.started.elapsed(), size))
    }

    pub(in crate::app) fn end_tour(&mut self, session: &mut Session) {
        for run in self.runs.extract_if(.., |run| run.is_of_tour) {
            session.forget_live(&run.feed);
        }
    }

    /// Ends every run, and waits a moment for the recordings' files.
    pub(in crate::app) fn close(&mut self) {
        self.runs.iter().for_each(Run::stop);
        let started = Instant::now();
        let is_writing = |run: &Run| run.recorder.as_ref().is_some_and(|recorder| recorder.outcome().is_none());
        while self.runs.iter().any(is_writing) && started.elapsed() < CLOSING_WAIT {
            std::thread::sleep(Duration::from_millis(5));
        }
    }

    pub(in crate::app) fn poll(&mut self, egui_ctx: &Context, jobs: &Jobs, session: &mut Session) -> Vec<LiveEvent> {
        let mut events: Vec<LiveEvent> = Vec::new();
        for run in &mut self.runs {
            // Removing its source, or undoing its start, ends it.
            if !session.document().sources.iter().any(|source| source.is_fed_by(&run.feed)) {
                run.stop();
            }
            if let Some(reading) = (!run.is_suited).then(|| run.feed.reading()).flatten() {
                run.is_suited = true;
                session.suit_live(&run.feed, &reading);
                events.extend((!run.is_of_tour).then(|| LiveEvent::Suited(run.feed.clone(), reading.into())));
            }
        }
        for run in self.runs.extract_if(.., |run| run.has_ended() && (run.is_suited || run.feed.reading().is_none())) {
            events.extend(conclude(&run, session));
        }
        self.latest
            .retain(|&revision, _| session.document().revised(revision).is_some_and(|source| source.feed.is_some()));
        let is_ready = |source: &&Source| source.feed.is_some() && self.run_of(source).is_none_or(|run| run.is_suited);
        let sources: Vec<Source> = session.document().sources.iter().filter(is_ready).cloned().collect();
        for source in sources {
            self.refresh(egui_ctx, jobs, session, source);
        }
        if !self.runs.is_empty() {
            egui_ctx.request_repaint_after(self.next_refresh().clamp(LOOK_EVERY, REFRESH_EVERY / 2));
        }
        events
    }

    fn next_refresh(&self) -> Duration {
        let waits = self.latest.values().filter_map(|latest| latest.begun.as_ref());
        waits.map(|(time, ..)| REFRESH_EVERY.saturating_sub(time.elapsed())).min().unwrap_or_default()
    }

    fn refresh(&mut self, egui_ctx: &Context, jobs: &Jobs, session: &mut Session, source: Source) {
        let is_growing: bool = self.run_of(&source).is_some();
        let latest: &mut Latest = self.latest.entry(source.revision).or_default();
        match Job::take_result(&mut latest.job) {
            Some(Ok((loaded, profile))) => {
                for entry in &loaded.entries {
                    let settling: &mut Settling = latest.settling.entry(entry.policy).or_default();
                    settling.note(self.started.elapsed(), entry.data.curve.clone(), profile.requests());
                }
                (latest.profile, latest.error) = (Some(profile), None);
                session.put_live(source.revision, loaded, is_growing);
                egui_ctx.request_repaint();
            }
            Some(Err(error)) => latest.error = Some(error),
            None => {}
        }
        let requests: u64 = source.feed.as_ref().map_or(0, Feed::requests);
        let is_due = |(time, seen, policies): &(Instant, u64, Vec<Policy>)| {
            *policies != source.policies || (*seen != requests && (!is_growing || time.elapsed() >= REFRESH_EVERY))
        };
        if latest.job.is_none() && latest.begun.as_ref().is_none_or(is_due) {
            latest.begun = Some((Instant::now(), requests, source.policies.clone()));
            latest.job =
                Some(jobs.spawn(format!("Following {}", source.name), move |progress| load_latest(&source, progress)));
        }
    }
}

/// Settles what becomes of the sources of a run that has ended, and what the user is told.
fn conclude(run: &Run, session: &mut Session) -> Option<LiveEvent> {
    let outcome = run.recorder.as_ref().and_then(Recorder::outcome);
    let of_feed: Option<&Result<()>> = run.feed.end();
    let error: Option<&Error> =
        outcome.and_then(|outcome| outcome.as_ref().err()).or(of_feed.and_then(|end| end.as_ref().err()));
    let has_nothing: bool = run.feed.requests() == 0;
    // A log that cannot be followed is read as a file, which asks whatever it must.
    if has_nothing && run.feed.kind() != FeedKind::Log {
        session.forget_live(&run.feed);
    } else if run.feed.is_in_file() && (error.is_none() || run.is_recording() || has_nothing) {
        session.read_from_file(&run.feed);
    } else {
        session.detach_from_file(&run.feed);
    }
    match (error, outcome) {
        (Some(error), _) if error.is_cancelled() => Some(LiveEvent::News("Stopped. Nothing was written".to_owned())),
        (Some(error), _) => Some(LiveEvent::Failed(error.clone())),
        (None, Some(Ok(outcome))) => Some(match &outcome.ending {
            Ending::CutOff(cause) => LiveEvent::Warning(format!("The recording was cut off: {cause}.")),
            Ending::AsWished if has_nothing => {
                LiveEvent::Warning("The server had no requests while it was recorded.".to_owned())
            }
            Ending::AsWished => LiveEvent::News("The recording has ended, and is now read whole".to_owned()),
        }),
        (None, _) => None,
    }
}
