//! Ways of planning, side by side on the same futures.

use acrefoot_core::chance::{Method, Reliability};

use super::risk::Risk;
use super::run::{Operation, Run, effort};
use super::sample::{DEFAULT_SAMPLES, Sample};
use crate::error::Result;
use crate::flags::Sampling;
use crate::session::Session;

pub const METHODS: [Method; 3] = [Method::Annual, Method::Pooled, Method::Joint];
pub const LEVELS: [f64; 4] = [0.8, 0.9, 0.95, 0.99];

/// Whether re-planning dozens of rules on a full sample would take more than seconds.
pub fn is_heavy(session: &Session) -> bool {
    effort(session.model()) > 8 || session.plugins.vary()
}

/// The futures that the flags ask for; by default, fewer where re-planning is heavy.
pub fn sample(session: &Session, flags: &Sampling) -> Sample {
    let usual = if is_heavy(session) {
        2000
    } else {
        DEFAULT_SAMPLES
    };
    Sample::drawn(session.model(), flags.seed, flags.samples, usual)
}

/// Foresight, re-planning on the mean, each method at each level re-planned and then fixed, and
/// a plugin's own decisions if one makes them.
pub fn compare(
    session: &Session,
    sample: &Sample,
    levels: &[f64],
    threads: usize,
) -> Result<Vec<Risk>> {
    let promises = || {
        let at_levels = |method| {
            levels
                .iter()
                .map(move |&level| Reliability { method, level })
        };
        METHODS.into_iter().flat_map(at_levels)
    };
    let operations: Vec<Operation> = [Operation::Foresight, Operation::Replan(None)]
        .into_iter()
        .chain(session.plugins.decides().then_some(Operation::Plugin))
        .chain(promises().map(Some).map(Operation::Replan))
        .chain(promises().map(Operation::Fixed))
        .collect();
    let measure = |(row, &operation): (usize, &Operation)| {
        Risk::measure(&Run {
            session,
            sample,
            operation,
            threads,
            label: &format!("Row {} of {}", row + 1, operations.len()),
        })
    };
    operations.iter().enumerate().map(measure).collect()
}
