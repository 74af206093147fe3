//! How objects are pooled, so that nothing in a model describes only a few.

/// No cell of a model describes fewer objects than this.
pub(super) const LEAST_OBJECTS: usize = 10;

/// Sorts `objects` by `key`, and cuts them wherever the key changes and both sides keep the `least` objects. It starts at
/// the highest key, since that is where the rare values are.
pub(super) fn pools<T, K: Ord>(objects: &mut [T], least: usize, key: impl Fn(&T) -> K) -> Vec<&mut [T]> {
    objects.sort_by_cached_key(&key);
    let mut pools: Vec<&mut [T]> = Vec::new();
    let mut rest = objects;
    while !rest.is_empty() {
        let last_start = rest.len().saturating_sub(least);
        let lowest_key = key(&rest[last_start]);
        let start = rest[..last_start].partition_point(|object| key(object) < lowest_key);
        // The few that are left go with the last pool, unless that is large enough to give them some of its own.
        let start = match start {
            _ if start >= least => start,
            1.. if last_start >= least => least,
            _ => 0,
        };
        let (lower, pool) = rest.split_at_mut(start);
        pools.push(pool);
        rest = lower;
    }
    pools.reverse();
    pools
}

/// The mean and the spread of some places on a scale.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spread {
    pub(super) count: u64,
    sum: f64,
    squares: f64,
}

impl Spread {
    pub(super) fn add(&mut self, place: u16) {
        let middle = f64::from(place) + 0.5;
        self.merge(Self { count: 1, sum: middle, squares: middle * middle });
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    pub(super) fn mean(self) -> f64 {
        self.sum / self.count as f64
    }

    /// The start and the width of the range, within these bounds, in which even draws have about this mean and spread.
    pub(super) fn even_range(self, [low, high]: [u16; 2]) -> (u16, u16) {
        let mean = self.mean();
        let variance = (self.squares / self.count as f64 - mean * mean).max(0.0) + 1.0 / 12.0;
        let reach = (3.0 * variance).sqrt().min(mean - f64::from(low)).min(f64::from(high) - mean);
        let start = ((mean - reach).round() as u16).clamp(low, high - 1);
        (start, ((mean + reach).round() as u16).clamp(start + 1, high) - start)
    }
}
