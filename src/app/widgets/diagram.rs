//! Shows a [`Diagram`], with a readout and a way to export it.

use egui::{Button, Color32, Pos2, Rect, Ui, UiBuilder, vec2};

use super::Canvas;
use crate::app::context::ViewContext;
use crate::app::theme::{self, palette};
use crate::figure::{Diagram, Layer};

/// Below this height, the upright axis has no room for its title.
const SMALL: f32 = 136.0;

/// Fills the space that is left.
pub(in crate::app) fn diagram_plot(ui: &mut Ui, context: &mut ViewContext<'_>, diagram: &Diagram) {
    let mut plot = diagram.plot();
    if ui.available_height() < SMALL && ui.available_width() < 330.0 {
        plot.axes[0].title.clone_from(&diagram.name);
        plot.axes[1].title.clear();
    }
    let canvas = Canvas::zoomable(ui, context.zooms, &mut plot);
    if let Some(pointer) = canvas.resting_pointer() {
        readout(ui, &canvas, diagram, pointer);
    }
    if ui.rect_contains_pointer(canvas.rect()) {
        let corner = Rect::from_min_size(canvas.rect().right_top() + vec2(-66.0, 2.0), vec2(64.0, 20.0));
        let button = ui
            .new_child(UiBuilder::new().max_rect(corner))
            .add(Button::new("Export…").small().wrap_mode(egui::TextWrapMode::Extend));
        if button
            .accessible_name("Export this plot")
            .on_hover_text("Write this plot as SVG or PNG, or its data as CSV")
            .clicked()
        {
            let figure = context.zooms.applied(diagram.plot()).figure();
            context.export_figure(figure);
        }
    }
}

fn readout(ui: &Ui, canvas: &Canvas, diagram: &Diagram, pointer: Pos2) {
    let gap = |point: [f64; 2]| (canvas.screen(diagram.place(point)).x - pointer.x).abs();
    let nearest = diagram.data_layers().filter_map(|layer| {
        let point = layer.points.iter().copied().min_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
        Some((layer, point))
    });
    let nearest: Vec<(&Layer, [f64; 2])> = nearest.collect();
    let Some(closest) = nearest.iter().map(|&(_, point)| point).min_by(|&a, &b| gap(a).total_cmp(&gap(b))) else {
        return;
    };
    let values = nearest.iter().filter(|(_, point)| gap(*point) < gap(closest) + 10.0).map(|(layer, point)| {
        (format!("{}   {}", diagram.axes[1].scale.format(point[1]), layer.name), theme::series(ui, layer.colour).0)
    });
    let heading = (diagram.axes[0].scale.format(closest[0]), palette(ui).strong);
    canvas.card(ui, pointer, &std::iter::once(heading).chain(values).collect::<Vec<(String, Color32)>>());
}
