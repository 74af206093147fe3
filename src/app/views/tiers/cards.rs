//! A card for each answer: what to buy, what it costs, how fast it is, and how that differs from today.

use egui::{Color32, Frame, Label, Margin, Rect, RichText, Role, Sense, Shape, StrokeKind, Ui, WidgetInfo};

use crate::app::theme::{self, bold_font, palette};
use crate::figure::CostPlot;
use crate::tiers::{Answer, Goal, Offer, Pricing, format_money};

/// `trusted_bytes` is the largest cache that the trace is true of. Returns the offer that was clicked.
pub(super) fn show(ui: &mut Ui, pricing: &Pricing, trusted_bytes: Option<f64>) -> Option<Offer> {
    let answers: Vec<&Answer> = pricing.answers().collect();
    let backs: Vec<_> = answers.iter().map(|_| ui.painter().add(Shape::Noop)).collect();
    let rects: Vec<Rect> = ui.columns(answers.len(), |columns| {
        let card = |(ui, answer): (&mut Ui, &&Answer)| {
            let frame = Frame::new().inner_margin(Margin::symmetric(12, 9));
            frame.show(ui, |ui| contents(ui, answer, pricing, trusted_bytes)).response.rect
        };
        columns.iter_mut().zip(&answers).map(card).collect()
    });
    let bottom: f32 = rects.iter().map(Rect::bottom).fold(0.0, f32::max);
    let mut clicked: Option<Offer> = None;
    for (index, ((answer, rect), back)) in answers.into_iter().zip(rects).zip(backs).enumerate() {
        let rect: Rect = rect.with_max_y(bottom);
        let edge = (1.0, palette(ui).line);
        ui.painter().set(back, egui::epaint::RectShape::new(rect, 6.0, palette(ui).panel, edge, StrokeKind::Inside));
        let response = ui.interact(rect, ui.scope_id().with(("card", index)), Sense::click());
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, answer.sentence(&pricing.prices)));
        clicked = clicked.or(response.clicked().then_some(answer.offer));
    }
    clicked
}

fn contents(ui: &mut Ui, answer: &Answer, pricing: &Pricing, trusted_bytes: Option<f64>) {
    let colours = palette(ui);
    let prices = &pricing.prices;
    let offer: Offer = answer.offer;
    ui.set_width(ui.available_width());
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.style_mut().interaction.selectable_labels = false;
    let bold = |ui: &mut Ui, text: String, size: f32, colour: Color32| {
        ui.add(Label::new(RichText::new(text).font(bold_font(ui, size)).color(colour)).wrap());
    };
    let line = |ui: &mut Ui, text: String, is_warning: bool| {
        let colour: Color32 = if is_warning { colours.warning } else { colours.weak };
        ui.add(Label::new(RichText::new(text).size(12.0).color(colour)).wrap());
    };
    let colour = if answer.is_met() { theme::colour(ui, CostPlot::colour(answer.goal)) } else { colours.warning };
    bold(ui, answer.title(), 13.0, colour);
    bold(ui, format!("{}  ·  {}", format_money(offer.dollars), answer.latency()), 20.0, colours.strong);
    bold(ui, prices.shopping_list(offer), 13.0, colours.text);
    let nodes: String = prices.nodes().map(|nodes| format!(", {nodes}")).unwrap_or_default();
    if offer.bytes.iter().any(|&bytes| bytes > 0.0) {
        line(ui, format!("{}{nodes}", prices.policies(offer)), false);
    }
    ui.add_space(3.0);
    if let Some(today) = pricing.today.as_ref().filter(|_| !matches!(answer.goal, Goal::Today(_))) {
        ui.add(Label::new(answer.change_from(today.offer)).wrap());
        if answer.margin.is_some() && answer.is_beaten_by(today.offer) {
            bold(ui, "Keep what you have".to_owned(), 13.0, colours.good);
        }
    }
    line(ui, answer.origin_load(prices), false);
    answer.wear(prices).into_iter().for_each(|(wear, is_too_much)| line(ui, wear, is_too_much));
    answer.ranking(prices).into_iter().for_each(|ranking| line(ui, ranking, false));
    let largest: f64 = offer.bytes.into_iter().fold(0.0, f64::max) / prices.fleet.workloads.get() as f64;
    if trusted_bytes.is_some_and(|trusted| largest > trusted || !answer.is_met()) {
        line(ui, "The trace is too short to tell".to_owned(), true);
    } else {
        line(ui, answer.certainty(), answer.margin.is_none());
    }
}
