//! `keep` writes the split and the lists, and `{ lists = FILE }` measures lists that were made elsewhere.

use crate::support::*;

fn value(lab: &Lab, folder: &str, algorithm: &str, measure: &str) -> f64 {
    let rows = lab.rows(&format!("{folder}/r/summary.csv"));
    number(with_values(&rows, &[("algorithm", algorithm), ("measure", measure)])[0], "value")
}

#[test]
fn our_own_split_and_lists_read_back_give_the_same_values() {
    let measures = ["recall@10", "ndcg@10", "precision@3"];
    let spec = format!("kind = 'recommend'\ndataset = 'synthetic'\nmeasures = {measures:?}\n");
    let lab = Lab::with(&[("r.toml", &format!("{spec}algorithms = ['popularity', 'ease', 'ppr']"))]);
    for ties in ["mean", "id"] {
        lab.ok(&format!("r.toml --set keep=['split','lists'] --set ties={ties} --out ours"));
        assert!(lab.read("ours/r/lists.csv").starts_with("algorithm,user,item,rank,score\n"));
        let given = "dataset={train='ours/r/split/train.csv',test='ours/r/split/test.csv'}";
        let entries =
            ["popularity", "ease", "ppr"].map(|name| format!("{{lists='ours/r/lists.csv',algorithm='{name}'}}"));
        lab.ok(&format!("r.toml --set {given} --set ties={ties} --set algorithms=[{}]", entries.join(",")));
        for algorithm in ["popularity", "ease", "ppr"] {
            for measure in measures {
                assert_close(value(&lab, "results", algorithm, measure), value(&lab, "ours", algorithm, measure));
            }
        }
    }
    lab.ok("r.toml --out ours");
    assert!(!lab.path("ours/r/split").exists() && !lab.path("ours/r/lists.csv").exists());
}

#[test]
fn kept_lists_do_not_depend_on_the_cells_that_another_grid_stored() {
    let lab = Lab::with(&[("r.toml", &format!("{TWO_RECOMMENDERS}keep = 'lists'"))]);
    for (noise, clean) in [("0", "a"), ("0,10", "b"), ("0", "c")] {
        lab.ok(&format!("r.toml --set grid.noise_percent={noise}"));
        lab.ok(&format!("r.toml --set grid.noise_percent={noise} --out {clean}"));
        assert!(lab.read("results/r/lists.csv") == lab.read(&format!("{clean}/r/lists.csv")), "{noise}");
    }
}

const SPEC: &str = "kind = 'recommend'
dataset = { train = 'train.csv', test = 'test.csv' }
algorithms = ['popularity', { lists = 'mine.csv', name = 'mine' }]
measures = ['recall@2']
";

fn lab(lists: &str) -> Lab {
    let train = "user,item\nu,a\nu,b\nv,b\nv,c\nw,d\nw,e\nw,a\n";
    Lab::with(&[
        ("r.toml", SPEC),
        ("train.csv", train),
        ("test.csv", "user,item\nu,c\nv,d\nw,b\n"),
        ("mine.csv", lists),
    ])
}

#[test]
fn ranks_scores_and_lines_all_give_the_recall_that_is_counted_by_hand() {
    // `u` finds c once its training item has left the list, `v` misses d by one place, and `w` finds b.
    let rows = [("u", "a d c"), ("v", "a e d"), ("w", "b c")];
    let long = |header: &str, number: fn(usize) -> String| {
        let lines = rows.iter().flat_map(|(user, items)| {
            items.split(' ').enumerate().map(move |(at, item)| format!("{user},{item},{}\n", number(at)))
        });
        header.to_owned() + &lines.collect::<Vec<_>>().into_iter().rev().collect::<String>()
    };
    let by_rank = long("user,item,rank\n", |at| at.to_string());
    let by_score = long("user_id,item_id,prediction\n", |at| format!("-{at}.5"));
    for (lists, keys) in
        [(by_rank.clone(), ""), (by_score, ""), ("u a d c\nv a e d\nw b c\n".into(), ", layout = 'lists'")]
    {
        let lab = lab(&lists);
        lab.write("r.toml", SPEC.replace("'mine' }", &format!("'mine'{keys} }}")));
        lab.run("r.toml").exits(0, &["1 listed item(s) are training items"]);
        assert_close(value(&lab, "results", "mine", "recall@2"), 2.0 / 3.0);
    }
    let lab = lab("");
    lab.write("mine.csv", gzip(by_rank.as_bytes()));
    lab.ok("r.toml");
    lab.write("mine.csv", by_rank.replace("v,d,2", "v,d,-1"));
    lab.run("r.toml --check").exits(1, &[]).prints(&["the method differs: mine.csv"]);
}

#[test]
fn what_does_not_fit_the_split_is_counted_or_refused() {
    let lab = lab("user,item,rank\nu,z,1\nu,c,2\nv,d,1\nv,a,2\nx,a,1\n");
    lab.run("r.toml")
        .exits(0, &["1 tested user(s) have no list", "1 user(s) with a list are not", "1 list(s) are shorter"]);
    assert_eq!(lab.rows("results/r/given_lists.csv")[0]["unknown_items"], "1");
    assert_close(value(&lab, "results", "mine", "recall@2"), 2.0 / 3.0);
    for (lists, words) in [
        ("user,item,rank\nu,c,1\nu,c,2\nv,d,1\nw,b,1\n", "in line 2 already"),
        ("user,item,rank\n0,2,1\n1,3,1\n2,1,1\n", "no list for 3 of the 3"),
        ("user,item,rank\nu,2,1\nv,3,1\nw,1,1\n", "not in the dataset"),
        ("u,c,1\nv,d,1\nw,b,1\n", "rank"),
    ] {
        lab.write("mine.csv", lists);
        lab.run("r.toml").exits(2, &["mine.csv", words]);
    }
}

#[test]
fn scores_that_are_chosen_as_ranks_and_ranks_chosen_as_scores_are_noticed() {
    let lab = lab("u,c,0.9\nu,d,0.1\nv,d,0.8\nv,a,0.3\nw,b,0.7\nw,c,0.2\n");
    lab.write("r.toml", SPEC.replace("'mine' }", "'mine', rank = 3 }"));
    lab.run("r.toml").exits(2, &["0.9 is no whole number", "`score`"]);
    lab.write("r.toml", SPEC.replace("'mine' }", "'mine', score = 3 }"));
    assert!(!lab.ok("r.toml").err.contains("count up"));
    lab.write("mine.csv", "u,c,1\nu,d,2\nv,d,1\nv,a,2\nw,b,1\nw,c,2\n");
    lab.run("r.toml").exits(0, &["count up as ranks do"]);
}
