//! What the name of a column says about it.

use itertools::Itertools;

/// Pairs of words for the source and the target of an edge.
#[rustfmt::skip]
const DIRECTED_PAIRS: [[&str; 2]; 22] = [
    ["source", "target"], ["source", "destination"], ["source", "dest"], ["src", "dst"], ["src", "dest"], ["src", "tgt"],
    ["src", "trg"], ["from", "to"], ["sender", "receiver"], ["sender", "recipient"], ["caller", "callee"],
    ["origin", "destination"], ["origin", "dest"], ["citing", "cited"], ["follower", "followee"],
    ["follower", "followed"], ["follower", "following"], ["start", "end"], ["head", "tail"], ["subject", "object"],
    ["subj", "obj"], ["u", "v"],
];

/// Words that go together without saying which way an edge runs.
#[rustfmt::skip]
const OTHER_PAIRS: [[&str; 2]; 21] = [
    ["1", "2"], ["0", "1"], ["a", "b"], ["x", "y"], ["i", "j"], ["one", "two"], ["first", "second"], ["left", "right"],
    ["row", "col"], ["row", "column"], ["parent", "child"], ["bait", "prey"], ["tf", "target"], ["regulator", "target"],
    ["exporter", "importer"], ["buyer", "seller"], ["winner", "loser"], ["home", "away"], ["ego", "alter"],
    ["pre", "post"], ["predator", "prey"],
];

const SOURCE_WORDS: [&str; 6] = ["source", "src", "from", "origin", "start", "sender"];
const TARGET_WORDS: [&str; 7] = ["target", "dst", "dest", "destination", "to", "end", "receiver"];

/// Words that occur in the names of columns of nodes.
#[rustfmt::skip]
const NODE_WORDS: [&str; 66] = [
    "id", "name", "node", "vertex", "entity", "key", "label", "symbol", "code", "url", "uri", "source", "target", "from",
    "to", "user", "username", "person", "friend", "member", "account", "customer", "client", "author", "coauthor", "actor",
    "character", "player", "team", "student", "employee", "manager", "company", "firm", "supplier", "item", "product",
    "movie", "film", "book", "song", "track", "artist", "course", "paper", "article", "page", "site", "domain", "word",
    "term", "tag", "gene", "protein", "interactor", "drug", "disease", "compound", "species", "city", "country", "airport",
    "station", "package", "dependency", "neighbor",
];

#[rustfmt::skip]
const TIME_WORDS: [&str; 19] = [
    "time", "timestamp", "datetime", "date", "ts", "unix", "unixtime", "epoch", "year", "month", "week", "day", "when",
    "since", "created", "updated", "modified", "timeset", "timestep",
];

#[rustfmt::skip]
const AMOUNT_WORDS: [&str; 19] = [
    "weight", "weights", "wt", "score", "count", "counts", "strength", "amount", "rating", "stars", "freq", "frequency",
    "confidence", "similarity", "total", "volume", "num", "plays", "overall",
];

#[rustfmt::skip]
const CODE_WORDS: [&str; 15] = [
    "id", "ids", "key", "code", "index", "idx", "type", "kind", "class", "label", "layer", "group", "category", "pmid",
    "relation",
];

const P_VALUES: &str = "p-values";
const IDS: &str = "ids";
const CODES: &str = "codes";

/// Names of numbers that are never weights by default: larger values are weaker, or they measure no strength at all.
#[rustfmt::skip]
const NO_WEIGHTS: [(&str, &[&str]); 6] = [
    (P_VALUES, &[
        "p", "pv", "pval", "pvals", "pvalue", "pvalues", "padj", "adjp", "q", "qval", "qvalue", "fdr", "fwer", "evalue",
        "bonferroni", "significance",
    ]),
    ("ranks", &["rank", "ranks", "ranking", "order", "position", "pos", "place"]),
    (IDS, &["entrez", "entrezid", "entrezgene", "geneid", "ncbi", "hgnc", "omim", "pubmed", "accession", "isbn", "suid"]),
    (CODES, &[
        "taxid", "taxon", "zip", "zipcode", "postcode", "genre", "cluster", "community", "module", "chr", "chromosome",
        "status", "flag", "port",
    ]),
    ("distances", &[
        "distance", "distances", "dist", "dissimilarity", "length", "len", "cost", "km", "kilometers", "kilometres",
        "miles", "meters", "metres", "hops", "latency", "delay", "rtt",
    ]),
    ("statistics of another kind", &[
        "basemean", "aveexpr", "logfc", "fc", "lfc", "fold", "foldchange", "stat", "statistic", "se", "stderr", "sd",
        "age", "lat", "lon", "latitude", "longitude",
    ]),
];

