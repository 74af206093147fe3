//! The session format: every field and variant that a file can hold, in the order of the file.
//!
//! docs/sessions.md says how to change it. To rename something in memory alone, rename it here too and keep its stored
//! name with `#[serde(rename = "…")]`.

use std::num::{NonZeroU64, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};

use super::convert::{
    NotStored, Stores, default_of_memory, stored_as_is, stored_enums, stored_structs, stored_unwrapped,
};
use super::maps::{Map, MultiMap, Pairs};
use crate::base::{input, units};
use crate::curve::Fingerprint;
use crate::{advice, curve, figure, knee, label, memory, mrc, plan, session, text, tiers, trace, traffic};

stored_as_is!(bool, u16, u32, u64, usize, f32, f64, NonZeroU64, NonZeroUsize, String, PathBuf, Duration, Fingerprint);

// Choices are stored by the names that their tables give them for flags and files.
stored_as_is! {
    curve::FileKind, curve::Scale, curve::SizeAxis, curve::Values,
    input::Compression, text::Delimiter,
    knee::Linkage, knee::Method, knee::Metric, knee::Order, knee::Preset, knee::Ranking, knee::RdpMode,
    label::Status,
    memory::Equations, memory::Larger, memory::Weights,
    mrc::CapacityUnit, mrc::Policy, mrc::RedisServer, mrc::Start,
    plan::Aim, plan::Centre, plan::Estimator, plan::Family,
    session::CurveLayout, session::MemoryPage, session::Tab, session::TierPage, session::TrafficPage, session::Weighting,
    tiers::WritePolicy,
    session::GroupPage,
    trace::Format, trace::Grouping, trace::Ops, trace::Order, trace::SeedOrder, trace::Synthetic, trace::TimeUnit,
    traffic::Matched, traffic::OutputFormat, traffic::VolumeUnit,
}

stored_unwrapped! {
    u32 => session::SourceId,
    u32 => session::Revision,
    f64 => session::WidthShare,
    String => label::Annotator,
}

stored_structs! {
    #[serde(default)]
    struct Document for session::Document {
        sources: Vec<Source>,
        question: Question,
        detection: Detection,
        tolerance: f64,
        truth: Truth,
        labels: Labels,
        labelling: Labelling,
        tiers: Tiers,
        traffic: Mix,
        plan: Plan,
        memory: Memory,
        talk: Vec<TalkStep>,
        /// Since version 3.
        division: Division,
        /// Since version 3.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        hides_key_names: bool,
    }

    #[serde(default)]
    struct Division for advice::DivisionSetup {
        terms: Vec<Terms>,
        shares: Vec<(String, f64)>,
    }

    struct Terms for advice::Terms {
        name: String,
        weight: f64,
        minimum: Option<AskedSize>,
    }

    struct TalkStep for session::TalkStep {
        caption: String,
        #[serde(default)]
        has_controls: bool,
        shows: View,
    }
}

// Sources

stored_structs! {
    struct Source for session::Source {
        id: u32,
        revision: u32,
        name: String,
        origin: Origin,
        #[serde(default)]
        settings: Settings,
        #[serde(default)]
        policies: Vec<mrc::Policy>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        generated_from: Option<Box<Mix>>,
        #[serde(skip)]
        feed: NotStored,
    }

    #[serde(default)]
    struct Settings for session::Settings {
        kind: Option<curve::FileKind>,
        curve: CurveOptions,
        trace: TraceOptions,
        mrc: MrcOptions,
        is_confirmed: bool,
    }

    #[serde(default)]
    struct CurveOptions for curve::CurveOptions {
        values: Option<curve::Values>,
        scale: Option<curve::Scale>,
        unit: Option<SizeUnit>,
        delimiter: Option<text::Delimiter>,
    }

    #[serde(default)]
    struct TraceOptions for trace::TraceOptions {
        format: Option<trace::Format>,
        delimiter: Option<text::Delimiter>,
        header: Option<bool>,
        /// Since version 3.
        log_format: Option<String>,
        key_column: Option<Column>,
        size_columns: Vec<Column>,
        time_column: Option<Column>,
        op_column: Option<Column>,
        ttl_column: Option<Column>,
        volume_columns: Vec<Column>,
        address_unit: Option<NonZeroU64>,
        size_unit: Option<NonZeroU64>,
        time_unit: Option<trace::TimeUnit>,
        /// Since version 3.
        order: Option<trace::Order>,
        block_size: Option<BlockSize>,
        object_size: Option<NonZeroU64>,
        ops: trace::Ops,
        period: Option<Period>,
        skip_bad_rows: bool,
        /// Since version 3, as are those below.
        #[serde(skip_serializing_if = "Option::is_none")]
        group_by: Option<trace::Grouping>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        only: Vec<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        exclude: Vec<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        bypass: Vec<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        group_ttls: Vec<(String, Duration)>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max_object_size: Option<NonZeroU64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        block_tokens: Option<NonZeroU64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        bytes_per_token: Option<NonZeroU64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        conversations: Option<NonZeroU64>,
    }

    #[serde(default)]
    struct MrcOptions for mrc::MrcOptions {
        unit: mrc::CapacityUnit,
        sizes: Sizes,
        sampling: Sampling,
        seed: u64,
        expiry: Expiry,
        request_rate: Option<f64>,
        key_bytes: Option<NonZeroU64>,
        warm_up: Option<WarmUp>,
        start: mrc::Start,
        recorded_at: Option<NonZeroU64>,
        recorded_policy: Option<mrc::Policy>,
        server: mrc::RedisServer,
        inactive: Option<Duration>,
    }

    #[serde(default)]
    struct Question for advice::Question {
        size: Option<AskedSize>,
        target: Option<f64>,
    }
}

