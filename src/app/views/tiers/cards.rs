//! A card for each question about money: what to buy, what it costs, how fast it is, and how that differs from today.

use egui::{Label, RichText, Ui};

use super::{Study, TiersView, deployment};
use crate::app::context::{Command, ViewContext};
use crate::app::theme::{bold_font, palette, text_size};
use crate::app::widgets::{Parsed, Typed, card, figure, fold, note, primary, read_number, titled_card, warning};
use crate::base::remedy::capitalised;
use crate::base::units::{format_count, format_significant, parse_duration};
use crate::session::Gesture;
use crate::tiers::{Answer, Goal, Later, MAX_TIERS, Offer, Pricing, format_latency, format_money};

/// A bare number is in milliseconds.
fn parse_latency(text: &str) -> Parsed<f64> {
    let seconds: Option<f64> = text.parse::<f64>().ok().map(|millis| millis / 1e3).or_else(|| parse_duration(text));
    let seconds: f64 =
        seconds.filter(|seconds| (0.0..1e6).contains(seconds)).ok_or("Type a time, such as 2 ms or 500 µs.")?;
    // To the picosecond, as the command line takes it.
    Ok((seconds * 1e12).round() / 1e6)
}

fn parse_dollars(text: &str) -> Parsed<f64> {
    let dollars = read_number(text.trim_start_matches('$'), true).ok().filter(|dollars| (0.0..=1e12).contains(dollars));
    dollars.ok_or("Type a sum, such as $5,000 or 10k.".to_owned())
}

impl TiersView {
    pub(super) fn cost_cards(&self, ui: &mut Ui, context: &mut ViewContext<'_>, study: &Study<'_>, pricing: &Pricing) {
        let trusted_bytes: Option<f64> = self.shortfall(study).map(|shortfall| shortfall.trusted_bytes);
        let answer = |ui: &mut Ui, answer: &Option<Answer>| {
            if let Some(answer) = answer {
                contents(ui, answer, pricing, trusted_bytes);
            }
        };
        card(ui, |ui| {
            let in_words = |micros: f64| match micros {
                ..1e3 => format!("{} µs", format_significant(micros, 9)),
                _ => format!("{} ms", format_significant(micros / 1e3, 9)),
            };
            let help = "The most that a request may take on average. Its line in the plot can be dragged";
            let field = Typed {
                name: "Target latency",
                help,
                shown: study.setup.target_micros.map(in_words),
                hint: "e.g. 2 ms",
            };
            if let Some(micros) = field.labelled(ui, "My target", parse_latency) {
                context.edit(Gesture::Single, move |document| document.tiers.target_micros = micros);
            }
            answer(ui, &pricing.for_target);
        });
        card(ui, |ui| {
            let help = "The most that the caches of all nodes may cost. Its line in the plot can be dragged";
            let shown = study.setup.budget_dollars.map(|dollars| format!("${}", format_count(dollars)));
            let field = Typed { name: "Budget", help, shown, hint: "e.g. $5,000" };
            if let Some(dollars) = field.labelled(ui, "My budget", parse_dollars) {
                context.edit(Gesture::Single, move |document| document.tiers.budget_dollars = dollars);
            }
            answer(ui, &pricing.for_budget);
        });
        if pricing.today.is_some() {
            titled_card(ui, "Today", |ui| answer(ui, &pricing.today));
        }
        match self.picked_offer(pricing) {
            Some(offer) => offer_card(ui, "Picked", offer, pricing),
            None if pricing.answers().next().is_none() => {
                offer_card(ui, "The fastest at any price", pricing.fastest(), pricing)
            }
            None => {}
        }
        let Some(now) = pricing.leading() else { return };
        ui.add_enabled_ui(study.is_complete(), |ui| {
            Command::ExportPurchase.add(ui, context, primary(ui, "Purchase page…"))
        });
        fold(ui, "Growth", "Compare now with a later, larger workload", |ui| deployment::growth(ui, context, study));
        if let Some(later) = &pricing.later {
            // Both factors would not fit in a title, and they stand just above it.
            let has_both: bool = later.growth.keys != 1.0 && later.growth.requests != 1.0;
            let title: String = if has_both { "Later, with both".to_owned() } else { later.title() };
            titled_card(ui, &title, |ui| later_card(ui, later, now, pricing));
        }
    }
}

