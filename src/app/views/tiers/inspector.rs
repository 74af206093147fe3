//! The trace, the hierarchy and the selections.

use egui::{Align, DragValue, Layout, ScrollArea, Ui};

use super::{Study, prices};
use crate::app::context::{Action, ViewContext};
use crate::app::widgets::{choose_among, choose_grouped, close_button, field, heading, note, segmented_among};
use crate::base::named::Named;
use crate::knee::{Method, Preset};
use crate::mrc::{CapacityUnit, Policy, PolicyFamily};
use crate::session::{CurveId, Gesture, TierPage};
use crate::tiers::{Hierarchy, MAX_SELECTIONS, Selection, WritePolicy};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, page: TierPage) {
    let mut setup = study.setup.clone();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        trace(ui, context, study);
        if page == TierPage::Cost {
            ui.separator();
            return prices::show(ui, context, study, &mut setup);
        }
        hierarchy(ui, &mut setup.hierarchy, study.source.settings.mrc.unit);
        if setup.hierarchy.is_exclusive {
            setup.writes = WritePolicy::Free;
        }
        if setup.hierarchy.tiers() == 2 {
            let steps = [
                (false, "50", "50 sizes in each tier"),
                (true, "100", "100 sizes in each tier, for two to four times the work"),
            ];
            setup.is_fine = field(ui, "Surface steps", "How finely the surface is simulated", |ui| {
                segmented_among(ui, setup.is_fine, steps)
            })
            .unwrap_or(setup.is_fine);
        }
        ui.separator();
        selections(ui, &mut setup.selections);
    });
    if setup != *study.setup {
        context.edit(Gesture::Ongoing("tiers"), |document| document.tiers = setup);
    }
}

fn trace(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    ui.horizontal(|ui| {
        heading(ui, "Hierarchy");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui
                .button("Trace options…")
                .on_hover_text("Choose blocks, capacity and sampling. A sample makes slow policies fast")
                .clicked()
            {
                context.act(Action::AskSettings(study.source.id));
            }
        });
    });
    let mut id = study.source.id;
    let name = |source: &crate::session::Source| {
        format!("{}{}", source.name, if source.is_synthetic() { " (synthetic)" } else { "" })
    };
    if choose_among(
        ui,
        "Trace",
        "The trace whose requests the tiers serve",
        &mut id,
        context.session.replayable_traces().map(|(source, _)| (source.id, name(source), "")).collect(),
    ) {
        context.act(Action::Select(CurveId::first_of(id)));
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

fn hierarchy(ui: &mut Ui, hierarchy: &mut Hierarchy, unit: CapacityUnit) {
    let counts = [(2, "Two", "L1 and L2"), (3, "Three", "L1, L2 and L3, shown as slices at each size of L1")];
    if let Some(count) =
        field(ui, "Tiers", "How many caches a request may pass", |ui| segmented_among(ui, hierarchy.tiers(), counts))
    {
        hierarchy.policies.resize(count, hierarchy.policies.last().copied().unwrap_or_default());
    }
    for (tier, policy) in (1..).zip(&mut hierarchy.policies) {
        let groups = PolicyFamily::ALL.iter().map(|family| {
            (family.title(), family.policies().into_iter().filter(|&policy| policy != Policy::PfooL).collect())
        });
        choose_grouped(ui, &format!("L{tier} policy"), policy, groups);
    }
    let can_demote = hierarchy.is_all_lru() && unit == CapacityUnit::Objects;
    hierarchy.is_exclusive &= can_demote;
    ui.add_enabled(can_demote, egui::Checkbox::new(&mut hierarchy.is_exclusive, "Exclusive (demoting)"))
        .on_hover_text("Keep each object in one tier only, and move it down when it is evicted")
        .on_disabled_hover_text("This needs LRU in every tier, with capacity in objects");
}

fn selections(ui: &mut Ui, selections: &mut Vec<Selection>) {
    heading(ui, "Sizes to try");
    note(ui, "Each gets a picture of its own.");
    let has_iris =
        |selections: &[Selection]| selections.iter().any(|selection| matches!(selection, Selection::Iris(_)));
    let mut removed: Option<usize> = None;
    let had_iris = has_iris(selections);
    for (index, selection) in selections.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                removed = removed.or(close_button(ui, "Remove this selection").then_some(index));
                if let Selection::Even(count) | Selection::Best(count) | Selection::Iris(count) = selection {
                    ui.add(DragValue::new(count).range(1..=100).speed(0.1).update_while_editing(false))
                        .accessible_name(format!("Count {}", index + 1))
                        .on_hover_text("Sizes in each tier for Even; otherwise points in all");
                }
                kind(ui, index, selection);
            });
        });
    }
    if has_iris(selections)
        && !had_iris
        && selections.len() < MAX_SELECTIONS
        && !selections.contains(&Selection::Even(4))
    {
        selections.push(Selection::Even(4));
    }
    selections.drain(removed.map_or(0..0, |index| index..index + 1));
    if ui
        .add_enabled(selections.len() < MAX_SELECTIONS, egui::Button::new("Add a selection"))
        .on_hover_text("Compare up to four side by side")
        .clicked()
    {
        let usual = [
            Selection::USUAL,
            Selection::knees(Method::Z, Preset::Kneeliverse),
            Selection::Even(4),
            Selection::Even(13),
        ];
        selections.extend(usual.into_iter().find(|selection| !selections.contains(selection)));
    }
}

fn kind(ui: &mut Ui, index: usize, selection: &mut Selection) {
    let name = |selection: &Selection| match selection {
        Selection::Best(_) => "Best points".to_owned(),
        Selection::Even(_) => "Even grid".to_owned(),
        Selection::Iris(_) => "IRIS".to_owned(),
        other => other.title(),
    };
    let plain = [
        (Selection::USUAL, "Our own: the points that add the most hypervolume"),
        (Selection::Even(10), "Evenly spaced sizes in every tier"),
        (Selection::Iris(20), "Where the surface changes most. An even grid of as many points is shown beside it"),
    ];
    let library = (Selection::knees(Method::Z, Preset::Kneeliverse), "Z-Method exactly as in the paper's library");
    let choices = plain
        .into_iter()
        .chain([library])
        .chain(Method::ALL.iter().map(|&method| (Selection::knees(method, Preset::Default), method.help())));
    let list = egui::ComboBox::from_id_salt(index)
        .width(ui.available_width())
        .truncate()
        .selected_text(name(selection))
        .show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for (choice, help) in choices {
                if ui.selectable_label(name(&choice) == name(selection), name(&choice)).on_hover_text(help).clicked() {
                    *selection = choice;
                }
            }
        });
    list.response.accessible_name(format!("Selection {}", index + 1)).on_hover_text("How the sizes are chosen");
}
