//! The one table in a folder, archive or workbook, which may be split into part files.

use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input};
use pprlab_engine::graph::id_order;

use super::{Folder, Source, file_name};
use crate::limits;

const DOCUMENT_NAMES: [&str; 7] = ["readme", "license", "licence", "copying", "citation", "changelog", "_"];
const DOCUMENT_ENDINGS: [&str; 10] =
    [".md", ".html", ".pdf", ".png", ".jpg", ".bib", ".crc", ".md5", ".sha256", ".rst"];

/// Whether an entry is documentation, a checksum or a marker such as Spark's `_SUCCESS`, and so not a table.
fn is_document(entry: &str) -> bool {
    let name = file_name(entry).to_lowercase();
    DOCUMENT_NAMES.iter().any(|start| name.starts_with(start)) || DOCUMENT_ENDINGS.iter().any(|end| name.ends_with(end))
}

/// A key that the part files of one table share: their folder, and their name without digits. Spark and Arrow put a
/// random id after `part-`, which is dropped too.
fn family(entry: &str) -> String {
    let name = file_name(entry);
    let folder = &entry[..entry.len() - name.len()];
    match name.starts_with("part-") {
        true => format!("{folder}part-"),
        false => format!("{folder}{}", name.replace(|c: char| c.is_ascii_digit(), "")),
    }
}

/// The first number in a part's name, so that part 10 follows part 9.
fn part_number(entry: &str) -> &str {
    file_name(entry).split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty()).unwrap_or("")
}

impl Folder {
    pub fn read_single_table(&mut self) -> Result<Source> {
        let name = self.path.display().to_string();
        let is_table = |entry: &&String| self.is_workbook() || !is_document(entry);
        let mut tables = self.entries.iter().filter(is_table).cloned().collect_vec();
        // KONECT ships its edges as `out.NAME`, beside `meta.NAME` and files about the nodes.
        if tables.iter().any(|entry| file_name(entry).starts_with("meta.")) {
            tables.retain(|entry| file_name(entry).starts_with("out."));
        }
        let partition = |entry: &String| {
            let mut folders =
                entry.split('/').filter(|step| step != &file_name(entry) || self.path.join(step).is_dir());
            Some(folders.find_map(|step| step.split_once('='))?.0.to_owned())
        };
        if let Some(column) = tables.iter().find_map(partition) {
            let advice = "write the table without partitioning, or as one file";
            return Err(bad_input!("{name} keeps its column `{column}` in the names of folders; {advice}"));
        }
        let is_split = !self.is_workbook() && tables.iter().map(|entry| family(entry)).all_equal();
        match &tables[..] {
            [] => Err(bad_input!("{name} is empty: it holds no table")),
            [only] => self.read(only),
            _ if is_split => self.read_parts(name, tables),
            _ => {
                let paths = tables.iter().take(12).map(|entry| format!("\n  {name}/{entry}")).join("");
                Err(bad_input!("{name} holds {} tables; name one of them:{paths}", tables.len()))
            }
        }
    }

    fn read_parts(&mut self, name: String, mut entries: Vec<String>) -> Result<Source> {
        entries.sort_by(|a, b| id_order(part_number(a), part_number(b)));
        let mut parts = Vec::new();
        let mut total = 0;
        for entry in &entries {
            let part = self.read(entry)?;
            total += part.bytes.len() as u64;
            if total > self.max_bytes {
                return Err(limits::past_expansion(&name, self.max_bytes));
            }
            parts.push(part);
        }
        Ok(Source { name, parts, max_bytes: self.max_bytes, ..Source::default() })
    }
}
