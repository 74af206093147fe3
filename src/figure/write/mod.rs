//! Writes plots as SVG, PNG and CSV, and gathers them into HTML reports.

pub(super) mod export;
pub(super) mod page;
pub(super) mod raster;
pub(super) mod report;
pub(super) mod svg;
mod typesetter;
