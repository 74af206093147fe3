//! Generating traces, and adding traffic classes.

use std::path::{Path, PathBuf};

use crate::app::Kneescope;
use crate::app::views::traffic::GENERATING;
use crate::base::atomic;
use crate::base::error::Error;
use crate::base::input::file_name;
use crate::label::curve_stem;
use crate::mrc::{CapacityUnit, Policy};
use crate::session::{CurveId, Gesture, Origin, Source, Tab, TrafficPage, open_trace};
use crate::traffic::{Catalogue, Measured, Mix, MixSetup, Volume, VolumeUnit, read_config};

impl Kneescope {
    pub(super) fn generate(&mut self, path: PathBuf) {
        let (Some(catalogue), setup) = (self.traffic.catalogue(), self.session.document().traffic.clone()) else {
            return;
        };
        // A trace that was generated here may be made again; any other open file is the user's.
        let sources = self.session.document().sources.iter().filter(|source| source.generated_from.is_none());
        let inputs: Vec<PathBuf> = sources
            .filter_map(Source::path)
            .chain(self.home.as_ref().map(|home| home.path.as_path()))
            .map(Path::to_owned)
            .collect();
        self.work.long_errand(
            format!("{GENERATING} {}", file_name(&path)),
            move |progress| {
                atomic::protect_inputs(&path, inputs.iter().map(PathBuf::as_path))?;
                Mix::new(&setup, &catalogue)?.generate_file(&path, &setup, progress)?;
                Ok((std::fs::canonicalize(&path).unwrap_or(path), setup))
            },
            |app, _, (path, setup)| app.add_generated(path, setup),
        );
    }

    fn add_generated(&mut self, path: PathBuf, setup: MixSetup) {
        let mut source = self.session.new_source(Origin::File(path.clone()));
        source.settings.trace.format = Some(setup.format.trace_format());
        source.settings.mrc.unit = CapacityUnit::Bytes;
        source.policies = vec![Policy::Lru];
        source.generated_from = Some(Box::new(setup));
        self.session.view.selected = Some(CurveId { source: source.id, name: String::new() });
        self.session.view.bounds = None;
        self.notices.inform(format!("Wrote {}, which is now in the library", source.name));
        self.session.edit(Gesture::Single, |document| {
            document.sources.retain(|other| other.path() != Some(&path));
            document.sources.push(source);
        });
    }

    pub(super) fn make_class(&mut self) {
        let Some((source, stamp)) = self.session.selected().map(|open| (open.source.clone(), open.loaded.stamp)) else {
            return;
        };
        let Some(shelf) = self.preferences.own_classes.clone() else {
            return self.notices.error("There is no folder to keep classes in");
        };
        let stem: String = curve_stem(Path::new(&source.name)).replace(|c: char| !c.is_alphanumeric() && c != '_', "-");
        self.work.long_errand(
            format!("Modelling {}", source.name),
            move |progress| {
                let measured = Measured::of_stream(open_trace(&source, stamp, progress)?, progress)?;
                // Sessions name their classes, so an earlier one is never replaced.
                let taken = Catalogue::new(&[])?;
                let mut names =
                    std::iter::once(stem.clone()).chain((2..).map(|number: u32| format!("{stem}-{number}")));
                let name: String = names
                    .find(|name| !shelf.join(name).exists() && taken.classes.iter().all(|class| class.name != *name))
                    .unwrap_or_default();
                measured.write(&shelf.join(&name), None)?;
                Ok((name, measured.requests_per_second(), measured.warnings))
            },
            |app, _, (name, amount, warnings): (String, f64, Vec<String>)| {
                app.notices.inform(format!(
                    "Made the class {name}{}",
                    warnings.iter().map(|warning| format!("; {warning}")).collect::<String>()
                ));
                app.session.edit(Gesture::Single, |document| {
                    document.traffic.classes = [(name, Volume { amount, unit: VolumeUnit::Requests })].into()
                });
                app.show_mix();
            },
        );
    }

    pub(super) fn choose_models(&mut self, folder: PathBuf) {
        let count = move || match Catalogue::new(std::slice::from_ref(&folder))?
            .classes
            .iter()
            .filter(|class| class.folder.is_some())
            .count()
        {
            0 => Err(Error::unsupported("no folder here has fd.txt, bfd.txt and sz.txt").in_file(&folder)),
            count => Ok((folder, count)),
        };
        self.work.errand(count, |app, _, (folder, count)| {
            app.notices.inform(format!(
                "Found {} in {}",
                crate::base::units::counted(count, "model"),
                folder.display()
            ));
            app.preferences.models = Some(folder).filter(|folder| folder.to_str().is_some());
            app.show_mix();
        });
    }

    pub(super) fn import_config(&mut self, path: PathBuf) {
        self.work.errand(
            move || read_config(&path),
            |app, _, (setup, notes): (MixSetup, Vec<String>)| {
                notes.into_iter().for_each(|note| app.notices.warn(format!("In this file {note}.")));
                app.session.edit(Gesture::Single, |document| document.traffic = setup);
                app.show_mix();
            },
        );
    }

    fn show_mix(&mut self) {
        self.traffic.reload();
        self.session.view.tab = Tab::Traffic;
        self.session.view.traffic_page = TrafficPage::Mix;
    }
}
