//! The mix's predicted curve over its classes', with the measured one once there is a trace.

use std::sync::Arc;

use egui::{Align, Label, Layout, RichText, Ui};

use super::{Prediction, TrafficView};
use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme::{self, palette};
use crate::app::widgets::{Canvas, empty_state, knee_table, legend, title, warning};
use crate::base::remedy::Warning;
use crate::base::units::{format_bytes, format_count, format_percent};
use crate::curve::{SizeAxis, SizeUnit};
use crate::figure::{Bounds, Colour, CurvePlot, Frame, Item, Pen, Plot, Series};
use crate::knee::Knees;
use crate::session::{CurveData, CurveId, OpenCurve, Tab};
use crate::traffic::Matched;

/// Dashed, in the mix's own colour.
const EXPECTED_COLOUR: usize = 8;
/// The series colours that are unlike the mix's and the measured curve's.
const CLASS_COLOURS: [usize; 5] = [2, 3, 4, 6, 7];

fn frame(context: &ViewContext<'_>, prediction: &Prediction) -> Frame {
    Frame {
        axis: SizeAxis::Log,
        values: context.session.view.values,
        is_by_bytes: prediction.setup.matched == Matched::Bytes,
        unit: SizeUnit::Bytes,
        is_relative: false,
    }
}

fn knees(context: &mut ViewContext<'_>, prediction: &Prediction) -> Option<Arc<Knees>> {
    let detection = &context.session.document().detection;
    context.knees.knees(&prediction.mix, detection.shown_options(detection.method, SizeAxis::Log))
}

/// The LRU curve of the trace that was generated from this very form.
fn measured<'a>(context: &ViewContext<'a>, prediction: &Prediction) -> Option<(OpenCurve<'a>, &'a CurveData)> {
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
    for (name, data) in prediction.classes.iter().filter(|_| prediction.classes.len() > 1) {
        // A class keeps its colour whichever others are ticked.
        let place = prediction.catalogue.classes.iter().position(|class| class.name == *name).unwrap_or(0);
        let colour = CLASS_COLOURS[place % CLASS_COLOURS.len()] + EXPECTED_COLOUR * (place / CLASS_COLOURS.len());
        all.push(line(format!("{name} alone"), data, colour, 1.2));
    }
    let name = format!("Expected of {} requests", format_count(prediction.setup.requests as f64));
    all.push(line(name, &prediction.expected, EXPECTED_COLOUR, 1.4));
    let method = context.session.document().detection.method;
    let knees = vec![(method, knees.map(Knees::rows).unwrap_or_default())];
    all.push(Series { knees, ..line("Mix".to_owned(), &prediction.mix, 0, 2.6) });
    if let Some((open, data)) = measured(context, prediction) {
        let title = format!("Measured in {}", open.source.name);
        let name = open.provenance().series_name(&title, frame(context, prediction));
        all.push(Series { title, ..line(name, data, 1, 1.8) });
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
    let detection = &context.session.document().detection;
    let curves = CurvePlot {
        peak: None,
        other_start: None,
        cursors: Default::default(),
        labels_knees: false,
        frame,
        bounds: bounds.unwrap_or([[left, -0.03], [right, 1.03]]),
        series: series(context, prediction, knees.as_deref()),
        knee_preset: detection.options(detection.method).preset,
    };
    let mut plot = curves.plot("Predicted curve");
    // The legend starts with the curve in front.
    plot.legend[..curves.series.len()].reverse();
    let range = [f64::NEG_INFINITY, prediction.resolution.0.log10()];
    plot.items.insert(0, Item::Span { range, fill: Colour::WARNING.faded(0.08), label: "Not resolved" });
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
        ui.horizontal(|ui| {
            title(ui, "Predicted LRU curve");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::ExportTraffic.add(ui, context, egui::Button::new("Export…"));
                ui.add_enabled_ui(self.bounds.is_some(), |ui| Command::Fit.button(ui, context));
            });
        });
        remarks(ui, context, &prediction);
        let plot = describe(context, &prediction, self.bounds);
        ui.horizontal_wrapped(|ui| legend(ui, &plot));
        self.shown_bounds = Some(plot.bounds);
        let canvas = Canvas::show(ui, &plot);
        self.bounds = canvas.navigate(ui, true).unwrap_or(self.bounds);
        if let Some(pointer) = canvas.resting_pointer() {
            let size = SizeAxis::Log.size_at(canvas.place(pointer)[0]);
            let mut lines = vec![(format_bytes(size), colours.strong)];
            lines.extend(series(context, &prediction, None).iter().rev().filter_map(|series| {
                let ratio = format_percent(frame.y(series.curve.miss_ratio_at(size)?));
                Some((format!("{ratio}   {}", series.name), theme::colour(ui, series.pen.colour)))
            }));
            canvas.painter.vline(pointer.x, canvas.rect().y_range(), (1.0, colours.weak.gamma_multiply(0.45)));
            canvas.card(ui, pointer, &lines);
        }
    }
}

/// They stand above the plot, where a presentation shows them too.
fn remarks(ui: &mut Ui, context: &mut ViewContext<'_>, prediction: &Prediction) {
    let (resolution, reason) = prediction.resolution;
    if let Some((open, data)) = measured(context, prediction) {
        let last = data.curve.miss_ratios()[data.curve.len() - 1];
        let gap = |model: &CurveData| {
            let points = (0..model.curve.len())
                .map(|row| model.curve.point(row))
                .filter(|[size, _]| *size >= resolution.max(data.curve.sizes()[0]));
            100.0
                * points
                    .map(|[size, ratio]| (data.curve.miss_ratio_at(size).unwrap_or(last) - ratio).abs())
                    .fold(0.0, f64::max)
        };
        let text = format!(
            "From {} up, the trace differs by at most {:.2} points from the expected curve, and by {:.2} from the mix's.",
            format_bytes(resolution),
            gap(&prediction.expected),
            gap(&prediction.mix)
        );
        ui.horizontal(|ui| {
            for (name, tab) in [("Open in Curves", Tab::Curves), ("Open in Tiers", Tab::Tiers)] {
                if ui.button(name).on_hover_text("The generated trace is in the library").clicked() {
                    context.act(Action::Select(CurveId { source: open.source.id, name: open.entry.name.clone() }));
                    context.look(move |view| view.tab = tab);
                }
            }
            ui.add(Label::new(RichText::new(text).size(12.0)).wrap());
        });
    }
    let unresolved =
        (prediction.mix.curve.sizes()[0] < resolution).then(|| format!("below {}, {reason}", format_bytes(resolution)));

    for text in prediction.warnings.iter().chain(&unresolved) {
        warning(ui, &format!("{}.", Warning::of(text).in_words()));
    }
}

pub(super) fn below(ui: &mut Ui, context: &mut ViewContext<'_>, prediction: &Prediction) {
    if let Some(knees) = knees(context, prediction) {
        knee_table(ui, frame(context, prediction), &prediction.mix.curve, &knees, &mut None);
    }
}
