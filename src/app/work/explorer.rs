//! Computes the tier selections and surfaces that the Tiers view asks for, one after another.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use egui::Context;

use super::Task;
use crate::base::error::{Error, Result};
use crate::mrc::InMemoryTrace;
use crate::session::{Revision, Session, Source, read_into_memory};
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

struct Job {
    request: TierRequest,
    task: Task<Result<Vec<Explored>>>,
    news: Receiver<News>,
}

#[derive(Default)]
pub(in crate::app) struct Explorer {
    /// The most urgent first.
    requests: Vec<TierRequest>,
    job: Option<Job>,
    /// The trace that was read last.
    held: Option<(Revision, Arc<InMemoryTrace>)>,
    /// What has arrived of the surface in the making.
    pub(in crate::app) part: Option<(Revision, Arc<Explored>)>,
    /// Why nothing is computed until the wishes change.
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

    pub(in crate::app) fn cancel(&mut self) {
        self.job = None;
        self.stopped = Some(crate::Cancelled.into());
    }

    /// What is being computed, and how far it is.
    pub(in crate::app) fn running(&self) -> Option<(&TierRequest, Option<f32>)> {
        self.job.as_ref().map(|job| (&job.request, job.task.progress.fraction()))
    }

    pub(in crate::app) fn poll(&mut self, egui_ctx: &Context, session: &mut Session) {
        if let Some(Job { request, task, news }) = &mut self.job {
            let ended: Option<Result<Vec<Explored>>> = task.poll().map(Result::flatten);
            for news in news.try_iter() {
                match news {
                    News::Read(held) => self.held = Some((request.revision, held)),
                    News::Part(part) => self.part = Some((request.revision, Arc::new(part))),
                }
            }
            if let Some(ended) = ended {
                ended.map_or_else(
                    |error| self.stopped = Some(error),
                    |results| results.into_iter().for_each(|explored| session.put_explored(request.revision, explored)),
                );
                self.job = None;
                self.part = None;
            }
        }
        let source_of = |request: &TierRequest| {
            session.document().sources.iter().find(|source| source.revision == request.revision)
        };
        let is_missing = |source: &Source, request: &TierRequest| {
            session
                .loaded(source)
                .is_some_and(|loaded| loaded.explored(&request.hierarchy, &request.selection).is_none())
        };
        let next = self.requests.iter().filter(|_| self.stopped.is_none()).find_map(|request| {
            source_of(request).filter(|source| is_missing(source, request)).map(|source| (request, source))
        });
        if self.job.as_ref().map(|job| &job.request) != next.map(|(request, _)| request) {
            let held: Option<Arc<InMemoryTrace>> = self
                .held
                .clone()
                .filter(|(revision, _)| next.is_some_and(|(request, _)| request.revision == *revision))
                .map(|(_, held)| held);
            self.job = next.map(|(request, source)| {
                Job::start(
                    egui_ctx,
                    request.clone(),
                    source.clone(),
                    session.loaded(source).and_then(|loaded| loaded.stamp),
                    held,
                )
            });
            egui_ctx.request_repaint();
        }
    }
}

impl Job {
    fn start(
        egui_ctx: &Context,
        request: TierRequest,
        source: Source,
        stamp: Option<crate::session::Stamp>,
        held: Option<Arc<InMemoryTrace>>,
    ) -> Self {
        let (sender, news) = channel();
        let waker = egui_ctx.clone();
        let TierRequest { hierarchy, selection, .. } = request.clone();
        let task = Task::spawn(egui_ctx, move |progress| {
            let tell = |news: News| {
                sender.send(news).ok();
                waker.request_repaint();
            };
            let trace: Arc<InMemoryTrace> =
                held.map_or_else(|| read_into_memory(&source, stamp, progress).map(Arc::new), Ok)?;
            tell(News::Read(trace.clone()));
            let explored = explore(&trace, &hierarchy, &selection, progress, &|part| tell(News::Part(part)))?;
            // The baseline is a part of a fine enough surface, and so costs nothing more.
            let count: u16 = hierarchy.baseline_sizes();
            let has_baseline = matches!(selection, Selection::Surface(own) if own.is_multiple_of(count));
            let baseline: Option<Explored> =
                has_baseline.then(|| explored.even_part(count, hierarchy.passes_for_even(&trace, count)));
            Ok(baseline.into_iter().chain([explored]).collect())
        });
        Self { request, task, news }
    }
}
