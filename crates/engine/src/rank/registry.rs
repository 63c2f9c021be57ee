//! The rankers that can be named.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::algorithm::Closure;
use super::type_map::TypeMap;
use super::{Algorithm, Context, Family, Fitted, Input, Model, Param, Params, Problem, Ranker, Scorer, Seeds};
use crate::error::{Error, Result, bad_input, unknown};
use crate::graph::{Blocks, Graph, Uncertain};
use crate::solve::Settings;
use crate::support::intern;

/// Built-in names that users have never been able to register. A user's ranker replaces a built-in one of any other
/// name, so that new built-in rankers break no program.
const RESERVED_NAMES: &str = "pagerank ppr ppr-g rpr-1 rpr-2 rpr-3 pixie popularity random ppr-degree item-knn rp3-beta ease \
    bt-rank exact sampled uppr uppr-hybrid exh-ppr exh-apx-ppr coll-ppr coll-apx-ppr coll-apx2-ppr flat-ppr flat-apx-ppr \
    bear monte-carlo";

/// The rankers that specs and the command line can name. The default holds the built-in ones.
#[derive(Clone, Debug)]
pub struct Registry {
    /// Every ranker, with its default parameters.
    algorithms: Vec<Algorithm>,
    /// How many of `algorithms`, at the end, the user added.
    added: usize,
    /// The noise models and measures that a program has added.
    pub(crate) user_functions: TypeMap,
    /// The function given to [`Registry::with_loader`], if any.
    pub(super) loader: TypeMap,
}

impl Default for Registry {
    fn default() -> Self {
        Self {
            algorithms: super::methods::built_in().copied().map(Algorithm::new).collect(),
            added: 0,
            user_functions: TypeMap::default(),
            loader: TypeMap::default(),
        }
    }
}

impl Registry {
    /// Adds a ranker. Its name must be new, or that of `push`, `consensus`, `expand`, `pixie-boost`, `heat-kernel`,
    /// `diamond`, `poisson`, `zhou`, `gf-cf` or `sharp-walk`, which it then replaces.
    pub fn with(self, ranker: Ranker) -> Result<Self> {
        self.with_algorithm(Algorithm::new(ranker))
    }

