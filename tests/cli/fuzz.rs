//! Mutated input for every reader. `PPRLAB_FUZZ_SECONDS=300 cargo test --release fuzz` runs it for longer.

use std::time::Instant;

use polars_core::prelude::Column;
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt, SeedableRng};

use crate::support::*;

#[rustfmt::skip]
const TOKENS: [&[u8]; 24] = [
    b"\n", b"\r", b"\"", b",", b";", b"\t", b"::", b"|", b" ", b"#", b"-", b"=", b"\0", b"\xff\xfe", b"\xef\xbb\xbf", b"\xc3\xa9",
    b"nan", b"1e308", b"1e-320", b"0", b"99999999999999999999", b"[", b"{", b"source",
];

const GRAPH_TEXTS: [&str; 12] = [
    "<graphml><key id='w' attr.name='weight'><default>2</default></key><graph edgedefault='directed'><node id='n0'>\
     <data key='name'>a&amp;</data></node><edge source='n0' target='n0'><data key='w'>3</data></edge></graph></graphml>",
    "<gexf><graph><node id='0' label='a'/><edge source='0' target='0' weight='2'><attvalue for='1' value='2'/></edge></graph></gexf>",
    "graph [ directed 1 node [ id 0 label \"a\" g [ x 1 ] ] edge [ source 0 target 0 weight 2 ] ]",
    "*Vertices 3 1\n1 \"a b\"\n*Arcs\n1 2 0.5\n*Edgeslist\n1 2 3\n*Matrix\n0 1\n",
    r#"{"directed":true,"nodes":[{"id":"a"},{"id":[1,2]}],"links":[{"source":"a","target":1,"weight":2}]}"#,
    "{\"source\":\"a\",\"target\":2,\"t\":[1]}\n{\"source\":2,\"target\":\"a\"}\n",
    "a (0, 1) {'weight': np.float64(2.0), 'k': 'x\\''}\nb a {}\n",
    ",a,b,c\na,0,1,0\nb,\"1,200.5\",0,1\nc,0,0,0\n",
    "%%MatrixMarket matrix array real symmetric\n2 2\n0\n3\n1\n",
    "% bip unweighted\n3 3\n1 1\n1 2\n2 3\n",
    "\"fan\" \"idol\" \"when\"\n\"1\" a b 2024-03-01\n\"2\" b c 2024-03-02\n\"3\" c a 2024-03-03\n",
    "#id,Gene1,Gene2,Type,score\n0,a,b,Undirected,1\n1,b,c,Directed,2\n",
];

/// `a b` and `b c`. The program has no xz encoder to make this with.
const XZ: &[u8] = b"\xfd\x37\x7a\x58\x5a\x00\x00\x01\x69\x22\xde\x36\x02\x00\x21\x01\x16\x00\x00\x00\x74\x2f\xe5\xa3\
    \x01\x00\x07\x61\x20\x62\x0a\x62\x20\x63\x0a\x00\x32\x58\x35\xbe\x00\x01\x1c\x08\x44\x60\x2a\xc8\
    \x90\x42\x99\x0d\x01\x00\x00\x00\x00\x01\x59\x5a";

fn bzip2_of(text: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = bzip2::read::BzEncoder::new(text.as_bytes(), bzip2::Compression::fast());
    std::io::Read::read_to_end(&mut encoder, &mut bytes).unwrap();
    bytes
}

