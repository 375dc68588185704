//! Seeded small programs, full of ties and degeneracy, against microlp.

use acrefoot_core::lp::{
    End, Link, Problem, Resolver, Simplex, Stop, Variable, evaluate, reference,
};

use super::assert_proved;

pub const NONE: f64 = f64::INFINITY;

pub struct Dice(pub u64);

impl Dice {
    pub fn unit(&mut self) -> f64 {
        self.0 += 1;
        Problem::scatter(self.0)
    }

    pub fn whole(&mut self, low: i32, high: i32) -> f64 {
        f64::from(low) + (self.unit() * f64::from(high - low + 1)).floor()
    }

    fn point(&mut self) -> [f64; 3] {
        [(); 3].map(|()| 12.0 * self.unit())
    }
}

/// Three parameters move the rows. `spread` scatters the units of rows and columns over that many
/// powers of ten; `elastic` lets rows give way under two ranked penalties.
pub fn program(dice: &mut Dice, spread: i32, elastic: bool) -> Problem {
    let mut problem = Problem::default();
    let parameters = [(); 3].map(|()| problem.add_parameter(0.0));
    let columns: Vec<(Variable, f64)> = (0..dice.whole(3, 14) as usize)
        .map(|_| {
            let unit = 10f64.powf(dice.whole(-spread, spread));
            let (lower, upper) = match dice.whole(0, 9) as u8 {
                0 if !elastic => (-NONE, NONE),
                1 if !elastic => (-NONE, 4.0),
                2 => (2.0, 2.0),
                3 | 4 => (0.0, NONE),
                _ => (0.0, dice.whole(1, 9)),
            };
            (
                problem.add_column(dice.whole(-1, 4) / unit, lower * unit, upper * unit),
                unit,
            )
        })
        .collect();
    problem.penalties = vec![Vec::new(); 2 * usize::from(elastic)];
    for row in 0..dice.whole(2, 9) as usize {
        let unit = 10f64.powf(dice.whole(-spread, spread));
        let mut terms = Vec::new();
        for &(column, own) in &columns {
            if dice.unit() < 0.4 {
                terms.push((column, dice.whole(-1, 3) * unit / own));
            }
        }
        for sign in [1.0, -1.0].into_iter().filter(|_| elastic) {
            let slack = problem.add_column(0.0, 0.0, NONE);
            problem.penalties[row % 2].push((slack, 1.0));
            terms.push((slack, sign * unit));
        }
        let level = dice.whole(-2, 4) * unit;
        let ends = [
            (level, NONE),
            (-NONE, level),
            (level, level),
            (level, level + 5.0 * unit),
        ];
        let (lower, upper) = ends[dice.whole(0, 3) as usize];
        let variable = problem.add_row(&terms, lower, upper);
        for (end, bound) in [(End::Lower, lower), (End::Upper, upper)] {
            if bound.is_finite() {
                problem.links.push(Link {
                    variable,
                    end,
                    parameter: parameters[row % 3],
                    factor: unit,
                });
            }
        }
    }
    problem
}

pub fn objectives(problem: &Problem, values: &[f64]) -> Vec<f64> {
    let penalties = problem
        .penalties
        .iter()
        .map(|penalty| evaluate(penalty, values));
    penalties.chain([problem.cost_of(values)]).collect()
}

