//! Formats that we know and do not read. Each is refused by name, with a way to convert it.

use pprlab_engine::error::{Error, bad_input};

const HEAD_BYTES: usize = 4096;

const FROM_GEPHI: &str = "open it in Gephi and export it as GraphML or GEXF";
const FROM_IGRAPH: &str = "read it with igraph and save it with write_graphml";
const FROM_NETWORKX: &str = "read it with NetworkX and save it with write_graphml";
const FROM_PANDAS: &str = "read it with pandas and save it with to_csv or to_parquet";
const FROM_R: &str = "load it in R and save it with write.csv, or with igraph's write_graph as GraphML";
const FROM_SCIPY: &str = "load it and save the matrix with scipy.io.mmwrite, or the edges with numpy.savetxt";
const SAVE_SHEET: &str = "save it as xlsx or CSV";
const UNPACK: &str = "unpack it first";
pub const METIS: UnsupportedFormat = foreign("a METIS graph", "read it with NetworKit and write it as an edge list");

#[derive(Clone, Copy, PartialEq)]
pub struct UnsupportedFormat {
    what: &'static str,
    advice: &'static str,
}

const fn foreign(what: &'static str, advice: &'static str) -> UnsupportedFormat {
    UnsupportedFormat { what, advice }
}

impl UnsupportedFormat {
    pub fn refusal(self, file: &str) -> Error {
        bad_input!("{file} is {}, which is not read here; {}", self.what, self.advice)
    }
}

const MAGIC_NUMBERS: [(&[u8], UnsupportedFormat); 23] = [
    (b"\x89PPRG", foreign("a saved graph", "give it where a graph is asked for, and copy it only as a binary file")),
    (b"7z\xbc\xaf", foreign("a 7-Zip archive", UNPACK)),
    (b"Rar!", foreign("a RAR archive", UNPACK)),
    (b"\x04\x22\x4d\x18", foreign("compressed with LZ4", UNPACK)),
    (b"\xff\x06\0\0sNaPpY", foreign("compressed with Snappy", UNPACK)),
    (b"\x5d\0\0", foreign("compressed with LZMA", UNPACK)),
    (b"\x1f\x9d", foreign("compressed with Unix compress", UNPACK)),
    (b"\xd0\xcf\x11\xe0", foreign("an old (xls) or password-protected Excel workbook", SAVE_SHEET)),
    (b"\x93NUMPY", foreign("a NumPy array (npy)", FROM_SCIPY)),
    (b"MATLAB ", foreign("a MATLAB file", FROM_SCIPY)),
    (b"\x89HDF", foreign("an HDF5 file", FROM_PANDAS)),
    (b"ARROW1", foreign("an Arrow or Feather file", FROM_PANDAS)),
    (b"FEA1", foreign("a Feather file", FROM_PANDAS)),
    (b"\xff\xff\xff\xff", foreign("an Arrow stream", FROM_PANDAS)),
    (b"ORC", foreign("an ORC file", FROM_PANDAS)),
    (b"Obj\x01", foreign("an Avro file", "read it with polars and save it with write_parquet")),
    (b"<stata_dta>", foreign("a Stata file", FROM_PANDAS)),
    (b"$FL2", foreign("an SPSS file", FROM_PANDAS)),
    (b"SQLite format 3", foreign("an SQLite database", "export the table with sqlite3 -csv -header")),
    (b"X\n\0\0\0", foreign("an R object (rds)", FROM_R)),
    (b"RDX", foreign("an R workspace (RData)", FROM_R)),
    (b"\xe2\x9b\xbe gt", foreign("a graph-tool file", "save it from graph-tool as GraphML")),
    (b"\x89PNG", foreign("a PNG image", "give the data behind it")),
];

/// Recognises a binary format. An id could start like a magic number, so all but PDF must also have a zero byte.
pub fn binary(bytes: &[u8]) -> Option<UnsupportedFormat> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    if head.starts_with(b"%PDF-") {
        return Some(foreign("a PDF document", "give the data behind it"));
    }
    if !head.contains(&0) {
        return None;
    }
    if let [0x80, 2..=5, ..] = head {
        return Some(foreign("a Python pickle", "load it in Python and save it as GraphML, CSV or Parquet"));
    }
    MAGIC_NUMBERS.iter().find(|(magic, _)| head.starts_with(magic)).map(|&(_, format)| format)
}

