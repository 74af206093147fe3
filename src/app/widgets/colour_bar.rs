//! The scale of a plot that shows values as colours.

use egui::{Align2, Color32, Mesh, Rect, Ui, pos2, vec2};

use crate::app::theme::{palette, small_font};
use crate::figure::{Rgb, Tick, ratio_colour};

pub(in crate::app) const BAR_WIDTH: f32 = 58.0;
/// The bar stands this far above the middle, level with a plot that has a caption or an axis below it.
const LIFT: f32 = 19.0;

pub(in crate::app) fn colour([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub(in crate::app) fn colour_bar(ui: &Ui, area: Rect, name: &str, range: [f64; 2], ticks: &[Tick]) {
    const STEPS: u32 = 20;
    let bar = Rect::from_center_size(
        pos2(area.right() - BAR_WIDTH + 12.0, area.center().y - LIFT),
        vec2(11.0, (area.height() - 110.0).clamp(40.0, 240.0)),
    );
    let y = |ratio: f64| bar.bottom() - bar.height() * ((ratio - range[0]) / (range[1] - range[0])) as f32;
    let mut ramp = Mesh::default();
    for step in 0..=STEPS {
        let ratio: f64 = range[0] + (range[1] - range[0]) * f64::from(step) / f64::from(STEPS);
        [bar.left(), bar.right()]
            .into_iter()
            .for_each(|x| ramp.colored_vertex(pos2(x, y(ratio)), colour(ratio_colour(ratio, range))));
    }
    (0..2 * STEPS).for_each(|corner| ramp.add_triangle(corner, corner + 1, corner + 2));
    ui.painter().add(ramp);
    ui.painter().text(pos2(area.right(), bar.top() - 10.0), Align2::RIGHT_BOTTOM, name, small_font(), palette(ui).weak);
    for tick in ticks {
        ui.painter().text(
            pos2(bar.right() + 5.0, y(tick.place)),
            Align2::LEFT_CENTER,
            &tick.label,
            small_font(),
            palette(ui).weak,
        );
    }
}
