//! Computes the surfaces, selections and purchases that the Tiers view asks for, one after another.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use super::job::{Job, Jobs};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::mrc::InMemoryTrace;
use crate::session::{Loaded, Revision, Session, Source, Stamp, read_into_memory};
use crate::tiers::{Explored, Findings, Hierarchy, PurchaseQuery, Selection, explore};
use crate::trace::Ops;

/// How many unfinished grids are kept to resume from.
const MAX_PARTS: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::app) struct TierRequest {
    pub(in crate::app) revision: Revision,
    pub(in crate::app) work: TierWork,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::app) enum TierWork {
    Explore(Hierarchy, Selection),
    Buy(Box<PurchaseQuery>),
}

impl TierRequest {
    pub(in crate::app) fn is_done_in(&self, session: &Session) -> bool {
        let loaded = session.document().revised(self.revision).and_then(|source| session.loaded(source));
        loaded.is_some_and(|loaded| self.work.is_done_in(loaded))
    }
}

impl TierWork {
    fn is_done_in(&self, loaded: &Loaded) -> bool {
        match self {
            Self::Explore(hierarchy, selection) => loaded.explored(hierarchy, selection).is_some(),
            Self::Buy(query) => loaded.findings.iter().any(|findings| findings.query == **query),
        }
    }

    fn prices_writes(&self) -> bool {
        matches!(self, Self::Buy(query) if query.writes.is_priced())
    }

    fn title(&self) -> String {
        match self {
            Self::Explore(hierarchy, selection) if selection.surface_axis().is_some() => {
                format!("Simulating the surface of {}", hierarchy.title())
            }
            Self::Explore(hierarchy, selection) => format!("Simulating {} of {}", selection.title(), hierarchy.title()),
            Self::Buy(_) => "Searching for what to buy".to_owned(),
        }
    }

    fn run(
        &self,
        trace: &InMemoryTrace,
        part: Option<&Explored>,
        progress: &Progress,
        tell: &(dyn Fn(News) + Sync),
    ) -> Result<()> {
        match self {
            Self::Buy(query) => {
                let found = |findings: Findings| tell(News::Found(Box::new(findings)));
                found(query.search(trace, progress, &found)?);
            }
            Self::Explore(hierarchy, selection) => {
                let done = part.map_or(&[][..], Explored::points);
                let explored =
                    explore(trace, hierarchy, selection, done, progress, &|part| tell(News::Explored(part)))?;
                // The even grid that selections are scored against lies within a fine surface, so it is taken from there.
                let count: u16 = hierarchy.baseline_sizes();
                if matches!(selection, Selection::Surface(own) if own.is_multiple_of(count)) {
                    tell(News::Explored(explored.even_part(count, hierarchy.passes_for_even(trace, count))));
                }
                tell(News::Explored(explored));
            }
        }
        Ok(())
    }
}

/// Results come both unfinished and finished.
enum News {
    Read(Arc<InMemoryTrace>),
    Explored(Explored),
    Found(Box<Findings>),
}

struct Exploration {
    request: TierRequest,
    job: Job<()>,
    news: Receiver<News>,
}

/// Which reading a trace in memory is: its source's revision, and whether it tells writes from reads.
type TraceKey = (Revision, bool);

#[derive(Default)]
pub(in crate::app) struct Explorer {
    /// The most urgent first.
    requests: Vec<TierRequest>,
    running: Option<Exploration>,
    /// The trace that was read last.
    trace: Option<(TraceKey, Arc<InMemoryTrace>)>,
    /// What has arrived of unfinished grids, the newest last.
    parts: Vec<(Revision, Arc<Explored>)>,
    /// The same of the last search.
    found: Option<(Revision, Arc<Findings>)>,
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

    pub(in crate::app) fn parts(&self, revision: Revision) -> impl Iterator<Item = &Arc<Explored>> {
        self.parts.iter().filter(move |(own, _)| *own == revision).map(|(_, part)| part)
    }

    pub(in crate::app) fn found_so_far(&self, revision: Revision) -> Option<&Arc<Findings>> {
        self.found.as_ref().filter(|(own, _)| *own == revision).map(|(_, findings)| findings)
    }

    pub(in crate::app) fn poll(&mut self, jobs: &Jobs, session: &mut Session) {
        self.collect(session);
        self.trace.take_if(|((revision, _), _)| session.document().revised(*revision).is_none());
        let missing = |request: &TierRequest| {
            let source = session.document().revised(request.revision)?;
            let loaded = session.loaded(source)?;
            (!request.work.is_done_in(loaded)).then_some((source, loaded.stamp))
        };
        let next = self
            .requests
            .iter()
            .filter(|_| self.stopped.is_none())
            .find_map(|request| Some((request, missing(request)?)));
        if self.running().map(|(request, _)| request) != next.map(|(request, _)| request) {
            self.running = next.map(|(request, (source, stamp))| self.start(jobs, request, source.clone(), stamp));
            jobs.waker()();
        }
    }

    /// Takes in what the running job has sent.
    fn collect(&mut self, session: &mut Session) {
        let Some(Exploration { request, job, news }) = &mut self.running else { return };
        let revision: Revision = request.revision;
        let ended: Option<Result<()>> = job.poll();
        for news in news.try_iter() {
            match news {
                News::Read(trace) => self.trace = Some(((revision, request.work.prices_writes()), trace)),
                News::Explored(new) => {
                    self.parts.retain(|(own, part)| *own != revision || !part.is_of(&new.hierarchy, &new.selection));
                    if new.is_complete {
                        session.put_explored(revision, new);
                    } else {
                        self.parts.push((revision, Arc::new(new)));
                        self.parts.drain(..self.parts.len().saturating_sub(MAX_PARTS));
                    }
                }
                News::Found(findings) if findings.is_complete => {
                    self.found = None;
                    session.put_findings(revision, *findings);
                }
                News::Found(findings) => self.found = Some((revision, findings.into())),
            }
        }
        if let Some(result) = ended {
            self.stopped = result.err();
            self.running = None;
        }
    }

    fn start(&self, jobs: &Jobs, request: &TierRequest, mut source: Source, stamp: Option<Stamp>) -> Exploration {
        let work: TierWork = request.work.clone();
        let key: TraceKey = (request.revision, work.prices_writes());
        let trace = self.trace.clone().filter(|(own, _)| *own == key).map(|(_, trace)| trace);
        if work.prices_writes() && source.settings.trace.ops != Ops::Reads {
            source.settings.trace.ops = Ops::Gets;
        }
        let part: Option<Arc<Explored>> = match &work {
            TierWork::Explore(hierarchy, selection) => {
                self.parts(request.revision).find(|part| part.is_of(hierarchy, selection)).cloned()
            }
            TierWork::Buy(_) => None,
        };
        let (sender, news) = channel();
        let wake = jobs.waker();
        let job = jobs.spawn(work.title(), move |progress| {
            let tell = |news: News| {
                sender.send(news).ok();
                wake();
            };
            let trace = trace.map_or_else(|| read_into_memory(&source, stamp, progress).map(Arc::new), Ok)?;
            tell(News::Read(trace.clone()));
            work.run(&trace, part.as_deref(), progress, &tell)
        });
        Exploration { request: request.clone(), job, news }
    }
}
