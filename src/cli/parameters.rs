//! The flags that choose a detector and its parameters.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use super::Failure;
use super::flags::choice;
use super::output::warn;
use crate::base::error::Result;
use crate::curve::SizeAxis;
use crate::knee::{KneeOptions, Method, Preset};
use crate::session::{Detection, Snapshot};

#[derive(Debug, clap::Args)]
pub(super) struct ParameterFlags {
    /// Start from the method, preset and parameters that are saved in this session
    #[arg(long, value_name = "SESSION")]
    pub(super) parameters: Option<PathBuf>,
    /// The starting values and rules. In scores, kneeliverse also pairs knees with labels greedily [default: default]
    #[arg(long, value_parser = choice::<Preset>())]
    preset: Option<Preset>,
    /// Change a parameter by its name or its title in the window, such as threshold=0.005 or least-drop=0.1; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
}

impl ParameterFlags {
    /// Where the parameters start from, before `--set`.
    pub(super) fn start(&self) -> Result<Detection> {
        let saved: Option<Snapshot> = self.parameters.as_deref().map(read_session).transpose()?;
        let mut detection: Detection = saved.map(|snapshot| snapshot.document.detection).unwrap_or_default();
        detection.preset = self.preset.unwrap_or(detection.preset);
        Ok(detection)
    }

    pub(super) fn applied_to(&self, options: KneeOptions) -> Result<KneeOptions, Failure> {
        with_settings(options, &self.set)
    }
}

#[derive(Debug, clap::Args)]
pub(super) struct DetectorFlags {
    /// bend (our own, and the default), z, curvature, dfdt, kneedle, kneedle-all, kneedle-rec, lmethod, menger, fusion or autoelbow
    #[arg(long, value_name = "M", value_parser = method)]
    method: Option<Method>,
    #[command(flatten)]
    start: ParameterFlags,
    /// Keep only the K knees that are worth most
    #[arg(long, value_name = "K")]
    best: Option<NonZeroUsize>,
    /// Look for knees on a log size axis
    #[arg(long)]
    log: bool,
}

impl DetectorFlags {
    pub(super) fn options(&self) -> Result<KneeOptions, Failure> {
        let mut detection: Detection = self.start.start()?;
        detection.best = self.best.or(detection.best);
        detection.axis = if self.log { SizeAxis::Log } else { SizeAxis::Linear };
        self.start.applied_to(detection.shown_options(self.method.unwrap_or(detection.method)))
    }

    /// `input`, and the session that the parameters come from.
    pub(super) fn files_beside(&self, input: &Path) -> Vec<PathBuf> {
        std::iter::once(input.to_owned()).chain(self.start.parameters.clone()).collect()
    }
}

/// A damaged one gives what is left of it, with a warning.
pub(super) fn read_session(path: &Path) -> Result<Snapshot> {
    let (snapshot, _) = Snapshot::read(path)?;
    warn(path, &snapshot.warnings);
    Ok(snapshot)
}

/// `default` stands for the product's own method.
pub(super) fn method(text: &str) -> Result<Method, crate::UnknownName> {
    if text == "default" { Ok(Method::default()) } else { text.parse() }
}

pub(super) fn with_settings(mut options: KneeOptions, settings: &[String]) -> Result<KneeOptions, Failure> {
    for setting in settings {
        let (name, value) = setting
            .split_once('=')
            .ok_or_else(|| Failure::Usage(format!("--set takes NAME=VALUE, not \"{setting}\"")))?;
        options.set(name.trim(), value.trim()).map_err(|error| Failure::Usage(format!("--set: {error}")))?;
    }
    Ok(options)
}
