//! `kneescope tune`.

use serde_json::{Map, Value, json};

use super::Failure;
use super::output::{Output, json_size, say, watched};
use super::parameters::method;
use super::score::{Gathered, Labelled};
use crate::knee::{KneeOptions, Method};
use crate::label::tune;
use crate::session::Detection;

#[derive(Debug, clap::Args)]
pub struct Tune {
    /// The method to tune [default: bend]
    #[arg(long, value_name = "M", value_parser = method)]
    method: Option<Method>,
    /// Seeds the search and the folds
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    labelled: Labelled,
    #[command(flatten)]
    output: Output,
}

impl Tune {
    pub(super) fn run(self) -> Result<(), Failure> {
        let saved: Detection = self.labelled.start.start()?;
        let start: KneeOptions = self.labelled.start.applied_to(saved.options(self.method.unwrap_or(saved.method)))?;
        let Gathered { cases, errors, files, .. } = self.labelled.gather()?;
        self.output.check(None, &files)?;
        let tuned = watched("tuning", |progress| tune(&cases, &start, self.labelled.tolerance, self.seed, progress))?;
        if tuned.cross_validated.is_none() {
            say("warning: one curve leaves none to hold out, so there is no cross-validated score");
        }
        let parameters: Map<String, Value> = tuned
            .options
            .parameters()
            .into_iter()
            .map(|parameter| (parameter.to_string(), json_size(parameter.get(&tuned.options))))
            .collect();
        let mut whole: Value = json!({"method": start.method, "curves": cases.len(), "mcc_before": tuned.before, "mcc_fitted": tuned.fitted, "mcc_cross_validated": tuned.cross_validated});
        let row: Map<String, Value> = whole
            .as_object()
            .into_iter()
            .flatten()
            .chain(&parameters)
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect();
        whole["parameters"] = parameters.into();
        self.output.emit(&whole, &row.keys().map(String::as_str).collect::<Vec<&str>>(), &[row.clone().into()])?;
        Failure::after(&errors)
    }
}
