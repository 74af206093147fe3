//! Brings a file of an earlier format version up to the present one.

use super::SessionFile;
use crate::base::version::{FIRST_ENGINE, UNKNOWN_ENGINE};

/// The first step goes from version 1 to 2. A version that only adds fields with defaults has a step that does nothing.
const STEPS: &[fn(&mut SessionFile)] = &[name_the_engine, keep_the_axis_of_knees];

pub(super) const VERSION: u32 = STEPS.len() as u32 + 1;

pub(super) fn migrate(file: &mut SessionFile) {
    for step in STEPS.iter().skip(file.version.saturating_sub(1) as usize) {
        step(file);
    }
    file.version = VERSION;
}

fn name_the_engine(file: &mut SessionFile) {
    for (_, results) in &mut file.results.0 {
        if results.engine == UNKNOWN_ENGINE {
            results.engine = FIRST_ENGINE;
        }
    }
}

/// Up to version 2, knees were sought on whichever axis the plot had.
fn keep_the_axis_of_knees(file: &mut SessionFile) {
    file.document.detection.axis = file.view.axis;
}
