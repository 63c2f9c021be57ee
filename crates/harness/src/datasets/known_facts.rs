//! Tests of each dataset against facts known from outside its files. Counts and checksums cannot show that ids were
//! joined wrongly or that edges point the wrong way; these tests can.
//!
//! They need the data, so run them with `cargo test --release --lib known_facts -- --ignored --nocapture`. A dataset
//! that is not here is skipped, and never fetched.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use pprlab_data::communities::CommunityGraph;
use pprlab_data::{GraphKind, MovieGraph, Ratings};
use pprlab_engine::graph::{Graph, components};
use pprlab_read::Notes;

use super::{Catalog, CommunitySource, Dataset, GraphSource, RatingsSource, Web};

fn catalog_with(name: &str) -> Option<(Catalog, &'static Dataset)> {
    let web = Web { timeout: Web::USUAL_PATIENCE, console: Default::default() };
    let catalog = Catalog::new(None, true, None, web);
    let dataset = Dataset::find(name).unwrap();
    if !catalog.is_present(dataset) {
        println!("SKIPPED: the known facts of {name}, which is not here");
        return None;
    }
    Some((catalog, dataset))
}

fn ratings(name: &str, with_metadata: bool) -> Option<Arc<Ratings>> {
    let (catalog, dataset) = catalog_with(name)?;
    Some(catalog.ratings(&RatingsSource::Named(dataset), with_metadata, &mut Notes::default()).unwrap())
}

fn graph(name: &str) -> Option<Graph> {
    let (catalog, dataset) = catalog_with(name)?;
    Some(catalog.graph(&GraphSource::Named(dataset), &mut Notes::default()).unwrap().0)
}

fn labelled(name: &str) -> Option<CommunityGraph> {
    let (catalog, dataset) = catalog_with(name)?;
    Some(CommunitySource::Named(dataset).load(&catalog, &mut Notes::default()).unwrap())
}

fn film_graph() -> Option<Graph> {
    Some(MovieGraph::build(&*ratings("ml-100k", true)?, GraphKind::Metadata, &[]).unwrap().graph)
}

fn are_linked(graph: &Graph, from: &str, to: &str) -> bool {
    matches!((graph.node(from), graph.node(to)), (Ok(from), Ok(to)) if graph.targets(from).contains(&to))
}

fn hubs(graph: &Graph, count: usize) -> Vec<&str> {
    let by_degree = graph.nodes().sorted_by_key(|&node| Reverse(graph.targets(node).len()));
    by_degree.take(count).map(|node| graph.label(node)).collect()
}

fn most_rated_title(ratings: &Ratings) -> &str {
    let counts = ratings.matrix.indices().iter().counts();
    &ratings.titles[*counts.into_iter().max_by_key(|&(_, count)| count).unwrap().0 as usize]
}

fn members<'a>(data: &'a CommunityGraph, community: &str) -> Vec<&'a str> {
    let found = data.communities.iter().find(|found| found.name == community).unwrap();
    found.members.iter().map(|&node| data.graph.label(node)).collect()
}

/// How much more often an edge's ends share a community than one edge's start and another's end do.
fn homophily(data: &CommunityGraph) -> f64 {
    let mut communities_of = vec![Vec::new(); data.graph.node_count()];
    for (number, community) in data.communities.iter().enumerate() {
        community.members.iter().for_each(|&node| communities_of[node as usize].push(number));
    }
    let edges_of = |from: u32| data.graph.targets(from).iter().map(move |&to| (from, to));
    let (starts, mut ends): (Vec<u32>, Vec<u32>) = data.graph.nodes().flat_map(edges_of).unzip();
    let sharing = |ends: &[u32]| {
        let share = |&(&from, &to): &(&u32, &u32)| {
            communities_of[from as usize].iter().any(|community| communities_of[to as usize].contains(community))
        };
        starts.iter().zip(ends).filter(share).count() as f64
    };
    let real = sharing(&ends);
    rand::seq::SliceRandom::shuffle(&mut ends[..], &mut pprlab_engine::support::rng::stream(0, "known facts", &[]));
    real / sharing(&ends)
}

#[test]
#[ignore = "needs datasets"]
fn sequels_share_cast() {
    let (Some(data), Some(graph)) = (ratings("ml-100k", true), film_graph()) else { return };
    let id = |title: &str| data.items.get(data.titles.iter().position(|full| full.starts_with(title)).unwrap() as u32);
    for (film, sequel) in [
        ("Star Wars", "Empire Strikes Back"),
        ("Star Wars", "Return of the Jedi"),
        ("Godfather, The", "Godfather: Part II"),
        ("Terminator, The", "Terminator 2"),
        ("Die Hard 2", "Die Hard: With a Vengeance"),
        ("Raiders of the Lost Ark", "Indiana Jones and the Last Crusade"),
        ("Star Trek: The Wrath of Khan", "Star Trek III"),
        ("Jean de Florette", "Manon of the Spring"),
    ] {
        assert!(are_linked(&graph, id(film), id(sequel)), "{film} and {sequel}");
    }
    assert!(!are_linked(&graph, id("Star Wars"), id("Manhattan Murder Mystery")));
}

