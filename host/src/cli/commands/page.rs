//! `acrefoot page`.

use std::io::Write;
use std::path::{Path, PathBuf};

use acrefoot_render::sheets::has_extension;
use acrefoot_study::text::{counted, escape, number};
use acrefoot_study::{Study, sha256, table};
use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::GzEncoder;
use serde::Serialize;
use serde_json::json;

use crate::cli::flags::Format;
use crate::cli::output;
use crate::cli::terminal::Terminal;
use crate::{Disk, Error, Json, Observer, Result};

const PAGE: &str = include_str!(concat!(env!("OUT_DIR"), "/page.html"));
const ENGINE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/engine.wasm"));
/// The page opens no larger file either.
const MAX_BYTES: u64 = 64 << 20;

#[derive(clap::Args)]
pub struct Args {
    /// A model to put in the page, with its records
    model: Option<PathBuf>,
    /// The page to write
    #[arg(short, long, value_name = "FILE.html", default_value = "acrefoot.html")]
    output: PathBuf,
    /// Print text for people, or JSON for scripts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Serialize)]
struct Written {
    file: String,
    bytes: usize,
    /// The model and the records that are in the page.
    inputs: Vec<String>,
}

pub fn run(args: Args) -> Result<String> {
    let is = |extension| has_extension(&args.output, extension);
    if args.output.extension().is_some() && !is("html") && !is("htm") {
        let file = args.output.display();
        return Err(Error::input(
            file,
            "this is a web page",
            "end the name in .html",
        ));
    }
    let study = (args.model.as_deref().map(load)).transpose()?;
    let project = study.as_ref().map_or(Ok("null".into()), project)?;
    let page = PAGE.replacen("{{engine}}", &engine(), 1);
    let page = page.replacen("{{project}}", &project, 1);
    let inputs = study.iter().flat_map(|study| &study.inputs);
    let inputs: Vec<PathBuf> = inputs.map(|input| input.path.clone()).collect();
    let named = study.iter().flat_map(Study::named_files);
    output::write(
        &args.output,
        &page,
        &Vec::from_iter(named.chain(inputs.clone())),
    )?;
    let written = Written {
        file: args.output.display().to_string(),
        bytes: page.len(),
        inputs: inputs.iter().map(|it| it.display().to_string()).collect(),
    };
    Ok(match args.format {
        Format::Text => written.text(),
        Format::Json => written.json(),
    })
}

fn load(model: &Path) -> Result<Study> {
    let study = Study::load(&Disk, model, &[])?;
    study.warnings.iter().for_each(|it| Terminal.warn(it));
    if !study.plugins.is_empty() {
        Terminal.warn(
            "the page runs no plugins, so it will edit this model but give no answers for it",
        );
    }
    Ok(study)
}

/// The model and its records, as `embedded.js` reads them.
fn project(study: &Study) -> Result<String> {
    let read = |path: &Path| table::read_whole(&Disk, path, MAX_BYTES);
    let text = table::decode(&read(&study.path)?).replace("\r\n", "\n");
    let folder = study.path.parent().unwrap_or(Path::new(""));
    let mut files = Vec::new();
    for path in study.records.iter().map(|it| &it.column.file.path) {
        let name = path.strip_prefix(folder).unwrap_or(path).to_string_lossy();
        if files.iter().all(|(other, _)| *other != name) {
            files.push((name, BASE64_STANDARD.encode(read(path)?)));
        }
    }
    let name = study.path.file_name().unwrap_or_default().to_string_lossy();
    let mut project = json!({ "name": name, "text": text.replace('\r', "\n"), "files": files });
    project["id"] = sha256(project.to_string().as_bytes()).into();
    // Without a "<", no name can end the element that holds it.
    Ok(project.to_string().replace('<', "\\u003c"))
}

fn engine() -> String {
    let mut packed = GzEncoder::new(Vec::new(), Compression::default());
    let packed = packed.write_all(ENGINE).and_then(|()| packed.finish());
    BASE64_STANDARD.encode(packed.expect("memory takes any bytes"))
}

impl Written {
    fn text(&self) -> String {
        let (file, size) = (escape(&self.file), number(self.bytes as f64 / 1e6, 1));
        let mut text =
            format!("Wrote {file} ({size} MB). Open it in a browser; it needs no network.\n");
        if let [model, records @ ..] = &self.inputs[..] {
            let (model, records) = (escape(model), counted(records.len(), "record file"));
            text += &format!("It holds {model} and {records}, for anyone who has it to read.\n");
        }
        text
    }
}
