use std::rc::Rc;
use std::sync::mpsc::channel;

use super::*;
use crate::app::desktop::PathAnswer;

fn answer_with(window: &mut Window, answer: PathAnswer) {
    window.harness.state_mut().file_dialogs = Rc::new(move |_| {
        let answer = answer.clone();
        Box::new(move |_| answer)
    });
}

#[test]
fn the_systems_dialog_opens_saves_and_is_cancelled() {
    let (_guard, folder) = folder();
    let curves = ["a.csv", "b.csv"].map(|name| write_curve(&folder.join(name), &[(500, 0.1)]));
    let mut window = Window::open(&[&curves[0]]);
    for (answer, sources) in [(PathAnswer::Cancelled, 1), (PathAnswer::Chosen(curves[1..].to_vec()), 2)] {
        answer_with(&mut window, answer);
        window.press(Modifiers::COMMAND, &[Key::O]);
        assert!(window.app().dialog.is_none() && window.app().session.document().sources.len() == sources);
    }
    // The system has asked about "s", not about the file that the ending makes of it.
    std::fs::write(folder.join("s.ron"), "mine").unwrap();
    answer_with(&mut window, PathAnswer::Chosen(vec![folder.join("s")]));
    window.press(Modifiers::COMMAND, &[Key::S]);
    assert!(window.has("s.ron already exists") && std::fs::read(folder.join("s.ron")).unwrap() == b"mine");
}

#[test]
fn a_path_can_be_typed_when_the_systems_dialog_does_not_appear() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    let (sender, closed) = channel();
    window.harness.state_mut().file_dialogs = Rc::new(move |question| {
        let sender = sender.clone();
        Box::new(move |progress| {
            while progress.check().is_ok() {
                std::thread::sleep(Duration::from_millis(1));
            }
            sender.send(question).unwrap();
            PathAnswer::Cancelled
        })
    });
    window.harness.key_press_modifiers(Modifiers::COMMAND, Key::S);
    window.until(|window| window.has("Choose in the system's dialog"));
    window.harness.run_steps(5);
    window.click("Type a path");
    let question = closed.try_recv().unwrap();
    assert!(question.folder == folder && question.name == "a.ron" && window.has("Type or paste a path"));
}

#[test]
fn only_an_instant_refusal_means_that_there_is_no_dialog() {
    let after =
        |paths: &[&str], millis| PathAnswer::of(paths.iter().map(Into::into).collect(), Duration::from_millis(millis));
    assert_eq!(after(&[], 10), PathAnswer::NoDialog);
    assert_eq!(after(&[], 2000), PathAnswer::Cancelled);
    assert_eq!(after(&["a"], 10), PathAnswer::Chosen(vec!["a".into()]));
}
