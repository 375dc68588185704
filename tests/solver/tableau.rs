//! Solves from a written-out tableau, on programs long enough to take many pivots.

use acrefoot_core::lp::{
    End, Guess, Link, Problem, Resolver, Simplex, Stop, Tableau, Tally, Variable, evaluate,
    reference,
};

use super::random::{Dice, NONE, objectives};

const LARGEST_POINT: f64 = 12.0;

/// Periods that each have a demand, and a parameter for the supply that meets it. Stores link each
/// to the next, and one row caps a source over all of them. Demand may go unmet, under a penalty on
/// the total and then on each period. Prices are `round` or scattered, and one is `dearest`.
fn staircase(dice: &mut Dice, periods: usize, round: bool, dearest: f64) -> Problem {
    let mut problem = Problem::default();
    problem.penalties = vec![Vec::new(); 1 + periods];
    let (mut held, mut capped): (Vec<Variable>, Vec<_>) = (Vec::new(), Vec::new());
    for period in 0..periods {
        let mut price = |most: i32| dice.whole(0, most) + if round { 0.0 } else { dice.unit() };
        let supply = problem.add_column(price(1), 0.0, 0.0);
        let (parameter, end) = (problem.add_parameter(0.0), End::Upper);
        problem.links.push(Link {
            variable: supply,
            end,
            parameter,
            factor: 1.0,
        });
        let mut covers = vec![(supply, 1.0)];
        for cost in [price(4), price(9), dearest] {
            covers.push((problem.add_column(cost, 0.0, 1.0), 1.0));
        }
        capped.push(covers[1]);
        let before = std::mem::take(&mut held);
        for store in 0..3 {
            let kept = if round {
                1.0
            } else {
                1.0 - 0.04 * store as f64
            };
            let [put, taken, level] = [(2, 2.0), (2, 2.0), (0, 5.0)]
                .map(|(cost, most)| problem.add_column(price(cost), 0.0, most));
            let mut balance = vec![(level, 1.0), (put, -kept), (taken, 1.0)];
            balance.extend(before.get(store).map(|&level| (level, -1.0)));
            problem.add_row(&balance, 0.0, 0.0);
            covers.extend([(put, -1.0), (taken, 1.0)]);
            held.push(level);
        }
        let unmet = problem.add_column(0.0, 0.0, NONE);
        for level in [0, 1 + period] {
            problem.penalties[level].push((unmet, 1.0));
        }
        covers.push((unmet, 1.0));
        problem.add_row(&covers, 6.0, NONE);
    }
    problem.add_row(&capped, -NONE, 0.5 * periods as f64);
    problem
}

/// With every variable as an output.
fn resolver(problem: &Problem, typical: f64) -> Resolver {
    let outputs = problem.variables().map(|at| vec![(at, 1.0)]).collect();
    Resolver::new(
        problem.clone(),
        outputs,
        &vec![typical; problem.least.len()],
    )
    .unwrap()
}

fn point(dice: &mut Dice, problem: &Problem, whole: bool) -> Vec<f64> {
    let wetness = LARGEST_POINT * (0.5 + dice.unit());
    let draws = problem.least.iter().map(|_| wetness * dice.unit());
    draws
        .map(|draw| if whole { draw.floor() } else { draw })
        .collect()
}

fn values_at(resolver: &mut Resolver, point: &[f64]) -> Vec<f64> {
    let mut values = vec![0.0; resolver.outputs().len()];
    resolver.solve(1, point, &mut values).unwrap();
    values
}

#[track_caller]
fn assert_close(ours: &[f64], theirs: &[f64], label: &str) {
    for (place, (ours, theirs)) in ours.iter().zip(theirs).enumerate() {
        let close = (ours - theirs).abs() <= 1e-7 * (1.0 + theirs.abs());
        assert!(close, "{label}, at {place}: {ours} against {theirs}");
    }
}

#[test]
fn long_solves_find_microlps_objectives_and_the_cold_solves_plan() {
    let (mut met, mut unmet) = (0, 0);
    for seed in 0..24u64 {
        let mut dice = Dice(seed << 20);
        let problem = staircase(&mut dice, 4 + seed as usize, seed % 2 == 0, 20.0);
        // From a start that bears no penalty, and from one that does.
        let mut resolver = resolver(&problem, if seed % 3 == 0 { 1.0 } else { 6.0 });
        for draw in 0..10 {
            let (point, label) = (
                point(&mut dice, &problem, draw < 3),
                format!("seed {seed}, {draw}"),
            );
            let values = values_at(&mut resolver, &point);
            assert!(problem.violation(&point, &values) < 1e-8, "{label}");
            let expected = objectives(&problem, &reference::solve(&problem, &point).unwrap());
            assert_close(&objectives(&problem, &values), &expected, &label);
            *(if expected[0] > 0.0 {
                &mut unmet
            } else {
                &mut met
            }) += 1;

            let (mut cold, mut plan) = (Simplex::new(&problem), Vec::new());
            cold.solve(&point).unwrap();
            cold.values_into(&mut plan);
            assert_close(&values, &plan, &label);
        }
        assert_eq!(resolver.tally.factorised, 0, "seed {seed}");
    }
    assert!(met > 30 && unmet > 30, "{met} met, {unmet} unmet");
}

