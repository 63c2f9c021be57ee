//! Typed tables written out as tab-separated text, so that they pass through the same checks as every other table.

#[derive(Default)]
pub struct TsvWriter {
    pub text: String,
    in_row: bool,
}

impl TsvWriter {
    pub fn push(&mut self, cell: &str) {
        if self.in_row {
            self.text.push('\t');
        }
        self.in_row = true;
        let is_padded = cell.trim().len() < cell.len();
        if is_padded || cell.starts_with(['#', '%']) || cell.contains(['"', '\t', '\n']) {
            self.text.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        } else {
            self.text.push_str(cell);
        }
    }

    pub fn end_row(&mut self) {
        self.text.push('\n');
        self.in_row = false;
    }

    pub fn push_row(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        cells.into_iter().for_each(|cell| self.push(cell.as_ref()));
        self.end_row();
    }
}
