//! Paths from the seeds, in words.

use itertools::Itertools;
use pprlab_engine::rank::Route;
use pprlab_output::text::{Grid, aligned};

pub const SHOWN_ROUTES: usize = 3;

pub fn arrows<S: std::fmt::Display>(route: &Route, name: impl Fn(u32) -> S) -> String {
    route.nodes.iter().map(|&node| name(node)).join(" → ")
}

pub fn share(route: &Route) -> String {
    if route.share < 0.001 { "<0.1%".into() } else { format!("{:.1}%", 100.0 * route.share) }
}

/// The table of paths, under a heading that says that they are those of plain walks.
pub fn text<'a>(routes: &[Vec<Route>], name: impl Fn(u32) -> &'a str) -> String {
    let heading = "The strongest paths to each node, as shares of its score under plain walks from the seeds.";
    format!("{heading}\n{}", table(routes, name))
}

/// A table of paths and their shares. `routes` has one list of paths for each node.
pub fn table<'a>(routes: &[Vec<Route>], name: impl Fn(u32) -> &'a str) -> String {
    let row = |(at, route): (usize, &Route)| {
        let node = route.nodes.last().filter(|_| at == 0).map_or("", |&node| name(node));
        vec![node.to_owned(), share(route), arrows(route, &name)]
    };
    let rows = routes.iter().flat_map(|routes| routes.iter().enumerate().map(row));
    let grid = Grid::new(["node", "share", "path"], rows);
    aligned(&grid)
}
