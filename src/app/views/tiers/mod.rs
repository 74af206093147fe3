//! The Tiers view: the miss surface of a hierarchy, the sizes worth trying, and what to buy.

mod cards;
mod cost;
mod deployment;
mod devices;
mod heat_map;
mod inputs;
mod methods;
mod panes;
mod points;
mod purchase;
mod selections;
mod short_trace;
mod study;
mod surface;
mod table_one;
mod trust;

use egui::Ui;
use study::Study;

use crate::app::context::{Action, Activity, Command, Derived, PathKind, PlotCommand, TiersCommand, View, ViewContext};
use crate::app::widgets::{
    Trust, empty_state, fit_button, legend_entry, legend_row, moved_by, neighbour_index, note, pages, picture, primary,
    progress_bar, segmented, segmented_among, toolbar,
};
use crate::base::named::Named;
use crate::curve::SizeAxis;
use crate::figure::{Bounds, Camera, CostPlot, Figure, HeatMap, PageLayout, Sheet, SheetRow, point_legend};
use crate::session::{Revision, TierPage, ViewState};
use crate::tiers::{Fleet, Grid, Hierarchy, Sizing, TierPoint};
use crate::traffic::MixSetup;

#[derive(Default)]
pub(in crate::app) struct TiersView {
    picked: Option<TierPoint>,
    /// The selection whose points fill the table.
    focus: usize,
    /// With three tiers, the size of L1 that the surface is a slice at.
    slice: u64,
    cost_bounds: Option<Bounds>,
    cache: study::StudyCache,
    picked_sizing: Option<Sizing>,
    /// The trace and the hierarchy that the picks and the cost plot's bounds are of.
    subject: Option<(Revision, Hierarchy)>,
    shortfall: Derived<MixSetup, Option<short_trace::Shortfall>>,
    /// What is being typed in answer to the question about the deployment.
    draft_fleet: Fleet,
    table_cache: table_one::TableCache,
}

impl TiersView {
    fn toolbar(&self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
        let title: &str = match study.page {
            TierPage::Surface | TierPage::HeatMap => "Miss ratio at every pair of sizes",
            TierPage::Cost => "Latency for the money",
            TierPage::Table | TierPage::Sheet => "Ways to choose sizes, compared",
        };
        toolbar(ui, context, title, |ui, context| {
            if matches!(study.page, TierPage::Surface | TierPage::HeatMap) {
                if let Some(axis) = segmented(ui, study.axis) {
                    choose_axis(context, axis);
                }
                let looks = [TierPage::Surface, TierPage::HeatMap].map(|page| (page, page.title(), page.help()));
                if let Some(page) = segmented_among(ui, study.page, looks) {
                    context.look(move |view| view.tier_page = page);
                }
            }
            if is_of_methods(study.page) {
                let table = (TierPage::Table, "Table", "Table I of the knee paper");
                let sheet = (TierPage::Sheet, TierPage::Sheet.title(), TierPage::Sheet.help());
                if let Some(page) = segmented_among(ui, study.page, [table, sheet]) {
                    context.look(move |view| view.tier_page = page);
                }
            }
            let is_turned: bool = study.page == TierPage::Surface && context.session.view.camera != Camera::default();
            fit_button(ui, context, is_turned || study.page == TierPage::Cost && self.cost_bounds.is_some());
        });
    }

    fn page_switch(ui: &mut Ui, context: &mut ViewContext<'_>, page: TierPage) {
        let all = [
            (TierPage::Surface, "Sizes", "The miss ratio at every pair of sizes, and the few that are worth trying"),
            (TierPage::Cost, "Cost", TierPage::Cost.help()),
            (TierPage::Table, "Methods", TierPage::Table.help()),
        ];
        let current: TierPage = match page {
            TierPage::HeatMap => TierPage::Surface,
            TierPage::Sheet => TierPage::Table,
            other => other,
        };
        if let Some(page) = pages(ui, current, &all) {
            context.look(move |view| view.tier_page = page);
        }
    }

    fn picture(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>) {
        self.toolbar(ui, context, study);
        if !is_of_methods(study.page) {
            Trust::show_if_hidden(ui, context.panels, || self.trust(context, study));
        }
        match (study.page, &study.grid) {
            (TierPage::Table, _) => self.table_one(ui, context),
            (TierPage::Sheet, _) => methods::show_sheet(ui, context.session),
            (TierPage::Cost, _) => self.cost(ui, context, study),
            (TierPage::Surface, Some(grid)) => {
                self.slice_and_legend(ui, grid);
                self.surfaces(ui, context, study, grid);
            }
            (TierPage::HeatMap, Some(grid)) => {
                self.slice_and_legend(ui, grid);
                self.heat_maps(ui, study, grid);
            }
            (_, None) => match (&context.explorer.stopped, context.explorer.running()) {
                (Some(error), _) => empty_state(ui, "There is no surface yet", &error.in_words(), |_| {}),
                (None, running) => empty_state(ui, "Simulating…", "The surface fills in as results arrive.", |ui| {
                    progress_bar(ui, 240.0, running.and_then(|(_, fraction)| fraction))
                }),
            },
        }
    }

