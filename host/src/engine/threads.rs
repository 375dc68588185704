//! Sharing jobs among threads, so that no result depends on how many there are.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::error::{Error, Result};

/// Hands each job to whichever thread is free, and merges the answers in the jobs' order.
/// Of several errors, the earliest job's is returned.
pub fn in_order<Job, Answer: Send>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = Job> + Send,
    work: impl Fn(Job) -> Result<Answer> + Sync,
    merge: impl FnMut(Answer) -> Result<()> + Send,
) -> Result<()> {
    let threads = threads.min(jobs.len());
    let jobs = Mutex::new(jobs.enumerate());
    let stopped = AtomicBool::new(false);
    let merger = Mutex::new(Merger {
        merge,
        next: 0,
        early: BTreeMap::new(),
        error: None,
    });
    let take_jobs = || {
        while !stopped.load(Ordering::Relaxed) {
            let job = jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
            let Some((place, job)) = job else { break };
            let answer = work(job);
            let failed = answer.is_err();
            let mut merger = merger.lock().unwrap_or_else(PoisonError::into_inner);
            merger.accept(place, answer);
            stopped.fetch_or(failed || merger.error.is_some(), Ordering::Relaxed);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // Where the system gives no more threads, fewer do the same work.
            let _ = std::thread::Builder::new()
                .stack_size(STACK)
                .spawn_scoped(scope, take_jobs);
        }
        take_jobs();
    });
    let merger = merger.into_inner().unwrap_or_else(PoisonError::into_inner);
    merger.error.map_or(Ok(()), Err)
}

/// As much as the main thread has, so that what runs there runs on any.
const STACK: usize = 8 << 20;

/// The jobs' answers, in order.
pub fn map<Job, Answer: Send>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = Job> + Send,
    work: impl Fn(Job) -> Result<Answer> + Sync,
) -> Result<Vec<Answer>> {
    let mut answers = Vec::with_capacity(jobs.len());
    in_order(threads, jobs, work, |answer| {
        answers.push(answer);
        Ok(())
    })?;
    Ok(answers)
}

struct Merger<Answer, Merge> {
    merge: Merge,
    next: usize,
    /// Answers that came before their turn.
    early: BTreeMap<usize, Result<Answer>>,
    error: Option<Error>,
}

impl<Answer, Merge: FnMut(Answer) -> Result<()>> Merger<Answer, Merge> {
    fn accept(&mut self, place: usize, answer: Result<Answer>) {
        self.early.insert(place, answer);
        while self.error.is_none()
            && let Some(answer) = self.early.remove(&self.next)
        {
            self.error = answer.and_then(&mut self.merge).err();
            self.next += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_and_errors_keep_the_jobs_order() {
        let squares: Vec<usize> = (0..500).map(|job| job * job).collect();
        assert_eq!(map(7, 0..500, |job| Ok(job * job)).unwrap(), squares);
        let failing = map(7, 0..500, |job: usize| match job {
            ..100 => Ok(job),
            _ => Err(Error::Internal(job.to_string())),
        });
        assert_eq!(failing.unwrap_err().to_string(), "100");
    }
}
