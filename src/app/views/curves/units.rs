//! What sizes count. All the traces on a plot change together, so that they can share its axis.

use super::plotted::Plotted;
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::Fix;
use crate::base::units::SizeUnit;
use crate::mrc::CapacityUnit;
use crate::session::{OpenCurve, Session, Source};

/// The selected source and those that are laid over it, with any that cannot share the axes now.
fn wanted_sources(session: &Session) -> impl Iterator<Item = &Source> {
    let selected = session.selected_source().map(|source| source.id);
    let sources = session.document().sources.iter();
    sources.filter(move |source| Some(source.id) == selected || session.view.overlaid.contains(&source.id))
}

/// Blocks of one size are shown in bytes.
pub(super) fn shown_as(unit: SizeUnit) -> CapacityUnit {
    if unit.bytes_each().is_some() { CapacityUnit::Bytes } else { CapacityUnit::Objects }
}

/// Whether it is a trace of objects with sizes, which can be read again to count either.
pub(super) fn can_change(open: OpenCurve<'_>) -> bool {
    let reading = open.loaded.trace.as_ref().map(|(reading, _)| reading);
    open.source.can_be_read() && reading.is_some_and(|reading| reading.contents.sizes && reading.block_size.is_none())
}

/// Reads again each trace on the plot that can count `unit` and does not.
pub(super) fn count_in(session: &Session, unit: CapacityUnit) -> Action {
    let changing = wanted_sources(session)
        .filter(|source| source.settings.mrc.unit != unit && session.curves_of(source).any(can_change));
    let with_unit = |source: &Source| {
        let mut settings = source.settings.clone();
        settings.mrc.unit = unit;
        (source.id, settings)
    };
    Action::ReadAllAs(changing.map(with_unit).collect())
}

/// What would bring back the sources that `plotted` leaves out.
pub(super) fn way_to_share(context: &ViewContext<'_>, plotted: &Plotted<'_>) -> Fix {
    let session: &Session = context.session;
    let suits_all = |&unit: &CapacityUnit| {
        let mut curves = wanted_sources(session).flat_map(|source| session.curves_of(source));
        curves.all(|open| shown_as(open.entry.data.curve.unit()) == unit || can_change(open))
    };
    let units = [shown_as(plotted.frame.unit), CapacityUnit::Bytes, CapacityUnit::Objects];
    let (title, help, action) = match units.into_iter().find(suits_all) {
        _ if plotted.frame.is_by_bytes => (
            "Weigh by requests",
            "Not every curve has a byte miss ratio",
            look(|view| view.weighting = Default::default()),
        ),
        Some(unit) => {
            let title = if unit == CapacityUnit::Bytes { "Count bytes in all" } else { "Count objects in all" };
            (title, "Read the traces again in one unit", count_in(session, unit))
        }
        None => (
            "Show sizes in per cent",
            "Each curve's sizes as shares of its footprint",
            look(|view| view.is_relative = true),
        ),
    };
    Fix { title: title.to_owned(), help, action }
}

fn look(change: fn(&mut crate::session::ViewState)) -> Action {
    Action::Change(Box::new(move |workspace| {
        change(&mut workspace.session.view);
        workspace.session.view.bounds = None;
    }))
}
