//! Logs and splits as people have them. Each form must give the value of its plain twin.

use crate::support::*;

const SPEC: &str = "kind = 'recommend'\nalgorithms = ['popularity']\nmeasures = ['recall@2']\n";

/// A user, an item and a day of March 2011. Later days have other items, so a wrong order shows.
fn events() -> Vec<(usize, usize, usize)> {
    let of_user = |user: usize| {
        (0..6).map(move |step| (user, 101 + (step * (1 + user % 3) + user * user) % 13, 1 + 4 * step + user % 4))
    };
    (1..=12).flat_map(of_user).collect()
}

fn table(header: &str, row: impl Fn(usize, usize, usize) -> String) -> String {
    // Not in the order of time.
    let rows = events().into_iter().rev().map(|(user, item, day)| row(user, item, day) + "\n");
    format!("{header}\n{}", rows.collect::<String>())
}

fn run(lab: &Lab, keys: &str) -> Run {
    lab.write("s.toml", format!("{SPEC}{keys}"));
    lab.run("s.toml")
}

#[track_caller]
fn recall(lab: &Lab, keys: &str, warnings: &[&str]) -> f64 {
    run(lab, keys).exits(0, warnings);
    number(&lab.rows("results/s/summary.csv")[0], "value")
}

#[test]
fn times_in_any_form_give_one_split() {
    let lab = Lab::new();
    let with_times = |time: &dyn Fn(usize) -> String, keys: &str| {
        lab.write("log.csv", table("user,item,when", |user, item, day| format!("{user},{item},\"{}\"", time(day))));
        recall(&lab, &format!("split = 'last'\ndataset = {{ path = 'log.csv', timestamp = 'when'{keys} }}"), &[])
    };
    let plain = with_times(&|day| day.to_string(), "");
    assert_ne!(with_times(&|day| (40 - day).to_string(), ""), plain);
    let forms: [fn(usize) -> String; 6] = [
        |day| format!("17100000000000000{day:02}"),
        |day| format!("{}", day as i64 - 10),
        |day| format!("3/{day}/2011 17:20"),
        |day| format!("{day}.3.2011"),
        |day| format!("2011/03/{day:02}"),
        |day| format!("{day} Mar 2011 5:20 PM"),
    ];
    for form in forms {
        assert_eq!(with_times(&form, ""), plain, "{}", form(1));
    }
    assert_eq!(with_times(&|day| format!("day {day} of 2011"), ", time_format = 'day %j of %Y'"), plain);

    lab.write("log.csv", events().iter().map(|(user, item, _)| format!("{user} {item}\n")).collect::<String>());
    run(&lab, "split = 'last'\ndataset = 'log.csv'").exits(2, &["timestamp = \"rows\""]);
    assert_eq!(recall(&lab, "split = 'last'\ndataset = { path = 'log.csv', timestamp = 'rows' }", &[]), plain);

    let guests = table("user,item,time", |user, item, day| format!("{user},{item},{day}\n,{},{day}", item + 1));
    lab.write("log.csv", guests);
    assert_eq!(recall(&lab, "split = 'last'\ndataset = 'log.csv'", &["72 row(s) have no user", "line 3"]), plain);
}

#[test]
fn day_against_month_is_refused_with_advice_that_works() {
    let lab = Lab::new();
    lab.write(
        "log.csv",
        table("user,item,date", |user, item, day| format!("{user},{item},{}/{}/2011", 1 + day / 3, 12 - day / 3)),
    );
    run(&lab, "split = 'last'\ndataset = 'log.csv'")
        .exits(2, &["line 2", "`time_format`", "\"%m/%d/%Y\" or \"%d/%m/%Y\""]);
    let with = |format: &str| {
        recall(&lab, &format!("split = 'last'\ndataset = {{ path = 'log.csv', time_format = '{format}' }}"), &[])
    };
    assert_ne!(with("%m/%d/%Y"), with("%d/%m/%Y"));
    // A split that needs no times takes the file as it is.
    recall(&lab, "dataset = 'log.csv'", &[]);
}

/// `c` is the most popular item and `a` the least. User 3's negatives both beat `a`, and one of user 4's does.
fn leave_one_out() -> Lab {
    Lab::with(&[
        (
            "train.tsv",
            "1\tc\t5\t1\n1\tb\t4\t2\n1\ta\t4\t3\n2\tc\t5\t4\n2\tb\t3\t5\n3\tx\t5\t6\n4\tx\t4\t7\n5\tc\t4\t8\n",
        ),
        ("test.tsv", "4\ta\t5\t9\n3\ta\t5\t9\n"),
    ])
}

