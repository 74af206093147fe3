//! The left panel: the trace and the hierarchy, and on the Cost page the deployment.

use egui::Ui;
use lucide_icons::Icon;

use super::{Study, deployment};
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{
    choose_grouped, field, fold, heading, heading_with, icon_button, list_of, note, prompt_fields, section_gap,
    segmented_among, tick,
};
use crate::base::named::Named;
use crate::mrc::{CapacityUnit, Policy, PolicyFamily};
use crate::session::{CurveId, Gesture, Source, TierPage};
use crate::tiers::{Hierarchy, WritePolicy};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    let mut setup = study.setup.clone();
    let unit: CapacityUnit = study.source.settings.mrc.unit;
    trace(ui, context, study);
    if study.page == TierPage::Cost {
        tier_count(ui, &mut setup.hierarchy);
        if !study.lacks_deployment {
            deployment::show(ui, context, study, &mut setup);
        }
        fold(ui, "Policy of each tier", "How each tier evicts, and whether they hold copies", |ui| {
            policies(ui, &mut setup.hierarchy, unit)
        });
    } else {
        section_gap(ui);
        heading(ui, "Hierarchy");
        tier_count(ui, &mut setup.hierarchy);
        policies(ui, &mut setup.hierarchy, unit);
    }
    if setup.hierarchy.is_exclusive {
        setup.writes = WritePolicy::Free;
    }
    if setup != *study.setup {
        context.edit(Gesture::Ongoing("tiers"), |document| document.tiers = setup);
    }
}

fn trace(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    let help = "Choose blocks, capacity and sampling. A sample makes slow policies fast";
    if heading_with(ui, "Trace", |ui| icon_button(ui, Icon::Settings2, "Trace options…", help)).clicked() {
        context.act(Action::AskSettings(study.source.id));
    }
    let mut id = study.source.id;
    let name = |source: &Source| format!("{}{}", source.name, if source.is_synthetic() { " (synthetic)" } else { "" });
    let traces = context.session.replayable_traces().map(|(source, _)| (source.id, name(source), ""));
    if list_of(ui, "Trace", "The trace whose requests the tiers serve", &mut id, traces.collect()) {
        context.act(Action::Select(CurveId::first_of(id)));
    }
    // While there are no prices, the Cost page itself asks for these.
    if let Some(facts) = study.prompts.filter(|_| study.page != TierPage::Cost || study.pricing_inputs.is_some()) {
        prompt_fields(ui, context, study.source, facts);
    }
    if let Some(other) = context.session.selected().filter(|open| open.loaded.trace.is_none()) {
        note(
            ui,
            format!(
                "{} is a curve, and cannot give a second tier: L2 needs the requests that miss L1.",
                other.source.name
            ),
        );
    }
}

fn tier_count(ui: &mut Ui, hierarchy: &mut Hierarchy) {
    let counts = [(2, "Two", "L1 and L2"), (3, "Three", "L1, L2 and L3, shown as slices at each size of L1")];
    if let Some(count) =
        field(ui, "Tiers", "How many caches a request may pass", |ui| segmented_among(ui, hierarchy.tiers(), counts))
    {
        hierarchy.policies.resize(count, hierarchy.policies.last().copied().unwrap_or_default());
    }
}

fn policies(ui: &mut Ui, hierarchy: &mut Hierarchy, unit: CapacityUnit) {
    // The tiers of a prefix cache all have its policy.
    let was_prefix_cache: bool = hierarchy.is_prefix_cache();
    let shown: usize = if was_prefix_cache { 1 } else { hierarchy.tiers() };
    for (tier, policy) in (1..).zip(&mut hierarchy.policies[..shown]) {
        let groups = PolicyFamily::ALL.iter().map(|family| {
            (family.title(), family.policies().into_iter().filter(|&policy| policy != Policy::PfooL).collect())
        });
        choose_grouped(
            ui,
            &if was_prefix_cache { "Policy".to_owned() } else { format!("L{tier} policy") },
            policy,
            groups,
        );
    }
    if was_prefix_cache || hierarchy.is_prefix_cache() {
        let common: Policy = if was_prefix_cache { hierarchy.policies[0] } else { Policy::PrefixLru };
        hierarchy.policies.fill(common);
    }
    let can_demote = hierarchy.is_all_lru() && unit == CapacityUnit::Objects;
    hierarchy.is_exclusive &= can_demote;
    ui.add_enabled_ui(can_demote, |ui| tick(ui, &mut hierarchy.is_exclusive, "Exclusive (demoting)"))
        .inner
        .on_hover_text("Keep each object in one tier only, and move it down when it is evicted")
        .on_disabled_hover_text("This needs LRU in every tier, with capacity in objects");
}
