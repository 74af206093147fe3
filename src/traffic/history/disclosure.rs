//! What a model tells of its trace, and what its twin leaves out.

use super::pooling::LEAST_OBJECTS;
use super::{TwinModel, TwinSetup};
use crate::base::units::{counted, format_bytes, format_count, format_duration, format_rough_percent};
use crate::traffic::OutputFormat;
use crate::traffic::portrait::{Portrait, Share};
use crate::traffic::verdict::Verdict;

pub(crate) const NOT_KEPT: &str = "A twin has gets alone, and each object keeps one size. It has no writes, deletes or \
    TTLs, and no groups or neighbouring addresses. It is no forecast of a longer run.";

pub(crate) const NOT_PRIVATE: &str = "This is no formal privacy: someone who knows nearly all of the trace could learn \
    about the rest.";

impl TwinModel {
    /// Each thing that a reader of the file learns, with its name.
    pub(crate) fn reveals(&self) -> Vec<(&'static str, String)> {
        let about: &str = if self.sample_rate < 1.0 { "About " } else { "" };
        let length =
            format!("{about}{} requests for {} objects", format_count(self.requests()), format_count(self.objects()));
        let time: String = self.pace.as_ref().map_or("None, as the trace has no times".to_owned(), |pace| {
            let stretches = pace.stretches().count();
            format!("It lasts {}. The rate is kept in {}", format_duration(pace.seconds()), counted(stretches, "step"))
        });
        let leaves: usize = self.fitted.tree.leaves().count();
        let reuse = format!(
            "How soon objects return, in {}. That gives the curves, loops and phases",
            counted(leaves, "pattern")
        );
        vec![
            ("Length", length),
            ("Time", time),
            ("Popularity", self.popularity()),
            ("Sizes", self.sizes()),
            ("Reuse", reuse),
            ("Check", "The verdict for each policy".to_owned()),
        ]
    }

    /// What a reader of the file does not learn.
    pub(crate) fn conceals(&self) -> String {
        format!(
            "It has no keys, addresses, names or dates, and nothing in it describes fewer than {LEAST_OBJECTS} objects."
        )
    }

    fn popularity(&self) -> String {
        let uses = || self.fitted.cohorts.iter().flat_map(|cohort| &cohort.uses);
        let once: f64 = uses().filter(|cell| cell.requests == cell.objects).map(|cell| f64::from(cell.objects)).sum();
        let hottest = uses().map(|cell| (cell.requests / cell.objects, cell.objects)).max().unwrap_or_default();
        format!(
            "{} of the objects are requested once. The {} hottest average {}",
            format_rough_percent(once / self.fitted.objects() as f64),
            format_count(hottest.1.into()),
            counted(hottest.0 as usize, "request")
        )
    }

    fn sizes(&self) -> String {
        let sizes = || self.fitted.cohorts.iter().flat_map(|cohort| &cohort.sizes).map(|cell| cell.bytes);
        let [least, most] = [sizes().min(), sizes().max()].map(|size| format_bytes(size.unwrap_or(0) as f64));
        match self.has_sizes {
            false => "None, as the trace has no sizes".to_owned(),
            true if least == most => format!("Every object has {most}"),
            true => format!("Means of like objects, from {least} to {most}, with their popularity"),
        }
    }

    pub(crate) fn portrait(&self) -> Portrait {
        let cohorts = &self.fitted.cohorts;
        let popularity = cohorts.iter().flat_map(|cohort| &cohort.uses).map(|cell| Share {
            value: f64::from(cell.requests) / f64::from(cell.objects),
            weight: cell.objects.into(),
        });
        let sizes = cohorts.iter().flat_map(|cohort| &cohort.sizes).filter(|_| self.has_sizes);
        let sizes = sizes.map(|cell| Share { value: cell.bytes as f64, weight: cell.objects.into() });
        let stretches = self.pace.iter().flat_map(|pace| pace.stretches()).filter(|stretch| stretch.micros > 0);
        let rates = stretches.map(|stretch| {
            let seconds = stretch.micros as f64 / 1e6;
            Share { value: f64::from(stretch.requests) / self.sample_rate / seconds, weight: seconds }
        });
        Portrait { rates: rates.collect(), ..Portrait::new(sizes.collect(), popularity.collect()) }
    }

    /// What someone who generates a twin should know of it.
    pub(crate) fn warnings(&self, TwinSetup { scale, format, .. }: TwinSetup) -> Vec<String> {
        let mut warnings: Vec<String> = Vec::new();
        if !self.has_sizes {
            let size: &str = if format == OutputFormat::Tragen { "1 KB" } else { "1 byte" };
            warnings.push(format!("the trace had no sizes, so every object of the twin has {size}"));
        } else if format == OutputFormat::Tragen {
            warnings.push("this format rounds sizes to whole KB, which changes a curve in bytes".to_owned());
        }
        if self.pace.is_none() {
            warnings.push("the trace had no times, so the twin has one request a second".to_owned());
        }
        if self.warm_up > 0.0 {
            let share: String = format_rough_percent(self.warm_up);
            warnings.push(format!("the twin was checked with its first {share} as a warm-up"));
        }
        if scale != 1.0 || self.sample_rate < 1.0 {
            warnings.push("the twin was checked at another scale, and may be further off at this one".to_owned());
        }
        let misleading = self.verdicts.iter().filter(|each| each.verdict == Verdict::Misleading);
        let misleading: Vec<&str> = misleading.map(|each| each.title()).collect();
        if !misleading.is_empty() {
            warnings.push(format!("the twin was over 5 points off its trace under {}", misleading.join(", ")));
        }
        warnings
    }
}
