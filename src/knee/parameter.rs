//! The table of parameters, from which the sliders, `--set` and tuning all come.

use std::num::NonZeroUsize;
use std::ops::RangeInclusive;

use super::{KneeOptions, Method, RdpMode};
use crate::base::named::{Named, UnknownName, named_enum};

named_enum! {
    /// A number that can be varied.
    pub(crate) enum Parameter {
        Threshold = "threshold", "Tolerance", "How far the simplified curve may stray from the real one. Lower keeps more points";
        Points = "points", "Points", "How many points the simplified curve keeps, at least";
        MinAngle = "min-angle", "Sharpness", "By how many degrees the slope must flatten at a knee";
        MinGain = "min-gain", "Least drop", "The share of the curve's height that the drop before a knee must have";
        Dx = "dx", "Size gap", "dx: the least distance between two knees, as a share of the curve's width";
        Dy = "dy", "Ratio gap", "dy: the least distance between two knees, as a share of the curve's height";
        Dz = "dz", "Z step", "dz: how much the bar for an outlying bend is lowered in each round";
        T1 = "t1", "Straightness", "t1: a stretch whose SMAPE against its chord is below this is not searched";
        T2 = "t2", "Shortest stretch", "t2: a stretch with no more points than this is not searched";
        Tau = "tau", "Smoothing", "Tau: the reach of smoothing, in per cent of the curve's width, or in its own unit under kneeliverse";
        Sensitivity = "sensitivity", "Caution", "S: how far the difference curve must fall after a peak for that to count";
        Corner = "corner", "Cliff limit", "A point that scores this much as the top of a cliff is dropped. Lower drops more";
        Cluster = "cluster", "Cluster width", "Knees closer than this share of the width are one cluster, of which the best is kept";
        Tx = "tx", "Slope width", "tx: even points stand about twice this share of the curve's width apart";
        Ty = "ty", "Slope height", "ty: a slope must fall by this share of the curve's height to get even points";
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Simplify,
    Detect,
    Filter,
}

/// A parameter that does not exist, or a value that it cannot take.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadParameter(String);

impl From<UnknownName> for BadParameter {
    fn from(error: UnknownName) -> Self {
        Self(error.to_string())
    }
}

/// The settings that are no numbers, each with its title in the window.
const CHOICES: [(&str, &str); 12] = [
    ("rdp", "Stop"),
    ("metric", "Cost"),
    ("order", "Split first by"),
    ("linkage", "Linkage"),
    ("ranking", "Ranking"),
    ("axis", "Axis"),
    ("best", "Best"),
    ("worst-filter", "Worst-knee filter"),
    ("corner-filter", "Cliff filter"),
    ("cluster-filter", "Cluster filter"),
    ("even-points", "Even points on long slopes"),
    ("extremes", "And both ends"),
];

fn is_spelt(text: &str, name: &str) -> bool {
    let letters = |text: &str| text.replace(|letter: char| !letter.is_alphanumeric(), "").to_lowercase();
    letters(text) == letters(name)
}

/// By its name, or by its title in the window.
fn named<T: Named>(text: &str) -> Result<T, UnknownName> {
    T::from_name(text)
        .or_else(|error| T::ALL.iter().copied().find(|choice| is_spelt(text, choice.title())).ok_or(error))
}

impl Parameter {
    /// The values worth trying, for sliders and tuning.
    pub(crate) fn usual(self) -> RangeInclusive<f64> {
        match self {
            Self::Threshold => 0.0002..=0.2,
            Self::Points => 3.0..=500.0,
            Self::MinAngle => 5.0..=80.0,
            Self::MinGain => 0.002..=0.5,
            Self::Dx | Self::Dy | Self::Cluster | Self::Tx | Self::Ty => 0.002..=0.3,
            Self::Dz => 0.02..=2.0,
            Self::T1 => 0.0001..=0.3,
            Self::T2 => 2.0..=20.0,
            Self::Tau => 0.0..=5.0,
            Self::Sensitivity => 0.0..=4.0,
            Self::Corner => 0.02..=1.0,
        }
    }

    pub(crate) fn allowed(self) -> RangeInclusive<f64> {
        match self {
            Self::Points | Self::T2 => 2.0..=1e9,
            Self::MinAngle => 1.0..=90.0,
            Self::Dz => 0.001..=100.0,
            Self::Tx => 0.0001..=1.0,
            Self::Tau => 0.0..=1e18,
            Self::Sensitivity | Self::Threshold | Self::T1 => 0.0..=100.0,
            Self::MinGain | Self::Dx | Self::Dy | Self::Corner | Self::Cluster | Self::Ty => 0.0..=1.0,
        }
    }

    pub(crate) fn is_logarithmic(self) -> bool {
        !matches!(self, Self::MinAngle | Self::T2 | Self::Tau | Self::Sensitivity | Self::Corner)
    }

    pub(crate) fn is_whole(self) -> bool {
        matches!(self, Self::Points | Self::T2)
    }

    pub(crate) fn stage(self) -> Stage {
        match self {
            Self::Threshold | Self::Points => Stage::Simplify,
            Self::Corner | Self::Cluster | Self::Tx | Self::Ty => Stage::Filter,
            Self::MinAngle
            | Self::MinGain
            | Self::Dx
            | Self::Dy
            | Self::Dz
            | Self::T1
            | Self::T2
            | Self::Tau
            | Self::Sensitivity => Stage::Detect,
        }
    }

    fn applies(self, options: &KneeOptions) -> bool {
        match self {
            Self::Threshold => options.rdp != RdpMode::Count,
            Self::Points => options.rdp != RdpMode::Threshold,
            Self::MinAngle | Self::MinGain => options.method == Method::Bend,
            Self::Dx | Self::Dy | Self::Dz => options.method == Method::Z,
            Self::T1 | Self::T2 => options.method.is_recursive(),
            Self::Tau => matches!(options.method, Method::Kneedle | Method::KneedleAll | Method::KneedleRec),
            Self::Sensitivity => options.method == Method::Kneedle,
            Self::Corner => options.corner_filter,
            Self::Cluster => options.cluster_filter,
            Self::Tx | Self::Ty => options.even_points,
        }
    }

    pub(crate) fn get(self, options: &KneeOptions) -> f64 {
        match self.field(&mut options.clone()) {
            OptionField::Real(value) => *value,
            OptionField::Whole(value) => *value as f64,
        }
    }

    /// Takes the nearest allowed value.
    pub(crate) fn set(self, options: &mut KneeOptions, value: f64) {
        let value = value.max(*self.allowed().start()).min(*self.allowed().end());
        match self.field(options) {
            OptionField::Real(field) => *field = value,
            OptionField::Whole(field) => *field = value.round() as usize,
        }
    }

    fn field(self, options: &mut KneeOptions) -> OptionField<'_> {
        OptionField::Real(match self {
            Self::Points => return OptionField::Whole(&mut options.points),
            Self::T2 => return OptionField::Whole(&mut options.t2),
            Self::Threshold => &mut options.threshold,
            Self::MinAngle => &mut options.min_angle,
            Self::MinGain => &mut options.min_gain,
            Self::Dx => &mut options.dx,
            Self::Dy => &mut options.dy,
            Self::Dz => &mut options.dz,
            Self::T1 => &mut options.t1,
            Self::Tau => &mut options.tau,
            Self::Sensitivity => &mut options.sensitivity,
            Self::Corner => &mut options.corner,
            Self::Cluster => &mut options.cluster,
            Self::Tx => &mut options.tx,
            Self::Ty => &mut options.ty,
        })
    }
}

