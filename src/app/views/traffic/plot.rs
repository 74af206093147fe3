//! The mix's predicted curve over its classes', with the measured one once there is a trace.

use egui::Ui;

use super::{Prediction, TrafficView, answers};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{
    Canvas, CardLine, Contents, Drawer, Trust, empty_state, fit_button, knee_table, legend, toolbar,
};
use crate::base::units::{format_bytes, format_count, format_percent};
use crate::curve::{SizeAxis, SizeUnit};
use crate::figure::{Bounds, Colour, CurvePlot, Dash, Frame, Item, Pen, Plot, Series};
use crate::knee::{KneeOptions, Knees};
use crate::session::{CurveData, OpenCurve};
use crate::traffic::Matched;

/// Dashed, in the mix's own colour.
const EXPECTED_COLOUR: usize = 8;
/// The series colours that are unlike the mix's and the measured curve's.
const CLASS_COLOURS: [usize; 5] = [2, 3, 4, 6, 7];

pub(super) fn frame(context: &ViewContext<'_>, prediction: &Prediction) -> Frame {
    Frame {
        axis: SizeAxis::Log,
        values: context.session.view.values,
        is_by_bytes: prediction.setup.matched == Matched::Bytes,
        unit: SizeUnit::Bytes,
        is_relative: false,
    }
}

/// A mix spans many powers of ten, so its knees are sought on the log axis.
fn knee_options(context: &ViewContext<'_>) -> KneeOptions {
    let detection = &context.session.document().detection;
    KneeOptions { axis: SizeAxis::Log, best: None, ..detection.shown_options(detection.method) }
}

/// A bend among the sizes that the models do not resolve is that of their bins, and no knee of the traffic.
pub(super) fn knees(context: &mut ViewContext<'_>, prediction: &Prediction) -> Option<Knees> {
    let mut found: Knees =
        context.knees.knees(&prediction.mix, knee_options(context))?.not_below(prediction.resolution.0);
    let best = context.session.document().detection.best;
    found.knees.retain(|knee| best.is_none_or(|best| knee.rank <= best.get()));
    Some(found)
}

/// The LRU curve of the trace that was generated from this very form.
pub(super) fn measured<'a>(
    context: &ViewContext<'a>,
    prediction: &Prediction,
) -> Option<(OpenCurve<'a>, &'a CurveData)> {
    let source = context
        .session
        .document()
        .sources
        .iter()
        .rfind(|source| source.generated_from.as_deref() == Some(&prediction.setup))?;
    let open = context.session.curves_of(source).find(|open| {
        open.entry.policy == Some(crate::mrc::Policy::Lru) && open.entry.data.curve.unit() == SizeUnit::Bytes
    })?;
    Some((
        open,
        open.entry
            .data
            .by_bytes
            .as_ref()
            .filter(|_| prediction.setup.matched == Matched::Bytes)
            .unwrap_or(&open.entry.data),
    ))
}

/// From the back to the front.
fn series<'a>(context: &ViewContext<'a>, prediction: &'a Prediction, knees: Option<&Knees>) -> Vec<Series<'a>> {
    let line = |name: String, data: &'a CurveData, colour: usize, width: f32| Series {
        pen: Pen::series(colour, width),
        ..Series::new(name, &data.curve, &data.outline, colour)
    };
    let mut all = Vec::new();
    let mut taken: Vec<usize> = Vec::new();
    for (name, data) in prediction.classes.iter().filter(|_| prediction.classes.len() > 1) {
        // A class keeps its colour whichever others are ticked, unless one of them has it.
        let place = prediction.catalogue.classes.iter().position(|class| class.name == *name).unwrap_or(0);
        let from_own = (place..place + CLASS_COLOURS.len()).map(|place| CLASS_COLOURS[place % CLASS_COLOURS.len()]);
        let uses = |colour: &usize| taken.iter().filter(|other| *other == colour).count();
        let colour: usize = from_own.min_by_key(uses).unwrap_or(CLASS_COLOURS[0]);
        // Even dashes are for the expected curve alone.
        let dash = if uses(&colour) == 0 { Dash::Solid } else { Dash::Dotted };
        taken.push(colour);
        all.push(Series {
            pen: Pen { dash, ..Pen::series(colour, 1.2) },
            ..line(format!("{name} alone"), data, colour, 1.2)
        });
    }
    let name = format!("Expected of {} requests", format_count(prediction.setup.requests as f64));
    all.push(line(name, &prediction.expected, EXPECTED_COLOUR, 1.4));
    let method = context.session.document().detection.method;
    let stretches: Vec<[f64; 2]> = knees.map(Knees::ranges).unwrap_or_default();
    let knees = vec![(method, knees.map(Knees::rows).unwrap_or_default())];
    all.push(Series { knees, stretches, ..line("Mix".to_owned(), &prediction.mix, 0, 2.6) });
    if let Some((open, data)) = measured(context, prediction) {
        let title = format!("Measured in {}", open.source.name);
        let name = open.provenance().series_name(&title, frame(context, prediction));
        all.push(Series { title, is_background: true, ..line(name, data, 1, 1.8) });
    }
    all
}

