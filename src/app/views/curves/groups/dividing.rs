//! The division of my size. A quick search follows it within the frame, and a full one and a simulation then settle it.

use std::sync::Arc;

use super::Groups;
use super::work::Subject;
use crate::advice::{AskedCurve, Comparison, DivisionSetup, Effort, Part, Parts};
use crate::app::context::{Derived, ViewContext};
use crate::app::views::curves::plotted::{Line, Plotted};
use crate::app::views::curves::policy_ranking::is_whole;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::curve::Fingerprint;
use crate::mrc::{Breakdown, Weighting};
use crate::session::{CurveData, OpenCurve, Session, Source};

/// Each part's name and curve, and what its misses count.
type PartsKey = (Vec<(String, Option<Fingerprint>)>, Weighting);
type Question = (PartsKey, u64, DivisionSetup);

#[derive(Clone)]
pub(super) struct Divided {
    pub(super) parts: Arc<Parts>,
    pub(super) comparison: Comparison,
}

#[derive(Default)]
pub(super) struct Dividing {
    parts: Derived<PartsKey, Arc<Parts>>,
    quick: Option<(Question, Result<Comparison>)>,
    settled: Derived<Question, Comparison>,
}

/// The sources that are ticked, or else all. A what-if or a period is no source of its own.
fn sources_to_divide(session: &Session) -> Vec<&Source> {
    let selected = session.selected_source().map(|source| source.id);
    let all = || {
        session
            .document()
            .sources
            .iter()
            .filter(|source| is_whole(source) && session.curves_of(source).next().is_some())
    };
    let ticked: Vec<&Source> =
        all().filter(|source| Some(source.id) == selected || session.view.overlaid.contains(&source.id)).collect();
    if ticked.len() > 1 { ticked } else { all().collect() }
}

pub(in crate::app::views::curves) fn can_divide_sources(session: &Session) -> bool {
    sources_to_divide(session).len() > 1
}

fn key_of(groups: &Groups) -> PartsKey {
    let fingerprints = groups.own_curves.iter().map(|data| data.as_ref().map(|data| data.fingerprint));
    (groups.names.iter().cloned().zip(fingerprints).collect(), groups.by)
}

impl Dividing {
    pub(super) fn among_groups(
        &mut self,
        context: &ViewContext<'_>,
        line: &Line<'_>,
        subject: &Subject,
        breakdown: &Arc<Breakdown>,
        groups: &mut Groups,
    ) {
        if groups.own_curves.is_empty() {
            return;
        }
        let (policy, by, hides_names) = (subject.2, groups.by, context.session.document().hides_key_names);
        let (own, curves) = (breakdown.clone(), groups.own_curves.clone());
        self.parts.update(context.jobs, "Dividing", key_of(groups), |_| {
            let curve = move |data: Arc<CurveData>| (data.curve.clone(), AskedCurve::is_rough(&data.curve, policy));
            move |_: &_| {
                Parts::of_groups(&own, curves.into_iter().map(|data| data.map(curve)), by, hides_names).map(Arc::new)
            }
        });
        let Some(total) = groups.size.map(|size| size.amount) else { return };
        let own: Arc<Breakdown> = breakdown.clone();
        let is_settled: bool = self.divide(context, total, groups, move |found, parts, progress| {
            found.simulated_on(&own, parts, by, progress)
        });
        if let Some(Divided { comparison, .. }) = groups.divided.as_mut().filter(|_| !is_settled) {
            comparison.undivided = line.subject().ratio_at(total as f64);
            comparison.is_estimate |= breakdown.is_estimate();
        }
    }

