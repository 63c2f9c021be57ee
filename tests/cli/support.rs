use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;

pub const SMOKE: &str = include_str!("../../experiments/smoke.toml");
pub const PROGRAM: &str = env!("CARGO_BIN_EXE_pprlab");

/// A row of a result table, by column. A missing value is empty.
pub type Row = BTreeMap<String, String>;

/// An empty folder to run the program in.
pub struct Lab(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Lab {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let lab = Self::new();
        files.iter().for_each(|(name, text)| lab.write(name, text));
        lab
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    #[cfg(unix)]
    pub fn write_script(&self, name: &str, commands: &str) {
        use std::os::unix::fs::PermissionsExt;
        self.write(name, format!("#!/bin/sh\n{commands}\n"));
        std::fs::set_permissions(self.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The rows of a CSV or Parquet table.
    pub fn rows(&self, name: &str) -> Vec<Row> {
        use polars_core::prelude::*;
        use polars_io::prelude::*;
        let file = std::fs::File::open(self.path(name)).unwrap();
        let frame = match name.ends_with(".csv") {
            true => {
                CsvReadOptions::default().with_infer_schema_length(Some(0)).into_reader_with_file_handle(file).finish()
            }
            false => ParquetReader::new(file).finish(),
        };
        let frame = frame.unwrap();
        let cell = |column: &Column, row: usize| match column.get(row).unwrap() {
            AnyValue::Null => String::new(),
            AnyValue::Float64(number) => number.to_string(),
            other => other.str_value().into_owned(),
        };
        let row =
            |row: usize| frame.columns().iter().map(|column| (column.name().to_string(), cell(column, row))).collect();
        (0..frame.height()).map(row).collect()
    }

    /// Every file directly in a folder.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        entries
            .filter_map(|entry| Some((entry.file_name().into_string().ok()?, std::fs::read(entry.path()).ok()?)))
            .collect()
    }

    /// A run's files, but for the record with its times.
    pub fn outputs(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let mut files = self.files(folder);
        assert!(
            files.remove("run.json").is_some() && files.contains_key("summary.csv"),
            "{folder}: {:?}",
            files.keys()
        );
        files
    }

    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        // The mirror keeps even a mistaken download on this machine.
        command
            .current_dir(&self.0)
            .env("PPRLAB_DATA_DIR", self.path("data"))
            .env("PPRLAB_MIRROR", "file:///no-mirror");
        command.env("NO_PROXY", "*");
        command
    }

    /// Arguments are separated by spaces; `~` stands for a space inside one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(PROGRAM);
        command.args(arguments.split_whitespace().map(|argument| argument.replace('~', " ")));
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Run {
        self.run(arguments).exits(0, &[])
    }

    /// The rank, node and score of every row.
    #[track_caller]
    pub fn rank(&self, arguments: &str) -> Vec<(f64, String, f64)> {
        let rows: Vec<serde_json::Value> =
            serde_json::from_str(&self.ok(&format!("rank {arguments} --format json")).out).unwrap();
        let row = |row: &serde_json::Value| {
            (row["rank"].as_f64().unwrap(), row["node"].as_str().unwrap().into(), row["score"].as_f64().unwrap())
        };
        rows.iter().map(row).collect()
    }

    #[track_caller]
    pub fn assert_ranking(&self, arguments: &str, expected: &[(&str, f64)]) {
        let found = self.rank(arguments);
        let matches =
            |(row, wanted): (&(f64, String, f64), &(&str, f64))| row.1 == wanted.0 && (row.2 - wanted.1).abs() < 1e-10;
        assert!(found.len() == expected.len() && found.iter().zip(expected).all(matches), "{arguments}: {found:?}");
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }

    /// Asserts the exit code, and that standard error says all of `words`.
    #[track_caller]
    pub fn exits(self, code: i32, words: &[&str]) -> Self {
        let says_all = words.iter().all(|word| self.err.contains(word));
        assert!(
            self.code == Some(code) && says_all && !self.err.contains("panicked"),
            "wanted {code} {words:?}: {self:#?}"
        );
        self
    }

    #[track_caller]
    pub fn prints(self, words: &[&str]) -> Self {
        assert!(words.iter().all(|word| self.out.contains(word)), "wanted {words:?}: {self:#?}");
        self
    }
}

/// Made-up ratings of 30 items by 12 users, with gaps in the ids.
pub fn sample_ratings() -> Vec<[u32; 3]> {
    let pairs = (1..=12u32).flat_map(|user| (1..=30u32).map(move |item| (user, item)));
    pairs
        .filter(|(user, item)| (user * 7 + item * item) % 3 != 0)
        .map(|(user, item)| [user * 3, item * 2, 1 + (user * item + item / 3) % 5])
        .collect()
}

pub fn lines(rows: &[[u32; 3]], separator: &str) -> String {
    rows.iter()
        .map(|[user, item, rating]| format!("{user}{separator}{item}{separator}{rating}{separator}99\n"))
        .collect()
}

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut writer, bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut writer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut writer, bytes).unwrap();
    writer.finish().unwrap()
}

