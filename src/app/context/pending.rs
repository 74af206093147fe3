//! Jobs that are started by a command, and whose result is applied to the session when they end.

use super::action::{Action, OnDone, Workspace};
use super::job::Job;
use super::view_context::ViewContext;
use crate::base::error::Result;
use crate::base::progress::Progress;

struct Finished {
    /// What was written, for the status bar.
    news: Option<String>,
    on_done: OnDone,
}

pub(in crate::app) struct PendingJob {
    job: Job<Finished>,
    is_of_open_session: bool,
}

impl ViewContext<'_> {
    /// Runs `work` in the background, and then `on_done` unless the session has been replaced.
    /// An error becomes a notice.
    pub(in crate::app) fn start<T: Send + 'static>(
        &mut self,
        title: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        on_done: impl FnOnce(&mut Workspace<'_>, T) + Send + 'static,
    ) {
        let job = self.jobs.spawn(title, |progress| Ok(Finished::new(None, work(progress)?, on_done)));
        self.act(Action::Await(PendingJob { job, is_of_open_session: true }));
    }

    /// The same for work that writes a file. It also returns a line that says what it wrote, which is shown
    /// even if the session has been replaced.
    pub(in crate::app) fn start_writing<T: Send + 'static>(
        &mut self,
        title: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<(String, T)> + Send + 'static,
        on_done: impl FnOnce(&mut Workspace<'_>, T) + Send + 'static,
    ) {
        let job = self.jobs.spawn_writer(title, |progress| {
            let (news, value) = work(progress)?;
            Ok(Finished::new(Some(news), value, on_done))
        });
        self.act(Action::Await(PendingJob { job, is_of_open_session: true }));
    }
}

impl Finished {
    fn new<T: Send + 'static>(
        news: Option<String>,
        value: T,
        on_done: impl FnOnce(&mut Workspace<'_>, T) + Send + 'static,
    ) -> Self {
        Self { news, on_done: Box::new(|workspace| on_done(workspace, value)) }
    }
}

impl PendingJob {
    pub(in crate::app) fn writes_file(&self) -> bool {
        self.job.writes_file()
    }

    /// Keeps its result away from the sessions that follow.
    pub(in crate::app) fn detach(&mut self) {
        self.is_of_open_session = false;
    }

    /// Applies the result if the job has ended. `None` while it runs.
    pub(in crate::app) fn poll(&mut self, workspace: &mut Workspace<'_>) -> Option<Result<()>> {
        Some(self.job.poll()?.map(|Finished { news, on_done }| {
            if let Some(news) = news {
                workspace.notices.inform(news);
            }
            if self.is_of_open_session {
                on_done(workspace);
            }
        }))
    }
}
