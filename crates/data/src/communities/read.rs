//! Files of communities, in any [`Layout`].

use hashbrown::HashSet;
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};
use pprlab_engine::graph::Labels;
use pprlab_read::files::has_ending;
use pprlab_read::look_alikes::warn_of_look_alikes;
use pprlab_read::text::{RaggedRow, RaggedText, is_missing_marker};
use pprlab_read::{Notes, Source};

use super::Community;
use super::layout::{Evidence, LABEL, Layout, MEMBERS, NODE, find_node, is_list, items};

const MAX_TITLE_ROWS: usize = 10;

#[derive(Clone, Debug, Default)]
pub struct CommunityFormat {
    pub layout: Option<Layout>,
    pub delimiter: Option<String>,
}

/// The last of `notes.facts` says how the file was understood.
pub fn read_communities(
    source: Source,
    nodes: &Labels,
    format: &CommunityFormat,
    notes: &mut Notes,
) -> Result<Vec<Community>> {
    let is_gmt = has_ending(&source.name, ".gmt");
    let gmt = CommunityFormat { layout: Some(Layout::Named), delimiter: Some("tab".into()) };
    let format = if is_gmt { &gmt } else { format };
    let text = RaggedText::open(source, format.delimiter.as_deref(), notes)?;
    let (name, mut rows) = (&text.name, text.rows(notes)?);
    if rows.first().is_some_and(is_nested) {
        return Err(bad_input!("{name} holds JSON or a printed list of lists; write one community on each line"));
    }
    let header = take_header(&mut rows, nodes, name, notes);
    if rows.is_empty() {
        return Err(bad_input!("{name} is empty: it has no communities"));
    }
    if format.delimiter.is_none() {
        join_names(&mut rows);
        detach_first_members(&mut rows, nodes);
    }
    let evidence = Evidence { rows: &rows, header: header.as_deref(), nodes };
    let layout = format.layout.map_or_else(|| evidence.layout(), Ok).map_err(|error| error.within(name))?;
    let mut found =
        Collector { file: name, nodes, names: Labels::default(), members: Vec::new(), unknown_nodes: Vec::new() };
    match layout {
        Layout::Labels => found.read_labels(&evidence, format.layout.is_some(), notes)?,
        Layout::Lines => found.read_lines(&rows),
        Layout::Memberships => found.read_memberships(&rows),
        Layout::Named => found.read_named(&evidence, is_gmt)?,
    }
    found.finish(layout, notes)
}

fn is_nested(row: &RaggedRow) -> bool {
    let start = row.fields.iter().take(2).join(" ");
    let is_map = start.starts_with('{') && start.contains(':');
    is_map
        || ["[", "{"].contains(&start.as_str())
        || ["[[", "[{", "[frozenset"].iter().any(|open| start.starts_with(open))
}

/// Removes the header: a first row whose first field is empty, or a row of usual column names that comes before any
/// node, with the titles above it.
fn take_header(rows: &mut Vec<RaggedRow>, nodes: &Labels, file: &str, notes: &mut Notes) -> Option<Vec<String>> {
    if rows.first().is_some_and(|row| row.fields[0].is_empty()) {
        return Some(rows.remove(0).fields.iter().map(|field| field.to_string()).collect());
    }
    let has_node =
        |row: &RaggedRow| row.fields.iter().any(|field| nodes.find(field).is_some() || is_list(nodes, field));
    let above_data = rows.iter().take(MAX_TITLE_ROWS + 1).take_while(|row| !has_node(row));
    let texts = above_data.map(|row| row.fields.iter().map(|field| field.to_string()).collect_vec());
    let has_usual_name =
        |fields: &Vec<String>| [NODE, LABEL, MEMBERS].iter().any(|role| role.find(fields, &[]).is_some());
    let (position, header) = texts.enumerate().filter(|(_, fields)| has_usual_name(fields)).last()?;
    for title in rows.drain(..=position).take(position) {
        notes.warnings.push(format!(
            "{file}, line {}: skipped as a title: {}",
            title.line,
            quoted(&title.fields.join(" "))
        ));
    }
    Some(header)
}

