//! Warns that a generated trace is too short for large caches, and offers one that is long enough.

use std::path::PathBuf;

use super::{Study, TiersView};
use crate::app::context::{Action, ViewContext, Workspace};
use crate::app::widgets::Fix;
use crate::base::error::Result;
use crate::mrc::{Policy, WarmUp};
use crate::session::{CurveId, Gesture, Origin, Source};
use crate::traffic::{Catalogue, Miniature, Mix, MixSetup};

pub(super) struct Shortfall {
    warning: String,
    /// The largest cache that the trace is true of.
    pub(super) trusted_bytes: f64,
    miniature: Miniature,
}

/// `None` if the trace is long enough.
fn shortfall(setup: &MixSetup, mut folders: Vec<PathBuf>) -> Result<Option<Shortfall>> {
    folders.retain(|folder| folder.is_dir());
    let mix = Mix::new(setup, &Catalogue::new(&folders)?)?;
    let sizes: Vec<f64> = mix.usual_sizes();
    let found = mix.shortfall(setup.requests, &sizes).zip(mix.length_warning(setup.requests, &sizes));
    let miniature: Miniature = mix.miniature(setup.seed);
    Ok(found.map(|((trusted_bytes, _), warning)| Shortfall { warning, trusted_bytes, miniature }))
}

impl TiersView {
    /// That of the trace on screen.
    pub(super) fn shortfall(&self, study: &Study<'_>) -> Option<&Shortfall> {
        self.shortfall.value_for(study.source.generated_from.as_deref()?)?.as_ref()
    }

    pub(super) fn length_warning(&self, study: &Study<'_>) -> Option<String> {
        let setup: &MixSetup = study.source.generated_from.as_deref()?;
        match self.shortfall.result().filter(|_| self.shortfall.key() == Some(setup))? {
            Ok(found) => found.as_ref().map(|shortfall| format!("{}.", shortfall.warning)),
            Err(error) => Some(format!("This generated trace may be too short for large caches. {}", error.in_words())),
        }
    }

    pub(super) fn check_length(&mut self, context: &ViewContext<'_>, study: &Study<'_>) {
        let Some(setup) = study.source.generated_from.as_deref() else { return };
        self.shortfall.update(context.jobs, "Checking the trace's length", setup.clone(), |setup| {
            let setup: MixSetup = setup.clone();
            let folders: Vec<PathBuf> = context.preferences.model_folders().collect();
            move |_: &_| shortfall(&setup, folders)
        });
    }

    pub(super) fn longer_trace(&self, study: &Study<'_>) -> Option<Fix> {
        let miniature: Miniature = self.shortfall(study)?.miniature.clone();
        let name: String = format!("Steady state of {}", study.source.name);
        Some(Fix {
            title: "Use a long enough trace".to_owned(),
            help: "Simulate the same mix for as long as its longest reuses take, sampled and after a warm-up",
            action: Action::Change(Box::new(|workspace| add_to_library(workspace, name, miniature))),
        })
    }
}

fn add_to_library(Workspace { session, .. }: &mut Workspace<'_>, name: String, miniature: Miniature) {
    let warm_up = WarmUp::References(miniature.warm_up);
    let request_rate: f64 = miniature.requests_per_second / miniature.objects_per_block as f64;
    let origin = Origin::Modelled(Box::new(miniature));
    let known = session.document().sources.iter().find(|source| source.origin == origin).map(|source| source.id);
    let id = known.unwrap_or_else(|| {
        let mut source = Source { name, policies: vec![Policy::Lru], ..session.new_source(origin) };
        source.settings.mrc.warm_up = Some(warm_up);
        source.settings.mrc.request_rate = Some(request_rate);
        let id = source.id;
        session.edit(Gesture::Single, |document| document.sources.push(source));
        id
    });
    session.view.selected = Some(CurveId::first_of(id));
    session.view.bounds = None;
}