#[test]
fn a_prohibitive_price_on_the_way_blurs_no_other() {
    let mut given_up = 0;
    for seed in 0..12u64 {
        let mut dice = Dice(seed << 20);
        let problem = staircase(&mut dice, 12, false, 1e13);
        let mut resolver = resolver(&problem, 9.0);
        for draw in 0..20 {
            let point = point(&mut dice, &problem, false);
            let (mut cold, mut plan) = (Simplex::new(&problem), Vec::new());
            cold.solve(&point).unwrap();
            cold.values_into(&mut plan);
            let values = values_at(&mut resolver, &point);
            let pays = |values: &[f64]| problem.cost_of(values) > 1e6;
            let compared = |values: &[f64]| {
                if pays(&plan) {
                    objectives(&problem, values)
                } else {
                    values.to_vec()
                }
            };
            assert_close(
                &compared(&values),
                &compared(&plan),
                &format!("seed {seed}, {draw}"),
            );
        }
        given_up += resolver.tally.factorised;
    }
    assert!(given_up > 0, "the dual check was never needed");
}

#[test]
fn nothing_of_one_solve_reaches_the_next() {
    let mut dice = Dice(7);
    let problems = [(20, true), (9, false), (14, false)]
        .map(|(periods, round)| staircase(&mut dice, periods, round, 20.0));
    let (mut shared, mut resolvers) = (
        Tableau::default(),
        problems.each_ref().map(|problem| resolver(problem, 6.0)),
    );
    for turn in 0..60 {
        let (problem, used) = (&problems[turn % 3], &mut resolvers[turn % 3]);
        let point = point(&mut dice, problem, turn % 4 == 0);
        used.trade_tableau(&mut shared);
        let values = values_at(used, &point);
        used.trade_tableau(&mut shared);
        assert_eq!(values, values_at(&mut resolver(problem, 6.0), &point));
    }
}

#[test]
fn slots_that_a_penalty_holds_are_left_out_until_a_point_needs_them() {
    let (mut dice, mut paid) = (Dice(13), [0, 0]);
    // From a start that bears no penalty, and from ones that do.
    for typical in [6.0, 3.0, 1.0] {
        let plain = staircase(&mut dice, 12, false, 20.0);
        // So many that the start is worth having without them.
        let mut idle = plain.clone();
        for _ in 0..100 {
            let column = idle.add_column(0.0, 0.0, NONE);
            idle.penalties[0].push((column, 1.0));
        }
        let (mut lean, mut whole) = (resolver(&idle, typical), resolver(&plain, typical));
        for _ in 0..40 {
            let point = point(&mut dice, &plain, false);
            let expected = values_at(&mut whole, &point);
            assert_close(&values_at(&mut lean, &point), &expected, "lean");
            paid[usize::from(evaluate(&plain.penalties[0], &expected) > 1e-6)] += 1;
        }
        assert_eq!(lean.tally.factorised, 0);
    }
    assert!(paid.iter().all(|&points| points >= 10), "{paid:?}");
}

#[test]
fn with_no_room_for_a_tableau_the_simplex_gives_the_same_plan() {
    let mut dice = Dice(11);
    let problem = staircase(&mut dice, 15, true, 20.0);
    let mut roomy = resolver(&problem, 6.0);
    let outputs = roomy.outputs().to_vec();
    let cramped = Resolver::among(
        1 << 20,
        problem.clone(),
        outputs,
        &[6.0; 15],
        &mut Guess::default(),
    );
    let mut cramped = cramped.unwrap();
    for _ in 0..20 {
        let point = point(&mut dice, &problem, false);
        assert_close(
            &values_at(&mut cramped, &point),
            &values_at(&mut roomy, &point),
            "cramped",
        );
    }
    assert_eq!((roomy.tally.factorised, cramped.tally.factorised), (0, 20));
}

/// Moves every row of a program that has an optimum, by up to a tenth of its bounds, and holds each
/// answer against a cold solve's.
pub fn assert_resolves_when_moved(name: &str, mut problem: Problem) -> Tally {
    let parameters = [(); 8].map(|()| problem.add_parameter(-1.0));
    for row in 0..problem.row_count() {
        let (variable, parameter) = (problem.row(row).0, parameters[row % parameters.len()]);
        let bounds = [
            (End::Lower, problem.lower[variable.index()]),
            (End::Upper, problem.upper[variable.index()]),
        ];
        for (end, bound) in bounds.into_iter().filter(|(_, bound)| bound.is_finite()) {
            problem.links.push(Link {
                variable,
                end,
                parameter,
                factor: 0.1 * bound,
            });
        }
    }
    let (mut resolver, mut dice) = (resolver(&problem, 0.0), Dice(1));
    for _ in 0..12 {
        let point = parameters.map(|_| 2.0 * dice.unit() - 1.0);
        let (values, mut cold, mut plan) = (
            values_at(&mut resolver, &point),
            Simplex::new(&problem),
            Vec::new(),
        );
        match cold.solve(&point) {
            Ok(()) => {
                cold.values_into(&mut plan);
                assert_close(&[problem.cost_of(&values)], &[problem.cost_of(&plan)], name);
            }
            Err(stop) => assert!(
                stop == Stop::Infeasible && values[0].is_nan(),
                "{name}: {stop:?}"
            ),
        }
    }
    resolver.tally
}
