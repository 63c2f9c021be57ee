//! The scores by rank, with the cut and the hidden seeds, and the share of the group by the length of the list.

use itertools::Itertools;
use maud::{Markup, html};

use crate::expand::{Expansion, words};

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 270.0;
const LEFT: f64 = 76.0;
const RIGHT: f64 = 735.0;
const TOP: f64 = 26.0;
const BOTTOM: f64 = 205.0;
/// The hidden seeds lie in a strip below the curve.
const AXIS: f64 = 228.0;
const POINTS: u32 = 300;
const MOST_MARKS: usize = 300;
const SCORE_STEPS: u32 = 4;
const HEADROOM: f64 = 1.1;

/// Logarithmic, from the value at one end of an axis to that at the other.
struct Scale {
    values: [f64; 2],
    pixels: [f64; 2],
}

impl Scale {
    fn at(&self, value: f64) -> f64 {
        let ([first, last], [start, end]) = (self.values, self.pixels);
        let share = ((value / first).ln() / (last / first).ln()).clamp(0.0, 1.0);
        (10.0 * (start + share * (end - start))).round() / 10.0
    }

    fn evenly_spaced(&self) -> impl Iterator<Item = f64> {
        let [first, last] = self.values;
        (0..=SCORE_STEPS).map(move |step| first * (last / first).powf(f64::from(step) / f64::from(SCORE_STEPS)))
    }
}

/// There is at least one member.
pub fn figure(found: &Expansion) -> Markup {
    let count = found.reached.len();
    let score = |rank: usize| found.ranking.score(found.reached[rank - 1]).max(1e-300);
    let cut = found.last_rank;
    let highest = HEADROOM * score(1);
    // A few nodes at the very end may score far below all others.
    let lowest = score(cut.max(count - count / 100)) / HEADROOM;
    let across = Scale { values: [1.0, count.max(10) as f64], pixels: [LEFT, RIGHT] };
    let up = Scale { values: [lowest, highest], pixels: [BOTTOM, TOP] };

    let spaced = (0..=POINTS).map(|step| (count as f64).powf(f64::from(step) / f64::from(POINTS)).round() as usize);
    let ranks = spaced.chain([cut, count.min(cut + 1)]).sorted().dedup();
    let points = ranks.map(|rank| format!("{},{}", across.at(rank as f64), up.at(score(rank)))).join(" ");
    let cut_x = across.at(cut as f64 + 0.5);
    let is_far_right = cut_x > (LEFT + RIGHT) / 2.0;
    let marks =
        found.seeds.iter().step_by(found.seeds.len().div_ceil(MOST_MARKS)).filter(|_| found.were_seeds_judged());
    html! {
        figure {
            svg #curve viewBox=(format!("0 0 {WIDTH} {HEIGHT}")) role="img" aria-label="The scores by rank, with the cut" {
                rect.kept x=(LEFT) y=(TOP) width=(cut_x - LEFT) height=(AXIS - TOP) {}
                @for score in up.evenly_spaced() {
                    @let y = up.at(score);
                    line.grid x1=(LEFT) x2=(RIGHT) y1=(y) y2=(y) {}
                    text x=(LEFT - 6.0) y=(y + 4.0) text-anchor="end" { (format!("{score:.1e}")) }
                }
                @for rank in (0..=count.max(10).ilog10()).map(|exponent| 10f64.powi(exponent as i32)) {
                    @let x = across.at(rank);
                    line.grid x1=(x) x2=(x) y1=(TOP) y2=(AXIS) {}
                    text x=(x) y=(AXIS + 16.0) text-anchor="middle" { (rank) }
                }
                polyline points=(points) {}
                @for seed in marks {
                    @let x = across.at(seed.rank_when_hidden);
                    line.mark.doubtful[seed.is_doubtful] x1=(x) x2=(x) y1=(AXIS - 14.0) y2=(AXIS) {}
                }
                line.cut x1=(cut_x) x2=(cut_x) y1=(TOP - 6.0) y2=(AXIS) {}
                text x=(cut_x) y=(TOP - 11.0) text-anchor=(if is_far_right { "end" } else { "start" }) { "the cut, after rank " (cut) }
                text x=((LEFT + RIGHT) / 2.0) y=(HEIGHT - 6.0) text-anchor="middle" { "rank among the nodes that are not seeds" }
                text transform=(format!("translate(12 {}) rotate(-90)", (TOP + BOTTOM) / 2.0)) text-anchor="middle" { "score" }
            }
            figcaption {
                "The members are in the shaded part"
                @if cut > found.members.len() { ", with the nodes that the filters leave out" }
                "."
                @if found.were_seeds_judged() { " Each mark at the bottom is where a seed is ranked when it is hidden." }
            }
        }
    }
}

/// `held` is the share at the cut.
pub fn recall_figure(found: &Expansion, held: f64) -> Markup {
    let count = found.others();
    let across = Scale { values: [1.0, count.max(10) as f64], pixels: [LEFT, RIGHT] };
    let up = |share: f64| (10.0 * (AXIS + share * (TOP - AXIS))).round() / 10.0;
    let spaced = (0..=POINTS).map(|step| (count as f64).powf(f64::from(step) / f64::from(POINTS)).round() as usize);
    let point = |length: usize| format!("{},{}", across.at(length as f64), up(found.curve.share_at(length)));
    let points = spaced.chain([found.last_rank]).sorted().dedup().map(point).join(" ");
    let cut_x = across.at(found.last_rank as f64);
    let needs =
        |share: f64| format!("{:.0}% takes {}", 100.0 * share, words::counted(found.curve.length_for(share), "node"));
    html! {
        figure {
            svg #recall viewBox=(format!("0 0 {WIDTH} {HEIGHT}")) role="img" aria-label="The share of the group that a list should hold, by its length" {
                rect.kept x=(LEFT) y=(TOP) width=(cut_x - LEFT) height=(AXIS - TOP) {}
                @for fifths in 0..=5 {
                    @let y = up(f64::from(fifths) / 5.0);
                    line.grid x1=(LEFT) x2=(RIGHT) y1=(y) y2=(y) {}
                    text x=(LEFT - 6.0) y=(y + 4.0) text-anchor="end" { (20 * fifths) "%" }
                }
                @for length in (0..=count.max(10).ilog10()).map(|exponent| 10f64.powi(exponent as i32)) {
                    @let x = across.at(length);
                    line.grid x1=(x) x2=(x) y1=(TOP) y2=(AXIS) {}
                    text x=(x) y=(AXIS + 16.0) text-anchor="middle" { (length) }
                }
                polyline points=(points) {}
                line.cut x1=(cut_x) x2=(cut_x) y1=(TOP - 6.0) y2=(AXIS) {}
                text x=(cut_x) y=(TOP - 11.0) text-anchor=(if cut_x > (LEFT + RIGHT) / 2.0 { "end" } else { "start" }) {
                    "this list: about " (words::percent(held))
                }
                text x=((LEFT + RIGHT) / 2.0) y=(HEIGHT - 6.0) text-anchor="middle" { "length of the list" }
                text transform=(format!("translate(12 {}) rotate(-90)", (TOP + AXIS) / 2.0)) text-anchor="middle" { "share of the group" }
            }
            figcaption {
                "The share of the group that a list should hold, estimated from the hidden seeds: "
                ([0.5, 0.8, 0.9].map(needs).join(", ")) ", of " (count) " in all. \
                 Seeds that come from one corner of their group, or from its hubs, make the estimate too high."
            }
        }
    }
}
