//! The detectors that a session shows and scores, with their parameters and their tunings.

use std::num::NonZeroUsize;

use crate::base::named::Named;
use crate::curve::SizeAxis;
use crate::knee::{KneeOptions, Method, Preset};
use crate::label::{Entrant, Standing, Tuned};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Detection {
    /// The method whose knees fill the table.
    pub(crate) method: Method,
    pub(crate) overlaid: Vec<Method>,
    pub(crate) preset: Preset,
    pub(crate) best: Option<NonZeroUsize>,
    /// The scale that knees are sought on. The plot's own axis only changes the picture.
    pub(crate) axis: SizeAxis,
    /// Options that differ from their preset's.
    pub(super) changed: Vec<KneeOptions>,
    /// The latest of each method and preset, whether it was adopted or not.
    pub(crate) tunings: Vec<Tuned>,
}

impl Detection {
    /// The chosen method first.
    pub(crate) fn methods(&self) -> impl Iterator<Item = Method> {
        std::iter::once(self.method).chain(self.overlaid.iter().copied().filter(|&method| method != self.method))
    }

    /// The method's own parameters, as they are scored and tuned.
    pub(crate) fn options(&self, method: Method) -> KneeOptions {
        let preset = KneeOptions::new(method, self.preset);
        self.changed
            .iter()
            .find(|options| (options.method, options.preset) == (method, preset.preset))
            .cloned()
            .unwrap_or(preset)
    }

    /// The options for what is on screen.
    pub(crate) fn shown_options(&self, method: Method) -> KneeOptions {
        KneeOptions { axis: self.axis, best: self.best, ..self.options(method) }
    }

    /// It holds while the method has the parameters that it started from, or those that it found.
    pub(crate) fn tuning(&self, method: Method) -> Option<&Tuned> {
        let options: KneeOptions = self.options(method);
        self.tunings.iter().find(|tuned| tuned.start == options || tuned.options == options)
    }

    /// Never what an earlier tuning found, as that has seen the curves that the next one holds out.
    pub(crate) fn start_of_tuning(&self, method: Method) -> KneeOptions {
        self.tuning(method).map_or_else(|| self.options(method), |tuned| tuned.start.clone())
    }

    pub(crate) fn add_tuning(&mut self, tuned: Tuned) {
        let KneeOptions { method, preset, .. } = tuned.start;
        // Adopted parameters follow their tuning, or nothing would say that they were fitted.
        if self.tuning(method).is_some_and(|old| old.start != self.options(method) && old.start == tuned.start) {
            self.set_options(tuned.options.clone());
        }
        self.tunings.retain(|old| (old.start.method, old.start.preset) != (method, preset));
        self.tunings.push(tuned);
    }

    /// Adopted parameters go back to what they were.
    pub(crate) fn forget_tunings(&mut self) {
        for &method in Method::ALL {
            self.set_options(self.start_of_tuning(method));
        }
        let preset: Preset = self.preset;
        self.tunings.retain(|tuned| tuned.start.preset != KneeOptions::new(tuned.start.method, preset).preset);
    }

    /// The method as it is scored.
    pub(crate) fn entrant(&self, method: Method) -> (Entrant, Standing) {
        let options: KneeOptions = self.options(method);
        match self.tuning(method) {
            Some(tuned) => (tuned.entrant(), Standing::Tuned),
            None if options == KneeOptions::new(method, self.preset) => (options.into(), Standing::Preset),
            None => (options.into(), Standing::Changed),
        }
    }

    pub(crate) fn set_options(&mut self, options: KneeOptions) {
        self.changed.retain(|other| (other.method, other.preset) != (options.method, options.preset));
        if options != KneeOptions::new(options.method, options.preset) {
            self.changed.push(options);
            self.changed.sort_by_key(|options| (options.method, options.preset));
        }
    }
}
