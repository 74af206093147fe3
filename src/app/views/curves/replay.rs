//! The selected trace's references, for the questions that take another simulation.

use std::sync::Arc;

use crate::app::context::{Activity, Derived, ViewContext};
use crate::base::error::Error;
use crate::mrc::Profile;
use crate::session::{OpenCurve, Revision, Source, read_for_replay};

#[derive(Default)]
pub(super) struct Replayer {
    /// By the source, and by whether a server's details are needed.
    read_again: Derived<(Revision, bool), Arc<Profile>>,
}

/// What the source's curves were computed from, if that is still held.
pub(super) fn at_hand(context: &ViewContext<'_>, source: &Source) -> Option<Arc<Profile>> {
    context.live.profile(source).or(context.loader.replay(source)).cloned()
}

impl Replayer {
    /// Starts reading the trace again if the loader no longer holds it.
    pub(super) fn profile(&mut self, context: &ViewContext<'_>, open: OpenCurve<'_>) -> Option<Arc<Profile>> {
        let source = open.source;
        if let Some(profile) = at_hand(context, source) {
            return Some(profile);
        }
        let key = (source.revision, source.policies.iter().any(|policy| policy.is_server()));
        let is_loading =
            matches!(context.loader.activity(context.session, source), Activity::Waiting | Activity::Reading(_));
        if !is_loading && open.loaded.trace.is_some() && source.can_be_read() && source.feed.is_none() {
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