    /// Each source has the selected curve's policy, if it has been simulated with that.
    pub(super) fn among_sources(&mut self, context: &ViewContext<'_>, plotted: &Plotted<'_>, groups: &mut Groups) {
        let (session, by) = (context.session, groups.by);
        let Some(line) = plotted.selected() else { return };
        let curve_of = |source| {
            let like = session.curves_of(source).find(|open| open.entry.name == line.open.entry.name);
            like.or_else(|| session.curves_of(source).next())
        };
        let curves: Vec<OpenCurve<'_>> = sources_to_divide(session).into_iter().filter_map(curve_of).collect();
        let data = |open: &OpenCurve<'_>| {
            open.entry
                .data
                .by_bytes
                .clone()
                .filter(|_| by == Weighting::Bytes)
                .unwrap_or_else(|| open.entry.data.clone())
        };
        let name = |(number, open): (usize, &OpenCurve<'_>)| {
            let is_unique: bool = curves.iter().filter(|other| other.source.name == open.source.name).count() == 1;
            if is_unique { open.source.name.clone() } else { format!("{} ({})", open.source.name, number + 1) }
        };
        groups.names = curves.iter().enumerate().map(name).collect();
        groups.own_curves = curves.iter().map(|open| Some(data(open))).collect();
        self.parts.update(context.jobs, "Dividing", key_of(groups), |_| {
            let facts = |(open, name): (&OpenCurve<'_>, &String)| {
                let traffic: Option<f64> = open.loaded.trace.as_ref().map(|(reading, summary)| {
                    summary.scored_traffic(by == Weighting::Bytes, reading.block_size.map(|bytes| bytes.get() as f64))
                });
                let is_rough: bool =
                    open.entry.policy.is_some_and(|policy| AskedCurve::is_rough(&open.entry.data.curve, policy));
                (name.clone(), data(open).curve.clone(), traffic, is_rough || open.entry.sample_rate < 1.0)
            };
            let facts: Vec<_> = curves.iter().zip(&groups.names).map(facts).collect();
            move |_: &_| {
                let parts = facts
                    .into_iter()
                    .map(|(name, curve, traffic, is_rough)| Part::new(name, Some(curve), traffic, is_rough));
                Parts::new(parts.collect()).map(Arc::new)
            }
        });
        let Some((parts, size)) = self.parts.value_for(&key_of(groups)).zip(groups.size.as_mut()) else {
            groups.trouble = self.parts.error().cloned();
            return;
        };
        let asked: Option<f64> =
            session.document().question.size.and_then(|asked| asked.on(parts.unit, parts.footprint()));
        size.amount = asked.unwrap_or((parts.footprint() / 4.0).ceil()) as u64;
        size.stand_in = asked.is_none().then_some("a quarter of the footprints");
        self.divide(context, size.amount, groups, |found, _, _| Ok(found));
    }

    /// Returns whether the result is the one that `settle` has finished.
    fn divide(
        &mut self,
        context: &ViewContext<'_>,
        total: u64,
        groups: &mut Groups,
        settle: impl FnOnce(Comparison, &Parts, &Progress) -> Result<Comparison> + Send + 'static,
    ) -> bool {
        let question: Question = (key_of(groups), total, context.session.document().division.clone());
        let Some(parts) = self.parts.value_for(&question.0).cloned() else {
            groups.trouble = self.parts.error().cloned();
            return false;
        };
        self.settled.update(context.jobs, "Dividing", question.clone(), |(_, _, setup)| {
            let (parts, setup) = (parts.clone(), setup.clone());
            move |progress: &Progress| settle(parts.divide(total, &setup, Effort::Full)?, &parts, progress)
        });
        let settled: Option<Comparison> = self.settled.value_for(&question).cloned();
        let is_settled: bool = settled.is_some();
        self.quick.take_if(|(asked, _)| *asked != question);
        let quick = || (question.clone(), parts.divide(total, &question.2, Effort::Quick));
        match settled.map_or_else(|| self.quick.get_or_insert_with(quick).1.clone(), Ok) {
            Ok(comparison) => groups.divided = Some(Divided { parts, comparison }),
            Err(error) => groups.trouble = Some(error),
        }
        is_settled
    }
}
