//! Dominance and exact hypervolume, with every objective minimised.

use std::cmp::Ordering;

fn in_order(a: &[f64], b: &[f64]) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

fn is_no_worse(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

/// For each point, whether no other beats it. Equal points do not beat each other.
pub(super) fn non_dominated(points: &[Vec<f64>]) -> Vec<bool> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| in_order(&points[a], &points[b]));
    let mut flags: Vec<bool> = vec![false; points.len()];
    let mut front: Vec<&[f64]> = Vec::new();
    for index in order {
        // Only an earlier point can beat this one, and most often a recent one does.
        flags[index] = !front.iter().rev().any(|&other| is_no_worse(other, &points[index]) && other != points[index]);
        front.extend(flags[index].then_some(points[index].as_slice()));
    }
    flags
}

/// The volume that the points dominate, up to `reference`. It needs two objectives or more.
pub(super) fn hypervolume(points: &[Vec<f64>], reference: &[f64]) -> f64 {
    volume(
        points
            .iter()
            .map(Vec::as_slice)
            .filter(|point| point.iter().zip(reference).all(|(own, limit)| own < limit))
            .collect(),
        reference,
    )
}

/// Sweeps along the first objective; each slab's cross-section has one objective fewer.
fn volume(mut points: Vec<&[f64]>, reference: &[f64]) -> f64 {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut total: f64 = 0.0;
    let mut lowest = reference[1];
    let mut stairs = Stairs::default();
    for (index, point) in points.iter().enumerate() {
        let depth = points.get(index + 1).map_or(reference[0], |next| next[0]) - point[0];
        total += depth
            * match reference[1..] {
                [top] => {
                    lowest = lowest.min(point[1]);
                    top - lowest
                }
                [right, top] => stairs.add([point[1], point[2]], [right, top]),
                _ if depth == 0.0 => 0.0,
                _ => volume(points[..=index].iter().map(|point| &point[1..]).collect(), &reference[1..]),
            };
    }
    total
}

/// A front in two objectives, with the area that it dominates.
#[derive(Default)]
struct Stairs {
    /// Rising in the first objective, and so falling in the second.
    corners: Vec<[f64; 2]>,
    area: f64,
}

impl Stairs {
    /// Returns the new area.
    fn add(&mut self, [x, y]: [f64; 2], [right, top]: [f64; 2]) -> f64 {
        let start = self.corners.partition_point(|corner| corner[0] < x);
        let mut ceiling = start.checked_sub(1).map_or(top, |before| self.corners[before][1]);
        if ceiling <= y || self.corners.get(start).is_some_and(|corner| corner[0] == x && corner[1] <= y) {
            return self.area;
        }
        let end = start + self.corners[start..].partition_point(|corner| corner[1] >= y);
        let mut left = x;
        for &[next, lower] in &self.corners[start..end] {
            self.area += (next - left) * (ceiling - y);
            left = next;
            ceiling = lower;
        }
        self.area += (self.corners.get(end).map_or(right, |corner| corner[0]) - left) * (ceiling - y);
        self.corners.splice(start..end, [[x, y]]);
        self.area
    }
}

/// The volume that `point` adds to `others`, with the reference at 1 in every objective.
pub(super) fn contribution<'a>(point: &[f64], others: impl Iterator<Item = &'a [f64]>) -> f64 {
    let shadows: Vec<f64> = others.flat_map(|other| other.iter().zip(point).map(|(a, b)| a.max(*b).min(1.0))).collect();
    point.iter().map(|value| (1.0 - value).max(0.0)).product::<f64>()
        - volume(shadows.chunks(point.len()).collect(), &vec![1.0; point.len()])
}
