//! `--dry-run`: the cells of a spec, with rough costs.

use pprlab_engine::error::{Error, Result};
use pprlab_output::text::{Grid, aligned, printable, significant};

use super::plan::Plan;
use crate::experiment::{Environment, Job};

const MIB: f64 = (1 << 20) as f64;

pub fn list(plan: &Plan, environment: &Environment, needs_data: bool) -> Result<()> {
    let cells = plan.sweep.cells();
    let rows = cells.iter().zip(1..).map(|(cell, number): (_, usize)| vec![number.to_string(), cell.clone()]);
    let mut grid = Grid::new(["cell", "settings"], rows);
    let outlook = match plan.sweep.prepare(environment) {
        Ok(job) => {
            grid.header.extend(["CPU seconds".into(), "MiB".into()]);
            let (mut seconds, mut bytes) = (0.0, 0.0f64);
            for (cell, row) in grid.rows.iter_mut().enumerate() {
                let estimate = job.estimate(cell)?;
                row.extend([significant(estimate.cpu_seconds, 2), format!("{:.0}", (estimate.bytes / MIB).ceil())]);
                (seconds, bytes) = (seconds + estimate.cpu_seconds, bytes.max(estimate.bytes));
            }
            format!(
                "estimated work {} CPU seconds; estimated memory {:.0} MiB for the largest cell (budget {:.0} MiB)",
                significant(seconds, 2),
                (bytes / MIB).ceil(),
                environment.memory as f64 / MIB
            )
        }
        Err(Error::MissingData(_)) if !needs_data => {
            "no estimates of work and memory until `pprlab datasets fetch` has the data".into()
        }
        Err(error) => return Err(error),
    };
    environment.console.print(&format!(
        "{}{}: {} cells; {outlook}\n",
        aligned(&grid),
        printable(&plan.name),
        cells.len()
    ))
}
