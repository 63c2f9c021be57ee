//! Replays one trial of `seed-noise` or `seed-expansion`, with each ranker's list.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::metrics::top_k::for_each_tier;
use pprlab_engine::rank::Model;
use pprlab_engine::trials::{Case, Trial, TrialResult, TrialRunner};

use super::Contest;
use crate::experiment::replay::{Node, Place, RankerList, Replay, Role, WantedTrial};

fn role_of(node: u32, case: &Case, trial: &Trial) -> Role {
    match () {
        () if trial.true_seeds.contains(&node) => Role::Seed,
        () if trial.noise_seeds.contains(&node) => Role::BadSeed,
        () if case.group.has(node) => Role::Wanted,
        () if case.group.disliked.contains(&node) => Role::Disliked,
        () => Role::Other,
    }
}

impl Contest {
    /// `cases` are those of the trial's cell, and `title` gives a node's title.
    pub fn replay(
        &self,
        wanted: &WantedTrial,
        cases: &[Case],
        model_at: &(dyn Fn(f64) -> Model + Sync),
        beta: f64,
        title: &dyn Fn(u32) -> String,
    ) -> Result<Replay> {
        let position = cases.iter().position(|case| case.group.name == wanted.unit);
        let position =
            position.ok_or_else(|| wanted.not_evaluated(cases.iter().map(|case| case.group.name.as_str())))?;
        let case = &cases[position];
        let trial = case.trials.get(wanted.number - 1);
        let trial = trial.ok_or_else(|| bad_input!("--trial: this run has trials 1 to {}", case.trials.len()))?;
        let settings: Vec<_> = self.entries.iter().map(|entry| wanted.setting_of(entry, beta)).try_collect()?;
        let runner = TrialRunner { keeps_scores: true, ..self.runner(model_at) };
        let measured = runner.run(&settings, &[Case { trials: vec![trial.clone()], ..*case }])?.swap_remove(0);

        let model = model_at(beta);
        let node = |node: u32| Node {
            id: model.graph.label(node).into(),
            title: title(node),
            role: role_of(node, case, trial),
        };
        let all = || (0..model.candidates as u32).collect();
        let mut listed: Vec<u32> = case.group.listed_with(trial.seeds()).map_or_else(all, |listed| listed.to_vec());
        listed.retain(|node| !trial.withheld.contains(node));
        let list = |(label, by_trial): (&str, Vec<TrialResult>)| {
            let TrialResult { values, chosen, scores, .. } = by_trial[0].clone();
            let scores = scores.unwrap_or_default();
            let scored = listed.iter().map(|&node| (scores[node as usize], node)).collect();
            let mut places = Vec::new();
            for_each_tier(scored, wanted.top.max(1), &mut |tier| {
                let rank = places.len() + 1;
                let shown = tier.iter().take(wanted.top - places.len());
                places.extend(shown.map(|&(score, own)| Place { rank, node: node(own), score: Some(score) }));
            });
            RankerList { label: label.into(), values, chosen: chosen.into_iter().map(node).collect(), places }
        };
        Ok(Replay {
            seeds: trial.seeds().map(node).collect(),
            wanted: if case.group.is_user { "liked" } else { "member" },
            measures: self.measures.iter().map(|measure| measure.name.into()).collect(),
            lists: self.labels().zip(measured).map(list).collect(),
        })
    }
}
