//! Which of a region's checks bound it. Most follow from the others, and only take time.

use alloc::vec;
use alloc::vec::Vec;

use super::problem::{End, Problem, largest};
use super::simplex::Simplex;

/// A check is dropped only if it holds by this share of the constants, far above rounding.
const MARGIN: f64 = 1e-7;

/// Each check is a constant, then a factor for each parameter, and holds where its value is not
/// negative. Returns for each whether it holds wherever the rest do.
///
/// By Farkas's lemma it does if some sum of multiples of the checks has no larger factors, and a
/// smaller constant. That is a program with a row for each parameter, of which the check sets only
/// the bounds.
pub fn follow_from_the_rest(mut checks: Vec<Vec<f64>>, least: &[f64]) -> Vec<bool> {
    for check in &mut checks {
        let size = largest(&check[1..]).max(1e-300);
        check.iter_mut().for_each(|number| *number /= size);
    }
    let mut problem = Problem {
        magnitude: 1e-3,
        ..Problem::default()
    };
    let multiple = |check: &Vec<f64>| problem.add_column(check[0], 0.0, f64::INFINITY);
    let multiples: Vec<_> = checks.iter().map(multiple).collect();
    for (place, &least) in least.iter().enumerate() {
        let factors = checks.iter().map(|check| check[1 + place]);
        let terms: Vec<_> = multiples.iter().copied().zip(factors).collect();
        // A smaller factor makes a smaller value only of a parameter that is never negative.
        let (lower, ends) = match least >= 0.0 {
            true => (f64::NEG_INFINITY, &[End::Upper][..]),
            false => (0.0, &[End::Lower, End::Upper][..]),
        };
        let variable = problem.add_row(&terms, lower, 0.0);
        problem.add_linked_parameter(variable, ends);
    }

    let (mut simplex, mut values) = (Simplex::new(&problem), vec![]);
    let follows = |check: &Vec<f64>| {
        simplex.solve(&check[1..]).is_ok() && {
            simplex.values_into(&mut values);
            let size = check[0].abs() + problem.gross_cost_of(&values);
            problem.cost_of(&values) + MARGIN * size < check[0]
        }
    };
    checks.iter().map(follows).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_sides_of_a_triangle_are_kept() {
        let checks = vec![
            vec![10.0, -1.0, -1.0],
            vec![11.0, -1.0, 0.0],
            vec![-1.0, 1.0, 0.0],
            vec![30.0, -2.0, -3.0],
            vec![9.5, 0.0, -1.0],
        ];
        let follow = |least| follow_from_the_rest(checks.clone(), &[0.0, least]);
        assert_eq!(follow(0.0), [false, true, false, true, true]);
        // With no least second parameter, the first is held back by its own check alone.
        assert_eq!(follow(f64::NEG_INFINITY), [false, false, false, true, true]);
    }
}
