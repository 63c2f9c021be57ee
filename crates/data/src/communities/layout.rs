//! Detecting the layout of a file of communities, from which of its fields are nodes of the graph. If two layouts fit,
//! the file is refused.

use hashbrown::HashSet;
use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::graph::Labels;
use pprlab_read::text::{RaggedRow, Role};
use strum::{IntoStaticStr, VariantArray};

/// The fewest rows for each distinct value at which values are taken for labels, and not for members.
const ROWS_FOR_A_LABEL: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[serde(rename_all = "lowercase")]
pub enum Layout {
    /// A node and its label on each row.
    Labels,
    /// The members of one community on each line.
    Lines,
    /// A name and then the members.
    Named,
    /// A node and then all its labels.
    Memberships,
}

impl Layout {
    pub fn description(self) -> &'static str {
        match self {
            Self::Labels => "a node and its label on each row",
            Self::Lines => "one community on each line",
            Self::Named => "a name and its members on each line",
            Self::Memberships => "a node and all its labels on each line",
        }
    }
}

#[rustfmt::skip]
pub const NODE: Role = Role::new("node", &[
    "node", "nodeid", "vertex", "member", "gene", "geneid", "protein", "paper", "paperid", "user", "userid", "id", "name",
]);
#[rustfmt::skip]
pub const LABEL: Role = Role::new("label", &[
    "community", "communityid", "modularityclass", "class", "cluster", "clusterid", "group", "groupid", "module", "category", "department",
    "label", "labelid", "target",
]);
pub const MEMBERS: Role = Role::new("members", &["members", "nodes", "genes", "geneids", "associatedgeneids", "ids"]);

/// Finds a node, ignoring the brackets and quotes that a printed Python list leaves on its items.
pub fn find_node(nodes: &Labels, field: &str) -> Option<u32> {
    let bare = || field.trim_start_matches("frozenset(").trim_matches(['[', ']', '(', ')', '{', '}', '\'', '"', ' ']);
    nodes.find(field).or_else(|| nodes.find(bare()))
}

/// The items of a list that fills one field.
pub fn items(field: &str) -> Vec<&str> {
    let marks = [',', ';', '|'];
    match field.contains(marks) {
        true => field.split(marks).map(str::trim).filter(|item| !item.is_empty()).collect(),
        false => field.split_whitespace().collect(),
    }
}

pub fn is_list(nodes: &Labels, field: &str) -> bool {
    let items = items(field);
    let known = items.iter().filter(|item| find_node(nodes, item).is_some()).count();
    items.len() > 1 && 2 * known > items.len() && nodes.find(field).is_none()
}

/// The rows below any header, and the graph's nodes.
pub struct Evidence<'a> {
    pub rows: &'a [RaggedRow<'a>],
    pub header: Option<&'a [String]>,
    pub nodes: &'a Labels,
}

