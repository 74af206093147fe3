//! `kneescope memory`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Failure;
use super::flags::{byte_count, choice};
use super::output::{Output, figure_path, json_size, warn, watched};
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::units::{format_duration, format_percent};
use crate::figure::{PageLayout, memory_figure, profile_diagram};
use crate::memory::{
    Analysed, Block, BlockMisses, Equations, Forecast, Geometry, Larger, Machine, MemorySetup, Operation, Prediction,
    ProgramSetup, Weights, Work, companion_path, this_machine,
};
use crate::text::plain_name;

const COLUMNS: [&str; 8] =
    ["level", "size", "ways", "line", "miss_ratio_model", "miss_ratio_simulated", "latency_cycles", "seconds"];

const BLOCK_COLUMNS: [&str; 8] =
    ["block", "function", "file", "line", "executions", "references", "l1_misses_simulated", "l1_misses_model"];

#[derive(Debug, clap::Args)]
pub struct Memory {
    /// A lackey or PPT trace, a PPT reuse profile, or - for standard input
    #[arg(value_name = "TRACE|PROFILE")]
    input: PathBuf,
    /// haswell, broadwell, skylake, ryzen, i7-4770hq, grizzly, this, or a .ron file
    #[arg(long, value_name = "NAME", default_value = "haswell")]
    machine: String,
    /// A cache in place of the machine's, once for each level from L1 on. Here K, KB and KiB are all 1024 bytes
    #[arg(long, value_name = "SIZE:WAYS:LINE", value_parser = level, value_delimiter = ',')]
    level: Vec<Geometry>,
    /// The program that was traced, to name blocks by function and source line
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
    /// List the blocks that miss most, in place of the levels
    #[arg(long)]
    blocks: bool,
    /// How hit rates give latency
    #[arg(long, value_parser = choice::<Equations>(), default_value = "conditional")]
    equations: Equations,
    /// What a block counts for in the program's profile
    #[arg(long, value_parser = choice::<Weights>(), default_value = "references")]
    weights: Weights,
    /// The share of each block's executions to profile
    #[arg(long, value_name = "R", value_parser = share, default_value_t = 1.0)]
    sample_rate: f64,
    /// For sampling
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The line size that a profile's distances count
    #[arg(long, value_name = "BYTES", value_parser = byte_count)]
    profile_line: Option<std::num::NonZeroU64>,
    /// The number of 8-byte accesses, where a profile does not give it
    #[arg(long, value_name = "N", value_parser = byte_count)]
    references: Option<std::num::NonZeroU64>,
    /// A count of instruction, ialu, falu, fmul, fdiv or idiv, in place of the trace's instructions
    #[arg(long, value_name = "KIND=N", value_parser = operation, value_delimiter = ',')]
    operations: Vec<(Operation, f64)>,
    /// Estimate a larger input from its block counts: a counts-only trace, or a table of block,count or of from,to,probability
    #[arg(long, value_name = "FILE", help_heading = "Larger inputs")]
    counts: Option<PathBuf>,
    /// Estimate a larger input from the growth since this smaller trace
    #[arg(long, value_name = "TRACE", help_heading = "Larger inputs")]
    fit_from: Option<PathBuf>,
    /// The input sizes of the smaller trace, of the main one, and to estimate for
    #[arg(long, value_name = "A,B,C", value_parser = three_sizes, default_value = "1,2,4", help_heading = "Larger inputs")]
    input_sizes: [f64; 3],
    #[command(flatten)]
    output: Output,
    /// Draw the reuse profile under each level's chance of a hit
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
    /// Write the reuse profile in PPT's format, and its line size into FILE.json
    #[arg(long, value_name = "FILE")]
    write_profile: Option<PathBuf>,
    /// Write the traced branch probabilities, to edit for --counts
    #[arg(long, value_name = "FILE")]
    write_branches: Option<PathBuf>,
}

