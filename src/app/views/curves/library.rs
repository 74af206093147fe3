//! The list of what is open.

use egui::{
    Align, Frame, Margin, Popup, Rect, Response, Role, ScrollArea, Sense, TextEdit, Ui, UiBuilder, Vec2, WidgetInfo,
    vec2,
};
use lucide_icons::Icon;

use super::plotted::{Line, Plotted};
use super::{library_menus, source_state, start};
use crate::app::context::{Action, Activity, Command, ViewContext};
use crate::app::theme::{body_font, caption_font, palette, space};
use crate::app::widgets::{card_frame, fitted, heading_with, icon_button, line_sample, paint_text, tick};
use crate::base::named::Named;
use crate::base::units::{counted, format_significant};
use crate::figure::{Colour, Pen};
use crate::session::{CurveId, OpenCurve, Origin, Session, Source, SourceId};

const SOURCE_HEIGHT: f32 = 42.0;
/// Past the tick.
const INDENT: f32 = 28.0;
const SAMPLE_WIDTH: f32 = 22.0;

/// The sources that pass `filter`, in natural order: w2 before w10.
pub(super) fn listed<'a>(session: &'a Session, filter: &str) -> Vec<&'a Source> {
    let is_found = |source: &&Source| {
        passes(filter, &source.caption()) || session.curves_of(source).any(|open| passes(filter, &open.title()))
    };
    let mut sources: Vec<(String, &Source)> =
        session.document().sources.iter().filter(is_found).map(|source| (source.name.to_lowercase(), source)).collect();
    sources.sort_by(|a, b| alphanumeric_sort::compare_str(&a.0, &b.0));
    sources.into_iter().map(|(_, source)| source).collect()
}

/// Whether every word of `filter` is in `name`.
fn passes(filter: &str, name: &str) -> bool {
    filter.split_whitespace().all(|word| name.to_lowercase().contains(&word.to_lowercase()))
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, filter: &mut String, plotted: Option<&Plotted<'_>>) {
    let session = context.session;
    heading_with(ui, "Sources", |ui| {
        Command::Open.button(ui, context);
        Command::Record.button(ui, context);
    });
    if session.document().sources.len() > 6 || !filter.is_empty() {
        ui.add(TextEdit::singleline(filter).hint_text("Search").margin(4).desired_width(f32::INFINITY))
            .accessible_name("Filter")
            .on_hover_text("Show only what has these words in its name");
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for source in listed(session, filter) {
            let is_selected = session.selected_source().is_some_and(|selected| selected.id == source.id);
            let frame: Frame = if is_selected { card_frame(ui) } else { Frame::new().stroke((1.0, palette(ui).panel)) };
            ui.push_id(source.id, |ui| {
                frame.inner_margin(0).show(ui, |ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    source_row(ui, context, source, is_selected, plotted);
                    if is_selected || session.view.overlaid.contains(&source.id) {
                        details(ui, context, source, is_selected, plotted);
                    }
                });
            });
        }
    });
}

/// The curves of a source that is plotted, and what the selected one still needs.
fn details(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    source: &Source,
    is_selected: bool,
    plotted: Option<&Plotted<'_>>,
) {
    let session = context.session;
    Frame::new().inner_margin(Margin::symmetric(4, 0)).show(ui, |ui| {
        for open in session.curves_of(source).filter(|open| !open.entry.name.is_empty()) {
            curve_row(ui, context, open, plotted);
        }
    });
    Frame::new().inner_margin(Margin::symmetric(8, 2)).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = space::TIGHT;
        if is_selected {
            source_state::next_step(ui, context, source);
            if let Some(open) = session.selected() {
                start::recorded_at(ui, context, open);
            }
        }
    });
}

fn row_background(ui: &mut Ui, height: f32, name: &str, is_selected: bool, is_lit: bool) -> (Rect, Response) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_selected, name));
    if is_lit || !is_selected && (response.contains_pointer() || response.has_focus()) {
        ui.painter().rect_filled(rect, 5.0, if is_lit { palette(ui).selection } else { palette(ui).control });
    }
    (rect, response)
}