fn mutate(sample: &[u8], rng: &mut impl Rng) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=bytes.len());
        let end = bytes.len().min(start + rng.random_range(0..6));
        let replacement = match rng.random_range(0..5) {
            0 => Vec::new(),
            1 => (start..end).map(|_| rng.random()).collect(),
            2 => bytes[start..end].repeat(3),
            _ => TOKENS.choose(rng).unwrap().to_vec(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

#[test]
fn no_input_makes_the_program_panic() {
    let edges = "Title\nsource;target;weight\na;x;1,5\n\"b\";x;2\nb;y;3\n";
    let ratings = format!("userId,movieId,rating,timestamp\n{}", lines(&sample_ratings()[..8], ","));
    let lab = Lab::with(&[("g.csv", edges), ("d/ratings.csv", &ratings), ("s.toml", SMOKE)]);
    let own_files = "kind = 'seed-expansion'\nmin_size = 2\ntrials = 1\n\
                     grid = { dataset = { edges = 'g.csv', communities = 'f' }, seeds = 1, noise_percent = 0 }";
    lab.write("own.toml", own_files);
    lab.ok("s.toml --set grid.graph=um --set grid.holdout=none --set grid.noise_percent=0");
    let table = parquet(vec![Column::new("source".into(), ["a", "b"]), Column::new("target".into(), [1i64, 2])]);
    let stored = lab.files("results/s");
    let mut targets: Vec<(&str, Vec<u8>, &str)> = vec![
        ("f", edges.into(), "rank --edges f --algorithm rpr-3 --seeds a"),
        ("f", b"# comment\n1\t2\n2\t3\n3\t1\n".into(), "inspect --edges f"),
        ("f", b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 1 2\n".into(), "rank --edges f"),
        ("f", gzip(edges.as_bytes()), "rank --edges f"),
        ("f", table, "rank --edges f"),
        ("f", zstd::encode_all(edges.as_bytes(), 1).unwrap(), "rank --edges f"),
        ("f", bzip2_of(edges), "rank --edges f"),
        ("f", XZ.into(), "rank --edges f"),
        ("f", zip(&[("part-0", edges.as_bytes()), ("part-1", edges.as_bytes())]), "rank --edges f"),
        ("f", xlsx(&[("sheet", &[&["from", "to"], &["a", "2"]])]), "rank --edges f"),
        ("f.csv", ratings.clone().into(), "rank --dataset f.csv --graph ratings"),
        ("f.zip", zip(&[("ratings.csv", ratings.as_bytes())]), "rank --dataset f.zip"),
        ("f.tgz", tgz(&[("ratings.csv", ratings.as_bytes())]), "rank --dataset f.tgz"),
        (
            "d/movies.csv",
            b"movieId,title,genres\n2,\"Boat, The (1981)\",War|Drama\n".into(),
            "rank --dataset d --graph umg --title boat",
        ),
        (
            "f",
            b"item,relation,value\n2,cast,Bo\n4,cast,Bo\n".into(),
            "rank --dataset d/ratings.csv --metadata f --graph metadata",
        ),
        ("f", b"node,weight\na,2\nb,1\n".into(), "rank --edges g.csv --seeds-file f"),
        ("f", b"a L\nb L\nx R\ny R\n".into(), "rank --edges g.csv --undirected --blocks f"),
        ("f", b"a b y -\nx a b\n".into(), "rank --edges g.csv --uncertain f --semantics multiple"),
        ("f", b"node,label\na,1\nx,1\nb,2\ny,2\n".into(), "own.toml --dry-run"),
        ("f", b"a x b\nb y x a\n".into(), "own.toml --dry-run"),
        ("f", b"one,\"a, x\"\ntwo,\"b, y\"\n".into(), "own.toml --dry-run"),
        ("f", edges.into(), "compare --edges f --seeds a,b,x"),
        ("f.toml", crate::expansion::SPEC.into(), "f.toml --dry-run"),
        ("f.toml", SMOKE.replace("\"synthetic\"", "\"d\"").into(), "f.toml --dry-run"),
        ("f.toml", include_bytes!("../../experiments/textbook.toml").into(), "f.toml --dry-run"),
        ("results/s/summary.csv", stored["summary.csv"].clone(), "report"),
        ("results/s/run.json", stored["run.json"].clone(), "report"),
    ];
    targets.extend(GRAPH_TEXTS.map(|text| ("f", text.into(), "rank --edges f")));
    let seconds: u64 = std::env::var("PPRLAB_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let (mut rng, start, mut rounds) = (rand_chacha::ChaCha8Rng::seed_from_u64(seconds), Instant::now(), 0);
    while rounds < 25 || start.elapsed().as_secs() < seconds {
        for (file, sample, arguments) in &targets {
            let bytes = mutate(sample, &mut rng);
            lab.write(file, &bytes);
            let run = lab.run(arguments);
            let is_orderly = run.code == Some(0) || (matches!(run.code, Some(1 | 2)) && run.err.contains("error: "));
            assert!(
                is_orderly && !run.err.contains("panicked"),
                "{arguments} on \"{}\": {run:#?}",
                bytes.escape_ascii()
            );
            lab.write(file, sample);
        }
        rounds += 1;
    }
    println!("{} inputs", rounds * targets.len());
}
