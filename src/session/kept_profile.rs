//! The profile of the Memory view's program, which a session keeps so that it opens without its trace.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::stamp::{Freshness, Stamp};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::memory::{Analysed, ProgramSetup, Simulated};

#[derive(Clone, Debug)]
pub(crate) struct KeptProfile {
    pub(crate) analysed: Arc<Analysed>,
    /// Those of the machines' caches, as far as they are known.
    pub(crate) simulated: Vec<Simulated>,
    /// One for each file that it was made from.
    pub(super) stamps: Vec<Option<Stamp>>,
    /// Its stored form, which is slow to make.
    pub(super) packed: OnceLock<String>,
}

/// A profile, with the settings that it is for.
#[derive(Clone, Debug)]
pub(crate) struct Profiled {
    pub(crate) setup: ProgramSetup,
    pub(crate) profile: Arc<KeptProfile>,
    /// Whether a file that it was made from is gone, so that no other caches can be simulated.
    pub(crate) lacks_files: bool,
    /// Why the blocks could not be named.
    pub(crate) naming_error: Option<Error>,
}

fn without_names(setup: &ProgramSetup) -> ProgramSetup {
    ProgramSetup { executable: None, ..setup.clone() }
}

impl KeptProfile {
    fn read(setup: &ProgramSetup, line_sizes: &[u64], progress: &Progress) -> Result<Self> {
        let stamps: Vec<Option<Stamp>> = without_names(setup).files().map(Stamp::of).collect();
        let analysed: Analysed = setup.analyse(line_sizes, &[], progress)?;
        Ok(Self { analysed: Arc::new(analysed), simulated: Vec::new(), stamps, packed: OnceLock::new() })
    }

    /// Of each file.
    fn freshness(&self, setup: &ProgramSetup) -> Vec<Freshness> {
        let of = |(path, stamp): (&Path, &Option<Stamp>)| match stamp {
            Some(stamp) => stamp.freshness(path),
            None if path.exists() => Freshness::Changed,
            None => Freshness::Missing,
        };
        without_names(setup).files().zip(&self.stamps).map(of).collect()
    }
}

impl Profiled {
    pub(super) fn new(setup: ProgramSetup, profile: Arc<KeptProfile>) -> Self {
        Self { setup, profile, lacks_files: false, naming_error: None }
    }

    /// Reads the files only if `known` does not answer, or they have changed since.
    pub(crate) fn of(
        setup: ProgramSetup,
        line_sizes: &[u64],
        known: Option<Self>,
        progress: &Progress,
    ) -> Result<Self> {
        let known: Option<Self> = known.filter(|known| without_names(&known.setup) == without_names(&setup));
        let freshness: Vec<Freshness> = known.iter().flat_map(|known| known.profile.freshness(&setup)).collect();
        let lacking: Option<&u64> = known.as_ref().and_then(|known| {
            line_sizes.iter().find(|&&line| known.profile.analysed.program.line_index(line).is_err())
        });
        if let Some(line) = lacking.filter(|_| freshness.contains(&Freshness::Missing)) {
            return Err(Error::missing_data(format!(
                "the trace is not here, and the session kept no profile for {line}-byte lines. Undo the change of Line, or open the trace"
            )));
        }
        let mut profiled: Self = match known.filter(|_| lacking.is_none() && !freshness.contains(&Freshness::Changed)) {
            Some(known) => Self { lacks_files: freshness.contains(&Freshness::Missing), ..known },
            None => Self::new(without_names(&setup), Arc::new(KeptProfile::read(&setup, line_sizes, progress)?)),
        };
        // Names that are known stay: the program may be gone, or built anew since it was traced.
        let is_named: bool = profiled.profile.analysed.program.blocks.iter().any(|block| block.source.is_some());
        if profiled.setup.executable != setup.executable || (setup.executable.is_some() && !is_named) {
            let profile: &mut KeptProfile = Arc::make_mut(&mut profiled.profile);
            profile.packed.take();
            let program = &mut Arc::make_mut(&mut profile.analysed).program;
            program.blocks.iter_mut().for_each(|block| block.source = None);
            profiled.naming_error = setup.executable.as_ref().and_then(|path| program.name_blocks(path).err());
        }
        Ok(Self { setup, ..profiled })
    }

    pub(crate) fn with_simulated(&self, simulated: Vec<Simulated>) -> Self {
        let profile = KeptProfile { simulated, packed: OnceLock::new(), ..KeptProfile::clone(&self.profile) };
        Self { profile: Arc::new(profile), ..self.clone() }
    }
}