stored_enums! {
    enum Origin for session::Origin {
        File(path: PathBuf),
        Synthetic(workload: trace::Synthetic),
        Modelled(miniature: Box<Miniature>),
        Planted { seed: u32, points: u16 },
        Detached,
    }

    #[derive(Clone, Copy, Debug)]
    enum SizeUnit for units::SizeUnit {
        Unstated,
        Objects,
        Blocks(bytes: u64),
        Bytes,
        /// Since version 3.
        TokenBlocks { tokens: u64, bytes: Option<u64> },
    }

    enum Column for trace::Column {
        Name(name: String),
        Number(number: usize),
    }

    enum BlockSize for trace::BlockSize {
        None,
        Bytes(bytes: NonZeroU64),
    }

    enum Sizes for mrc::Sizes {
        Auto,
        Even(count: NonZeroUsize),
        Given(sizes: Vec<u64>),
        Iris(count: NonZeroUsize),
        WithShares { sizes: Vec<u64>, shares: Vec<f64> },
    }

    enum AskedSize for units::AskedSize {
        Count(count: u64),
        Bytes(bytes: u64),
        Share(share: f64),
        /// Since version 3.
        Tokens(count: u64),
    }

    enum Period for trace::Period {
        Seconds { from: f64, to: Option<f64> },
        References { from: u64, to: Option<u64> },
    }

    enum WarmUp for mrc::WarmUp {
        References(count: u64),
        Share(share: f64),
    }

    enum Expiry for trace::Expiry {
        Trace,
        Never,
        After(ttl: Duration),
    }

    enum Sampling for mrc::Sampling {
        Auto,
        Rate(rate: f64),
        Keys(count: NonZeroUsize),
    }
}

// Knees

stored_structs! {
    #[serde(default)]
    struct Detection for session::Detection {
        method: knee::Method,
        overlaid: Vec<knee::Method>,
        preset: knee::Preset,
        best: Option<NonZeroUsize>,
        /// Since version 3.
        axis: curve::SizeAxis,
        changed: Vec<KneeOptions>,
        /// Since version 3.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        tunings: Vec<Tuned>,
    }

    struct Tuned for label::Tuned {
        start: KneeOptions,
        options: KneeOptions,
        folds: Vec<Fold>,
        truth: u64,
        before: f64,
        fitted: f64,
        cross_validated: Option<f64>,
    }

    struct Fold for label::Fold {
        options: KneeOptions,
        held_out: Vec<Fingerprint>,
    }

    #[serde(default)]
    struct KneeOptions for knee::KneeOptions {
        method: knee::Method,
        preset: knee::Preset,
        axis: curve::SizeAxis,
        best: Option<NonZeroUsize>,
        rdp: knee::RdpMode,
        metric: knee::Metric,
        order: knee::Order,
        threshold: f64,
        points: usize,
        min_angle: f64,
        min_gain: f64,
        dx: f64,
        dy: f64,
        dz: f64,
        t1: f64,
        t2: usize,
        tau: f64,
        sensitivity: f64,
        worst_filter: bool,
        corner_filter: bool,
        corner: f64,
        cluster_filter: bool,
        cluster: f64,
        linkage: knee::Linkage,
        ranking: knee::Ranking,
        even_points: bool,
        tx: f64,
        ty: f64,
        extremes: bool,
    }
}

