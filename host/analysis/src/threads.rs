//! Sharing jobs among threads, so that no result depends on how many there are.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use acrefoot_study::error::{Error, Result};

use crate::lock::lock;

/// How many threads there are where nobody says.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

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
    let waiting = Mutex::new(BTreeMap::new());
    let merger = Mutex::new(Merger {
        merge,
        next: 0,
        error: None,
    });
    let take_jobs = || {
        while !stopped.load(Ordering::Relaxed) {
            let job = lock(&jobs).next();
            let Some((place, job)) = job else { break };
            let answer = work(job);
            stopped.fetch_or(answer.is_err(), Ordering::Relaxed);
            lock(&waiting).insert(place, answer);
            // A thread leaves its answer to one that is merging, unless the merge has fallen behind.
            let behind = lock(&waiting).len() > BACKLOG * threads;
            let turn = if behind {
                Some(lock(&merger))
            } else {
                merger.try_lock().ok()
            };
            if let Some(mut merger) = turn {
                merger.catch_up(&waiting);
                stopped.fetch_or(merger.error.is_some(), Ordering::Relaxed);
            }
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
    let mut merger = lock(&merger);
    merger.catch_up(&waiting);
    merger.error.take().map_or(Ok(()), Err)
}

/// How many answers a thread may have waiting.
const BACKLOG: usize = 4;

/// Room for a plugin's deepest calls, which run on the stack of the thread that asks.
const STACK: usize = 8 << 20;

/// Runs `work` with a whole [`STACK`], where a caller's own may have as little as 1 MiB. Where the
/// system gives no threads, as in a browser, it runs on the caller's.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let work = Mutex::new(Some(work));
    let run = || lock(&work).take().expect("it runs once")();
    std::thread::scope(|scope| {
        match std::thread::Builder::new()
            .stack_size(STACK)
            .spawn_scoped(scope, run)
        {
            Ok(thread) => thread
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => run(),
        }
    })
}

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

struct Merger<Merge> {
    merge: Merge,
    next: usize,
    error: Option<Error>,
}

impl<Merge> Merger<Merge> {
    /// Merges the answers whose turn has come.
    fn catch_up<Answer>(&mut self, waiting: &Mutex<BTreeMap<usize, Result<Answer>>>)
    where
        Merge: FnMut(Answer) -> Result<()>,
    {
        while self.error.is_none() {
            let answer = lock(waiting).remove(&self.next);
            let Some(answer) = answer else { break };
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

    #[test]
    fn work_waits_for_a_merge_that_falls_behind() {
        use std::sync::atomic::AtomicUsize;
        let (done, mut merged, mut most_ahead) = (AtomicUsize::new(0), 0, 0);
        let work = |_| Ok(done.fetch_add(1, Ordering::Relaxed));
        // The first answer is merged only once the other threads have had time for every job.
        let merge = |_| {
            if merged == 0 {
                let before = done.load(Ordering::Relaxed);
                std::thread::sleep(std::time::Duration::from_millis(50));
                most_ahead = done.load(Ordering::Relaxed) - before;
            }
            merged += 1;
            Ok(())
        };
        in_order(3, 0..100_000, work, merge).unwrap();
        assert_eq!(merged, 100_000);
        assert!(most_ahead <= (BACKLOG + 1) * 3, "{most_ahead}");
    }
}