fn source_row(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    source: &Source,
    is_selected: bool,
    plotted: Option<&Plotted<'_>>,
) {
    let id: SourceId = source.id;
    let (rect, response) = row_background(ui, SOURCE_HEIGHT, &source.caption(), is_selected, false);
    let was_selected: bool =
        ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(response.id), is_selected));
    if is_selected && !was_selected {
        response.scroll_to_me(None);
    }
    if !ui.is_rect_visible(rect) {
        return;
    }
    let (state, colour) = source_state::describe(ui, context, source);
    let text: Rect = rect.with_min_x(rect.left() + INDENT - space::GAP);
    let first_line: Rect = text.with_max_y(rect.center().y + 4.0).with_max_x(rect.right() - space::ROW);
    let others = context.session.document().sources.iter().map(|other| other.name.as_str());
    let name: String = fitted(ui, &source.name, others, first_line.width() - space::PADDING);
    paint_text(ui, first_line, Align::Min, &name, body_font(), palette(ui).strong);
    let mut second_line: Rect = text.with_min_y(rect.center().y - 2.0);
    let unnamed: Option<&Line<'_>> = plotted.and_then(|plotted| {
        plotted.lines.iter().find(|line| line.open.source.id == id && line.open.entry.name.is_empty())
    });
    if let Some(line) = unnamed {
        second_line.max.x -= SAMPLE_WIDTH + space::GAP;
        line_sample(
            ui,
            second_line.with_min_x(second_line.right()).with_max_x(rect.right() - space::GAP),
            line.sample(),
        );
    }
    paint_text(ui, second_line, Align::Min, &state, caption_font(), colour);
    overlay_tick(ui, context, source, Rect::from_min_size(rect.min + vec2(8.0, 1.0), vec2(18.0, space::ROW)));
    let has_own_colour: bool = unnamed.is_some() || plotted.is_some_and(Plotted::has_several_sources);
    library_menus::of_source(Popup::context_menu(&response), context, source, has_own_colour);
    let corner = Rect::from_min_size(rect.right_top() + vec2(-space::ROW - 2.0, 1.0), Vec2::splat(space::ROW));
    let mut corner: Ui = ui.new_child(UiBuilder::new().max_rect(corner));
    if is_selected || response.contains_pointer() || Popup::is_any_open(ui.ctx()) {
        corner.set_opacity(f32::from(is_selected || response.contains_pointer()));
        let name = format!("Menu of {}", source.name);
        let button: Response =
            icon_button(&mut corner, Icon::Ellipsis, &name, "Rename it, change how it is read, or remove it");
        library_menus::of_source(Popup::menu(&button), context, source, has_own_colour);
    }
    if response.on_hover_text(origin_in_words(context, source)).clicked() {
        let same_name: String = context.session.selected().map(|open| open.entry.name.clone()).unwrap_or_default();
        context.act(Action::Select(CurveId { source: id, name: same_name }));
    }
}

fn overlay_tick(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source, rect: Rect) {
    let id: SourceId = source.id;
    let mut is_overlaid: bool = context.session.view.overlaid.contains(&id);
    let response: Response = tick(&mut ui.new_child(UiBuilder::new().max_rect(rect)), &mut is_overlaid, "");
    let help = "Keep its curves on the plot while another is selected";
    if response.accessible_name(format!("Overlay {}", source.caption())).on_hover_text(help).changed() {
        context.look(move |view| _ = if is_overlaid { view.overlaid.insert(id) } else { view.overlaid.remove(&id) });
    }
}

fn origin_in_words(context: &ViewContext<'_>, source: &Source) -> String {
    match (&source.origin, context.loader.activity(context.session, source)) {
        (_, Activity::Failed(error)) => error.to_string(),
        (Origin::File(path), _) => path.display().to_string(),
        (Origin::Synthetic(workload), _) => format!("Generated by kneescope. {}", workload.help()),
        (Origin::Modelled(_), _) => {
            "Generated by kneescope from a mix. Each block stands for several objects".to_owned()
        }
        (Origin::Planted { .. }, _) => "Generated by kneescope, with knees planted in it".to_owned(),
        (Origin::Detached, _) if source.is_synthetic() => "Generated by kneescope as you watch".to_owned(),
        (Origin::Detached, _) => "Only this session holds these curves".to_owned(),
    }
}

fn curve_row(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>, plotted: Option<&Plotted<'_>>) {
    let line =
        plotted.into_iter().flat_map(|plotted| &plotted.lines).find(|line| std::ptr::eq(line.open.entry, open.entry));
    let is_selected: bool = line.is_some_and(|line| line.is_selected);
    let has_rivals: bool = plotted.is_some_and(|plotted| plotted.lines.len() > 1);
    let (rect, response) = row_background(ui, 22.0, &open.title(), is_selected, is_selected && has_rivals);
    let shown = line.filter(|line| !line.is_hidden);
    let left: f32 = rect.left() + INDENT - 4.0;
    let sample: Rect = rect.with_min_x(left).with_max_x(left + SAMPLE_WIDTH);
    line_sample(ui, sample, shown.map_or(Pen::solid(Colour::LINE, 2.2), Line::sample));
    let remark: String = match open.entry.sample_rate {
        _ if !open.entry.is_complete => counted(open.entry.data.curve.len(), "size"),
        rate if rate < 1.0 => format!("{}% sample", format_significant(rate * 100.0, 2)),
        _ => String::new(),
    };
    let text: Rect = rect.with_min_x(sample.right()).with_max_x(rect.right() - 6.0 * remark.len() as f32);
    let others = context.session.curves_of(open.source).map(|other| other.entry.name.as_str());
    let name: String = fitted(ui, &open.entry.name, others, text.width() - space::PADDING);
    paint_text(
        ui,
        text,
        Align::Min,
        &name,
        body_font(),
        if shown.is_some() { palette(ui).text } else { palette(ui).weak },
    );
    paint_text(ui, rect, Align::Max, &remark, caption_font(), palette(ui).weak);
    library_menus::of_curve(&response, context, open, plotted.is_some_and(Plotted::has_several_sources));
    if response.on_hover_text(open.entry.policy.map_or("Select this curve", Named::help)).clicked() {
        context.act(Action::Select(open.id()));
    }
}
