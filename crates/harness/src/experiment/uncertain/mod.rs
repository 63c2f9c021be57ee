//! `kind = "uncertain"`: time and accuracy of PPR methods on graphs with generated uncertain edges.
//! Figures 5 and 6 and Table 3 of the uncertain PPR paper.

mod job;

use itertools::{Itertools, iproduct};
use pprlab_engine::error::Result;
use pprlab_engine::rank::{Algorithm, Registry};
use pprlab_engine::solve::{DeadEnds, Settings};
use pprlab_engine::support::named::Named;
use pprlab_engine::trials::uncertain::Scenario;
use pprlab_output::table::{Schema, Table};
use strum::{IntoStaticStr, VariantArray};

use super::baseline;
use super::claims::Draws;
use super::{Environment, Experiment, Job, common, entries};
use crate::datasets::GraphSource;
use crate::report::observations::{MeasureColumn, Observations};
use crate::report::{Better, Figure, Mark, PanelSweep, Scale, View};
use crate::spec::{Section, parse};

const KEYS: [&str; 6] = ["dataset", "dead_ends", "semantics", "edges", "degree", "algorithm"];
/// The nodes that each correlation is taken over: the true top 50, 100 and 500, and all.
const TOPS: [usize; 4] = [50, 100, 500, usize::MAX];
#[rustfmt::skip]
const MEASURES: [&str; 8] = [
    "spearman_50", "spearman_100", "spearman_500", "spearman_all", "l1_error", "setup_seconds", "query_seconds", "seconds",
];

const LATER_KEYS: &[(&str, &str)] = &[("placement", "seeds")];

#[rustfmt::skip]
const SUMMARY: Schema = Schema {
    later_keys: LATER_KEYS,
    intervals: &[
        ["spearman_50", "spearman_50_low", "spearman_50_high"],
        ["spearman_100", "spearman_100_low", "spearman_100_high"],
        ["spearman_500", "spearman_500_low", "spearman_500_high"],
        ["spearman_all", "spearman_all_low", "spearman_all_high"],
        ["l1_error", "l1_error_low", "l1_error_high"],
        ["setup_seconds", "setup_seconds_low", "setup_seconds_high"],
        ["query_seconds", "query_seconds_low", "query_seconds_high"],
        ["seconds", "seconds_low", "seconds_high"],
    ],
    timed: &[
        "setup_seconds", "setup_seconds_low", "setup_seconds_high", "query_seconds", "query_seconds_low",
        "query_seconds_high", "seconds", "seconds_low", "seconds_high",
    ],
    ..Schema::new("summary", &KEYS, &[
        "worlds", "status",
        "spearman_50", "spearman_50_low", "spearman_50_high", "spearman_100", "spearman_100_low", "spearman_100_high",
        "spearman_500", "spearman_500_low", "spearman_500_high", "spearman_all", "spearman_all_low", "spearman_all_high",
        "l1_error", "l1_error_low", "l1_error_high", "setup_seconds", "setup_seconds_low", "setup_seconds_high",
        "query_seconds", "query_seconds_low", "query_seconds_high", "seconds", "seconds_low", "seconds_high",
    ])
};

const DRAWS: Schema = Schema {
    raw: true,
    later_keys: LATER_KEYS,
    ..Schema::new("draws", &["dataset", "dead_ends", "semantics", "edges", "degree", "algorithm", "draw"], &MEASURES)
};

/// Where the uncertain edges lie, seen from the seeds. The edges are the same in each case, and the seeds differ.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Placement {
    /// Every source of an uncertain edge is a seed, as in the paper.
    Seeds,
    /// A quarter of the sources are the seeds, rounded up.
    Mixed,
    /// The seeds are other nodes, as many as there are sources.
    Away,
}

#[derive(Clone, Copy)]
struct Cell {
    /// An index into `datasets`.
    dataset: usize,
    dead_ends: DeadEnds,
    scenario: Scenario,
    placement: Placement,
}

struct UncertainGraphs {
    datasets: Vec<(String, GraphSource)>,
    settings: Settings,
    algorithms: Vec<Algorithm>,
    /// The position of the algorithm that the others are tested against, if the spec names one.
    baseline: Option<usize>,
    /// The ranker `exact`, which gives the true scores.
    truth: Algorithm,
    cells: Vec<Cell>,
    draws: usize,
    /// Whether each draw partitions the graph with other random numbers.
    vary_partitions: bool,
    time_budget: f64,
    plotted: Vec<&'static str>,
    scenarios_place: String,
}

