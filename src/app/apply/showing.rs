//! Examples, the tour and presentations.

use egui::Context;

use super::Replacement;
use crate::app::context::Panels;
use crate::app::{Kneescope, shell};
use crate::session::Snapshot;

const PRESENTATION_ZOOM: f32 = 1.4;
/// The least width, in points, that the views fit in. The zoom stops there.
const NARROWEST: f32 = 900.0;

pub(super) const PLANTED_KNEES: &str = include_str!("../../../sessions/planted-knees.ron");
pub(super) const TWO_TIERS: &str = include_str!("../../../sessions/two-tiers.ron");
pub(super) const TRAFFIC_MIX: &str = include_str!("../../../sessions/traffic-mix.ron");
pub(super) const PLANNED_EXPERIMENTS: &str = include_str!("../../../sessions/planned-experiments.ron");
pub(super) const LARGER_L2: &str = include_str!("../../../sessions/larger-l2.ron");
#[cfg(test)]
pub(in crate::app) const EXAMPLES: [&str; 5] = [PLANTED_KNEES, TWO_TIERS, TRAFFIC_MIX, PLANNED_EXPERIMENTS, LARGER_L2];

impl Kneescope {
    pub(super) fn open_example(&mut self, text: &'static str) {
        self.open_session(|| Ok(Replacement::of_snapshot(Snapshot::parse(text)?, None)));
    }

    /// The tour runs on what is open. It opens the demo only if nothing is.
    pub(super) fn start_tour(&mut self) {
        if !self.is_demo && self.session.document().sources.is_empty() {
            self.leave_for(Replacement::demo());
        }
        self.go_on_tour(Some(0));
    }

    pub(super) fn go_on_tour(&mut self, stop: Option<usize>) {
        self.tour = stop;
        stop.into_iter().for_each(|stop| shell::visit(stop, &mut self.session.view));
    }

    pub(super) fn present(&mut self, egui_ctx: &Context) {
        let zoom = egui_ctx.zoom_factor();
        let width = egui_ctx.content_rect().width();
        if self.panels.is_presenting() {
            self.end_presentation(egui_ctx);
        } else {
            self.panels = Panels::None;
            self.preferences.zoom_before_presenting = Some(zoom);
            egui_ctx.set_zoom_factor(zoom * (width / 1200.0).max(PRESENTATION_ZOOM).min(width / NARROWEST).max(1.0));
        }
    }

    /// It is also called at the start, because egui remembers the zoom of a window that was closed while presenting.
    pub(in crate::app) fn end_presentation(&mut self, egui_ctx: &Context) {
        self.panels = Panels::All;
        self.preferences.zoom_before_presenting.take().into_iter().for_each(|zoom| egui_ctx.set_zoom_factor(zoom));
    }

    pub(super) fn toggle_controls(&mut self) {
        self.panels = match self.panels {
            Panels::All => Panels::All,
            Panels::Controls => Panels::None,
            Panels::None => Panels::Controls,
        };
    }
}
