//! The ways to choose sizes that are shown, under the answers.

use egui::{Align, Layout, Ui};

use super::Study;
use crate::app::context::ViewContext;
use crate::app::widgets::{Number, close_button, drop_down, field, heading, section_gap, segmented_among};
use crate::base::named::Named;
use crate::knee::{Method, Preset};
use crate::session::{Gesture, TierPage};
use crate::tiers::{MAX_SELECTIONS, Selection};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    let mut setup = study.setup.clone();
    ui.add_space(2.0);
    selections(ui, &mut setup.selections);
    let has_others: bool = context.session.replayable_traces().nth(1).is_some();
    let help = "The paper's Figure 4, with a row for each trace and a column for each selection";
    if has_others && ui.button("Compare on all traces").on_hover_text(help).clicked() {
        context.look(|view| view.tier_page = TierPage::Sheet);
    }
    if setup.hierarchy.tiers() == 2 {
        section_gap(ui);
        let steps = [
            (false, "50", "50 sizes in each tier"),
            (true, "100", "100 sizes in each tier, for two to four times the work"),
        ];
        let help = "How finely the surface is simulated";
        setup.is_fine =
            field(ui, "Surface steps", help, |ui| segmented_among(ui, setup.is_fine, steps)).unwrap_or(setup.is_fine);
    }
    if setup != *study.setup {
        context.edit(Gesture::Ongoing("tiers"), |document| document.tiers = setup);
    }
}

fn selections(ui: &mut Ui, selections: &mut Vec<Selection>) {
    heading(ui, "Choose sizes by");
    let has_iris =
        |selections: &[Selection]| selections.iter().any(|selection| matches!(selection, Selection::Iris(_)));
    let mut removed: Option<usize> = None;
    let had_iris = has_iris(selections);
    for (index, selection) in selections.iter_mut().enumerate() {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                removed = removed.or(close_button(ui, "Remove this selection").then_some(index));
                if let Selection::Even(count) | Selection::Best(count) | Selection::Iris(count) = selection {
                    let help = "Sizes in each tier for Even; otherwise points in all";
                    Number::new(&format!("Count {}", index + 1), help).range(1.0..=100.0).speed(0.1).show(ui, count);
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
    let list = drop_down(index).width(ui.available_width()).selected_text(name(selection)).show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (choice, help) in choices {
            if ui.selectable_label(name(&choice) == name(selection), name(&choice)).on_hover_text(help).clicked() {
                *selection = choice;
            }
        }
    });
    list.response.accessible_name(format!("Selection {}", index + 1)).on_hover_text("How the sizes are chosen");
}
