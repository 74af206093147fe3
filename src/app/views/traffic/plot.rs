//! The mix's predicted curve over its classes', with the measured one once there is a trace.

use std::sync::Arc;

use egui::{Align, Align2, Color32, Label, Layout, Rect, RichText, Stroke, Ui};

use super::{Prediction, TrafficView};
use crate::app::context::{Action, Command, ViewContext};
use crate::app::theme::{self, palette, small_font};
use crate::app::widgets::{Axes, Bounds, Chart, empty_state, knee_table, legend_entry, line_sample, marker, title};
use crate::base::units::{format_bytes, format_count, format_percent};
use crate::curve::{SizeAxis, SizeUnit};
use crate::figure::{Figure, Frame, Series, curve_figure, marker_radius};
use crate::knee::Knees;
use crate::session::{CurveData, CurveId, OpenCurve, Tab};
use crate::traffic::Matched;

/// Dashed, in the mix's own colour.
const EXPECTED_COLOUR: usize = 8;
/// Those that are not like the mix's or the measured curve's.
const CLASS_COLOURS: [usize; 5] = [2, 3, 4, 6, 7];

fn frame(context: &ViewContext<'_>, prediction: &Prediction) -> Frame {
    Frame {
        axis: SizeAxis::Log,
        values: context.session.view.values,
        is_by_bytes: prediction.setup.matched == Matched::Bytes,
        unit: SizeUnit::Bytes,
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
    let open: OpenCurve<'a> = context.session.curves_of(source).find(|open| {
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

/// Name, curve, colour and width, from the back to the front.
fn lines<'a>(context: &ViewContext<'a>, prediction: &'a Prediction) -> Vec<(String, &'a CurveData, usize, f32)> {
    // A class keeps its colour whichever others are ticked.
    let colour = |name: &str| {
        let place: usize = prediction.catalogue.classes.iter().position(|class| class.name == name).unwrap_or(0);
        CLASS_COLOURS[place % CLASS_COLOURS.len()] + EXPECTED_COLOUR * (place / CLASS_COLOURS.len())
    };
    let classes = prediction.classes.iter().filter(|_| prediction.classes.len() > 1);
    let classes = classes.map(|(name, data)| (format!("{name} alone"), data.as_ref(), colour(name), 1.2));
    let own = [
        (
            format!("Expected of {} requests", format_count(prediction.setup.requests as f64)),
            prediction.expected.as_ref(),
            EXPECTED_COLOUR,
            1.4,
        ),
        ("Mix".to_owned(), &prediction.mix, 0, 2.6),
    ];
    classes
        .chain(own)
        .chain(
            measured(context, prediction)
                .map(|(open, data)| (format!("Measured in {}", open.source.name), data, 1, 1.8)),
        )
        .collect()
}

fn fit(frame: Frame, prediction: &Prediction) -> Bounds {
    let [low, high] = frame.fit([(prediction.mix.curve.as_ref(), &prediction.mix.outline)]);
    [[low[0], -0.03], [high[0], 1.03]]
}

impl TrafficView {
    pub(super) fn plot(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let prediction: Arc<Prediction> = match self.prediction.result() {
            Some(Ok(prediction)) => prediction.clone(),
            Some(Err(error)) => return empty_state(ui, "This mix has no curve", &error.in_words(), |_| {}),
            None => return,
        };
        let frame = frame(context, &prediction);
        let lines = lines(context, &prediction);
        let colours = palette(ui);
        ui.horizontal(|ui| {
            title(ui, "Predicted LRU curve");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::ExportTraffic.add(ui, context, egui::Button::new("Export…"));
                ui.add_enabled_ui(self.bounds.is_some(), |ui| Command::Fit.button(ui, context));
            });
        });
        ui.horizontal_wrapped(|ui| {
            for (name, _, colour, _) in lines.iter().rev() {
                let (sample, _) = legend_entry(ui, name, false);
                line_sample(ui.painter(), sample, theme::series(ui, *colour), 2.5);
            }
        });
        let bounds = *self.shown_bounds.insert(self.bounds.unwrap_or_else(|| fit(frame, &prediction)));
        let canvas =
            Chart { name: "Predicted curve", bounds, axes: Axes::of_curves(frame, bounds, ui.available_size()) }
                .show(ui);
        let unresolved: Rect = canvas.rect().with_max_x(canvas.screen([prediction.resolution.0.log10(), 0.0]).x);
        if unresolved.width() > 0.0 {
            canvas.painter.rect_filled(unresolved, 0.0, colours.warning.gamma_multiply(0.08));
            canvas.painter.text(
                unresolved.left_bottom() + egui::vec2(6.0, -18.0),
                Align2::LEFT_BOTTOM,
                "Not resolved",
                small_font(),
                colours.warning,
            );
        }
        for &(_, data, colour, width) in &lines {
            canvas.line(canvas.trace(frame, data).into_iter().map(|(_, at)| at), theme::series(ui, colour), width);
        }
        for row in knees(context, &prediction).iter().flat_map(|knees| knees.rows()) {
            let at = canvas.screen(frame.point(&prediction.mix.curve, row));
            let method = context.session.document().detection.method;
            marker(
                &canvas.painter,
                at,
                method,
                marker_radius(0),
                Some(theme::series(ui, 0).0),
                Stroke::new(1.3, colours.strong),
            );
        }
        self.bounds = canvas.navigate(ui, true).unwrap_or(self.bounds);
        if let Some(pointer) = canvas.response.hover_pos().filter(|_| !canvas.response.dragged()) {
            let size: f64 = SizeAxis::Log.size_at(canvas.place(pointer)[0]);
            let values = lines.iter().rev().filter_map(|(name, data, colour, _)| {
                Some((
                    format!("{}   {name}", format_percent(frame.y(data.curve.miss_ratio_at(size)?))),
                    theme::series(ui, *colour).0,
                ))
            });
            canvas.painter.vline(pointer.x, canvas.rect().y_range(), (1.0, colours.weak.gamma_multiply(0.45)));
            canvas.card(
                ui,
                pointer,
                &std::iter::once((format_bytes(size), colours.strong))
                    .chain(values)
                    .collect::<Vec<(String, Color32)>>(),
            );
        }
    }
}

