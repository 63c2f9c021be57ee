//! Gene sets in GMT: a name, a description and the members on each line, between tabs.

use super::sets::SeedSet;
use crate::files::has_ending;
use crate::text::Content;

/// The file's sets, if its name ends in `.gmt` or if on every line only the fields after the second name nodes.
pub fn sets(content: &Content, is_node: &dyn Fn(&str) -> bool) -> Option<Vec<SeedSet>> {
    let is_named_so = has_ending(&content.origin.name, ".gmt");
    let lines = content.text.lines().zip(1..).filter(|(text, _)| !text.trim().is_empty() && !text.starts_with('#'));
    let set = |(text, line): (&str, usize)| {
        let mut fields = text.split('\t').map(str::trim);
        let (name, description) = (fields.next()?, fields.next()?);
        let members: Vec<&str> = fields.filter(|field| !field.is_empty()).collect();
        let is_like_one = || {
            let nodes = members.iter().filter(|member| member.parse::<f64>().is_err() && is_node(member)).count();
            !is_node(name)
                && !is_node(description)
                && name.parse::<f64>().is_err()
                && nodes >= 2
                && 2 * nodes > members.len()
        };
        let seeds = members.iter().map(|&member| (member.to_owned(), 1.0));
        (!members.is_empty() && (is_named_so || is_like_one())).then(|| SeedSet {
            name: name.into(),
            line,
            seeds: seeds.collect(),
        })
    };
    lines.map(set).collect::<Option<Vec<SeedSet>>>().filter(|sets| !sets.is_empty())
}
