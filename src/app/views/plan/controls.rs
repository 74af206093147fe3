//! How points are chosen, and how the gaps between them are filled.

use egui::Ui;

use crate::app::widgets::{Slider, choose, choose_among, fold, tick};
use crate::base::named::Named;
use crate::plan::{Estimator, PlanSetup};

pub(super) fn show(ui: &mut Ui, setup: &mut PlanSetup, factors: usize) {
    fold(ui, "How IRIS chooses", "Where the next point goes, and how the gaps are filled", |ui| {
        settings(ui, setup, factors)
    });
}

fn settings(ui: &mut Ui, setup: &mut PlanSetup, factors: usize) {
    let strategy = &mut setup.strategy;
    let slider =
        Slider::new("Alpha", "0 goes where the response changes most, and 1 spaces the points evenly", 0.0..=1.0);
    strategy.alpha = slider.show(ui, strategy.alpha(factors)).or(strategy.alpha);
    tick(ui, &mut strategy.explores, "Explore")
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
