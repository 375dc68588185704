//! From a model file and its records to a validated model.

mod adopted;
mod bundle;
mod by_year;
mod change;
mod conflict;
mod cut_prices;
mod document;
mod doubts;
pub mod error;
mod files;
mod filing;
mod futures;
mod json;
mod keys;
mod network;
mod order;
mod plugins;
mod portfolio;
mod projects;
mod quantity;
pub mod record;
mod schema;
mod shape;
mod state;
pub mod table;
pub mod text;
mod values;
pub mod words;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use acrefoot_core::model::Model;
use acrefoot_core::model::validate::{validate, validate_horizon};

use crate::error::{Error, Result};
use document::Document;
use order::{holders, place_fault};
use portfolio::Builder;

pub use adopted::Adopted;
pub use bundle::Packed;
pub use files::{Files, InputFile, Memory, sha256};
pub use filing::Filing;
pub use quantity::{Recorded, shape_named};
pub use schema::json_schema;
pub use state::StateFile;

const MAX_MODEL_BYTES: u64 = 16 << 20;

/// A validated model, and where it came from.
#[derive(Clone)]
pub struct Study {
    pub path: PathBuf,
    pub model: Model,
    /// The model file and each record.
    pub inputs: Vec<InputFile>,
    /// The `[[plugin]]` tables, in order.
    pub plugins: Vec<PluginTable>,
    /// The `[operate]` table.
    pub adopted: Option<Adopted>,
    /// What the state's tables need besides the model.
    pub filing: Filing,
    /// The quantities that are on records.
    pub records: Vec<Recorded>,
    /// For stderr.
    pub warnings: Vec<String>,
    /// What a device bundle says beside its model, if this is one.
    pub packed: Option<Packed>,
    document: Arc<Document>,
}

#[derive(Clone)]
pub struct PluginTable {
    /// Already joined to the model file's folder.
    pub path: PathBuf,
    pub parameters: Vec<(String, Parameter)>,
    pub sha256: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Parameter {
    Number(f64),
    Flag(bool),
    Text(String),
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Study {
    /// Reads a model file, with each `PATH=VALUE` of `--set` applied.
    pub fn load(files: &dyn Files, path: &Path, changes: &[String]) -> Result<Self> {
        let bytes = table::read_whole(files, path, MAX_MODEL_BYTES)?;
        Self::parse(files, path, &bytes, changes)
    }

    fn parse(files: &dyn Files, path: &Path, bytes: &[u8], changes: &[String]) -> Result<Self> {
        if acrefoot_core::bundle::resembles(bytes) {
            let cause = "this is a device bundle or some other binary file, not a model";
            let remedy = "give the model file; only `plan` and `inspect` read bundles, and `risk` those with a policy";
            return Err(Error::input(table::shown(path), cause, remedy));
        }
        if table::is_workbook(bytes) {
            let remedy = "give a model file (`acrefoot init` writes one), and name the workbook in it as a `record`";
            return Err(Error::input(
                table::shown(path),
                "this is a workbook, not a model",
                remedy,
            ));
        }
        let document = Document::parse(path, &table::decode(bytes))?;
        Self::build(files, document, changes, InputFile::of(path, bytes), &[])
    }

    /// The study with more of `PATH=VALUE`. It keeps its demand scale, and reads no file again.
    pub fn with_changes(&self, files: &dyn Files, changes: &[String]) -> Result<Self> {
        self.refuse_changes_to_a_bundle(changes)?;
        let (document, file) = (Document::clone(&self.document), self.inputs[0].clone());
        let mut study = Self::build(files, document, changes, file, &self.records)?;
        study.model.demand.scale = self.model.demand.scale;
        Ok(study)
    }

    /// Each `PATH=VALUE` that was applied, in order.
    pub fn changes(&self) -> &[String] {
        &self.document.changes
    }

    /// The file's keys and values, with the changes applied. A bundle has none.
    pub fn written(&self) -> serde_json::Value {
        json::of(&self.document.root)
    }

    /// Every record and plugin that the model names, even where a change has set it aside.
    pub fn named_files(&self) -> Vec<PathBuf> {
        self.document.named_files()
    }

    /// The years that the file's lists cover, whatever horizon the model has been given since.
    pub fn stated_years(&self) -> usize {
        let stated = self.document.root.number("years");
        stated.map_or(self.model.years, |years| years as usize)
    }

    /// Where a `[[plugin]]` table, counted from 0, gives a parameter.
    pub fn place_of_parameter(&self, table: usize, key: &str) -> String {
        let table = &self.document.root.list("plugin")[table];
        let parameters = table.nearest("parameters");
        let parameter = parameters.get(key).unwrap_or(parameters);
        self.document.place(parameter.origin)
    }

    /// Where a key such as `operate.rule` is given.
    pub fn place_of(&self, path: &str) -> String {
        self.document.place(self.document.root.nearest(path).origin)
    }

    /// What was read for a quantity, if it is on a record.
    pub fn record_of(&self, quantity: usize) -> Option<&Recorded> {
        let name = self.model.quantity_name(quantity);
        self.records.iter().find(|recorded| recorded.name == name)
    }

    fn build(
        files: &dyn Files,
        mut document: Document,
        changes: &[String],
        file: InputFile,
        earlier: &[Recorded],
    ) -> Result<Self> {
        for change in changes {
            change::apply(&mut document, change)?;
        }
        let root = &document.root;
        let placed = |mistake| document.error(mistake);

        shape::check(root).map_err(placed)?;
        let [start, years] = ["start", "years"].map(|key| root.number(key).unwrap_or(0.0) as i64);
        validate_horizon(start, years).map_err(|fault| placed(place_fault(root, &fault)))?;
        let root = &by_year::as_lists(root, &(start..start + years)).map_err(placed)?;

        let holders = holders(root);
        let records = quantity::records(files, &document, &holders, earlier)?;
        let volumes = quantity::quantities(&holders, &records).map_err(placed)?;
        let mut warnings = quantity::warnings(&records);
        let title = document
            .path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy();
        let mut model = Builder::new(root, start as i32, years as usize)
            .model(&title.replace(char::is_control, " "), volumes)
            .map_err(placed)?;
        network::shape(&mut model, root, &holders, &records).map_err(placed)?;
        cut_prices::apply(root, &mut model).map_err(placed)?;
        for (node, doubt) in projects::read(root, &mut model).map_err(placed)? {
            warnings.push(document.warning(node, &doubt));
        }
        validate(&model).map_err(|fault| placed(place_fault(root, &fault)))?;

        let mut inputs = vec![file];
        for file in records.iter().map(|recorded| &recorded.column.file) {
            if inputs.iter().all(|input| input.path != file.path) {
                inputs.push(file.clone());
            }
        }
        let mut study = Self {
            path: document.path.clone(),
            filing: filing::read(root, &model).map_err(placed)?,
            model,
            inputs,
            adopted: adopted::read(root).map_err(placed)?,
            plugins: plugins::read(files, &document).map_err(placed)?,
            records,
            warnings,
            packed: None,
            document: Arc::new(document),
        };
        study.warnings.extend(change::slid_lists(&study.document));
        study.warnings.extend(study.doubts());
        Ok(study)
    }
}
