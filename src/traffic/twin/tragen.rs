//! The twins of TRAGEN's paper: one that matches the request hit rate, and one for the byte hit rate.

use super::{TwinPair, nothing_scored};
use crate::base::error::Result;
use crate::mrc::{CapacityUnit, InMemoryTrace, RequestsAndBytes};
use crate::trace::{DenseTrace, Id};
use crate::traffic::generator::Generator;
use crate::traffic::model::Model;
use crate::traffic::{Matched, Measured};

const SHARES: [f64; 6] = [0.01, 0.02, 0.05, 0.1, 0.25, 0.5];

impl TwinPair {
    /// The trace is scored as for its curve. The twins are made of gets, and model those that the trace scores.
    pub(crate) fn by_tragen(trace: &InMemoryTrace) -> Result<Self> {
        let original = trace.counting(CapacityUnit::Bytes);
        let measured = Measured::of_references(&original.references);
        if measured.requests() == 0 {
            return Err(nothing_scored());
        }
        let model = measured.model();
        let size = |share: f64| ((share * measured.footprint() as f64).ceil() / trace.share()).round() as u64;
        Ok(Self {
            twin: twin(&original, &measured, &model, Matched::Requests)?,
            twin_by_bytes: Some(twin(&original, &measured, &model, Matched::Bytes)?),
            original,
            sizes: SHARES.map(|share| (size(share), share)).into(),
            known: Vec::new(),
        })
    }
}

/// A model already holds its trace's cold start, so a twin is twice as long, and is scored only once its cache is warm.
fn twin(original: &InMemoryTrace, measured: &Measured, model: &Model, matched: Matched) -> Result<InMemoryTrace> {
    let length = measured.requests();
    let reuse = model.descriptor(matched).reuse();
    let generator = Generator::new(&reuse, &model.sizes, |bytes| bytes as u64, 2 * length, original.options.seed)?;
    let references: DenseTrace = generator.map(|object| ((object.id - 1) as Id, object.size)).collect();
    let scored = length as usize..references.ids().len();
    let bytes: f64 = scored.map(|position| references.size(position) as f64).sum();

    let seconds_each: f64 = original.scored_seconds.unwrap_or(0.0) / length as f64;
    let mut twin = original.with_references(references.timed(length as usize, |at| at as f64 * seconds_each));
    // It has as many requests as the references that it models, but other bytes, so its total is scaled to match.
    let RequestsAndBytes { requests, bytes: all_bytes } = original.totals.traffic;
    twin.totals.traffic = RequestsAndBytes { requests, bytes: all_bytes * bytes / measured.bytes() };
    Ok(twin)
}
