//! A session's labels beside its curves: what is scored, what is in doubt, and what has lost its curve.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{CurveId, Document, Gesture, OpenCurve, Origin, Session};
use crate::base::units::counted;
use crate::curve::{Curve, Fingerprint, SizeAxis};
use crate::label::{
    Agreement, Case, CurveLabels, Delivery, Dependence, LabelBook, Prefer, Receipt, SizeRange, Tolerance, ToleranceOf,
    Truth,
};

/// A curve that has no labels, and an earlier version of it that has.
pub(crate) struct Regenerated<'a> {
    open: OpenCurve<'a>,
    earlier: Fingerprint,
    /// From the earlier unit to the present one.
    scale: f64,
}

impl Document {
    pub(crate) fn tolerance_in_use(&self) -> Tolerance {
        match self.labelling.size_tolerance {
            Some(share) => Tolerance { share, of: ToleranceOf::Size },
            None => Tolerance { share: self.tolerance.0, of: ToleranceOf::Width },
        }
    }

    pub(crate) fn set_tolerance(&mut self, Tolerance { share, of }: Tolerance) {
        self.labelling.size_tolerance = (of == ToleranceOf::Size).then_some(share);
        if of == ToleranceOf::Width {
            self.tolerance.0 = share;
        }
    }

    /// A tolerance of the width belongs to the linear axis, so with that the detector's own scale is not used.
    pub(crate) fn is_scored_on_log(&self) -> bool {
        self.labelling.size_tolerance.is_some() && self.detection.axis == SizeAxis::Log
    }

    pub(crate) fn scored_labels(&self) -> Cow<'_, LabelBook> {
        if self.labelling.is_independent_only {
            Cow::Owned(self.labels.independent())
        } else {
            Cow::Borrowed(&self.labels)
        }
    }

    pub(crate) fn take(&mut self, delivery: &Delivery, prefer: Prefer) -> Receipt {
        if let Some((from, to)) = &delivery.handover
            && self.truth == Truth::Annotator(from.clone())
        {
            self.truth = Truth::Annotator(to.clone());
        }
        delivery.add_to(&mut self.labels, prefer)
    }
}

impl OpenCurve<'_> {
    pub(crate) fn fingerprint(&self) -> Fingerprint {
        self.entry.data.fingerprint
    }
}

