//! The measures of one ranking in one trial. A measure of an empty set of nodes is `None`, never 0.

use std::borrow::Cow;
use std::cell::OnceCell;

use itertools::Itertools;

use super::user_functions::UserMeasure;
use super::{Group, Trial, UserFunctions};
use crate::error::{Result, bad_input};
use crate::graph::Graph;
use crate::metrics::lists::{Accuracy, WHOLE_LIST, auc, average_rank};
use crate::metrics::{Place, order_with_ties, places};
use crate::rank::methods::consensus::Findings;
use crate::rank::methods::expand::cut::Sweep;
use crate::rank::methods::expand::recall::{RecallCurve, USUAL_STRAYS};
use crate::rank::methods::expand::{self, COHERENT};
use crate::rank::{Scores, Seeds};
use crate::solve::position_among;
use crate::support::intern;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Rank,
    /// A value from 0 to 1, such as recall.
    Share,
    /// A share within the spec's `cutoff`.
    ShareAtN,
    /// A value from 0 to 1 about a ranker's verdict on its seeds or its cut. PPR has none to be compared with.
    Judgement,
    /// A user's own measure, which may have any range.
    Own,
}

#[derive(Clone, Copy)]
pub struct Measure {
    pub name: &'static str,
    /// The label of a figure's axis.
    pub label: &'static str,
    /// How to read the measure, for a caption.
    pub reading: &'static str,
    pub kind: Kind,
    pub lower_is_better: bool,
    /// `None` for a user's function, which is looked up by the measure's name.
    of: Option<MeasureFn>,
}

type MeasureFn = fn(&TrialRanking) -> Option<f64>;

const fn rank(name: &'static str, reading: &'static str, lower_is_better: bool, of: MeasureFn) -> Measure {
    Measure { name, label: "AvgRank", reading, kind: Kind::Rank, lower_is_better, of: Some(of) }
}

const fn share(name: &'static str, kind: Kind, label: &'static str, reading: &'static str, of: MeasureFn) -> Measure {
    Measure { name, label, reading, kind, lower_is_better: false, of: Some(of) }
}

/// The criteria of the robust PPR paper, and two more of their kind. All but the last rank the seeds too.
pub const PAPER: [Measure; 5] = [
    rank("n_up", "N↑, liked movies that are not seeds: lower is better", true, |list| average_rank(list.targets)),
    rank("s_up", "S↑, liked seeds: higher means less bias towards the seeds", false, |list| {
        average_rank(list.true_seeds)
    }),
    rank("s_down", "S↓, noise seeds: higher is better", false, |list| average_rank(list.noise_seeds)),
    rank("n_down", "N↓, disliked movies that are not seeds: higher is better", false, |list| {
        average_rank(list.disliked)
    }),
    rank("n_up_without_seeds", "N↑ with the seeds taken off the list: lower is better", true, |list| {
        average_rank(&list.found)
    }),
];

