//! Parts that several views share.

mod chart;
mod controls;
mod diagram;
mod knee_table;
mod legend;
mod modal;
mod navigation;
mod nearest;
mod painter;
mod panels;
mod remedy;
mod sorting;
mod stepping;
mod table;
mod typed;

pub(super) use chart::{Canvas, frame_of};
pub(super) use controls::{
    cancellable_progress, choose, choose_among, choose_grouped, choose_or_detect, close_button, empty_state, facts,
    failed_job, failed_note, field, fold, heading, note, primary, progress_bar, segmented, segmented_among, slider,
    title, toggle, warning,
};
pub(super) use diagram::diagram_plot;
pub(super) use knee_table::knee_table;
pub(super) use legend::{BAR_WIDTH, colour_bar, legend, legend_entry};
pub(super) use navigation::moved_by;
pub(super) use painter::{ScreenPainter, line_sample};
pub(super) use stepping::{neighbour, neighbour_index};
pub(super) use table::{Cell, Column, Sort, Table, fitted, paint_text};

pub(super) use typed::{pasted, typed};

pub(super) use modal::{buttons, buttons_or_enter, buttons_with_help, is_modal_open, modal};
pub(super) use nearest::{PointSet, nearest_of};
pub(super) use remedy::{REMEDY_HELP, remedy_button};
