//! The schema, its versions, and fields that it does not have.

use serde_json::Value;

use super::*;
use crate::base::named::Named;
use crate::base::version::ENGINE_VERSION;
use crate::label::Annotator;

/// Compression may change, so curves are compared by value.
fn without_curves(text: &str) -> String {
    let settings = text.split("\n  curves: [").next().unwrap();
    settings.lines().filter(|line| !line.trim_start().starts_with("data:")).collect::<Vec<_>>().join("\n")
}

#[test]
fn the_latest_version_is_written_back_as_it_was() {
    let snapshot = open(LATEST);
    assert_eq!(snapshot.warnings, [""; 0]);
    assert_eq!(without_curves(&written(&snapshot)), without_curves(LATEST), "see docs/sessions.md");
    assert_eq!(curves(&open(&written(&snapshot))), curves(&snapshot));
}

/// Every field below `value`, as its JSON pointer and as the names that lead to it.
fn fields(value: &Value, pointer: &str, names: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        found.extend(fields(item, &format!("{pointer}/{index}"), names));
    }
    for (key, item) in value.as_object().into_iter().flatten() {
        // Keys of maps are data, and would keep equal fields apart.
        let is_data = ["/results", "/labels", "/by"].iter().any(|map| pointer.ends_with(map));
        let names = format!("{names}.{}", if is_data { "*" } else { key });
        let pointer = format!("{pointer}/{key}");
        found.extend(fields(item, &pointer, &names));
        found.push((pointer, names));
    }
    found
}

#[test]
fn the_filled_session_has_no_field_at_its_default() {
    let whole = serde_json::to_value(SessionFile::parse(LATEST.as_bytes()).unwrap()).unwrap();
    let mut matters: BTreeMap<String, bool> = BTreeMap::new();
    for (pointer, names) in fields(&whole, "", "") {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        let mut lacking = whole.clone();
        lacking.pointer_mut(parent).unwrap().as_object_mut().unwrap().remove(key);
        let read = serde_json::from_value::<SessionFile>(lacking).map(|file| serde_json::to_value(file).unwrap());
        *matters.entry(names).or_default() |= read.ok().as_ref() != Some(&whole);
    }
    assert!(matters.len() > 250, "{}", matters.len());
    matters.retain(|_, matters| !*matters);
    assert_eq!(matters, BTreeMap::new());
}

#[test]
fn every_earlier_version_opens_whole() {
    let values = |text: &str| -> Vec<String> {
        let text = without_curves(text);
        let values = text.split([',', '\n', ')']).map(str::trim);
        values.filter(|value| !value.is_empty() && !value.starts_with("version:")).map(str::to_owned).collect()
    };
    let others = [
        include_str!("../../../../tests/sessions/version-1.ron"),
        include_str!("../../../../sessions/planted-knees.ron"),
    ];
    for frozen in FILLED.into_iter().chain(others) {
        let snapshot = open(frozen);
        assert!(!SessionFile::parse(frozen.as_bytes()).unwrap().restore().unwrap().is_damaged);
        assert!(snapshot.results.values().all(|loaded| loaded.engine == 1));
        let mut kept = values(&written(&snapshot)).into_iter();
        for value in values(frozen) {
            assert!(kept.any(|other| other == value), "{value} was lost");
        }
        assert_eq!(curves(&snapshot).len(), frozen.matches(" data: ").count());
    }
    assert_eq!(curves(&open(FILLED[0])), curves(&open(FILLED[1])));
}

#[test]
fn a_released_session_keeps_seeking_its_knees_on_the_axis_that_it_showed() {
    use crate::curve::SizeAxis;

    let linear = include_str!("../../../../tests/sessions/version-1.ron");
    let axes = [FILLED[0], FILLED[1], linear].map(|frozen| open(frozen).document.detection.axis);
    assert_eq!(axes, [SizeAxis::Log, SizeAxis::Log, SizeAxis::Linear]);
}

#[test]
fn the_examples_open_with_no_warning() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/sessions")).unwrap() {
        assert_eq!(Snapshot::read(&entry.unwrap().path()).unwrap().0.warnings, [""; 0]);
    }
}

