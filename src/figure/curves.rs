//! The figure of curves with their knees.

use std::sync::Arc;

use super::canvas::{COLUMNS, INK, Paint};
use super::{Figure, Frame, marker_outline, marker_radius, ratio_ticks, series_colour};
use crate::base::named::Named;
use crate::curve::{Curve, Outline};
use crate::knee::Method;
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

pub(crate) struct Series<'a> {
    pub(crate) name: String,
    pub(crate) curve: &'a Curve,
    pub(crate) outline: &'a Outline,
    pub(crate) colour: usize,
    /// The rows of each method's knees.
    pub(crate) knees: Vec<(Method, Vec<usize>)>,
    /// The rows of the simplified curve and of the hull, or none.
    pub(crate) simplified: Vec<usize>,
    pub(crate) hull: Vec<usize>,
    /// Where the user has put labels.
    pub(crate) labels: Vec<[f64; 2]>,
}

impl<'a> Series<'a> {
    pub(crate) fn plain(name: String, curve: &'a Curve, outline: &'a Outline, colour: usize) -> Self {
        Self {
            name,
            curve,
            outline,
            colour,
            knees: Vec::new(),
            simplified: Vec::new(),
            hull: Vec::new(),
            labels: Vec::new(),
        }
    }
}

pub(crate) fn curve_figure(frame: Frame, bounds: Option<[[f64; 2]; 2]>, all: &[Series<'_>]) -> Figure {
    let bounds @ [[left, bottom], [right, top]] =
        bounds.unwrap_or_else(|| frame.fit(all.iter().map(|series| (series.curve, series.outline))));
    let mut figure = Figure::new(
        bounds,
        (&frame.size_title(), &frame.size_ticks([left, right], 9.0)),
        (frame.ratio_title(), &ratio_ticks([bottom, top], 8.0)),
    );
    for series in all {
        let (colour, is_dashed) = series_colour(series.colour, false);
        let rows: Vec<usize> = frame.rows(series.curve, series.outline, [left, right], COLUMNS);
        if let Some(errors) = series.curve.errors() {
            let edge = |row: usize, side: f64| {
                let [x, y] = frame.point(series.curve, row);
                [x, (y + side * errors[row]).clamp(0.0, 1.0)]
            };
            figure.draw(
                rows.iter().map(|&row| edge(row, 1.0)).chain(rows.iter().rev().map(|&row| edge(row, -1.0))),
                Paint::Fill { colour, opacity: 0.18 },
            );
        }
        // Under the curve, so that they show only where they leave it, and its colour stays true.
        for (_, rows, paint) in guides(series) {
            figure.draw(rows.iter().map(|&row| frame.point(series.curve, row)), paint);
        }
        let line = Paint::Line { colour, width: 2.0, is_dashed };
        figure.draw(rows.iter().map(|&row| frame.point(series.curve, row)), line);
        if series.curve.len() == 1 {
            figure.mark(frame.point(series.curve, 0), &marker_outline(Method::Bend, 3.0), line);
        }
        figure.explain(&series.name, &[], line);
    }
    let mut explained: Vec<String> = Vec::new();
    for series in all {
        let mut explain = |figure: &mut Figure, name: String, outline: &[[f32; 2]], paint: Paint| {
            if !explained.contains(&name) {
                figure.explain(&name, outline, paint);
                explained.push(name);
            }
        };
        for (name, _, paint) in guides(series) {
            explain(&mut figure, name.to_owned(), &[], paint);
        }
        if !series.labels.is_empty() {
            let pin = vec![[0.0, -6.0], [-6.0, -18.0], [6.0, -18.0]];
            let paint = Paint::Fill { colour: series_colour(1, false).0, opacity: 1.0 };
            series.labels.iter().for_each(|&label| figure.mark(label, &pin, paint));
            explain(&mut figure, "Labels".to_owned(), &marker_outline(Method::Kneedle, 5.0), paint);
        }
        for (layer, (method, rows)) in series.knees.iter().enumerate() {
            let outline = marker_outline(*method, marker_radius(layer));
            let colour = series_colour(series.colour, false).0;
            for point in rows.iter().map(|&row| frame.point(series.curve, row)) {
                if layer == 0 {
                    figure.mark(point, &outline, Paint::Fill { colour, opacity: 1.0 });
                }
                figure.mark(point, &outline, Paint::solid(INK, 1.2));
            }
            explain(
                &mut figure,
                format!("Knees by {}", method.title()),
                &marker_outline(*method, marker_radius(0)),
                Paint::solid(INK, 1.2),
            );
        }
    }
    figure
}

fn guides<'a>(series: &'a Series<'_>) -> impl Iterator<Item = (&'static str, &'a Vec<usize>, Paint)> {
    [("Simplified (RDP)", &series.simplified, false), ("Convex hull", &series.hull, true)]
        .into_iter()
        .filter(|(_, rows, _)| !rows.is_empty())
        .map(|(name, rows, is_dashed)| (name, rows, Paint::Line { colour: INK, width: 0.7, is_dashed }))
}

/// Every point of each named curve.
pub(crate) fn curves_table(curves: Vec<(String, Arc<Curve>)>) -> impl Fn() -> String + Send {
    move || {
        let rows = curves.iter().flat_map(|(name, curve)| {
            let name: String = spreadsheet_safe(name);
            let unit: String = curve.unit().describe();
            (0..curve.len()).map(move |row| {
                let [size, miss_ratio] = curve.point(row).map(|number| number.to_string());
                vec![name.clone(), size, miss_ratio, unit.clone()]
            })
        });
        csv_text(Delimiter::Comma, &["curve", "size", "miss_ratio", "unit"], rows)
    }
}
