//! The colour and marker of a series. A known method looks the same in every figure.

use itertools::Itertools;
use pprlab_engine::rank::SeriesColour;
use pprlab_engine::rank::methods::built_in;
use pprlab_output::canvas::{At, Canvas, Colour};

/// One colour per [`SeriesColour`]: Okabe and Ito's, then some of Paul Tol's. Both sets are colour-blind safe.
#[rustfmt::skip]
const PALETTE: [Colour; 14] = [
    (0, 114, 178), (230, 159, 0), (0, 158, 115), (213, 94, 0), (204, 121, 167), (86, 180, 233), (110, 110, 110),
    (221, 204, 119), (51, 34, 136), (136, 34, 85), (153, 153, 51), (17, 119, 51), (187, 187, 187), (0, 0, 0),
];

/// The colours of series that are variants of a ranker.
const VARIANTS: &[(&str, SeriesColour)] =
    &[("ppr-profile", SeriesColour::Blue), ("ppr-user", SeriesColour::Grey), ("bear-approx", SeriesColour::Indigo)];

/// A marker's shape: a regular polygon, or a star if `notch` pulls every other corner inwards.
struct MarkerShape {
    corners: u8,
    /// How far it is rotated, as a number of corners.
    turn: f64,
    size: f64,
    notch: f64,
}

/// A circle, a triangle, a square, a diamond, a wedge and two stars. Each comes filled and hollow, so that all series
/// can be told apart in greyscale.
const OUTLINES: [MarkerShape; 7] = [
    MarkerShape { corners: 16, turn: 0.0, size: 1.0, notch: 1.0 },
    MarkerShape { corners: 3, turn: 0.0, size: 1.35, notch: 1.0 },
    MarkerShape { corners: 4, turn: 0.5, size: 1.25, notch: 1.0 },
    MarkerShape { corners: 4, turn: 0.0, size: 1.3, notch: 1.0 },
    MarkerShape { corners: 3, turn: 0.5, size: 1.35, notch: 1.0 },
    MarkerShape { corners: 10, turn: 0.0, size: 1.5, notch: 0.5 },
    MarkerShape { corners: 8, turn: 1.0, size: 1.6, notch: 0.4 },
];

/// The suffix of the label of a series from an earlier run.
pub const EARLIER: &str = ", before";

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct SeriesStyle {
    number: usize,
    is_pale: bool,
}

impl SeriesStyle {
    /// A series from an earlier run is a pale copy of the later one.
    pub fn of_each(labels: &[String]) -> Vec<Self> {
        let later = labels.iter().map(|label| label.trim_end_matches(EARLIER)).unique().collect_vec();
        let numbers = Self::numbers(&later);
        let look = |label: &String| {
            let position = later.iter().position(|later| *later == label.trim_end_matches(EARLIER));
            Self { number: numbers[position.unwrap_or(0)], is_pale: label.ends_with(EARLIER) }
        };
        labels.iter().map(look).collect()
    }

    /// Each label's palette index. If several want the same colour, the first gets it and the rest get free ones.
    fn numbers(labels: &[&str]) -> Vec<usize> {
        let mut own: Vec<Option<usize>> = Vec::new();
        for label in labels {
            let method = label.split([' ', ',']).next().unwrap_or_default().to_lowercase();
            let inks = built_in().filter_map(|ranker| Some((ranker.name, ranker.ink?))).chain(VARIANTS.iter().copied());
            let wanted = inks.filter(|&(name, _)| name == method).map(|(_, ink)| ink as usize).next();
            own.push(wanted.filter(|_| !own.contains(&wanted)));
        }
        let free = (0..PALETTE.len()).filter(|&look| !own.contains(&Some(look))).collect_vec();
        let mut spare = free.into_iter().chain((0..PALETTE.len()).cycle());
        own.into_iter().map(|look| look.or_else(|| spare.next()).unwrap_or(0)).collect()
    }

    pub fn colour(self) -> Colour {
        let (red, green, blue) = PALETTE[self.number];
        let shade = |level: u8| if self.is_pale { 255 - (255 - level) / 3 } else { level };
        (shade(red), shade(green), shade(blue))
    }

    pub fn marker(self, canvas: &mut Canvas, (x, y): At, radius: f64) {
        let MarkerShape { corners, turn, size, notch } = OUTLINES[self.number % OUTLINES.len()];
        let outline = |radius: f64| {
            let corner = |index: u8| {
                let angle = std::f64::consts::TAU * (f64::from(index) + turn) / f64::from(corners);
                let reach = size * radius * if index.is_multiple_of(2) { 1.0 } else { notch };
                (x + reach * angle.sin(), y - reach * angle.cos())
            };
            (0..corners).map(corner).collect()
        };
        let is_hollow = self.number >= OUTLINES.len();
        canvas.area(outline(if is_hollow { 1.15 * radius } else { radius }), self.colour(), 1.0);
        if is_hollow {
            canvas.area(outline(0.5 * radius), (255, 255, 255), 1.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn looks(labels: &[&str]) -> Vec<SeriesStyle> {
        SeriesStyle::of_each(&labels.iter().map(|label| label.to_string()).collect_vec())
    }

    #[test]
    fn a_method_keeps_its_look_in_any_company() {
        assert_eq!(looks(&["rpr-2"])[0], looks(&["mine", "ppr", "yours", "rpr-2"])[3]);
    }

    #[test]
    fn no_two_series_share_a_look() {
        let found = looks(&["mine", "ppr-degree gamma=0.5", "ppr-degree gamma=1", "ppr-g", "uppr"]);
        assert!(found.iter().map(|look| look.number).all_unique());
    }
}
