//! An expansion's findings and warnings, as sentences.

use itertools::Itertools;
use pprlab_engine::graph::Orientation;
use pprlab_engine::rank::methods::consensus::MOST_WALKS;
use pprlab_engine::rank::methods::consensus::strays;
use pprlab_engine::rank::methods::expand::COHERENT;

use super::{Ending, Expansion, Pooling};

/// Members with a q-value up to this level count as significant.
const LEVEL: f64 = 0.05;
/// A sentence names at most this many seeds, and counts the rest.
const MOST_NAMED: usize = 10;
/// A list with this share of the graph gets a warning, unless it is short or its size was given.
const MUCH_OF_THE_GRAPH: f64 = 1.0 / 3.0;
const SHORT: usize = 30;

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn p_value(value: f64) -> String {
    match value {
        ..1e-99 => "<1e-99".into(),
        ..0.001 => format!("{value:.1e}"),
        ..0.1 => format!("{value:.3}"),
        _ => format!("{value:.2}"),
    }
}

/// A percentage kept between 1% and 99%, so that no estimate looks certain.
pub fn percent(share: f64) -> String {
    format!("{:.0}%", (100.0 * share).clamp(1.0, 99.0))
}

fn first_few<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let named = names.by_ref().take(MOST_NAMED).join(", ");
    match names.count() {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}

impl Expansion {
    /// What was found and how, in a few plain sentences.
    pub fn findings(&self) -> Vec<String> {
        let sentences = [
            self.of_members(),
            self.recall_sentence(),
            self.leave_one_out_sentence(),
            self.of_agreement(),
            self.of_strays(),
            self.of_missing(),
            self.of_significance(),
        ];
        sentences.into_iter().flatten().chain(self.of_method()).collect()
    }

    /// Reasons to distrust the members, or why there are fewer than expected. Show these to the user.
    pub fn warnings(&self) -> Vec<String> {
        let disagreement = self.p_value.filter(|&p| p > COHERENT).map(|p| match self.seeds.len() {
            ..=4 => format!(
                "The seeds show no more in common than random nodes of like degree (p = {}), though so few could hardly \
                 show it. Treat the members with care.",
                p_value(p)
            ),
            _ => format!(
                "The seeds have no more in common than random nodes of like degree (p = {}), so the members may mean nothing.",
                p_value(p)
            ),
        });
        let shortfall = match self.method.ending {
            _ if self.reached.is_empty() => {
                Some("There is no member: the seeds lead to no node that is not a seed.".into())
            }
            Ending::Size(size) if self.members.len() < size => Some(format!(
                "The size is {size}, but the seeds reach only {} that may be listed.",
                counted(self.members.len(), "node")
            )),
            _ if self.members.is_empty() => Some(format!(
                "There is no member: the filters leave out all {} above the cut. Give a size to list the best of the rest.",
                counted(self.method.filtered, "node")
            )),
            _ => self.method.wanted_recall.filter(|&wanted| self.curve.length_for(wanted) > self.reached.len()).map(|wanted| {
                format!("The seeds reach too few nodes for a recall of {wanted}: some of them lie apart from all the others.")
            }),
        };
        let share_of_graph = self.last_rank as f64 / self.others() as f64;
        let is_long = share_of_graph >= MUCH_OF_THE_GRAPH && !matches!(self.method.ending, Ending::Size(_));
        let too_long = (is_long && (self.method.wanted_recall.is_some() || (self.last_rank > SHORT && disagreement.is_none()))).then(|| {
            format!(
                "This list takes {:.0}% of the graph. Unless the group is about that large, most of the list is not in it.",
                100.0 * share_of_graph
            )
        });
        let too_local = self.method.approximation.filter(|local| !local.is_wide_enough).map(|_| {
            "The local walks may have stopped short: the list or most seeds lie near or past their limit. A smaller \
             epsilon looks further, and 0 solves the walks exactly."
                .into()
        });
        disagreement.into_iter().chain(shortfall).chain(too_long).chain(too_local).collect()
    }

    fn of_members(&self) -> Option<String> {
        let (members, seeds) = (counted(self.members.len(), "member"), counted(self.seeds.len(), "seed"));
        let for_recall =
            self.method.wanted_recall.map(|share| format!("The list is as long as needed for a recall of {share}"));
        let ending = for_recall.as_deref().unwrap_or(match self.method.ending {
            Ending::Balanced => "The list is cut where it recovers many left-out seeds for its length, and few edges leave it",
            Ending::HiddenSeeds => "The list is cut where it recovers the most left-out seeds for its length",
            Ending::Conductance if !self.were_seeds_judged() => {
                "So few seeds cannot show where the list should end, so it ends at its least conductance, which is often late"
            }
            Ending::Conductance => "The list ends at its least conductance",
            Ending::Size(_) => "The size was given",
        });
        let filtered =
            (self.method.filtered > 0).then(|| format!(" The filters leave out {} more.", self.method.filtered));
        (!self.members.is_empty()).then(|| {
            let conductance = match self.conductance {
                0.0 => "No edge leaves the set".into(),
                share => {
                    format!("The set's conductance is {share:.2}, on a scale from 0 (no edge leaves it) to 1 (all do)")
                }
            };
            format!("Found {members} from {seeds}. {ending}.{} {conductance}.", filtered.unwrap_or_default())
        })
    }

