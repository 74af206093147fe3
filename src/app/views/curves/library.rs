//! The list of what is open.

use egui::{Align, Color32, Layout, Rect, Response, Role, ScrollArea, Sense, TextEdit, Ui, WidgetInfo, vec2};

use super::plotted::Plotted;
use super::{library_menus, policy_menu};
use crate::app::context::{Action, Activity, Command, ViewContext};
use crate::app::theme::{self, body_font, palette, small_font};
use crate::app::widgets::{close_button, heading, line_sample, paint_text, progress_bar};
use crate::base::named::Named;
use crate::base::remedy::capitalised;
use crate::base::units::{counted, format_significant};

use crate::session::{CurveId, Freshness, OpenCurve, Origin, Session, Source, SourceId};

const SOURCE_HEIGHT: f32 = 38.0;
const INDENT: f32 = 22.0;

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
    let sources: &[Source] = &context.session.document().sources;
    ui.horizontal(|ui| {
        heading(ui, "Library");
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| Command::Open.button(ui, context));
    });
    if sources.len() > 3 || !filter.is_empty() {
        ui.add(TextEdit::singleline(filter).hint_text("Search").margin(4).desired_width(f32::INFINITY))
            .accessible_name("Filter")
            .on_hover_text("Show only what has these words in its name");
    }
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let session = context.session;
        for source in listed(session, filter) {
            let is_selected = session.selected_source().is_some_and(|selected| selected.id == source.id);
            ui.push_id(source.id, |ui| {
                source_row(ui, context, source, is_selected, plotted);
                if is_selected || session.view.overlaid.contains(&source.id) {
                    session
                        .curves_of(source)
                        .filter(|open| !open.entry.name.is_empty())
                        .for_each(|open| curve_row(ui, context, open, plotted));
                    if is_selected {
                        tools(ui, context, source);
                    }
                    ui.add_space(6.0);
                }
            });
        }
    });
}

/// A few words on a source, in the colour that suits them.
fn source_state(ui: &Ui, context: &ViewContext<'_>, source: &Source) -> (String, Color32) {
    let colours = palette(ui);
    let loaded = context.session.loaded(source);
    let (text, colour): (&str, Color32) =
        match (context.loader.freshness.get(&source.revision), context.loader.activity(context.session, source)) {
            (Some(Freshness::Changed), _) => ("Changed on disk", colours.warning),
            (_, Activity::Waiting) => ("Waiting", colours.weak),
            (_, Activity::Reading(_)) => ("Reading…", colours.weak),
            (_, Activity::Simulating(_)) => ("Simulating…", colours.weak),
            (_, Activity::Cancelled) => ("Cancelled", colours.warning),
            (_, Activity::Failed(_)) => ("Could not be read", colours.error),
            _ if source.origin == Origin::Detached && loaded.is_none_or(|loaded| loaded.entries.is_empty()) => {
                ("Its curves are gone", colours.error)
            }
            _ if loaded.is_some_and(|loaded| !loaded.is_current()) => ("From another version", colours.warning),
            (Some(Freshness::Missing), _) => ("File missing; saved curves", colours.warning),
            _ => {
                let Some(loaded) = loaded else { return (String::new(), colours.weak) };
                if source.origin == Origin::Detached && !loaded.lost.is_empty() {
                    return (format!("{} gone", counted(loaded.lost.len(), "curve")), colours.warning);
                }
                let size: String = match (&loaded.trace, &loaded.entries[..]) {
                    (Some((reading, _)), _) if reading.skipped_rows > 0 => {
                        return (
                            format!("{} skipped", counted(reading.skipped_rows as usize, "bad row")),
                            colours.warning,
                        );
                    }
                    (Some(_), _) if !source.settings.qualifiers().is_empty() => {
                        capitalised(&source.settings.qualifiers().join(", "))
                    }
                    (Some((_, summary)), _) => counted(summary.records as usize, "request"),
                    (None, [only]) => counted(only.data.curve.len(), "point"),
                    (None, many) => counted(many.len(), "curve"),
                };
                return (format!("{}{size}", if source.is_synthetic() { "Synthetic · " } else { "" }), colours.weak);
            }
        };
    (text.to_owned(), colour)
}

