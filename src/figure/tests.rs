use std::collections::BTreeSet;
use std::sync::Arc;

use super::parts::axis::Axis;
use super::write::svg::Svg;
use super::*;
use crate::base::named::Named;
use crate::curve::{Curve, Outline, SizeAxis, SizeUnit};
use crate::knee::Method;
use crate::mrc::{CapacityUnit, Policy};
use crate::testing::curve_of;

fn frame() -> Frame {
    Frame::new(SizeAxis::Linear, SizeUnit::Objects)
}

fn slope(points: u32) -> (Arc<Curve>, Outline) {
    let curve = curve_of((0..points).map(|row| 1.0 - f64::from(row) / f64::from(points)));
    let outline = Outline::new(&curve);
    (Arc::new(curve), outline)
}

#[test]
fn every_detector_has_a_marker_that_is_drawn_unlike_the_others() {
    let drawn = Method::ALL.iter().map(|&method| {
        let mut svg = Svg::new(20.0);
        super::parts::marker::Marker::filled(MarkerShape::of_knees(method), 4.0, Colour::WEAK)
            .draw(&mut svg, [10.0; 2]);
        svg.document(20.0)
    });
    assert_eq!(drawn.collect::<BTreeSet<String>>().len(), Method::ALL.len());
}

#[test]
fn belady_is_a_bound_only_where_objects_count_alike() {
    let belady = Provenance::new(Some(Policy::Belady), &Default::default(), 1.0, None);
    assert_eq!(Provenance { has_unfilled_misses: true, ..belady }.series_name("B", frame()), "B");
    assert_eq!(belady.series_name("B", frame()), "B (bound)");
    assert_eq!(belady.series_name("B", Frame { is_by_bytes: true, ..frame() }), "B");
    assert_eq!(Provenance { capacity: CapacityUnit::Bytes, ..belady }.series_name("B", frame()), "B");
    assert_eq!(
        Provenance { policy: Some(Policy::Lru), sample_rate: 0.1, ..belady }.series_name("L", frame()),
        "L (sampled)"
    );
}

#[test]
fn a_hidden_series_is_in_neither_the_picture_nor_the_table() {
    let (curve, outline) = slope(2);
    let series = |name: &str, is_hidden| Series { is_hidden, ..Series::new(name.to_owned(), &curve, &outline, 0) };
    let plot = CurvePlot::new(frame(), None, vec![series("off", true), series("on", false)]).plot("");
    assert_eq!(plot.legend.iter().map(|entry| entry.is_hidden).collect::<Vec<_>>(), [true, false]);
    let figure = plot.figure();
    assert!(figure.svg.contains(">on<") && !figure.svg.contains(">off<"));
    assert_eq!(figure.table.unwrap()(), "curve,size,miss_ratio,unit\non,1,1,objects\non,2,0.5,objects\n");
}

#[test]
fn a_long_curve_is_thinned_to_the_pixels() {
    let (curve, outline) = slope(500_000);
    let plot = CurvePlot::new(frame(), None, vec![Series::new("long".to_owned(), &curve, &outline, 0)]).plot("");
    let points = plot.figure().svg.matches(',').count();
    assert!((1500..8000).contains(&points), "{points}");
}

#[test]
fn a_bar_below_zero_hangs_from_the_axis() {
    let bars = Layer::new("saving", Mark::Bars([-0.4, 0.4]), 0, [[0.0, -0.5], [1.0, 0.0], [2.0, 0.25]]);
    let plot = Diagram::new("", ("", Scale::Linear), ("", Scale::Change), vec![bars]).plot();
    let heights = plot.items.iter().filter_map(|item| match item {
        Item::Bar { corners: [[_, foot], [_, head]], .. } => Some([*foot, *head]),
        _ => None,
    });
    assert_eq!(heights.collect::<Vec<_>>(), [[0.0, -0.5], [0.0, 0.25]]);
    assert!(plot.bounds[0][1] < -0.5);
}