    fn recall_sentence(&self) -> Option<String> {
        let share = self.recall.filter(|_| !self.members.is_empty())?;
        let list =
            if self.last_rank > self.members.len() { "With the nodes that the filters leave out, it" } else { "It" };
        let is_cut_by_seeds = matches!(self.method.ending, Ending::Balanced | Ending::HiddenSeeds);
        let is_flattered = is_cut_by_seeds && self.method.wanted_recall.is_none();
        let caveat = if is_flattered { " The same seeds chose the cut, so it is often a little less." } else { "" };
        Some(format!(
            "{list} should hold about {} of the group. That is a rough figure, which assumes that {:.0}% of the seeds are random \
             strays and that the others are an even sample of the group.{caveat}",
            percent(share),
            100.0 * self.method.strays
        ))
    }

    /// Says how many left-out seeds the list recovers. The count is a little high if the same seeds chose the cut.
    fn leave_one_out_sentence(&self) -> Option<String> {
        let found = self.seeds.iter().filter(|seed| seed.rank_when_hidden <= self.last_rank as f64 + 1.0).count();
        (self.were_seeds_judged() && !self.members.is_empty()).then(|| {
            format!(
                "Left out one at a time, {found} of the seeds rank within a list this long; for random nodes of similar degree, that number would be {:.1}.",
                self.by_chance
            )
        })
    }

    fn of_agreement(&self) -> Option<String> {
        match self.p_value {
            None => Some("One seed cannot be tested for having anything in common with others.".into()),
            Some(p) if p <= COHERENT => {
                let shown = p_value(p);
                let shown = shown.strip_prefix('<').map_or(format!("= {shown}"), |bound| format!("< {bound}"));
                Some(format!("The seeds have more in common than random nodes of like degree (p {shown})."))
            }
            Some(_) => None,
        }
    }

    fn of_strays(&self) -> Option<String> {
        let doubtful =
            self.seeds.iter().filter(|seed| seed.is_doubtful).map(|seed| self.shown(seed.node)).collect_vec();
        let likeliest = self.seeds.first()?;
        Some(match doubtful[..] {
            _ if !self.were_seeds_judged() => "It takes three seeds or more to tell a stray one.".into(),
            [] if self.can_tell_strays && likeliest.stray > 0.5 => format!(
                "No seed is flagged, but {} is a stray with probability {}.",
                self.shown(likeliest.node),
                strays::shown(likeliest.stray)
            ),
            [] if self.can_tell_strays => "No seed is doubtful.".into(),
            [] => "The graph cannot tell which seeds are strays: they agree too little for one to stand out.".into(),
            [only] => format!("1 seed is doubtful, and counts for little: {only}."),
            _ => format!(
                "{} seeds are doubtful, and count for little: {}.",
                doubtful.len(),
                first_few(doubtful.into_iter())
            ),
        })
    }

    fn of_missing(&self) -> Option<String> {
        let names = first_few(self.missing.iter().map(String::as_str));
        (!self.missing.is_empty())
            .then(|| format!("Skipped {} that the graph lacks: {names}.", counted(self.missing.len(), "seed")))
    }

    fn of_significance(&self) -> Option<String> {
        let significant = self.members.iter().filter(|member| member.q_value.is_some_and(|q| q <= LEVEL)).count();
        self.has_significance()
            .then(|| format!(
                "The q-value is {LEVEL} or less for {}. It tests whether a node is closer to these seeds than to random ones of like \
                 degree. Many such nodes are not in the group, so it is not the chance that a member is wrong.",
                counted(significant, "member")
            ))
    }

    fn of_method(&self) -> impl Iterator<Item = String> {
        let direction = self.method.direction.map(|direction| match direction {
            Orientation::Forward => {
                "The walks followed the edges forwards, which often finds less than ignoring direction."
            }
            Orientation::Backward => {
                "The walks followed the edges backwards, which often finds less than ignoring direction."
            }
            _ => "The direction of the edges was ignored.",
        });
        let pools = self.method.pools.map(|pools| {
            let movement = match pools {
                Pooling::Single => "Another RNG seed gives a list that may be much longer or shorter".into(),
                Pooling::Repeated { members, shared } => {
                    format!(
                        "The next RNG seed gives {}, and {shared} of those are listed here",
                        counted(members, "member")
                    )
                }
            };
            let rng_seed = self.method.settings.rng_seed;
            format!("The RNG seed {rng_seed} split the seeds into {MOST_WALKS} pools, one walk each. {movement}.")
        });
        direction
            .map(String::from)
            .into_iter()
            .chain(pools)
            .chain(self.method.approximation.map(|local| local.to_string()))
    }
}
