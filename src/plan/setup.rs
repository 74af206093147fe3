//! A plan as the user keeps it in a session. It never names a program.

use super::{Aim, Estimator, Factor, Outcome, Planner, Strategy};
use crate::base::error::Result;
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlanSetup {
    pub(crate) factors: Vec<Factor>,
    pub(crate) response: String,
    pub(crate) aim: Aim,
    pub(crate) budget: usize,
    pub(crate) strategy: Strategy,
    pub(crate) estimator: Option<Estimator>,
    /// From an educated guess, the starting points between the ends of a single input.
    pub(crate) start: Vec<f64>,
    pub(crate) results: Vec<Outcome>,
}

impl Default for PlanSetup {
    fn default() -> Self {
        let factors = vec![Factor::integer("cache_mib", 64, 4096)];
        Self {
            factors,
            response: "latency_ms".to_owned(),
            aim: Aim::default(),
            budget: Self::usual_budget(1),
            strategy: Strategy::default(),
            estimator: None,
            start: Vec::new(),
            results: Vec::new(),
        }
    }
}

impl PlanSetup {
    /// The starting grid, and a dozen experiments that IRIS chooses.
    pub(crate) fn usual_budget(factors: usize) -> usize {
        3usize.pow(factors as u32) + 12
    }

    /// A planner that knows the results so far, and the indices of those left out for being out of range.
    pub(crate) fn planner(&self) -> Result<(Planner, Vec<usize>)> {
        let mut planner = Planner::new(&self.factors, self.strategy, &self.start)?;
        let left_out: Vec<usize> = (0..self.results.len())
            .filter(|&index| !planner.record(&self.results[index].values, self.results[index].response))
            .collect();
        Ok((planner, left_out))
    }

    pub(crate) fn columns(&self) -> Vec<&str> {
        self.factors.iter().map(|factor| factor.name.as_str()).chain([self.response.as_str()]).collect()
    }

    pub(crate) fn results_text(&self) -> String {
        let names: Vec<String> = self.columns().into_iter().map(spreadsheet_safe).collect();
        let rows = self
            .results
            .iter()
            .map(|outcome| outcome.values.iter().chain([&outcome.response]).map(f64::to_string).collect());
        csv_text(Delimiter::Comma, &names.iter().map(String::as_str).collect::<Vec<&str>>(), rows)
    }
}
