//! `kneescope tune`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::Failure;
use super::output::{Output, figure_path, json_size, say, watched};
use super::score::{Gathered, Labelled, methods};
use crate::base::named::Named;
use crate::figure::BoxPlot;
use crate::knee::{KneeOptions, Method, Parameter};
use crate::label::{Entrant, Scored, Standing, Tuned, score_all, tune};
use crate::session::Detection;

const COLUMNS: [&str; 5] = ["method", "curves", "mcc_before", "mcc_fitted", "mcc_cross_validated"];

#[derive(Debug, clap::Args)]
pub struct Tune {
    /// The method to tune, several with commas, or all. They are ranked by cross-validated MCC [default: bend]
    #[arg(long, value_name = "M|all", value_parser = methods)]
    method: Option<::std::vec::Vec<Method>>,
    /// Seeds the search and the folds
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    labelled: Labelled,
    #[command(flatten)]
    output: Output,
    /// Draw a box plot of each method's cross-validated MCC
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
}

impl Tune {
    pub(super) fn run(self) -> Result<(), Failure> {
        let saved: Detection = self.labelled.start.start()?;
        let methods: Vec<Method> = self.method.unwrap_or_else(|| vec![saved.method]);
        let starts = methods.iter().map(|&method| self.labelled.start.applied_to(saved.start_of_tuning(method)));
        let starts: Vec<KneeOptions> = starts.collect::<Result<_, Failure>>()?;
        let Gathered { cases, errors, files, .. } = self.labelled.gather()?;
        self.output.check(self.plot.as_deref(), &files)?;
        let mut all: Vec<Tuned> =
            watched("tuning", |progress| tune(&cases, &starts, saved.preset, self.seed, progress))?;
        all.sort_by(|a, b| b.cross_validated.unwrap_or(b.before).total_cmp(&a.cross_validated.unwrap_or(a.before)));
        if all[0].cross_validated.is_none() {
            say("warning: one curve leaves none to hold out, so there is no cross-validated score");
        }
        let (reports, rows): (Vec<Value>, Vec<Value>) = all.iter().map(|tuned| report(tuned, cases.len())).unzip();
        let mut whole: Value = reports[0].clone();
        if all.len() > 1 {
            whole["methods"] = reports.into();
        }
        let is_used = |parameter: &&Parameter| all.iter().any(|tuned| tuned.options.parameters().contains(parameter));
        let parameters = Parameter::ALL.iter().filter(is_used).map(|parameter| parameter.name());
        self.output.emit(&whole, &Vec::from_iter(COLUMNS.into_iter().chain(parameters)), &rows)?;
        if let Some(path) = &self.plot {
            let entrants: Vec<Entrant> = all.iter().map(Tuned::entrant).collect();
            let scores = watched("scoring", |progress| score_all(&cases, &entrants, saved.preset, progress))?;
            let scored =
                all.iter().zip(scores).map(|(tuned, scores)| Scored::new(tuned.start.method, Standing::Tuned, scores));
            BoxPlot::ranked(&scored.collect::<Vec<Scored>>()).plot().figure().write(path)?;
        }
        Failure::after(&errors)
    }
}

/// As JSON has it, and as a row of the table.
fn report(tuned: &Tuned, curves: usize) -> (Value, Value) {
    let value = |parameter: Parameter| (parameter.to_string(), json_size(parameter.get(&tuned.options)));
    let parameters: Map<String, Value> = tuned.options.parameters().into_iter().map(value).collect();
    let scores = [
        json!(tuned.start.method),
        json!(curves),
        json!(tuned.before),
        json!(tuned.fitted),
        json!(tuned.cross_validated),
    ];
    let mut whole: Map<String, Value> = COLUMNS.into_iter().map(str::to_owned).zip(scores).collect();
    let row: Map<String, Value> = whole.clone().into_iter().chain(parameters.clone()).collect();
    whole.insert("parameters".to_owned(), parameters.into());
    (whole.into(), row.into())
}
