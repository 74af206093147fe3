//! Benchmarks of the work that a user waits for in the window. Whole commands are timed by `peers.py`.

mod frame;
mod knees;
mod recovery;

criterion::criterion_group!(
    benches,
    knees::on_web2,
    knees::on_a_long_curve,
    frame::panning,
    frame::moving_my_size,
    frame::dividing,
    frame::orbiting,
    recovery::first_edit
);
criterion::criterion_main!(benches);
