//! Which curves are on the plot this frame, with their colours and knees.

use std::sync::Arc;

use crate::app::context::ViewContext;
use crate::app::widgets::{Bounds, frame_of};
use crate::figure::{Figure, Frame, Series, curve_figure};
use crate::knee::{Knees, Method};
use crate::mrc::Policy;
use crate::session::{CurveData, OpenCurve, Weighting};

/// Grey and dashed, as a bound should be.
const BELADY_COLOUR: usize = 15;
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
}

impl Line<'_> {
    pub(super) fn main_knees(&self) -> Option<&Knees> {
        self.knees.first()?.1.as_deref()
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
        let selected_source = session.selected_source()?.id;
        let mut coloured: Vec<(OpenCurve<'a>, usize)> = Vec::new();
        let mut next_colour: usize = 0;
        for source in session
            .document()
            .sources
            .iter()
            .filter(|source| source.id == selected_source || view.overlaid.contains(&source.id))
        {
            // Colours go by what is asked for, so that they stay put while curves arrive.
            let policies: Vec<Policy> =
                source.policies.iter().copied().filter(|&policy| policy != Policy::Belady).collect();
            let colour = |index: usize, open: OpenCurve<'_>| match open.entry.policy {
                Some(policy) => policies
                    .iter()
                    .position(|&other| other == policy)
                    .map_or(BELADY_COLOUR, |index| next_colour + index),
                None => next_colour + index,
            };
            coloured.extend(session.curves_of(source).enumerate().map(|(index, open)| (open, colour(index, open))));
            next_colour += session
                .loaded(source)
                .map_or(0, |loaded| if loaded.trace.is_some() { policies.len() } else { loaded.entries.len() });
        }
        let anchor: &CurveData = &selected.or(coloured.first().map(|(open, _)| *open))?.entry.data;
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
                    Line { open, data, colour, is_selected, is_hidden, knees }
                })
            })
            .collect();
        let fit = || {
            frame.fit(
                lines.iter().filter(|line| !line.is_hidden).map(|line| (line.data.curve.as_ref(), &line.data.outline)),
            )
        };
        let is_left_out = |open: &OpenCurve<'_>| lines.iter().all(|line| !std::ptr::eq(line.open.entry, open.entry));
        let mut others: Vec<&str> =
            coloured.iter().filter(|(open, _)| is_left_out(open)).map(|(open, _)| open.source.name.as_str()).collect();
        others.dedup();
        let left_out: Option<String> = others.first().map(|first| {
            let more: String = if others.len() > 1 { format!(" and {} more", others.len() - 1) } else { String::new() };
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

    /// The axis changes which points are knees, so the legend says when it has.
    pub(super) fn axis_remark(&self, context: &ViewContext<'_>) -> &'static str {
        let detection = &context.session.document().detection;
        let follows_axis: bool = detection.options(detection.method).preset == crate::knee::Preset::Default;
        if follows_axis && self.frame.axis == crate::curve::SizeAxis::Log { ", found on the log axis" } else { "" }
    }

    /// As short as tells it from the others, and honest about sampling and bounds.
    pub(super) fn name(&self, line: &Line<'_>) -> String {
        let entry = line.open.entry;
        let name: String =
            if self.has_many_sources || entry.name.is_empty() { line.open.title() } else { entry.name.clone() };
        let is_bound = entry.policy == Some(Policy::Belady)
            && line.open.source.settings.mrc.unit == crate::mrc::CapacityUnit::Objects
            && !self.frame.is_by_bytes;
        format!(
            "{name}{}{}",
            if is_bound { " (bound)" } else { "" },
            if entry.sample_rate < 1.0 { " (sampled)" } else { "" }
        )
    }
}

/// The plot as it is on screen.
pub(super) fn figure(context: &mut ViewContext<'_>) -> Option<Figure> {
    let plotted = Plotted::new(context)?;
    let view = &context.session.view;
    let series: Vec<Series<'_>> = (plotted.shown())
        .map(|line| Series {
            knees: line.knees.iter().filter_map(|(method, knees)| Some((*method, knees.as_ref()?.rows()))).collect(),
            simplified: line
                .main_knees()
                .filter(|_| line.is_selected && view.shows_simplified)
                .map(|knees| knees.simplified.clone())
                .unwrap_or_default(),
            hull: (line.is_selected && view.shows_hull)
                .then(|| context.knees.hull(line.data))
                .flatten()
                .map(|rows| rows.to_vec())
                .unwrap_or_default(),
            ..Series::plain(plotted.name(line), &line.data.curve, &line.data.outline, line.colour)
        })
        .collect();
    let curves = plotted.shown().map(|line| (line.open.title(), line.data.curve.clone()));
    let notes = [
        plotted.selected().filter(|_| !plotted.has_many_sources).map(|line| line.open.source.name.clone()),
        plotted.shown().any(|line| line.open.source.is_synthetic()).then(|| "synthetic".to_owned()),
        plotted.shown().any(|line| !line.open.entry.is_complete).then(|| "still being simulated".to_owned()),
        (plotted.selected().filter(|_| plotted.shown().any(|line| line.knees.is_empty())))
            .map(|line| format!("knees of {} only", plotted.name(line))),
        plotted.left_out.clone(),
    ];
    let note = notes.into_iter().flatten().collect::<Vec<String>>().join("; ");
    Some(
        curve_figure(plotted.frame, Some(plotted.bounds), &series)
            .with_note(&note)
            .with_data(crate::figure::curves_table(curves.collect())),
    )
}
