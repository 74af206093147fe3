//! Reads a list of points on a known curve, such as its labels.

use super::Curve;
use super::columns::{Roles, is_curve_column, proven_mark};
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::text::{DecimalMark, Delimiter, Layout, Lines, Number, decode_line, head_lines, is_blank};

impl Curve {
    /// Whether a label may have this size. One that was read off a coarser copy may lie just past an end.
    pub(crate) fn admits(&self, size: f64) -> bool {
        let first: f64 = self.sizes()[0];
        let margin: f64 = 0.05 * self.width();
        let lowest: f64 = if first > 1.0 { (first - margin).max(first / 2.0) } else { 0.0 };
        (lowest..=self.sizes()[self.len() - 1] + margin).contains(&size)
    }

    pub(crate) fn check_label(&self, size: f64) -> Result<()> {
        let [first, last] = [0, self.len() - 1].map(|row| self.sizes()[row]);
        if self.admits(size) {
            return Ok(());
        }
        Err(Error::malformed(format!("size {size} lies outside the curve, which runs from {first} to {last}")))
    }
}

/// The sizes, in the file's order. The list may be empty, and may lack ratios.
pub(crate) fn sizes_on(curve: &Curve, input: Input) -> Result<Vec<f64>> {
    let head: Vec<String> =
        head_lines(&input).ok_or_else(|| Error::malformed("binary data where text was expected"))?;
    let detect = |delimiter: Option<Delimiter>| {
        Layout::detect(&head, delimiter, None, |name| is_curve_column(name) || name.starts_with("knee"))
    };
    let mut layout = detect(None);
    if is_split_at_thousands(&layout) {
        layout = detect(Some(Delimiter::None));
    }
    let has_pairs = layout.columns() > 1 && !layout.rows.is_empty();
    let roles: Option<Roles> = has_pairs.then(|| Roles::assign(&layout, &mut Vec::new()).ok()).flatten();
    let column = roles.and_then(|roles| roles.size).unwrap_or(0);
    let mark = proven_mark(&layout, column);
    let mut lines = Lines::new(input);
    let mut sizes = Vec::new();
    while let Some((number, line)) = lines.next_line()? {
        if number >= layout.first_data_line && !is_blank(line) {
            let cell: String = layout.delimiter.split(&decode_line(line)).into_iter().nth(column).unwrap_or_default();
            sizes.push(size_on(curve, &cell, mark).map_err(|error| error.at(Place::Line(number)))?);
        }
    }
    Ok(sizes)
}

/// Whether a comma taken as the delimiter is really a thousands separator: `5,000` is one size, not a size and a ratio.
fn is_split_at_thousands(layout: &Layout) -> bool {
    layout.delimiter == Delimiter::Comma
        && layout.rows.iter().all(|row| Number::parse(&row.join(","), DecimalMark::Point).is_some())
        && layout.cells(1).any(|cell| cell != "100")
}

/// Where the file does not show its decimal mark, the curve tells what `5.000` means.
fn size_on(curve: &Curve, cell: &str, mark: Option<DecimalMark>) -> Result<f64> {
    let read = |mark: DecimalMark| Number::parse(cell, mark).map(|number| number.value);
    let size = read(mark.unwrap_or(DecimalMark::Point))
        .ok_or_else(|| Error::malformed(format!("{} is not a size", quoted(cell))))?;
    let first = curve.sizes()[0];
    let last = curve.sizes()[curve.len() - 1];
    let fits = |size: &f64| curve.admits(*size);
    match read(DecimalMark::Comma).filter(|_| mark.is_none() && cell.contains('.')).filter(fits) {
        Some(grouped) if !fits(&size) || (size.fract() != 0.0 && first.fract() == 0.0 && last.fract() == 0.0) => {
            Ok(grouped)
        }
        Some(grouped) => {
            Err(Error::ambiguous(format!("{} may be {size} or {grouped}; write it with no separator", quoted(cell))))
        }
        None => curve.check_label(size).map(|()| size),
    }
}