    /// The slider comes first, so that its label's length does not move it.
    fn slice_and_legend(&mut self, ui: &mut Ui, grid: &Grid) {
        legend_row(ui, |ui| {
            point_legend().iter().for_each(|entry| drop(legend_entry(ui, entry)));
            if grid.tier == 0 {
                return;
            }
            let steps = (grid.columns - 1) as f64;
            let size = grid.points[0].sizes[0] as f64;
            let mut step = (grid.size_scale.place(size) * steps).round();
            let slider = ui.add(egui::Slider::new(&mut step, 0.0..=steps).step_by(1.0).show_value(false));
            if slider.accessible_name("Slice").on_hover_text("The size of L1 that L2 and L3 are shown under").changed()
            {
                self.slice = grid.size_scale.size_at(step / steps);
            }
            note(ui, format!("Slice at L1 = {}", grid.unit.format(size)));
        });
    }

    fn pick(&mut self, point: TierPoint) {
        self.picked = Some(point);
        self.slice = point.sizes[0];
    }
}

fn is_of_methods(page: TierPage) -> bool {
    matches!(page, TierPage::Table | TierPage::Sheet)
}

fn choose_axis(context: &mut ViewContext<'_>, axis: SizeAxis) {
    context.look(move |view| {
        view.tier_axis = axis;
        view.has_chosen_tier_axis = true;
    });
}

fn no_trace(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let headline = if context.session.curves().next().is_some() {
        "A curve alone cannot give a second tier"
    } else {
        "Open a trace to size its tiers"
    };
    empty_state(
        ui,
        headline,
        "L2 sees the very requests that miss L1, in their order, and only a trace has those.",
        |ui| {
            Command::Open.add(ui, context, primary(ui, "Open a trace…"));
            Command::OpenTiers.button(ui, context);
        },
    );
}

