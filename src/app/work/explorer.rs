//! Computes the tier selections and surfaces that the Tiers view asks for, one after another.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use egui::Context;

use super::Task;
use crate::error::{Error, Result};
use crate::mrc::Held;
use crate::session::{Revision, Session, Source, hold};
use crate::tiers::{Explored, Hierarchy, Selection, explore};

#[derive(Clone, Debug, PartialEq)]
pub(in crate::app) struct Wish {
    pub(in crate::app) revision: Revision,
    pub(in crate::app) hierarchy: Hierarchy,
    pub(in crate::app) selection: Selection,
}

enum News {
    Read(Arc<Held>),
    Part(Explored),
}

struct Job {
    wish: Wish,
    task: Task<Result<Vec<Explored>>>,
    news: Receiver<News>,
}

#[derive(Default)]
pub(in crate::app) struct Explorer {
    /// The most urgent first.
    wishes: Vec<Wish>,
    job: Option<Job>,
    /// The trace that was read last.
    held: Option<(Revision, Arc<Held>)>,
    /// What has arrived of the surface in the making.
    pub(in crate::app) part: Option<(Revision, Arc<Explored>)>,
    /// Why nothing is computed until the wishes change.
    pub(in crate::app) stopped: Option<Error>,
}

impl Explorer {
    pub(in crate::app) fn wishes(&self) -> &[Wish] {
        &self.wishes
    }

    pub(in crate::app) fn wish_for(&mut self, wishes: Vec<Wish>) {
        (self.wishes, self.stopped) = (wishes, None);
    }

    pub(in crate::app) fn cancel(&mut self) {
        (self.job, self.stopped) = (None, Some(crate::Cancelled.into()));
    }

    /// What is being computed, and how far it is.
    pub(in crate::app) fn running(&self) -> Option<(&Wish, Option<f32>)> {
        self.job.as_ref().map(|job| (&job.wish, job.task.progress.fraction()))
    }

    pub(in crate::app) fn keep_up(&mut self, context: &Context, session: &mut Session) {
        if let Some(Job { wish, task, news }) = &mut self.job {
            let ended: Option<Result<Vec<Explored>>> = task.poll().map(Result::flatten);
            for news in news.try_iter() {
                match news {
                    News::Read(held) => self.held = Some((wish.revision, held)),
                    News::Part(part) => self.part = Some((wish.revision, Arc::new(part))),
                }
            }
            if let Some(ended) = ended {
                ended.map_or_else(
                    |error| self.stopped = Some(error),
                    |results| results.into_iter().for_each(|explored| session.put_explored(wish.revision, explored)),
                );
                (self.job, self.part) = (None, None);
            }
        }
        let source_of = |wish: &Wish| session.document().sources.iter().find(|source| source.revision == wish.revision);
        let is_missing = |source: &Source, wish: &Wish| {
            session.loaded(source).is_some_and(|loaded| loaded.explored(&wish.hierarchy, &wish.selection).is_none())
        };
        let next =
            self.wishes.iter().filter(|_| self.stopped.is_none()).find_map(|wish| {
                source_of(wish).filter(|source| is_missing(source, wish)).map(|source| (wish, source))
            });
        if self.job.as_ref().map(|job| &job.wish) != next.map(|(wish, _)| wish) {
            let held: Option<Arc<Held>> = self
                .held
                .clone()
                .filter(|(revision, _)| next.is_some_and(|(wish, _)| wish.revision == *revision))
                .map(|(_, held)| held);
            self.job = next.map(|(wish, source)| {
                Job::start(
                    context,
                    wish.clone(),
                    source.clone(),
                    session.loaded(source).and_then(|loaded| loaded.stamp),
                    held,
                )
            });
            context.request_repaint();
        }
    }
}

impl Job {
    fn start(
        context: &Context,
        wish: Wish,
        source: Source,
        stamp: Option<crate::session::Stamp>,
        held: Option<Arc<Held>>,
    ) -> Self {
        let (sender, news) = channel();
        let (waker, Wish { hierarchy, selection, .. }) = (context.clone(), wish.clone());
        let task = Task::spawn(context, move |progress| {
            let tell = |news: News| {
                sender.send(news).ok();
                waker.request_repaint();
            };
            let trace: Arc<Held> = held.map_or_else(|| hold(&source, stamp, progress).map(Arc::new), Ok)?;
            tell(News::Read(trace.clone()));
            let explored: Explored = explore(&trace, &hierarchy, &selection, progress, &|part| tell(News::Part(part)))?;
            // The baseline is a part of a fine enough surface, and so costs nothing more.
            let count: u16 = hierarchy.baseline_sizes();
            let has_baseline: bool = matches!(selection, Selection::Surface(own) if own.is_multiple_of(count));
            let baseline: Option<Explored> =
                has_baseline.then(|| explored.even_part(count, hierarchy.passes_for_even(&trace, count)));
            Ok(baseline.into_iter().chain([explored]).collect())
        });
        Self { wish, task, news }
    }
}
