//! An expansion as tables: for a terminal, as CSV and as JSON.

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::rank::Route;
use pprlab_engine::rank::methods::consensus::strays;
use pprlab_harness::report::routes::{self, SHOWN_ROUTES};
use pprlab_output::table::{Table, Value, values};
use pprlab_output::text::{Grid, aligned, printable, significant};
use serde_json::json;

use super::{Expansion, JudgedSeed, Member, words};

impl Expansion {
    pub(super) fn supporters_shown(&self, member: &Member) -> String {
        member.supporters.iter().map(|&seed| self.shown(seed)).join("; ")
    }

    fn title(&self, node: u32) -> Option<&str> {
        (!self.titles.is_empty()).then(|| self.titles.get(&node).map_or("", String::as_str))
    }

    /// The cells that identify a row's node: its name, and its title if there are titles.
    fn naming(&self, node: u32) -> impl Iterator<Item = String> {
        [self.name(node)].into_iter().chain(self.title(node)).map(String::from)
    }

    fn naming_header(&self, what: &'static str) -> impl Iterator<Item = &'static str> {
        [what].into_iter().chain((!self.titles.is_empty()).then_some("title"))
    }

    pub(super) fn member_grid(&self, count: usize) -> Grid {
        let row = |(rank, member): (usize, &Member)| {
            let mut cells = vec![rank.to_string()];
            cells.extend(self.naming(member.node));
            cells.push(significant(member.score, 3));
            cells.extend([member.p_value, member.q_value].into_iter().flatten().map(words::p_value));
            cells.push(self.supporters_shown(member));
            cells
        };
        let mut header = vec!["rank"];
        header.extend(self.naming_header("member").chain(["score"]));
        header.extend(["p", "q"].into_iter().filter(|_| self.has_significance()).chain(["supported most by"]));
        Grid::new(header, (1..).zip(&self.members).take(count).map(row))
    }

    pub(super) fn seed_grid(&self, count: usize) -> Grid {
        let row = |seed: &JudgedSeed| {
            let flag = if seed.is_doubtful { "doubtful" } else { "" };
            let judgement = [strays::shown(seed.stray), format!("{:.0}", seed.rank_when_hidden), flag.into()];
            self.naming(seed.node).chain(judgement).collect()
        };
        let header = self.naming_header("seed").chain(["stray", "rank when hidden", "flag"]);
        Grid::new(header, self.seeds.iter().take(count).map(row))
    }

    /// The text of `pprlab expand`: the findings, and tables of the first `rows` members and of the likeliest strays.
    pub fn text(&self, rows: usize) -> String {
        let shown = |grid: Grid, all: usize, noun: &str| {
            let hidden = all - grid.rows.len();
            let rest = (hidden > 0).then(|| format!("and {}\n", words::counted(hidden, &format!("more {noun}"))));
            format!("\n{}{}", aligned(&grid), rest.unwrap_or_default())
        };
        let mut text: String =
            self.findings().iter().map(|sentence| printable(sentence).replace('\n', " ") + "\n").collect();
        if !self.members.is_empty() {
            text += &shown(self.member_grid(rows), self.members.len(), "member");
        }
        if self.were_seeds_judged() {
            text += &shown(self.seed_grid(rows), self.seeds.len(), "seed");
        }
        text
    }

    /// The paths that contribute most to the score of each of the first `rows` members.
    pub(crate) fn routes(&self, rows: usize) -> Result<Vec<Vec<Route>>> {
        self.paths(&self.members.iter().take(rows).map(|member| member.node).collect_vec(), SHOWN_ROUTES)
    }

    pub(crate) fn routes_text(&self, routes: &[Vec<Route>]) -> String {
        routes::text(routes, |node| self.shown(node))
    }

    /// A row for each of the first `rows` members, at full precision.
    pub(crate) fn table(&self, rows: usize) -> Table {
        let tests = ["p_value", "q_value"].into_iter().filter(|_| self.has_significance());
        let titles = (!self.titles.is_empty()).then_some("title");
        let mut table =
            Table::new("members", ["rank", "node", "score", "supporters"].into_iter().chain(tests).chain(titles));
        for (rank, member) in (1usize..).zip(&self.members).take(rows) {
            let supporters = member.supporters.iter().map(|&seed| self.name(seed)).join("; ");
            let tests = [member.p_value, member.q_value].into_iter().flatten().map(Value::from).collect_vec();
            let title = self.title(member.node).map(Value::from);
            table.push(&[&values![rank, self.name(member.node), member.score, &supporters], &tests, title.as_slice()]);
        }
        table
    }

    pub(crate) fn json(&self, rows: usize, routes: &[Vec<Route>]) -> String {
        let with_title = |mut object: serde_json::Value, node: u32| {
            self.title(node).into_iter().for_each(|title| object["title"] = title.into());
            object
        };
        let member = |(rank, member): (usize, &Member)| {
            let supporters = member.supporters.iter().map(|&seed| self.name(seed)).collect_vec();
            let mut object =
                json!({"rank": rank, "node": self.name(member.node), "score": member.score, "supporters": supporters});
            if self.has_significance() {
                object["p_value"] = member.p_value.into();
                object["q_value"] = member.q_value.into();
            }
            let path = |route: &Route| json!({"nodes": route.nodes.iter().map(|&node| self.name(node)).collect_vec(), "share": route.share});
            if let Some(routes) = routes.get(rank - 1) {
                object["paths"] = routes.iter().map(path).collect();
            }
            with_title(object, member.node)
        };
        let seed = |&JudgedSeed { node, stray, is_doubtful, rank_when_hidden }: &JudgedSeed| {
            let object = json!({"node": self.name(node), "stray": stray, "doubtful": is_doubtful, "rank_when_hidden": rank_when_hidden});
            with_title(object, node)
        };
        let whole = json!({
            "size": self.members.len(),
            "conductance": self.conductance,
            "recall": self.recall,
            "p_value": self.p_value,
            "can_tell_strays": self.can_tell_strays,
            "findings": self.findings(),
            "warnings": self.warnings(),
            "missing": self.missing,
            "seeds": self.seeds.iter().map(seed).collect_vec(),
            "members": (1..).zip(&self.members).take(rows).map(member).collect_vec(),
        });
        format!("{whole:#}\n")
    }
}
