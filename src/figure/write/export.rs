//! A plot that is ready to be written as SVG, PNG or CSV.

use std::path::Path;

use super::raster;
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::figure::parts::plot::MakeCsv;

/// A finished picture as SVG text, with a way to make its data as CSV if it has any. It borrows nothing, so another
/// thread can write it to a file.
pub(crate) struct Figure {
    pub(crate) svg: String,
    pub(crate) table: Option<MakeCsv>,
}

impl Figure {
    /// Whether the name is that of a picture.
    pub(crate) fn can_write(path: &Path) -> bool {
        has_ending(path, "svg") || has_ending(path, "png")
    }

    /// With two pixels for each unit of the page, as in a PNG. It is slow work.
    pub(crate) fn pixels(&self) -> Result<raster::Pixels> {
        raster::pixels(&self.svg, 2.0).ok_or_else(|| Error::fault("the figure could not be rendered"))
    }

    /// The name's ending chooses the format.
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        self.write_cancellably(path, &Progress::default())
    }

    pub(crate) fn write_cancellably(&self, path: &Path, progress: &Progress) -> Result<()> {
        let refusal = |cause: &str| Error::invalid_option(cause).in_file(path);
        let bytes = match &self.table {
            Some(table) if has_ending(path, "csv") => table().into_bytes(),
            _ if has_ending(path, "svg") => self.svg.clone().into_bytes(),
            _ if has_ending(path, "png") => {
                raster::png(&self.svg).ok_or_else(|| Error::fault("the figure could not be rendered").in_file(path))?
            }
            _ => return Err(refusal("the name must end in .svg or .png, or in .csv for the data")),
        };
        atomic::write_cancellably(path, progress, |out| out.write_all(&bytes))
    }
}

fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}
