//! The Netlib problems, and any others in the folder that `NETLIB_DIR` names.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use acrefoot_core::lp::{Problem, Simplex, Stop};

use super::assert_proved;
use super::tableau::assert_resolves_when_moved;
use crate::answers::mps;
use crate::support::public_data;

/// As published with the collection. None is infeasible.
const OPTIMA: [(&str, Option<f64>); 10] = [
    ("adlittle", Some(225494.96316)),
    ("afiro", Some(-464.75314286)),
    ("brandy", Some(1518.5098965)),
    ("forest6", None),
    ("galenet", None),
    ("itest2", None),
    ("kb2", Some(-1749.9001299)),
    ("sc50a", Some(-64.575077059)),
    ("share2b", Some(-415.73224074)),
    ("stocfor1", Some(-41131.976219)),
];

fn read(path: &Path) -> Result<mps::Program, String> {
    let mut bytes = std::fs::read(path).unwrap();
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let packed = std::mem::take(&mut bytes);
        flate2::read::GzDecoder::new(&packed[..])
            .read_to_end(&mut bytes)
            .unwrap();
    }
    mps::read(&String::from_utf8_lossy(&bytes))
}

fn sense(program: &mps::Program) -> f64 {
    if program.maximise { -1.0 } else { 1.0 }
}

fn problem_of(program: &mps::Program) -> Problem {
    let mut problem = Problem::default();
    let columns = program.columns.iter();
    let columns: Vec<_> = columns
        .map(|c| problem.add_column(sense(program) * c.cost, c.lower, c.upper))
        .collect();
    for row in &program.rows {
        let terms: Vec<_> = row
            .terms
            .iter()
            .map(|(&column, &value)| (columns[column], value))
            .collect();
        problem.add_row(&terms, row.lower, row.upper);
    }
    problem
}

/// The optimum, checked for feasibility; or why there is none, with infeasibility proved.
fn solve(program: &mps::Program) -> Result<f64, Stop> {
    let problem = problem_of(program);
    let mut simplex = Simplex::new(&problem);
    let outcome = simplex.solve(&[]);
    if outcome == Err(Stop::Infeasible) && program.columns.iter().all(|c| c.lower <= c.upper) {
        assert_proved(&problem, &[], &simplex);
    }
    outcome?;
    let mut values = Vec::new();
    simplex.values_into(&mut values);
    let largest = values.iter().fold(1e3, |most, value| value.abs().max(most));
    assert!(problem.violation(&[], &values) <= 1e-9 * largest);
    Ok(sense(program) * problem.cost_of(&values) + program.offset)
}

#[test]
fn netlib_problems_reach_their_optima_or_are_proved_infeasible() {
    let folders = public_data("netlib")
        .into_iter()
        .chain(std::env::var_os("NETLIB_DIR").map(PathBuf::from));
    let mut files: Vec<_> = folders
        .flat_map(|folder| folder.read_dir().unwrap())
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    let mut wrong = Vec::new();
    for path in files {
        let file = path.file_name().unwrap().to_string_lossy().to_lowercase();
        let Some(name) = file.trim_end_matches(".gz").strip_suffix(".mps") else {
            continue;
        };
        let outcome = read(&path).map(|program| solve(&program));
        let status = match &outcome {
            Ok(Ok(objective)) => format!("optimal {objective:.10e}"),
            Ok(Err(stop)) => format!("{stop:?}").to_lowercase(),
            Err(cause) => format!("unreadable: {cause}"),
        };
        // Past the harness, which would hide the lines of a test that passes.
        writeln!(std::io::stdout(), "netlib {name}: {status}").unwrap();
        let right = match (OPTIMA.iter().find(|known| known.0 == name), outcome) {
            (Some((_, Some(optimum))), Ok(Ok(objective))) => {
                (objective / optimum - 1.0).abs() < 1e-9
            }
            (Some((_, None)), Ok(Err(Stop::Infeasible))) => true,
            (None, Ok(Ok(_) | Err(Stop::Infeasible | Stop::Unbounded))) => true,
            _ => false,
        };
        if !right {
            wrong.push(format!("{name}: {status}"));
        }
    }
    assert_eq!(wrong, Vec::<String>::new());
}

#[test]
fn netlib_problems_are_solved_again_with_their_rows_moved() {
    let Some(folder) = public_data("netlib") else {
        return;
    };
    let mut by_tableau = 0;
    for (name, _) in OPTIMA.iter().filter(|known| known.1.is_some()) {
        let program = read(&folder.join(format!("{name}.mps.gz"))).unwrap();
        let tally = assert_resolves_when_moved(name, problem_of(&program));
        by_tableau += tally.solved - tally.factorised;
    }
    assert!(by_tableau >= 48, "{by_tableau}");
}
