//! A miss surface seen from a camera, as flat shapes.

use serde::{Deserialize, Serialize};

use super::tier_points::colour_range;
use crate::figure::parts::painter::{MeshCell, Spot};
use crate::figure::parts::style::{Rgb, ramp_colour};
use crate::figure::parts::ticks::{Tick, edge_ticks, ratio_ticks};
use crate::tiers::{Grid, TierPoint};

/// The box is this high, where its floor is 1 by 1.
const HEIGHT: f32 = 0.62;
/// The square root of 2, rounded up.
const FLOOR_DIAGONAL: f32 = 1.42;
const MAX_STRETCH: f32 = 1.5;
/// One of them may fall on the near corner, which has no label.
const MIN_SIZE_TICKS: usize = 4;
/// The width and height of a long tick label, which an axis's title must clear.
const TICK_LABEL: Spot = [50.0, 17.0];

/// The viewpoint on the 3D miss surface. It orbits the surface, and its angles are in degrees. There is no perspective,
/// so equal sizes look equal anywhere.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Camera {
    /// The turn about the vertical axis.
    pub(crate) yaw: f32,
    /// The angle above the floor: 0 would look from the side, and 90 straight down.
    pub(crate) pitch: f32,
    pub(crate) zoom: f32,
}

impl Default for Camera {
    fn default() -> Self {
        Self { yaw: 128.0, pitch: 27.0, zoom: 1.0 }
    }
}

impl Camera {
    pub(crate) fn within_limits(self) -> Self {
        let is_sound = [self.yaw, self.pitch, self.zoom].iter().all(|value| value.is_finite());
        if is_sound {
            Self {
                yaw: self.yaw.rem_euclid(360.0),
                pitch: self.pitch.clamp(4.0, 89.0),
                zoom: self.zoom.clamp(0.5, 8.0),
            }
        } else {
            Self::default()
        }
    }
}

/// A tick label or an axis title beside the surface.
pub(crate) struct Caption {
    pub(crate) at: Spot,
    /// The direction from `at` in which the text stands, as a unit vector.
    pub(crate) outward: Spot,
    pub(crate) text: String,
    pub(crate) is_title: bool,
}

/// The mapping from a miss surface to the screen, for one camera and one size of pane. The surface stands in a box
/// whose floor is two tiers' sizes and whose height is the miss ratio.
///
/// Spots are measured from the middle of the pane, with y down.
pub(crate) struct Projection<'a> {
    pub(crate) grid: &'a Grid,
    /// The miss ratios at the floor and at the top of the box.
    pub(crate) range: [f64; 2],
    /// The directions, along the floor, to the right and away from the viewer.
    right: [f32; 2],
    away: [f32; 2],
    sin_pitch: f32,
    cos_pitch: f32,
    /// The length of an edge of the floor, in screen points.
    scale: f32,
    /// How much wider than that it is drawn, to fill a wide pane.
    stretch: f32,
}

impl<'a> Projection<'a> {
    pub(crate) fn new(grid: &'a Grid, camera: Camera, [width, height]: Spot) -> Self {
        let camera = camera.within_limits();
        let (sin, cos) = camera.yaw.to_radians().sin_cos();
        let (sin_pitch, cos_pitch) = camera.pitch.to_radians().sin_cos();
        // Seen from the side, the floor has no corners for its titles to stand beside, so they need room below it.
        let margin: f32 = 56.0 + 44.0 * (1.0 - camera.pitch / Camera::default().pitch).max(0.0);
        // Sized for the widest turn, where the floor spans its diagonal, so that orbiting does not change the scale.
        let fit_across = (width - 96.0) / FLOOR_DIAGONAL;
        let fit_down = (height - margin) / (FLOOR_DIAGONAL * sin_pitch + HEIGHT * cos_pitch);
        let fit = fit_across.min(fit_down).max(40.0);
        Self {
            grid,
            range: colour_range(grid),
            right: [cos, sin],
            away: [-sin, cos],
            sin_pitch,
            cos_pitch,
            scale: fit * camera.zoom,
            stretch: (fit_across / fit).clamp(1.0, MAX_STRETCH),
        }
    }

    fn height(&self, ratio: f64) -> f32 {
        HEIGHT * ((ratio - self.range[0]) / (self.range[1] - self.range[0])) as f32
    }

