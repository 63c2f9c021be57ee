//! Loading the functions that a spec names as `FILE:FUNCTION`. Only a program that embeds Python can do so.

use std::path::PathBuf;

use super::Registry;
use crate::error::{Result, bad_input};

/// A function that a spec names, as in `soft.py:soft_rpr`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SpecFunction {
    /// Where the spec names it: `algorithms`, `grid.noise` or `measures`.
    pub key: &'static str,
    /// The name under which the loader must register the function.
    pub name: String,
    /// The file that defines the function.
    pub path: PathBuf,
    /// The contents of that file, whose hash the run records. The loader must run these and not read the file again.
    pub source: Vec<u8>,
    /// The function's name in that file.
    pub function: String,
    /// The parameters that the spec fixes. A ranker finds them in [`Params::others`](super::Params::others).
    pub fixed: Vec<String>,
    /// The parameters for which the spec gives a range to tune over. The ranker must declare them.
    pub tuned: Vec<String>,
    /// Each parameter that has a default, with that default as JSON. The loader fills this in, and the run records it.
    pub defaults: Vec<(String, String)>,
}

type Load = dyn Fn(Registry, &mut SpecFunction) -> Result<Registry> + Send + Sync;

struct Loader(Box<Load>);

impl Registry {
    /// Lets specs name functions in files. For each, `load` returns the registry with that function added by
    /// [`Registry::with_closure`], `with_noise` or `with_measure`. The file is hashed, so stored cells still apply.
    pub fn with_loader(
        mut self,
        load: impl Fn(Self, &mut SpecFunction) -> Result<Self> + Send + Sync + 'static,
    ) -> Self {
        self.loader.put(Loader(Box::new(load)));
        self
    }

    /// Runs the function's file, and adds the function.
    #[doc(hidden)]
    pub fn load(&self, function: &mut SpecFunction) -> Result<Self> {
        match self.loader.get() {
            Some(Loader(load)) => load(self.clone(), function),
            None => Err(bad_input!(
                "this pprlab was built by Cargo, and cannot run Python. The `pprlab` command of the Python package can: run \
                 `pip install .` in a checkout of pprlab, and then give that command the same arguments"
            )),
        }
    }
}
