//! Shows a [`Diagram`], with a readout and a way to export it.

use egui::{Pos2, Rect, Ui, UiBuilder, Vec2, vec2};
use lucide_icons::Icon;

use super::{Canvas, CardLine, heading, icon_button, legend};
use crate::app::context::{Action, ViewContext};
use crate::app::theme::{palette, space};
use crate::figure::{Diagram, Layer};

/// Below this height, the upright axis has no room for its title.
const SMALL: f32 = 136.0;
const LEGEND_HEIGHT: f32 = 20.0;

/// Fills the space that is left.
pub(in crate::app) fn diagram_plot(ui: &mut Ui, context: &mut ViewContext<'_>, diagram: &Diagram) -> Rect {
    let mut plot = diagram.plot();
    if ui.available_height() < SMALL && ui.available_width() < 330.0 {
        plot.axes[0].title.clone_from(&diagram.name);
        plot.axes[1].title.clear();
    }
    let canvas = Canvas::zoomable(ui, context.zooms, &mut plot);
    if let Some(pointer) = canvas.resting_pointer() {
        readout(ui, &canvas, diagram, pointer);
    }
    canvas.rect()
}

/// One that is not the view's main picture, and so has an Export of its own while the pointer is on it.
pub(in crate::app) fn small_diagram(ui: &mut Ui, context: &mut ViewContext<'_>, diagram: &Diagram) {
    let rect: Rect = diagram_plot(ui, context, diagram);
    let corner = Rect::from_min_size(rect.right_top() - vec2(space::ROW, 0.0), Vec2::splat(space::ROW));
    let mut corner: Ui = ui.new_child(UiBuilder::new().max_rect(corner));
    if ui.rect_contains_pointer(rect)
        && icon_button(&mut corner, Icon::Download, "Export this plot", "Export this plot").clicked()
    {
        let plot = context.zooms.applied(diagram.plot());
        context.act(Action::ExportPlot(Box::new(plot)));
    }
}

/// Several that share the space which is left, each under its name: in a row, or one under the other if there is more
/// room that way.
pub(in crate::app) fn diagram_row(ui: &mut Ui, context: &mut ViewContext<'_>, diagrams: &[Diagram]) {
    let (room, _) = ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
    let count = diagrams.len() as f32;
    let step = if room.width() > 2.0 * room.height() {
        vec2(room.width() / count, 0.0)
    } else {
        vec2(0.0, room.height() / count)
    };
    for (index, diagram) in diagrams.iter().enumerate() {
        let cell = Rect::from_min_size(room.min + step * index as f32, room.size() - step * (count - 1.0));
        let mut ui: Ui = ui.new_child(UiBuilder::new().max_rect(cell.with_max_x(cell.right() - space::GAP)));
        ui.spacing_mut().item_spacing.y = 0.0;
        heading(&mut ui, &diagram.name);
        // A legend of one line would repeat the axis, but its room keeps the plots in line.
        if diagram.layers.len() > 1 {
            legend(&mut ui, &diagram.plot())
        } else {
            ui.add_space(LEGEND_HEIGHT)
        }
        diagram_plot(&mut ui, context, diagram);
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
        CardLine::Series(format!("{}   {}", diagram.axes[1].scale.format(point[1]), layer.name), layer.pen())
    });
    let heading = CardLine::Text(diagram.axes[0].scale.format(closest[0]), palette(ui).strong);
    canvas.card(ui, pointer, &std::iter::once(heading).chain(values).collect::<Vec<CardLine>>());
}
