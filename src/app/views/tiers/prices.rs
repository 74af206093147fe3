//! The controls of the Cost page: the question and the deployment.

use std::num::NonZeroU64;

use egui::{DragValue, Ui};

use super::{Study, devices};
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{choose, field, heading, slider, toggle};
use crate::base::named::Named;
use crate::base::units::{TypedSize, format_bytes, format_count};
use crate::mrc::Policy;
use crate::session::Gesture;
use crate::tiers::{Pricing, TierSetup, WritePolicy};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, setup: &mut TierSetup) {
    if let Some(pricing) = &study.pricing {
        goals(ui, pricing, setup);
        if study.counts_objects {
            object_size(ui, context, study);
        }
        ui.separator();
    }
    heading(ui, "Deployment");
    count(ui, "Nodes", "Sizes are those of one node, and costs those of all", "", &mut setup.fleet.nodes);
    let help = "How many workloads like this trace share a node's devices. They have no object in common";
    count(ui, "Workloads", help, " on each", &mut setup.fleet.workloads);
    ui.add_enabled_ui(!setup.hierarchy.is_exclusive, |ui| choose(ui, "Writes", &mut setup.writes))
        .response
        .on_disabled_hover_text("Writes are not priced in an exclusive hierarchy");
    let has_times: bool = study.loaded.trace.as_ref().is_some_and(|(_, summary)| summary.seconds.is_some());
    if setup.writes != WritePolicy::Free && !has_times {
        let help = "The trace has no times, and a day's writes depend on them";
        let rate: Option<f64> = study.source.settings.mrc.request_rate;
        let text: String =
            rate.map_or_else(|| "Give one…".to_owned(), |rate| format!("{} a second…", format_count(rate)));
        if field(ui, "Request rate", help, |ui| ui.button(text).on_hover_text(help).clicked()) {
            context.act(Action::AskRate(study.source.id));
        }
    }
    policies(ui, setup);
    ui.separator();
    devices::show(ui, setup);
}

fn goals(ui: &mut Ui, pricing: &Pricing, setup: &mut TierSetup) {
    let dearest: f64 = pricing.offers.iter().map(|offer| offer.dollars).fold(1e-6, f64::max);
    let slowest: f64 = pricing.front[0].latency_micros.max(1e-3) / 1e3;
    let fastest: f64 = (pricing.fastest().latency_micros / 1e3).max(slowest / 1e4);
    let target = ("Target latency, ms", "The most that a request may take on average");
    let millis = slider(ui, target, pricing.target_micros / 1e3, 0.9 * fastest..=slowest, 0.0..=1e9, (true, false));
    // To the picosecond, as the command line takes it.
    setup.target_micros = millis.map(|millis| (millis * 1e9).round() / 1e6).or(setup.target_micros);
    let budget = ("Budget, $", "The most that the caches of all nodes may cost");
    let dollars = slider(ui, budget, pricing.budget_dollars, dearest / 1e4..=dearest, 0.0..=1e12, (true, false));
    setup.budget_dollars = dollars.or(setup.budget_dollars);
}

fn count(ui: &mut Ui, name: &str, help: &str, suffix: &str, count: &mut NonZeroU64) {
    let mut typed: u64 = count.get();
    let speed: f64 = (typed as f64 / 100.0).max(0.1);
    let number = DragValue::new(&mut typed).range(1..=1_000_000_000).speed(speed).suffix(suffix);
    field(ui, name, help, |ui| ui.add(number.update_while_editing(false)).accessible_name(name).on_hover_text(help));
    *count = NonZeroU64::new(typed).unwrap_or(*count);
}

fn policies(ui: &mut Ui, setup: &mut TierSetup) {
    let help = "The Surface page sets each tier's policy. Tick others to try them in the same search";
    let others: String =
        if setup.compared.is_empty() { String::new() } else { format!(", {} more", setup.compared.len()) };
    let list = egui::ComboBox::from_id_salt("compared")
        .selected_text(format!("{}{others}", setup.hierarchy.title()))
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .height(420.0)
        .truncate();
    field(ui, "Policies", help, |ui| {
        let list = list.width(ui.available_width()).show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.weak("Also try in all tiers");
            for &policy in Policy::ALL.iter().filter(|policy| !policy.is_bound()) {
                match toggle(ui, setup.compared.contains(&policy), policy.title(), policy.help()) {
                    Some(true) => setup.compared.push(policy),
                    Some(false) => setup.compared.retain(|&other| other != policy),
                    None => {}
                }
            }
        });
        list.response.accessible_name("Policies").on_hover_text(help);
    });
}

pub(super) fn object_size(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    let known = study.setup.object_bytes.map(|bytes| bytes.get() as f64).or(study.mean_object_bytes);
    let id = egui::Id::unique("object size");
    let mut text: String =
        ui.data(|data| data.get_temp(id)).unwrap_or_else(|| known.map(format_bytes).unwrap_or_default());
    let help =
        "Turns a number of objects into bytes to pay for. It starts as the trace's mean, if the trace gives sizes";
    let response = field(ui, "Object size", help, |ui| {
        ui.add(
            egui::TextEdit::singleline(&mut text)
                .id(id)
                .hint_text("such as 16 KiB")
                .margin(4)
                .desired_width(f32::INFINITY),
        )
    });
    let response = response.accessible_name("Size of an object").on_hover_text(help);
    let typed: Option<NonZeroU64> = text.parse::<TypedSize>().ok().and_then(|size| NonZeroU64::new(size.amount));
    if response.changed() {
        ui.data_mut(|data| data.insert_temp(id, text));
    } else if response.lost_focus() && ui.data_mut(|data| data.remove_temp::<String>(id)).is_some() {
        match typed {
            Some(bytes) => context.edit(Gesture::Single, move |document| document.tiers.object_bytes = Some(bytes)),
            None => context.tell("An object's size is a number with a unit, such as 16 KiB"),
        }
    }
}
