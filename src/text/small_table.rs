//! A table that is small enough to hold whole.

use super::{DecimalMark, Delimiter, Layout, Lines, Number, decode_line, is_blank, is_numeric};
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;

const MAX_LINES: u64 = 20_000_000;

pub(crate) struct SmallTable {
    pub(crate) layout: Layout,
    pub(crate) mark: DecimalMark,
    lines: Vec<String>,
}

impl SmallTable {
    pub(crate) fn read(input: Input) -> Result<Self> {
        let mut reader = Lines::new(input);
        let mut lines: Vec<String> = Vec::new();
        while let Some((number, line)) = reader.next_line()? {
            if number > MAX_LINES {
                return Err(Error::too_large("a table may have 20 million lines").at(Place::Line(number)));
            }
            lines.push(decode_line(line).into_owned());
        }
        Ok(Self::of(lines))
    }

    pub(crate) fn parse(text: &str) -> Self {
        Self::of(text.replace("\r\n", "\n").split(['\n', '\r']).map(str::to_owned).collect())
    }

    fn of(lines: Vec<String>) -> Self {
        let mut layout = Layout::detect(&lines, None, None, |name| ["probability", "count"].contains(&name));
        if layout.header.is_none() && layout.rows.len() == 1 && !layout.rows[0].iter().any(|cell| is_numeric(cell)) {
            layout = Layout::detect(&lines, None, Some(true), |_| false);
        }
        let unproven: DecimalMark =
            if layout.delimiter == Delimiter::Semicolon { DecimalMark::Comma } else { DecimalMark::Point };
        let proven: Option<DecimalMark> = layout.rows.iter().flatten().find_map(|cell| DecimalMark::proven_by(cell));
        Self { mark: proven.unwrap_or(unproven), layout, lines }
    }

    /// Calls `take` with the number and the cells of each line of data. Its errors get their line.
    pub(crate) fn each_row(&self, mut take: impl FnMut(u64, &[String]) -> Result<()>) -> Result<()> {
        let data = (1..).zip(&self.lines).skip(self.layout.first_data_line as usize - 1);
        data.filter(|(_, line)| !is_blank(line.as_bytes())).try_for_each(|(number, line)| {
            take(number, &self.layout.delimiter.split(line)).map_err(|error| error.at(Place::Line(number)))
        })
    }

    pub(crate) fn number(&self, cells: &[String], column: usize) -> Result<Number> {
        let cell: &str = cells.get(column).map_or("", String::as_str);
        Number::parse(cell, self.mark).ok_or_else(|| {
            Error::malformed(format!("{} in {} is not a finite number", quoted(cell), self.layout.column_name(column)))
        })
    }

    /// The first of `choices` that the header has every name of. Otherwise the columns that hold data: not the empty
    /// ones, nor an index that has no name.
    pub(crate) fn columns(&self, choices: &[&[&str]]) -> Vec<usize> {
        if let Some(named) =
            choices.iter().find_map(|names| names.iter().map(|name| self.layout.find(&[name])).collect())
        {
            return named;
        }
        let is_unnamed = |column: usize| {
            self.layout.header.as_ref().is_some_and(|names| names.get(column).is_none_or(String::is_empty))
        };
        let is_filled = |column: usize| self.layout.cells(column).any(|cell| !cell.is_empty());
        (0..self.layout.columns()).filter(|&column| is_filled(column) && !(column == 0 && is_unnamed(0))).collect()
    }

    /// Refuses a row with something past the last column, which a stray delimiter would cause.
    pub(crate) fn check_width(cells: &[String], width: usize) -> Result<()> {
        match cells.iter().skip(width).find(|cell| !cell.is_empty()) {
            Some(cell) => Err(Error::malformed(format!("{} lies past the table's {width} columns", quoted(cell)))),
            None => Ok(()),
        }
    }
}
