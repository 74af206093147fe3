//! The command that gives a source's curves and answers as the window shows them.

use super::{Session, Settings, Source, Weighting};
use crate::base::named::Named;
use crate::base::units::{AskedSize, SizeUnit};
use crate::curve::SizeAxis;
use crate::knee::{KneeOptions, Method, Parameter, Preset};
use crate::mrc::{CapacityUnit, Expiry, RedisServer, Sampling, Sizes, Start};
use crate::text::for_shell;
use crate::trace::{BlockSize, Column, Ops, Period, ReadReport};

#[derive(Default)]
struct Words(Vec<String>);

impl Words {
    fn flag(&mut self, name: &str, value: Option<impl ToString>) {
        self.0.extend(value.into_iter().flat_map(|value| [format!("--{name}"), value.to_string()]));
    }

    fn switch(&mut self, name: &str, is_on: bool) {
        self.0.extend(is_on.then(|| format!("--{name}")));
    }

    fn list(&mut self, name: &str, values: impl Iterator<Item = String>) {
        self.flag(name, Some(values.collect::<Vec<String>>().join(",")));
    }

    fn reading(&mut self, settings: &Settings, reading: &ReadReport) {
        let trace = &settings.trace;
        trace.layout_flags().into_iter().for_each(|(name, value)| self.flag(name, Some(value)));
        let column = |column: &Column| if let Column::Name(name) = column { name.clone() } else { column.to_string() };
        self.flag("ttl-column", trace.ttl_column.as_ref().map(column));
        self.flag("delimiter", trace.delimiter);
        self.flag("header", trace.header);
        let block =
            |size: BlockSize| if let BlockSize::Bytes(bytes) = size { bytes.to_string() } else { "none".to_owned() };
        self.flag("block-size", trace.block_size.map(block));
        self.flag("object-size", trace.object_size);
        self.flag("block-tokens", trace.block_tokens);
        self.flag("bytes-per-token", trace.bytes_per_token);
        self.flag("conversations", trace.conversations);
        self.flag("ops", Some(trace.ops).filter(|&ops| ops != Ops::All || reading.shows_cache_rules()));
        self.switch("skip-bad-rows", trace.skip_bad_rows);
        self.flag("group-by", trace.group_by.as_ref());
        for (flag, groups) in [("only", &trace.only), ("exclude", &trace.exclude), ("bypass", &trace.bypass)] {
            groups.iter().for_each(|group| self.flag(flag, Some(group)));
        }
        for (group, ttl) in &trace.group_ttls {
            self.flag("group-ttl", Some(format!("{group}={}", ttl.as_secs_f64())));
        }
        self.flag("max-object-size", trace.max_object_size);
        match trace.period {
            Some(Period::Seconds { from, to }) => {
                self.flag("from", Some(from));
                self.flag("to", to);
            }
            Some(Period::References { from, to }) => {
                self.flag("from-reference", Some(from));
                self.flag("to-reference", to);
            }
            None => {}
        }
    }

    fn computing(&mut self, Settings { mrc, .. }: &Settings, reading: &ReadReport) {
        // A recording has other defaults.
        let is_recording: bool = reading.server.is_some();
        self.flag("unit", Some(mrc.unit).filter(|&unit| unit != CapacityUnit::Objects || is_recording));
        match &mrc.sizes {
            Sizes::Auto => {}
            Sizes::Even(count) | Sizes::Iris(count) => self.flag("points", Some(count)),
            Sizes::Given(sizes) => self.list("sizes", sizes.iter().map(u64::to_string)),
            Sizes::WithShares { sizes, shares } => {
                let shares = shares.iter().map(|&share| AskedSize::Share(share).exact_text());
                self.list("sizes", sizes.iter().map(u64::to_string).chain(shares));
            }
        }
        self.switch("iris", matches!(mrc.sizes, Sizes::Iris(_)));
        match mrc.sampling {
            Sampling::Auto => {}
            Sampling::Rate(rate) => self.flag("sample-rate", Some(rate)),
            Sampling::Keys(keys) => self.flag("sample-size", Some(keys)),
        }
        match mrc.expiry {
            Expiry::Trace => {}
            Expiry::Never => self.flag("expiry", Some("none")),
            Expiry::After(ttl) => self.flag("expiry", Some(ttl.as_secs_f64())),
        }
        self.flag("seed", Some(mrc.seed).filter(|&seed| seed != 0));
        self.flag("request-rate", mrc.request_rate);
        self.flag("key-size", mrc.key_bytes);
        self.flag("server", Some(mrc.server).filter(|&server| server != RedisServer::default()));
        self.flag("inactive", mrc.inactive.map(|time| time.as_secs_f64()));
        self.flag("warm-up", mrc.warm_up);
        self.flag("start", Some(mrc.start).filter(|&start| start == Start::Running || is_recording));
        if mrc.start == Start::Running {
            self.flag("recorded-at", mrc.recorded_at);
            self.flag("recorded-policy", mrc.recorded_at.and(mrc.recorded_policy));
        }
    }

