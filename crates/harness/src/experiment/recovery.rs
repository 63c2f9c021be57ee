//! Leave-one-out comparison of rankers on a user's own seeds.

use std::f64::consts::SQRT_2;

use itertools::{Itertools, iproduct};
use pprlab_engine::error::Result;
use pprlab_engine::graph::Orientation;
use pprlab_engine::metrics::Place;
use pprlab_engine::metrics::lists::{Accuracy, WHOLE_LIST};
use pprlab_engine::metrics::paired::Paired;
use pprlab_engine::metrics::stats::mean;
use pprlab_engine::rank::{Context, Model, Scorer, Seeds};
use pprlab_engine::solve::Settings;
use pprlab_engine::support::named::Named;
use pprlab_engine::support::parallel;
use pprlab_engine::trials::Setting;
use pprlab_output::table::{Schema, Table, values};
use rand::seq::SliceRandom;

/// With fewer seeds, not even a win on every seed is significant in a sign test.
pub const ENOUGH_SEEDS: usize = 6;

#[rustfmt::skip]
pub const SCHEMA: Schema = Schema {
    intervals: &[["typical_rank", "ci_low", "ci_high"], ["times_best", "times_low", "times_high"]],
    ..Schema::new(
        "comparison",
        &["algorithm"],
        &[
            "typical_rank", "ci_low", "ci_high", "times_best", "times_low", "times_high", "in_top_10", "in_top_100", "mrr",
            "p_holm", "hidden", "verdict", "direction",
        ],
    )
};

pub struct Recovery {
    /// One row per ranker, the best first.
    pub table: Table,
    pub hidden: usize,
    pub list_length: usize,
    pub best: String,
    /// The rankers that cannot be told from the best.
    pub level_with_best: Vec<String>,
    pub behind: usize,
}

struct RankerResult<'a> {
    ranker: &'a str,
    direction: Orientation,
    places: Vec<Place>,
    /// The logarithms of the ranks. Ranks span orders of magnitude, so one stray seed would dominate their mean.
    log_ranks: Vec<f64>,
}

impl RankerResult<'_> {
    fn label(&self) -> String {
        match self.direction {
            Orientation::Backward => format!("{} (backward)", self.ranker),
            Orientation::Both => format!("{} (both ways)", self.ranker),
            _ => self.ranker.into(),
        }
    }

    fn mean_log_rank(&self) -> f64 {
        mean(self.log_ranks.iter().copied()).unwrap_or(0.0)
    }
}

/// Widens the spread of `values` by √2. Two seeds that lie near each other by chance are each found from the other, so
/// the rounds may be worth only half as many independent ones.
fn allowing_for_pairs(values: &[f64]) -> Vec<f64> {
    let centre = mean(values.iter().copied()).unwrap_or(0.0);
    values.iter().map(|value| centre + SQRT_2 * (value - centre)).collect()
}

/// Hides up to `most` seeds in turn. It needs at least two seeds, one setting and one direction.
pub fn hide_in_turn(
    usual: &Model,
    settings: &[Setting],
    directions: &[Orientation],
    seeds: &Seeds,
    most: usize,
) -> Result<Recovery> {
    let hidden = seeds_to_hide(seeds, most, &usual.settings);
    let betas = settings.iter().map(|setting| setting.beta).unique_by(|beta| beta.to_bits());
    let mut contenders: Vec<RankerResult> = Vec::new();
    for (&direction, beta) in iproduct!(directions, betas) {
        let mut model = Model::new(usual.graph.oriented(direction)?, usual.settings.with_beta(beta));
        (model.candidates, model.inputs) = (usual.candidates, usual.inputs.clone());
        let context = Context::for_pool(model, seeds.nodes());
        for Setting { algorithm, .. } in settings.iter().filter(|setting| setting.beta == beta) {
            let scorer = algorithm.fit(&context)?;
            let places: Vec<Place> = parallel::try_map(hidden.iter(), |&seed| place_when_hidden(&scorer, seeds, seed))?;
            let log_ranks = places.iter().map(|place| place.mean_rank().ln()).collect();
            // A ranker that ignores direction would tie with itself.
            if !contenders.iter().any(|other| other.ranker == algorithm.label && other.log_ranks == log_ranks) {
                contenders.push(RankerResult { ranker: &algorithm.label, direction, places, log_ranks });
            }
        }
    }
    contenders.sort_by(|a, b| a.mean_log_rank().total_cmp(&b.mean_log_rank()));
    Ok(judge(&contenders, usual.candidates - seeds.weights().len() + 1))
}

