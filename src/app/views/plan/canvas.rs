//! The estimate, with its regions shaded by gain.

use egui::{Align, Color32, Layout, Mesh, Pos2, Rect, Shape, Stroke, Ui, UiBuilder};

use super::{Drawn, PlanView};
use crate::app::theme::{self, palette};
use crate::app::widgets::{
    Axes, BAR_WIDTH, Canvas, Chart, colour, colour_bar, legend_entry, line_sample, marker, segmented_among,
};
use crate::base::units::format_significant;
use crate::figure::{PlanPicture, ratio_colour, round_ticks};
use crate::knee::Method;

impl PlanView {
    pub(super) fn canvas(&mut self, ui: &mut Ui, drawn: &Drawn) {
        let picture = &drawn.picture;
        let colours = palette(ui);
        self.legend(ui, drawn);
        let area: Rect = ui.available_rect_before_wrap();
        let (titles, ticks) = picture.axes();
        let is_map = picture.factors.len() > 1;
        let stage: Rect = if is_map { area.with_max_x(area.right() - BAR_WIDTH - 16.0) } else { area };
        let canvas = Chart { name: "Estimate", bounds: picture.bounds(), axes: Axes { titles, ticks } }
            .show(&mut ui.new_child(UiBuilder::new().max_rect(stage)));
        if is_map {
            self.map(ui, &canvas, picture, area)
        } else {
            line(ui, &canvas, drawn)
        }
        let points: Vec<Pos2> = picture.points.iter().map(|(place, ..)| canvas.screen(*place)).collect();
        canvas.painter.extend(points.iter().flat_map(|&at| {
            [Shape::circle_filled(at, 4.8, colours.canvas), Shape::circle_filled(at, 3.5, colours.strong)]
        }));
        if let Some(next) = &picture.next {
            let unit = |axis: usize| picture.factors.get(axis).map(|factor| factor.unit(next[axis]));
            let at: Pos2 =
                canvas.screen([unit(0).unwrap_or(0.0), unit(1).unwrap_or(picture.range[0].midpoint(picture.range[1]))]);
            if is_map {
                // Hollow while it lies in another slice.
                let fill: Option<Color32> =
                    unit(2).is_none_or(|depth| (depth - self.slice).abs() <= 0.125).then_some(colours.label);
                marker(
                    &canvas.painter,
                    at,
                    Method::Z,
                    7.0,
                    fill,
                    Stroke::new(1.6, if fill.is_some() { colours.canvas } else { colours.label }),
                );
            } else {
                canvas.painter.vline(at.x, canvas.rect().y_range(), (1.6, colours.label));
                marker(
                    &canvas.painter,
                    egui::pos2(at.x, canvas.rect().top() + 9.0),
                    Method::Z,
                    6.0,
                    Some(colours.label),
                    Stroke::new(1.0, colours.canvas),
                );
            }
        }
        let Some(pointer) = canvas.response.hover_pos() else { return };
        let [x, y] = canvas.place(pointer);
        let show = |name: &str, value: f64| format!("{name} = {}", format_significant(value, 5));
        let nearest = picture
            .places()
            .zip(&picture.estimate)
            .min_by_key(|([a, b], _)| (((a - x).abs() + if is_map { (b - y).abs() } else { 0.0 }) * 1e6) as u64);
        let (values, response, kind): (Vec<f64>, f64, &str) = match (Canvas::pick(pointer, points, 9.0), nearest) {
            (Some(point), _) => (picture.points[point].1.clone(), picture.points[point].2, "measured"),
            (None, Some(([x, y], &estimate))) => (
                picture.factors.iter().zip([x, y, self.slice]).map(|(factor, unit)| factor.at(unit)).collect(),
                estimate,
                "estimated",
            ),
            (None, None) => return,
        };
        let inputs =
            picture.factors.iter().zip(values).map(|(factor, value)| (show(&factor.name, value), colours.text));
        canvas.card(
            ui,
            pointer,
            &std::iter::once((format!("{}, {kind}", show(&picture.response, response)), colours.strong))
                .chain(inputs)
                .collect::<Vec<_>>(),
        );
    }