    fn project(&self, [x, y, ratio]: [f64; 3]) -> Spot {
        let x = x as f32 - 0.5;
        let y = y as f32 - 0.5;
        let up = self.height(ratio) - HEIGHT / 2.0;
        [
            self.stretch * self.scale * (x * self.right[0] + y * self.right[1]),
            -self.scale * ((x * self.away[0] + y * self.away[1]) * self.sin_pitch + up * self.cos_pitch),
        ]
    }

    pub(crate) fn spot(&self, point: TierPoint) -> Spot {
        self.project(self.grid.place(point))
    }

    /// Whether the surface rises between the point and the viewer.
    pub(crate) fn is_hidden(&self, point: TierPoint) -> bool {
        let [x, y, ratio] = self.grid.place(point);
        let climb = self.sin_pitch / self.cos_pitch;
        let ground = |reach: f32| {
            Some((
                reach,
                self.grid.ratio_near(x - f64::from(reach * self.away[0]), y - f64::from(reach * self.away[1]))?,
            ))
        };
        // Walks along the line of sight towards the viewer, until it leaves the grid.
        (2..36u8)
            .map_while(|step| ground(f32::from(step) * 0.04))
            .any(|(reach, ground)| self.height(ground) > self.height(ratio) + reach * climb + 0.01)
    }

    /// Each point of the grid, with its colour under a light above the viewer's left shoulder.
    pub(crate) fn vertices(&self) -> Vec<(Spot, Rgb)> {
        let points = &self.grid.points;
        let columns = self.grid.columns;
        let light = [-0.42 * self.away[0] - 0.42 * self.right[0], -0.42 * self.away[1] - 0.42 * self.right[1], 0.8];
        let places: Vec<[f64; 3]> = points.iter().map(|&point| self.grid.place(point)).collect();
        let slope = |from: usize, to: usize, axis: usize| {
            (self.height(places[to][2]) - self.height(places[from][2])) / (places[to][axis] - places[from][axis]) as f32
        };
        (0..points.len())
            .map(|index| {
                let column = index % columns;
                // Slopes are taken between the neighbours on both sides. At an edge, the point stands in for one.
                let in_row_before = index.checked_sub(columns).unwrap_or(index);
                let in_row_after = if index + columns < points.len() { index + columns } else { index };
                let in_column_before = index - usize::from(column > 0);
                let in_column_after = index + usize::from(column + 1 < columns);
                let along_x = slope(in_row_before, in_row_after, 0);
                let along_y = slope(in_column_before, in_column_after, 1);
                let facing = (light[2] - along_x * light[0] - along_y * light[1])
                    / (1.0 + along_x * along_x + along_y * along_y).sqrt();
                let brightness = 0.58 + 0.5 * facing.max(0.0);
                let colour = ramp_colour(places[index][2], self.range);
                (self.project(places[index]), colour.map(|channel| (f32::from(channel) * brightness) as u8))
            })
            .collect()
    }

    /// The surface's cells from the back to the front, so that nearer ones cover those behind. Each starts at its far
    /// corner.
    pub(crate) fn cells(&self) -> impl Iterator<Item = MeshCell> {
        let rows = self.grid.rows();
        let columns = self.grid.columns;
        let from_far = |count: usize, away: f32| {
            (0..count - 1)
                .map(move |step| if away > 0.0 { (count - 1 - step, count - 2 - step) } else { (step, step + 1) })
        };
        let is_wire = |line: usize, count: usize| line.is_multiple_of(((count - 1) / 10).max(1));
        let away = self.away;
        from_far(rows, away[0]).flat_map(move |(far_row, near_row)| {
            from_far(columns, away[1]).map(move |(far, near)| MeshCell {
                corners: [
                    far_row * columns + far,
                    far_row * columns + near,
                    near_row * columns + near,
                    near_row * columns + far,
                ]
                .map(|corner| corner as u32),
                wires: [is_wire(far_row, rows), is_wire(far, columns)],
            })
        })
    }

    fn size_ticks(&self) -> Vec<Tick> {
        // Round steps can leave half as many as were asked for.
        let asking = |count: f64| edge_ticks(self.grid.size_scale, self.grid.unit, count);
        let usual: f64 = f64::from(self.scale / 50.0).max(2.5);
        let mut ever_more = (0..4u8).map(|extra| asking(usual + f64::from(extra)));
        ever_more.find(|ticks| ticks.len() >= MIN_SIZE_TICKS).unwrap_or_else(|| asking(usual))
    }

