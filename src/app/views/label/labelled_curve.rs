//! The curve that is being labelled or reviewed, with all that is shown of it.

use std::sync::Arc;

use jiff::Timestamp;

use super::{CursorState, LabelView};
use crate::app::context::ViewContext;
use crate::app::widgets::frame_of;
use crate::base::units::{counted, format_score};
use crate::curve::{Curve, Fingerprint};
use crate::figure::{Bounds, Frame};
use crate::knee::{KneeOptions, Knees, Method};
use crate::label::{Annotation, Author, Confusion, Label, Matching, Origin, Placing, Proposal, SizeRange, Tolerance};
use crate::session::{Document, Gesture, OpenCurve};

pub(super) struct LabelledCurve<'a> {
    pub(super) open: OpenCurve<'a>,
    pub(super) curve: &'a Curve,
    pub(super) frame: Frame,
    pub(super) bounds: Bounds,
    /// `None` until the user has given a name.
    pub(super) author: Option<Author>,
    pub(super) own: Annotation,
    /// Empty outside review.
    pub(super) proposals: Vec<Proposal>,
    /// `None` while blind.
    pub(super) comparison: Option<Comparison>,
    /// Whether nothing that could sway the author has been shown on this curve.
    is_unswayed: bool,
}

pub(super) struct Comparison {
    pub(super) method: Method,
    pub(super) knees: Arc<Knees>,
    pub(super) labels: Vec<SizeRange>,
    /// `None` if the ground truth leaves the curve out.
    pub(super) matching: Option<Matching>,
}

/// What may have been shown on a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sight {
    Detector,
    OthersLabels,
}

/// The annotation that an edit goes to.
pub(super) struct Target {
    curve: Fingerprint,
    name: String,
    author: Author,
    /// What it starts as, if it does not exist yet.
    draft: Annotation,
}

impl Target {
    pub(super) fn edit(
        self,
        context: &mut ViewContext<'_>,
        gesture: Gesture,
        change: impl FnOnce(&mut Annotation) + 'static,
    ) {
        let Self { curve, name, author, draft } = self;
        context.edit(gesture, move |document| {
            let is_new: bool = document.labels.get(curve, author.clone()).is_none();
            document.labels.edit(curve, &name, author, |annotation| {
                if is_new {
                    *annotation = draft;
                }
                change(annotation);
            });
        });
    }
}

impl Comparison {
    pub(super) fn summary(&self) -> Option<String> {
        let confusion @ Confusion { hits, false_alarms, misses, .. } = self.matching.as_ref()?.confusion();
        let mcc: String = format_score(confusion.mcc());
        Some(format!("{}, {}, {misses} missed; MCC {mcc}", counted(hits, "hit"), counted(false_alarms, "false alarm")))
    }
}

impl LabelledCurve<'_> {
    /// Labels are tied to a curve's exact points, so one that is still being simulated cannot take any.
    pub(super) fn is_editable(&self) -> bool {
        self.author.is_some() && self.open.entry.is_complete
    }

    pub(super) fn target(&self) -> Option<Target> {
        let author: Author = self.author.clone().filter(|_| self.is_editable())?;
        let draft: Annotation = if author == Author::Review { self.own.clone() } else { Annotation::default() };
        Some(Target { curve: self.open.fingerprint(), name: self.open.title(), author, draft })
    }

    pub(super) fn annotate(
        &self,
        context: &mut ViewContext<'_>,
        gesture: Gesture,
        change: impl FnOnce(&mut Annotation) + 'static,
    ) {
        if let Some(target) = self.target() {
            target.edit(context, gesture, change);
        }
    }

    pub(super) fn placing(&self, is_snapped: bool) -> Placing {
        let at: Timestamp = Timestamp::from_second(Timestamp::now().as_second()).unwrap_or_default();
        Placing { at, is_blind: self.is_unswayed, is_snapped }
    }

    pub(super) fn new_label(&self, size: f64, is_snapped: bool) -> Label {
        Label { placing: Some(self.placing(is_snapped)), ..Label::new(size, Origin::Placed) }
    }

    /// The sizes by which labels are taken hold of, rising: points, and both ends of ranges.
    pub(super) fn handles(&self) -> Vec<f64> {
        let mut ends: Vec<f64> = self.own.ranges().into_iter().flat_map(SizeRange::ends).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        ends
    }

    pub(super) fn label_over(&self, size: f64) -> Option<Label> {
        self.own.labels.iter().copied().find(|label| label.range().gap_to(size.into()) == 0.0)
    }

    pub(super) fn point(&self, size: f64) -> [f64; 2] {
        self.frame.point_at(self.curve, size)
    }

    /// The floor of the cliff nearest to `x`, or `None` if the curve has no cliff.
    pub(super) fn floor_near(&self, context: &mut ViewContext<'_>, x: f64) -> Option<f64> {
        let distance = |row: &usize| (self.frame.point(self.curve, *row)[0] - x).abs();
        context
            .knees
            .floors(&self.open.entry.data, self.frame.axis)?
            .iter()
            .copied()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map(|row| self.curve.sizes()[row])
    }
}

