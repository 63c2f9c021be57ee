//! Running trials, with each single-seed vector solved as few times as memory allows.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::measure::TrialNodes;
use super::{Case, Measure, RankerRow, Setting, Trial, TrialResult, UserFunctions, median_degree};
use crate::error::Result;
use crate::graph::Graph;
use crate::rank::methods::consensus::Findings;
use crate::rank::{Context, Model, Ranker, Scorer, Scores, Seeds};
use crate::solve::{Estimate, plan};
use crate::support::parallel;

/// What was observed in one case, by setting and then by trial.
pub type Measured = Vec<Vec<TrialResult>>;

/// One row per setting for the case's trial at this `position`. `labels` names the settings.
pub fn ranker_rows<'a>(
    labels: &[&'a str],
    case: &Case,
    measured: &Measured,
    position: usize,
    graph: &Graph,
) -> Vec<RankerRow<'a>> {
    labels
        .iter()
        .zip(measured)
        .map(|(label, by_trial)| by_trial[position].row(label, &case.trials[position], graph))
        .collect()
}

pub struct TrialRunner<'a> {
    /// The graph's model at any beta.
    pub model_at: &'a (dyn Fn(f64) -> Model + Sync),
    pub measures: &'a [Measure],
    pub cutoff: usize,
    pub functions: &'a UserFunctions,
    /// Whether to fill in [`TrialResult::strays`].
    pub keeps_strays: bool,
    /// Whether to fill in [`TrialResult::scores`].
    pub keeps_scores: bool,
}

