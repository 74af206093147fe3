//! What the surface and the heat map share: a pane for each selection, its caption, and picking a point in it.

use egui::{Align2, Pos2, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::{Study, TiersView};
use crate::app::theme::{bold_font, caption_font, palette, text_size};
use crate::app::widgets::{BAR_WIDTH, Canvas, PointSet};
use crate::base::units::format_percent;
use crate::figure::{SCORES_KEY, selection_caption};
use crate::tiers::{Explored, Grid, TierPoint};

const CAPTION_HEIGHT: f32 = 54.0;
/// A heat map may be this many times as high as it is wide, or as wide as it is high.
pub(super) const MAX_STRETCH: f32 = 1.6;
const POINT_REACH: f32 = 10.0;

pub(super) struct Pane<'a> {
    pub(super) index: usize,
    /// `None` until it is computed.
    pub(super) selection: Option<&'a Explored>,
    /// Above the caption.
    pub(super) picture: Rect,
}

/// One for each selection beside the colour bar, in a row or two by two, whichever leaves them larger.
pub(super) fn panes<'a>(area: Rect, study: &Study<'a>) -> Vec<Pane<'a>> {
    let area = area.with_max_x(area.right() - BAR_WIDTH);
    let count = study.selections.len().max(1);
    // A lone selection is described beside the picture.
    let caption_height: f32 = if count > 1 { CAPTION_HEIGHT } else { 0.0 };
    let layout = |columns: usize| vec2(columns as f32, count.div_ceil(columns) as f32);
    let cell = |columns: usize| area.size() / layout(columns);
    // A surface is about a quarter wider than it is high.
    let picture_width = |columns: usize| cell(columns).x.min(1.25 * (cell(columns).y - caption_height));
    let columns = if count > 2 && picture_width(2) > picture_width(count) { 2 } else { count };
    let size = cell(columns).min(vec2(f32::MAX, MAX_STRETCH * cell(columns).x + caption_height));
    let start = area.center() - size * layout(columns) / 2.0;
    let pane = |index: usize| {
        let corner = start + size * vec2((index % columns) as f32, (index / columns) as f32);
        let selection = study.selections.get(index).copied().flatten();
        Pane { index, selection, picture: Rect::from_min_size(corner, size - vec2(0.0, caption_height)) }
    };
    (0..count).map(pane).collect()
}

impl TiersView {
    pub(super) fn caption(&self, ui: &Ui, study: &Study<'_>, pane: &Pane<'_>) {
        let Some(selection) = study.setup.selections.get(pane.index).filter(|_| study.selections.len() > 1) else {
            return;
        };
        let [title, effort, scores] = match pane.selection {
            Some(explored) => selection_caption(explored, study.baseline),
            None => [selection.title(), "Not computed yet".to_owned(), String::new()],
        };
        let colours = palette(ui);
        let has_focus = pane.index == self.focus.min(study.selections.len() - 1);
        let colour = if has_focus { colours.accent } else { colours.strong };
        let rect = Rect::from_min_size(pane.picture.left_bottom(), vec2(pane.picture.width(), CAPTION_HEIGHT));
        ui.painter().text(
            rect.center_top() + vec2(0.0, 2.0),
            Align2::CENTER_TOP,
            &title,
            bold_font(ui, text_size::BODY),
            colour,
        );
        for (text, down) in [(&effort, 21.0), (&scores, 37.0)] {
            ui.painter().text(
                rect.center_top() + vec2(0.0, down),
                Align2::CENTER_TOP,
                text,
                caption_font(),
                colours.text,
            );
        }
        ui.interact(rect, ui.scope_id().with(pane.index), Sense::hover())
            .on_hover_text(SCORES_KEY)
            .widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{title}: {effort}; {scores}")));
    }

    /// Rings the picked point, describes the one under the pointer, and picks that on a click. A selection's point
    /// wins over the point of the surface that `on_surface` finds.
    pub(super) fn pick_in_pane(
        &mut self,
        ui: &Ui,
        canvas: &Canvas,
        grid: &Grid,
        pane: &Pane<'_>,
        position: impl Fn(TierPoint) -> Pos2,
        on_surface: impl FnOnce(Pos2) -> Option<TierPoint>,
    ) {
        let colours = palette(ui);
        if let Some(picked) = self.picked.filter(|&point| grid.holds(point)) {
            canvas.painter.circle_stroke(position(picked), 8.0, (3.5, colours.canvas));
            canvas.painter.circle_stroke(position(picked), 8.5, (2.0, colours.strong));
        }
        let Some(pointer) = canvas.resting_pointer().filter(|&pointer| canvas.rect().contains(pointer)) else { return };
        let selected =
            pane.selection.iter().flat_map(|explored| &explored.points).copied().filter(|&point| grid.holds(point));
        let found = PointSet::new(ui, "selection", selected.map(|point| (point, position(point))))
            .nearest(pointer, POINT_REACH)
            .or_else(|| on_surface(pointer));
        if canvas.response.clicked() {
            self.picked = found;
            self.focus = pane.index;
        }
        let Some(point) = found else { return };
        canvas.painter.circle_stroke(position(point), 5.5, (1.6, colours.strong));
        let mut lines = vec![(format!("{} miss", format_percent(point.miss_ratio())), colours.strong)];
        for (tier, &size) in (1..).zip(&point.sizes[..grid.tier + 2]) {
            lines.push((format!("L{tier}  {}", grid.unit.format(size as f64)), colours.text));
        }
        canvas.card(ui, pointer, &lines);
    }
}
