//! The Tiers view: the miss surface of a hierarchy, the sizes worth trying, and what to buy.

mod cost;
mod heat_map;
mod inspector;
mod panes;
mod points;
mod prices;
mod study;
mod surface;
mod table_one;

use std::collections::BTreeSet;

use egui::{Align, CentralPanel, Layout, Ui};
use study::Study;

use crate::app::context::{Action, Command, PathKind, PlotCommand, TiersCommand, View, ViewContext};
use crate::app::theme::canvas_frame;
use crate::app::widgets::{empty_state, neighbour_index, note, primary, progress_bar, segmented};
use crate::base::error::ErrorKind;
use crate::figure::{Bounds, Camera, CostPlot, Figure, HeatMap, surface_figure};
use crate::session::{SourceId, TierPage, ViewState};
use crate::tiers::{Explored, TierPoint};

#[derive(Default)]
pub(in crate::app) struct TiersView {
    picked: Option<TierPoint>,
    /// The selection whose points fill the table.
    focus: usize,
    /// With three tiers, the size of L1 that the surface is a slice at.
    slice: u64,
    cost_bounds: Option<Bounds>,
    cache: study::StudyCache,
    /// The traces that Table I leaves out, once it has been asked for.
    table_without: BTreeSet<SourceId>,
    wants_table: bool,
    table_cache: table_one::TableCache,
}

impl TiersView {
    fn toolbar(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, page: TierPage) {
        ui.horizontal(|ui| {
            if let Some(page) = segmented(ui, page) {
                context.look(move |view| view.tier_page = page);
            }
            if let Some(grid) = study
                .grid
                .as_ref()
                .filter(|grid| grid.tier > 0 && matches!(page, TierPage::Surface | TierPage::HeatMap))
            {
                let steps = (grid.columns - 1) as f64;
                let mut step = (grid.size_scale.place(grid.points[0].sizes[0] as f64) * steps).round();
                ui.label(format!("Slice at L1 = {}", grid.unit.format(grid.points[0].sizes[0] as f64)));
                if ui
                    .add(egui::Slider::new(&mut step, 0.0..=steps).step_by(1.0).show_value(false))
                    .accessible_name("Slice")
                    .on_hover_text("The size of L1 that L2 and L3 are shown under")
                    .changed()
                {
                    self.slice = grid.size_scale.size_at(step / steps);
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                Command::ExportTiers.add(ui, context, egui::Button::new("Export…"));
                if page == TierPage::Surface {
                    ui.add_enabled_ui(context.session.view.camera != Default::default(), |ui| {
                        Command::Fit.add(ui, context, egui::Button::new("Reset view"))
                    });
                }
                if matches!(page, TierPage::Surface | TierPage::HeatMap)
                    && let Some(axis) = segmented(ui, study.axis)
                {
                    context.look(move |view| view.tier_axis = axis);
                }
                if let Some(error) = &context.explorer.stopped {
                    let is_cancelled = error.kind() == ErrorKind::Cancelled;
                    if ui
                        .button(if is_cancelled { "Resume" } else { "Try again" })
                        .on_hover_text(error.in_words())
                        .clicked()
                    {
                        context.act(Action::TierRequest(context.explorer.requests().to_vec()));
                    }
                    ui.add(
                        egui::Label::new(egui::RichText::new(error.advice()).color(ui.visuals().warn_fg_color))
                            .truncate(),
                    );
                } else if let Some(text) = study.sample_note() {
                    note(ui, text);
                }
            });
        });
    }

    fn pick(&mut self, point: TierPoint) {
        self.picked = Some(point);
        self.slice = point.sizes[0];
    }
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
        let Some(study) = Study::new(context, self.slice, &mut self.cache) else {
            CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| no_trace(ui, context));
            return;
        };
        let study = study.with_prices(context.jobs, &mut self.cache);
        let page = context.session.view.tier_page;
        let requests = if page == TierPage::Table { self.table_requests(context) } else { study.requests(page) };
        if context.explorer.requests() != requests {
            self.picked.take_if(|_| {
                context.explorer.requests().first().is_none_or(|old| {
                    requests.first().is_none_or(|new| (old.revision, &old.hierarchy) != (new.revision, &new.hierarchy))
                })
            });
            context.act(Action::TierRequest(requests));
        }
        context.panels.inspector(ui, "tiers", |ui| match page {
            TierPage::Table => self.table_controls(ui, context),
            _ => inspector::show(ui, context, &study, page),
        });
        if page != TierPage::Table {
            context.panels.below(ui, "tier points", 196.0, |ui| self.below(ui, context, &study, page));
        }
        CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| {
            self.toolbar(ui, context, &study, page);
            match (page, &study.grid) {
                (TierPage::Table, _) => self.table_one(ui, context),
                (TierPage::Surface, Some(grid)) => self.surfaces(ui, context, &study, grid),
                (TierPage::HeatMap, Some(grid)) => self.heat_maps(ui, &study, grid),
                (TierPage::Cost, Some(_)) => self.cost(ui, context, &study),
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
            TierPage::HeatMap | TierPage::Cost => "Click to pick a point  ·  Ctrl+Shift+E exports the figure",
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
        let grid = study.grid.as_ref()?;
        Some(match context.session.view.tier_page {
            TierPage::Cost => {
                let mut plot = CostPlot::new(&study.current_pricing(&self.cache)?).plot(self.cost_bounds);
                plot.notes.extend(study.notes());
                plot.notes.extend((!study.is_searched()).then(|| cost::UNFINISHED.to_owned()));
                plot.figure()
            }
            TierPage::HeatMap => HeatMap::new(grid).figure(study.focused(self.focus), study.baseline, study.notes()),
            TierPage::Surface | TierPage::Table => {
                let selections: Vec<&Explored> = study.selections.iter().flatten().copied().collect();
                surface_figure(grid, context.session.view.camera, &selections, study.baseline, study.notes())
            }
        })
    }

    /// Table I, or the points of every selection.
    fn table(&mut self, context: &mut ViewContext<'_>) -> Option<String> {
        if context.session.view.tier_page == TierPage::Table {
            Some(self.table_one_text(context))
        } else {
            let study = Study::new(context, self.slice, &mut self.cache)?;
            Some(points::text(&study, study.current_pricing(&self.cache).as_deref()))
        }
    }

    fn has_plot_keys(&self) -> bool {
        true
    }

    fn navigate(&mut self, command: PlotCommand, context: &mut ViewContext<'_>) {
        let mut camera = context.session.view.camera;
        match command {
            PlotCommand::Fit => {
                camera = Camera::default();
                self.cost_bounds = None;
            }
            PlotCommand::ZoomIn => camera.zoom *= 1.2,
            PlotCommand::ZoomOut => camera.zoom /= 1.2,
            PlotCommand::PanLeft => camera.yaw += 10.0,
            PlotCommand::PanRight => camera.yaw -= 10.0,
            PlotCommand::PreviousCurve => camera.pitch -= 6.0,
            PlotCommand::NextCurve => camera.pitch += 6.0,
            PlotCommand::ToggleLog => context.look(|view| view.tier_axis = view.tier_axis.other()),
            PlotCommand::Deselect => self.picked = None,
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
        context.look(move |view| view.camera = camera.within_limits());
    }
}
