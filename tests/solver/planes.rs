//! A problem under planes, against the same problem with every plane as a row.

use acrefoot_core::lp::{Dense, Outer, Planes, Simplex, Variable, evaluate, reference};

use super::random::{Dice, NONE, program};

const FLOOR: f64 = -40.0;

/// Tangents to a bowl, or with `round` a few whole-numbered planes full of ties.
fn planes(dice: &mut Dice, width: usize, round: bool) -> Planes {
    let mut planes = Planes::new(width);
    for _ in 0..if round { 6 } else { 150 } {
        let mut plane = vec![if round { dice.whole(-3, 9) } else { 0.0 }];
        for _ in 0..width {
            let at = 9.0 * dice.unit();
            plane[0] += if round { 0.0 } else { 36.0 - at * at };
            plane.push(if round {
                dice.whole(-4, 1)
            } else {
                2.0 * (at - 6.0)
            });
        }
        planes.push(&plane);
    }
    planes
}

#[test]
fn planes_taken_up_as_needed_give_what_all_of_them_give() {
    let (mut dense, mut solves) = (Dense::default(), 0);
    for seed in 0..300u64 {
        let mut dice = Dice(seed << 20);
        let problem = program(&mut dice, 0, true);
        let over: Vec<Variable> = problem.variables().take(3).collect();
        let planes = planes(&mut dice, over.len(), seed % 3 == 0);
        let Ok(outer) = Outer::new(problem.clone(), over.clone(), FLOOR, &[6.0; 3]) else {
            continue;
        };
        let mut whole = problem.clone();
        let height = whole.add_column(1.0, FLOOR, NONE);
        for plane in (0..planes.len()).map(|number| planes.plane(number)) {
            let slopes = over
                .iter()
                .zip(&plane[1..])
                .map(|(&at, slope)| (at, -slope));
            let terms: Vec<_> = slopes.chain([(height, 1.0)]).collect();
            whole.add_row(&terms, plane[0], NONE);
        }
        dense.leave();
        let (mut found, mut expected) = (Vec::new(), Vec::new());
        for point in 0..12 {
            let parameters = [(); 3].map(|()| 12.0 * dice.unit());
            let mut simplex = Simplex::new(&whole);
            if simplex.solve(&parameters).is_err() {
                break;
            }
            simplex.values_into(&mut expected);
            dense
                .solve(&outer, outer.home(), &planes, &parameters)
                .unwrap();
            dense.values_into(&outer, &mut found);
            solves += 1;
            let close = |a: f64, b: f64| (a - b).abs() < 1e-6;
            assert!(problem.violation(&parameters, &found[..problem.variable_count()]) < 1e-7);
            for penalty in &problem.penalties {
                let (found, expected) = (evaluate(penalty, &found), evaluate(penalty, &expected));
                assert!(
                    close(found, expected),
                    "seed {seed}: {found} for {expected}"
                );
            }
            let cost = whole.cost_of(&expected);
            assert!(
                close(dense.cost(&outer), cost),
                "seed {seed}, point {point}"
            );
            if point == 0 {
                let by_microlp = &mut |problem: &_| reference::solve(problem, &parameters);
                let found = outer.solve_by(&planes, by_microlp).unwrap();
                assert!(close(outer.problem().cost_of(&found), cost), "seed {seed}");
            }
        }
    }
    assert!(
        solves > 1500 && dense.fallbacks * 100 < solves,
        "{} of {solves}",
        dense.fallbacks
    );
}

#[test]
fn the_sieve_misses_no_plane_that_is_highest_by_its_last_digits() {
    let mut dice = Dice(7);
    for sign in [1.0, -1.0] {
        let point = [sign * 81_234.5, 0.0, 17.25];
        let mut planes = Planes::new(3);
        let mut highest = (0, f64::NEG_INFINITY);
        for number in 0..500 {
            let mut plane = [0.0, -2e4 * dice.unit(), -50.0, 300.0 * dice.unit()];
            plane[0] = 1e9 + dice.unit() - Planes::height_of(&plane, &point);
            planes.push(&plane);
            if Planes::height_of(&plane, &point) > highest.1 {
                highest = (number, Planes::height_of(&plane, &point));
            }
            assert_eq!(planes.highest(&point), Some(highest));
        }
    }
}