fn later_card(ui: &mut Ui, later: &Later, now: &Answer, pricing: &Pricing) {
    let Some(needed) = &later.needed else { return drop(note(ui, "Searching…")) };
    ui.spacing_mut().item_spacing.y = 2.0;
    headline(ui, needed, pricing);
    let whole: String = needed.sentence(&pricing.prices);
    for sentence in later.sentences(now, &pricing.prices).into_iter().filter(|sentence| *sentence != whole) {
        note(ui, sentence);
    }
}

fn shopping_list(ui: &mut Ui, list: &str, offer: Offer, pricing: &Pricing) {
    let prices = &pricing.prices;
    let list = RichText::new(capitalised(list)).font(bold_font(ui, text_size::BODY)).color(palette(ui).strong);
    ui.add(Label::new(list).wrap());
    if offer.bytes.iter().any(|&bytes| bytes > 0.0) {
        let nodes: String = prices.nodes().map(|nodes| format!(", {nodes}")).unwrap_or_default();
        let horizon: String = prices.horizon().map(|horizon| format!(", {horizon}")).unwrap_or_default();
        note(ui, format!("{}{nodes}{horizon}", prices.policies(offer)));
    }
}

fn offer_card(ui: &mut Ui, title: &str, offer: Offer, pricing: &Pricing) {
    let [cost, latency] = [format_money(offer.dollars), format_latency(offer.latency_micros)];
    titled_card(ui, title, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        figure(ui, &cost, &format!("for {latency}"), &format!("{title}: {cost} for a mean latency of {latency}."));
        shopping_list(ui, &pricing.prices.shopping_list(offer), offer, pricing);
    });
}

fn headline(ui: &mut Ui, answer: &Answer, pricing: &Pricing) {
    let prices = &pricing.prices;
    let [cost, latency] = [format_money(answer.offer.dollars), answer.latency()];
    if !answer.is_met() {
        warning(ui, &format!("{}. The fastest is:", answer.title()));
    }
    // The figure is what was not given.
    let (value, other) = if matches!(answer.goal, Goal::Budget(_)) { (latency, cost) } else { (cost, latency) };
    if matches!(answer.goal, Goal::Today(_)) && answer.offer.added == [0.0; MAX_TIERS] {
        figure(ui, &other, "with what you own", &answer.sentence(prices));
    } else {
        figure(ui, &value, &format!("for {other}"), &answer.sentence(prices));
    }
    shopping_list(ui, &answer.list(prices), answer.offer, pricing);
}

/// `trusted_bytes` is the largest cache that the trace is true of.
fn contents(ui: &mut Ui, answer: &Answer, pricing: &Pricing, trusted_bytes: Option<f64>) {
    let prices = &pricing.prices;
    let offer: Offer = answer.offer;
    ui.spacing_mut().item_spacing.y = 2.0;
    headline(ui, answer, pricing);
    if let Some(today) = pricing.today.as_ref().filter(|_| !matches!(answer.goal, Goal::Today(_))) {
        note(ui, answer.change_from(today.offer));
        if answer.margin.is_some() && answer.is_beaten_by(today.offer) {
            ui.colored_label(palette(ui).good, "Keep what you have");
        }
    }
    note(ui, answer.origin_load(prices));
    if let Some(ruled_out) = answer.ruled_out(prices) {
        ui.add_space(6.0);
        match answer.deciding_limits(prices).zip(answer.unlimited).filter(|_| answer.is_met()) {
            Some((limits, unlimited)) => {
                ui.add(Label::new(format!("Decided by {limits}")).wrap());
                let obstacles: String = prices.obstacles(unlimited).unwrap_or_default();
                note(ui, format!("For {}, {obstacles}.", format_money(unlimited.dollars))).on_hover_text(ruled_out)
            }
            None => note(ui, ruled_out),
        };
    }
    for (wear, is_too_much) in answer.strains(prices) {
        if is_too_much {
            warning(ui, &wear)
        } else {
            note(ui, wear)
        };
    }
    if let Some(ranking) = answer.ranking(prices) {
        note(ui, ranking);
    }
    let largest: f64 = offer.bytes.into_iter().fold(0.0, f64::max) / prices.fleet.workloads.get() as f64;
    if trusted_bytes.is_some_and(|trusted| largest > trusted || !answer.is_met()) {
        warning(ui, "The trace is too short to tell");
    }
}
