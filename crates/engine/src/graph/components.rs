//! Connected components and two-colourings. Nothing here recurses, so a path of millions of nodes is safe.

use super::Graph;

const UNSEEN: u32 = u32::MAX;

/// A division of the nodes into numbered groups.
#[derive(Clone, Debug)]
pub struct Groups {
    pub of: Vec<u32>,
    pub count: usize,
}

impl Groups {
    pub fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.count];
        self.of.iter().for_each(|&group| sizes[group as usize] += 1);
        sizes
    }

    /// The nodes of each group, ascending.
    pub fn members(&self) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.count];
        self.of.iter().zip(0..).for_each(|(&group, node)| members[group as usize].push(node));
        members
    }

    /// The largest group. Ties go to the lowest number.
    pub fn largest(&self) -> u32 {
        (0..).zip(self.sizes()).min_by_key(|&(_, size)| std::cmp::Reverse(size)).map_or(0, |(group, _)| group)
    }

    /// Marks the groups that no edge leaves.
    pub fn closed(&self, graph: &Graph) -> Vec<bool> {
        let mut closed = vec![true; self.count];
        for (a, b, _) in graph.edges() {
            closed[self.of[a as usize] as usize] &= self.of[a as usize] == self.of[b as usize];
        }
        closed
    }
}

/// Strongly connected components, numbered so that edges never lead to a lower number.
///
/// This is Pearce's form of Tarjan's algorithm ("A space-efficient algorithm for finding strongly connected
/// components"): one array serves as visit number, low link and component, so an edge costs one random read.
pub fn strong(graph: &Graph) -> Groups {
    let nodes = graph.node_count() as u32;
    let mut mark = vec![0u32; nodes as usize];
    let (mut next_visit, mut next_component) = (1, nodes);
    let (mut path, mut waiting) = (Vec::new(), Vec::<u32>::new());
    for root in graph.nodes() {
        let mut entering = Some(root).filter(|&root| mark[root as usize] == 0);
        loop {
            if let Some(node) = entering.take() {
                mark[node as usize] = next_visit;
                path.push((node, next_visit, graph.targets(node)));
                next_visit += 1;
            }
            let Some((node, visit, unread)) = path.last_mut() else { break };
            let (node, visit) = (*node as usize, *visit);
            let mut low = mark[node];
            while let [target, rest @ ..] = *unread {
                if mark[*target as usize] == 0 {
                    entering = Some(*target);
                    break;
                }
                (low, *unread) = (low.min(mark[*target as usize]), rest);
            }
            mark[node] = low;
            if entering.is_some() {
                continue;
            }
            path.pop();
            if low < visit {
                waiting.push(node as u32);
                continue;
            }
            while let Some(member) = waiting.pop_if(|member| mark[*member as usize] >= visit) {
                mark[member as usize] = next_component;
            }
            mark[node] = next_component;
            (next_visit, next_component) = (visit, next_component - 1);
        }
    }
    mark.iter_mut().for_each(|component| *component -= next_component + 1);
    Groups { of: mark, count: (nodes - next_component) as usize }
}

/// Components when direction is ignored, numbered by their lowest node.
pub fn weak(graph: &Graph) -> Groups {
    search_both_ways(graph).0
}

/// A side for each node such that every edge but a self-loop changes side, or `None` if the graph is not bipartite. In
/// each component, `true` is the larger side.
pub fn two_colouring(graph: &Graph) -> Option<Vec<bool>> {
    let (components, odd) = search_both_ways(graph);
    if graph.edges().any(|(a, b, _)| a != b && odd[a as usize] == odd[b as usize]) {
        return None;
    }
    let mut surplus = vec![0i64; components.count];
    components.of.iter().zip(&odd).for_each(|(&group, &odd)| surplus[group as usize] += if odd { 1 } else { -1 });
    Some(components.of.iter().zip(odd).map(|(&group, odd)| odd == (surplus[group as usize] > 0)).collect())
}

/// The weak components, and whether each node lies at an odd depth of the search.
fn search_both_ways(graph: &Graph) -> (Groups, Vec<bool>) {
    let reversed = (!graph.is_symmetric()).then(|| graph.reversed());
    let mut groups = Groups { of: vec![UNSEEN; graph.node_count()], count: 0 };
    let mut odd = vec![false; graph.node_count()];
    for root in graph.nodes() {
        if groups.of[root as usize] != UNSEEN {
            continue;
        }
        groups.of[root as usize] = groups.count as u32;
        let mut open = vec![root];
        while let Some(node) = open.pop() {
            let sources = reversed.as_ref().map_or(&[][..], |reversed| reversed.targets(node));
            for &next in graph.targets(node).iter().chain(sources) {
                if groups.of[next as usize] == UNSEEN {
                    (groups.of[next as usize], odd[next as usize]) = (groups.count as u32, !odd[node as usize]);
                    open.push(next);
                }
            }
        }
        groups.count += 1;
    }
    (groups, odd)
}

/// Which nodes lie within `hops` edges of `starts`.
pub fn reachable(graph: &Graph, starts: impl IntoIterator<Item = u32>, hops: usize) -> Vec<bool> {
    let mut seen = vec![false; graph.node_count()];
    let mut frontier: Vec<u32> = starts.into_iter().collect();
    frontier.iter().for_each(|&node| seen[node as usize] = true);
    for _ in 0..hops {
        let neighbours = frontier.iter().flat_map(|&node| graph.targets(node)).copied();
        frontier = neighbours.filter(|&next| !std::mem::replace(&mut seen[next as usize], true)).collect();
        if frontier.is_empty() {
            break;
        }
    }
    seen
}

/// How many nodes can be reached from `start`, itself included.
pub fn count_reachable(graph: &Graph, start: u32) -> usize {
    reachable(graph, [start], usize::MAX).into_iter().filter(|&is_reached| is_reached).count()
}