#[test]
fn every_name_that_a_session_may_hold_is_still_known() {
    use crate::{base, curve, knee, label, memory, mrc, plan, session, text, tiers, trace, traffic};
    fn known<T: Named>(names: &str) {
        names.split(' ').for_each(|name| assert!(T::from_name(name).is_ok(), "{name}"));
    }
    known::<base::input::Compression>("zstd gzip xz bzip2");
    known::<curve::FileKind>("curve trace");
    known::<curve::Scale>("fraction percent");
    known::<curve::SizeAxis>("linear log");
    known::<curve::Values>("miss hit");
    known::<knee::Linkage>("single complete centroid average");
    known::<knee::Method>("bend z curvature dfdt kneedle kneedle-all kneedle-rec lmethod menger fusion autoelbow");
    known::<knee::Metric>("smape rpd rmsle rmspe distance");
    known::<knee::Order>("segment triangle area");
    known::<knee::Preset>("default kneeliverse");
    known::<knee::Ranking>("gain left right linear triangle hull");
    known::<knee::RdpMode>("threshold count global");
    known::<label::Status>("open done no-knees skipped");
    known::<memory::Equations>("conditional as-printed");
    known::<memory::Larger>("as-traced reweighted fitted");
    known::<memory::Operation>("instruction ialu falu fmul fdiv idiv");
    known::<memory::Weights>("references executions");
    known::<mrc::CapacityUnit>("objects bytes");
    known::<mrc::Policy>("lru arc fifo clock sieve s3fifo slru s4lru lfu belady random markers plru");
    known::<mrc::Policy>(
        "2q lirs gdsf wtinylfu redis-lru redis-lfu memcached pfoo-l volatile-lru volatile-lfu nginx varnish",
    );
    known::<mrc::RedisServer>("redis-7 redis-8 valkey");
    known::<mrc::Start>("empty running");
    known::<plan::Aim>("lowest highest");
    known::<plan::Centre>("circumcentre mean");
    known::<plan::Estimator>("pchip spline not-a-knot linear kriging");
    known::<plan::Family>("mm1 hockey-stick bell hidden-bell bell-2d mm4-2d network-2d bell-3d network-3d");
    known::<session::MemoryPage>("profile sizes");
    known::<session::Tab>("curves label score tiers traffic plan memory");
    known::<session::TierPage>("surface heat-map cost table sheet");
    known::<session::TrafficPage>("mix twin");
    known::<session::Weighting>("requests bytes");
    known::<text::Delimiter>("tab semicolon pipe comma space none");
    known::<trace::Format>("lcs vscsi oracle-general be32 be64 lackey blkparse meta-kv meta-block systor");
    known::<trace::Format>("wikipedia msr twitter spc alibaba tencent arc tragen keys csv");
    known::<tiers::WritePolicy>("free through back around");
    known::<trace::Ops>("all reads writes");
    known::<trace::Synthetic>("database build-farm web-store shop");
    known::<session::GroupPage>("shared alone divide divide-sources");
    known::<trace::TimeUnit>("s ms us 100ns ns days");
    known::<trace::Order>("file time");
    known::<trace::Format>("access-log ibm-cos fiu");
    known::<traffic::Matched>("requests bytes");
    known::<traffic::OutputFormat>("tragen csv oracle-general");
    known::<traffic::VolumeUnit>("req/s Gbit/s GB/s");
}

#[test]
fn a_misspelt_field_is_read_as_what_was_meant() {
    for text in FILLED {
        for (from, to, name) in [
            ("labels: {", "lables: {", "labels"),
            ("labels: [", "Labels: [", "labels"),
            ("budget: ", "budgte: ", "budget"),
            ("points: 12,\n        )", "pints: 12,\n        )", "points"),
        ] {
            let snapshot = open(&edited(text, from, to));
            assert_eq!(snapshot.document, document(text));
            let (line, found) = (line_of(text, from), to.split(':').next().unwrap());
            assert_warns(
                &snapshot,
                &format!("line {line}, the field \"{found}\" is unknown, and may stand for \"{name}\""),
            );
        }
    }
}

#[test]
fn an_unknown_or_repeated_field_is_named_at_any_depth() {
    let text = Sealed::new(LATEST).body;
    let labels = text.find("labels: {").unwrap()..text.find("tiers: (").unwrap();
    let mut tried = 0;
    for (colon, _) in text.match_indices(": ").filter(|(colon, _)| !text[..*colon].ends_with('"')) {
        let start = text[..colon].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        if text[start..].starts_with(|c: char| c.is_ascii_digit()) || text[start..].starts_with("version") {
            continue;
        }
        let (_, end) = syntax::read_at::<serde::de::IgnoredAny>(text, colon + 1).ok().unwrap();
        let (field, line) = (&text[start..colon], syntax::line_at(text, start));
        let unknown =
            (format!("{}surprise: [1], {}", &text[..start], &text[start..]), "\"surprise\" is unknown".to_owned());
        let twice = (format!("{}, {}", &text[..end], &text[start..]), format!("\"{field}\" is repeated"));
        for ((changed, complaint), line) in [(unknown, line), (twice, syntax::line_at(text, end))] {
            let message = match Snapshot::parse(&changed) {
                Ok(snapshot) => {
                    assert_eq!(written(&snapshot), written(&open(text)), "{field}");
                    snapshot.warnings.join(" ")
                }
                Err(error) => {
                    assert!(field == "document" || labels.contains(&start), "{error}");
                    error.to_string()
                }
            };
            assert!(message.contains(&complaint) && message.contains(&format!("line {line}")), "{field}: {message}");
            tried += 1;
        }
    }
    assert!(tried > 800, "{tried}");
}

