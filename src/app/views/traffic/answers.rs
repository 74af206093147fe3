//! The right panel of a mix: its best knee, the trace to generate, and how far that will follow the mix.

use egui::Ui;

use super::{Prediction, generating, plot};
use crate::app::context::{Action, Command, ViewContext, Workspace};
use crate::app::widgets::{Fix, Level, Number, Trust, choose, field, figure, note, primary, steady, titled_card};
use crate::base::remedy::Warning;
use crate::base::units::{SizeUnit, format_bytes, format_count, format_duration, format_short};
use crate::curve::Values;
use crate::session::{CurveData, Gesture, Tab};
use crate::traffic::{Matched, MixSetup};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, prediction: Option<&Prediction>) {
    steady(ui, |ui| {
        if let Some(prediction) = prediction {
            best_knee(ui, context, prediction);
        }
    });
    titled_card(ui, "A trace of this mix", |ui| trace_form(ui, context, prediction));
    if let Some(prediction) = prediction {
        trust(prediction).show(ui, context);
        generated(ui, context, prediction);
    }
}

fn best_knee(ui: &mut Ui, context: &mut ViewContext<'_>, prediction: &Prediction) {
    let knees = plot::knees(context, prediction);
    let Some(knee) = knees.iter().flat_map(|found| &found.knees).min_by_key(|knee| knee.rank) else { return };
    let frame = plot::frame(context, prediction);
    let size: String = format_bytes(knee.size);
    let words = format!(
        "{} of {} {}",
        frame.stated(prediction.mix.curve.stated_row(knee.row)).in_short(),
        if prediction.setup.matched == Matched::Bytes { "bytes" } else { "requests" },
        if frame.values == Values::Hit { "hit" } else { "miss" }
    );
    titled_card(ui, "Best knee", |ui| {
        figure(ui, &size, "", &format!("The best knee is at {size}, where {words}."));
        ui.label(format!("{words} there."));
    });
}

fn trace_form(ui: &mut Ui, context: &mut ViewContext<'_>, prediction: Option<&Prediction>) {
    let before: &MixSetup = &context.session.document().traffic;
    let mut setup: MixSetup = before.clone();
    ui.spacing_mut().item_spacing.y = 6.0;
    let help = "The number of requests to generate. Type 10M for ten million";
    let length = Number::new("Trace length", help).range(1.0..=1e12).suffix(" requests");
    field(ui, "Length", help, |ui| length.show(ui, &mut setup.requests));
    choose(ui, "Match", &mut setup.matched);
    choose(ui, "Write as", &mut setup.format);
    ui.horizontal(|ui| {
        if generating::show_progress(ui, context) {
            return;
        }
        ui.add_enabled_ui(prediction.is_some(), |ui| {
            Command::Generate.add(ui, context, primary(ui, Command::Generate.title()))
        });
        Number::seed("The same seed gives the same trace").show(ui, &mut setup.seed);
    });
    if let Some(Prediction { file_bytes, seconds, .. }) = prediction {
        note(
            ui,
            format!(
                "{} on disk, for {} of traffic.",
                SizeUnit::Bytes.format_roughly(*file_bytes),
                format_duration(*seconds)
            ),
        );
    }
    if setup != *before {
        context.edit(Gesture::Ongoing("traffic"), |document| document.traffic = setup);
    }
}

pub(super) fn trust(prediction: &Prediction) -> Trust {
    let trust: Trust = match &prediction.shortfall {
        None => Trust::new(Level::Sound, "This length is enough for every size"),
        Some(shortfall) => {
            let longer = |requests: u64| {
                let bytes: f64 = prediction.file_bytes * requests as f64 / prediction.setup.requests as f64;
                let lengthen = move |workspace: &mut Workspace<'_>| {
                    workspace.session.edit(Gesture::Single, |document| document.traffic.requests = requests)
                };
                Fix {
                    title: format!(
                        "Use {} requests ({})",
                        format_short(requests as f64),
                        SizeUnit::Bytes.format_roughly(bytes)
                    ),
                    help: "The shortest round length that follows the mix at every size, and its size on disk",
                    action: Action::Change(Box::new(lengthen)),
                }
            };
            Trust::new(
                Level::Estimate,
                format!("This length is enough up to {}", SizeUnit::Bytes.format_roughly(shortfall.trusted_bytes)),
            )
            .with_fix(shortfall.enough_requests.map(longer))
            .assuming([format!("{}.", shortfall.warning)])
        }
    };
    let (resolution, reason) = prediction.resolution;
    let unresolved =
        (prediction.mix.curve.sizes()[0] < resolution).then(|| format!("below {}, {reason}", format_bytes(resolution)));
    let warnings =
        prediction.warnings.iter().chain(&unresolved).map(|text| format!("{}.", Warning::of(text).in_words()));
    let model = format!(
        "The curves are those of a model under LRU, in which the classes share no object. The dashed one is what {} requests show from an empty cache.",
        format_count(prediction.setup.requests as f64)
    );
    trust.assuming(warnings).assuming([model])
}

/// How close the trace came, once there is one.
fn generated(ui: &mut Ui, context: &mut ViewContext<'_>, prediction: &Prediction) {
    let Some((open, data)) = plot::measured(context, prediction) else { return };
    let (resolution, _) = prediction.resolution;
    let last: f64 = data.curve.miss_ratios()[data.curve.len() - 1];
    let largest_gap = |model: &CurveData| {
        let points = (0..model.curve.len()).map(|row| model.curve.point(row));
        let points = points.filter(|[size, _]| *size >= resolution.max(data.curve.sizes()[0]));
        100.0
            * points
                .map(|[size, ratio]| (data.curve.miss_ratio_at(size).unwrap_or(last) - ratio).abs())
                .fold(0.0, f64::max)
    };
    let [from_expected, from_mix] = [&prediction.expected, &prediction.mix].map(|model| largest_gap(model));
    let sentence = format!(
        "From {} up, the trace differs by at most {from_expected:.2} points from the expected curve, and by {from_mix:.2} from the mix's.",
        format_bytes(resolution),
    );
    titled_card(ui, &open.source.name, |ui| {
        figure(ui, &format!("{from_expected:.2} points"), "at most", &sentence);
        note(ui, format!("from the expected curve, and {from_mix:.2} from the mix's."));
        ui.horizontal(|ui| {
            for (name, tab) in [("Open in Curves", Tab::Curves), ("Open in Tiers", Tab::Tiers)] {
                if ui.button(name).on_hover_text("The generated trace is among the sources").clicked() {
                    context.act(Action::Select(open.id()));
                    context.look(move |view| view.tab = tab);
                }
            }
        });
    });
}
