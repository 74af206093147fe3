//! How much of a trace is computed exactly, and how large a sample of the rest may be.

use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;
use crate::base::units::format_count;
use crate::trace::Rate;

/// What `auto` computes exactly: about 3 GB of keys, and about half a minute of simulation per policy.
pub(super) const AFFORDABLE_KEYS: usize = 40_000_000;
const AFFORDABLE_STORED_REFERENCES: u64 = 250_000_000;
const AFFORDABLE_SIMULATED_REFERENCES: u64 = 2_500_000_000;
/// The bounds on the references that `auto` makes room for in its sample. Each takes 16 bytes.
const AUTO_SAMPLE_ROOM: [u64; 2] = [1_000_000, 32_000_000];
/// The same for a rate or size that the user gives: 4 GB.
const MAX_SAMPLED_REFERENCES: u64 = 250_000_000;
/// The most references that are held where LRU's stack can stand in for them: 200 MB, or 64 MB of a sample.
pub(super) const FEW_REFERENCES: u64 = 24_000_000;
pub(super) const FEW_SAMPLED_REFERENCES: u64 = 4_000_000;

/// The limits within which `auto` chooses between an exact result and a sample.
#[derive(Clone, Copy, Debug)]
pub(super) struct AutoBudget {
    /// The references that can be simulated exactly, or `None` if nothing is simulated.
    simulated: Option<u64>,
}

impl AutoBudget {
    pub(super) fn new(simulated_sizes: Option<usize>) -> Self {
        let affordable = |sizes: usize| {
            (AFFORDABLE_SIMULATED_REFERENCES / sizes as u64).clamp(AUTO_SAMPLE_ROOM[0], AFFORDABLE_STORED_REFERENCES)
        };
        Self { simulated: simulated_sizes.map(affordable) }
    }

    pub(super) fn max_stored(self) -> u64 {
        self.simulated.unwrap_or(AFFORDABLE_STORED_REFERENCES)
    }

    /// The references that the sample may hold, while `keys` are followed exactly.
    pub(super) fn sample_room(self, keys: usize) -> u64 {
        // A sample is simulated twice: whole, and in parts for its band. For one pass it is small beside the keys.
        self.simulated.map_or(keys as u64, |exact| exact / 2).clamp(AUTO_SAMPLE_ROOM[0], AUTO_SAMPLE_ROOM[1])
    }

    /// No trace that needs a sample has room for a higher rate.
    pub(super) fn first_rate(self) -> Rate {
        let highest: f64 = self.simulated.map_or(0.1, |exact| self.sample_room(0) as f64 / exact as f64);
        round_rates().find(|rate| rate.share() < highest * 1.01).unwrap_or(Rate::EXACT)
    }
}

/// Falling, each at least three quarters of the one before, and easy to type. One hot key can keep a sample too large
/// at any rate, so they stop at the knee paper's lowest, 0.0001.
fn round_rates() -> impl Iterator<Item = Rate> {
    const PERCENT: [f64; 10] = [80.0, 60.0, 50.0, 40.0, 30.0, 25.0, 20.0, 15.0, 12.0, 10.0];
    [1e2, 1e3, 1e4, 1e5].into_iter().flat_map(|scale| PERCENT.map(|percent| Rate::new(percent / scale))).skip(2)
}

pub(super) fn next_rate_below(rate: Rate) -> Option<Rate> {
    round_rates().find(|&lower| lower < rate)
}

/// Refuses a sample that holds too many references, or is well on its way there with `share_read` of the file read.
pub(super) fn check_sample(references: u64, share_read: Option<f32>) -> Result<()> {
    // A file's start may be unlike its rest, so the forecast needs a long start and a clear result.
    let is_long: bool = references > MAX_SAMPLED_REFERENCES / 25;
    let forecast: Option<f64> = share_read.map(|share| references as f64 / f64::from(share));
    let growth: String = match forecast.filter(|&forecast| is_long && forecast > 2.0 * MAX_SAMPLED_REFERENCES as f64) {
        Some(forecast) => format!("would hold about {} references,", format_count((forecast / 1e7).round() * 1e7)),
        None if references > MAX_SAMPLED_REFERENCES => "has grown".to_owned(),
        None => return Ok(()),
    };
    let limit = format_count(MAX_SAMPLED_REFERENCES as f64);
    let cause =
        format!("the sample {growth} past the limit of {limit} references; choose a lower sample rate or size, or ");
    Err(Error::too_large(cause).with_remedy(Remedy::SampleAutomatically))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_falls_from_a_half_in_small_steps() {
        let budget = AutoBudget::new(Some(104));
        assert_eq!((budget.max_stored(), budget.sample_room(0)), (24_038_461, 12_019_230));
        let rates: Vec<f64> =
            std::iter::successors(Some(budget.first_rate()), |&rate| next_rate_below(rate)).map(Rate::share).collect();
        assert!(rates[0] == 0.5 && (rates[rates.len() - 1] - 1e-4).abs() < 1e-12);
        assert!(rates.windows(2).all(|pair| pair[1] / pair[0] > 0.749));
    }

    #[test]
    fn a_sample_is_refused_at_the_limit_or_once_the_file_clearly_leads_past_it() {
        assert!(check_sample(250_000_000, None).is_ok());
        assert!(check_sample(250_000_001, None).unwrap_err().to_string().contains("has grown past the limit of 250"));
        assert!(check_sample(11_000_000, Some(0.04)).is_ok() && check_sample(1_000_000, Some(1e-5)).is_ok());
        assert!(
            check_sample(11_000_000, Some(0.01)).unwrap_err().to_string().contains("would hold about 1,100,000,000")
        );
    }
}
