//! kneeliverse's label files: `<name>_expected.csv`, with a knee's size and miss ratio on each line.

use std::path::{Path, PathBuf};

use crate::curve::{Curve, column_of_sizes};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::input::{Input, file_name};
use crate::progress::Progress;

const ENDING: &str = "_expected.csv";

/// `web2` for `web2.csv`, `web2.csv.gz` and `web2_expected.csv`.
pub(crate) fn curve_stem(path: &Path) -> String {
    let name: String = file_name(path);
    let unpacked: &str =
        [".gz", ".zst", ".xz", ".bz2"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(&name);
    name.strip_suffix(ENDING).unwrap_or_else(|| unpacked.rsplit_once('.').map_or(unpacked, |(stem, _)| stem)).to_owned()
}

/// Where the labels of a curve in `file` belong. `part` tells the curves of one file apart.
pub(crate) fn expected_path(file: &Path, part: Option<&str>) -> PathBuf {
    let part: String =
        part.map_or_else(String::new, |part| format!("_{}", part.replace(|c: char| !c.is_alphanumeric(), "-")));
    file.with_file_name(format!("{}{part}{ENDING}", curve_stem(file)))
}

pub(crate) fn expected_text(curve: &Curve, sizes: &[f64]) -> String {
    sizes.iter().map(|&size| format!("{size},{}\n", curve.miss_ratios()[curve.nearest_row(size)])).collect()
}

/// The sizes, in the file's order. An empty file says that the curve has no knees.
pub(crate) fn read_expected(path: &Path, curve: &Curve) -> Result<Vec<f64>> {
    let rows: Vec<(u64, f64)> = match Input::open(path, &Progress::default()) {
        Err(error) if error.kind() == ErrorKind::Empty => Vec::new(),
        input => column_of_sizes(input?).map_err(|error| error.in_file(path))?,
    };
    let (first, last): (f64, f64) = (curve.sizes()[0], curve.sizes()[curve.len() - 1]);
    let margin: f64 = 0.05 * curve.width();
    if let Some(&(line, size)) = rows.iter().find(|(_, size)| !(first - margin..=last + margin).contains(size)) {
        let cause: String = format!("size {size} lies outside the curve, which runs from {first} to {last}");
        return Err(Error::malformed(cause).at(Place::Line(line)).in_file(path));
    }
    Ok(rows.into_iter().map(|(_, size)| size).collect())
}
