//! Files as people save them, broken files, and the limits.

use polars_core::prelude::Column;

use crate::support::*;

const CLEAN: &str = "source,target,weight\nJosé,b,1.5\nb,007,2\n007,José,0.25\nb,7,1\n";

fn ranking_of(name: &str, bytes: &[u8]) -> String {
    let lab = Lab::new();
    lab.write(name, bytes);
    lab.ok(&format!("rank --edges {name} --seeds José --format csv")).out
}

fn utf_16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_way_of_saving_an_edge_list_gives_the_same_ranking() {
    let expected = ranking_of("g.csv", CLEAN.as_bytes());
    assert!(
        expected.starts_with("rank,node,score\n1,José,0.") && expected.contains(",007,") && expected.contains(",7,")
    );
    let (body, marked) = (CLEAN.split_once('\n').unwrap().1, format!("\u{feff}{CLEAN}"));
    let texts = [
        marked.clone(),
        body.into(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n,,\n"),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', ";").replace('.', ","),
        body.replace(',', "  ").replace('.', ","),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        format!("# Directed graph, with a comma\n# FromNodeId\tToNodeId\n{}", body.replace(',', "\t")),
        format!("Links of March 2024\n\n{CLEAN}"),
        format!("Links,,\n From , TO ,Weight\n{body}"),
        format!("who,whom,how much\n{body}"),
        "\"weight\",\"target\",\"source\"\n\"1.5\",\"b\",\"José\"\n2,007,b\n0.25,José,007\n1,7,b".into(),
        ",source,target,weight\n0,José,b,1.5\n1,b,007,2\n2,007,José,0.25\n3,b,7,1\n".into(),
    ];
    let binary = [
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
        gzip(CLEAN.as_bytes()),
        parquet(vec![
            Column::new("Source".into(), ["José", "b", "007", "b"]),
            Column::new("Target".into(), ["b", "007", "José", "7"]),
            Column::new("Weight".into(), [1.5, 2.0, 0.25, 1.0]),
        ]),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(binary) {
        assert_eq!(ranking_of("g.dat", &bytes), expected, "{:?}", String::from_utf8_lossy(&bytes));
    }
    let lab = Lab::with(&[("g.csv", CLEAN)]);
    let piped = Run::of(
        lab.command("rank --edges - --seeds José --format csv").stdin(std::fs::File::open(lab.path("g.csv")).unwrap()),
    );
    assert_eq!(piped.out, expected);
}

#[test]
fn windows_1252_is_read_as_such() {
    let lab = Lab::new();
    lab.write("g.txt", b"\x80 \x93x\x94\n");
    lab.run("inspect --edges g.txt").exits(0, &["read as Windows-1252"]);
    lab.assert_ranking("--edges g.txt --seeds € --beta 0.5", &[("€", 2.0 / 3.0), ("“x”", 1.0 / 3.0)]);
}

#[test]
fn header_flags_and_column_names_override_detection() {
    let lab = Lab::with(&[
        ("words.txt", "from to\nto go\n"),
        ("names.txt", "x y\na b\n"),
        ("wide.csv", "t,p,q,km\n1,a,b,3\n"),
    ]);
    let nodes = |arguments: &str| lab.rank(&format!("--edges {arguments}")).len();
    assert_eq!(["words.txt", "words.txt --no-header", "names.txt", "names.txt --header"].map(nodes), [2, 3, 4, 2]);
    lab.assert_ranking("--edges wide.csv --columns p,q,km --seeds a --beta 0.5", &[("a", 2.0 / 3.0), ("b", 1.0 / 3.0)]);
    lab.run("rank --edges wide.csv --columns p,q,kms").exits(2, &["did you mean `km`"]);
}

#[test]
fn nothing_is_dropped_silently() {
    let warns = |text: &str, words: &[&str]| Lab::with(&[("g.csv", text)]).run("rank --edges g.csv").exits(0, words);
    warns("My links\nsource,target\na,b\n", &["line 1: skipped as a title"]);
    warns("x,y\n1,2\n", &["line 1: taken as the header"]);
    warns("a,b\n#rust,#go\n", &["line 2: skipped as a comment"]);
    warns("source,target,distance\na,b,3\n", &["not used: `distance`"]);
    warns("Anna,b\nb,anna\n", &["`anna` and `Anna` look alike"]);
    warns("Jos\u{e9},b\nb,Jose\u{301}\n", &["look alike"]);
    warns("1,2\n2.0,1\n", &["`2` and `2.0` look alike"]);
    warns("from,to\na,b\n# of users,c\n", &["line 3: skipped as a comment"]);
    warns("1 2 1600000000\n", &["looks like timestamps"]);
    warns("userId,movieId\n1,1\n", &["both a user and an item"]);
}

#[test]
fn broken_files_name_file_line_and_cause() {
    let broken: [(&[u8], &str, &str); 16] = [
        (b"a,b,NA\nb,c,1\n", "line 1", "not a number"),
        (b"", "g.csv", "empty"),
        (b"source,target\n\n", "g.csv", "only a header"),
        (b"a,b\nc,d\ne,f,g\n", "line 3", "3 fields"),
        (b"a b 1\nc d\ne f 2\n", "line 2", "2 fields"),
        (b"lonely\n", "line 1", "no target column"),
        (b"a,b\n,c\n", "line 2", "source is empty"),
        (b"a,b\nc,\"d\n", "line 2", "never closed"),
        (b"a\tb\t1,234\n", "line 1", "thousands"),
        (b"a;b;1,5\nc;d;2.5\n", "line 2", "decimal mark"),
        (b"\xC3\xA9,b\n\xE9,c\n", "line 2", "UTF-8"),
        (b"some,text\nmore\0,b\n", "line 2", "not a text file"),
        (b"\x1f\x8b\x08\0cut", "g.csv", "cannot read"),
        (b"PAR1\0\0\0PAR1", "g.csv", "Parquet"),
        (b"%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 3\n", "line 3", "outside"),
        (b"%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n", "g.csv", "declares 2 entries but has 1"),
    ];
    for (bytes, place, cause) in broken {
        let lab = Lab::new();
        lab.write("g.csv", bytes);
        lab.run("rank --edges g.csv").exits(2, &["g.csv", place, cause]);
    }
    Lab::new().run("rank --edges absent.csv").exits(2, &["absent.csv"]);
}

#[test]
fn matrix_market_keeps_declared_nodes_and_symmetry() {
    let lab = Lab::with(&[("m.mtx", "%%MatrixMarket matrix coordinate real symmetric\n% a comment\n3 3 1\n2 1 4.5\n")]);
    lab.assert_ranking("--edges m.mtx --seeds 1 --beta 0.5", &[("1", 2.0 / 3.0), ("2", 1.0 / 3.0), ("3", 0.0)]);
}

#[test]
fn input_past_a_limit_is_refused() {
    let (lab, flood) = (Lab::new(), "1,2,3\n".repeat(12 << 20));
    lab.write("long.txt", format!("a b\n{} c\n", "x".repeat((1 << 20) + 1)));
    lab.run("rank --edges long.txt").exits(2, &["line 2", "limit"]);
    lab.write("huge.mtx", "%%MatrixMarket matrix coordinate pattern general\n4000000000 4000000000 1\n1 2\n");
    lab.run("rank --edges huge.mtx").exits(2, &["line 2", "limit"]);
    lab.write("bomb.gz", gzip(flood.as_bytes()));
    lab.run("rank --edges bomb.gz").exits(2, &["expands", "limit"]);
    lab.write("bomb.xlsx", xlsx(&[("sheet", &[&[&flood]])]));
    lab.run("rank --edges bomb.xlsx").exits(2, &["expands", "limit"]);
    lab.write("bomb.zip", zip(&[("ratings.csv", flood.as_bytes())]));
    lab.run("rank --dataset bomb.zip").exits(2, &["expands", "limit"]);
}

#[test]
fn archive_entries_are_never_written_out() {
    let lab = Lab::new();
    lab.write("in/d.zip", zip(&[("../ratings.csv", b"1,2,5\n"), ("../../stray.txt", b"x")]));
    assert_eq!(lab.rank("--dataset in/d.zip").len(), 1);
    assert_eq!((lab.files("").len(), lab.files("in").len()), (0, 1));
}

#[test]
fn every_layout_of_the_same_ratings_gives_the_same_results() {
    let (lab, rows) = (Lab::new(), sample_ratings());
    let backwards: Vec<_> = rows.iter().rev().copied().collect();
    let column =
        |name: &str, at: usize| Column::new(name.into(), rows.iter().map(|row| i64::from(row[at])).collect::<Vec<_>>());
    lab.write("specs/a/u.data", lines(&rows, "\t"));
    lab.write("specs/b/ratings.dat", lines(&backwards, "::"));
    lab.write(
        "specs/c/x.inter",
        format!("user_id:token\titem_id:token\trating:float\ttimestamp:float\n{}", lines(&rows, "\t")),
    );
    lab.write(
        "specs/d.zip",
        zip(&[("ml/ratings.csv", format!("userId,movieId,rating,timestamp\n{}", lines(&rows, ",")).as_bytes())]),
    );
    lab.write("specs/e.parquet", parquet(vec![column("Stars", 2), column("film", 1), column("critic", 0)]));
    let datasets =
        ["'a'", "'b'", "'c'", "'d.zip'", "'a/u.data'", "{ path = 'e.parquet', user = 'critic', item = 'film' }"];
    let trials = datasets.map(|dataset| {
        let grid = "[grid]\ngraph = ['um', 'ratings']\nseeds = 3\nnoise_percent = 30";
        lab.write("specs/s.toml", format!("kind = 'seed-noise'\ndataset = {dataset}\ntrials = 2\n{grid}"));
        lab.run("specs/s.toml").exits(0, &["2 cells computed"]);
        lab.outputs("results/s").remove("trials.parquet").unwrap()
    });
    assert!(trials.iter().all(|bytes| *bytes == trials[0]));
}

#[test]
fn two_layouts_can_share_a_folder() {
    let inter = "user_id:token\titem_id:token\trating:float\n1\t7\t5\n";
    let items = "item_id:token\tmovie_title:token_seq\trelease_year:token\n7\tAtomic\t1999\n";
    let lab =
        Lab::with(&[("d/u.data", "1\t7\t5\t0"), ("d/u.item", "7|Piped"), ("d/x.inter", inter), ("d/x.item", items)]);
    lab.ok("rank --dataset d").prints(&["Atomic (1999)"]);
}

#[test]
fn a_repeated_rating_keeps_the_latest_and_is_reported() {
    let top = |text: &str, rule: &str| {
        let lab = Lab::with(&[("r.csv", text)]);
        lab.run("rank --dataset r.csv").exits(0, &["1 repeated rating", rule]);
        lab.rank("--dataset r.csv --graph ratings --seeds user:u").remove(0).1
    };
    assert_eq!(top("u,a,5,200\nu,a,1,100\nu,b,3,100\n", "latest timestamp"), "a");
    assert_eq!(top("u,a,5,2024-03-01\nu,a,1,2024-02-11\nu,b,3,2024-01-01\n", "latest timestamp"), "a");
    assert_eq!(top("u,a,5,2020-01-01T23:00-08:00\nu,a,1,2020-01-02\nu,b,3,2020-01-01\n", "latest timestamp"), "a");
    assert_eq!(top("u,a,5,2020-01-01\nu,a,1,1700000000\nu,b,3,1700000000\n", "last row"), "b");
    assert_eq!(top("id,user_id,track,rating\n1,u,a,5\n2,u,a,1\n3,u,b,3\n", "not used: `id`"), "b");
    assert_eq!(top("u,a,5\nu,a,1\nu,b,3\n", "last row"), "b");
}

#[test]
fn any_item_attribute_table_makes_a_metadata_graph() {
    let tables = [
        "item,director,cast\n1,Ann,Bo|Cy\n2,Bo,NA\n3,Di,Cy\n4,Ed,NA\n",
        "item,relation,value\n1,cast,Bo\n1,cast,Cy\n2,director,Bo\n3,cast,Cy\n4,cast,Flo\n",
    ];
    for table in tables {
        let lab = Lab::with(&[("r.csv", "u,1,5\nu,2,5\nu,3,5\nu,4,5\n"), ("m.csv", table)]);
        let arguments = "--dataset r.csv --metadata m.csv --graph metadata --seeds 1 --beta 0.5";
        lab.assert_ranking(arguments, &[("1", 2.0 / 3.0), ("2", 1.0 / 6.0), ("3", 1.0 / 6.0)]);
        lab.run("rank --dataset r.csv --graph metadata").exits(2, &["needs item attributes"]);
    }
}

#[test]
fn specs_are_read_however_they_were_saved() {
    let lab = Lab::with(&[("clean/s.toml", SMOKE)]);
    let expected = lab.ok("clean/s.toml").out;
    let shouting = SMOKE.replace("kind = \"seed-noise\"", "Kind = \"Seed-Noise\"").replace("[grid]", "[Grid]");
    let forms = [
        utf_16(&format!("\u{feff}{SMOKE}"), u16::to_le_bytes),
        format!("\u{feff}{shouting}").replace('\n', "\r\n").into(),
    ];
    for bytes in forms.into_iter().chain([[b"# Caf\xE9\n", SMOKE.as_bytes()].concat()]) {
        lab.write("s.toml", bytes);
        assert_eq!(lab.ok("s.toml").out, expected);
    }
}

#[test]
fn ratings_are_read_from_a_tar_archive() {
    let ratings = lines(&sample_ratings(), ",");
    let lab = Lab::with(&[("r.csv", &ratings), ("bad.tgz", "no archive")]);
    lab.write("r.tgz", tgz(&[("set/README", b"words"), ("set/ratings.csv", ratings.as_bytes())]));
    assert_eq!(lab.rank("--dataset r.tgz --seeds 2"), lab.rank("--dataset r.csv --seeds 2"));
    lab.run("rank --dataset bad.tgz").exits(2, &["cannot read bad.tgz"]);
}