fn level(text: &str) -> Result<Geometry, String> {
    let [size, ways, line] = text.split(':').collect::<Vec<&str>>()[..] else {
        return Err("write SIZE:WAYS:LINE, such as 32KiB:8:64".to_owned());
    };
    let bytes = |text: &str| {
        let lower = text.to_ascii_lowercase();
        let stem: &str = lower.trim_end_matches('b');
        let binary: String = if stem.ends_with(['k', 'm', 'g']) { format!("{stem}i") } else { text.to_owned() };
        binary.parse::<crate::base::units::TypedSize>().map(|size| size.amount).map_err(|error| error.to_string())
    };
    let line: u64 = bytes(line)?;
    let bytes: u64 = bytes(size)?;
    let ways: u64 = if ways == "full" {
        bytes / line.max(1)
    } else {
        ways.parse().map_err(|_| "the ways must be a whole number, or full")?
    };
    let geometry = Geometry { bytes, ways, line };
    geometry.check().map(|()| geometry).map_err(|error| format!("the geometry is impossible: {error}"))
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&share| 0.0 < share && share <= 1.0).ok_or("give a number above 0 and at most 1")
}

fn operation(text: &str) -> Result<(Operation, f64), String> {
    let (kind, count) = text.split_once('=').ok_or("write KIND=N, such as falu=2000000")?;
    let count: crate::base::units::TypedSize = count.parse().map_err(|_| "the count must be a whole number")?;
    Ok((kind.parse::<Operation>().map_err(|error| error.to_string())?, count.amount as f64))
}

fn three_sizes(text: &str) -> Result<[f64; 3], &'static str> {
    let sizes: Option<Vec<f64>> = text.split(',').map(|size| size.trim().parse().ok()).collect();
    sizes.and_then(|sizes| sizes.try_into().ok()).ok_or("give three numbers, such as 25,50,100")
}

impl Memory {
    fn machine(&self) -> Result<Machine, Failure> {
        let mut machine = match plain_name(&self.machine).as_str() {
            "this" | "this_machine" => this_machine()
                .ok_or_else(|| Error::missing_data("this system does not tell its cache geometry; give --level"))?,
            _ if self.machine.ends_with(".ron") => Machine::read(Path::new(&self.machine))?,
            name => {
                Machine::presets().into_iter().find(|preset| plain_name(&preset.name) == name).ok_or_else(|| {
                    let known: String =
                        Machine::presets().iter().map(|preset| format!("{}, ", preset.name.to_lowercase())).collect();
                    Failure::Usage(format!(
                        "the machine \"{}\" is not one of {known}this, or a .ron file",
                        self.machine
                    ))
                })?
            }
        };
        if !self.level.is_empty() {
            machine.set_geometries(self.level.iter().copied());
        }
        Ok(machine)
    }

    fn setup(&self) -> Result<MemorySetup, Failure> {
        let program = ProgramSetup {
            file: Some(self.input.clone()),
            profile_line: self.profile_line.map(u64::from),
            sample_rate: self.sample_rate,
            seed: self.seed,
            weights: self.weights,
            larger: if self.fit_from.is_some() { Larger::Fitted } else { Larger::Reweighted },
            counts: self.counts.clone(),
            smaller: self.fit_from.clone(),
            input_sizes: self.input_sizes,
            executable: self.program.clone(),
        };
        let work = Work {
            references: self.references.map(|count| count.get() as f64),
            operations: self.operations.iter().copied().collect(),
        };
        Ok(MemorySetup { program, machines: vec![self.machine()?], equations: self.equations, work })
    }

