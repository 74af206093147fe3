//! Curves as their difference from one of them.

use super::curves::CurvePlot;
use super::diagram::{Diagram, Layer, Mark};
use crate::curve::Curve;
use crate::figure::parts::axis::{Axis, Scale};

const STEPS: u32 = 500;
const GREY: usize = 7;

impl CurvePlot<'_> {
    /// `colours` has one for each series. Each is drawn where both it and the baseline have sizes.
    pub(crate) fn difference_from(&self, baseline: usize, colours: &[usize]) -> Diagram {
        let frame = self.frame;
        let [left, right] = self.bounds.map(|[x, _]| x);
        let ratio = |curve: &Curve, x: f64| Some(frame.y(curve.miss_ratio_at(frame.size_at(curve, x))?));
        let base = &self.series[baseline];
        let shown = self.series.iter().zip(colours).filter(|(series, _)| !series.is_hidden);
        let layers = shown.map(|(series, &colour)| {
            let places = (0..=STEPS).map(|step| left + (right - left) * f64::from(step) / f64::from(STEPS));
            let points =
                places.filter_map(|x| Some([frame.axis.size_at(x), ratio(series.curve, x)? - ratio(base.curve, x)?]));
            Layer::new(&series.name, Mark::Dashed(series.pen.dash), colour, points)
        });
        let my_size = self
            .cursors
            .size
            .as_ref()
            .map(|(x, _)| Layer::new("My size", Mark::Rule, GREY, [[frame.axis.size_at(*x), 0.0]]));
        let [across, _] = frame.axes();
        let up = Axis::new(format!("{} less that of {}", frame.ratio_title(), base.name), Scale::Change);
        Diagram { name: "Plot of differences".to_owned(), axes: [across, up], layers: layers.chain(my_size).collect() }
    }
}
