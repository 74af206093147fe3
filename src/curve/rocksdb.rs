//! The `mrc` file of RocksDB's `block_cache_trace_analyzer`.

use super::columns::{RatioColumn, Roles, left_out, names_curves};
use super::series::ParsedSeries;
use super::{Scale, Values};
use crate::base::units::{SizeUnit, counted, format_bytes};
use crate::text::{DecimalMark, Layout, Number};

/// A cache's name, shard bits and ghost capacity together tell its curve from the others.
pub(super) fn roles(layout: &Layout, warnings: &mut Vec<String>) -> Option<Roles> {
    let [name, shard_bits, ghost, capacity, ratio] =
        ["cache_name", "num_shard_bits", "ghost_capacity", "capacity", "miss_ratio"].map(|name| layout.find(&[name]));
    let used: [usize; 5] = [name?, shard_bits?, ghost?, capacity?, ratio?];
    let (extra_names, unused): (Vec<usize>, Vec<usize>) = (0..layout.columns())
        .filter(|column| !used.contains(column) && layout.cells(*column).next().is_some())
        .partition(|&column| names_curves(layout, column));
    warnings.extend(left_out(layout, unused));
    Some(Roles {
        size: capacity,
        unit: SizeUnit::Bytes,
        ratios: vec![RatioColumn {
            index: ratio?,
            name: String::new(),
            values: Some(Values::Miss),
            scale: Some(Scale::Percent),
            whole: None,
        }],
        byte_ratio: None,
        error: None,
        estimated: None,
        groups: [&extra_names, &used[..3]].concat(),
        units: None,
    })
}

/// Names each curve from its cells in `Roles::groups`, and drops the -1 that stands for a cache with no accesses.
pub(super) fn finish(all: &mut [ParsedSeries], groups: &[Vec<String>], warnings: &mut Vec<String>) {
    let parts: Vec<(&[String], &[String; 2])> = groups.iter().filter_map(|cells| cells.split_last_chunk()).collect();
    let shards_differ = parts.iter().any(|(_, [bits, _])| *bits != parts[0].1[0]);
    let mut unmeasured: usize = 0;
    for (series, (names, [bits, ghost])) in all.iter_mut().zip(parts) {
        series.name = names.join(" ");
        if shards_differ {
            series.name += &format!(", {bits} shard bits");
        }
        match Number::parse(ghost, DecimalMark::Point) {
            Some(bytes) if bytes.value == 0.0 => {}
            Some(bytes) => series.name += &format!(", ghost {}", format_bytes(bytes.value)),
            None => series.name += &format!(", ghost {ghost}"),
        }
        unmeasured += series.points.extract_if(.., |point| point.value == -1.0).count();
    }
    warnings.extend((unmeasured > 0).then(|| format!("{} with no accesses left out", counted(unmeasured, "row"))));
}
