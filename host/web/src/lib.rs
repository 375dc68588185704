//! The engine of `acrefoot page`. A worker hands it a request, and it sends back progress and then
//! an answer. Each message is a line of JSON and then raw bytes; `front/types.d.ts` has the shapes.

mod ask;
mod edit;
mod examples;
mod project;
mod reading;
mod shown;
mod views;
mod worker;

use acrefoot::{Error, Result};
use serde::Deserialize;
use serde_json::{Value, json};

use edit::Step;
use project::{Folder, Project};
use reading::Problem;

#[derive(Deserialize)]
struct Request {
    /// The path and the length of each file whose bytes follow.
    files: Vec<(String, usize)>,
    #[serde(flatten)]
    call: Call,
}

#[derive(Deserialize)]
#[serde(tag = "call", rename_all = "lowercase")]
enum Call {
    About,
    /// The text of the file of this name.
    Decode {
        name: String,
    },
    Read(Project),
    Edit {
        text: String,
        path: Vec<Step>,
        value: Value,
    },
    Ask(ask::Ask),
}

fn respond(request: &[u8]) {
    match answer(request) {
        Ok((answer, file)) => worker::send(&json!({ "answer": answer }), &file),
        Err(error) => worker::send(&json!({ "problem": Problem::of(&error, None) }), &[]),
    }
}

fn answer(request: &[u8]) -> Result<(Value, Vec<u8>)> {
    let line = request.split(|&byte| byte == b'\n').next();
    let line = line.unwrap_or_default();
    let Request { files, call } = serde_json::from_slice(line).map_err(|cause| {
        Error::Internal(format!("the page's request is not understood: {cause}"))
    })?;
    let folder = Folder::unpack(&files, &request[line.len() + 1..]);
    let answer = match call {
        Call::About => json!({
            "version": env!("CARGO_PKG_VERSION"),
            "schema": acrefoot::json_schema(),
            "questions": acrefoot::Model::QUESTIONS,
            "examples": examples::ALL,
        }),
        Call::Decode { name } => json!(folder.text(&name)?),
        Call::Read(project) => json!(reading::read(&project, folder)),
        Call::Edit { text, path, value } => json!(edit::edited(&text, &path, &value)?),
        Call::Ask(ask) => return ask.answer(folder),
    };
    Ok((answer, Vec::new()))
}
