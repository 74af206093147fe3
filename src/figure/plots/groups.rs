//! Pictures of a trace's groups: their misses stacked under the shared curve, and each one's own curve.

use std::sync::Arc;

use super::curves::{CurvePlot, Series};
use crate::advice::{Division, Parts};
use crate::curve::{Curve, Outline, SizeAxis, Values};
use crate::figure::parts::frame::Frame;
use crate::figure::parts::item::Item;
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::painter::{Bounds, Place};
use crate::figure::parts::plot::{LegendEntry, Plot, Swatch};
use crate::figure::parts::style::{Colour, Dash, Pen};
use crate::figure::parts::tags::{Tag, TagKind};
use crate::knee::Method;
use crate::mrc::{Stack, Weighting};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

/// The last colour of the series is grey, and is kept for the rest.
const HUES: usize = Colour::SERIES - 1;
/// In the window, the table beneath names the others.
const NAMED_ON_SCREEN: usize = 7;
const COLUMNS: usize = 400;

/// The line of the group at this place in its list.
pub(crate) fn group_pen(index: usize, is_rest: bool) -> Pen {
    if is_rest {
        Pen::solid(Colour::series(HUES), 2.0)
    } else {
        Pen { dash: Dash::nth(index / HUES), ..Pen::solid(Colour::series(index % HUES), 2.0) }
    }
}

/// Its area. Where the colours start again, they are lighter or darker.
fn group_fill(index: usize, is_rest: bool) -> Colour {
    group_pen(index, is_rest).colour.faded(if is_rest { 0.35 } else { [0.62, 0.32, 0.85][index / HUES % 3] })
}

/// The misses of a shared cache, by group.
#[derive(Clone)]
pub(crate) struct GroupBands {
    pub(crate) stack: Stack,
    pub(crate) names: Vec<String>,
    pub(crate) has_rest: bool,
    /// The others are dimmed.
    pub(crate) picked: Option<usize>,
}

impl GroupBands {
    /// The plot of `curves`, with the bands under the foremost.
    pub(crate) fn under<'a>(&self, mut curves: CurvePlot<'a>, name: &str) -> Plot<'a> {
        let frame: Frame = curves.frame;
        curves.other_start = None;
        let Some(shared) = curves.series.iter_mut().find(|series| !series.is_background) else {
            return curves.plot(name);
        };
        // Over the bands, only the curve itself and its knees can be made out.
        (shared.simplified, shared.stretches, shared.pen.colour) = (&[], Vec::new(), Colour::STRONG);
        let curve: Arc<Curve> = shared.curve.clone();
        let rows: Vec<usize> = frame.rows(&curve, shared.outline, curves.bounds.map(|[x, _]| x), COLUMNS);
        let mut plot: Plot<'a> = curves.plot(name);
        let by: Weighting = if frame.is_by_bytes { Weighting::Bytes } else { Weighting::Requests };
        let mut bands: Vec<Vec<[Place; 2]>> = vec![Vec::new(); self.names.len()];
        for &row in &rows {
            let ([size, ratio], [x, _]) = (curve.point(row), frame.point(&curve, row));
            let mut below: f64 = 0.0;
            for (edges, share) in bands.iter_mut().zip(self.stack.shares_at(size, by)) {
                edges.push([[x, frame.y(below)], [x, frame.y(below + share * ratio)]]);
                below += share * ratio;
            }
        }
        for (index, (edges, name)) in bands.into_iter().zip(&self.names).enumerate() {
            let fill: Colour = group_fill(index, self.has_rest && index + 1 == self.names.len());
            let is_dimmed: bool = self.picked.is_some_and(|picked| picked != index);
            plot.items.insert(index, Item::Band { edges, fill: fill.faded(if is_dimmed { 0.35 } else { 1.0 }) });
            plot.legend.push(LegendEntry {
                is_for_file_only: index >= NAMED_ON_SCREEN,
                ..LegendEntry::new(name, Swatch::Patch(fill))
            });
        }
        let own: Self = self.clone();
        plot.with_table(move || own.table(&curve, &rows, by))
    }

    /// Each group's part of the miss ratio.
    fn table(&self, curve: &Curve, rows: &[usize], by: Weighting) -> String {
        let of_row = |&row: &usize| {
            let [size, ratio] = curve.point(row);
            let shares = self.names.iter().zip(self.stack.shares_at(size, by));
            shares.map(move |(name, share)| vec![spreadsheet_safe(name), size.to_string(), (share * ratio).to_string()])
        };
        csv_text(Delimiter::Comma, &["group", "size", "part_of_miss_ratio"], rows.iter().flat_map(of_row))
    }

    /// `bounds`, widened to where nothing misses. The first groups lie there.
    pub(crate) fn widened(frame: Frame, [mut low, mut high]: Bounds) -> Bounds {
        match frame.values {
            Values::Miss => low[1] = low[1].min(-0.04 * high[1]),
            Values::Hit => high[1] = high[1].max(1.0 + 0.04 * (1.0 - low[1])),
        }
        [low, high]
    }
}

