//! Block-labelled memory traces, streamed: Valgrind lackey's output and PPT's format.

use xxhash_rust::xxh3::xxh3_64;

use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::text::{Lines, decode_line, head_lines, parse_hex};
use crate::trace::{DenseIds, Key, lackey};

/// The block of whatever comes before the first label.
pub(super) const UNLABELLED: &str = "(no block)";
const MAX_NESTING: usize = 1 << 16;

/// Blocks are numbered in order of first appearance, after [`UNLABELLED`].
pub(super) type BlockId = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    Enter(BlockId),
    /// A block goes on, after one that it called.
    Resume(BlockId),
    Instruction,
    Access(MemoryAccess),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct MemoryAccess {
    pub(super) address: u64,
    pub(super) bytes: u64,
}

impl MemoryAccess {
    /// As in Cachegrind, an access that is wider than a line and a vector register, such as XSAVE, is cut short.
    #[inline]
    pub(super) fn lines(self, line: u64) -> std::ops::Range<u64> {
        let last: u64 = self.address.saturating_add(self.bytes.clamp(1, line.max(32)) - 1);
        self.address >> line.trailing_zeros()..(last >> line.trailing_zeros()).saturating_add(1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    LabelledTrace,
    UnlabelledTrace,
    /// A table that has a row for the cold references.
    Profile,
    Other,
}

impl Content {
    pub(crate) fn of(input: &Input) -> Self {
        let head: Vec<String> = head_lines(input).unwrap_or_default();
        let items: Vec<Option<TraceLine<'_>>> = head.iter().map(|line| TraceLine::parse(line.as_bytes())).collect();
        let count = |is_wanted: fn(&Option<TraceLine<'_>>) -> bool| items.iter().filter(|item| is_wanted(item)).count();
        let is_cold_row = |line: &String| {
            matches!(line.split([',', '\t', ' ']).collect::<Vec<&str>>()[..], ["-1" | "-1.0", .., share]
                if share.parse::<f64>().is_ok_and(|share| 0.0 < share && share < 1.0))
        };
        if count(|item| matches!(item, Some(TraceLine::Start { .. }))) > 0 {
            Self::LabelledTrace
        } else if count(|item| matches!(item, Some(TraceLine::Event(_)))) > count(|item| item.is_none()) {
            Self::UnlabelledTrace
        } else if head.iter().filter(|line| is_cold_row(line)).count() == 1 {
            Self::Profile
        } else {
            Self::Other
        }
    }

    pub(crate) fn is_trace(self) -> bool {
        matches!(self, Self::LabelledTrace | Self::UnlabelledTrace)
    }
}

enum TraceLine<'a> {
    Remark,
    Start { label: &'a [u8], is_nested: bool },
    Done,
    Event(Event),
}

impl<'a> TraceLine<'a> {
    #[inline]
    fn parse(line: &'a [u8]) -> Option<Self> {
        let line: &[u8] = line.trim_ascii();
        if let Some((kind, address, bytes)) = lackey::access(line) {
            return Some(Self::Event(if kind == b'I' {
                Event::Instruction
            } else {
                Event::Access(MemoryAccess { address, bytes })
            }));
        }
        if let Some(label) = line.strip_prefix(b"SB ") {
            return parse_hex(label).map(|_| Self::Start { label, is_nested: false });
        }
        if let Some(label) = line.strip_prefix(b"BB START:") {
            return Some(Self::Start { label: label.trim_ascii(), is_nested: true });
        }
        if line.starts_with(b"BB DONE:") {
            return Some(Self::Done);
        }
        if lackey::is_remark(line) {
            return Some(Self::Remark);
        }
        let address: &[u8] = line.strip_prefix(b"LOAD:").or_else(|| line.strip_prefix(b"STORE:")).unwrap_or(line);
        let address: u64 = parse_hex(address.trim_ascii().strip_prefix(b"0x")?)?;
        Some(Self::Event(Event::Access(MemoryAccess { address, bytes: 1 })))
    }
}

/// Tells `observe` of each event in turn, and returns the names of the blocks.
pub(super) fn read_events(input: Input, mut observe: impl FnMut(Event)) -> Result<Vec<String>> {
    let mut lines = Lines::new(input);
    let mut ids = DenseIds::default();
    let mut names = vec![UNLABELLED.to_owned()];
    let mut open: Vec<BlockId> = Vec::new();
    while let Some((number, line)) = lines.next_line()? {
        match TraceLine::parse(line).ok_or_else(|| unknown_line(line).at(Place::Line(number)))? {
            TraceLine::Remark => {}
            TraceLine::Event(event) => observe(event),
            TraceLine::Start { label, is_nested } => {
                let block: BlockId = ids.id(Key::number(xxh3_64(label))) as usize + 1;
                if block == names.len() {
                    names.push(decode_line(label).into_owned());
                }
                if open.len() == MAX_NESTING {
                    open.drain(..MAX_NESTING / 2);
                }
                open.extend(is_nested.then_some(block));
                observe(Event::Enter(block));
            }
            TraceLine::Done => {
                open.pop();
                observe(Event::Resume(open.last().copied().unwrap_or(0)));
            }
        }
    }
    Ok(names)
}

#[cold]
fn unknown_line(line: &[u8]) -> Error {
    Error::malformed(format!(
        "{} is not a line of a lackey or PPT trace; the file may be cut short, or hold the program's own output",
        quoted(line)
    ))
}
