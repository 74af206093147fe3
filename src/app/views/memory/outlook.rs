//! Everything that the Memory view shows, worked out off the UI thread.

use std::sync::Arc;

use crate::base::error::Result;
use crate::curve::Curve;
use crate::figure::{Diagram, profile_diagram, sizes_diagram};
use crate::memory::{Analysed, BlockMisses, Forecast, Geometry, Larger, Machine, MemorySetup, Program, ReuseProfile};
use crate::session::{KeptProfile, MemoryPage};

/// A profile that equals only itself, which is quick to tell.
#[derive(Clone)]
pub(super) struct ProfileIdentity(pub(super) Arc<KeptProfile>);

impl PartialEq for ProfileIdentity {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Question {
    pub(super) subject: ProfileIdentity,
    pub(super) setup: MemorySetup,
    /// The one that the blocks' misses and the curves are for.
    pub(super) machine: usize,
    pub(super) block: Option<String>,
}

pub(super) struct Outlook {
    pub(super) question: Question,
    /// The program or the block that the plots are of.
    pub(super) subject: String,
    /// One for each machine.
    pub(super) forecasts: Vec<Forecast>,
    pub(super) blocks: Vec<BlockMisses>,
    pub(super) curves: Vec<(String, Curve)>,
    diagrams: [Diagram; 2],
}

impl Outlook {
    pub(super) fn new(question: Question) -> Result<Self> {
        let KeptProfile { analysed, simulated, .. } = &*question.subject.0;
        let program: &Program = &analysed.program;
        let setup: &MemorySetup = &question.setup;
        let simulation = |machine: &Machine| simulated.iter().find(|found| found.geometries == machine.geometries());
        let forecasts =
            setup.machines.iter().map(|machine| Forecast::new(program, machine, setup, simulation(machine)));
        let forecasts: Vec<Forecast> = forecasts.collect::<Result<_>>()?;
        let machine: &Machine = &setup.machines[question.machine];
        let blocks: Vec<BlockMisses> = program.worst_blocks(&machine.geometries(), simulation(machine))?;
        let first: Geometry = machine.levels[0].geometry;
        let line: usize = program.line_index(first.line)?;
        let block = program.blocks.iter().find(|block| Some(&block.name) == question.block.as_ref());
        let profile: &ReuseProfile = block.map_or(&program.profiles[line], |block| &block.profiles[line]);
        let mut curves: Vec<(String, Curve)> = vec![("Fully associative".to_owned(), profile.curve(first.line, None))];
        curves.extend(
            (first.ways < first.lines())
                .then(|| (format!("{}-way, by the model", first.ways), profile.curve(first.line, Some(first.ways)))),
        );
        let subject = format!(
            "{}{}{}",
            setup.program.name(),
            if analysed.larger == Larger::AsTraced { "" } else { ", estimated for a larger input" },
            block.map_or_else(String::new, |block| format!(": block {}", block.title()))
        );
        let diagrams: [Diagram; 2] =
            [profile_diagram(profile, &setup.machines), sizes_diagram(&curves, &setup.machines)];
        Ok(Self { question, subject, forecasts, blocks, curves, diagrams })
    }

    pub(super) fn diagram(&self, page: MemoryPage) -> &Diagram {
        &self.diagrams[usize::from(page == MemoryPage::Sizes)]
    }

    /// With its letter, where two are compared.
    pub(super) fn machine_title(&self, index: usize) -> String {
        let machines: &[Machine] = &self.question.setup.machines;
        let letter: &str = if machines.len() > 1 { ["A: ", "B: "][index] } else { "" };
        format!("{letter}{}", machines[index].title())
    }

    pub(super) fn program(&self) -> &Program {
        &self.analysed().program
    }

    pub(super) fn analysed(&self) -> &Analysed {
        &self.question.subject.0.analysed
    }

    /// The line size of the plotted profile, in bytes.
    pub(super) fn line(&self) -> u64 {
        self.question.setup.machines[self.question.machine].levels[0].geometry.line
    }
}
