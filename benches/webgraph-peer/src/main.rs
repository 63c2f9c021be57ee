//! `webgraph-algo`'s side of `scripts/benchmarks/bench_peers.py`. The files and output are those of `benches/solver.rs`; the
//! arguments are the folder, the number of seeds, the tolerance and the repeats. Transposing the graph counts as loading.

use std::path::Path;
use std::time::Instant;

use webgraph::graphs::csr_graph::CsrGraph;
use webgraph::graphs::vec_graph::VecGraph;
use webgraph_algo::rank::pagerank::{PageRank, preds};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [folder, count, tolerance, repeats] = &arguments[..] else {
        return Err("run scripts/benchmarks/bench_peers.py".into());
    };
    let (folder, count): (_, usize) = (Path::new(folder), count.parse()?);
    let bytes = std::fs::read(folder.join("edges.bin"))?;
    let numbers: Vec<usize> = bytes.as_chunks().0.iter().map(|bytes| f64::from_le_bytes(*bytes) as usize).collect();
    let mut transpose = VecGraph::empty(numbers[0]);
    transpose.add_arcs(numbers[1..].as_chunks().0.iter().map(|&[source, target, _]| (target, source)));
    let transpose = CsrGraph::from_seq_graph(&transpose);
    let seeds = std::fs::read_to_string(folder.join("seeds.txt"))?;

    let (mut times, mut kept) = (Vec::new(), Vec::new());
    for _ in 0..repeats.parse::<usize>()? {
        kept.clear();
        let start = Instant::now();
        for seed in seeds.lines().take(count) {
            let mut preference = vec![0.0; numbers[0]];
            preference[seed.parse::<usize>()?] = 1.0;
            let mut ranker = PageRank::new(&transpose).preference(&preference[..]);
            ranker.alpha(0.85).run(preds::L1Norm::try_from(tolerance.parse::<f64>()?)?);
            kept.extend_from_slice(ranker.rank());
        }
        times.push(start.elapsed().as_secs_f64());
    }
    std::fs::write(folder.join("scores.bin"), kept.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<_>>())?;
    times.sort_by(f64::total_cmp);
    println!("{}", times[times.len() / 2]);
    Ok(())
}
