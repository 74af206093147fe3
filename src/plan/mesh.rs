//! A Delaunay triangulation of the unit box in one to three dimensions, by Bowyer and Watson's insertion.

use nalgebra::{Matrix3, Vector3};

/// A point in the unit box, with each input scaled to run from 0 to 1. Unused dimensions are 0.
pub(crate) type UnitPoint = Vector3<f64>;

/// Grid points lie exactly on one another's circumspheres, so a point is inside one only by more than rounding error.
const INSIDE: f64 = 1.0 - 1e-10;
/// A simplex is flat if its volume is below this share of the cube on its longest edge.
const FLAT: f64 = 1e-11;

#[derive(Clone, Debug)]
pub(crate) struct Simplex {
    /// Indices of points, rising.
    pub(crate) corners: Vec<usize>,
    pub(super) volume: f64,
    pub(super) circumcentre: UnitPoint,
    square_radius: f64,
    /// Takes an offset from the first corner to the weights of the others.
    to_weights: Matrix3<f64>,
}

impl Simplex {
    fn new(mut corners: Vec<usize>, spots: &[UnitPoint]) -> Option<Self> {
        corners.sort_unstable();
        let origin: UnitPoint = spots[corners[0]];
        let dimensions = corners.len() - 1;
        let edges = Matrix3::from_fn(|edge, axis| {
            if edge < dimensions { (spots[corners[edge + 1]] - origin)[axis] } else { f64::from(edge == axis) }
        });
        let squares =
            UnitPoint::from_fn(|edge, _| if edge < dimensions { edges.row(edge).norm_squared() } else { 0.0 });
        let inverse: Matrix3<f64> = edges
            .try_inverse()
            .filter(|_| edges.determinant().abs() > FLAT * squares.max().sqrt().powi(dimensions as i32))?;
        let offset: UnitPoint = inverse * squares / 2.0;
        let volume = edges.determinant().abs() / [1.0, 1.0, 2.0, 6.0][dimensions];
        Some(Self {
            corners,
            volume,
            circumcentre: origin + offset,
            square_radius: offset.norm_squared(),
            to_weights: inverse.transpose(),
        })
    }

    pub(super) fn mean_corner(&self, spots: &[UnitPoint]) -> UnitPoint {
        self.corners.iter().map(|&corner| spots[corner]).sum::<UnitPoint>() / self.corners.len() as f64
    }

    /// The weight of each corner in `spot`. None is negative if it lies inside.
    pub(super) fn weights(&self, spot: UnitPoint, spots: &[UnitPoint]) -> impl Iterator<Item = f64> + use<> {
        let others: UnitPoint = self.to_weights * (spot - spots[self.corners[0]]);
        [1.0 - others.sum(), others.x, others.y, others.z].into_iter().take(self.corners.len())
    }
}

/// Kuhn's split of a grid: in each cell, a simplex for each order of walking the axes from the low corner
/// to the high one. `spots` starts with the grid's points, the last axis changing fastest.
pub(super) fn split_grid(counts: &[usize], spots: &[UnitPoint]) -> Vec<Simplex> {
    const ORDERS: [[usize; 3]; 6] = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let stride = |axis: usize| counts[axis + 1..].iter().product::<usize>();
    let cells = (0..counts.iter().product())
        .filter(|point: &usize| (0..counts.len()).all(|axis| point / stride(axis) % counts[axis] + 1 < counts[axis]));
    let orders = || ORDERS.iter().filter(|order| (counts.len()..3).all(|unused| order[unused] == unused));
    let walk = |low: usize, order: &[usize; 3]| {
        (0..=counts.len()).map(|steps| low + order[..steps].iter().map(|&axis| stride(axis)).sum::<usize>()).collect()
    };
    cells.flat_map(|low| orders().filter_map(move |order| Simplex::new(walk(low, order), spots))).collect()
}

pub(super) fn insert(simplices: &mut Vec<Simplex>, point: usize, spots: &[UnitPoint]) {
    let is_breached =
        |simplex: &mut Simplex| (spots[point] - simplex.circumcentre).norm_squared() < simplex.square_radius * INSIDE;
    let mut faces: Vec<Vec<usize>> = Vec::new();
    for Simplex { corners, .. } in simplices.extract_if(.., is_breached) {
        faces.extend((0..corners.len()).map(|left_out| [&corners[..left_out], &corners[left_out + 1..]].concat()));
    }
    faces.sort_unstable();
    // A face that two removed simplices share lies inside the hole.
    let rim = faces.chunk_by(PartialEq::eq).filter(|same| same.len() == 1);
    simplices.extend(rim.filter_map(|same| Simplex::new([&same[0][..], &[point]].concat(), spots)));
}
