//! RecBole's link file for MovieLens 100K, which has the ids of 1M.

use crate::support::*;

/// In 100K, Star Wars is 50 and its sequel 172; in 1M they are 260 and 1196. Films 260 and 1196 of 100K are others.
const LATER_IDS: &str = "260\tm.0dtfn\n1196\tm.0f3m1\n";
const OWN_IDS: &str = "50\tm.0dtfn\n172\tm.0f3m1\n";
const SPEC: &str = "kind = 'seed-noise'\ndataset = 'own'\nalgorithms = 'ppr'\nusers = 1\n\
                    grid = { graph = ['metadata', 'um'], seeds = 1, noise_percent = 0 }";

fn folder(stem: &str, links: &str, films: &[u32]) -> Lab {
    let ratings: String = films.iter().map(|film| format!("1\t{film}\t5\n")).collect();
    let facts = "m.0dtfn\tfilm.film.actor\tlead\nm.0f3m1\tfilm.film.actor\tlead\n";
    Lab::with(&[
        (&format!("own/{stem}.inter"), &format!("user_id:token\titem_id:token\trating:float\n{ratings}")),
        (&format!("own/{stem}.kg"), &format!("head_id:token\trelation_id:token\ttail_id:token\n{facts}")),
        (&format!("own/{stem}.link"), &format!("item_id:token\tentity_id:token\n{links}")),
        ("s.toml", SPEC),
    ])
}

/// The films of the metadata graph, and whether the user was told of a translation.
fn linked_films(lab: &Lab) -> (Vec<String>, bool) {
    let arguments = "--dataset own --graph metadata";
    let films = lab.rank(arguments).into_iter().map(|row| row.1).collect();
    (films, lab.ok(&format!("rank {arguments}")).err.contains("MovieLens 1M ids"))
}

#[test]
fn a_copy_of_the_file_is_translated_and_its_owner_told() {
    let renamed = (2000..3596).fold(LATER_IDS.to_owned(), |rows, id| rows + &format!("{id}\tm.{id}\n"));
    for (stem, links) in [("ml-100k", LATER_IDS), ("ml-100k", &LATER_IDS.replace('\n', "\r\n")), ("films", &renamed)] {
        let lab = folder(stem, links, &[50, 172, 260, 1196]);
        assert_eq!(linked_films(&lab), (vec!["50".into(), "172".into()], true), "{stem}");
    }
}

#[test]
fn other_link_files_are_left_alone() {
    let as_written = |films: [&str; 2]| (films.map(String::from).to_vec(), false);
    assert_eq!(linked_films(&folder("ml-100k", OWN_IDS, &[50, 172, 260, 1196])), as_written(["50", "172"]));
    assert_eq!(linked_films(&folder("ml-1m", LATER_IDS, &[50, 172, 260, 1196])), as_written(["260", "1196"]));
    assert_eq!(linked_films(&folder("ml-100k", LATER_IDS, &[260, 1196, 3952])), as_written(["260", "1196"]));
}

#[test]
fn a_check_says_why_the_metadata_rows_of_an_uncorrected_run_differ() {
    let lab = folder("ml-100k", LATER_IDS, &[50, 172, 260, 1196]);
    lab.ok("s.toml");
    let mut record: serde_json::Value = serde_json::from_str(&lab.read("results/s/run.json")).unwrap();
    let sum = record["data"][0]["sha256"].as_object_mut().unwrap().remove("ml-100k-ids.csv").unwrap();
    assert_eq!(sum.as_str().unwrap().len(), 64);
    let (summary, corrected) = (lab.read("results/s/summary.csv"), lab.read("results/s/run.json"));

    lab.write("results/s/run.json", record.to_string());
    assert!(!lab.ok("s.toml --check").out.contains("note"));
    lab.write("results/s/summary.csv", summary.replacen("n_up,2.0", "n_up,1.0", 1));
    lab.run("s.toml --check").exits(1, &[]).prints(&["metadata rows of the stored run are wrong", "1M ids"]);
    lab.write("results/s/run.json", corrected);
    assert!(!lab.run("s.toml --check").exits(1, &[]).out.contains("1M ids"));
}
