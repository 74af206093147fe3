//! The controls of a machine: a preset, then one level at a time.

use egui::{Align, DragValue, Layout, TextEdit, Ui};

use super::MemoryView;
use crate::app::context::ViewContext;
use crate::app::widgets::{choose_among, field, fold, heading, segmented_among, slider};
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
        ui.horizontal(|ui| {
            let choices = names.iter().enumerate().map(|(level, name)| (level, name.as_str(), "Edit this level"));
            self.level = segmented_among(ui, self.level, choices).unwrap_or(self.level);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| self.add_or_remove_level(ui, machine));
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
        if ui
            .add_enabled(count < MAX_LEVELS, egui::Button::new("+"))
            .accessible_name("Add a level")
            .on_hover_text("Add a level of cache before memory")
            .clicked()
        {
            let last: Geometry = machine.levels[count - 1].geometry;
            machine.set_geometries(
                machine.geometries().into_iter().chain([Geometry { bytes: 4 * last.bytes, ..last }.rounded()]),
            );
            self.level = count;
        }
        if ui
            .add_enabled(count > 1 && self.level < count, egui::Button::new("−"))
            .accessible_name("Remove the level")
            .on_hover_text("Remove this level")
            .clicked()
        {
            machine.levels.remove(self.level);
        }
    }
}

fn geometry(ui: &mut Ui, geometry: &mut Geometry) {
    let before: Geometry = *geometry;
    if let Some(size) = slider(
        ui,
        ("Size in KiB", "It is rounded to a whole number of sets"),
        before.bytes as f64 / KIB,
        1.0..=262_144.0,
        0.0625..=8e6,
        (true, false),
    ) {
        // A drag stops at sizes that caches come in: 32, 40, 48, 56, 64, 80…
        let step: f64 = if ui.input(|input| input.pointer.any_down() || input.pointer.any_released()) {
            (size.log2().floor() - 2.0).exp2()
        } else {
            1.0 / KIB
        };
        geometry.bytes = ((size / step).round() * step * KIB) as u64;
    }
    let help = "The lines in each set: 1 is direct-mapped, and as many as the cache has is fully associative";
    if let Some(ways) = slider(ui, ("Ways", help), before.ways as f64, 1.0..=32.0, 1.0..=1e9, (false, true)) {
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
    let words = ("Latency in cycles", "The wait for the first word of a burst");
    cost.latency = slider(ui, words, cost.latency, 1.0..=1000.0, 0.0..=1e9, (true, false)).unwrap_or(cost.latency);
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
    let speed = value.max(0.1) / 100.0;
    let number = DragValue::new(value)
        .range(least..=9e5)
        .clamp_existing_to_range(false)
        .speed(speed)
        .custom_formatter(|value, _| crate::base::units::format_significant(value, 4))
        .suffix(unit)
        .update_while_editing(false);
    field(ui, label, help, |ui| ui.add(number).accessible_name(format!("{label} value")).on_hover_text(help));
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
        ui.add(TextEdit::singleline(&mut machine.name).margin(4).desired_width(130.0))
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
