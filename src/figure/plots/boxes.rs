//! The box plot of each method's MCC, with a dot for every curve.

use crate::base::units::format_score;
use crate::figure::parts::axis::{Axis, Scale};
use crate::figure::parts::item::Item;
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::painter::Place;
use crate::figure::parts::plot::{Plot, Swatch};
use crate::figure::parts::style::{Colour, Pen};
use crate::knee::Method;
use crate::label::{Scored, Spread, Standing};

const HALF_WIDTH: f64 = 0.3;
const TUNED: Colour = Colour::series(6);
/// The fractional parts of its multiples spread the dots evenly across a box, with no randomness.
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// A box plot that compares knee detectors: one box for each, over the MCC that it scored on each labelled curve.
pub(crate) struct BoxPlot<'a> {
    /// The boxes stand at 0, 1, 2…
    pub(crate) methods: Vec<&'a Scored>,
    pub(crate) selected: Option<Method>,
    /// The annotators' mean MCC against each other, on the same curves.
    pub(crate) agreement: Option<f64>,
    /// What the methods' other means are of.
    pub(crate) other_preset: Option<&'a str>,
}

impl<'a> BoxPlot<'a> {
    pub(crate) const KEY: &'static str = "Box: quartiles and median  ·  a dot for each curve";

    /// The highest mean first.
    pub(crate) fn ranked(methods: &'a [Scored]) -> Self {
        Self::in_order(methods, &Scored::ranking(methods))
    }

    pub(crate) fn in_order(methods: &'a [Scored], order: &[usize]) -> Self {
        let methods: Vec<&Scored> = order.iter().map(|&index| &methods[index]).collect();
        Self { methods, selected: None, agreement: None, other_preset: None }
    }

    /// Where each curve's dot is in one box.
    pub(crate) fn dots(&self, column: usize) -> impl Iterator<Item = Place> {
        self.methods[column].by_case.iter().enumerate().map(move |(index, score)| {
            let offset = (0.5 + GOLDEN_RATIO * index as f64).fract() - 0.5;
            [column as f64 + 1.5 * HALF_WIDTH * offset, score.mcc()]
        })
    }

    pub(crate) fn plot(&self) -> Plot<'static> {
        let spreads: Vec<&Spread> = self.methods.iter().map(|scored| &scored.mcc).collect();
        let is_tuned = |scored: &&Scored| scored.standing == Standing::Tuned;
        let is_mixed: bool = !self.methods.iter().all(is_tuned);
        let star = |scored: &&Scored| if is_mixed && is_tuned(scored) { "*" } else { "" };
        let names = self.methods.iter().map(|scored| format!("{}{}", scored.method.short_title(), star(scored)));
        let axes = [Axis::new("", Scale::Names(names.collect())), Axis::new("MCC", Scale::Linear)];
        let bottom = spreads.iter().map(|spread| spread.lowest()).fold(0.0, f64::min) - 0.05;
        let mut plot = Plot::new("Box plot of scores", axes, [[-0.6, bottom], [spreads.len() as f64 - 0.4, 1.05]]);
        plot.tick_spacing[1] = 45.0;
        for (column, spread) in spreads.iter().enumerate() {
            self.add_box(&mut plot, column, spread);
        }
        plot.explain("Mean", Swatch::Marker(mean_marker()));
        if self.methods.iter().any(is_tuned) {
            let name: &str = if is_mixed { "* Tuned, cross-validated" } else { "Tuned, cross-validated" };
            plot.explain(name, Swatch::Patch(TUNED.faded(0.6)));
        }
        if let Some(title) = self.other_preset {
            let marker = Marker::hollow(MarkerShape::Diamond, 4.2, Colour::STRONG, 1.3);
            let places =
                (0..).zip(&self.methods).filter_map(|(column, scored)| Some([f64::from(column), scored.other_mean?]));
            plot.mark(places, marker);
            plot.explain(&format!("Mean, {}", title.to_lowercase()), Swatch::Marker(marker));
        }
        if let Some(agreement) = self.agreement {
            let pen = Pen::solid(Colour::GOOD, 1.3);
            plot.items.insert(0, Item::Line { points: plot.bounds.map(|[x, _]| [x, agreement]).into(), pen });
            plot.explain(&format!("Annotators against each other, {}", format_score(agreement)), Swatch::line(pen));
        }
        plot.notes.push(Self::KEY.to_owned());
        plot
    }

    fn add_box(&self, plot: &mut Plot<'_>, column: usize, spread: &Spread) {
        let colour: Colour = match self.methods[column] {
            scored if self.selected == Some(scored.method) => Colour::LABEL,
            scored if scored.standing == Standing::Tuned => TUNED,
            _ => Colour::ACCENT,
        };
        let pen = Pen::solid(colour, 1.3);
        let x = column as f64;
        let level = |y: f64, reach: f64| [[x - reach, y], [x + reach, y]];
        let [lower, median, upper] = spread.quartiles;
        let corners = [[x - HALF_WIDTH, lower], [x + HALF_WIDTH, upper]];
        plot.items.push(Item::Bar { corners, fill: colour.faded(0.22), edge: Some(pen) });
        let whiskers = [lower, upper].into_iter().zip(spread.whiskers);
        let segments = whiskers.flat_map(|(from, to)| [[[x, from], [x, to]], level(to, HALF_WIDTH / 2.0)]);
        plot.items.push(Item::Segments { segments: segments.collect(), pen });
        plot.mark(self.dots(column), Marker::dot(2.2, colour.faded(0.8)));
        plot.items.push(Item::Line { points: level(median, HALF_WIDTH).into(), pen: Pen::solid(Colour::STRONG, 2.2) });
        plot.mark([[x, spread.mean]], mean_marker());
    }
}

fn mean_marker() -> Marker {
    Marker::filled(MarkerShape::Diamond, 4.2, Colour::STRONG).edged(Colour::CANVAS, 1.0)
}
