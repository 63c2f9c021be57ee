use pprlab_engine::rank::Registry;

use super::*;
use crate::experiment::entries::{self, AllowedKeys};
use crate::spec::{Document, SpecText};

fn entries(list: &str) -> Vec<Entry> {
    let text = SpecText { path: "test.toml".into(), text: format!("algorithms = [{list}]"), ..SpecText::default() };
    entries::read(&Document::parse(&text).unwrap().root(), &Registry::default(), &[], AllowedKeys::Oracle).unwrap()
}

fn choose(list: &str, tuning: Tuning, quality: impl Fn(&Setting) -> f64) -> Vec<Choice> {
    let validate = |settings: &[(usize, Setting)]| Ok(settings.iter().map(|(_, setting)| quality(setting)).collect());
    tuning.choose(&entries(list).iter().collect_vec(), 0.15, validate).unwrap()
}

fn tuning(budget: usize, strategy: Strategy) -> Tuning {
    Tuning { budget, strategy, rng_seed: 0 }
}

#[test]
fn every_tunable_ranker_gets_the_same_number_of_different_settings() {
    let list = "'ppr', 'consensus', 'heat-kernel', 'diamond', 'ease', 'bt-rank', 'popularity', 'oracle', { ranker = 'rpr-2', beta = 0.3 }";
    for &strategy in Strategy::ALL {
        let mut seen = vec![Vec::new(); 9];
        let validate = |settings: &[(usize, Setting)]| {
            for (position, setting) in settings {
                seen[*position].push(format!("{} {:?}", setting.beta, setting.algorithm.params));
            }
            Ok(settings.iter().map(|(_, setting)| setting.beta).collect())
        };
        let choices = tuning(12, strategy).choose(&entries(list).iter().collect_vec(), 0.15, validate).unwrap();
        let expected = [12, 12, 12, 12, 12, 12, 1, 1, 1];
        assert_eq!(seen.iter().map(|all| all.iter().unique().count()).collect_vec(), expected);
        assert_eq!(choices.iter().map(|choice| choice.tried).collect_vec(), expected);
        assert_eq!((choices[8].setting.beta, &*choices[8].description), (0.3, "untuned"));
    }
}

#[test]
fn the_adaptive_search_comes_closer_to_an_optimum_than_an_even_spread() {
    let mean_shortfall = |strategy| {
        let shortfall = |rng_seed: u64| {
            let target = |step: u64| 0.1 + 0.8 * ((rng_seed * step) % 40) as f64 / 40.0;
            let quality = |setting: &Setting| {
                let [popularity, trust] =
                    ["popularity", "trust"].map(|name| setting.algorithm.params.get(name).unwrap());
                -(setting.beta - target(1)).powi(2)
                    - (popularity + 0.2 - target(7)).powi(2)
                    - (trust / 2.0 - target(11)).powi(2)
            };
            -choose("'consensus'", Tuning { budget: 30, strategy, rng_seed }, quality)[0].quality.unwrap()
        };
        (0..40).map(shortfall).sum::<f64>() / 40.0
    };
    let (adaptive, even) = (mean_shortfall(Strategy::Adaptive), mean_shortfall(Strategy::Even));
    assert!(adaptive < 0.5 * even, "{adaptive} against {even}");
}

#[test]
fn a_best_value_on_an_open_edge_is_named() {
    for &strategy in Strategy::ALL {
        let edge = |list: &str, quality: &dyn Fn(&Setting) -> f64| {
            choose(list, tuning(20, strategy), quality).swap_remove(0).at_edge
        };
        assert_eq!(edge("'ppr'", &|setting| setting.beta), "beta near 0.95");
        assert_eq!(edge("{ ranker = 'ppr', beta = [0.2, 0.6] }", &|setting| -setting.beta), "beta near 0.2");
        assert_eq!(edge("'ppr'", &|setting| -(setting.beta - 0.6).abs()), "");
        // The parameter itself ends at 0.
        let least_gamma = |setting: &Setting| -setting.algorithm.params.get("gamma").unwrap();
        assert_eq!(edge("{ ranker = 'rp3-beta', neighbours = 9 }", &least_gamma), "");
    }
}

#[test]
fn a_space_smaller_than_the_budget_ends_the_search() {
    let list = "{ ranker = 'pixie', beta = 0.5, hops = [1, 2] }";
    let choice = choose(list, tuning(30, Strategy::Adaptive), |setting| -setting.algorithm.params.get("hops").unwrap());
    assert_eq!((choice[0].tried, &*choice[0].description), (2, "hops=1"));
}

#[test]
fn the_even_search_tells_a_narrow_range_apart_and_counts_no_repeat() {
    let list = "{ ranker = 'rpr-2', beta = [0.14, 0.15] }, { ranker = 'diamond', added = 10, alpha = [1, 3] }";
    let choices = choose(list, tuning(10, Strategy::Even), |setting| -(setting.beta - 0.1445).abs());
    assert_eq!(choices.iter().map(|choice| choice.tried).collect_vec(), [10, 3]);
    assert_eq!(choices[0].description, "beta=0.1445");
}
