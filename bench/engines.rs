//! Whether `auto` chooses well between interpreting and compiling.

use crate::{Kernel, Outcome, Table, least_times};

/// A kernel is repeated until the interpreter takes this many seconds.
const SECONDS: f64 = 0.5;

pub fn table(kernels: &[Kernel]) -> Outcome<Table> {
    let heads = ["Kernel", "`interp`", "`jit`", "`auto`", "`auto`'s time against the better"];
    let mut table = Table::new("engines", &heads);
    for kernel in kernels {
        kernel.calibrate(SECONDS, |_| kernel.command("interp"))?;
        let times = least_times(&mut ["interp", "jit", "auto"].map(|it| kernel.command(it)))?;
        let millions = kernel.result()?.1 / 1e6;
        let rate = |seconds: &f64| {
            format!("{:.*}", usize::from(millions < *seconds * 10.0), millions / seconds)
        };
        let mut cells = vec![kernel.title()];
        cells.extend(times.iter().map(rate));
        cells.push(format!("{:.2}x", times[2] / times[0].min(times[1])));
        table.row(&cells);
    }
    Ok(table)
}