// Labels

pub(super) type Labels = MultiMap<Fingerprint, CurveLabels>;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct CurveLabels {
    pub(super) name: String,
    pub(super) by: MultiMap<String, Annotation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) verdict: Option<Annotation>,
}

impl Stores<label::LabelBook> for Labels {
    fn store(book: &label::LabelBook) -> Self {
        let curves = book.curves().map(|(curve, label::CurveLabels { name, by })| {
            let verdict: Option<Annotation> = by.get(&label::Author::Review).map(Annotation::store);
            let by = book.annotations(curve).map(|(annotator, work)| (annotator.0.clone(), Annotation::store(work)));
            (curve, CurveLabels { name: name.clone(), by: Pairs(by.collect()), verdict })
        });
        Self(curves.collect())
    }

    /// Both entries of a repeated curve or annotator are kept.
    fn restore(self) -> label::LabelBook {
        let mut book = label::LabelBook::default();
        for (curve, CurveLabels { name, by, verdict }) in self.0 {
            let by = by.0.into_iter().map(|(name, work)| (label::Author::Annotator(label::Annotator(name)), work));
            for (author, work) in by.chain(verdict.map(|verdict| (label::Author::Review, verdict))) {
                book.add_apart(curve, &name, &author, work.restore());
            }
        }
        book
    }
}

/// In seconds since 1970.
impl Stores<Timestamp> for i64 {
    fn store(time: &Timestamp) -> Self {
        time.as_second()
    }

    fn restore(self) -> Timestamp {
        Timestamp::from_second(self).unwrap_or_default()
    }
}

stored_structs! {
    #[serde(default)]
    struct Annotation for label::Annotation {
        status: label::Status,
        labels: Vec<Label>,
        note: String,
    }

    struct Label for label::Label {
        size: f64,
        /// Since version 3.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        size_to: Option<f64>,
        #[serde(default)]
        origin: LabelOrigin,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        is_unsure: bool,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        placing: Option<Placing>,
    }

    struct Placing for label::Placing {
        at: i64,
        is_blind: bool,
        is_snapped: bool,
    }

    #[serde(default)]
    struct Labelling for session::Labelling {
        guidelines: String,
        is_independent_only: bool,
        /// Since version 3.
        size_tolerance: Option<f64>,
    }
}

stored_enums! {
    enum LabelOrigin for label::Origin {
        Placed,
        Accepted(method: knee::Method),
        Adjusted(method: knee::Method),
        Imported,
        Planted,
    }

    enum Truth for label::Truth {
        Majority,
        AtLeast(votes: NonZeroUsize),
        Annotator(name: String),
    }
}

// Tiers

stored_structs! {
    #[serde(default)]
    struct Tiers for tiers::TierSetup {
        hierarchy: Hierarchy,
        selections: Vec<Selection>,
        is_fine: bool,
        devices: [Device; 3],
        origin: Device,
        object_bytes: Option<NonZeroU64>,
        budget_dollars: Option<f64>,
        target_micros: Option<f64>,
        compared: Vec<mrc::Policy>,
        fleet: Fleet,
        writes: tiers::WritePolicy,
        today: Option<[u64; 3]>,
        /// Since version 3, as are those below.
        owned: [bool; 3],
        /// Earlier sessions had no limits, and keep their answers.
        #[serde(default)]
        is_within_ratings: bool,
        horizon_months: u16,
        prefill_rate: Option<f64>,
        growth: Growth,
    }

    struct Growth for tiers::Growth {
        keys: f64,
        requests: f64,
    }

    struct PurchaseTerms for tiers::Terms {
        owned: [u64; 3],
        limits: Limits,
        horizon_months: u16,
        prefill_rate: Option<f64>,
        growth: Growth,
    }

    struct Limits for tiers::Limits {
        endurance: bool,
        bandwidth: bool,
    }

    #[serde(default)]
    struct Fleet for tiers::Fleet {
        nodes: NonZeroU64,
        workloads: NonZeroU64,
    }

    #[serde(default)]
    struct Hierarchy for tiers::Hierarchy {
        policies: Vec<mrc::Policy>,
        is_exclusive: bool,
    }

    struct PurchaseQuery for tiers::PurchaseQuery {
        hierarchy: Hierarchy,
        compared: Vec<mrc::Policy>,
        devices: Vec<Device>,
        origin: Device,
        bytes_each: f64,
        fleet: Fleet,
        writes: tiers::WritePolicy,
        /// Since version 3.
        #[serde(default)]
        terms: PurchaseTerms,
        goal: Goal,
    }

    struct Device for tiers::Device {
        name: String,
        dollars_per_gib: f64,
        latency_micros: f64,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        write_micros: Option<f64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        step_bytes: Option<NonZeroU64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        drive_writes_per_day: Option<f64>,
        /// Since version 3, as is the next.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        bytes_per_second: Option<f64>,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        is_monthly: bool,
    }
}