impl TrialRunner<'_> {
    /// Either every case holds a node out, or none does. No value depends on which other cases or settings run.
    pub fn run(&self, settings: &[Setting], cases: &[Case]) -> Result<Vec<Measured>> {
        let mut all = vec![vec![Vec::new(); settings.len()]; cases.len()];
        for beta in settings.iter().map(|setting| setting.beta).unique_by(|beta| beta.to_bits()) {
            let (positions, at_beta): (Vec<usize>, Vec<&Setting>) =
                settings.iter().enumerate().filter(|(_, setting)| setting.beta == beta).unzip();
            let model = Arc::new((self.model_at)(beta));
            let measured = match cases.iter().any(|case| case.held_out.is_some()) {
                true => self.run_held_out(&model, &at_beta, cases)?,
                false => self.run_in_batches(&model, &at_beta, cases)?,
            };
            for (whole, part) in all.iter_mut().zip(measured) {
                positions.iter().zip(part).for_each(|(&position, trials)| whole[position] = trials);
            }
        }
        Ok(all)
    }

    /// Runs several lists of cases, in which trial `n` of a group is a variant of its trial `n` in the other lists.
    /// Variants run together, so that shared seeds are solved once and equal trials are ranked once.
    pub fn run_variants(&self, settings: &[Setting], lists: &[Vec<Case>]) -> Result<Vec<Vec<Measured>>> {
        let mut merged: Vec<Case> = Vec::new();
        let mut position_of = HashMap::new();
        for case in lists.iter().flatten() {
            for (number, trial) in case.trials.iter().enumerate() {
                let position = *position_of.entry((case.group.key, number)).or_insert(merged.len());
                if position == merged.len() {
                    merged.push(Case { trials: Vec::new(), ..*case });
                }
                if !merged[position].trials.contains(trial) {
                    merged[position].trials.push(trial.clone());
                }
            }
        }
        let measured = self.run(settings, &merged)?;
        let values = |case: &Case, setting: usize, (number, trial): (usize, &Trial)| {
            let position = position_of[&(case.group.key, number)];
            let variant = merged[position].trials.iter().take_while(|other| *other != trial).count();
            measured[position][setting][variant].clone()
        };
        let of_case = |case: &Case| -> Measured {
            let of_setting =
                |setting| case.trials.iter().enumerate().map(|trial| values(case, setting, trial)).collect();
            (0..settings.len()).map(of_setting).collect()
        };
        Ok(lists.iter().map(|cases| cases.iter().map(of_case).collect()).collect())
    }

    /// Runs the cases in batches, each as large as lets all its seeds' vectors fit in memory.
    fn run_in_batches(&self, model: &Arc<Model>, settings: &[&Setting], mut cases: &[Case]) -> Result<Vec<Measured>> {
        let mut measured = Vec::new();
        while !cases.is_empty() {
            let mut pool = HashSet::new();
            let fitting = cases.iter().take_while(|case| {
                pool.extend(case.pool());
                pool.len() <= model.pool_limit()
            });
            let batch;
            (batch, cases) = cases.split_at(fitting.count().max(1));
            let context = Context::for_pool(model.clone(), batch.iter().flat_map(Case::pool));
            measured.extend(self.run_in(&context, settings, batch)?);
        }
        Ok(measured)
    }

    /// Each case gets a graph without its node's edges, on which only its own seeds are solved.
    fn run_held_out(&self, model: &Arc<Model>, settings: &[&Setting], cases: &[Case]) -> Result<Vec<Measured>> {
        let run_case = |case: &Case| {
            let pool: HashSet<u32> = case.pool().collect();
            let own_model = case.held_out.map_or(model.clone(), |node| model.without_node(node, pool.len()).into());
            Ok(self.run_in(&Context::for_pool(own_model, pool), settings, std::slice::from_ref(case))?.swap_remove(0))
        };
        // The first case runs alone, so that whatever all cases share is computed once.
        let mut measured = vec![run_case(&cases[0])?];
        let case_bytes = 50 * model.graph.edge_count() + 800 * model.graph.node_count();
        for batch in cases[1..].chunks((model.settings.memory as usize / 2 / case_bytes).max(1)) {
            measured.extend(parallel::try_map(batch, run_case)?);
        }
        Ok(measured)
    }

    fn run_in(&self, context: &Context, settings: &[&Setting], cases: &[Case]) -> Result<Vec<Measured>> {
        let fitted: Vec<Scorer> = settings.iter().map(|setting| setting.algorithm.fit(context)).try_collect()?;
        let can_restrict = |setting: &Setting| {
            setting.algorithm.ranker.scores_any_subset && !self.measures.iter().any(Measure::is_of_cut)
        };
        // The cases of one group, from different cells, draw on the same vectors.
        let run_group = |positions: &Vec<usize>| -> Result<Vec<Measured>> {
            let own_cases = || positions.iter().map(|&position| &cases[position]);
            let all_seeds = own_cases().flat_map(|case| &case.trials).flat_map(Trial::seeds);
            let listed = cases[positions[0]].group.listed_with(all_seeds);
            let restricted = listed.and_then(|listed| context.restricted(own_cases().flat_map(Case::pool), &listed));
            let fit_to_listed = |setting: &&Setting| {
                let restricted = restricted.as_ref().filter(|_| can_restrict(setting));
                restricted.map(|context| setting.algorithm.fit_compact(context)).transpose()
            };
            let for_listed: Vec<Option<Scorer>> = settings.iter().map(fit_to_listed).try_collect()?;
            let scorers =
                for_listed.iter().zip(&fitted).map(|(own, usual)| own.as_ref().unwrap_or(usual)).collect_vec();
            parallel::try_map(own_cases(), |case| self.run_case(context, settings, &scorers, case))
        };
        let by_group = (0..cases.len()).into_group_map_by(|&position| cases[position].group.key);
        let by_group = by_group.into_values().sorted().collect_vec();
        let mut all = vec![Measured::new(); cases.len()];
        let measured = parallel::try_map(&by_group, run_group)?;
        for (&position, measured) in by_group.iter().flatten().zip(measured.into_iter().flatten()) {
            all[position] = measured;
        }
        Ok(all)
    }

    /// Runs one case. `scorers` has one scorer for each setting.
    fn run_case(&self, context: &Context, settings: &[&Setting], scorers: &[&Scorer], case: &Case) -> Result<Measured> {
        let trial_nodes =
            case.trials.iter().map(|trial| TrialNodes::new(context.graph(), case.group, trial)).collect_vec();
        let usual_queries = case.queries(false)?;
        let seed_degrees =
            usual_queries.iter().map(|seeds| median_degree(context.graph(), seeds.nodes())).collect_vec();
        // Each job is one ranker, since a case's trials use the same vectors and those then stay in cache.
        parallel::try_map(settings.iter().zip(scorers), |(setting, scorer)| {
            let oracle_queries = setting.is_oracle.then(|| case.queries(true)).transpose()?;
            let queries = oracle_queries.as_ref().unwrap_or(&usual_queries);
            let mut observed = self.answer(&setting.algorithm.ranker, scorer, queries, &trial_nodes, context)?;
            observed.iter_mut().zip(&seed_degrees).for_each(|(observed, &degree)| observed.seed_degree = degree);
            Ok(observed)
        })
    }

    fn answer(
        &self,
        ranker: &Ranker,
        scorer: &Scorer,
        queries: &[Seeds],
        trial_nodes: &[TrialNodes],
        context: &Context,
    ) -> Result<Vec<TrialResult>> {
        let (mut values, mut ahead) = (Vec::with_capacity(queries.len()), Vec::new().into_iter());
        for (at, (seeds, nodes_of_trial)) in queries.iter().zip(trial_nodes).enumerate() {
            let has_seeds = |seeds: &&Seeds| !seeds.weights().is_empty();
            let is_batched = scorer.batch() > 1;
            if is_batched && has_seeds(&seeds) && ahead.len() == 0 {
                let batch = queries[at..].iter().filter(has_seeds).take(scorer.batch()).cloned().collect_vec();
                ahead = match &batch[..] {
                    [only] => vec![scorer.score(only)?].into_iter(),
                    _ => scorer.score_each(&batch)?.into_iter(),
                };
            }
            let scores = match has_seeds(&seeds) {
                true if is_batched => ahead.next(),
                true => Some(scorer.score(seeds)?),
                // With no seed left there is nothing to go by, and all nodes tie.
                false => None,
            };
            let scores = scores.unwrap_or_else(|| Scores::plain(vec![0.0; context.candidates()]));
            let chosen = ranker.chosen_seeds(seeds, &scores);
            let findings = scores.details.get::<Findings>().filter(|_| self.keeps_strays);
            values.push(TrialResult {
                values: nodes_of_trial.measure(seeds, &scores, self.measures, self.cutoff, self.functions)?,
                seed_degree: None,
                chosen_degree: median_degree(context.graph(), chosen.iter().copied()),
                chosen,
                strays: findings.map_or(Vec::new(), |findings| findings.strays().probabilities),
                scores: self.keeps_scores.then(|| scores.dense(context.candidates()).values),
            });
        }
        Ok(values)
    }
}

