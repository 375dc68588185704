//! Putting a request to the library, and writing the files that it names as the command would.

use std::path::{Path, PathBuf};

use acrefoot::files::{Output, RiskFiles, Sink, TableFile, html};
use acrefoot::options::{CheckOptions, ReportOptions, Settings, SweepOptions};
use acrefoot::{Error, Loader, Model, Render, Result};
use acrefoot_render::report::check_name;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::shown::shown;

#[derive(Deserialize)]
struct Request {
    /// One of `Model::QUESTIONS`, or `load`, `fit` or `inspect`.
    question: String,
    /// The model, or the record or bundle.
    path: PathBuf,
    settings: Value,
    options: Map<String, Value>,
    /// Files that no output may replace, beside the model's own.
    inputs: Vec<PathBuf>,
    /// The call, for a file to say what made it.
    command: String,
}

pub fn answer(loader: Loader, request: &str) -> Result<Value> {
    let mut request: Request = serde_json::from_str(request)
        .map_err(|cause| Error::input("the keywords", cause, "give text and finite numbers"))?;
    let mut settings: Settings = request.read(request.settings.clone())?;
    let path = request.path.clone();
    let result: Box<dyn Render> = match &*request.question {
        "load" => return outline(&loader.settings(settings).open_model_or_bundle(path)?),
        "fit" => Box::new(loader.fit(path, &request.options()?)?),
        "inspect" => Box::new(loader.inspect(path)?),
        "plan" => request.ask(&loader.settings(settings).open_model_or_bundle(path)?)?,
        "risk" => request.ask(&loader.settings(settings).open_model_or_policy(path)?)?,
        "sweep" => {
            let output = request.take("output")?;
            let mut options: SweepOptions = request.options()?;
            options.take_ranges(&mut settings)?;
            let model = loader.settings(settings).open(path)?;
            request.with_sheets(&model, output, || Ok(Box::new(model.sweep(&options)?)))?
        }
        _ => request.ask(&loader.settings(settings).open(path)?)?,
    };
    shown(&*result, &request.command)
}

/// What Python needs to hold a model's files, and to head an array of futures.
fn outline(model: &Model) -> Result<Value> {
    let check = model.check(&CheckOptions::default())?;
    let checked = check.about.model();
    let uncertain = checked.uncertain_volumes().into_iter();
    Ok(json!({
        "name": check.name,
        "years": Vec::from_iter((check.start..).take(check.years)),
        "uncertain": Vec::from_iter(uncertain.map(|quantity| checked.quantity_name(quantity))),
        "inputs": Vec::from_iter(model.inputs().iter().map(|path| path.to_string_lossy())),
    }))
}

impl Request {
    fn ask(&mut self, model: &Model) -> Result<Box<dyn Render>> {
        match &*self.question {
            "risk" => self.risk(model),
            "report" => {
                self.options.entry("output").or_insert("report.html".into());
                let options: ReportOptions = self.options()?;
                check_name(&options.output)?;
                let output = self.create(model, "output")?;
                let report = model.report(&options)?;
                write(output, html(&report, &self.command)?)?;
                Ok(Box::new(report))
            }
            "export" => {
                let output = self.create(model, "mps")?;
                let export = model.export(&self.options()?)?;
                write(output, &export.mps)?;
                Ok(Box::new(export))
            }
            "pack" => {
                let output = self.create(model, "output")?;
                let pack = model.pack(&self.options()?)?;
                write(output, &pack.contents)?;
                Ok(Box::new(pack))
            }
            _ => {
                let output = self.take("output")?;
                let ask = || model.ask(&self.question, self.options.clone().into());
                self.with_sheets(model, output, ask)
            }
        }
    }

    fn risk(&mut self, model: &Model) -> Result<Box<dyn Render>> {
        let files = RiskFiles {
            members: self.take("members")?,
            yearly: self.take("yearly")?,
            range: self.take("range")?,
            output: self.take("output")?,
        };
        files.run(model, &self.options()?, &self.inputs, &self.command)
    }

    fn with_sheets(
        &self,
        model: &Model,
        output: Option<PathBuf>,
        ask: impl FnOnce() -> Result<Box<dyn Render>>,
    ) -> Result<Box<dyn Render>> {
        let create = |path: PathBuf| TableFile::new(&path, self.output(model, &path)?);
        let file = output.map(create).transpose()?;
        let result = ask()?;
        if let Some(mut file) = file {
            let sheets = result.sheets(&self.command);
            file.add(&sheets.ok_or_else(|| self.refusal("it writes no spreadsheet"))?)?;
            file.finish().finish()?;
        }
        Ok(result)
    }

    /// The file that an option must name.
    fn create(&self, model: &Model, option: &str) -> Result<Output> {
        let path = self.options.get(option).and_then(Value::as_str);
        let path = path.ok_or_else(|| self.refusal(format!("`{option}` must name a file")))?;
        self.output(model, path.as_ref())
    }

    fn output(&self, model: &Model, path: &Path) -> Result<Output> {
        Output::create(path, &[model.inputs(), self.inputs.clone()].concat())
    }

    /// Takes out an option that the command line acts on, and the library does not know.
    fn take<T: DeserializeOwned>(&mut self, option: &str) -> Result<Option<T>> {
        let value = self.options.shift_remove(option);
        self.read(value.unwrap_or_default())
    }

    fn options<T: DeserializeOwned>(&self) -> Result<T> {
        self.read(self.options.clone().into())
    }

    fn read<T: DeserializeOwned>(&self, value: Value) -> Result<T> {
        serde_json::from_value(value).map_err(|cause| self.refusal(cause))
    }

    fn refusal(&self, cause: impl ToString) -> Error {
        let question = &self.question;
        let remedy = format!("the options are the flags of `acrefoot {question}`, with _ for -");
        Error::input(question, cause, remedy)
    }
}

fn write(mut output: Output, contents: impl AsRef<[u8]>) -> Result<()> {
    output.append(contents.as_ref())?;
    output.finish()
}
