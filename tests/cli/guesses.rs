//! Layouts that other programs write. Each is read rightly, or the reader says that it guessed and proposes a flag that
//! works. The right scores are from a dense solve in NumPy.

use crate::support::*;

const RATINGS: &str = "--dataset f --graph ratings";

/// Three users with two items each: `p` and `q` have two users, and `r` and `s` one.
const BASKETS: [(usize, &str); 6] = [(1, "p"), (1, "q"), (2, "q"), (2, "r"), (3, "p"), (3, "s")];

const TWO_CLIQUES: &str = "a b\na c\na d\nb c\nb d\nc d\nd e\ne f\ne g\ne h\nf g\nf h\ng h\n";

fn file(text: &str) -> Lab {
    Lab::with(&[("f", text)])
}

#[track_caller]
fn assert_scores(lab: &Lab, arguments: &str, expected: &[(&str, f64)]) {
    let rows = lab.rank(&format!("{arguments} --top all"));
    for (node, score) in expected {
        let found = rows.iter().find(|row| row.1 == *node);
        assert!(found.is_some_and(|row| (row.2 - score).abs() < 6e-5), "{arguments}: {node} in {rows:?}");
    }
}

#[track_caller]
fn assert_quietly(lab: &Lab, arguments: &str, expected: &[(&str, f64)]) {
    assert_scores(lab, arguments, expected);
    let said = lab.ok(&format!("rank {arguments}")).err;
    assert!(!said.contains("warning"), "{said}");
}

/// The message proposes `flag`, which gives the right scores, and every other choice of columns that it proposes works.
#[track_caller]
fn assert_proposes(lab: &Lab, arguments: &str, flag: &str, expected: &[(&str, f64)]) {
    let said = lab.run(&format!("rank {arguments}")).err;
    assert!(said.contains(flag) && (said.contains("warning") || said.contains("error")), "{said}");
    assert_scores(lab, &format!("{arguments} {flag}"), expected);
    for rest in said.split("--columns ").skip(1) {
        let columns = rest.split([' ', '`', ';', '\n']).next().unwrap().trim_end_matches(',');
        lab.ok(&format!("rank {arguments} --columns {columns}"));
    }
}

/// A log of the baskets, whose items are numbered from 8101.
fn log(header: &str, row: impl Fn(usize, usize, usize) -> String) -> Lab {
    let line = |(at, (user, item)): (usize, &(usize, &str))| row(at, *user, 8101 + "pqrs".find(item).unwrap()) + "\n";
    file(&format!("{header}{}", String::from_iter(BASKETS.iter().enumerate().map(line))))
}

const BASKET_SCORES: &[(&str, f64)] = &[("8101", 0.1599), ("8102", 0.1599), ("8103", 0.0930), ("8104", 0.0930)];

#[test]
fn plain_lists_are_read_without_remark() {
    for text in ["a b\nb a\n", "1 2 3\n2 1 1\n2 3 2\n3 1 1\n", "source,target,weight\na,b,0.5\nb,a,2\n"] {
        assert_quietly(&file(text), "--edges f", &[]);
    }
    let few_items = String::from_iter((0..60).map(|row| format!("{} {} {}\n", row / 3, row % 3, 1 + row * 7 % 5)));
    assert_quietly(&file(&few_items), "--dataset f", &[]);
}

#[test]
fn a_guess_shows_the_first_row_and_a_flag_that_silences_it() {
    let lab = file("alpha,omega,colour,shape\nx,y,red,round\ny,z,red,flat\nz,x,blue,flat\n");
    lab.run("rank --edges f --header").exits(0, &["guessed", "source `x`, target `y`", "--columns 1,2"]);
    assert_quietly(&lab, "--edges f --header --columns 1,2", &[("x", 1.0 / 3.0)]);
}

