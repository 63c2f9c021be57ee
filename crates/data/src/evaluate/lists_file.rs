//! Reading recommendation lists that were made elsewhere.
//!
//! A file is a table with a user, an item, and a rank or a score; or lines with a user and then their items, best
//! first; or a matrix of scores.

use itertools::Itertools;
use pprlab_engine::error::{Error, Result, bad_input, quoted};
use pprlab_engine::graph::Labels;
use pprlab_read::text::{Format, Role, Shape, TextTable, column_key};
use pprlab_read::{Notes, Source};

use crate::lists::{self, Layout};
use crate::ratings::{IN_ORDER, RATED, TIME_ROLE, USER};
use crate::{Ratings, RatingsOptions};

/// The keys that each choose a column, in the order of [`ROLES`].
pub const COLUMN_KEYS: [&str; 4] = ["user", "item", "rank", "score"];

const ROLES: [Role; 4] = [
    USER,
    RATED,
    Role::new("rank", &["rank", "position", "ranking", "place"]),
    Role::numeric("score", &["score", "scores", "prediction", "pred", "est", "relevance", "rating"]),
];
const RANK: usize = 2;
const SCORE: usize = 3;

/// A column that tells several sets of lists in one file apart, and the value that is wanted in it.
#[derive(Clone)]
pub struct Selector {
    pub column: String,
    pub value: String,
    /// Whether a column with a single distinct value is accepted, whatever that value is.
    pub takes_only_value: bool,
    /// Why the file needs this column, if it does.
    pub need: Option<String>,
}

pub struct ListedPair {
    pub user: u32,
    pub item: u32,
    pub rank: Option<f64>,
    pub score: Option<f64>,
}

/// The rows of one set of lists. Either all have a rank, or all have a score.
#[derive(Default)]
pub struct ListsFile {
    pub name: String,
    pub users: Labels,
    pub items: Labels,
    pub pairs: Vec<ListedPair>,
}

impl ListsFile {
    pub fn read(
        source: Source,
        format: &Format,
        layout: Option<Layout>,
        selectors: &[Selector],
        notes: &mut Notes,
    ) -> Result<Self> {
        let name = source.name.clone();
        let file = if source.bytes.starts_with(b"%%MatrixMarket") {
            let scores = Ratings::from_source(source, &RatingsOptions::default(), notes)?;
            Self::of_ratings(&scores, None)
        } else if let Some(lines) = read_lines(&source, format, layout, notes)? {
            Self::of_ratings(&lines, lines.first_times.as_deref().ok())
        } else {
            let table = TextTable::open(source, format, Shape::new(&ROLES, 2), notes)?;
            check_order_is_known(&table, format)?;
            return Self::of_table(&table, selectors, notes);
        };
        selectors.iter().try_for_each(|selector| selector.check_not_needed(&name))?;
        Ok(Self { name, ..file })
    }

    /// Uses `places` as ranks if they are given, and otherwise the ratings as scores.
    fn of_ratings(ratings: &Ratings, places: Option<&[f64]>) -> Self {
        let pair = |(at, (&value, (user, item))): (usize, (&f64, (u32, u32)))| match places {
            Some(places) => ListedPair { user, item, rank: Some(places[at]), score: None },
            None => ListedPair { user, item, rank: None, score: Some(value) },
        };
        let pairs = ratings.matrix.iter().enumerate().map(pair).collect();
        Self { name: String::new(), users: ratings.users.clone(), items: ratings.items.clone(), pairs }
    }

    fn of_table(table: &TextTable, selectors: &[Selector], notes: &mut Notes) -> Result<Self> {
        let mut conditions = Vec::new();
        for selector in selectors {
            conditions.extend(selector.condition(table)?);
        }
        let mut file = Self { name: table.name.clone(), ..Self::default() };
        let mut lines_by_pair = hashbrown::HashMap::new();
        let deciding = if table.columns[RANK].is_some() { RANK } else { SCORE };
        table.for_each_row(notes, |row| {
            if conditions.iter().any(|(column, value)| row.fields[*column] != **value) {
                return Ok(());
            }
            row.text(deciding)?;
            let (user, item) = (row.text(0)?, row.text(1)?);
            let pair = ListedPair {
                user: file.users.intern(user),
                item: file.items.intern(item),
                rank: row.number(RANK)?,
                score: row.number(SCORE)?,
            };
            // Tied items may share the mean of their ranks, which is whole or a half.
            if let Some(rank) = pair.rank.filter(|rank| (2.0 * rank).fract() != 0.0) {
                return Err(bad_input!("the rank {rank} is no whole number; if higher is better there, choose that column with `score`"));
            }
            if let Some(earlier) = lines_by_pair.insert((pair.user, pair.item), row.line) {
                return Err(bad_input!(
                    "user {} has item {} in line {earlier} already; a file with several sets of lists needs a column `algorithm`",
                    quoted(user),
                    quoted(item)
                ));
            }
            file.pairs.push(pair);
            Ok(())
        })?;
        if deciding == SCORE && file.scores_count_up() {
            let name = &file.name;
            notes.warnings.push(format!("{name}: each list's scores count up as ranks do, but the highest comes first; `rank` chooses a column of ranks"));
        }
        Ok(file)
    }

