//! A model's file: JSON, packed with xz, whose checksum tells if it is damaged. `docs/twins.md` describes the fields.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use liblzma::stream::{Check, Filters, LzmaOptions, Stream};
use liblzma::write::XzEncoder;
use serde::{Deserialize, Serialize};

use super::TwinModel;
use super::buckets::{Buckets, STEPS};
use super::cohorts::{BIRTH_SLOTS, Cohort};
use super::fit::Fitted;
use super::pace::Pace;
use super::tree::{DistanceTree, Node};
use crate::base::atomic;
use crate::base::error::{Error, Place, Result};
use crate::base::input::{starts_twin_model, unpacked};
use crate::traffic::verdict::PolicyVerdict;

const VERSION: u64 = 1;
// These are far beyond any model that a fit gives.
const MAX_UNPACKED_BYTES: u64 = 64 << 20;
const MAX_REQUESTS: u64 = 1 << 30;
const MAX_NODES: usize = 1 << 14;
const MAX_OBJECT_BYTES: u64 = 1 << 53;

/// All that every version has in common.
#[derive(Deserialize)]
struct Heading {
    #[serde(rename = "kneescope-twin")]
    version: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "kneescope-twin")]
    version: u64,
    has_sizes: bool,
    sample_rate: f64,
    warm_up: f64,
    verdicts: Vec<PolicyVerdict>,
    pace: Option<Pace>,
    buckets: Buckets,
    cohorts: Vec<Cohort>,
    tree: DistanceTree,
}

/// Whether the file starts as a model does. It may yet be damaged.
pub(crate) fn is_twin_model(path: &Path) -> bool {
    let mut head: Vec<u8> = Vec::new();
    if let Ok(text) = File::open(path).and_then(|file| unpacked(Box::new(file))) {
        text.take(64).read_to_end(&mut head).ok();
    }
    starts_twin_model(&head)
}

