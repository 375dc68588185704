//! Telling how far a long request has got, and hearing that it should stop.

use alloc::sync::Arc;

use crate::error::Error;

/// Hears the share of a request that is done, and says whether to go on. The share may fall back
/// where a search starts again. Once it has said no it must keep to that, and drop the reply.
pub type Listener = Arc<dyn Fn(f64) -> bool + Send + Sync>;

/// A stretch of a request's work.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    pub listener: Option<&'a Listener>,
    from: f64,
    size: f64,
}

/// The listener said no.
pub struct Stopped;

impl<'a> Progress<'a> {
    pub const UNHEARD: Self = Self::of(None);

    /// The whole of a request.
    pub const fn of(listener: Option<&'a Listener>) -> Self {
        Self {
            listener,
            from: 0.0,
            size: 1.0,
        }
    }

    /// The part between two shares of it.
    pub fn between(self, from: f64, to: f64) -> Self {
        Self {
            from: self.from + self.size * from,
            size: self.size * (to - from),
            ..self
        }
    }

    /// One of `count` equal parts. Any past the last lie at the end.
    pub fn part(self, place: usize, count: usize) -> Self {
        let share = |place: usize| place.min(count) as f64 / count.max(1) as f64;
        self.between(share(place), share(place + 1))
    }

    /// `done` of `count` equal parts are behind.
    pub fn tell(self, done: usize, count: usize) -> Result<(), Stopped> {
        match self.listener {
            Some(listener) if !listener(self.part(done, count).from) => Err(Stopped),
            _ => Ok(()),
        }
    }

    /// `year` of `years` begins, where each one's work goes with the years that are left to plan.
    pub fn tell_year(self, year: usize, years: usize) -> Result<(), Stopped> {
        let (all, left) = (years.pow(2), (years - year).pow(2));
        self.tell(all - left, all)
    }
}

impl From<Stopped> for Error {
    fn from(_: Stopped) -> Self {
        Self::Request("it was stopped".into())
    }
}
