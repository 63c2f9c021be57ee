//! Over-relaxation: the factor by which a push may exceed a node's residual, which speeds up convergence.

use crate::graph::Graph;

/// Progress is judged after every so many sweeps, and must be half of what plain power iteration would make in them.
const TRIAL_SWEEPS: usize = 6;

/// One vector's factor of over-relaxation. On a directed graph it may not converge, and is given up if the residual does not fall.
#[derive(Clone, Copy)]
pub struct Relaxation {
    pub factor: f32,
    /// The most that a trial may leave of the residual. There is none where the factor is sure to converge.
    least_gain: Option<f64>,
    residual_before: f64,
    sweeps: usize,
}

impl Relaxation {
    pub fn new(graph: &Graph, beta: f64, is_mostly_mutual: bool) -> Self {
        // Young's best factor for a symmetric system on which Jacobi's method gains 1 − β a step.
        let best_if_symmetric = 2.0 / (1.0 + (beta * (2.0 - beta)).sqrt());
        // Up to this no push can raise the residual's L1 norm. Near it, a long cycle may hardly converge.
        let never_harmful = 2.0 / (2.0 - beta);
        Self {
            factor: if is_mostly_mutual { best_if_symmetric } else { never_harmful.min(best_if_symmetric) } as f32,
            least_gain: (!graph.is_symmetric()).then(|| (1.0 - beta).powi(TRIAL_SWEEPS as i32 / 2)),
            residual_before: 1.0,
            sweeps: 0,
        }
    }

    /// Takes note of the `residual` that a sweep has left, of one that started at 1. Every lane scales its restart vector
    /// to sum 1, so that holds for uniform and dense ones too. After a head start it makes only the first trial lenient.
    pub fn watch(&mut self, residual: f64) {
        self.sweeps += 1;
        if !self.sweeps.is_multiple_of(TRIAL_SWEEPS) {
            return;
        }
        if self.least_gain.is_some_and(|gain| residual > gain * self.residual_before) {
            self.factor = 1.0;
        }
        self.residual_before = residual;
    }
}
