//! A model of one trace in which every object has a history, so that its twin suits any policy.
//!
//! TRAGEN draws each stack distance on its own, and no object stays popular. Here an object is born into a *cohort*,
//! which gives it a number of requests and a size. A decision tree over its own history then gives each next distance.

mod births;
mod buckets;
mod cohorts;
mod correction;
mod deck;
mod disclosure;
mod features;
mod file;
mod fit;
mod generator;
mod gets;
mod leaf;
mod pace;
mod pooling;
mod splitting;
#[cfg(test)]
mod tests;
mod tree;

use std::io::{self, Write};
use std::path::Path;

pub(crate) use self::disclosure::{NOT_KEPT, NOT_PRIVATE};
pub(crate) use self::file::is_twin_model;
pub(super) use self::fit::Variant;
use self::fit::{Fitted, Histories};
pub(super) use self::generator::Requests;
pub(super) use self::gets::Gets;
use self::pace::Pace;
use self::pooling::LEAST_OBJECTS;
use super::OutputFormat;
use super::generator::MAX_LISTED;
use super::next_list::Object;
use super::verdict::PolicyVerdict;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::{counted, format_count};

/// Declares a row of a model's tables. The file has it as a plain array, which takes a fraction of the room.
macro_rules! cell {
    ($(#[$meta:meta])* $name:ident { $($field:ident: $kind:ty),+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(super) struct $name {
            $(pub(super) $field: $kind,)+
        }

        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serde::Serialize::serialize(&($(self.$field,)+), serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let ($($field,)+) = serde::Deserialize::deserialize(deserializer)?;
                Ok(Self { $($field,)+ })
            }
        }
    };
}
use cell;

/// All that it takes to generate a trace's twin. It has no keys, and no part of it describes fewer than ten objects.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TwinModel {
    fitted: Fitted,
    /// `None` for a trace with no times.
    pace: Option<Pace>,
    pub(crate) has_sizes: bool,
    /// The share of the trace's keys that it was fitted to.
    pub(crate) sample_rate: f64,
    /// The share of its requests that filled the cache, and were not scored.
    pub(crate) warm_up: f64,
    /// How its twin compared with the trace, for those who get only the model.
    pub(crate) verdicts: Vec<PolicyVerdict>,
}

/// What the variants of a trace's model have in common.
pub(super) struct ModelFitter {
    histories: Histories,
    pace: Option<Pace>,
    has_sizes: bool,
    sample_rate: f64,
    warm_up: f64,
}

/// Which twin to generate from a model, and how to write it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TwinSetup {
    /// It has this many times the trace's objects and requests, over the same time.
    pub(crate) scale: f64,
    pub(crate) seed: u64,
    pub(crate) format: OutputFormat,
}

impl ModelFitter {
    pub(super) fn new(gets: Gets) -> Result<Self> {
        if gets.sizes.len() < LEAST_OBJECTS {
            let holder = if gets.sample_rate < 1.0 { "sample" } else { "trace" };
            return Err(Error::missing_data(format!(
                "a model never describes fewer than {LEAST_OBJECTS} objects, and the {holder} has {}",
                counted(gets.sizes.len(), "object")
            )));
        }
        Ok(Self {
            pace: Pace::of(&gets),
            has_sizes: gets.has_sizes,
            sample_rate: gets.sample_rate,
            warm_up: gets.warm_up as f64 / gets.ids.len() as f64,
            histories: Histories::new(&gets.ids, gets.sizes),
        })
    }

    pub(super) fn fit(&self, variant: Variant, progress: &Progress) -> Result<TwinModel> {
        let fitted: Fitted = self.histories.fit(variant, progress)?;
        Ok(TwinModel {
            pace: self.pace.as_ref().map(|pace| pace.for_requests(fitted.requests())),
            fitted,
            has_sizes: self.has_sizes,
            sample_rate: self.sample_rate,
            warm_up: self.warm_up,
            verdicts: Vec::new(),
        })
    }
}

impl TwinModel {
    /// Those of the whole trace. With a sample, this and the next are estimates.
    pub(crate) fn requests(&self) -> f64 {
        (self.fitted.requests() as f64 / self.sample_rate).round()
    }

    pub(crate) fn objects(&self) -> f64 {
        (self.fitted.objects() as f64 / self.sample_rate).round()
    }

    /// A twin of what it was fitted to, which may be a sample.
    pub(super) fn twin_as_fitted(&self, seed: u64) -> Requests<'_> {
        Requests::new(&self.fitted, 1.0, seed)
    }

    /// The time of the request at `position` in a twin of this `length`. With no times, one comes each second.
    pub(super) fn seconds_at(&self, position: u64, length: u64) -> f64 {
        match &self.pace {
            Some(pace) => pace.seconds_at(position as f64 / (length - 1).max(1) as f64),
            None => position as f64,
        }
    }

    fn twin(&self, setup: TwinSetup) -> Result<Requests<'_>> {
        let objects: f64 = self.objects() * setup.scale;
        if objects > MAX_LISTED {
            return Err(Error::too_large(format!(
                "the twin would have {} objects, and the generator holds 200 million; choose a smaller scale",
                format_count(objects.round())
            )));
        }
        if objects.is_nan() || objects.round() < 1.0 {
            return Err(Error::invalid_option("at this scale the twin would have no object; choose a larger one"));
        }
        Ok(Requests::new(&self.fitted, setup.scale / self.sample_rate, setup.seed))
    }

    /// The file appears under its name only once it is whole.
    pub(crate) fn generate_file(&self, path: &Path, setup: TwinSetup, progress: &Progress) -> Result<()> {
        let twin = self.twin(setup)?;
        setup.format.write_file(path, twin.length(), self.timed(twin, setup.format), progress)
    }

    /// For the text formats; `oracle-general` needs a file to go back over.
    pub(crate) fn generate(&self, out: &mut dyn Write, setup: TwinSetup, progress: &Progress) -> io::Result<()> {
        let twin = self.twin(setup).map_err(io::Error::other)?;
        setup.format.write(out, twin.length(), self.timed(twin, setup.format), progress)
    }

    fn timed(&self, twin: Requests<'_>, format: OutputFormat) -> impl Iterator<Item = (f64, Object)> + Send {
        let length: u64 = twin.length();
        (0..).zip(twin).map(move |(position, object)| {
            (self.seconds_at(position, length), Object { size: format.written_size(object.size as f64), ..object })
        })
    }
}
