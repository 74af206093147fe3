//! The paper's Table I: each way of choosing sizes, scored in the mean over several traces.

use std::sync::Arc;

use super::{Explored, Hierarchy, Selection};
use crate::knee::{Method, Preset};
use crate::mrc::Policy;
use crate::text::{Delimiter, csv_text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MeanScores {
    pub(crate) points: f64,
    /// Over the traces that have an [`Explored::hypervolume_share`], and `None` if none has.
    pub(crate) hypervolume_percent: Option<f64>,
    pub(crate) rni: f64,
    pub(crate) simulations: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TableOne {
    traces: usize,
    /// The runs that every trace has finished.
    rows: Vec<(Policy, Selection, MeanScores)>,
}

impl TableOne {
    pub(crate) fn counts(explored: &Explored) -> bool {
        Self::POLICIES.iter().any(|&policy| explored.hierarchy == Hierarchy::two_of(policy))
            && Self::selections().contains(&explored.selection)
    }
    /// Each is used in both tiers.
    pub(crate) const POLICIES: [Policy; 2] = [Policy::Lru, Policy::Arc];

    /// The paper's rows, and then our own.
    pub(crate) fn selections() -> Vec<Selection> {
        let even = [4, 10, 13, 50].map(Selection::Even);
        let knees = [Preset::Kneeliverse, Preset::Default].map(|preset| Selection::knees(Method::Z, preset));
        [&even[..], &knees, &[Selection::Iris(20), Selection::Best(20)]].concat()
    }

    /// From whatever results each trace has so far.
    pub(crate) fn new(traces: &[Vec<Arc<Explored>>]) -> Self {
        let rows = Self::POLICIES.into_iter().flat_map(|policy| {
            Self::selections().into_iter().filter_map(move |selection| {
                let scores = mean_scores(traces, &Hierarchy::two_of(policy), &selection)?;
                Some((policy, selection, scores))
            })
        });
        Self { traces: traces.len(), rows: rows.collect() }
    }

    /// `None` until every trace has this run and its baseline.
    pub(crate) fn scores(&self, policy: Policy, selection: &Selection) -> Option<MeanScores> {
        self.rows.iter().find(|row| row.0 == policy && row.1 == *selection).map(|&(.., scores)| scores)
    }

    pub(crate) fn csv(&self) -> String {
        let rows = self.rows.iter().map(|(policy, selection, scores)| {
            vec![
                selection.title(),
                policy.to_string(),
                self.traces.to_string(),
                scores.points.to_string(),
                scores.hypervolume_percent.map(|percent| percent.to_string()).unwrap_or_default(),
                scores.rni.to_string(),
                scores.simulations.to_string(),
            ]
        });
        let header = ["selection", "policy", "traces", "points", "hypervolume_percent", "rni", "simulations"];
        csv_text(Delimiter::Comma, &header, rows)
    }
}

fn mean_scores(traces: &[Vec<Arc<Explored>>], hierarchy: &Hierarchy, selection: &Selection) -> Option<MeanScores> {
    let on_every_trace = |selection: &Selection| -> Option<Vec<&Arc<Explored>>> {
        traces.iter().map(|results| results.iter().find(|explored| explored.is_of(hierarchy, selection))).collect()
    };
    let runs = on_every_trace(selection)?;
    let baselines = on_every_trace(&Selection::Even(hierarchy.baseline_sizes()))?;
    let shares = runs.iter().zip(baselines).filter_map(|(run, baseline)| run.hypervolume_share(baseline));
    Some(MeanScores {
        points: mean(runs.iter().map(|run| run.points.len() as f64))?,
        hypervolume_percent: mean(shares.map(|share| 100.0 * share)),
        rni: mean(runs.iter().map(|run| run.rni()))?,
        simulations: mean(runs.iter().map(|run| run.simulations as f64))?,
    })
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let values: Vec<f64> = values.collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;
    use crate::curve::SizeUnit;
    use crate::tiers::TierPoint;

    /// Two points under LRU, one of them on the front.
    pub(in crate::tiers) fn explored(selection: Selection, hypervolume: f64) -> Explored {
        Explored {
            hierarchy: Hierarchy::default(),
            selection,
            footprint: 100,
            unit: SizeUnit::Objects,
            sample_rate: 1.0,
            simulations: 5,
            is_complete: true,
            hypervolume,
            front: vec![0],
            points: vec![TierPoint::NO_CACHE; 2],
        }
    }

    fn trace(even4: f64, even50: f64) -> Vec<Arc<Explored>> {
        vec![Arc::new(explored(Selection::Even(4), even4)), Arc::new(explored(Selection::Even(50), even50))]
    }

    #[test]
    fn a_row_is_the_mean_once_every_trace_has_it() {
        let table = TableOne::new(&[trace(0.25, 0.5), trace(0.25, 0.25)]);
        let expected = MeanScores { points: 2.0, hypervolume_percent: Some(75.0), rni: 0.5, simulations: 5.0 };
        assert_eq!(table.scores(Policy::Lru, &Selection::Even(4)), Some(expected));
        assert_eq!(table.scores(Policy::Arc, &Selection::Even(4)), None);
        assert_eq!(
            table.csv(),
            "selection,policy,traces,points,hypervolume_percent,rni,simulations\n\
             Even4,lru,2,2,75,0.5,5\nEven50,lru,2,2,100,0.5,5\n"
        );
        assert!(TableOne::new(&[trace(0.25, 0.5), Vec::new()]).rows.is_empty());
        assert!(TableOne::new(&[]).rows.is_empty());
    }

    #[test]
    fn a_trace_whose_baseline_has_no_hypervolume_has_no_share_to_count() {
        let table = TableOne::new(&[trace(0.25, 0.5), trace(0.0, 0.0)]);
        assert_eq!(table.scores(Policy::Lru, &Selection::Even(4)).unwrap().hypervolume_percent, Some(50.0));
        assert!(TableOne::new(&[trace(0.0, 0.0)]).csv().contains("\nEven4,lru,1,2,,0.5,5\n"));
    }
}
