//! Tables of results: a column for each input, then the response.

use std::path::Path;

use super::Factor;
use crate::base::error::{Error, Result, quoted};
use crate::text::{DecimalMark, Delimiter, Layout, SmallTable, decode_file, is_numeric, plain_name, unguarded};

/// Limited because Kriging and splines take cubic time in the number of results.
pub(crate) const MAX_RESULTS: usize = 2000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outcome {
    pub(crate) values: Vec<f64>,
    pub(crate) response: f64,
}

/// A table as it was written, so that a row can be added in the same manner.
#[derive(Debug)]
pub(crate) struct ResultsFile {
    pub(crate) outcomes: Vec<Outcome>,
    /// The line of each outcome.
    pub(crate) lines: Vec<u64>,
    pub(crate) warning: Option<String>,
    delimiter: Delimiter,
    mark: DecimalMark,
    /// The column of each input, then that of the response.
    columns: Vec<usize>,
    width: usize,
}

impl ResultsFile {
    pub(crate) fn read(path: &Path, factors: &[Factor]) -> Result<Self> {
        let read = || Self::parse(&decode_file(&std::fs::read(path)?), factors);
        read().map_err(|error| error.in_file(path))
    }

    pub(crate) fn parse(text: &str, factors: &[Factor]) -> Result<Self> {
        let sheet = SmallTable::parse(text);
        let layout = &sheet.layout;
        let (columns, warning) = find_columns(layout, factors)?;
        let width = layout.columns().max(factors.len() + 1);
        let delimiter = if layout.columns() == 0 { Delimiter::Comma } else { layout.delimiter };
        let mut file =
            Self { outcomes: Vec::new(), lines: Vec::new(), warning, delimiter, mark: sheet.mark, columns, width };
        sheet.each_row(|line, cells| file.take(line, cells, &sheet))?;
        Ok(file)
    }

    fn take(&mut self, line: u64, cells: &[String], sheet: &SmallTable) -> Result<()> {
        if self.outcomes.len() == MAX_RESULTS {
            return Err(Error::malformed(format!("a table may have {MAX_RESULTS} results")));
        }
        SmallTable::check_width(cells, self.width)?;
        let mut values: Vec<f64> =
            self.columns.iter().map(|&column| Ok(sheet.number(cells, column)?.value)).collect::<Result<_>>()?;
        self.outcomes.extend(values.pop().map(|response| Outcome { values, response }));
        self.lines.push(line);
        Ok(())
    }

    /// Without a line ending.
    pub(crate) fn row(&self, outcome: &Outcome) -> String {
        let mut cells = vec![String::new(); self.width];
        for (&column, number) in self.columns.iter().zip(outcome.values.iter().chain([&outcome.response])) {
            let text: String =
                if self.mark == DecimalMark::Comma { number.to_string().replace('.', ",") } else { number.to_string() };
            cells[column] =
                if self.delimiter == Delimiter::Comma && text.contains(',') { format!("\"{text}\"") } else { text };
        }
        cells.join(&char::from(self.delimiter.byte()).to_string())
    }
}

/// By name if there is a header. A response with no telling name is the first other column after the first input,
/// with a warning if another could be meant.
fn find_columns(layout: &Layout, factors: &[Factor]) -> Result<(Vec<usize>, Option<String>)> {
    let Some(header) = &layout.header else {
        let fits = [0, factors.len() + 1].contains(&layout.columns());
        let cause = || {
            format!(
                "with no header a row needs {} numbers, the inputs and then the response, and these have {}",
                factors.len() + 1,
                layout.columns()
            )
        };
        return fits.then(|| ((0..=factors.len()).collect(), None)).ok_or_else(|| Error::malformed(cause()));
    };
    let missing =
        |what: &str| Error::malformed(format!("no column holds {what}; the header has {}", header.join(", ")));
    let is_named = |own: &str, name: &str| {
        plain_name(unguarded(own)) == plain_name(name)
            || own.split_once(['(', '[']).is_some_and(|(own, _)| plain_name(own) == plain_name(name))
    };
    let column = |factor: &Factor| {
        header
            .iter()
            .position(|own| is_named(own, &factor.name))
            .ok_or_else(|| missing(&format!("the input \"{}\"", factor.name)))
    };
    let mut columns: Vec<usize> = factors.iter().map(column).collect::<Result<_>>()?;
    let is_free = |column: &usize| {
        !columns.contains(column) && !["", "index", "unnamed_0"].contains(&plain_name(&header[*column]).as_str())
    };
    let named: Option<usize> = layout.find(&["response", "result", "y"]).filter(is_free);
    let after_inputs = (columns.iter().copied().min().unwrap_or(0)..header.len()).chain(0..header.len());
    let response = named.into_iter().chain(after_inputs).find(is_free).ok_or_else(|| missing("the response"))?;
    let has_rival =
        (0..header.len()).filter(is_free).any(|other| other != response && layout.cells(other).any(is_numeric));
    let warning: Option<String> = (named.is_none() && has_rival).then(|| {
        format!(
            "the column {} is taken as the response; to choose another, name it \"response\"",
            quoted(&header[response])
        )
    });
    columns.push(response);
    Ok((columns, warning))
}
