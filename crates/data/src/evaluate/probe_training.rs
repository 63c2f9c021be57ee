//! What the rankers see in the BT-Rank protocol: graphs and seeds from the ratings that are not in the probe.

use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use pprlab_engine::error::Result;
use pprlab_engine::graph::{Labels, Matrix, row};
use pprlab_engine::metrics::Place;
use pprlab_engine::rank::{Input, Model, Ranker, Seeds};
use pprlab_engine::solve::Settings;
use pprlab_engine::trials::Setting;

use super::probe::Probe;
use super::scoring::{Scored, Training, score_users};
use crate::{GraphKind, MovieGraph, Ratings};

pub struct ProbeTraining<'a> {
    users: &'a Labels,
    visible: &'a Matrix,
    liked_min: f64,
    settings: Settings,
    walk_graph: MovieGraph,
    /// The item models get the graph without its genres.
    item_graph: MovieGraph,
    /// The model of `walk_graph` at the latest `beta`, whose factorisation serves every kind of seeds.
    walk_model: Mutex<Option<Arc<Model>>>,
}

impl<'a> ProbeTraining<'a> {
    /// `catalogue` supplies ids and genres only. Its ratings are never read.
    pub fn new(
        catalogue: &'a Ratings,
        visible: &'a Matrix,
        kind: GraphKind,
        liked_min: f64,
        settings: Settings,
    ) -> Result<Self> {
        let graph = |kind: GraphKind| MovieGraph::from_matrix(catalogue, visible, kind);
        let (walk_graph, item_graph) = (graph(kind)?, graph(kind.without_genres())?);
        Ok(Self {
            users: &catalogue.users,
            visible,
            liked_min,
            settings,
            walk_graph,
            item_graph,
            walk_model: Mutex::default(),
        })
    }

    /// For each setting, the place of each of the probe's tests under both protocols.
    pub fn rank_tests(&self, probe: &Probe, settings: &[&Setting]) -> Result<Vec<Vec<[Place; 2]>>> {
        let users = probe.users.iter().map(|tests| tests.user).collect_vec();
        let places =
            |scored: Scored| probe.users[scored.position].places(&scored.scores.dense(self.visible.cols()).values);
        Ok(score_users(self, settings, &users, &places)?.into_iter().map(|by_user| by_user.concat()).collect())
    }
}

impl Training for ProbeTraining<'_> {
    /// A user who likes no movie gets their best-rated ones instead. One with no visible rating has only their node.
    fn seeds(&self, input: Input, user: u32) -> Seeds {
        let (graph, items) = (&self.walk_graph.graph, self.visible.cols() as u32);
        let (rated, own) = (row(self.visible, user), (items + user, 1.0));
        let weights = match input {
            Input::User => vec![own],
            Input::History => self.item_graph.graph.out_edges(own.0).collect(),
            Input::Liked => {
                let threshold = rated.clone().map(|rating| rating.1).fold(0.0, f64::max).min(self.liked_min);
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

    /// The users together rate nearly all movies, so the model expects one solve per movie.
    fn model(&self, setting: &Setting, _: usize) -> Arc<Model> {
        let model =
            |graph: &MovieGraph| Arc::new(graph.model(self.settings.with_beta(setting.beta), self.visible.cols()));
        if setting.algorithm.ranker.input == Input::History {
            return model(&self.item_graph);
        }
        let mut latest = self.walk_model.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|model| model.settings.beta != setting.beta);
        latest.get_or_insert_with(|| model(&self.walk_graph)).clone()
    }

    fn shares_walks(&self, _: &Ranker) -> bool {
        true
    }
}
