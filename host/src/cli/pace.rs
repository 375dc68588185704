//! How long the rest of a command will take, from how its progress has gone.

use std::time::Duration;

/// Each share of the work that was seen to be done, with when it first was.
#[derive(Default)]
pub struct Pace(Vec<(Duration, f64)>);

impl Pace {
    /// At the pace of the later half of the time so far, which leaves out a slow start.
    pub fn time_left(&mut self, now: Duration, done: f64) -> Option<Duration> {
        // A command that asks two questions starts again from 0.
        if self.0.last().is_some_and(|&(_, last)| last > done + 0.5) {
            self.0.clear();
        }
        if done > self.0.last().map_or(0.0, |&(_, last)| last) {
            self.0.push((now, done));
        }
        let (&(latest, done), before) = self.0.split_last()?;
        let halfway = before.iter().rfind(|(when, _)| *when <= latest / 2);
        let &(since, then) = halfway.or(before.first())?;
        let seconds = (now - since).as_secs_f64() * (1.0 - done) / (done - then);
        let left = Duration::try_from_secs_f64(seconds.max(1.0)).ok();
        left.filter(|_| done < 0.999)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_start_is_forgotten_and_a_second_question_starts_afresh() {
        let mut pace = Pace::default();
        let mut left = |second, done| {
            let left = pace.time_left(Duration::from_secs(second), done);
            left.map(|left| left.as_secs_f64().round())
        };
        assert_eq!(left(1, 0.0), None);
        // Nothing for ten seconds, and then a hundredth a second.
        let at = |second| left(second, (second - 10) as f64 / 100.0);
        assert_eq!(Vec::from_iter((11..=30).map(at))[19], Some(80.0));
        assert_eq!(left(31, 1.0), None);
        assert_eq!([left(32, 0.1), left(33, 0.2)], [None, Some(8.0)]);
    }
}
