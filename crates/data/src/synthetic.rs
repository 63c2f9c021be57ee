//! Seeded stand-ins for real data. They serve smoke tests and measurements of scale, and are labelled wherever
//! their results appear.

use pprlab_engine::error::{Error, Result, bad_input};
use pprlab_engine::graph::Labels;
use pprlab_engine::graph::generator::{MAX_SIZE, apportion, normal};
use pprlab_engine::support::rng::stream;
use pprlab_read::Notes;
use rand::RngExt;
use rand_distr::Distribution;
use rand_distr::weighted::WeightedAliasIndex;

use super::Ratings;
use super::ratings::Rating;

const TASTES: usize = 12;

#[derive(Clone, Copy, Debug)]
pub struct RatingsShape {
    pub users: usize,
    pub items: usize,
    pub ratings: usize,
}

impl Default for RatingsShape {
    fn default() -> Self {
        Self { users: 300, items: 400, ratings: 18_000 }
    }
}

/// Users of log-normal activity rate items of Zipf-like popularity. Each user favours one of twelve genres, and
/// each item has three people from its genre's pool, for the metadata graph.
pub fn ratings(RatingsShape { users, items, ratings }: RatingsShape) -> Result<Ratings> {
    let most = items / 2;
    if ratings < users || ratings > (users.saturating_mul(most)).min(MAX_SIZE) || items > MAX_SIZE {
        return Err(bad_input!(
            "synthetic `ratings` must be from `users` to half of users × items, and at most {MAX_SIZE}"
        ));
    }
    let mut rng = stream(0, "synthetic ratings", &[users as u64, items as u64, ratings as u64]);
    let quality: Vec<f64> = (0..items).map(|_| 0.4 * normal(&mut rng)).collect();
    let appeal = |taste: usize| {
        let weight = |item: usize| if item % TASTES == taste { 5.0 } else { 1.0 } / (item as f64 + 0.02 * items as f64);
        WeightedAliasIndex::new((0..items).map(weight).collect()).map_err(|cause| Error::Run(cause.to_string()))
    };
    let appeals = (0..TASTES).map(appeal).collect::<Result<Vec<_>>>()?;
    let activity: Vec<f64> = (0..users).map(|_| normal(&mut rng).exp()).collect();
    let (mut item_labels, mut rows, mut rated_by) =
        (Labels::default(), Vec::with_capacity(ratings), vec![usize::MAX; items]);
    for (user, count) in apportion(ratings, &activity, (ratings / users).min(20), most).into_iter().enumerate() {
        let end = rows.len() + count;
        while rows.len() < end {
            let item = appeals[user % TASTES].sample(&mut rng);
            if std::mem::replace(&mut rated_by[item], user) != user {
                let liking =
                    if item % TASTES == user % TASTES { 4.2 } else { 3.1 } + quality[item] + 1.1 * normal(&mut rng);
                let (item, value) = (item_labels.intern(&(item + 1).to_string()), liking.round().clamp(1.0, 5.0));
                rows.push(Rating { user: user as u32, item, value, time: None });
            }
        }
    }
    let user_labels: Labels = (1..=users).map(|user| user.to_string()).collect();
    let name = format!("synthetic ratings ({users} users, {items} items, {ratings} ratings)");
    let mut data = Ratings::new(&user_labels, &item_labels, rows, &name, &mut Notes::default());
    data.provenance.synthetic = true;
    for id in 0..items {
        let Some(item) = data.items.find(&(id + 1).to_string()) else { continue };
        data.titles[item as usize] = format!("Synthetic movie {}", id + 1);
        data.genres.add(item, "genre", &format!("genre-{}", id % TASTES + 1));
        for _ in 0..3 {
            let pool = if rng.random_bool(0.8) { id % TASTES } else { rng.random_range(0..TASTES) };
            data.metadata.add(item, "person", &format!("{pool}-{}", rng.random_range(0..1 + items / (3 * TASTES))));
        }
    }
    Ok(data)
}