stored_enums! {
    enum Selection for tiers::Selection {
        Even(count: u16),
        Best(count: u16),
        Iris(count: u16),
        Knees(options: Box<KneeOptions>),
        Surface(count: u16),
        LogSurface(count: u16),
        Given(sizes: Vec<Vec<u64>>),
    }

    enum Goal for tiers::Goal {
        Survey,
        Budget(dollars: f64),
        Target(micros: f64),
        Today(bytes: [u64; 3]),
    }
}

// Traffic

stored_structs! {
    #[serde(default)]
    struct Mix for traffic::MixSetup {
        matched: traffic::Matched,
        requests: u64,
        unit: traffic::VolumeUnit,
        classes: Map<String, Volume>,
        seed: u64,
        format: traffic::OutputFormat,
    }

    struct Miniature for traffic::Miniature {
        block_bytes: NonZeroU64,
        objects_per_block: u64,
        warm_up: u64,
        requests_per_second: f64,
        reuse: Vec<(u32, f64)>,
        seed: u64,
    }

    struct Volume for traffic::Volume {
        amount: f64,
        unit: traffic::VolumeUnit,
    }
}

// Plan

stored_structs! {
    #[serde(default)]
    struct Plan for plan::PlanSetup {
        factors: Vec<Factor>,
        response: String,
        aim: plan::Aim,
        budget: usize,
        strategy: Strategy,
        estimator: Option<plan::Estimator>,
        start: Vec<f64>,
        results: Vec<Outcome>,
    }

    struct Factor for plan::Factor {
        name: String,
        low: f64,
        high: f64,
        #[serde(default)]
        is_integer: bool,
        #[serde(default)]
        is_log: bool,
    }

    #[serde(default)]
    struct Strategy for plan::Strategy {
        alpha: Option<f64>,
        centre: plan::Centre,
        explores: bool,
    }

    struct Outcome for plan::Outcome {
        values: Vec<f64>,
        response: f64,
    }
}

// Memory

stored_structs! {
    #[serde(default)]
    struct Memory for memory::MemorySetup {
        program: Program,
        machines: Vec<Machine>,
        equations: memory::Equations,
        work: Work,
    }

    #[serde(default)]
    struct Program for memory::ProgramSetup {
        file: Option<PathBuf>,
        profile_line: Option<u64>,
        sample_rate: f64,
        seed: u64,
        weights: memory::Weights,
        larger: memory::Larger,
        counts: Option<PathBuf>,
        smaller: Option<PathBuf>,
        input_sizes: [f64; 3],
        executable: Option<PathBuf>,
    }

    struct Machine for memory::Machine {
        name: String,
        gigahertz: f64,
        levels: Vec<Level>,
        memory: Cost,
        #[serde(default = "usual_burst")]
        burst: f64,
        operations: Map<memory::Operation, f64>,
    }

    struct Level for memory::Level {
        geometry: Geometry,
        cost: Cost,
    }

    struct Geometry for memory::Geometry {
        bytes: u64,
        ways: u64,
        line: u64,
    }

    struct Cost for memory::Cost {
        latency: f64,
        interval: f64,
    }

    #[serde(default)]
    struct Work for memory::Work {
        references: Option<f64>,
        operations: Map<memory::Operation, f64>,
    }
}

fn usual_burst() -> f64 {
    8.0
}

// The view

