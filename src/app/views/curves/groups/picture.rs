//! The plot of each group's own curve, with the shares on it where my size is divided.

use egui::Ui;

use super::{GroupWork, Groups};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::views::curves::cursors;
use crate::app::views::curves::plotted::Plotted;
use crate::app::widgets::{Canvas, CardLine, legend};
use crate::curve::StatedRatio;
use crate::figure::{Bounds, Cursors, Frame, OwnCurve, OwnCurves, Plot};
use crate::session::Session;

const MAX_READ_OUT: usize = 12;

impl Groups {
    fn frame(&self, plotted: &Plotted<'_>) -> Frame {
        let unit = self.divided.as_ref().map_or(plotted.frame.unit, |divided| divided.parts.unit);
        Frame { is_relative: false, unit, ..plotted.frame }
    }

    /// Where my size lies on its axis, and that size in words.
    fn cursor(&self, frame: Frame) -> Option<(f64, String)> {
        let size: f64 = self.size.filter(|size| size.stand_in.is_none() || self.is_dividing())?.amount as f64;
        Some((frame.axis.place(size * frame.unit.shown_each()), frame.unit.format(size)))
    }

    pub(in crate::app::views::curves) fn own_plot(
        &self,
        session: &Session,
        plotted: &Plotted<'_>,
        bounds: Option<Bounds>,
    ) -> Plot<'_> {
        let frame: Frame = self.frame(plotted);
        let method = session.document().detection.method;
        let own = |index: usize| {
            let data = self.own_curves[index].as_ref().filter(|data| frame.admits(&data.curve))?;
            let knees = self.knees.get(index).into_iter().flatten().map(|found| (method, found.rows())).collect();
            Some(OwnCurve { name: self.names[index].clone(), curve: &data.curve, outline: &data.outline, knees })
        };
        let curves = (0..self.own_curves.len()).map(own).collect();
        let own = OwnCurves {
            frame,
            bounds,
            curves,
            has_rest: self.has_rest(),
            picked: self.picked.get(),
            size: self.cursor(frame),
        };
        own.plot(self.divided.as_ref().map(|divided| (divided.parts.as_ref(), divided.comparison.shown())))
    }
}

impl GroupWork {
    pub(in crate::app::views::curves) fn show_picture(
        &mut self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        plotted: &Plotted<'_>,
        groups: &Groups,
    ) {
        let mut plot: Plot<'_> =
            groups.own_plot(context.session, plotted, self.held_bounds.filter(|_| ui.ctx().dragged_id().is_some()));
        self.held_bounds = Some(plot.bounds);
        legend(ui, &plot);
        let canvas = Canvas::zoomable(ui, context.zooms, &mut plot);
        let frame: Frame = groups.frame(plotted);
        let cursors = Cursors { size: groups.cursor(frame), ..Cursors::default() };
        let is_on_cursor: bool = cursors::interact(ui, context, &canvas, frame, &cursors);
        let Some(pointer) = canvas.resting_pointer().filter(|_| !is_on_cursor) else { return };
        let x: f64 = canvas.place(pointer)[0];
        let ratio = |index: usize| {
            let curve = &groups.own_curves[index].as_ref()?.curve;
            let size: f64 = frame.size_at(curve, x).min(curve.last_size());
            Some((index, frame.stated(curve.stated(size, curve.miss_ratio_at(size)?))))
        };
        let mut ratios: Vec<(usize, StatedRatio)> =
            (0..groups.own_curves.len()).filter_map(ratio).take(MAX_READ_OUT).collect();
        ratios.sort_by(|a, b| b.1.ratio.total_cmp(&a.1.ratio));
        let size: f64 = (frame.axis.size_at(x) / frame.unit.shown_each()).max(0.0).round();
        let lines = ratios.into_iter().map(|(index, ratio)| {
            CardLine::Series(format!("{}   {}", ratio.in_short(), groups.names[index]), groups.pen(index))
        });
        let heading = CardLine::Text(frame.unit.format(size), palette(ui).strong);
        canvas.card(ui, pointer, &std::iter::once(heading).chain(lines).collect::<Vec<CardLine>>());
    }
}
