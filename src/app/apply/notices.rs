//! Taking notices away once their cause has gone.

use crate::app::Kneescope;
use crate::app::context::{Activity, Cause};
use crate::session::Freshness;

impl Kneescope {
    pub(super) fn drop_outdated_notices(&mut self) {
        let mut standing = std::mem::take(&mut self.notices.standing);
        standing.retain(|notice| notice.cause.as_ref().is_none_or(|cause| self.still_holds(cause)));
        self.notices.standing = standing;
    }

    fn still_holds(&self, cause: &Cause) -> bool {
        let document = self.session.document();
        match cause {
            Cause::FilesChanged => document
                .sources
                .iter()
                .any(|source| self.loader.freshness.get(&source.revision) == Some(&Freshness::Changed)),
            Cause::Unread(revision) => document
                .revised(*revision)
                .is_some_and(|source| matches!(self.loader.activity(&self.session, source), Activity::Failed(_))),
            Cause::AnnotatorsAlike => self.session.twins_warning().is_some(),
            Cause::Removed(curves) => {
                let present = self.session.labelled_curves();
                curves.iter().any(|curve| document.labels.has(*curve) && !present.contains(curve))
            }
            Cause::StillSaving => self.saving.is_some(),
        }
    }
}