stored_structs! {
    #[serde(default)]
    struct View for session::ViewState {
        tab: session::Tab,
        selected: Option<CurveId>,
        overlaid: Vec<u32>,
        hidden: Vec<CurveId>,
        colours: Vec<(CurveId, usize)>,
        layout: session::CurveLayout,
        baseline: Option<CurveId>,
        is_relative: bool,
        axis: curve::SizeAxis,
        values: curve::Values,
        weighting: session::Weighting,
        shows_simplified: bool,
        shows_hull: bool,
        shows_stages: bool,
        bounds: Option<[[f64; 2]; 2]>,
        queue_seed: Option<u64>,
        tier_page: session::TierPage,
        tier_axis: curve::SizeAxis,
        has_chosen_tier_axis: bool,
        last_trace: Option<u32>,
        /// Since version 3.
        wants_prices: bool,
        wants_table_one: bool,
        table_one_without: Vec<u32>,
        /// Since version 3.
        table_one_policies: Vec<mrc::Policy>,
        camera: Camera,
        plan_subject: PlanSubject,
        traffic_page: session::TrafficPage,
        memory_page: session::MemoryPage,
        /// Since version 3.
        #[serde(skip_serializing_if = "Option::is_none")]
        group_page: Option<session::GroupPage>,
        /// Since version 3.
        #[serde(skip_serializing_if = "Option::is_none")]
        split_by: Option<trace::Grouping>,
    }

    struct CurveId for session::CurveId {
        source: u32,
        name: String,
    }

    struct Camera for figure::Camera {
        yaw: f32,
        pitch: f32,
        zoom: f32,
    }
}

stored_enums! {
    enum PlanSubject for session::PlanSubject {
        Own,
        Family(family: plan::Family),
        Curve(curve: CurveId),
    }
}

// Results. Each names its curves by their keys.

