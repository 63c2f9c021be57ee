//! Fitting every method to the visible ratings and scoring users. This file never reads the dataset's own ratings.

use std::sync::Arc;

use itertools::Itertools;
use pprlab_data::{GraphKind, MovieGraph, Ratings};
use pprlab_engine::error::Result;
use pprlab_engine::graph::{Labels, Matrix, row};
use pprlab_engine::rank::{Context, Input, Seeds};
use pprlab_engine::solve::Settings;
use pprlab_engine::support::parallel;
use pprlab_engine::trials::Setting;

use super::TopN;
use crate::experiment::common::movie_model;

pub struct Training<'a> {
    spec: &'a TopN,
    users: &'a Labels,
    visible: &'a Matrix,
    settings: Settings,
    walk_graph: MovieGraph,
    item_graph: MovieGraph,
}

impl<'a> Training<'a> {
    /// `catalogue` supplies ids and genres only.
    pub fn new(spec: &'a TopN, catalogue: &'a Ratings, visible: &'a Matrix, settings: Settings) -> Result<Self> {
        let graph = |kind: GraphKind| MovieGraph::from_matrix(catalogue, visible, kind);
        let item_graph = graph(spec.graph.without_genres())?;
        Ok(Self { spec, users: &catalogue.users, visible, settings, walk_graph: graph(spec.graph)?, item_graph })
    }

    /// One who likes no movie has their best-rated ones in that place. A user with no visible rating has no seeds but their own node, and none for the movie-seeded methods.
    fn seeds(&self, input: Input, user: u32) -> Seeds {
        let (graph, items) = (&self.walk_graph.graph, self.visible.cols() as u32);
        let (rated, own) = (row(self.visible, user), (items + user, 1.0));
        let weights = match input {
            Input::User => vec![own],
            Input::History => self.item_graph.graph.out_edges(own.0).collect(),
            Input::Liked => {
                let threshold = rated.clone().map(|rating| rating.1).fold(0.0, f64::max).min(self.spec.liked_min);
                rated.filter(|rating| rating.1 >= threshold).map(|rating| (rating.0, 1.0)).collect()
            }
            Input::Profile => {
                let first_genre = items + self.visible.rows() as u32;
                let mut genres = vec![(0.0, 0.0); graph.node_count() - first_genre as usize];
                for (item, rating) in rated.clone() {
                    for &genre in graph.targets(item).iter().rev().take_while(|&&node| node >= first_genre) {
                        let (sum, count) = &mut genres[(genre - first_genre) as usize];
                        (*sum, *count) = (*sum + rating, *count + 1.0);
                    }
                }
                let means = (first_genre..)
                    .zip(genres)
                    .filter(|genre| genre.1.1 > 0.0)
                    .map(|(genre, (sum, count))| (genre, sum / count));
                rated.chain([own]).chain(means).collect()
            }
        };
        Seeds::from_weights(weights).unwrap_or_default().of_user(self.users.get(user))
    }

    /// For each setting and user, what `digest` makes of the user's position in `users` and their movie scores.
    /// Settings with one beta share their factorisations and solves.
    pub fn score<T: Send>(
        &self,
        settings: &[&Setting],
        users: &[u32],
        digest: impl Fn(usize, &[f64]) -> T + Sync,
    ) -> Result<Vec<Vec<T>>> {
        let mut results: Vec<Vec<T>> = settings.iter().map(|_| Vec::new()).collect();
        let items = self.visible.cols();
        for beta in settings.iter().map(|setting| setting.beta).unique_by(|beta| beta.to_bits()) {
            let model = |graph: &MovieGraph| Arc::new(movie_model(graph, self.settings.with_beta(beta), items));
            let (walk_model, item_model) = (model(&self.walk_graph), model(&self.item_graph));
            let at_beta = settings.iter().positions(|setting| setting.beta == beta).collect_vec();
            let input_of = |at: usize| settings[at].algorithm.ranker.input;
            for input in at_beta.iter().map(|&at| input_of(at)).unique() {
                let queries = users.iter().map(|&user| self.seeds(input, user)).collect_vec();
                let model = if input == Input::History { &item_model } else { &walk_model };
                let context = Context::for_pool(model.clone(), queries.iter().flat_map(Seeds::nodes));
                for &at in at_beta.iter().filter(|&&at| input_of(at) == input) {
                    let (ranker, scorer) = (settings[at].algorithm.ranker, settings[at].algorithm.fit(&context)?);
                    let of_batch = |(number, batch): (usize, &[Seeds])| -> Result<Vec<T>> {
                        let answers = scorer.score_or_tie(batch, ranker.needs_seeds())?.into_iter();
                        let placed = answers.zip(number * scorer.batch()..);
                        Ok(placed.map(|(scores, at)| digest(at, &scores.dense(items).values)).collect())
                    };
                    let digested = parallel::try_map(queries.chunks(scorer.batch()).enumerate(), of_batch)?;
                    results[at] = digested.into_iter().flatten().collect();
                }
            }
        }
        Ok(results)
    }
}
