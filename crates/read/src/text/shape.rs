//! What a reader expects of its table, and what the user has said of it.

use itertools::Itertools;

use super::names::column_key;

/// What the user said of a file, overriding detection.
#[derive(Clone, Debug, Default)]
pub struct Format {
    pub header: Option<bool>,
    pub delimiter: Option<String>,
    /// The column chosen for each role, by name or by position from 1.
    pub columns: Vec<Option<String>>,
    /// Whether lines that start with `#` or `%` are read as rows.
    pub no_comments: bool,
    pub advice: OptionSyntax,
    /// How advice spells each column, if not by its position.
    pub spellings: Vec<String>,
    /// Advice to add to the error for a row with another number of fields than the first.
    pub advice_if_ragged: String,
}

/// The syntax in which the user gives options, so that the advice in a message can be copied as it is.
#[derive(Clone, Copy, Debug, Default)]
pub enum OptionSyntax {
    Flags,
    #[default]
    Keys,
    RustArguments,
    PythonArguments,
}

impl OptionSyntax {
    /// The option that chooses the columns of a seed file. `list` is comma-separated.
    pub fn seed_columns(self, list: &str) -> String {
        match self {
            Self::Flags => format!("--seed-columns {list}"),
            _ => format!("columns=[\"{}\"]", list.replace(',', "\", \"")),
        }
    }

    pub fn switch(self, name: &str, on: bool) -> String {
        match self {
            Self::Flags => format!("--{}{name}", if on { "" } else { "no-" }),
            Self::Keys => format!("{name} = {on}"),
            _ if name == "undirected" => self.switch("directed", !on),
            Self::RustArguments => format!("{name}={on}"),
            Self::PythonArguments => format!("{name}={}", if on { "True" } else { "False" }),
        }
    }

    pub fn value(self, name: &str, value: &str) -> String {
        match self {
            Self::Flags => format!("--{name} {value}"),
            Self::Keys => format!("{name} = \"{value}\""),
            Self::PythonArguments if (name, value) == ("weight", Format::NO_COLUMN) => "weight=None".into(),
            _ => format!("{name}=\"{value}\""),
        }
    }
}

impl Format {
    /// The column name that leaves an optional role empty.
    pub const NO_COLUMN: &str = "none";

    /// The option that chooses these `columns`, which count from 0.
    pub fn advice_on_columns(&self, columns: &[usize]) -> String {
        let mut positions = columns.iter().map(|column| column + 1);
        let spelt = |position: usize| self.spellings.get(position - 1).cloned().unwrap_or(format!("\"{position}\""));
        match self.advice {
            OptionSyntax::Flags => format!("--columns {}", positions.join(",")),
            OptionSyntax::Keys => format!("columns = [{}]", positions.join(", ")),
            _ => format!("columns=[{}]", positions.map(spelt).join(", ")),
        }
    }

    /// Chooses `weight`, if it is given, as the column of weights or ratings, which is the third role.
    pub fn weighted_by(mut self, weight: Option<&str>) -> Self {
        if let Some(weight) = weight {
            self.columns.resize(2, None);
            self.columns.push(Some(weight.into()));
        }
        self
    }

    pub fn chosen(&self, role: usize) -> Option<&str> {
        self.columns.get(role)?.as_deref()
    }
}

/// What a column is for, and the names it usually has.
#[derive(Clone, Copy)]
pub struct Role {
    pub what: &'static str,
    /// The usual column names, normalised by [`column_key`], with the most telling first.
    pub names: &'static [&'static str],
    /// Whether the column holds numbers, which may have a decimal comma.
    pub is_numeric: bool,
}

impl Role {
    pub const fn new(what: &'static str, names: &'static [&'static str]) -> Self {
        Self { what, names, is_numeric: false }
    }

    pub const fn numeric(what: &'static str, names: &'static [&'static str]) -> Self {
        Self { what, names, is_numeric: true }
    }

    /// The column with one of this role's names, apart from those `taken`.
    pub fn find(&self, header: &[String], taken: &[Option<usize>]) -> Option<usize> {
        self.names.iter().find_map(|key| find_key(header, key, taken))
    }
}

pub fn find_key(header: &[String], key: &str, taken: &[Option<usize>]) -> Option<usize> {
    (0..header.len()).find(|&at| !taken.contains(&Some(at)) && column_key(&header[at]) == key)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A source, a target and perhaps a weight.
    Edges,
    /// A user, an item, and perhaps a rating and a time.
    Ratings,
    Plain,
    /// Rows may differ in length.
    Ragged,
}

#[derive(Clone, Copy)]
pub struct Shape<'a> {
    /// The roles, in the column order of a file without a header.
    pub roles: &'a [Role],
    /// How many of the roles, from the first, must be present.
    pub required: usize,
    pub kind: Kind,
}

impl<'a> Shape<'a> {
    pub const fn new(roles: &'a [Role], required: usize) -> Self {
        Self { roles, required, kind: Kind::Plain }
    }

    pub fn is_ragged(&self) -> bool {
        self.kind == Kind::Ragged
    }

    /// Whether each row links two ids, as an edge or a rating does.
    pub fn has_ends(&self) -> bool {
        matches!(self.kind, Kind::Edges | Kind::Ratings)
    }
}
