//! Which curves are on the plot this frame, with their colours and knees.

use std::sync::Arc;

use super::colours::{Style, styles_of};
use super::groups::Groups;
use crate::advice::AskedCurve;
use crate::app::context::{KneeCache, ViewContext};
use crate::app::widgets::frame_of;
use crate::base::units::AskedSize;
use crate::curve::{Curve, SizeAxis};
use crate::figure::{Bounds, Cursors, CurvePlot, Dash, Frame, GroupBands, Pen, Plot, Series};
use crate::knee::{Knee, Knees, Method};
use crate::mrc::{CapacityUnit, Policy, Start};
use crate::session::{CurveData, OpenCurve, Session, Source, Weighting, with_remarks};
use crate::trace::Ops;

/// With more curves than this, only the selected one shows its knees.
const MAX_WITH_KNEES: usize = 12;

pub(super) struct Line<'a> {
    pub(super) open: OpenCurve<'a>,
    /// By requests or by bytes, as the view asks.
    pub(super) data: &'a CurveData,
    pub(super) style: Style,
    pub(super) is_selected: bool,
    pub(super) is_hidden: bool,
    /// The chosen method first. Only the selected curve has the others.
    pub(super) knees: Vec<(Method, Option<Arc<Knees>>)>,
    /// The rows of the convex hull, if the view shows it for this curve.
    hull: Option<Arc<Vec<usize>>>,
}

impl Line<'_> {
    /// For a list or a table.
    pub(super) fn sample(&self) -> Pen {
        self.style.pen(2.2)
    }

    pub(super) fn subject(&self) -> AskedCurve<'_> {
        AskedCurve { curve: &self.data.curve, outline: &self.data.outline, policy: self.open.entry.policy }
    }

    pub(super) fn best_knee(&self) -> Option<&Knee> {
        self.main_knees()?.knees.iter().min_by_key(|knee| knee.rank)
    }

    pub(super) fn main_knees(&self) -> Option<&Knees> {
        self.knees.first()?.1.as_deref()
    }

    /// The size past which deletes and expiry leave nothing more to hold. A server's sizes count its overheads too.
    fn peak(&self) -> Option<f64> {
        // A running cache also holds what the recording never touches.
        let summary = self.open.summary().filter(|_| self.data.curve.coverage().is_none())?;
        let operations = summary.operations.filter(|found| found.deletes + found.expired > 0)?;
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
    /// The selected curve from the start that was not chosen, where they differ.
    pub(super) other_start: Option<Arc<Curve>>,
    /// Where the selected curve meets my size and my target, once the answers are known.
    pub(super) answered: Cursors,
    /// `None` unless a page of groups is shown.
    pub(super) groups: Option<Groups>,
    has_many_names: bool,
}

impl<'a> Plotted<'a> {
    /// The selected source, and those that are laid over it.
    pub(super) fn new(context: &mut ViewContext<'a>) -> Option<Self> {
        let session = context.session;
        let selected = session.selected_source()?.id;
        let sources = session.document().sources.iter();
        let mut plotted = Self::of(
            context,
            sources.filter(|source| source.id == selected || session.view.overlaid.contains(&source.id)),
        )?;
        plotted.bounds = session.view.bounds.unwrap_or(plotted.bounds);
        Some(plotted)
    }