/// Rejoins a name that was split at blanks, as in `Group 1: a b c`.
fn join_names(rows: &mut [RaggedRow]) {
    let name_end = |row: &RaggedRow| row.fields.iter().position(|field| field.ends_with(':'));
    let Some(ends) = rows.iter().map(name_end).collect::<Option<Vec<usize>>>() else { return };
    for (row, end) in rows.iter_mut().zip(ends) {
        let name = row.fields[..=end].join(" ");
        row.fields.splice(..=end, [name.into()]);
    }
}

/// Splits the first member from the name, where splitting `name: a, b, c` at commas left them joined. The names must
/// then differ, so that `Group 1, a, b` stays as it is even if 1 is a node.
fn detach_first_members(rows: &mut [RaggedRow], nodes: &Labels) {
    let split = |row: &RaggedRow| {
        let first = Some(&row.fields[0]).filter(|field| nodes.find(field).is_none())?;
        let (name, member) = first.rsplit_once(':').or_else(|| first.rsplit_once([' ', ',']))?;
        Some([name.trim().to_owned(), member.trim().to_owned()])
    };
    let halves = rows.iter().map(split).collect_vec();
    let with_member = halves.iter().flatten().filter(|[_, member]| find_node(nodes, member).is_some());
    if 2 * with_member.map(|[name, _]| name).unique().count() <= rows.len().max(2) {
        return;
    }
    for (row, halves) in rows.iter_mut().zip(halves) {
        if let Some(halves) = halves {
            row.fields.splice(..1, halves.map(Into::into));
        }
    }
}

struct Collector<'a> {
    file: &'a str,
    nodes: &'a Labels,
    names: Labels,
    members: Vec<Vec<u32>>,
    /// Members that are not in the graph.
    unknown_nodes: Vec<String>,
}

