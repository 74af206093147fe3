//! A program's profile as a short text: JSON, then zstd with its checksum, then base64.

use std::io::{Read, Write};
use std::sync::{Arc, OnceLock};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::convert::{Stores, default_of_memory, stored_structs};
use super::schema::{Geometry, Stamp};
use crate::memory;
use crate::session::KeptProfile;

const MAX_JSON_BYTES: u64 = 1 << 30;

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Profile {
    analysed: Analysed,
    simulated: Vec<Simulated>,
    stamps: Vec<Option<Stamp>>,
}

stored_structs! {
    struct Analysed for memory::Analysed {
        program: Program,
        is_trace: bool,
        larger: memory::Larger,
        simulated: Vec<Simulated>,
    }

    struct Program for memory::Program {
        line_sizes: Vec<u64>,
        profiles: Vec<Reuses>,
        blocks: Vec<Block>,
        branches: Vec<(usize, Option<usize>, u64)>,
        references: Option<f64>,
        instructions: Option<f64>,
        warnings: Vec<String>,
    }

    struct Reuses for memory::ReuseProfile {
        cold: f64,
        reuses: Vec<(u64, f64)>,
    }

    struct Block for memory::Block {
        name: String,
        source: Option<SourcePlace>,
        executions: f64,
        references: f64,
        instructions: f64,
        profiles: Vec<Reuses>,
    }

    struct SourcePlace for memory::SourcePlace {
        function: String,
        line: Option<(String, u32)>,
    }

    struct Simulated for memory::Simulated {
        geometries: Vec<Geometry>,
        misses: Vec<u64>,
        references: u64,
        by_block: Vec<Vec<u64>>,
    }
}

super::convert::stored_as_is!((usize, Option<usize>, u64));

pub(super) fn pack(kept: &KeptProfile) -> String {
    let compress = || -> std::io::Result<Vec<u8>> {
        let profile = Profile {
            analysed: Stores::store(&*kept.analysed),
            simulated: Stores::store(&kept.simulated),
            stamps: Stores::store(&kept.stamps),
        };
        let mut encoder = zstd::Encoder::new(Vec::new(), 3)?;
        encoder.include_checksum(true)?;
        encoder.write_all(&serde_json::to_vec(&profile)?)?;
        encoder.finish()
    };
    kept.packed.get_or_init(|| STANDARD.encode(compress().expect("compressing to memory cannot fail"))).clone()
}

/// `None` if it is damaged.
pub(super) fn unpack(text: String) -> Option<KeptProfile> {
    let mut json: Vec<u8> = Vec::new();
    zstd::Decoder::new(STANDARD.decode(&text).ok()?.as_slice())
        .ok()?
        .take(MAX_JSON_BYTES)
        .read_to_end(&mut json)
        .ok()?;
    let Profile { analysed, simulated, stamps } = serde_json::from_slice(&json).ok()?;
    let kept = KeptProfile {
        analysed: Arc::new(analysed.restore()),
        simulated: simulated.restore(),
        stamps: stamps.restore(),
        packed: OnceLock::from(text),
    };
    is_sound(&kept).then_some(kept)
}

/// Whether every index that one part has into another is in range.
fn is_sound(kept: &KeptProfile) -> bool {
    let memory::Program { line_sizes, profiles, blocks, branches, .. } = &kept.analysed.program;
    let has_each_level =
        |found: &memory::Simulated| [found.misses.len(), found.by_block.len()] == [found.geometries.len(); 2];
    profiles.len() == line_sizes.len().max(1)
        && blocks.iter().all(|block| block.profiles.len() == profiles.len())
        && branches.iter().all(|&(from, to, _)| from.max(to.unwrap_or(0)) < blocks.len())
        && kept.simulated.iter().all(has_each_level)
}