fn seeds_to_hide(seeds: &Seeds, most: usize, settings: &Settings) -> Vec<u32> {
    let mut nodes = seeds.nodes().collect_vec();
    nodes.shuffle(&mut pprlab_engine::support::rng::stream(settings.rng_seed, "hidden seeds", &[]));
    nodes.truncate(most);
    nodes
}

/// The hidden seed's place in a list of itself and the nodes that are not seeds.
fn place_when_hidden(scorer: &Scorer, seeds: &Seeds, hidden: u32) -> Result<Place> {
    let others = Seeds::from_weights(seeds.weights().iter().copied().filter(|seed| seed.0 != hidden).collect())?;
    let scores = scorer.score(&others)?.values;
    let own = scores[hidden as usize];
    let among_seeds = Place::of(own, others.nodes().map(|node| scores[node as usize]));
    Ok(Place::of(own, scores.iter().copied()).without(among_seeds))
}

fn judge(contenders: &[RankerResult], list_length: usize) -> Recovery {
    let (best, hidden) = (&contenders[0], contenders[0].places.len());
    let paired = Paired::new(contenders.iter().map(|contender| allowing_for_pairs(&contender.log_ranks)).collect());
    // The best was chosen from the data, so the correction covers all pairs. The pairs with the best come first.
    let tests = paired.tests(&(0..contenders.len()).tuple_combinations().collect_vec());

    let (mut table, mut level_with_best, mut behind) = (SCHEMA.empty(), Vec::new(), 0);
    for (position, contender) in contenders.iter().enumerate() {
        let p_value = position.checked_sub(1).and_then(|pair| tests[pair].p_holm);
        let verdict = match p_value {
            _ if hidden < ENOUGH_SEEDS => "too few seeds",
            None => "leads",
            Some(p_value) if p_value < 0.05 => {
                behind += 1;
                "clearly behind"
            }
            Some(_) => {
                level_with_best.push(contender.label());
                "cannot tell"
            }
        };
        let as_rank = |log_rank: f64| log_rank.exp().clamp(1.0, list_length as f64);
        let (low, high) = paired.mean(position).interval.unzip();
        let lag = paired.difference(position, 0);
        let (least_lag, most_lag) = lag.interval.filter(|_| position > 0).unzip();
        let average = |measure: Accuracy, cutoff: usize| measure.mean_of_single(&contender.places, cutoff);
        table.push(&[
            &values![&contender.label(), as_rank(contender.mean_log_rank()), low.map(as_rank), high.map(as_rank)],
            &values![lag.value.map(f64::exp), least_lag.map(f64::exp), most_lag.map(f64::exp)],
            &values![average(Accuracy::Recall, 10), average(Accuracy::Recall, 100)],
            &values![
                average(Accuracy::ReciprocalRank, WHOLE_LIST),
                p_value,
                hidden,
                verdict,
                contender.direction.name()
            ],
        ]);
    }
    Recovery { table, hidden, list_length, best: best.label(), level_with_best, behind }
}

#[cfg(test)]
mod tests {
    use pprlab_engine::rank::Registry;
    use pprlab_engine::testing::{random_graph, random_seeds};

    use super::*;

    #[test]
    fn random_seeds_seldom_put_a_ranker_clearly_behind() {
        let setting =
            |name| Setting { algorithm: Registry::default().find(name).unwrap(), beta: 0.15, is_oracle: false };
        let model = Model::new(random_graph(4, 300), Settings::default());
        let is_called = |&case: &u64| {
            let settings = [setting("ppr"), setting("random")];
            hide_in_turn(&model, &settings, &[Orientation::Forward], &random_seeds(case, 300, 10), 50).unwrap().behind
                > 0
        };
        let called = (0..400).filter(is_called).count();
        assert!(called <= 20, "{called} of 400");
    }
}
