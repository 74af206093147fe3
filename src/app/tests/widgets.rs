use super::*;

#[test]
fn a_column_sorts_both_ways_and_back_and_is_resized() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(90, 0.8), (400, 0.3), (800, 0.05)])]);
    let heading = |window: &Window| window.harness.get_by_role_and_label(Role::ColumnHeader, "Gain").rect();
    for expected in [["400", "800", "90"], ["90", "800", "400"], ["90", "400", "800"], ["400", "800", "90"]] {
        window.click_at(heading(&window).center(), PointerButton::Primary);
        assert_eq!(window.first_cells(), expected);
    }
    let before = heading(&window);
    window.drag(before.right_center(), before.right_center() + egui::vec2(40.0, 0.0), PointerButton::Primary);
    assert!((heading(&window).width() - before.width() - 40.0).abs() < 2.0, "{before} {}", heading(&window));
}

#[test]
fn a_small_plot_zooms_and_fits_again() {
    let (_guard, folder) = folder();
    std::fs::write(folder.join("a.txt"), "SB 00401000\n L 00100000,8\n".repeat(9)).unwrap();
    let mut window = Window::open(&[&folder.join("a.txt")]);
    let middle = window.harness.get_by_label("Reuse profile plot").rect().center();
    let exported = |window: &mut Window, name: &str| window.exported_picture(&folder.join(name));
    let whole = exported(&mut window, "whole.svg");
    window.drag(middle, middle + egui::vec2(60.0, 30.0), PointerButton::Secondary);
    assert_ne!(exported(&mut window, "zoomed.svg"), whole);
    window.click("Fit this plot");
    assert!(!window.has("Fit this plot"));
    assert_eq!(exported(&mut window, "fitted.svg"), whole);
}
