//! The answer as one page that needs nothing else. Maud escapes every name, so none can become markup.

mod curve;
mod layout;
mod network;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Expansion, words};
use crate::rank::methods::consensus::strays::DOUBTFUL;
use crate::report::Grid;
use crate::support::console::printable;

const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";
/// A browser is slow to show more.
const MOST_ROWS: usize = 10_000;
/// A longer table gets a search box.
const SHORT: usize = 25;

fn table(id: &str, grid: &Grid, all: usize) -> Markup {
    let classes: Vec<_> = (0..grid.header.len()).map(|column| grid.is_numeric(column).then_some("number")).collect();
    let flags = grid.header.iter().position(|heading| heading == "flag");
    html! {
        @if grid.rows.len() > SHORT { input type="search" data-table=(id) placeholder="Find a name" aria-label="Find a name"; }
        div.rows { table id=(id) {
            thead { tr { @for (heading, class) in grid.header.iter().zip(&classes) { th class=[class] { (heading) } } } }
            tbody { @for row in &grid.rows {
                tr.doubtful[flags.is_some_and(|column| !row[column].is_empty())] {
                    @for (cell, class) in row.iter().zip(&classes) { td class=[class] { (printable(cell)) } }
                }
            } }
        } }
        @if all > grid.rows.len() { p.note { "These are the first " (grid.rows.len()) " of " (all) ". The export has them all." } }
    }
}

impl Expansion {
    /// One self-contained page: the findings, the network, the score curve, and tables of the members and seeds.
    pub fn html(&self) -> String {
        let (members, seeds) = (words::counted(self.members.len(), "member"), words::counted(self.seeds.len(), "seed"));
        let title = format!("{members} from {seeds}");
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    title { (title) }
                    style { (PreEscaped(include_str!("page.css"))) }
                }
                body {
                    h1 { (title) }
                    @for warning in self.warnings() { p.warning { (warning) } }
                    ul { @for finding in self.findings() { li { (printable(&finding)) } } }
                    h2 { "The network" }
                    (network::figure(self))
                    @if !self.members.is_empty() {
                        h2 { "Where the list ends" }
                        (curve::figure(self))
                        (self.member_section())
                    }
                    (self.seed_section())
                    script { (PreEscaped(include_str!("page.js"))) }
                }
            }
        };
        page.into_string()
    }

    fn member_section(&self) -> Markup {
        html! {
            h2 { "The members" }
            p.note {
                "A member scores high if random walks from many of the seeds visit it more often than its number of edges \
                 would explain. The last column names the seeds whose walks visit it most."
                @if self.has_significance() {
                    " p is how often random seeds of like degree would be as close to it. Members were picked for being \
                     close, so go by q, which allows for having looked at every node."
                }
            }
            (table("members", &self.member_grid(MOST_ROWS), self.members.len()))
        }
    }

    fn seed_section(&self) -> Markup {
        html! {
            @if self.were_seeds_judged() {
                h2 { "The seeds" }
                p.note {
                    "Each seed was hidden and ranked from the others. “Stray” is the probability that it does not belong \
                     with them in this graph; from " (DOUBTFUL) " on it is flagged. A seed can be right for reasons that \
                     the graph does not hold."
                }
                (table("seeds", &self.seed_grid(MOST_ROWS), self.seeds.len()))
            }
            @if !self.missing.is_empty() {
                h2 { "Seeds that are not in the graph" }
                p #missing { (printable(&self.missing.join(", "))) }
            }
        }
    }
}