#[test]
fn labels_under_an_unknown_name_are_refused() {
    for (from, to) in [("labels: {", "marks: {"), ("by: {", "annotators: {"), ("note: ", "comment: ")] {
        let error = Snapshot::parse(&edited(LATEST, from, to)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("line {}: the field", line_of(LATEST, from))), "{error}");
    }
}

#[test]
fn repeated_keys_lose_no_labels() {
    let sizes = |snapshot: &Snapshot, annotator: &str| {
        let curve = "cce1b1da87053d626".parse().unwrap();
        snapshot.document.labels.get(curve, &Annotator(annotator.to_owned())).unwrap().sizes()
    };
    let annotator = open(&edited(LATEST, "\"modèle\":", "\"planted\":"));
    assert_warns(&annotator, "two entries for the annotator \"planted\"");
    assert_eq!([sizes(&annotator, "planted"), sizes(&annotator, "planted (2)")], [vec![1.0, 2.0, 4.0, 5.0], vec![3.0]]);

    let curve = open(&edited(LATEST, "c00000000000000a1", "cce1b1da87053d626"));
    assert_warns(&curve, "two entries for the curve \"steps.csv\"");
    assert_eq!([sizes(&curve, "planted"), sizes(&curve, "planted (2)")], [vec![], vec![3.0]]);

    let operation = open(&edited(LATEST, "\"ialu\": ", "\"falu\": "));
    assert_warns(&operation, &format!("line {}, the key \"falu\" is repeated", line_of(LATEST, "\"ialu\"")));
}

#[test]
fn sources_that_share_a_number_are_told_apart() {
    let id = open(&edited(LATEST, "id: 3,", "id: 2,"));
    assert_warns(&id, "\"three.csv\" repeats the id 2");
    assert!(maps::repeated(id.document.sources.iter().map(|source| source.id)).is_empty());
    assert_eq!(curves(&id), curves(&open(LATEST)));

    // Neither may show the curves of the other, and none are thrown away.
    for (from, to) in [("revision: 3,", "revision: 2,"), ("\n    3: (", "\n    2: (")] {
        let shared = open(&edited(LATEST, from, to));
        assert_warns(&shared, "Recovered curves");
        let titles: Vec<String> = curves(&shared).into_iter().map(|(title, _)| title).collect();
        assert_eq!(titles.len(), curves(&open(LATEST)).len());
        assert!(
            !titles.iter().any(|title| title.starts_with("three.csv") || title.starts_with("steps.csv")),
            "{titles:?}"
        );
    }
}

#[test]
fn results_of_another_engine_open_whole_and_stay_marked() {
    let other = ENGINE_VERSION + 1;
    let snapshot = open(&Sealed::new(LATEST).body.replace("engine: 1,", &format!("engine: {other},")));
    assert_eq!((&snapshot.document, curves(&snapshot)), (&document(LATEST), curves(&open(LATEST))));
    assert_warns(&snapshot, &format!("\"Web store\" come from version {other} of the engine"));
    assert_eq!(open(&written(&snapshot)).warnings, snapshot.warnings);
}

#[test]
fn the_first_engines_results_are_marked_only_where_a_trace_file_was_read() {
    let snapshot = Snapshot::parse(include_str!("../../../../tests/sessions/version-1.ron")).unwrap();
    assert_eq!(snapshot.warnings.len(), 1);
    assert_warns(&snapshot, "The results of \"loop.csv\" come from version 1 of the engine");
    let session = Session::from(snapshot);
    let state: Vec<(&str, bool)> =
        session.curves().map(|open| (open.source.name.as_str(), open.loaded.is_current())).collect();
    assert_eq!(state, [("loop.csv", false), ("loop.csv", false), ("steps.csv", true)]);
}
