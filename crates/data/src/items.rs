//! What is known of the items: titles, genres, and the attributes behind the metadata graph.

use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::Labels;
use pprlab_read::files::has_ending;
use pprlab_read::text::{Format, Role, Row, Shape, TextTable, column_key, is_missing_marker};
use pprlab_read::{Notes, Source};

use super::Ratings;
use super::link_ids::{self, Link};

/// The genre flags of `u.item`, which follow its five other fields.
#[rustfmt::skip]
const FLAGGED_GENRES: [&str; 19] = [
    "unknown", "Action", "Adventure", "Animation", "Children's", "Comedy", "Crime", "Documentary", "Drama", "Fantasy",
    "Film-Noir", "Horror", "Musical", "Mystery", "Romance", "Sci-Fi", "Thriller", "War", "Western",
];
const FIRST_FLAG: usize = 5;

const ITEM_NAMES: [&str; 9] = ["movieid", "itemid", "movie", "item", "productid", "filmid", "bookid", "songid", "id"];
const ITEM: Role = Role::new("item", &ITEM_NAMES);

/// Facts of the form "this item has, under this relation, this value".
#[derive(Default)]
pub struct Attributes {
    pub relations: Labels,
    pub values: Labels,
    /// Item, relation and value.
    pub facts: Vec<(u32, u32, u32)>,
}

impl Attributes {
    pub fn add(&mut self, item: u32, relation: &str, value: &str) {
        if !is_missing_marker(value) {
            self.facts.push((item, self.relations.intern(relation), self.values.intern(value)));
        }
    }

    /// A copy with the items renumbered, without the facts about items that get no number.
    pub fn renumbered(&self, new_number: impl Fn(u32) -> Option<u32>) -> Self {
        let facts = self.facts.iter().filter_map(|&(item, relation, value)| Some((new_number(item)?, relation, value)));
        Self { relations: self.relations.clone(), values: self.values.clone(), facts: facts.collect() }
    }
}

fn open(ratings: &mut Ratings, source: Source, format: &Format, shape: Shape, notes: &mut Notes) -> Result<TextTable> {
    ratings.provenance.record(&source);
    TextTable::open(source, format, shape, notes)
}

/// Looks up a table's items among the rated ones, and counts the rows about unrated items.
struct RatedItems<'a> {
    items: &'a Labels,
    used: usize,
    unrated: usize,
    has_near_miss: bool,
}

impl<'a> RatedItems<'a> {
    fn new(items: &'a Labels) -> Self {
        Self { items, used: 0, unrated: 0, has_near_miss: false }
    }

    fn find(&mut self, id: &str) -> Option<u32> {
        let item = self.items.find(id);
        if item.is_some() {
            self.used += 1;
        } else {
            self.unrated += 1;
            self.has_near_miss |= self.items.find(id.trim_end_matches(".0").trim_start_matches('0')).is_some();
        }
        item
    }

    fn report(self, file: &str, notes: &mut Notes) -> Result<()> {
        let Self { used, unrated, has_near_miss, .. } = self;
        if used == 0 {
            return Err(bad_input!("{file}: none of its item ids is among those of the ratings"));
        }
        let remark = format!("{file}: {unrated} of {} rows are about items that have no rating", used + unrated);
        if unrated > used || has_near_miss { &mut notes.warnings } else { &mut notes.facts }.push(remark);
        Ok(())
    }
}

fn for_each_rated(
    table: &TextTable,
    items: &Labels,
    notes: &mut Notes,
    mut visit: impl FnMut(u32, &Row),
) -> Result<()> {
    let mut rated = RatedItems::new(items);
    table.for_each_row(notes, |row| {
        if let Some(item) = rated.find(row.text(0)?) {
            visit(item, row);
        }
        Ok(())
    })?;
    rated.report(&table.name, notes)
}