/// Recognises a zip-based format by its entries.
pub fn zipped(entries: &[String]) -> Option<UnsupportedFormat> {
    entries.iter().find_map(|entry| match entry.as_str() {
        "content.xml" => Some(foreign("an OpenDocument file (ods)", SAVE_SHEET)),
        "xl/workbook.bin" => Some(foreign("a binary Excel workbook (xlsb)", SAVE_SHEET)),
        "word/document.xml" => Some(foreign("a Word document", "save its table as CSV")),
        "Project_xml" => Some(foreign("a Gephi project", FROM_GEPHI)),
        name if name.ends_with("/data.pkl") => Some(foreign("a PyTorch file", FROM_SCIPY)),
        name if name.ends_with(".npy") && entries.iter().all(|other| other.ends_with(".npy")) => {
            Some(foreign("a NumPy or SciPy archive (npz)", FROM_SCIPY))
        }
        _ => None,
    })
}

/// Recognises a text format. Most of these would otherwise be misread as a table.
pub fn text(name: &str, text: &str) -> Option<UnsupportedFormat> {
    let head = text[..text.floor_char_boundary(HEAD_BYTES)].trim_start().to_lowercase();
    let metis = || is_metis(text, &head).then_some(METIS);
    by_opening(&head).or_else(|| by_lines(&head)).or_else(metis).or_else(|| by_ending(&name.to_lowercase(), &head))
}

/// METIS has the counts of nodes and edges, and then a line of neighbours for each node. If those lines all have the
/// same number of fields, the file is read as a table.
fn is_metis(text: &str, head: &str) -> bool {
    fn lines(text: &str) -> impl Iterator<Item = &str> {
        text.lines().filter(|line| !line.starts_with('%'))
    }
    let width = |line: &str| line.split_whitespace().count();
    let counts: Option<Vec<usize>> =
        lines(head).next().and_then(|line| line.split_whitespace().map(|n| n.parse().ok()).collect());
    let Some([nodes, edges, options @ ..]) = counts.as_deref() else { return false };
    // The last line of the head may be cut short.
    let widths: Vec<usize> = lines(head).skip(1).map(width).collect();
    if widths.iter().rev().skip(1).all(|&other| other == widths[0]) || options.len() > 2 {
        return false;
    }
    let has_weights = options.first().is_some_and(|&format| format > 0);
    let fields: usize = lines(text).skip(1).map(width).sum();
    let described = lines(text.trim_end()).count() - 1;
    described <= *nodes && (fields == edges.saturating_mul(2) || (has_weights && described == *nodes))
}

fn by_opening(head: &str) -> Option<UnsupportedFormat> {
    let opens = |starts: &[&str]| starts.iter().any(|start| head.starts_with(start));
    Some(match () {
        () if opens(&["version https://git-lfs"]) => foreign("a Git LFS pointer", "fetch the data with git lfs pull"),
        () if opens(&["<!doctype html", "<html"]) => {
            foreign("a web page (HTML)", "download the raw file that it shows")
        }
        () if opens(&["nodedef>"]) => foreign("a GUESS file (GDF)", FROM_GEPHI),
        () if opens(&["(tlp "]) => foreign("a Tulip file (TLP)", FROM_GEPHI),
        () if opens(&["*node data", "*tie data"]) => foreign("a NetDraw file (VNA)", FROM_GEPHI),
        () if opens(&["dl n=", "dl n =", "dl\nn=", "dl\nn =", "dl nr", "dl, n"]) => {
            foreign("a UCINET file (DL)", FROM_IGRAPH)
        }
        () if opens(&[">>graph6<<", ">>sparse6<<", ">>digraph6<<"]) => {
            foreign("a graph6 or sparse6 file", FROM_NETWORKX)
        }
        () if opens(&["@prefix", "@base", "prefix "]) && head.contains(": <") => {
            foreign("RDF (Turtle)", "select subjects and objects with SPARQL, and save them as CSV")
        }
        () if opens(&["@relation "]) => foreign("a Weka file (ARFF)", "save it from Weka as CSV"),
        () if opens(&["!!python/", "%yaml"]) => foreign("YAML", "load it in Python and save it as GraphML or CSV"),
        () if opens(&["<?xml"]) && head.contains("xgmml") => foreign("XGMML", "export it from Cytoscape as GraphML"),
        () if opens(&["<?xml"]) => foreign("XML", "give a graph as GraphML or GEXF, and any other table as CSV"),
        () => return None,
    })
}