impl Session {
    /// One that is open twice is given once.
    pub(crate) fn distinct_curves(&self) -> impl Iterator<Item = OpenCurve<'_>> {
        let mut seen: BTreeSet<Fingerprint> = BTreeSet::new();
        self.curves().filter(move |open| seen.insert(open.fingerprint()))
    }

    pub(super) fn curve_with(&self, fingerprint: Fingerprint) -> Option<&Curve> {
        self.curves().find(|open| open.fingerprint() == fingerprint).map(|open| open.entry.data.curve.as_ref())
    }

    pub(crate) fn labelled_curves(&self) -> BTreeSet<Fingerprint> {
        self.curves().map(|open| open.fingerprint()).filter(|&curve| self.document().labels.has(curve)).collect()
    }

    /// The curves that have a ground truth.
    pub(crate) fn cases(&self) -> Vec<(CurveId, Case)> {
        let document: &Document = self.document();
        let book = document.scored_labels();
        let (tolerance, is_on_log) = (document.tolerance_in_use(), document.is_scored_on_log());
        let case = |open: OpenCurve<'_>| {
            let (curve, fingerprint) = (open.entry.data.curve.clone(), open.fingerprint());
            let labels: Vec<SizeRange> = document.truth.labels(&book, fingerprint, &curve, tolerance)?;
            Some((open.id(), Case { name: open.title(), curve, fingerprint, labels, tolerance, is_on_log }))
        };
        self.distinct_curves().filter_map(case).collect()
    }

    /// How many curves have no ground truth because their annotators agree on nothing, and no review has settled it.
    pub(crate) fn left_out_as_disputed(&self) -> usize {
        let document: &Document = self.document();
        if matches!(document.truth, Truth::Annotator(_)) {
            return 0;
        }
        let book = document.scored_labels();
        let scored: BTreeSet<Fingerprint> = self.cases().iter().map(|(_, case)| case.fingerprint).collect();
        let is_left_out = |curve: &Fingerprint| !scored.contains(curve) && book.resolution(*curve).is_none();
        self.agreement_in(&book).disputed.into_keys().filter(is_left_out).count()
    }

    /// Of the labels that the ground truth is made from.
    pub(crate) fn dependence(&self) -> Dependence {
        let mut dependence = Dependence::default();
        let (truth, tolerance) = (&self.document().truth, self.document().tolerance_in_use());
        let book = self.document().scored_labels();
        let is_scored =
            |open: &OpenCurve<'_>| truth.labels(&book, open.fingerprint(), &open.entry.data.curve, tolerance).is_some();
        for open in self.distinct_curves().filter(is_scored) {
            let witnesses = truth.witnesses(&book, open.fingerprint());
            witnesses.iter().flat_map(|work| &work.labels).for_each(|&label| dependence.count(label));
        }
        dependence
    }

    pub(crate) fn agreement_in(&self, book: &LabelBook) -> Agreement {
        let curves = self.curves().map(|open| (open.fingerprint(), open.entry.data.curve.as_ref()));
        Agreement::new(book, curves, self.document().tolerance_in_use())
    }

    /// Says so if one person seems to vote under two names.
    pub(crate) fn twins_warning(&self) -> Option<String> {
        let twins = self.document().labels.twins();
        let pairs: Vec<String> =
            twins.iter().map(|(twin, original)| format!("\"{twin}\" and \"{original}\"")).collect();
        (!pairs.is_empty()).then(|| format!("{} seem to be one person, who then votes twice.", pairs.join(", ")))
    }

    /// Says so if a label lies off its curve, as one that was imported before the curve was opened may.
    pub(crate) fn outside_warning(&self) -> Option<String> {
        self.distinct_curves().find_map(|open| {
            self.document().labels.all_on(open.fingerprint()).find_map(|(author, work)| {
                let curve: &Curve = &open.entry.data.curve;
                let is_off = |label: &SizeRange| !curve.admits(label.to);
                let error =
                    work.ranges().into_iter().filter(is_off).find_map(|label| curve.check_label(label.from).err())?;
                Some(format!("A label of \"{author}\" on {} cannot be hit: {error}.", open.title()))
            })
        })
    }

    /// The earlier version has the same name, and is no longer what any file or workload gives.
    pub(crate) fn regenerated<'a>(&'a self, open: OpenCurve<'a>) -> Option<Regenerated<'a>> {
        let book: &LabelBook = &self.document().labels;
        if book.has(open.fingerprint()) || !open.entry.is_complete {
            return None;
        }
        let title: String = open.title();
        let is_live = |curve: Fingerprint| {
            self.curves().any(|other| other.fingerprint() == curve && other.source.origin != Origin::Detached)
        };
        let last_placed = |labels: &CurveLabels| {
            labels.by.values().flat_map(|work| &work.labels).filter_map(|label| Some(label.placing?.at)).max()
        };
        let namesakes = book.curves().filter(|(curve, labels)| labels.name == title && !is_live(*curve));
        let (earlier, _) = namesakes.max_by_key(|(_, labels)| last_placed(labels))?;
        let unit = open.entry.data.curve.unit();
        let scale: f64 = match self.curve_with(earlier).map(|curve| (curve.unit().bytes_each(), unit.bytes_each())) {
            None | Some((None, None)) => 1.0,
            Some((before, now)) => before? / now?,
        };
        Some(Regenerated { open, earlier, scale })
    }

    /// Carries labels over to every regenerated curve, and says what it did.
    pub(crate) fn carry_labels_over(&mut self) -> String {
        let mut book: LabelBook = self.document().labels.clone();
        let mut curves: usize = 0;
        let mut outside: usize = 0;
        for Regenerated { open, earlier, scale } in self.distinct_curves().filter_map(|open| self.regenerated(open)) {
            outside += book.carry_over(earlier, scale, open.fingerprint(), &open.title(), &open.entry.data.curve);
            curves += 1;
        }
        self.edit(Gesture::Single, |document| document.labels = book);
        let left: String = if outside > 0 {
            format!(" Left behind, as off the new curve: {}.", counted(outside, "label"))
        } else {
            String::new()
        };
        format!(
            "Carried labels over to {}. They count once they are checked and marked done.{left}",
            counted(curves, "curve")
        )
    }
}
