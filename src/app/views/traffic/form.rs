//! The classes of the mix, and their volumes.

use egui::{Align, Label, Layout, RichText, Ui};

use super::{Prediction, TrafficView};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Number, heading_with, list_of, tick, warning};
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
        self.classes(ui, &mut setup);
        if setup != *before {
            context.edit(Gesture::Ongoing("traffic"), |document| document.traffic = setup);
        }
    }

    fn classes(&self, ui: &mut Ui, setup: &mut MixSetup) {
        let Some((catalogue, trouble)) = self.catalogue.value() else { return };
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
                if let Some(Volume { amount, unit }) = setup.classes.get_mut(name) {
                    let (name, suffix) = (format!("Volume of {name}"), format!(" {}", unit.name()));
                    let volume = Number::new(&name, "Drag, or click and type. The curve follows").suffix(&suffix);
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| volume.show(ui, amount));
                }
            });
            ui.horizontal(|ui| {
                ui.add_space(19.0);
                ui.with_layout(Layout::top_down(Align::Min), |ui| {
                    ui.add(Label::new(RichText::new(description).small().color(colour)).wrap())
                });
            });
            ui.add_space(6.0);
        }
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
