//! Runs sorted by the paper that they test, and the claims of each.

use itertools::Itertools;

use super::{Results, Verdict};

const WITHOUT_PAPER: &str = "Other runs";
const LEADING: usize = 2;

/// One row of a run's `claims.csv`.
pub struct Finding {
    pub statement: String,
    /// The verdict in the words that the table has.
    pub verdict: String,
    /// The finding in a sentence, which is empty in results of the first release.
    pub finding: String,
    /// How the run differs from what the claim is about, if it does.
    pub scope: String,
}

pub struct Paper<'a> {
    pub name: &'a str,
    /// The paper's runs, each with its position among all runs.
    pub runs: Vec<(usize, &'a Results)>,
}

pub fn findings(results: &Results) -> Vec<Finding> {
    let Some(claims) = results.tables.iter().find(|table| table.name == "claims") else { return Vec::new() };
    let finding = |row: usize| {
        let text = |column: &str| claims.text(row, column).unwrap_or_default();
        Finding {
            statement: text("statement"),
            verdict: text("verdict"),
            finding: text("finding"),
            scope: text("scope"),
        }
    };
    (0..claims.len()).map(finding).collect()
}

/// Groups the runs by paper. The paper with the most claims comes first, and runs that name none come last.
pub fn by_paper(runs: &[Results]) -> Vec<Paper<'_>> {
    fn paper_of(results: &Results) -> &str {
        results.record.spec["paper"].as_str().unwrap_or(WITHOUT_PAPER)
    }
    let paper = |name| Paper { name, runs: runs.iter().enumerate().filter(|(_, run)| paper_of(run) == name).collect() };
    let papers = runs.iter().map(paper_of).unique().map(paper);
    papers
        .sorted_by_cached_key(|paper| (paper.name == WITHOUT_PAPER, std::cmp::Reverse(paper.verdicts().len())))
        .collect()
}

impl Paper<'_> {
    fn verdicts(&self) -> Vec<String> {
        self.runs.iter().flat_map(|(_, results)| findings(results)).map(|found| found.verdict).collect()
    }

    /// The run with the most claims among those that have a figure. The first wins a tie.
    pub fn main_run(&self) -> Option<(usize, &Results)> {
        let drawn = self.runs.iter().filter(|(_, results)| !results.record.figures.is_empty());
        drawn.rev().max_by_key(|(_, results)| findings(results).len()).copied()
    }

    /// The first two claims that hold and the first two that fail, beginning with those of the main run.
    pub fn leading_findings(&self) -> Vec<Finding> {
        let runs = self.main_run().into_iter().chain(self.runs.iter().copied()).unique_by(|&(number, _)| number);
        let first_with = |verdict: Verdict| {
            let all = runs.clone().flat_map(|(_, results)| findings(results));
            all.filter(move |found| Verdict::from_words(&found.verdict) == Some(verdict)).take(LEADING)
        };
        first_with(Verdict::Holds).chain(first_with(Verdict::Fails)).collect()
    }

    /// The count of each verdict, such as `3 reproduced, 1 inconclusive`.
    pub fn tally(&self) -> String {
        let verdicts = self.verdicts();
        let usual = [false, true].map(|is_ours| Verdict::ALL.map(|verdict| verdict.words(is_ours))).concat();
        let count = |words: &str| verdicts.iter().filter(|verdict| *verdict == words).count();
        let words = usual.into_iter().chain(verdicts.iter().map(String::as_str));
        words.unique().filter(|words| count(words) > 0).map(|words| format!("{} {words}", count(words))).join(", ")
    }
}
