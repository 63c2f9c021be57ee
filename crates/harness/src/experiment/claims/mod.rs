//! `[[claim]]` entries: a statement in words, a comparison over result cells, and a verdict from their intervals.

mod judge;
mod scope;
mod words;

use judge::{DrawsBehind, Judgement, Outcome};
use pprlab_engine::error::Result;
use pprlab_engine::support::named::Named;
pub use pprlab_output::table::pairing::Draws;
use pprlab_output::table::pairing::Pairing;
use pprlab_output::table::{Filter, Schema, Table, find_table, values};
pub use scope::{Coverage, Scope};
use strum::{IntoStaticStr, VariantArray};
use toml::Value;

use crate::report::{Basis, Verdict};
use crate::spec::{Section, parse};

pub const SCHEMA: Schema = Schema::new(
    "claims",
    &["claim"],
    &["statement", "verdict", "test", "hold", "fail", "open", "evidence", "basis", "finding", "scope"],
);

/// The column that separates competing methods from rows that are shown only as a [`REFERENCE`].
pub const ROLE: &str = "role";
pub const REFERENCE: &str = "reference";

#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Relation {
    Below,
    Above,
    Near,
}

/// How many of the selected cells the comparison must hold in.
#[derive(Clone, Copy, PartialEq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
enum Quantifier {
    All,
    Most,
    Any,
}

enum Reference {
    /// One number for all selected rows, or one for each in order.
    Numbers(Vec<f64>),
    /// The row that differs from the tested one only in these keys.
    Row(Vec<(String, String)>),
}

pub struct Claim {
    statement: String,
    /// Whether the claim is the spec's own hypothesis and not a paper's.
    is_ours: bool,
    schema: Schema,
    filter: Filter,
    value: &'static str,
    relation: Relation,
    reference: Reference,
    times: f64,
    within: f64,
    quantifier: Quantifier,
    /// The label of the entry that relative values and gains refer to.
    baseline: String,
}

impl Claim {
    pub fn read(entry: &Section, schemas: &[Schema], baseline: &str) -> Result<Self> {
        entry.allow(&["statement", "ours", "table", "where", "value", "is", "than", "times", "within", "in"])?;
        let schemas: Vec<&Schema> = schemas.iter().filter(|schema| !schema.raw).collect();
        let names: Vec<&str> = schemas.iter().map(|schema| schema.name).collect();
        let schema = *schemas[entry.value("table", names[0], |value| parse::one_of("table", &names, value))?];
        let filter = entry.section("where")?.filter(&schema.columns())?;
        let reference = if entry.raw("than").is_some_and(Value::is_table) {
            let changes = entry.section("than")?;
            changes.allow(&schema.all_keys())?;
            let change = |key: &str| Ok((key.to_owned(), changes.required(key, parse::label)?));
            Reference::Row(changes.keys().map(change).collect::<Result<_>>()?)
        } else {
            Reference::Numbers(
                entry.required("than", |value| parse::items(value).iter().map(parse::fraction).collect())?,
            )
        };
        let relation = entry.required("is", parse::choice)?;
        let within = entry.optional("within", parse::number(0.0, 1e12))?;
        if within.is_some() != (relation == Relation::Near) {
            return Err(entry.error("within", "is required with `is = \"near\"`, and not allowed otherwise"));
        }
        Ok(Self {
            statement: entry.required("statement", parse::text)?,
            is_ours: entry.optional("ours", parse::flag)?.unwrap_or(false),
            filter,
            value: schema.values
                [entry.value("value", schema.usual_value(), |value| parse::one_of("column", schema.values, value))?],
            times: entry.value("times", 1, parse::number(0.0, 1e12))?,
            quantifier: entry.value("in", "all", parse::choice)?,
            within: within.unwrap_or(0.0),
            baseline: baseline.into(),
            schema,
            relation,
            reference,
        })
    }
}

pub fn judge_all(claims: &[Claim], scope: &Scope, tables: &[Table], draws_behind: DrawsBehind) -> Result<Table> {
    let (mut verdicts, mut pairing) = (SCHEMA.empty(), Pairing::new(tables));
    for (claim, number) in claims.iter().zip(1usize..) {
        let reach = scope.of(claim, find_table(tables, claim.schema.name)?);
        let judgement = Judgement::new(claim, &reach, &mut pairing, draws_behind)?;
        let verdict = judgement.verdict().words_for(reach.extent(), claim.is_ours);
        let counts = [Outcome::Holds, Outcome::Fails, Outcome::Open].map(|outcome| judgement.count(outcome).into());
        // The verdict on measured times may differ between runs.
        let basis = if claim.schema.timed.contains(&claim.value) { Basis::Timed } else { Basis::Repeatable };
        verdicts.push(&[
            &values![number, &claim.statement, verdict, &claim.describe()],
            &counts,
            &values![&judgement.evidence(), basis.name(), &reach.before(&judgement.finding()), &reach.sentence()],
        ]);
    }
    Ok(verdicts)
}

/// A paper's claim about values that have no sampling error.
pub struct ExactClaim {
    pub statement: String,
    pub test: String,
    /// The verdict on each printed value.
    pub verdicts: Vec<Verdict>,
    /// The rows of the main table whose column `verdict` holds those verdicts.
    pub rows: Vec<usize>,
    pub finding: String,
}

impl ExactClaim {
    pub fn add_to(&self, verdicts: &mut Table, reach: &Coverage) {
        let count = |wanted: Verdict| self.verdicts.iter().filter(|&&verdict| verdict == wanted).count();
        let verdict = [Verdict::Fails, Verdict::NotTested].into_iter().find(|&verdict| count(verdict) > 0);
        let verdict = verdict.unwrap_or(Verdict::Holds).words_for(reach.extent(), false);
        verdicts.push(&[
            &values![verdicts.len() + 1, &self.statement, verdict, &self.test],
            &values![count(Verdict::Holds), count(Verdict::Fails), count(Verdict::NotTested)],
            &values![&self.finding, Basis::Repeatable.name(), &reach.before(&self.finding), &reach.sentence()],
        ]);
    }
}
