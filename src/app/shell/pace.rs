//! How long a job has left, judged by its pace so far.

use crate::base::units::time_unit;

/// A job's pace is measured for this many seconds before its time left is estimated.
const WATCHED: f64 = 3.0;

/// Times are the window's, in seconds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pace {
    /// The time and the share done when this stage was first seen, and when it was last seen.
    seen: Option<[(f64, f32); 2]>,
}

impl Pace {
    pub(super) fn time_left(&mut self, now: f64, fraction: Option<f32>) -> Option<String> {
        let earlier: Option<[(f64, f32); 2]> = self.seen.take();
        let done: f32 = fraction?;
        let is_same_stage = |[_, (time, share)]: &[(f64, f32); 2]| done >= *share && now - time < WATCHED;
        let first @ (start, done_at_start) = earlier.filter(is_same_stage).map_or((now, done), |[first, _]| first);
        self.seen = Some([first, (now, done)]);
        let seconds: f64 = (now - start) * f64::from((1.0 - done) / (done - done_at_start));
        (now - start >= WATCHED && done - done_at_start >= 0.005 && seconds >= WATCHED).then(|| {
            let (size, name) = time_unit(seconds);
            let step: f64 = if size == 1.0 { 5.0 } else { 1.0 };
            format!("about {} {name} left", (seconds / size / step).round() * step)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_waits_for_a_pace_and_starts_again_with_each_stage() {
        let mut pace = Pace::default();
        let said = [0.0, 0.002, 0.004, 0.006, 0.008, 0.0, 0.1, 0.15, 0.2].into_iter().zip(0..);
        let said: Vec<String> =
            said.map(|(done, second)| pace.time_left(second.into(), Some(done)).unwrap_or_default()).collect();
        assert_eq!(said, ["", "", "", "about 8 min left", "about 8 min left", "", "", "", "about 10 s left"]);
        assert_eq!(pace.time_left(60.0, Some(0.3)), None);
    }
}
