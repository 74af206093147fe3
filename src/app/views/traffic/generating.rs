//! Writing a generated trace, and adding it to the library.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::app::context::{PathKind, ViewContext, Workspace};
use crate::app::widgets::cancellable_progress;
use crate::base::atomic;
use crate::base::error::Result;
use crate::base::input::file_name;
use crate::base::progress::Progress;
use crate::mrc::{CapacityUnit, Policy};
use crate::session::{CurveId, Gesture, Origin, Source};
use crate::traffic::{Catalogue, Mix, OutputFormat};

/// How the title of the job starts.
const GENERATING: &str = "Generating ";

/// Shows how far the trace that is being generated has got. Returns whether there is one.
pub(super) fn show_progress(ui: &mut egui::Ui, context: &ViewContext<'_>) -> bool {
    let running = context.jobs.running();
    let Some(job) = running.iter().find(|job| job.title().starts_with(GENERATING)) else { return false };
    if cancellable_progress(ui, job.progress.fraction(), "Stop generating. No file is left") {
        job.progress.cancel();
    }
    true
}

pub(super) fn is_binary(context: &ViewContext<'_>) -> bool {
    context.session.document().traffic.format == OutputFormat::OracleGeneral
}

pub(super) fn ask(context: &mut ViewContext<'_>, catalogue: Arc<Catalogue>) {
    let kind = PathKind::NewFile(if is_binary(context) { "-synthetic.bin" } else { "-synthetic.csv" });
    context.ask_path("Write the trace", "Generate", kind, |context, path| generate(context, catalogue, path));
}

fn generate(context: &mut ViewContext<'_>, catalogue: Arc<Catalogue>, path: PathBuf) {
    let document = context.session.document();
    let (setup, kept) = (document.traffic.clone(), document.traffic.clone());
    // A trace that was generated here may be made again; any other open file is the user's.
    let sources = document.sources.iter().filter(|source| source.generated_from.is_none()).filter_map(Source::path);
    let inputs: Vec<PathBuf> =
        sources.chain(document.memory.program.files()).chain(context.session_file).map(Path::to_owned).collect();
    let write =
        move |path: &Path, progress: &Progress| Mix::new(&setup, &catalogue)?.generate_file(path, &setup, progress);
    start(context, path, inputs, write, move |source| {
        source.settings.trace.format = Some(kept.format.trace_format());
        source.settings.mrc.unit = CapacityUnit::Bytes;
        source.policies = vec![Policy::Lru];
        source.generated_from = Some(Box::new(kept));
    });
}

/// Has `write` make a trace at `path`, unless that is among `inputs`. It then becomes a source, which `settle` sets up.
pub(super) fn start(
    context: &mut ViewContext<'_>,
    path: PathBuf,
    inputs: Vec<PathBuf>,
    write: impl FnOnce(&Path, &Progress) -> Result<()> + Send + 'static,
    settle: impl FnOnce(&mut Source) + Send + 'static,
) {
    let name = file_name(&path);
    let title = format!("{GENERATING}{name}");
    let work = move |progress: &Progress| {
        atomic::protect_inputs(&path, inputs.iter().map(PathBuf::as_path))?;
        write(&path, progress)?;
        Ok((format!("Wrote {name}"), dunce::canonicalize(&path).unwrap_or(path)))
    };
    context.start_writing(title, work, |Workspace { session, notices, .. }, path: PathBuf| {
        let mut source = session.new_source(Origin::File(path.clone()));
        settle(&mut source);
        session.view.selected = Some(CurveId::first_of(source.id));
        session.view.bounds = None;
        notices.inform(format!("Wrote {}, which is now among the sources", source.name));
        session.edit(Gesture::Single, |document| {
            document.sources.retain(|other| other.path() != Some(&path));
            document.sources.push(source);
        });
    });
}
