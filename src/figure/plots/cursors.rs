//! My size and my target on a plot of curves, with their answers where they meet the curve.

use crate::base::units::AskedSize;
use crate::curve::StatedRatio;
use crate::figure::parts::frame::Frame;
use crate::figure::parts::item::Item;
use crate::figure::parts::marker::{Marker, MarkerShape};
use crate::figure::parts::plot::Plot;
use crate::figure::parts::style::{Colour, Pen};
use crate::figure::parts::tags::{Tag, TagKind};

/// No curve has this colour.
const COLOUR: Colour = Colour::TEXT;
const MEETING: Marker = Marker::filled(MarkerShape::Diamond, 4.0, Colour::STRONG).edged(Colour::CANVAS, 1.0);

/// The user's two reference lines on a plot of curves: "My size", which is upright, and the target, which is level.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cursors {
    /// Its place on the size axis, and the size in words.
    pub(crate) size: Option<(f64, String)>,
    /// The foremost curve's misses at that size, and the ratio in words.
    pub(crate) at_size: Option<(StatedRatio, String)>,
    /// A miss ratio.
    pub(crate) target: Option<f64>,
    /// Where on the size axis the foremost curve reaches the target, and that size in words.
    pub(crate) for_target: Option<(f64, String)>,
}

impl Cursors {
    /// The lines, which go under the knees.
    pub(super) fn add_lines(&self, plot: &mut Plot<'_>, frame: Frame) {
        if let Some((x, _)) = self.size {
            plot.items.push(Item::UprightRule { x, pen: Pen::solid(COLOUR, 1.0), label: "" });
        }
        if let Some(target) = self.target {
            plot.items.push(Item::LevelRule {
                y: frame.y(target),
                pen: Pen::dashed(COLOUR.faded(0.7), 1.0),
                label: "",
            });
        }
    }

    /// Marks where the lines meet the curve, and returns the words for them.
    pub(super) fn add_answers(&self, plot: &mut Plot<'_>, frame: Frame) -> Vec<Tag> {
        let [_, [right, top]] = plot.bounds;
        let beside = |at, text: String| Tag { at, text, sides: Tag::beside_curve(frame.values), kind: TagKind::Answer };
        let mut tags: Vec<Tag> = Vec::new();
        if let Some((x, size)) = &self.size {
            tags.push(Tag { sides: Tag::BELOW, ..beside([*x, top], format!("My size {size}")) });
            if let Some((stated, words)) = self.at_size.as_ref().filter(|(stated, _)| stated.known().is_some()) {
                let at = [*x, frame.y(stated.ratio)];
                plot.mark([at], MEETING);
                tags.push(beside(at, words.clone()));
            }
        }
        if let Some(y) = self.target.map(|target| frame.y(target)) {
            let name = format!("Target {}", AskedSize::Share((y * 1e9).round() / 1e9));
            match self.for_target.as_ref().filter(|(x, _)| *x <= right) {
                Some((x, size)) => {
                    plot.mark([[*x, y]], MEETING);
                    tags.push(beside([*x, y], format!("{name} at {size}")));
                }
                None => tags.push(beside([right, y], name)),
            }
        }
        tags
    }
}
