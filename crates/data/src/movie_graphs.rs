//! The graphs built from ratings. Movies come first in each, so rankers can score them alone.

use std::ops::RangeInclusive;

use pprlab_engine::error::{Error, Result, bad_input, unknown};
use pprlab_engine::graph::{Blocks, Edge, Graph, Labels, Matrix, components, row, sum_entries};
use pprlab_engine::rank::Model;
use pprlab_engine::solve::Settings;
use pprlab_read::limits;
use strum::{IntoStaticStr, VariantArray};

use super::Ratings;

/// The default relations of the metadata graph, if the data has them.
const FILM_RELATIONS: [&str; 2] = ["film.film.actor", "film.film.directed_by"];

/// The ratio of the best rating's weight to the worst's on `ratings-steep`: a factor of 3 for each step of five stars.
const STEEPNESS: f64 = 81.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum GraphKind {
    /// The largest component of the graph that links movies which share an attribute.
    Metadata,
    /// Users and movies, with an edge of weight 1 for each rating.
    #[strum(serialize = "um")]
    UserMovie,
    /// Users and movies, with ratings as weights.
    Ratings,
    /// Users and movies, with weights that grow exponentially with the rating.
    #[strum(serialize = "ratings-steep")]
    SteepRatings,
    /// Users, movies and genres.
    #[strum(serialize = "umg")]
    Tripartite,
    /// Users, movies and genres, with ratings as weights.
    #[strum(serialize = "umg-ratings")]
    TripartiteRatings,
}

impl GraphKind {
    /// The graph of users and movies alone that has the same weights.
    pub fn without_genres(self) -> Self {
        match self {
            Self::Tripartite => Self::UserMovie,
            Self::TripartiteRatings => Self::Ratings,
            other => other,
        }
    }

    fn weighting(self, ratings: &Matrix) -> impl Fn(f64) -> f64 + use<> {
        let lowest = ratings.data().iter().copied().fold(f64::MAX, f64::min);
        let highest = ratings.data().iter().copied().fold(f64::MIN, f64::max);
        move |rating| match self.without_genres() {
            Self::Ratings => rating,
            Self::SteepRatings if highest > lowest => STEEPNESS.powf((rating - highest) / (highest - lowest)),
            _ => 1.0,
        }
    }
}

pub struct MovieGraph {
    pub graph: Graph,
    /// The dataset's item for each movie node, ascending.
    pub items: Vec<u32>,
    /// Movies, users and genres, in that order. The metadata graph has none.
    pub blocks: Option<Blocks>,
}

impl MovieGraph {
    pub fn build(data: &Ratings, kind: GraphKind, relations: &[String]) -> Result<Self> {
        match kind {
            GraphKind::Metadata => metadata_graph(data, relations),
            _ => Self::from_matrix(data, &data.matrix, kind),
        }
    }

    /// The model in which only the movies are candidates.
    pub fn model(&self, settings: Settings, expected_solves: usize) -> Model {
        let mut model = Model::new(self.graph.clone(), settings).with(self.blocks.clone());
        model.candidates = self.items.len();
        model.expected_solves = expected_solves;
        model
    }