#[test]
fn a_viewport_maps_places_to_spots_and_back() {
    let viewport =
        Viewport { bounds: [[10.0, 0.0], [20.0, 1.0]], area: [[100.0, 50.0], [300.0, 150.0]], pixels_per_point: 1.5 };
    assert_eq!(viewport.spot([12.5, 0.75]), [150.0, 75.0]);
    assert_eq!(viewport.place([150.0, 75.0]), [12.5, 0.75]);
    assert_eq!(viewport.columns(), 300);
}

#[test]
fn a_log_axis_starts_near_the_first_size_that_helps() {
    let curve = Curve::new([(1.0, 1.0), (16e6, 1.0), (1e8, 0.5)], SizeUnit::Bytes).unwrap();
    let [[left, _], _] = Frame::new(SizeAxis::Log, SizeUnit::Bytes).fit([(&curve, &Outline::new(&curve))]);
    assert!((6.5..6.6).contains(&left), "{left}");
}

#[test]
fn a_zoomed_plot_has_no_ticks_outside_it() {
    let axis = || Axis::new("", Scale::Fixed(parts::ticks::round_ticks([0.0, 10.0], 10.0)));
    let [across, _] = Plot::new("", [axis(), axis()], [[3.5; 2], [5.5; 2]]).ticks([500.0; 2]);
    assert_eq!(across.iter().map(|tick| tick.place).collect::<Vec<f64>>(), [4.0, 5.0]);
}

#[test]
fn text_that_is_crowded_or_too_long_moves_or_is_cut_short() {
    let (curve, outline) = slope(100);
    let series = Series::new("W".repeat(200), &curve, &outline, 0);
    let mut plot = CurvePlot::new(frame(), None, vec![series]).plot("");
    plot.axes.iter_mut().for_each(|axis| axis.title = axis.title.repeat(20));
    let pen = Pen::solid(Colour::TEXT, 1.0);
    plot.items.extend([(99.0, "first"), (99.5, "second"), (100.0, "third")].map(|(x, label)| Item::UprightRule {
        x,
        pen,
        label,
    }));
    plot.notes.push("unbroken".repeat(40));
    let svg = plot.figure_on(&PageLayout { title: "title ".repeat(50), width: 560.0, plot_height: 300.0 }).svg;
    crate::testing::assert_legible(&svg);
    assert!([">first<", ">second<", ">third<", "WWW…<"].iter().all(|text| svg.contains(text)));
}

#[test]
fn every_axis_of_a_surface_has_three_ticks_or_more() {
    use crate::tiers::{Grid, SizeScale, TierPoint};

    for (footprint, unit) in [
        (700, SizeUnit::Objects),
        (186_880, SizeUnit::Objects),
        (762_543, SizeUnit::Blocks(512)),
        (5 << 28, SizeUnit::Bytes),
    ] {
        for axis in [SizeAxis::Linear, SizeAxis::Log] {
            let point = |sizes: [u64; 2], ratio: f64| TierPoint {
                tokens_passed: None,
                sizes: [sizes[0], sizes[1], 0],
                passed: [ratio; 3],
            };
            let points = vec![
                point([0, 0], 1.0),
                point([0, footprint], 0.2),
                point([footprint, 0], 0.2),
                point([footprint; 2], 0.2),
            ];
            let grid = Grid { tier: 0, columns: 2, points, size_scale: SizeScale { axis, footprint }, unit };
            let row = SheetRow {
                name: "trace".to_owned(),
                grid: Some(Arc::new(grid)),
                baseline: None,
                selections: Vec::new(),
            };
            let svg = Sheet { columns: vec!["a".to_owned(); 4], rows: vec![row], camera: Camera::default() }
                .figure(Vec::new())
                .svg;
            crate::testing::assert_legible(&svg);
            let words: Vec<&str> =
                svg.lines().filter_map(|line| line.strip_suffix("</text>")?.rsplit('>').next()).collect();
            let first_pane = words.split(|word| *word == "trace").nth(1).unwrap();
            let axes = first_pane.split(|word| word.contains(" size") || *word == "Miss ratio").take(3);
            assert!(axes.map(<[_]>::len).all(|ticks| ticks >= 3), "{footprint} {axis}: {first_pane:?}");
        }
    }
}
