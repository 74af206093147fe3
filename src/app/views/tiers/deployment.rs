//! What the caches are bought for: the nodes, their workloads, and how writes count.

use std::num::NonZeroU64;

use egui::Ui;

use super::{Study, TiersView, devices};
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{
    Number, Typed, choose, drop_down, empty_state, field, heading, primary, read_number, section_gap, toggle,
};
use crate::base::named::Named;
use crate::base::units::{TypedSize, format_bytes, format_count};
use crate::mrc::Policy;
use crate::session::Gesture;
use crate::tiers::{Fleet, Growth, TierSetup, WritePolicy};

impl TiersView {
    /// In place of prices that would be fractions of a cent.
    pub(super) fn ask_for_deployment(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let advice = "This trace is one small workload, whose caches would cost next to nothing. Say how many like it you \
                      run, and the prices will be those of all your nodes.";
        empty_state(ui, "What do you run?", advice, |ui| {
            ui.set_max_width(170.0);
            fleet(ui, &mut self.draft_fleet);
            ui.add_space(4.0);
            if ui.add(primary(ui, "Show prices")).on_hover_text("It can be changed later, on the left").clicked() {
                let fleet: Fleet = self.draft_fleet;
                context.edit(Gesture::Single, move |document| document.tiers.fleet = fleet);
                context.look(|view| view.wants_prices = true);
            }
        });
    }
}

fn fleet(ui: &mut Ui, fleet: &mut Fleet) {
    count(ui, "Nodes", "Sizes are those of one node, and costs those of all", "", &mut fleet.nodes);
    let help = "How many workloads like this trace share a node's devices. They have no object in common";
    count(ui, "Workloads", help, " on each", &mut fleet.workloads);
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, setup: &mut TierSetup) {
    section_gap(ui);
    heading(ui, "Deployment");
    fleet(ui, &mut setup.fleet);
    if study.counts_objects && study.pricing_inputs.is_some() {
        object_size(ui, context, study);
    }
    let is_plain: bool = !setup.hierarchy.is_prefix_cache();
    if is_plain {
        ui.add_enabled_ui(!setup.hierarchy.is_exclusive, |ui| choose(ui, "Writes", &mut setup.writes))
            .response
            .on_disabled_hover_text("Writes are not priced in an exclusive hierarchy");
    } else if study.prompts.is_some() && study.pricing_inputs.is_some() {
        prefill_rate(ui, context, study);
    }
    let has_times: bool = study.loaded.trace.as_ref().is_some_and(|(_, summary)| summary.seconds > Some(0.0));
    if (setup.writes != WritePolicy::Free || setup.is_within_ratings) && !has_times {
        let help = "The trace has no times, and the devices' wear and load depend on them";
        let rate: Option<f64> = study.source.settings.mrc.request_rate;
        let text: String =
            rate.map_or_else(|| "Give one…".to_owned(), |rate| format!("{} a second…", format_count(rate)));
        if field(ui, "Request rate", help, |ui| ui.button(text).on_hover_text(help).clicked()) {
            context.act(Action::AskRate(study.source.id));
        }
    }
    if is_plain {
        policies(ui, setup);
    }
    section_gap(ui);
    devices::show(ui, setup, is_plain || study.prompts.is_none());
}

pub(super) fn growth(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    let mut growth: Growth = study.setup.growth;
    let factors = [
        ("Keys", "More keys", "New keys that are used like the old, as with more customers", &mut growth.keys),
        ("Requests", "More requests", "To the same keys, as with busier customers", &mut growth.requests),
    ];
    for (label, name, help, factor) in factors {
        field(ui, label, help, |ui| Number::new(name, help).range(Growth::FACTORS).suffix(" ×").show(ui, factor));
    }
    if growth != study.setup.growth {
        context.edit(Gesture::Ongoing("tiers"), move |document| document.tiers.growth = growth);
    }
}

pub(super) fn prefill_rate(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    let help = "How many tokens a second a prompt's misses are computed at. A miss costs that time";
    let parse = |text: &str| {
        let rate = read_number(text.trim_end_matches("/s").trim_end_matches("tokens").trim(), true).ok();
        rate.filter(|rate| (1.0..=1e12).contains(rate)).ok_or("Type the tokens a second, such as 10,000.".to_owned())
    };
    let shown: Option<String> = study.setup.prefill_rate.map(|rate| format!("{} tokens/s", format_count(rate)));
    let field = Typed { name: "Prefill rate", help, shown, hint: "e.g. 10,000 tokens/s" };
    if let Some(rate) = field.labelled(ui, "Prefill rate", parse) {
        context.edit(Gesture::Single, move |document| document.tiers.prefill_rate = rate);
    }
}

fn count(ui: &mut Ui, name: &str, help: &str, suffix: &str, count: &mut NonZeroU64) {
    let mut typed: u64 = count.get();
    field(ui, name, help, |ui| Number::new(name, help).range(1.0..=1e9).suffix(suffix).show(ui, &mut typed));
    *count = NonZeroU64::new(typed).unwrap_or(*count);
}

fn policies(ui: &mut Ui, setup: &mut TierSetup) {
    let help = "Hierarchy sets each tier's policy. Tick others to try them in the same search";
    let others: String =
        if setup.compared.is_empty() { String::new() } else { format!(", {} more", setup.compared.len()) };
    let list = drop_down("compared")
        .selected_text(format!("{}{others}", setup.hierarchy.title()))
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .height(420.0);
    field(ui, "Policies", help, |ui| {
        let list = list.width(ui.available_width()).show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.weak("Also try in all tiers");
            for &policy in Policy::ALL.iter().filter(|&&policy| !policy.is_bound() && policy != Policy::PrefixLru) {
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
    let help =
        "Turns a number of objects into bytes to pay for. It starts as the trace's mean, if the trace gives sizes";
    let parse = |text: &str| {
        let bytes = text.parse::<TypedSize>().ok().and_then(|size| NonZeroU64::new(size.amount));
        bytes.ok_or("Type a size, such as 16 KiB.".to_owned())
    };
    let field = Typed { name: "Size of an object", help, shown: known.map(format_bytes), hint: "e.g. 16 KiB" };
    if let Some(bytes) = field.labelled(ui, "Object size", parse) {
        context.edit(Gesture::Single, move |document| document.tiers.object_bytes = bytes);
    }
}