impl View for TiersView {
    type Command = TiersCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        if let Some(source) =
            context.session.selected_source().filter(|source| context.session.loaded(source).is_none())
            && let Activity::Reading(fraction) = context.loader.activity(context.session, source)
        {
            return picture(ui, |ui| {
                empty_state(ui, "Reading…", &source.name, |ui| progress_bar(ui, 240.0, fraction))
            });
        }
        let Some(study) = Study::new(context, self.slice, &mut self.cache) else {
            return picture(ui, |ui| no_trace(ui, context));
        };
        let page: TierPage = study.page;
        let subject = Some((study.source.revision, study.setup.hierarchy.clone()));
        if self.subject != subject {
            self.subject = subject;
            self.picked = None;
            self.picked_sizing = None;
            self.cost_bounds = None;
        }
        // The table goes on behind whatever another page needs.
        let mut requests = if is_of_methods(page) { Vec::new() } else { study.requests(self.picked) };
        requests
            .extend(methods::requests(context.session).into_iter().filter(|_| context.session.view.wants_table_one));
        if context.explorer.requests() != requests {
            context.act(Action::TierRequest(requests));
        }
        self.check_length(context, &study);
        context.panels.inputs(ui, "tiers", |ui| {
            Self::page_switch(ui, context, page);
            if is_of_methods(page) { methods::controls(ui, context) } else { inputs::show(ui, context, &study) }
        });
        match (page, study.prices_to_show()) {
            (TierPage::Table | TierPage::Sheet, _) | (TierPage::Cost, None) => {}
            (TierPage::Cost, Some(pricing)) => {
                context.panels.answers(ui, "cost", |ui| {
                    self.cost_cards(ui, context, &study, pricing);
                    self.trust(context, &study).show(ui, context);
                });
                self.offer_drawer(ui, context, pricing);
            }
            (TierPage::Surface | TierPage::HeatMap, _) => {
                context.panels.answers(ui, "sizes", |ui| {
                    self.size_cards(ui, context, &study);
                    self.trust(context, &study).show(ui, context);
                    selections::show(ui, context, &study);
                });
                self.point_drawer(ui, context, &study);
            }
        }
        picture(ui, |ui| self.picture(ui, context, &study));
    }

    fn hint(&self, state: &ViewState) -> &'static str {
        match state.tier_page {
            TierPage::Surface => {
                "Drag or press A, D, ↑, ↓ to turn  ·  scroll to zoom  ·  double-click to reset  ·  click to pick a point"
            }
            TierPage::Cost => "Click to pick a point  ·  drag a dashed line to move it  ·  scroll to zoom",
            TierPage::HeatMap => "Click to pick a point",
            TierPage::Table | TierPage::Sheet => "Tick the traces and the policies, then compute the table",
        }
    }

    fn run(&mut self, command: TiersCommand, context: &mut ViewContext<'_>) {
        match command {
            TiersCommand::ExportPurchase => self.export_purchase(context),
            TiersCommand::ExportTiers => context.export_table("Export the table", PathKind::NewFile("-tiers.csv")),
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>, page_layout: &PageLayout) -> Option<Figure> {
        let study = Study::new(context, self.slice, &mut self.cache)?;
        let one_tier =
            study.focused(self.focus).filter(|_| study.page != TierPage::Cost).and_then(|own| own.one_tier());
        let remarks = self.length_warning(&study).into_iter().chain(one_tier.map(|found| found.in_words()));
        let notes: Vec<String> = study.notes().into_iter().chain(remarks).chain(study.warnings_in_words()).collect();
        Some(match study.page {
            TierPage::Cost => {
                let pricing = study.prices_to_show()?;
                let mut plot = CostPlot::new(pricing).plot(self.cost_bounds);
                plot.notes.extend(self.remarks(&study, pricing).into_iter().chain(notes));
                plot.figure_on(page_layout)
            }
            TierPage::HeatMap => {
                HeatMap::new(study.grid.as_ref()?).figure(study.focused(self.focus), study.baseline, notes)
            }
            TierPage::Table | TierPage::Sheet => methods::figure(context.session)?,
            TierPage::Surface => {
                let (name, notes) = notes.split_first()?;
                let grid = Some(study.grid.clone()?);
                let row = SheetRow { name: name.clone(), grid, baseline: study.baseline, selections: study.selections };
                let columns = study.setup.selections.iter().take(row.selections.len()).map(|own| own.title()).collect();
                Sheet { columns, rows: vec![row], camera: context.session.view.camera }.figure(notes.to_vec())
            }
        })
    }

    fn figure_title(&mut self, context: &mut ViewContext<'_>) -> Option<String> {
        (context.session.view.tier_page == TierPage::Cost).then(String::new)
    }

    /// Table I, the offers, or the points of every selection.
    fn table(&mut self, context: &mut ViewContext<'_>) -> Option<String> {
        let study = Study::new(context, self.slice, &mut self.cache)?;
        Some(match study.page {
            TierPage::Table | TierPage::Sheet => self.table_one_text(context),
            TierPage::Cost => CostPlot::csv(study.pricing.as_ref()?, &self.warnings(&study)),
            TierPage::Surface | TierPage::HeatMap => points::text(&study),
        })
    }

    fn has_plot_keys(&self) -> bool {
        true
    }

    fn navigate(&mut self, command: PlotCommand, context: &mut ViewContext<'_>) {
        let page: TierPage = context.session.view.tier_page;
        let mut camera = context.session.view.camera;
        if page == TierPage::Cost {
            let study = Study::new(context, self.slice, &mut self.cache);
            let shown =
                study.and_then(|study| Some(CostPlot::new(study.pricing.as_ref()?).plot(self.cost_bounds).bounds));
            self.cost_bounds = shown.and_then(|shown| moved_by(command, shown, None)).unwrap_or(self.cost_bounds);
        }
        match command {
            PlotCommand::Fit => camera = Camera::default(),
            PlotCommand::ZoomIn => camera.zoom *= 1.2,
            PlotCommand::ZoomOut => camera.zoom /= 1.2,
            PlotCommand::PanLeft => camera.yaw += 10.0,
            PlotCommand::PanRight => camera.yaw -= 10.0,
            PlotCommand::PreviousCurve => camera.pitch -= 6.0,
            PlotCommand::NextCurve => camera.pitch += 6.0,
            PlotCommand::ToggleLog => {
                let study = Study::new(context, self.slice, &mut self.cache);
                study.into_iter().for_each(|study| choose_axis(context, study.axis.other()));
            }
            PlotCommand::Deselect => {
                self.picked = None;
                self.picked_sizing = None;
            }
            PlotCommand::PreviousMark | PlotCommand::NextMark => {
                let Some(explored) =
                    Study::new(context, self.slice, &mut self.cache).and_then(|study| study.focused(self.focus))
                else {
                    return;
                };
                let here = explored.points.iter().position(|&point| Some(point) == self.picked);
                let next = neighbour_index(explored.points.len(), here, command == PlotCommand::NextMark);
                next.into_iter().for_each(|index| self.pick(explored.points[index]));
            }
        }
        if page == TierPage::Surface {
            context.look(move |view| view.camera = camera.within_limits());
        }
    }
}