    /// A graph of users and movies from `ratings`, which may be a part of the dataset's.
    pub fn from_matrix(data: &Ratings, ratings: &Matrix, kind: GraphKind) -> Result<Self> {
        let weight = kind.weighting(ratings);
        let with_genres = matches!(kind, GraphKind::Tripartite | GraphKind::TripartiteRatings);
        if with_genres && data.genres.facts.is_empty() {
            return Err(bad_input!(
                "this graph needs genres, and the dataset has none; put a movies.csv beside the ratings and name their folder, or set `dataset.items` in a spec"
            ));
        }
        let (items, users) = (data.items.len(), data.users.len());
        let mut labels = data.items.clone();
        data.users.iter().for_each(|user| _ = labels.intern(&format!("user:{user}")));
        let edge = |(&value, (user, item)): (&f64, (u32, u32))| (item, items as u32 + user, weight(value));
        let mut edges: Vec<Edge> = ratings.iter().map(edge).collect();
        let mut genre_count = 0;
        if with_genres {
            let (genres, number) = data.genres.values.sorted();
            genres.iter().for_each(|genre| _ = labels.intern(&format!("genre:{genre}")));
            let mut links: Vec<(u32, u32)> =
                data.genres.facts.iter().map(|fact| (fact.0, number[fact.2 as usize])).collect();
            links.sort_unstable();
            links.dedup();
            edges.extend(links.into_iter().map(|(item, genre)| (item, (items + users) as u32 + genre, 1.0)));
            genre_count = genres.len();
        }
        if labels.len() != items + users + genre_count {
            return Err(bad_input!(
                "an item id starts with `user:` or `genre:` and collides with another node's label"
            ));
        }
        let blocks = Blocks::consecutive(&[("movies", items), ("users", users), ("genres", genre_count)]);
        Ok(Self {
            graph: Graph::build(labels, &edges, true)?,
            items: (0..items as u32).collect(),
            blocks: Some(blocks),
        })
    }

    /// A copy with another `graph`, which must have the same nodes.
    pub fn with_edges_of(&self, graph: Graph) -> Self {
        Self { graph, items: self.items.clone(), blocks: self.blocks.clone() }
    }

    /// The nodes of the movies to which `user` gave one of these `stars`, ascending.
    pub fn rated_by(&self, data: &Ratings, user: u32, stars: RangeInclusive<f64>) -> Vec<u32> {
        let chosen = data.of_user(user).filter(|(_, rating)| stars.contains(rating));
        chosen.filter_map(|(item, _)| self.node_of_item(item)).collect()
    }

    pub fn node_of_item(&self, item: u32) -> Option<u32> {
        self.items.binary_search(&item).ok().map(|node| node as u32)
    }
}

fn metadata_graph(data: &Ratings, relations: &[String]) -> Result<MovieGraph> {
    let known = &data.metadata.relations;
    if known.len() == 0 {
        return Err(bad_input!(
            "the metadata graph needs item attributes, and the dataset has none; give a `metadata` table"
        ));
    }
    let find = |name: &String| {
        let same = |&relation: &u32| known.get(relation).eq_ignore_ascii_case(name);
        let missing = || Error::Input(unknown("relation", name, &known.iter().collect::<Vec<_>>()));
        (0..known.len() as u32).find(same).ok_or_else(missing)
    };
    let mut wanted: Vec<u32> = relations.iter().map(find).collect::<Result<_>>()?;
    if wanted.is_empty() {
        wanted = FILM_RELATIONS.iter().filter_map(|name| known.find(name)).collect();
    }
    let facts = data.metadata.facts.iter().filter(|fact| wanted.is_empty() || wanted.contains(&fact.1));
    let values_of =
        sum_entries((data.items.len(), data.metadata.values.len()), facts.map(|fact| (fact.0, fact.2, 1.0)));
    let items_with = values_of.transpose_view().to_csr();
    let pairs: usize = items_with.outer_iterator().map(|items| items.nnz().pow(2) / 2).sum();
    if pairs > limits::METADATA_PAIRS {
        let limit = limits::METADATA_PAIRS;
        return Err(bad_input!(
            "these attributes link {pairs} pairs of items, over the limit of {limit}; name rarer `relations`"
        ));
    }
    let (mut edges, mut linked_to) = (Vec::new(), vec![u32::MAX; data.items.len()]);
    for item in 0..data.items.len() as u32 {
        for (other, _) in row(&values_of, item).flat_map(|(value, _)| row(&items_with, value)) {
            if other > item && std::mem::replace(&mut linked_to[other as usize], item) != item {
                edges.push((item, other, 1.0));
            }
        }
    }
    if edges.is_empty() {
        return Err(bad_input!("no two items share an attribute, so the metadata graph has no edges"));
    }
    let whole = Graph::build(Labels::clone(&data.items), &edges, true)?;
    let groups = components::weak(&whole);
    let items = groups.members().swap_remove(groups.largest() as usize);
    Ok(MovieGraph { graph: whole.induced(&items), items, blocks: None })
}
