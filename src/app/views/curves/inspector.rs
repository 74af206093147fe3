//! The right panel: the user's questions and their answers, above the detector's controls. Every change shows at once.

use std::num::NonZeroUsize;

use egui::{Align, Layout, ScrollArea, Sense, Ui, vec2};

use super::answers::Answer;
use super::plotted::{Line, Plotted};
use super::{expiry, questions, start};
use crate::app::context::ViewContext;
use crate::app::widgets::{ScreenPainter, choose, fold, heading, note, slider, toggle};
use crate::base::named::Named;
use crate::base::units::{counted, format_count};
use crate::curve::SizeAxis;
use crate::figure::Marker;
use crate::knee::{Filter, KneeOptions, Knees, Method, Preset, RdpMode, Stage};
use crate::session::{Detection, Gesture};

/// The detector's controls may take this share of the panel from the answers.
const DETECTOR_SHARE: f32 = 0.6;

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: Option<&Plotted<'_>>, answers: &[Answer<'_>]) {
    let line = plotted.and_then(Plotted::selected);
    line.into_iter().for_each(|line| start::fields(ui, context, line.open));
    questions::fields(ui, context, line.map(|line| line.open));
    let height_id = ui.scope_id().with("detector height");
    let detector_height: f32 = ui.data(|data| data.get_temp(height_id)).unwrap_or(0.0);
    let height = ui.available_height() - detector_height.min(DETECTOR_SHARE * ui.available_height()) - 16.0;
    ScrollArea::vertical().id_salt("answers").max_height(height).auto_shrink(false).show(ui, |ui| {
        plotted.into_iter().for_each(|plotted| questions::show(ui, context, plotted, answers));
        line.into_iter().for_each(|line| expiry::show(ui, context, line.open));
    });
    ui.separator();
    let shown = ScrollArea::vertical().id_salt("detector").show(ui, |ui| detector(ui, context, line));
    if shown.content_size.y != detector_height {
        ui.data_mut(|data| data.insert_temp(height_id, shown.content_size.y));
        ui.ctx().request_repaint();
    }
}

fn detector(ui: &mut Ui, context: &mut ViewContext<'_>, line: Option<&Line<'_>>) {
    let before = &context.session.document().detection;
    let mut detection = before.clone();
    let mut options = before.options(before.method);
    let knees = line.and_then(|line| line.main_knees());
    ui.spacing_mut().item_spacing.y = 3.0;
    choose(ui, "Knees by", &mut detection.method);
    if options.preset == Preset::Kneeliverse && context.session.view.axis == SizeAxis::Log {
        note(ui, "The kneeliverse preset always looks for knees on the linear axis.");
    }
    sliders(ui, &mut options, Stage::Detect);
    sliders(ui, &mut options, Stage::Simplify);
    fold(ui, "More on knees", "Presets, simplifying, filters and other methods", |ui| {
        preset(ui, &mut detection, &mut options);
        best(ui, &mut detection, knees);
        ui.horizontal(|ui| {
            heading(ui, "Simplify (RDP)");
            if let Some((line, knees)) = line.zip(knees) {
                let text = format!(
                    "{} of {}",
                    format_count(knees.simplified.len() as f64),
                    counted(line.data.curve.len(), "point")
                );
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.label(egui::RichText::new(text).small().weak())
                });
            }
        });
        overlays(ui, context);
        simplifying(ui, &mut options);
        fold(ui, "Filters", "Thin out the detector's candidates, or fill in long slopes", |ui| {
            filters(ui, &mut options)
        });
        fold(ui, "Overlay other methods", "Show several methods at once, each with its own marker", |ui| {
            other_methods(ui, &mut detection)
        });
    });
    detection.set_options(options);
    if detection != *before {
        context.edit(Gesture::Ongoing("detection"), |document| document.detection = detection);
    }
}

fn preset(ui: &mut Ui, detection: &mut Detection, options: &mut KneeOptions) {
    ui.horizontal(|ui| {
        heading(ui, options.method.title());
        let preset = KneeOptions::new(options.method, options.preset);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui
                .add_enabled(*options != preset || detection.best.is_some(), egui::Button::new("Reset"))
                .on_hover_text("Go back to the preset's values")
                .clicked()
            {
                *options = preset;
                detection.best = None;
            }
        });
    });

    if detection.methods().any(|method| method != Method::Bend) {
        choose(ui, "Preset", &mut detection.preset);
    }
    note(ui, format!("{}.", detection.method.help()));
    ui.add_space(2.0);
}

