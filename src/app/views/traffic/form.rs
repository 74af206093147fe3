//! The classes of the mix, and their volumes.

use egui::{Align, Label, Layout, RichText, Ui};
use lucide_icons::Icon;

use super::{ClassDialog, Prediction, TrafficView};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Number, heading_with, icon_button, list_of, note, tick, warning};
use crate::base::named::Named;
use crate::session::Gesture;
use crate::traffic::{MixSetup, Volume, VolumeUnit};

impl TrafficView {
    pub(super) fn form(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let before = &context.session.document().traffic;
        let mut setup: MixSetup = before.clone();
        heading_with(ui, "Classes", |ui| {
            let menu = ui.menu_button("Add…", |ui| {
                for command in [Command::MakeClass, Command::ChooseModels, Command::ImportConfig] {
                    command.menu_item(ui, context);
                }
            });
            let help = "From a trace, from your copy of TRAGEN's models, or from its config.json";
            menu.response.accessible_name("Add classes…").on_hover_text(help);
        });
        let units = VolumeUnit::ALL.iter().map(|&unit| (unit, unit.title().to_owned(), unit.help()));
        if list_of(ui, "Volumes in", "The unit of the classes' volumes", &mut setup.unit, units.collect()) {
            convert(&mut setup, self.predicted().as_deref());
        }
        if let Some((name, catalogue)) = self.classes(ui, &mut setup).zip(self.catalogue()) {
            self.class_dialog = Some(ClassDialog::new(&name, catalogue));
        }
        ui.add_space(6.0);
        note(
            ui,
            "Only the shares shape the curve. Doubling every volume sends more requests to the same objects, which need no more room. For more objects, see Growth on the Cost page.",
        );
        if setup != *before {
            context.edit(Gesture::Ongoing("traffic"), |document| document.traffic = setup);
        }
    }

    /// Returns the class that the user wants to look into.
    fn classes(&self, ui: &mut Ui, setup: &mut MixSetup) -> Option<String> {
        let (catalogue, trouble) = self.catalogue.value()?;
        let mut looked_into: Option<String> = None;
        if let Some(error) = trouble {
            warning(ui, &error.in_words());
        }
        let missing: Vec<String> = setup
            .classes
            .keys()
            .filter(|name| catalogue.classes.iter().all(|class| class.name != **name))
            .cloned()
            .collect();
        let listed = catalogue.classes.iter().map(|class| {
            let kind: &str = if class.folder.is_none() { "Synthetic. " } else { "" };
            (&class.name, format!("{kind}{}", class.description), palette(ui).weak)
        });
        let advice = "No folder of models has this class. Untick it, or add its folder";
        let rows: Vec<_> =
            missing.iter().map(|name| (name, advice.to_owned(), palette(ui).error)).chain(listed).collect();
        ui.spacing_mut().item_spacing.y = 0.0;
        for (name, description, colour) in rows {
            ui.horizontal(|ui| {
                let mut is_ticked = setup.classes.contains_key(name);
                if tick(ui, &mut is_ticked, name).on_hover_text(&description).changed()
                    && setup.classes.remove(name).is_none()
                {
                    setup.classes.insert(
                        name.clone(),
                        Volume {
                            amount: if setup.unit == VolumeUnit::Requests { 100.0 } else { 1.0 },
                            unit: setup.unit,
                        },
                    );
                }
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.spacing_mut().item_spacing.x = 2.0;
                    let help = "Its sizes, its popularity and its own curve";
                    if icon_button(ui, Icon::ChartSpline, &format!("Look into {name}"), help).clicked() {
                        looked_into = Some(name.clone());
                    }
                    if let Some(Volume { amount, unit }) = setup.classes.get_mut(name) {
                        let (name, suffix) = (format!("Volume of {name}"), format!(" {}", unit.name()));
                        Number::new(&name, "Drag, or click and type. The curve follows")
                            .suffix(&suffix)
                            .show(ui, amount);
                    }
                });
            });
            ui.horizontal(|ui| {
                ui.add_space(19.0);
                ui.with_layout(Layout::top_down(Align::Min), |ui| {
                    ui.add(Label::new(RichText::new(description).small().color(colour)).wrap())
                });
            });
            ui.add_space(6.0);
        }
        looked_into
    }
}

/// Keeps the traffic the same where the class's rates are known, and otherwise the old unit.
fn convert(setup: &mut MixSetup, prediction: Option<&Prediction>) {
    for (name, volume) in &mut setup.classes {
        if let Some(amount) =
            prediction.and_then(|prediction| prediction.converted(name, volume.amount, [volume.unit, setup.unit]))
        {
            *volume = Volume { amount, unit: setup.unit };
        }
    }
}
