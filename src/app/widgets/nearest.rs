//! Finds the point under the pointer.

use std::sync::Arc;

use egui::{Context, Id, Pos2};
use kiddo::{ImmutableKdTree, SquaredEuclidean};

/// Things at fixed places on the screen, such as a plot's marks. Their k-d tree is kept from frame to frame, and is
/// built again only when they move.
pub(in crate::app) struct PointSet<T> {
    things: Vec<T>,
    index: Arc<Index>,
}

struct Index {
    positions: Vec<[f64; 2]>,
    /// `None` for a set with no points.
    tree: Option<ImmutableKdTree<f64, 2>>,
}

impl<T: Copy> PointSet<T> {
    /// `name` tells this set from the others that are searched in the same frame.
    pub(in crate::app) fn new(egui_ctx: &Context, name: &str, points: impl IntoIterator<Item = (T, Pos2)>) -> Self {
        let finite = points.into_iter().filter(|(_, position)| position.is_finite());
        let (things, positions): (Vec<T>, Vec<[f64; 2]>) = finite.map(|(thing, at)| (thing, coordinates(at))).unzip();
        let id = Id::unique(("point set", name));
        let kept: Option<Arc<Index>> = egui_ctx.data(|data| data.get_temp(id));
        let index = kept.filter(|kept| kept.positions == positions).unwrap_or_else(|| {
            let tree = ImmutableKdTree::new_from_slice(&positions).ok().filter(|_| !positions.is_empty());
            let index = Arc::new(Index { positions, tree });
            egui_ctx.data_mut(|data| data.insert_temp(id, index.clone()));
            index
        });
        Self { things, index }
    }

    /// The thing nearest to `pointer`, if it is within `reach`.
    pub(in crate::app) fn nearest(&self, pointer: Pos2, reach: f32) -> Option<T> {
        self.within(pointer, reach).next()
    }

    /// The things within `reach` of `pointer`, the nearest first.
    pub(in crate::app) fn within(&self, pointer: Pos2, reach: f32) -> impl Iterator<Item = T> {
        let found = self.index.tree.iter().flat_map(move |tree| {
            tree.query(&coordinates(pointer)).within::<SquaredEuclidean<f64>>(f64::from(reach * reach)).execute()
        });
        found.map(|found| self.things[found.item as usize])
    }
}

fn coordinates(position: Pos2) -> [f64; 2] {
    [position.x.into(), position.y.into()]
}

/// As [`PointSet::nearest`], for the few points of a curve that lie around the pointer. They change with every move,
/// so a tree would be used once.
pub(in crate::app) fn nearest_of<T>(points: impl Iterator<Item = (T, Pos2)>, pointer: Pos2, reach: f32) -> Option<T> {
    let near = points.map(|(thing, at)| (thing, at.distance(pointer))).filter(|&(_, distance)| distance <= reach);
    near.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(thing, _)| thing)
}

#[cfg(test)]
mod tests {
    use egui::pos2;

    use super::*;

    #[test]
    fn a_tree_is_built_again_only_when_its_points_move() {
        let egui_ctx = Context::default();
        let grid = |shift: f32| {
            let points = (0..400u16).map(|n| (n, pos2(f32::from(n % 20 * 10) + shift, f32::from(n / 20 * 10))));
            PointSet::new(&egui_ctx, "grid", points)
        };
        let (first, again, moved) = (grid(0.0), grid(0.0), grid(10.0));
        assert!(Arc::ptr_eq(&first.index, &again.index));
        assert_eq!(again.within(pos2(33.0, 11.0), 8.0).collect::<Vec<_>>(), [23, 24]);
        assert_eq!(moved.nearest(pos2(33.0, 11.0), 8.0), Some(22));
        assert_eq!(moved.nearest(pos2(-20.0, 0.0), 8.0), None);
        assert_eq!(PointSet::<u16>::new(&egui_ctx, "none", []).nearest(pos2(0.0, 0.0), 8.0), None);
    }
}
