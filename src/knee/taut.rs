//! The shortest path that stays close to a curve, as a string pulled taut through a tube around it. It keeps the feet of
//! cliffs where they are, and straightens the wiggles that rounding or sampling would change.

use std::collections::VecDeque;

type Point = [f64; 2];

/// Positive if the way from `a` through `b` to `c` turns upwards.
fn turn([ax, ay]: Point, [bx, by]: Point, [cx, cy]: Point) -> f64 {
    (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
}

/// The string lies against one wall of the tube from its last fixed point on, as far as it has been threaded.
/// `side` is 1 for the upper wall and -1 for the lower.
fn thread(point: Point, side: f64, own: &mut VecDeque<Point>, other: &mut VecDeque<Point>, fixed: &mut Vec<Point>) {
    while own.len() > 1 && side * turn(own[own.len() - 2], own[own.len() - 1], point) <= 0.0 {
        own.pop_back();
    }
    if own.len() == 1 {
        while other.len() > 1 && side * turn(other[0], other[1], point) < 0.0 {
            other.pop_front();
            fixed.push(other[0]);
        }
        own[0] = other[0];
    }
    own.push_back(point);
}

/// `y` moves by `slack` at most, and not at all at the ends. `x` must rise.
pub(super) fn pull_taut(x: &[f64], y: &mut [f64], slack: f64) {
    let last = y.len() - 1;
    let mut fixed: Vec<Point> = vec![[x[0], y[0]]];
    let mut upper: VecDeque<Point> = fixed.clone().into();
    let mut lower = upper.clone();
    for row in 1..last {
        // The string can only touch a wall where that juts into the tube.
        let bend = turn([x[row - 1], y[row - 1]], [x[row], y[row]], [x[row + 1], y[row + 1]]);
        if bend > 0.0 {
            thread([x[row], y[row] + slack], 1.0, &mut upper, &mut lower, &mut fixed);
        } else if bend < 0.0 {
            thread([x[row], y[row] - slack], -1.0, &mut lower, &mut upper, &mut fixed);
        }
    }
    thread([x[last], y[last]], 1.0, &mut upper, &mut lower, &mut fixed);
    fixed.extend(upper.into_iter().skip(1));
    let mut row: usize = 0;
    for &[[x0, y0], [x1, y1]] in fixed.array_windows() {
        while x[row] < x1 {
            y[row] = y0 + (y1 - y0) * (x[row] - x0) / (x1 - x0);
            row += 1;
        }
    }
}