/// The measures that apply to any group. They leave the seeds and the withheld members out of the list.
pub const GENERAL: &[Measure] = &[
    share("average_precision", Kind::Share, "average precision", "Average precision: higher is better", |list| {
        Accuracy::AveragePrecision.of_all(&list.found, WHOLE_LIST)
    }),
    rank("avg_rank", "The mean rank of the members to find: lower is better", true, |list| average_rank(&list.found)),
    share("recall_100", Kind::Share, "recall at 100", "Recall at 100: higher is better", |list| {
        Accuracy::Recall.of_all(&list.found, 100)
    }),
    share(
        "recall_at_size",
        Kind::Share,
        "recall at size",
        "Recall at the number of members: higher is better",
        |list| Accuracy::Recall.of_all(&list.found, list.group_size),
    ),
    share(
        "seed_auc",
        Kind::Judgement,
        "AUC",
        "How well a method tells good seeds from bad: 1 is perfect, 0.5 is chance",
        |list| auc(&list.support_of(true), &list.support_of(false)),
    ),
    share("ndcg", Kind::ShareAtN, "NDCG at N", "NDCG at N, seeds off the list: higher is better", |list| {
        Accuracy::Ndcg.of_all(&list.found, list.cutoff)
    }),
    share("recall", Kind::ShareAtN, "recall at N", "Recall at N, seeds off the list: higher is better", |list| {
        Accuracy::Recall.of_all(&list.found, list.cutoff)
    }),
    share("f1", Kind::Share, "F1", "F1 at the ranker's own cut, or else at the least conductance", |list| {
        Some(list.f1()?.at_cut)
    }),
    share("best_f1", Kind::Share, "best F1", "F1 at the best cut in hindsight", |list| Some(list.f1()?.best)),
    share(
        F1_SHARE,
        Kind::Share,
        "share of the best F1",
        "F1 at the ranker's own cut, or else at the least conductance, as a share of that at its best cut in hindsight",
        |list| list.f1().map(|f1| f1.at_cut / f1.best),
    ),
    share(
        "coherent",
        Kind::Judgement,
        "share of sets",
        "How often the seeds are found to have something in common, with a p-value of 0.05 or less",
        |list| Some(f64::from(list.answer()?.p_value? <= COHERENT)),
    ),
    share(
        "held",
        Kind::Judgement,
        "share held",
        "The share of the members that the list holds at its own cut",
        |list| list.held_by(list.answer()?.cut.size),
    ),
    share(
        "held_as_stated",
        Kind::Judgement,
        "share stated",
        "The share of the members that the list is estimated to hold at its own cut",
        |list| Some(list.recall_curve()?.share_at(list.answer()?.cut.size)),
    ),
    share(
        "held_for_80",
        Kind::Judgement,
        "share held",
        "The share of the members in a list that is meant to hold 80%, if a fifth of the seeds are strays",
        |list| list.held_by(list.length_for_80()?),
    ),
    share(
        "length_for_80",
        Kind::Judgement,
        "share of the graph",
        "The length of a list that is meant to hold 80% of the members, as a share of the graph",
        |list| Some(list.length_for_80()? as f64 / list.findings()?.others as f64),
    ),
];

pub const F1_SHARE: &str = "f1_share";
/// The measures that are added by default if some ranker cuts its own list.
pub const OF_CUTS: [&str; 4] = ["f1", "best_f1", F1_SHARE, "coherent"];

impl Measure {
    /// The measures that the key `measures` may name.
    pub fn choices(functions: &UserFunctions) -> Vec<Self> {
        let own = functions.measures.iter().map(|measure| {
            let (name, lower_is_better) = (measure.name, measure.lower_is_better);
            let reading =
                intern::name(format!("{name}: {} is better", if lower_is_better { "lower" } else { "higher" }));
            Self { name, label: name, reading, kind: Kind::Own, lower_is_better, of: None }
        });
        GENERAL.iter().copied().chain(own).collect()
    }

    /// Whether the measure cuts the list of all nodes, and so needs every score even if only some nodes are listed.
    pub fn is_of_cut(&self) -> bool {
        OF_CUTS.contains(&self.name)
    }

    pub fn is_rank(&self) -> bool {
        self.kind == Kind::Rank
    }
}

/// Where one ranking put the nodes of a trial.
struct TrialRanking<'a> {
    /// The places of the members to find. This field and the next three refer to the whole list, seeds included.
    targets: &'a [Place],
    true_seeds: &'a [Place],
    noise_seeds: &'a [Place],
    /// The disliked movies that are not seeds.
    disliked: &'a [Place],
    /// The places of the targets in the list without the seeds and the withheld members.
    found: Vec<Place>,
    group_size: usize,
    cutoff: usize,
    nodes_of_trial: &'a TrialNodes<'a>,
    given: &'a Seeds,
    scores: &'a Scores,
    f1: OnceCell<Option<F1>>,
}

#[derive(Clone, Copy)]
struct F1 {
    at_cut: f64,
    best: f64,
}

