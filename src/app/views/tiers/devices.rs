//! The devices on offer, and how much of each a node has today.

use std::num::NonZeroU64;

use egui::Ui;

use crate::app::widgets::{Number, Typed, choose_among, field, fold, heading, tick, toggle};
use crate::base::units::{TypedSize, format_bytes, parse_bandwidth};
use crate::tiers::{Device, MAX_TIERS, TierSetup, format_bandwidth};

/// A prefix cache has no origin, as it computes what it misses.
pub(super) fn show(ui: &mut Ui, setup: &mut TierSetup, has_origin: bool) {
    heading(ui, "Devices");
    let is_stepped: bool = setup.devices.iter().any(|device| device.step_bytes.is_some());
    let help = "Buy each device in the steps that it is sold in, and not in any size";
    if let Some(is_on) = toggle(ui, is_stepped, "Whole modules and drives", help) {
        setup.devices.iter_mut().for_each(|device| device.step_bytes = device.usual_step().filter(|_| is_on));
    }
    let help = "Offer nothing that wears flash faster than it is rated for, or moves more than a device can";
    setup.is_within_ratings =
        toggle(ui, setup.is_within_ratings, "Within their ratings", help).unwrap_or(setup.is_within_ratings);
    if setup.devices.iter().take(setup.hierarchy.tiers()).any(|device| device.is_monthly) {
        let help = "For how long prices by the month are added up, to compare them with those that are paid once";
        field(ui, "Horizon", help, |ui| {
            Number::new("Horizon", help).range(1.0..=600.0).suffix(" months").show(ui, &mut setup.horizon_months)
        });
    }
    ui.add_space(4.0);
    let prices_writes: bool = setup.writes.is_priced() && has_origin;
    let mut today: [u64; MAX_TIERS] = setup.today.unwrap_or_default();
    for (depth, device) in setup.devices.iter_mut().enumerate().take(setup.hierarchy.tiers()) {
        let label = format!("L{} device", depth + 1);
        preset(ui, &label, device, true, is_stepped);
        field(ui, "Price", "What a GiB of it costs", |ui| price(ui, &label, device));
        let help = "How much of it each node has now. The answers are compared with that";
        let before: u64 = today[depth];
        today[depth] = bytes(ui, &label, ("Have today", help), NonZeroU64::new(before), "none").map_or(0, u64::from);
        // What one has is usually paid for.
        setup.owned[depth] = today[depth] > 0 && (setup.owned[depth] || before == 0);
        if today[depth] > 0 {
            let help = "It is paid for and stays, so the answer is what to add. Otherwise it could be given up";
            field(ui, "", help, |ui| {
                tick(ui, &mut setup.owned[depth], "Owned")
                    .accessible_name(format!("{label} is owned"))
                    .on_hover_text(help)
            });
        }
        ui.add_space(8.0);
    }
    setup.today = (today != [0; MAX_TIERS]).then_some(today);
    if has_origin {
        preset(ui, "Origin", &mut setup.origin, false, false);
        field(ui, "Latency", "How long a miss takes", |ui| {
            number(ui, "Origin", "latency", ["", " µs"], &mut setup.origin.latency_micros)
        });
        if prices_writes {
            write_latency(ui, "Origin", &mut setup.origin);
        }
    }
    fold(ui, "Speeds and ratings", "Each device's latency, bandwidth and endurance, and how it is sold", |ui| {
        for (depth, device) in setup.devices.iter_mut().enumerate().take(setup.hierarchy.tiers()) {
            heading(ui, &device.name);
            data_sheet(ui, &format!("L{} device", depth + 1), device, prices_writes, is_stepped);
        }
    });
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

fn price(ui: &mut Ui, label: &str, device: &mut Device) {
    number(ui, label, "price", ["$", "/GiB"], &mut device.dollars_per_gib);
    let text: &str = if device.is_monthly { "a month" } else { "once" };
    let button = ui.button(text).accessible_name(format!("{label} is paid {text}"));
    device.is_monthly ^=
        button.on_hover_text("Switch between a price that is paid once and one by the month").clicked();
}

fn data_sheet(ui: &mut Ui, label: &str, device: &mut Device, prices_writes: bool, is_stepped: bool) {
    field(ui, "Latency", "How long a read takes", |ui| {
        number(ui, label, "latency", ["", " µs"], &mut device.latency_micros)
    });
    if prices_writes {
        write_latency(ui, label, device);
    }
    let help = "What all of it on one node can read and write together";
    let shown: Option<String> = device.bytes_per_second.map(format_bandwidth);
    let parse = |text: &str| parse_bandwidth(text).ok_or("Type a rate, such as 3 GB/s.".to_owned());
    let typed = Typed { name: &format!("{label}: Bandwidth"), help, shown, hint: "no limit" };
    device.bytes_per_second = typed.labelled(ui, "Bandwidth", parse).unwrap_or(device.bytes_per_second);
    field(ui, "Endurance", "How often flash may be written in whole each day, or 0 if it does not wear", |ui| {
        let mut rating: f64 = device.drive_writes_per_day.unwrap_or(0.0);
        let suffix: &str = if rating > 0.0 { " DWPD" } else { " (no wear)" };
        if number(ui, label, "rating in drive writes per day, or 0 if it does not wear", ["", suffix], &mut rating) {
            device.drive_writes_per_day = (rating > 0.0).then_some(rating);
        }
    });
    if is_stepped {
        device.step_bytes =
            bytes(ui, label, ("Sold in", "The size of one module or drive"), device.step_bytes, "any size");
    }
}

fn write_latency(ui: &mut Ui, label: &str, device: &mut Device) {
    field(ui, "Write", "How long a write takes", |ui| {
        let mut micros: f64 = device.write_latency();
        if number(ui, label, "write latency", ["", " µs"], &mut micros) {
            device.write_micros = Some(micros);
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