    /// Fitted to the curves of `sources`.
    pub(super) fn of(context: &mut ViewContext<'a>, sources: impl Iterator<Item = &'a Source>) -> Option<Self> {
        let session = context.session;
        let view = &context.session.view;
        let curves: Vec<OpenCurve<'a>> = sources.flat_map(|source| session.curves_of(source)).collect();
        let coloured: Vec<(OpenCurve<'a>, Style)> = curves.iter().copied().zip(styles_of(context, &curves)).collect();
        let selected =
            session.selected().filter(|selected| curves.iter().any(|open| std::ptr::eq(open.entry, selected.entry)));
        let anchor = &selected.or(curves.first().copied())?.entry.data;
        let has_byte_ratios = anchor.by_bytes.is_some();
        let is_by_bytes = has_byte_ratios && view.weighting == Weighting::Bytes;
        let frame = Frame { is_by_bytes, is_relative: view.is_relative, ..frame_of(session, anchor) };
        let detection = &session.document().detection;
        let is_crowded = curves.iter().filter(|open| !view.hidden.contains(&open.id())).count() > MAX_WITH_KNEES;
        let lines: Vec<Line<'a>> = (coloured.iter())
            .filter_map(|&(open, style)| {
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
                    let find = if open.source.feed.is_some() { KneeCache::live_knees } else { KneeCache::knees };
                    let knees = methods
                        .map(|method| (method, find(context.knees, data, detection.shown_options(method))))
                        .collect();
                    let hull = (is_selected && view.shows_hull).then(|| context.knees.hull(data)).flatten();
                    Line { open, data, style, is_selected, is_hidden, knees, hull }
                })
            })
            .collect();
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
        let has_many_names = lines.iter().any(|line| line.open.source.name != lines[0].open.source.name);
        Some(Self {
            frame,
            bounds: fit(frame, &lines, session),
            left_out,
            lines,
            has_byte_ratios,
            other_start: None,
            answered: Cursors::default(),
            groups: None,
            has_many_names,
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
        let mut qualifiers: Vec<String> = line.open.source.settings.qualifiers();
        // Scoring gets is the usual way to read such a trace, and the title says so.
        if self.lines.iter().all(|other| other.open.source.settings.trace.ops == Ops::Gets) {
            qualifiers.drain(..1);
        }
        if self.lines.iter().all(|other| other.open.source.settings.mrc.start == Start::Running) {
            qualifiers.pop();
        }
        let name = if self.has_many_names || entry.name.is_empty() { line.open.title() } else { entry.name.clone() };
        let name = with_remarks(&name, &qualifiers);
        line.open.provenance().series_name(&name, self.frame)
    }

    /// A series for each of the lines, in their order.
    pub(super) fn curves(&self, session: &Session) -> CurvePlot<'_> {
        let series = self.lines.iter().map(|line| {
            let stages = line.main_knees().filter(|_| line.is_selected);
            let rows = |knees: &Option<Arc<Knees>>| knees.as_deref().map(Knees::rows).unwrap_or_default();
            Series {
                name: self.name(line),
                title: with_remarks(&line.open.title(), &line.open.source.settings.qualifiers()),
                curve: &line.data.curve,
                outline: &line.data.outline,
                pen: line.style.pen(if line.is_selected { 2.4 } else { 1.5 }),
                is_background: !line.is_selected,
                is_hidden: line.is_hidden,
                knees: line.knees.iter().map(|(method, knees)| (*method, rows(knees))).collect(),
                stretches: line.main_knees().map(Knees::ranges).unwrap_or_default(),
                simplified: stages.filter(|_| session.view.shows_simplified).map_or(&[], |knees| &knees.simplified),
                hull: line.hull.as_deref().map_or(&[], Vec::as_slice),
                candidates: stages.filter(|_| session.view.shows_stages).map_or(&[], |knees| &knees.candidates),
            }
        });
        let detection = &session.document().detection;
        let knee_axis: SizeAxis = detection.shown_options(detection.method).axis_in_use();
        let peak = self
            .selected()
            .filter(|line| !line.is_hidden)
            .and_then(|line| Some(self.frame.x(&line.data.curve, line.peak()?)));
        let question = session.document().question;
        let cursors = Cursors {
            size: question.size.and_then(|asked| self.cursor(asked)),
            target: question.target,
            ..self.answered.clone()
        };
        CurvePlot {
            frame: self.frame,
            bounds: self.bounds,
            series: series.collect(),
            knee_axis,
            peak,
            cursors,
            other_start: self.other_start.as_deref(),
            labels_knees: true,
        }
    }