enum OptionField<'a> {
    Real(&'a mut f64),
    Whole(&'a mut usize),
}

impl KneeOptions {
    /// Sets a parameter by the name that `kneescope knees --set NAME=VALUE` takes, or by its title in the window.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), BadParameter> {
        let refuse = |wanted: &str| BadParameter(format!("{name} must be {wanted}, not \"{value}\""));
        let switch = || match value {
            "true" | "on" => Ok(true),
            "false" | "off" => Ok(false),
            _ => Err(refuse("on or off")),
        };
        let choice = CHOICES.iter().find(|(own, title)| is_spelt(name, own) || is_spelt(name, title));
        match choice.map_or("", |(own, _)| own) {
            "rdp" => self.rdp = named(value)?,
            "metric" => self.metric = named(value)?,
            "order" => self.order = named(value)?,
            "linkage" => self.linkage = named(value)?,
            "ranking" => self.ranking = named(value)?,
            "axis" => self.axis = named(value)?,
            "best" => self.best = Some(value.parse::<NonZeroUsize>().map_err(|_| refuse("a whole number above 0"))?),
            "worst-filter" => self.worst_filter = switch()?,
            "corner-filter" => self.corner_filter = switch()?,
            "cluster-filter" => self.cluster_filter = switch()?,
            "even-points" => self.even_points = switch()?,
            "extremes" => self.extremes = switch()?,
            _ => {
                let parameter: Parameter = named(name)
                    .map_err(|error| BadParameter(format!("{error}, {}", CHOICES.map(|(own, _)| own).join(", "))))?;
                let range: RangeInclusive<f64> = parameter.allowed();
                let number: Option<f64> = value
                    .parse()
                    .ok()
                    .filter(|number: &f64| range.contains(number) && (!parameter.is_whole() || number.fract() == 0.0));
                let kind: &str = if parameter.is_whole() { "a whole number" } else { "a number" };
                parameter.set(
                    self,
                    number.ok_or_else(|| refuse(&format!("{kind} from {} to {}", range.start(), range.end())))?,
                );
            }
        }
        Ok(())
    }

    /// The numbers that have an effect under these options.
    pub(crate) fn parameters(&self) -> Vec<Parameter> {
        Parameter::ALL.iter().copied().filter(|parameter| parameter.applies(self)).collect()
    }

    /// A session file may have been edited by hand.
    pub(super) fn within_limits(&self) -> Self {
        let mut options = self.clone();
        Parameter::ALL.iter().for_each(|parameter| parameter.set(&mut options, parameter.get(self)));
        options
    }
}
