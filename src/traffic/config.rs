//! TRAGEN's `config.json`.

use std::path::Path;

use serde_json::Value;

use super::{Matched, MixSetup, OutputFormat, Volume, VolumeUnit};
use crate::base::error::{Error, Result};
use crate::text::decode_file;

/// Returns the mix, and what the user should know of how it was read.
pub(crate) fn read_config(path: &Path) -> Result<(MixSetup, Vec<String>)> {
    let read = || parse(&decode_file(&std::fs::read(path)?));
    read().map_err(|error| error.in_file(path))
}

pub(super) fn parse(text: &str) -> Result<(MixSetup, Vec<String>)> {
    let config: Value =
        serde_json::from_str(text).map_err(|error| Error::malformed(format!("this is not JSON: {error}")))?;
    let refuse = |key: &str, value: &Value, wanted: &str| {
        Error::malformed(if value.is_null() {
            format!("{key} is missing")
        } else {
            format!("{key} is {value}, and must be {wanted}")
        })
    };
    // TRAGEN writes numbers as strings.
    let number = |value: &Value| {
        value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()).filter(|number| number.is_finite())
    };
    let word = |key: &str| config[key].as_str().map(|word| word.trim().to_lowercase());
    let requests: Option<f64> =
        number(&config["Trace_length"]).filter(|length| (1.0..1e18).contains(length) && length.fract() == 0.0);
    let matched = match word("Hitrate_type").as_deref() {
        Some("rhr") => Matched::Requests,
        Some("bhr") => Matched::Bytes,
        _ => return Err(refuse("Hitrate_type", &config["Hitrate_type"], "rhr or bhr")),
    };
    let (unit, notes): (VolumeUnit, Vec<String>) = match word("Input_unit").as_deref() {
        Some("reqs/s") => (VolumeUnit::Requests, Vec::new()),
        Some("gbps") => {
            (VolumeUnit::Gigabytes, vec!["gbps is read as gigabytes per second, as TRAGEN applies it".to_owned()])
        }
        _ => return Err(refuse("Input_unit", &config["Input_unit"], "reqs/s or gbps")),
    };
    let requests =
        requests.ok_or_else(|| refuse("Trace_length", &config["Trace_length"], "a whole number above 0"))? as u64;
    let mut setup =
        MixSetup { matched, requests, unit, classes: Default::default(), seed: 0, format: OutputFormat::Tragen };
    for class in config["Traffic_classes"]
        .as_array()
        .ok_or_else(|| refuse("Traffic_classes", &config["Traffic_classes"], "a list"))?
    {
        let name: &str = class["traffic_class"]
            .as_str()
            .ok_or_else(|| refuse("traffic_class", &class["traffic_class"], "a name"))?
            .trim();
        let amount = number(&class["traffic_volume"])
            .ok_or_else(|| refuse(&format!("the traffic_volume of {name}"), &class["traffic_volume"], "a number"))?;
        if setup.classes.insert(name.to_owned(), Volume { amount, unit }).is_some() {
            return Err(Error::ambiguous(format!("the class {name} is listed twice")));
        }
    }
    Ok((setup, notes))
}