#[test]
fn reviews_are_read_by_their_known_names_or_the_shapes_of_their_ids() {
    let reviews = [(1, 1, 5), (2, 1, 4), (4, 1, 5), (1, 2, 1), (3, 2, 2), (2, 3, 5), (3, 3, 3)];
    let written = |row: &dyn Fn(String, String, u32, u64) -> String| {
        let line = |(at, &(user, item, stars)): (usize, &(u32, u32, u32))| {
            row(format!("A{user}HH62LM0PQ7RS"), format!("B07T{item}WW55C"), stars, 1_500_000_000 + 90_001 * at as u64)
                + "\n"
        };
        file(&String::from_iter(reviews.iter().enumerate().map(line)))
    };
    let right = [("B07T1WW55C", 0.2549), ("B07T3WW55C", 0.1609), ("B07T2WW55C", 0.0784)];
    let older = written(&|user, item, stars, time| {
        format!(
            r#"{{"overall":{stars}.0,"verified":true,"reviewerID":"{user}","asin":"{item}","unixReviewTime":{time}}}"#
        )
    });
    assert_quietly(&older, RATINGS, &right);
    let newer = written(&|user, item, stars, time| {
        format!(r#"{{"rating":{stars},"title":"t{time}","asin":"{item}","parent_asin":"{item}","user_id":"{user}"}}"#)
    });
    assert_scores(&newer, RATINGS, &right);
    let item_first = written(&|user, item, stars, time| format!("{item},{user},{stars}.0,{time}"));
    assert_scores(&item_first, RATINGS, &right);
    assert_proposes(&item_first, RATINGS, "--columns 2,1,3", &right);
}

#[test]
fn an_arc_runs_from_its_tail_and_a_fact_from_its_head() {
    let arcs = file("#tail\thead\tedge_weight\nw\tx\t0.9\nx\ty\t0.6\nx\tz\t0.2\n");
    assert_scores(&arcs, "--edges f --seeds w", &[("w", 0.3887), ("x", 0.3304), ("y", 0.2106), ("z", 0.0702)]);
    assert_quietly(&file("head,relation,tail\nw,is,x\nx,is,w\nw,has,y\n"), "--edges f --seeds w", &[("y", 0.2297)]);
}

#[test]
fn numbered_relations_are_no_targets_and_no_weights() {
    let facts = (0..18).map(|row| format!("{} {} {}\n", row % 6, row / 6, 20 + 3 * (row / 6) + row % 3));
    assert_proposes(&file(&String::from_iter(facts)), "--edges f", "--columns 1,3", &[("20", 0.0779)]);
    let relation_last = file("8\n10 11 0\n12 13 0\n14 11 0\n11 15 1\n13 15 1\n10 16 2\n12 16 2\n14 16 3\n");
    assert_proposes(&relation_last, "--edges f", "--columns 1,2", &[("15", 0.3068)]);
}

#[test]
fn rows_labelled_no_and_negative_ratings_are_counted() {
    let labelled = file("user_id,item_id,label\n7,a,1\n7,b,0\n7,c,0\n8,a,1\n8,c,1\n9,b,0\n9,c,1\n");
    labelled.run("rank --dataset f").exits(0, &["warning", " 3 "]);
    let negative = file("user,item,rating\n1,a,2.5\n1,b,-4.5\n2,a,-1\n2,b,3\n");
    assert_proposes(&negative, "--dataset f", "--columns 1,2", &[("a", 0.25)]);
}

#[test]
fn a_column_of_lists_is_named_and_is_no_user() {
    for user in ["user_id", "session_id"] {
        let lab =
            file(&format!("{user}:token\titem_id_list:token_seq\titem_id:token\n1\t5 6\t7\n2\t6\t5\n3\t8 5\t7\n"));
        lab.run("rank --dataset f --seeds user:2").exits(0, &["warning", "item_id_list", "3 users"]);
    }
    file("Source,Target\na,x;y;z\nb,x\nc,y\nx,b\n").run("rank --edges f").exits(0, &["warning", "x;y;z"]);
}

#[test]
fn a_column_of_directions_is_followed() {
    let letters = file("m\tn\t0.9\tU\nn\to\t0.6\tD\np\tn\t0.3\tU\no\tm\t0.5\tD\n");
    assert_scores(&letters, "--edges f --seeds n", &[("n", 0.4783), ("m", 0.3185), ("o", 0.1355), ("p", 0.0678)]);
    for (no, yes) in [("0", "1"), ("False", "True")] {
        let rows = format!("m,n,{no},{no}\nn,o,{yes},{yes}\np,n,{no},{no}\no,m,{yes},{no}\n");
        let lab = file(&format!("source,target,is_directed,is_stimulation\n{rows}"));
        assert_scores(&lab, "--edges f --seeds n", &[("n", 0.4783), ("m", 0.2507), ("o", 0.1355), ("p", 0.1355)]);
    }
}

#[test]
fn a_likely_weight_is_read_or_named() {
    for name in ["importance", "confidence"] {
        let lab = file(&format!("TF,target,{name}\nt,x,0.905\nt,u,0.0825\nt,y,0.0125\nu,y,0.45\n"));
        let said = lab.ok("rank --edges f --seeds t").err;
        let flag = if said.contains("--weight") { format!("--weight {name}") } else { String::new() };
        assert_scores(&lab, &format!("--edges f --seeds t {flag}"), &[("x", 0.4028), ("y", 0.0368)]);
    }
}

#[test]
fn times_places_prices_and_categories_in_a_log_take_no_role() {
    let logs = [
        log("", |at, user, item| format!("{user},{item},{},buy,{}", 70_000 + item * 31, 1_520_000_000 + at * 977)),
        log("", |at, user, item| format!("{user},2016-07-0{}T10:11:12.130Z,{item},0", at + 1)),
        log("", |at, user, item| format!("{user}\t2012-01-0{}T08:00:00Z\t40.{at}17\t-3.{at}29\t{item}", at + 1)),
        log("t_dat,customer_id,article_id,price,sales_channel_id\n", |at, user, item| {
            format!("2020-02-0{user},c{user},{item},0.0{at}5,{}", 1 + at % 2)
        }),
        log("timestamp,visitorid,event,itemid,transactionid\n", |at, user, item| {
            format!("{},{user},view,{item},{}", 1_440_000_000_000 + at * 60_000, if at == 3 { "12" } else { "" })
        }),
        log("event_time,event_type,product_id,category_id,price,user_id\n", |at, user, item| {
            format!("2020-01-02 09:00:0{at} UTC,view,{item},205000000000000000{user},{at}3.5,{user}")
        }),
    ];
    for lab in &logs {
        assert_scores(lab, RATINGS, BASKET_SCORES);
    }
    assert_proposes(&logs[2], RATINGS, "--columns 1,5", BASKET_SCORES);
    assert_scores(&logs[4], &format!("{RATINGS} --columns visitorid,itemid"), BASKET_SCORES);
}

#[test]
fn a_protein_is_not_linked_to_its_own_id() {
    let rows = [(1, 2, 0.9), (1, 3, 0.63), (2, 3, 0.72), (3, 4, 0.49)];
    let lines = rows.map(|(a, b, score)| format!("Q{a}_MOUSE\t5{a}0\tQ{b}_MOUSE\t5{b}0\t{score}\tpmids:{a},{b}\n"));
    let right = [("Q3_MOUSE", 0.3348), ("Q4_MOUSE", 0.1133)];
    assert_proposes(&file(&lines.concat()), "--edges f --undirected", "--columns 1,3,5", &right);
}

#[test]
fn a_line_may_list_many_items_or_targets() {
    assert_scores(&file("0 0 1 2\n1 1 3\n2 0 2 3 4\n3 4\n"), "--dataset f", &[("4", 0.1110)]);
    let sif = Lab::with(&[("f.sif", "v\tpp\tw\tx\ty\nw\tpp\tx\nz\ny\tpd\tv\n")]);
    assert_scores(&sif, "--edges f.sif --directed", &[("x", 0.3145), ("z", 0.1006)]);
}

#[test]
fn other_programs_formats_are_known_by_their_content() {
    let refused = [
        ("x 2\ny {}\nz {}\ny 1\nz {}\nz 0\n", "adjacency"),
        ("4 4\n2 3\n1 3\n1 2 4\n3\n", "METIS"),
        (r#"[{"numberVerification":[]},{"nodes":[{"@id":0}]},{"edges":[{"s":0,"t":0}]}]"#, "CX"),
        (r#"[{"CXVersion":"2.0"},{"nodes":[{"id":0}]},{"edges":[{"s":0,"t":0}]}]"#, "CX"),
    ];
    for (text, name) in refused {
        file(text).run("rank --edges f").exits(2, &[name]);
    }
    let keys = "<key id='SUID' for='node' attr.name='SUID'/><key id='n' for='node' attr.name='shared name'/>";
    let graph = "<graph edgedefault='directed'><node id='a'/><node id='b'/><edge source='a' target='b'/></graph>";
    file(&format!("<graphml>{keys}{graph}</graphml>")).run("rank --edges f").exits(0, &["Cytoscape", "--undirected"]);
}

#[test]
fn seeds_that_cannot_be_left_get_a_warning() {
    file("a b\nb c\n").run("rank --edges f --seeds c").exits(0, &["dead ends"]);
    assert_quietly(&file("a b\nb c\n"), "--edges f --seeds b,c", &[]);
}

#[test]
fn gene_sets_are_seeds_or_queries() {
    let first = "ONE\tthe first\ta\tb\tc\n";
    let lab = Lab::with(&[("f", TWO_CLIQUES), ("1.gmt", first), ("2.gmt", &format!("{first}TWO\tthe second\tf\tg\n"))]);
    assert_scores(&lab, "--edges f --undirected --seeds-file 1.gmt", &[("a", 0.2105), ("c", 0.2105)]);
    lab.run("rank --edges f --seeds-file 2.gmt").exits(2, &["--each"]);
    lab.ok("rank --edges f --undirected --each 2.gmt --format csv").prints(&["ONE,", "TWO,", ",f,0.2"]);
}

#[test]
fn a_filter_file_may_have_any_layout() {
    for text in ["b,c", r#"["b","c"]"#, "b\nc\n", "node,note\nb,x\nc,y\n", "b\tc\n"] {
        let lab = Lab::with(&[("f", TWO_CLIQUES), ("out", text)]);
        let listed = lab.rank("--edges f --exclude out --top all");
        assert!(listed.len() == 6 && listed.iter().all(|row| row.1 != "b" && row.1 != "c"), "{text}: {listed:?}");
    }
}

#[test]
fn a_table_of_queries_is_read_as_any_table_is() {
    let each = |text: &str| {
        Lab::with(&[("f", TWO_CLIQUES), ("q", text)]).ok("rank --edges f --undirected --each q --format csv")
    };
    let plain = each("set,seed,weight\none,a,1200.5\none,h,0.5\n").out;
    for text in
        ["set;seed;weight\none;a;1.200,5\none;h;0,5\n", "My queries\nset,seed,weight\none,a,1200.5\none,h,0.5\n"]
    {
        assert_eq!(each(text).out, plain, "{text}");
    }
    each("set,seed\none,a\nONE,h\n").exits(0, &["warning", "`one`", "`ONE`"]);
}

#[test]
fn our_own_tables_read_back() {
    let lab = file("@ann @bo\n@bo =cy\n=cy @ann\n@ann -di\n-di 'ed\n'ed @ann\n");
    lab.write("ranking.csv", lab.ok("rank --edges f --top all --format csv").out);
    lab.run("rank --edges f --seeds-file ranking.csv").exits(0, &["5 seed(s)"]);
    lab.write("lists.csv", lab.ok("rank --edges f --each all --format csv").out);
    let nodes = |file: &str| {
        lab.rank(&format!("--edges {file} --top all"))
            .into_iter()
            .map(|row| row.1)
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(nodes("lists.csv"), nodes("f"));
}

#[test]
fn seeds_of_no_weight_are_named_and_so_are_p_values() {
    let lab = Lab::with(&[("f", TWO_CLIQUES), ("s.csv", "gene,qvalue\na,0\nb,0.0004\nc,0.03\n")]);
    lab.run("rank --edges f --seeds-file s.csv --seed-columns gene,qvalue").exits(0, &["1 seed", "`a`", "p-value"]);
    lab.run("rank --edges f --seeds a=0,b=1").exits(0, &["warning", "`a`"]);
}
