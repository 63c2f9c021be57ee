//! The best nodes for many seed sets, written into the caller's arrays.

use std::sync::atomic::{AtomicUsize, Ordering};

use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray1, PyUntypedArrayMethods};
use pprlab::{Listing, TopOptions};
use pyo3::prelude::*;

use crate::ranking::{Fitted, Query};
use crate::work;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options<'py> {
    listed: Option<PyReadonlyArray1<'py, u32>>,
    exclude_seeds: bool,
    exclude_neighbours: bool,
    /// Called now and then with the number of seed sets that are done.
    report: Py<PyAny>,
}

#[derive(IntoPyObject, Default)]
pub struct Remarks {
    /// The first warning of any query.
    warning: Option<String>,
    /// The largest bound of any query.
    error_bound: Option<f64>,
}

/// Fills the start of a row of `indices` and `scores` for each query. Their width is the most nodes to list.
#[pyfunction]
pub fn top_many(
    fitted: &Fitted,
    queries: Vec<Query>,
    given: Options,
    indices: &Bound<PyArray2<i64>>,
    scores: &Bound<PyArray2<f64>>,
) -> PyResult<Remarks> {
    let (py, count) = (scores.py(), scores.shape()[1]);
    let queries: Vec<_> = queries.into_iter().map(|query| query.pairs()).collect();
    let mut options = TopOptions::default();
    options.listing = given.listed.map(|nodes| Listing::of_all(&fitted.graph).only(nodes.as_array().iter().copied()));
    options.exclude_seeds = given.exclude_seeds;
    options.exclude_neighbours = given.exclude_neighbours;
    let (mut indices, mut scores) = (indices.try_readwrite()?, scores.try_readwrite()?);
    let rows = indices.as_slice_mut()?.chunks_mut(count.max(1)).zip(scores.as_slice_mut()?.chunks_mut(count.max(1)));
    let done = AtomicUsize::new(0);
    let fill = || {
        let queries = queries.into_iter().map(|weights| fitted.seeds(&weights)).collect::<pprlab::Result<Vec<_>>>()?;
        let mut remarks = Remarks::default();
        for ((top, seeds), (indices, scores)) in
            fitted.fitted.top_many(&queries, count, &options)?.zip(&queries).zip(rows)
        {
            let top = top?;
            for (best, (index, score)) in top.nodes.iter().zip(indices.iter_mut().zip(scores)) {
                *index = best.node.into();
                *score = best.score;
            }
            remarks.warning = remarks.warning.or(top.warning.filter(|_| fitted.is_worth_a_warning(seeds, &queries)));
            remarks.error_bound = remarks.error_bound.into_iter().chain(top.error_bound).reduce(f64::max);
            done.fetch_add(1, Ordering::Relaxed);
        }
        Ok(remarks)
    };
    let report = &given.report;
    let watch =
        || Python::try_attach(|py| report.call1(py, (done.load(Ordering::Relaxed),)).map(drop)).unwrap_or(Ok(()));
    work::run_watched(py, fill, watch)
}
