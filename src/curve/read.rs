//! Reads the curves of a file.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::across::Across;
use super::drawn::{DrawnTable, plain_head};
use super::series::ParsedSeries;
use super::{Curve, caffeine, libcachesim, table};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::Input;
use crate::base::named::named_enum;
use crate::base::progress::Progress;
use crate::base::units::SizeUnit;
use crate::text::{Delimiter, Layout, head_lines};

named_enum! {
    /// What the values in a curve file measure.
    pub enum Values {
        Miss = "miss", "Miss ratio", "The share of requests that miss";
        Hit = "hit", "Hit ratio", "The share of requests that hit";
    }
}

named_enum! {
    /// How the ratios in a curve file are written.
    pub enum Scale {
        Fraction = "fraction", "Fractions", "From 0 to 1";
        Percent = "percent", "Per cent", "From 0 to 100";
    }
}

/// How to read a curve file. The default detects everything from the file's content.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct CurveOptions {
    /// Miss or hit ratios.
    pub values: Option<Values>,
    /// Fractions or per cent.
    pub scale: Option<Scale>,
    /// What the sizes count.
    pub unit: Option<SizeUnit>,
    /// What separates the fields.
    pub delimiter: Option<Delimiter>,
}

/// One curve of a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NamedCurve {
    /// Its column or policy; empty if the file holds one unnamed curve.
    pub name: String,
    /// Its points.
    pub curve: Curve,
}

/// What a curve file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurveFile {
    /// At least one curve.
    pub curves: Vec<NamedCurve>,
    /// What had to be assumed or left out.
    pub warnings: Vec<String>,
}

/// What a curve is called outside its file.
pub(crate) fn curve_title(file: &str, name: &str) -> String {
    if name.is_empty() { file.to_owned() } else { format!("{file} · {name}") }
}

impl CurveFile {
    pub(crate) fn of(curve: Curve) -> Self {
        Self { curves: vec![NamedCurve { name: String::new(), curve }], warnings: Vec::new() }
    }
}

/// Reads delimited text, or what libCacheSim, RocksDB's block cache analyser or Caffeine's simulator wrote.
pub fn read(path: &Path, options: &CurveOptions, progress: &Progress) -> Result<CurveFile, Error> {
    read_input(Input::open(path, progress)?, options)
}

pub(crate) fn read_input(input: Input, options: &CurveOptions) -> Result<CurveFile> {
    let path = input.path.clone();
    parse(input, options).map_err(|error| error.in_file(&path))
}

/// The header and the first rows of a curve file, as they are read.
pub(crate) fn layout(head: &[String], delimiter: Option<Delimiter>) -> Layout {
    let head: &[String] = &plain_head(head);
    Across::detect(head, delimiter).map_or_else(|| table::layout(head, delimiter), |across| across.layout)
}

fn parse(mut input: Input, options: &CurveOptions) -> Result<CurveFile> {
    let text_of =
        |input: &Input| head_lines(input).ok_or_else(|| Error::malformed("binary data where a curve was expected"));
    let mut head: Vec<String> = text_of(&input)?;
    caffeine::refuse_single_report(&head)?;
    let mut warnings: Vec<String> = Vec::new();
    let mut options: CurveOptions = options.clone();
    if let Some(table) = DrawnTable::find(&head).filter(|_| !libcachesim::is_cachesim_output(&head)) {
        input = table.plain_input(input, &mut warnings)?;
        head = text_of(&input)?;
        options.delimiter = Some(Delimiter::Tab);
    }
    let options: &CurveOptions = &options;
    let mut series: Vec<ParsedSeries> = if libcachesim::is_cachesim_output(&head) {
        libcachesim::read_cachesim(input, &mut warnings)?
    } else if let Some(across) = Across::detect(&head, options.delimiter) {
        across.read(input, &head, options, &mut warnings)?
    } else {
        table::read(input, head, options, &mut warnings)?
    };
    warnings.extend(
        series
            .iter()
            .filter(|one| one.points.is_empty())
            .map(|one| format!("\"{}\" has no values and is left out", one.name)),
    );
    series.retain(|one| !one.points.is_empty());
    if series.is_empty() {
        return Err(Error::new(ErrorKind::Empty, "the file holds no rows of data"));
    }
    let curves: Vec<NamedCurve> = ParsedSeries::finish(series, options, &mut warnings)?;
    Ok(CurveFile { curves, warnings })
}
