//! Everything that follows from the form, computed off the UI thread.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::named::Named;
use crate::session::CurveData;
use crate::traffic::{Catalogue, Mix, MixSetup, VolumeUnit};

pub(super) struct Shortfall {
    pub(super) warning: String,
    /// The largest cache that the trace is true of.
    pub(super) trusted_bytes: f64,
    pub(super) enough_requests: Option<u64>,
}

pub(super) struct Prediction {
    pub(super) setup: MixSetup,
    pub(super) mix: Arc<CurveData>,
    /// What a trace of the chosen length should show.
    pub(super) expected: Arc<CurveData>,
    pub(super) classes: Vec<(String, Arc<CurveData>)>,
    /// Each chosen class's own volume in every unit, for converting.
    own_volumes: BTreeMap<(String, VolumeUnit), f64>,
    pub(super) resolution: (f64, &'static str),
    pub(super) file_bytes: f64,
    pub(super) seconds: f64,
    pub(super) warnings: Vec<String>,
    /// `None` if a trace of the chosen length follows the mix at every size.
    pub(super) shortfall: Option<Shortfall>,
    /// Predictions are cached by the catalogue's address. Holding it here keeps a new one from getting that address.
    pub(super) catalogue: Arc<Catalogue>,
}

impl Prediction {
    pub(super) fn new(setup: MixSetup, catalogue: Arc<Catalogue>) -> Result<Self> {
        let mix = Mix::new(&setup, &catalogue)?;
        let sizes: Vec<f64> = mix.usual_sizes();
        let pairs = setup.classes.keys().flat_map(|name| VolumeUnit::ALL.iter().map(move |&unit| (name, unit)));
        let found = mix.shortfall(setup.requests, &sizes).zip(mix.length_warning(setup.requests, &sizes));
        Ok(Self {
            mix: CurveData::new(mix.curve(&sizes)),
            expected: CurveData::new(mix.curve_within(setup.requests, &sizes)),
            classes: mix.class_curves(&sizes).into_iter().map(|(name, curve)| (name, CurveData::new(curve))).collect(),
            own_volumes: pairs
                .map(|(name, unit)| Ok(((name.clone(), unit), catalogue.own_volume(name, setup.matched, unit)?)))
                .collect::<Result<_>>()?,
            resolution: mix.resolution(),
            file_bytes: mix.estimated_file_bytes(&setup),
            seconds: mix.seconds(setup.requests),
            warnings: mix.warnings.clone(),
            shortfall: found.map(|((trusted_bytes, _), warning)| Shortfall {
                warning,
                trusted_bytes,
                enough_requests: mix.enough_requests(&sizes),
            }),
            setup,
            catalogue,
        })
    }

    /// The same traffic, counted in another unit.
    pub(super) fn converted(&self, class: &str, amount: f64, [from, to]: [VolumeUnit; 2]) -> Option<f64> {
        let own = |unit: VolumeUnit| self.own_volumes.get(&(class.to_owned(), unit));
        Some(amount * own(to)? / own(from)?)
    }
}
