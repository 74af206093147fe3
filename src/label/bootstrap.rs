//! How sure a mean score is, by resampling the curves.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

const RESAMPLES: usize = 2000;
/// Fixed, so that the window and the commands show the same interval.
const SEED: u64 = 0;

/// The middle 95% of the resampled means. `None` for fewer than two values, which show no spread.
pub(crate) fn mean_interval(values: &[f64]) -> Option<[f64; 2]> {
    let mut random = Pcg64Mcg::seed_from_u64(SEED);
    let count: usize = Some(values.len()).filter(|&count| count > 1)?;
    let mut resample = || (0..count).map(|_| values[random.random_range(0..count)]).sum::<f64>() / count as f64;
    let mut means: Vec<f64> = (0..RESAMPLES).map(|_| resample()).collect();
    means.sort_by(f64::total_cmp);
    Some([means[RESAMPLES / 40], means[RESAMPLES - 1 - RESAMPLES / 40]])
}

/// Whether the interval of the mean margin lies above 0. Both are scores on the same curves, in the same order.
pub(crate) fn is_clearly_ahead(leader: &[f64], other: &[f64]) -> bool {
    let margins: Vec<f64> = leader.iter().zip(other).map(|(leader, other)| leader - other).collect();
    mean_interval(&margins).is_some_and(|[low, _]| low > 0.0)
}
