//! Tables that were drawn for the eye: in Markdown, with a frame, or as columns under a rule of dashes.

use std::io::Cursor;

use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::units::counted;
use crate::text::{Lines, decode_line, is_numeric};

const BARS: [char; 4] = ['|', '│', '┃', '║'];
/// The text is held whole, which is no limit to a table that people read.
const MAX_BYTES: usize = 64 << 20;

/// What stands between the cells of a row.
#[derive(Clone, Copy, PartialEq)]
enum Gap {
    Bar,
    /// Two spaces or more, so that a name may hold one.
    Wide,
    Space,
}

impl Gap {
    fn split(self, line: &str) -> Vec<&str> {
        let line: &str = line.trim();
        let cells: Vec<&str> = match self {
            Self::Bar => {
                let line: &str = line.strip_prefix(BARS).unwrap_or(line);
                line.strip_suffix(BARS).unwrap_or(line).split(BARS).collect()
            }
            Self::Wide => {
                line.split('\t').flat_map(|part| part.split("  ")).filter(|cell| !cell.trim().is_empty()).collect()
            }
            Self::Space => line.split_whitespace().collect(),
        };
        // Markdown marks the best value with stars, and names with back quotes.
        cells.into_iter().map(|cell| cell.trim().trim_matches(['*', '`'])).collect()
    }
}

fn is_rule(line: &str) -> bool {
    let is_stroke = |symbol: char| matches!(symbol, '-' | '=' | '\u{2500}'..='\u{257F}') && !BARS.contains(&symbol);
    line.chars().all(|symbol| is_stroke(symbol) || BARS.contains(&symbol) || "+: \t".contains(symbol))
        && (line.chars().filter(|&symbol| is_stroke(symbol)).count() >= 3 || line.contains(":-") || line.contains("-|"))
}

/// The first such table of a file.
pub(super) struct DrawnTable {
    /// The index of the header's line. A rule follows it.
    header: usize,
    gap: Gap,
    width: usize,
}

impl DrawnTable {
    pub(super) fn find(lines: &[String]) -> Option<Self> {
        lines.array_windows().enumerate().find_map(|(header, [names, rule, first])| {
            let gaps: &[Gap] = if names.contains(BARS) { &[Gap::Bar] } else { &[Gap::Wide, Gap::Space] };
            let tables = gaps.iter().map(|&gap| Self { header, gap, width: gap.split(names).len() });
            tables.filter(|_| is_rule(rule) && !is_rule(names)).find(|table| table.width > 1 && table.is_row(first))
        })
    }

    fn cells<'a>(&self, line: &'a str) -> Vec<&'a str> {
        let cells: Vec<&str> = self.gap.split(line);
        // Wide numbers may leave a single space between them.
        if self.gap == Gap::Wide && cells.len() != self.width { Gap::Space.split(line) } else { cells }
    }

    fn is_row(&self, line: &str) -> bool {
        let cells: Vec<&str> = self.cells(line);
        cells.len() == self.width && cells.into_iter().any(is_numeric)
    }

    /// The index of the first line after the table. A gap may part its rows, but another header ends it.
    fn end(&self, lines: &[String]) -> usize {
        let is_gap = |index: usize| lines[index].trim().is_empty() || is_rule(&lines[index]);
        let is_beyond = |&index: &usize| {
            let line: &str = &lines[index];
            let is_after_blank: bool = lines[index - 1].trim().is_empty();
            let is_header: bool = is_after_blank && lines.get(index + 1).is_some_and(|next| is_rule(next));
            match self.gap {
                _ if is_gap(index) => false,
                Gap::Bar => !line.contains(BARS) || is_after_blank,
                Gap::Wide | Gap::Space => is_header || (is_gap(index - 1) && !self.is_row(line)),
            }
        };
        let is_framed_off = |index: &usize| self.gap == Gap::Bar && lines[*index].trim().is_empty();
        (self.header + 2..lines.len()).find(|index| is_beyond(index) || is_framed_off(index)).unwrap_or(lines.len())
    }

    /// The table with tabs between its cells. All other lines are emptied, so that each row keeps its line number.
    pub(super) fn plain_lines(&self, lines: &[String]) -> Vec<String> {
        let plain = |(index, line): (usize, &String)| match index < self.header || is_rule(line) {
            true => String::new(),
            // A header such as `# entries` would pass for a comment.
            false if index == self.header => {
                self.cells(line).join("\t").replacen('#', "", usize::from(self.gap == Gap::Bar))
            }
            false => self.cells(line).join("\t"),
        };
        lines[..self.end(lines)].iter().enumerate().map(plain).collect()
    }

    /// The same for a whole file, with a warning for the text around the table.
    pub(super) fn plain_input(&self, input: Input, warnings: &mut Vec<String>) -> Result<Input> {
        let path = input.path.clone();
        let mut reader = Lines::new(input);
        let mut lines: Vec<String> = Vec::new();
        let mut bytes: usize = 0;
        while let Some((number, line)) = reader.next_line()? {
            bytes += line.len() + size_of::<String>();
            if bytes > MAX_BYTES {
                return Err(Error::too_large("a drawn table may take 64 MiB; save it as CSV").at(Place::Line(number)));
            }
            lines.push(decode_line(line).into_owned());
        }
        if lines.len() < self.header + 3 {
            return Err(Error::malformed("the table ends before its first row"));
        }
        for (outside, side) in [(&lines[..self.header], "above"), (&lines[self.end(&lines)..], "below")] {
            let mut text = outside.iter().filter(|line| !line.trim().is_empty() && !is_rule(line));
            if let Some(first) = text.next() {
                let count: String = counted(1 + text.count(), "line");
                warnings.push(format!("{count} {side} the table left out, starting with {}", quoted(first.trim())));
            }
        }
        Input::from_stream(&path, Box::new(Cursor::new(self.plain_lines(&lines).join("\n"))))
    }
}

/// The first lines of a file as the readers of tables are to see them.
pub(super) fn plain_head(head: &[String]) -> Vec<String> {
    DrawnTable::find(head).map_or_else(|| head.to_vec(), |table| table.plain_lines(head))
}
