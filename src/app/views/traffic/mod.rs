//! The Traffic view: describe a mix, see its curve, generate its trace, and check a trace against its twin.

mod form;
mod plot;
mod prediction;
mod twin;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{CentralPanel, Ui};
use prediction::Prediction;

use crate::app::context::Command;
use crate::app::context::ViewContext;
use crate::app::theme::canvas_frame;
use crate::app::widgets::{Bounds, moved_by, segmented};
use crate::app::work::Derived;
use crate::base::error::Result;
use crate::figure::Figure;
use crate::session::TrafficPage;
use crate::traffic::{Catalogue, MixSetup};

/// How the title of a generating job starts.
pub(in crate::app) const GENERATING: &str = "Generating";

/// The folders of models, and a number that rises when their content has changed.
type Shelves = (Vec<PathBuf>, u64);

#[derive(Default)]
pub(in crate::app) struct TrafficView {
    /// A folder that cannot be read leaves the other classes, and an error.
    catalogue: Derived<Shelves, (Arc<Catalogue>, Option<crate::Error>)>,
    shelf_edition: u64,
    prediction: Derived<(MixSetup, usize), Result<Arc<Prediction>>>,
    bounds: Option<Bounds>,
    shown_bounds: Option<Bounds>,
    twin: twin::TwinPage,
}

impl TrafficView {
    pub(in crate::app) fn is_busy(&self) -> bool {
        self.catalogue.progress().is_some() || self.prediction.progress().is_some() || self.twin.is_busy()
    }

    /// Lists and reads the models anew.
    pub(in crate::app) fn reload(&mut self) {
        self.shelf_edition += 1;
    }

    pub(in crate::app) fn catalogue(&self) -> Option<Arc<Catalogue>> {
        self.catalogue.value().map(|(catalogue, _)| catalogue.clone())
    }

    fn predicted(&self) -> Option<Arc<Prediction>> {
        self.prediction.value()?.clone().ok()
    }

    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let page: TrafficPage = context.session.view.traffic_page;
        self.twin.poll();
        let roots: Vec<PathBuf> = context.preferences.model_folders().collect();
        self.catalogue.update(ui.ctx(), (roots, self.shelf_edition), |(roots, _)| {
            let roots: Vec<PathBuf> = roots.clone();
            move |_: &_| {
                let (readable, lost): (Vec<PathBuf>, Vec<PathBuf>) = roots.into_iter().partition(|root| root.is_dir());
                let lost: Vec<PathBuf> =
                    lost.into_iter().filter(|root| !root.ends_with(crate::app::context::OWN_CLASSES)).collect();
                Some((
                    Arc::new(Catalogue::new(&readable).or_else(|_| Catalogue::new(&[])).ok()?),
                    Catalogue::new(&[readable, lost].concat()).err(),
                ))
            }
        });
        let setup: &MixSetup = &context.session.document().traffic;
        if let Some(catalogue) = self.catalogue() {
            self.prediction.update(ui.ctx(), (setup.clone(), Arc::as_ptr(&catalogue) as usize), |(setup, _)| {
                let setup: MixSetup = setup.clone();
                move |_: &_| Some(Prediction::new(setup, catalogue).map(Arc::new))
            });
        }
        context.panels.form(ui, "traffic form", 384.0, |ui| {
            if let Some(page) = ui.horizontal(|ui| segmented(ui, page)).inner {
                context.look(move |view| view.traffic_page = page);
            }
            if page == TrafficPage::Mix { self.form(ui, context) } else { self.twin.controls(ui, context) }
        });
        if page == TrafficPage::Mix
            && let Some(prediction) = self.predicted()
        {
            context.panels.below(ui, "traffic knees", 190.0, |ui| plot::below(ui, context, &prediction));
        }
        CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| {
            if page == TrafficPage::Mix { self.plot(ui, context) } else { self.twin.results(ui, context) }
        });
    }

    pub(in crate::app) fn run(&mut self, command: Command) {
        self.bounds = self.shown_bounds.and_then(|bounds| moved_by(command, bounds, None)).unwrap_or(self.bounds);
    }

    pub(in crate::app) fn figure(&self, context: &mut ViewContext<'_>) -> Option<Figure> {
        if context.session.view.traffic_page == TrafficPage::Twin {
            return self.twin.figure();
        }
        Some(plot::figure(context, self.predicted()?.as_ref(), self.bounds))
    }

    pub(in crate::app) fn table_text(&self, context: &ViewContext<'_>) -> Option<String> {
        if context.session.view.traffic_page == TrafficPage::Twin {
            return self.twin.text();
        }
        let mut text: Vec<u8> = Vec::new();
        self.predicted()?.mix.curve.write_csv(&mut text).ok()?;
        String::from_utf8(text).ok()
    }
}
