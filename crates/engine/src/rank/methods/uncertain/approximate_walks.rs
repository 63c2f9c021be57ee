//! B_LIN in place of the exact solver, for every ranker that asks its context for walks. This is how Huang, Li, Candan
//! and Sapino run their rankers in "Reducing Seed Noise in Personalized PageRank".

use super::b_lin::{BLin, Factoring};
use super::block_inverse::{MANY_SOLVES, Split};
use super::transitions::{Transitions, mass_lost};
use crate::error::{Result, bad_input};
use crate::graph::{Graph, PartitionOptions, partition};
use crate::rank::OwnSolver;
use crate::solve::{Settings, Solution, Solver};

#[derive(Clone, Copy)]
pub struct ApproximateWalks {
    pub parts: usize,
    /// The rank of the approximation of the edges between the parts.
    pub rank: usize,
}

impl ApproximateWalks {
    /// Rejects more parts than the graph allows, where [`partition`] would silently make fewer.
    pub fn check_parts(self, graph: &Graph) -> Result<()> {
        let (nodes, most) = (graph.node_count(), PartitionOptions::most_parts(graph));
        match self.parts <= most {
            true => Ok(()),
            false => Err(bad_input!("{} parts are too many for {nodes} nodes; give at most {most}", self.parts)),
        }
    }

    pub fn check_rank(self, graph: &Graph) -> Result<()> {
        let nodes = graph.node_count();
        match self.rank <= nodes {
            true => Ok(()),
            false => Err(bad_input!("a rank of {} is too high for {nodes} nodes; give at most {nodes}", self.rank)),
        }
    }

    /// How many numbers B_LIN stores: each part's inverse, the two low-rank factors, and the core between them.
    pub fn stored_numbers(self, graph: &Graph) -> Result<usize> {
        let sizes = partition(graph, PartitionOptions::into_parts(self.parts))?.sizes();
        let inverses: usize = sizes.iter().map(|size| size * size).sum();
        Ok(inverses + 2 * graph.node_count() * self.rank + self.rank * self.rank)
    }

    /// The model input that replaces the exact solver by B_LIN.
    pub fn as_input(self) -> OwnSolver {
        OwnSolver(Box::new(move |graph, settings| self.solver(graph, settings)))
    }

    /// A solver that returns B_LIN's scores as they are, so a few may be negative.
    fn solver(self, graph: &Graph, settings: &Settings) -> Result<Solver> {
        let whole = Transitions::certain(graph);
        let parts = partition(graph, PartitionOptions::into_parts(self.parts))?;
        let split = Split::new(&whole, &parts, settings, MANY_SOLVES)?;
        let b_lin = BLin::new(split, self.rank, Factoring::Exact, settings, &|| Ok(()))?;
        let (dead, beta) = (whole.dead_chances(), settings.beta);
        let solve = move |restart: Vec<f64>| {
            let restart_mass: f64 = restart.iter().sum();
            let scores = b_lin.solve(restart)?;
            // The sum of the scores would count the approximation's error as mass that dead ends took.
            let mass = restart_mass - mass_lost(&scores, &dead, beta);
            Ok(Solution { scores, mass, error_bound: f64::INFINITY, iterations: 0 })
        };
        Ok(Solver::approximate(graph, settings, Box::new(solve)))
    }
}

#[cfg(all(test, feature = "metis"))]
mod tests {
    use faer::Mat;
    use faer::linalg::solvers::DenseSolveCore;
    use itertools::iproduct;

    use super::*;
    use crate::rank::Model;
    use crate::solve::{DeadEnds, Restart};
    use crate::support::named::Named;
    use crate::testing::*;

    #[test]
    fn at_full_rank_the_rankers_get_their_exact_scores_under_every_rule() {
        for (case, &dead_ends, name) in iproduct!(0..6, DeadEnds::ALL, ["ppr", "ppr-g", "rpr-1", "rpr-2", "rpr-3"]) {
            let (graph, seeds) = (random_graph(case, 60), random_seeds(case, 60, 4));
            let model = || Model::new(graph.clone(), Settings { dead_ends, ..Settings::default() });
            let approximate = model().with(Some(ApproximateWalks { parts: 4, rank: 60 }.as_input()));
            let [found, exact] = [approximate, model()].map(|model| try_rank(model, name, &[], &seeds).unwrap().values);
            assert_close(&found, &exact, 1e-8, (case, dead_ends, name));
        }
    }

    /// Compares with the definition, by a full SVD and inverse. The larger graph exercises the iterative eigensolver.
    #[test]
    fn at_a_low_rank_it_is_the_inverse_with_the_best_term_of_that_rank() {
        for nodes in [50, 300] {
            let (graph, walks, beta) = (random_graph(1, nodes as u32), ApproximateWalks { parts: 5, rank: 6 }, 0.15);
            let part = partition(&graph, PartitionOptions::into_parts(walks.parts)).unwrap().of;
            let (mut inside, mut crossing) = (Mat::<f64>::zeros(nodes, nodes), Mat::<f64>::zeros(nodes, nodes));
            for (from, to, weight) in graph.edges() {
                let half = if part[from as usize] == part[to as usize] { &mut inside } else { &mut crossing };
                half[(to as usize, from as usize)] = weight / graph.out_weight(from);
            }
            let leading = crossing.svd().unwrap().U().subcols(0, walks.rank).to_owned();
            let steps = inside + &leading * leading.transpose() * &crossing;
            let inverse = (Mat::<f64>::identity(nodes, nodes) - (1.0 - beta) * steps).partial_piv_lu().inverse();

            let solver = walks.solver(&graph, &Settings::default()).unwrap();
            for seed in 0..10 {
                let expected: Vec<f64> = inverse.col(seed).iter().map(|entry| beta * entry).collect();
                assert_close(&solver.solve(Restart::Node(seed as u32)).unwrap().scores, &expected, 1e-5, (nodes, seed));
            }
        }
    }
}