/// The rough cost of running `algorithms` on `cases`, when `sharing` such runs use the same solves.
pub fn estimate(model: &Model, cases: &[Case], algorithms: usize, sharing: usize) -> Result<Estimate> {
    let (graph, candidates) = (&model.graph, model.candidates);
    let trials = cases.iter().flat_map(|case| &case.trials);
    let per_score: f64 = trials.map(|trial| 4.0 + 0.25 * trial.seeds().count() as f64).sum();
    let ranking = per_score * (algorithms * candidates) as f64 / 1e9;
    let graph_bytes = 24.0 * graph.edge_count() as f64;
    // Twice the solves and factorisations, since RPR has a graph of its own.
    if cases.iter().any(|case| case.held_out.is_some()) {
        let solves = cases.iter().map(|case| case.pool().unique().count()).sum::<usize>() / cases.len();
        let each = plan(graph, &model.settings, solves)?.estimate;
        let cpu_seconds = 2.0 * cases.len() as f64 * each.cpu_seconds + ranking;
        return Ok(Estimate { cpu_seconds, bytes: 2.0 * (graph_bytes + each.bytes) });
    }
    let pool = cases.iter().flat_map(Case::pool).unique().count();
    let each = plan(graph, &model.settings, model.expected_solves)?.estimate;
    let cache = (16 * candidates * pool.min(model.pool_limit())) as f64;
    Ok(Estimate {
        cpu_seconds: 2.0 * each.cpu_seconds / sharing as f64 + ranking,
        bytes: graph_bytes + 2.0 * each.bytes + cache,
    })
}
