//! The paper's Table I: each way of choosing sizes, scored on several traces and in their mean.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Explored, Hierarchy, Selection};
use crate::knee::{Method, Preset};
use crate::mrc::Policy;
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MeanScores {
    pub(crate) points: f64,
    /// Over the traces that have an [`Explored::hypervolume_share`], and `None` if none has.
    pub(crate) hypervolume_percent: Option<f64>,
    pub(crate) rni: f64,
    pub(crate) simulations: f64,
}

/// A trace's name, and whatever results it has so far.
pub(crate) type TraceResults = (String, Vec<Arc<Explored>>);

#[derive(Clone, Debug, PartialEq)]
struct Row {
    /// The index of its trace, or `None` for the mean.
    trace: Option<usize>,
    policy: Policy,
    selection: Selection,
    scores: MeanScores,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TableOne {
    names: Vec<String>,
    /// The runs that are finished, the means first.
    rows: Vec<Row>,
}

impl TableOne {
    /// The paper's. Each is used in both tiers.
    pub(crate) const POLICIES: [Policy; 2] = [Policy::Lru, Policy::Arc];
    /// What the figure is drawn on. Even50 is a part of it, so it costs next to nothing more.
    pub(crate) const SURFACE: Selection = Selection::Surface(50);

    /// Whether the table or its figure needs this result. `chosen` are the user's own selections.
    pub(crate) fn needs(explored: &Explored, policies: &BTreeSet<Policy>, chosen: &[Selection]) -> bool {
        policies.iter().any(|&policy| explored.hierarchy == Hierarchy::two_of(policy))
            && (Self::runs().contains(&explored.selection)
                || Self::figure_columns(chosen).contains(&explored.selection))
    }

    /// All that is simulated for one trace and policy. Every score needs the surface, so that comes first.
    pub(crate) fn runs() -> Vec<Selection> {
        [vec![Self::SURFACE], Self::selections()].concat()
    }

    /// The user's selections if there are several to compare, or else the paper's and our own.
    pub(crate) fn figure_columns(chosen: &[Selection]) -> Vec<Selection> {
        let own: Vec<Selection> = chosen.iter().filter(|own| !matches!(own, Selection::Given(_))).cloned().collect();
        let knees = Selection::knees(Method::Z, Preset::Kneeliverse);
        if own.len() > 1 { own } else { vec![Selection::Even(4), Selection::Even(13), knees, Selection::USUAL] }
    }

    /// The paper's rows, and then our own.
    pub(crate) fn selections() -> Vec<Selection> {
        let even = [4, 10, 13, 50].map(Selection::Even);
        let knees = [Preset::Kneeliverse, Preset::Default].map(|preset| Selection::knees(Method::Z, preset));
        [&even[..], &knees, &[Selection::Iris(20), Selection::Best(20)]].concat()
    }

    pub(crate) fn new(traces: &[TraceResults], policies: &BTreeSet<Policy>) -> Self {
        let mut rows: Vec<Row> = Vec::new();
        for trace in std::iter::once(None).chain((0..traces.len()).map(Some)) {
            let counted: &[TraceResults] = trace.map_or(traces, |trace| &traces[trace..=trace]);
            for &policy in policies {
                rows.extend(Self::selections().into_iter().filter_map(|selection| {
                    let scores: MeanScores = mean_scores(counted, &Hierarchy::two_of(policy), &selection)?;
                    Some(Row { trace, policy, selection, scores })
                }));
            }
        }
        Self { names: traces.iter().map(|(name, _)| name.clone()).collect(), rows }
    }

    /// On one trace, or with `None` in the mean. It is `None` until every such trace has this run and its baseline.
    pub(crate) fn scores(&self, trace: Option<usize>, policy: Policy, selection: &Selection) -> Option<MeanScores> {
        let is_wanted = |row: &&Row| (row.trace, row.policy, &row.selection) == (trace, policy, selection);
        self.rows.iter().find(is_wanted).map(|row| row.scores)
    }

    /// A row of means names no trace.
    pub(crate) fn csv(&self) -> String {
        let rows = self.rows.iter().map(|Row { trace, policy, selection, scores }| {
            vec![
                selection.title(),
                policy.to_string(),
                trace.map_or(self.names.len(), |_| 1).to_string(),
                scores.points.to_string(),
                scores.hypervolume_percent.map(|percent| percent.to_string()).unwrap_or_default(),
                scores.rni.to_string(),
                scores.simulations.to_string(),
                trace.map(|trace| spreadsheet_safe(&self.names[trace])).unwrap_or_default(),
            ]
        });
        let header = ["selection", "policy", "traces", "points", "hypervolume_percent", "rni", "simulations", "trace"];
        csv_text(Delimiter::Comma, &header, rows)
    }
}

fn mean_scores(traces: &[TraceResults], hierarchy: &Hierarchy, selection: &Selection) -> Option<MeanScores> {
    let on_every_trace = |selection: &Selection| -> Option<Vec<&Arc<Explored>>> {
        traces.iter().map(|(_, results)| results.iter().find(|explored| explored.is_of(hierarchy, selection))).collect()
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

    /// Each trace is given as the hypervolumes of Even4 and Even50, or has no results yet.
    fn table(traces: &[Option<[f64; 2]>]) -> TableOne {
        let results = |volumes: &Option<[f64; 2]>| {
            let runs = [4, 50].into_iter().zip(volumes.iter().flatten());
            runs.map(|(count, &volume)| Arc::new(explored(Selection::Even(count), volume))).collect()
        };
        let traces: Vec<TraceResults> =
            ["a", "b"].iter().zip(traces).map(|(name, own)| (name.to_string(), results(own))).collect();
        TableOne::new(&traces, &TableOne::POLICIES.into())
    }

    #[test]
    fn each_trace_has_rows_and_the_mean_follows_once_all_have() {
        let whole = table(&[Some([0.25, 0.5]), Some([0.25, 0.25])]);
        let expected = MeanScores { points: 2.0, hypervolume_percent: Some(75.0), rni: 0.5, simulations: 5.0 };
        assert_eq!(whole.scores(None, Policy::Lru, &Selection::Even(4)), Some(expected));
        assert_eq!(whole.scores(None, Policy::Arc, &Selection::Even(4)), None);
        assert_eq!(
            whole.csv(),
            "selection,policy,traces,points,hypervolume_percent,rni,simulations,trace\n\
             Even4,lru,2,2,75,0.5,5,\nEven50,lru,2,2,100,0.5,5,\n\
             Even4,lru,1,2,50,0.5,5,a\nEven50,lru,1,2,100,0.5,5,a\n\
             Even4,lru,1,2,100,0.5,5,b\nEven50,lru,1,2,100,0.5,5,b\n"
        );
        assert!(table(&[Some([0.25, 0.5]), None]).rows.iter().map(|row| row.trace).eq([Some(0); 2]));
        assert!(table(&[]).rows.is_empty());
    }

    #[test]
    fn a_trace_whose_baseline_has_no_hypervolume_has_no_share_to_count() {
        let scores = table(&[Some([0.25, 0.5]), Some([0.0; 2])]).scores(None, Policy::Lru, &Selection::Even(4));
        assert_eq!(scores.unwrap().hypervolume_percent, Some(50.0));
        assert!(table(&[Some([0.0; 2])]).csv().contains("\nEven4,lru,1,2,,0.5,5,\n"));
    }
}