fn read_scenarios(spec: &Section) -> Result<Vec<Scenario>> {
    let mut scenarios = Vec::new();
    for entry in spec.sections("scenarios")? {
        entry.allow(&KEYS[2..5])?;
        let semantics = entry.values("semantics", "exclusive", parse::choice)?;
        let edges = entry.required("edges", parse::list(parse::whole(1, 40)))?;
        let degrees = entry.required("degree", parse::list(parse::whole(2, 1000)))?;
        for (&semantics, &edges, &degree) in iproduct!(&semantics, &edges, &degrees) {
            let scenario = Scenario { semantics, edges, degree };
            scenarios.extend((!scenarios.contains(&scenario)).then_some(scenario));
            common::limit_grid(spec, &[scenarios.len()])?;
        }
    }
    if scenarios.is_empty() {
        return Err(
            spec.error("scenarios", "give at least one, such as { semantics = \"exclusive\", edges = 4, degree = 4 }")
        );
    }
    Ok(scenarios)
}

pub const GRID_KEYS: &[&str] = &["dataset", "dead_ends", "placement"];

pub fn read(spec: &Section, registry: &Registry) -> Result<Box<dyn Experiment>> {
    let own = [
        "algorithms",
        baseline::KEY,
        "beta",
        "draws",
        "vary_partitions",
        "time_budget",
        "undirected",
        "solver",
        "tolerance",
        "scenarios",
        "grid",
        "plot.measure",
    ];
    common::allow_keys(spec, &[&own])?;
    let (grid, plot) = (spec.section("grid")?, spec.section("plot")?);
    let undirected = spec.value("undirected", false, parse::flag)?;
    let (datasets, scenarios) = (super::files::graphs(&grid, undirected)?, read_scenarios(spec)?);
    let rules = grid.values("dead_ends", "restart", parse::choice)?;
    let placements = grid.values("placement", "seeds", parse::choice)?;
    common::limit_grid(spec, &[datasets.len(), placements.len(), rules.len(), scenarios.len()])?;
    let algorithms = entries::algorithms(spec, registry, &["exact", "uppr", "flat-ppr"])?;
    common::refuse_multipartite(spec, &algorithms, "these")?;
    let cell = |(dataset, &dead_ends, &scenario, &placement)| Cell { dataset, dead_ends, scenario, placement };
    let measure = |value: &toml::Value| Ok(MEASURES[parse::one_of("measure", &MEASURES, value)?]);
    Ok(Box::new(UncertainGraphs {
        baseline: baseline::if_named(spec, &algorithms)?,
        settings: common::solver_settings(spec)?.with_beta(spec.value("beta", 0.15, parse::probability)?),
        truth: registry.find("exact")?,
        cells: iproduct!(0..datasets.len(), &rules, &scenarios, &placements).map(cell).collect(),
        draws: spec.value("draws", 5, parse::whole(1, 10_000))?,
        vary_partitions: spec.implied("vary_partitions", false, parse::flag)?,
        time_budget: spec.value("time_budget", 10, parse::number(0.0, 1e7))?,
        plotted: plot.values("measure", vec!["spearman_50", "l1_error", "seconds", "query_seconds"], measure)?,
        scenarios_place: spec.place("scenarios"),
        datasets,
        algorithms,
    }))
}

fn better(measure: &str) -> Better {
    Better::lower_if(!measure.starts_with("spearman"))
}

fn describe(measure: &str) -> (String, String) {
    let label = match measure {
        "spearman_all" => "Spearman, all nodes".into(),
        "l1_error" => "L1 error".into(),
        "setup_seconds" => "Set-up time (s)".into(),
        "query_seconds" => "Query time (s)".into(),
        "seconds" => "Total time (s)".into(),
        _ => measure.replace("spearman_", "Spearman, true top "),
    };
    (label, format!("{} is better", better(measure).word().to_lowercase()))
}

