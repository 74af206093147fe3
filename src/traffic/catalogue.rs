//! The classes that a mix can name: the built-in ones, and every model folder that the user has.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::model::Model;
use super::model_files::REQUIRED;
use super::{Matched, Mix, MixSetup, Volume, VolumeUnit, builtin};
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::remedy::{Remedy, capitalised};
use crate::text::{Delimiter, decode_file};

/// One kind of traffic, such as video or web pages. Its model is read when a mix first needs it.
#[derive(Debug)]
pub struct Class {
    pub(crate) name: String,
    pub(crate) description: String,
    /// `None` for a built-in, synthetic class.
    pub(crate) folder: Option<PathBuf>,
    model: OnceLock<Result<Arc<Model>>>,
}

impl Class {
    /// The name by which a mix asks for it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// One line that says what traffic it stands for.
    pub fn description(&self) -> &str {
        &self.description
    }
}

/// The classes that can be mixed.
#[derive(Debug)]
pub struct Catalogue {
    pub(crate) classes: Vec<Class>,
}

impl Catalogue {
    /// The built-in classes, and those under `roots`. A root may be TRAGEN's checkout, a folder of models, or one
    /// model. Of two classes with the same name, the later is kept.
    pub fn new(roots: &[PathBuf]) -> Result<Self, Error> {
        let listed = |name: &str, description: &str, folder: Option<PathBuf>| Class {
            name: name.to_owned(),
            description: description.to_owned(),
            folder,
            model: OnceLock::new(),
        };
        let mut classes: Vec<Class> =
            builtin::classes().iter().map(|class| listed(&class.name, &class.description, None)).collect();
        for root in roots {
            let root: PathBuf =
                Some(root.join("FOOTPRINT_DESCRIPTORS")).filter(|inner| inner.is_dir()).unwrap_or_else(|| root.clone());
            let mut folders: Vec<PathBuf> = fs::read_dir(&root)
                .map_err(|error| Error::from(error).in_file(&root))?
                .flatten()
                .map(|entry| entry.path())
                .collect();
            folders.extend(dunce::canonicalize(&root));
            // One file is enough to be listed, so that a broken model names what it lacks.
            folders.retain(|folder| REQUIRED.iter().any(|name| folder.join(name).is_file()));
            folders.sort();
            let descriptions: BTreeMap<String, String> = descriptions(&root);
            for folder in folders {
                let name: String = file_name(&folder);
                classes.retain(|class| class.name != name);
                classes.push(listed(
                    &name,
                    descriptions.get(&name).map_or("A model of a trace", String::as_str),
                    Some(folder),
                ));
            }
        }
        Ok(Self { classes })
    }

    /// Every class, the built-in ones first.
    pub fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// The named classes at their volumes, as one stream. Their order does not matter.
    pub fn mix(&self, classes: &[(&str, Volume)], matched: Matched) -> Result<Mix, Error> {
        let volumes: BTreeMap<String, Volume> =
            classes.iter().map(|&(name, volume)| (name.to_owned(), volume)).collect();
        if volumes.len() < classes.len() {
            return Err(Error::invalid_option("a class is given twice; give it once, with the sum of its volumes"));
        }
        Mix::new(&MixSetup { matched, classes: volumes, ..MixSetup::default() }, self)
    }

    pub(super) fn model(&self, name: &str) -> Result<Arc<Model>> {
        let find = |name: &str| self.classes.iter().find(|class| class.name == name);
        let class: &Class =
            find(name).or_else(|| find(&name.to_lowercase().replace(['_', ' '], "-"))).ok_or_else(|| {
                let known: Vec<&str> = self.classes.iter().map(|class| class.name.as_str()).collect();
                Error::invalid_option(format!(
                    "there is no class \"{name}\". The classes are {}; for others, ",
                    known.join(", ")
                ))
                .with_remedy(Remedy::AddModels)
            })?;
        let make = || match (&class.folder, builtin::classes().iter().find(|own| own.name == class.name)) {
            (None, Some(own)) => Ok(own.model()),
            (folder, _) => Model::read(folder.as_deref().unwrap_or(Path::new(name))),
        };
        class.model.get_or_init(|| make().map(Arc::new)).clone()
    }

    /// The class's own volume in `unit`. This reads its model.
    pub(crate) fn own_volume(&self, name: &str, matched: Matched, unit: VolumeUnit) -> Result<f64> {
        let (counts, each) = unit.per_second();
        Ok(self.model(name)?.descriptor(matched).totals.rate(counts) / each)
    }
}

/// Each class's description, from TRAGEN's list. Its rates are not used: they are inexact, and in mixed units.
fn descriptions(root: &Path) -> BTreeMap<String, String> {
    let bytes: Vec<u8> = fs::read(root.join("available_fds.txt")).unwrap_or_default();
    let rows = decode_file(&bytes).lines().map(|line| Delimiter::Comma.split(line)).collect::<Vec<Vec<String>>>();
    rows.into_iter().filter(|row| row.len() > 2).map(|row| (row[1].clone(), capitalised(&row[2]))).collect()
}