pub fn read_titles(ratings: &mut Ratings, source: Source, notes: &mut Notes) -> Result<()> {
    let roles = [
        ITEM,
        Role::new("title", &["title", "movietitle", "name"]),
        Role::new("genres", &["genres", "genre", "class"]),
        Role::new("year", &["releaseyear", "year"]),
    ];
    let flagged = has_ending(&source.name, "u.item");
    let source = Source { may_be_windows_1252: flagged || has_ending(&source.name, "movies.dat"), ..source };
    let format = if flagged {
        Format { header: Some(false), delimiter: Some("|".into()), ..Format::default() }
    } else {
        Format::default()
    };
    let table = open(ratings, source, &format, Shape::new(&roles[..if flagged { 2 } else { 4 }], 1), notes)?;
    let genre_column = table.header.as_ref().zip(table.columns.get(2).copied().flatten());
    let between_genres =
        if genre_column.is_some_and(|(header, at)| header[at].ends_with(":token_seq")) { ' ' } else { '|' };
    for_each_rated(&table, &ratings.items, notes, |item, row| {
        let title = row.get(1).unwrap_or("");
        let (genres, year): (Vec<&str>, _) = if flagged {
            let flags = FLAGGED_GENRES.iter().zip(row.fields.iter().skip(FIRST_FLAG));
            (flags.filter(|(_, flag)| *flag == "1").map(|(genre, _)| *genre).collect(), None)
        } else {
            (
                row.get(2).unwrap_or("").split(between_genres).collect(),
                row.get(3).filter(|year| year.parse::<u32>().is_ok()),
            )
        };
        ratings.titles[item as usize] = year.map_or_else(|| title.to_owned(), |year| format!("{title} ({year})"));
        for genre in genres.into_iter().filter(|&genre| genre != "(no genres listed)") {
            ratings.genres.add(item, "genre", genre.trim());
        }
    })
}

/// Reads attributes from any table with an item column. With `relation` and `value` columns each row is one fact;
/// otherwise every other column is a relation, and `|` separates several values.
pub fn read_attributes(ratings: &mut Ratings, source: Source, notes: &mut Notes) -> Result<()> {
    let roles = [ITEM];
    let table = open(ratings, source, &Format::default(), Shape::new(&roles, 1), notes)?;
    let others = table.unused_columns();
    let column =
        |names: [&str; 2]| others.iter().find(|other| names.contains(&&*column_key(&other.1))).map(|other| other.0);
    let long = column(["relation", "relationid"]).zip(column(["value", "attribute"]));
    for_each_rated(&table, &ratings.items, notes, |item, row| match long {
        Some((relation, value)) => ratings.metadata.add(item, &row.fields[relation], &row.fields[value]),
        None => {
            for (at, relation) in &others {
                row.fields[*at].split('|').for_each(|value| ratings.metadata.add(item, relation, value.trim()));
            }
        }
    })
}

/// Reads the links from items to knowledge-graph entities, translated to the item ids that the ratings use.
fn read_links(
    ratings: &mut Ratings,
    table: &TextTable,
    is_known_dataset: bool,
    notes: &mut Notes,
) -> Result<Vec<Link>> {
    let mut links = Vec::new();
    table.for_each_row(notes, |row| {
        links.push(Link { item: row.text(0)?.into(), entity: row.get(1).unwrap_or("").into() });
        Ok(())
    })?;
    if !link_ids::need_translating(&table.name, &links, &ratings.items) {
        return Ok(links);
    }
    let remarks = if is_known_dataset { &mut notes.facts } else { &mut notes.warnings };
    remarks.push(format!("{} {}", table.name, link_ids::REMARK));
    Ok(link_ids::translate(&links, &mut ratings.provenance))
}

pub fn read_knowledge_graph(
    ratings: &mut Ratings,
    facts: Source,
    links: Source,
    is_known_dataset: bool,
    notes: &mut Notes,
) -> Result<()> {
    let roles = [ITEM, Role::new("entity", &["entityid"])];
    let table = open(ratings, links, &Format::default(), Shape::new(&roles, 2), notes)?;
    let (mut entities, mut items_of) = (Labels::default(), Vec::<Vec<u32>>::new());
    let links = read_links(ratings, &table, is_known_dataset, notes)?;
    let mut rated = RatedItems::new(&ratings.items);
    for link in links {
        let Some(item) = rated.find(&link.item) else { continue };
        let entity = entities.intern(&link.entity);
        items_of.resize(entities.len(), Vec::new());
        items_of[entity as usize].push(item);
    }
    rated.report(&table.name, notes)?;
    let roles =
        [Role::new("head", &["headid"]), Role::new("relation", &["relationid"]), Role::new("tail", &["tailid"])];
    open(ratings, facts, &Format::default(), Shape::new(&roles, 3), notes)?.for_each_row(notes, |row| {
        for &item in entities.find(row.text(0)?).iter().flat_map(|&entity| &items_of[entity as usize]) {
            ratings.metadata.add(item, row.text(1)?, row.text(2)?);
        }
        Ok(())
    })
}
