//! Progress and warnings on standard error, results on standard output.

use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::{Arc, Mutex, PoisonError};

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use pprlab_engine::error::{Error, Result};
use pprlab_output::text::printable;
use pprlab_read::Notes;

#[derive(Clone, Default)]
pub struct Console {
    bars: MultiProgress,
    warned: Arc<Mutex<Vec<String>>>,
    /// Whether warnings are collected without being printed, for a caller that shows them itself.
    pub holds_warnings: bool,
}

impl Console {
    pub fn holding_warnings() -> Self {
        Self { holds_warnings: true, ..Self::default() }
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warned.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn note(&self, text: impl Display) {
        // If standard error is gone there is nobody left to tell.
        self.bars.suspend(|| _ = writeln!(std::io::stderr(), "{}", printable(&text.to_string())));
    }

    /// Prints each warning once, however many specs give rise to it.
    pub fn warn(&self, text: impl Display) {
        let text = text.to_string();
        let mut warned = self.warned.lock().unwrap_or_else(PoisonError::into_inner);
        if warned.contains(&text) {
            return;
        }
        if !self.holds_warnings {
            self.note(format!("warning: {text}"));
        }
        warned.push(text);
    }

    pub fn warn_all(&self, warnings: &[String]) {
        warnings.iter().for_each(|warning| self.warn(warning));
    }

    /// Prints a reader's warnings, and then its summaries of what it read.
    pub fn tell(&self, notes: &Notes) {
        self.warn_all(&notes.warnings);
        notes.summaries.iter().for_each(|summary| self.note(summary));
    }

    pub fn progress(&self, name: &str, cells: usize) -> ProgressBar {
        self.bar(name, Some(cells as u64), "{msg} {bar:30} {pos}/{len} cells, {elapsed}")
    }

    pub fn counting(&self, count: usize, things: &str) -> ProgressBar {
        self.ticking(self.bar(things, Some(count as u64), "{bar:30} {pos}/{len} {msg}, {elapsed}, {eta} left"))
    }

    pub fn transfer(&self, name: &str, bytes: Option<u64>) -> ProgressBar {
        let template = match bytes {
            Some(_) => "{msg} {bar:30} {bytes} of {total_bytes}, {bytes_per_sec}",
            None => "{msg} {bytes}, {bytes_per_sec}",
        };
        self.ticking(self.bar(name, bytes, template))
    }

    pub fn waiting(&self, what: &str) -> ProgressBar {
        self.ticking(self.bar(what, None, "{msg} {spinner} {elapsed}"))
    }

    fn ticking(&self, bar: ProgressBar) -> ProgressBar {
        bar.enable_steady_tick(std::time::Duration::from_millis(250));
        bar
    }

    /// A bar that shows only on a terminal.
    fn bar(&self, name: &str, length: Option<u64>, template: &str) -> ProgressBar {
        let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = length.map_or_else(ProgressBar::no_length, ProgressBar::new).with_style(style);
        self.bars.add(bar.with_message(name.to_owned()).with_finish(ProgressFinish::AndClear))
    }

    /// Writes to standard output. A closed pipe, as after `head`, is not an error.
    pub fn print(&self, text: &str) -> Result<()> {
        self.print_if_read(text).map(drop)
    }

    /// Like [`Console::print`], but returns whether the pipe is still open.
    pub fn print_if_read(&self, text: &str) -> Result<bool> {
        let mut out = std::io::stdout().lock();
        let is_beside_bars = out.is_terminal();
        let mut write = || out.write_all(text.as_bytes()).and_then(|()| out.flush());
        match if is_beside_bars { self.bars.suspend(write) } else { write() } {
            Ok(()) => Ok(true),
            Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(false),
            Err(cause) => Err(Error::Run(format!("cannot write to standard output: {cause}"))),
        }
    }
}
