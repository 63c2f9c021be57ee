//! One split: tune on a validation split of the visible ratings, refit on all of them, and rank the probe.

use hashbrown::HashMap;
use itertools::{Itertools, iproduct};
use pprlab_data::evaluate::probe::{Probe, hide};
use pprlab_data::evaluate::probe_training::ProbeTraining;
use pprlab_data::{Provenance, Ratings};
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::Matrix;
use pprlab_engine::metrics::Place;
use pprlab_engine::metrics::lists::{Accuracy, WHOLE_LIST};
use pprlab_engine::solve::{Estimate, Settings, plan};
use pprlab_engine::support::named::Named;
use pprlab_engine::support::parallel;
use pprlab_engine::support::rng::stream;
use pprlab_engine::trials::Setting;
use pprlab_output::table::{Table, Value, values};
use rand_chacha::ChaCha8Rng;

use super::{CUTOFF, PROBE, Protocol, SPLITS, TESTS, TUNING, TopN};
use crate::experiment::common::MovieData;
use crate::experiment::tuning::{Choice, Tuning};
use crate::experiment::{Environment, Job, Sink};

pub struct TopNJob<'a> {
    spec: &'a TopN,
    data: MovieData,
}

impl<'a> TopNJob<'a> {
    pub fn new(spec: &'a TopN, environment: &Environment) -> Result<Self> {
        let data = spec.dataset.load(&[spec.graph], environment)?;
        for &number in &spec.splits {
            let (hidden, _) =
                hide(&data.ratings.matrix, share_of(&data.ratings, spec.probe_share), &mut rng(spec, "probe", number));
            if !hidden.iter().any(|rating| rating.2 >= spec.liked_min) {
                return Err(bad_input!(
                    "{}: the probe of split {number} has no rating of at least `liked_min`; lower `liked_min`, \
                     or raise `probe_percent`",
                    spec.probe_place
                ));
            }
        }
        Ok(Self { spec, data })
    }

    fn settings(&self) -> Settings {
        self.data.settings(self.spec.settings, self.spec.settings.beta)
    }
}

fn share_of(data: &Ratings, share: f64) -> usize {
    (share * data.matrix.nnz() as f64).round() as usize
}

fn rng(spec: &TopN, purpose: &str, split: usize) -> ChaCha8Rng {
    stream(spec.settings.rng_seed, purpose, &[split as u64])
}

pub fn probe_split(spec: &TopN, data: &Ratings, number: usize) -> Probe {
    Probe::new(spec.test_rule(), &data.matrix, share_of(data, spec.probe_share), &mut rng(spec, "probe", number))
}

/// Every test's place under each setting and its protocol. A setting that two protocols share is scored once.
fn rank_tests(training: &ProbeTraining, split: &Probe, tried: &[(Protocol, &Setting)]) -> Result<Vec<Vec<Place>>> {
    let identity =
        |setting: &Setting| format!("{} {} {:?}", setting.algorithm.label, setting.beta, setting.algorithm.params);
    let distinct = tried.iter().map(|&(_, setting)| setting).unique_by(|setting| identity(setting)).collect_vec();
    let places = training.rank_tests(split, &distinct)?;
    let places: HashMap<String, _> = distinct.into_iter().map(identity).zip(places).collect();
    let under_protocol = |&(protocol, setting): &(Protocol, &Setting)| {
        places[&identity(setting)].iter().map(|both| both[protocol as usize]).collect()
    };
    Ok(tried.iter().map(under_protocol).collect())
}

/// Each algorithm's best setting under each protocol, on a validation split of the `visible` ratings.
fn tune(
    spec: &TopN,
    data: &Ratings,
    visible: &Matrix,
    number: usize,
    settings: Settings,
) -> Result<Vec<(Protocol, Choice)>> {
    let validation = Probe::new(
        spec.test_rule(),
        visible,
        share_of(data, spec.validation_share),
        &mut rng(spec, "validation", number),
    );
    let training = spec.training(data, &validation.visible, settings)?;
    let tuning = if validation.users.is_empty() { Tuning { budget: 0, ..spec.tuning } } else { spec.tuning };
    let (protocols, entries): (Vec<Protocol>, Vec<_>) =
        iproduct!(spec.protocols.iter().copied(), &spec.entries).unzip();
    let choices = tuning.choose(&entries, settings.beta, |proposals| {
        let tried = proposals.iter().map(|(position, setting)| (protocols[*position], setting)).collect_vec();
        let quality = |places: &Vec<Place>| Accuracy::Ndcg.mean_of_single(places, CUTOFF).unwrap_or(0.0);
        Ok(rank_tests(&training, &validation, &tried)?.iter().map(quality).collect())
    })?;
    Ok(protocols.into_iter().zip(choices).collect())
}

pub fn run_split(spec: &TopN, data: &Ratings, number: usize, settings: Settings) -> Result<Vec<Table>> {
    let split = probe_split(spec, data, number);
    let (mut tuning, mut splits, mut tests, mut probe) = (TUNING.empty(), SPLITS.empty(), TESTS.empty(), PROBE.empty());
    for &(user, item, rating) in &split.hidden {
        probe.push(&[&values![number, data.users.get(user), data.items.get(item), rating]]);
    }

    let chosen = tune(spec, data, &split.visible, number, settings)?;
    let finalists = chosen.iter().map(|(protocol, choice)| (*protocol, &choice.setting)).collect_vec();
    let ranked = rank_tests(&spec.training(data, &split.visible, settings)?, &split, &finalists)?;
    for (&(protocol, ref choice), places) in chosen.iter().zip(ranked) {
        let key = values![protocol.name(), &choice.setting.algorithm.label];
        tuning.push(&[
            &values![number],
            &key,
            &values![&choice.description, choice.tried, choice.quality, &choice.at_edge],
        ]);
        for ((user, test), place) in split.tests().zip(&places) {
            let (ids, length) = (
                [data.users.get(user.user), data.items.get(test.item)],
                user.list_length(test, protocol, data.items.len()),
            );
            tests.push(&[&values![number], &key, &ids.map(Value::from), &values![place.above, place.tied, length]]);
        }
        let curves = iproduct!([Accuracy::Recall, Accuracy::Ndcg], (1..=spec.max_n).map(Some));
        for (measure, n) in curves.chain([(Accuracy::ReciprocalRank, None)]) {
            let value = measure.mean_of_single(&places, n.unwrap_or(WHOLE_LIST));
            splits.push(&[&key, &values![measure.name(), n, number, value, places.len()]]);
        }
    }
    Ok(vec![tuning, splits, tests, probe])
}

impl Job for TopNJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        vec![self.data.ratings.provenance.clone()]
    }

    fn estimate(&self, _: usize) -> Result<Estimate> {
        let (graph, fits) =
            (self.data.graph(self.spec.graph)?, self.spec.entries.len() * (self.spec.tuning.budget + 1));
        let once = plan(&graph.graph, &self.settings(), graph.items.len())?.estimate;
        let caches = 28.0 * (graph.items.len() as f64).powi(2);
        Ok(Estimate { cpu_seconds: once.cpu_seconds * fits as f64, bytes: 2.0 * once.bytes + caches })
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        let side_by_side = (self.settings().memory as f64 / (2.0 * self.estimate(0)?.bytes)) as usize;
        let run = |&cell: &usize| {
            run_split(self.spec, &self.data.ratings, self.spec.splits[cell], self.settings())
                .map(|tables| done(cell, tables))
        };
        cells.chunks(side_by_side.max(1)).try_for_each(|cells| parallel::try_for_each(cells, run))
    }
}