impl TrialRanking<'_> {
    fn findings(&self) -> Option<&Findings> {
        self.scores.details.get()
    }

    fn answer(&self) -> Option<&expand::Answer> {
        self.scores.details.get()
    }

    /// The ranker's support for the true seeds if `members`, or else for the noise seeds. It is empty if it gives none.
    fn support_of(&self, members: bool) -> Vec<f64> {
        let judged = self.given.nodes().zip(self.scores.support.iter().flatten());
        judged
            .filter(|&(seed, _)| self.nodes_of_trial.group.has(seed) == members)
            .map(|(_, &support)| support)
            .collect()
    }

    /// The share of the targets in the first `length` places of the list of all nodes, which is what a ranker cuts.
    fn held_by(&self, length: usize) -> Option<f64> {
        let TrialNodes { graph, group, trial, .. } = *self.nodes_of_trial;
        let among_all = TrialNodes::among(None, graph, group, trial);
        let values = &self.scores.values;
        Accuracy::Recall.of_all(&among_all.found(&places(values, among_all.targets()), values), length)
    }

    fn recall_curve(&self) -> Option<RecallCurve> {
        Some(RecallCurve::new(self.findings()?, USUAL_STRAYS))
    }

    fn length_for_80(&self) -> Option<usize> {
        Some(self.answer()?.reached.min(self.recall_curve()?.length_for(0.8)))
    }

    /// F1 takes a sort and a pass over the edges, so it is computed only if a measure needs it.
    fn f1(&self) -> Option<F1> {
        *self.f1.get_or_init(|| self.nodes_of_trial.f1(self.given, self.scores))
    }
}

/// The nodes whose places a trial looks at, which are the same for every ranker.
pub struct TrialNodes<'a> {
    graph: &'a Graph,
    group: &'a Group,
    trial: &'a Trial,
    /// The ranked nodes in ascending order, or `None` if all are ranked. The positions below index this list.
    listed: Option<Cow<'a, [u32]>>,
    /// The positions of the targets, then the true seeds, the noise seeds and the other disliked nodes.
    positions: Vec<u32>,
    target_count: usize,
    /// The seeds and the withheld members, ascending.
    off_list: Vec<u32>,
    off_list_positions: Vec<u32>,
}

impl<'a> TrialNodes<'a> {
    pub fn new(graph: &'a Graph, group: &'a Group, trial: &'a Trial) -> Self {
        Self::among(group.listed_with(trial.seeds()), graph, group, trial)
    }

    fn among(listed: Option<Cow<'a, [u32]>>, graph: &'a Graph, group: &'a Group, trial: &'a Trial) -> Self {
        let off_list = trial.seeds().merge(trial.withheld.iter().copied()).collect_vec();
        let stays = |node: &&u32| off_list.binary_search(node).is_err();
        let position = |&node: &u32| position_among(listed.as_deref(), node) as u32;
        let mut positions = group.members.iter().filter(stays).map(position).collect_vec();
        let target_count = positions.len();
        positions.extend(trial.true_seeds.iter().chain(&trial.noise_seeds).map(position));
        positions.extend(group.disliked.iter().filter(stays).map(position));
        let off_list_positions = off_list.iter().map(position).collect();
        Self { graph, group, trial, listed, positions, target_count, off_list, off_list_positions }
    }

    /// The positions of the members that are to be found.
    fn targets(&self) -> &[u32] {
        &self.positions[..self.target_count]
    }

    fn node_at(&self, position: u32) -> u32 {
        self.listed.as_ref().map_or(position, |listed| listed[position as usize])
    }

