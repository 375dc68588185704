//! The bytes of a part, which docs/parts.md sets out. Every later release must read format 1.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use acrefoot_core::model::Model;
use acrefoot_core::simulate::Outcomes;
use acrefoot_study::Files;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::table::{shown, unreadable};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::futures::columns::HEAD;
use crate::operation::Operate;

const MAGIC: &str = "acrefoot-part ";
const FORMAT: u32 = 1;
const LONGEST_LINE: u64 = 16 << 20;
/// The count of fallbacks, and the digest.
const TRAILER: u64 = 8 + 32;
/// How many of a run's futures, from the first, have their years too.
const DETAILED: usize = 20_000;
const _: () = assert!(HEAD <= DETAILED, "stored parts could not be merged");
/// So many of [`columns`] are kept for every future.
const TOTALS: usize = 7;

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Header {
    /// The release that wrote it.
    pub acrefoot: String,
    pub from: usize,
    pub to: usize,
    #[serde(flatten)]
    pub layout: Layout,
    pub run: Value,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub detailed: usize,
    flows: usize,
    years: usize,
}

impl Layout {
    pub fn of(model: &Model, operate: Operate) -> Self {
        let is_fixed = operate == Operate::Fixed;
        Self {
            detailed: if is_fixed { 0 } else { DETAILED },
            flows: model.flow_count(),
            years: model.years,
        }
    }

    fn row_bytes(self, member: usize) -> usize {
        let details = 8 * self.flows + (3 * 8 + 1) * self.years;
        1 + 8 * TOTALS + usize::from(member < self.detailed) * details
    }

    /// Room for so many futures, from `first` on.
    pub fn outcomes(self, first: usize, count: usize) -> Outcomes {
        let mut outcomes = Outcomes::default();
        let detailed = if first < self.detailed { count } else { 0 };
        let [flows, years] = [self.flows, self.years].map(|width| width * detailed);
        let lengths = [count; TOTALS]
            .into_iter()
            .chain([flows, years, years, years]);
        for (column, length) in columns(&mut outcomes, true).zip(lengths) {
            column.resize(length, 0.0);
        }
        (outcomes.flags, outcomes.stage) = (vec![0; count], vec![0; years]);
        outcomes
    }
}

/// In the order of a row.
fn columns(of: &mut Outcomes, detailed: bool) -> impl Iterator<Item = &mut Vec<f64>> {
    let all = [
        &mut of.total_cost,
        &mut of.first_year_cost,
        &mut of.unserved,
        &mut of.missed,
        &mut of.discounted_shortfall,
        &mut of.cut,
        &mut of.cut_cost,
        &mut of.actions,
        &mut of.storage,
        &mut of.year_unserved,
        &mut of.short_share,
    ];
    all.into_iter()
        .take(if detailed { usize::MAX } else { TOTALS })
}

impl Header {
    /// Of all its rows.
    pub fn row_bytes(&self) -> u64 {
        let bytes = |member| self.layout.row_bytes(member) as u64;
        (self.from..self.to).map(bytes).sum()
    }
}

pub struct Writer {
    bytes: Vec<u8>,
    layout: Layout,
    next: usize,
    fallbacks: u64,
}

impl Writer {
    pub fn new(header: &Header) -> Self {
        let mut bytes = format!("{MAGIC}{FORMAT}\n{}\n", serde_json::json!(header)).into_bytes();
        bytes.reserve_exact((header.row_bytes() + TRAILER) as usize);
        Self {
            bytes,
            layout: header.layout,
            next: header.from,
            fallbacks: 0,
        }
    }

    pub fn push(&mut self, mut batch: Outcomes) {
        let count = batch.flags.len();
        for place in 0..count {
            let detailed = self.next + place < self.layout.detailed;
            self.bytes.push(batch.flags[place]);
            for column in columns(&mut batch, detailed) {
                for number in column.iter().skip(place).step_by(count) {
                    self.bytes.extend(number.to_le_bytes());
                }
            }
            if detailed {
                self.bytes
                    .extend(batch.stage.iter().skip(place).step_by(count));
            }
        }
        self.next += count;
        self.fallbacks += batch.fallbacks;
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.extend(self.fallbacks.to_le_bytes());
        let digest = Sha256::digest(&self.bytes);
        self.bytes.extend(digest);
        self.bytes
    }
}

pub struct Reader {
    pub header: Header,
    path: PathBuf,
    input: BufReader<Box<dyn Read>>,
    digest: Sha256,
    /// The length of what follows the header.
    rest: u64,
    row: Vec<u8>,
}