#[test]
fn every_status_and_optimum_agrees_with_microlp_from_cold_and_warm() {
    let mut seen = [0; 3];
    for seed in 0..900u64 {
        let mut dice = Dice(seed << 20);
        let problem = program(&mut dice, if seed % 3 == 0 { 2 } else { 0 }, seed % 2 == 0);
        let mut simplex = Simplex::new(&problem);
        for point in [dice.point(), dice.point().map(f64::floor), dice.point()] {
            match (simplex.solve(&point), reference::solve(&problem, &point)) {
                (Ok(()), Ok(expected)) => {
                    let mut values = Vec::new();
                    simplex.values_into(&mut values);
                    assert!(problem.violation(&point, &values) < 1e-6, "seed {seed}");
                    for (ours, theirs) in objectives(&problem, &values)
                        .into_iter()
                        .zip(objectives(&problem, &expected))
                    {
                        assert!(
                            (ours - theirs).abs() < 1e-6,
                            "seed {seed}: {ours} against {theirs}"
                        );
                    }
                    seen[0] += 1;
                }
                (Err(Stop::Infeasible), Err(Stop::Infeasible)) => {
                    assert_proved(&problem, &point, &simplex);
                    seen[1] += 1;
                }
                (Err(Stop::Unbounded), Err(Stop::Unbounded)) => seen[2] += 1,
                (ours, theirs) => panic!("seed {seed}: {ours:?} against {theirs:?}"),
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 50), "{seen:?}");
}

#[test]
fn cached_bases_give_what_a_cold_solve_gives() {
    const COUNT: usize = 400;
    let (mut points, mut solved, mut infeasible) = (0, 0, 0);
    for seed in 0..120u64 {
        let mut dice = Dice(seed << 20);
        let problem = program(&mut dice, 0, seed % 2 == 0);
        // Variables are outputs, so that a tie settled differently would show. Columns without any
        // bound may leave a whole line of optima, and then only the cost is fixed.
        let mut outputs = vec![
            problem
                .variables()
                .zip(problem.cost.clone())
                .collect::<Vec<_>>(),
        ];
        if problem
            .variables()
            .all(|j| problem.lower[j.index()] > -NONE || problem.upper[j.index()] < NONE)
        {
            outputs.extend(problem.variables().map(|variable| vec![(variable, 1.0)]));
        }
        let batch: Vec<f64> = (0..3 * COUNT).map(|_| 12.0 * dice.unit()).collect();
        let mut results = vec![0.0; outputs.len() * COUNT];
        let Ok(mut resolver) = Resolver::new(problem.clone(), outputs.clone(), &[6.0; 3]) else {
            continue;
        };
        resolver.learning = true;
        if resolver.solve(COUNT, &batch, &mut results) == Err(Stop::Unbounded) {
            continue;
        }
        for member in (0..COUNT).step_by(7) {
            let mut simplex = Simplex::new(&problem);
            let outcome =
                simplex.solve(&[0, 1, 2].map(|parameter| batch[parameter * COUNT + member]));
            assert_eq!(
                outcome == Err(Stop::Infeasible),
                results[member].is_nan(),
                "seed {seed}"
            );
            infeasible += usize::from(outcome.is_err());
            let mut values = Vec::new();
            simplex.values_into(&mut values);
            for (form, cached) in outputs
                .iter()
                .zip(results.chunks(COUNT))
                .filter(|_| outcome.is_ok())
            {
                assert!(
                    (cached[member] - evaluate(form, &values)).abs() < 1e-7,
                    "seed {seed}, member {member}"
                );
            }
        }
        (points, solved) = (
            points + resolver.tally.points,
            // An infeasible point has no basis to cache.
            solved + resolver.tally.solved
                - results[..COUNT].iter().filter(|cost| cost.is_nan()).count() as u64,
        );
    }
    assert!(
        infeasible > 500 && solved * 20 < points,
        "{solved} solves for {points} points"
    );
}

/// Beale's example, on which the textbook rule cycles for ever.
fn beale() -> Problem {
    let mut problem = Problem::default();
    let x = [-0.75, 150.0, -0.02, 6.0].map(|cost| problem.add_column(cost, 0.0, NONE));
    for (row, most) in [
        ([0.25, -60.0, -0.04, 9.0], 0.0),
        ([0.5, -90.0, -0.02, 3.0], 0.0),
        ([0.0, 0.0, 1.0, 0.0], 1.0),
    ] {
        problem.add_row(&x.into_iter().zip(row).collect::<Vec<_>>(), -NONE, most);
    }
    problem
}

#[test]
fn a_cycling_example_is_solved_with_its_duals() {
    let problem = beale();
    let mut simplex = Simplex::new(&problem);
    simplex.solve(&[]).unwrap();
    let mut values = Vec::new();
    simplex.values_into(&mut values);
    assert!((problem.cost_of(&values) + 0.05).abs() < 1e-12);
    for (row, dual) in [0.0, -1.5, -0.05].into_iter().enumerate() {
        assert!((simplex.dual(problem.row(row).0) - dual).abs() < 1e-12);
    }
}

#[test]
fn a_spent_budget_is_an_error_value_and_sends_the_solve_to_microlp() {
    let problem = beale();
    let mut simplex = Simplex::new(&problem);
    simplex.budget = 0;
    assert_eq!(simplex.solve(&[]), Err(Stop::Iterations));
    let mut values = Vec::new();
    assert_eq!(
        acrefoot_core::lp::solve_or_fall_back(&mut simplex, &problem, &[], &mut values),
        Ok(true)
    );
    assert!((problem.cost_of(&values) + 0.05).abs() < 1e-9);
}
