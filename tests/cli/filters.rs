//! Choosing what `rank` lists.

use crate::support::*;

fn nodes(lab: &Lab, arguments: &str) -> Vec<String> {
    let mut nodes: Vec<String> = lab.rank(&format!("{arguments} --top all")).into_iter().map(|row| row.1).collect();
    nodes.sort();
    nodes
}

#[test]
fn filters_keep_the_order_and_the_scores_of_every_ranker() {
    let lab = Lab::with(&[
        ("g.txt", &cliques(3, 5)),
        ("some.csv", "p,gene\n0.1,a3\n0.2,b0\n0.3,c2\n0.4,zz\n"),
        ("one", "b0\n"),
    ]);
    for ranker in ["ppr", "consensus", "push", "diamond", "rpr-2"] {
        let command = format!("--edges g.txt --undirected --seeds a1,a4 -a {ranker} --top all");
        let unranked = |rows: Vec<(f64, String, f64)>| rows.into_iter().map(|row| (row.1, row.2)).collect::<Vec<_>>();
        let mut expected = unranked(lab.rank(&command));
        expected.retain(|(node, _)| ["a3", "c2"].contains(&node.as_str()));
        let found = lab.rank(&format!("{command} --only some.csv --exclude one"));
        assert_eq!(found.iter().map(|row| row.0).collect::<Vec<_>>(), [1.0, 2.0], "{ranker}");
        assert_eq!(unranked(found), expected, "{ranker}");
    }
    lab.run("rank --edges g.txt --only some.csv").exits(0, &["1 of its 4 nodes are not in the graph, first `zz`"]);
}

#[test]
fn neighbours_are_those_with_an_edge_either_way_and_no_seed() {
    let lab = Lab::with(&[("g.txt", "in s\ns out\nout far\ns t\n")]);
    assert_eq!(nodes(&lab, "--edges g.txt --seeds s,t --exclude-neighbours"), ["far", "s", "t"]);
    assert_eq!(nodes(&lab, "--edges g.txt --seeds s,t --exclude-neighbours --exclude-seeds"), ["far"]);
}

#[test]
fn a_user_is_recommended_what_they_have_not_rated_or_other_users() {
    let lab = Lab::with(&[("r.csv", "user,item,rating\n1,1,5\n1,2,4\n2,2,3\n2,3,5\n"), ("who", "user:2\n")]);
    assert_eq!(nodes(&lab, "--dataset r.csv --seeds user:1 --exclude-neighbours"), ["3"]);
    assert_eq!(nodes(&lab, "--dataset r.csv --seeds 3 --side users"), ["user:1", "user:2"]);
    assert_eq!(nodes(&lab, "--dataset r.csv --seeds 3 --only who"), ["user:2"]);
    assert_eq!(nodes(&lab, "--edges r.csv --bipartite --seeds left:1 --side right --exclude-neighbours"), ["right:3"]);
    lab.run("rank --dataset r.csv --side user").exits(2, &["did you mean `users`"]);
}

#[test]
fn a_filter_that_leaves_nothing_or_fits_nothing_is_an_error() {
    let lab = Lab::with(&[("g.txt", "a b\n"), ("a", "a\n"), ("other", "x\ny\n"), ("empty", "")]);
    lab.run("rank --edges g.txt --only a --exclude a").exits(2, &["no node to list"]);
    lab.run("rank --edges g.txt --only other").exits(2, &["2 of its 2 nodes are not in the graph"]);
    lab.run("rank --edges g.txt --exclude other").exits(0, &["warning: other: 2 of its 2 nodes are not in the graph"]);
    lab.run("rank --edges g.txt --exclude empty").exits(0, &["warning: empty is empty"]);
    lab.run("rank --edges g.txt --only empty").exits(2, &["empty"]);
    lab.run("rank --edges g.txt --exclude-neighbours").exits(2, &["needs seeds"]);
    lab.run("rank --edges g.txt --side left").exits(2, &["--bipartite"]);
}
