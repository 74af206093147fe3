//! Computes the tier selections and surfaces that the Tiers view asks for, one after another.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use super::job::{Job, Jobs};
use crate::base::error::{Error, Result};
use crate::mrc::InMemoryTrace;
use crate::session::{Revision, Session, Source, Stamp, read_into_memory};
use crate::tiers::{Explored, Hierarchy, Selection, explore};

#[derive(Clone, Debug, PartialEq)]
pub(in crate::app) struct TierRequest {
    pub(in crate::app) revision: Revision,
    pub(in crate::app) hierarchy: Hierarchy,
    pub(in crate::app) selection: Selection,
}

enum News {
    Read(Arc<InMemoryTrace>),
    Part(Explored),
}

struct Exploration {
    request: TierRequest,
    job: Job<Vec<Explored>>,
    news: Receiver<News>,
}

#[derive(Default)]
pub(in crate::app) struct Explorer {
    /// The most urgent first.
    requests: Vec<TierRequest>,
    running: Option<Exploration>,
    /// The trace that was read last.
    trace: Option<(Revision, Arc<InMemoryTrace>)>,
    /// What has arrived of the surface in the making.
    pub(in crate::app) part: Option<(Revision, Arc<Explored>)>,
    /// Why nothing is computed until the requests change.
    pub(in crate::app) stopped: Option<Error>,
}

impl Explorer {
    pub(in crate::app) fn requests(&self) -> &[TierRequest] {
        &self.requests
    }

    pub(in crate::app) fn set_requests(&mut self, requests: Vec<TierRequest>) {
        self.requests = requests;
        self.stopped = None;
    }

    /// Stops what is running, and starts nothing more until the requests are set again.
    pub(in crate::app) fn cancel(&mut self) {
        if self.running.take().is_some() {
            self.stopped = Some(crate::Cancelled.into());
        }
    }

    /// What is being computed, and how far it is.
    pub(in crate::app) fn running(&self) -> Option<(&TierRequest, Option<f32>)> {
        self.running.as_ref().map(|running| (&running.request, running.job.progress().fraction()))
    }

    pub(in crate::app) fn poll(&mut self, jobs: &Jobs, session: &mut Session) {
        self.collect(session);
        let missing = |request: &TierRequest| {
            let source = session.document().sources.iter().find(|source| source.revision == request.revision)?;
            let loaded = session.loaded(source)?;
            loaded.explored(&request.hierarchy, &request.selection).is_none().then_some((source, loaded.stamp))
        };
        let next = self
            .requests
            .iter()
            .filter(|_| self.stopped.is_none())
            .find_map(|request| Some((request, missing(request)?)));
        if self.running().map(|(request, _)| request) != next.map(|(request, _)| request) {
            self.running = next.map(|(request, (source, stamp))| {
                let trace = self.trace.clone().filter(|(revision, _)| *revision == request.revision);
                Exploration::start(jobs, request.clone(), source.clone(), stamp, trace.map(|(_, trace)| trace))
            });
            jobs.waker()();
        }
    }

    /// Takes in what the running job has sent.
    fn collect(&mut self, session: &mut Session) {
        let Some(Exploration { request, job, news }) = &mut self.running else { return };
        let ended: Option<Result<Vec<Explored>>> = job.poll();
        for news in news.try_iter() {
            match news {
                News::Read(trace) => self.trace = Some((request.revision, trace)),
                News::Part(part) => self.part = Some((request.revision, Arc::new(part))),
            }
        }
        match ended {
            None => return,
            Some(Ok(results)) => {
                results.into_iter().for_each(|explored| session.put_explored(request.revision, explored))
            }
            Some(Err(error)) => self.stopped = Some(error),
        }
        self.running = None;
        self.part = None;
    }
}

impl Exploration {
    /// The source is read unless `trace` already holds it.
    fn start(
        jobs: &Jobs,
        request: TierRequest,
        source: Source,
        stamp: Option<Stamp>,
        trace: Option<Arc<InMemoryTrace>>,
    ) -> Self {
        let (sender, news) = channel();
        let wake = jobs.waker();
        let TierRequest { hierarchy, selection, .. } = request.clone();
        let subject = if selection.surface_axis().is_some() { "the surface".to_owned() } else { selection.title() };
        let job = jobs.spawn(format!("Simulating {subject} of {}", hierarchy.title()), move |progress| {
            let tell = |news: News| {
                sender.send(news).ok();
                wake();
            };
            let trace = trace.map_or_else(|| read_into_memory(&source, stamp, progress).map(Arc::new), Ok)?;
            tell(News::Read(trace.clone()));
            let explored = explore(&trace, &hierarchy, &selection, progress, &|part| tell(News::Part(part)))?;
            // The even grid that selections are scored against lies within a fine surface, so it is taken from there.
            let count: u16 = hierarchy.baseline_sizes();
            let has_baseline = matches!(selection, Selection::Surface(own) if own.is_multiple_of(count));
            let baseline: Option<Explored> =
                has_baseline.then(|| explored.even_part(count, hierarchy.passes_for_even(&trace, count)));
            Ok(baseline.into_iter().chain([explored]).collect())
        });
        Self { request, job, news }
    }
}
