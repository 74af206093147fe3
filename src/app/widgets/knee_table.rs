//! The table of a curve's knees, and what each buys.

use egui::Ui;

use super::table::{Cell, Column, Table};
use crate::base::units::{GIB, byte_unit, format_significant};
use crate::curve::Curve;
use crate::figure::Frame;
use crate::knee::{Knees, gains, per_size_title};

/// In percentage points, which are not per cent of anything.
pub(in crate::app) fn gain_in_points(ratio: f64) -> String {
    format!("{} pp", format_significant(ratio * 100.0, 3))
}

pub(in crate::app) fn knee_table(ui: &mut Ui, frame: Frame, curve: &Curve, found: &Knees, picked: &mut Option<usize>) {
    // A GiB is no measure for a cache that is far smaller.
    let largest = curve.unit().bytes_each().map(|bytes| bytes * curve.point(curve.len() - 1)[0]);
    let (unit, bytes) =
        largest.filter(|&bytes| bytes < GIB / 2.0).map_or((per_size_title(curve.unit()), GIB), byte_unit);
    let gains = gains(curve, &found.knees);
    let per_size = format!("Gain per {unit}");
    let mut columns = vec![
        Column::number("Size", "The cache size at the knee"),
        Column::number(frame.ratio_title(), "The ratio at that size"),
        Column::number("Gain", "Percentage points gained over the previous knee, or over the curve's start"),
        Column::number(&per_size, "That gain for each unit of cache added since then"),
        Column::number("Rank", "1 is the knee with the highest cliff just before it"),
    ];
    let has_ranges: bool = !found.ranges().is_empty();
    let help = "The sizes that give nearly all that the knee gives, for what they cost";
    columns.extend(has_ranges.then(|| Column::number("Serves as well", help).weighing(1.6)));
    let table = Table {
        name: "knees",
        columns: &columns,
        rows: found.knees.len(),
        selected: found.knees.iter().position(|knee| Some(knee.row) == *picked),
        sort: None,
    };
    let clicked = table.show(ui, |index| {
        let knee = found.knees[index];
        let gain = gains[index];
        let range: String = knee.range().map_or_else(|| "–".to_owned(), |range| curve.unit().format_range(range));
        let cells = [
            curve.unit().format(knee.size),
            frame.stated(curve.stated_row(knee.row)).to_string(),
            gain_in_points(gain.ratio),
            gain_in_points(gain.per_size * bytes / GIB),
            knee.rank.to_string(),
        ];
        cells.into_iter().chain(has_ranges.then_some(range)).map(Cell::from).collect()
    });
    *picked = clicked.map(|index| found.knees[index].row).or(*picked);
}
