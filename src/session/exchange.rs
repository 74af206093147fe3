//! Labels into and out of a session.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::{OpenCurve, Session, Snapshot, is_session_path};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::units::counted;
use crate::curve::Fingerprint;
use crate::label::{
    Annotation, Annotator, LabelBook, Origin, expected_path, expected_text, is_expected_path, read_expected,
    read_table, table_text,
};

/// What some files of labels gave.
#[derive(Default)]
pub(crate) struct ImportedLabels {
    pub(crate) books: Vec<LabelBook>,
    /// Of sessions that could not be read whole, and of labels whose curves are not open.
    pub(crate) warnings: Vec<String>,
    pub(crate) errors: Vec<Error>,
}

impl Session {
    pub(crate) fn labels_text(&self) -> String {
        table_text(&self.document().labels, |fingerprint| self.curve_with(fingerprint))
    }

    /// A label that the session already holds passes, so that its own export can always be read back.
    fn check_label(&self, curve: Fingerprint, size: f64) -> Result<()> {
        let is_known = || self.document().labels.all_on(curve).any(|(_, work)| work.with_end_at(size).is_some());
        match self.curve_with(curve) {
            _ if is_known() => Ok(()),
            Some(curve) => curve.check_label(size),
            None if size < 0.0 => Err(Error::malformed(format!("{size} is not a size"))),
            None => Ok(()),
        }
    }

    fn check_labels(&self, book: &LabelBook) -> Result<()> {
        for (curve, labels) in book.curves() {
            for (author, work) in &labels.by {
                let mut ends = work.labels.iter().flat_map(|label| label.range().ends());
                let checked: Result<()> = ends.try_for_each(|size| self.check_label(curve, size));
                checked.map_err(|error| Error::malformed(format!("\"{author}\" on \"{}\": {error}", labels.name)))?;
            }
        }
        Ok(())
    }

    fn expected_name(&self, open: OpenCurve<'_>) -> PathBuf {
        let has_many = open.loaded.trace.is_some() || open.loaded.entries.len() > 1;
        expected_path(Path::new(&open.source.name.replace(['/', '\\'], "-")), has_many.then_some(&open.entry.name))
    }

    /// Writes the ground truth as kneeliverse's files, and returns their number. A file that is already
    /// there may be someone's labels, so nothing is written if any differs.
    pub(crate) fn export_expected(&self, folder: &Path) -> Result<usize> {
        let mut files: Vec<(PathBuf, String)> = Vec::new();
        let mut names: BTreeSet<PathBuf> = BTreeSet::new();
        for (id, case) in self.cases() {
            let Some(open) = self.curves().find(|open| open.is(&id)) else { continue };
            let path = folder.join(self.expected_name(open));
            let text: String = expected_text(&case.curve, &case.labels);
            if !names.insert(path.clone()) {
                return Err(
                    Error::would_overwrite("two curves would share this file, so nothing was written").in_file(&path)
                );
            }
            if fs::read(&path).is_ok_and(|old| old != text.as_bytes()) {
                return Err(Error::would_overwrite(
                    "this file holds other labels, so nothing was written; choose an empty folder",
                )
                .in_file(&path));
            }
            files.push((path, text));
        }
        fs::create_dir_all(folder).map_err(|error| Error::from(error).in_file(folder))?;
        files.iter().try_for_each(|(path, text)| atomic::write(path, text.as_bytes()))?;
        Ok(files.len())
    }

    /// Reads sessions, tables of labels, `_expected.csv` files and folders of those. A bad file stops alone.
    pub(crate) fn read_labels(&self, paths: &[PathBuf]) -> ImportedLabels {
        let mut imported = ImportedLabels::default();
        for path in paths {
            let inside: Option<Vec<PathBuf>> = fs::read_dir(path).ok().map(|entries| {
                entries.flatten().map(|entry| entry.path()).filter(|path| is_expected_path(path)).collect()
            });
            if inside.as_ref().is_some_and(Vec::is_empty) {
                imported.errors.push(Error::missing_data("the folder holds no _expected.csv files").in_file(path));
            }
            for file in inside.unwrap_or_else(|| vec![path.clone()]) {
                match self.read_label_file(&file, &mut imported.warnings) {
                    Ok(book) => imported.books.push(book),
                    Err(error) => imported.errors.push(error),
                }
            }
        }
        let all = imported.books.iter().flat_map(LabelBook::curves);
        let unmatched: BTreeMap<Fingerprint, &str> = all
            .filter(|(curve, _)| self.curve_with(*curve).is_none() && !self.document().labels.has(*curve))
            .map(|(curve, labels)| (curve, labels.name.as_str()))
            .collect();
        if let Some(name) = unmatched.values().next() {
            imported.warnings.push(format!(
                "The labels for {}, such as \"{name}\", match nothing that is open: \
                 the file is missing here or has other content. They are kept.",
                counted(unmatched.len(), "curve")
            ));
        }
        imported
    }

    fn read_label_file(&self, path: &Path, warnings: &mut Vec<String>) -> Result<LabelBook> {
        if is_session_path(path) {
            let (snapshot, _) = Snapshot::read(path)?;
            if !snapshot.warnings.is_empty() {
                warnings.push(format!("{}: {}", file_name(path), snapshot.warnings.join(" ")));
            }
            self.check_labels(&snapshot.document.labels).map_err(|error| error.in_file(path))?;
            return Ok(snapshot.document.labels);
        }
        if !is_expected_path(path) {
            return read_table(path, &|curve, size| self.check_label(curve, size));
        }
        let open: Option<OpenCurve<'_>> =
            self.curves().find(|&open| file_name(&self.expected_name(open)) == file_name(path));
        let open: OpenCurve<'_> =
            open.ok_or_else(|| Error::missing_data("no open curve has this name; open the curve first").in_file(path))?;
        let annotation = Annotation::finished(&read_expected(path, &open.entry.data.curve)?, Origin::Imported);
        let mut book = LabelBook::default();
        book.edit(open.entry.data.fingerprint, &open.title(), &Annotator::of_expected_files(), |blank| {
            *blank = annotation
        });
        Ok(book)
    }
}
