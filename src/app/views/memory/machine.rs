//! The controls of a machine: a preset, then one level at a time.

use egui::{Align, Layout, TextEdit, Ui};
use lucide_icons::Icon;

use super::MemoryView;
use crate::app::context::ViewContext;
use crate::app::widgets::{
    Number, Slider, choose_among, field, fold, heading, heading_with, icon_button, segmented_among,
};
use crate::base::named::Named;
use crate::memory::{Cost, Geometry, Machine, Operation};

const MAX_LEVELS: usize = 5;
const KIB: f64 = 1024.0;

impl MemoryView {
    pub(super) fn machine_controls(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, machines: &mut Vec<Machine>) {
        ui.horizontal(|ui| {
            heading(ui, "Machine");
            if machines.len() > 1 {
                let choices = [(0, "A", "Edit the first machine"), (1, "B", "Edit the second machine")];
                self.machine = segmented_among(ui, self.machine, choices).unwrap_or(self.machine);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if machines.len() == 1
                    && ui.button("Compare").on_hover_text("Put a copy of this machine beside it, to change").clicked()
                {
                    machines.push(machines[0].clone());
                    self.machine = 1;
                } else if machines.len() > 1
                    && ui.button("Remove").on_hover_text("Keep only the other machine").clicked()
                {
                    machines.remove(std::mem::take(&mut self.machine));
                }
            });
        });
        let machine: &mut Machine = &mut machines[self.machine];
        self.preset(ui, context, machine);
        let names: Vec<String> = (0..=machine.levels.len()).map(|level| machine.level_name(level)).collect();
        self.level = self.level.min(machine.levels.len());
        heading_with(ui, "Levels", |ui| self.add_or_remove_level(ui, machine));
        ui.horizontal(|ui| {
            ui.spacing_mut().button_padding.x = 7.0;
            let choices = names.iter().enumerate().map(|(level, name)| (level, name.as_str(), "Edit this level"));
            self.level = segmented_among(ui, self.level, choices).unwrap_or(self.level);
        });
        match machine.levels.get_mut(self.level) {
            Some(level) => {
                geometry(ui, &mut level.geometry);
                cost(ui, &mut level.cost);
            }
            None => cost(ui, &mut machine.memory),
        }
        fold(ui, "Processor", "The clock, the cost of each operation, and saving this machine", |ui| {
            processor(ui, context, machine)
        });
    }

    fn preset(&self, ui: &mut Ui, context: &ViewContext<'_>, machine: &mut Machine) {
        let host = self.host.value().cloned().flatten().map(|host| {
            (host, "This computer's caches and clock. The system tells no latencies, so those are Haswell's")
        });
        let saved = context
            .preferences
            .machines
            .iter()
            .filter(|saved| saved.check().is_ok())
            .map(|saved| (saved.clone(), "One that you saved"));
        let presets = Machine::presets().into_iter().map(|preset| (preset, "From the Performance Prediction Toolkit"));
        let mut choices: Vec<(Machine, String, &str)> =
            presets.chain(host).chain(saved).map(|(machine, help)| (machine.clone(), machine.name, help)).collect();
        if choices.iter().all(|(choice, ..)| choice != machine) {
            let mark = if choices.iter().any(|(_, name, _)| *name == machine.name) { " (edited)" } else { "" };
            choices.push((machine.clone(), format!("{}{mark}", machine.name), "As it is now"));
        }
        choose_among(ui, "Preset", "A machine to start from", machine, choices);
    }

    fn add_or_remove_level(&mut self, ui: &mut Ui, machine: &mut Machine) {
        let count = machine.levels.len();
        ui.spacing_mut().item_spacing.x = 2.0;
        let help = "Add a level of cache before memory";
        if ui.add_enabled_ui(count < MAX_LEVELS, |ui| icon_button(ui, Icon::Plus, "Add a level", help)).inner.clicked()
        {
            let last: Geometry = machine.levels[count - 1].geometry;
            machine.set_geometries(
                machine.geometries().into_iter().chain([Geometry { bytes: 4 * last.bytes, ..last }.rounded()]),
            );
            self.level = count;
        }
        let remove = |ui: &mut Ui| icon_button(ui, Icon::Minus, "Remove the level", "Remove this level");
        if ui.add_enabled_ui(count > 1 && self.level < count, remove).inner.clicked() {
            machine.levels.remove(self.level);
        }
    }
}

