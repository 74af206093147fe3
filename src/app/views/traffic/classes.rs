//! Listing the traffic classes, and adding to them: from a trace, or from TRAGEN's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::app::context::{OWN_CLASSES, ViewContext, Workspace};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::remedy::Warning;
use crate::base::units::counted;
use crate::label::curve_stem;
use crate::session::{Gesture, Tab, TrafficPage, open_trace};
use crate::traffic::{Catalogue, Measured, Volume, VolumeUnit, read_config};

/// A folder that cannot be read gives an error beside the classes of the others.
pub(super) fn list(mut folders: Vec<PathBuf>) -> Result<(Arc<Catalogue>, Option<Error>)> {
    // The folder of the user's own classes does not exist until there is one.
    folders.retain(|folder| folder.is_dir() || !folder.ends_with(OWN_CLASSES));
    let trouble = Catalogue::new(&folders).err();
    folders.retain(|folder| folder.is_dir());
    Ok((Arc::new(Catalogue::new(&folders).or_else(|_| Catalogue::new(&[]))?), trouble))
}

/// Models the selected trace, and makes it the only class of the mix.
pub(super) fn make(context: &mut ViewContext<'_>) {
    let Some((source, stamp)) = context.session.selected().map(|open| (open.source.clone(), open.loaded.stamp)) else {
        return;
    };
    let Some(folder) = context.preferences.own_classes.clone() else {
        return context.change(|workspace| workspace.notices.refuse("There is no folder to keep classes in"));
    };
    let models_edition = context.preferences.models_edition.clone();
    let title = format!("Modelling {}", source.name);
    let work = move |progress: &Progress| {
        let measured = Measured::of_stream(open_trace(&source, stamp, progress)?, progress)?;
        let name = unused_name(&source.name, &folder)?;
        measured.write(&folder.join(&name), None)?;
        models_edition.fetch_add(1, Relaxed);
        let warnings: String =
            measured.warnings.iter().map(|warning| format!(". {}", Warning::of(warning).in_words())).collect();
        let volume = Volume { amount: measured.requests_per_second(), unit: VolumeUnit::Requests };
        Ok((format!("Made the class {name}{warnings}"), (name, volume)))
    };
    context.start_writing(title, work, |workspace, class| {
        workspace.session.edit(Gesture::Single, |document| document.traffic.classes = [class].into());
        show_mix(workspace);
    });
}

/// Sessions refer to classes by name, so an earlier class is never replaced.
fn unused_name(trace_name: &str, folder: &Path) -> Result<String> {
    let stem =
        curve_stem(Path::new(trace_name)).replace(|letter: char| !letter.is_alphanumeric() && letter != '_', "-");
    let built_in = Catalogue::new(&[])?;
    let is_unused =
        |name: &String| !folder.join(name).exists() && built_in.classes.iter().all(|class| class.name != *name);
    let numbered = (2..).map(|number: u32| format!("{stem}-{number}"));
    Ok(std::iter::once(stem.clone()).chain(numbered).find(is_unused).unwrap_or_default())
}

pub(super) fn use_models(context: &mut ViewContext<'_>, folder: PathBuf) {
    let count = move |_: &Progress| {
        let catalogue = Catalogue::new(std::slice::from_ref(&folder))?;
        match catalogue.classes.iter().filter(|class| class.folder.is_some()).count() {
            0 => Err(Error::missing_data("no folder here has fd.txt, bfd.txt and sz.txt").in_file(&folder)),
            count => Ok((folder, count)),
        }
    };
    context.start("Listing the models", count, |workspace, (folder, count)| {
        workspace.notices.inform(format!("Found {} in {}", counted(count, "model"), folder.display()));
        // Preferences can store only Unicode paths.
        workspace.preferences.models = Some(folder).filter(|folder| folder.to_str().is_some());
        workspace.preferences.models_edition.fetch_add(1, Relaxed);
        show_mix(workspace);
    });
}

pub(super) fn import_config(context: &mut ViewContext<'_>, path: PathBuf) {
    context.start(
        "Reading the configuration",
        move |_| read_config(&path),
        |workspace, (setup, notes)| {
            notes.into_iter().for_each(|note| workspace.notices.warn(format!("In this file {note}.")));
            workspace.session.edit(Gesture::Single, |document| document.traffic = setup);
            workspace.preferences.models_edition.fetch_add(1, Relaxed);
            show_mix(workspace);
        },
    );
}

fn show_mix(workspace: &mut Workspace<'_>) {
    workspace.session.view.tab = Tab::Traffic;
    workspace.session.view.traffic_page = TrafficPage::Mix;
}
