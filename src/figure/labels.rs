//! One curve with its labels, and how a detector's knees match them.

use super::curves::curves_table;
use super::{Bounds, Colour, Dots, Frame, Item, Marker, MarkerShape, Place, Plot, Series, Swatch};
use crate::base::named::Named;
use crate::knee::{Knee, Method};
use crate::label::Matching;

/// More captions than this cannot be read.
const MAX_KNEES: usize = 300;
const MAX_OTHERS: u8 = 8;
/// The series colours that are unlike the curve's, a label's and a hit's.
const OTHERS_COLOURS: [usize; 4] = [3, 6, 4, 5];

pub(crate) struct LabelPlot<'a> {
    pub(crate) frame: Frame,
    pub(crate) bounds: Bounds,
    pub(crate) series: Series<'a>,
    /// The sizes that the user has labelled.
    pub(crate) labels: Vec<f64>,
    /// Each other annotator's name and sizes.
    pub(crate) others: Vec<(&'a str, Vec<f64>)>,
    pub(crate) verdicts: Option<Verdicts<'a>>,
}

/// A detector's knees against the labels that it is judged by.
pub(crate) struct Verdicts<'a> {
    pub(crate) method: Method,
    pub(crate) knees: &'a [Knee],
    pub(crate) labels: &'a [f64],
    pub(crate) matching: &'a Matching,
    /// How far a knee may lie from a label, in the curve's unit.
    pub(crate) tolerance: f64,
}

impl<'a> LabelPlot<'a> {
    pub(crate) fn plot(&self) -> Plot<'a> {
        let Series { curve, outline, pen, .. } = self.series;
        let mut plot = Plot::new("Curve to label", self.frame.axes(), self.bounds);
        plot.explain_in_file(&self.series.name, Swatch::line(pen));
        if let Some(verdicts) = &self.verdicts {
            plot.items.extend(verdicts.labels.iter().map(|size| Item::Span {
                range: [size - verdicts.tolerance, size + verdicts.tolerance].map(|edge| self.place(edge)[0]),
                fill: Colour::LABEL.faded(0.11),
                label: "",
            }));
        }
        plot.items.push(Item::Curve { frame: self.frame, curve, outline, pen, dots: Dots::IfApart });
        plot.items.extend((0..MAX_OTHERS).zip(&self.others).map(|(row, (name, sizes))| Item::Pins {
            row,
            name,
            points: sizes.iter().map(|&size| self.place(size)).collect(),
            colour: Colour::series(OTHERS_COLOURS[usize::from(row) % OTHERS_COLOURS.len()]),
        }));
        if let Some(verdicts) = &self.verdicts {
            self.add_verdicts(&mut plot, verdicts);
        }
        if !self.labels.is_empty() {
            let marker = Marker::dot(5.5, Colour::LABEL).edged(Colour::CANVAS, 1.5);
            plot.mark(self.labels.iter().map(|&size| self.place(size)), marker);
            plot.explain_in_file("Labels", Swatch::Marker(marker));
        }
        plot.with_table(curves_table(vec![(self.series.title.clone(), curve.clone())]))
    }

    fn place(&self, size: f64) -> Place {
        self.frame.point_at(self.series.curve, size)
    }

    /// Hits, false alarms and misses differ in shape and in word, not in colour alone. The words stand below the
    /// curve, since the window's readout stands above it.
    fn add_verdicts(&self, plot: &mut Plot<'_>, verdicts: &Verdicts<'_>) {
        let mut add = |size: f64, text: &'static str, marker: Marker, colour: Colour, offset: [f32; 2]| {
            let at = self.place(size);
            plot.mark([at], marker);
            plot.items.push(Item::Caption { at, offset, text: text.into(), colour });
        };
        let hit = Marker::hollow(MarkerShape::of_knees(verdicts.method), 9.5, Colour::GOOD, 2.0);
        let false_alarm = Marker::hollow(MarkerShape::Cross, 6.0, Colour::ERROR, 2.2);
        let miss = Marker::hollow(MarkerShape::Square, 10.2, Colour::WARNING, 2.0);
        for (index, knee) in verdicts.knees.iter().enumerate().take(MAX_KNEES) {
            if verdicts.matching.is_hit(index) {
                add(knee.size, "hit", hit, Colour::GOOD, [10.0, 7.0]);
            } else {
                add(knee.size, "false alarm", false_alarm, Colour::ERROR, [10.0, 7.0]);
            }
        }
        for (&size, knee) in verdicts.labels.iter().zip(&verdicts.matching.knee_of_label) {
            if knee.is_none() {
                add(size, "miss", miss, Colour::WARNING, [-12.0, 9.0]);
            }
        }
        let name = format!("{} knees at a label", verdicts.method.title());
        plot.explain_in_file(&name, Swatch::Marker(Marker { radius: 5.0, ..hit }));
        plot.explain_in_file("Tolerance", Swatch::Patch(Colour::LABEL.faded(0.2)));
    }
}
