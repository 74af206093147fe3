//! The status bar: running jobs, news, and whether the work is saved.

use std::path::PathBuf;

use egui::{Align, Label, Layout, Margin, Panel, RichText, Ui};

use super::Notices;
use super::pace::Pace;
use crate::app::context::{Action, ViewContext};
use crate::app::theme::{palette, side_frame};
use crate::app::widgets::progress_bar;
use crate::app::work::Activity;
use crate::base::input::file_name;
use crate::session::{Revision, Tab, TierPage, ViewState};

#[derive(Debug, PartialEq)]
pub(in crate::app) enum SaveState {
    Untouched,
    /// Nothing is unsaved that opening the files again would not bring back.
    Browsing,
    Saving,
    Saved(PathBuf),
    Unsaved {
        is_kept: bool,
    },
    /// Not even the recovery copy could be written.
    AtRisk(String),
}

pub(in crate::app) fn status_bar(ui: &mut Ui, context: &mut ViewContext<'_>, notices: &mut Notices, state: &SaveState) {
    Panel::bottom("status").frame(side_frame(ui).inner_margin(Margin::symmetric(12, 0))).exact_size(28.0).show(
        ui,
        |ui| {
            ui.style_mut().override_font_id = Some(egui::FontId::proportional(12.0));
            ui.spacing_mut().interact_size.y = 18.0;
            ui.spacing_mut().button_padding.y = 1.0;
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                save_state(ui, state);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let has_jobs = jobs(ui, context);
                    match notices.news(ui) {
                        Some(news) => {
                            drop(ui.add(Label::new(RichText::new(news).color(palette(ui).strong)).truncate()))
                        }
                        None if !has_jobs => {
                            drop(ui.add(Label::new(RichText::new(hint(&context.session.view)).weak()).truncate()))
                        }
                        None => {}
                    }
                });
            });
        },
    );
}

fn hint(view: &ViewState) -> &'static str {
    match view.tab {
        Tab::Tiers if view.tier_page == TierPage::Table => "Tick the traces, then compute the table",
        Tab::Tiers if view.tier_page != TierPage::Surface => {
            "Click to pick a point  ·  Ctrl+Shift+E exports the figure"
        }
        Tab::Curves => {
            "Drag to pan  ·  scroll to zoom  ·  right-drag a box  ·  double-click to fit  ·  ? lists the keys"
        }
        Tab::Label => {
            "Click to label  ·  Shift+click for the floor of a cliff  ·  drag to move  ·  right-click to remove  ·  ? lists the keys"
        }
        Tab::Traffic => "Tick classes and type their volumes: the curve follows  ·  drag to pan  ·  scroll to zoom",
        Tab::Plan => {
            "Run the proposed experiment, type its result and press Enter  ·  or choose a known response under Plan for"
        }
        Tab::Memory => "Choose a level and drag its sliders: hit rates and time follow  ·  drop a lackey trace here",
        Tab::Score => "Click a method to list its curves, and a curve to see its errors",
        Tab::Tiers => {
            "Drag or press A, D, ↑, ↓ to turn  ·  scroll to zoom  ·  double-click to reset  ·  click to pick a point"
        }
    }
}

fn save_state(ui: &mut Ui, state: &SaveState) {
    let (text, help, colour) = match state {
        SaveState::Untouched => return,
        SaveState::Browsing => {
            ("Not saved".to_owned(), "Save the session to keep these curves and settings".to_owned(), palette(ui).weak)
        }
        SaveState::Saving => ("Saving…".to_owned(), "The session is being written".to_owned(), palette(ui).weak),
        SaveState::Saved(path) => {
            (format!("Saved in {}", file_name(path)), path.display().to_string(), palette(ui).weak)
        }
        SaveState::Unsaved { is_kept } => {
            let help: &str = if *is_kept {
                "Every edit is on disk, and is offered again at the next start"
            } else {
                "The last edit is being written to disk"
            };
            ("Not saved · recovery copy kept".to_owned(), help.to_owned(), palette(ui).weak)
        }
        SaveState::AtRisk(cause) => ("Not saved · no recovery copy".to_owned(), cause.clone(), palette(ui).error),
    };
    ui.colored_label(colour, text).on_hover_text(help);
}

fn job(ui: &mut Ui, title: &str, fraction: Option<f32>) {
    ui.label(title);
    progress_bar(ui, 90.0, fraction);
    let id = egui::Id::unique(("pace", title));
    let now: f64 = ui.input(|input| input.time);
    if let Some(left) = ui.data_mut(|data| data.get_temp_mut_or_default::<Pace>(id).time_left(now, fraction)) {
        ui.weak(left);
    }
}

fn jobs(ui: &mut Ui, context: &mut ViewContext<'_>) -> bool {
    let mut unfinished: Vec<Revision> = Vec::new();
    let mut waiting: usize = 0;
    for source in &context.session.document().sources {
        match context.loader.activity(context.session, source) {
            activity @ (Activity::Reading(fraction) | Activity::Simulating(fraction)) => {
                let verb: &str = if matches!(activity, Activity::Reading(_)) { "Reading" } else { "Simulating" };
                job(ui, &format!("{verb} {}", source.name.chars().take(32).collect::<String>()), fraction);
            }
            Activity::Waiting => waiting += 1,
            _ => continue,
        }
        unfinished.push(source.revision);
    }
    if waiting > 0 {
        ui.weak(format!("{waiting} waiting"));
    }
    if let Some((request, fraction)) = context.explorer.running() {
        let what: String = if request.selection.surface_axis().is_some() {
            "the surface".to_owned()
        } else {
            request.selection.title()
        };
        job(ui, &format!("Simulating {what} of {}", request.hierarchy.title()), fraction);
    }
    for (title, progress) in &context.long_jobs {
        job(ui, title, progress.fraction());
    }
    let is_busy = !context.long_jobs.is_empty() || !unfinished.is_empty() || context.explorer.running().is_some();
    if is_busy
        && ui.button("Cancel").on_hover_text("Stop all reading and simulating. What has been computed stays").clicked()
    {
        context.long_jobs.iter().for_each(|(_, progress)| progress.cancel());
        context.actions.extend(
            unfinished.into_iter().map(Action::Cancel).chain(context.explorer.running().map(|_| Action::CancelTiers)),
        );
    }
    is_busy
}
