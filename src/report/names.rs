//! What methods, graphs, measures and settings are called in figures, sentences, and tables in Markdown and HTML. The
//! terminal and the CSV files keep the keys that specs use.

use itertools::Itertools;

use crate::rank::methods::built_in;

/// Words of a label that are no ranker's name.
const VARIANTS: &[(&str, &str)] = &[
    ("ppr-user", "PPR from the user"),
    ("ppr-profile", "PPR from the profile"),
    ("oracle", "Oracle"),
    ("bear-approx", "BEAR-Approx"),
    ("ndcg", "NDCG"),
];

#[rustfmt::skip]
const DATASETS: &[(&str, &str)] = &[
    ("ml-100k", "MovieLens 100K"), ("ml-100k-grouplens", "MovieLens 100K"), ("ml-1m", "MovieLens 1M"), ("ml-10m", "MovieLens 10M"),
    ("ml-20m", "MovieLens 20M"), ("ml-25m", "MovieLens 25M"), ("ml-32m", "MovieLens 32M"),
    ("ml-latest-small", "MovieLens latest-small"), ("filmtrust", "FilmTrust"), ("movietweetings-100k", "MovieTweetings 100K"),
    ("facebook", "Facebook"), ("wiki-vote", "Wiki-Vote"), ("web-notredame", "NotreDame"), ("web-berkstan", "BerkStan"),
    ("email-eu-core", "email-Eu-core"), ("cora", "Cora"), ("lastfm-asia", "LastFM Asia"), ("dblp", "DBLP"),
    ("disease-pathways", "Diseases"), ("synthetic-blocks", "Block model"), ("wiki", "Wikipedia"), ("airports-usa", "US airports"),
    ("human-ppi", "Human PPI"), ("amazon-groups", "Amazon"), ("facebook-pages", "Facebook pages"), ("blogcatalog", "BlogCatalog"),
    ("gowalla", "Gowalla"), ("citeulike-a", "CiteULike-a"), ("ml-1m-spectralcf", "MovieLens 1M (SpectralCF)"),
];

#[rustfmt::skip]
const QUANTITIES: &[(&str, &str)] = &[
    ("n_up", "the mean rank of liked movies"), ("s_up", "the mean rank of liked seeds"), ("s_down", "the mean rank of bad seeds"),
    ("n_down", "the mean rank of disliked movies"), ("n_up_without_seeds", "the mean rank of liked movies without the seeds"),
    ("avg_rank", "the mean rank"), ("average_precision", "average precision"), ("ndcg", "NDCG"), ("recall", "recall"),
    ("mrr", "the mean reciprocal rank"), ("recall_100", "recall at 100"), ("recall_at_size", "recall at the community's size"),
    ("f1", "F1"), ("best_f1", "the best F1"), ("f1_share", "the share of the best F1"), ("flags_right", "the share of flags that are right"),
    ("held", "the share held"), ("held_as_stated", "the share said to be held"), ("held_for_80", "the share held for a recall of 0.8"),
    ("length_for_80", "the share of the graph taken for a recall of 0.8"),
    ("clean_sets_flagged", "the share of clean sets with a flag"), ("strays_caught", "the share of strays caught"),
    ("seed_auc", "the AUC on seeds"), ("worst_seed_rank", "the worst seed's rank"), ("liked_seed_rank", "the mean rank of liked seeds"),
    ("noise_seed_rank", "the mean rank of disliked seeds"), ("noise_seeds_past_cutoff", "the number of disliked seeds past the cutoff"),
    ("neighbour_rank", "the mean rank of the disliked seeds' neighbours"),
    ("neighbour_rank_clean", "their mean rank without the disliked seeds"),
    ("spearman_50", "the rank correlation on the top 50"), ("spearman_100", "the rank correlation on the top 100"),
    ("spearman_500", "the rank correlation on the top 500"), ("spearman_all", "the rank correlation on all nodes"),
    ("l1_error", "the L1 error"), ("seconds", "the total time in seconds"), ("query_seconds", "the query time in seconds"),
    ("setup_seconds", "the set-up time in seconds"), ("median_ms", "the median time in milliseconds"),
    ("iterations", "the number of iterations"), ("solves", "the number of solves"),
    ("extreme_share", "the share of searches that visit many nodes or very few"),
];

/// Those that take a cutoff, as in `ndcg@20`.
#[rustfmt::skip]
const LIST_MEASURES: &[(&str, &str)] = &[
    ("recall", "Recall"), ("ndcg", "NDCG"), ("hr", "HR"), ("precision", "Precision"), ("map", "MAP"), ("mrr", "MRR"),
    ("coverage", "Coverage"), ("gini", "Gini"), ("popularity", "Popularity"),
];