    /// Adds a ranker made at run time, such as one in another language. `params` gives each parameter's name and
    /// default. Changes to such a ranker cannot be detected, so runs with it neither read nor write stored cells.
    pub fn with_closure(
        self,
        name: &str,
        params: &[(&str, f64)],
        fit: impl for<'a> Fn(&'a Context, &Params) -> Result<Scorer<'a>> + Send + Sync + 'static,
    ) -> Result<Self> {
        let declare =
            |&(name, default): &(&str, f64)| Param::new(intern::name(name), default, f64::NEG_INFINITY, f64::INFINITY);
        let params = intern::list(params.iter().map(declare));
        let ranker = Ranker::new(intern::name(name), "", |_, _| Err(Error::Run("this ranker is a closure".into())));
        let closure = Some(Arc::new(Closure(AssertUnwindSafe(Box::new(fit)))));
        self.with_algorithm(Algorithm { closure, ..Algorithm::new(ranker.with_params(params)) })
    }

    /// Adds `ppr-user`, which restarts at the user's node, and `ppr-profile`, which gets the same seeds as BT-Rank. A
    /// user's own ranker of either name is kept.
    #[doc(hidden)]
    pub fn with_ppr_from_users(mut self) -> Result<Self> {
        let ppr = self.find("ppr")?.ranker;
        for (name, input) in [("ppr-user", Input::User), ("ppr-profile", Input::Profile)] {
            if self.find(name).is_err() {
                self = self.with(ppr.renamed(name).taking(input))?;
            }
        }
        Ok(self)
    }

    fn with_algorithm(mut self, algorithm: Algorithm) -> Result<Self> {
        let name = algorithm.ranker.name;
        let gives_way = |ours: &Ranker| {
            !RESERVED_NAMES.split(' ').any(|taken| taken == ours.name) && ours.name.eq_ignore_ascii_case(name)
        };
        let replaced = self.rankers().take(self.algorithms.len() - self.added).position(gives_way);
        if let Some(position) = replaced {
            self.algorithms.remove(position);
        }
        if self.find(name).is_ok() {
            return Err(bad_input!("a ranker named `{name}` is already registered"));
        }
        self.algorithms.push(algorithm);
        self.added += 1;
        Ok(self)
    }

    /// Every ranker, the built-in ones first.
    ///
    /// ```
    /// let registry = pprlab::Registry::default();
    /// let consensus = registry.rankers().find(|ranker| ranker.name() == "consensus").unwrap();
    /// assert!(consensus.params().iter().any(|param| param.name() == "floor"));
    /// ```
    pub fn rankers(&self) -> impl Iterator<Item = &Ranker> {
        self.algorithms.iter().map(|algorithm| &algorithm.ranker)
    }

    /// Fits the named ranker, doing the work that does not depend on the seeds. `params` overrides its defaults. It is
    /// an error if the problem has blocks or uncertain edges that this ranker would ignore.
    pub fn fit(&self, name: &str, params: &[(&str, f64)], problem: &Problem) -> Result<Fitted> {
        let algorithm = self.configure(name, params)?;
        let model = problem.model();
        if model.inputs.get::<Blocks>().is_some() && !problem.has_optional_inputs {
            self.check_reads(&algorithm.ranker, Family::Multipartite, "`blocks`")?;
        }
        if model.inputs.get::<Uncertain>().is_some() && !problem.has_optional_inputs {
            self.check_reads(&algorithm.ranker, Family::Uncertain, "`uncertain` edges")?;
        }
        Fitted::new(&algorithm, model)
    }

    /// Scores every node of `graph` with the named ranker. `params` overrides the ranker's defaults.
    ///
    /// ```
    /// use pprlab::{Graph, Registry, Seeds, Settings};
    /// let graph = Graph::from_edges([("a", "b", 1.0), ("b", "c", 1.0)])?;
    /// let mut settings = Settings::default();
    /// settings.beta = 0.5;
    /// let scores = Registry::default().rank("ppr", &[], &graph, &Seeds::new(&graph, ["a"])?, &settings)?;
    /// assert!((scores[0] - 4.0 / 7.0).abs() < 1e-10);
    /// # Ok::<(), pprlab::Error>(())
    /// ```
    pub fn rank(
        &self,
        name: &str,
        params: &[(&str, f64)],
        graph: &Graph,
        seeds: &Seeds,
        settings: &Settings,
    ) -> Result<Vec<f64>> {
        let algorithm = self.configure(name, params)?;
        let context = Context::for_one_query(Model::new(graph.clone(), *settings), seeds);
        context.check_seeds(seeds)?;
        Ok(algorithm.fit(&context)?.score(seeds)?.values)
    }

    fn configure(&self, name: &str, params: &[(&str, f64)]) -> Result<Algorithm> {
        let mut algorithm = self.find(name)?;
        params.iter().try_for_each(|&(name, value)| algorithm.params.set(name, value))?;
        Ok(algorithm)
    }

    #[doc(hidden)]
    pub fn find(&self, name: &str) -> Result<Algorithm> {
        let found = self.algorithms.iter().find(|known| known.ranker.name.eq_ignore_ascii_case(name.trim()));
        found.cloned().ok_or_else(|| {
            let known: Vec<&str> = self.rankers().map(Ranker::name).collect();
            Error::Input(unknown("algorithm", name, &known))
        })
    }

    /// The family's first ranker, which is its plainest.
    #[doc(hidden)]
    pub fn usual(&self, family: Family) -> &'static str {
        self.rankers().find(|ranker| ranker.family == family).map_or("", |ranker| ranker.name)
    }

    /// Fails unless `ranker` is of the `family` that reads an input. The error calls that input `argument`.
    #[doc(hidden)]
    pub fn check_reads(&self, ranker: &Ranker, family: Family, argument: &str) -> Result<()> {
        match ranker.family == family {
            true => Ok(()),
            false => Err(bad_input!("{} cannot use {argument}; `{}` can", ranker.name, self.usual(family))),
        }
    }

    #[doc(hidden)]
    pub fn closure_names(&self) -> impl Iterator<Item = &'static str> {
        self.algorithms.iter().filter(|algorithm| algorithm.closure.is_some()).map(|algorithm| algorithm.ranker.name)
    }

    #[doc(hidden)]
    pub fn has_closures(&self) -> bool {
        self.closure_names().next().is_some() || !self.user_functions.is_empty()
    }

    #[doc(hidden)]
    pub fn is_extended(&self) -> bool {
        self.added > 0 || self.has_closures()
    }
}
