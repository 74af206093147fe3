//! What some traffic is like, for someone who wants to look into it.

use super::model::Model;
use super::{Catalogue, Matched, Mix, Volume, VolumeUnit, model_files};
use crate::base::error::Result;
use crate::curve::Curve;

/// A value, and how much has it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Share {
    pub(crate) value: f64,
    pub(crate) weight: f64,
}

/// The distributions of a class or of a twin's model. One that is not known is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Portrait {
    /// Objects by their bytes, the smallest first.
    pub(crate) sizes: Vec<Share>,
    /// Objects by their requests, the hottest first.
    pub(crate) popularity: Vec<Share>,
    /// Seconds by their requests, in order of time.
    pub(crate) rates: Vec<Share>,
}

pub(crate) struct ClassPortrait {
    pub(crate) portrait: Portrait,
    /// Whether its popularity was counted in a trace. Otherwise it is that of the traces which are generated from it.
    pub(crate) is_popularity_measured: bool,
    /// Under LRU, by requests and by bytes.
    pub(crate) curves: [Curve; 2],
    pub(crate) requests_per_second: f64,
    pub(crate) mean_object_bytes: f64,
    /// The share of the requests that are an object's first.
    pub(crate) cold_share: f64,
}

impl Portrait {
    pub(super) fn new(mut sizes: Vec<Share>, mut popularity: Vec<Share>) -> Self {
        sizes.sort_by(|a, b| a.value.total_cmp(&b.value));
        popularity.sort_by(|a, b| b.value.total_cmp(&a.value));
        Self { sizes, popularity, rates: Vec::new() }
    }
}

impl Catalogue {
    /// This reads the class's files.
    pub(crate) fn portrait(&self, name: &str) -> Result<ClassPortrait> {
        let model = self.model(name)?;
        let Model { by_requests, sizes, .. } = model.as_ref();
        let folder = self.classes.iter().find(|class| class.name == name).and_then(|class| class.folder.as_deref());
        let measured: Vec<Share> = folder.map(model_files::read_popularity).transpose()?.unwrap_or_default();
        let cold_share: f64 = by_requests.totals.cold_share(Matched::Requests);
        let requests_per_second: f64 = by_requests.totals.rate(Matched::Requests);
        let curve = |matched: Matched| {
            let volume = Volume::new(requests_per_second, VolumeUnit::Requests);
            Mix::of(vec![(name.to_owned(), model.clone(), volume)], matched).map(|alone| alone.lru_curve())
        };
        Ok(ClassPortrait {
            is_popularity_measured: !measured.is_empty(),
            portrait: Portrait::new(
                sizes.0.iter().map(|&(value, weight)| Share { value, weight }).collect(),
                if measured.is_empty() { generated_popularity(cold_share) } else { measured },
            ),
            curves: [curve(Matched::Requests)?, curve(Matched::Bytes)?],
            requests_per_second,
            mean_object_bytes: sizes.mean(),
            cold_share,
        })
    }
}

/// The generator ends an object after any request with the odds `cold_share`, so its requests are geometric.
fn generated_popularity(cold_share: f64) -> Vec<Share> {
    let survival: f64 = 1.0 - cold_share.clamp(1e-9, 1.0);
    let mut shares: Vec<Share> = Vec::new();
    let mut from: f64 = 1.0;
    while survival.powf(from - 1.0) > 1e-6 {
        let to: f64 = (from * 1.05).ceil();
        shares.push(Share {
            value: from.midpoint(to - 1.0),
            weight: survival.powf(from - 1.0) - survival.powf(to - 1.0),
        });
        from = to;
    }
    shares
}
