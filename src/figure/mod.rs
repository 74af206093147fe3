//! Figures as SVG and PNG, and the axes, colours and markers that they share with the window.

mod axis;
mod boxes;
mod canvas;
mod curves;
mod diagram;
mod heat_map;
mod memory;
mod plan;
mod raster;
mod style;
mod surface;
mod tiers;

pub(crate) use axis::{Frame, Tick, ratio_ticks, round_ticks};
pub(crate) use boxes::box_figure;
pub(crate) use canvas::Figure;
pub(crate) use curves::{Series, curve_figure, curves_table};
pub(crate) use diagram::{Diagram, Layer, Mark, Scale};
pub(crate) use heat_map::HeatMap;
pub(crate) use memory::{memory_figure, profile_diagram, sizes_diagram};
pub(crate) use plan::PlanPicture;
pub(crate) use raster::icon;
pub(crate) use style::{REGULAR_FONT, Rgb, SEMIBOLD_FONT, marker_outline, marker_radius, series_colour};
pub(crate) use surface::{Camera, Spot, SurfaceView, ratio_colour};
pub(crate) use tiers::{CostPlot, cost_figure, selection_scores, surface_figure};
