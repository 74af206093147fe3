//! What the surface and the heat map share: a selection's points and scores, the colour range and the table.

use std::sync::Arc;

use crate::base::units::{counted, format_percent};
use crate::figure::parts::marker::Marker;
use crate::figure::parts::plot::{LegendEntry, Swatch};
use crate::figure::parts::style::Colour;
use crate::text::{Delimiter, csv_text};
use crate::tiers::{Explored, Grid, TierPoint};

pub(crate) const SCORES_KEY: &str = "Coverage is the hypervolume: how much of the room between the tiers' sizes and the miss ratio the points cover, as a share of what a full even grid covers. A point is beaten if another is no larger in any tier and misses less.";

/// Its hypervolume as a share of the baseline's, for a caption.
pub(super) fn coverage(explored: &Explored, baseline: Option<&Explored>) -> String {
    match baseline.map(|baseline| explored.hypervolume_share(baseline)) {
        None => "…".to_owned(),
        Some(None) => "n/a".to_owned(),
        Some(Some(share)) => format!("{:.1}%", 100.0 * share),
    }
}

/// The selection's name, what it took, and how good it is.
pub(crate) fn selection_caption(explored: &Explored, baseline: Option<&Explored>) -> [String; 3] {
    let share: String = coverage(explored, baseline);
    [
        explored.selection.title(),
        format!(
            "{} from {}",
            counted(explored.points.len(), "point"),
            counted(explored.simulations as usize, "simulation")
        ),
        format!("coverage {share}, {} beaten", explored.points.len().saturating_sub(explored.front.len())),
    ]
}

/// `None` for exact results.
pub(crate) fn sample_note(sample_rate: f64) -> Option<String> {
    (sample_rate < 1.0).then(|| format!("Sampled from {} of the keys", format_percent(sample_rate)))
}

/// The miss ratios that the colours span. It starts at a round one, and is never empty.
pub(crate) fn colour_range(grid: &Grid) -> [f64; 2] {
    let [low, high] = grid.ratio_range();
    [(low * 10.0).floor() / 10.0, high.max(low + 0.01)]
}

fn point_marker(radius: f32, is_on_front: bool) -> Marker {
    let dot = Marker::dot(radius, if is_on_front { Colour::fixed([255, 122, 56]) } else { Colour::WHITE });
    // An edge would swallow the smallest dots.
    if radius > 2.0 { dot.edged(Colour::fixed([20, 22, 28]), 1.0) } else { dot }
}

/// One size for all points of a picture, so that no selection looks weightier. The densest decides it.
pub(crate) fn marker_radius<'a>(selections: impl IntoIterator<Item = &'a Explored>) -> f32 {
    let most: usize = selections.into_iter().map(|explored| explored.points.len()).max().unwrap_or(0);
    (40.0 / (most as f32).sqrt()).clamp(1.5, 4.8)
}

/// The points that lie on the grid's slice, with the unbeaten ones last, on top.
pub(crate) fn point_markers(
    grid: &Grid,
    explored: &Explored,
    radius: f32,
) -> impl Iterator<Item = (TierPoint, Marker)> {
    [false, true].into_iter().flat_map(move |is_on_front| {
        let points = explored.points.iter().enumerate();
        let own =
            points.filter(move |&(index, &point)| explored.is_on_front(index) == is_on_front && grid.holds(point));
        own.map(move |(_, &point)| (point, point_marker(radius, is_on_front)))
    })
}

pub(crate) fn point_legend() -> [LegendEntry; 2] {
    [("Sizes worth trying", true), ("Beaten by one that is no larger and misses less", false)]
        .map(|(name, is_on_front)| LegendEntry::new(name, Swatch::Marker(point_marker(4.8, is_on_front))))
}

/// The columns `l1`, `l2`, `l3` and `miss_ratio`.
pub(crate) fn point_cells(point: TierPoint) -> impl Iterator<Item = String> {
    point.sizes.into_iter().map(|size| size.to_string()).chain([point.miss_ratio().to_string()])
}

pub(crate) fn grid_table(grid: Arc<Grid>) -> impl Fn() -> String + Send + Sync {
    move || {
        let rows = grid.points.iter().map(|&point| point_cells(point).chain([grid.unit.describe()]).collect());
        csv_text(Delimiter::Comma, &["l1", "l2", "l3", "miss_ratio", "unit"], rows)
    }
}
