//! `kneescope plan`.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Value, json};

use super::Failure;
use super::flags::choice;
use super::output::{Output, figure_path, json_size, say, warn};
use crate::base::atomic;
use crate::base::error::{Error, ErrorKind, Result};
use crate::figure::PlanPicture;
use crate::plan::{
    Aim, Centre, Conclusion, Estimator, Factor, GUESSED_POINTS, MAX_RESULTS, Outcome, PlanSetup, Planner, ResultsFile,
    Strategy, guessed_start, last_number,
};
use crate::text::{DecimalMark, Number};

#[derive(Debug, clap::Args)]
pub struct Plan {
    /// A column for each input, then the response. It need not exist yet
    #[arg(value_name = "RESULTS.csv")]
    results: PathBuf,
    /// An input and its range; give one to three
    #[arg(long, value_name = "NAME=LO..HI", required = true, value_parser = factor)]
    input: Vec<Factor>,
    /// This input takes whole numbers; may be repeated
    #[arg(long, value_name = "NAME")]
    integer: Vec<String>,
    /// This input is on a log scale; may be repeated
    #[arg(long, value_name = "NAME")]
    log: Vec<String>,
    /// From 0, which follows the response alone, to 1, which spaces evenly [default: 0.5 for one input, else 0.75]
    #[arg(long, value_name = "A", value_parser = alpha)]
    alpha: Option<f64>,
    /// Give every fourth point to the largest region, so that a hidden peak is found
    #[arg(long)]
    explore: bool,
    /// Where in a region its new point goes
    #[arg(long, default_value = "circumcentre", value_parser = choice::<Centre>())]
    centre: Centre,
    /// A curve file whose shape places the starting points of a single input
    #[arg(long, value_name = "CURVE")]
    guess: Option<PathBuf>,
    /// A higher response is better, as with a throughput
    #[arg(long)]
    maximise: bool,
    /// Stop when RESULTS has this many rows
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_RESULTS as i64))]
    budget: Option<u16>,
    /// How --plot fills in between the points [default: pchip for one input, else kriging]
    #[arg(long, value_parser = choice::<Estimator>())]
    estimator: Option<Estimator>,
    #[command(flatten)]
    output: Output,
    /// Draw the estimate; of three inputs, the middle slice
    #[arg(long, value_name = "FILE.svg|png", value_parser = figure_path)]
    plot: Option<PathBuf>,
    /// Run this for each experiment, with no shell. {NAME} is replaced, and the last number printed is the response
    #[arg(last = true, value_name = "PROGRAM", requires = "budget")]
    program: Vec<OsString>,
}

fn factor(text: &str) -> Result<Factor, &'static str> {
    let number = |text: &str| Number::parse(text.trim(), DecimalMark::Point).map(|number| number.value);
    let parts = text.rsplit_once('=').and_then(|(name, range)| Some((name, range.split_once("..")?)));
    parts
        .and_then(|(name, (low, high))| Some(Factor::real(name.trim(), number(low)?, number(high)?)))
        .ok_or("give NAME=LO..HI, such as size=64..4096")
}

fn alpha(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|alpha| (0.0..=1.0).contains(alpha)).ok_or("give a number from 0 to 1")
}

impl Plan {
    pub(super) fn run(self) -> Result<(), Failure> {
        let mut setup: PlanSetup = self.setup()?;
        self.output.check(
            self.plot.as_deref(),
            &[Some(self.results.clone()), self.guess.clone()].into_iter().flatten().collect::<Vec<PathBuf>>(),
        )?;
        for round in 0.. {
            // Read anew each time, so that a correction made meanwhile is kept.
            let file: ResultsFile = self.read(&setup.factors)?;
            setup.results.clone_from(&file.outcomes);
            let started = Instant::now();
            let (planner, left_out) = setup.planner()?;
            let next: Option<Vec<f64>> = (setup.results.len() < setup.budget).then(|| planner.next()).flatten();
            let seconds: f64 = started.elapsed().as_secs_f64();
            if round == 0 {
                warn(&self.results, &file.warning);
                left_out.iter().for_each(|&row| {
                    say(format_args!(
                        "warning: {}: line {}: out of range, and left out",
                        self.results.display(),
                        file.lines[row]
                    ))
                });
                if setup.budget < planner.starting_points() {
                    say(format_args!(
                        "warning: a budget of {} does not cover the {} starting points",
                        setup.budget,
                        planner.starting_points()
                    ));
                }
            }
            match next {
                Some(values) if !self.program.is_empty() => {
                    self.check_room()?;
                    self.append(&file, &setup, &Outcome { response: self.measure(&setup.factors, &values)?, values })?
                }
                next => return Ok(self.report(&setup, &planner, next, seconds)?),
            }
        }
        Ok(())
    }

