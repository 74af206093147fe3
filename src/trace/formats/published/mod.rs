//! The column layouts of public trace collections. With no header, one is claimed only if the first rows agree with
//! everything that its source fixes, and do not fit another reading as well.

mod block;
mod object;

pub(crate) use block::{ALIBABA, ARC, BALEEN, DISKSIM, FIU, META_BLOCK, MSR, SPC, SYSTOR, TENCENT, tencent_question};
pub(crate) use object::{META_KV, TRAGEN, TWITTER, WIKIPEDIA};

use crate::base::error::{Error, Result};
use crate::base::named::Named;
use crate::text::{Delimiter, Layout, is_numeric};
use crate::trace::cells::values::{operation, whole_number};
use crate::trace::decode::columns::describe_columns;
use crate::trace::detect::ambiguity::Candidate;
use crate::trace::detect::head::Head;
use crate::trace::format::Format;
use crate::trace::options::TraceOptions;
use crate::trace::request::Op;

/// How well a file's first rows fit a published layout. Only a sure fit is detected as that format; a possible one is
/// offered to the user as a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fit {
    No,
    /// Nothing speaks against the layout, but another reading fits the rows as well.
    Possible,
    Sure,
}

impl Fit {
    fn of(agrees: bool, has_rival: bool) -> Self {
        match (agrees, has_rival) {
            (false, _) => Self::No,
            (true, true) => Self::Possible,
            (true, false) => Self::Sure,
        }
    }
}

fn is_sure(head: &Head<'_>, fit: fn(&Layout) -> Fit) -> bool {
    head.layout.as_ref().is_some_and(|layout| fit(layout) == Fit::Sure)
}

/// The layouts that the file may be in, although they cannot be claimed.
pub(super) fn possible(layout: &Layout, options: &TraceOptions) -> Vec<Candidate> {
    let fits: [(Format, Fit); 5] = [
        (Format::Spc, block::spc_fit(layout)),
        (Format::Tencent, block::tencent_fit(layout)),
        (Format::Disksim, block::disksim_fit(layout)),
        (Format::Arc, block::arc_fit(layout)),
        (Format::MetaKv, object::meta_kv_fit(layout)),
    ];
    let candidate = |format: Format| Candidate {
        condition: format!("it is in the {} format", format.title()),
        options: TraceOptions { format: Some(format), ..options.clone() },
    };
    fits.into_iter()
        .filter(|&(_, fit)| fit == Fit::Possible && options.format.is_none())
        .map(|(format, _)| candidate(format))
        .collect()
}

/// The kind of value that one column of a headerless layout holds. A list of them is the shape of a row.
#[derive(Clone, Copy)]
enum Field {
    Whole,
    Decimal,
    /// 0 or 1.
    Flag,
    /// `R` or `W`, in either case.
    Letter,
    /// Such as `get` or `Write`.
    Word,
    Any,
}

impl Field {
    fn fits(self, cell: &str) -> bool {
        match self {
            Self::Whole => whole_number(cell.as_bytes(), 1).is_some(),
            Self::Decimal => is_numeric(cell),
            Self::Flag => whole_number(cell.as_bytes(), 1).is_some_and(|flag| flag <= 1),
            Self::Letter => ["r", "R", "w", "W"].contains(&cell),
            Self::Word => {
                cell.len() > 2 && cell.starts_with(char::is_alphabetic) && operation(cell.as_bytes()) != Op::Other
            }
            Self::Any => true,
        }
    }
}

/// Whether the file has no header, and its rows start with these fields. Most rows must fit, not all: a bad row is then
/// reported by its line, not as an unknown format.
fn has_shape(layout: &Layout, shape: &[Field]) -> bool {
    let fits =
        |row: &&Vec<String>| row.len() >= shape.len() && shape.iter().zip(*row).all(|(field, cell)| field.fits(cell));
    layout.header.is_none() && layout.rows.iter().filter(fits).count() * 2 > layout.rows.len()
}

/// Whether the header starts with the collection's own names.
fn has_own_header(layout: &Layout, names: &[&str]) -> bool {
    names.iter().enumerate().all(|(column, name)| layout.find(&[name]) == Some(column))
}

fn header_has(layout: &Layout, names: &[&str]) -> bool {
    names.iter().all(|name| layout.find(&[name]).is_some())
}

/// Commas, or what a spreadsheet puts in their place on saving.
fn is_comma_separated(layout: &Layout) -> bool {
    !matches!(layout.delimiter, Delimiter::Spaces | Delimiter::None)
}

fn is_space_separated(layout: &Layout) -> bool {
    matches!(layout.delimiter, Delimiter::Spaces | Delimiter::Tab)
}

fn required(layout: &Layout, names: &[&str]) -> Result<usize> {
    layout.find(names).ok_or_else(|| {
        Error::malformed(format!("this format needs a column named \"{}\"; {}", names[0], describe_columns(layout)))
    })
}

/// The column of that name, or where the file has no header the one at `position`.
fn named_or_at(layout: &Layout, name: &str, position: usize) -> Result<usize> {
    if layout.header.is_some() { required(layout, &[name]) } else { Ok(position) }
}

/// The same for a column that may be missing.
fn optional(layout: &Layout, name: &str, position: usize) -> Option<usize> {
    if layout.header.is_some() { layout.find(&[name]) } else { (position < layout.columns()).then_some(position) }
}