impl Collector<'_> {
    fn add<'m>(&mut self, name: &str, members: impl IntoIterator<Item = &'m str>) {
        let community = self.names.intern(name) as usize;
        self.members.resize(self.names.len(), Vec::new());
        for member in members.into_iter().filter(|member| !member.is_empty()) {
            match find_node(self.nodes, member) {
                Some(node) => self.members[community].push(node),
                None => self.unknown_nodes.push(member.into()),
            }
        }
    }

    fn read_labels(&mut self, evidence: &Evidence, layout_is_given: bool, notes: &mut Notes) -> Result<()> {
        let (file, rows) = (self.file, evidence.rows);
        let width = evidence.header.map_or(evidence.usual_width(), <[String]>::len).max(2);
        let (node, label) = evidence.label_columns(width, layout_is_given).map_err(|error| error.within(file))?;
        if width > 2 {
            let name = |column: usize| {
                evidence.header.map_or_else(|| format!("column {}", column + 1), |header| quoted(&header[column]))
            };
            notes.warnings.push(format!(
                "{file}: of {width} columns, {} is read as the node and {} as its label",
                name(node),
                name(label)
            ));
        }
        let all_labels: HashSet<&str> = rows.iter().filter_map(|row| Some(row.fields.get(label)?.as_ref())).collect();
        let (mut unlabelled, mut with_several) = (Vec::new(), Vec::new());
        for row in rows {
            let (line, found) = (row.line, row.fields.len());
            if found > width || (found > 1 && found < width && evidence.header.is_none()) {
                let advice = "quote a label that holds the separator, and leave out row names";
                return Err(bad_input!(
                    "{file}, line {line}: this row has {found} fields, but the table has {width}; {advice}"
                ));
            }
            let field = |column: usize| row.fields.get(column).map_or("", |field| field.as_ref());
            let (member, parts) = (field(node), items(field(label)));
            if member.is_empty() {
                return Err(bad_input!("{file}, line {line}: the node is empty"));
            } else if is_missing_marker(field(label)) {
                unlabelled.push(line);
            } else if parts.len() > 1 && parts.iter().all(|part| all_labels.contains(part)) {
                with_several.push(line);
                parts.iter().for_each(|name| self.add(name, [member]));
            } else {
                self.add(field(label), [member]);
            }
        }
        if let Some(line) = with_several.first() {
            let count = with_several.len();
            notes
                .warnings
                .push(format!("{file}: {count} label(s) are lists of other labels and were split, first line {line}"));
        }
        if let Some(line) = unlabelled.first() {
            notes.warnings.push(format!(
                "{file}: {} row(s) have no label and were left out, first line {line}",
                unlabelled.len()
            ));
        }
        Ok(())
    }

    /// Communities are named by their number in the file, from 1.
    fn read_lines(&mut self, rows: &[RaggedRow]) {
        for (row, number) in rows.iter().zip(1usize..) {
            self.add(&number.to_string(), row.fields.iter().map(|field| field.as_ref()));
        }
    }

    fn read_memberships(&mut self, rows: &[RaggedRow]) {
        for row in rows {
            let labels = row.fields.iter().skip(1).filter(|label| !is_missing_marker(label));
            labels.for_each(|label| self.add(label, [row.fields[0].as_ref()]));
        }
    }

    fn read_named(&mut self, evidence: &Evidence, is_gmt: bool) -> Result<()> {
        let list_column = evidence.list_column().filter(|_| !is_gmt);
        let width = evidence.header.map_or(evidence.usual_width(), <[String]>::len);
        // A second field that is never a node describes the community, as it always does in GMT files.
        let first_member = if is_gmt || evidence.nodes_in(1) == 0.0 { 2 } else { 1 };
        for row in evidence.rows {
            let name = row.fields[0].trim_end_matches(':');
            if name.is_empty() || self.names.find(name).is_some() {
                let fault =
                    if name.is_empty() { "has no name".into() } else { format!("{} is listed twice", quoted(name)) };
                return Err(bad_input!("{}, line {}: the community {fault}", self.file, row.line));
            }
            match list_column {
                None => self.add(name, row.fields.iter().skip(first_member).map(|field| field.as_ref())),
                Some(_) if row.fields.len() > width => {
                    return Err(bad_input!(
                        "{}, line {}: the row has too many fields; put its list in quotes",
                        self.file,
                        row.line
                    ));
                }
                Some(column) => self.add(name, row.fields.get(column).map_or(Vec::new(), |list| items(list))),
            }
        }
        Ok(())
    }

    fn finish(self, layout: Layout, notes: &mut Notes) -> Result<Vec<Community>> {
        let Self { file, nodes, names, members, unknown_nodes } = self;
        let (reading, found) = (layout.description(), members.iter().map(Vec::len).sum::<usize>());
        let example = unknown_nodes.first().map(|first| format!(", such as {}", quoted(first))).unwrap_or_default();
        let is_rewritten = |id: &&String| id.strip_suffix(".0").is_some_and(|whole| nodes.find(whole).is_some());
        if let Some(id) = unknown_nodes.iter().find(is_rewritten) {
            return Err(bad_input!(
                "{file}: the member {} is in the graph without its `.0`; save ids as whole numbers",
                quoted(id)
            ));
        }
        if found == 0 {
            return Err(bad_input!("{file}, read as {reading}: none of its members{example} is a node of the graph"));
        }
        warn_of_look_alikes(&names, file, notes);
        if !unknown_nodes.is_empty() {
            let (outside, all) = (unknown_nodes.len(), unknown_nodes.len() + found);
            notes.warnings.push(format!(
                "{file}: {outside} of {all} members have no edge in the graph and were left out{example}"
            ));
        }
        notes.facts.push(format!("{file}: read as {reading}: {} communities", names.len()));
        let community = |(name, members): (&str, Vec<u32>)| Community {
            name: name.into(),
            members: members.into_iter().sorted_unstable().dedup().collect(),
        };
        Ok(names.iter().zip(members).map(community).collect())
    }
}
