//! Moves W-TinyLFU's window in whichever direction has last raised the hit rate, with Caffeine 3.2's constants.

/// As a share of the capacity.
const FULL_STEP: f64 = 0.0625;
const STEP_DECAY: f64 = 0.98;
/// A hit rate that moves this far means a new workload, so the step returns to full size.
const RESTART_CHANGE: f64 = 0.05;

pub(in crate::cache) struct HillClimber {
    full_step: f64,
    step: f64,
    hits: u64,
    requests: u64,
    last_hit_rate: f64,
}

impl HillClimber {
    pub(in crate::cache) fn new(capacity: u64) -> Self {
        let full_step = FULL_STEP * capacity as f64;
        Self { full_step, step: -full_step, hits: 0, requests: 0, last_hit_rate: 0.0 }
    }

    /// After every `period` requests, returns the weight by which the window should grow.
    pub(in crate::cache) fn count(&mut self, is_hit: bool, period: u64) -> Option<i64> {
        self.hits += u64::from(is_hit);
        self.requests += 1;
        if self.requests < period {
            return None;
        }
        let hit_rate = std::mem::take(&mut self.hits) as f64 / std::mem::take(&mut self.requests) as f64;
        let change = hit_rate - std::mem::replace(&mut self.last_hit_rate, hit_rate);
        let amount = if change >= 0.0 { self.step } else { -self.step };
        self.step = if change.abs() >= RESTART_CHANGE { self.full_step.copysign(amount) } else { STEP_DECAY * amount };
        Some(amount as i64)
    }
}