pub(super) fn below(ui: &mut Ui, context: &mut ViewContext<'_>, prediction: &Prediction) {
    ui.take_available_height();
    let (resolution, reason) = prediction.resolution;
    if let Some((open, data)) = measured(context, prediction) {
        let last: f64 = data.curve.miss_ratios()[data.curve.len() - 1];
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
        ui.label(text);
        ui.horizontal(|ui| {
            for (name, tab) in [("Open in Curves", Tab::Curves), ("Open in Tiers", Tab::Tiers)] {
                if ui.button(name).on_hover_text("The generated trace is in the library").clicked() {
                    context.act(Action::Select(CurveId { source: open.source.id, name: open.entry.name.clone() }));
                    context.look(move |view| view.tab = tab);
                }
            }
        });
    }
    let unresolved: Option<String> =
        (prediction.mix.curve.sizes()[0] < resolution).then(|| format!("below {}, {reason}", format_bytes(resolution)));
    ui.spacing_mut().item_spacing.y = 2.0;
    for warning in prediction.warnings.iter().chain(&unresolved) {
        ui.add(
            Label::new(
                RichText::new(format!("⚠ {}.", crate::base::error::advice(warning)))
                    .size(12.0)
                    .color(palette(ui).warning),
            )
            .wrap(),
        );
    }
    if let Some(knees) = knees(context, prediction) {
        knee_table(ui, frame(context, prediction), &prediction.mix.curve, &knees, &mut None);
    }
}

pub(super) fn figure(context: &mut ViewContext<'_>, prediction: &Prediction, bounds: Option<Bounds>) -> Figure {
    let frame = frame(context, prediction);
    let method = context.session.document().detection.method;
    let rows: Vec<usize> = knees(context, prediction).map(|knees| knees.rows()).unwrap_or_default();
    let curves = lines(context, prediction).into_iter().map(|(name, data, ..)| (name, data.curve.clone())).collect();
    let series = lines(context, prediction).into_iter().map(|(name, data, colour, _)| Series {
        knees: Vec::from_iter((colour == 0).then(|| (method, rows.clone()))),
        ..Series::plain(name, &data.curve, &data.outline, colour)
    });
    curve_figure(frame, Some(bounds.unwrap_or_else(|| fit(frame, prediction))), &series.collect::<Vec<Series<'_>>>())
        .with_data(crate::figure::curves_table(curves))
}
