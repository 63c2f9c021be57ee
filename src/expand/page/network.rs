//! The seeds and the best members, drawn as a network of labels.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use maud::{Markup, PreEscaped, html};
use pprlab_engine::rank::methods::consensus::strays;
use pprlab_output::network::{LABEL_HEIGHT, Layout};
use pprlab_output::text::printable;

use crate::expand::Expansion;

/// The most seeds and members that one view of the network draws. The first view is legible without zooming.
#[derive(Clone, Copy)]
struct View {
    seeds: usize,
    members: usize,
}

const VIEWS: [View; 3] =
    [View { seeds: 100, members: 40 }, View { seeds: 150, members: 150 }, View { seeds: 200, members: 500 }];
const MOST_DOUBTFUL: usize = 30;
const LINES_PER_LABEL: usize = 3;
const ALWAYS_DRAWN: usize = 120;
const LONGEST_LABEL: usize = 28;
const FONT_SIZE: f64 = 12.0;
const PADDING: f64 = 14.0;
/// On a narrow screen the picture scrolls before it shrinks further than this.
const SMALLEST_ZOOM: f64 = 0.7;

/// The style sheet goes inside the SVG, so that the picture can be saved on its own.
const STYLE: &str = "\
#network text{font:12px 'DejaVu Sans',Verdana,sans-serif;text-anchor:middle;fill:#1c2126}\
#network line{stroke:#8894a0;stroke-opacity:.45}#network line.indirect{stroke-dasharray:3 4}\
#network .member rect{fill:#fff;stroke:#59636c}\
#network .seed rect{fill:#005a8f}#network .seed text{fill:#fff}\
#network .doubtful rect{fill:#ffe3c2;stroke:#b04400;stroke-width:2;stroke-dasharray:4 2}";

struct Label {
    node: u32,
    class: &'static str,
    text: String,
    tooltip: String,
}

fn labels(found: &Expansion, view: View) -> Vec<Label> {
    let label = |node: u32, class: &'static str, about: String| {
        let name = printable(found.shown(node)).replace('\n', " ");
        let mut text: String = name.chars().take(LONGEST_LABEL).collect();
        text.extend((text.len() < name.len()).then_some('…'));
        Label { node, class, text, tooltip: format!("{name}: {about}") }
    };
    let doubtful = found.seeds.iter().filter(|seed| seed.is_doubtful).take(MOST_DOUBTFUL);
    let trusted = found.seeds.iter().rev().filter(|seed| !seed.is_doubtful);
    let seeds = doubtful.chain(trusted).take(view.seeds).map(|seed| {
        let judgement =
            found.were_seeds_judged().then(|| format!(", a stray with probability {}", strays::shown(seed.stray)));
        label(
            seed.node,
            if seed.is_doubtful { "doubtful" } else { "seed" },
            format!("a seed{}", judgement.unwrap_or_default()),
        )
    });
    let members = (1..).zip(&found.members).take(view.members).map(|(rank, member)| {
        label(
            member.node,
            "member",
            format!("member {rank}, supported most by {}", printable(&found.supporters_shown(member))),
        )
    });
    seeds.chain(members).collect()
}

/// A label's width in DejaVu Sans, the widest font that may show it. A character that the font lacks counts as wide.
fn width_of(text: &str) -> f64 {
    const WIDE: f64 = 1.3;
    let face = ttf_parser::Face::parse(dejavu::sans::regular(), 0).ok();
    let in_ems = |character: char| {
        let face = face.as_ref()?;
        Some(f64::from(face.glyph_hor_advance(face.glyph_index(character)?)?) / f64::from(face.units_per_em()))
    };
    (PADDING + FONT_SIZE * text.chars().map(|character| in_ems(character).unwrap_or(WIDE)).sum::<f64>()).ceil()
}

/// Every pair of labels with an edge in either direction: each label's strongest edge first, then each one's second,
/// and so on. An edge's strength is the product of its shares of the out-weights of its two ends.
fn links(found: &Expansion, labels: &[Label]) -> Vec<[usize; 2]> {
    let graph = &found.graph;
    let label_of: HashMap<u32, usize> = labels.iter().map(|label| label.node).zip(0..).collect();
    let mut strengths = Vec::new();
    for (own, label) in labels.iter().enumerate() {
        for (target, weight) in graph.out_edges(label.node).filter(|&(target, _)| target != label.node) {
            let strength = weight / graph.out_weight(label.node) * (weight / graph.out_weight(target).max(weight));
            strengths.extend(label_of.get(&target).map(|&other| ([own.min(other), own.max(other)], strength)));
        }
    }
    let strongest_first = strengths.into_iter().sorted_by(|a, b| b.1.total_cmp(&a.1)).map(|(ends, _)| ends).unique();
    let mut seen = vec![0; labels.len()];
    let turn = |&[a, b]: &[usize; 2]| {
        seen[a] += 1;
        seen[b] += 1;
        seen[a].min(seen[b])
    };
    strongest_first.sorted_by_cached_key(turn).collect()
}

