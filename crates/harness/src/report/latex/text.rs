//! Text for pdfLaTeX, and an estimate of how wide it will be set.

use pprlab_output::text::printable;

/// Text that pdfLaTeX prints as it is, with no package but booktabs.
pub fn escape(text: &str) -> String {
    let replace = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After a row break these would be read as its arguments.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        '\n' => " ".into(),
        '↑' => "$\\uparrow$".into(),
        '↓' => "$\\downarrow$".into(),
        '†' => "$^\\dagger$".into(),
        '×' => "$\\times$".into(),
        '−' => "$-$".into(),
        '–' => "--".into(),
        '—' => "---".into(),
        '‘' | '’' => "'".into(),
        'α' => "$\\alpha$".into(),
        'β' => "$\\beta$".into(),
        'γ' => "$\\gamma$".into(),
        'ε' => "$\\varepsilon$".into(),
        'η' => "$\\eta$".into(),
        'λ' => "$\\lambda$".into(),
        'μ' => "$\\mu$".into(),
        ' '..='}' | 'À'..='ÿ' if !"ÐÞðþ".contains(c) => c.into(),
        _ => format!("(U+{:04X})", u32::from(c)),
    };
    printable(text).chars().map(replace).collect()
}

/// The estimated width of a text in ems: a little more than in 7-point Computer Modern, which is wider than the usual
/// fonts of papers.
pub fn width(text: &str) -> f64 {
    let of_character = |character: char| match character {
        'i' | 'l' | '.' | ',' | ':' | ';' | '[' | ']' | '\'' | '!' => 0.33,
        ' ' | 'j' | 'f' | '-' | '_' => 0.4,
        't' | 'r' | 's' | '(' | ')' => 0.46,
        'm' | 'w' | '%' | '=' | '<' | '>' | '+' | '@' | '&' => 0.94,
        'M' | 'W' => 1.1,
        'A'..='Z' => 0.85,
        'b' | 'd' | 'h' | 'n' | 'p' | 'u' => 0.64,
        _ if character.is_ascii() => 0.58,
        _ => escape(&character.to_string()).strip_prefix("(U+").map_or(0.75, |_| 5.0),
    };
    text.chars().map(of_character).sum()
}

pub fn wrapped(text: &str, ems: f64) -> Vec<String> {
    crate::report::wrap::lines(text, ems, &width)
}
