//! The kit that every view is built from.

mod buttons;
mod cards;
mod chart;
mod diagram;
mod drawer;
mod fields;
mod key_names;
mod knee_table;
mod legend;
mod live;
mod modal;
mod names;
mod navigation;
mod nearest;
mod number;
mod painter;
mod panels;
mod prompts;
mod remedy;
mod slider;
mod sorting;
mod states;
mod stepping;
mod table;
mod text;
mod trust;
mod truth_pages;
mod typed;

pub(super) use buttons::{close_button, icon_before, icon_button, icon_switch, icon_text, menu, paint_icon, primary};
pub(super) use cards::{card, card_frame, figure, stats, steady, titled_card};
pub(super) use chart::{Canvas, CardLine, frame_of};
pub(super) use diagram::{diagram_plot, diagram_row, small_diagram};
pub(super) use drawer::{Contents, Drawer};
pub(super) use fields::{
    choose, choose_among, choose_grouped, choose_or_detect, drop_down, field, fold, fold_heading, list_of, pages,
    segmented, segmented_among, tick, toggle,
};
pub(super) use key_names::key_names_switch;
pub(super) use knee_table::{gain_in_points, knee_table};
pub(super) use legend::{BAR_WIDTH, colour_bar, legend, legend_entry, legend_row};
pub(super) use live::{live_state, stop_button};
pub(super) use modal::{buttons, buttons_or_enter, buttons_with_help, is_modal_open, modal};
pub(super) use names::fitted;
pub(super) use navigation::moved_by;
pub(super) use nearest::{PointSet, nearest_of};
pub(super) use number::{Number, read_number, without_thousands};
pub(super) use painter::{ScreenPainter, line_sample};
pub(super) use panels::{command_icon, fit_button, picture, toolbar};
pub(super) use prompts::prompt_fields;
pub(super) use remedy::REMEDY_HELP;
pub(super) use slider::Slider;
pub(super) use states::{cancellable_progress, empty_state, failed_job, failed_note, progress_bar};
pub(super) use stepping::{neighbour, neighbour_index};
pub(super) use table::{Cell, Column, Sort, Table, paint_text};
pub(super) use text::{facts, heading, heading_with, note, section_gap, title, warning};
pub(super) use trust::{Fix, Level, Trust};
pub(super) use truth_pages::TruthPage;
pub(super) use typed::{Parsed, Typed, pasted, refusal};
