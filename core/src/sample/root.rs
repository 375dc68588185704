//! Solving `rising(x) = 0`.

/// Narrows `low..high` round the point where a function that never falls passes 0, until it is no
/// wider than `width`. Where there is no such point, both ends are the nearer end.
pub fn bracket(
    (mut low, mut high): (f64, f64),
    width: f64,
    mut rising: impl FnMut(f64) -> f64,
) -> (f64, f64) {
    let (mut at_low, mut at_high) = (rising(low), rising(high));
    if at_low >= 0.0 {
        return (low, low);
    }
    if at_high <= 0.0 {
        return (high, high);
    }
    let mut moved_low = None;
    for step in 0..300 {
        if high - low <= width {
            break;
        }
        // False position with the Illinois rule. Steps and infinite values defeat it, so every
        // third step of a long search halves the bracket.
        let share = at_low / (at_low - at_high);
        let halve = !(share > 0.0 && share < 1.0) || (step > 8 && step % 3 == 0);
        let share = if halve { 0.5 } else { share };
        let next = (low + share * (high - low))
            .max(low + 0.5 * width)
            .min(high - 0.5 * width);
        let value = rising(next);
        if value == 0.0 {
            return (next, next);
        }
        let below = value < 0.0;
        let damping = if moved_low == Some(below) { 0.5 } else { 1.0 };
        if below {
            (low, at_low, at_high) = (next, value, at_high * damping);
        } else {
            (high, at_high, at_low) = (next, value, at_low * damping);
        }
        moved_low = Some(below);
    }
    (low, high)
}
