//! Finding the node that the user means, by its id or by a movie's title.

use std::cell::OnceCell;
use std::collections::HashMap;

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, did_you_mean, quoted};
use pprlab_engine::graph::Graph;
use pprlab_read::text::column_key;
use pprlab_read::{SIDES, Suspicion};

pub struct Finder<'a> {
    pub graph: &'a Graph,
    /// The titles of the first nodes, which are the movies in a graph built from ratings.
    titles: &'a [String],
    by_name: OnceCell<HashMap<String, Vec<usize>>>,
}

struct Title<'a> {
    /// The title's letters and digits, without a leading or trailing article.
    name: String,
    year: Option<&'a str>,
}

impl<'a> Title<'a> {
    fn new(title: &'a str) -> Self {
        let title = title.trim();
        let split = title.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
        let split = split.filter(|(_, year)| year.parse::<u16>().is_ok());
        let name = split.map_or(title, |(name, _)| name).trim().to_lowercase();
        let without =
            |article: &str| name.strip_prefix(&format!("{article} ")).or(name.strip_suffix(&format!(", {article}")));
        let name = column_key(["the", "a", "an"].into_iter().find_map(without).unwrap_or(&name));
        Self { name, year: split.map(|(_, year)| year) }
    }
}

impl<'a> Finder<'a> {
    pub fn new(graph: &'a Graph, titles: &'a [String]) -> Self {
        Self { graph, titles, by_name: OnceCell::new() }
    }

    fn has_titles(&self) -> bool {
        self.titles.iter().any(|title| !title.is_empty())
    }

    fn could_be_title(&self, text: &str) -> bool {
        text.contains(char::is_alphabetic)
            && !text.starts_with("user:")
            && !text.starts_with("genre:")
            && self.has_titles()
    }

    /// Finds a node by id or title. An ambiguous name is an error, since skipping it would lose a seed that exists.
    pub fn find(&self, text: &str) -> Result<Option<u32>> {
        if let Some(node) = self.graph.find(text) {
            return Ok(Some(node));
        }
        if SIDES.iter().any(|side| self.graph.find(&format!("{side}:{text}")).is_some()) {
            let shown = quoted(text);
            return Err(bad_input!("{shown} needs its side in this bipartite graph: `left:{text}` or `right:{text}`"));
        }
        if self.could_be_title(text) { self.by_title(text) } else { Ok(None) }
    }

    pub fn by_title(&self, text: &str) -> Result<Option<u32>> {
        if !self.has_titles() {
            return Err(bad_input!("seed {} is not an id, and this graph has no titles", quoted(text)));
        }
        let by_name = self.by_name.get_or_init(|| {
            let titled = self.titles.iter().positions(|title| !title.is_empty());
            titled.into_group_map_by(|&node| Title::new(&self.titles[node]).name)
        });
        let wanted = Title::new(text);
        let is_of_year = |node: &usize| wanted.year.is_none() || Title::new(&self.titles[*node]).year == wanted.year;
        match by_name.get(&wanted.name).into_iter().flatten().copied().filter(is_of_year).collect_vec()[..] {
            [] => Ok(None),
            [only] => Ok(Some(only as u32)),
            ref many => Err(bad_input!("{} could be {}; give its id", quoted(text), self.describe(many))),
        }
    }

    fn describe(&self, movies: &[usize]) -> String {
        movies
            .iter()
            .map(|&node| format!("{} (id {})", quoted(&self.titles[node]), self.graph.label(node as u32)))
            .join(" or ")
    }

    /// The node that the value of `flag` names, or an error with a hint.
    pub fn require(&self, flag: &str, text: &str) -> Result<u32> {
        self.find(text)?.ok_or_else(|| bad_input!("{flag}: {} is not in the graph{}", quoted(text), self.hint(text)))
    }

    /// Advice for a name that was not found. It is empty, or starts with `; `.
    pub fn hint(&self, text: &str) -> String {
        if let Some(suspicion) = Suspicion::of(text).filter(|_| !text.is_empty()) {
            return format!("; it looks like {}", suspicion.explanation());
        }
        if text.starts_with("genre:") && !self.titles.is_empty() {
            return format!("; genres are nodes of --graph umg{}", did_you_mean(text, self.graph.labels().iter()));
        }
        let wanted = Title::new(text).name;
        let is_near = |title: &String| {
            let other = Title::new(title).name;
            other.contains(&wanted) || strsim::osa_distance(&other, &wanted) <= 1 + wanted.len() / 6
        };
        let titles = if self.could_be_title(text) { self.titles } else { &[] };
        match &titles.iter().positions(is_near).take(5).collect_vec()[..] {
            [] => did_you_mean(text, self.graph.labels().iter()),
            near => format!("; did you mean {}?", self.describe(near)),
        }
    }
}