    fn read(&self, factors: &[Factor]) -> Result<ResultsFile, Failure> {
        let mut piped: Vec<u8> = Vec::new();
        if self.results == Path::new("-") {
            if !self.program.is_empty() {
                return Err(Failure::Usage("running a program needs a file to keep its results in".to_owned()));
            }
            std::io::stdin().read_to_end(&mut piped).map_err(Error::from)?;
        } else if self.results.exists() {
            return Ok(ResultsFile::read(&self.results, factors)?);
        }
        Ok(ResultsFile::parse(&crate::text::decode_file(&piped), factors)
            .map_err(|error| error.in_file(&self.results))?)
    }

    fn setup(&self) -> Result<PlanSetup, Failure> {
        if let Some(unknown) =
            self.integer.iter().chain(&self.log).find(|name| self.input.iter().all(|factor| factor.name != **name))
        {
            return Err(Failure::Usage(format!("\"{unknown}\" is not the name of an --input")));
        }
        let marked = |factor: &Factor| Factor {
            is_integer: self.integer.contains(&factor.name),
            is_log: self.log.contains(&factor.name),
            ..factor.clone()
        };
        let factors: Vec<Factor> = self.input.iter().map(marked).collect();
        Factor::check_all(&factors).map_err(|error| Failure::Usage(error.to_string()))?;
        let start: Vec<f64> = match (&self.guess, &factors[..]) {
            (None, _) => Vec::new(),
            (Some(path), [factor]) => guessed_start(
                factor,
                &crate::curve::read(path, &Default::default(), &Default::default())?.curves[0].curve,
                GUESSED_POINTS,
            ),
            (Some(_), _) => return Err(Failure::Usage("--guess is for a single input".to_owned())),
        };
        if let Some(wanted) = self.estimator.filter(|wanted| !wanted.suits(factors.len())) {
            let used: Estimator = Estimator::or_usual(None, factors.len());
            warn(&self.results, &[format!("{wanted} is for a single input, so the estimate is by {used}")]);
        }
        let budget = self.budget.map_or(MAX_RESULTS, usize::from);
        let strategy = Strategy { alpha: self.alpha, centre: self.centre, explores: self.explore };
        Ok(PlanSetup {
            factors,
            response: "response".to_owned(),
            aim: if self.maximise { Aim::Highest } else { Aim::Lowest },
            budget,
            strategy,
            estimator: self.estimator,
            start,
            results: Vec::new(),
        })
    }

    /// An experiment may take hours, so its result must have a place before it starts.
    fn check_room(&self) -> Result<()> {
        const ROW_BYTES: u64 = 1024;
        let bytes: u64 = std::fs::metadata(&self.results).map_or(0, |metadata| metadata.len());
        atomic::check_writable(&self.results, bytes + ROW_BYTES)
    }

    fn measure(&self, factors: &[Factor], values: &[f64]) -> Result<f64> {
        let filled = |argument: &OsString| {
            let fill = |text: &str| {
                factors.iter().zip(values).fold(text.to_owned(), |text, (factor, value)| {
                    text.replace(&format!("{{{}}}", factor.name), &value.to_string())
                })
            };
            argument.to_str().map_or_else(|| argument.clone(), |text| fill(text).into())
        };
        let words: Vec<OsString> = self.program.iter().map(filled).collect();
        let at = factors
            .iter()
            .zip(values)
            .map(|(factor, value)| format!("{}={value}", factor.name))
            .collect::<Vec<String>>()
            .join(", ");
        let failed = |cause: String| {
            Error::new(
                ErrorKind::Io,
                format!("the run at {at} {cause}. Earlier results are kept in {}", self.results.display()),
            )
        };
        let run = Command::new(&words[0]).args(&words[1..]).stdin(Stdio::null()).stderr(Stdio::inherit()).output();
        let run =
            run.map_err(|error| failed(format!("could not start {}: {}", words[0].display(), Error::from(error))))?;
        let printed = String::from_utf8_lossy(&run.stdout);
        let ending: String = printed
            .lines()
            .rfind(|line| !line.trim().is_empty())
            .map_or_else(String::new, |line| format!("; its output ends {}", crate::base::error::quoted(line)));
        match last_number(&printed, values) {
            _ if !run.status.success() => Err(failed(format!("failed with {}{ending}", run.status))),
            Ok(response) => Ok(response).inspect(|_| say(format_args!("{at}: {response}"))),
            Err(cause) => Err(failed(format!("{cause}{ending}"))),
        }
    }

