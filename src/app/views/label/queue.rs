//! The queue of curves: its order, its filters and its progress.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use egui::{Button, Rect, ScrollArea, Sense, TextEdit, Ui, vec2};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::LabelView;
use super::queue_row::{self, ROW_HEIGHT};
use crate::app::context::ViewContext;
use crate::app::theme::palette;
use crate::app::widgets::{Number, drop_down, note};
use crate::base::named::{Named, named_enum};
use crate::curve::Fingerprint;
use crate::label::{Annotation, Author, LabelBook, Status};
use crate::session::{OpenCurve, Session};

named_enum! {
    pub(super) enum Filter {
        All = "all", "All", "Every curve";
        Left = "left", "Left", "Those that you have not finished or skipped";
        Disputed = "disputed", "Disputed", "Those on which annotators differ, and that are not resolved";
        Skipped = "skipped", "Skipped", "Those that you have skipped";
        Noted = "noted", "Noted", "Those with a note. While you are blind, only your own count";
        Unsure = "unsure", "Unsure", "Those with an unsure label. While you are blind, only your own count";
    }
}

pub(super) fn status(book: &LabelBook, author: Option<&Author>, open: OpenCurve<'_>) -> Status {
    author.and_then(|author| book.get(open.fingerprint(), author.clone())).map_or(Status::Open, |work| work.status)
}

/// The disputed curves with their agreement, kept for as long as the session does not change.
#[derive(Default)]
pub(super) struct Disputes(RefCell<Option<(u64, Rc<Disputed>)>>);

type Disputed = BTreeMap<Fingerprint, f64>;

impl Disputes {
    fn of(&self, session: &Session) -> Rc<Disputed> {
        let mut known = self.0.borrow_mut();
        known.take_if(|(edition, _)| *edition != session.edition());
        let find = || (session.edition(), session.agreement_in(&session.document().labels).disputed.into());
        known.get_or_insert_with(find).1.clone()
    }
}