fn row_background(ui: &mut Ui, height: f32, name: &str, is_selected: bool) -> (Rect, Response) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_selected, name));
    if is_selected || response.contains_pointer() || response.has_focus() {
        ui.painter().rect_filled(
            rect,
            5.0,
            if is_selected { palette(ui).selection } else { palette(ui).control.gamma_multiply(0.7) },
        );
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
    let has_own_rows = context.session.curves_of(source).any(|open| !open.entry.name.is_empty());
    let (rect, response) = row_background(ui, SOURCE_HEIGHT, &source.caption(), is_selected && !has_own_rows);
    if ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default::<bool>(response.id), is_selected))
        != is_selected
        && is_selected
    {
        response.scroll_to_me(None);
    }
    if !ui.is_rect_visible(rect) {
        return;
    }
    let (state, colour) = source_state(ui, context, source);
    let text: Rect = rect.with_min_x(rect.left() + INDENT - 2.0).with_max_x(rect.right() - 20.0);
    paint_text(ui, text.with_max_y(rect.center().y + 3.0), Align::Min, &source.name, body_font(), palette(ui).strong);
    paint_text(
        ui,
        text.with_min_y(rect.center().y - 1.0).with_max_x(rect.right()),
        Align::Min,
        &state,
        small_font(),
        colour,
    );
    let mut is_overlaid = context.session.view.overlaid.contains(&id);
    let tick: Response = ui.place(
        Rect::from_min_size(rect.min + vec2(5.0, 1.0), vec2(18.0, 20.0)),
        egui::Checkbox::without_text(&mut is_overlaid),
    );
    if tick
        .accessible_name(format!("Overlay {}", source.caption()))
        .on_hover_text("Keep its curves on the plot while another is selected")
        .changed()
    {
        context.look(
            move |view| {
                if is_overlaid { view.overlaid.extend([id]) } else { view.overlaid.retain(|&other| other != id) }
            },
        );
    }
    let corner = Rect::from_min_size(rect.right_top() + vec2(-22.0, 2.0), vec2(20.0, 20.0));
    if response.contains_pointer() {
        if close_button(
            &mut ui.new_child(egui::UiBuilder::new().max_rect(corner)),
            "Remove from the library. The file is not touched",
        ) {
            context.remove_source(id);
        }
    } else if let Some(line) =
        plotted.into_iter().flat_map(|plotted| &plotted.lines).find(|line| line.open.source.id == id && !has_own_rows)
    {
        line_sample(ui.painter(), corner.shrink(3.0), theme::series(ui, line.colour), 2.5);
    }
    let help: String = match (&source.origin, context.loader.activity(context.session, source)) {
        (_, Activity::Failed(error)) => error.to_string(),
        (Origin::File(path), _) => path.display().to_string(),
        (Origin::Synthetic(workload), _) => format!("Generated by kneescope. {}", workload.help()),
        (Origin::Modelled(_), _) => {
            "Generated by kneescope from a mix. Each block stands for several objects".to_owned()
        }
        (Origin::Planted { .. }, _) => "Generated by kneescope, with knees planted in it".to_owned(),
        (Origin::Detached, _) => "Only this session holds these curves".to_owned(),
    };
    library_menus::of_source(&response, context, source);
    if response.on_hover_text(help).clicked() {
        let same_name: String = context.session.selected().map(|open| open.entry.name.clone()).unwrap_or_default();
        context.act(Action::Select(CurveId { source: id, name: same_name }));
    }
}

