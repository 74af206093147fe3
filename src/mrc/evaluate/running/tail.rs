//! Continues a curve past the sizes that its recording reaches, and bends it through a miss ratio that is known.
//!
//! Miss ratios mostly fall as a power of the size, so all of this works on the logarithms of both. It cannot see a cliff
//! that lies beyond the recording.

/// The power is fitted from this share of the reach up to all of it, at so many sizes.
const FITTED_FROM: f64 = 1.0 / 3.0;
const FITTED_SIZES: u32 = 16;
/// However level the recording ends, the band leaves room for a fall at this power.
const LEAST_POWER_IN_DOUBT: f64 = 0.3;
/// The last part of a curve's data is often this far off, where its first part is not.
const ERROR_AT_THE_END: f64 = 0.03;
/// Keeps a ratio of 0 out of the logarithms.
const TINY: f64 = 1e-9;

/// A miss ratio at some room for objects.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub(super) room: f64,
    pub(super) ratio: f64,
}

/// A miss ratio, and how far off it may be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    pub(super) ratio: f64,
    pub(super) error: f64,
}

/// One kind of miss ratio, by requests or by bytes, from the end of the data on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tail {
    start: Point,
    /// The share that misses at any size. Only what lies above it falls.
    floor: f64,
    power: f64,
    /// A known point beyond `start`.
    through: Option<Point>,
    /// From here on the curve is level, as objects expire before they could be evicted.
    level_from: f64,
}

impl Tail {
    /// `measured` gives LRU's ratio at any room up to that of `start`.
    pub(super) fn new(start: Point, floor: f64, measured: impl Fn(f64) -> f64) -> Self {
        let floor = floor.min(start.ratio);
        let logs = (0..FITTED_SIZES).map(|step| {
            let x = FITTED_FROM.ln() * f64::from(step) / f64::from(FITTED_SIZES - 1);
            (x - FITTED_FROM.ln() / 2.0, (measured(start.room * x.exp()) - floor).max(TINY).ln())
        });
        let (covariance, variance) = logs.fold((0.0, 0.0), |(xy, xx), (x, y)| (xy + x * y, xx + x * x));
        Self { start, floor, power: (-covariance / variance).clamp(0.0, 3.0), through: None, level_from: f64::INFINITY }
    }

    pub(super) fn start(self) -> Point {
        self.start
    }

    /// The most that any larger size can gain.
    pub(super) fn left_to_gain(self) -> f64 {
        self.start.ratio - self.floor
    }

    pub(super) fn level_from(self) -> f64 {
        self.level_from
    }

    pub(super) fn levelled_at(self, room: f64) -> Self {
        Self { level_from: room.max(self.start.room), ..self }
    }

    /// By Little's law, a cache holds what it fetches in one lifetime. This finds the room at which that is all that it
    /// has. `room_per_ratio` is what it would hold if every request missed.
    pub(super) fn limited_by_lifetimes(self, room_per_ratio: f64) -> Self {
        let unlimited = self.levelled_at(f64::INFINITY);
        let (mut low, mut high) = (self.start.room, room_per_ratio.max(self.start.room));
        for _ in 0..50 {
            let middle = (low * high).sqrt();
            if room_per_ratio * unlimited.at(middle).ratio > middle { low = middle } else { high = middle }
        }
        self.levelled_at(high)
    }

    /// With its ratios moved as `change` moves that of its start.
    pub(super) fn adjusted(self, change: impl Fn(f64) -> f64) -> Self {
        let ratio = change(self.start.ratio);
        Self { start: Point { ratio, ..self.start }, floor: self.floor.min(ratio), ..self }
    }

    /// `known` must lie beyond its start, and no higher.
    pub(super) fn through(self, known: Point) -> Self {
        // The floor is only estimated, and a known ratio overrules it.
        let floor = if known.ratio > self.floor { self.floor } else { known.ratio / 2.0 };
        Self { through: Some(known), floor, level_from: f64::INFINITY, ..self }
    }

    pub(super) fn at(self, room: f64) -> Guess {
        let room = room.clamp(self.start.room, self.level_from);
        let Some(known) = self.through else { return self.falling_from(self.start, self.power, room) };
        let above_floor = |point: Point| (point.ratio - self.floor).max(TINY);
        let width = (known.room / self.start.room).ln();
        let mean_power = (above_floor(self.start) / above_floor(known)).ln().max(0.0) / width;
        // A parabola that leaves the data at their own slope. At more than twice the mean, it would turn up again.
        let first_power = self.power.min(2.0 * mean_power);
        if room >= known.room {
            return self.falling_from(known, (2.0 * mean_power - first_power).max(mean_power / 2.0), room);
        }
        let x = (room / self.start.room).ln();
        let fall = first_power * x + (mean_power - first_power) * x * x / width;
        let ratio = self.floor + above_floor(self.start) * (-fall).exp();
        // The band closes at both known points, and halfway it spans half of what lies between them.
        let (above, below) = ((self.start.ratio - ratio).max(TINY), (ratio - known.ratio).max(TINY));
        Guess { ratio, error: above * below / (above + below) }
    }

    /// The curve may as well stay level from `from` on, so its band reaches up to there.
    fn falling_from(self, from: Point, power: f64, room: f64) -> Guess {
        let at = |power: f64| self.floor + (from.ratio - self.floor) * (room / from.room).powf(-power);
        Guess { ratio: at(power), error: from.ratio - at(power.max(LEAST_POWER_IN_DOUBT)) }
    }
}

/// Moves a whole curve so that the ratio `from` becomes `to`. It keeps its order, and a ratio of 1 stays.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    pub(super) from: f64,
    pub(super) to: f64,
}

impl Shift {
    pub(super) const NONE: Self = Self { from: 1.0, to: 1.0 };

    /// For a cache with this `share` of the room at which the shift was found. Small caches are measured best, so they
    /// move only by what is too much to blame on the end of the data.
    #[inline]
    pub(super) fn apply_below(self, ratio: f64, share: f64) -> f64 {
        if self.to == self.from {
            return ratio;
        }
        let spared = (1.0 - share * share).max(0.0) * (ERROR_AT_THE_END / (self.to - self.from).abs()).min(1.0);
        let shifted = self.apply(ratio);
        // A level curve must not come to rise towards the known point.
        (shifted + spared * (ratio - shifted)).max(shifted.min(self.to))
    }

    #[inline]
    pub(super) fn apply(self, ratio: f64) -> f64 {
        if self.to == self.from {
            ratio
        } else if self.to > self.from {
            // Some of the hits are lost to a cause that the log does not show.
            1.0 - (1.0 - ratio) * (1.0 - self.to) / (1.0 - self.from)
        } else {
            ratio.powf(self.to.max(TINY).ln() / self.from.min(1.0 - TINY).ln())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_surprise_leaves_small_caches_alone_and_a_large_one_moves_them() {
        let near = |ratio: f64, expected: f64| assert!((ratio - expected).abs() < 1e-9, "{ratio} for {expected}");
        let (small, large) = (Shift { from: 0.2, to: 0.22 }, Shift { from: 0.2, to: 0.5 });
        near(small.apply_below(0.6, 0.0), 0.6);
        near(small.apply_below(0.2, 1.0), 0.22);
        near(small.apply_below(0.2, 0.1), 0.22);
        near(large.apply_below(0.6, 0.0), 0.735);
    }
}
