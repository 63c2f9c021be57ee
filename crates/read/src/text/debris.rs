//! Finding ids that are fragments of another format's syntax, which show that the file was misread.

use super::values::Values;

/// Matches ids such as `(1`, `2)`, `{'weight':` and `'x'}`.
fn is_unbalanced(id: &str) -> bool {
    let count = |bracket: char| id.matches(bracket).count();
    let hangs = |[open, close]: [char; 2]| {
        let trimmed = id.trim_end_matches([',', ';']);
        (id.starts_with(open) && count(open) > count(close)) || (trimmed.ends_with(close) && count(close) > count(open))
    };
    [['(', ')'], ['[', ']'], ['{', '}']].into_iter().any(hangs) || id.starts_with("{'")
}

/// Matches `1 2`, `1,2` or `1;2`: two fields that were not split.
fn is_two_numbers(id: &str) -> bool {
    let mut parts = id.split([' ', '\t', ',', ';', '|']).filter(|part| !part.is_empty());
    parts.clone().count() > 1 && parts.all(|part| part.parse::<f64>().is_ok())
}

/// Matches `1,` or `2;`, and the `1:` before a list of neighbours.
fn has_separator_left(id: &str) -> bool {
    id.len() > 1 && id.ends_with([',', ';', ':', '|'])
}

fn mostly<'a>(ids: &Values<'a>, test: fn(&str) -> bool) -> Option<&'a str> {
    let failing = ids.0.iter().filter(|id| test(id)).count();
    ids.0.iter().copied().find(|id| 2 * failing > ids.0.len() && test(id))
}

/// An example id, if most ids of either column are such fragments. Unbalanced brackets aside, a form that both columns
/// share is taken as intended, as with the cells `3 4` and `3 5` of a grid.
pub fn find<'a>(sources: &Values<'a>, targets: &Values<'a>) -> Option<&'a str> {
    let in_either = |test| mostly(sources, test).or(mostly(targets, test));
    let in_only_one = |test| mostly(sources, test).xor(mostly(targets, test));
    in_either(is_unbalanced).or_else(|| in_only_one(is_two_numbers)).or_else(|| in_only_one(has_separator_left))
}
