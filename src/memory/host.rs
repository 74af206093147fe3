//! The caches of the computer that we run on, as Linux describes them.

use std::fs;
use std::path::Path;

use super::{Geometry, Machine};

/// This computer's caches. The system reports no latencies, so those come from the first preset.
pub(crate) fn this_machine() -> Option<Machine> {
    described_in(Path::new("/sys/devices/system/cpu/cpu0"), &fs::read_to_string("/proc/cpuinfo").unwrap_or_default())
}

pub(super) fn described_in(cpu: &Path, cpuinfo: &str) -> Option<Machine> {
    let text = |name: String| fs::read_to_string(cpu.join(name)).ok().map(|text| text.trim().to_owned());
    let cache = |index: u32| -> Option<(u64, Geometry)> {
        let field = |name: &str| text(format!("cache/index{index}/{name}"));
        let number = |name: &str| field(name)?.trim_end_matches('K').parse::<u64>().ok();
        field("type").filter(|kind| kind != "Instruction")?;
        // No ways means fully associative.
        let ways: u64 = Some(number("ways_of_associativity")?).filter(|&ways| ways > 0).unwrap_or(u64::MAX);
        let geometry =
            Geometry { bytes: number("size")?.checked_mul(1024)?, ways, line: number("coherency_line_size")? };
        Some((number("level")?, geometry.rounded()))
    };
    let mut caches: Vec<(u64, Geometry)> = (0..8).filter_map(cache).collect();
    caches.sort_by_key(|&(level, _)| level);
    let mut machine = Machine { name: "This machine".to_owned(), ..Machine::default() };
    machine.set_geometries(caches.into_iter().map(|(_, geometry)| geometry));
    let highest: Option<f64> = text("cpufreq/cpuinfo_max_freq".to_owned()).and_then(|kilohertz| kilohertz.parse().ok());
    let current: Option<f64> =
        cpuinfo.lines().find_map(|line| line.strip_prefix("cpu MHz")?.split_once(':')?.1.trim().parse().ok());
    let megahertz: Option<f64> = highest.map(|kilohertz| kilohertz / 1000.0).or(current);
    machine.gigahertz = megahertz.map_or(machine.gigahertz, |megahertz| (megahertz / 10.0).round() / 100.0);
    machine.check().ok().map(|()| machine)
}
