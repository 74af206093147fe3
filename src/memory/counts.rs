//! Files that say how often each block runs on another input.

use std::collections::BTreeMap;

use super::Program;
use super::events::{Content, Event, read_events};
use super::flow::Flow;
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::text::{
    Delimiter, Lines, Number, SmallTable, Suffix, csv_text, decode_line, head_lines, parse_hex, spreadsheet_safe,
    unguarded,
};

const PPT_BLOCK: &str = "BasicBlock: ";

pub(super) struct Counts {
    by_name: BTreeMap<String, f64>,
    /// Whether a block that is not listed did not run.
    pub(super) is_complete: bool,
}

/// An address in one spelling, since a spreadsheet drops its leading zeros.
fn plain_label(name: &str) -> String {
    let name: &str = unguarded(name);
    parse_hex(name.trim_start_matches("0x").as_bytes())
        .map_or_else(|| name.to_owned(), |address| format!("{address:x}"))
}

impl Counts {
    pub(super) fn new(counts: impl IntoIterator<Item = (String, f64)>, is_complete: bool) -> Self {
        Self { by_name: counts.into_iter().map(|(name, count)| (plain_label(&name), count)).collect(), is_complete }
    }

    pub(super) fn of(&self, block: &str) -> Option<f64> {
        self.by_name.get(&plain_label(block)).copied()
    }

    pub(super) fn total(&self) -> f64 {
        self.by_name.values().sum()
    }

    /// A trace, PPT's block table, `block,count`, or `from,to,probability`.
    pub(super) fn read(input: Input) -> Result<Self> {
        if Content::of(&input).is_trace() {
            let mut counts: Vec<f64> = Vec::new();
            let names: Vec<String> = read_events(input, |event| {
                if let Event::Enter(block) = event {
                    counts.resize(counts.len().max(block + 1), 0.0);
                    counts[block] += 1.0;
                }
            })?;
            Ok(Self::new(names.into_iter().zip(counts).skip(1), true))
        } else if head_lines(&input).is_some_and(|lines| lines.iter().any(|line| line.starts_with(PPT_BLOCK))) {
            Self::of_block_table(input)
        } else {
            Self::of_sheet(&SmallTable::read(input)?)
        }
    }

    /// PPT gives each block's share of all executions. The rarest is taken to run once.
    fn of_block_table(input: Input) -> Result<Self> {
        let mut lines = Lines::new(input);
        let mut rows: Vec<([String; 2], f64)> = Vec::new();
        while let Some((number, line)) = lines.next_line()? {
            let row = match decode_line(line).trim().split(": ").collect::<Vec<&str>>()[..] {
                [""] => continue,
                [_, id, name, share] => share
                    .parse()
                    .ok()
                    .filter(|share| (0.0..=1.0).contains(share))
                    .map(|share| ([id, name].map(str::to_owned), share)),
                _ => None,
            };
            let refusal = || {
                Error::malformed(format!("{} is not \"{PPT_BLOCK}id: name: probability\"", quoted(line)))
                    .at(Place::Line(number))
            };
            rows.push(row.ok_or_else(refusal)?);
        }
        let shares = rows.iter().map(|&(_, share)| share);
        let rarest = |lowest: f64, share: f64| if share > 0.0 { lowest.min(share) } else { lowest };
        let sum: f64 = shares.clone().sum();
        let rarest = shares.fold(1.0, rarest);
        if (sum - 1.0).abs() > 0.005 {
            return Err(Error::malformed(format!("the blocks' probabilities sum to {sum:.4}, not to 1")));
        }
        Ok(Self::new(rows.into_iter().flat_map(|(names, share)| names.map(|name| (name, share / rarest))), false))
    }

    fn of_sheet(sheet: &SmallTable) -> Result<Self> {
        let label = |cells: &[String], column: usize| {
            let name: Option<&String> = cells.get(column).filter(|name| !name.is_empty());
            let name: &str = name.ok_or_else(|| Error::malformed("a block has no name"))?;
            // A spreadsheet takes an address with no letters for a number, and formats it.
            let number: Option<Number> = Number::parse(name, sheet.mark)
                .filter(|_| parse_hex(name.as_bytes()).is_none() && name.ends_with(|c: char| c.is_ascii_digit()));
            Ok::<String, Error>(number.map_or_else(|| plain_label(name), |number| number.value.to_string()))
        };
        let mut counts: BTreeMap<String, f64> = BTreeMap::new();
        match sheet.columns(&[&["from", "to", "probability"], &["block", "count"]])[..] {
            [block, count] => sheet.each_row(|_, cells| {
                SmallTable::check_width(cells, sheet.layout.columns())?;
                match sheet.number(cells, count)?.value {
                    ..0.0 => Err(Error::malformed(format!("the count {} is negative", quoted(&cells[count])))),
                    count if counts.insert(label(cells, block)?, count).is_none() => Ok(()),
                    _ => Err(Error::malformed(format!("block {} is listed twice", quoted(&cells[block])))),
                }
            })?,
            [from, to, probability] => {
                let mut flow = Flow::default();
                sheet.each_row(|_, cells| {
                    SmallTable::check_width(cells, sheet.layout.columns())?;
                    let cell: &str = cells.get(probability).map_or("", String::as_str);
                    let refusal =
                        || Error::malformed(format!("{} is not a probability such as 0.25 or 1/4", quoted(cell)));
                    flow.add(
                        &label(cells, from)?,
                        &label(cells, to)?,
                        parse_probability(cell, sheet).ok_or_else(refusal)?,
                    );
                    Ok(())
                })?;
                counts.extend(flow.counts()?);
            }
            _ => {
                return Err(Error::malformed(
                    "this is neither a trace nor a table of block,count or from,to,probability",
                ));
            }
        }
        Ok(Self::new(counts, false))
    }
}

fn parse_probability(cell: &str, sheet: &SmallTable) -> Option<f64> {
    let number = |text: &str| {
        Number::parse(text.trim(), sheet.mark)
            .map(|Number { value, suffix }| if suffix == Suffix::Percent { value / 100.0 } else { value })
    };
    let probability =
        cell.split_once('/').map_or_else(|| number(cell), |(taken, all)| Some(number(taken)? / number(all)?))?;
    (0.0..=1.0).contains(&probability).then_some(probability)
}

impl Program {
    /// The traced branches, as a table to edit for another input.
    pub(crate) fn branches_text(&self) -> String {
        let mut totals: Vec<u64> = vec![0; self.blocks.len()];
        self.branches.iter().for_each(|&(from, _, count)| totals[from] += count);
        let name = |block: usize| spreadsheet_safe(&self.blocks[block].name);
        let mut branches = self.branches.clone();
        branches.sort_unstable();
        let rows = branches.into_iter().map(|(from, to, count)| {
            vec![
                name(from),
                to.map_or_else(|| "(end)".to_owned(), name),
                (count as f64 / totals[from] as f64).to_string(),
            ]
        });
        csv_text(Delimiter::Comma, &["from", "to", "probability"], rows)
    }
}
