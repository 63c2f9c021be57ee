//! Formats and layouts through the program: the line that says what was read, ratings, typed files and specs.

use polars_core::prelude::Column;

use crate::support::*;

#[test]
fn one_line_says_what_was_read() {
    let lab = Lab::with(&[("g.csv", "km,from,to,weight,note\n1,a,b,2,x\n2,b,a,1,y\n3,b,c,1,z\n")]);
    assert_eq!(
        lab.ok("rank --edges g.csv").err,
        "g.csv: 3 nodes, 3 edges, directed; source `from`, target `to`, weight `weight`; not used: `km`, `note`\n"
    );
    lab.run("rank --edges g.csv --undirected --seeds x").exits(2, &["3 nodes, 2 edges, undirected"]);
}

#[test]
fn a_bipartite_graph_has_sides_for_seeds_and_for_bt_rank() {
    let lab = Lab::with(&[("out.g", "% bip unweighted\n1 1\n1 2\n2 1\n")]);
    lab.run("rank --edges out.g --seeds 1").exits(2, &["`left:1` or `right:1`"]);
    assert_eq!(lab.rank("--edges out.g --seeds left:1 --algorithm bt-rank").len(), 4);
}

#[test]
fn ratings_are_found_in_other_layouts() {
    let rows = sample_ratings();
    let write = |header: &str, row: &dyn Fn(usize, [u32; 3]) -> String| {
        format!(
            "{header}\n{}\n",
            rows.iter().enumerate().map(|(at, &rating)| row(at, rating)).collect::<Vec<_>>().join("\n")
        )
    };
    let ranking = |text: &str, flags: &str| {
        Lab::with(&[("r.txt", text)]).rank(&format!("--dataset r.txt --seeds 2 --top all {flags}"))
    };
    let plain = write("user,item,rating", &|_, [user, item, stars]| format!("{user},{item},{stars}"));
    let rated = [
        (
            write("review_id,user_id,business_id,stars,date", &|at, [user, item, stars]| {
                format!("r{at},{user},{item},{stars},2018-07-01")
            }),
            "",
        ),
        (write("", &|_, [user, item, stars]| format!("{item},{user},{stars}.0,1369699200")), "--columns 2,1,3"),
        (write("userID\tartistID\tplays", &|_, [user, item, stars]| format!("{user}\t{item}\t{stars}")), ""),
        (
            write("", &|_, [user, item, stars]| {
                format!(
                    r#"{{"reviewerID":"{user}","asin":"{item}","helpful":[0,0],"overall":{stars},"unixReviewTime":1369699200}}"#
                )
            }),
            "",
        ),
        (
            write(&format!("%%MatrixMarket matrix coordinate integer general\n40 60 {}", rows.len()), &|_,
                                                                                                        [
                user,
                item,
                stars,
            ]| {
                format!("{user} {item} {stars}")
            }),
            "",
        ),
    ];
    for (text, flags) in rated {
        assert_eq!(ranking(&text, &format!("--graph ratings {flags}")), ranking(&plain, "--graph ratings"), "{text}");
    }
    for (header, time) in [("user_id,item_id", ""), ("", ""), ("user,item,timestamp", ",5"), ("", ",1369699200")] {
        let implicit = write(header, &|_, [user, item, _]| format!("{user},{item}{time}"));
        assert_eq!(ranking(&implicit, ""), ranking(&plain, ""), "{implicit}");
        assert_eq!(ranking(&implicit, "--graph ratings"), ranking(&plain, ""), "{implicit}");
    }
}

#[test]
fn an_experiment_that_needs_rating_values_says_so() {
    let implicit: String = sample_ratings().iter().map(|[user, item, _]| format!("{user},{item}\n")).collect();
    let lab = Lab::with(&[
        ("r.csv", &implicit),
        ("s.toml", "kind = 'seed-noise'\ndataset = 'r.csv'\ngrid = { graph = 'um', seeds = 3 }"),
    ]);
    lab.run("s.toml").exits(2, &["each row counts as 1"]);
}

#[test]
fn a_bare_quote_in_a_double_colon_file_is_part_of_the_title() {
    let movies = "1::\"Open (1999)::Drama\n2::The 12\"::Comedy\n3::\"Great\" Cats (1998)::Musical\n";
    let lab = Lab::with(&[("d/ratings.dat", "5::1::4::0\n5::2::4::0\n5::3::4::0\n"), ("d/movies.dat", movies)]);
    lab.ok("rank --dataset d").prints(&["\"Open (1999)", "The 12\"", "\"Great\" Cats (1998)"]);
}

#[test]
fn parquet_parts_are_one_table_and_a_pandas_index_is_no_weight() {
    let lab = Lab::with(&[("parts/_SUCCESS", ""), ("plain.csv", "a,b\na,c\n")]);
    for (number, idol) in ["b", "c"].into_iter().enumerate() {
        let columns = vec![
            Column::new("fan".into(), ["a"]),
            Column::new("idol".into(), [idol]),
            Column::new("__index_level_0__".into(), [7 * number as i64]),
        ];
        lab.write(&format!("parts/part-0000{number}-{idol}1f.snappy.parquet"), parquet(columns));
    }
    assert_eq!(lab.rank("--edges parts --seeds a"), lab.rank("--edges plain.csv --seeds a"));
}

#[test]
fn any_table_may_come_in_any_container() {
    let lab = Lab::with(&[
        ("g.txt", "a b\nb c\n"),
        ("seeds.jsonl", "{\"node\": \"a\", \"weight\": 2}\n{\"node\": \"c\", \"weight\": 1}\n"),
    ]);
    lab.write(
        "both.xlsx",
        xlsx(&[("edges", &[&["a", "b"], &["b", "c"]]), ("empty", &[]), ("seeds", &[&["a", "2"], &["c", "1"]])]),
    );
    let expected = lab.rank("--edges g.txt --seeds a=2,c=1");
    assert_eq!(lab.rank("--edges g.txt --seeds-file seeds.jsonl"), expected);
    assert_eq!(lab.rank("--edges both.xlsx/edges --seeds-file both.xlsx/seeds"), expected);
    lab.run("rank --edges both.xlsx").exits(2, &["2 tables", "both.xlsx/edges", "both.xlsx/seeds"]);
}

#[test]
fn a_spec_says_how_to_read_a_graph_and_another_reading_is_another_cell() {
    let spec = |keys: &str| format!("kind = 'reach'\ngrid.dataset = {{ path = 'g.sif'{keys} }}");
    let lab = Lab::with(&[("g.sif", "1 pp 2\n2 pp 3\n"), ("s.toml", &spec(""))]);
    lab.run("s.toml").exits(2, &["columns = [1, 3]"]);
    for (keys, reading) in
        [(", columns = [1, 3]", "2 edges, directed"), (", columns = [1, 3], undirected = true", "undirected")]
    {
        lab.write("s.toml", spec(keys));
        lab.run("s.toml").exits(0, &[reading, "1 cells computed"]);
    }
}
