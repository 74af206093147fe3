//! The detector and its settings, under the answers. Every change shows at once.

use std::num::NonZeroUsize;

use egui::Ui;

use super::detectors;
use super::plotted::Line;
use crate::app::context::ViewContext;
use crate::app::widgets::{Slider, choose, field, fold, heading, heading_with, list_of, note, segmented, tick};
use crate::base::named::Named;
use crate::base::units::counted;
use crate::curve::SizeAxis;
use crate::knee::{Filter, KneeOptions, Knees, Method, Parameter, Preset, RdpMode, Stage};
use crate::session::{Detection, Gesture};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, line: Option<&Line<'_>>) {
    let before = &context.session.document().detection;
    let mut detection = before.clone();
    let mut options = before.options(before.method);
    let knees = line.and_then(|line| line.main_knees());
    ui.horizontal(|ui| {
        heading(ui, "Knees");
        ui.add_space(50.0);
        let methods = Method::ALL.iter().map(|&method| (method, method.title().to_owned(), method.help()));
        list_of(ui, "Knees by", before.method.help(), &mut detection.method, methods.collect());
    });
    sliders(ui, &mut options, Stage::Simplify, knees);
    sliders(ui, &mut options, Stage::Detect, knees);
    ui.add_space(2.0);
    detectors::choices(ui, &mut detection);
    fold(ui, "More on knees", "Presets, simplifying and filters", |ui| {
        preset(ui, &mut detection, &mut options);
        axis(ui, &mut detection, &options);
        best(ui, &mut detection, knees);
        heading(ui, "Simplifying");
        simplifying(ui, &mut options);
        heading(ui, "Filters");
        filters(ui, &mut options);
    });
    detection.set_options(options);
    if detection != *before {
        context.edit(Gesture::Ongoing("detection"), |document| document.detection = detection);
    }
}

fn preset(ui: &mut Ui, detection: &mut Detection, options: &mut KneeOptions) {
    let preset = KneeOptions::new(options.method, options.preset);
    let reset = heading_with(ui, options.method.title(), |ui| {
        ui.add_enabled(*options != preset || detection.best.is_some(), egui::Button::new("Reset"))
    });
    if reset.on_hover_text("Go back to the preset's values").clicked() {
        *options = preset;
        detection.best = None;
    }
    if detection.methods().any(|method| method != Method::Bend) {
        choose(ui, "Preset", &mut detection.preset);
    }
    note(ui, format!("{}.", detection.method.help()));
    ui.add_space(2.0);
}

fn axis(ui: &mut Ui, detection: &mut Detection, options: &KneeOptions) {
    let help = "The size axis that knees are sought on. Log finds those of small caches";
    let chosen: Option<SizeAxis> = field(ui, "Seek on", help, |ui| segmented(ui, detection.axis));
    detection.axis = chosen.unwrap_or(detection.axis);
    if options.preset == Preset::Kneeliverse && detection.axis == SizeAxis::Log {
        note(ui, "The kneeliverse preset always looks for knees on the linear axis.");
    }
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
        let slider = Slider::new(name, "Keep only this many knees: those that end the largest drops", 1.0..=most);
        if let Some(count) = slider.allowing(1.0..=1e6).whole(true).show(ui, shown) {
            detection.best = NonZeroUsize::new(count.round() as usize).filter(|_| count.round() != most);
        }
    });
}

fn sliders(ui: &mut Ui, options: &mut KneeOptions, stage: Stage, knees: Option<&Knees>) {
    // The first slider of simplifying names it, and counts the points that are kept.
    let mut kept: Option<String> = (stage == Stage::Simplify)
        .then(|| knees.map(|knees| counted(knees.simplified.len(), "point")).unwrap_or_default());
    for parameter in options.parameters().into_iter().filter(|parameter| parameter.stage() == stage) {
        let name: &str = if kept.is_some() { "Simplify (RDP)" } else { parameter.title() };
        let slider = Slider::new(name, parameter.help(), parameter.usual())
            .allowing(parameter.allowed())
            .logarithmic(parameter.is_logarithmic())
            .whole(parameter.is_whole())
            .suffix(if parameter == Parameter::MinAngle { "°" } else { "" })
            .outcome(kept.take().unwrap_or_default());
        if let Some(value) = slider.show(ui, parameter.get(options)) {
            parameter.set(options, value);
        }
    }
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
        tick(ui, &mut options.worst_filter, "Worst-knee filter")
            .on_hover_text("Drop a knee where a smaller cache does better");
    }
    tick(ui, &mut options.corner_filter, "Cliff filter").on_hover_text("Drop points at the top of a cliff");
    tick(ui, &mut options.cluster_filter, "Cluster filter")
        .on_hover_text("Keep one knee of each group that lies close together");
    if options.cluster_filter {
        choose(ui, "Linkage", &mut options.linkage);
        choose(ui, "Ranking", &mut options.ranking);
    }
    tick(ui, &mut options.even_points, "Even points on long slopes")
        .on_hover_text("Add evenly spaced points where the curve falls with no knee");
    if options.even_points {
        tick(ui, &mut options.extremes, "And both ends").on_hover_text("Add the curve's first and last point too");
    }
    sliders(ui, options, Stage::Filter, None);
}
