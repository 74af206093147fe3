//! Parts that several views share.

mod chart;
mod colour_bar;
mod controls;
mod diagram;
mod knee_table;
mod marks;
mod panels;
mod stepping;
mod table;

pub(super) use chart::{Axes, Bounds, Canvas, Chart, frame_of, moved_by};
pub(super) use colour_bar::{BAR_WIDTH, colour, colour_bar};
pub(super) use controls::{
    choose, choose_among, choose_or_detect, close_button, empty_state, facts, failed_job, field, fold, heading, note,
    primary, progress_bar, segmented, segmented_among, slider, title, toggle,
};
pub(super) use diagram::{diagram_legend, diagram_plot};
pub(super) use knee_table::knee_table;
pub(super) use marks::{cross, legend_entry, line_sample, marker};
pub(super) use stepping::{neighbour, neighbour_index};
pub(super) use table::{Cell, Column, Sort, Table, paint_text};
