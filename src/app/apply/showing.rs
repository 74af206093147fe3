//! Examples, the tour and presentations.

use egui::{Context, Vec2, ViewportCommand, vec2};

use super::Replacement;
use crate::app::context::{Panels, Stop};
use crate::app::{Kneescope, shell};
use crate::session::{Gesture, Snapshot, TalkStep};

/// What a presentation is laid out in, in points. The zoom makes that fill the screen.
const STAGE: Vec2 = vec2(1280.0, 720.0);
/// Even on a small screen, the type grows by this much.
const LEAST_ZOOM: f32 = 1.15;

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
        self.go_on_tour(Some(Stop::BuiltIn(0)));
    }

    pub(super) fn go_on_tour(&mut self, stop: Option<Stop>) {
        self.tour = stop;
        self.live.end_tour(&mut self.session);
        let has_controls: Option<bool> = stop.and_then(|stop| shell::visit(stop, &mut self.session));
        if stop.is_some_and(shell::is_live) {
            self.show_simulated();
        }
        if let Some(has_controls) = has_controls.filter(|_| self.panels.is_presenting()) {
            self.panels = if has_controls { Panels::Controls } else { Panels::None };
        }
    }

    /// It follows the step that is shown, or else the last.
    pub(super) fn pin_step(&mut self, egui_ctx: &Context) {
        let count: usize = self.session.document().talk.len();
        let place: usize = if let Some(Stop::Own(shown)) = self.tour { count.min(shown + 1) } else { count };
        let step = TalkStep {
            caption: String::new(),
            has_controls: self.panels == Panels::Controls,
            shows: self.session.view.clone(),
        };
        self.session.edit(Gesture::Single, |document| document.talk.insert(place, step));
        self.tour = Some(Stop::Own(place));
        if !self.panels.is_presenting() {
            shell::focus_caption(egui_ctx);
        }
    }

    /// A session with steps of its own starts on them.
    pub(super) fn present(&mut self, egui_ctx: &Context) {
        if self.panels.is_presenting() {
            return self.end_presentation(egui_ctx);
        }
        let zoom: f32 = egui_ctx.zoom_factor();
        let screen: Vec2 =
            egui_ctx.input(|input| input.viewport().monitor_size).unwrap_or(egui_ctx.content_rect().size());
        self.panels = Panels::None;
        self.preferences.zoom_before_presenting = Some(zoom);
        egui_ctx.set_zoom_factor(zoom * (screen / STAGE).min_elem().max(LEAST_ZOOM));
        egui_ctx.send_viewport_cmd(ViewportCommand::Fullscreen(true));
        self.go_on_tour(self.tour.or((!self.session.document().talk.is_empty()).then_some(Stop::Own(0))));
    }

    /// It is also called at the start, because egui remembers the zoom of a window that was closed while presenting.
    pub(in crate::app) fn end_presentation(&mut self, egui_ctx: &Context) {
        self.panels = Panels::All;
        if let Some(zoom) = self.preferences.zoom_before_presenting.take() {
            egui_ctx.set_zoom_factor(zoom);
            egui_ctx.send_viewport_cmd(ViewportCommand::Fullscreen(false));
        }
    }

    pub(super) fn toggle_controls(&mut self) {
        self.panels = match self.panels {
            Panels::All => Panels::All,
            Panels::Controls => Panels::None,
            Panels::None => Panels::Controls,
        };
    }
}
