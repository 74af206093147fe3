//! The strip that shows a trace over time. Dragging over it gives a period's own curve.

use std::sync::Arc;

use egui::{Align, Align2, Layout, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::lanes::{Key, Lane, Lanes};
use super::plotted::Line;
use super::replay::Replayer;
use crate::app::context::{Action, Derived, Live, ViewContext};
use crate::app::theme::{caption_font, palette, small_font};
use crate::app::widgets::{Canvas, Typed, close_button, failed_note, note};
use crate::base::progress::Progress;
use crate::base::units::{format_percent, format_short};
use crate::figure::{Colour, Item, Pen, Scale};
use crate::mrc::{Policy, WarmUp};
use crate::session::{Session, Source, SourceId};
use crate::trace::{Period, TimeAxis};

const LABEL_WIDTH: f32 = 132.0;
const AXIS_HEIGHT: f32 = 16.0;

#[derive(Default)]
pub(super) struct Strip {
    lanes: Derived<Key, Arc<Lanes>>,
    /// Where the drag that is going on began.
    drag_start: Option<f64>,
}

/// My size, or else the best knee, or else a tenth of the footprint. A bound gives way to LRU.
pub(super) fn key_of(session: &Session, line: &Line<'_>) -> Key {
    let mine = session.document().question.size.and_then(|asked| line.subject().size_of(asked));
    let knee = || Some(line.best_knee()?.size);
    let size = mine.or_else(knee).unwrap_or_else(|| (line.data.curve.width() / 10.0).ceil());
    (
        line.open.source.revision,
        line.open.entry.policy.filter(|&policy| policy != Policy::PfooL).unwrap_or_default(),
        size as u64,
        Live::edition(line.open),
    )
}

/// The copy of `source` that reads only a period of it.
fn period_of<'a>(session: &'a Session, source: &Source) -> Option<(&'a Source, Period)> {
    let of_whole = |source: &Source| {
        let mut settings = source.settings.clone();
        settings.trace.period = None;
        settings.mrc.warm_up = None;
        settings
    };
    let is_copy =
        |other: &&Source| other.id != source.id && other.origin == source.origin && of_whole(other) == of_whole(source);
    session.document().sources.iter().filter(is_copy).find_map(|other| Some((other, other.settings.trace.period?)))
}

pub(super) fn set_warm_up(context: &mut ViewContext<'_>, source: &Source, warm_up: Option<WarmUp>) {
    let mut settings = source.settings.clone();
    settings.mrc.warm_up = warm_up.filter(|&warm_up| warm_up != WarmUp::References(0));
    context.act(Action::ReadAs(source.id, Box::new(settings)));
}

/// From right to left, beside the pages' tabs.
pub(super) fn controls(ui: &mut Ui, context: &mut ViewContext<'_>, source: &Source) {
    let help = "The start of the trace that fills the cache without being scored, such as 10% or 50k";
    let shown = source.settings.mrc.warm_up.map(|warm_up| warm_up.to_string());
    let parse = |text: &str| WarmUp::parse(text).ok_or("Type a share such as 10%, or a count such as 50k.".to_owned());
    if let Some(warm_up) = (Typed { name: "Warm-up", help, shown, hint: "e.g. 10%" }).inline(ui, 66.0, parse) {
        set_warm_up(context, source, warm_up);
    }
    ui.weak("Warm-up").on_hover_text(help);
    if let Some((copy, _)) = period_of(context.session, source)
        && close_button(ui, "Clear the period")
    {
        let id: SourceId = copy.id;
        context.remove_source(id);
    }
}

impl Strip {
    /// It may be for an earlier size while the next is simulated, but never for another trace.
    pub(super) fn lanes(
        &mut self,
        context: &ViewContext<'_>,
        line: &Line<'_>,
        replayer: &mut Replayer,
    ) -> Option<Arc<Lanes>> {
        let key = key_of(context.session, line);
        if self.lanes.key().is_some_and(|(revision, ..)| *revision != key.0) {
            self.lanes.retry();
        }
        let profile = replayer.profile(context, line.open)?;
        let unit = line.data.curve.unit();
        let prepare = |&key: &Key| move |progress: &Progress| Lanes::new(&profile, key, unit, progress).map(Arc::new);
        self.lanes.update(context.jobs, "Following the trace over time", key, prepare).cloned()
    }

