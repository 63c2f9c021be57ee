//! `pprlab rank --each`: the best nodes for many seed sets, printed as they are found.

use std::path::Path;
use std::time::{Duration, Instant};

use pprlab_engine::error::Result;
use pprlab_engine::rank::{Best, Fitted, Seeds, TieOrder, Top};
use pprlab_harness::console::Console;
use pprlab_output::format::{Format, Stream};
use pprlab_output::ranking::{self, Names};
use pprlab_output::table::{Table, Value, values};
use pprlab_read::Notes;

use super::{RankArguments, Setup};
use crate::cli::progress::while_waiting;
use crate::cli::seeds::{Missing, Queries};

/// Rows are buffered until there are this many, or `FLUSH_INTERVAL` has passed since the last were printed.
const ROWS_AT_ONCE: usize = 1 << 14;
const FLUSH_INTERVAL: Duration = Duration::from_millis(500);

pub fn run(wanted: &Path, setup: &Setup, arguments: &RankArguments, console: &Console) -> Result<()> {
    setup.check(arguments, console)?;
    setup.warn_if_seeds_are_ignored(console);
    let (choices, mut notes) = (setup.choices(), Notes::default());
    let queries = Queries::resolve(wanted, &choices, arguments.seeds.missing.unwrap_or(Missing::Error), &mut notes);
    let options = arguments.filters.for_many(&choices, &mut notes);
    console.tell(&notes);
    let (Queries { names, seeds }, options) = (queries?, options?);

    let listed = options.listing.as_ref().map(|listing| listing.nodes()).transpose()?.unwrap_or_default();
    let mut model = setup.model(&listed, seeds.iter().flat_map(Seeds::nodes));
    model.expected_solves = seeds.len();
    let fitted = while_waiting("preparing", console, || Fitted::new(&setup.algorithm, model))?;
    let bar = console.counting(seeds.len(), "seed sets");
    let mut printer = Printer::new(setup.names(), arguments.format, console);
    let mut doubts = Warnings::default();
    for (top, name) in fitted.top_many_in(TieOrder::ById, &seeds, arguments.top, &options)?.zip(&names) {
        let top = top?;
        doubts.note(&top, name);
        bar.inc(1);
        if !printer.add(name, &top.nodes)? {
            return Ok(());
        }
    }
    printer.finish()?;
    doubts.tell(setup, console);
    Ok(())
}

struct Printer<'a> {
    names: Names<'a>,
    format: Format,
    console: &'a Console,
    stream: Stream,
    waiting: Table,
    last_printed: Instant,
}

impl<'a> Printer<'a> {
    fn new(names: Names<'a>, format: Format, console: &'a Console) -> Self {
        let waiting =
            Table::new("ranking", ["query", "rank", "node", "score"].into_iter().chain(names.titles.map(|_| "title")));
        Self { names, format, console, stream: Stream::new(format), waiting, last_printed: Instant::now() }
    }

    /// Adds one query's rows. Returns false if the reader of standard output has closed it.
    fn add(&mut self, query: &str, nodes: &[Best]) -> Result<bool> {
        for &Best { node, score, rank, .. } in nodes {
            let rank_text = rank.to_string();
            let row =
                values![query, ranking::rank_cell(rank, &rank_text, self.format), self.names.graph.label(node), score];
            self.waiting.push(&[&row, self.names.title(node).map(Value::from).as_slice()]);
        }
        if self.waiting.len() < ROWS_AT_ONCE && self.last_printed.elapsed() < FLUSH_INTERVAL {
            return Ok(true);
        }
        self.flush()
    }

    fn flush(&mut self) -> Result<bool> {
        let text = self.stream.next(&self.waiting)?;
        self.waiting = Table::new("ranking", self.waiting.columns.iter().map(String::as_str));
        self.last_printed = Instant::now();
        self.console.print_if_read(&text)
    }

    fn finish(mut self) -> Result<()> {
        self.flush()?;
        self.console.print(self.stream.end())
    }
}

/// The warnings over all seed sets, which are given once, at the end.
#[derive(Default)]
struct Warnings {
    warned: usize,
    first_warning: Option<String>,
    without_rows: usize,
    all_zero: usize,
    largest_error: f64,
}

impl Warnings {
    fn note(&mut self, top: &Top, name: &str) {
        if let Some(warning) = &top.warning {
            self.warned += 1;
            self.first_warning
                .get_or_insert_with(|| format!("first {}: {warning}", pprlab_engine::error::quoted(name)));
        }
        self.without_rows += usize::from(top.nodes.is_empty());
        self.all_zero += usize::from(top.is_all_zero());
        self.largest_error = self.largest_error.max(top.error_bound.unwrap_or(0.0));
    }

    fn tell(self, setup: &Setup, console: &Console) {
        if let Some(first) = self.first_warning {
            console.warn(format!("for {} seed set(s), {first}", self.warned));
        }
        if self.without_rows > 0 {
            console.warn(format!("for {} seed set(s) the filters leave no node to list", self.without_rows));
        }
        if self.all_zero > 0 {
            let is_unsided = setup.algorithm.ranker.reads_items() && setup.blocks.is_none();
            let advice = if is_unsided { "; if the edges join users and items, give --bipartite" } else { "" };
            console.warn(format!(
                "for {} seed set(s) {} gives every listed node the score 0, so their order means nothing{advice}",
                self.all_zero, setup.algorithm.label
            ));
        }
        if self.largest_error > setup.settings.tolerance {
            let (name, error) = (&setup.algorithm.label, self.largest_error);
            console.note(format!(
                "{name} is approximate: the L1 error of each seed set's score vector is at most {error:.2e}"
            ));
        }
    }
}
