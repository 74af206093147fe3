//! kneeliverse's label files: `<name>_expected.csv`, with a knee's size and miss ratio on each line.

use std::path::{Path, PathBuf};

use super::{Annotation, Annotator, LabelBook, Origin, SizeRange};
use crate::base::error::{ErrorKind, Result};
use crate::base::input::{Input, file_name};
use crate::base::progress::Progress;
use crate::curve::{Curve, curve_title, sizes_on};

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

pub(crate) fn is_expected_path(path: &Path) -> bool {
    file_name(path).ends_with(ENDING)
}

/// The labels that lie beside `file`, for its named curves.
pub(crate) fn labels_beside<'a>(
    file: &Path,
    curves: impl ExactSizeIterator<Item = (&'a str, &'a Curve)>,
) -> Result<LabelBook> {
    let mut book = LabelBook::default();
    let has_many = curves.len() > 1;
    for (name, curve) in curves {
        let path: PathBuf = expected_path(file, has_many.then_some(name));
        if path.exists() {
            let annotation = Annotation::finished(&read_expected(&path, curve)?, Origin::Imported);
            book.edit(
                curve.fingerprint(),
                &curve_title(&file_name(file), name),
                &Annotator::of_expected_files(),
                |blank| *blank = annotation,
            );
        }
    }
    Ok(book)
}

/// The format knows only points, so a range is written as its middle.
pub(crate) fn expected_text(curve: &Curve, labels: &[SizeRange]) -> String {
    let line = |label: &SizeRange| {
        let [nearest, ratio] = curve.point(curve.nearest_row(label.middle()));
        format!("{},{ratio}\n", if label.is_point() { label.from } else { nearest.clamp(label.from, label.to) })
    };
    labels.iter().map(line).collect()
}

/// The sizes, in the file's order. An empty file says that the curve has no knees.
pub(crate) fn read_expected(path: &Path, curve: &Curve) -> Result<Vec<f64>> {
    match Input::open(path, &Progress::default()) {
        Err(error) if error.kind() == ErrorKind::Empty => Ok(Vec::new()),
        input => sizes_on(curve, input?).map_err(|error| error.in_file(path)),
    }
}