#[test]
fn the_columns_of_the_training_file_never_cut_lists_of_negatives() {
    let lab = leave_one_out();
    let keys =
        |more: &str| format!("dataset = {{ train = 'train.tsv', test = 'test.tsv', negatives = 'n.tsv', {more} }}");
    let columns = "columns = [1, 2, 3, 4]";
    for negatives in [
        "3\tp\tq\tb\tc\n4\tp\tq\tr\tc\n",
        "(3,a)\tp\tq\tb\tc\n(4,a)\tp\tq\tr\tc\n",
        "3\tb\t0\t0\n3\tc\t0\t0\n4\tp\t0\t0\n4\tc\t0\t0\n",
    ] {
        lab.write("n.tsv", negatives);
        for more in [columns, "columns = [1, 2]", "columns = [1, 2], layout = 'table'"] {
            assert_eq!(recall(&lab, &keys(more), &[]), 0.5, "{negatives} {more}");
        }
    }
    for negatives in [
        "3\tp\tb\tc\n4\tp\tq\tc\n",
        "user\tn1\tn2\tn3\tn4\n3\tp\tq\tb\tc\n4\tp\tq\tr\tc\n",
        "3\tp\tq\tr\tb\n3\ts\tt\tu\tc\n4\tp\tq\tr\tc\n",
    ] {
        lab.write("n.tsv", negatives);
        run(&lab, &keys("columns = [1, 2]")).exits(2, &["layout = { negatives = \"lists\" }"]);
        assert_eq!(recall(&lab, &keys(&format!("{columns}, layout = {{ negatives = 'lists' }}")), &[]), 0.5);
    }

    lab.write("n.tsv", "p\tq\tr\ts\tc\nq\tp\tr\tb\tc\n");
    run(&lab, &keys(columns)).exits(2, &["each line needs its user", "layout = { negatives = \"by-line\" }"]);
    assert_eq!(recall(&lab, &keys(&format!("{columns}, layout = {{ negatives = 'by-line' }}")), &[]), 0.5);
    let by_user = lab.rows("results/s/users.parquet");
    assert_eq!([(&*by_user[0]["user"], &*by_user[0]["recall@2"])], [("3", "0")]);
}

#[test]
fn a_given_validation_file_is_tuned_on_and_then_fitted_too() {
    let lab = Lab::new();
    let part = |name: &str, steps: std::ops::Range<usize>| {
        let rows = events().into_iter().filter(|event| steps.contains(&((event.2 - 1) / 4)));
        lab.write(
            name,
            format!("user,item\n{}", rows.map(|(user, item, _)| format!("{user},{item}\n")).collect::<String>()),
        );
    };
    part("train.csv", 0..3);
    part("valid.csv", 3..4);
    part("both.csv", 0..4);
    part("test.csv", 4..6);
    let value = |dataset: &str, more: &str| {
        lab.write("s.toml", format!("kind = 'recommend'\nmeasures = 'ndcg@20'\ndataset = {{ {dataset} }}\n{more}"));
        lab.ok("s.toml");
        number(&lab.rows("results/s/summary.csv")[0], "value")
    };
    let (three, plain) = ("train = 'train.csv', valid = 'valid.csv', test = 'test.csv'", "algorithms = ['popularity']");
    assert_eq!(value(three, plain), value("train = 'both.csv', test = 'test.csv'", plain));
    assert_ne!(value(three, plain), value("train = 'train.csv', test = 'test.csv'", plain));

    value(three, "algorithms = [{ ranker = 'ease', lambda = [1, 1.000001] }]\ntuning_budget = 2");
    let in_validation = number(&lab.rows("results/s/tuning.csv")[0], "validation");
    let as_a_test = value("train = 'train.csv', test = 'valid.csv'", "algorithms = [{ ranker = 'ease', lambda = 1 }]");
    assert!((in_validation - as_a_test).abs() < 1e-9);
}

#[test]
fn a_transposed_matrix_is_named_and_can_be_turned() {
    let banner = "%%MatrixMarket matrix coordinate pattern general\n";
    let lab = Lab::with(&[
        ("train.mtx", &format!("{banner}3 4 5\n1 1\n1 2\n2 1\n2 3\n3 4\n")),
        ("test.mtx", &format!("{banner}4 3 1\n1 3\n")),
    ]);
    let keys = |more: &str| format!("dataset = {{ train = 'train.mtx', test = 'test.mtx'{more} }}");
    run(&lab, &keys("")).exits(2, &["4 × 3", "3 × 4", "layout = { test = \"transposed\" }"]);
    assert_eq!(recall(&lab, &keys(", layout = { test = 'transposed' }"), &[]), 1.0);
}