    pub(super) fn show(
        &mut self,
        ui: &mut Ui,
        context: &mut ViewContext<'_>,
        line: &Line<'_>,
        replayer: &mut Replayer,
    ) {
        let source = line.open.source;
        let Some(lanes) = self.lanes(context, line, replayer) else {
            match self.lanes.error().or(replayer.error()).map(|error| failed_note(ui, error)) {
                Some(true) => {
                    context.act(Action::ReadChangedFiles);
                    self.lanes.retry();
                    *replayer = Replayer::default();
                }
                Some(false) => {}
                None => drop(note(ui, "Following the trace…")),
            }
            return;
        };
        let can_drag = source.path().is_some()
            && source.settings.trace.period.is_none()
            && source.settings.mrc.request_rate.is_none();
        ui.allocate_ui_with_layout(vec2(ui.available_width(), 14.0), Layout::left_to_right(Align::Center), |ui| {
            let hint = if can_drag { "  ·  drag over a period to see its own curve" } else { "" };
            note(ui, format!("{}{hint}", lanes.subject));
        });
        let (whole, _) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
        let area = Rect::from_min_max(whole.min + vec2(LABEL_WIDTH, 0.0), whole.max - vec2(8.0, AXIS_HEIGHT));
        let response = ui.interact(area, ui.scope_id().with("timeline"), Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Timeline"));
        let canvas = Canvas::inset(ui, response, area, [[0.0, 0.0], [lanes.end(), 1.0]]);
        let dragged = can_drag.then(|| self.drag(ui, context, &canvas, &lanes, line)).flatten();
        let marked = dragged.or_else(|| period_of(context.session, source).map(|(_, period)| lanes.range(period)));
        canvas.draw(
            ui,
            Vec::from_iter(marked.map(|range| Item::Span { range, fill: Colour::ACCENT.faded(0.2), label: "" }))
                .as_slice(),
        );
        draw(ui, &canvas, &lanes, line.style.colour);
        if let Some(pointer) = canvas.resting_pointer() {
            readout(ui, &canvas, &lanes, pointer);
        }
    }

    /// Returns the range that is being dragged over. At its end, that period's curve is added.
    fn drag(
        &mut self,
        ui: &Ui,
        context: &mut ViewContext<'_>,
        canvas: &Canvas,
        lanes: &Lanes,
        line: &Line<'_>,
    ) -> Option<[f64; 2]> {
        let response = &canvas.response;
        let place = |pointer: egui::Pos2| lanes.snapped(canvas.place(pointer)[0]);
        if response.drag_started() {
            self.drag_start = ui.input(|input| input.pointer.press_origin()).map(place);
        }
        let [start, here] = [self.drag_start?, place(response.interact_pointer_pos()?)];
        let range = [start.min(here), start.max(here)];
        if response.drag_stopped() && self.drag_start.take().is_some() && start != here {
            let mut variant = Source { policies: Vec::from_iter(line.open.entry.policy), ..line.open.source.clone() };
            variant.settings.trace.period = Some(lanes.period(range));
            variant.settings.mrc.warm_up = None;
            let replaced = period_of(context.session, line.open.source).map(|(copy, _)| copy.id);
            context.change(move |workspace| _ = workspace.session.lay_over(variant, replaced));
        }
        Some(range)
    }
}

fn draw(ui: &Ui, canvas: &Canvas, lanes: &Lanes, miss_colour: usize) {
    let area = canvas.rect();
    let colours = palette(ui);
    let (unit, name) = lanes.unit();
    for tick in Scale::Linear.ticks([0.0, lanes.end() / unit], (area.width() / 80.0).into()) {
        let x = canvas.screen([tick.place * unit, 0.0]).x;
        let label = if lanes.timeline.axis == TimeAxis::Time {
            format!("{} {name}", tick.label)
        } else {
            format_short(tick.place)
        };
        canvas.painter.vline(x, area.y_range(), (1.0, colours.line.gamma_multiply(0.5)));
        ui.painter().text(
            pos2(x.min(area.right() - 14.0), area.bottom() + 2.0),
            Align2::CENTER_TOP,
            label,
            caption_font(),
            colours.weak,
        );
    }
    let height = area.height() / lanes.lanes.len() as f32;
    for (index, lane) in lanes.lanes.iter().enumerate() {
        let rect = Rect::from_min_size(area.min + vec2(0.0, height * index as f32), vec2(area.width(), height - 4.0));
        let highest = lane.values.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
        let colour = if index == 0 { Colour::series(miss_colour) } else { Colour::WEAK };
        let points: Vec<[f64; 2]> = lanes.steps(lane).collect();
        let bars = points.as_chunks().0.iter().map(|&[[from, value], [to, _]]| Item::Polygon {
            corners: vec![[from, 0.0], [from, value], [to, value], [to, 0.0]],
            fill: colour.faded(0.18),
        });
        let items: Vec<Item<'_>> =
            bars.chain([Item::Line { points: points.clone(), pen: Pen::solid(colour, 1.3) }]).collect();
        Canvas::inset(ui, canvas.response.clone(), rect, [[0.0, 0.0], [lanes.end(), 1.06 * highest]]).draw(ui, &items);
        let left = pos2(area.left() - LABEL_WIDTH + 2.0, rect.center().y);
        ui.painter().text(left, Align2::LEFT_BOTTOM, lane.title, small_font(), colours.text);
        ui.painter().text(
            left,
            Align2::LEFT_TOP,
            format!("0 to {}", value_in_words(lane, highest)),
            caption_font(),
            colours.weak,
        );
    }
}

fn value_in_words(lane: &Lane, value: f64) -> String {
    match lane.scale {
        Scale::Ratio => format_percent(value),
        _ => lane.scale.format(if value >= 100.0 { value.round() } else { value }),
    }
}

fn readout(ui: &Ui, canvas: &Canvas, lanes: &Lanes, pointer: egui::Pos2) {
    let edges: &[f64] = &lanes.timeline.edges;
    let window = edges.partition_point(|&edge| edge <= canvas.place(pointer)[0]).clamp(1, edges.len() - 1) - 1;
    let heading = format!("{} to {}", lanes.place_in_words(edges[window]), lanes.place_in_words(edges[window + 1]));
    let values = lanes.lanes.iter().map(|lane| {
        let value = lane.values[window].map_or("Not scored".to_owned(), |value| value_in_words(lane, value));
        (format!("{value}   {}", lane.title), palette(ui).text)
    });
    canvas.card(ui, pointer, &std::iter::once((heading, palette(ui).strong)).chain(values).collect::<Vec<_>>());
}