fn by_lines(head: &str) -> Option<UnsupportedFormat> {
    let is_remark = |line: &&str| line.is_empty() || line.starts_with(['#', '%']) || line.starts_with("//");
    let mut lines = head.lines().map(str::trim).filter(|line| !is_remark(line));
    let first = lines.next().unwrap_or("");
    let second = lines.next().unwrap_or("");
    let dot_word = first.trim_start_matches("strict ").split([' ', '{']).next();
    let opens_block = first.contains('{') && !first.contains("{'") && !first.ends_with(" {}") || second == "{";
    let is_rule = second.contains("---") && second.contains('|') && second.chars().all(|c| "|-: ".contains(c));
    let is_problem_line = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["p", _, nodes, edges] => nodes.parse::<u64>().is_ok() && edges.parse::<u64>().is_ok(),
        _ => false,
    };
    let is_dimacs = head.lines().find(|line| !line.starts_with('c')).is_some_and(is_problem_line)
        && head.lines().any(|line| line.starts_with("e ") || line.starts_with("a "));
    let has_networkx_stamp =
        head.starts_with('#') && head.lines().nth(1).is_some_and(|line| line.starts_with("# gmt "));
    let is_pair = |line: &str| line.split_whitespace().count() == 2;
    // A multiline adjacency list has a node and its degree, and then a line with a dict for each neighbour.
    let has_degree =
        |line: &str| is_pair(line) && line.split_whitespace().nth(1).is_some_and(|n| n.parse::<u32>().is_ok());
    let has_dict =
        |line: &str| line.split_whitespace().nth(1).is_some_and(|word| word.starts_with('{')) && line.ends_with('}');
    let is_multiline = has_degree(first)
        && head.lines().filter(|line| !is_remark(line)).find(|line| !has_degree(line)).is_some_and(has_dict);
    Some(match () {
        () if is_multiline => foreign("a NetworkX adjacency list of several lines", FROM_NETWORKX),
        () if matches!(dot_word, Some("graph" | "digraph")) && opens_block => {
            foreign("a Graphviz file (DOT)", FROM_GEPHI)
        }
        () if first == "leda.graph" => foreign("a LEDA file", FROM_NETWORKX),
        () if is_rule => foreign("a Markdown table", "save it as CSV"),
        () if is_dimacs => foreign("a DIMACS file", FROM_IGRAPH),
        () if first.starts_with('<') && first.contains("> <") && first.ends_with(" .") => {
            foreign("RDF (N-Triples)", "keep the subject and object of each line, as with cut -d' ' -f1,3")
        }
        () if has_networkx_stamp && !head.lines().filter(|line| !is_remark(line)).all(is_pair) => {
            foreign("a NetworkX adjacency list", FROM_NETWORKX)
        }
        () => return None,
    })
}

/// Recognises by extension the formats that have no signature.
fn by_ending(name: &str, head: &str) -> Option<UnsupportedFormat> {
    match name.rsplit_once('.')?.1 {
        "tgf" if head.lines().any(|line| line.trim() == "#") => {
            Some(foreign("a Trivial Graph Format file (TGF)", FROM_GEPHI))
        }
        "lgl" if head.starts_with("# ") => Some(foreign("an LGL file", FROM_IGRAPH)),
        "metis" => Some(METIS),
        "adjlist" => Some(foreign("an adjacency list", FROM_NETWORKX)),
        "g6" | "s6" => Some(foreign("a graph6 or sparse6 file", FROM_NETWORKX)),
        _ => None,
    }
}