    pub(super) fn run(self) -> Result<(), Failure> {
        let setup: MemorySetup = self.setup()?;
        let machine: &Machine = &setup.machines[0];
        let companion: Option<PathBuf> = self.write_profile.as_deref().map(companion_path);
        let outputs = [&self.output.output, &self.plot, &self.write_profile, &companion, &self.write_branches];
        let outputs: Vec<&Path> =
            outputs.into_iter().filter_map(Option::as_deref).filter(|path| *path != "-").collect();
        let inputs: Vec<&Path> = setup.program.files().chain([Path::new(&self.machine)]).collect();
        atomic::check_outputs(&outputs, &inputs)?;
        if self.fit_from.is_none() && self.input_sizes != ProgramSetup::default().input_sizes {
            warn(&self.input, &["--input-sizes is not used without --fit-from".to_owned()]);
        }
        let Analysed { mut program, simulated, larger, .. } = watched(self.input.display(), |progress| {
            setup.program.analyse(&setup.line_sizes(), &[machine.geometries()], progress)
        })?;
        warn(&self.input, &program.warnings);
        self.program.iter().try_for_each(|path| program.name_blocks(path))?;
        let forecast =
            Forecast::new(&program, machine, &setup, simulated.first()).map_err(|error| error.in_file(&self.input))?;
        let prediction: &Prediction = &forecast.modelled;
        warn(&self.input, &where_the_model_is_off(&forecast, machine));
        if prediction.seconds.is_none() {
            warn(
                &self.input,
                [&"a profile does not say how many references it stands for; give --references for a run time"
                    .to_owned()],
            );
        } else if program.instructions.is_none() && self.operations.is_empty() {
            warn(
                &self.input,
                [&"there is no count of instructions, so the time is that of the accesses alone; give --operations"
                    .to_owned()],
            );
        }
        let line: u64 = machine.levels[0].geometry.line;
        self.write_profile.iter().try_for_each(|path| program.write_profile(path, line))?;
        self.write_branches.iter().try_for_each(|path| atomic::write(path, program.branches_text().as_bytes()))?;
        self.plot.iter().try_for_each(|path| {
            let diagram = profile_diagram(&program.profiles[program.line_index(line)?], &setup.machines);
            memory_figure(
                diagram.plot(),
                &setup.program.name(),
                &setup.machines,
                std::slice::from_ref(&forecast),
                &PageLayout::default(),
            )
            .write(path)
        })?;
        let levels = machine.geometries().into_iter().enumerate().map(|(index, Geometry { bytes, ways, line })| {
            json!({
                "level": index + 1, "size": bytes, "ways": ways, "line": line,
                "miss_ratio_model": prediction.miss_ratios[index],
                "miss_ratio_simulated": simulated.first().map(|simulated| simulated.miss_ratio(index)),
                "misses_simulated": simulated.first().map(|simulated| simulated.misses[index]),
            })
        });
        let blocks: Vec<Value> = if self.blocks || self.program.is_some() {
            let worst: Vec<BlockMisses> = program.worst_blocks(&machine.geometries(), simulated.first())?;
            worst.iter().map(|misses| block_row(&program.blocks[misses.block], misses)).collect()
        } else {
            Vec::new()
        };
        let mut whole: Value = json!({
            "references": prediction.references.map(|count| json_size(count.round())),
            "levels": levels.clone().collect::<Value>(),
            "latency_cycles": prediction.mean.latency,
            "interval_cycles": prediction.mean.interval,
            "seconds": prediction.total_seconds(),
            "instructions": program.instructions.map(|count| json_size(count.round())),
            "cycles_per_instruction": machine.operations.get(&Operation::Instruction),
            "machine": machine.name,
            "input": larger,
            "latency_cycles_simulated": forecast.simulated.as_ref().map(|simulated| simulated.mean.latency),
            "seconds_simulated": forecast.simulated.as_ref().and_then(Prediction::total_seconds),
        });
        if !blocks.is_empty() {
            whole["blocks"] = blocks.clone().into();
        }
        if self.blocks {
            return Ok(self.output.emit(&whole, &BLOCK_COLUMNS, &blocks)?);
        }
        let row = |mut level: Value| {
            ["latency_cycles", "seconds"].into_iter().for_each(|field| level[field] = whole[field].clone());
            level
        };
        Ok(self.output.emit(&whole, &COLUMNS, &levels.map(row).collect::<Vec<Value>>())?)
    }
}

fn block_row(block: &Block, misses: &BlockMisses) -> Value {
    let line: Option<&(String, u32)> = block.source.as_ref().and_then(|source| source.line.as_ref());
    json!({
        "block": block.name,
        "function": block.source.as_ref().map(|source| &source.function),
        "file": line.map(|(file, _)| file),
        "line": line.map(|(_, number)| number),
        "executions": json_size(block.executions.round()),
        "references": json_size(block.references.round()),
        "l1_misses_simulated": misses.simulated.as_ref().map(|levels| json_size(levels[0])),
        "l1_misses_model": json_size(misses.modelled[0].round()),
    })
}

/// The fields `seconds` and `latency_cycles` are the model's, so the user must hear when that is wrong.
fn where_the_model_is_off(forecast: &Forecast, machine: &Machine) -> Option<String> {
    let level: usize = (0..machine.levels.len()).find(|&level| forecast.is_model_off(level))?;
    let [model, simulation] = [&forecast.modelled, forecast.best_known()].map(|prediction| {
        let time = prediction.total_seconds().map(|seconds| format!(" and {}", format_duration(seconds)));
        let hits: String = format_percent(1.0 - prediction.miss_ratios[level]);
        format!("{hits} hits by {}{}", machine.level_name(level), time.unwrap_or_default())
    });
    Some(format!("the model is off for this program: it gives {model}, where the simulation gives {simulation}"))
}
