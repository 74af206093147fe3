//! Curves and traces out of the session, from whichever view is shown.

use std::path::PathBuf;

use crate::app::context::{PathKind, ViewContext};
use crate::base::atomic;
use crate::base::input::file_name;
use crate::base::progress::Progress;
use crate::base::remedy::Warning;
use crate::base::units::counted;

use crate::mrc::Sampling;
use crate::session::open_trace;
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
            warnings.into_iter().for_each(|warning| workspace.notices.warn(Warning::of(&warning).in_words()))
        });
    });
}
