//! From miss ratios to latency, throughput and run time: the paper's Eq. 4 and 5.

use std::collections::BTreeMap;

use super::{Cost, Machine, MemorySetup, Operation, Program, Simulated};
use crate::base::error::{Error, Result};
use crate::base::named::named_enum;

named_enum! {
    #[derive(Default)]
    pub(crate) enum Equations {
        #[default]
        Conditional = "conditional", "Conditional", "A level serves the references that hit in it and in no level before it";
        AsPrinted = "as-printed", "As printed", "Each level's hit rate over all references goes straight into Eq. 5, which makes latency too low";
    }
}

/// Counts from the user, which take the place of the trace's own.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Work {
    pub(crate) references: Option<f64>,
    pub(crate) operations: BTreeMap<Operation, f64>,
}

impl Work {
    fn or_that_of(&self, program: &Program) -> Self {
        let mut work = Self { references: self.references.or(program.references), ..self.clone() };
        if work.operations.is_empty() {
            work.operations.extend(program.instructions.map(|count| (Operation::Instruction, count)));
        }
        work
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Prediction {
    /// For each level, as a share of all references.
    pub(crate) miss_ratios: Vec<f64>,
    /// The share of the references that each level serves, then memory's.
    pub(crate) served: Vec<f64>,
    pub(crate) mean: Cost,
    pub(crate) references: Option<f64>,
    /// Those spent on operations, then in each level, then in memory. `None` if the references are not known.
    pub(crate) seconds: Option<Vec<f64>>,
}

impl Prediction {
    /// By the paper's model.
    pub(crate) fn new(program: &Program, machine: &Machine, work: &Work, equations: Equations) -> Result<Self> {
        machine.check()?;
        let miss_ratios = machine
            .levels
            .iter()
            .map(|level| Ok(program.profiles[program.line_index(level.geometry.line)?].miss_ratio(level.geometry)));
        Self::of_miss_ratios(miss_ratios.collect::<Result<_>>()?, machine, &work.or_that_of(program), equations)
    }

    /// With the miss ratios of a simulation of the machine's caches.
    fn simulated(program: &Program, machine: &Machine, work: &Work, simulated: &Simulated) -> Result<Self> {
        let miss_ratios: Vec<f64> = (0..simulated.misses.len()).map(|level| simulated.miss_ratio(level)).collect();
        Self::of_miss_ratios(miss_ratios, machine, &work.or_that_of(program), Equations::Conditional)
    }

    pub(super) fn of_miss_ratios(
        mut miss_ratios: Vec<f64>,
        machine: &Machine,
        work: &Work,
        equations: Equations,
    ) -> Result<Self> {
        let mut served: Vec<f64> = Vec::new();
        let mut left: f64 = 1.0;
        for miss_ratio in &mut miss_ratios {
            if equations == Equations::Conditional {
                *miss_ratio = miss_ratio.min(left);
            }
            let passed_on = if equations == Equations::Conditional { *miss_ratio } else { left * *miss_ratio };
            served.push(std::mem::replace(&mut left, passed_on) - passed_on);
        }
        served.push(left);
        let parts: Vec<Cost> = (machine.costs().zip(&served))
            .map(|(cost, share)| Cost { latency: cost.latency * share, interval: cost.interval * share })
            .collect();
        let mean = Cost {
            latency: parts.iter().map(|part| part.latency).sum(),
            interval: parts.iter().map(|part| part.interval).sum(),
        };
        let computing = work.operations.iter().try_fold(0.0, |sum, (operation, count)| {
            let cycles: Option<&f64> = machine.operations.get(operation);
            cycles
                .map(|cycles| sum + count * cycles)
                .ok_or_else(|| Error::missing_data(format!("{} has no cost for {operation}", machine.name)))
        })?;
        let seconds = |references: f64| {
            let waiting = parts
                .iter()
                .map(|part| references * (part.latency + (machine.burst - 1.0) * part.interval) / machine.burst);
            std::iter::once(computing).chain(waiting).map(|cycles| cycles / (machine.gigahertz * 1e9)).collect()
        };
        Ok(Self { miss_ratios, served, mean, references: work.references, seconds: work.references.map(seconds) })
    }

    pub(crate) fn total_seconds(&self) -> Option<f64> {
        self.seconds.as_ref().map(|parts| parts.iter().sum())
    }
}

/// What is known of a program on one machine.
#[derive(Clone, Debug)]
pub(crate) struct Forecast {
    pub(crate) modelled: Prediction,
    pub(crate) simulated: Option<Prediction>,
}

impl Forecast {
    /// `simulated` is of this machine's caches.
    pub(crate) fn new(
        program: &Program,
        machine: &Machine,
        setup: &MemorySetup,
        simulated: Option<&Simulated>,
    ) -> Result<Self> {
        Ok(Self {
            modelled: Prediction::new(program, machine, &setup.work, setup.equations)?,
            simulated: simulated
                .map(|found| Prediction::simulated(program, machine, &setup.work, found))
                .transpose()?,
        })
    }

    /// The simulation's, if there is one.
    pub(crate) fn best_known(&self) -> &Prediction {
        self.simulated.as_ref().unwrap_or(&self.modelled)
    }

    /// Whether the model's miss ratio at this level is more than two points from the simulation's.
    pub(crate) fn is_model_off(&self, level: usize) -> bool {
        (self.modelled.miss_ratios[level] - self.best_known().miss_ratios[level]).abs() > 0.02
    }
}
