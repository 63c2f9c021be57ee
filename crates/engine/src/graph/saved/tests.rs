use itertools::Itertools;

use super::*;
use crate::graph::{CsrArrays, Labels};
use crate::testing::random_graph;

fn saved(described: &SavedGraph) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph");
    write(&path, described, described.graph.labels()).unwrap();
    assert!(open_if_saved(&path).unwrap().unwrap().graph.edges().eq(described.graph.edges()));
    std::fs::read(path).unwrap()
}

fn films() -> SavedGraph {
    let graph =
        Graph::from_edges([("007", "", 2.5), ("日本", "a\nb", 1e-300), ("7", "", 1.0)]).unwrap().undirected().unwrap();
    let sides = Blocks::new(&graph, ["left", "right"].into_iter().collect(), &[0, 1, 0, 1, 0].map(Some)).unwrap();
    SavedGraph { sides: Some(sides), titles: Some(vec!["Dr. No".into()]), partitions: 3, ..SavedGraph::bare(graph) }
}

#[test]
fn a_graph_comes_back_as_it_was() {
    let far_apart = Graph::from_edges([("4294967295", "0", 1.0), ("0", "0", 1.0), ("5", "0", 0.0)]).unwrap();
    for graph in (0..12).map(|case| random_graph(case, 60)).chain([far_apart, films().graph]) {
        let back = read_bytes("g", &saved(&SavedGraph::bare(graph.clone()))).unwrap().graph;
        assert!(back.edges().eq(graph.edges()) && back.labels().iter().eq(graph.labels().iter()));
        assert!(graph.nodes().all(|node| back.find(graph.label(node)) == Some(node)));
        let facts = |graph: &Graph| (graph.is_symmetric(), graph.has_loops(), graph.is_unweighted());
        assert_eq!(facts(&back), facts(&graph));
    }
    let back = read_bytes("g", &saved(&films())).unwrap();
    assert_eq!((back.titles, back.partitions), (films().titles, 3));
    assert_eq!(back.sides.unwrap().groups.of, [0, 1, 0, 1, 0]);
}

#[test]
fn every_cut_every_flipped_bit_and_any_tail_is_refused() {
    let whole = saved(&films());
    let refusal = |bytes: &[u8]| read_bytes("g", bytes).err().expect("a damaged file was read").to_string();
    for end in MAGIC.len()..whole.len() {
        assert!(refusal(&whole[..end]).contains("cut short"));
    }
    for (at, bit) in (MAGIC.len()..whole.len()).cartesian_product(0..8) {
        let mut flipped = whole.clone();
        flipped[at] ^= 1 << bit;
        assert!(refusal(&flipped).contains("damaged"));
    }
    assert!(refusal(&[&whole[..], b"\n"].concat()).contains("follow its end"));
}

#[test]
fn arrays_that_make_no_graph_are_refused_whatever_their_checksums() {
    let fault = |degrees: [u32; 2], targets: &[u32], weights: Option<[f64; 2]>, is_symmetric: bool| {
        let parts = CsrArrays {
            degrees: degrees.into(),
            targets: targets.into(),
            weights: weights.map(Vec::from),
            is_symmetric,
        };
        Graph::from_parts(Labels::numbered(2), parts).err().unwrap_or("none")
    };
    assert_eq!(fault([1, 1], &[1, 0], Some([2.0, 2.0]), true), "none");
    assert!(fault([1, 2], &[1, 0], None, false).contains("counts"));
    assert!(fault([1, 1], &[1, 2], None, false).contains("no node"));
    assert!(fault([2, 0], &[1, 1], None, false).contains("order"));
    assert!(fault([1, 1], &[1, 0], Some([1.0, f64::NAN]), false).contains("weight"));
    assert!(fault([1, 0], &[1], None, true).contains("reverse"));
    assert!(fault([1, 1], &[1, 0], Some([2.0, 3.0]), true).contains("reverse"));
}
