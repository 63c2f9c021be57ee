//! `pprlab rank` for one seed set.

use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::rank::{Bound, Context, Loops, Registry, Seeds};
use pprlab_harness::console::Console;
use pprlab_output::format::Format;
use pprlab_output::ranking;
use pprlab_read::Notes;

use super::{RankArguments, Setup, explain, support};
use crate::cli::progress::counting_walks;
use crate::cli::seeds::Missing;

/// Resolves the seeds. If there are none, the ranker may be replaced by its seedless form, as PPR is by PageRank.
fn resolve_seeds(
    setup: &mut Setup,
    arguments: &RankArguments,
    registry: &Registry,
    console: &Console,
) -> Result<Seeds> {
    let mut notes = Notes::default();
    let given =
        arguments.seeds.resolve(&setup.graph, setup.titles.as_deref().unwrap_or_default(), Missing::Error, &mut notes);
    console.tell(&notes);
    let (seeds, ranker) = (given?.found, setup.algorithm.ranker);
    if !seeds.weights().is_empty() {
        setup.warn_if_seeds_are_ignored(console);
    } else if !setup.uncertain.sources.is_empty() {
        console.note("no seeds were given, so the sources of the uncertain edges are the seeds");
        return Seeds::from_nodes(setup.uncertain.sources.iter().copied());
    } else if let Some(stand_in) = ranker.without_seeds {
        setup.algorithm = registry.find(stand_in)?;
    } else if ranker.needs_seeds() {
        return Err(bad_input!("{} needs seeds; give --seeds", ranker.name));
    }
    Ok(seeds)
}

pub fn run(mut setup: Setup, arguments: &RankArguments, registry: &Registry, console: &Console) -> Result<()> {
    let seeds = resolve_seeds(&mut setup, arguments, registry, console)?;
    setup.check(arguments, console)?;
    if arguments.explain && seeds.weights().is_empty() {
        return Err(bad_input!("--explain needs seeds"));
    }
    let Setup { algorithm, graph, .. } = &setup;
    let mut notes = Notes::default();
    let shown = arguments.filters.apply(&setup.choices(), &seeds, &mut notes);
    console.tell(&notes);
    let shown = shown?;
    let listed = setup.choices().scored(&shown);
    let model = setup.model(&shown, seeds.nodes());

    // Ranking and explaining need the same single-seed vectors, so those are kept if they fit.
    let context =
        if arguments.explain { Context::for_pool(model, seeds.nodes()) } else { Context::for_one_query(model, &seeds) };
    let score = || algorithm.fit(&context)?.score(&seeds);
    let delay = algorithm.ranker.warning_of_delay(graph, seeds.weights().len());
    delay.iter().for_each(|warning| console.warn(warning));
    let mut scores = counting_walks(&context.model, delay.map(|_| seeds.weights().len()), console, score)?;
    scores.values.truncate(listed);
    scores.remark.iter().for_each(|remark| console.note(remark));
    scores.warning.iter().for_each(|warning| console.warn(warning));
    if scores.values.iter().all(|&score| score == 0.0) {
        console.warn(format!("{} gives every node the score 0 for these seeds", algorithm.label));
    }
    let names = setup.names();
    let rows = ranking::best(&scores, &shown, graph, arguments.top);
    if let Some(Bound::Tolerance(bound)) = scores.error_bound
        && let Some(rank) = ranking::first_unproven_row(&scores, &rows, bound)
    {
        console.warn(format!(
            "from rank {rank} on, the error bound of {bound:.1e} no longer supports the whole order: some adjacent \
             scores differ by less, and may be tied or swapped; a smaller --tolerance tells more of them apart"
        ));
    }
    console.print(&ranking::render(&scores, &rows, &names, arguments.format)?)?;
    let chooses_seed_on = algorithm.ranker.chooses_seed_on;
    let mut explanation = match (&scores.support, scores.details.get()) {
        (Some(support), Some(findings)) => support::explain(&seeds, support, findings, &names),
        _ if arguments.explain => {
            explain::seeds(&context, &seeds, chooses_seed_on.unwrap_or(Loops::Plain), &names, console)?
        }
        (Some(masses), None) if chooses_seed_on.is_some() => {
            explain::warn_of_capture(graph, &seeds, masses, &algorithm.ranker.name.to_uppercase(), console);
            String::new()
        }
        _ => String::new(),
    };
    if arguments.explain && setup.uncertain.edges.is_empty() {
        explanation.insert_str(0, &explain::routes(&rows, &scores, &seeds, &setup)?);
    }
    match (arguments.explain, arguments.format) {
        (true, Format::Table) => console.print(&format!("\n{explanation}"))?,
        (true, _) => console.note(explanation.trim_end()),
        (false, _) => {}
    }
    Ok(())
}
