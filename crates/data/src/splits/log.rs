//! A log of implicit feedback: which user had which item, and when, without the ratings' values.

use pprlab_engine::graph::Labels;

use crate::Ratings;

#[derive(Clone, Copy)]
pub struct Event {
    pub user: u32,
    pub item: u32,
    /// The event's time, of which only the order matters. It is 0 in a log without times.
    pub time: f64,
}

/// Every user and item has an event, and they are numbered in the order of their ids.
#[derive(Clone)]
pub struct Log {
    pub users: Labels,
    pub items: Labels,
    /// One event for each pair of user and item, sorted by user and then item.
    pub events: Vec<Event>,
    /// Why the events have no times, if they have none.
    pub lack_of_times: Option<String>,
}

/// The labels in use, and the map from old numbers to new ones.
fn in_use(labels: &Labels, used: impl Iterator<Item = u32>) -> (Labels, Vec<u32>) {
    let mut is_used = vec![false; labels.len()];
    used.for_each(|number| is_used[number as usize] = true);
    let mut kept = Labels::default();
    let numbers = labels.iter().zip(is_used).map(|(id, is_used)| if is_used { kept.intern(id) } else { 0 }).collect();
    (kept, numbers)
}

impl Log {
    /// The log of the ratings that are at least `lowest`.
    pub fn of(ratings: &Ratings, lowest: f64) -> Self {
        let time = |at: usize| ratings.first_times.as_ref().map_or(0.0, |times| times[at]);
        let liked = ratings.matrix.iter().enumerate().filter(|(_, (rating, _))| **rating >= lowest);
        let events = liked.map(|(at, (_, (user, item)))| Event { user, item, time: time(at) }).collect();
        Self::new(&ratings.users, &ratings.items, events, ratings.first_times.as_ref().err().cloned())
    }

    fn new(users: &Labels, items: &Labels, mut events: Vec<Event>, lack_of_times: Option<String>) -> Self {
        let (users, user_numbers) = in_use(users, events.iter().map(|event| event.user));
        let (items, item_numbers) = in_use(items, events.iter().map(|event| event.item));
        for event in &mut events {
            event.user = user_numbers[event.user as usize];
            event.item = item_numbers[event.item as usize];
        }
        Self { users, items, events, lack_of_times }
    }

    /// The union of two logs, without their times.
    pub fn joined(&self, other: &Self) -> Self {
        let both = |own: &Labels, others: &Labels| own.iter().chain(others.iter()).collect::<Labels>().sorted().0;
        let (mut users, mut items) = (both(&self.users, &other.users), both(&self.items, &other.items));
        let mut events = Vec::new();
        for log in [self, other] {
            let user_numbers: Vec<u32> = log.users.iter().map(|id| users.intern(id)).collect();
            let item_numbers: Vec<u32> = log.items.iter().map(|id| items.intern(id)).collect();
            let renumbered = |event: &Event| (user_numbers[event.user as usize], item_numbers[event.item as usize]);
            events.extend(log.events.iter().map(renumbered));
        }
        events.sort_unstable();
        events.dedup();
        let events = events.into_iter().map(|(user, item)| Event { user, item, time: 0.0 }).collect();
        Self { users, items, events, lack_of_times: Some("two files were joined".into()) }
    }

    pub fn part(&self, keep: impl Fn(usize) -> bool) -> Self {
        let events = self.events.iter().enumerate().filter(|&(at, _)| keep(at)).map(|(_, &event)| event);
        Self::new(&self.users, &self.items, events.collect(), self.lack_of_times.clone())
    }

    pub fn by_user(&self) -> impl Iterator<Item = &[Event]> {
        self.events.chunk_by(|a, b| a.user == b.user)
    }

    /// The k-core: the largest part in which every user has at least `per_user` items, and every item `per_item` users.
    pub fn core(&self, per_user: usize, per_item: usize) -> Self {
        let mut events = self.events.clone();
        // Each removal may take another user or item below its minimum.
        loop {
            let (mut of_user, mut of_item) = (vec![0; self.users.len()], vec![0; self.items.len()]);
            for event in &events {
                of_user[event.user as usize] += 1;
                of_item[event.item as usize] += 1;
            }
            let before = events.len();
            events.retain(|event| of_user[event.user as usize] >= per_user && of_item[event.item as usize] >= per_item);
            if events.len() == before {
                return Self::new(&self.users, &self.items, events, self.lack_of_times.clone());
            }
        }
    }
}
