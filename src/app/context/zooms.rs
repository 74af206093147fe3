//! How far each of the smaller plots is zoomed, so that an export shows what the window shows.

use std::collections::BTreeMap;

use crate::figure::{Bounds, Plot};

/// By a plot's name: the bounds that it came with, and those that the user has chosen within them.
#[derive(Default)]
pub(in crate::app) struct Zooms(BTreeMap<String, [Bounds; 2]>);

impl Zooms {
    pub(in crate::app) fn set(&mut self, name: &str, whole: Bounds, zoomed: Bounds) {
        self.0.insert(name.to_owned(), [whole, zoomed]);
    }

    /// A zoom is for what was plotted then, so it lapses when the plot's own bounds change.
    pub(in crate::app) fn apply(&self, plot: &mut Plot<'_>) {
        if let Some(&[_, zoomed]) = self.0.get(&plot.name).filter(|[whole, _]| *whole == plot.bounds) {
            plot.bounds = zoomed;
        }
    }

    pub(in crate::app) fn applied<'a>(&self, mut plot: Plot<'a>) -> Plot<'a> {
        self.apply(&mut plot);
        plot
    }
}
