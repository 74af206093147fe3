//! Everything that decides where knees are found, and the two presets.

use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

use super::{Linkage, Method, Metric, Order, Ranking, RdpMode};
use crate::base::named::named_enum;
use crate::curve::SizeAxis;

named_enum! {
    /// A set of starting values, and of rules where the published methods have faults.
    #[derive(Default)]
    pub enum Preset {
        #[default]
        Default = "default", "Corrected", "The same knees in any unit, each on the floor of its cliff";
        Kneeliverse = "kneeliverse", "kneeliverse", "Exactly what the authors' library gives, faults included";
    }
}

/// A method with all its parameters. Change one with [`KneeOptions::set`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct KneeOptions {
    pub(crate) method: Method,
    pub(crate) preset: Preset,
    pub(crate) axis: SizeAxis,
    pub(crate) best: Option<NonZeroUsize>,

    pub(crate) rdp: RdpMode,
    pub(crate) metric: Metric,
    pub(crate) order: Order,
    pub(crate) threshold: f64,
    pub(crate) points: usize,

    pub(crate) min_angle: f64,
    pub(crate) min_gain: f64,
    pub(crate) dx: f64,
    pub(crate) dy: f64,
    pub(crate) dz: f64,
    pub(crate) t1: f64,
    pub(crate) t2: usize,
    pub(crate) tau: f64,
    pub(crate) sensitivity: f64,

    pub(crate) worst_filter: bool,
    pub(crate) corner_filter: bool,
    pub(crate) corner: f64,
    pub(crate) cluster_filter: bool,
    pub(crate) cluster: f64,
    pub(crate) linkage: Linkage,
    pub(crate) ranking: Ranking,

    pub(crate) even_points: bool,
    pub(crate) tx: f64,
    pub(crate) ty: f64,
    pub(crate) extremes: bool,
}

impl Default for KneeOptions {
    fn default() -> Self {
        Self::new(Method::default(), Preset::default())
    }
}

impl KneeOptions {
    /// The preset's values for `method`. kneeliverse lacks [`Method::Bend`], so that has one preset only.
    pub fn new(method: Method, preset: Preset) -> Self {
        let preset = if method == Method::Bend { Preset::Default } else { preset };
        let is_kneeliverse = preset == Preset::Kneeliverse;
        let has_filters = !matches!(method, Method::Z | Method::Bend);
        Self {
            method,
            preset,
            axis: SizeAxis::Linear,
            best: None,
            rdp: RdpMode::Threshold,
            metric: if method == Method::Bend { Metric::Distance } else { Metric::Smape },
            order: Order::Segment,
            threshold: if method == Method::Bend { 0.003 } else { 0.01 },
            points: 10,
            min_angle: 24.0,
            min_gain: 0.025,
            dx: 0.01,
            dy: 0.01,
            dz: 0.5,
            t1: match method {
                // At or below RDP's tolerance, every stretch with a vertex is searched, so all of them become
                // candidates whatever the method picks.
                _ if !is_kneeliverse && method.is_recursive() => 0.05,
                Method::KneedleRec => 0.01,
                _ => 0.001,
            },
            t2: match method {
                _ if !is_kneeliverse => 2,
                Method::LMethod | Method::Menger => 4,
                _ => 3,
            },
            tau: if is_kneeliverse { 1.0 } else { 0.0 },
            sensitivity: if is_kneeliverse { 1.0 } else { 0.25 },
            worst_filter: has_filters,
            corner_filter: has_filters,
            corner: 0.33,
            cluster_filter: has_filters,
            cluster: 0.05,
            linkage: Linkage::Average,
            ranking: if is_kneeliverse { Ranking::Hull } else { Ranking::Gain },
            even_points: false,
            tx: 0.05,
            ty: 0.05,
            extremes: false,
        }
    }

    /// The axis that knees are really sought on, as kneeliverse knows only the linear one.
    pub(crate) fn axis_in_use(&self) -> SizeAxis {
        if self.is_kneeliverse() { SizeAxis::Linear } else { self.axis }
    }

    /// Whether to do exactly as kneeliverse does, faults included.
    pub(super) fn is_kneeliverse(&self) -> bool {
        self.preset == Preset::Kneeliverse && self.method != Method::Bend
    }
}