/// The slider's right end stands for all knees.
fn best(ui: &mut Ui, detection: &mut Detection, knees: Option<&Knees>) {
    let found = knees.map_or(0, |knees| {
        knees.candidates.iter().filter(|candidate| matches!(candidate.dropped_by, None | Some(Filter::NotBest))).count()
    });
    let most = found.max(2) as f64;
    let name = if detection.best.is_some() { "Best knees" } else { "Best knees (all)" };
    let shown = detection.best.map_or(found as f64, |best| best.get() as f64);
    ui.add_enabled_ui(found > 1 || detection.best.is_some(), |ui| {
        if let Some(count) = slider(
            ui,
            (name, "Keep only this many knees: those that end the largest drops"),
            shown,
            1.0..=most,
            1.0..=1e6,
            (false, true),
        ) {
            detection.best = NonZeroUsize::new(count.round() as usize).filter(|_| count.round() != most);
        }
    });
}

fn sliders(ui: &mut Ui, options: &mut KneeOptions, stage: Stage) {
    for parameter in options.parameters().into_iter().filter(|parameter| parameter.stage() == stage) {
        let kind = (parameter.is_logarithmic(), parameter.is_whole());
        if let Some(value) = slider(
            ui,
            (parameter.title(), parameter.help()),
            parameter.get(options),
            parameter.usual(),
            parameter.allowed(),
            kind,
        ) {
            parameter.set(options, value);
        }
    }
}

fn overlays(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let view = &context.session.view;
    ui.horizontal(|ui| {
        ui.weak("Show");
        if let Some(is_on) =
            toggle(ui, view.shows_simplified, "RDP", "Draw the simplified curve and the points that it keeps")
        {
            context.look(move |view| view.shows_simplified = is_on);
        }
        if let Some(is_on) = toggle(
            ui,
            view.shows_hull,
            "Convex hull",
            "Draw the lower convex hull: what splitting the cache in two could reach",
        ) {
            context.look(move |view| view.shows_hull = is_on);
        }
    });
}

fn simplifying(ui: &mut Ui, options: &mut KneeOptions) {
    choose(ui, "Stop", &mut options.rdp);
    if options.rdp != RdpMode::Count {
        choose(ui, "Cost", &mut options.metric);
    }
    if options.rdp != RdpMode::Threshold {
        choose(ui, "Split first by", &mut options.order);
    }
}

fn filters(ui: &mut Ui, options: &mut KneeOptions) {
    if options.method != Method::Bend {
        ui.checkbox(&mut options.worst_filter, "Worst-knee filter")
            .on_hover_text("Drop a knee where a smaller cache does better");
    }
    ui.checkbox(&mut options.corner_filter, "Cliff filter").on_hover_text("Drop points at the top of a cliff");
    ui.checkbox(&mut options.cluster_filter, "Cluster filter")
        .on_hover_text("Keep one knee of each group that lies close together");
    if options.cluster_filter {
        choose(ui, "Linkage", &mut options.linkage);
        choose(ui, "Ranking", &mut options.ranking);
    }
    ui.checkbox(&mut options.even_points, "Even points on long slopes")
        .on_hover_text("Add evenly spaced points where the curve falls with no knee");
    if options.even_points {
        ui.checkbox(&mut options.extremes, "And both ends").on_hover_text("Add the curve's first and last point too");
    }
    sliders(ui, options, Stage::Filter);
}

fn other_methods(ui: &mut Ui, detection: &mut Detection) {
    ui.spacing_mut().item_spacing.y = 0.0;
    for &method in Method::ALL.iter().filter(|&&method| method != detection.method) {
        ui.horizontal(|ui| {
            let (sample, _) = ui.allocate_exact_size(vec2(16.0, 16.0), Sense::hover());
            Marker::knee_swatch(method).draw(&mut ScreenPainter::new(ui), sample.center().into());
            if let Some(is_on) = toggle(ui, detection.overlaid.contains(&method), method.title(), method.help()) {
                detection.overlaid.retain(|&other| other != method);
                detection.overlaid.extend(is_on.then_some(method));
            }
        });
    }
}
