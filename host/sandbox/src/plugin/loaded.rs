//! One plugin: its file, its compiled code, and what it says of itself.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use acrefoot_analysis::host::{Description, Host, Parameter, PluginKind as Kind, Used};
use acrefoot_analysis::options;
use acrefoot_study::Files;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::words::shortened;

use super::parameters::{self, Settings};
use super::view::{self, View};
use crate::runtime::{Limits, Log, Sandbox, Stop, wit};

const MAX_NAME: usize = 64;
const MAX_PARAMETERS: usize = 100;

pub struct Plugin {
    pub file: PathBuf,
    pub sha256: String,
    pub about: wit::About,
    /// Why it is run for each future, if it is.
    pub varies_because: Option<String>,
    pub(super) settings: Arc<Settings>,
    pub(super) sandbox: Sandbox<View>,
}

impl Plugin {
    /// `pinned` is the hash that the model file asks for. Nothing is compiled unless it matches.
    pub fn open(
        host: &Host,
        file: &Path,
        pinned: Option<&str>,
        options: &options::Settings,
    ) -> Result<Self> {
        let limits = Limits::of(options);
        let bytes = read(&*host.files, file, limits.file_mib)?;
        let sha256 = acrefoot_study::sha256(&bytes);
        if let Some(pinned) = pinned.filter(|pinned| !pinned.eq_ignore_ascii_case(&sha256)) {
            let cause = format!(
                "its SHA-256 is {sha256}, but the model asks for {pinned}; restore the file, or \
                 change `sha256` if the new one is meant"
            );
            return Err(Error::plugin(file, cause));
        }
        let failed = |cause: String| Error::plugin(file, cause);
        let log = Log::new(host.user.clone(), &file.display().to_string());
        let sandbox = Sandbox::new(log, bytes, &sha256, limits, view::answer).map_err(failed)?;
        let about = (sandbox.describe()).map_err(|stop| failed(stop.to_string()))?;
        check(&about).map_err(failed)?;
        Ok(Self {
            file: file.to_owned(),
            sha256,
            about,
            varies_because: (sandbox.kind == Kind::Operator)
                .then(|| "it decides each year's actions".into()),
            settings: Arc::default(),
            sandbox,
        })
    }

    pub fn kind(&self) -> Kind {
        self.sandbox.kind
    }

    pub fn used(&self) -> Used {
        let settings = self.settings.iter();
        let json = settings.map(|it| (it.name.clone(), parameters::to_json(&it.value)));
        Used {
            name: self.about.name.clone(),
            file: self.file.display().to_string(),
            kind: self.kind(),
            sha256: self.sha256.clone(),
            parameters: json.collect(),
            varies_because: self.varies_because.clone(),
        }
    }

    pub(super) fn failed(&self, stop: Stop) -> Error {
        Error::plugin(&self.file, stop)
    }
}

pub fn describe(host: &Host, file: &Path, options: &options::Settings) -> Result<Description> {
    let plugin = Plugin::open(host, file, None, options)?;
    let (about, sandbox) = (plugin.about, plugin.sandbox);
    let parameters = about.parameters.into_iter().map(|it| Parameter {
        name: it.name,
        help: shortened(&it.help),
        takes: parameters::describe_kind(it.kind),
        default: it.fallback.as_ref().map(parameters::to_json),
    });
    Ok(Description {
        name: about.name,
        summary: shortened(&about.summary),
        kind: sandbox.kind,
        file: file.display().to_string(),
        sha256: plugin.sha256,
        parameters: parameters.collect(),
        imports: sandbox.imports().into_iter().collect(),
    })
}

fn read(files: &dyn Files, file: &Path, limit_mib: u64) -> Result<Vec<u8>> {
    let unreadable = |cause: io::Error| {
        let cause = format!("cannot read the plugin: {cause}");
        let remedy = "give the path of a .wasm file; in a model, it is relative to the model file";
        Error::input(file.display(), cause, remedy)
    };
    let length = files.length(file).map_err(unreadable)?;
    let length = length.ok_or_else(|| unreadable(io::Error::other("it is not a file")))?;
    let limit = limit_mib << 20;
    if length > limit {
        let cause = format!("the file is larger than {limit_mib} MiB (--plugin-file-size)");
        return Err(Error::plugin(file, cause));
    }
    let mut bytes = Vec::new();
    let mut input = files.open(file).map_err(unreadable)?.take(limit);
    input.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// Whether it can name a plugin or a parameter, in a flag and in a model file alike.
pub fn is_name(name: &str) -> bool {
    let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    (1..=MAX_NAME).contains(&name.len()) && name.chars().all(allowed)
}

fn check(about: &wit::About) -> std::result::Result<(), String> {
    if about.parameters.len() > MAX_PARAMETERS {
        return Err(format!("it declares more than {MAX_PARAMETERS} parameters"));
    }
    let names: Vec<_> = about.parameters.iter().map(|it| &it.name).collect();
    if let Some(name) = names
        .iter()
        .chain([&&about.name])
        .find(|name| !is_name(name))
    {
        return Err(format!(
            "it declares the name `{}`; a name is 1 to {MAX_NAME} letters, digits, `-` and `_`",
            shortened(name)
        ));
    }
    for (place, parameter) in about.parameters.iter().enumerate() {
        let name = &parameter.name;
        if names[..place].contains(&name) {
            return Err(format!("it declares the parameter `{name}` twice"));
        }
        let default = parameter.fallback.clone();
        if default.is_some_and(|value| parameters::fit(parameter.kind, value).is_none()) {
            let kind = parameters::describe_kind(parameter.kind);
            return Err(format!(
                "the default of its parameter `{name}` is not {kind}"
            ));
        }
    }
    Ok(())
}
