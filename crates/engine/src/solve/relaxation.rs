//! Over-relaxation: the factor by which a push may exceed a node's residual, which speeds up convergence.

use crate::graph::Graph;

/// A trial is this many sweeps. It must gain half as many digits as plain power iteration would.
const TRIAL_SWEEPS: usize = 6;

/// One vector's over-relaxation factor. On a directed graph it may diverge, so it drops to 1 if a trial fails.
#[derive(Clone, Copy)]
pub struct Relaxation {
    pub factor: f32,
    /// The largest share of the residual that a trial may leave, or `None` if the factor is sure to converge.
    least_gain: Option<f64>,
    residual_before: f64,
    sweeps: usize,
}

impl Relaxation {
    pub fn new(graph: &Graph, beta: f64, is_mostly_mutual: bool) -> Self {
        // Young's optimal factor for a symmetric system on which Jacobi's method converges at the rate 1 − β.
        let best_if_symmetric = 2.0 / (1.0 + (beta * (2.0 - beta)).sqrt());
        // Up to this factor no push can raise the residual's L1 norm. Near it, a long cycle may hardly converge.
        let never_harmful = 2.0 / (2.0 - beta);
        Self {
            factor: if is_mostly_mutual { best_if_symmetric } else { never_harmful.min(best_if_symmetric) } as f32,
            least_gain: (!graph.is_symmetric()).then(|| (1.0 - beta).powi(TRIAL_SWEEPS as i32 / 2)),
            residual_before: 1.0,
            sweeps: 0,
        }
    }

    /// Records the `residual` norm after a sweep. The first trial assumes an initial norm of 1, which holds because
    /// every lane scales its restart vector to sum 1. A head start only makes that trial lenient.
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
