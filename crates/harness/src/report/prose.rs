//! Splitting a finding or a table's line into words and numbers, so that the numbers can be compared with a tolerance.

use super::Tolerance;

#[derive(Default)]
pub struct WordsAndNumbers {
    /// The text without its numbers and without the spaces that align them.
    pub words: String,
    pub numbers: Vec<f64>,
}

impl WordsAndNumbers {
    pub fn new(text: &str) -> Self {
        let mut prose = Self::default();
        let is_in_token = |character: char| character.is_ascii_alphanumeric() || ['.', '-'].contains(&character);
        for piece in text.split_inclusive(|character| !is_in_token(character)) {
            let token = piece.trim_end_matches(|character| !is_in_token(character)).trim_end_matches('.');
            let number = token.parse::<f64>().ok().filter(|number| number.is_finite());
            prose.numbers.extend(number);
            prose.words += if number.is_some() { &piece[token.len()..] } else { piece }.trim();
        }
        prose
    }

    pub fn has_numbers_of(&self, other: &Self, tolerance: Tolerance) -> bool {
        let are_close = |(&own, &others): (&f64, &f64)| tolerance.accepts_numbers(own, others);
        self.numbers.len() == other.numbers.len() && self.numbers.iter().zip(&other.numbers).all(are_close)
    }
}
