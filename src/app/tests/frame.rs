//! What holds for every view.

use super::*;
use crate::base::named::Named;
use crate::plan::Family;
use crate::session::PlanSubject;

fn pictures(window: &Window) -> Vec<(Option<String>, egui::Rect)> {
    window.harness.query_all_by_role(Role::Canvas).map(|node| (node.accesskit_node().label(), node.rect())).collect()
}

fn largest_picture(window: &Window) -> egui::Rect {
    pictures(window).into_iter().map(|(_, rect)| rect).max_by(|a, b| a.area().total_cmp(&b.area())).unwrap()
}

#[test]
fn every_view_has_a_named_picture_in_the_middle_which_a_presentation_gives_the_screen() {
    let mut window = Window::open(&[]);
    window.harness.state_mut().session.view.plan_subject = PlanSubject::Family(Family::Queue);
    for &tab in Tab::ALL {
        window.go_to(tab);
        assert!(pictures(&window).iter().all(|(name, _)| name.as_ref().is_some_and(|name| !name.is_empty())), "{tab}");
        let (picture, screen) = (largest_picture(&window), window.harness.ctx.content_rect());
        assert!(picture.contains(screen.center()) && picture.area() > 0.2 * screen.area(), "{tab}: {picture}");
    }
    window.go_to(Tab::Curves);
    window.keys(&[Key::F5]);
    let screen = window.harness.ctx.content_rect();
    assert!(largest_picture(&window).area() > 0.6 * screen.area());
}

#[test]
fn the_five_places_lead_to_all_seven_views() {
    let mut window = Window::open(&[]);
    let ways: [(&[&str], Tab); 7] = [
        (&["Tiers"], Tab::Tiers),
        (&["Traffic"], Tab::Traffic),
        (&["Ground truth"], Tab::Label),
        (&["Score"], Tab::Score),
        (&["More", "Experiments Ctrl+6"], Tab::Plan),
        (&["More", "CPU caches Ctrl+7"], Tab::Memory),
        (&["Curves"], Tab::Curves),
    ];
    for (clicks, tab) in ways {
        clicks.iter().for_each(|label| window.click(label));
        assert_eq!(window.app().session.view.tab, tab);
    }
}

#[test]
fn a_warning_goes_when_its_cause_has_gone() {
    let (_guard, folder) = folder();
    let mut window = labelling(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], None, "first");
    place_on_floor(&mut window);
    window.keys(&[Key::Enter]);
    window.apply(Action::Change(Box::new(|workspace| {
        workspace.session.edit(crate::session::Gesture::Single, |document| document.sources.clear())
    })));
    window.settle();
    assert!(window.has("Scores now leave out 1 labelled curve"));
    window.press(Modifiers::COMMAND, &[Key::Z]);
    assert!(!window.has("Scores now leave out"));
}
