//! Our side of `scripts/benchmarks/bench_peers.py`, which writes the graph and checks the vectors.
//!
//! Arguments: a folder holding `edges.bin` and `seeds.txt`, the work, the number of seeds to use, and the repeats. Prints
//! the median seconds of the work, and writes its vectors to `scores.bin`. Set-up is counted, except by `fitted`.
//!
//! | work | does | vectors written |
//! |---|---|---|
//! | `each` | a fresh solve for each seed | all |
//! | `fitted` | a query for each seed, on one fitted ranker | all |
//! | `batch` | one solve for all seeds | the first and last |
//! | `push`, `push=EPSILON` | the best hundred nodes of each seed | all |
//! | a ranker's name | that ranker, on all seeds as one set | its one |

use std::path::Path;
use std::time::Instant;

use pprlab::{Graph, LocalPush, Ppr, Problem, Registry, Seeds, Settings};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// Little-endian doubles: the node count, then source, target and weight for each edge.
fn read_graph(path: &Path) -> Outcome<Graph> {
    let numbers: Vec<f64> = std::fs::read(path)?.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes)).collect();
    let edges = numbers[1..].as_chunks::<3>().0;
    let ends = |end: usize| edges.iter().map(|edge| edge[end] as u32).collect::<Vec<_>>();
    let weights: Vec<f64> = edges.iter().map(|&[_, _, weight]| weight).collect();
    Ok(Graph::from_arrays(numbers[0] as usize, &ends(0), &ends(1), Some(&weights), false)?)
}

/// The seconds that the work took, and its vectors.
fn run(work: &str, graph: &Graph, labels: &[&str]) -> Outcome<(f64, Vec<Vec<f64>>)> {
    let mut settings = Settings::default();
    settings.tolerance = 1e-9;
    let queries = labels.iter().map(|label| Seeds::new(graph, [label])).collect::<Result<Vec<_>, _>>()?;
    let start = Instant::now();
    let mut vectors = Vec::new();
    match work.split_once('=').unwrap_or((work, "")) {
        ("each", _) => {
            for seeds in queries {
                vectors.extend(Ppr::new(graph, &settings, 1)?.solve_each(&[seeds], |_, scores| scores)?);
            }
        }
        ("fitted", _) => {
            let fitted = Registry::default().fit("ppr", &[], &Problem::new(graph, &settings))?;
            let start = Instant::now();
            let vectors = queries.iter().map(|seeds| Ok(fitted.rank(seeds)?.scores)).collect::<Outcome<_>>()?;
            return Ok((start.elapsed().as_secs_f64(), vectors));
        }
        ("batch", _) => {
            let ends = |at: usize, scores| (at == 0 || at == queries.len() - 1).then_some(scores);
            vectors
                .extend(Ppr::new(graph, &settings, queries.len())?.solve_each(&queries, ends)?.into_iter().flatten());
        }
        ("push", epsilon) => {
            let (push, epsilon) =
                (LocalPush::new(graph, &settings)?, epsilon.parse().unwrap_or(LocalPush::USUAL_EPSILON));
            let tops =
                queries.iter().map(|seeds| Ok(push.scores(seeds, epsilon)?.top(100))).collect::<Outcome<Vec<_>>>()?;
            let seconds = start.elapsed().as_secs_f64();
            return Ok((seconds, tops.iter().map(|top| spread_out(top, graph.node_count())).collect()));
        }
        (ranker, _) => {
            vectors.push(Registry::default().rank(ranker, &[], graph, &Seeds::new(graph, labels)?, &settings)?)
        }
    }
    Ok((start.elapsed().as_secs_f64(), vectors))
}

fn spread_out(entries: &[(u32, f64)], nodes: usize) -> Vec<f64> {
    let mut vector = vec![0.0; nodes];
    entries.iter().for_each(|&(node, score)| vector[node as usize] = score);
    vector
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [folder, work, count, repeats] = &arguments[..] else {
        eprintln!("this is run by scripts/benchmarks/bench_peers.py");
        return Ok(());
    };
    let folder = Path::new(folder);
    let graph = read_graph(&folder.join("edges.bin"))?;
    let seeds = std::fs::read_to_string(folder.join("seeds.txt"))?;
    let labels: Vec<&str> = seeds.lines().take(count.parse()?).collect();
    let (mut times, mut kept) = (Vec::new(), Vec::new());
    for _ in 0..repeats.parse::<usize>()? {
        let (seconds, vectors) = run(work, &graph, &labels)?;
        times.push(seconds);
        kept = vectors;
    }
    std::fs::write(
        folder.join("scores.bin"),
        kept.into_iter().flatten().flat_map(f64::to_le_bytes).collect::<Vec<u8>>(),
    )?;
    times.sort_by(f64::total_cmp);
    println!("{}", times[times.len() / 2]);
    Ok(())
}