impl Reader {
    pub fn open(files: &dyn Files, path: &Path) -> Result<Self> {
        let unreadable = |cause| unreadable(path, &cause);
        let refusal = |cause: &str, remedy| Error::input(shown(path), cause, remedy);
        // A part is opened twice, which a pipe would not bear.
        let length = files.length(path).map_err(unreadable)?;
        let length = length.ok_or_else(|| {
            refusal(
                "this is a folder, a pipe or a device",
                "name each part's file",
            )
        })?;
        let mut input = BufReader::with_capacity(1 << 16, files.open(path).map_err(unreadable)?);
        let mut line = |longest| {
            let mut line = Vec::new();
            let read = input.by_ref().take(longest).read_until(b'\n', &mut line);
            read.map(|_| line).map_err(unreadable)
        };
        let first = line(32)?;
        let Some(format) = first.strip_prefix(MAGIC.as_bytes()) else {
            let remedy = "give the files that `acrefoot risk --range FROM..TO -o FILE` wrote";
            return Err(refusal("this is not a part of a run", remedy));
        };
        match String::from_utf8_lossy(format).trim().parse::<u32>() {
            Ok(FORMAT) => {}
            Ok(other) => {
                let cause = format!(
                    "this part is of format {other}, and this Acrefoot reads format {FORMAT}"
                );
                return Err(refusal(
                    &cause,
                    "merge it with the Acrefoot that wrote it, or a newer one",
                ));
            }
            Err(_) => return Err(damaged(path, "the part is damaged")),
        }
        let second = line(LONGEST_LINE)?;
        let header = serde_json::from_slice(&second);
        Ok(Self {
            header: header
                .map_err(|_| damaged(path, "the part's header is cut short or damaged"))?,
            path: path.to_owned(),
            input,
            rest: length.saturating_sub((first.len() + second.len()) as u64),
            digest: Sha256::new_with_prefix([first, second].concat()),
            row: Vec::new(),
        })
    }

    /// Holds the range, the layout and the file's length to a run of so many futures.
    pub fn check_size(&self, samples: usize, layout: Layout) -> Result<()> {
        let Header { from, to, .. } = self.header;
        if from >= to || to > samples || self.header.layout != layout {
            return Err(damaged(&self.path, "the part's header is damaged"));
        }
        match self.rest.cmp(&(self.header.row_bytes() + TRAILER)) {
            std::cmp::Ordering::Less => Err(self.fault("is cut short")),
            std::cmp::Ordering::Equal => Ok(()),
            std::cmp::Ordering::Greater => Err(self.fault("has more after its end")),
        }
    }

    /// The next row, which is that of `member`, into a place of a batch.
    pub fn read(&mut self, member: usize, batch: &mut Outcomes, place: usize) -> Result<()> {
        let (layout, count) = (self.header.layout, batch.flags.len());
        self.fill(layout.row_bytes(member))?;
        let detailed = member < layout.detailed;
        let (numbers, stages) =
            self.row[1..].split_at(self.row.len() - 1 - usize::from(detailed) * layout.years);
        batch.flags[place] = self.row[0];
        let cells = columns(batch, detailed)
            .flat_map(|column| column.iter_mut().skip(place).step_by(count));
        for (cell, bytes) in cells.zip(numbers.as_chunks().0) {
            *cell = f64::from_le_bytes(*bytes);
        }
        let cells = batch.stage.iter_mut().skip(place).step_by(count);
        for (cell, stage) in cells.zip(stages) {
            *cell = *stage;
        }
        Ok(())
    }

    /// Checks all that was read against the digest, and returns the part's count of fallbacks.
    pub fn finish(mut self) -> Result<u64> {
        self.fill(8)?;
        let fallbacks = u64::from_le_bytes(self.row.as_chunks().0[0]);
        let digest = self.digest.clone().finalize();
        self.fill(32)?;
        match self.row == digest[..] {
            true => Ok(fallbacks),
            false => Err(self.fault("is damaged")),
        }
    }

    fn fill(&mut self, bytes: usize) -> Result<()> {
        self.row.resize(bytes, 0);
        match self.input.read_exact(&mut self.row) {
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                return Err(self.fault("is cut short"));
            }
            read => read.map_err(|cause| unreadable(&self.path, &cause))?,
        }
        self.digest.update(&self.row);
        Ok(())
    }

    pub fn fault(&self, what: &str) -> Error {
        let Header { from, to, .. } = self.header;
        damaged(&self.path, &format!("the part for {from}..{to} {what}"))
    }
}

fn damaged(path: &Path, cause: &str) -> Error {
    let remedy = "copy it again, as binary, or remove it and run its range again";
    Error::input(shown(path), cause, remedy)
}
