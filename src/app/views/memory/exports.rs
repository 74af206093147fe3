//! What leaves the Memory view: the profile, the branches and the curves.

use std::sync::Arc;

use super::Outlook;
use crate::app::context::{PathKind, ViewContext, Workspace};
use crate::base::atomic;
use crate::curve::{CurveFile, NamedCurve, SizeAxis};
use crate::session::{Loaded, Tab};

pub(super) fn profile(context: &mut ViewContext<'_>, outlook: Option<Arc<Outlook>>) {
    context.export("Export the reuse profile", PathKind::NewFile("-profile.dat"), outlook, |outlook, path, _| {
        outlook.program().write_profile(path, outlook.line())
    });
}

pub(super) fn branches(context: &mut ViewContext<'_>, outlook: Option<Arc<Outlook>>) {
    let outlook = outlook.filter(|outlook| !outlook.program().blocks.is_empty());
    context.export(
        "Export the branch probabilities",
        PathKind::NewFile("-branches.csv"),
        outlook,
        |outlook, path, _| atomic::write(path, outlook.program().branches_text().as_bytes()),
    );
}

pub(super) fn send_to_curves(context: &mut ViewContext<'_>, outlook: Arc<Outlook>) {
    let name = outlook.subject.clone();
    let prepare = move |_: &_| {
        let curves = outlook.curves.iter().cloned().map(|(name, curve)| NamedCurve { name, curve }).collect();
        Ok(Loaded::of_file(CurveFile { curves, warnings: outlook.program().warnings.clone() }, None))
    };
    context.start("Preparing the curves", prepare, |Workspace { session, .. }, loaded| {
        session.view.overlaid.clear();
        session.view.tab = Tab::Curves;
        session.view.axis = SizeAxis::Log;
        session.add_detached(name, loaded);
    });
}
