//! What each plot contains, as data, and its export as SVG, PNG and CSV.
//!
//! A file here describes one kind of plot, as a [`Plot`]: axes, [`Item`]s with colours by role, a legend, notes and a
//! table. Items draw themselves on a [`Painter`], of which there are two: `svg` here, and the window's.

mod axis;
mod boxes;
mod cost;
mod curves;
mod diagram;
mod difference;
mod export;
mod frame;
mod heat_map;
mod item;
mod labels;
mod marker;
mod memory;
mod naming;
mod page;
mod painter;
mod plan;
mod plot;
mod projection;
mod raster;
mod report;
mod style;
mod surface;
mod svg;
#[cfg(test)]
mod tests;
mod ticks;
mod tier_points;

pub(crate) use axis::{Axis, Scale};
pub(crate) use boxes::BoxPlot;
pub(crate) use cost::CostPlot;
pub(crate) use curves::{Cursors, CurvePlot, Series};
pub(crate) use diagram::{Diagram, Layer, Mark};
pub(crate) use export::Figure;
pub(crate) use frame::Frame;
pub(crate) use heat_map::HeatMap;
pub(crate) use item::{Dots, Item};
pub(crate) use labels::{LabelPlot, Verdicts};
pub(crate) use marker::{Marker, MarkerShape};
pub(crate) use memory::{memory_figure, profile_diagram, sizes_diagram};
pub(crate) use naming::{Provenance, policy_colour, sampled_name};
pub(crate) use page::{Sheet, small_multiples};
pub(crate) use painter::{Bounds, MeshCell, Painter, Place, Spot, Text, Viewport};
pub(crate) use plan::PlanPicture;
pub(crate) use plot::{ColourBar, LegendEntry, Plot, Swatch};
pub(crate) use projection::Camera;
pub(crate) use raster::icon;
pub(crate) use report::Report;
pub(crate) use style::{Colour, Pen, REGULAR_FONT, Rgb, SEMIBOLD_FONT, ramp_colour};
pub(crate) use surface::{Surface, surface_figure};
pub(crate) use ticks::Tick;
pub(crate) use tier_points::{SCORES_KEY, point_legend, sample_note, selection_caption};