impl LabelView {
    /// All that there is to do, in order. Review starts with the curves that are least agreed on.
    pub(super) fn workload<'a>(&self, context: &ViewContext<'a>) -> Vec<OpenCurve<'a>> {
        let session = context.session;
        let book: &LabelBook = &session.document().labels;
        let mut curves: Vec<OpenCurve<'a>> = session.distinct_curves().collect();
        if self.is_reviewing {
            let disputed = self.disputes.of(session);
            let agreement = |open: &OpenCurve<'_>| disputed.get(&open.fingerprint()).copied();
            curves.retain(|open| agreement(open).is_some() || book.get(open.fingerprint(), Author::Review).is_some());
            curves.sort_by(|a, b| agreement(a).unwrap_or(1.0).total_cmp(&agreement(b).unwrap_or(1.0)));
        } else if let Some(seed) = session.view.queue_seed {
            // By content, so that one seed gives one order on every machine, whatever else is open.
            curves.sort_by_cached_key(|open| xxh3_64_with_seed(open.fingerprint().to_string().as_bytes(), seed));
        }
        curves
    }

    /// What the search and the filter leave. The curve on screen stays, whatever they say.
    pub(super) fn queued<'a>(&self, context: &ViewContext<'a>) -> Vec<OpenCurve<'a>> {
        let book: &LabelBook = &context.session.document().labels;
        let author: Option<Author> = self.author(context);
        let disputed = (self.filter == Filter::Disputed).then(|| self.disputes.of(context.session));
        let search: String = self.search.to_lowercase();
        let is_listed = |open: OpenCurve<'_>| {
            let curve = open.fingerprint();
            let visible =
                book.all_on(curve).filter(|(other, _)| self.shows_others() || Some(*other) == author.as_ref());
            let visible: Vec<&Annotation> = visible.map(|(_, work)| work).collect();
            let has_word = |word: &str| {
                open.title().to_lowercase().contains(word)
                    || visible.iter().any(|work| work.note.to_lowercase().contains(word))
            };
            search.split_whitespace().all(has_word)
                && match self.filter {
                    Filter::All => true,
                    Filter::Left => status(book, author.as_ref(), open) == Status::Open,
                    Filter::Skipped => status(book, author.as_ref(), open) == Status::Skipped,
                    Filter::Disputed => {
                        book.resolution(curve).is_none()
                            && disputed.iter().any(|disputed| disputed.contains_key(&curve))
                    }
                    Filter::Noted => visible.iter().any(|work| !work.note.is_empty()),
                    Filter::Unsure => visible.iter().flat_map(|work| &work.labels).any(|label| label.is_unsure),
                }
        };
        let selected = context.session.selected().map(|open| open.fingerprint());
        let mut curves: Vec<OpenCurve<'a>> = self.workload(context);
        curves.retain(|&open| Some(open.fingerprint()) == selected || is_listed(open));
        curves
    }

    pub(super) fn queue(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        self.controls(ui, context);
        let author: Option<Author> = self.author(context);
        let book: &LabelBook = &context.session.document().labels;
        let statuses: Vec<Status> =
            self.workload(context).into_iter().map(|open| status(book, author.as_ref(), open)).collect();
        progress(ui, &statuses, if self.is_reviewing { "resolved" } else { "done" });
        let curves: Vec<OpenCurve<'_>> = self.queued(context);
        let shown = context.session.selected().map(|open| open.fingerprint());
        let selected: Option<usize> = curves.iter().position(|open| Some(open.fingerprint()) == shown);
        let has_moved = ui
            .data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(egui::Id::unique("queue")), selected))
            != selected;
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, curves.len(), |ui, range| {
            if let Some(index) = selected.filter(|_| has_moved) {
                let top: f32 = ui.cursor().top() + (index as f32 - range.start as f32) * ROW_HEIGHT;
                ui.scroll_to_rect(
                    Rect::from_x_y_ranges(ui.max_rect().x_range(), top - ROW_HEIGHT..=top + 2.0 * ROW_HEIGHT),
                    None,
                );
            }
            let titles: Vec<String> = curves[range.clone()].iter().map(OpenCurve::title).collect();
            for index in range {
                queue_row::show(ui, context, author.as_ref(), curves[index], &titles, selected == Some(index));
            }
        });
    }

    fn controls(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let search = TextEdit::singleline(&mut self.search).hint_text("Search names and notes").margin(4);
        ui.add(search.desired_width(f32::INFINITY)).accessible_name("Search the queue");
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let list = drop_down("filter").width(84.0).selected_text(self.filter.title()).show_ui(ui, |ui| {
                for &filter in Filter::ALL {
                    ui.selectable_value(&mut self.filter, filter, filter.title()).on_hover_text(filter.help());
                }
            });
            list.response.accessible_name("Show").on_hover_text(self.filter.help());
            if !self.is_reviewing {
                shuffle(ui, context);
            }
        });
    }
}

fn shuffle(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let before: Option<u64> = context.session.view.queue_seed;
    let mut seed: Option<u64> = before;
    let help = "Mix the order, so that tiredness does not always fall on the same curves";
    if ui.add(Button::new("Shuffle").selected(seed.is_some())).on_hover_text(help).clicked() {
        seed = seed.xor(Some(0));
    }
    if let Some(seed) = &mut seed {
        Number::seed("The same seed gives the same order").show(ui, seed);
    }
    if seed != before {
        context.look(move |view| view.queue_seed = seed);
    }
}

fn progress(ui: &mut Ui, statuses: &[Status], verb: &str) {
    let count = |wanted: &[Status]| statuses.iter().filter(|status| wanted.contains(status)).count();
    let [all, finished, skipped] = [statuses.len(), count(&[Status::Done, Status::NoKnees]), count(&[Status::Skipped])];
    if all == 0 {
        return drop(note(ui, "No curve is disputed"));
    }
    let (bar, _) = ui.allocate_exact_size(vec2(ui.available_width(), 5.0), Sense::hover());
    let colours = palette(ui);
    for (upto, colour) in [(all, colours.control), (finished + skipped, colours.warning), (finished, colours.good)] {
        ui.painter().rect_filled(bar.with_max_x(bar.left() + bar.width() * upto as f32 / all as f32), 2.5, colour);
    }
    let text: String = format!("{finished} of {all} {verb}, {skipped} skipped, {} left", all - finished - skipped);
    note(ui, text);
}
