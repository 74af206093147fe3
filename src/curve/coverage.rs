//! Which sizes of a running cache's curve its recording can speak for.

use crate::base::units::{format_count, format_duration};

/// A range this wide to each side is no answer for a policy that remembers longer than its recording.
const USELESS_ERROR: f64 = 0.03;

/// Where the evidence for a curve ends. A curve from an empty start has none of this: it is exact for its trace.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Coverage {
    /// The largest size that the recording measures under this policy. `None` if it settles every size.
    pub(crate) reach: Option<f64>,
    /// Up to here the recording gives the curve its shape. Past it, the curve is only continued.
    pub(crate) data_end: f64,
    /// The size that holds all that the recording touches.
    pub(crate) footprint: f64,
    /// Whether the policy remembers so long that its ratios past `reach` are little more than guesses.
    pub(crate) outlasts_recording: bool,
    /// Whether the curve ends where nothing more is to be gained.
    pub(crate) ends_level: bool,
    /// No size past `data_end` misses more than this: by requests, and by bytes.
    pub(crate) ceiling: [f64; 2],
    pub(crate) anchor: Option<Anchor>,
    pub(crate) length: Option<RecordingLength>,
}

/// What the log itself records at the size that its server had.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Anchor {
    pub(crate) size: f64,
    /// By requests, and by bytes.
    pub(crate) recorded: [f64; 2],
    /// What the curve would say there without it.
    pub(crate) predicted: [f64; 2],
}

/// How long a recording is, and how its reach grows with that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct RecordingLength {
    pub(crate) requests: f64,
    pub(crate) seconds: Option<f64>,
    /// The reach goes with the length to this power.
    pub(crate) growth: f64,
    /// What a server takes when it is empty, which does not grow.
    pub(crate) overhead: f64,
}

impl Coverage {
    /// The largest size whose miss ratio is measured. `last_size` is that of the curve.
    pub(crate) fn measured_up_to(self, last_size: f64) -> f64 {
        self.reach.unwrap_or(last_size).max(self.anchor.map_or(0.0, |anchor| anchor.size))
    }

    pub(crate) fn is_estimate(self, size: f64) -> bool {
        self.reach.is_some_and(|reach| size > reach) && self.anchor.is_none_or(|anchor| anchor.size != size)
    }

    /// Whether no answer can be had. `error` is the curve's at that size.
    pub(crate) fn is_unknown(self, size: f64, error: f64) -> bool {
        self.outlasts_recording && self.is_estimate(size) && error >= USELESS_ERROR
    }

    /// The lowest and the highest that a ratio may be. A larger cache is taken to miss no more than a smaller.
    pub(crate) fn band(self, size: f64, ratio: f64, error: f64) -> [f64; 2] {
        let (mut low, mut high) = (0.0, if size > self.data_end { self.ceiling[0] } else { 1.0 });
        match self.anchor {
            Some(anchor) if size < anchor.size => low = anchor.recorded[0],
            Some(anchor) => high = anchor.recorded[0],
            None => {}
        }
        [(ratio - error).max(low).min(ratio), (ratio + error).min(high).max(ratio)]
    }

    pub(crate) fn without_anchor(self) -> Self {
        Self { anchor: None, ..self }
    }

    /// For the curve of byte miss ratios.
    pub(super) fn by_bytes(self) -> Self {
        let of_bytes = |[_, bytes]: [f64; 2]| [bytes; 2];
        let anchor = self.anchor.map(|anchor| Anchor {
            recorded: of_bytes(anchor.recorded),
            predicted: of_bytes(anchor.predicted),
            ..anchor
        });
        Self { ceiling: of_bytes(self.ceiling), anchor, ..self }
    }

    /// About how long a recording would measure `size`, in words. `None` if none would, or that is not known.
    pub(crate) fn length_to_settle(self, size: f64) -> Option<String> {
        let RecordingLength { requests, seconds, growth, overhead } = self.length?;
        let reach = self.reach.filter(|&reach| reach > overhead)?;
        let times = ((size - overhead) / (reach - overhead)).max(1.0).powf(1.0 / growth);
        Some(match seconds {
            Some(seconds) => format_duration(round_duration(times * seconds)),
            None => format!("{} requests", format_count(rounded_up(times * requests))),
        })
    }
}

/// To one significant figure.
fn rounded_up(value: f64) -> f64 {
    let unit = 10f64.powf(value.log10().floor());
    (value / unit).ceil() * unit
}

/// To one significant figure of seconds, minutes, hours or days.
fn round_duration(seconds: f64) -> f64 {
    let unit = [86_400.0, 3600.0, 60.0].into_iter().find(|&unit| seconds > 0.84 * unit).unwrap_or(1.0);
    rounded_up((seconds / unit).max(1.0)) * unit
}
