//! The status bar: running jobs, news, and whether the work is saved.

use std::path::PathBuf;

use egui::{Align, Label, Layout, Margin, Panel, RichText, Ui};

use super::pace::Pace;
use crate::app::context::{Action, Notices, Run, RunningJob, ViewContext};
use crate::app::theme::{palette, side_frame, small_font};
use crate::app::widgets::{live_state, progress_bar};
use crate::base::input::file_name;
use crate::session::Tab;

/// More jobs than this would push Cancel off a narrow window.
const MAX_JOBS_SHOWN: usize = 2;

/// Where the latest edit is kept.
#[derive(Debug, PartialEq)]
pub(in crate::app) enum SaveState {
    Untouched,
    /// Nothing is unsaved that opening the files again would not bring back.
    Browsing,
    Saving,
    Saved(PathBuf),
    WritingCopy,
    CopyKept,
    /// Not even a recovery copy could be written, for this reason.
    NoCopy(String),
}

pub(in crate::app) fn status_bar(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    notices: &mut Notices,
    hint: &str,
    state: &SaveState,
) {
    // An audience sees it only while there is something to wait for.
    if context.panels.is_presenting()
        && context.jobs.listed().is_empty()
        && !context.live.runs().iter().any(Run::is_recording)
    {
        return;
    }
    let frame = side_frame(ui).inner_margin(Margin::symmetric(12, 0));
    Panel::bottom("status").frame(frame).exact_size(26.0).show(ui, |ui| {
        ui.style_mut().override_font_id = Some(small_font());
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().button_padding.y = 1.0;
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if !context.panels.is_presenting() {
                save_state(ui, state);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                recordings(ui, context);
                let has_jobs = jobs(ui, context);
                if let Some(news) = notices.news(ui.input(|input| input.time)) {
                    ui.add(Label::new(RichText::new(news).color(palette(ui).strong)).truncate());
                    ui.ctx().request_repaint_after_secs(1.0);
                } else if !has_jobs {
                    ui.add(Label::new(RichText::new(hint).weak()).truncate());
                }
            });
        });
    });
}

fn save_state(ui: &mut Ui, state: &SaveState) {
    let (text, help): (&str, &str) = match state {
        SaveState::Untouched => return,
        SaveState::Browsing => ("Not saved", "Save the session to keep these curves under a name"),
        SaveState::Saving => ("Saving…", "The session is being written"),
        SaveState::Saved(path) => (&format!("Saved in {}", file_name(path)), &path.display().to_string()),
        SaveState::WritingCopy => ("Not saved · writing recovery copy", "The last edit is being written to disk"),
        SaveState::CopyKept => {
            ("Not saved · recovery copy kept", "Every edit is on disk, and is back at the next start")
        }
        SaveState::NoCopy(cause) => ("Not saved · no recovery copy", cause),
    };
    let colour = if matches!(state, SaveState::NoCopy(_)) { palette(ui).error } else { palette(ui).weak };
    ui.colored_label(colour, text).on_hover_text(help);
}

/// A server pays for being recorded, so that is never out of sight.
fn recordings(ui: &mut Ui, context: &ViewContext<'_>) {
    let is_listed: bool = context.session.view.tab == Tab::Curves && !context.panels.is_presenting();
    let selected = context.session.selected_source().filter(|_| is_listed);
    for run in context.live.runs().iter().filter(|run| run.is_recording()) {
        if !selected.is_some_and(|source| source.is_fed_by(&run.feed)) {
            live_state(ui, run);
        }
    }
}

/// Returns whether there are any.
fn jobs(ui: &mut Ui, context: &mut ViewContext<'_>) -> bool {
    let listed = context.jobs.listed();
    let waiting = context.loader.waiting(context.session);
    if listed.is_empty() && waiting == 0 {
        return false;
    }
    let (shown, others) = listed.split_at(listed.len().min(MAX_JOBS_SHOWN));
    shown.iter().for_each(|running| job(ui, running));
    if !others.is_empty() {
        let titles: Vec<String> = others.iter().map(|job| job.title()).collect();
        ui.weak(format!("{} more", others.len())).on_hover_text(titles.join("\n"));
    }
    if waiting > 0 {
        ui.weak(format!("{waiting} waiting"));
    }
    if ui.button("Cancel").on_hover_text("Stop all of these. What has been computed stays").clicked() {
        context.act(Action::CancelJobs);
    }
    true
}

fn job(ui: &mut Ui, job: &RunningJob) {
    let title = job.title();
    let fraction = job.progress.fraction();
    ui.label(&title);
    progress_bar(ui, 90.0, fraction);
    let id = egui::Id::unique(("pace", title));
    let now = ui.input(|input| input.time);
    if let Some(left) = ui.data_mut(|data| data.get_temp_mut_or_default::<Pace>(id).time_left(now, fraction)) {
        ui.weak(left);
    }
}