/// Links each label that has no link to another label, by the strongest path through one intermediate node.
fn indirect_links(found: &Expansion, labels: &[Label], links: &[[usize; 2]]) -> Vec<[usize; 2]> {
    let graph = &found.graph;
    let label_of: HashMap<u32, usize> = labels.iter().map(|label| label.node).zip(0..).collect();
    let linked: HashSet<usize> = links.iter().flatten().copied().collect();
    let strongest_from = |own: usize| {
        let through = |(middle, first): (u32, f64)| {
            let onward = graph.out_edges(middle).filter_map(|(end, second)| Some((*label_of.get(&end)?, second)));
            onward.map(move |(other, second)| (other, first * (second / graph.out_weight(middle))))
        };
        let ways = graph.out_edges(labels[own].node).flat_map(through).filter(|way| way.0 != own);
        ways.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(other, _)| [own.min(other), own.max(other)])
    };
    (0..labels.len()).filter(|own| !linked.contains(own)).filter_map(strongest_from).unique().collect()
}

/// The network section: the first view, and the larger views as templates that the script swaps in.
pub fn section(found: &Expansion) -> Markup {
    let draws_all = |view: &View| view.members >= found.members.len() && view.seeds >= found.seeds.len();
    let views = &VIEWS[..=VIEWS.iter().position(draws_all).unwrap_or(VIEWS.len() - 1)];
    html! {
        div.tools {
            input #find type="search" placeholder="Find a name" aria-label="Find a name in the network and the tables";
            button #zoom-in type="button" { "Zoom in" }
            button #zoom-out type="button" { "Zoom out" }
            @if views.len() > 1 {
                button #more type="button" { "Show more" }
                button #fewer type="button" disabled { "Show fewer" }
            }
            span #found.note role="status" {}
        }
        div #view { (figure(found, views[0])) }
        @for &view in &views[1..] { template { (figure(found, view)) } }
    }
}

fn figure(found: &Expansion, view: View) -> Markup {
    let labels = labels(found, view);
    let mut links = links(found, &labels);
    let all_links = links.len();
    links.truncate(ALWAYS_DRAWN.max(LINES_PER_LABEL * labels.len()));
    let direct = links.len();
    links.extend(indirect_links(found, &labels, &links));
    let Layout { places, width, height } =
        Layout::new(&labels.iter().map(|label| width_of(&label.text)).collect_vec(), &links);
    let (width, height) = (width.ceil(), height.ceil());
    let members = labels.iter().filter(|label| label.class == "member").count();
    let seeds = labels.len() - members;
    let has_loners = links.iter().flatten().unique().count() < labels.len();
    html! {
        figure {
            div.scroll {
                svg #network xmlns="http://www.w3.org/2000/svg" viewBox=(format!("0 0 {width} {height}")) role="img"
                    aria-label="The seeds and the best members as a network"
                    style=(format!("max-width:{width}px;min-width:{:.0}px;background:#fff", SMALLEST_ZOOM * width)) {
                    style { (PreEscaped(STYLE)) }
                    @for (at, &[a, b]) in links.iter().enumerate() {
                        line.indirect[at >= direct] data-ends=(format!("{a} {b}")) x1=(places[a].x.round()) y1=(places[a].y.round())
                            x2=(places[b].x.round()) y2=(places[b].y.round()) {}
                    }
                    @for (label, place) in labels.iter().zip(&places) {
                        g class=(label.class) data-name=(printable(found.shown(label.node))) transform=(format!("translate({:.0} {:.0})", place.x, place.y)) {
                            title { (label.tooltip) }
                            rect x=(-place.width / 2.0) y=(-LABEL_HEIGHT / 2.0) width=(place.width) height=(LABEL_HEIGHT)
                                rx=(if label.class == "member" { 10 } else { 2 }) {}
                            text y="4" { (label.text) }
                        }
                    }
                }
            }
            figcaption {
                span.key.seed { "seed" } " "
                @if labels.iter().any(|label| label.class == "doubtful") { span.key.doubtful { "doubtful seed" } " " }
                span.key.member { "member" } " "
                @if members < found.members.len() { "The best " (members) " of " (found.members.len()) " members are drawn. " }
                @if seeds < found.seeds.len() { (seeds) " of " (found.seeds.len()) " seeds are drawn. " }
                @if direct < all_links { "The lines are the " (direct) " strongest of the " (all_links) " links between them. " }
                @if direct < links.len() { "A dashed line runs through one node that is not drawn. " }
                @if has_loners { "Those at the bottom are more than two steps from all that are drawn. " }
                "Point at a name to see its links."
            }
        }
    }
}
