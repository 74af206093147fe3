//! The plots of the Memory view: a reuse profile under each level's chance of a hit, and misses against size.

use std::collections::BTreeMap;

use super::diagram::{Diagram, Layer, Mark};
use crate::base::units::{SizeUnit, format_duration, format_percent};
use crate::curve::{Curve, SizeAxis};
use crate::figure::parts::axis::Scale;
use crate::figure::parts::plot::Plot;
use crate::figure::parts::style::Dash;
use crate::figure::write::export::Figure;
use crate::figure::write::page::PageLayout;
use crate::memory::{Forecast, Geometry, Machine, ReuseProfile};

const BARS_PER_DECADE: f64 = 10.0;
const PROFILE_COLOUR: usize = 7;
const STEPS: u32 = 400;

/// What a name starts with when two machines are compared.
fn machine_prefix(machines: &[Machine], number: usize) -> &'static str {
    if machines.len() > 1 { ["A: ", "B: "][number % 2] } else { "" }
}

/// One CPU cache, such as L1 or L2, of one of the machines on a plot.
struct CacheLevel {
    name: String,
    /// 0 for L1.
    depth: usize,
    is_of_second_machine: bool,
    geometry: Geometry,
}

fn levels(machines: &[Machine]) -> impl Iterator<Item = CacheLevel> {
    machines.iter().enumerate().flat_map(move |(number, machine)| {
        machine.levels.iter().enumerate().map(move |(depth, level)| CacheLevel {
            name: format!("{}{}", machine_prefix(machines, number), machine.level_name(depth)),
            depth,
            is_of_second_machine: number > 0,
            geometry: level.geometry,
        })
    })
}

/// How often each reuse distance occurs, under each level's chance of a hit at that distance.
pub(crate) fn profile_diagram(profile: &ReuseProfile, machines: &[Machine]) -> Diagram {
    let mut bars: BTreeMap<u32, f64> = BTreeMap::new();
    for (distance, share) in profile.scaled_to(1.0) {
        let Some(distance) = distance else { continue };
        let bar = ((distance as f64 + 1.0).log10() * BARS_PER_DECADE).round() as u32;
        *bars.entry(bar).or_default() += share;
    }
    let distance_at = |place: f64| 10f64.powf(place).round() - 1.0;
    let name = format!(
        "Share of references, with {} cold",
        format_percent(profile.cold / profile.total().max(f64::MIN_POSITIVE))
    );
    let bars = bars.into_iter().map(|(bar, share)| [distance_at(f64::from(bar) / BARS_PER_DECADE), share]);
    let mut layers =
        vec![Layer::new(name, Mark::Bars([-0.4, 0.4].map(|half| half / BARS_PER_DECADE)), PROFILE_COLOUR, bars)];
    let reach = levels(machines)
        .map(|level| 4 * level.geometry.lines())
        .chain(profile.reuses.last().map(|&(distance, _)| distance))
        .max()
        .unwrap_or(1);
    for CacheLevel { name, depth, is_of_second_machine, geometry } in levels(machines) {
        let evenly =
            (0..=STEPS).map(|step| distance_at((reach as f64).log10() * f64::from(step) / f64::from(STEPS)) as u64);
        let mut distances: Vec<u64> = evenly.chain([geometry.lines() - 1, geometry.lines()]).collect();
        distances.sort_unstable();
        distances.dedup();
        let chances = distances.into_iter().map(|distance| [distance as f64, geometry.hit_chance(distance)]);
        layers.push(Layer::new(
            format!("{name} hit chance"),
            if is_of_second_machine { Mark::Dashed(Dash::Even) } else { Mark::Line },
            depth,
            chances,
        ));
    }
    Diagram::new(
        "Reuse profile plot",
        ("Reuse distance D in lines, log scale", Scale::LogFromZero),
        ("Probability", Scale::Ratio),
        layers,
    )
}

/// Miss ratio against cache size, with an upright rule at the size of each level.
pub(crate) fn sizes_diagram(curves: &[(String, Curve)], machines: &[Machine]) -> Diagram {
    let largest = levels(machines).map(|level| 1.5 * level.geometry.bytes as f64).fold(0.0, f64::max);
    let lines = curves.iter().zip([(Mark::Line, PROFILE_COLOUR), (Mark::Dashed(Dash::Even), 5)]).map(
        |((name, curve), (mark, colour))| {
            let [last, floor] = curve.point(curve.len() - 1);
            // The curve goes on level until it is past the largest cache.
            let level_end = (largest > last).then_some([largest, floor]);
            let points = (0..curve.len()).map(|row| curve.point(row)).chain(level_end);
            Layer::new(name, mark, colour, points)
        },
    );
    let rules = levels(machines).map(|CacheLevel { name, depth, is_of_second_machine, geometry }| {
        let colour = if is_of_second_machine { [3, 4, 6][depth % 3] } else { depth };
        Layer::new(
            format!("{name}, {}", SizeUnit::Bytes.format(geometry.bytes as f64)),
            Mark::Rule,
            colour,
            [[geometry.bytes as f64, 0.0]],
        )
    });
    let across = ("Cache size, log scale", Scale::Size(SizeAxis::Log, SizeUnit::Bytes));
    Diagram::new("Cache size plot", across, ("Miss ratio", Scale::Ratio), lines.chain(rules).collect())
}

/// With notes that name the program and describe each machine.
pub(crate) fn memory_figure(
    mut plot: Plot<'_>,
    subject: &str,
    machines: &[Machine],
    forecasts: &[Forecast],
    page_layout: &PageLayout,
) -> Figure {
    let notes = machines.iter().zip(forecasts).enumerate().map(|(number, (machine, forecast))| {
        let prediction = forecast.best_known();
        let levels =
            machine.levels.iter().zip(&prediction.miss_ratios).enumerate().map(|(index, (level, miss_ratio))| {
                format!(
                    "{} {}, {} hit",
                    machine.level_name(index),
                    level.geometry.describe(),
                    format_percent(1.0 - miss_ratio)
                )
            });
        let time = prediction.total_seconds().map(|seconds| format!("predicted {}", format_duration(seconds)));
        format!(
            "{}{}, {}: {}",
            machine_prefix(machines, number),
            machine.title(),
            if forecast.simulated.is_some() { "simulated" } else { "by the model" },
            levels.chain(time).collect::<Vec<String>>().join(";  ")
        )
    });

    plot.notes.push(subject.to_owned());
    plot.notes.extend(notes);
    plot.figure_on(page_layout)
}
