use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::bootstrap::{Bootstrap, Intervals};
use super::lists::{Accuracy, WHOLE_LIST};
use super::stats::*;
use super::*;
use crate::testing::{assert_close, rng};

#[test]
fn four_tied_items_with_one_relevant() {
    let place = places(&[0.25; 4], &[2])[0];
    let measure = |measure: Accuracy, cutoff| measure.of_all(&[place], cutoff).unwrap();
    assert_eq!((place.mean_rank(), measure(Accuracy::Recall, 1)), (2.5, 0.25));
    assert!((measure(Accuracy::Ndcg, 4) - 0.6404).abs() < 5e-5);
    assert!((measure(Accuracy::ReciprocalRank, WHOLE_LIST) - 25.0 / 48.0).abs() < 1e-15);
}

#[test]
fn ties_are_relative() {
    let scores = [1e-30, 1e-30 * (1.0 + 5e-10), 1e-30 * (1.0 + 5e-9), 0.0];
    let ranks: Vec<f64> = places(&scores, &[0, 1, 2, 3]).iter().map(|place| place.mean_rank()).collect();
    assert_eq!(ranks, [2.5, 2.5, 1.0, 4.0]);
    assert_eq!(order_with_ties(&scores, 3, |a, b| a.cmp(&b)), [(2, 1.0), (0, 2.5), (1, 2.5)]);
}

#[test]
fn bucketed_places_equal_counting() {
    // Lists of up to 384 scores are counted directly, and the 400 longer ones go through the buckets.
    for case in 0..784 {
        let mut rng = rng(case);
        let score = |_| match rng.random_range(0..2 + case % 6) {
            0 => rng.random::<f64>().powi(8),
            // A power of two lies on the edge of a bucket.
            1 => 0.125 * (1.0 + f64::from(rng.random_range(-3..=3)) * 4e-10),
            2 => 0.0,
            3 => -rng.random::<f64>(),
            4 => -0.0,
            _ => [f64::MAX / 2.0, f64::MIN / 2.0, 5e-324][rng.random_range(0..3)],
        };
        let scores: Vec<f64> = (0..1 + case).map(score).collect();
        let items: Vec<u32> = (0..scores.len() as u32).step_by(1 + case as usize % 50).collect();
        let counted = |&item: &u32| {
            let own = scores[item as usize];
            let above = scores.iter().filter(|&&other| other > own + 1e-9 * own.abs()).count();
            Place { above, tied: scores.iter().filter(|&&other| (other - own).abs() <= 1e-9 * own.abs()).count() }
        };
        assert_eq!(places(&scores, &items), items.iter().map(counted).collect::<Vec<_>>(), "case {case}");
    }
}

#[test]
fn spearman_ranks_within_the_true_top() {
    let truth = [5.0, 4.0, 3.0, 2.0, 1.0];
    assert_eq!(spearman_on_top(&truth, &[9.0, 8.0, 7.0, 100.0, 200.0], 3), Some(1.0));
    assert_eq!(spearman_on_top(&truth, &[1.0, 2.0, 3.0, 4.0, 5.0], 50), Some(-1.0));
    // 1 − 6 Σd² / (n (n² − 1)) with two swapped pairs.
    assert!((spearman_on_top(&truth, &[4.0, 5.0, 3.0, 1.0, 2.0], 5).unwrap() - 0.8).abs() < 1e-15);
    assert_eq!(spearman_on_top(&truth, &[1.0; 5], 5), None);
}

#[test]
fn students_sleep_data_gives_the_published_test() {
    let differences = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4];
    let (low, high) = mean_interval(&differences).unwrap();
    assert_close(&[paired_p_value(&differences).unwrap(), low, high], &[0.002833, 0.7001142, 2.4598858], 1e-6, "sleep");
    assert_eq!((paired_p_value(&[0.0; 5]), paired_p_value(&[1.0]), mean([])), (Some(1.0), None, None));
}

#[test]
fn holm_steps_down_and_never_decreases() {
    let adjusted = holm(&[Some(0.01), None, Some(0.04), Some(0.03), Some(0.005)]);
    assert_eq!(adjusted[1], None);
    assert_close(&Vec::from_iter(adjusted.into_iter().flatten()), &[0.03, 0.06, 0.06, 0.02], 1e-15, "holm");
}

#[test]
fn bootstrap_intervals_cover_the_true_ratio_about_95_times_in_100() {
    let covers = |&case: &u64| {
        let mut rng = rng(case);
        let row = |_| {
            let base = rng.random_range(50.0..150.0);
            vec![base, base * rng.random_range(0.7..1.1)]
        };
        let rows: Vec<Vec<f64>> = (0..60).map(row).collect();
        let [bottom, top] = [0, 1].map(|column| rows.iter().map(|row| row[column]).collect::<Vec<f64>>());
        let bootstrap = Bootstrap::new(Intervals::Percentile, &[60], &mut rng);
        let (low, high) = bootstrap.ratio_interval(&[&top, &bottom], |means| means[0] / means[1]).unwrap();
        (low..high).contains(&0.9)
    };
    let covered = (0..400).filter(covers).count();
    assert!((364..=392).contains(&covered), "{covered} of 400");
}

