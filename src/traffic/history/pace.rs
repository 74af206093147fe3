//! A trace's request rate over time, as stretches that each have a steady rate.

use serde::{Deserialize, Serialize};

use super::gets::Gets;
use super::pooling::LEAST_OBJECTS;
use crate::trace::Id;

const MAX_STRETCHES: usize = 256;
/// A stretch is not divided once it is right to within this share of all requests.
const TOLERANCE: f64 = 0.0005;
/// Nor once it is right to within so many, or it would follow single requests.
const LEAST_ERROR: f64 = 5.0;

super::cell! {
    /// From one request to one that comes so many later.
    Stretch { requests: u32, micros: u64 }
}

/// It starts at 0, and so does not tell when the trace was taken.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<Stretch>", into = "Vec<Stretch>")]
pub(super) struct Pace {
    /// The position and the microsecond at which each stretch starts, and then those at which the last one ends.
    corners: Vec<(u64, u64)>,
}

impl Pace {
    /// `None` if the trace takes no time. The stretch that is furthest from steady is divided first.
    pub(super) fn of(gets: &Gets) -> Option<Self> {
        let start: u64 = gets.times.first()?.1;
        let times: Vec<(usize, u64)> = gets.times.iter().map(|&(at, nanos)| (at, (nanos - start) / 1000)).collect();
        times.last().filter(|&&(_, micros)| micros > 0)?;
        let mut corners: Vec<usize> = vec![0, times.len() - 1];
        let mut cuts: Vec<Option<(usize, f64)>> = vec![best_cut(&gets.ids, &times, 0, times.len() - 1)];
        while cuts.len() < MAX_STRETCHES {
            let candidates = cuts.iter().enumerate().filter_map(|(stretch, cut)| Some((stretch, (*cut)?)));
            let Some((stretch, (corner, _))) = candidates.max_by(|a, b| a.1.1.total_cmp(&b.1.1)) else { break };
            corners.insert(stretch + 1, corner);
            let halves =
                [stretch, stretch + 1].map(|half| best_cut(&gets.ids, &times, corners[half], corners[half + 1]));
            cuts.splice(stretch..=stretch, halves);
        }
        Some(Self { corners: corners.iter().map(|&corner| (times[corner].0 as u64, times[corner].1)).collect() })
    }

    /// The same time, for a model that has had to leave some of the trace's requests out.
    pub(super) fn for_requests(&self, requests: u64) -> Self {
        if requests == self.steps() + 1 {
            self.clone()
        } else {
            Self { corners: vec![(0, 0), (requests - 1, self.end().1)] }
        }
    }

    /// The requests after the first.
    pub(super) fn steps(&self) -> u64 {
        self.end().0
    }

    pub(super) fn seconds(&self) -> f64 {
        self.end().1 as f64 / 1e6
    }

    fn end(&self) -> (u64, u64) {
        self.corners[self.corners.len() - 1]
    }

    /// When this `share` of the requests has come.
    pub(super) fn seconds_at(&self, share: f64) -> f64 {
        let position: f64 = share * self.steps() as f64;
        let next = self.corners.partition_point(|&(start, _)| start as f64 <= position);
        let Some(&(end, end_micros)) = self.corners.get(next) else { return self.seconds() };
        let (start, micros) = self.corners[next - 1];
        (micros as f64 + (position - start as f64) / (end - start) as f64 * (end_micros - micros) as f64) / 1e6
    }

    pub(super) fn stretches(&self) -> impl Iterator<Item = Stretch> {
        let between =
            |pair: &[(u64, u64)]| Stretch { requests: (pair[1].0 - pair[0].0) as u32, micros: pair[1].1 - pair[0].1 };
        self.corners.windows(2).map(between)
    }
}

/// Of the times between two corners, the one at which a steady rate is the most requests off, and by how many. Both
/// sides must have enough objects.
fn best_cut(ids: &[Id], times: &[(usize, u64)], from: usize, to: usize) -> Option<(usize, f64)> {
    let ((start, start_micros), (end, end_micros)) = (times[from], times[to]);
    let earliest = start + requests_for_enough_objects(ids[start..end].iter())?;
    let latest = end - requests_for_enough_objects(ids[start..end].iter().rev())?;
    let rate = (end - start) as f64 / (end_micros - start_micros).max(1) as f64;
    let error = |index: usize| ((times[index].0 - start) as f64 - rate * (times[index].1 - start_micros) as f64).abs();
    let allowed = (from + 1..to).filter(|&index| (earliest..=latest).contains(&times[index].0));
    let worst = allowed.map(|index| (index, error(index))).max_by(|a, b| a.1.total_cmp(&b.1));
    worst.filter(|&(_, error)| error > (TOLERANCE * ids.len() as f64).max(LEAST_ERROR))
}

fn requests_for_enough_objects<'a>(mut ids: impl Iterator<Item = &'a Id>) -> Option<usize> {
    let mut met: Vec<Id> = Vec::new();
    let is_enough = |id: &Id| {
        if !met.contains(id) {
            met.push(*id);
        }
        met.len() == LEAST_OBJECTS
    };
    ids.position(is_enough).map(|index| index + 1)
}

impl From<Vec<Stretch>> for Pace {
    fn from(stretches: Vec<Stretch>) -> Self {
        let mut corners: Vec<(u64, u64)> = vec![(0, 0)];
        for Stretch { requests, micros } in stretches {
            let (position, time) = corners[corners.len() - 1];
            corners.push((position + u64::from(requests), time.saturating_add(micros)));
        }
        Self { corners }
    }
}

impl From<Pace> for Vec<Stretch> {
    fn from(pace: Pace) -> Self {
        pace.stretches().collect()
    }
}
