//! Names a trace's blocks by function and source line, from the program that was traced.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::path::Path;

use addr2line::Loader;
use object::{Object, ObjectKind, ObjectSection, ObjectSymbol, SectionKind, SymbolKind};

use super::Program;
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::text::parse_hex;

/// A position-independent program is loaded a whole number of these from its own addresses.
const PAGE: u64 = 4096;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SourcePlace {
    pub(crate) function: String,
    /// The file and the line, if the program was built with `-g`.
    pub(crate) line: Option<(String, u32)>,
}

impl fmt::Display for SourcePlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.line {
            Some((file, line)) => write!(f, "{}, {}:{line}", self.function, file_name(Path::new(file))),
            None => f.write_str(&self.function),
        }
    }
}

impl Program {
    /// Blocks of the libraries that it loads keep their addresses.
    pub(crate) fn name_blocks(&mut self, executable: &Path) -> Result<()> {
        self.name_from(executable).map_err(|error| error.in_file(executable))
    }

    fn name_from(&mut self, executable: &Path) -> Result<()> {
        let bytes: Vec<u8> = std::fs::read(executable)?;
        let file = object::File::parse(&*bytes)
            .map_err(|_| Error::malformed("this is not a compiled program; choose the one that Valgrind ran"))?;
        let address = |label: &str| parse_hex(label.strip_prefix("0x").unwrap_or(label).as_bytes());
        let traced: HashSet<u64> = self.blocks.iter().filter_map(|block| address(&block.name)).collect();
        let offset: u64 = load_offset(&file, &traced)?;
        let code: Vec<Range<u64>> = (file.sections().filter(|section| section.kind() == SectionKind::Text))
            .map(|section| section.address()..section.address().saturating_add(section.size()))
            .collect();
        let loader = Loader::new(executable)
            .map_err(|error| Error::malformed(format!("its debugging information cannot be read ({error})")))?;
        for block in &mut self.blocks {
            let own: Option<u64> = address(&block.name).and_then(|traced| traced.checked_sub(offset));
            block.source =
                own.filter(|own| code.iter().any(|range| range.contains(own))).and_then(|own| place(&loader, own));
        }
        if self.blocks.iter().all(|block| block.source.is_none()) {
            return Err(Error::missing_data("the program has no symbols; build it with -g, and do not strip it"));
        }
        Ok(())
    }
}

/// The trace does not say where the program was loaded. Its entry point starts a block, and so does each function that
/// was called, so the offset is the one that brings the most of those onto blocks.
fn load_offset(file: &object::File<'_>, traced: &HashSet<u64>) -> Result<u64> {
    let functions = || file.symbols().filter(|symbol| symbol.kind() == SymbolKind::Text && symbol.is_definition());
    let starts: Vec<u64> = functions().map(|symbol| symbol.address()).collect();
    let main: Option<u64> = functions().find(|symbol| symbol.name() == Ok("main")).map(|symbol| symbol.address());
    let has_run = |own: u64, offset: u64| traced.contains(&own.wrapping_add(offset));
    (traced.iter().filter_map(|block| block.checked_sub(file.entry())))
        .filter(|&offset| if file.kind() == ObjectKind::Dynamic { offset.is_multiple_of(PAGE) } else { offset == 0 })
        .filter(|&offset| main.is_none_or(|main| has_run(main, offset)))
        .max_by_key(|&offset| (starts.iter().filter(|&&start| has_run(start, offset)).count(), !offset))
        .ok_or_else(|| {
            Error::missing_data("this program's start is not in the trace, so it is another build than the traced one")
        })
}

/// Of the innermost function, where several are inlined.
fn place(loader: &Loader, address: u64) -> Option<SourcePlace> {
    let frame = loader.find_frames(address).ok().and_then(|mut frames| frames.next().ok()?);
    let described = || Some(frame.as_ref()?.function.as_ref()?.demangle().ok()?.into_owned());
    let listed = || Some(addr2line::demangle_auto(loader.find_symbol(address)?.into(), None).into_owned());
    let location = frame.as_ref().and_then(|frame| frame.location.as_ref());
    let line: Option<(String, u32)> = location.and_then(|location| Some((location.file?.to_owned(), location.line?)));
    Some(SourcePlace { function: described().or_else(listed)?, line })
}