impl UncertainGraphs {
    /// The column `placement`, unless every cell uses the paper's placement.
    fn placement_column(&self) -> &'static [&'static str] {
        if self.cells.iter().all(|cell| cell.placement == Placement::Seeds) { &[] } else { &["placement"] }
    }

    /// The paper's two sweeps, if on one graph all scenarios vary either the edges or the degree of a central one.
    fn sweeps(&self) -> Vec<PanelSweep> {
        let scenarios = || self.cells.iter().map(|cell| cell.scenario);
        let is_centre = |centre: &Scenario| {
            scenarios().all(|other| other.edges == centre.edges || other.degree == centre.degree)
                && scenarios().any(|other| other.edges != centre.edges)
                && scenarios().any(|other| other.degree != centre.degree)
        };
        let Some(Scenario { edges, degree, .. }) =
            scenarios().find(is_centre).filter(|_| self.datasets.len() == 1 && self.placement_column().is_empty())
        else {
            return Vec::new();
        };
        let sweep = |varied: &str, label: String, held: &str, value: usize| PanelSweep {
            varied: varied.into(),
            label,
            held: vec![(held.into(), vec![value.to_string()])],
        };
        vec![
            sweep("edges", format!("uncertain edges, each of degree {degree}"), "degree", degree),
            sweep("degree", format!("degree of each of {edges} uncertain edges"), "edges", edges),
        ]
    }
}

impl Experiment for UncertainGraphs {
    fn cells(&self) -> Vec<String> {
        let label = |cell: &Cell| {
            let Scenario { semantics, edges, degree } = cell.scenario;
            let (dataset, rule, semantics) = (&self.datasets[cell.dataset].0, cell.dead_ends.name(), semantics.name());
            let details = self.datasets[cell.dataset].1.details();
            let scenario = format!("semantics={semantics} edges={edges} degree={degree}");
            format!("dataset={dataset}{details} dead_ends={rule} {scenario} placement={}", cell.placement.name())
        };
        self.cells.iter().map(label).collect()
    }

    fn schemas(&self) -> &'static [Schema] {
        &[SUMMARY, DRAWS]
    }

    fn prepare<'a>(&'a self, environment: &'a Environment) -> Result<Box<dyn Job + 'a>> {
        Ok(Box::new(job::UncertainJob::new(self, environment)?))
    }

    fn draws_behind(&self, table: &Table, row: usize, value: &str) -> Option<Draws> {
        let rows = Draws::matching(table, row, &SUMMARY.all_keys()).filter(|_| MEASURES.contains(&value))?;
        // A draw's edges depend on neither the semantics, the placement nor the rule for dead ends.
        Some(Draws {
            table: DRAWS.name,
            unit: &["dataset", "edges", "degree", "draw"],
            column: value.into(),
            rows,
            divisor: None,
        })
    }

    /// The times are left out, so that what is computed from the draws can be checked.
    fn observations(&self) -> Option<Observations> {
        let accuracies = MEASURES.into_iter().filter(|measure| !SUMMARY.timed.contains(measure));
        let measures = accuracies.map(|measure| MeasureColumn::new(measure, Some(better(measure)))).collect();
        let baseline = &self.algorithms[self.baseline.unwrap_or(0)].label;
        Some(Observations::new(DRAWS.name, &[&KEYS[..5], &["placement"]].concat(), "draw", measures, baseline))
    }

    fn figures(&self) -> Vec<Figure> {
        let figure = |&measure: &&str| {
            let (label, direction) = describe(measure);
            let (scale, spread) = if measure.starts_with("spearman") {
                (Scale::Linear, "95% intervals")
            } else {
                (Scale::Log, "their range")
            };
            let categories =
                if self.datasets.len() > 1 { ["dataset", "degree", "edges"] } else { ["degree", "edges", "dataset"] };
            Figure::new(measure, &SUMMARY, Mark::Points, "algorithm")
                .panels(&["semantics", "dead_ends"], self.placement_column())
                .x(&categories, "", Scale::Categories)
                .sweeps(self.sweeps())
                .y(measure, &label, scale)
                .caption(format!("{label}: {direction}. Means of {} draws with {spread}.", self.draws))
        };
        self.plotted.iter().map(figure).collect()
    }

    fn views(&self) -> Vec<View> {
        let view = |&measure: &&str| {
            let (label, direction) = describe(measure);
            let title = format!("{label}, mean of {} draws; {direction}", self.draws);
            let view = View::new(&title, &SUMMARY, &[&KEYS[..5], self.placement_column(), &["worlds"]].concat())
                .pivot("algorithm", measure);
            view.best_by(measure, better(measure)).without_intervals().digits(if measure.starts_with("spearman") {
                4
            } else {
                2
            })
        };
        self.plotted.iter().map(view).collect_vec()
    }
}
