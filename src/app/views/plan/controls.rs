//! How points are chosen, and how the gaps between them are filled.

use egui::Ui;

use crate::app::widgets::{choose, choose_among, heading, slider};
use crate::base::named::Named;
use crate::plan::{Estimator, PlanSetup};

pub(super) fn show(ui: &mut Ui, setup: &mut PlanSetup, factors: usize) {
    heading(ui, "IRIS");
    let strategy = &mut setup.strategy;
    let words = ("Alpha", "0 goes where the response changes most, and 1 spaces the points evenly");
    strategy.alpha =
        slider(ui, words, strategy.alpha(factors), 0.0..=1.0, 0.0..=1.0, (false, false)).or(strategy.alpha);
    ui.checkbox(&mut strategy.explores, "Explore")
        .on_hover_text("Give every fourth point to the largest region, so that a peak between equal results is found");
    if factors > 1 {
        choose(ui, "New point at", &mut strategy.centre);
    }
    let mut estimator = Estimator::or_usual(setup.estimator, factors);
    let choices = Estimator::ALL
        .iter()
        .filter(|estimator| estimator.suits(factors))
        .map(|&estimator| (estimator, estimator.title().to_owned(), estimator.help()));
    if choose_among(
        ui,
        "Estimate by",
        "How the response is filled in between the points",
        &mut estimator,
        choices.collect(),
    ) {
        setup.estimator = Some(estimator);
    }
}