/// `PPRLAB_DIRECTORS` names a table of `ml100k_id,director` from a source other than the graph's.
#[test]
#[ignore = "needs datasets"]
fn films_of_one_director_are_linked() {
    let Ok(path) = std::env::var("PPRLAB_DIRECTORS") else {
        return println!("SKIPPED: the films' directors, since PPRLAB_DIRECTORS is not set");
    };
    let Some(graph) = film_graph() else { return };
    let table = std::fs::read_to_string(path).unwrap();
    let rows = table.lines().skip(1).filter_map(|line| line.split_once(','));
    let known = rows.filter(|(film, director)| graph.node(film).is_ok() && !director.is_empty());
    let by_director = known.map(|(film, director)| (director, film)).into_group_map();
    let pairs = by_director.values().flat_map(|films| films.iter().tuple_combinations()).collect_vec();
    let linked = pairs.iter().filter(|(film, other)| are_linked(&graph, film, other)).count();
    println!("{linked} of {} pairs of films with one director have an edge", pairs.len());
    assert!(pairs.len() > 500 && linked as f64 > 0.95 * pairs.len() as f64);
}

#[test]
#[ignore = "needs datasets"]
fn the_most_rated_films_are_the_hits_of_their_day() {
    for (name, hit) in
        [("ml-100k", "Star Wars"), ("ml-latest-small", "Forrest Gump"), ("movietweetings-100k", "Man of Steel")]
    {
        let Some(data) = ratings(name, false) else { continue };
        assert!(most_rated_title(&data).starts_with(hit), "{name}: {}", most_rated_title(&data));
    }
}

/// FilmTrust's films have no titles to check, but a wrong reading would swap its users and items.
#[test]
#[ignore = "needs datasets"]
fn filmtrust_has_its_published_sides_and_scale() {
    let Some(data) = ratings("filmtrust", false) else { return };
    assert_eq!((data.users.len(), data.items.len()), (1508, 2071));
    assert_eq!(data.matrix.data().iter().copied().minmax().into_option(), Some((0.5, 4.0)));
}

#[test]
#[ignore = "needs datasets"]
fn facebook_has_its_published_triangles() {
    let Some(graph) = graph("facebook") else { return };
    let common = |a: u32, b: u32| graph.targets(a).iter().filter(|c| graph.targets(b).binary_search(c).is_ok()).count();
    let corners: usize = graph.nodes().flat_map(|a| graph.targets(a).iter().map(move |&b| common(a, b))).sum();
    assert_eq!(corners / 6, 1_612_010);
}

#[test]
#[ignore = "needs datasets"]
fn directed_graphs_have_their_published_cores() {
    for (name, core) in [("wiki-vote", 1300), ("cnr-2000", 112_023)] {
        let Some(graph) = graph(name) else { continue };
        assert_eq!(components::strong(&graph).sizes().into_iter().max(), Some(core), "{name}");
    }
}

/// Few stand for election and many vote, so this shows which way the edges point.
#[test]
#[ignore = "needs datasets"]
fn wikipedia_has_more_voters_than_candidates() {
    let Some(graph) = graph("wiki-vote") else { return };
    let with_edges = |graph: &Graph| graph.nodes().filter(|&node| !graph.is_dead_end(node)).count();
    assert!(with_edges(&graph) > 2 * with_edges(&graph.reversed()));
}

#[test]
#[ignore = "needs datasets"]
fn linked_nodes_tend_to_share_a_label() {
    let with_communities = [
        "email-eu-core",
        "cora",
        "lastfm-asia",
        "dblp",
        "wiki",
        "human-ppi",
        "amazon-groups",
        "facebook-pages",
        "blogcatalog",
    ];
    for name in with_communities {
        let Some(data) = labelled(name) else { continue };
        assert!(homophily(&data) > 1.5, "{name}: {}", homophily(&data));
    }
}

#[test]
#[ignore = "needs datasets"]
fn fanconi_anemia_has_the_fanc_genes_and_they_bind_each_other() {
    let Some(data) = labelled("disease-pathways") else { return };
    // The Entrez ids of FANCA, FANCC and FANCG.
    let genes = ["2175", "2176", "2189"];
    assert!(genes.iter().all(|gene| members(&data, "C0015625").contains(gene)));
    assert!(genes.iter().tuple_combinations().all(|(gene, other)| are_linked(&data.graph, gene, other)));
}

#[test]
#[ignore = "needs datasets"]
fn cora_has_818_papers_on_neural_networks() {
    let Some(data) = labelled("cora") else { return };
    assert_eq!((data.communities.len(), members(&data, "Neural_Networks").len()), (7, 818));
}

#[test]
#[ignore = "needs datasets"]
fn the_largest_airports_are_in_the_busiest_quartile() {
    let Some(data) = labelled("airports-usa") else { return };
    // The Bureau of Transportation Statistics' ids of Chicago O'Hare and Atlanta.
    for airport in ["13930", "10397"] {
        assert!(hubs(&data.graph, 5).contains(&airport) && members(&data, "0").contains(&airport), "{airport}");
    }
}
