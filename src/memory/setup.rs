//! What the user has chosen, and the passes over their files that follow from it.

use std::path::{Path, PathBuf};

use super::counts::Counts;
use super::events::{Content, Event, read_events};
use super::profiler::Profiler;
use super::simulation::CacheSimulator;
use super::{Equations, Geometry, Machine, Program, Simulated, Weights, Work, example};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::{Input, file_name};
use crate::base::named::named_enum;
use crate::base::progress::Progress;

named_enum! {
    #[derive(Default)]
    pub(crate) enum Larger {
        #[default]
        AsTraced = "as-traced", "As traced", "The input that the trace was recorded on";
        Reweighted = "reweighted", "Larger, reweighted", "The paper's estimate: each block keeps its distances, and runs as often as on the larger input";
        Fitted = "fitted", "Larger, fitted", "An estimate from two traces: distances go on growing as they did between them";
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ProgramSetup {
    /// A trace or a reuse profile; `None` is the built-in example.
    pub(crate) file: Option<PathBuf>,
    /// The line size that a profile counts in, if the user knows it.
    pub(crate) profile_line: Option<u64>,
    /// The share of each block's executions that is profiled.
    pub(crate) sample_rate: f64,
    pub(crate) seed: u64,
    pub(crate) weights: Weights,
    pub(crate) larger: Larger,
    pub(crate) counts: Option<PathBuf>,
    pub(crate) smaller: Option<PathBuf>,
    /// The input sizes of the smaller trace, of the main one, and of the run to estimate.
    pub(crate) input_sizes: [f64; 3],
    /// The program that was traced, for the names of its blocks.
    pub(crate) executable: Option<PathBuf>,
}

impl Default for ProgramSetup {
    fn default() -> Self {
        Self {
            file: None,
            profile_line: None,
            sample_rate: 1.0,
            seed: 1,
            weights: Weights::default(),
            larger: Larger::default(),
            counts: None,
            smaller: None,
            input_sizes: [1.0, 2.0, 4.0],
            executable: None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MemorySetup {
    pub(crate) program: ProgramSetup,
    /// One, or two to compare.
    pub(crate) machines: Vec<Machine>,
    pub(crate) equations: Equations,
    pub(crate) work: Work,
}

impl Default for MemorySetup {
    fn default() -> Self {
        Self {
            program: ProgramSetup::default(),
            machines: vec![Machine::default()],
            equations: Equations::default(),
            work: Work::default(),
        }
    }
}

impl MemorySetup {
    pub(crate) fn check(&self) -> Result<()> {
        if !(1..=2).contains(&self.machines.len()) {
            return Err(Error::malformed("the CPU caches view takes one machine or two"));
        }
        self.machines.iter().try_for_each(Machine::check)
    }

    pub(crate) fn line_sizes(&self) -> Vec<u64> {
        let mut sizes: Vec<u64> =
            self.machines.iter().flat_map(Machine::geometries).map(|geometry| geometry.line).collect();
        sizes.sort_unstable();
        sizes.dedup();
        sizes
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Analysed {
    pub(crate) program: Program,
    pub(crate) is_trace: bool,
    /// The kind of estimate that was made. One that needs a file is not made until that file is chosen.
    pub(crate) larger: Larger,
    /// One for each hierarchy that was asked for, if there is a trace of this input.
    pub(crate) simulated: Vec<Simulated>,
}

impl ProgramSetup {
    pub(crate) fn name(&self) -> String {
        self.file.as_deref().map_or_else(|| "Solver (synthetic)".to_owned(), file_name)
    }

    pub(crate) fn has_rising_sizes(&self) -> bool {
        let [first, second, wanted] = self.input_sizes;
        0.0 < first && first < second && second <= wanted && wanted.is_finite()
    }

    /// The three input sizes are typed one at a time. Until they rise, the smaller trace is left out of the estimate.
    pub(crate) fn as_far_as_given(&self) -> Self {
        Self { smaller: self.smaller.clone().filter(|_| self.has_rising_sizes()), ..self.clone() }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.file, &self.counts, &self.smaller, &self.executable].into_iter().filter_map(Option::as_deref)
    }

    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        [&mut self.file, &mut self.counts, &mut self.smaller, &mut self.executable].into_iter().flatten()
    }

    /// Reads the main file once, so that it may be a pipe.
    pub(crate) fn analyse(
        &self,
        line_sizes: &[u64],
        hierarchies: &[Vec<Geometry>],
        progress: &Progress,
    ) -> Result<Analysed> {
        let mut analysed = self.read(self.file.as_deref(), line_sizes, hierarchies, progress)?;
        let program = &mut analysed.program;
        let counts: Option<&Path> = self.counts.as_deref().filter(|_| self.larger != Larger::AsTraced);
        let read_counts = |path: &Path| Counts::read(Input::open(path, progress)?).map_err(|error| error.in_file(path));
        match (self.larger, counts, self.smaller.as_deref()) {
            (Larger::Reweighted, Some(_), _) | (Larger::Fitted, _, Some(_)) if !analysed.is_trace => {
                return Err(located(
                    Error::missing_data("a profile has no blocks, so a larger input needs a trace"),
                    self.file.as_deref(),
                ));
            }
            (Larger::Reweighted, Some(path), _) => {
                program.reweight(&read_counts(path)?).map_err(|error| error.in_file(path))?;
                program.warnings.insert(0, "this is an estimate: reweighting changes no distance, so it gives far too few misses once the data outgrows a cache".to_owned());
                analysed.larger = self.larger;
            }
            (Larger::Fitted, _, Some(_)) if !self.has_rising_sizes() => {
                return Err(Error::invalid_option(
                    "the input sizes must rise: the smaller trace's, this trace's, then the one to estimate for",
                ));
            }
            (Larger::Fitted, _, Some(path)) => {
                let smaller: Program = self.read(Some(path), line_sizes, &[], progress)?.program;
                program
                    .fit(&smaller, counts.map(read_counts).transpose()?.as_ref(), self.input_sizes)
                    .map_err(|error| error.in_file(path))?;
                program.warnings.insert(0, "this is an estimate, fitted to two smaller traces".to_owned());
                analysed.larger = self.larger;
            }
            _ => {}
        }
        if analysed.larger != Larger::AsTraced {
            analysed.simulated.clear();
        }
        if analysed.is_trace && (analysed.larger != Larger::AsTraced || self.weights == Weights::Executions) {
            program.add_up(self.weights);
        }
        Ok(analysed)
    }

    pub(crate) fn simulate(&self, hierarchies: &[Vec<Geometry>], progress: &Progress) -> Result<Vec<Simulated>> {
        Ok(self.read(self.file.as_deref(), &[], hierarchies, progress)?.simulated)
    }

    fn read(
        &self,
        path: Option<&Path>,
        line_sizes: &[u64],
        hierarchies: &[Vec<Geometry>],
        progress: &Progress,
    ) -> Result<Analysed> {
        let input: Option<Input> = path.map(|path| Input::open(path, progress)).transpose()?;
        self.read_input(input, line_sizes, hierarchies, progress).map_err(|error| located(error, path))
    }

    pub(super) fn read_input(
        &self,
        input: Option<Input>,
        line_sizes: &[u64],
        hierarchies: &[Vec<Geometry>],
        progress: &Progress,
    ) -> Result<Analysed> {
        let mut profiler = Profiler::new(line_sizes, self.sample_rate, self.seed);
        let mut caches: Vec<CacheSimulator> =
            hierarchies.iter().map(|geometries| CacheSimulator::new(geometries)).collect();
        let observe = |event: Event| {
            profiler.observe(event);
            caches.iter_mut().for_each(|hierarchy| hierarchy.observe(event));
        };
        let names: Vec<String> = match input {
            None => example::run(progress, observe)?,
            Some(input) if Content::of(&input).is_trace() => read_events(input, observe)?,
            Some(input) => {
                let program = Program::read_profile(input, self.profile_line)?;
                return Ok(Analysed { program, is_trace: false, larger: Larger::AsTraced, simulated: Vec::new() });
            }
        };
        let program = profiler.finish(names);
        if program.references == Some(0.0) {
            return Err(Error::new(
                ErrorKind::Empty,
                "the trace has no loads or stores; lackey records them with \"--trace-mem=yes\"",
            ));
        }
        let simulated = caches.into_iter().zip(hierarchies).map(|(hierarchy, geometries)| hierarchy.finish(geometries));
        Ok(Analysed { program, is_trace: true, larger: Larger::AsTraced, simulated: simulated.collect() })
    }
}

fn located(error: Error, file: Option<&Path>) -> Error {
    file.into_iter().fold(error, Error::in_file)
}
