//! One curve with its labels, and how a detector's knees match them.

use super::curves::{Series, curves_table, glow};
use crate::base::named::Named;
use crate::figure::parts::frame::Frame;
use crate::figure::parts::item::{Dots, Item};
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::painter::{Bounds, Place};
use crate::figure::parts::plot::{Plot, Swatch};
use crate::figure::parts::style::{Colour, Dash, Pen};
use crate::knee::{Knee, Method};
use crate::label::{Matching, SizeRange, Tolerance};

/// More markers than this cannot be told apart.
const MAX_KNEES: usize = 300;
const MAX_OTHERS: u8 = 8;
/// The series colours that are unlike the curve's, a label's and a hit's.
const OTHERS_COLOURS: [usize; 4] = [3, 6, 4, 5];

/// The plot on which knees are labelled and reviewed: one curve, the user's labels, other annotators' labels, and
/// optionally a detector's knees.
pub(crate) struct LabelPlot<'a> {
    pub(crate) frame: Frame,
    pub(crate) bounds: Bounds,
    pub(crate) series: Series<'a>,
    /// The user's own.
    pub(crate) labels: Vec<SizeRange>,
    /// Where those of them start that are marked as unsure.
    pub(crate) unsure: Vec<f64>,
    /// In review, the sizes that the keys from 1 up stand for.
    pub(crate) keyed: Vec<f64>,
    /// Each other annotator's name and labels.
    pub(crate) others: Vec<(&'a str, Vec<SizeRange>)>,
    pub(crate) verdicts: Option<Verdicts<'a>>,
}

/// A detector's knees and the labels that it is judged by, to be marked as hits, false alarms and misses.
pub(crate) struct Verdicts<'a> {
    pub(crate) method: Method,
    pub(crate) knees: &'a [Knee],
    pub(crate) labels: &'a [SizeRange],
    /// `None` if the curve has no ground truth, so that no knee is right or wrong.
    pub(crate) matching: Option<&'a Matching>,
    pub(crate) tolerance: Tolerance,
}

impl<'a> LabelPlot<'a> {
    pub(crate) fn plot(&self) -> Plot<'a> {
        let Series { curve, outline, pen, .. } = self.series;
        let mut plot = Plot::new("Curve to label", self.frame.axes(), self.bounds);
        plot.explain_in_file(&self.series.name, Swatch::line(pen));
        if let Some(verdicts) = &self.verdicts {
            plot.items.extend(verdicts.labels.iter().map(|&label| Item::Span {
                range: verdicts.tolerance.around(curve, label).ends().map(|edge| self.place(edge)[0]),
                fill: Colour::LABEL.faded(0.11),
                label: "",
            }));
        }
        let ranges = self.labels.iter().filter(|label| !label.is_point());
        plot.items.extend(ranges.map(|label| glow(self.frame, curve, label.ends(), Colour::LABEL.faded(0.35))));
        plot.items.push(Item::Curve {
            frame: self.frame,
            curve,
            outline,
            pen,
            dots: Dots::IfApart,
            has_band: true,
            estimate: Pen { dash: Dash::Even, ..pen },
        });
        plot.items.extend((0..MAX_OTHERS).zip(&self.others).map(|(row, (name, labels))| Item::Pins {
            row,
            name,
            ends: labels.iter().map(|label| label.ends().map(|size| self.place(size))).collect(),
            colour: Colour::series(OTHERS_COLOURS[usize::from(row) % OTHERS_COLOURS.len()]),
        }));
        if let Some(verdicts) = &self.verdicts {
            self.add_verdicts(&mut plot, verdicts);
        }
        if !self.labels.is_empty() {
            let marker = Marker::dot(5.5, Colour::LABEL).edged(Colour::CANVAS, 1.5);
            plot.mark(self.labels.iter().flat_map(|label| label.ends()).map(|size| self.place(size)), marker);
            plot.explain_in_file("Labels", Swatch::Marker(marker));
        }
        for (key, &size) in (1u8..).zip(&self.keyed) {
            plot.items.push(Item::Caption {
                at: self.place(size),
                offset: [-6.0, 6.0],
                text: key.to_string().into(),
                colour: Colour::ACCENT,
            });
        }
        for &size in &self.unsure {
            plot.items.push(Item::Caption {
                at: self.place(size),
                offset: [-13.0, 9.0],
                text: "?".into(),
                colour: Colour::LABEL,
            });
        }
        plot.with_table(curves_table(vec![(self.series.title.clone(), curve.clone())], self.frame))
    }

    fn place(&self, size: f64) -> Place {
        self.frame.point_at(self.series.curve, size)
    }

    /// Hits, false alarms and misses differ in shape, not in colour alone.
    fn add_verdicts(&self, plot: &mut Plot<'_>, verdicts: &Verdicts<'_>) {
        let mut add = |name: &str, marker: Marker, sizes: Vec<f64>| {
            plot.mark(sizes.iter().take(MAX_KNEES).map(|&size| self.place(size)), marker);
            plot.explain(name, Swatch::Marker(Marker { radius: 5.0, ..marker }));
        };
        let knees = |is_wanted: &dyn Fn(usize) -> bool| -> Vec<f64> {
            (0..verdicts.knees.len())
                .filter(|&index| is_wanted(index))
                .map(|index| verdicts.knees[index].size)
                .collect()
        };
        let ring = |colour: Colour| Marker::hollow(MarkerShape::of_knees(verdicts.method), 9.5, colour, 2.0);
        let Some(matching) = verdicts.matching else {
            return add(&format!("{} knees", verdicts.method.title()), ring(Colour::STRONG), knees(&|_| true));
        };
        let missed = verdicts.labels.iter().zip(&matching.knee_of_label).filter(|(_, knee)| knee.is_none());
        add(&format!("{}: hit", verdicts.method.title()), ring(Colour::GOOD), knees(&|knee| matching.is_hit(knee)));
        add(
            "False alarm",
            Marker::hollow(MarkerShape::Cross, 6.0, Colour::ERROR, 2.2),
            knees(&|knee| !matching.is_hit(knee)),
        );
        add(
            "Missed",
            Marker::hollow(MarkerShape::Square, 10.2, Colour::WARNING, 2.0),
            missed.map(|(label, _)| label.middle()).collect(),
        );
        plot.explain("Tolerance", Swatch::Patch(Colour::LABEL.faded(0.2)));
    }
}
