//! The controls of the Cost page: devices, budget and target.

use std::num::NonZeroU64;

use egui::{DragValue, Ui};

use super::Study;
use crate::app::context::ViewContext;
use crate::app::widgets::{choose_among, field, heading, note, slider};
use crate::base::units::{TypedSize, format_bytes, format_significant};
use crate::session::Gesture;
use crate::tiers::{Device, TierSetup};

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, setup: &mut TierSetup) {
    if let Some(pricing) = &study.pricing {
        // The setup is ahead of the prices while a slider moves.
        let budget = setup.budget_dollars.unwrap_or(pricing.budget_dollars);
        let target = setup.target_micros.unwrap_or(pricing.target_micros);
        let dearest = pricing.cost_model.dearest().dollars.max(1e-6);
        let slowest = pricing.cost_model.front[0].latency_micros.max(1e-3) / 1e3;
        let fastest = (pricing.cost_model.fastest().latency_micros / 1e3).max(slowest / 1e4);
        setup.budget_dollars = slider(
            ui,
            ("Budget, $", "The most that the caches may cost"),
            budget,
            dearest / 1e4..=dearest,
            0.0..=1e12,
            (true, false),
        )
        .or(setup.budget_dollars);
        let typed: Option<f64> = slider(
            ui,
            ("Target latency, ms", "The most that a request may take on average"),
            target / 1e3,
            0.9 * fastest..=slowest,
            0.0..=1e9,
            (true, false),
        );
        setup.target_micros = typed.map(|millis| millis * 1e3).or(setup.target_micros);
        if study.counts_objects {
            object_size(ui, context, study);
        }
        ui.separator();
    }
    heading(ui, "Devices");
    for (tier, chosen) in (1..).zip(&mut setup.devices[..setup.hierarchy.tiers()]) {
        device(ui, &format!("L{tier} device"), chosen, true);
    }
    device(ui, "Origin", &mut setup.origin, false);
    note(ui, "The presets are round figures, not quotes: type your own.");
}

fn device(ui: &mut Ui, label: &str, device: &mut Device, is_bought: bool) {
    let presets = Device::presets().iter().filter(|preset| !is_bought || preset.dollars_per_gib > 0.0);
    let mut name = device.name.clone();
    if choose_among(
        ui,
        label,
        "Start from a preset, then change its figures",
        &mut name,
        presets.map(|preset| (preset.name.clone(), preset.name.clone(), "")).collect(),
    ) {
        Device::presets().iter().filter(|preset| preset.name == name).for_each(|preset| device.clone_from(preset));
    }
    field(ui, "", "", |ui| {
        let mut number = |value: &mut f64, (prefix, suffix): (&str, &str), name: &str| {
            let speed = value.max(0.01) / 100.0;
            let drag = DragValue::new(value)
                .range(0.0..=1e9)
                .speed(speed)
                .max_decimals(6)
                .custom_formatter(|value, _| format_significant(value, 4))
                .prefix(prefix)
                .suffix(suffix);
            ui.add(drag.update_while_editing(false))
                .accessible_name(format!("{label} {name}"))
                .on_hover_text(format!("Its {name}. Drag, or click to type"));
        };
        if is_bought {
            number(&mut device.dollars_per_gib, ("$", "/GiB"), "price");
        }
        number(&mut device.latency_micros, ("", " µs"), "latency");
    });
}

pub(super) fn object_size(ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
    let known = study.setup.object_bytes.map(|bytes| bytes.get() as f64).or(study.mean_object_bytes);
    let id = egui::Id::unique("object size");
    let mut text: String =
        ui.data(|data| data.get_temp(id)).unwrap_or_else(|| known.map(format_bytes).unwrap_or_default());
    let help =
        "Turns a number of objects into bytes to pay for. It starts as the trace's mean, if the trace gives sizes";
    let response = field(ui, "Object size", help, |ui| {
        ui.add(
            egui::TextEdit::singleline(&mut text)
                .id(id)
                .hint_text("such as 16 KiB")
                .margin(4)
                .desired_width(f32::INFINITY),
        )
    });
    let response = response.accessible_name("Size of an object").on_hover_text(help);
    let typed: Option<NonZeroU64> = text.parse::<TypedSize>().ok().and_then(|size| NonZeroU64::new(size.amount));
    if response.changed() {
        ui.data_mut(|data| data.insert_temp(id, text));
    } else if response.lost_focus() && ui.data_mut(|data| data.remove_temp::<String>(id)).is_some() {
        match typed {
            Some(bytes) => context.edit(Gesture::Single, move |document| document.tiers.object_bytes = Some(bytes)),
            None => context.tell("An object's size is a number with a unit, such as 16 KiB"),
        }
    }
}
