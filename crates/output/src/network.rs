//! A force-directed layout for the labels of a network, in which no two labels overlap.

use fjadra::{Link, ManyBody, Node, PositionX, PositionY, SimulationBuilder};
use itertools::Itertools;

pub const LABEL_HEIGHT: f64 = 20.0;
const GAP: f64 = 7.0;
/// The picture's area as a multiple of the labels' area, and below it the picture's width over its height.
const AREA_RATIO: f64 = 4.5;
const ASPECT: f64 = 1.5;
/// The strengths of the forces, in the simulation's units. Its result is scaled afterwards.
const REPULSION: f64 = -120.0;
const GRAVITY: f64 = 0.12;
/// The steps of the spiral along which an overlapping label moves outwards.
const SPIRAL_STEP: f64 = 3.0;
const GOLDEN_ANGLE: f64 = 2.399963;

/// A label's box, placed by its centre.
#[derive(Clone, Copy)]
pub struct Place {
    pub x: f64,
    pub y: f64,
    pub width: f64,
}

impl Place {
    fn touches(&self, other: &Self) -> bool {
        (self.x - other.x).abs() < (self.width + other.width) / 2.0 + GAP
            && (self.y - other.y).abs() < LABEL_HEIGHT + GAP
    }
}

/// The labels' places, in a frame that starts at 0, 0.
pub struct Layout {
    pub places: Vec<Place>,
    pub width: f64,
    pub height: f64,
}

impl Layout {
    /// Labels without a link are set in rows below the others.
    pub fn new(widths: &[f64], links: &[[usize; 2]]) -> Self {
        let linked = links.iter().flatten().copied().sorted().dedup().collect_vec();
        let among_linked = |label: usize| linked.partition_point(|&other| other < label);
        let own_links = links.iter().map(|&[a, b]| (among_linked(a), among_linked(b))).collect_vec();
        let own_widths = linked.iter().map(|&label| widths[label]).collect_vec();
        let spread = separate(&scale(&simulate(linked.len(), own_links), &own_widths));

        let left = spread.iter().map(|place| place.x - place.width / 2.0).fold(f64::MAX, f64::min) - GAP;
        let top = spread.iter().map(|place| place.y).fold(f64::MAX, f64::min) - LABEL_HEIGHT / 2.0 - GAP;
        let mut layout =
            Self { places: vec![Place { x: 0.0, y: 0.0, width: 0.0 }; widths.len()], width: 0.0, height: 0.0 };
        for (&label, place) in linked.iter().zip(spread) {
            layout.put(label, Place { x: place.x - left, y: place.y - top, ..place });
        }
        layout.add_rows((0..widths.len()).filter(|label| linked.binary_search(label).is_err()), widths);
        layout
    }

    fn put(&mut self, label: usize, place: Place) {
        self.places[label] = place;
        self.width = self.width.max(place.x + place.width / 2.0 + GAP);
        self.height = self.height.max(place.y + LABEL_HEIGHT / 2.0 + GAP);
    }

    fn add_rows(&mut self, labels: impl Iterator<Item = usize>, widths: &[f64]) {
        const NARROWEST_ROW: f64 = 600.0;
        let (room, mut left, mut y) = (self.width.max(NARROWEST_ROW), GAP, self.height + 1.5 * LABEL_HEIGHT);
        for label in labels {
            let width = widths[label];
            if left + width + GAP > room {
                (left, y) = (GAP, y + LABEL_HEIGHT + GAP);
            }
            self.put(label, Place { x: left + width / 2.0, y, width });
            left += width + GAP;
        }
    }
}

fn simulate(count: usize, links: Vec<(usize, usize)>) -> Vec<[f64; 2]> {
    if count == 0 {
        return Vec::new();
    }
    let mut simulation = SimulationBuilder::default()
        .build((0..count).map(|_| Node::default()))
        .add_force("links", Link::new(links))
        .add_force("repulsion", ManyBody::new().strength(REPULSION))
        .add_force("x", PositionX::new().strength(GRAVITY))
        .add_force("y", PositionY::new().strength(GRAVITY));
    simulation.step();
    simulation.positions().collect()
}

/// Stretches the points around 0, 0 to fill a frame that suits the labels.
fn scale(points: &[[f64; 2]], widths: &[f64]) -> Vec<Place> {
    let area = AREA_RATIO * widths.iter().map(|width| (width + GAP) * (LABEL_HEIGHT + GAP)).sum::<f64>();
    let frame = [(area * ASPECT).sqrt(), (area / ASPECT).sqrt()];
    let [xs, ys] = [0, 1].map(|axis| {
        let (least, most) = points.iter().map(|point| point[axis]).minmax().into_option().unwrap_or_default();
        let factor = frame[axis] / (most - least).max(1.0);
        points.iter().map(|point| (point[axis] - (least + most) / 2.0) * factor).collect_vec()
    });
    (0..points.len()).map(|at| Place { x: xs[at], y: ys[at], width: widths[at] }).collect()
}

/// From the middle outwards, each label takes the nearest free place.
fn separate(wanted: &[Place]) -> Vec<Place> {
    let distance = |label: &usize| wanted[*label].x.hypot(wanted[*label].y);
    let (mut places, mut settled) = (wanted.to_vec(), Vec::<Place>::new());
    for label in (0..wanted.len()).sorted_by(|a, b| distance(a).total_cmp(&distance(b))) {
        let moved = |step: u32| {
            let (radius, angle) = (SPIRAL_STEP * f64::from(step).sqrt(), GOLDEN_ANGLE * f64::from(step));
            Place {
                x: wanted[label].x + radius * angle.cos(),
                y: wanted[label].y + radius * angle.sin(),
                ..wanted[label]
            }
        };
        let is_free = |place: &Place| !settled.iter().any(|other| other.touches(place));
        places[label] = (0..).map(moved).find(is_free).unwrap_or(wanted[label]);
        settled.push(places[label]);
    }
    places
}
