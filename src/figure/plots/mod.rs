//! One file for each kind of plot. The window and the writers both draw from these descriptions.

pub(super) mod boxes;
pub(super) mod cost;
pub(super) mod cursors;
pub(super) mod curves;
pub(super) mod diagram;
pub(super) mod difference;
pub(super) mod groups;
pub(super) mod heat_map;
pub(super) mod labels;
pub(super) mod memory;
pub(super) mod naming;
pub(super) mod plan;
pub(super) mod portrait;
pub(super) mod projection;
pub(super) mod purchase;
pub(super) mod sheet;
pub(super) mod surface;
pub(super) mod tier_points;
pub(super) mod twin;
