//! Everything that the Memory view shows, worked out off the UI thread.

use std::sync::Arc;

use crate::base::error::Result;
use crate::curve::Curve;
use crate::figure::{Diagram, profile_diagram, sizes_diagram};
use crate::memory::{Analysed, Geometry, Larger, MemorySetup, Prediction, Program, ReuseProfile};
use crate::session::MemoryPage;

const MAX_BLOCKS: usize = 500;

#[derive(Clone)]
pub(super) struct Question {
    pub(super) analysed: Arc<Analysed>,
    pub(super) setup: MemorySetup,
    /// The one that the blocks' misses and the curves are for.
    pub(super) machine: usize,
    pub(super) block: Option<String>,
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.analysed, &other.analysed)
            && (&self.setup, self.machine, &self.block) == (&other.setup, other.machine, &other.block)
    }
}

pub(super) struct Outlook {
    pub(super) question: Question,
    /// The program or the block that the plots are of.
    pub(super) subject: String,
    pub(super) predictions: Vec<Prediction>,
    /// The index of each block that misses most, with its misses at each level.
    pub(super) blocks: Vec<(usize, Vec<f64>)>,
    pub(super) curves: Vec<(String, Curve)>,
    diagrams: [Diagram; 2],
}

impl Outlook {
    pub(super) fn new(question: Question) -> Result<Self> {
        let program = &question.analysed.program;
        let setup: &MemorySetup = &question.setup;
        let predictions =
            setup.machines.iter().map(|machine| Prediction::new(program, machine, &setup.work, setup.equations));
        let predictions: Vec<Prediction> = predictions.collect::<Result<_>>()?;
        let levels: Vec<(Geometry, usize)> = (setup.machines[question.machine].geometries().into_iter())
            .map(|geometry| Ok((geometry, program.line_index(geometry.line)?)))
            .collect::<Result<_>>()?;
        let mut blocks: Vec<(usize, Vec<f64>)> =
            (program.blocks.iter().enumerate().filter(|(_, block)| block.references > 0.0))
                .map(|(index, block)| {
                    let misses = levels.iter().scan(1.0, |least: &mut f64, &(geometry, line)| {
                        *least = least.min(block.profiles[line].miss_ratio(geometry));
                        Some(*least * block.references)
                    });
                    (index, misses.collect())
                })
                .collect();
        blocks.sort_by(|(_, a), (_, b)| b[0].total_cmp(&a[0]));
        blocks.truncate(MAX_BLOCKS);
        let (first, line): (Geometry, usize) = levels[0];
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
            if question.analysed.larger == Larger::AsTraced { "" } else { ", estimated for a larger input" },
            block.map_or_else(String::new, |block| format!(": block {}", block.name))
        );
        let diagrams: [Diagram; 2] =
            [profile_diagram(profile, &setup.machines), sizes_diagram(&curves, &setup.machines)];
        Ok(Self { question, subject, predictions, blocks, curves, diagrams })
    }

    pub(super) fn diagram(&self, page: MemoryPage) -> &Diagram {
        &self.diagrams[usize::from(page == MemoryPage::Sizes)]
    }

    pub(super) fn program(&self) -> &Program {
        &self.question.analysed.program
    }

    /// The line size of the plotted profile, in bytes.
    pub(super) fn line(&self) -> u64 {
        self.question.setup.machines[self.question.machine].levels[0].geometry.line
    }
}
