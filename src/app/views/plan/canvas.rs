//! The plan's picture, with its controls and a readout.

use egui::{Pos2, Ui, UiBuilder};

use super::{Drawn, PlanView};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{BAR_WIDTH, Canvas, PointSet, colour_bar, legend, segmented_among, toolbar};
use crate::base::units::format_significant;
use crate::figure::PlanPicture;

const POINT_REACH: f32 = 9.0;

impl PlanView {
    pub(super) fn canvas(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, Drawn { picture, truth, .. }: &Drawn) {
        let mut plot = picture.plot(truth, self.shows_gain);
        let inputs: Vec<&str> = picture.factors.iter().map(|factor| factor.name.as_str()).collect();
        toolbar(ui, context, &format!("{} by {}", picture.response, inputs.join(" and ")), |ui, _| {
            if picture.is_map() {
                self.map_controls(ui, picture);
            }
        });
        legend(ui, &plot);
        let area = ui.available_rect_before_wrap();
        let beside_bar = if picture.is_map() { area.with_max_x(area.right() - BAR_WIDTH - 16.0) } else { area };
        let canvas =
            Canvas::zoomable(&mut ui.new_child(UiBuilder::new().max_rect(beside_bar)), context.zooms, &mut plot);
        if let Some(bar) = &plot.colour_bar {
            colour_bar(ui, area, bar);
        }
        if let Some(pointer) = canvas.resting_pointer() {
            readout(ui, &canvas, picture, pointer);
        }
    }

    /// From right to left.
    fn map_controls(&mut self, ui: &mut Ui, picture: &PlanPicture) {
        let fills = [
            (false, "Estimate", "Colour by the estimated response"),
            (true, "Gain", "Shade each region by its gain: the strongest is split next"),
        ];
        self.shows_gain = segmented_among(ui, self.shows_gain, fills).unwrap_or(self.shows_gain);
        if let Some(title) = picture.slice_title(self.slice) {
            ui.add(egui::Slider::new(&mut self.slice, 0.0..=1.0).show_value(false))
                .accessible_name("Slice")
                .on_hover_text("The third input's value that the map is for");
            ui.weak(title);
        }
    }
}

/// Of the measured point under the pointer, or else of the estimate there.
fn readout(ui: &Ui, canvas: &Canvas, picture: &PlanPicture, pointer: Pos2) {
    let equation = |name: &str, value: f64, digits: i32| format!("{name} = {}", format_significant(value, digits));
    let card = |inputs: &[f64], response: f64, (kind, digits): (&str, i32)| {
        let mut lines =
            vec![(format!("{}, {kind}", equation(&picture.response, response, digits)), palette(ui).strong)];
        lines.extend(
            picture
                .factors
                .iter()
                .zip(inputs)
                .map(|(factor, &value)| (equation(&factor.name, value, 5), palette(ui).text)),
        );
        canvas.card(ui, pointer, &lines);
    };
    let measured = picture.points.iter().map(|point| (point, canvas.screen(point.place)));
    if let Some(point) = PointSet::new(ui, "experiments", measured).nearest(pointer, POINT_REACH) {
        card(&point.inputs, point.response, ("measured", 5));
    } else if let Some((inputs, response)) = picture.estimate_near(canvas.place(pointer)) {
        card(&inputs, response, ("estimated", 3));
    }
}
