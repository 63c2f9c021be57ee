//! Parsing dates and times of day in their usual formats, with chrono.

use chrono::format::{Item, Parsed, StrftimeItems, parse_and_remainder};
use chrono::{Datelike, NaiveTime};
use itertools::Itertools;
use pprlab_engine::error::{Result, bad_input, quoted};

/// The usual date patterns. `%B` and `%A` also match the short names of months and days.
#[rustfmt::skip]
const DATES: [&str; 29] = [
    "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%y-%m-%d",
    "%m/%d/%Y", "%d/%m/%Y", "%m-%d-%Y", "%d-%m-%Y", "%m.%d.%Y", "%d.%m.%Y",
    "%m/%d/%y", "%d/%m/%y", "%m-%d-%y", "%d-%m-%y", "%d.%m.%y",
    "%d %B %Y", "%d-%B-%Y", "%d-%B-%y", "%d/%B/%Y", "%Y-%B-%d", "%B %d, %Y", "%B %d %Y",
    "%A, %d %B %Y", "%A, %B %d, %Y", "%A %d %B %Y", "%A %B %d %Y",
    // The formats of Amazon's reviews, of Twitter and Foursquare, and of C's ctime.
    "%m %d, %Y", "%A %B %d %H:%M:%S %z %Y", "%A %B %d %H:%M:%S %Y",
];
const CLOCKS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"];
const BEFORE_A_CLOCK: [char; 4] = [' ', 'T', ',', ':'];
const OFFSET: &str = "%#z";
/// Earlier years are rejected, because chrono's `%Y` would read the two-digit year `11` as AD 11.
const EARLIEST_YEAR: i32 = 1000;
const NANOSECONDS: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * NANOSECONDS;

type Pattern = Vec<Item<'static>>;

fn pattern(text: &str) -> Option<Pattern> {
    StrftimeItems::new(text).parse_to_owned().ok()
}

/// A pattern for a date, after which any usual time of day and offset from UTC may follow.
pub struct DateFormat {
    pub text: String,
    date: Pattern,
    clocks: Vec<Pattern>,
    offset: Pattern,
}

impl DateFormat {
    /// `text` has the codes of C's `strftime`.
    pub fn new(text: &str) -> Result<Self> {
        let date = pattern(text).filter(|_| text.contains('%'));
        Ok(Self {
            text: text.into(),
            date: date.ok_or_else(|| bad_input!("{} is no pattern such as \"%m/%d/%Y %H:%M\"", quoted(text)))?,
            clocks: CLOCKS.into_iter().filter_map(pattern).collect(),
            offset: pattern(OFFSET).unwrap_or_default(),
        })
    }

    pub fn usual() -> Vec<Self> {
        DATES.into_iter().flat_map(Self::new).collect_vec()
    }

    /// Parses a time into nanoseconds since 1970. A time without an offset is taken as UTC.
    pub fn read(&self, text: &str) -> Option<i128> {
        let mut date = Parsed::new();
        let rest = parse_and_remainder(&mut date, text, self.date.iter()).ok()?;
        if rest.is_empty() {
            return nanoseconds(date);
        }
        let rest = rest.strip_prefix(BEFORE_A_CLOCK)?.trim_start();
        // ISO 8601 lets a day end at 24:00.
        if ["24:00", "24:00:00"].contains(&rest) {
            return Some(nanoseconds(date)? + DAY);
        }
        self.clocks.iter().find_map(|clock| self.with_clock(date.clone(), rest, clock))
    }

    fn with_clock(&self, mut parsed: Parsed, text: &str, clock: &Pattern) -> Option<i128> {
        let rest = parse_and_remainder(&mut parsed, text, clock.iter()).ok()?;
        let offset = rest.trim_end_matches("UTC").trim_end_matches("GMT").trim();
        if !offset.is_empty() {
            chrono::format::parse(&mut parsed, offset, self.offset.iter()).ok()?;
        }
        nanoseconds(parsed)
    }
}

fn nanoseconds(mut parsed: Parsed) -> Option<i128> {
    if let Some(seconds) = parsed.timestamp() {
        return Some(i128::from(seconds) * NANOSECONDS + i128::from(parsed.nanosecond().unwrap_or(0)));
    }
    let date = parsed.to_naive_date().ok().filter(|date| date.year() >= EARLIEST_YEAR)?;
    // A user's pattern may end with the hour.
    if parsed.minute().is_none() {
        parsed.set_minute(0).ok()?;
    }
    let clock = if parsed.hour_mod_12().is_some() { parsed.to_naive_time().ok()? } else { NaiveTime::MIN };
    let time = date.and_time(clock).and_utc();
    let seconds = time.timestamp() - i64::from(parsed.offset().unwrap_or(0));
    Some(i128::from(seconds) * NANOSECONDS + i128::from(time.timestamp_subsec_nanos()))
}
