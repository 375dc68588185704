//! The Rust API, held against the command line.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use acrefoot::options::{CompareOptions, PlanOptions, Settings};
use acrefoot::{Error, Loader, Memory, Model, Observer};
use serde_json::{Value, json};

use crate::support;

fn fixture(name: &str) -> String {
    support::root()
        .join("fixtures")
        .join(name)
        .display()
        .to_string()
}

/// The native engine, so that no test compiles into the user's own cache.
fn loader(set: &[&str]) -> Loader {
    let settings: Settings =
        serde_json::from_value(json!({ "engine": "native", "set": set })).unwrap();
    Loader::default().settings(settings)
}

fn castaic() -> Model {
    loader(&[])
        .open(fixture("models/castaic-2009.toml"))
        .unwrap()
}

#[test]
fn options_are_the_flags_and_results_are_the_json() {
    let path = fixture("tutorial/agency.toml");
    let model = loader(&[]).open(&path).unwrap();
    for (question, options) in [
        ("check", json!({})),
        ("plan", json!({ "reliability": 0.9, "method": "pooled" })),
        ("explain", json!({})),
        (
            "risk",
            json!({ "operate": "replan", "samples": 20, "seed": 4, "verify": 2 }),
        ),
        (
            "sweep",
            json!({ "demand_scale": "1:1.1:0.05", "samples": 20 }),
        ),
        (
            "sweep",
            json!({ "reliability": "0.8,0.9", "method": "annual" }),
        ),
        ("compare", json!({ "reliability": 0.9, "samples": 10 })),
        ("advise", json!({ "max_risk": 0.2, "samples": 10 })),
        ("drought", json!({ "years": 3 })),
        (
            "diff",
            json!({ "set_b": ["discount_rate=0.05"], "samples": 20 }),
        ),
    ] {
        let flags = options.as_object().unwrap().iter().map(|(key, value)| {
            let value = value.get(0).unwrap_or(value).to_string();
            format!("--{}={}", key.replace('_', "-"), value.trim_matches('"'))
        });
        let flags = Vec::from_iter(flags);
        let mut line = vec![question, &path];
        line.extend(flags.iter().map(String::as_str));
        let answer = model.ask(question, options).unwrap();
        assert_eq!(answer.text(), support::text(&line), "{line:?}");
        let json: Value = serde_json::from_str(&answer.json()).unwrap();
        assert_eq!(json, support::json(&line), "{line:?}");
    }
}

#[test]
fn options_are_checked_as_flags_are() {
    let model = castaic();
    for (question, options, says) in [
        ("risk", json!({ "sample": 10 }), "unknown field `sample`"),
        ("risk", json!({ "samples": 0 }), "--samples"),
        ("risk", json!({ "threads": 0 }), "--threads"),
        (
            "risk",
            json!({ "operate": "fixed" }),
            "no plan to hold fixed",
        ),
        (
            "plan",
            json!({ "reliability": 95, "method": "joint" }),
            "write 0.95",
        ),
        (
            "plan",
            json!({ "reliability": 0.9, "method": "joint", "trace": ["swp=1"] }),
            "--trace",
        ),
        ("sweep", json!({ "demand_scale": [] }), "empty"),
        ("sweep", json!({ "demand_scale": [1, -1] }), "above 0"),
        ("compare", json!({ "reliability": [] }), "empty"),
        ("advise", json!({}), "--max-risk"),
        ("drought", json!({ "years": 0 }), "--years"),
        ("risks", json!({}), "did you mean `risk`"),
    ] {
        let error = model.ask(question, options).err().unwrap();
        assert!(
            error.exit_code() == 2 && error.to_string().contains(says),
            "{error}"
        );
    }
}

#[test]
fn a_path_from_windows_opens_from_memory_too() {
    let model = r"start = 2030
        years = 1
        demand.volume = { record = 'data\use.csv' }";
    let files = Memory::default().with("m.toml", model);
    let files = files.with("data/use.csv", "year,use\n2001,5\n2002,7\n2003,9\n");
    let model = loader(&[]).files(files).open("m.toml").unwrap();
    assert!(model.inputs().contains(&"data/use.csv".into()));
}

#[test]
fn a_model_and_its_record_load_from_memory() {
    let read = |name: &str| std::fs::read(fixture(&format!("tutorial/{name}"))).unwrap();
    let model_alone = Memory::default().with("study/agency.toml", read("agency.toml"));
    let both = model_alone
        .clone()
        .with("./study/allocations.csv", read("allocations.csv"));
    let open = |files| loader(&[]).files(files).open("study/agency.toml");
    let planned = open(both).unwrap().plan(&PlanOptions::default()).unwrap();
    let printed = support::json(&["plan", "fixtures/tutorial/agency.toml"]);
    assert_eq!(serde_json::to_value(&planned).unwrap(), printed);
    let error = open(model_alone).err().unwrap().to_string();
    assert!(
        error.contains("allocations.csv: there is no such file"),
        "{error}"
    );
}

#[derive(Default)]
struct Listener {
    warnings: Mutex<Vec<String>>,
    done: Mutex<Vec<f64>>,
    stops_halfway: AtomicBool,
}

impl Observer for Listener {
    fn warn(&self, warning: &str) {
        self.warnings.lock().unwrap().push(warning.into());
    }

    fn progress(&self, _step: &str, done: f64) {
        self.done.lock().unwrap().push(done);
    }

    fn cancelled(&self) -> bool {
        self.stops_halfway.load(Ordering::Relaxed) && self.done.lock().unwrap().last() > Some(&0.5)
    }
}

#[test]
fn an_observer_hears_each_warning_once_and_the_whole_progress_and_may_cancel() {
    let listener = Arc::new(Listener::default());
    let loader = loader(&["shortage=[{ name = 'idle' }]"]).observer(listener.clone());
    let model = loader.open(fixture("models/castaic-2009.toml")).unwrap();
    model
        .ask("sweep", json!({ "demand_scale": [1, 1.1], "samples": 5 }))
        .unwrap();
    let warnings = listener.warnings.lock().unwrap().clone();
    assert!(
        warnings.len() == 1 && warnings[0].contains("cuts nothing"),
        "{warnings:?}"
    );

    let mut options = CompareOptions::default();
    options.sampling.samples = Some(40);
    listener.done.lock().unwrap().clear();
    model.compare(&options).unwrap();
    let done = std::mem::take(&mut *listener.done.lock().unwrap());
    assert!(
        done.is_sorted_by(|a, b| *a <= b + 1e-12) && done[0] == 0.0,
        "{done:?}"
    );
    support::assert_near(done[done.len() - 1], 1.0, 1e-9);

    listener.stops_halfway.store(true, Ordering::Relaxed);
    assert!(matches!(model.compare(&options), Err(Error::Interrupted)));
    assert!(listener.done.lock().unwrap().last() < Some(&0.6));
    listener.stops_halfway.store(false, Ordering::Relaxed);
    assert_eq!(model.compare(&options).unwrap().rows.len(), 27);
}

#[test]
fn a_sweep_of_demand_is_not_headed_by_a_scale_that_it_replaced() {
    let settings = json!({ "engine": "native", "demand_scale": 1.1 });
    let loader = Loader::default().settings(serde_json::from_value(settings).unwrap());
    let model = loader.open(fixture("models/castaic-2009.toml")).unwrap();
    let options = json!({ "demand_scale": [1, 1.2], "samples": 5 });
    let sweep = model.sweep(&serde_json::from_value(options).unwrap());
    assert_eq!(sweep.unwrap().about.demand_scale, 1.0);
}
