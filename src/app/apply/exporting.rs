//! What happens once the user has chosen a path: imports and exports.

use std::path::{Path, PathBuf};

use egui::Context;

use crate::app::Kneescope;
use crate::app::dialogs::Purpose;
use crate::app::views::curves;
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::units::counted;
use crate::label::{LabelBook, Merged};
use crate::plan::{Factor, MAX_RESULTS, ResultsFile};
use crate::session::{Gesture, Session, Tab};
use crate::text::Delimiter;

impl Kneescope {
    pub(super) fn use_paths(&mut self, egui_ctx: &Context, purpose: Purpose, paths: Vec<PathBuf>) {
        let Some(path) = paths.first().cloned() else { return };
        if purpose.writes() {
            self.last_written = Some(path.clone());
        }
        let copy: Session = self.session.snapshot().into();
        match purpose {
            Purpose::Open | Purpose::OpenFolder | Purpose::OpenTyped => self.open(paths),
            Purpose::ImportLabels => self.import_labels(paths),
            Purpose::Save => self.save_as(path),
            Purpose::ExportKnees => {
                let text: Option<String> =
                    self.with_context(egui_ctx, |_, context| curves::knees_text(context, Delimiter::Comma));
                self.export_text(path, text);
            }
            Purpose::ExportScores => self.export_text(path, self.score.table_text()),
            Purpose::ExportTiers => {
                let text: Option<String> =
                    self.with_context(egui_ctx, |views, context| views.tiers.table_text(context));
                self.export_text(path, text);
            }
            Purpose::ExportTraffic => {
                let text: Option<String> =
                    self.with_context(egui_ctx, |views, context| views.traffic.table_text(context));
                self.export_text(path, text);
            }
            Purpose::ImportResults => self.add_results(move |factors| ResultsFile::read(&path, factors)),
            Purpose::ExportResults => self.export_text(path, Some(self.session.document().plan.results_text())),
            Purpose::Generate(_) => self.generate(path),
            Purpose::ChooseModels => self.choose_models(path),
            Purpose::ImportConfig => self.import_config(path),
            Purpose::OpenProgram => self.open_program(path),
            Purpose::ChooseCounts => {
                self.session.edit(Gesture::Single, |document| document.memory.program.counts = Some(path))
            }
            Purpose::ChooseSmaller => {
                self.session.edit(Gesture::Single, |document| document.memory.program.smaller = Some(path))
            }
            Purpose::ExportProfile => self.export_profile(path),
            Purpose::ExportBranches => self.export_branches(path),
            Purpose::ExportCurve => {
                let curve = self.session.selected().map(|open| open.entry.data.curve.clone());
                self.export(path, curve, |curve, path| atomic::write_with(path, |out| curve.write_csv(out)));
            }
            Purpose::ExportLabels => {
                self.export(path, Some(copy), |copy, path| atomic::write(path, copy.labels_text().as_bytes()))
            }
            Purpose::ExportPlot => {
                let figure = self.exported_plot.take();
                self.export(path, figure, |figure, path| figure.write(path));
            }
            Purpose::ExportExpected => self.work.errand(
                move || Ok((copy.export_expected(&path)?, path)),
                |app, _, (count, path)| {
                    app.notices.inform(format!("Wrote {} into {}", counted(count, "label file"), path.display()));
                },
            ),
            Purpose::ExportFigure => {
                let figure = match self.session.view.tab {
                    Tab::Score => self.score.figure(),
                    Tab::Tiers => self.with_context(egui_ctx, |views, context| views.tiers.figure(context)),
                    Tab::Traffic => self.with_context(egui_ctx, |views, context| views.traffic.figure(context)),
                    Tab::Plan => self.plan.figure(),
                    Tab::Memory => self.memory.figure(self.session.view.memory_page),
                    Tab::Label => self.with_context(egui_ctx, |views, context| views.label.figure(context)),
                    Tab::Curves => self.with_context(egui_ctx, |_, context| curves::figure(context)),
                };
                self.export(path, figure, |figure, path| figure.write(path));
            }
        }
    }

    fn export_text(&mut self, path: PathBuf, text: Option<String>) {
        self.export(path, text, |text, path| atomic::write(path, text.as_bytes()));
    }

    pub(super) fn export<T: Send + 'static>(
        &mut self,
        path: PathBuf,
        result: Option<T>,
        write: fn(T, &Path) -> Result<()>,
    ) {
        let inputs: Vec<PathBuf> = self
            .session
            .document()
            .files()
            .chain(self.home.as_ref().map(|home| home.path.as_path()))
            .map(Path::to_owned)
            .collect();
        let job = move || {
            atomic::protect_inputs(&path, inputs.iter().map(PathBuf::as_path))
                .and_then(|()| write(result.ok_or_else(|| nothing_yet(&path))?, &path))
                .map(|()| path)
        };
        self.work.errand(job, |app, _, path| app.notices.inform(format!("Wrote {}", file_name(&path))));
    }

    pub(super) fn copy_knees(&mut self, egui_ctx: &Context) {
        if let Some(text) = self.with_context(egui_ctx, |_, context| curves::knees_text(context, Delimiter::Tab)) {
            egui_ctx.copy_text(text);
            self.notices.inform("Copied the table of knees".to_owned());
        }
    }

    pub(super) fn add_results(&mut self, read: impl FnOnce(&[Factor]) -> Result<ResultsFile> + Send + 'static) {
        let factors: Vec<Factor> = self.session.document().plan.factors.clone();
        self.work.errand(
            move || read(&factors),
            |app, _, ResultsFile { outcomes, warning, .. }| {
                warning.into_iter().for_each(|warning| app.notices.warn(format!("In these results, {warning}")));
                if app.session.document().plan.results.len() + outcomes.len() > MAX_RESULTS {
                    return app
                        .notices
                        .error(format!("A plan holds {MAX_RESULTS} results at most, so none were added"));
                }
                app.notices.inform(format!("Added {}", counted(outcomes.len(), "result")));
                app.session.edit(Gesture::Single, |document| document.plan.results.extend(outcomes));
            },
        );
    }

    pub(super) fn import_labels(&mut self, paths: Vec<PathBuf>) {
        let copy: Session = self.session.snapshot().into();
        self.work.errand(move || Ok(copy.read_labels(&paths)), |app, _, (books, errors): (Vec<LabelBook>, Vec<Error>)| {
            errors.into_iter().for_each(|error| app.notices.error(error));
            let is_open = |fingerprint| app.session.curves().any(|open| open.entry.data.fingerprint == fingerprint);
            let elsewhere: Vec<String> = books.iter().flat_map(LabelBook::curves).filter(|(curve, _)| !is_open(*curve)).map(|(_, labels)| labels.name.clone()).collect();
            let mut merged: Option<Merged> = None;
            app.session.edit(Gesture::Single, |document| merged = books.into_iter().map(|book| document.labels.merge(book)).reduce(Merged::plus));
            match (merged, elsewhere.first()) {
                (Some(merged), Some(name)) => app.notices.warn(format!(
                    "{merged} Those for {}, such as \"{name}\", match nothing that is open: the file is missing here or has other content. They are kept.",
                    counted(elsewhere.len(), "curve")
                )),
                (Some(merged), None) if !merged.kept_apart.is_empty() => app.notices.warn(merged.to_string()),
                (Some(merged), None) => app.notices.inform(merged.to_string()),
                (None, _) => {}
            }
        });
    }
}

fn nothing_yet(path: &Path) -> Error {
    Error::unsupported("nothing was written, as there is no result yet").in_file(path)
}
