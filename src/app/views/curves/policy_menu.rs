//! Choosing the policies to simulate.

use egui::Ui;

use crate::app::context::{Command, ViewContext};
use crate::app::widgets::{heading, primary, section_gap, toggle};
use crate::base::named::Named;
use crate::mrc::{Policy, PolicyFamily};
use crate::session::{Gesture, Source};

/// The rows of one column of the menu.
const ROWS: usize = 7;

/// What a comparison of `sources` runs on each: the handful, and whatever any of them has already. A server is left
/// out of that, as another trace may lack the times that it needs.
pub(super) fn to_compare<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Vec<Policy> {
    let mut policies: Vec<Policy> = Vec::new();
    for source in sources {
        policies.extend(source.settings.mrc.handful());
        policies.extend(source.policies.iter().filter(|policy| !policy.is_server()));
    }
    policies.sort();
    policies.dedup();
    policies
}

pub(super) fn has_more_to_compare<'a>(sources: impl IntoIterator<Item = &'a Source>) -> bool {
    let sources: Vec<&Source> = sources.into_iter().collect();
    let wanted = to_compare(sources.iter().copied());
    sources.iter().any(|source| wanted.iter().any(|policy| !source.policies.contains(policy)))
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    let mut policies: Vec<Policy> = source.policies.clone();
    ui.horizontal_top(|ui| {
        ui.spacing_mut().item_spacing = egui::vec2(18.0, 0.0);
        for &family in PolicyFamily::ALL {
            for (index, column) in family.policies().chunks(ROWS).enumerate() {
                ui.vertical(|ui| {
                    heading(ui, if index == 0 { family.title() } else { " " });
                    for &policy in column {
                        if let Some(is_wanted) = toggle(ui, policies.contains(&policy), policy.title(), policy.help()) {
                            policies.retain(|&other| other != policy);
                            policies.extend(is_wanted.then_some(policy));
                        }
                    }
                });
            }
        }
    });
    if has_more_to_compare([source]) {
        section_gap(ui);
        if Command::ComparePolicies.add(ui, context, primary(ui, "Compare a handful")).clicked() {
            ui.close();
        }
    }
    if policies != source.policies {
        let id = source.id;
        context.edit(Gesture::Single, move |document| {
            document.source_mut(id).into_iter().for_each(|source| source.policies.clone_from(&policies));
        });
    }
}
