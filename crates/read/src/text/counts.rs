//! A line of counts above the edges, such as `5 8` for five nodes and eight edges.

use hashbrown::HashSet;

use super::sample::Sample;

/// With fewer rows, a real first edge matches the counts by chance too often to be dropped.
const SURE_ROWS: u64 = 20;

pub enum Counts {
    Absent,
    /// This many rows at the top are counts.
    Certain(usize),
    /// The first row matches the counts, but could also be an edge.
    Possible,
}

/// A quick test for about `count` lines, or twice that, so that an ordinary file is not parsed twice.
fn could_count_rows(sample: &Sample, count: u64) -> bool {
    let lines = memchr::memchr_iter(b'\n', sample.content.text.as_bytes()).count() as u64 + 1;
    let is_near = |rows: u64| lines.checked_sub(rows).is_some_and(|spare| spare <= 100);
    is_near(count) || is_near(count.saturating_mul(2))
}

pub fn find(sample: &Sample) -> Counts {
    let wholes = |at: usize| -> Option<Vec<u64>> {
        sample.rows.get(at)?.fields.iter().map(|field| field.parse().ok()).collect()
    };
    let (nodes, edges, top) = match (wholes(0).as_deref(), wholes(1).as_deref()) {
        (Some(&[nodes]), Some(&[edges])) => (Some(nodes), edges, 2),
        (Some(&[either]), _) => (None, either, 1),
        (Some(&[nodes, edges]), _) => (Some(nodes), edges, 1),
        (Some(&[rows, columns, edges]), _) => (Some(rows.max(columns)), edges, 1),
        _ => return Counts::Absent,
    };
    let body = sample.below(top);
    let is_as_wide = body.width() == sample.rows[0].fields.len();
    if body.width() < 2 || (is_as_wide && !could_count_rows(sample, edges)) {
        return Counts::Absent;
    }
    // Counting the rows is cheaper than collecting the ids, and nearly always decides the question.
    let mut rows = 0u64;
    body.scan(|_| {
        rows += 1;
        !is_as_wide || rows <= 2 * edges
    });
    // An undirected edge may be listed in both directions and counted once.
    let counts_rows = rows == edges || rows == edges.saturating_mul(2);
    if nodes.is_some() && !counts_rows {
        return Counts::Absent;
    }
    let mut ids = HashSet::new();
    body.scan(|fields| {
        ids.extend(fields.iter().take(2).cloned());
        true
    });
    let largest = ids.iter().filter_map(|id| id.parse::<u64>().ok()).max().unwrap_or(0);
    let counts_nodes =
        |count: u64| count == ids.len() as u64 || (count >= largest && count <= largest.saturating_add(1));
    match nodes {
        None if counts_rows || counts_nodes(edges) => Counts::Certain(top),
        None => Counts::Absent,
        Some(_) if !is_as_wide => Counts::Certain(top),
        Some(nodes) if rows < 3 || nodes < largest.min(ids.len() as u64) => Counts::Absent,
        Some(nodes) if rows >= SURE_ROWS && (counts_nodes(nodes) || rows == edges) => Counts::Certain(top),
        Some(nodes) if rows != edges || !counts_nodes(nodes) => Counts::Absent,
        Some(_) if ids.contains(edges.to_string().as_str()) => Counts::Possible,
        Some(_) => Counts::Certain(top),
    }
}