fn curve_row(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>, plotted: Option<&Plotted<'_>>) {
    let line =
        plotted.into_iter().flat_map(|plotted| &plotted.lines).find(|line| std::ptr::eq(line.open.entry, open.entry));
    let (rect, response) = row_background(ui, 22.0, &open.title(), line.is_some_and(|line| line.is_selected));
    let shown = line.filter(|line| !line.is_hidden);
    let sample: Rect = rect.with_min_x(rect.left() + INDENT + 6.0).with_max_x(rect.left() + INDENT + 22.0);
    line_sample(
        ui.painter(),
        sample,
        shown.map_or((palette(ui).line, false), |line| theme::series(ui, line.colour)),
        2.5,
    );
    paint_text(
        ui,
        rect.with_min_x(sample.right()),
        Align::Min,
        &open.entry.name,
        body_font(),
        if shown.is_some() { palette(ui).text } else { palette(ui).weak },
    );
    let remark: String = match open.entry.sample_rate {
        _ if !open.entry.is_complete => counted(open.entry.data.curve.len(), "size"),
        rate if rate < 1.0 => format!("{}% sample", format_significant(rate * 100.0, 2)),
        _ => String::new(),
    };
    paint_text(ui, rect, Align::Max, &remark, small_font(), palette(ui).weak);
    library_menus::of_curve(&response, context, open);
    if response.on_hover_text(open.entry.policy.map_or("Select this curve", Named::help)).clicked() {
        context.act(Action::Select(open.id()));
    }
}

/// What can be done with the selected source.
fn tools(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source) {
    ui.add_space(4.0);
    egui::Frame::new().inner_margin(egui::Margin { left: INDENT as i8 + 4, ..egui::Margin::ZERO }).show(ui, |ui| {
        ui.style_mut().override_font_id = Some(egui::FontId::proportional(12.0));
        ui.spacing_mut().item_spacing = vec2(4.0, 4.0);
        ui.spacing_mut().button_padding = vec2(7.0, 2.0);
        ui.spacing_mut().interact_size.y = 20.0;
        let activity: Activity<'_> = context.loader.activity(context.session, source);
        if let Activity::Reading(fraction) | Activity::Simulating(fraction) = activity {
            progress_bar(ui, ui.available_width() - 4.0, fraction);
        }
        ui.horizontal_wrapped(|ui| {
            let button = |ui: &mut Ui, text: &str, help: &str| ui.button(text).on_hover_text(help).clicked();
            if context.loader.freshness.get(&source.revision) == Some(&Freshness::Changed) {
                if button(
                    ui,
                    "Read again",
                    "Read the file as it is now. Labelled curves stay as they are, beside the new ones",
                ) {
                    context.act(Action::ReadAs(source.id, Box::new(source.settings.clone())));
                }
            } else if matches!(activity, Activity::Cancelled | Activity::Failed(_))
                && button(
                    ui,
                    if matches!(activity, Activity::Cancelled) { "Resume" } else { "Try again" },
                    "Try again to compute what is missing",
                )
            {
                context.act(Action::Resume(source.revision));
            }
            if can_compute_again(context, source)
                && button(
                    ui,
                    "Compute again",
                    "Compute its curves with this version. Labelled curves stay as they are, beside the new ones",
                )
            {
                context.act(Action::ReadAs(source.id, Box::new(source.settings.clone())));
            }
            let is_trace = context.session.loaded(source).is_some_and(|loaded| loaded.trace.is_some());
            if is_trace && source.origin != Origin::Detached {
                if policy_menu::has_more_to_compare([source]) {
                    Command::ComparePolicies.button(ui, context);
                }
                let menu = egui::containers::menu::MenuConfig::new()
                    .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside);
                egui::containers::menu::MenuButton::new("Policies…")
                    .config(menu)
                    .ui(ui, |ui| policy_menu::show(ui, context, source))
                    .0
                    .on_hover_text("Choose the policies to simulate");
                Command::MakeClass.add(ui, context, egui::Button::new("Make a class"));
            }
            if source.can_be_read() && button(ui, "Options…", "Choose the format, columns, units and sampling") {
                context.act(Action::AskSettings(source.id));
            }
        });
    });
}

/// Whether another version computed the results of a source that is still as it was then.
fn can_compute_again(context: &ViewContext<'_>, source: &Source) -> bool {
    source.origin != Origin::Detached
        && context.session.loaded(source).is_some_and(|loaded| !loaded.is_current())
        && context.loader.freshness.get(&source.revision).is_none_or(|&freshness| freshness == Freshness::Same)
}
