//! Curves, traces and labels out of the session, and labels into it, from whichever view is shown.

use std::path::PathBuf;

use crate::app::context::{PathKind, ViewContext, Workspace};
use crate::base::atomic;
use crate::base::error::advice;
use crate::base::input::file_name;
use crate::base::progress::Progress;
use crate::base::units::counted;
use crate::label::{LabelBook, Merged};
use crate::mrc::Sampling;
use crate::session::{Gesture, ImportedLabels, Session, open_trace};
use crate::trace::{Conversion, ConvertedFormat, Rate};

pub(super) fn export_curve(context: &mut ViewContext<'_>) {
    let curve = context.session.selected().map(|open| open.entry.data.curve.clone());
    context.export("Export the curve", PathKind::NewFileOfSource("-curve.csv"), curve, |curve, path, progress| {
        atomic::write_cancellably(path, progress, |out| curve.write_csv(out))
    });
}

pub(super) fn export_trace(context: &mut ViewContext<'_>) {
    let Some(open) = context.session.selected() else { return };
    let source = open.source.clone();
    let stamp = open.loaded.stamp;
    let rate: Rate = match source.settings.mrc.sampling {
        Sampling::Auto => Rate::EXACT,
        // For a sample of a fixed size, this is the rate that the reading ended with.
        Sampling::Rate(_) | Sampling::Keys(_) => Rate::new(open.entry.sample_rate),
    };
    let kind = PathKind::NewFileOfSource("-references.csv");
    context.ask_path("Export the trace as .csv or .oracleGeneral", "Export", kind, move |context, path| {
        let inputs = context.input_files();
        let conversion = Conversion { format: ConvertedFormat::of_name(&path), rate, seed: source.settings.mrc.seed };
        let name = file_name(&path);
        let title = format!("Writing {name}");
        let work = move |progress: &Progress| {
            atomic::protect_inputs(&path, inputs.iter().map(PathBuf::as_path))?;
            let converted = conversion.write(open_trace(&source, stamp, progress)?, &path, progress)?;
            let news = format!("Wrote {} to {name}", counted(converted.references as usize, "reference"));
            Ok((news, converted.warnings))
        };
        context.start_writing(title, work, |workspace, warnings| {
            warnings.into_iter().for_each(|warning| workspace.notices.warn(advice(&warning)))
        });
    });
}

pub(super) fn export_labels(context: &mut ViewContext<'_>) {
    let copy = Session::from(context.session.snapshot());
    context.export("Export all labels", PathKind::NewFile("-labels.csv"), Some(copy), |copy, path, _| {
        atomic::write(path, copy.labels_text().as_bytes())
    });
}

pub(super) fn export_expected(context: &mut ViewContext<'_>) {
    context.ask_path("Choose a folder for the label files", "Export", PathKind::Folder, |context, folder| {
        let copy = Session::from(context.session.snapshot());
        let work = move |_: &_| {
            let count = copy.export_expected(&folder)?;
            Ok((format!("Wrote {} into {}", counted(count, "label file"), folder.display()), ()))
        };
        context.start_writing("Writing label files", work, |_, ()| {});
    });
}

pub(super) fn import_labels(context: &mut ViewContext<'_>, paths: Vec<PathBuf>) {
    let copy = Session::from(context.session.snapshot());
    context.start("Importing labels", move |_| Ok(copy.read_labels(&paths)), add_labels);
}

fn add_labels(Workspace { session, notices, .. }: &mut Workspace<'_>, imported: ImportedLabels) {
    let ImportedLabels { books, warnings, errors } = imported;
    warnings.into_iter().for_each(|warning| notices.warn(warning));
    errors.into_iter().for_each(|error| notices.error(error));
    let is_open = |fingerprint| session.curves().any(|open| open.entry.data.fingerprint == fingerprint);
    let unmatched: Vec<String> = books
        .iter()
        .flat_map(LabelBook::curves)
        .filter(|(curve, _)| !is_open(*curve))
        .map(|(_, labels)| labels.name.clone())
        .collect();
    let mut merged: Option<Merged> = None;
    session.edit(Gesture::Single, |document| {
        merged = books.into_iter().map(|book| document.labels.merge(book)).reduce(Merged::plus)
    });
    let Some(merged) = merged else { return };
    match unmatched.first() {
        Some(name) => notices.warn(format!(
            "{merged} Those for {}, such as \"{name}\", match nothing that is open: \
             the file is missing here or has other content. They are kept.",
            counted(unmatched.len(), "curve")
        )),
        None if merged.kept_apart.is_empty() => notices.inform(merged.to_string()),
        None => notices.warn(merged.to_string()),
    }
}