impl LabelView {
    pub(super) fn author(&self, context: &ViewContext<'_>) -> Option<Author> {
        if self.is_reviewing {
            return Some(Author::Review);
        }
        context.preferences.annotator_in(&context.session.document().labels).map(Author::Annotator)
    }

    pub(super) fn shows_others(&self) -> bool {
        self.is_reviewing || !self.is_blind
    }

    pub(super) fn labelled<'a>(&mut self, context: &mut ViewContext<'a>) -> Option<LabelledCurve<'a>> {
        let open: OpenCurve<'a> = context.session.selected()?;
        let document: &Document = context.session.document();
        let (book, tolerance) = (&document.labels, document.tolerance_in_use());
        let data = &open.entry.data;
        let frame: Frame = frame_of(context.session, data);
        if self.cursor_state.curve != Some((data.fingerprint, frame)) {
            self.commit_click(context);
            self.cursor_state = CursorState { curve: Some((data.fingerprint, frame)), ..CursorState::default() };
        }
        // This starts the search for cliff floors, so that they are ready for the first Shift+click.
        context.knees.floors(data, frame.axis);
        let author: Option<Author> = self.author(context);
        let (own, proposals): (Annotation, Vec<Proposal>) = if self.is_reviewing {
            let proposals: Vec<Proposal> = book.proposals(data.fingerprint, &data.curve, tolerance);
            (book.verdict_or_draft(data.fingerprint, &data.curve, tolerance), proposals)
        } else {
            (
                author.clone().and_then(|author| book.get(data.fingerprint, author)).cloned().unwrap_or_default(),
                Vec::new(),
            )
        };
        self.seen.extend((!self.is_blind).then_some((data.fingerprint, Sight::Detector)));
        self.seen.extend(self.shows_others().then_some((data.fingerprint, Sight::OthersLabels)));
        // A reviewer is meant to see the others' labels.
        let swaying: Sight = if self.is_reviewing { Sight::Detector } else { Sight::OthersLabels };
        Some(LabelledCurve {
            open,
            curve: &data.curve,
            frame,
            bounds: self.cursor_state.bounds.unwrap_or_else(|| frame.fit([(data.curve.as_ref(), &data.outline)])),
            comparison: if self.is_blind { None } else { self.compare(context, open, &own) },
            is_unswayed: !self.seen.contains(&(data.fingerprint, swaying)),
            author,
            own,
            proposals,
        })
    }

    fn compare(&self, context: &mut ViewContext<'_>, open: OpenCurve<'_>, own: &Annotation) -> Option<Comparison> {
        let document: &Document = context.session.document();
        let data = &open.entry.data;
        let method: Method = self.method.unwrap_or(document.detection.method);
        let tolerance: Tolerance = document.tolerance_in_use();
        // Against the ground truth, the knees are those that the Score view counts.
        let detector = if self.uses_truth {
            document.detection.entrant(method).0
        } else {
            document.detection.options(method).into()
        };
        let options: KneeOptions = detector.options_for(data.fingerprint, document.is_scored_on_log());
        let knees: Arc<Knees> = context.knees.knees(data, options)?;
        let labels: Option<Vec<SizeRange>> = if self.uses_truth {
            document.truth.labels(&document.scored_labels(), data.fingerprint, &data.curve, tolerance)
        } else {
            Some(own.ranges())
        };
        let sizes: Vec<f64> = knees.knees.iter().map(|knee| knee.size).collect();
        let matching =
            |labels: &Vec<SizeRange>| Matching::new(&data.curve, &sizes, labels, tolerance, document.detection.preset);
        Some(Comparison { method, matching: labels.as_ref().map(matching), knees, labels: labels.unwrap_or_default() })
    }
}
