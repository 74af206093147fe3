//! Which curves are on the plot this frame, with their colours and knees.

use std::sync::Arc;

use crate::app::context::ViewContext;
use crate::app::widgets::frame_of;
use crate::figure::{Bounds, CurvePlot, Figure, Frame, Pen, Series, policy_colour};
use crate::knee::{Knees, Method};
use crate::mrc::{CapacityUnit, Policy};
use crate::session::{CurveData, OpenCurve, Session, Weighting};

/// With more curves than this, only the selected one shows its knees.
const MAX_WITH_KNEES: usize = 12;

pub(super) struct Line<'a> {
    pub(super) open: OpenCurve<'a>,
    /// By requests or by bytes, as the view asks.
    pub(super) data: &'a CurveData,
    pub(super) colour: usize,
    pub(super) is_selected: bool,
    pub(super) is_hidden: bool,
    /// The chosen method first. Only the selected curve has the others.
    pub(super) knees: Vec<(Method, Option<Arc<Knees>>)>,
    /// The rows of the convex hull, if the view shows it for this curve.
    hull: Option<Arc<Vec<usize>>>,
}

impl Line<'_> {
    pub(super) fn main_knees(&self) -> Option<&Knees> {
        self.knees.first()?.1.as_deref()
    }

    /// The size past which deletes and expiry leave nothing more to hold. A server's sizes count its overheads too.
    fn peak(&self) -> Option<f64> {
        let operations = self.open.summary()?.operations.filter(|found| found.deletes + found.expired > 0)?;
        match self.open.source.settings.mrc.unit {
            CapacityUnit::Objects => Some(operations.peak_objects as f64),
            CapacityUnit::Bytes if self.open.entry.policy.is_some_and(Policy::is_server) => None,
            CapacityUnit::Bytes => operations.peak_bytes.map(|bytes| bytes as f64),
        }
    }
}

pub(super) struct Plotted<'a> {
    pub(super) frame: Frame,
    pub(super) bounds: Bounds,
    pub(super) lines: Vec<Line<'a>>,
    /// Names the sources that cannot share the axes.
    pub(super) left_out: Option<String>,
    pub(super) has_byte_ratios: bool,
    has_many_sources: bool,
}

