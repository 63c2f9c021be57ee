//! Matches lists from another toolkit to a split, and counts the entries that do not fit it.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};

use super::lists_file::{ListedPair, ListsFile};
use crate::splits::Split;

#[derive(Clone, Default)]
pub struct GivenList {
    /// The valid items, each with a sort key. A larger key comes earlier in the list.
    pub scored: Vec<(f64, u32)>,
    /// Whether the list ended in items without a score, which stand for a tie of all the remaining ones.
    pub ties_with_the_rest: bool,
}

#[derive(Default)]
pub struct MismatchCounts {
    /// Tested users without a list.
    pub missing_users: usize,
    /// Users with a list who are not in the split.
    pub unknown_users: usize,
    /// Listed pairs whose item is not in the split.
    pub unknown_items: usize,
    /// Listed pairs that are in the training part.
    pub training_items: usize,
    /// Listed pairs whose item is neither a negative nor a test item of its user, where the split has negatives.
    pub other_items: usize,
    /// Lists that are left with fewer items than the measures look at.
    pub short_lists: usize,
    /// Lists that end in a tie with all the remaining items.
    pub open_lists: usize,
    /// Lists in which a better rank has a lower score.
    pub contrary_scores: usize,
}

pub struct GivenLists {
    /// The list of each user of the split.
    pub by_user: Vec<GivenList>,
    pub misfits: MismatchCounts,
}

impl GivenLists {
    /// Only the lists of the `tested` users are kept. The measures look at `depth` places.
    pub fn new(file: &ListsFile, split: &Split, tested: &[u32], depth: usize) -> Result<Self> {
        let items = file.items.iter().map(|id| split.items.find(id)).collect_vec();
        let mut pairs_by_user = vec![Vec::new(); file.users.len()];
        file.pairs.iter().for_each(|pair| pairs_by_user[pair.user as usize].push(pair));
        let has_scores = file.pairs.iter().any(|pair| pair.score.is_some());

        let mut by_user = vec![GivenList::default(); split.users.len()];
        let unknown_users = file.users.iter().filter(|id| split.users.find(id).is_none()).count();
        let mut misfits = MismatchCounts { unknown_users, ..MismatchCounts::default() };
        let mut listed_pairs = 0;
        for &user in tested {
            let Some(number) = file.users.find(split.users.get(user)) else {
                misfits.missing_users += 1;
                continue;
            };
            let pairs = &pairs_by_user[number as usize];
            listed_pairs += pairs.len();
            misfits.contrary_scores += usize::from(has_contrary_scores(pairs));

            let last_rank = pairs.iter().filter_map(|pair| pair.rank).reduce(f64::max);
            let candidates = split.negatives.is_some().then(|| split.candidates(user));
            let list = &mut by_user[user as usize];
            for pair in pairs {
                match items[pair.item as usize] {
                    None => misfits.unknown_items += 1,
                    Some(item) if split.train[user as usize].binary_search(&item).is_ok() => {
                        misfits.training_items += 1
                    }
                    Some(item) if candidates.as_ref().is_some_and(|all| all.binary_search(&item).is_err()) => {
                        misfits.other_items += 1
                    }
                    Some(_) if has_scores && pair.score.is_none() && pair.rank == last_rank => {
                        list.ties_with_the_rest = true
                    }
                    Some(item) => {
                        list.scored.extend(pair.rank.map(|rank| -rank).or(pair.score).map(|merit| (merit, item)))
                    }
                }
            }
            let is_short = list.scored.len() < depth.min(split.candidate_count(user));
            misfits.open_lists += usize::from(list.ties_with_the_rest);
            misfits.short_lists += usize::from(is_short && !list.ties_with_the_rest);
        }
        refuse_other_ids(file, split, tested, &misfits, listed_pairs)?;
        Ok(Self { by_user, misfits })
    }
}

fn has_contrary_scores(pairs: &[&ListedPair]) -> bool {
    let ranked = pairs.iter().filter_map(|pair| pair.rank.zip(pair.score));
    let ranked = ranked.sorted_unstable_by(|a, b| a.0.total_cmp(&b.0));
    ranked
        .tuple_windows()
        .any(|((rank, score), (next_rank, next_score))| rank < next_rank && score + 1e-6 * score.abs() < next_score)
}

/// Refuses a file in which most ids are not the split's: it probably has another toolkit's internal numbers.
fn refuse_other_ids(
    file: &ListsFile,
    split: &Split,
    tested: &[u32],
    misfits: &MismatchCounts,
    listed_pairs: usize,
) -> Result<()> {
    let advice = "lists need the dataset's own ids, and the split that keep = \"split\" writes";
    if 2 * misfits.missing_users > tested.len() {
        let missing = tested.iter().map(|&user| split.users.get(user)).find(|id| file.users.find(id).is_none());
        return Err(bad_input!(
            "{} has no list for {} of the {} tested users, such as {}; {advice}",
            file.name,
            misfits.missing_users,
            tested.len(),
            quoted(missing.unwrap_or_default())
        ));
    }
    if 2 * misfits.unknown_items > listed_pairs {
        let unknown = file.items.iter().find(|id| split.items.find(id).is_none());
        return Err(bad_input!(
            "{}: {} of the {listed_pairs} listed items are not in the dataset, such as {}; {advice}",
            file.name,
            misfits.unknown_items,
            quoted(unknown.unwrap_or_default())
        ));
    }
    Ok(())
}