/// With no `bounds`, it shows the mix's sizes and every ratio.
pub(super) fn describe<'a, 'session: 'a>(
    context: &mut ViewContext<'session>,
    prediction: &'a Prediction,
    bounds: Option<Bounds>,
) -> Plot<'a> {
    let frame = frame(context, prediction);
    let [[left, _], [right, _]] = frame.fit([(prediction.mix.curve.as_ref(), &prediction.mix.outline)]);
    let knees = knees(context, prediction);
    let curves = CurvePlot {
        peak: None,
        other_start: None,
        cursors: Default::default(),
        labels_knees: true,
        frame,
        bounds: bounds.unwrap_or([[left, -0.03], [right, 1.03]]),
        series: series(context, prediction, knees.as_ref()),
        knee_axis: knee_options(context).axis_in_use(),
    };
    let mut plot = curves.plot("Predicted curve");
    // The legend starts with the curve in front.
    plot.legend[..curves.series.len()].reverse();
    let range = [f64::NEG_INFINITY, prediction.resolution.0.log10()];
    plot.items.insert(0, Item::Span { range, fill: Colour::WEAK.faded(0.07), label: "Not resolved" });
    plot
}

impl TrafficView {
    pub(super) fn plot(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let prediction = match self.prediction.result() {
            Some(Ok(prediction)) => prediction.clone(),
            Some(Err(error)) => return empty_state(ui, "This mix has no curve", &error.in_words(), |_| {}),
            None => return,
        };
        let frame = frame(context, &prediction);
        let colours = palette(ui);
        let title = "What this mix would miss under LRU";
        toolbar(ui, context, title, |ui, context| fit_button(ui, context, self.bounds.is_some()));
        Trust::show_if_hidden(ui, context.panels, || answers::trust(&prediction));
        let plot = describe(context, &prediction, self.bounds);
        legend(ui, &plot);
        self.shown_bounds = Some(plot.bounds);
        let canvas = Canvas::show(ui, &plot);
        self.bounds = canvas.navigate(ui, true).unwrap_or(self.bounds);
        if let Some(pointer) = canvas.resting_pointer() {
            let size = SizeAxis::Log.size_at(canvas.place(pointer)[0]);
            let mut lines = vec![CardLine::Text(format_bytes(size), colours.strong)];
            lines.extend(series(context, &prediction, None).iter().rev().filter_map(|series| {
                let ratio = format_percent(frame.y(series.curve.miss_ratio_at(size)?));
                Some(CardLine::Series(format!("{ratio}   {}", series.name), Pen { width: 2.2, ..series.pen }))
            }));
            canvas.painter.vline(pointer.x, canvas.rect().y_range(), (1.0, colours.weak.gamma_multiply(0.45)));
            canvas.card(ui, pointer, &lines);
        }
    }
}

pub(super) fn knee_drawer(ui: &mut Ui, context: &mut ViewContext<'_>, prediction: &Prediction) {
    let knees: Knees = knees(context, prediction).unwrap_or_default();
    Drawer::new(ui, "traffic", true).show(ui, context.panels, Contents::Rows(knees.knees.len()), |ui, drawer| {
        drawer.heading(ui, ("Knees", "The knees of the mix's curve, and what each buys"), |_| {});
        if drawer.is_open() {
            knee_table(ui, frame(context, prediction), &prediction.mix.curve, &knees, &mut None);
        }
    });
}