/// A group or a source in a cache of its own.
pub(crate) struct OwnCurve<'a> {
    pub(crate) name: String,
    pub(crate) curve: &'a Arc<Curve>,
    pub(crate) outline: &'a Outline,
    pub(crate) knees: Vec<(Method, Vec<usize>)>,
}

/// The curves of all of them on one plot.
pub(crate) struct OwnCurves<'a> {
    pub(crate) frame: Frame,
    /// With none, it fits the curves, or else the size that is divided.
    pub(crate) bounds: Option<Bounds>,
    /// One for each, in their order.
    pub(crate) curves: Vec<Option<OwnCurve<'a>>>,
    pub(crate) has_rest: bool,
    pub(crate) picked: Option<usize>,
    /// Where my size lies on the axis, and that size in words.
    pub(crate) size: Option<(f64, String)>,
}

impl<'a> OwnCurves<'a> {
    fn pen(&self, index: usize) -> Pen {
        let pen: Pen = group_pen(index, self.has_rest && index + 1 == self.curves.len());
        if self.picked.is_some_and(|picked| picked != index) { Pen { width: 1.4, ..pen.faded(0.5) } } else { pen }
    }

    /// With a division, each one's share is marked on its curve.
    pub(crate) fn plot(&self, division: Option<(&Parts, &Division)>) -> Plot<'a> {
        let present = || self.curves.iter().enumerate().filter_map(|(index, own)| Some((index, own.as_ref()?)));
        let series = present().map(|(index, own)| Series {
            pen: self.pen(index),
            is_background: self.picked != Some(index),
            knees: own.knees.clone(),
            ..Series::new(own.name.clone(), own.curve, own.outline, 0)
        });
        let mut curves = CurvePlot::new(self.frame, self.bounds, series.collect());
        if self.bounds.is_none() {
            curves.bounds =
                if division.is_some() { self.around_size(curves.bounds) } else { self.around_curves(curves.bounds) };
        }
        curves.cursors.size = self.size.clone();
        curves.labels_knees = self.picked.is_some();
        let mut plot: Plot<'a> = curves.plot("Plot of each one's own curve");
        plot.legend
            .iter_mut()
            .take(present().count())
            .skip(NAMED_ON_SCREEN)
            .for_each(|entry| entry.is_for_file_only = true);
        let Some((parts, division)) = division else { return plot };
        let mut tags: Vec<(u64, Tag)> = Vec::new();
        for (index, own) in present().filter(|&(index, _)| division.sizes[index] > 0) {
            let size: u64 = division.sizes[index];
            let at: Place =
                [self.frame.x(own.curve, parts.all[index].own_size(size) as f64), self.frame.y(division.ratios[index])];
            plot.mark(
                [at],
                Marker::filled(MarkerShape::Diamond, 5.0, self.pen(index).colour.opaque()).edged(Colour::CANVAS, 1.5),
            );
            let text = format!("{} · {}", own.name, parts.unit.format(size as f64));
            tags.push((size, Tag { at, text, sides: Tag::beside_curve(self.frame.values), kind: TagKind::Finding }));
        }
        tags.sort_by_key(|(size, _)| std::cmp::Reverse(*size));
        if let Some(Item::Tags(others)) = plot.items.iter_mut().rfind(|item| matches!(item, Item::Tags(_))) {
            others.extend(tags.into_iter().take(NAMED_ON_SCREEN).map(|(_, tag)| tag));
        }
        plot.explain_in_file("Its share", Swatch::Marker(Marker::filled(MarkerShape::Diamond, 4.0, Colour::WEAK)));
        plot
    }

    /// One group that is far larger than the others would squash them. A picked one has the plot to itself.
    fn around_curves(&self, [low, high]: Bounds) -> Bounds {
        let end = |own: &OwnCurve<'_>| self.frame.x(own.curve, own.curve.sizes()[own.curve.last_row_of_interest()]);
        let mut ends: Vec<f64> = self.curves.iter().flatten().map(end).collect();
        ends.sort_by(|a, b| b.total_cmp(a));
        let picked: Option<f64> = self.picked.and_then(|index| self.curves[index].as_ref()).map(|own| 1.1 * end(own));
        match picked.or(ends.get(1).map(|second| 2.0 * second)) {
            Some(end) if self.frame.axis == SizeAxis::Linear && (1.0..high[0]).contains(&end) => {
                [[-0.02 * end, low[1]], [end, high[1]]]
            }
            _ => [low, high],
        }
    }

    /// No share is larger than my size, and one long curve would squash the others.
    fn around_size(&self, [low, high]: Bounds) -> Bounds {
        match self.size {
            Some((x, _)) if self.frame.axis == SizeAxis::Linear && x > 0.0 => {
                let end: f64 = high[0].clamp(1.1 * x, 1.5 * x);
                [[-0.02 * end, low[1]], [end, high[1]]]
            }
            Some((x, _)) => [low, [high[0].max(x + 0.1), high[1]]],
            None => [low, high],
        }
    }
}
