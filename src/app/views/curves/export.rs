//! The view as a figure that explains itself.

use super::plotted::Plotted;
use super::{layouts, library};
use crate::app::context::ViewContext;
use crate::base::units::{counted, format_percent};
use crate::figure::{Figure, PageLayout, Plot, small_multiples};
use crate::session::{CurveLayout, OpenCurve, Source};

/// A caption lists no more sources than this.
const MAX_CAPTIONS: usize = 6;

pub(super) fn title_of(plotted: &Plotted<'_>) -> String {
    titled(plotted, |source| format!("{}{}", source.caption(), if source.is_synthetic() { " (synthetic)" } else { "" }))
}

/// The selected source as `name` has it, and how many are plotted with it.
pub(super) fn titled(plotted: &Plotted<'_>, name: fn(&Source) -> String) -> String {
    let Some(source) = plotted.anchor().map(|line| line.open.source) else { return String::new() };
    let is_what_if = |other: &Source| other.origin == source.origin && other.settings.trace.is_what_if();
    let is_other = |open: &&OpenCurve<'_>| open.source.id != source.id && !is_what_if(open.source);
    let others: usize = one_of_each_source(plotted).iter().filter(is_other).count();
    let others: String = if others > 0 { format!(" and {}", counted(others, "other")) } else { String::new() };
    format!("{}{others}", name(source))
}

/// One curve of each source that is shown.
pub(super) fn one_of_each_source<'a>(plotted: &Plotted<'a>) -> Vec<OpenCurve<'a>> {
    let mut curves: Vec<OpenCurve<'a>> = plotted.shown().map(|line| line.open).collect();
    curves.sort_by(|a, b| a.source.id.cmp(&b.source.id).then(a.entry.sample_rate.total_cmp(&b.entry.sample_rate)));
    curves.dedup_by_key(|open| open.source.id);
    curves
}

/// What the curves of one source rest on, in a sentence.
pub(super) fn assumptions(open: OpenCurve<'_>) -> String {
    let Some((reading, summary)) = &open.loaded.trace else {
        return format!(
            "{}: a {}curve as it was given.",
            open.source.name,
            if open.source.is_synthetic() { "synthetic " } else { "" }
        );
    };
    let mrc = &open.source.settings.mrc;
    let curve = &open.entry.data.curve;
    let warm_up = summary
        .warm_up
        .map(|(references, _)| format!("after a warm-up of {}", counted(references as usize, "reference")));
    let start = match curve.coverage() {
        Some(coverage) => {
            let recorded = coverage.anchor.map(|anchor| format!(", recorded at {}", curve.unit().format(anchor.size)));
            Some(format!("caches were already running{}", recorded.unwrap_or_default()))
        }
        None => warm_up.is_none().then(|| "caches start empty".to_owned()),
    };
    let parts = [
        Some(reading.describe()),
        Some(format!("{} scored", counted(summary.requests as usize, "reference"))),
        start,
        warm_up,
        summary.operations.filter(|found| found.expired > 0).map(|_| format!("expiry by {}", mrc.expiry)),
        mrc.request_rate.map(|rate| format!("{rate} requests a second assumed")),
        Some(if open.entry.sample_rate < 1.0 {
            format!("estimated from {} of the keys", format_percent(open.entry.sample_rate))
        } else if curve.coverage().is_some() {
            "estimated, and shaded where the recording is too short to measure".to_owned()
        } else {
            "exact".to_owned()
        }),
    ];
    format!("{}: {}.", open.source.name, parts.into_iter().flatten().collect::<Vec<String>>().join("; "))
}

/// What the window says around the plot, for a figure that has none of that.
fn caption(plotted: &Plotted<'_>) -> Vec<String> {
    let sources = one_of_each_source(plotted);
    let remarks = [
        (sources.len() > MAX_CAPTIONS).then(|| format!("{} more", counted(sources.len() - MAX_CAPTIONS, "source"))),
        plotted.shown().any(|line| !line.open.entry.is_complete).then(|| "still being simulated".to_owned()),
        (plotted.selected().filter(|_| plotted.shown().any(|line| line.knees.is_empty())))
            .map(|line| format!("knees of {} only", plotted.name(line))),
        plotted.left_out.clone(),
    ];
    let remarks: String = remarks.into_iter().flatten().collect::<Vec<String>>().join("; ");
    sources.into_iter().take(MAX_CAPTIONS).map(assumptions).chain([remarks]).collect()
}

/// The plot as it is on screen.
pub(super) fn figure(
    context: &mut ViewContext<'_>,
    plotted: &Plotted<'_>,
    page_layout: &PageLayout,
    filter: &str,
) -> Option<Figure> {
    let session = context.session;
    let mut plot: Plot<'_> = match session.view.layout {
        CurveLayout::Together => match plotted.groups.as_ref().filter(|groups| groups.has_own_picture()) {
            Some(groups) => context.zooms.applied(groups.own_plot(session, plotted, None)),
            None => plotted.plot(session, "Curves"),
        },
        CurveLayout::Difference => context.zooms.applied(layouts::difference(session, plotted)?.plot()),
        CurveLayout::SideBySide => {
            let sources = library::listed(session, filter).into_iter();
            let panels: Vec<(&Source, Plotted<'_>)> =
                sources.filter_map(|source| Some((source, layouts::panel(context, source)?))).collect();
            let plots: Vec<Plot<'_>> =
                panels.iter().map(|(source, plotted)| layouts::panel_plot(session, plotted, source)).collect();
            let notes: Vec<String> = panels.iter().flat_map(|(_, plotted)| caption(plotted)).collect();
            return Some(small_multiples(&plots, page_layout, &notes));
        }
    };
    plot.notes = caption(plotted);
    Some(plot.figure_on(page_layout))
}
