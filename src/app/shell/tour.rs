//! A short walk through the demo, or through the user's own steps, in a strip under the picture.

use egui::{Align, Context, Id, Key, Label, Layout, Margin, Modifiers, Panel, TextEdit, Ui};

use crate::app::context::{Action, Command, Stop, ViewContext, with_own_key_names};
use crate::app::theme::{palette, side_frame};
use crate::app::widgets::{close_button, primary, title, toggle};
use crate::plan::Family;
use crate::session::{
    CurveId, CurveLayout, Gesture, GroupPage, Origin, PlanSubject, Session, Source, Tab, TalkStep, TierPage,
    TrafficPage, ViewState,
};
use crate::trace::Synthetic;

struct TourStop {
    show: fn(&mut ViewState),
    /// Whether it speaks of the side panels, which a presentation then shows.
    has_controls: bool,
    title: &'static str,
    text: &'static str,
}

fn show_curves(view: &mut ViewState) {
    view.tab = Tab::Curves;
    view.layout = CurveLayout::Together;
    view.group_page = None;
}

const LIVE_TITLE: &str = "The cache that you run";

const STOPS: [TourStop; 12] = [
    TourStop {
        show: show_curves,
        has_controls: true,
        title: "How large a cache?",
        text: "The curve is the miss ratio at every size. Drag the upright line for what a size gives, or the level one for what a target takes.",
    },
    TourStop {
        show: show_curves,
        has_controls: true,
        title: "Knees",
        text: "After a knee, more cache buys little. Drag a slider and the knees follow. Compare detectors gives each method a lane.",
    },
    TourStop {
        show: show_curves,
        has_controls: true,
        title: LIVE_TITLE,
        text: "Record draws a running server's curve live. This one is simulated: after 25 s a sale starts, and a cliff appears.",
    },
    TourStop {
        show: |view| {
            show_curves(view);
            (view.group_page, view.split_by) = (Some(GroupPage::Shared), None);
        },
        has_controls: true,
        title: "What to stop caching",
        text: "The bands say whose misses make up the curve. The card names the prefix that costs more than it gives: press Try it, and decide.",
    },
    TourStop {
        show: |view| {
            view.group_page = None;
            view.tab = Tab::Tiers;
            view.tier_page = TierPage::Surface;
        },
        has_controls: false,
        title: "Two tiers",
        text: "This is the miss ratio at every pair of L1 and L2 sizes; drag to turn it. The dots are the few sizes that are worth trying.",
    },
    TourStop {
        show: |view| {
            view.tab = Tab::Tiers;
            view.tier_page = TierPage::Cost;
        },
        has_controls: false,
        title: "What to buy",
        text: "With prices, a search finds the cheapest way to a latency and the most for a budget. Drag either line.",
    },
    TourStop {
        show: |view| {
            view.tab = Tab::Traffic;
            view.traffic_page = TrafficPage::Mix;
        },
        has_controls: true,
        title: "Traffic with no trace",
        text: "Tick classes and type their volumes, and the curve follows. Generate writes a trace that caches like it, and Twin copies one of yours.",
    },
    TourStop {
        show: |view| view.tab = Tab::Label,
        has_controls: true,
        title: "Your own knees",
        text: "Give your name, click where you see a knee and press Enter. Several people can label one set, and review where they differ.",
    },
    TourStop {
        show: |view| view.tab = Tab::Score,
        has_controls: false,
        title: "Which detector is right?",
        text: "Each is scored against the labels by MCC, the Matthews correlation: 1 finds every knee and no other, and 0 is no better than chance.",
    },
    TourStop {
        show: |view| {
            view.tab = Tab::Plan;
            view.plan_subject = PlanSubject::Family(Family::HockeyStick);
        },
        has_controls: true,
        title: "Costly experiments",
        text: "Each dot is a run that was chosen to teach the most. Press Play to watch, or choose My own experiments under Plan for.",
    },
    TourStop {
        show: |view| view.tab = Tab::Memory,
        has_controls: true,
        title: "A program's caches",
        text: "Choose L2 and drag its size: hit rates and time follow. Compare puts a second machine beside it.",
    },
    TourStop {
        show: show_curves,
        has_controls: false,
        title: "Your turn",
        text: "Open a trace or a curve of your own with Ctrl+O. Ctrl+K finds any command, and ? lists the keys.",
    },
];

/// Whether it shows the simulated server.
pub(in crate::app) fn is_live(stop: Stop) -> bool {
    matches!(stop, Stop::BuiltIn(index) if STOPS[index].title == LIVE_TITLE)
}

fn caption_id() -> Id {
    Id::unique("caption of the step")
}

/// Puts the cursor in the caption of the step that is about to be shown.
pub(in crate::app) fn focus_caption(egui_ctx: &Context) {
    egui_ctx.memory_mut(|memory| memory.request_focus(caption_id()));
}

/// Shows what a stop is about, and returns whether that takes the side panels.
pub(in crate::app) fn visit(stop: Stop, session: &mut Session) -> Option<bool> {
    match stop {
        Stop::BuiltIn(index) => {
            (STOPS[index].show)(&mut session.view);
            select_example(session);
            Some(STOPS[index].has_controls)
        }
        Stop::Own(index) => {
            let step: TalkStep = session.document().talk.get(index)?.clone();
            session.view = step.shows;
            Some(step.has_controls)
        }
    }
}