#[test]
fn a_bad_rating_gets_advice_that_keeps_the_time() {
    let lab = Lab::with(&[("log.csv", "user,item,rating,time\n1,a,5,1\n1,b,good,2\n2,b,3,1\n2,a,3,2\n")]);
    run(&lab, "split = 'last'\ndataset = 'log.csv'").exits(2, &["line 3", "rating = \"none\""]);
    assert_eq!(recall(&lab, "split = 'last'\ndataset = { path = 'log.csv', rating = 'none' }", &[]), 1.0);
}

#[test]
fn lists_of_small_numbers_are_no_metis_graph() {
    let lab = Lab::with(&[("lists.txt", "4 3 1\n1 2\n2 1 3 5\n3 1 2\n5 1\n")]);
    lab.ok("rank --dataset lists.txt --seeds 1").exits(0, &["5 users"]);
}

#[test]
fn set_needs_no_brackets_and_no_second_quotes() {
    let lab = leave_one_out();
    lab.write("a,b.tsv", lab.read("train.tsv"));
    run(&lab, "dataset = 'train.tsv'").exits(0, &[]);
    lab.ok(
        "s.toml --set grid.beta=0.1,0.5 --set measures=recall@5,ndcg@5 --set algorithms=ppr,{ranker='ease',lambda=2}",
    );
    assert_eq!(lab.rows("results/s/summary.csv").len(), 8);
    for title in ["2018-11-25", "2018", "true", "one,two", "[draft]"] {
        assert!(lab.ok(&format!("s.toml --set title={title}")).out.starts_with(&format!("{title}\n")));
    }
    lab.ok("s.toml --set grid.dataset=a,b.tsv").prints(&["Data: a,b.tsv"]);
}

#[test]
fn ties_do_not_depend_on_rounding_or_on_the_part_that_has_an_item() {
    let lab = Lab::new();
    let value = |keys: &str| {
        lab.write("s.toml", format!("kind = 'recommend'\ndataset = {{ train = 'a.csv', test = 'b.csv' }}\n{keys}"));
        lab.ok("s.toml");
        number(&lab.rows("results/s/summary.csv")[0], "value")
    };
    // A chain of five items. The first user reaches the second item, and the last three tie at 0.
    for [a, b, c, d, e] in [[1, 2, 3, 4, 5], [5, 4, 3, 2, 1], [2, 5, 1, 4, 3], [3, 1, 5, 2, 4]] {
        lab.write("a.csv", format!("user,item\n0,{a}\n1,{a}\n1,{b}\n2,{b}\n2,{c}\n3,{c}\n3,{d}\n4,{d}\n4,{e}\n"));
        lab.write("b.csv", format!("user,item\n0,{d}\n"));
        assert!((value("algorithms = ['gf-cf']\nmeasures = 'hr@2'") - 1.0 / 3.0).abs() < 1e-9);
    }
    lab.write("a.csv", "user,item\n1,5\n2,9\n2,7\n3,7\n");
    lab.write("b.csv", "user,item\n1,2\n3,9\n");
    assert_eq!(value("algorithms = ['item-knn']\nmeasures = 'hr@1'\nties = 'id'"), 1.0);
}

#[test]
fn what_will_be_slow_or_is_rounded_is_said_first() {
    let bot: String = (0..5000).map(|item| format!("bot,{item}\n")).collect();
    let lab = Lab::with(&[
        ("a.csv", &format!("user,item\n1,1\n{bot}")),
        ("b.csv", "user,item\n1,2\n"),
        ("smoke.toml", SMOKE),
    ]);
    lab.write("s.toml", "kind = 'recommend'\nalgorithms = ['rp3-beta']\ndataset = { train = 'a.csv', test = 'b.csv' }");
    lab.run("s.toml --dry-run").exits(0, &["user `bot` has 5000 items"]).prints(&["memory 287 MiB"]);
    lab.run("smoke.toml --set grid.seeds=5 --set grid.noise_percent=10").exits(0, &["10% of 5 seeds is 1, or 20%"]);
    lab.write("path.csv", "from,to\na,b\nb,c\n");
    for query in ["--to c", "--seeds a -a push"] {
        lab.run(&format!("rank --edges path.csv {query} --beta 1e-7")).exits(0, &["may take very long"]);
    }
}

#[test]
fn a_zipped_log_has_the_layout_that_the_spec_gives() {
    let line = |user: usize| format!("u{user} {} {} {} {}\n", 1 + user % 2, 3 + user % 3, 6 + user % 4, 10 + user % 5);
    let lists: String = (0..30).map(line).collect();
    let lab = Lab::with(&[("log.txt", &lists)]);
    lab.write("log.zip", zip(&[("log.txt", lists.as_bytes())]));
    let of = |file: &str| recall(&lab, &format!("dataset = {{ path = '{file}', layout = 'lists' }}"), &[]);
    assert_eq!(of("log.zip"), of("log.txt"));
}
