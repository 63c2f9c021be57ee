//! The page's two plots: the scores by rank, and the estimated recall by the length of the list.

use itertools::Itertools;
use maud::{Markup, html};
use pprlab_harness::report::Axis;

use crate::expand::{Expansion, words};

const WIDTH: f64 = 760.0;
const HEIGHT: f64 = 270.0;
const LEFT: f64 = 76.0;
const RIGHT: f64 = 735.0;
const TOP: f64 = 26.0;
const FOOT: f64 = 228.0;
/// The height of the strip below the scores, in which the hidden seeds lie.
const STRIP: f64 = 23.0;
const POINTS: u32 = 300;
const MOST_MARKS: usize = 300;
const HEADROOM: f64 = 1.1;

/// A curve over the ranks of a list, shaded up to the cut.
struct Plot<'a> {
    id: &'a str,
    description: &'a str,
    places: usize,
    across_label: &'a str,
    up: Axis,
    up_label: &'a str,
    /// The y coordinate at which the vertical axis starts.
    bottom: f64,
    tick_label: fn(f64, String) -> String,
    cut: f64,
    cut_label: String,
}

fn between(start: f64, end: f64, share: f64) -> f64 {
    (10.0 * (start + share * (end - start))).round() / 10.0
}

impl Plot<'_> {
    fn across(&self) -> Axis {
        Axis::logarithmic(1.0, self.places.max(10) as f64)
    }

    fn x(&self, place: f64) -> f64 {
        between(LEFT, RIGHT, self.across().share(place))
    }

    fn y(&self, value: f64) -> f64 {
        between(self.bottom, TOP, self.up.share(value))
    }

    /// The polyline's points, at ranks evenly spaced on the logarithmic axis and on both sides of the cut.
    fn points(&self, value_at: impl Fn(usize) -> f64) -> String {
        let spaced = (0..=POINTS).map(|step| (self.places as f64).powf(f64::from(step) / f64::from(POINTS)).round());
        let places = spaced.chain([self.cut.floor(), self.cut.ceil()]).map(|place| self.places.min(place as usize));
        places.sorted().dedup().map(|place| format!("{},{}", self.x(place as f64), self.y(value_at(place)))).join(" ")
    }

    fn draw(&self, value_at: impl Fn(usize) -> f64, marks: Markup) -> Markup {
        let middle = (LEFT + RIGHT) / 2.0;
        let cut = self.x(self.cut);
        html! {
            svg id=(self.id) viewBox=(format!("0 0 {WIDTH} {HEIGHT}")) role="img" aria-label=(self.description) {
                rect.kept x=(LEFT) y=(TOP) width=(cut - LEFT) height=(FOOT - TOP) {}
                @for (value, label) in self.up.ticks() {
                    @let y = self.y(value);
                    line.grid x1=(LEFT) x2=(RIGHT) y1=(y) y2=(y) {}
                    text x=(LEFT - 6.0) y=(y + 4.0) text-anchor="end" { ((self.tick_label)(value, label)) }
                }
                @for (place, label) in self.across().ticks() {
                    @let x = self.x(place);
                    line.grid x1=(x) x2=(x) y1=(TOP) y2=(FOOT) {}
                    text x=(x) y=(FOOT + 16.0) text-anchor="middle" { (label) }
                }
                polyline points=(self.points(value_at)) {}
                (marks)
                line.cut x1=(cut) x2=(cut) y1=(TOP - 6.0) y2=(FOOT) {}
                text x=(cut) y=(TOP - 11.0) text-anchor=(if cut > middle { "end" } else { "start" }) { (self.cut_label) }
                text x=(middle) y=(HEIGHT - 6.0) text-anchor="middle" { (self.across_label) }
                text transform=(format!("translate(12 {}) rotate(-90)", (TOP + self.bottom) / 2.0)) text-anchor="middle" { (self.up_label) }
            }
        }
    }
}

/// Plots the scores by rank, with the cut and the hidden seeds. `found` must have at least one member.
pub fn figure(found: &Expansion) -> Markup {
    let count = found.reached.len();
    let score = |rank: usize| found.ranking.score(found.reached[rank - 1]).max(1e-300);
    let cut = found.last_rank;
    // The axis ignores the last 1% of the nodes, which may score far below all others.
    let lowest = score(cut.max(count - count / 100));
    let plot = Plot {
        id: "curve",
        description: "The scores by rank, with the cut",
        places: count,
        across_label: "rank among the nodes that are not seeds",
        up: Axis::logarithmic(lowest / HEADROOM, HEADROOM * score(1)),
        up_label: "score",
        bottom: FOOT - STRIP,
        tick_label: |_, label| label,
        cut: cut as f64 + 0.5,
        cut_label: format!("the cut, after rank {cut}"),
    };
    let hidden =
        found.seeds.iter().step_by(found.seeds.len().div_ceil(MOST_MARKS)).filter(|_| found.were_seeds_judged());
    let marks = html! {
        @for seed in hidden {
            @let x = plot.x(seed.rank_when_hidden);
            line.mark.doubtful[seed.is_doubtful] x1=(x) x2=(x) y1=(FOOT - 14.0) y2=(FOOT) {}
        }
    };
    html! {
        figure {
            (plot.draw(score, marks))
            figcaption {
                "The members are in the shaded part"
                @if cut > found.members.len() { ", with the nodes that the filters leave out" }
                "."
                @if found.were_seeds_judged() { " Each mark at the bottom is where a seed is ranked when it is hidden." }
            }
        }
    }
}

/// Plots the estimated recall by the length of the list. `held` is the recall at the cut.
pub fn recall_figure(found: &Expansion, held: f64) -> Markup {
    let plot = Plot {
        id: "recall",
        description: "The share of the group that a list should hold, by its length",
        places: found.others(),
        across_label: "length of the list",
        up: Axis::shares(),
        up_label: "share of the group",
        bottom: FOOT,
        tick_label: |share, _| format!("{:.0}%", 100.0 * share),
        cut: found.last_rank as f64,
        cut_label: format!("this list: about {}", words::percent(held)),
    };
    let needs =
        |share: f64| format!("{:.0}% takes {}", 100.0 * share, words::counted(found.curve.length_for(share), "node"));
    html! {
        figure {
            (plot.draw(|length| found.curve.share_at(length), html! {}))
            figcaption {
                "The share of the group that a list should hold, estimated from the hidden seeds: "
                ([0.5, 0.8, 0.9].map(needs).join(", ")) ", of " (plot.places) " in all. \
                 Seeds that come from one corner of their group, or from its hubs, make the estimate too high."
            }
        }
    }
}
