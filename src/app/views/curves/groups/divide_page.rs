//! The drawer's page for dividing my size: a bar of shares that can be dragged, and a row for each.

use egui::{Align, CursorIcon, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use super::dividing::{Divided, can_divide_sources};
use super::{Groups, may_have_groups, page, share_text};
use crate::advice::Change;
use crate::app::context::ViewContext;
use crate::app::theme::{palette, small_font, space};
use crate::app::views::curves::plotted::Line;
use crate::app::widgets::{Cell, Column, Contents, ScreenPainter, Table, paint_text};
use crate::base::units::format_significant;
use crate::figure::Painter;
use crate::session::{Gesture, GroupPage};

const BAR_HEIGHT: f32 = 24.0;
const HANDLE_REACH: f32 = 5.0;
/// A narrower share has no room for its name.
const NAMED_WIDTH: f32 = 44.0;

pub(super) fn contents(groups: &Groups) -> Contents {
    Contents::Height(page::height(groups) + BAR_HEIGHT + space::GAP)
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &Groups, line: &Line<'_>) {
    if may_have_groups(line.open) {
        let pages = can_divide_sources(context.session).then_some([GroupPage::Divide, GroupPage::DivideSources]);
        page::controls(ui, context, groups, line, pages);
    }
    match &groups.divided {
        Some(divided) => {
            bar(ui, context, groups, divided);
            table(ui, context, groups, divided);
        }
        None => page::not_ready(ui, groups),
    }
}

/// Each part's share of the whole.
pub(super) fn shares(Divided { comparison, .. }: &Divided) -> Vec<f64> {
    comparison.shown().sizes.iter().map(|&size| size as f64 / comparison.total.max(1) as f64).collect()
}

pub(super) fn set_shares(context: &mut ViewContext<'_>, groups: &Groups, shares: Vec<f64>) {
    let named: Vec<(String, f64)> = groups.names.iter().cloned().zip(shares).collect();
    context.edit(Gesture::Ongoing("shares"), move |document| document.division.shares = named);
}

fn bar(ui: &mut Ui, context: &mut ViewContext<'_>, groups: &Groups, divided: &Divided) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), BAR_HEIGHT), Sense::hover());
    let mut shares: Vec<f64> = shares(divided);
    let mut edges: Vec<f64> = vec![0.0];
    shares.iter().for_each(|share| edges.push(edges[edges.len() - 1] + share));
    let x = |share: f64| rect.left() + rect.width() * share as f32;
    for (index, pair) in edges.windows(2).enumerate().filter(|(_, pair)| pair[1] > pair[0]) {
        let part = Rect::from_x_y_ranges(x(pair[0])..=(x(pair[1]) - 2.0).max(x(pair[0])), rect.y_range());
        let is_dimmed: bool = groups.picked.get().is_some_and(|picked| picked != index);
        let colour = groups.pen(index).colour.faded(if is_dimmed { 0.2 } else { 0.45 });
        ScreenPainter::new(ui).rectangle([[part.left(), part.top()], [part.right(), part.bottom()]], 3.0, colour, None);
        if part.width() >= NAMED_WIDTH {
            paint_text(ui, part, Align::Min, &groups.names[index], small_font(), palette(ui).strong);
        }
    }
    for index in 1..shares.len() {
        let at: f32 = x(edges[index]) - 1.0;
        let handle = Rect::from_x_y_ranges(at - HANDLE_REACH..=at + HANDLE_REACH, rect.y_range());
        let name = format!("Edge between {} and {}", groups.names[index - 1], groups.names[index]);
        let response = ui.interact(handle, ui.make_persistent_id(("share", index)), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, &name));
        let response = response.on_hover_and_drag_cursor(CursorIcon::ResizeHorizontal).on_hover_text(name);
        let colour = if response.hovered() || response.dragged() { palette(ui).strong } else { palette(ui).weak };
        ui.painter().vline(at, rect.y_range().shrink(5.0), (2.0, colour));
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.drag_delta().x != 0.0) {
            let edge: f64 =
                f64::from((pointer.x - rect.left()) / rect.width()).clamp(edges[index - 1], edges[index + 1]);
            (shares[index - 1], shares[index]) = (edge - edges[index - 1], edges[index + 1] - edge);
            set_shares(context, groups, shares.clone());
        }
    }
}

pub(super) const TITLES: [&str; 7] = ["Name", "Share", "Size", "Miss ratio", "If equal", "Weight", "Minimum"];

/// The last two are there only once a part has terms of its own.
pub(super) fn used_columns(context: &ViewContext<'_>, groups: &Groups) -> usize {
    let has_terms = |name: &String| !context.session.document().division.terms_of(name).is_plain();
    TITLES.len() - if groups.names.iter().any(has_terms) { 0 } else { 2 }
}

/// The figures of one part, each with what it sorts by.
pub(super) fn figures(context: &ViewContext<'_>, divided: &Divided, index: usize) -> [(f64, String); 6] {
    let Divided { parts, comparison } = divided;
    let size: f64 = comparison.shown().sizes[index] as f64;
    let ratio = |ratio: f64| (ratio, Change::ratio_in_short(ratio, comparison.is_estimate));
    let terms = context.session.document().division.terms_of(&parts.all[index].name);
    [
        (size, share_text(size / comparison.total.max(1) as f64)),
        (size, parts.unit.format(size)),
        ratio(comparison.shown().ratios[index]),
        ratio(comparison.equal.ratios[index]),
        (terms.weight, if terms.weight == 1.0 { String::new() } else { format_significant(terms.weight, 3) }),
        (f64::from(terms.minimum.is_some()), terms.minimum.map(|size| size.to_string()).unwrap_or_default()),
    ]
}

fn table(ui: &mut Ui, context: &ViewContext<'_>, groups: &Groups, divided: &Divided) {
    let [name, share, size, ratio, equal, weight, minimum] = TITLES;
    let columns = [
        Column::name(name, "Click one to set its share, its weight and its minimum", 2.0),
        Column::number(share, "Its part of my size"),
        Column::number(size, "The size of its own cache"),
        Column::number(ratio, "How much of its own traffic misses there"),
        Column::number(equal, "The same, if all had equal shares"),
        Column::number(weight, "How much each of its misses counts, where that is not 1"),
        Column::number(minimum, "The least that it gets"),
    ];
    let columns: &[Column<'_>] = &columns[..used_columns(context, groups)];
    let table = Table { name: "shares", columns, rows: groups.names.len(), selected: groups.picked.get(), sort: None };
    let clicked: Option<usize> = table.show(ui, |index| {
        let cells = figures(context, divided, index).map(|(value, text)| Cell::number(value, |_| text));
        std::iter::once(Cell::of_series(groups.marked_name(index), groups.pen(index)))
            .chain(cells)
            .take(columns.len())
            .collect()
    });
    clicked.into_iter().for_each(|index| groups.toggle_pick(index));
}
