//! What a tier or the origin is made of.

use std::num::NonZeroU64;
use std::sync::LazyLock;

use serde::Deserialize;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
pub(crate) struct Device {
    pub(crate) name: String,
    pub(crate) dollars_per_gib: f64,
    /// Of a read.
    pub(crate) latency_micros: f64,
    /// `None` if a write takes as long as a read.
    pub(crate) write_micros: Option<f64>,
    /// The module or drive that it is sold in. `None` for any size.
    pub(crate) step_bytes: Option<NonZeroU64>,
    /// How often flash may be written in whole each day. `None` for a device that does not wear.
    pub(crate) drive_writes_per_day: Option<f64>,
    /// What all of it on one node can read and write together. `None` for no limit.
    pub(crate) bytes_per_second: Option<f64>,
    /// Whether its price is paid each month, and not once.
    #[serde(default)]
    pub(crate) is_monthly: bool,
}

impl Device {
    /// From the fastest to the slowest.
    pub(crate) fn presets() -> &'static [Self] {
        static PRESETS: LazyLock<Vec<Device>> = LazyLock::new(|| {
            ron::from_str(include_str!("../../../assets/devices.ron")).expect("a test reads this file")
        });
        &PRESETS
    }

    /// A test makes sure of the names that the code asks for.
    pub(crate) fn preset(name: &str) -> Self {
        Self::presets().iter().find(|preset| preset.name == name).cloned().unwrap_or_default()
    }

    pub(crate) fn in_any_size(&self) -> Self {
        Self { step_bytes: None, ..self.clone() }
    }

    /// That of the preset which it started from.
    pub(crate) fn usual_step(&self) -> Option<NonZeroU64> {
        Self::preset(&self.name).step_bytes.or(Self::preset("DRAM").step_bytes)
    }

    pub(crate) fn write_latency(&self) -> f64 {
        self.write_micros.unwrap_or(self.latency_micros)
    }
}