    fn curve_file(&mut self, Settings { curve, .. }: &Settings) {
        self.flag("values", curve.values);
        self.flag("scale", curve.scale);
        self.flag("delimiter", curve.delimiter);
        let unit =
            |unit: SizeUnit| if let SizeUnit::Blocks(bytes) = unit { bytes.to_string() } else { unit.describe() };
        self.flag("curve-unit", curve.unit.filter(|&unit| unit != SizeUnit::Unstated).map(unit));
    }

    fn detector(&mut self, options: &KneeOptions) {
        self.flag("method", Some(options.method).filter(|&method| method != Method::default()));
        self.flag("preset", Some(options.preset).filter(|&preset| preset != Preset::default()));
        self.flag("best", options.best);
        self.switch("log", options.axis == SizeAxis::Log);
        let usual = assignments(&KneeOptions::new(options.method, options.preset));
        assignments(options)
            .into_iter()
            .filter(|each| !usual.contains(each))
            .for_each(|each| self.flag("set", Some(each)));
    }
}

/// Every option, as `--set` takes it.
fn assignments(options: &KneeOptions) -> Vec<String> {
    let choices = [
        ("rdp", options.rdp.name()),
        ("metric", options.metric.name()),
        ("order", options.order.name()),
        ("linkage", options.linkage.name()),
        ("ranking", options.ranking.name()),
    ];
    let switches = [
        ("worst-filter", options.worst_filter),
        ("corner-filter", options.corner_filter),
        ("cluster-filter", options.cluster_filter),
        ("even-points", options.even_points),
        ("extremes", options.extremes),
    ];
    let numbers = Parameter::ALL.iter().map(|parameter| format!("{parameter}={}", parameter.get(options)));
    let choices = choices.map(|(name, value)| format!("{name}={value}"));
    numbers.chain(choices).chain(switches.map(|(name, is_on)| format!("{name}={is_on}"))).collect()
}

impl Session {
    /// The arguments after the program's name. `None` for a source that has no file, or has not been read.
    pub(crate) fn arguments_for(&self, source: &Source) -> Option<Vec<String>> {
        let loaded = self.loaded(source)?;
        let mut words = Words(vec!["advise".to_owned(), source.path()?.display().to_string()]);
        words.flag("read-as", source.settings.kind);
        if let Some((reading, _)) = &loaded.trace {
            let shown = self.curves_of(source).filter(|open| !self.view.hidden.contains(&open.id()));
            let policies: Vec<String> = shown.filter_map(|open| Some(open.entry.policy?.to_string())).collect();
            words.flag("policy", Some(policies.join(",")).filter(|list| !list.is_empty()));
            words.reading(&source.settings, reading);
            words.computing(&source.settings, reading);
        } else {
            words.curve_file(&source.settings);
        }
        let has_byte_ratios = loaded.entries.iter().any(|entry| entry.data.by_bytes.is_some());
        words.flag("by", Some(self.view.weighting).filter(|&by| by == Weighting::Bytes && has_byte_ratios));
        let document = self.document();
        words.flag("at", document.question.size.map(AskedSize::exact_text));
        words.flag("target", document.question.target);
        words.detector(&document.detection.shown_options(document.detection.method));
        Some(words.0)
    }

    /// For a POSIX shell. It draws into the file `figure`.
    pub(crate) fn command_for(&self, source: &Source, figure: &str) -> Option<String> {
        let arguments: Vec<String> = self.arguments_for(source)?.iter().map(|word| for_shell(word)).collect();
        Some(format!("kneescope {} --plot {figure}", arguments.join(" ")))
    }
}
