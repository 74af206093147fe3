//! The devices on offer, and how much of each a node has today.

use std::num::NonZeroU64;

use egui::Ui;

use crate::app::widgets::{Number, Typed, choose_among, field, heading, toggle};
use crate::base::units::{TypedSize, format_bytes};
use crate::tiers::{Device, MAX_TIERS, TierSetup};

pub(super) fn show(ui: &mut Ui, setup: &mut TierSetup) {
    heading(ui, "Devices");
    let is_stepped: bool = setup.devices.iter().any(|device| device.step_bytes.is_some());
    let help = "Buy each device in the steps that it is sold in, and not in any size";
    if let Some(is_on) = toggle(ui, is_stepped, "Whole modules and drives", help) {
        setup.devices.iter_mut().for_each(|device| device.step_bytes = device.usual_step().filter(|_| is_on));
    }
    let prices_writes: bool = setup.writes.is_priced();
    let mut today: [u64; MAX_TIERS] = setup.today.unwrap_or_default();
    for (depth, device) in setup.devices.iter_mut().enumerate().take(setup.hierarchy.tiers()) {
        let label = format!("L{} device", depth + 1);
        preset(ui, &label, device, true, is_stepped);
        field(ui, "Price", "", |ui| number(ui, &label, "price", ["$", "/GiB"], &mut device.dollars_per_gib));
        field(ui, "Latency", "", |ui| number(ui, &label, "latency", ["", " µs"], &mut device.latency_micros));
        if prices_writes {
            writes(ui, &label, device, true);
        }
        if is_stepped {
            let help = "The size of one module or drive";
            device.step_bytes = bytes(ui, &label, ("Sold in", help), device.step_bytes, "any size");
        }
        let help = "How much of it each node has now. The answers are compared with that";
        today[depth] =
            bytes(ui, &label, ("Have today", help), NonZeroU64::new(today[depth]), "none").map_or(0, u64::from);
        ui.add_space(8.0);
    }
    setup.today = (today != [0; MAX_TIERS]).then_some(today);
    preset(ui, "Origin", &mut setup.origin, false, false);
    field(ui, "Latency", "", |ui| number(ui, "Origin", "latency", ["", " µs"], &mut setup.origin.latency_micros));
    if prices_writes {
        writes(ui, "Origin", &mut setup.origin, false);
    }
}

/// A device whose figures were changed is a choice of its own, so that its preset can be chosen again.
fn preset(ui: &mut Ui, label: &str, device: &mut Device, is_bought: bool, is_stepped: bool) {
    let presets = Device::presets().iter().filter(|preset| !is_bought || preset.dollars_per_gib > 0.0);
    let presets = presets.map(|preset| if is_stepped { preset.clone() } else { preset.in_any_size() });
    let mut choices: Vec<(Device, String, &str)> = presets.map(|preset| (preset.clone(), preset.name, "")).collect();
    if choices.iter().all(|(preset, ..)| preset != device) {
        choices.insert(0, (device.clone(), format!("{} (my figures)", device.name), ""));
    }
    choose_among(ui, label, "Start from a preset, then change its figures", device, choices);
}

fn writes(ui: &mut Ui, label: &str, device: &mut Device, is_bought: bool) {
    field(ui, "Write", "How long a write takes, and how often flash may be written in whole each day", |ui| {
        let mut micros: f64 = device.write_latency();
        if number(ui, label, "write latency", ["", " µs"], &mut micros) {
            device.write_micros = Some(micros);
        }
        let mut rating: f64 = device.drive_writes_per_day.unwrap_or(0.0);
        if is_bought
            && number(ui, label, "rating in drive writes per day, or 0 if it does not wear", ["", " DWPD"], &mut rating)
        {
            device.drive_writes_per_day = (rating > 0.0).then_some(rating);
        }
    });
}

/// Returns whether it changed.
fn number(ui: &mut Ui, label: &str, name: &str, [prefix, suffix]: [&str; 2], value: &mut f64) -> bool {
    let (name, help) = (format!("{label} {name}"), format!("Its {name}. Drag, or click to type"));
    Number::new(&name, &help).range(0.0..=1e9).prefix(prefix).suffix(suffix).show(ui, value)
}

fn bytes(
    ui: &mut Ui,
    label: &str,
    (name, help): (&str, &str),
    value: Option<NonZeroU64>,
    hint: &str,
) -> Option<NonZeroU64> {
    // A bare number would be taken for bytes, where GiB were meant.
    let parse = |text: &str| {
        let text: &str = if text == hint { "0" } else { text };
        let size = text.parse::<TypedSize>().ok().filter(|size| size.is_bytes || size.amount == 0);
        size.ok_or("Type a size with its unit, such as 64 GiB.".to_owned())
    };
    let shown: Option<String> = value.map(|bytes| format_bytes(bytes.get() as f64));
    let help = format!("{help}. Type it with its unit, such as 64 GiB");
    let new = Typed { name: &format!("{label}: {name}"), help: &help, shown, hint }.labelled(ui, name, parse);
    new.map_or(value, |size| NonZeroU64::new(size?.amount))
}
