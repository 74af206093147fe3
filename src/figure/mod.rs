//! What each plot contains, as data, and its export as SVG, PNG and CSV.
//!
//! Each file in `plots` describes one kind of plot, as a [`Plot`]: axes, [`Item`]s with colours by role, a legend,
//! notes and a table. Those are the `parts`. Items draw themselves on a [`Painter`], of which there are two: the one in
//! `write`, and the window's.

mod parts;
mod plots;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use parts::axis::Scale;
pub(crate) use parts::frame::Frame;
pub(crate) use parts::item::{Dots, Item};
pub(crate) use parts::lane::Lane;
pub(crate) use parts::marker::MarkerShape;
pub(crate) use parts::painter::{Bounds, MeshCell, Painter, Place, Spot, Text, Viewport};
pub(crate) use parts::plot::{ColourBar, LegendEntry, Plot, Swatch};
pub(crate) use parts::style::{Colour, Dash, Pen, REGULAR_FONT, Rgb, SEMIBOLD_FONT, ramp_colour};
pub(crate) use parts::ticks::Tick;
pub(crate) use plots::boxes::BoxPlot;
pub(crate) use plots::cost::CostPlot;
pub(crate) use plots::cursors::Cursors;
pub(crate) use plots::curves::{CurvePlot, Series};
pub(crate) use plots::diagram::{Diagram, Layer, Mark};
pub(crate) use plots::groups::{GroupBands, OwnCurve, OwnCurves, group_pen};
pub(crate) use plots::heat_map::HeatMap;
pub(crate) use plots::labels::{LabelPlot, Verdicts};
pub(crate) use plots::memory::{memory_figure, profile_diagram, sizes_diagram};
pub(crate) use plots::naming::{Provenance, policy_colour, sampled_name};
pub(crate) use plots::plan::PlanPicture;
pub(crate) use plots::portrait::{class_diagrams, portrait_diagrams};
pub(crate) use plots::projection::Camera;
pub(crate) use plots::purchase::PurchasePage;
pub(crate) use plots::sheet::{Sheet, SheetRow};
pub(crate) use plots::surface::Surface;
pub(crate) use plots::tier_points::{SCORES_KEY, marker_radius, point_legend, sample_note, selection_caption};
pub(crate) use plots::twin::{difference_map, twin_curves, twin_figure, verdict_colour};
pub(crate) use write::export::Figure;
pub(crate) use write::page::{PageLayout, small_multiples};
pub(crate) use write::raster::icon;
pub(crate) use write::report::Report;
