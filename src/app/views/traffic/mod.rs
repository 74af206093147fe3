//! The Traffic view: describe a mix, see its curve, generate its trace, and make the twin of a trace.

mod answers;
mod class_dialog;
mod classes;
mod form;
mod generating;
mod plot;
mod prediction;
mod twin;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use class_dialog::ClassDialog;
use egui::Ui;
use prediction::Prediction;

use crate::app::context::{Derived, Handover, PathKind, PlotCommand, TrafficCommand, View, ViewContext};
use crate::app::widgets::{moved_by, pages, picture};
use crate::base::named::Named;
use crate::figure::{Bounds, Figure, PageLayout};
use crate::session::{Tab, TrafficPage, ViewState};
use crate::traffic::{Catalogue, MixSetup};

/// The folders of models, and a number that rises when their content has changed.
type ModelFolders = (Vec<PathBuf>, u64);

#[derive(Default)]
pub(in crate::app) struct TrafficView {
    /// A folder that cannot be read leaves the other classes, and an error.
    catalogue: Derived<ModelFolders, (Arc<Catalogue>, Option<crate::Error>)>,

    prediction: Derived<(MixSetup, usize), Arc<Prediction>>,
    bounds: Option<Bounds>,
    shown_bounds: Option<Bounds>,
    class_dialog: Option<ClassDialog>,
    twin: twin::TwinPage,
}

impl TrafficView {
    fn catalogue(&self) -> Option<Arc<Catalogue>> {
        self.catalogue.value().map(|(catalogue, _)| catalogue.clone())
    }

    fn predicted(&self) -> Option<Arc<Prediction>> {
        self.prediction.value().cloned()
    }

    /// Keeps the list of classes and the predicted curve up to date.
    fn follow(&mut self, context: &ViewContext<'_>) {
        let folders = (context.preferences.model_folders().collect(), context.preferences.models_edition.load(Relaxed));
        self.catalogue.update(context.jobs, "Listing the classes", folders, |(folders, _)| {
            let folders = folders.clone();
            move |_: &_| classes::list(folders)
        });
        let Some(catalogue) = self.catalogue() else { return };
        let key = (context.session.document().traffic.clone(), Arc::as_ptr(&catalogue) as usize);
        self.prediction.update(context.jobs, "Predicting the curve", key, |(setup, _)| {
            let setup = setup.clone();
            move |_: &_| Prediction::new(setup, catalogue).map(Arc::new)
        });
    }
}

fn show_twin_page(context: &mut ViewContext<'_>) {
    context.look(|view| (view.tab, view.traffic_page) = (Tab::Traffic, TrafficPage::Twin));
}

impl View for TrafficView {
    type Command = TrafficCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let page: TrafficPage = context.session.view.traffic_page;
        self.twin.poll();
        self.follow(context);
        context.panels.inputs(ui, "traffic", |ui| {
            let all = [(TrafficPage::Mix, "Mix"), (TrafficPage::Twin, "Twin")]
                .map(|(page, title)| (page, title, page.help()));
            if let Some(page) = pages(ui, page, &all) {
                context.look(move |view| view.traffic_page = page);
            }
            if page == TrafficPage::Mix { self.form(ui, context) } else { self.twin.controls(ui, context) }
        });
        if page == TrafficPage::Twin {
            return self.twin.results(ui, context);
        }
        let prediction: Option<Arc<Prediction>> = self.predicted();
        context.panels.answers(ui, "traffic", |ui| answers::show(ui, context, prediction.as_deref()));
        if let Some(prediction) = &prediction {
            plot::knee_drawer(ui, context, prediction);
        }
        picture(ui, |ui| self.plot(ui, context));
        self.class_dialog.take_if(|dialog| !dialog.show(ui.ctx(), context));
    }

    fn hint(&self, state: &ViewState) -> &'static str {
        if state.traffic_page == TrafficPage::Twin {
            return "Make a twin, then click a policy's row to see its curves  ·  open a .twin file to generate from it";
        }
        "Tick classes and type their volumes: the curve follows  ·  drag to pan  ·  scroll to zoom"
    }

    fn run(&mut self, command: TrafficCommand, context: &mut ViewContext<'_>) {
        match command {
            TrafficCommand::ExportTraffic => context.export_table("Export the data", PathKind::NewFile("-traffic.csv")),
            TrafficCommand::Generate => {
                self.catalogue().into_iter().for_each(|catalogue| generating::ask(context, catalogue))
            }
            TrafficCommand::MakeClass => classes::make(context),
            TrafficCommand::MakeTwin => {
                self.twin.make(context);
                show_twin_page(context);
            }
            TrafficCommand::ChooseModels => {
                context.ask_path("Choose a folder of TRAGEN models", "Use", PathKind::Folder, classes::use_models)
            }
            TrafficCommand::ImportConfig => {
                context.ask_path("Import TRAGEN's config.json", "Import", PathKind::Files, classes::import_config)
            }
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>, page_layout: &PageLayout) -> Option<Figure> {
        if context.session.view.traffic_page == TrafficPage::Twin {
            return self.twin.figure(page_layout);
        }
        Some(plot::describe(context, self.predicted()?.as_ref(), self.bounds).figure_on(page_layout))
    }

    fn table(&mut self, context: &mut ViewContext<'_>) -> Option<String> {
        if context.session.view.traffic_page == TrafficPage::Twin {
            return self.twin.text();
        }
        let mut text: Vec<u8> = Vec::new();
        self.predicted()?.mix.curve.write_csv(&mut text).ok()?;
        String::from_utf8(text).ok()
    }

    fn accept(&mut self, handover: Handover, context: &mut ViewContext<'_>) {
        if let Handover::TwinModel(path) = handover {
            self.twin.open(context, path);
            show_twin_page(context);
        }
    }

    fn has_plot_keys(&self) -> bool {
        true
    }

    fn navigate(&mut self, command: PlotCommand, context: &mut ViewContext<'_>) {
        if context.session.view.traffic_page == TrafficPage::Twin {
            return;
        }
        self.bounds = self.shown_bounds.and_then(|bounds| moved_by(command, bounds, None)).unwrap_or(self.bounds);
    }
}