/// The demo has one workload for the stop on groups, and its first for all others.
fn select_example(session: &mut Session) {
    let is_shop = |source: &&Source| source.origin == Origin::Synthetic(Synthetic::Shop);
    let mut sources = session.document().sources.iter();
    let wanted: Option<&Source> = match session.view.group_page {
        Some(_) => sources.find(is_shop),
        None => sources.next().filter(|_| session.selected_source().iter().any(is_shop)),
    };
    if let Some(id) = wanted.map(|source| source.id) {
        (session.view.selected, session.view.bounds) = (Some(CurveId::first_of(id)), None);
        session.view.overlaid.clear();
    }
}

struct Place {
    index: usize,
    count: usize,
    previous: Option<Stop>,
    next: Option<Stop>,
}

fn place(stop: Stop, session: &Session) -> Place {
    let (at, index, count): (fn(usize) -> Stop, usize, usize) = match stop {
        Stop::BuiltIn(index) => (Stop::BuiltIn, index, STOPS.len()),
        Stop::Own(index) => (Stop::Own, index, session.document().talk.len()),
    };
    Place { index, count, previous: index.checked_sub(1).map(at), next: (index + 1 < count).then(|| at(index + 1)) }
}

/// Takes the keys of a presenter's remote, ahead of the view's own. A field that is typed in keeps its arrows.
pub(in crate::app) fn tour_keys(egui_ctx: &Context, context: &mut ViewContext<'_>, stop: Option<Stop>) {
    let is_free: bool = egui_ctx.memory(|memory| memory.focused().is_none()) && !egui::Popup::is_any_open(egui_ctx);
    let take =
        |key: Key| egui_ctx.input_mut(|input| input.modifiers.is_none() && input.consume_key(Modifiers::NONE, key));
    if context.panels.is_presenting() && is_free && take(Key::Escape) {
        context.act(Action::Command(Command::Present));
    }
    let Some(Place { previous, next, .. }) = stop.map(|stop| place(stop, context.session)) else { return };
    for (page, arrow, goal) in [(Key::PageDown, Key::ArrowRight, next), (Key::PageUp, Key::ArrowLeft, previous)] {
        if (take(page) || (is_free && take(arrow))) && goal.is_some() {
            context.act(Action::Tour(goal));
        }
    }
}

pub(in crate::app) fn tour(ui: &mut Ui, context: &mut ViewContext<'_>, stop: Stop) {
    let Place { index, count, previous, next } = place(stop, context.session);
    if index >= count {
        return context.act(Action::Tour(None));
    }
    let frame = side_frame(ui).fill(palette(ui).selection).inner_margin(Margin::symmetric(12, 0));
    Panel::bottom("tour").frame(frame).exact_size(48.0).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if close_button(ui, "End the tour") {
                context.act(Action::Tour(None));
            }
            let onward = primary(ui, if next.is_some() { "Next" } else { "Finish" });
            if ui.add(onward).on_hover_text("Go on (→ or PageDown)").clicked() {
                context.act(Action::Tour(next));
            }
            let back = ui.add_enabled(previous.is_some(), egui::Button::new("Back"));
            if back.on_hover_text("Go to the step before (← or PageUp)").clicked() {
                context.act(Action::Tour(previous));
            }
            ui.label(format!("{} of {count}", index + 1));
            match stop {
                Stop::Own(_) if !context.panels.is_presenting() => edit_step(ui, context, index),
                Stop::Own(_) => say(ui, &context.session.document().talk[index].caption, ""),
                Stop::BuiltIn(_) => say(ui, STOPS[index].title, &with_own_key_names(ui.ctx(), STOPS[index].text)),
            }
        });
    });
}

fn say(ui: &mut Ui, headline: &str, text: &str) {
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        title(ui, headline);
        ui.add(Label::new(text).wrap());
    });
}

fn edit_step(ui: &mut Ui, context: &mut ViewContext<'_>, index: usize) {
    let before: &[TalkStep] = &context.session.document().talk;
    let mut talk: Vec<TalkStep> = before.to_vec();
    let mut goal: Option<usize> = None;
    ui.separator();
    let is_removed: bool = ui.button("Remove").on_hover_text("Take this step out of the talk").clicked();
    if ui
        .add_enabled(index > 0, egui::Button::new("Move earlier"))
        .on_hover_text("Swap it with the step before")
        .clicked()
    {
        talk.swap(index - 1, index);
        goal = Some(index - 1);
    }
    let step: &mut TalkStep = &mut talk[goal.unwrap_or(index)];
    if ui.button("Pin again").on_hover_text("Make this step show what is on screen now").clicked() {
        step.shows = context.session.view.clone();
    }
    let help = "Show the side panels at this step of a presentation";
    step.has_controls = toggle(ui, step.has_controls, "With controls", help).unwrap_or(step.has_controls);
    let caption = TextEdit::singleline(&mut step.caption).id(caption_id()).hint_text("What this step shows").margin(4);
    ui.add(caption.desired_width(ui.available_width())).accessible_name("Caption");
    if is_removed {
        talk.remove(index);
        goal = Some(index.saturating_sub(1));
    }
    if talk != before {
        context.edit(Gesture::Ongoing("talk"), |document| document.talk = talk);
    }
    goal.into_iter().for_each(|index| context.act(Action::Tour(Some(Stop::Own(index)))));
}
