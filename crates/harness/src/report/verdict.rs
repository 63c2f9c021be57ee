//! The verdict on a claim, and the words for it.

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Holds,
    /// The claim is clearly right in most of its cells, and clearly wrong in none.
    MostlyHolds,
    Inconclusive,
    Fails,
    NotTested,
}

/// Whether a run has all the cells and settings that a claim is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    /// The run has only some of the claim's cells.
    Part,
    /// The run has other cells or settings.
    Changed,
}

impl Verdict {
    pub const ALL: [Self; 5] = [Self::Holds, Self::MostlyHolds, Self::Inconclusive, Self::Fails, Self::NotTested];

    /// The verdict's words. A paper's claim is "reproduced", and one of ours is "supported".
    pub fn words(self, is_ours: bool) -> &'static str {
        let [for_papers, for_ours] = match self {
            Self::Holds => ["reproduced", "supported"],
            Self::MostlyHolds => ["mostly reproduced", "mostly supported"],
            Self::Inconclusive => ["inconclusive"; 2],
            Self::Fails => ["not reproduced", "not supported"],
            Self::NotTested => ["not tested"; 2],
        };
        if is_ours { for_ours } else { for_papers }
    }

    /// The words for a run of this extent. Only a run of [`Extent::Whole`] can reproduce or refute a claim.
    pub fn words_for(self, extent: Extent, is_ours: bool) -> &'static str {
        let [in_part, changed] = match self {
            Self::Holds => ["holds in the cells run", "holds with other settings"],
            Self::MostlyHolds => ["mostly holds in the cells run", "mostly holds with other settings"],
            Self::Inconclusive => ["open in the cells run", "open with other settings"],
            Self::Fails => ["fails in the cells run", "fails with other settings"],
            Self::NotTested => [self.words(is_ours); 2],
        };
        match extent {
            Extent::Whole => self.words(is_ours),
            Extent::Part => in_part,
            Extent::Changed => changed,
        }
    }

    pub fn of_any_extent(words: &str) -> Option<Self> {
        let is_meant = |verdict: &Self| {
            [Extent::Part, Extent::Changed].iter().any(|&extent| verdict.words_for(extent, false) == words)
        };
        Self::from_words(words).or_else(|| Self::ALL.into_iter().find(is_meant))
    }

    /// Parses the words of a verdict with [`Extent::Whole`].
    pub fn from_words(words: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|verdict| [true, false].iter().any(|&is_ours| verdict.words(is_ours) == words))
    }
}
