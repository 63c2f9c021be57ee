//! Warnings, given before a walk starts, that a small `beta` or tolerance will make it slow or fail.

use super::{Settings, cost, plan};
use crate::error::{Result, bad_input};
use crate::graph::{Graph, components};

const LONG_SECONDS: f64 = 30.0;
/// A long run is blamed on the settings only if they need this many times the passes of the default settings.
const FAR_MORE_PASSES: f64 = 20.0;

impl Settings {
    /// A warning to show beforehand if a small `beta` or `tolerance` may make this number of `walks` on `graph` very
    /// slow, or fail after a long time.
    pub fn warning_of_delay(&self, graph: &Graph, walks: usize) -> Option<String> {
        self.validate().ok()?;
        if let Err(hopeless) = self.check_provable(graph, walks) {
            return Some(hopeless.to_string());
        }
        let passes = cost::passes(graph, self);
        if passes < FAR_MORE_PASSES * cost::passes(graph, &Self::default()) {
            return None;
        }
        let seconds = plan(graph, self, walks).ok()?.estimate.cpu_seconds;
        (seconds > LONG_SECONDS).then(|| {
            format!(
                "with beta {:e} and tolerance {:e} a walk may take {passes:.0} passes over the edges, or about {:.0} \
                 minute(s) in all; raise either to be quicker",
                self.beta,
                self.tolerance,
                (seconds / 60.0).ceil()
            )
        })
    }

    /// Like [`Settings::warning_of_delay`], for when the graph is not known yet or the method has no dense solver.
    #[doc(hidden)]
    pub fn warning_of_extremes(&self) -> Option<String> {
        const SLOW_BETA: f64 = 1e-5;
        (self.is_past_rounding() || self.beta < SLOW_BETA).then(|| {
            format!(
                "with beta {:e} and tolerance {:e} a walk may take very long, and rounding may keep it from its bound",
                self.beta, self.tolerance
            )
        })
    }

    /// Whether rounding rules out a proof: the bound is a residual over `beta`, and no residual is below about 1e-17.
    pub(crate) fn is_past_rounding(&self) -> bool {
        self.beta * self.tolerance < 1e-18
    }

    /// Refuses an iteration that would run to its limit, which may take days, and then fail.
    #[doc(hidden)]
    pub fn check_provable(&self, graph: &Graph, walks: usize) -> Result<()> {
        let is_iterated = || plan(graph, self, walks).is_ok_and(|plan| plan.eliminated.is_none());
        // Without a cycle a single pass is exact.
        let has_cycle = || components::strong(graph).count < graph.node_count();
        if self.is_past_rounding() && is_iterated() && has_cycle() {
            return Err(bad_input!(
                "rounding would keep the solver from proving a tolerance of {:e} at beta {:e}; raise them until their \
                 product is 1e-15 or more",
                self.tolerance,
                self.beta
            ));
        }
        Ok(())
    }
}