    /// The scores of the listed nodes. `scores` covers all nodes, or an ascending subset that includes these.
    fn values_of<'s>(&self, scores: &'s Scores) -> Cow<'s, [f64]> {
        match &self.listed {
            Some(listed) if listed.len() < scores.values.len() => {
                listed.iter().map(|&node| scores.values[position_among(scores.nodes.as_deref(), node)]).collect()
            }
            _ => Cow::Borrowed(&scores.values),
        }
    }

    /// The places of the targets once the seeds and the withheld members have left the list.
    fn found(&self, target_places: &[Place], values: &[f64]) -> Vec<Place> {
        let score = |position: &u32| values[*position as usize];
        let off_list = self.off_list_positions.iter().map(score).sorted_unstable_by(f64::total_cmp).collect_vec();
        let in_short_list =
            |(place, position): (&Place, &u32)| place.without(Place::in_ascending(score(position), &off_list));
        target_places.iter().zip(self.targets()).map(in_short_list).collect()
    }

    /// F1 at the ranker's cut and at the best cut, ignoring the nodes in `off_list`. For a ranker without its own cut,
    /// the sweep takes the seeds in score order, since starting from all of them, strays included, would spoil the
    /// conductance.
    fn f1(&self, given: &Seeds, scores: &Scores) -> Option<F1> {
        let answer = scores.details.get::<expand::Answer>();
        let sweep = Sweep::new(self.graph, &scores.values, &[], |node| answer.is_none() || !given.contains(node));
        let cut = answer.map_or_else(|| sweep.by_conductance(), |answer| answer.cut);
        let (mut listed, mut right, mut f1) = (0, 0, F1 { at_cut: 0.0, best: 0.0 });
        for (length, node) in (1..).zip(&sweep.order) {
            if self.off_list.binary_search(node).is_err() {
                listed += 1;
                right += usize::from(self.group.has(*node));
            }
            let here = 2.0 * right as f64 / (listed + self.target_count) as f64;
            f1.best = f1.best.max(here);
            if length == cut.size {
                f1.at_cut = here;
            }
        }
        (f1.best > 0.0).then_some(f1)
    }

    /// Calls a user's measure. Ties are broken by a hash of the node numbers, since those may follow the groups.
    fn own_measure(&self, own: &UserMeasure, values: &[f64]) -> Result<Option<f64>> {
        let scrambled =
            |position: u32| self.node_at(position).wrapping_mul(0x9e37_79b1).rotate_left(15).wrapping_mul(0x85eb_ca6b);
        let order = order_with_ties(values, usize::MAX, |a, b| scrambled(a).cmp(&scrambled(b)));
        let nodes = order.into_iter().map(|(position, _)| self.node_at(position));
        let listed = nodes.filter(|node| self.off_list.binary_search(node).is_err()).collect_vec();
        let targets = self.targets().iter().map(|&position| self.node_at(position)).collect_vec();
        match (own.judge)(self.graph, &listed, &targets)? {
            Some(value) if !value.is_finite() => Err(bad_input!("the measure `{}` returned {value}", own.name)),
            value => Ok(value),
        }
    }

    /// Takes the `measures` of a ranker's `scores` for the seeds `given`. `cutoff` is the N of the measures at N.
    pub fn measure(
        &self,
        given: &Seeds,
        scores: &Scores,
        measures: &[Measure],
        cutoff: usize,
        functions: &UserFunctions,
    ) -> Result<Vec<Option<f64>>> {
        let values = self.values_of(scores);
        let places = places(&values, &self.positions);
        let (targets, rest) = places.split_at(self.target_count);
        let (true_seeds, rest) = rest.split_at(self.trial.true_seeds.len());
        let (noise_seeds, disliked) = rest.split_at(self.trial.noise_seeds.len());

        let list = TrialRanking {
            found: self.found(targets, &values),
            group_size: self.group.members.len(),
            targets,
            true_seeds,
            noise_seeds,
            disliked,
            cutoff,
            nodes_of_trial: self,
            given,
            scores,
            f1: OnceCell::new(),
        };
        let take = |measure: &Measure| match measure.of {
            Some(of) => Ok(of(&list)),
            None => self.own_measure(functions.measure(measure.name)?, &values),
        };
        measures.iter().map(take).collect()
    }
}
