use super::*;

#[test]
fn fill_in_the_form_generate_and_find_the_curve_in_the_library() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.click("Traffic");
    let before = window.rows();
    window.click("web");
    window.click("images");
    assert!(window.has("No class is chosen"));
    window.click("downloads");
    window.type_into("Volume of downloads", "0");
    assert!(window.has("must be above 0"));
    window.type_into("Volume of downloads", "40");
    window.type_into("Trace length", "30k");
    assert!(!window.rows().is_empty() && window.rows() != before, "the knees follow the form");
    window.open_assumptions();
    assert!(window.has("for 12 min 30 s of traffic") && window.has("30,000 requests are too few"));
    let knees = window.rows();
    window.choose("Volumes in", "Gigabits per second");
    assert!(window.rows() == knees && window.has("for 12 min 30 s of traffic"), "another unit is the same traffic");

    window.click("Generate…");
    window.enter_path(&folder.join("made.csv"));
    assert!(window.has("Legend: Measured in made.csv") && window.has("the trace differs by at most"));
    window.click("Open in Curves");
    assert!(window.has("made.csv · LRU") && !window.rows().is_empty());
    assert_eq!(window.app().session.selected().unwrap().loaded.trace.as_ref().unwrap().1.requests, 30_000);
}

#[test]
fn a_length_that_is_too_short_offers_one_that_is_enough() {
    let mut window = Window::open(&[]);
    window.click("Traffic");
    window.type_into("Trace length", "30k");
    assert!(window.has("This length is enough up to"));
    window.click_button_with(" requests (≈");
    assert!(window.has("This length is enough for every size"));
}

#[test]
fn a_trace_becomes_a_class_that_can_be_looked_into() {
    let (_guard, folder) = folder();
    std::fs::write(
        folder.join("squares.txt"),
        (0..4000u64).map(|request| format!("k{}\n", request * request % 1009)).collect::<String>(),
    )
    .unwrap();
    let mut window = Window::with_recovery(&[&folder.join("squares.txt")], Some(&folder.join("data")));
    window.command("make a class");
    assert!(
        window.has("Volume of squares")
            && window.has("Legend: Mix")
            && folder.join("data/classes/squares/fd.txt").is_file()
    );
    window.harness.set_size(egui::vec2(1280.0, 1400.0));
    window.settle();
    window.click("Look into squares");
    assert!(window.has("Its own curve") && window.has("The popularity is that of the trace"));
    window.click("Close");
    window.click("Look into video");
    assert!(window.has("Sizes") && window.has("no popularity of its own"));
}

#[test]
fn a_twin_is_made_and_checked_and_its_model_works_in_another_window() {
    let (_guard, folder) = folder();
    let line = |request: u64| format!("{},k{},{}\n", request / 9, request * request % 1009 % (1 + request % 700), 900);
    std::fs::write(folder.join("t.csv"), format!("time,key,size\n{}", (0..8000).map(line).collect::<String>()))
        .unwrap();
    let mut window = Window::open(&[&folder.join("t.csv")]);
    window.command("make its twin");
    assert_eq!(window.legend(), ["Trace, LRU", "Twin, LRU"]);
    assert!(window.has("The twin is off by") && window.has("Does it rank the policies alike?"));
    assert!(!window.has("Bytes"), "with one size, the two weightings would be alike");
    window.choose("Policy", "SIEVE");
    assert_eq!(window.legend(), ["Trace, SIEVE", "Twin, SIEVE"]);
    let picture = window.exported_picture(&folder.join("twin.svg"));
    assert!(picture.contains("Twin, SIEVE") && picture.contains("W-TinyLFU") && picture.contains("no forecast"));
    crate::testing::assert_legible(&picture);

    window.click("Save the model…");
    assert!(window.has("8,000 requests for") && window.has("no formal privacy"));
    window.click("Save…");
    window.enter_path(&folder.join("t.twin"));

    let mut elsewhere = Window::open(&[&folder.join("t.twin")]);
    assert!(elsewhere.has("The traffic in t.twin") && elsewhere.has("Beside its trace, the twin was"));
    elsewhere.type_into("Scale", "2");
    elsewhere.click("Generate…");
    elsewhere.enter_path(&folder.join("twin.csv"));
    let (_, loaded) = elsewhere.app().session.selected_trace().unwrap();
    assert_eq!(loaded.trace.as_ref().unwrap().1.requests, 16_000);
}

#[test]
fn no_knee_is_offered_among_the_sizes_that_are_not_resolved() {
    use crate::traffic::{Catalogue, Mix};

    let (_guard, folder) = folder();
    let keys: String = (0..4000u64).map(|request| format!("k{}\n", request * request % 1009)).collect();
    std::fs::write(folder.join("squares.txt"), keys).unwrap();
    let mut window = Window::with_recovery(&[&folder.join("squares.txt")], Some(&folder.join("data")));
    window.harness.state_mut().session.edit(crate::session::Gesture::Single, |document| {
        let mut options = document.detection.options(crate::knee::Method::Fusion);
        options.set("even-points", "on").and_then(|()| options.set("extremes", "on")).unwrap();
        document.detection.method = options.method;
        document.detection.set_options(options);
    });
    window.command("make a class");
    let catalogue = Catalogue::new(&[folder.join("data/classes")]).unwrap();
    let mix = Mix::new(&window.app().session.document().traffic, &catalogue).unwrap();
    let (resolution, _) = mix.resolution();
    assert!(mix.usual_sizes()[0] < resolution, "the first point is a candidate, and is not resolved");
    let bytes = |size: &String| crate::text::Number::parse(size, crate::text::DecimalMark::Point).unwrap().value;
    assert!(!window.rows().is_empty() && window.first_cells().iter().all(|size| bytes(size) >= 0.999 * resolution));
}
