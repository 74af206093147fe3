//! Parts that several views share.

mod chart;
mod controls;
mod diagram;
mod marks;
mod panels;
mod table;

pub(super) use chart::{Axes, Bounds, Canvas, Chart, moved_by};
pub(super) use controls::{
    choose, choose_among, choose_or_detect, close_button, empty_state, facts, field, fold, heading, note, primary,
    progress_bar, segmented, segmented_among, slider, title, toggle,
};
pub(super) use diagram::{diagram_legend, diagram_plot};
pub(super) use marks::{cross, legend_entry, line_sample, marker};
pub(super) use panels::Panels;
pub(super) use table::{Cell, Column, Sort, Table, paint_text};
