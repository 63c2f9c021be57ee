//! Text that may take several lines: a figure's title and caption, and the titles and labels of its panels.

use itertools::Itertools;
use pprlab_output::canvas::{Anchor, Canvas, text_width};

use super::frame::TEXT;
use crate::report::wrap;

pub const MARGIN: f64 = 14.0;
/// A longer text is cut short, so that no spec can make a huge image.
const MOST_WORDS: usize = 200;
const LONGEST_WORD: usize = 400;

/// The lines that `text` takes at this `size`. A word that is too wide, such as a path, is broken anywhere.
pub fn wrapped(text: &str, width: f64, size: f64) -> Vec<String> {
    let pieces = |word: &str| {
        if text_width(word, size) <= width {
            return word.to_owned();
        }
        // No letter is wider than the font's size.
        word.chars()
            .take(LONGEST_WORD)
            .chunks((width / size).max(1.0) as usize)
            .into_iter()
            .map(String::from_iter)
            .join(" ")
    };
    let words = text.split_whitespace().take(MOST_WORDS).map(pieces).join(" ");
    wrap::lines(&words, width, &|line| text_width(line, size))
}

/// Writes wrapped text across the canvas, starting at `y`. Returns the y coordinate below it.
fn paragraph(canvas: &mut Canvas, text: &str, mut y: f64, size: f64) -> f64 {
    for line in wrapped(text, canvas.size.0 - 2.0 * MARGIN, size) {
        canvas.text(&line, (MARGIN, y + 0.7 * size), size, Anchor::Start);
        y += 1.45 * size;
    }
    y
}

/// Draws the title and the caption. Returns the y coordinate below them.
pub fn draw(canvas: &mut Canvas, title: &str, caption: &str) -> f64 {
    let below_title = paragraph(canvas, title, MARGIN - 4.0, 14.0);
    paragraph(canvas, caption, below_title + 2.0, TEXT)
}
