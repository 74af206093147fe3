//! Traffic by stack distance.

use crate::base::prefetch::prefetch;
use crate::mrc::estimate::RequestsAndBytes;

/// A step at least this high, as a share of the requests or of their bytes, is always drawn as a step.
const NOTABLE_STEP: f64 = 0.002;

/// The traffic that first hits at each cache size.
#[derive(Clone)]
pub(super) enum Histogram {
    /// Indexed by distance, for exact distances in objects.
    Dense(Vec<RequestsAndBytes>),
    Sparse(Steps),
    /// For distances that only correct or continue a curve, and need not show its every step.
    Binned(LogBins),
}

/// Traffic by depth, exactly below 4,096 and to within 0.05% above.
#[derive(Clone, Default)]
pub(super) struct LogBins(Vec<RequestsAndBytes>);

impl LogBins {
    const BITS: u32 = 11;

    #[inline]
    fn index(depth: u64) -> usize {
        let shift = depth.max(1).ilog2().saturating_sub(Self::BITS);
        ((u64::from(shift) << Self::BITS) + (depth >> shift)) as usize
    }

    fn largest_depth(index: usize) -> u64 {
        let shift = (index >> Self::BITS).saturating_sub(1);
        let first = ((index - (shift << Self::BITS)) as u64) << shift;
        first + ((1 << shift) - 1)
    }

    #[inline]
    pub(super) fn add(&mut self, depth: u64, traffic: RequestsAndBytes) {
        let index = Self::index(depth);
        if index >= self.0.len() {
            self.0.resize(index + 1, RequestsAndBytes::default());
        }
        self.0[index] += traffic;
    }

    /// The bins that have traffic, each at its largest depth.
    pub(super) fn filled(&self) -> impl Iterator<Item = (u64, RequestsAndBytes)> {
        let filled = self.0.iter().enumerate().filter(|(_, traffic)| traffic.requests > 0.0);
        filled.map(|(index, &traffic)| (Self::largest_depth(index), traffic))
    }
}

/// Distinct distances. Once there are too many, those in one of [`LogBins`]' bins merge.
/// A merged step stands at its largest distance, where the curve is still exact.
#[derive(Clone)]
pub(super) struct Steps {
    /// While merged steps are being added to, there is one for each bin, filled or not.
    steps: Vec<(u64, RequestsAndBytes)>,
    limit: usize,
    is_merged: bool,
}

impl Histogram {
    pub(super) fn sparse(limit: usize) -> Self {
        Self::Sparse(Steps { steps: Vec::new(), limit, is_merged: false })
    }

    #[inline]
    pub(super) fn add(&mut self, distance: u64, traffic: RequestsAndBytes) {
        match self {
            Self::Dense(bins) => {
                if distance as usize >= bins.len() {
                    bins.resize(distance as usize + 1, RequestsAndBytes::default());
                }
                bins[distance as usize] += traffic;
            }
            Self::Sparse(sparse) => sparse.add(distance, traffic),
            Self::Binned(bins) => bins.add(distance, traffic),
        }
    }

    #[inline]
    pub(super) fn prefetch(&self, distance: u64) {
        if let Self::Dense(bins) = self {
            prefetch(bins, distance as usize);
        }
    }

    pub(super) fn is_merged(&self) -> bool {
        matches!(self, Self::Sparse(sparse) if sparse.is_merged)
    }

    /// Turns each bin into the traffic that hits at its distance or less.
    pub(super) fn accumulate(&mut self) {
        let mut sum = RequestsAndBytes::default();
        let add_up = |bin: &mut RequestsAndBytes| {
            sum += *bin;
            *bin = sum;
        };
        match self {
            Self::Dense(bins) | Self::Binned(LogBins(bins)) => bins.iter_mut().for_each(add_up),
            Self::Sparse(sparse) => {
                if !sparse.is_merged {
                    sparse.tidy();
                }
                sparse.steps.retain(|(_, traffic)| traffic.requests > 0.0);
                sparse.steps.shrink_to_fit();
                sparse.steps.iter_mut().map(|(_, bin)| bin).for_each(add_up);
            }
        }
    }

    /// Only after [`Self::accumulate`].
    pub(super) fn hits_at(&self, size: u64) -> RequestsAndBytes {
        match self {
            Self::Dense(bins) => bins.get(size as usize).or(bins.last()).copied(),
            Self::Binned(LogBins(bins)) => bins.get(LogBins::index(size)).or(bins.last()).copied(),
            Self::Sparse(Steps { steps, .. }) => {
                steps[..steps.partition_point(|step| step.0 <= size)].last().map(|step| step.1)
            }
        }
        .unwrap_or_default()
    }

    /// Sizes that show every step up to `footprint`. It must be accumulated, and `all` is the traffic that was scored.
    pub(super) fn step_sizes(&self, footprint: u64, all: RequestsAndBytes) -> Vec<u64> {
        let Self::Sparse(Steps { steps, .. }) = self else { return (1..=footprint).collect() };
        let mut sizes: Vec<u64> = vec![1];
        let mut hits_before = RequestsAndBytes::default();
        let end = (footprint, steps.last().map_or(hits_before, |step| step.1));
        for &(distance, hits) in steps.iter().chain([&end]) {
            let previous = sizes[sizes.len() - 1];
            let height = hits - std::mem::replace(&mut hits_before, hits);
            let is_high = height.requests > NOTABLE_STEP * all.requests || height.bytes > NOTABLE_STEP * all.bytes;
            // Without the size just before it, a high step, or one after a long level stretch, would be drawn as a slope.
            let level_for = distance.saturating_sub(previous + 1);
            if level_for > footprint / 2000 || (level_for > 0 && is_high) {
                sizes.push(distance - 1);
            }
            if distance > previous {
                sizes.push(distance);
            }
        }
        sizes
    }
}

impl Steps {
    #[inline]
    fn add(&mut self, distance: u64, traffic: RequestsAndBytes) {
        if self.is_merged {
            return self.add_to_bin(distance, traffic);
        }
        self.steps.push((distance, traffic));
        if self.steps.len() >= 2 * self.limit {
            self.tidy();
        }
    }

    #[inline]
    fn add_to_bin(&mut self, distance: u64, traffic: RequestsAndBytes) {
        let index = LogBins::index(distance);
        if index >= self.steps.len() {
            self.steps.resize(index + 1, Default::default());
        }
        let (largest, sum) = &mut self.steps[index];
        *largest = distance.max(*largest);
        *sum += traffic;
    }

    /// Sorts the steps and joins equal ones. If too many are left, it merges them.
    #[cold]
    fn tidy(&mut self) {
        self.steps.sort_unstable_by_key(|step| step.0);
        self.steps.dedup_by(|later, kept| {
            let is_equal = later.0 == kept.0;
            if is_equal {
                kept.1 += later.1;
            }
            is_equal
        });
        self.is_merged = self.steps.len() > self.limit;
        if self.is_merged {
            std::mem::take(&mut self.steps)
                .into_iter()
                .for_each(|(distance, traffic)| self.add_to_bin(distance, traffic));
        }
    }
}