    /// Beside the groups there is room only for the selected curve, and for it and its what-if under one policy.
    pub(super) fn show_groups(&mut self, groups: Groups, session: &Session) {
        if let Some(selected) = self.selected().map(|line| line.open.source).filter(|_| !groups.is_dividing()) {
            let (recorded, what_if) = session.what_if_pair(selected);
            let is_compared = |open: OpenCurve<'_>| {
                let has_policy: bool =
                    what_if.is_some_and(|source| source.policies.first() == open.entry.policy.as_ref());
                has_policy && [recorded, what_if].into_iter().flatten().any(|source| source.id == open.source.id)
            };
            self.lines.retain(|line| line.is_selected || is_compared(line.open));
            for line in &mut self.lines {
                let dash: Dash = match line.open.source.settings.trace.is_what_if() {
                    _ if line.is_selected => Dash::Solid,
                    true => Dash::Even,
                    false => Dash::Dotted,
                };
                line.style = line.style.plain(dash);
            }
            self.has_many_names = false;
            self.bounds = session
                .view
                .bounds
                .unwrap_or_else(|| GroupBands::widened(self.frame, fit(self.frame, &self.lines, session)));
        }
        self.groups = Some(groups);
    }

    /// With the groups' misses under the selected curve, if those are shown.
    pub(super) fn plot(&self, session: &Session, name: &str) -> Plot<'_> {
        match self.groups.as_ref().and_then(Groups::bands) {
            Some(bands) => bands.under(self.curves(session), name),
            None => self.curves(session).plot(name),
        }
    }

    pub(super) fn has_several_sources(&self) -> bool {
        self.lines.iter().any(|line| line.open.source.id != self.lines[0].open.source.id)
    }

    /// The curve that the axis and the answers go by.
    pub(super) fn anchor(&self) -> Option<&Line<'a>> {
        self.selected().or(self.lines.first())
    }

    fn cursor(&self, asked: AskedSize) -> Option<(f64, String)> {
        let line = self.anchor()?;
        Some((self.frame.x(&line.data.curve, line.subject().size_of(asked)?), asked.to_string()))
    }
}

/// Holds the curves and both cursors, but not a long level stretch past the peak of unexpired data.
fn fit(frame: Frame, lines: &[Line<'_>], session: &Session) -> Bounds {
    const PAST_PEAK: f64 = 1.25;
    const MARGIN: f64 = 0.04;
    let shown = || lines.iter().filter(|line| !line.is_hidden);
    let [mut low, mut high] = frame.fit(shown().map(|line| (line.data.curve.as_ref(), &line.data.outline)));
    let ends = shown().map(|line| Some(frame.x(&line.data.curve, PAST_PEAK * line.peak()?.max(1.0))));
    if let Some(end) = ends.collect::<Option<Vec<f64>>>().and_then(|ends| ends.into_iter().reduce(f64::max))
        && frame.axis == SizeAxis::Linear
        && (0.0..high[0]).contains(&end)
    {
        [low[0], high[0]] = [-0.02 * end, end];
    }
    let question = session.document().question;
    let size = shown().next().and_then(|line| Some(frame.x(&line.data.curve, line.subject().size_of(question.size?)?)));
    // The far end of a running cache's curve comes into view when it is asked about.
    let is_on_curve = |&x: &f64| shown().any(|line| x <= frame.x(&line.data.curve, line.data.curve.last_size()));
    if let Some(x) = size.filter(|&x| x > high[0]).filter(is_on_curve) {
        high[0] = x + 0.2 * (x - low[0]);
    }
    for (axis, place) in [size, question.target.map(|target| frame.y(target))].into_iter().enumerate() {
        // A cursor far off would squash the curves, and stays out of view.
        let length = high[axis] - low[axis];
        match place {
            Some(place) if (high[axis]..high[axis] + length).contains(&place) => high[axis] = place + MARGIN * length,
            Some(place) if (low[axis] - length..low[axis]).contains(&place) => low[axis] = place - MARGIN * length,
            _ => {}
        }
    }
    [low, high]
}
