//! `kneescope generate`.

use std::path::{Path, PathBuf};

use super::Failure;
use super::flags::choice;
use super::mix::MixFlags;
use super::output::{Output, say, warn, watched};
use crate::base::units::TypedSize;
use crate::traffic::{Mix, MixSetup, OutputFormat, TwinModel, TwinSetup};

#[derive(Debug, clap::Args)]
#[command(mut_arg("classes", |classes| classes.required_unless_present("from_model")))]
pub struct Generate {
    #[command(flatten)]
    flags: MixFlags,
    /// The trace's length, such as 1000000 or 10M
    #[arg(long, value_name = "N", value_parser = length, required_unless_present_any = ["config", "from_model"])]
    requests: Option<u64>,
    /// In place of a mix: a model from twin --write-model, whose twin is as long as its trace was
    #[arg(long, value_name = "FILE", conflicts_with_all = ["classes", "models", "matched", "config"])]
    from_model: Option<PathBuf>,
    /// The twin gets this many times the objects and the requests, over the same time [default: 1]
    #[arg(long, value_name = "K", value_parser = scale, requires = "from_model", conflicts_with_all = ["classes", "config"])]
    scale: Option<f64>,
    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// How the trace is written [default: tragen, or csv with --from-model]
    #[arg(long, value_name = "FORMAT", value_parser = choice::<OutputFormat>())]
    output_format: Option<OutputFormat>,
    /// The same seed gives the same bytes
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

fn length(text: &str) -> Result<u64, &'static str> {
    text.parse::<TypedSize>()
        .ok()
        .filter(|size| size.amount > 0 && !size.is_bytes)
        .map(|size| size.amount)
        .ok_or("give a whole number above 0")
}

fn scale(text: &str) -> Result<f64, &'static str> {
    text.parse::<f64>().ok().filter(|scale| scale.is_finite() && *scale > 0.0).ok_or("give a number above 0")
}

impl Generate {
    pub(super) fn run(self) -> Result<(), Failure> {
        if self.is_piped() && self.output_format == Some(OutputFormat::OracleGeneral) {
            return Err(Failure::Usage("oracle-general needs a file, as each record points to a later one".to_owned()));
        }
        let output = Output { json: false, output: Some(self.output.clone()) };
        match &self.from_model {
            Some(model) => self.twin(model, &output),
            None => self.mix(&output),
        }
    }

    fn is_piped(&self) -> bool {
        self.output == Path::new("-")
    }

    fn mix(&self, output: &Output) -> Result<(), Failure> {
        let (setup, catalogue) = self.flags.setup()?;
        let setup = MixSetup {
            requests: self.requests.unwrap_or(setup.requests),
            seed: self.seed,
            format: self.output_format.unwrap_or(OutputFormat::Tragen),
            ..setup
        };
        output.check(None, &self.flags.inputs(&catalogue))?;
        let mix = Mix::new(&setup, &catalogue)?;
        for warning in mix.warnings(Some(setup.requests)) {
            say(format_args!("warning: {warning}"));
        }
        Ok(watched("generating", |progress| {
            if self.is_piped() {
                output.write(|out| mix.generate(out, &setup, progress))
            } else {
                mix.generate_file(&self.output, &setup, progress)
            }
        })?)
    }

    fn twin(&self, path: &Path, output: &Output) -> Result<(), Failure> {
        if self.requests.is_some() {
            let cause =
                "a twin is as long as its trace, and is no forecast of a longer run; --scale gives more objects";
            return Err(Failure::Usage(cause.to_owned()));
        }
        output.check(None, &[path.to_owned()])?;
        let model = TwinModel::read(path)?;
        let format: OutputFormat = self.output_format.unwrap_or(OutputFormat::Csv);
        let setup = TwinSetup { scale: self.scale.unwrap_or(1.0), seed: self.seed, format };
        warn(path, &model.warnings(setup));
        Ok(watched("generating", |progress| {
            if self.is_piped() {
                output.write(|out| model.generate(out, setup, progress))
            } else {
                model.generate_file(&self.output, setup, progress)
            }
        })?)
    }
}
