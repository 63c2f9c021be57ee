//! An expansion as one self-contained HTML page. Maud escapes every name, so none can become markup.

mod curve;
mod network;

use itertools::Itertools;
use maud::{Markup, html};
use pprlab_engine::rank::Route;
use pprlab_engine::rank::methods::consensus::strays::DOUBTFUL;
use pprlab_engine::support::named::Named;
use pprlab_harness::report::{document, routes};
use pprlab_output::text::{Grid, printable};

use super::{Expansion, HowComputed, words};

/// The most rows in a table, since a browser is slow to show more.
const MOST_ROWS: usize = 10_000;
const MOST_EXPLAINED: usize = 1000;
const PATHS: &str = "strongest paths";
/// A table with more rows than this gets a search box.
const SHORT: usize = 25;

fn table(id: &str, grid: &Grid, all: usize) -> Markup {
    let class = |column: usize| {
        if grid.header[column] == PATHS { Some("paths") } else { grid.is_numeric(column).then_some("number") }
    };
    let classes = (0..grid.header.len()).map(class).collect_vec();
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
    /// Finding the paths to the members costs one walk over the whole graph.
    pub fn html(&self) -> String {
        self.html_naming(&|_| None)
    }

    /// The page of [`Expansion::html`], where `name` may replace the labels of the nodes on its paths.
    pub fn html_naming(&self, name: &dyn Fn(u32) -> Option<String>) -> String {
        let (members, seeds) = (words::counted(self.members.len(), "member"), words::counted(self.seeds.len(), "seed"));
        let title = format!("{members} from {seeds}");
        let body = html! {
            h1 { (title) }
            @for warning in self.warnings() { p.warning { (warning) } }
            ul { @for finding in self.findings() { li { (printable(&finding)) } } }
            h2 { "The network" }
            (network::section(self))
            @if !self.members.is_empty() {
                h2 { "Where the list ends" }
                (curve::figure(self))
                @if let Some(held) = self.recall { (curve::recall_figure(self, held)) }
                (self.member_section(name))
            }
            (self.seed_section())
            (self.origin_section())
        };
        document(&title, include_str!("page.css"), include_str!("page.js"), body)
    }

    /// Appends each of the user's columns that has a cell for one of `nodes`, which are the nodes of the grid's rows.
    fn with_own_columns(&self, mut grid: Grid, nodes: &[u32]) -> Grid {
        for column in self.columns.iter().filter(|column| nodes.iter().any(|node| column.cells.contains_key(node))) {
            let is_taken = grid.header.contains(&column.heading);
            grid.header.push(if is_taken { format!("your {}", column.heading) } else { column.heading.clone() });
            for (row, node) in grid.rows.iter_mut().zip(nodes) {
                row.push(column.cells.get(node).cloned().unwrap_or_default());
            }
        }
        grid
    }

    fn members_with_paths(&self, name: &dyn Fn(u32) -> Option<String>) -> Grid {
        let mut grid = self.member_grid(MOST_ROWS);
        let shown = |node: u32| name(node).unwrap_or_else(|| self.shown(node).into());
        let line = |route: &Route| format!("{} {}", routes::share(route), routes::arrows(route, shown));
        let cells: Vec<String> = match self.routes(MOST_EXPLAINED) {
            Ok(all) => all.iter().map(|routes| routes.iter().map(line).join("\n")).collect(),
            Err(cause) => vec![format!("not found: {cause}")],
        };
        grid.header.push(PATHS.into());
        grid.rows
            .iter_mut()
            .zip(cells.into_iter().chain(std::iter::repeat(String::new())))
            .for_each(|(row, cell)| row.push(cell));
        self.with_own_columns(grid, &self.members.iter().take(MOST_ROWS).map(|member| member.node).collect_vec())
    }

    fn origin_section(&self) -> Markup {
        let HowComputed { settings, strays, .. } = &self.method;
        let options = format!(
            "beta {}, dead ends {}, tolerance {:e}, RNG seed {}, share of strays {strays}",
            settings.beta,
            settings.dead_ends.name(),
            settings.tolerance,
            settings.rng_seed
        );
        html! {
            h2 { "How this page was made" }
            dl #origin {
                dt { "program" } dd { "pprlab " (env!("CARGO_PKG_VERSION")) ", revision " (env!("PPRLAB_REVISION")) }
                dt { "options" } dd { (options) }
                @for (heading, text) in &self.origin { dt { (printable(heading)) } dd { code { (printable(text)) } } }
            }
        }
    }

    fn member_section(&self, name: &dyn Fn(u32) -> Option<String>) -> Markup {
        html! {
            h2 { "The members" }
            p.note {
                "A member scores high if random walks from many of the seeds visit it more often than its number of \
                 edges would explain. The table names the seeds whose walks visit it most, and the strongest paths to \
                 it, as shares of its PPR score."
                @if self.members.len() > MOST_EXPLAINED { " Paths are given for the first " (MOST_EXPLAINED) " members." }
                @if self.has_significance() {
                    " p is how often random seeds of like degree would be as close to it. Members were picked for being \
                     close, so go by q, which allows for having looked at every node. Neither is the chance that a member is wrong."
                }
            }
            (table("members", &self.members_with_paths(name), self.members.len()))
        }
    }

    fn seed_section(&self) -> Markup {
        let nodes = self.seeds.iter().take(MOST_ROWS).map(|seed| seed.node).collect_vec();
        let rows = nodes.iter().map(|&node| vec![self.name(node).to_owned()]);
        let names = Grid::new(["seed"], rows);
        html! {
            @if self.were_seeds_judged() {
                h2 { "The seeds" }
                p.note {
                    "Each seed was hidden and ranked from the others. “Stray” is the probability that it does not belong \
                     with them in this graph; from " (DOUBTFUL) " on it is flagged. A seed can be right for reasons that \
                     the graph does not hold."
                }
                (table("seeds", &self.with_own_columns(self.seed_grid(MOST_ROWS), &nodes), self.seeds.len()))
            } @else if !self.columns.is_empty() {
                h2 { "The seeds" }
                (table("seeds", &self.with_own_columns(names, &nodes), self.seeds.len()))
            }
            @if !self.missing.is_empty() {
                h2 { "Seeds that are not in the graph" }
                p #missing { (printable(&self.missing.join(", "))) }
            }
        }
    }
}
