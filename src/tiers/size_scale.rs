//! Where a tier's sizes lie along an edge of the surface.

use crate::curve::SizeAxis;

/// Below 1/4096 of the footprint a log axis turns linear, so that it can show size 0.
const LOG_SPAN: f64 = 4096.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SizeScale {
    pub(crate) axis: SizeAxis,
    pub(crate) footprint: u64,
}

impl SizeScale {
    /// Log if most of a cache's gain comes within the first two of a linear surface's steps, where it would be one spike.
    pub(crate) fn suited(footprint: u64, miss_ratio_at: impl Fn(u64) -> f64) -> SizeAxis {
        let [early, whole] = Self::telling_sizes(footprint).map(|size| 1.0 - miss_ratio_at(size));
        if early > whole / 2.0 { SizeAxis::Log } else { SizeAxis::Linear }
    }

    /// Those that [`Self::suited`] asks about.
    pub(crate) fn telling_sizes(footprint: u64) -> [u64; 2] {
        [footprint.div_ceil(25), footprint]
    }

    /// The smallest size from which equal steps multiply.
    pub(crate) fn log_start(self) -> f64 {
        (self.footprint as f64 / LOG_SPAN).max(1.0)
    }

    fn stretched(self, size: f64) -> f64 {
        if self.axis == SizeAxis::Log { (size / self.log_start()).ln_1p() } else { size }
    }

    /// From 0 at no cache to 1 at the footprint.
    pub(crate) fn place(self, size: f64) -> f64 {
        self.stretched(size) / self.stretched(self.footprint as f64)
    }

    pub(crate) fn size_at(self, place: f64) -> u64 {
        let stretched = place * self.stretched(self.footprint as f64);
        (if self.axis == SizeAxis::Log { stretched.exp_m1() * self.log_start() } else { stretched }).round() as u64
    }

    /// The different sizes at `count` equal steps, both ends included.
    pub(super) fn steps(self, count: u16) -> Vec<u64> {
        let mut sizes: Vec<u64> = (0..=count).map(|step| self.size_at(f64::from(step) / f64::from(count))).collect();
        sizes.dedup();
        sizes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axis_is_log_if_the_misses_fall_in_small_caches() {
        assert_eq!(SizeScale::suited(100_000, |size| 1.0 - size as f64 / 1e5), SizeAxis::Linear);
        assert_eq!(SizeScale::suited(100_000, |size| 1.0 / (1.0 + size as f64 / 100.0)), SizeAxis::Log);
        assert_eq!(SizeScale::suited(100_000, |_| 1.0), SizeAxis::Linear);
    }

    #[test]
    fn log_steps_run_from_no_cache_to_the_footprint() {
        let size_scale = |footprint| SizeScale { axis: SizeAxis::Log, footprint };
        assert_eq!(size_scale(255).steps(8), [0, 1, 3, 7, 15, 31, 63, 127, 255]);
        assert_eq!(size_scale(2).steps(50), [0, 1, 2]);
        assert_eq!(size_scale(1 << 40).steps(1), [0, 1 << 40]);
        assert!((size_scale(255).place(15.0) - 0.5).abs() < 1e-12);
    }
}
