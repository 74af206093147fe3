//! The selected trace's references, for the questions that take another simulation.

use std::sync::Arc;

use crate::app::context::{Activity, Derived, ViewContext};
use crate::base::error::Error;
use crate::mrc::Profile;
use crate::session::{OpenCurve, Origin, Revision, read_for_replay};

#[derive(Default)]
pub(super) struct Replayer {
    /// By the source, and by whether a server's details are needed.
    read_again: Derived<(Revision, bool), Arc<Profile>>,
}

impl Replayer {
    /// Starts reading the trace again if the loader no longer holds it.
    pub(super) fn profile(&mut self, context: &ViewContext<'_>, open: OpenCurve<'_>) -> Option<Arc<Profile>> {
        let source = open.source;
        if let Some(profile) = context.loader.replay(source) {
            return Some(profile.clone());
        }
        let key = (source.revision, source.policies.iter().any(|policy| policy.is_server()));
        let is_loading =
            matches!(context.loader.activity(context.session, source), Activity::Waiting | Activity::Reading(_));
        if !is_loading && open.loaded.trace.is_some() && source.origin != Origin::Detached {
            self.read_again.update(context.jobs, "Reading the trace again", key, |_| {
                let source = source.clone();
                let stamp = open.loaded.stamp;
                move |progress: &_| read_for_replay(&source, stamp, progress).map(Arc::new)
            });
        }
        self.read_again.value_for(&key).cloned()
    }

    pub(super) fn error(&self) -> Option<&Error> {
        self.read_again.error()
    }
}