    /// What the file holds stays as it is, byte for byte.
    fn append(&self, file: &ResultsFile, setup: &PlanSetup, outcome: &Outcome) -> Result<()> {
        let old: Vec<u8> = match std::fs::read(&self.results) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                return Err(Error::from(error).in_file(&self.results));
            }
            read => read.unwrap_or_default(),
        };
        let text = crate::text::decode_file(&old);
        let ending: &str = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let before: String = if text.trim().is_empty() {
            PlanSetup { results: Vec::new(), ..setup.clone() }.results_text()
        } else if text.ends_with(['\n', '\r']) {
            String::new()
        } else {
            ending.to_owned()
        };
        let added = format!("{before}{}{ending}", file.row(outcome));
        let added: Vec<u8> = match old[..] {
            [0xFF, 0xFE, ..] => added.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            [0xFE, 0xFF, ..] => added.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => added.into_bytes(),
        };
        atomic::write(&self.results, &[old.as_slice(), &added].concat())
    }

    /// The next experiment; after runs, every result.
    fn report(&self, setup: &PlanSetup, planner: &Planner, next: Option<Vec<f64>>, seconds: f64) -> Result<()> {
        let columns: Vec<&str> = setup.columns();
        let row = |numbers: &[f64]| {
            columns
                .iter()
                .zip(numbers)
                .map(|(&name, &number)| (name, if number >= 0.0 { json_size(number) } else { number.into() }))
                .collect::<Value>()
        };
        let results: Vec<Value> =
            setup.results.iter().map(|outcome| row(&[&outcome.values[..], &[outcome.response]].concat())).collect();
        let conclusion: Option<Conclusion> = (next.is_none() || self.output.json)
            .then(|| Conclusion::new(planner, setup.estimator, setup.aim))
            .flatten();
        if next.is_none() {
            for [title, answer, detail] in conclusion.iter().flat_map(|found| found.in_words("response")) {
                say(format_args!("note: {title}: {answer}; {detail}"));
            }
            say(if setup.results.len() < setup.budget {
                "note: every point has been measured"
            } else {
                "note: the budget is spent; give a larger one to go on"
            });
        }
        let finished: Option<Conclusion> = conclusion.clone().filter(|_| next.is_none());
        let next: Option<Value> = next.map(|values| row(&values));
        let answer = conclusion.map(|Conclusion { best, best_response, knees, errors, .. }| {
            let knees = knees.iter().map(|knee| {
                json!({"input": columns[knee.factor], "value": knee.value, "response": knee.response, "gain": knee.gain})
            });
            let errors = errors.map(|errors| {
                json!({
                    "results": errors.count, "mean_error": errors.mean, "share_of_range": errors.share,
                    "worst_error": errors.worst, "worst_at": row(&errors.worst_at),
                })
            });
            json!({"best": row(&[&best[..], &[best_response]].concat()), "knees": knees.collect::<Value>(), "left_out": errors})
        });
        let whole: Value = json!({"next": next, "results": results, "seconds": seconds, "answer": answer});
        if self.program.is_empty() {
            self.output.emit(&whole, &columns[..setup.factors.len()], next.as_slice())?
        } else {
            self.output.emit(&whole, &columns, &results)?
        }
        self.plot.iter().try_for_each(|path| {
            let mut picture = PlanPicture::new(planner, setup.estimator, &setup.response, 0.5);
            finished.iter().for_each(|conclusion| picture.conclude(conclusion.clone()));
            picture.plot(&[], false).figure().write(path)
        })
    }
}
