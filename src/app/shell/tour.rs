//! A short walk through the demo, in a strip under the menus.

use egui::{Align, Label, Layout, Margin, Panel, Ui};

use crate::app::context::{Action, ViewContext};
use crate::app::theme::{palette, side_frame};
use crate::app::widgets::{close_button, primary, title};
use crate::session::{Tab, TierPage, ViewState};

struct Stop {
    tab: Tab,
    title: &'static str,
    text: &'static str,
}

const COST: &str = "What to buy";

const STOPS: [Stop; 8] = [
    Stop {
        tab: Tab::Curves,
        title: "Curves and knees",
        text: "Each line is a workload's miss ratio by cache size. A dot is a knee, after which more cache buys little. Drag a slider on the right, and the knees follow.",
    },
    Stop {
        tab: Tab::Label,
        title: "Your own knees",
        text: "Give your name, click where you see a knee and press Enter. The Score view then tells which detector agrees with you most.",
    },
    Stop {
        tab: Tab::Tiers,
        title: "Two tiers",
        text: "This is the miss ratio at every pair of L1 and L2 sizes; drag to turn it. The dots are the few sizes that are worth trying.",
    },
    Stop {
        tab: Tab::Tiers,
        title: COST,
        text: "With prices, the same points answer two questions. Change the budget or the target on the right.",
    },
    Stop {
        tab: Tab::Traffic,
        title: "Traffic with no trace",
        text: "Tick classes and type their volumes, and the curve follows. Generate writes a trace that caches like it.",
    },
    Stop {
        tab: Tab::Plan,
        title: "Costly experiments",
        text: "It proposes the run that teaches most, and you type the result. To watch it work, choose a response under Plan for.",
    },
    Stop {
        tab: Tab::Memory,
        title: "A program's caches",
        text: "Choose L2 and drag its size: hit rates and time follow. Compare puts a second machine beside it.",
    },
    Stop {
        tab: Tab::Curves,
        title: "Your turn",
        text: "Drop a trace or a curve on this window. Ctrl+K finds any command, and ? lists the keys.",
    },
];

/// Shows what a stop is about.
pub(in crate::app) fn visit(stop: usize, view: &mut ViewState) {
    view.tab = STOPS[stop].tab;
    view.tier_page = if STOPS[stop].title == COST { TierPage::Cost } else { TierPage::Surface };
}

pub(in crate::app) fn tour(ui: &mut Ui, context: &mut ViewContext<'_>, stop: usize) {
    let frame = side_frame(ui).fill(palette(ui).selection).inner_margin(Margin::symmetric(12, 0));
    Panel::top("tour").frame(frame).exact_size(48.0).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let next: Option<usize> = Some(stop + 1).filter(|&next| next < STOPS.len());
            if close_button(ui, "End the tour") {
                context.act(Action::Tour(None));
            }
            if ui
                .add(primary(ui, if next.is_some() { "Next" } else { "Finish" }))
                .on_hover_text("Go on with the tour")
                .clicked()
            {
                context.act(Action::Tour(next));
            }
            if ui.add_enabled(stop > 0, egui::Button::new("Back")).on_hover_text("Go to the stop before").clicked() {
                context.act(Action::Tour(stop.checked_sub(1)));
            }
            ui.label(format!("{} of {}", stop + 1, STOPS.len()));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                title(ui, STOPS[stop].title);
                ui.add(Label::new(STOPS[stop].text).wrap());
            });
        });
    });
}