impl<'a> Plotted<'a> {
    pub(super) fn new(context: &mut ViewContext<'a>) -> Option<Self> {
        let session = context.session;
        let view = &context.session.view;
        let selected = session.selected();
        let coloured = coloured_curves(session)?;
        let anchor = &selected.or(coloured.first().map(|(open, _)| *open))?.entry.data;
        let has_byte_ratios = anchor.by_bytes.is_some();
        let frame =
            Frame { is_by_bytes: has_byte_ratios && view.weighting == Weighting::Bytes, ..frame_of(session, anchor) };
        let detection = &session.document().detection;
        let is_crowded = coloured.iter().filter(|(open, _)| !view.hidden.contains(&open.id())).count() > MAX_WITH_KNEES;
        let lines: Vec<Line<'a>> = (coloured.iter())
            .filter_map(|&(open, colour)| {
                let data: &CurveData =
                    if frame.is_by_bytes { open.entry.data.by_bytes.as_ref()? } else { &open.entry.data };
                let is_selected = selected.is_some_and(|selected| std::ptr::eq(selected.entry, open.entry));
                let is_hidden = view.hidden.contains(&open.id());
                let methods = detection.methods().take(if is_selected {
                    usize::MAX
                } else {
                    usize::from(!is_hidden && !is_crowded)
                });
                frame.admits(&data.curve).then(|| {
                    let knees = methods
                        .map(|method| (method, context.knees.knees(data, detection.shown_options(method, view.axis))))
                        .collect();
                    let hull = (is_selected && view.shows_hull).then(|| context.knees.hull(data)).flatten();
                    Line { open, data, colour, is_selected, is_hidden, knees, hull }
                })
            })
            .collect();
        let fit = || {
            frame.fit(
                lines.iter().filter(|line| !line.is_hidden).map(|line| (line.data.curve.as_ref(), &line.data.outline)),
            )
        };
        let is_left_out = |open: &OpenCurve<'_>| lines.iter().all(|line| !std::ptr::eq(line.open.entry, open.entry));
        let name = |open: &OpenCurve<'_>| -> String {
            let is_partly_plotted: bool = lines.iter().any(|line| line.open.source.id == open.source.id);
            if is_partly_plotted { open.title() } else { open.source.name.clone() }
        };
        let mut others: Vec<String> =
            coloured.iter().filter(|(open, _)| is_left_out(open)).map(|(open, _)| name(open)).collect();
        others.dedup();
        let left_out = others.first().map(|first| {
            let more = if others.len() > 1 { format!(" and {} more", others.len() - 1) } else { String::new() };
            format!("{first}{more} not shown: other units")
        });
        let has_many_sources = lines.iter().any(|line| line.open.source.id != lines[0].open.source.id);
        Some(Self {
            frame,
            bounds: view.bounds.unwrap_or_else(fit),
            left_out,
            lines,
            has_byte_ratios,
            has_many_sources,
        })
    }

    pub(super) fn selected(&self) -> Option<&Line<'a>> {
        self.lines.iter().find(|line| line.is_selected)
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = &Line<'a>> {
        self.lines.iter().filter(|line| !line.is_hidden)
    }

    /// As short as tells it from the others, and honest about sampling and bounds.
    pub(super) fn name(&self, line: &Line<'_>) -> String {
        let entry = line.open.entry;
        let name = if self.has_many_sources || entry.name.is_empty() { line.open.title() } else { entry.name.clone() };
        line.open.provenance().series_name(&name, self.frame)
    }

    /// A series for each of the lines, in their order.
    pub(super) fn curves(&self, session: &Session) -> CurvePlot<'_> {
        let series = self.lines.iter().map(|line| {
            let stages = line.main_knees().filter(|_| line.is_selected);
            let rows = |knees: &Option<Arc<Knees>>| knees.as_deref().map(Knees::rows).unwrap_or_default();
            Series {
                name: self.name(line),
                title: line.open.title(),
                curve: &line.data.curve,
                outline: &line.data.outline,
                pen: if line.is_selected {
                    Pen::series(line.colour, 2.4)
                } else {
                    Pen::series(line.colour, 1.5).faded(0.85)
                },
                is_background: !line.is_selected,
                is_hidden: line.is_hidden,
                knees: line.knees.iter().map(|(method, knees)| (*method, rows(knees))).collect(),
                simplified: stages.filter(|_| session.view.shows_simplified).map_or(&[], |knees| &knees.simplified),
                hull: line.hull.as_deref().map_or(&[], Vec::as_slice),
                candidates: stages.filter(|_| session.view.shows_stages).map_or(&[], |knees| &knees.candidates),
            }
        });
        let detection = &session.document().detection;
        let knee_preset = detection.options(detection.method).preset;
        let peak = self
            .selected()
            .filter(|line| !line.is_hidden)
            .and_then(|line| Some(self.frame.x(&line.data.curve, line.peak()?)));
        CurvePlot { frame: self.frame, bounds: self.bounds, series: series.collect(), knee_preset, peak }
    }

    /// What the window says around the plot, for a figure that has none of that.
    fn note(&self) -> String {
        let remarks = [
            self.selected().filter(|_| !self.has_many_sources).map(|line| line.open.source.name.clone()),
            self.shown().any(|line| line.open.source.is_synthetic()).then(|| "synthetic".to_owned()),
            self.shown().any(|line| !line.open.entry.is_complete).then(|| "still being simulated".to_owned()),
            (self.selected().filter(|_| self.shown().any(|line| line.knees.is_empty())))
                .map(|line| format!("knees of {} only", self.name(line))),
            self.left_out.clone(),
        ];
        remarks.into_iter().flatten().collect::<Vec<String>>().join("; ")
    }
}

/// The curves of the selected source and of those laid over it, each with its colour.
fn coloured_curves(session: &Session) -> Option<Vec<(OpenCurve<'_>, usize)>> {
    let selected = session.selected_source()?.id;
    let sources = session.document().sources.iter();
    let mut curves = Vec::new();
    let mut first = 0;
    for source in sources.filter(|source| source.id == selected || session.view.overlaid.contains(&source.id)) {
        // Colours go by the policies that are asked for, so that they stay put while curves arrive.
        curves.extend(session.curves_of(source).enumerate().map(|(index, open)| {
            (open, open.entry.policy.map_or(first + index, |policy| policy_colour(policy, &source.policies, first)))
        }));
        first += match session.loaded(source) {
            Some(loaded) if loaded.trace.is_none() => loaded.entries.len(),
            Some(_) => source.policies.iter().filter(|policy| !policy.is_bound()).count(),
            None => 0,
        };
    }
    Some(curves)
}

/// The plot as it is on screen.
pub(super) fn figure(context: &mut ViewContext<'_>) -> Option<Figure> {
    let plotted = Plotted::new(context)?;
    let mut plot = plotted.curves(context.session).plot("Curves");
    plot.notes.push(plotted.note());
    Some(plot.figure())
}
