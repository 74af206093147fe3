//! What a plot is made of: colours, marks, axes and items, and the painter that they draw on.

pub(super) mod axis;
pub(super) mod frame;
pub(super) mod item;
pub(super) mod lane;
pub(super) mod marker;
pub(super) mod painter;
pub(super) mod plot;
pub(super) mod style;
pub(super) mod tags;
pub(super) mod ticks;
mod widths;
