//! `risk` with the files that it writes, for the command and for Python.

use std::path::{Path, PathBuf};

use acrefoot_analysis::options::values;
use acrefoot_analysis::questions::risk;
use acrefoot_analysis::threads::on_large_stack;

use super::output::{Output, check_new, same_target};
use crate::files::{Members, MembersFile, Sink, TableFile};
use crate::options::RiskOptions;
use crate::{Error, Model, Render, Result};

#[doc(hidden)]
#[derive(clap::Args)]
pub struct RiskFiles {
    /// Write a row for each future, with its result and its volumes
    #[arg(long, value_name = "OUT.csv|OUT.xlsx")]
    pub members: Option<PathBuf>,
    /// Write a row for each future and year: volumes, flows, storage, cuts, unserved and cost
    #[arg(long, value_name = "OUT.csv|OUT.xlsx")]
    pub yearly: Option<PathBuf>,
    /// Run only these of the futures, counted from 0 and without TO, and write them as a part
    #[arg(long, value_name = "FROM..TO", allow_hyphen_values = true)]
    pub range: Option<String>,
    /// Where to write the part
    #[arg(short, long, value_name = "PART")]
    pub output: Option<PathBuf>,
}

impl RiskFiles {
    /// `command` is recorded as what made a table. No file replaces one of `inputs`, nor any other
    /// that the run reads.
    pub fn run(
        &self,
        model: &Model,
        options: &RiskOptions,
        inputs: &[PathBuf],
        command: &str,
    ) -> Result<Box<dyn Render>> {
        match (&self.range, &self.output) {
            (Some(range), Some(path)) => self.part(model, options, range, path),
            (Some(_), None) => Err(Error::input(
                "--range",
                "the part has nowhere to go",
                "name its file with -o",
            )),
            (None, Some(_)) => Err(Error::input(
                "-o",
                "`risk` writes only a part to it",
                "add --range FROM..TO; for a table of the futures, use --members or --yearly",
            )),
            (None, None) => {
                let read = options
                    .merge
                    .iter()
                    .flatten()
                    .chain(&options.futures)
                    .chain(&options.state);
                let inputs = Vec::from_iter(read.chain(inputs).cloned().chain(model.inputs()));
                self.whole(model, options, &inputs, command)
            }
        }
    }

    fn part(
        &self,
        model: &Model,
        options: &RiskOptions,
        range: &str,
        path: &Path,
    ) -> Result<Box<dyn Render>> {
        let range = values::members(range)
            .map_err(|remedy| Error::input("--range", format!("it cannot be `{range}`"), remedy))?;
        if self.members.is_some() || self.yearly.is_some() {
            let remedy = "give --members with --merge; --yearly needs a run in one piece";
            return Err(Error::input("--range", "a part writes no table", remedy));
        }
        // A part may be hours of work, and another job may take the name while this one runs.
        check_new(path)?;
        let mut file = Output::create(path, &[])?;
        let part = model.risk_part(options, range)?;
        file.append(&part.contents)?;
        check_new(path)?;
        file.finish()?;
        Ok(Box::new(part))
    }

    fn whole(
        &self,
        model: &Model,
        options: &RiskOptions,
        inputs: &[PathBuf],
        command: &str,
    ) -> Result<Box<dyn Render>> {
        let start = |path: &PathBuf| -> Result<_> {
            let file = TableFile::new(path, Output::create(path, inputs)?)?;
            Ok(MembersFile::new(file, command))
        };
        let mut members = self.members.as_ref().map(start).transpose()?;
        let mut yearly = self.yearly.as_ref().map(start).transpose()?;
        if let (Some(one), Some(other)) = (&self.members, &self.yearly)
            && same_target(one, other)
        {
            let cause = "--members and --yearly name the same file";
            return Err(Error::input(one.display(), cause, "give each its own"));
        }
        let files = [&mut members, &mut yearly];
        let [by_future, by_year] = files.map(|file| file.as_mut().map(|it| it as &mut dyn Members));
        let run = on_large_stack(|| risk::with_files(&model.0, options, by_future, by_year))?;
        // Neither replaces an earlier file until both are written.
        let files = members.into_iter().chain(yearly);
        let written = files.map(|file| file.finish()?.flushed());
        for file in written.collect::<Result<Vec<_>>>()? {
            file.finish()?;
        }
        Ok(Box::new(run))
    }
}
