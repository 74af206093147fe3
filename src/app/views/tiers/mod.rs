//! The Tiers view: the miss surface of a hierarchy, the sizes worth trying, and what to buy.

mod cards;
mod cost;
mod devices;
mod heat_map;
mod inspector;
mod panes;
mod points;
mod prices;
mod short_trace;
mod study;
mod surface;
mod table_one;

use egui::{Align, CentralPanel, Layout, Ui};
use study::Study;

use crate::app::context::{Action, Activity, Command, Derived, PathKind, PlotCommand, TiersCommand, View, ViewContext};
use crate::app::theme::canvas_frame;
use crate::app::widgets::{
    empty_state, legend_entry, moved_by, neighbour_index, note, primary, progress_bar, remedy_button, segmented,
};
use crate::base::error::ErrorKind;
use crate::curve::SizeAxis;
use crate::figure::{Bounds, Camera, CostPlot, Figure, HeatMap, point_legend, surface_figure};
use crate::session::{Revision, TierPage, ViewState};
use crate::tiers::{Explored, Grid, Hierarchy, Sizing, TierPoint};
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
    table_cache: table_one::TableCache,
}

impl TiersView {
    fn toolbar(&self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, page: TierPage) {
        ui.horizontal(|ui| {
            if let Some(page) = segmented(ui, page) {
                context.look(move |view| view.tier_page = page);
            }

            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::ExportTiers.add(ui, context, egui::Button::new("Export…"));
                if page == TierPage::Surface {
                    ui.add_enabled_ui(context.session.view.camera != Default::default(), |ui| {
                        Command::Fit.add(ui, context, egui::Button::new("Reset view"))
                    });
                }
                if page == TierPage::Cost {
                    ui.add_enabled_ui(self.cost_bounds.is_some(), |ui| Command::Fit.button(ui, context));
                }
                if matches!(page, TierPage::Surface | TierPage::HeatMap)
                    && let Some(axis) = segmented(ui, study.axis)
                {
                    choose_axis(context, axis);
                }
                if let Some(error) = &context.explorer.stopped {
                    let is_cancelled = error.kind() == ErrorKind::Cancelled;
                    if let Some(source) = context.session.selected_source().filter(|_| error.remedy().is_some()) {
                        remedy_button(ui, context, error.remedy(), source);
                    } else if ui
                        .button(if is_cancelled { "Resume" } else { "Try again" })
                        .on_hover_text(error.in_words())
                        .clicked()
                    {
                        context.act(Action::TierRequest(context.explorer.requests().to_vec()));
                    }
                    ui.add(
                        egui::Label::new(egui::RichText::new(error.cause_in_words()).color(ui.visuals().warn_fg_color))
                            .truncate(),
                    );
                } else if let Some(text) = study.caveat() {
                    note(ui, text);
                }
            });
        });
    }

    /// The slider comes first, so that its label's length does not move it.
    fn slice_and_legend(&mut self, ui: &mut Ui, grid: &Grid) {
        ui.horizontal(|ui| {
            ui.spacing_mut().interact_size.y = 18.0;
            point_legend().iter().for_each(|entry| drop(legend_entry(ui, entry)));
            if grid.tier == 0 {
                return;
            }
            let steps = (grid.columns - 1) as f64;
            let size = grid.points[0].sizes[0] as f64;
            let mut step = (grid.size_scale.place(size) * steps).round();
            ui.add_space(12.0);
            let slider = ui.add(egui::Slider::new(&mut step, 0.0..=steps).step_by(1.0).show_value(false));
            if slider.accessible_name("Slice").on_hover_text("The size of L1 that L2 and L3 are shown under").changed()
            {
                self.slice = grid.size_scale.size_at(step / steps);
            }
            ui.label(format!("Slice at L1 = {}", grid.unit.format(size)));
        });
    }

    fn pick(&mut self, point: TierPoint) {
        self.picked = Some(point);
        self.slice = point.sizes[0];
    }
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
            CentralPanel::no_frame()
                .frame(canvas_frame(ui))
                .show(ui, |ui| empty_state(ui, "Reading…", &source.name, |ui| progress_bar(ui, 240.0, fraction)));
            return;
        }
        let Some(study) = Study::new(context, self.slice, &mut self.cache) else {
            CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| no_trace(ui, context));
            return;
        };
        let page: TierPage = study.page;
        let subject = Some((study.source.revision, study.setup.hierarchy.clone()));
        if self.subject != subject {
            self.subject = subject;
            self.picked = None;
            self.picked_sizing = None;
            self.cost_bounds = None;
        }
        let requests =
            if page == TierPage::Table { Self::table_requests(context) } else { study.requests(self.picked) };
        if context.explorer.requests() != requests {
            context.act(Action::TierRequest(requests));
        }
        context.panels.inspector(ui, "tiers", |ui| match page {
            TierPage::Table => Self::table_controls(ui, context),
            TierPage::Surface | TierPage::HeatMap | TierPage::Cost => inspector::show(ui, context, &study, page),
        });
        match (page, &study.pricing) {
            (TierPage::Table, _) | (TierPage::Cost, None) => {}
            (TierPage::Cost, Some(pricing)) => {
                context.panels.below(ui, "offers", 136.0, |ui| self.offer_table(ui, pricing))
            }
            (TierPage::Surface | TierPage::HeatMap, _) => {
                context.panels.below(ui, "tier points", 176.0, |ui| self.below(ui, context, &study))
            }
        }
        CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| {
            self.toolbar(ui, context, &study, page);
            if page != TierPage::Table {
                self.warn_of_short_trace(ui, context, &study);
            }
            match (page, &study.grid) {
                (TierPage::Table, _) => self.table_one(ui, context),
                (TierPage::Cost, _) => self.cost(ui, context, &study),
                (TierPage::Surface, Some(grid)) => {
                    self.slice_and_legend(ui, grid);
                    self.surfaces(ui, context, &study, grid);
                }
                (TierPage::HeatMap, Some(grid)) => {
                    self.slice_and_legend(ui, grid);
                    self.heat_maps(ui, &study, grid);
                }
                (_, None) => match (&context.explorer.stopped, context.explorer.running()) {
                    (Some(error), _) => empty_state(ui, "There is no surface yet", &error.in_words(), |_| {}),
                    (None, running) => {
                        empty_state(ui, "Simulating…", "The surface fills in as results arrive.", |ui| {
                            progress_bar(ui, 240.0, running.and_then(|(_, fraction)| fraction))
                        })
                    }
                },
            }
        });
    }

    fn hint(&self, state: &ViewState) -> &'static str {
        match state.tier_page {
            TierPage::Surface => {
                "Drag or press A, D, ↑, ↓ to turn  ·  scroll to zoom  ·  double-click to reset  ·  click to pick a point"
            }
            TierPage::Cost => "Click to pick a point  ·  drag to pan  ·  scroll to zoom  ·  double-click to fit",
            TierPage::HeatMap => "Click to pick a point  ·  Ctrl+Shift+E exports the figure",
            TierPage::Table => "Tick the traces, then compute the table",
        }
    }

    fn run(&mut self, command: TiersCommand, context: &mut ViewContext<'_>) {
        match command {
            TiersCommand::ExportTiers => context.export_table("Export the table", PathKind::NewFile("-tiers.csv")),
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>) -> Option<Figure> {
        let study = Study::new(context, self.slice, &mut self.cache)?;
        let notes: Vec<String> = study.notes().into_iter().chain(self.length_warning(&study)).collect();
        Some(match study.page {
            TierPage::Cost => {
                let pricing = study.pricing.as_ref()?;
                let mut plot = CostPlot::new(pricing).plot(self.cost_bounds);
                plot.notes.extend(self.remarks(&study, pricing).into_iter().chain(notes));
                plot.figure()
            }
            TierPage::HeatMap => {
                HeatMap::new(study.grid.as_ref()?).figure(study.focused(self.focus), study.baseline, notes)
            }
            TierPage::Table => return None,
            TierPage::Surface => {
                let selections: Vec<&Explored> = study.selections.iter().flatten().copied().collect();
                surface_figure(study.grid.as_ref()?, context.session.view.camera, &selections, study.baseline, notes)
            }
        })
    }

    /// Table I, the offers, or the points of every selection.
    fn table(&mut self, context: &mut ViewContext<'_>) -> Option<String> {
        let study = Study::new(context, self.slice, &mut self.cache)?;
        Some(match study.page {
            TierPage::Table => self.table_one_text(context),
            TierPage::Cost => CostPlot::csv(study.pricing.as_ref()?),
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
