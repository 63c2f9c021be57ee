//! One cell: choose settings on the validation split, fit again on all the training data, and measure on the test part.

use std::borrow::Cow;
use std::collections::HashMap;

use itertools::Itertools;
use pprlab_data::Provenance;
use pprlab_data::evaluate::evaluator::{Evaluation, Evaluator, Listed};
use pprlab_data::evaluate::given_lists::GivenLists;
use pprlab_data::evaluate::measure::depth;
use pprlab_data::splits::{Split, pairs};
use pprlab_engine::error::{Error, Result, bad_input, quoted};
use pprlab_engine::rank::Family;
use pprlab_engine::solve::Estimate;
use pprlab_engine::support::rng::stream;
use pprlab_engine::trials::Setting;
use pprlab_output::table::Table;
use pprlab_read::Notes;
use rand::seq::SliceRandom;

use super::data::Data;
use super::outside::misfits_table;
use super::summary::CellRows;
use super::{Cell, GRID_KEYS, Recommend};
use crate::experiment::replay::{Node, Place, RankerList, Replay, Role, WantedTrial};
use crate::experiment::tuning::{Choice, Tuning};
use crate::experiment::{Environment, Job, Sink};
use crate::report::Status;

/// The quality of a setting that does not fit in memory. It is below the value of any measure.
const UNAFFORDABLE: f64 = -1.0;

/// A user who has this many items, and [`HEAVY_SHARE`] of all pairs of items, causes a warning.
const HEAVY_HISTORY: usize = 5000;
const HEAVY_SHARE: f64 = 0.1;

/// How many pairs of items have a user in common, counted once for each such user.
fn item_pairs(split: &Split) -> f64 {
    split.train.iter().map(|history| (history.len() as f64).powi(2)).sum()
}

pub struct RecommendJob<'a> {
    spec: &'a Recommend,
    environment: &'a Environment,
    data: Vec<Data>,
    cells: Vec<Cell>,
    /// The lists of each cell whose entry has a file of lists in place of a ranker.
    given_lists: HashMap<Cell, GivenLists>,
    files_of_lists: Vec<Provenance>,
}

impl<'a> RecommendJob<'a> {
    pub fn new(spec: &'a Recommend, environment: &'a Environment) -> Result<Self> {
        let is_tuned = spec.entries.iter().any(|entry| spec.tuning.searches(entry));
        let validation_share = is_tuned.then_some(spec.validation_share);
        let data = spec.datasets.iter().map(|keys| keys.load(environment, spec.settings.rng_seed, validation_share));
        let mut prepared = Self {
            spec,
            environment,
            data: data.try_collect()?,
            cells: spec.grid(),
            given_lists: HashMap::new(),
            files_of_lists: Vec::new(),
        };
        prepared.read_lists()?;
        prepared.warn_of_what_cannot_fit()?;
        prepared.warn_of_heavy_users();
        Ok(prepared)
    }

    fn read_lists(&mut self) -> Result<()> {
        let spec = self.spec;
        for (entry, outside) in spec.outside_lists.iter().enumerate() {
            let Some(outside) = outside else { continue };
            let (source, provenance) = outside.open(&self.environment.catalog)?;
            self.files_of_lists.extend((!self.files_of_lists.contains(&provenance)).then_some(provenance));
            for cell in spec.grid().into_iter().filter(|cell| cell.entry == entry) {
                let (dataset, percent) = (&spec.datasets[cell.dataset].name, spec.noise_percents[cell.noise]);
                let mut notes = Notes::default();
                let file = outside.select(source.clone(), dataset, spec.datasets.len(), percent, &mut notes);
                self.environment.console.warn_all(&notes.warnings);
                let split = self.with_noise(&self.data[cell.dataset].split, cell, "noise");
                let tested = self.sampled_users(&split, spec.users, "users");
                let lists = GivenLists::new(&file?, &split, &tested, depth(&spec.measures))?;
                self.given_lists.insert(cell, lists);
            }
        }
        Ok(())
    }

    /// Warns of a user who dominates the work of the item models, which pair every two items of each user.
    fn warn_of_heavy_users(&self) {
        if !self.spec.entries.iter().any(|entry| entry.algorithm.ranker.family == Family::ItemModel) {
            return;
        }
        for (Data { split, .. }, keys) in self.data.iter().zip(&self.spec.datasets) {
            let Some(heaviest) = split.train.iter().map(Vec::len).position_max() else { continue };
            let items = split.train[heaviest].len();
            let share = (items as f64).powi(2) / item_pairs(split);
            if items >= HEAVY_HISTORY && share >= HEAVY_SHARE {
                self.environment.console.warn(format!(
                    "{}: user {} has {items} items, and alone makes {:.0}% of the item models' work, which grows with the \
                     square of that. Items that only this user has are all tied as neighbours, and may fill half of --memory; \
                     if this is a bot, take its rows out of the file",
                    keys.name,
                    quoted(split.users.get(heaviest as u32)),
                    100.0 * share
                ));
            }
        }
    }