stored_structs! {
    struct Results for session::Loaded<String> {
        /// Since version 2.
        #[serde(default)]
        engine: u32,
        stamp: Option<Stamp>,
        trace: Option<(ReadReport, Summary)>,
        warnings: Vec<String>,
        entries: Vec<Entry>,
        /// Since version 2.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        lost: Vec<String>,
        #[serde(default)]
        explored: Vec<Box<Explored>>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        findings: Vec<Box<Findings>>,
    }

    struct Stamp for session::Stamp {
        length: u64,
        modified_nanos: u64,
        digest: u64,
    }

    #[serde(default)]
    struct ReadReport for trace::ReadReport {
        format: Option<trace::Format>,
        compression: Option<input::Compression>,
        contents: Contents,
        columns: Vec<(String, String)>,
        unused_columns: Vec<String>,
        left_out: Vec<(String, u64)>,
        /// Since version 3.
        guessed_time_unit: Option<trace::TimeUnit>,
        block_size: Option<NonZeroU64>,
        ops: trace::Ops,
        period: Option<Period>,
        /// Since version 3.
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        bypasses: bool,
        /// Since version 3.
        #[serde(skip_serializing_if = "Option::is_none")]
        max_object_size: Option<NonZeroU64>,
        /// Since version 3, as are the next five.
        #[serde(skip_serializing_if = "Option::is_none")]
        server: Option<Box<ServerFacts>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        seeding: Option<Seeding>,
        #[serde(skip_serializing_if = "Option::is_none")]
        key_share: Option<f64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        prompts: Option<PromptFacts>,
        #[serde(skip_serializing_if = "Option::is_none")]
        counted_miss_ratio: Option<f64>,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        is_excerpt: bool,
        skipped_rows: u64,
        warnings: Vec<String>,
    }

    #[serde(default)]
    struct ServerFacts for trace::ServerFacts {
        software: String,
        policy: String,
        limit: Option<u64>,
        layout: Option<mrc::RedisServer>,
        fit: Option<MemoryFit>,
        bytes_past_limit: u64,
    }

    struct PromptFacts for trace::PromptFacts {
        block_tokens: Option<NonZeroU64>,
        bytes_per_token: Option<NonZeroU64>,
        conversations: Option<NonZeroU64>,
    }

    struct MemoryFit for trace::MemoryFit {
        fixed_bytes: u64,
        scale: f64,
    }

    struct Seeding for trace::Seeding {
        order: trace::SeedOrder,
        is_complete: bool,
    }

    #[serde(default)]
    struct Contents for trace::Contents {
        sizes: bool,
        ops: bool,
        byte_ranges: bool,
        ttls: bool,
        statuses: bool,
        lifetimes: bool,
    }

    #[serde(default)]
    struct Operations for trace::Operations {
        sets: u64,
        deletes: u64,
        ttls: u64,
        is_estimated: bool,
        expired: u64,
        unavoidable_misses: u64,
        peak_objects: u64,
        peak_bytes: Option<u64>,
        has_unfilled_misses: bool,
    }

    #[serde(default)]
    struct Summary for trace::Summary {
        records: u64,
        requests: u64,
        objects: u64,
        objects_seen_once: u64,
        is_estimated: bool,
        bytes: Option<u64>,
        unique_bytes: Option<u64>,
        seconds: Option<f64>,
        read_share: Option<f64>,
        operations: Option<Operations>,
        warm_up: Option<(u64, u64)>,
        recorded_miss_ratio: Option<f64>,
        popularity: Vec<[f64; 2]>,
        sizes: Vec<[f64; 2]>,
        rates: Vec<[f64; 2]>,
    }

    struct Entry for session::Entry<String> {
        name: String,
        policy: Option<mrc::Policy>,
        sample_rate: f64,
        is_complete: bool,
        warnings: Vec<String>,
        data: String,
    }

    #[derive(Clone, Copy, Debug)]
    struct Coverage for curve::Coverage {
        reach: Option<f64>,
        data_end: f64,
        footprint: f64,
        outlasts_recording: bool,
        ends_level: bool,
        ceiling: [f64; 2],
        anchor: Option<Anchor>,
        length: Option<RecordingLength>,
    }

    #[derive(Clone, Copy, Debug)]
    struct Anchor for curve::Anchor {
        size: f64,
        recorded: [f64; 2],
        predicted: [f64; 2],
    }

    #[derive(Clone, Copy, Debug)]
    struct RecordingLength for curve::RecordingLength {
        requests: f64,
        seconds: Option<f64>,
        growth: f64,
        overhead: f64,
    }

    struct Explored for tiers::Explored {
        hierarchy: Hierarchy,
        selection: Selection,
        footprint: u64,
        unit: SizeUnit,
        sample_rate: f64,
        simulations: u64,
        is_complete: bool,
        hypervolume: f64,
        front: Vec<usize>,
        points: Vec<TierPoint>,
    }

    struct Findings for tiers::Findings {
        #[serde(rename = "enquiry")]
        query: PurchaseQuery,
        is_complete: bool,
        sample_rate: f64,
        writes_per_read: f64,
        sizings: Vec<Sizing>,
        margin: f64,
        load: Option<Load>,
        /// Since version 3, as are those below.
        #[serde(default)]
        reads_per_second: Option<f64>,
        #[serde(default)]
        prompt: Option<MeanPrompt>,
        #[serde(default)]
        alternatives: Vec<Sizing>,
        #[serde(default)]
        unlimited: Option<Sizing>,
    }

    struct MeanPrompt for tiers::MeanPrompt {
        blocks: f64,
        tokens: f64,
        block_bytes: f64,
    }

    #[derive(PartialEq)]
    struct Traffic for mrc::Traffic {
        stored: f64,
        moved: f64,
    }

    struct Sizing for tiers::Sizing {
        policies: [mrc::Policy; 3],
        point: TierPoint,
        write_backs: f64,
        /// Since version 3.
        #[serde(default, skip_serializing_if = "is_uncounted")]
        traffic: [Traffic; 3],
    }

    struct Load for tiers::Load {
        requests_per_second: f64,
        bytes_per_day: [f64; 3],
        /// Since version 3.
        #[serde(default)]
        moved_per_second: [f64; 3],
    }
}

fn is_uncounted(traffic: &[Traffic; 3]) -> bool {
    *traffic == <[Traffic; 3]>::default()
}

/// The sizes, the share of requests that passes each tier and, since version 3, that of tokens. It has no field names, as
/// a surface has thousands.
#[derive(Serialize, Deserialize)]
pub(super) struct TierPoint(
    [u64; 3],
    [f64; 3],
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<[f64; 3]>,
);

impl Stores<tiers::TierPoint> for TierPoint {
    fn store(point: &tiers::TierPoint) -> Self {
        Self(point.sizes, point.passed, point.tokens_passed)
    }

    fn restore(self) -> tiers::TierPoint {
        tiers::TierPoint { sizes: self.0, passed: self.1, tokens_passed: self.2 }
    }
}