#[test]
fn many_items_in_one_long_tie_have_the_places_of_the_definition() {
    let scores: Vec<f64> = (0..3000).map(|item| if item % 50 == 0 { f64::from(item) } else { 0.0 }).collect();
    let expected: Vec<Place> = scores[..400].iter().map(|&score| Place::of(score, scores.iter().copied())).collect();
    assert_eq!(places(&scores, &Vec::from_iter(0..400)), expected);
}

/// In how many of 1,000 samples the interval for the mean holds `truth`. `draw` gets a subject's stratum.
fn covered(method: Intervals, strata: &[usize], truth: f64, draw: impl Fn(usize, &mut ChaCha8Rng) -> f64) -> usize {
    let bootstrap = Bootstrap::new(method, strata, &mut rng(9999));
    let covers = |&case: &u64| {
        let mut rng = rng(case);
        let subjects = strata.iter().enumerate().flat_map(|(stratum, &size)| std::iter::repeat_n(stratum, size));
        let values: Vec<f64> = subjects.map(|stratum| draw(stratum, &mut rng)).collect();
        let (low, high) = bootstrap.interval(&[&values], |means| means[0]).unwrap();
        (low..high).contains(&truth)
    };
    (0..1000).filter(covers).count()
}

#[test]
fn studentised_intervals_cover_a_skewed_mean_where_percentile_ones_fall_short() {
    let skewed = |_, rng: &mut ChaCha8Rng| rng.random::<f64>().ln().powi(2);
    let [percentile, studentised] =
        [Intervals::Percentile, Intervals::Studentised].map(|method| covered(method, &[40], 2.0, skewed));
    assert!(percentile < 915 && (925..=970).contains(&studentised), "{percentile} and {studentised}");
}

#[test]
fn resampling_within_strata_ignores_the_gaps_between_them_however_few_the_trials() {
    for size in [2, 5, 30] {
        let count = covered(Intervals::Studentised, &[size; 3], 100.5, |stratum, rng| {
            stratum as f64 * 100.0 + rng.random::<f64>()
        });
        assert!((925..=975).contains(&count), "{count} with {size} trials");
    }
}

#[test]
fn few_subjects_get_students_interval_and_hopeless_cases_none() {
    let values = [1.2, 2.4, 1.3, 0.0, 4.6];
    let bootstrap = |method, strata: &[usize]| Bootstrap::new(method, strata, &mut rng(0));
    let (low, high) = bootstrap(Intervals::Studentised, &[5]).interval(&[&values], |means| means[0]).unwrap();
    assert_close(&[low, high], &<[f64; 2]>::from(mean_interval(&values).unwrap()), 1e-12, "Student's");
    for method in [Intervals::Percentile, Intervals::Studentised] {
        assert_eq!(bootstrap(method, &[1, 1]).interval(&[&[1.0, 2.0]], |means| means[0]), None);
        assert_eq!(
            bootstrap(method, &[2]).ratio_interval(&[&[1.0, 2.0], &[0.0, 1.0]], |means| means[0] / means[1]),
            None
        );
        assert_eq!(
            bootstrap(method, &[12]).ratio_interval(&[&[3.0; 12]], |means| means[0] / means[0]),
            Some((1.0, 1.0))
        );
    }
}

#[test]
fn a_geometric_mean_of_four_has_half_their_relative_error() {
    let estimates = [1.0, 2.0, 4.0, 8.0].map(|value| (value, Some((value / 4.0, value * 9.0))));
    let (centre, interval) = geometric_mean(&estimates).unwrap();
    let (low, high) = interval.unwrap();
    assert_close(&[centre, low, high], &[1.0, 0.5, 3.0].map(|factor| factor * 8f64.sqrt()), 1e-12, "mean");
    assert_eq!((geometric_mean(&[(1.0, None)]), geometric_mean(&[(0.0, None)])), (Some((1.0, None)), None));
}

#[test]
fn the_interval_of_a_share_has_its_closed_form_at_both_ends() {
    let reach = 1.0 - 0.025f64.powf(1.0 / 20.0);
    let [none, all] = [0, 20].map(|hits| stats::share_interval(hits, 20).unwrap());
    crate::testing::assert_close(
        &[none.0, none.1, all.0, all.1],
        &[0.0, reach, 1.0 - reach, 1.0],
        1e-9,
        "0 and 20 of 20",
    );
}
