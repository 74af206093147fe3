//! A processor: its caches, and what an access or an operation costs on it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::Geometry;
use crate::base::error::{Error, Place, Result};
use crate::base::named::named_enum;
use crate::text::decode_file;

named_enum! {
    pub(crate) enum Operation {
        Instruction = "instruction", "Instruction", "Any instruction, where the kinds are not known";
        IntegerAlu = "ialu", "Integer add", "Integer additions, comparisons and logic";
        FloatAlu = "falu", "Float add", "Floating-point additions and comparisons";
        FloatMultiply = "fmul", "Float multiply", "Floating-point multiplications";
        FloatDivide = "fdiv", "Float divide", "Floating-point divisions";
        IntegerDivide = "idiv", "Integer divide", "Integer divisions";
    }
}

/// In cycles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cost {
    /// The paper's λ: the wait for the first word.
    pub(crate) latency: f64,
    /// The paper's β: the wait for each further word.
    pub(crate) interval: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Level {
    pub(crate) geometry: Geometry,
    pub(crate) cost: Cost,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Machine {
    pub(crate) name: String,
    pub(crate) gigahertz: f64,
    pub(crate) levels: Vec<Level>,
    pub(crate) memory: Cost,
    /// The paper's b: of this many accesses, one waits the whole latency.
    #[serde(default = "usual_burst")]
    pub(crate) burst: f64,
    /// The cycles that each takes.
    pub(crate) operations: BTreeMap<Operation, f64>,
}

fn usual_burst() -> f64 {
    8.0
}

impl Default for Machine {
    fn default() -> Self {
        Self::presets().swap_remove(0)
    }
}

impl Machine {
    pub(crate) fn presets() -> Vec<Self> {
        ron::from_str(include_str!("../../assets/machines.ron")).expect("the presets are tested")
    }

    /// A file holds one machine, written as in `assets/machines.ron`.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let read = || -> Result<Self> {
            let machine: Self = ron::from_str(&decode_file(&std::fs::read(path)?)).map_err(|error| {
                Error::malformed(format!("this is not a machine: {}", error.code))
                    .at(Place::Line(error.span.start.line as u64))
            })?;
            machine.check().map(|()| machine)
        };
        read().map_err(|error| error.in_file(path))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let refuse = |cause: &str| Err(Error::invalid_option(format!("{}: {cause}", self.name)));
        for (number, level) in (1..).zip(&self.levels) {
            level.geometry.check().or_else(|error| refuse(&format!("L{number} is impossible: {error}")))?;
        }
        let mut cycles =
            self.costs().flat_map(|cost| [cost.latency, cost.interval]).chain(self.operations.values().copied());
        if self.levels.is_empty() {
            refuse("a machine needs at least one level of cache")
        } else if !(1e-6..1e6).contains(&self.gigahertz) || !(1.0..1e6).contains(&self.burst) {
            refuse("the clock must be above 0, and the burst at least 1")
        } else if cycles.any(|cycles| !(0.0..1e12).contains(&cycles)) {
            refuse("a cost must be 0 cycles or more")
        } else {
            Ok(())
        }
    }

    /// The cost of an access to each level, then to memory.
    pub(super) fn costs(&self) -> impl Iterator<Item = Cost> {
        self.levels.iter().map(|level| level.cost).chain([self.memory])
    }

    pub(crate) fn geometries(&self) -> Vec<Geometry> {
        self.levels.iter().map(|level| level.geometry).collect()
    }

    /// Each level keeps its costs. A further one costs half-way between the last and memory.
    pub(crate) fn set_geometries(&mut self, geometries: impl IntoIterator<Item = Geometry>) {
        let before: Vec<Level> = std::mem::take(&mut self.levels);
        for (index, geometry) in geometries.into_iter().enumerate() {
            let Cost { latency, interval } = self.levels.last().map(|last| last.cost).unwrap_or_default();
            let between = Cost {
                latency: latency.midpoint(self.memory.latency),
                interval: interval.midpoint(self.memory.interval),
            };
            self.levels.push(Level { geometry, cost: before.get(index).map_or(between, |level| level.cost) });
        }
    }

    /// Its name, which says so if it no longer is the preset of that name.
    pub(crate) fn title(&self) -> String {
        static PRESETS: LazyLock<Vec<Machine>> = LazyLock::new(Machine::presets);
        let is_edited = PRESETS.iter().any(|preset| preset.name == self.name && preset != self);
        format!("{}{}", self.name, if is_edited { " (edited)" } else { "" })
    }

    /// `L1`, `L2`… and after the last level `Memory`.
    pub(crate) fn level_name(&self, index: usize) -> String {
        if index < self.levels.len() { format!("L{}", index + 1) } else { "Memory".to_owned() }
    }
}
