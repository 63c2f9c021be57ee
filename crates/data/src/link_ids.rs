//! RecBole's `ml-100k.link` names films by their MovieLens 1M ids, not by the ids of its ratings, so a plain join gives
//! nearly every film another's cast. `scripts/checks/match_movie_ids.py` makes the table that translates them.

use itertools::Itertools;
use pprlab_engine::graph::Labels;
use pprlab_read::Source;
use pprlab_read::files::{file_name, without_compression_suffix};

use super::Provenance;

const TABLE_NAME: &str = "ml-100k-ids.csv";
const TABLE: &str = include_str!("ml-100k-ids.csv");

pub const REMARK: &str =
    "names films by their MovieLens 1M ids; they were translated to the ids of the ratings, by a built-in table";

const LINK_NAME: &str = "ml-100k.link";
const LINK_ROWS: usize = 1598;
const FILMS: u32 = 1682;

/// Star Wars, Pulp Fiction, Fargo, The Godfather and The Empire Strikes Back: 1M id and Freebase id.
const LANDMARKS: [(&str, &str); 5] =
    [("260", "m.0dtfn"), ("296", "m.0f4_l"), ("608", "m.011yhm"), ("858", "m.07g1sm"), ("1196", "m.0f3m1")];

pub struct Link {
    pub item: String,
    pub entity: String,
}

/// Whether this is RecBole's file, perhaps renamed or edited, beside ratings that could be 100K's. The rows decide, so
/// a copy that its owner has already corrected is left alone.
pub fn need_translating(file: &str, links: &[Link], rated: &Labels) -> bool {
    let is_named_so = without_compression_suffix(file_name(file)).eq_ignore_ascii_case(LINK_NAME);
    let has_later_ids = links.iter().any(|link| LANDMARKS.contains(&(&link.item, &link.entity)));
    let could_be_100k = rated.iter().all(|id| id.parse().is_ok_and(|id: u32| id <= FILMS));
    (is_named_so || links.len() == LINK_ROWS) && has_later_ids && could_be_100k
}

/// The links with MovieLens 100K ids. That dataset lists some films twice, and both copies get the link.
pub fn translate(links: &[Link], provenance: &mut Provenance) -> Vec<Link> {
    provenance.record(&Source::new(TABLE_NAME, TABLE.replace('\r', "")));
    let pairs = TABLE.lines().skip(1).filter_map(|line| line.split_once(','));
    let by_later_id = pairs.map(|(own, later)| (later, own)).into_group_map();
    let mut translated = Vec::new();
    for link in links {
        let own_ids = by_later_id.get(link.item.as_str()).into_iter().flatten();
        translated.extend(own_ids.map(|&id| Link { item: id.into(), entity: link.entity.clone() }));
    }
    translated
}

/// Whether only the second of two runs on the same link file translated its ids.
pub fn corrected_join(earlier: &[Provenance], later: &[Provenance]) -> bool {
    let is_translated = |data: &Provenance| data.sha256.contains_key(TABLE_NAME);
    let link_sums = |data: &Provenance| -> Vec<String> {
        data.sha256.iter().filter(|(name, _)| name.contains(".link")).map(|(_, sum)| sum.clone()).collect()
    };
    earlier
        .iter()
        .zip(later)
        .any(|(old, new)| !is_translated(old) && is_translated(new) && link_sums(old) == link_sums(new))
}