    fn warn_of_what_cannot_fit(&self) -> Result<()> {
        let checks = self.spec.entries.iter().filter_map(|entry| Some((entry, entry.algorithm.ranker.check_memory?)));
        for (data, keys) in self.data.iter().zip(&self.spec.datasets).filter(|_| checks.clone().next().is_some()) {
            let evaluator = self.evaluator(&data.split, self.spec.users, "users")?;
            for (entry, check) in checks.clone() {
                if let Err(Error::OverBudget(cause)) = check(&evaluator.model) {
                    let label = entry.label();
                    self.environment
                        .console
                        .warn(format!("{}: {label} will not run, but the others will: {cause}", keys.name));
                }
            }
        }
        Ok(())
    }

    /// The tested users, or a sample of `most` of them from the RNG stream `purpose`.
    fn sampled_users(&self, split: &Split, most: usize, purpose: &str) -> Vec<u32> {
        let mut users = split.tested_users();
        if users.len() > most {
            users.shuffle(&mut stream(self.spec.settings.rng_seed, purpose, &[]));
            users.truncate(most);
            users.sort_unstable();
        }
        users
    }

    fn evaluator<'s>(&self, split: &'s Split, most: usize, purpose: &str) -> Result<Evaluator<'s>> {
        let users = self.sampled_users(split, most, purpose);
        Evaluator::new(split, users, self.spec.settings.with_memory(self.environment.memory), self.spec.ties)
    }

    fn with_noise<'s>(&self, split: &'s Split, cell: Cell, purpose: &str) -> Cow<'s, Split> {
        match self.spec.noise_percents[cell.noise] {
            0.0 => Cow::Borrowed(split),
            percent => Cow::Owned(self.spec.noise.plant(split, percent, self.spec.settings.rng_seed, purpose)),
        }
    }

    /// Tunes one entry. It is given only the validation split, so the test cannot leak.
    fn choose(&self, entry: usize, validation: Option<&Evaluator>) -> Result<Choice> {
        let Recommend { entries, goals, settings, tuning, .. } = self.spec;
        let validation = validation.filter(|_| tuning.searches(&entries[entry]));
        let tuning = if validation.is_some() { *tuning } else { Tuning { budget: 0, ..*tuning } };
        let quality = |setting: &Setting, evaluator: &Evaluator| match evaluator.evaluate(setting, &[goals[entry]]) {
            Err(Error::OverBudget(_)) => Ok(UNAFFORDABLE),
            evaluation => Ok(evaluation?.measured[0].value.unwrap_or(0.0)),
        };
        let mut choices = tuning.choose(&[&entries[entry]], settings.beta, |proposals| {
            let tried = validation.iter().cartesian_product(proposals);
            tried.map(|(evaluator, (_, setting))| quality(setting, evaluator)).collect()
        })?;
        let choice = choices.swap_remove(0);
        Ok(Choice { quality: choice.quality.filter(|&quality| quality != UNAFFORDABLE), ..choice })
    }

    fn evaluate(&self, cell: Cell, setting: &Setting, test: &Evaluator) -> Result<Evaluation> {
        match self.given_lists.get(&cell) {
            Some(lists) => Ok(test.evaluate_given(lists, &self.spec.measures)),
            None => test.evaluate(setting, &self.spec.measures),
        }
    }

    fn run_cell(&self, cell: Cell, test: &Evaluator, validation: Option<&Evaluator>) -> Result<Vec<Table>> {
        let rows = CellRows::new(self.spec, cell);
        let choice = self.choose(cell.entry, validation)?;
        let mut tables = match self.evaluate(cell, &choice.setting, test) {
            Ok(evaluation) => {
                let mut tables = rows.measured(&self.data[cell.dataset], test, &evaluation);
                tables.extend(self.spec.exports.lists(&rows.key, test, &evaluation));
                tables
            }
            Err(error @ Error::OverBudget(_)) => {
                self.environment.console.note(format!("{}: {error}", rows.subject()));
                vec![rows.not_run(Status::NotRun(error.budget()))]
            }
            Err(error) => return Err(error),
        };
        tables.extend((self.spec.tuning.budget > 0).then(|| rows.chosen(&choice)));
        tables.extend(self.given_lists.get(&cell).map(|lists| misfits_table(&rows.key, &lists.misfits)));
        // The first entry's cell carries what all entries have in common.
        if cell.entry == 0 {
            tables.push(rows.data(&self.data[cell.dataset], test));
            tables.extend(self.spec.exports.split(&rows.key, test.split, validation.map(|evaluator| evaluator.split)));
        }
        Ok(tables)
    }
}

