//! Parts that make up a whole run, read in the order of their futures.

use std::ops::Range;
use std::path::PathBuf;

use acrefoot_core::simulate::Outcomes;
use acrefoot_study::Files;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::table::shown;
use acrefoot_study::text::{counted, list};
use acrefoot_study::words::shortened;

use super::file::{Header, Layout, Reader};
use super::identity;
use crate::futures::run::Run;

/// So many missing ranges are named.
const MOST_GAPS: usize = 10;

pub struct Parts<'a> {
    files: &'a dyn Files,
    layout: Layout,
    /// Only one is open at a time, since there may be more than a process can open.
    waiting: std::vec::IntoIter<(&'a PathBuf, Header)>,
    open: Option<Reader>,
}

impl<'a> Parts<'a> {
    /// Refuses any that are not of this run, or that do not hold each of its futures once.
    pub fn of(run: &Run<'a>, paths: &'a [PathBuf]) -> Result<Self> {
        let (host, whole) = (&run.session.host, Header::of(run, 0..run.sample.count)?);
        let mut parts = Vec::with_capacity(paths.len());
        for path in paths {
            let reader = Reader::open(&*host.files, path)?;
            if let Some(cause) = identity::difference(&reader.header.run, &whole.run) {
                let remedy = "give the merge the files and flags that the parts were run with, or run this part again";
                return Err(Error::input(shown(path), cause, remedy));
            }
            reader.check_size(whole.to, whole.layout)?;
            if reader.header.acrefoot != whole.acrefoot {
                host.user.warn(&format!(
                    "some parts were run by Acrefoot {}, so the result may differ from a run by this one",
                    shortened(&reader.header.acrefoot)
                ));
            }
            parts.push((path, reader.header));
        }
        parts.sort_by_key(|(_, header)| (header.from, header.to));
        check_cover(&parts, whole.to)?;
        Ok(Self {
            files: &*host.files,
            layout: whole.layout,
            waiting: parts.into_iter(),
            open: None,
        })
    }

    /// The next futures, which may lie in several parts.
    pub fn read(&mut self, members: Range<usize>) -> Result<Outcomes> {
        let mut batch = self.layout.outcomes(members.start, members.len());
        for (place, member) in members.enumerate() {
            let reader = match &mut self.open {
                Some(reader) => reader,
                None => {
                    let next = self.next()?;
                    self.open.insert(next)
                }
            };
            reader.read(member, &mut batch, place)?;
            if let Some(reader) = self.open.take_if(|reader| reader.header.to == member + 1) {
                batch.fallbacks += reader.finish()?;
            }
        }
        Ok(batch)
    }

    fn next(&mut self) -> Result<Reader> {
        let part = self.waiting.next();
        let (path, header) = part.ok_or_else(|| Error::Internal("the parts ran out".into()))?;
        let reader = Reader::open(self.files, path)?;
        match reader.header == header {
            true => Ok(reader),
            false => Err(reader.fault("took another's place during the merge")),
        }
    }
}

/// `parts` are in order.
fn check_cover(parts: &[(&PathBuf, Header)], samples: usize) -> Result<()> {
    let span = |header: &Header| format!("{}..{}", header.from, header.to);
    for ((earlier, one), (path, other)) in parts.iter().zip(parts.iter().skip(1)) {
        let (own, theirs, earlier) = (span(other), span(one), shown(earlier));
        let (cause, remedy) = match other.from < one.to {
            false => continue,
            true if own == theirs => (
                format!("its futures, {own}, are already given by {earlier}"),
                "give each part once",
            ),
            true => (
                format!("its futures, {own}, overlap the {theirs} of {earlier}"),
                "leave one out, and run what is then missing; a range starts where the last one ends",
            ),
        };
        return Err(Error::input(shown(path), cause, remedy));
    }
    let ends = [0]
        .into_iter()
        .chain(parts.iter().map(|(_, header)| header.to));
    let starts = parts.iter().map(|(_, header)| header.from).chain([samples]);
    let gaps = ends.zip(starts).filter(|(end, start)| end < start);
    let mut gaps = Vec::from_iter(gaps.map(|(end, start)| format!("{end}..{start}")));
    let Some(first) = gaps.first() else {
        return Ok(());
    };
    let remedy =
        format!("run what is missing, as with `--range {first}`, and give --merge every part");
    if gaps.len() > MOST_GAPS {
        let more = counted(gaps.drain(MOST_GAPS..).count(), "more range");
        gaps.push(more);
    }
    let cause = format!(
        "of the run's {}, no part holds {}",
        counted(samples, "future"),
        list(gaps)
    );
    Err(Error::input("--merge", cause, remedy))
}
