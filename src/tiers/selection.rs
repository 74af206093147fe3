//! The ways to choose which sizes are tried.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::named::Named;
use crate::curve::SizeAxis;
use crate::knee::{KneeOptions, Method, Preset};

const MAX_COUNT: u16 = 1000;

/// Which sizes of the tiers are tried. A count is from 1 to 1,000. It also parses from the text that `--select` takes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Selection {
    /// This many sizes in each tier, evenly spaced up to the footprint; upper tiers also alone.
    Even(u16),
    /// At most this many points, where they add the most hypervolume.
    Best(u16),
    /// This many points, where IRIS learns most about the surface.
    Iris(u16),
    /// The knees of L1's curve, then those of each curve below.
    Knees(Box<KneeOptions>),
    /// The even grid with 0 among each tier's sizes, for drawing and pricing.
    #[doc(hidden)]
    #[non_exhaustive]
    Surface(u16),
    /// The same at equal steps of a log axis.
    #[doc(hidden)]
    #[non_exhaustive]
    LogSurface(u16),
    /// Exactly these sizes, a list for each tier.
    Given(Vec<Vec<u64>>),
}

impl Selection {
    /// What is chosen unless the user asks for another.
    pub(crate) const USUAL: Self = Self::Best(20);

    /// Z-Method takes the paper's gaps of 5% here.
    pub(crate) fn knees(method: Method, preset: Preset) -> Self {
        let options = KneeOptions::new(method, preset);
        Self::Knees(Box::new(if method == Method::Z {
            KneeOptions { dx: 0.05, dy: 0.05, dz: 0.05, ..options }
        } else {
            options
        }))
    }

    pub(super) fn check(&self) -> Result<()> {
        match self {
            Self::Even(count) | Self::Best(count) | Self::Iris(count) if !(1..=MAX_COUNT).contains(count) => {
                Err(Error::invalid_option(format!("a selection's count must be from 1 to {MAX_COUNT}, not {count}")))
            }
            Self::Given(lists) if lists.iter().any(Vec::is_empty) => {
                Err(Error::invalid_option("every tier needs at least one size; a size of 0 leaves a tier out"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn surface(axis: SizeAxis, count: u16) -> Self {
        if axis == SizeAxis::Log { Self::LogSurface(count) } else { Self::Surface(count) }
    }

    /// `None` unless this is a surface.
    pub(crate) fn surface_axis(&self) -> Option<SizeAxis> {
        match self {
            Self::Surface(_) => Some(SizeAxis::Linear),
            Self::LogSurface(_) => Some(SizeAxis::Log),
            _ => None,
        }
    }

    pub(crate) fn title(&self) -> String {
        match self {
            Self::Even(count) | Self::Surface(count) => format!("Even{count}"),
            Self::LogSurface(count) => format!("Log{count}"),
            Self::Best(count) => format!("Best {count}"),
            Self::Knees(options) if options.preset == Preset::Kneeliverse => {
                format!("{} (kneeliverse)", options.method.title())
            }
            Self::Knees(options) => options.method.title().to_owned(),
            Self::Iris(count) => format!("IRIS {count}"),
            Self::Given(_) => "Given sizes".to_owned(),
        }
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Even(count) | Self::Surface(count) => write!(f, "even:{count}"),
            Self::LogSurface(count) => write!(f, "log:{count}"),
            Self::Best(count) => write!(f, "best:{count}"),
            Self::Knees(options) => options.method.fmt(f),
            Self::Iris(count) => write!(f, "iris:{count}"),
            Self::Given(_) => f.write_str("sizes"),
        }
    }
}

impl FromStr for Selection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let count = |digits: &str| {
            digits
                .parse()
                .ok()
                .filter(|count| (1..=MAX_COUNT).contains(count))
                .ok_or_else(|| format!("N must be a whole number from 1 to {MAX_COUNT}"))
        };
        match text.split_once(':') {
            Some(("even", digits)) => count(digits).map(Self::Even),
            Some(("best", digits)) => count(digits).map(Self::Best),
            Some(("iris", digits)) => count(digits).map(Self::Iris),
            _ => text
                .parse()
                .map(|method| {
                    Self::knees(method, if method == Method::Z { Preset::Kneeliverse } else { Preset::Default })
                })
                .map_err(|error| format!("{error}, even:N, best:N, iris:N")),
        }
    }
}