/// A column name without case, spaces, punctuation or RecBole's `:type` suffix.
pub fn column_key(name: &str) -> String {
    untyped(name).chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn untyped(name: &str) -> &str {
    // Neo4j's ends may have a name before them and a kind of node after: `personId:START_ID(Person)`.
    if let Some(end) = [":START_ID", ":END_ID"].into_iter().find(|end| name.contains(end)) {
        return end;
    }
    let typed = name.rsplit_once(':').filter(|(_, kind)| matches!(kind.trim_end_matches("_seq"), "token" | "float"));
    typed.map_or(name, |(name, _)| name)
}

/// How R, pandas, SQL and spreadsheets write "no value".
pub fn is_missing_marker(field: &str) -> bool {
    ["", "NA", "N/A", "#N/A", "\\N", "NULL", "null", "NaN", "nan", "n/a"].contains(&field)
}

/// A name cut into lower-case words: `geneA`, `Gene_A` and `gene a` are all `gene`, `a`.
pub struct Name(Vec<String>);

impl Name {
    pub fn new(name: &str) -> Self {
        let mut words: Vec<String> = Vec::new();
        let mut previous = ' ';
        for letter in untyped(name).chars() {
            let starts_word = !previous.is_alphanumeric()
                || previous.is_numeric() != letter.is_numeric()
                || (previous.is_lowercase() && letter.is_uppercase());
            match words.last_mut() {
                _ if !letter.is_alphanumeric() => {}
                Some(word) if !starts_word => word.extend(letter.to_lowercase()),
                _ => words.push(letter.to_lowercase().collect()),
            }
            previous = letter;
        }
        Self(words)
    }

    pub fn has_any(&self, words: &[&str]) -> bool {
        self.0.iter().any(|word| words.contains(&word.as_str()))
    }

    fn ends_in(&self, words: &[&str]) -> bool {
        self.0.last().is_some_and(|word| words.contains(&word.as_str()))
    }

    pub fn is_one_of(&self, keys: &[&str]) -> bool {
        keys.contains(&self.0.concat().as_str())
    }

    /// The words without the numbers: what `Gene1` shares with `Gene2`.
    pub fn stem(&self) -> String {
        self.0.iter().filter(|word| !word.starts_with(char::is_numeric)).join(" ")
    }

    /// Whether the name is empty or like `Unnamed: 0`, which pandas calls a row index that it reads back.
    pub fn is_unnamed(&self) -> bool {
        self.0.is_empty() || self.0[0] == "unnamed"
    }

    /// Whether the name suits a column of row numbers. The caller must check the values too.
    pub fn could_number_rows(&self) -> bool {
        self.is_id() || self.is_one_of(&["index", "idx", "row", "rownames", "no", "nr", "key", "x", "level0", "edge"])
    }

    pub fn is_id(&self) -> bool {
        const OTHER_WORDS: [&str; 8] =
            ["hybrid", "liquid", "invalid", "unpaid", "prepaid", "overpaid", "centroid", "humid"];
        let is_run_together = self.0.last().is_some_and(|word| word.len() > 5 && word.ends_with("id"));
        self.ends_in(&["id"])
            || self.is_one_of(&["rowid", "eid", "uuid"])
            || (is_run_together && !self.ends_in(&OTHER_WORDS))
    }

    /// Whether the name means a point in time. `travel_time` and `days` are durations.
    pub fn is_time(&self) -> bool {
        let is_span = self.has_any(&["travel", "total", "elapsed", "spent", "watch", "play", "per", "duration"]);
        let is_moment =
            self.has_any(&TIME_WORDS) || (self.0.len() > 1 && self.ends_in(&["at"])) || self.is_one_of(&["t"]);
        is_moment && !is_span && !self.is_amount() && !self.is_id()
    }

    pub fn is_amount(&self) -> bool {
        self.has_any(&AMOUNT_WORDS) && !self.is_code()
    }

    /// What the column's numbers are, if the name rules them out as weights.
    pub fn holds_no_weights(&self) -> Option<&'static str> {
        // `order_count` is a count, and `neg_log_p` grows with the evidence, but `total_distance` is a distance.
        let ends_in_amount = self.ends_in(&AMOUNT_WORDS) && !self.ends_in(&["total"]);
        let is_turned_round = self.has_any(&["inverse", "inv", "neg", "minus"]);
        if ends_in_amount || is_turned_round || self.has_any(&["weight"]) {
            return None;
        }
        let found = NO_WEIGHTS.iter().find(|(_, words)| self.has_any(words) || self.is_one_of(words));
        found.map(|&(what, _)| what)
    }

    pub fn holds_p_values(&self) -> bool {
        self.holds_no_weights() == Some(P_VALUES)
    }

    /// Whether the name is that of a well-known kind of id, such as `entrez`.
    pub fn holds_ids(&self) -> bool {
        self.holds_no_weights() == Some(IDS)
    }

    /// Whether the name means a measurement or a time, and so not node ids.
    pub fn holds_measures(&self) -> bool {
        self.is_time() || self.holds_no_weights().is_some_and(|held| held != IDS && held != CODES)
    }

    /// Whether the name means ids, categories or flags, whose numbers measure nothing.
    pub fn is_code(&self) -> bool {
        let is_flag = self.0.len() > 1 && ["is", "has"].contains(&self.0[0].as_str());
        self.ends_in(&CODE_WORDS) || self.is_id() || is_flag || self.is_direction()
    }

    pub fn is_direction(&self) -> bool {
        self.has_any(&["direction", "directed", "undirected", "mutual", "reciprocal", "bidirectional", "isdirected"])
    }

    pub fn is_relation(&self) -> bool {
        self.has_any(&["relation", "rel", "predicate", "relationship"]) || self.is_one_of(&["r"])
    }

    /// Whether the name suits a column that marks each row as a positive or a negative example.
    pub fn is_label(&self) -> bool {
        const WORDS: [&str; 10] =
            ["label", "labels", "click", "clicked", "like", "liked", "positive", "relevant", "sign", "y"];
        self.ends_in(&WORDS)
    }

    pub fn is_list(&self) -> bool {
        self.has_any(&["list", "seq", "sequence", "history", "items", "targets", "neighbors", "neighbours"])
    }

    /// Whether the name has a word that is usual for a column of nodes.
    pub fn is_about_nodes(&self) -> bool {
        let mut paired = DIRECTED_PAIRS.iter().chain(&OTHER_PAIRS).flatten().filter(|word| word.len() > 3);
        self.has_any(&NODE_WORDS) || paired.any(|word| self.has_any(&[word]))
    }

    /// The one word in which two names differ.
    fn difference<'a>(&'a self, other: &'a Self) -> Option<[&'a str; 2]> {
        let different = self.0.iter().zip(&other.0).filter(|(a, b)| a != b);
        let (a, b) = different.exactly_one().ok().filter(|_| self.0.len() == other.0.len())?;
        Some([a, b])
    }

    /// Whether two names form a pair, as `protein1` and `protein2` do, or `from_id` and `to_id`.
    pub fn pairs_with(&self, other: &Self) -> bool {
        let is_known = |[a, b]: [&str; 2]| {
            DIRECTED_PAIRS.iter().chain(&OTHER_PAIRS).any(|pair| *pair == [a, b] || *pair == [b, a])
        };
        self.difference(other).is_some_and(is_known)
    }

    /// Whether this name stands to the `other` as `sender` does to `recipient`.
    pub fn points_to(&self, other: &Self) -> bool {
        self.difference(other).is_some_and(|words| DIRECTED_PAIRS.contains(&words))
    }

    /// Whether this name suggests the target and `other` the source, though they are no pair, as in `dest_ip, host`. If
    /// only one name has such a word, it must come first, so that `city, country_of_origin` keeps its order.
    pub fn belongs_after(&self, other: &Self) -> bool {
        let opens_with =
            |name: &Self, words: &[&str]| name.0.first().is_some_and(|word| words.contains(&word.as_str()));
        let is_in_order = self.has_any(&SOURCE_WORDS) || other.has_any(&TARGET_WORDS);
        let both_say_so = self.has_any(&TARGET_WORDS) && other.has_any(&SOURCE_WORDS);
        !is_in_order && (both_say_so || opens_with(self, &TARGET_WORDS) || opens_with(other, &SOURCE_WORDS))
    }
}

/// Whether the names only number the columns, as `0, 1, 2` and `V1, V2, V3` do.
pub fn are_default_names(names: &[String]) -> bool {
    let names = names.iter().map(|name| Name::new(name)).filter(|name| !name.is_unnamed()).collect_vec();
    let numbers: Option<Vec<u32>> = names.iter().map(|name| name.0.last()?.parse().ok()).collect();
    let count_up = |numbers: Vec<u32>| match numbers[..] {
        [first @ 0..=1, ..] => numbers.into_iter().zip(first..).all(|(number, expected)| number == expected),
        _ => false,
    };
    numbers.is_some_and(count_up) && names.iter().map(Name::stem).all_equal()
}
