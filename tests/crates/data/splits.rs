use itertools::Itertools;
use pprlab_engine::testing::rng;
use pprlab_read::text::Format;
use pprlab_read::{Notes, Source};

use pprlab_data::splits::*;
use pprlab_data::{Ratings, RatingsOptions, lists};

fn log(text: &str) -> Log {
    let ratings = Ratings::from_source(Source::new("log", text), &RatingsOptions::default(), &mut Notes::default());
    Log::of(&ratings.unwrap(), 0.0)
}

fn spelt(log: &Log) -> String {
    log.events.iter().map(|event| format!("{}{}", log.users.get(event.user), log.items.get(event.item))).join(" ")
}

/// `a` had item 1 first of all, though it comes again last.
const TIMED: &str = "user,item,time\na,1,10\na,2,20\na,3,30\na,4,40\nb,1,35\nb,2,50\nb,3,50\nb,4,15\nc,9,60\na,1,70\n";

#[test]
fn each_rule_by_time_hides_what_it_says() {
    let hidden = |rule: Rule, share: f64| spelt(&rule.cut(&log(TIMED), share, &mut rng(0)).unwrap().hidden);
    assert_eq!(hidden(Rule::Time, 0.1), "c9");
    assert_eq!(hidden(Rule::Time, 0.2), "b2 b3 c9");
    assert_eq!(hidden(Rule::UserTime, 0.5), "a3 a4 b2 b3");
    let lasts = (0..20).map(|case| spelt(&Rule::Last.cut(&log(TIMED), 0.5, &mut rng(case)).unwrap().hidden));
    assert_eq!(lasts.sorted().dedup().collect_vec(), ["a4 b2", "a4 b3"]);
}

#[test]
fn the_random_rules_lose_nothing_and_leave_each_user_a_history() {
    let whole = log(&(0..30).flat_map(|user| (0..=user).map(move |item| format!("u{user} i{item}\n"))).join(""));
    for (rule, share) in [(Rule::Random, 0.2), (Rule::User, 0.2), (Rule::User, 0.99)] {
        let Holdout { kept, hidden } = rule.cut(&whole, share, &mut rng(1)).unwrap();
        let together = format!("{} {}", spelt(&kept), spelt(&hidden));
        assert!(together.split(' ').sorted().eq(spelt(&whole).split(' ').sorted()));
        match rule {
            Rule::Random => assert_eq!(hidden.events.len(), 93),
            _ => assert_eq!((kept.users.len(), hidden.users.len()), (30, 29)),
        }
    }
    assert!(Rule::Last.cut(&whole, 0.2, &mut rng(1)).is_err());
}

#[test]
fn the_core_is_peeled_until_nothing_more_falls() {
    // Item 4 goes, then user d, then item 3, then user c.
    let chain = log("user,item\na,1\na,2\nb,1\nb,2\nc,2\nc,3\nd,3\nd,4\n");
    assert_eq!(spelt(&chain.core(2, 2)), "a1 a2 b1 b2");
    assert_eq!(spelt(&chain.core(1, 3)), "a2 b2 c2");
}

#[test]
fn what_only_the_test_part_has_is_numbered_last_and_counted() {
    let mut split = Split::new(&log("user,item\nb,5\nb,7\nc,7\n"), &log("user,item\na,5\nb,7\nb,1\nc,5\n"), None);
    assert_eq!((split.users.iter().join(""), split.items.iter().join("")), ("bca".into(), "571".into()));
    let found = split.oddities();
    assert_eq!([found.pairs_in_both, found.unknown_users, found.unknown_items], [1, 1, 1]);
    split.drop_unknown();
    assert_eq!(split.test, [vec![1], vec![0], vec![]]);
}

#[test]
fn lists_are_told_from_tables() {
    let as_lists = |text: &str, if_even: Layout| {
        let found = lists::read(&Source::new("f", text), &Format::default(), None, if_even, &mut Notes::default());
        found.unwrap().map(|ratings| spelt(&Log::of(&ratings, 0.0)))
    };
    for text in [
        "a 1 2\nb 2\nc\n",
        "a,1,2,\r\nb,2,,\r\n",
        "user\titems\na\t1 2\nb\t2\n",
        "user_id,items\na,\"[1, 2]\"\nb,[2]\n",
        "(a,9)\t1\t2\n(b,8)\t2\n",
    ] {
        assert_eq!(as_lists(text, Layout::Table).as_deref(), Some("a1 a2 b2"), "{text}");
    }
    assert_eq!(as_lists("a 1 2\nb 2 3\n", Layout::Lists).as_deref(), Some("a1 a2 b2 b3"));
    assert_eq!(as_lists("a 1 2\nb 2 3\n", Layout::Table), None);
    let one_broken_row = (0..20).map(|user| format!("{user} 1 5{}\n", if user == 7 { " 9" } else { "" })).join("");
    assert_eq!(as_lists(&one_broken_row, Layout::Table), None);
    for table in ["a 1 5\nb 2 5\na 2\n", "user item rating\na 1 5\nb 2 5\n", "a,Toy Story\nb,Up\n"] {
        assert_eq!(as_lists(table, Layout::Lists), None, "{table}");
    }
}

#[test]
fn popular_noise_follows_popularity_where_a_user_has_nearly_all_tickets() {
    // All 4,000 users have the items 0 to 7. Of the others, `x` has three users and `y` one.
    let common = (0..4000).flat_map(|user| (0..8).map(move |item| format!("{user},{item}\n")));
    let train = log(&format!("user,item\n{}0,x\n1,x\n2,x\n3,y\n", common.collect::<String>()));
    let split = Split::new(&train, &log("user,item\n0,y\n"), None);
    let users_with = |percent: f64, id: &str| {
        let noisy = pprlab_data::evaluate::noise::Noise::Popular.plant(&split, percent, 1, "noise");
        noisy.train[4..].iter().filter(|history| history.contains(&split.items.find(id).unwrap())).count()
    };
    // One false item each. The standard deviation is 27.
    assert!(users_with(12.5, "x").abs_diff(2997) < 110);
    assert_eq!(users_with(12.5, "x") + users_with(12.5, "y"), 3996);
    assert_eq!([users_with(100.0, "x"), users_with(100.0, "y")], [3996; 2]);
}
