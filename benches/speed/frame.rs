use std::fmt::Write;
use std::time::Duration;

use criterion::Criterion;
use egui::{Context, Event, Modifiers, PointerButton, Pos2, RawInput, Rect, pos2, vec2};
use kneescope::app::Kneescope;
use kneescope::knee::Planted;

const POINTS: usize = 5_000_000;

/// The UI pass and tessellation of the whole window at 1400x900, while the mouse drags the plot.
pub(crate) fn panning(criterion: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let mut group = criterion.benchmark_group("frame while panning 5M points");
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    for (name, jitter) in [("clean", 0.0), ("noisy", 0.01)] {
        let mut window: Option<(Context, Kneescope)> = None;
        let mut frames: f32 = 0.0;
        group.bench_function(name, |bencher| {
            let (context, app) = window.get_or_insert_with(|| open(&folder.path().join(name), jitter));
            bencher.iter(|| {
                frames += 1.0;
                frame(context, app, vec![Event::PointerMoved(pos2(700.0 + 60.0 * (frames / 9.0).sin(), 350.0))])
            });
        });
    }
}

fn open(path: &std::path::Path, jitter: f64) -> (Context, Kneescope) {
    let mut text: String = String::new();
    for (row, ratio) in Planted::new(3, POINTS).curve.miss_ratios().iter().enumerate() {
        writeln!(text, "{:.7}", ratio * (1.0 - jitter * (row as f64).sin().abs())).unwrap();
    }
    std::fs::write(path, text).unwrap();
    let context: Context = Context::default();
    let mut app: Kneescope = Kneescope::new(&context, None, None, vec![path.to_owned()]);
    for _ in 0..4 {
        frame(&context, &mut app, Vec::new());
        while app.is_busy() {
            std::thread::sleep(Duration::from_millis(20));
            frame(&context, &mut app, Vec::new());
        }
    }
    let pos: Pos2 = pos2(700.0, 350.0);
    frame(&context, &mut app, vec![Event::PointerMoved(pos)]);
    frame(
        &context,
        &mut app,
        vec![Event::PointerButton { pos, button: PointerButton::Primary, pressed: true, modifiers: Modifiers::NONE }],
    );
    frame(&context, &mut app, vec![Event::PointerMoved(pos + vec2(30.0, 0.0))]);
    assert!(context.dragged_id().is_some(), "the plot must be under the pointer");
    (context, app)
}

fn frame(context: &Context, app: &mut Kneescope, events: Vec<Event>) -> usize {
    let input = RawInput {
        screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1400.0, 900.0))),
        events,
        ..RawInput::default()
    };
    let mut output = context.run_ui(input, |ui| app.show(ui));
    output.textures_delta.clear();
    context.tessellate(output.shapes, output.pixels_per_point).len()
}
