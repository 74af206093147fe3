//! TRAGEN's five steps.

use egui::{Align, DragValue, Label, Layout, Panel, RichText, ScrollArea, Ui};

use super::{Prediction, TrafficView};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{cancellable_progress, choose, field, heading, note, primary, segmented};
use crate::base::named::Named;
use crate::base::units::{TypedSize, format_bytes, format_count, format_duration, format_significant};
use crate::session::Gesture;
use crate::traffic::{MixSetup, Volume, VolumeUnit};

impl TrafficView {
    pub(super) fn form(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let before = &context.session.document().traffic;
        let prediction = self.predicted();
        let mut setup: MixSetup = before.clone();
        let help = "A trace can follow the request or the byte hit rate of the mix, not both";
        setup.matched = field(ui, "1  Match", help, |ui| segmented(ui, setup.matched)).unwrap_or(setup.matched);
        let help = "The number of requests to generate. Type 10M for ten million";
        field(ui, "2  Length", help, |ui| {
            let speed = setup.requests as f64 / 100.0;
            let length = DragValue::new(&mut setup.requests)
                .range(1..=1_000_000_000_000u64)
                .speed(speed)
                .suffix(" requests")
                .update_while_editing(false);
            let length = length
                .custom_formatter(|count, _| format_count(count))
                .custom_parser(|text| Some(text.replace([',', ' '], "").parse::<TypedSize>().ok()?.amount as f64));
            ui.add(length).accessible_name("Trace length").on_hover_text(help);
        });
        if choose(ui, "3  Volumes in", &mut setup.unit) {
            convert(&mut setup, prediction.as_deref());
        }
        Panel::bottom("generate")
            .frame(egui::Frame::NONE.inner_margin(egui::Margin { top: 8, ..Default::default() }))
            .show(ui, |ui| self.generating(ui, context, &mut setup, prediction.as_deref()));
        ui.horizontal(|ui| {
            ui.label("4  Classes");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.menu_button("Add classes…", |ui| {
                    [Command::MakeClass, Command::ChooseModels, Command::ImportConfig]
                        .into_iter()
                        .for_each(|command| command.menu_item(ui, context))
                })
                .response
                .on_hover_text("From a trace, from your copy of TRAGEN's models, or from its config.json");
            });
        });
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| self.classes(ui, &mut setup));
        if setup != *before {
            context.edit(Gesture::Ongoing("traffic"), |document| document.traffic = setup);
        }
    }

    fn classes(&self, ui: &mut Ui, setup: &mut MixSetup) {
        let Some((catalogue, trouble)) = self.catalogue.value() else { return };
        trouble.iter().for_each(|error| {
            drop(ui.add(Label::new(RichText::new(error.in_words()).size(12.0).color(palette(ui).warning)).wrap()))
        });
        let missing: Vec<String> = setup
            .classes
            .keys()
            .filter(|name| catalogue.classes.iter().all(|class| class.name != **name))
            .cloned()
            .collect();
        let listed = catalogue.classes.iter().map(|class| {
            (&class.name, class.description.as_str(), if class.folder.is_none() { "synthetic" } else { "" })
        });
        ui.spacing_mut().item_spacing.y = 0.0;
        for (name, description, tag) in missing
            .iter()
            .map(|name| (name, "No folder of models has this class. Untick it, or add its folder", "missing"))
            .chain(listed)
        {
            ui.horizontal(|ui| {
                let mut is_ticked = setup.classes.contains_key(name);
                if ui
                    .checkbox(&mut is_ticked, RichText::new(name).color(palette(ui).strong))
                    .on_hover_text(description)
                    .changed()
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
                ui.label(RichText::new(tag).small().color(if tag == "missing" {
                    palette(ui).error
                } else {
                    palette(ui).weak
                }));
                if let Some(Volume { amount, unit }) = setup.classes.get_mut(name) {
                    let speed = amount.abs().max(0.01) / 100.0;
                    let volume = DragValue::new(amount)
                        .speed(speed)
                        .max_decimals(9)
                        .custom_formatter(|amount, _| format_significant(amount, 4))
                        .suffix(format!(" {}", unit.name()));
                    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                        ui.add(volume)
                            .accessible_name(format!("Volume of {name}"))
                            .on_hover_text("Drag, or click and type. The curve follows")
                    });
                }
            });
            ui.horizontal(|ui| {
                ui.add_space(19.0);
                ui.with_layout(Layout::top_down(Align::Min), |ui| {
                    ui.add(Label::new(RichText::new(description).small().weak()).truncate())
                });
            });
            ui.add_space(6.0);
        }
    }

    fn generating(
        &self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        setup: &mut MixSetup,
        prediction: Option<&Prediction>,
    ) {
        choose(ui, "5  Write as", &mut setup.format);
        field(ui, "", "", |ui| {
            if let Some(progress) = super::generating::progress(context) {
                if cancellable_progress(ui, progress.fraction(), "Stop generating. No file is left") {
                    progress.cancel();
                }
                return;
            }
            ui.add_enabled_ui(prediction.is_some(), |ui| {
                Command::Generate.add(ui, context, primary(ui, Command::Generate.title()))
            });
            ui.add(DragValue::new(&mut setup.seed).prefix("seed "))
                .accessible_name("Seed")
                .on_hover_text("The same seed gives the same trace");
        });
        match prediction {
            Some(prediction) => drop(note(
                ui,
                format!(
                    "About {} on disk, for {} of traffic.",
                    format_bytes(prediction.file_bytes),
                    format_duration(prediction.seconds)
                ),
            )),
            None => heading(ui, ""),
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