fn geometry(ui: &mut Ui, geometry: &mut Geometry) {
    let before: Geometry = *geometry;
    let slider = Slider::new("Size", "It is rounded to a whole number of sets", 1.0..=262_144.0).allowing(0.0625..=8e6);
    if let Some(size) = slider.logarithmic(true).suffix(" KiB").show(ui, before.bytes as f64 / KIB) {
        // A drag stops at sizes that caches come in: 32, 40, 48, 56, 64, 80…
        let step: f64 = if ui.input(|input| input.pointer.any_down() || input.pointer.any_released()) {
            (size.log2().floor() - 2.0).exp2()
        } else {
            1.0 / KIB
        };
        geometry.bytes = ((size / step).round() * step * KIB) as u64;
    }
    let help = "The lines in each set: 1 is direct-mapped, and as many as the cache has is fully associative";
    if let Some(ways) =
        Slider::new("Ways", help, 1.0..=32.0).allowing(1.0..=1e9).whole(true).show(ui, before.ways as f64)
    {
        geometry.ways = ways as u64;
    }
    let lines = (3..=12).map(|power: u32| (1 << power, format!("{} bytes", 1 << power), ""));
    choose_among(
        ui,
        "Line",
        "What the cache fetches at a time. A change reads the trace again",
        &mut geometry.line,
        lines.collect(),
    );
    if *geometry != before {
        *geometry = geometry.rounded();
    }
}

fn cost(ui: &mut Ui, cost: &mut Cost) {
    let slider = Slider::new("Latency", "The wait for the first word of a burst", 1.0..=1000.0).allowing(0.0..=1e9);
    cost.latency = slider.logarithmic(true).suffix(" cycles").show(ui, cost.latency).unwrap_or(cost.latency);
    amount(
        ui,
        "Next word",
        "The reciprocal throughput: the wait for each further word of a burst",
        &mut cost.interval,
        0.0,
        " cycles",
    );
}

pub(super) fn amount(ui: &mut Ui, label: &str, help: &str, value: &mut f64, least: f64, unit: &str) {
    field(ui, label, help, |ui| {
        Number::new(&format!("{label} value"), help).range(least..=9e5).suffix(unit).show(ui, value)
    });
}

fn processor(ui: &mut Ui, context: &mut ViewContext<'_>, machine: &mut Machine) {
    amount(ui, "Clock", "Cycles each nanosecond", &mut machine.gigahertz, 0.001, " GHz");
    amount(
        ui,
        "Burst",
        "The paper's b: of this many accesses, one waits the whole latency",
        &mut machine.burst,
        1.0,
        " words",
    );
    for &operation in Operation::ALL {
        amount(
            ui,
            operation.title(),
            operation.help(),
            machine.operations.entry(operation).or_insert(1.0),
            0.0,
            " cycles",
        );
    }
    ui.horizontal(|ui| {
        ui.add(TextEdit::singleline(&mut machine.name).margin(4).desired_width(110.0))
            .accessible_name("Machine name")
            .on_hover_text("The name to save it under");
        if context.preferences.machines.contains(machine) {
            if ui.button("Forget preset").on_hover_text("Take it off the list of presets").clicked() {
                set_preset(context, machine.name.clone(), None);
            }
        } else if ui.button("Save as preset").on_hover_text("Offer this machine in every session").clicked() {
            set_preset(context, machine.name.clone(), Some(machine.clone()));
        }
    });
}

/// Saves the machine of this name for every session, or with `None` forgets it.
fn set_preset(context: &mut ViewContext<'_>, name: String, machine: Option<Machine>) {
    context.change(move |workspace| {
        workspace.preferences.machines.retain(|saved| saved.name != name);
        workspace.preferences.machines.extend(machine);
    });
}