impl TwinModel {
    pub(crate) fn to_bytes(&self) -> Result<Vec<u8>> {
        let Self { fitted: Fitted { buckets, cohorts, tree }, pace, has_sizes, sample_rate, warm_up, verdicts } =
            self.clone();
        let stored =
            Stored { version: VERSION, has_sizes, sample_rate, warm_up, verdicts, pace, buckets, cohorts, tree };
        Ok(packed(&serde_json::to_vec(&stored).map_err(io::Error::from)?)?)
    }

    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        atomic::write(path, &self.to_bytes()?)
    }

    /// `-` is standard input.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let read = || {
            let file: Box<dyn Read + Send> =
                if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
            let mut text: Vec<u8> = Vec::new();
            unpacked(file)?.take(MAX_UNPACKED_BYTES).read_to_end(&mut text)?;
            Self::parse(&text)
        };
        read().map_err(|error: Error| error.in_file(path))
    }

    pub(super) fn parse(text: &[u8]) -> Result<Self> {
        if !starts_twin_model(text) {
            return Err(Error::foreign_format(
                "this is not the model of a twin; `kneescope twin TRACE --method history --write-model FILE` makes one",
            ));
        }
        let text: &[u8] = text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text);
        let Heading { version } = serde_json::from_slice(text).map_err(syntax_error)?;
        if version > VERSION {
            return Err(Error::foreign_format(format!(
                "this model has version {version}, and this kneescope reads up to {VERSION}; it takes a newer kneescope"
            )));
        }
        let Stored { has_sizes, sample_rate, warm_up, verdicts, pace, buckets, cohorts, tree, .. } =
            serde_json::from_slice(text).map_err(syntax_error)?;
        let model = Self { fitted: Fitted { buckets, cohorts, tree }, pace, has_sizes, sample_rate, warm_up, verdicts };
        match model.flaw().or((version == 0).then(|| "there is no version 0".to_owned())) {
            Some(flaw) => Err(Error::malformed(format!("the model is damaged: {flaw}"))),
            None => Ok(model),
        }
    }

    /// The first thing that no fit would give. The generator relies on there being none.
    fn flaw(&self) -> Option<String> {
        let Fitted { buckets, cohorts, tree } = &self.fitted;
        if !(self.sample_rate > 0.0 && self.sample_rate <= 1.0 && (0.0..1.0).contains(&self.warm_up)) {
            return Some("sample_rate and warm_up must be shares".to_owned());
        }
        if !buckets.is_sound() {
            return Some("the edges of the buckets must rise from 1".to_owned());
        }
        if let Some(index) = cohorts.iter().position(|cohort| !is_sound(cohort)) {
            return Some(format!("the tables of cohort {} do not agree", index + 1));
        }
        let (requests, objects) = (self.fitted.requests(), self.fitted.objects());
        if !(1..=MAX_REQUESTS).contains(&requests) || !(1..=MAX_NODES).contains(&tree.0.len()) {
            return Some("it has no cohort or no tree, or is larger than any fit".to_owned());
        }
        let is_sound_node = |index: usize| match &tree.0[index] {
            Node::Split(split) => (index + 1..tree.0.len() - 1).contains(&(split.first_child as usize)),
            Node::Leaf(cells) => {
                let end: u64 = cells.iter().map(|cell| u64::from(cell.gap) + u64::from(cell.places)).sum();
                (!cells.is_empty() || requests == objects)
                    && cells.iter().all(|cell| cell.requests > 0 && cell.places > 0)
                    && end <= buckets.count() as u64 * u64::from(STEPS)
            }
        };
        if let Some(index) = (0..tree.0.len()).find(|&index| !is_sound_node(index)) {
            return Some(format!("node {index} of the tree points outside the tree or the buckets"));
        }
        let reuses: u64 = tree.leaves().flatten().map(|cell| u64::from(cell.requests)).sum();
        if reuses + objects != requests {
            return Some(format!("the tree has {reuses} distances, and the cohorts need {}", requests - objects));
        }
        let steps: Option<u64> = self.pace.as_ref().map(Pace::steps).filter(|&steps| steps + 1 != requests);
        steps.map(|steps| format!("the pace covers {} requests, and the cohorts have {requests}", steps + 1))
    }
}

fn is_sound(Cohort { births, uses, sizes }: &Cohort) -> bool {
    let born: u64 = births.iter().map(|cell| u64::from(cell.objects)).sum();
    born > 0
        && born == uses.iter().map(|cell| u64::from(cell.objects)).sum::<u64>()
        && born == sizes.iter().map(|cell| u64::from(cell.objects)).sum::<u64>()
        && births.iter().all(|cell| cell.slots > 0 && cell.first_slot.saturating_add(cell.slots) <= BIRTH_SLOTS)
        && uses
            .iter()
            .all(|cell| (1..=cell.requests).contains(&cell.objects) && cell.long <= cell.requests - cell.objects)
        && sizes.iter().all(|cell| (1..=MAX_OBJECT_BYTES).contains(&cell.bytes))
}

fn syntax_error(error: serde_json::Error) -> Error {
    let place = if error.line() > 1 { Place::Line(error.line() as u64) } else { Place::Byte(error.column() as u64) };
    let text: String = error.to_string();
    let cause: &str = text.rsplit_once(" at line ").map_or(&text, |(cause, _)| cause);
    Error::malformed(format!("the model is damaged: {cause}")).at(place)
}

/// The usual dictionary would take 90 MB to pack a file that is smaller than this one.
fn packed(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut options = LzmaOptions::new_preset(6)?;
    options.dict_size(1 << 20).position_bits(0);
    let stream = Stream::new_stream_encoder(Filters::new().lzma2(&options), Check::Crc64)?;
    let mut encoder = XzEncoder::new_stream(Vec::new(), stream);
    encoder.write_all(text)?;
    encoder.finish()
}