impl Evidence<'_> {
    fn share(&self, holds: impl Fn(&RaggedRow) -> bool) -> f64 {
        self.rows.iter().filter(|row| holds(row)).count() as f64 / self.rows.len() as f64
    }

    fn column(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().filter_map(move |row| row.fields.get(column)).map(|field| field.as_ref())
    }

    /// The share of rows with a node in this column.
    pub fn nodes_in(&self, column: usize) -> f64 {
        self.share(|row| row.fields.get(column).is_some_and(|field| find_node(self.nodes, field).is_some()))
    }

    /// The commonest number of fields, and at least 2.
    pub fn usual_width(&self) -> usize {
        let widths = self.rows.iter().map(|row| row.fields.len().max(2)).counts();
        widths.into_iter().max_by_key(|&(width, count)| (count, width)).map_or(2, |(width, _)| width)
    }

    fn distinct_in(&self, column: usize) -> usize {
        self.column(column).unique().count()
    }

    /// The column whose fields are whole lists of members: the one that the header names, or else the last.
    pub fn list_column(&self) -> Option<usize> {
        let has_list = |row: &RaggedRow, column: usize| {
            column > 0 && row.fields.get(column).is_some_and(|field| is_list(self.nodes, field))
        };
        match self.has_role(MEMBERS) {
            Some(column) => (self.share(|row| has_list(row, column)) > 0.2).then_some(column),
            None => (self.share(|row| has_list(row, row.fields.len() - 1)) > 0.2).then(|| self.usual_width() - 1),
        }
    }

    /// Whether the first column has no name, like the index that pandas and R write.
    fn has_index(&self) -> bool {
        self.header.is_some_and(|header| header[0].is_empty())
    }

    /// Whether the first row could be pandas' default header 0, 1, 2, ..., whose numbers may all be nodes too.
    fn starts_with_column_numbers(&self) -> bool {
        let (first, rest) = (&self.rows[0].fields, &self.rows[1..]);
        let counts_columns = first.iter().zip(0..).all(|(field, number)| field.parse() == Ok(number));
        let recurring = first.iter().filter(|field| rest.iter().any(|row| row.fields.contains(field))).count();
        counts_columns && rest.iter().all(|row| row.fields.len() <= first.len()) && 2 * recurring > first.len()
    }

    fn has_role(&self, role: Role) -> Option<usize> {
        role.find(self.header?, &[])
    }

    /// Whether each row is a node and then its labels: rows differ in length, and a few labels recur in every position.
    /// That rules out single labels with blanks in them, whose later words never come first.
    fn lists_labels_after_nodes(&self) -> bool {
        let first_labels: HashSet<&str> = self.column(1).collect();
        let later_fields = self.rows.iter().flat_map(|row| row.fields.iter().skip(2));
        let later_labels: HashSet<&str> = later_fields.map(|field| field.as_ref()).collect();
        let labels = first_labels.union(&later_labels).count();
        let is_ragged = self.rows.iter().map(|row| row.fields.len().max(2)).unique().count() > 1;
        let has_row_for_each_node = self.distinct_in(0) == self.rows.len() && self.nodes_in(0) > 0.5;
        let labels_recur = 2 * later_labels.intersection(&first_labels).count() > later_labels.len();
        is_ragged && has_row_for_each_node && labels_recur && ROWS_FOR_A_LABEL * labels <= self.rows.len()
    }

    pub fn layout(&self) -> Result<Layout> {
        let has_numbered_columns =
            self.has_index() && self.header.is_some_and(|header| header.len() > 3 && header[1] == "0");
        if self.list_column().is_some() || self.has_role(MEMBERS).is_some() || has_numbered_columns {
            return Ok(Layout::Named);
        }
        if self.lists_labels_after_nodes() {
            return Ok(Layout::Memberships);
        }
        let is_pairs = self.share(|row| row.fields.len() == 2) >= 0.8 || self.share(|row| row.fields.len() > 2) == 0.0;
        let is_indexed_pairs = self.has_index() && self.usual_width() == 3;
        if is_pairs || is_indexed_pairs || (self.has_role(NODE).is_some() && self.has_role(LABEL).is_some()) {
            return Ok(Layout::Labels);
        }
        let width = self.usual_width();
        let has_labels = (0..width).any(|column| 2 * self.distinct_in(column) < self.rows.len());
        if self.share(|row| row.fields.len() == width) >= 0.8 && has_labels && self.nodes_in(0) > 0.1 {
            return Err(undecided(
                "this is a table of more than two columns, whose header does not name `node` and `label`",
            ));
        }
        if self.starts_with_column_numbers() {
            return Err(undecided(
                "the first line could be a community or the columns' numbers; if it is a header, delete it",
            ));
        }
        let has_no_node = |row: &RaggedRow| row.fields.iter().all(|field| find_node(self.nodes, field).is_none());
        if self.nodes_in(0) > 0.5 && has_no_node(&self.rows[0]) && self.rows[0].fields.len() >= width {
            return Err(undecided(
                "the first line has no node; if each column is a community, turn the table on its side",
            ));
        }
        let numbers: Option<Vec<i64>> = self.column(0).map(|field| field.parse().ok()).collect();
        let is_consecutive =
            numbers.is_some_and(|numbers| numbers.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(1)));
        match self.nodes_in(0) {
            ..=0.1 if self.nodes_in(1).max(self.nodes_in(2)) > 0.5 => Ok(Layout::Named),
            _ if is_consecutive && self.rows.len() > 1 => {
                Err(undecided("the first fields count up, and could be names or members"))
            }
            first if first >= 0.5 * self.nodes_in(1) => Ok(Layout::Lines),
            _ => Err(undecided("only some first fields are nodes, so they could be names or members")),
        }
    }

    /// The columns of the node and of its label. Without names, the label of a wide table is its last column.
    pub fn label_columns(&self, width: usize, layout_is_given: bool) -> Result<(usize, usize)> {
        let last = width - 1;
        let other = |column: usize| if column == 0 { last } else { 0 };
        match (self.has_role(NODE), self.has_role(LABEL)) {
            (Some(node), Some(label)) => Ok((node, label)),
            (None, Some(label)) if self.has_index() && label > 1 => Ok((1, label)),
            (None, Some(label)) => Ok((other(label), label)),
            _ if self.has_index() && width == 3 => Ok((1, 2)),
            _ if self.nodes_in(0) < 0.5 * self.nodes_in(last) && self.distinct_in(last) > self.distinct_in(0) => {
                Ok((last, 0))
            }
            _ if !layout_is_given && self.nodes_in(last) > 0.5 && self.distinct_in(last) > self.distinct_in(0) => {
                Err(bad_input!(
                    "both columns hold nodes, and the first repeats more, as labels do; add a header `node,label` or `label,node`"
                ))
            }
            _ => Ok((0, last)),
        }
    }
}

fn undecided(cause: &str) -> Error {
    bad_input!(
        "{cause}; set `layout` to `labels` (a node first, its label last), `lines` (members only), `named` (a name, then members) or `memberships` (a node, then all its labels)"
    )
}