    /// Whether each user's scores are 1, 2, 3 and so on, or start at 0, in the order of the file.
    fn scores_count_up(&self) -> bool {
        let mut lists = self.pairs.chunk_by(|a, b| a.user == b.user);
        let is_consecutive = |list: &[ListedPair]| {
            [0, 1]
                .into_iter()
                .any(|first| list.iter().zip(first..).all(|(pair, place)| pair.score == Some(f64::from(place))))
        };
        self.pairs.len() > self.users.len() && lists.all(is_consecutive)
    }
}

/// Reads a file with one line per user, storing each item's position as its time. Other layouts give `None`.
fn read_lines(source: &Source, format: &Format, layout: Option<Layout>, notes: &mut Notes) -> Result<Option<Ratings>> {
    if format.columns.iter().any(Option::is_some) && layout != Some(Layout::Lists) {
        return Ok(None);
    }
    let mut in_order = Format { columns: vec![None; TIME_ROLE + 1], ..format.clone() };
    in_order.columns[TIME_ROLE] = Some(IN_ORDER.into());
    // Lines that are as short as a table's rows may be a table with one row for each user.
    let is_wide = lists::widths(source, format).is_some_and(|widths| widths.first() > Some(&ROLES.len()));
    lists::read(source, &in_order, layout, if is_wide { Layout::Lists } else { Layout::Table }, notes)
}

/// Refuses to guess whether a column holds ranks or scores, since a wrong guess would reverse every list.
fn check_order_is_known(table: &TextTable, format: &Format) -> Result<()> {
    let is_known = |role: usize| {
        let heading = table.columns[role].zip(table.header.as_ref()).map(|(at, header)| column_key(&header[at]));
        format.chosen(role).is_some() || heading.is_some_and(|heading| ROLES[role].names.contains(&heading.as_str()))
    };
    let present = [RANK, SCORE].into_iter().filter(|&role| table.columns[role].is_some()).collect_vec();
    match !present.is_empty() && present.into_iter().all(is_known) {
        true => Ok(()),
        false => Err(bad_input!(
            "{} does not say which items come first; call a column `rank` or `score`, or choose one, as in rank = 3 or score = 3. If each \
             line has a user and then their items, give layout = \"lists\"",
            table.name
        )),
    }
}

impl Selector {
    fn check_not_needed(&self, file: &str) -> Result<()> {
        match &self.need {
            Some(reason) => Err(bad_input!("{file} has no column `{}`, but {reason}", self.column)),
            None => Ok(()),
        }
    }

    /// The index of the selector's column and the wanted value as the table spells it, if the column exists.
    fn condition(&self, table: &TextTable) -> Result<Option<(usize, String)>> {
        let is_its_column = |heading: &String| column_key(heading) == column_key(&self.column);
        let Some(column) = table.header.iter().flatten().position(is_its_column) else {
            return self.check_not_needed(&table.name).map(|()| None);
        };
        let mut values = Labels::default();
        table.for_each_row(&mut Notes::default(), |row| Ok(_ = values.intern(&row.fields[column])))?;
        let is_wanted = |value: &&str| {
            let numbers = value.parse::<f64>().ok().zip(self.value.parse::<f64>().ok());
            numbers.map_or(value.eq_ignore_ascii_case(&self.value), |(found, wanted)| found == wanted)
        };
        let only = values.iter().exactly_one().ok().filter(|_| self.takes_only_value);
        let value = values.iter().find(is_wanted).or(only).ok_or_else(|| self.absence(&table.name, &values))?;
        Ok(Some((column, value.into())))
    }

    fn absence(&self, file: &str, values: &Labels) -> Error {
        let Self { column, value, .. } = self;
        let advice = if column == "algorithm" { "; choose one with `algorithm`" } else { "" };
        bad_input!(
            "{file} has no rows whose `{column}` is {}, only {}{advice}",
            quoted(value),
            values.iter().take(12).map(quoted).join(", ")
        )
    }
}
