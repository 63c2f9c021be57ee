//! Pajek's `.net` files: numbered vertices with labels, then `*Arcs` that run one way and `*Edges` that run both.

use pprlab_engine::error::{Result, bad_input, quoted};

use super::network::Network;
use super::xml::unescape;
use super::{EdgeOptions, ParsedEdges};
use crate::files::line_too_long;
use crate::text::Content;
use crate::{Notes, limits};

#[derive(Clone, Copy)]
enum Section {
    Preamble,
    Vertices,
    Pairs {
        both_ways: bool,
    },
    Lists {
        both_ways: bool,
    },
    Matrix {
        next_cell: usize,
    },
    /// Partitions and vectors, which follow the network in a project file.
    Unread,
}

fn is_filled(line: &str) -> bool {
    !line.is_empty() && !line.starts_with(['%', '#'])
}

pub fn is_pajek(text: &str) -> bool {
    let starts_vertices = |line: &str| line.get(..9).is_some_and(|start| start.eq_ignore_ascii_case("*vertices"));
    text.lines().map(str::trim).filter(|line| is_filled(line)).take(2).any(starts_vertices)
}

struct Reader {
    network: Network,
    labels: Vec<Option<String>>,
    /// In a two-mode network, how many vertices are of the first kind.
    first_mode: Option<usize>,
    section: Section,
}

pub fn read(content: &Content, options: &EdgeOptions, notes: &mut Notes) -> Result<ParsedEdges> {
    let network = Network::new(&content.origin.name, "Pajek");
    let mut reader = Reader { network, labels: Vec::new(), first_mode: None, section: Section::Preamble };
    for (text, line) in content.text.lines().map(str::trim).zip(1..).filter(|(text, _)| is_filled(text)) {
        if text.len() > limits::LINE_BYTES {
            return Err(line_too_long(&content.origin.at(line)));
        }
        let outcome = if text.starts_with('*') { reader.begin_section(text) } else { reader.read_line(text) };
        outcome.map_err(|fault| content.origin.error(line, fault))?;
    }
    reader.end_section().map_err(|fault| fault.within(&content.origin.name))?;
    let Reader { mut network, labels, .. } = reader;
    if labels.iter().any(Option::is_some) {
        let or_number = |(label, id): (Option<String>, &str)| label.or_else(|| Some(id.into()));
        let names: Vec<Option<String>> = labels.into_iter().zip(network.ids.iter()).map(or_number).collect();
        network.rename(&names, "label", notes);
    }
    network.into_draft(true, options, notes)
}

impl Reader {
    fn begin_section(&mut self, text: &str) -> Result<()> {
        self.end_section()?;
        let mut words = text.split_whitespace();
        let has_vertices = !self.labels.is_empty();
        self.section = match (words.next().unwrap_or("").to_lowercase().as_str(), self.section) {
            ("*vertices", Section::Unread) | ("*partition" | "*vector" | "*permutation" | "*cluster", _) => {
                Section::Unread
            }
            ("*network" | "*vertices", _) if has_vertices => {
                return Err(bad_input!("a second network begins here; save each in a file of its own"));
            }
            ("*network", _) => Section::Preamble,
            ("*vertices", _) => {
                let count =
                    words.next().and_then(|count| count.parse().ok()).filter(|&count| count <= limits::MATRIX_ROWS);
                let count = count.ok_or_else(|| {
                    bad_input!("give the number of vertices, up to the limit of {}", limits::MATRIX_ROWS)
                })?;
                self.first_mode =
                    words.next().and_then(|first| first.parse().ok()).filter(|&first| 0 < first && first < count);
                self.network.ids = (1..=count).map(|number| number.to_string()).collect();
                self.labels = vec![None; count];
                Section::Vertices
            }
            ("*arcs", _) => Section::Pairs { both_ways: false },
            ("*edges", _) => Section::Pairs { both_ways: true },
            ("*arcslist", _) => Section::Lists { both_ways: false },
            ("*edgeslist", _) => Section::Lists { both_ways: true },
            ("*matrix", _) => Section::Matrix { next_cell: 0 },
            (other, _) => return Err(bad_input!("Pajek's section {} is not read", quoted(other))),
        };
        Ok(())
    }

    /// The rows and columns of a `*Matrix`. In a two-mode network the columns are the vertices of the second kind.
    fn matrix_shape(&self) -> (usize, usize) {
        let vertices = self.labels.len();
        self.first_mode.map_or((vertices, vertices), |first| (first, vertices - first))
    }

    fn end_section(&self) -> Result<()> {
        let (rows, columns) = self.matrix_shape();
        match self.section {
            Section::Matrix { next_cell } if next_cell != rows * columns => {
                Err(bad_input!("the matrix has {next_cell} values, not {rows}×{columns}"))
            }
            _ => Ok(()),
        }
    }

    fn read_line(&mut self, text: &str) -> Result<()> {
        let mut words = text.split_whitespace().peekable();
        // In a multi-relational network, a line may start with the number of its relation, as in `2: 1 3`.
        if matches!(self.section, Section::Pairs { .. } | Section::Lists { .. }) {
            words.next_if(|word| word.strip_suffix(':').is_some_and(|relation| relation.parse::<u32>().is_ok()));
        }
        match self.section {
            Section::Preamble | Section::Unread => {}
            Section::Vertices => {
                let (number, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
                self.labels[self.network.declared(number)? as usize] = label(rest.trim_start())?;
            }
            Section::Pairs { both_ways } => {
                let mut end =
                    || self.network.declared(words.next().ok_or_else(|| bad_input!("an edge needs two ends"))?);
                let (source, target) = (end()?, end()?);
                self.network.link(source, target, both_ways);
                // Drawing options, such as `c Blue`, may stand where the weight would.
                if let Some(weight) =
                    words.next().filter(|word| word.parse::<f64>().is_ok() || !word.starts_with(char::is_alphabetic))
                {
                    self.network.set_default("weight", "1");
                    self.network.set("weight", weight);
                }
            }
            Section::Lists { both_ways } => {
                let source = self.network.declared(words.next().unwrap_or(""))?;
                for target in words {
                    self.network.link(source, self.network.declared(target)?, both_ways);
                }
            }
            Section::Matrix { mut next_cell } => {
                let (rows, columns) = self.matrix_shape();
                for value in words {
                    if next_cell == rows * columns {
                        return Err(bad_input!("the matrix has more than {rows}×{columns} values"));
                    }
                    if value.parse() != Ok(0.0) {
                        let target = self.first_mode.unwrap_or(0) + next_cell % columns;
                        self.network.link((next_cell / columns) as u32, target as u32, self.first_mode.is_some());
                        self.network.set("weight", value);
                    }
                    next_cell += 1;
                }
                self.section = Section::Matrix { next_cell };
            }
        }
        Ok(())
    }
}

/// A vertex's label: the first word, or a quoted string. Only a quote before a blank or the line's end closes the
/// string, because NetworkX does not escape inner quotes.
fn label(text: &str) -> Result<Option<String>> {
    let Some(quoted) = text.strip_prefix('"') else { return Ok(text.split_whitespace().next().map(String::from)) };
    let closes =
        |&at: &usize| quoted[at + 1..].chars().next().is_none_or(char::is_whitespace) && !quoted[..at].ends_with('\\');
    let end = quoted
        .match_indices('"')
        .map(|(at, _)| at)
        .find(closes)
        .ok_or_else(|| bad_input!("a quote is never closed"))?;
    Ok(Some(unescape(&quoted[..end].replace("\\\"", "\""))).filter(|label| !label.is_empty()))
}