pub fn parquet(columns: Vec<polars_core::prelude::Column>) -> Vec<u8> {
    let (mut frame, mut bytes) = (polars_core::prelude::DataFrame::new_infer_height(columns).unwrap(), Vec::new());
    polars_io::prelude::ParquetWriter::new(&mut bytes).finish(&mut frame).unwrap();
    bytes
}

/// Cliques `a`, `b`, ... of `size` nodes each, such as `a0`, in a ring of single edges.
pub fn cliques(count: u8, size: usize) -> String {
    let name = |clique: u8| char::from(b'a' + clique % count);
    let mut text = String::new();
    for clique in 0..count {
        let (own, next) = (name(clique), name(clique + 1));
        for first in 0..size {
            text.extend((first + 1..size).map(|second| format!("{own}{first} {own}{second}\n")));
        }
        text += &format!("{own}{} {next}0\n", size - 1);
    }
    text
}

pub fn tgz(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in entries {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    gzip(&builder.into_inner().unwrap())
}

/// A workbook with the least that its reader asks for. Cells that are numbers are stored as numbers.
pub fn xlsx(sheets: &[(&str, &[&[&str]])]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let cell = |text: &&str| match text.parse::<f64>() {
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let (mut listed, mut related, mut entries) = (String::new(), String::new(), Vec::new());
    for ((name, rows), id) in sheets.iter().zip(1..) {
        listed += &format!("<sheet name='{name}' sheetId='{id}' r:id='r{id}'/>");
        related += &format!("<Relationship Id='r{id}' Type='{KINDS}/worksheet' Target='worksheets/sheet{id}.xml'/>");
        let rows: String =
            rows.iter().map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>())).collect();
        entries.push((
            format!("xl/worksheets/sheet{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let book = format!("<Relationship Id='r' Type='{KINDS}/officeDocument' Target='xl/workbook.xml'/>");
    entries.push(("_rels/.rels".into(), format!("<Relationships>{book}</Relationships>")));
    entries
        .push(("xl/workbook.xml".into(), format!("<workbook xmlns:r='{KINDS}'><sheets>{listed}</sheets></workbook>")));
    entries.push(("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{related}</Relationships>")));
    zip(&entries.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>())
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

/// The rows that have all these values.
pub fn with_values<'a>(rows: &'a [Row], values: &[(&str, &str)]) -> Vec<&'a Row> {
    rows.iter().filter(|row| values.iter().all(|(column, value)| row[*column] == *value)).collect()
}

/// Each user's mean in a column, over the rows that have a value there.
pub fn means_by_user(rows: &[&Row], column: &str) -> BTreeMap<String, f64> {
    let mut values = BTreeMap::<String, Vec<f64>>::new();
    for row in rows.iter().filter(|row| !row[column].is_empty()) {
        values.entry(row["user"].clone()).or_default().push(number(row, column));
    }
    values.into_iter().map(|(user, own)| (user, mean(own))).collect()
}

pub fn mean(numbers: impl IntoIterator<Item = f64>) -> f64 {
    let numbers = Vec::from_iter(numbers);
    numbers.iter().sum::<f64>() / numbers.len() as f64
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs().max(1.0), "{found} is not {expected}");
}

/// One cell of noisy seeds, on synthetic ratings.
pub const ONE_CELL: &str = "kind = 'seed-noise'
dataset = 'synthetic'
algorithms = ['rpr-1', 'rpr-2', 'rpr-3']
users = 40
trials = 3
[grid]
seeds = 5
noise_percent = 40
";

/// Two rankers on a split of synthetic ratings.
pub const TWO_RECOMMENDERS: &str = "kind = 'recommend'
dataset = 'synthetic'
algorithms = ['popularity', 'ease']
measures = ['recall@10', 'ndcg@10']
";