fn list_measure(key: &str) -> Option<String> {
    let (name, cutoff) = key.split_once('@')?;
    Some(format!("{}@{cutoff}", look_up(LIST_MEASURES, name)?))
}

fn look_up(table: &[(&str, &'static str)], key: &str) -> Option<&'static str> {
    table.iter().find(|entry| entry.0.eq_ignore_ascii_case(key)).map(|entry| entry.1)
}

/// An algorithm's label, word by word: `ppr-degree gamma=0.5` is `PPR/degree γ=0.5`.
pub fn method(label: &str) -> String {
    let word = |word: &str| {
        let bare = word.trim_end_matches(',');
        let ranker = built_in().find(|ranker| ranker.name.eq_ignore_ascii_case(bare));
        match ranker.map(|ranker| ranker.shown).or_else(|| look_up(VARIANTS, bare)) {
            Some(name) => format!("{name}{}", &word[bare.len()..]),
            None => word.replace("gamma=", "γ=").replace("beta=", "β=").replace("lambda=", "λ="),
        }
    };
    label.split(' ').map(word).join(" ")
}

/// A path goes by its last part.
pub fn dataset(name: &str) -> &str {
    look_up(DATASETS, name).unwrap_or_else(|| name.rsplit('/').next().unwrap_or(name))
}

/// A column, criterion or measure, to stand in a sentence.
pub fn quantity(name: &str) -> String {
    let known = look_up(QUANTITIES, name).map(String::from).or_else(|| list_measure(name));
    known.unwrap_or_else(|| format!("the {}", name.replace('_', " ")))
}

pub fn heading(column: &str) -> String {
    match column {
        "beta" => "β".into(),
        "eta" => "η".into(),
        "holdout" => "user".into(),
        "control" => "edges".into(),
        _ => list_measure(column).unwrap_or_else(|| column.replace("_percent", " %").replace('_', " ")),
    }
}

/// A table's heading.
pub fn column(name: &str) -> String {
    look_up(QUANTITIES, name).map_or_else(|| heading(name), |words| words.trim_start_matches("the ").into())
}

/// A value in a table.
pub fn cell(name: &str, text: &str) -> String {
    match name {
        "criterion" | "measure" => column(text),
        // Two paths may end alike.
        "dataset" => look_up(DATASETS, text).unwrap_or(text).into(),
        _ => value(name, text),
    }
}

/// A value under its column's [`heading`].
pub fn value(column: &str, text: &str) -> String {
    match (column, text) {
        ("algorithm" | "against" | "method", _) => return method(text),
        ("measure", _) if let Some(name) = list_measure(text) => return name,
        ("dataset", _) => dataset(text),
        ("graph", "metadata") => "metadata (reconstructed)",
        ("graph", "um") => "UM",
        ("graph", "umg") => "UMG",
        ("graph", "umg-ratings") => "weighted UMG",
        ("graph", "ratings-steep") => "steep ratings",
        ("control", "none") => "real",
        ("direction", "both") => "both ways",
        ("ranked", "movies") => "movies ranked",
        ("ranked", "all") => "users ranked too",
        ("placement", "seeds") => "all at seeds",
        ("placement", "mixed") => "a quarter at seeds",
        ("placement", "away") => "none at seeds",
        ("holdout", "none") => "in the graph",
        ("holdout", "user") => "held out",
        ("semantics", "exclusive") => "mutual exclusion",
        ("semantics", "multiple") => "multiple edges",
        ("protocol", "sampled") => "sampled movies",
        ("protocol", "all") => "all movies",
        ("metric", "ndcg") => "NDCG",
        _ => text,
    }
    .into()
}

/// A value that says by itself which column it is of.
pub fn setting(column: &str, text: &str) -> String {
    let shown = value(column, text);
    match column {
        "graph" if text == "metadata" => "reconstructed metadata graph".into(),
        "graph" => format!("{shown} graph"),
        "control" => format!("{shown} edges"),
        "seeds" | "threads" | "steps" => format!("{shown} {column}"),
        "edges" => format!("{shown} uncertain edges"),
        "noise_percent" => format!("{shown}% noise"),
        "noise" | "inverse" | "overlap" => format!("{shown} {column}"),
        "against" | "protocol" => format!("against {shown}"),
        "beta" | "eta" => format!("{} = {shown}", heading(column)),
        "dead_ends" => format!("{shown} at dead ends"),
        "criterion" | "measure" => quantity(text),
        "holdout" | "node" | "iteration" | "solver" | "intervals" | "ties" | "split" => {
            format!("{} {shown}", heading(column))
        }
        _ if text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(" → ") => {
            format!("{} {shown}", heading(column))
        }
        _ if text.parse::<f64>().is_ok() || column.contains(['.', '_']) => format!("{} {shown}", heading(column)),
        _ => shown,
    }
}