    fn legend(&mut self, ui: &mut Ui, drawn: &Drawn) {
        let picture = &drawn.picture;
        let colours = palette(ui);
        ui.horizontal(|ui| {
            let (sample, _) = legend_entry(ui, "Measured", false);
            ui.painter().circle_filled(sample.center(), 3.5, colours.strong);
            let (sample, _) = legend_entry(ui, "Next", false);
            marker(ui.painter(), sample.center(), Method::Z, 5.0, Some(colours.label), Stroke::NONE);
            if picture.factors.len() == 1 {
                for (name, style, width) in [
                    ("Estimate", theme::series(ui, 0), 2.5),
                    ("Gain", (colours.label.gamma_multiply(0.3), false), 11.0),
                    ("Truth", (colours.weak, true), 1.5),
                ]
                .into_iter()
                .take(if drawn.truth.is_empty() { 2 } else { 3 })
                {
                    let (sample, _) = legend_entry(ui, name, false);
                    line_sample(ui.painter(), sample, style, width);
                }
                return;
            }
            if let Some(third) = picture.factors.get(2) {
                ui.add(egui::Slider::new(&mut self.slice, 0.0..=1.0).show_value(false))
                    .accessible_name("Slice")
                    .on_hover_text("The third input's value that the map is for");
                ui.label(format!("Slice at {} = {}", third.name, format_significant(third.at(self.slice), 3)));
            }
            let fills = [
                (false, "Estimate", "Colour by the estimated response"),
                (true, "Gain", "Shade each region by its gain: the strongest is split next"),
            ];
            self.shows_gain = ui
                .with_layout(Layout::right_to_left(Align::Center), |ui| segmented_among(ui, self.shows_gain, fills))
                .inner
                .unwrap_or(self.shows_gain);
        });
    }

    fn map(&self, ui: &Ui, canvas: &Canvas, picture: &PlanPicture, area: Rect) {
        let is_coloured = !self.shows_gain && !picture.estimate.is_empty();
        if is_coloured {
            let mut mesh = Mesh::default();
            picture.places().zip(&picture.estimate).for_each(|(place, &y)| {
                mesh.colored_vertex(canvas.screen(place), colour(ratio_colour(y, picture.range)))
            });
            mesh.indices
                .extend(picture.cells().flat_map(|[a, b, c, d]| [a, b, c, a, c, d].map(|corner| corner as u32)));
            canvas.painter.add(mesh);
            colour_bar(ui, area, &picture.response, picture.range, &round_ticks(picture.range, 6.0));
        }
        let edge = Stroke::new(
            0.8,
            if is_coloured { Color32::from_white_alpha(90) } else { palette(ui).weak.gamma_multiply(0.6) },
        );
        for (outline, gain) in &picture.regions {
            let corners: Vec<Pos2> = outline.iter().map(|&corner| canvas.screen(corner)).collect();
            let mut fill = Mesh::default();
            corners.iter().for_each(|&corner| {
                fill.colored_vertex(
                    corner,
                    palette(ui).label.gamma_multiply(if is_coloured { 0.0 } else { 0.7 * gain.powi(2) as f32 }),
                )
            });
            (2..corners.len() as u32).for_each(|last| fill.add_triangle(0, last - 1, last));
            canvas.painter.add(fill);
            canvas.painter.extend(
                (0..corners.len())
                    .map(|side| Shape::line_segment([corners[side], corners[(side + 1) % corners.len()]], edge)),
            );
        }
    }
}

fn line(ui: &Ui, canvas: &Canvas, Drawn { picture, truth, .. }: &Drawn) {
    for (ends, gain) in &picture.regions {
        let [a, b] = [ends[0], ends[1]].map(|end| canvas.screen(end).x);
        canvas.painter.rect_filled(
            Rect::from_x_y_ranges(a.min(b)..=a.max(b), canvas.rect().y_range()),
            0.0,
            palette(ui).label.gamma_multiply(0.17 * gain.powi(2) as f32),
        );
    }
    for (values, style, width) in
        [(truth, (palette(ui).weak, true), 1.4), (&picture.estimate, theme::series(ui, 0), 2.4)]
    {
        canvas.line(picture.places().zip(values).map(|([x, _], &y)| canvas.screen([x, y])), style, width);
    }
}
