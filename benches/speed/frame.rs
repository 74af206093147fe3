use std::fmt::Write;
use std::path::Path;
use std::time::Duration;

use criterion::Criterion;
use egui::{Context, CursorIcon, Event, Modifiers, PointerButton, Pos2, RawInput, Rect, pos2, vec2};
use kneescope::app::Kneescope;
use kneescope::knee::Planted;

const POINTS: usize = 5_000_000;

pub(crate) type Window = (Context, Kneescope);

/// In the middle of the plot.
const ON_THE_PLOT: Pos2 = pos2(700.0, 350.0);

/// The UI pass and tessellation of the whole window at 1400x900, while the mouse drags. `open` is given an empty folder.
fn dragging(criterion: &mut Criterion, name: &str, open: impl Fn(&Path) -> Window) {
    let folder = tempfile::tempdir().unwrap();
    let mut group = criterion.benchmark_group("frame");
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    let mut window: Option<Window> = None;
    let mut frames: f32 = 0.0;
    group.bench_function(name, |bencher| {
        let window = window.get_or_insert_with(|| open(folder.path()));
        bencher.iter(|| {
            frames += 1.0;
            frame(window, vec![Event::PointerMoved(ON_THE_PLOT + vec2(60.0 * (frames / 9.0).sin(), 0.0))])
        });
    });
}

fn long_curve(jitter: f64) -> String {
    let mut text = String::new();
    for (row, ratio) in Planted::new(3, POINTS).curve.miss_ratios().iter().enumerate() {
        writeln!(text, "{:.7}", ratio * (1.0 - jitter * (row as f64).sin().abs())).unwrap();
    }
    text
}

pub(crate) fn panning(criterion: &mut Criterion) {
    for (name, jitter) in [("panning 5M clean points", 0.0), ("panning 5M noisy points", 0.01)] {
        dragging(criterion, name, |folder| grab(open(&folder.join("curve.csv"), &long_curve(jitter)), ON_THE_PLOT));
    }
}

pub(crate) fn moving_my_size(criterion: &mut Criterion) {
    let sources = [
        ("my size over 5M noisy points", r#"origin: File("curve.csv"), policies: []"#),
        (
            "my size over six policies",
            r#"origin: Synthetic("database"), policies: ["lru", "arc", "fifo", "lfu", "s3fifo", "belady"]"#,
        ),
    ];
    for (name, source) in sources {
        dragging(criterion, name, |folder| {
            std::fs::write(folder.join("curve.csv"), long_curve(0.01)).unwrap();
            let question = "question: (size: Some(Share(0.3)), target: Some(0.4))";
            let session = format!(
                r#"(version: 2, document: (sources: [(id: 1, revision: 1, name: "a", {source})], {question}))"#
            );
            grab_my_size(open(&folder.join("session.ron"), &session))
        });
    }
}

pub(crate) fn dividing(criterion: &mut Criterion) {
    dragging(criterion, "my size divided among 20 groups", |folder| {
        // Half of the groups are loops, and the others have smooth curves.
        let key = |step: u64| {
            let (group, round) = (step % 20, step / 20);
            let keys: u64 = 1000 + 700 * group;
            let spread: f64 = (round as f64 * std::f64::consts::SQRT_2).fract();
            let number: u64 = if group.is_multiple_of(2) { round % keys } else { (keys as f64).powf(spread) as u64 };
            format!("g{group}:{number}\n")
        };
        std::fs::write(folder.join("keys"), (0..2_000_000).map(key).collect::<String>()).unwrap();
        let source = r#"(id: 1, revision: 1, name: "a", origin: File("keys"), policies: ["lru"])"#;
        let document = format!("(sources: [{source}], question: (size: Some(Share(0.3))))");
        let session = format!(r#"(version: 3, document: {document}, view: (group_page: Some("divide")))"#);
        grab_my_size(open(&folder.join("session.ron"), &session))
    });
}

fn grab_my_size(mut window: Window) -> Window {
    let mut places = (300..1100).step_by(3).map(|x: u16| pos2(x.into(), ON_THE_PLOT.y));
    let is_on_cursor =
        |&place: &Pos2| frame(&mut window, vec![Event::PointerMoved(place)]) == CursorIcon::ResizeHorizontal;
    let place: Pos2 = places.find(is_on_cursor).expect("the cursor must be in the plot");
    grab(window, place + vec2(3.0, 0.0))
}

pub(crate) fn orbiting(criterion: &mut Criterion) {
    for (name, selections) in
        [("orbiting a 100x100 surface", "Best(20)"), ("orbiting four of them", "Even(4), Even(13), Even(10), Best(20)")]
    {
        let example: &str = include_str!("../../sessions/two-tiers.ron");
        dragging(criterion, name, |folder| {
            let session = example.replace("Even(4), Even(13), Best(20)]", &format!("{selections}], is_fine: true"));
            grab(open(&folder.join("tiers.ron"), &session), ON_THE_PLOT)
        });
    }
}

fn open(path: &Path, content: &str) -> Window {
    std::fs::write(path, content).unwrap();
    let context = Context::default();
    let mut window = (context.clone(), Kneescope::new(&context, None, None, vec![path.to_owned()]));
    settle(&mut window);
    window
}

pub(crate) fn settle(window: &mut Window) {
    for _ in 0..4 {
        frame(window, Vec::new());
        while window.1.is_busy() {
            std::thread::sleep(Duration::from_millis(20));
            frame(window, Vec::new());
        }
    }
}

fn grab(mut window: Window, pos: Pos2) -> Window {
    frame(&mut window, vec![Event::PointerMoved(pos)]);
    frame(
        &mut window,
        vec![Event::PointerButton { pos, button: PointerButton::Primary, pressed: true, modifiers: Modifiers::NONE }],
    );
    frame(&mut window, vec![Event::PointerMoved(pos + vec2(30.0, 0.0))]);
    assert!(window.0.dragged_id().is_some(), "the plot must be under the pointer");
    window
}

pub(crate) fn frame((context, app): &mut Window, events: Vec<Event>) -> CursorIcon {
    let input = RawInput {
        screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1400.0, 900.0))),
        events,
        ..RawInput::default()
    };
    let mut output = context.run_ui(input, |ui| app.show(ui));
    output.textures_delta.clear();
    std::hint::black_box(context.tessellate(output.shapes, output.pixels_per_point));
    output.platform_output.cursor_icon
}
