//! Traces with sets, deletes and TTLs, and the policies of real servers.

use super::*;
use crate::trace::Ops;

/// The lowest miss ratio of every LRU curve, by its source's name.
fn floors(window: &Window) -> Vec<(String, f64)> {
    let lru = window.app().session.curves().filter(|open| open.entry.name == "LRU");
    lru.map(|open| (open.source.name.clone(), *open.entry.data.curve.miss_ratios().last().unwrap())).collect()
}

#[test]
fn gets_are_scored_in_a_new_trace_and_other_expiries_lie_over_its_own() {
    let (_guard, folder) = folder();
    let rows = |key: u32| {
        [(0, "set", 5), (4, "get", 0), (8, "get", 0)]
            .map(|(after, op, ttl)| format!("{},k{key},2,98,1,{op},{ttl}\n", key * 10 + after))
    };
    std::fs::write(folder.join("t.csv"), (0..20).flat_map(rows).collect::<String>()).unwrap();
    let mut window = Window::open(&[&folder.join("t.csv")]);
    assert_eq!(window.app().session.selected_source().unwrap().settings.trace.ops, Ops::Gets);
    assert_eq!(window.app().unsaved(), crate::session::Unsaved::OpenedFiles);
    window.click("What if…");
    window.click("No expiry");
    window.type_text("TTL", "3 s");
    let floor = |name: &str, ratio: f64| (name.to_owned(), ratio);
    assert_eq!(floors(&window), [floor("t.csv", 0.5), floor("t.csv, no expiry", 0.0), floor("t.csv, TTL 3 s", 1.0)]);
    assert!(window.has("Legend: t.csv, no expiry") && window.has("1.953 KiB") && window.has("200 B"));
    window.type_text("TTL", "1 min");
    window.click("No expiry");
    assert_eq!(floors(&window), [floor("t.csv", 0.5), floor("t.csv, TTL 60 s", 0.0)]);
}

#[test]
fn a_block_trace_keeps_its_writes_as_references() {
    let (_guard, folder) = folder();
    std::fs::write(folder.join("t.csv"), "op,offset,size\nwrite,0,4096\nread,0,4096\n").unwrap();
    assert_eq!(floors(&Window::open(&[&folder.join("t.csv")])), [("t.csv".to_owned(), 0.5)]);
}

#[test]
fn a_server_on_a_trace_with_no_times_asks_for_the_rate() {
    let (_guard, folder) = folder();
    let rows: String = (0..600).map(|request| format!("k{},100\n", request % 30)).collect();
    std::fs::write(folder.join("t.csv"), format!("key,size\n{rows}")).unwrap();
    let mut window = Window::open(&[&folder.join("t.csv")]);
    window.click("Policies");
    assert!(["In real systems", "From research", "Bounds"].iter().all(|group| window.has(group)));
    window.click("Redis LRU");
    window.keys(&[Key::Escape, Key::Escape]);
    assert!(window.app().session.selected_source().unwrap().policies.iter().all(|policy| !policy.is_server()));
    window.click("Policies");
    window.click("Redis LRU");
    assert!(window.has("How fast do requests come?"));
    window.type_text("Request rate", "2k");
    window.click("Simulate");
    assert_eq!(window.app().session.selected_source().unwrap().settings.mrc.request_rate, Some(2000.0));
    assert!(window.has("Legend: Redis LRU"));

    let id = window.app().session.selected_source().unwrap().id;
    let before = window.app().session.document().clone();
    for key in [Key::Escape, Key::Enter] {
        window.apply(Action::AskRate(id));
        window.settle();
        window.keys(&[key]);
        assert!(!window.has("How fast do requests come?"));
        let source = window.app().session.selected_source().unwrap();
        assert!(source.settings == before.sources[0].settings && source.policies == before.sources[0].policies);
    }
}

#[test]
fn a_warning_and_an_error_each_offer_their_remedy_as_a_button() {
    let (_guard, folder) = folder();
    std::fs::write(folder.join("t.csv"), "time,key,size,op\n0,a,9,set\n1,a,9,delete\n2,a,9,get\n").unwrap();
    let mut window = Window::open(&[&folder.join("t.csv")]);
    let read_with = |window: &mut Window, change: fn(&mut crate::session::Settings)| {
        let source = window.app().session.selected_source().unwrap().clone();
        let mut settings = source.settings;
        change(&mut settings);
        window.apply(Action::ReadAs(source.id, Box::new(settings)));
        window.settle();
    };
    let ops = |window: &Window| window.app().session.selected_source().unwrap().settings.trace.ops;

    read_with(&mut window, |settings| settings.trace.ops = Ops::All);
    window.open_assumptions();
    assert!(window.has("to apply them, score only the gets"));
    window.click("Score gets");
    assert_eq!(ops(&window), Ops::Gets);

    read_with(&mut window, |settings| {
        settings.trace.ops = Ops::Reads;
        settings.mrc.expiry = crate::mrc::Expiry::After(Duration::from_secs(5));
    });
    assert!(window.has("Objects expire only where gets are scored"));
    assert!(!window.has("--ops"));
    window.click("Score gets");
    assert_eq!(floors(&window), [("t.csv".to_owned(), 1.0)]);
}
