//! The box plot of each method's MCC.

use super::canvas::{INK, Paint};
use super::{Figure, Tick, marker_outline, round_ticks, series_colour};
use crate::knee::Method;
use crate::label::Spread;

const HALF_WIDTH: f64 = 0.28;

pub(crate) fn box_figure(boxes: &[(Method, Spread)]) -> Figure {
    let names: Vec<Tick> = (0..)
        .zip(boxes)
        .map(|(index, (method, _))| Tick { place: f64::from(index), label: method.short_title().to_owned() })
        .collect();
    let bottom: f64 = boxes.iter().map(|(_, spread)| spread.lowest()).fold(0.0, f64::min) - 0.04;
    let mut figure = Figure::new(
        [[-0.6, bottom], [boxes.len() as f64 - 0.4, 1.04]],
        ("Method", &names),
        ("MCC", &round_ticks([bottom, 1.04], 8.0)),
    );
    let colour = series_colour(0, false).0;
    let dot = marker_outline(Method::Bend, 2.5);
    let diamond = marker_outline(Method::Z, 3.5);
    for (Tick { place: x, .. }, (_, spread)) in names.iter().zip(boxes) {
        let [lower, median, upper] = spread.quartiles;
        let left = x - HALF_WIDTH;
        let right = x + HALF_WIDTH;
        let outline: [[f64; 2]; 5] = [[left, lower], [right, lower], [right, upper], [left, upper], [left, lower]];
        figure.draw(outline, Paint::Fill { colour, opacity: 0.25 });
        figure.draw(outline, Paint::solid(colour, 1.3));
        for (from, to) in [lower, upper].into_iter().zip(spread.whiskers) {
            figure.draw(
                [[*x, from], [*x, to], [x - HALF_WIDTH / 2.0, to], [x + HALF_WIDTH / 2.0, to]],
                Paint::solid(colour, 1.3),
            );
        }
        figure.draw([[left, median], [right, median]], Paint::solid(INK, 2.2));
        figure.mark([*x, spread.mean], &diamond, Paint::Fill { colour: INK, opacity: 1.0 });
        spread.outliers.iter().for_each(|&value| figure.mark([*x, value], &dot, Paint::solid(colour, 1.0)));
    }
    figure.explain("Median", &[], Paint::solid(INK, 2.2));
    figure.explain("Mean", &diamond, Paint::Fill { colour: INK, opacity: 1.0 });
    figure.explain("Outlying curve", &dot, Paint::solid(colour, 1.0));
    figure
}
