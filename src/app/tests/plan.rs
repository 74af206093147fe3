use super::*;

fn record(window: &mut Window, expected: &str, result: &str) {
    assert!(window.has(&format!("Run {expected}")), "{expected}: {:?}", window.rows());
    window.harness.get_by_label("Result").focus();
    window.settle();
    window.enter(result);
}

#[test]
fn plan_by_hand_save_reopen_and_continue() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.go_to(Tab::Plan);
    assert!(window.has("Find a good setting"));
    window.type_into("Lower end of input 1", "0");
    window.type_into("Upper end of input 1", "80");
    window.type_into("Number of experiments", "4");
    for (size, result) in [("0", "9"), ("40", "8,5"), ("80", "1"), ("60", "1.5")] {
        record(&mut window, &format!("cache_mib = {size}"), result);
    }
    assert!(
        window.has("cache_mib = 80")
            && window.has("latency_ms = 1, as measured")
            && window.has("The estimate: untested")
            && window.rows()[2] == "2 | 40 | 8.5"
    );
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("plan.ron"));

    let mut window = Window::open(&[&folder.join("plan.ron")]);
    window.type_into("Number of experiments", "9");
    record(&mut window, "cache_mib = 50", "soon");
    assert_eq!(window.rows().len(), 4);
    window.click("2 | 40 | 8.5");
    window.type_into("Corrected value 2", "2");
    assert!(window.has("Run cache_mib = 20"), "a correction moves the proposal");
    window.harness.event(Event::Paste("20\t3\n99\t1\n".to_owned()));
    window.settle();
    assert!(window.has("Run cache_mib = 10") && window.has("6 | 99 | 1 | Out of range"));
    window.export("Results", &folder.join("results.csv"));
    assert!(
        std::fs::read_to_string(folder.join("results.csv")).unwrap().starts_with("cache_mib,latency_ms\n0,9\n40,2\n")
    );
}

#[test]
fn known_responses_are_replayed_beside_equal_spacing() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(333, 0.1)])]);
    window.go_to(Tab::Plan);
    for (subject, shown) in [
        ("a.csv", "Legend: Truth"),
        ("M/M/1 queue", "Equal spacing: ER 6.27"),
        ("Bell, three inputs", "Slice at z = 0.5"),
    ] {
        window.choose("Plan for", subject);
        window.click("Step");
        assert!(window.has(shown) && window.has("Equal spacing in stages: ER"), "{subject}");
    }
    window.click("File");
    window.harness.get_by_label_contains("Examples").click();
    window.settle();
    window.click("Planned experiments");
    window.click("Discard changes");
    assert!(window.has("Experiment 15 of 30"));
}

#[test]
fn the_budget_follows_the_inputs_and_one_that_is_too_small_is_flagged_at_once() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.go_to(Tab::Plan);
    window.click("Add an input");
    window.click("Add an input");
    assert!(window.has("Experiment 1 of 39") && !window.has("An estimate needs"));
    window.type_into("Number of experiments", "15");
    assert!(window.has("An estimate needs 27 more experiments"));
    window.click("Raise the budget to 27");
    assert!(window.has("Experiment 1 of 27") && !window.has("An estimate needs"));
}
