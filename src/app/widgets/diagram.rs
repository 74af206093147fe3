//! Shows a [`Diagram`], with a readout and a way to export it.

use egui::{Button, Color32, Pos2, Rect, Stroke, Ui, UiBuilder, vec2};

use super::{Axes, Canvas, Chart, legend_entry, line_sample, marker};
use crate::app::context::ViewContext;
use crate::app::theme::{self, palette};
use crate::figure::{Diagram, Layer, Mark};

/// Below this height, the upright axis has no room for its title.
const SMALL: f32 = 136.0;

pub(in crate::app) fn diagram_legend(ui: &mut Ui, diagram: &Diagram) {
    for layer in diagram.named_layers() {
        let sample: Rect = legend_entry(ui, &layer.name, false).0;
        let colour: Color32 = theme::series(ui, layer.colour).0;
        match layer.mark {
            Mark::Line | Mark::Dashed => line_sample(ui.painter(), sample, (colour, layer.mark == Mark::Dashed), 2.5),
            Mark::Points(shape) => marker(ui.painter(), sample.center(), shape, 3.5, Some(colour), Stroke::NONE),
            Mark::Bars(_) => drop(ui.painter().rect_filled(sample.shrink2(vec2(3.0, 5.0)), 2.0, colour)),
            Mark::Rule => drop(ui.painter().vline(sample.center().x, sample.shrink(3.0).y_range(), (1.5, colour))),
        }
    }
}

/// Fills the space that is left.
pub(in crate::app) fn diagram_plot(ui: &mut Ui, context: &mut ViewContext<'_>, diagram: &Diagram) {
    let bounds = diagram.bounds();
    let size = ui.available_size();
    let [across, up] = diagram.axes.each_ref().map(|(title, _)| title.clone());
    let titles: [String; 2] =
        if size.y < SMALL && size.x < 330.0 { [diagram.name.clone(), String::new()] } else { [across, up] };
    let ticks = diagram.ticks(bounds, [size.x / 85.0, size.y / 42.0].map(f64::from));
    let canvas = Chart { name: &diagram.name, bounds, axes: Axes { titles, ticks } }.show(ui);
    diagram.layers.iter().for_each(|layer| draw(ui, &canvas, diagram, layer));
    if let Some(pointer) = canvas.response.hover_pos() {
        readout(ui, &canvas, diagram, pointer);
    }
    if ui.rect_contains_pointer(canvas.rect()) {
        let corner = Rect::from_min_size(canvas.rect().right_top() + vec2(-66.0, 2.0), vec2(64.0, 20.0));
        let button = ui.new_child(UiBuilder::new().max_rect(corner)).add(Button::new("Export…").small());
        if button
            .accessible_name("Export this plot")
            .on_hover_text("Write this plot as SVG or PNG, or its data as CSV")
            .clicked()
        {
            context.export_figure(diagram.figure());
        }
    }
}

fn draw(ui: &Ui, canvas: &Canvas, diagram: &Diagram, layer: &Layer) {
    let colour = theme::series(ui, layer.colour).0;
    let spots = layer.points.iter().map(|&point| canvas.screen(diagram.place(point)));
    match layer.mark {
        Mark::Line | Mark::Dashed => canvas.line(spots, (colour, layer.mark == Mark::Dashed), 2.0),
        Mark::Points(shape) => {
            canvas.line(spots.clone(), (colour, false), 1.6);
            let radius: f32 = if layer.points.len() == 1 { 3.5 } else { 2.6 };
            spots.for_each(|at| marker(&canvas.painter, at, shape, radius, Some(colour), Stroke::new(0.6, colour)));
        }
        Mark::Bars(reach) => {
            for &point in layer.points.iter().filter(|point| point[1] > 0.0) {
                let [foot, head] = diagram.bar(point, reach).map(|corner| canvas.screen(corner));
                // However rare, what occurs is seen.
                canvas.painter.rect_filled(
                    Rect::from_two_pos(foot, Pos2 { y: head.y.min(foot.y - 1.5), ..head }),
                    1.0,
                    colour,
                );
            }
        }
        Mark::Rule => {
            canvas.painter.extend(spots.map(|at| egui::Shape::vline(at.x, canvas.rect().y_range(), (1.2, colour))))
        }
    }
}

fn readout(ui: &Ui, canvas: &Canvas, diagram: &Diagram, pointer: Pos2) {
    let gap = |point: [f64; 2]| (canvas.screen(diagram.place(point)).x - pointer.x).abs();
    let nearest = diagram.named_layers().filter(|layer| layer.mark != Mark::Rule).filter_map(|layer| {
        let point: [f64; 2] = layer.points.iter().copied().min_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
        Some((layer, point))
    });
    let nearest: Vec<(&Layer, [f64; 2])> = nearest.collect();
    let Some(closest) = nearest.iter().map(|&(_, point)| point).min_by(|&a, &b| gap(a).total_cmp(&gap(b))) else {
        return;
    };
    let values = nearest.iter().filter(|(_, point)| gap(*point) < gap(closest) + 10.0).map(|(layer, point)| {
        (format!("{}   {}", diagram.axes[1].1.format(point[1]), layer.name), theme::series(ui, layer.colour).0)
    });
    let heading = (diagram.axes[0].1.format(closest[0]), palette(ui).strong);
    canvas.card(ui, pointer, &std::iter::once(heading).chain(values).collect::<Vec<(String, Color32)>>());
}