    pub(crate) fn ratio_ticks(&self) -> Vec<Tick> {
        ratio_ticks(
            [self.range[0] - 1e-9, self.range[1] + 1e-9],
            f64::from(self.scale * HEIGHT * self.cos_pitch / 18.0).clamp(1.0, 7.0),
        )
    }

    fn far_corner(&self) -> [f64; 2] {
        self.away.map(|away| f64::from(away > 0.0))
    }

    /// The grid on the floor and on the two far walls.
    pub(crate) fn walls(&self) -> Vec<[Spot; 3]> {
        let [far_x, far_y] = self.far_corner();
        let [floor, top] = self.range;
        let sizes = self.size_ticks().into_iter().map(|tick| tick.place).chain([1.0]);
        let upright = sizes.flat_map(|size| {
            [
                [[size, 1.0 - far_y, floor], [size, far_y, floor], [size, far_y, top]],
                [[1.0 - far_x, size, floor], [far_x, size, floor], [far_x, size, top]],
            ]
        });
        let level = self.ratio_ticks().into_iter().map(|Tick { place, .. }| {
            [[1.0 - far_x, far_y, place], [far_x, far_y, place], [far_x, 1.0 - far_y, place]]
        });
        upright.chain(level).map(|line| line.map(|corner| self.project(corner))).collect()
    }

    /// Sizes along the two near edges of the floor, and ratios up the leftmost edge.
    pub(crate) fn captions(&self) -> Vec<Caption> {
        let far = self.far_corner();
        let floor = self.range[0];
        let mut captions: Vec<Caption> = Vec::new();
        let mut taken: Vec<Spot> = Vec::new();
        for axis in 0..2 {
            let on_edge = |size: f64| {
                self.project(if axis == 0 { [size, 1.0 - far[1], floor] } else { [1.0 - far[0], size, floor] })
            };
            let from = on_edge(0.0);
            let to = on_edge(1.0);
            let length = (to[0] - from[0]).hypot(to[1] - from[1]).max(1e-3);
            let across = [(from[1] - to[1]) / length, (to[0] - from[0]) / length];
            // Of the two directions across the edge, the outward one leads away from the middle of the floor.
            let [_, floor_middle_y] = self.project([0.5, 0.5, floor]);
            let from_middle = [from[0] + to[0], from[1] + to[1] - 2.0 * floor_middle_y];
            let points_outward = across[0] * from_middle[0] + across[1] * from_middle[1] > 0.0;
            let outward = if points_outward { across } else { across.map(|part| -part) };
            // The near corner belongs to neither edge. One that is seen end on keeps as many ticks as have room.
            let mut ticks = self.size_ticks();
            ticks.retain(|tick| (tick.place - (1.0 - far[axis])).abs() > 0.07);
            for tick in ticks.into_iter().rev() {
                let at = on_edge(tick.place);
                let middle = [0, 1].map(|side| at[side] + outward[side] * TICK_LABEL[side] / 2.0);
                let is_clear =
                    |other: &Spot| (0..2).any(|side| (middle[side] - other[side]).abs() >= 0.8 * TICK_LABEL[side]);
                if taken.iter().all(is_clear) {
                    taken.push(middle);
                    captions.push(Caption { at, outward, text: tick.label, is_title: false });
                }
            }
            let [x, y] = on_edge(0.5);
            let past_ticks = TICK_LABEL[0] * outward[0].abs() + TICK_LABEL[1] * outward[1].abs();
            let at = [x + outward[0] * past_ticks, y + outward[1] * past_ticks];
            captions.push(Caption { at, outward, text: self.grid.size_title(axis), is_title: true });
        }
        let [x, y] = self.right.map(|right| f64::from(right < 0.0));
        for tick in self.ratio_ticks() {
            let points_above_floor = self.height(tick.place) * self.cos_pitch * self.scale;
            if points_above_floor > 12.0 {
                let at = self.project([x, y, tick.place]);
                captions.push(Caption { at, outward: [-1.0, 0.0], text: tick.label, is_title: false });
            }
        }
        let [left, top] = self.project([x, y, self.range[1]]);
        captions.push(Caption {
            at: [left - 8.0, top - 6.0],
            outward: [0.0, -1.0],
            text: "Miss ratio".to_owned(),
            is_title: true,
        });
        captions
    }
}
