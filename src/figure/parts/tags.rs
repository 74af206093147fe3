//! Words that are written on a plot, each on a plate beside its point, and never over one another.

use super::painter::{Painter, Place, Spot, Text, Viewport, overlap};
use super::style::{Colour, Pen};
use crate::curve::Values;

const HEIGHT: f32 = 18.0;
const PADDING: f32 = 5.0;
const FONT_SIZE: f32 = 12.0;
/// Between a point and its plate.
const GAP: Spot = [7.0, 4.0];

/// Where a tag may stand from its point, on each axis: -1 before it, 0 centred on it, 1 after it, with y down.
pub(crate) type Side = [f32; 2];

/// A few words about one point of a plot.
#[derive(Clone, Debug)]
pub(crate) struct Tag {
    pub(crate) at: Place,
    pub(crate) text: String,
    /// The first of these that has room is taken. With no room at all, the tag is left out.
    pub(crate) sides: &'static [Side],
    pub(crate) kind: TagKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TagKind {
    /// About something that the user has asked for.
    Answer,
    Finding,
    Remark,
}

impl Tag {
    /// The room around a falling line is up to the right and down to the left.
    pub(crate) const BESIDE_FALL: &[Side] = &[[1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, 1.0]];
    pub(crate) const BESIDE_RISE: &[Side] = &[[1.0, 1.0], [-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0]];
    /// For a point on the plot's upper edge.
    pub(crate) const BELOW: &[Side] = &[[0.0, 1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, 3.4]];

    /// Where words beside a point of a curve of `values` do not cover that curve.
    pub(crate) fn beside_curve(values: Values) -> &'static [Side] {
        if values == Values::Hit { Self::BESIDE_RISE } else { Self::BESIDE_FALL }
    }

    fn words(&self, at: Spot) -> Text<'_> {
        let colour = match self.kind {
            TagKind::Answer => Colour::STRONG,
            TagKind::Finding => Colour::TEXT,
            TagKind::Remark => Colour::WEAK,
        };
        Text { content: &self.text, at, side: [0.0; 2], size: FONT_SIZE, colour }
    }

    /// The upper left and the lower right of its plate.
    fn plate(&self, point: Spot, side: Side) -> [Spot; 2] {
        let half = [self.words(point).width() / 2.0 + PADDING, HEIGHT / 2.0];
        [-1.0, 1.0]
            .map(|end: f32| [0, 1].map(|axis| point[axis] + side[axis] * (GAP[axis] + half[axis]) + end * half[axis]))
    }
}

/// The plate of each tag that has room.
fn place_tags(viewport: Viewport, tags: &[Tag], is_free: impl Fn([Spot; 2]) -> bool) -> Vec<(&Tag, [Spot; 2])> {
    let [low, high] = viewport.area;
    let is_inside = |spot: Spot| (0..2).all(|axis| (low[axis] - 0.5..=high[axis] + 0.5).contains(&spot[axis]));
    let points: Vec<Spot> = tags.iter().map(|tag| viewport.spot(tag.at)).collect();
    let mut placed: Vec<(&Tag, [Spot; 2])> = Vec::new();
    for (tag, &point) in tags.iter().zip(&points).filter(|(_, point)| is_inside(**point)) {
        let fits = |plate: &[Spot; 2]| {
            plate.iter().copied().all(is_inside)
                && is_free(*plate)
                && placed.iter().all(|(_, other)| !overlap(*plate, *other))
        };
        let hides_no_point =
            |plate: &[Spot; 2]| points.iter().all(|&[x, y]| !overlap(*plate, [[x - 3.0, y - 3.0], [x + 3.0, y + 3.0]]));
        let mut plates = tag.sides.iter().map(|&side| tag.plate(point, side)).filter(fits);
        let plate =
            plates.clone().find(hides_no_point).or_else(|| plates.next().filter(|_| tag.kind == TagKind::Answer));
        placed.extend(plate.map(|plate| (tag, plate)));
    }
    placed
}

pub(super) fn draw_tags(painter: &mut dyn Painter, viewport: Viewport, tags: &[Tag]) {
    for (tag, plate @ [from, to]) in place_tags(viewport, tags, |plate| painter.is_free(plate)) {
        match tag.kind {
            TagKind::Answer => painter.rectangle(plate, 5.0, Colour::GRID, Some(Pen::solid(Colour::LINE, 1.0))),
            TagKind::Finding => painter.rectangle(plate, 5.0, Colour::CANVAS.faded(0.75), None),
            TagKind::Remark => {}
        }
        painter.text(tag.words([0, 1].map(|axis| from[axis].midpoint(to[axis]))));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn crowded_tags_stay_inside_and_apart_and_the_first_ones_win() {
        let viewport =
            Viewport { bounds: [[0.0; 2], [1.0; 2]], area: [[0.0; 2], [400.0, 300.0]], pixels_per_point: 1.0 };
        let tag = |index: u8| Tag {
            at: [0.95 - 0.01 * f64::from(index), 0.5],
            text: format!("knee {index}"),
            sides: Tag::BESIDE_FALL,
            kind: TagKind::Finding,
        };
        let tags: Vec<Tag> = (0..20).map(tag).collect();
        let placed = place_tags(viewport, &tags, |_| true);
        assert_eq!(placed[0].0.text, "knee 0");
        assert!((2..20).contains(&placed.len()));
        for (index, (_, plate)) in placed.iter().enumerate() {
            assert!(plate[1][0] <= 400.0);
            assert!(placed[..index].iter().all(|(_, other)| !overlap(*plate, *other)));
        }
    }
}