impl Job for RecommendJob<'_> {
    fn provenance(&self) -> Vec<Provenance> {
        self.data.iter().map(|data| &data.provenance).chain(&self.files_of_lists).cloned().collect()
    }

    /// Rough rates for one core: a scattered sum takes about a nanosecond, and a walk some twenty passes over edges.
    fn estimate(&self, cell: usize) -> Result<Estimate> {
        let Cell { dataset, entry, .. } = self.cells[cell];
        let (split, entry) = (&self.data[dataset].split, &self.spec.entries[entry]);
        let (edges, items) = (pairs(&split.train) as f64, split.items.len() as f64);
        let history = edges / split.users.len() as f64;
        let ranker = entry.algorithm.ranker;
        let per_user = match () {
            () if self.given_lists.contains_key(&self.cells[cell]) => 0.0,
            () if ranker.solves_each_seed() => history * 8.0 * edges,
            () if ranker.uses_beta() => 8.0 * edges,
            () => 500.0 * history + items,
        };
        let two_steps = item_pairs(split);
        // Pruning keeps all tied neighbours, and the items that only one user has all tie.
        let longest = split.train.iter().map(Vec::len).max().unwrap_or(0) as f64;
        let tied_bytes = match ranker.family {
            Family::ItemModel => (12.0 * longest * longest).min(self.environment.memory as f64 / 2.0),
            _ => 0.0,
        };
        let fit = |users: usize| 1e-9 * (10.0 * two_steps + per_user * split.tested_users().len().min(users) as f64);
        let searched = if self.spec.tuning.searches(entry) { self.spec.tuning.budget as f64 } else { 0.0 };
        Ok(Estimate {
            cpu_seconds: fit(self.spec.users) + searched * fit(self.spec.validation_users),
            bytes: 100.0 * edges + tied_bytes.max(12.0 * two_steps.min(1000.0 * items)),
        })
    }

    fn replay(&self, wanted: &WantedTrial) -> Result<Replay> {
        let spec = self.spec;
        let is_wanted = |cell: &Cell| wanted.is_in(GRID_KEYS, &CellRows::new(spec, *cell).key);
        let cells = self.cells.iter().copied().filter(is_wanted).collect_vec();
        let first = *cells.first().ok_or_else(|| wanted.no_such_cell())?;
        if wanted.number != 1 {
            return Err(bad_input!("--trial: the kind recommend has one trial for each user"));
        }
        let data = &self.data[first.dataset];
        let split = self.with_noise(&data.split, first, "noise");
        let mut test = self.evaluator(&split, spec.users, "users")?;
        let user = split.users.find(&wanted.unit).filter(|user| test.users.contains(user));
        let user = user.ok_or_else(|| wanted.not_evaluated(test.users.iter().map(|&user| split.users.get(user))))?;
        (test.users, test.kept_places) = (vec![user], wanted.top);

        let node = |item: u32| {
            let role = match () {
                () if data.split.train[user as usize].contains(&item) => Role::Seed,
                () if split.train[user as usize].contains(&item) => Role::BadSeed,
                () if split.test[user as usize].contains(&item) => Role::Wanted,
                () => Role::Other,
            };
            let id = split.items.get(item);
            Node { id: id.into(), title: data.titles.get(id).cloned().unwrap_or_default(), role }
        };
        let per_user = spec.measures.iter().positions(|measure| measure.is_per_user()).collect_vec();
        let mut lists = Vec::new();
        for cell in cells {
            let entry = &spec.entries[cell.entry];
            let Evaluation { measured, users } =
                match self.evaluate(cell, &wanted.setting_of(entry, spec.settings.beta)?, &test) {
                    Err(Error::OverBudget(_)) => continue,
                    evaluation => evaluation?,
                };
            let place = |listed: &Listed| Place { rank: listed.rank, node: node(listed.item), score: listed.score };
            lists.push(RankerList {
                label: entry.label().into(),
                values: per_user.iter().map(|&at| measured[at].by_user[0]).collect(),
                chosen: users[0].chosen.iter().copied().map(node).collect(),
                places: users[0].list.iter().take(wanted.top).map(place).collect(),
            });
        }
        Ok(Replay {
            seeds: split.train[user as usize].iter().copied().map(node).collect(),
            wanted: "test item",
            measures: per_user.iter().map(|&at| spec.measures[at].to_string()).collect(),
            lists,
        })
    }

    fn run(&self, cells: &[usize], done: Sink) -> Result<()> {
        let data_of = |&number: &usize| (self.cells[number].dataset, self.cells[number].noise);
        for alike in cells.chunk_by(|a, b| data_of(a) == data_of(b)) {
            let first = self.cells[alike[0]];
            let data = &self.data[first.dataset];
            let split = self.with_noise(&data.split, first, "noise");
            let mut test = self.evaluator(&split, self.spec.users, "users")?;
            test.kept_places = if self.spec.exports.has_lists() { depth(&self.spec.measures) } else { 0 };
            let split = data.validation.as_ref().map(|split| self.with_noise(split, first, "validation noise"));
            let validate = |split| self.evaluator(split, self.spec.validation_users, "validation users");
            let validation = split.as_deref().map(validate).transpose()?;
            for &number in alike {
                let cell = self.cells[number];
                let tables = self.run_cell(cell, &test, validation.as_ref());
                done(number, tables.map_err(|error| error.within(CellRows::new(self.spec, cell).subject()))?);
            }
        }
        Ok(())
    }
}
