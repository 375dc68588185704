//! Progress and cancelling inside one request to the solver, as an observer meets them.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use acrefoot::{Error, Loader, Observer};
use serde_json::{Value, json};

use crate::support;

#[derive(Default)]
struct Listener {
    done: Mutex<Vec<f64>>,
    /// It cancels once, when it has heard so much. The question must end all the same.
    patience: AtomicUsize,
}

impl Observer for Listener {
    fn progress(&self, _step: &str, done: f64) {
        self.done.lock().unwrap().push(done);
    }

    fn cancelled(&self) -> bool {
        let heard = self.done.lock().unwrap().len();
        let (order, patience) = (Ordering::Relaxed, &self.patience);
        heard > 0 && patience.compare_exchange(heard, 0, order, order).is_ok()
    }
}

fn tells_and_stops(engine: &str) {
    let joint = |level| json!({ "reliability": level, "method": "joint" });
    let replan = json!({ "operate": "replan", "samples": 1, "threads": 1 });
    let cases: [(&str, &str, Value); 6] = [
        ("models/castaic-2009.toml", "plan", joint(0.5)),
        // Out of reach, so the best level is sought too.
        ("models/castaic-2009.toml", "plan", joint(0.9999)),
        ("tutorial/agency.toml", "plan", joint(0.7)),
        ("models/castaic-2009.toml", "explain", json!({})),
        ("models/castaic-2009.toml", "explain", joint(0.5)),
        ("models/castaic-2009.toml", "risk", replan),
    ];
    for (file, question, options) in cases {
        let listener = Arc::new(Listener::default());
        let settings = serde_json::from_value(json!({ "engine": engine })).unwrap();
        let loader = Loader::default()
            .settings(settings)
            .observer(listener.clone());
        let model = loader
            .open(support::root().join("fixtures").join(file))
            .unwrap();
        let ask = || {
            let answer = model.ask(question, options.clone());
            let done = std::mem::take(&mut *listener.done.lock().unwrap());
            (answer.map(|answer| answer.json()), done)
        };

        let (answer, mut done) = ask();
        let (heard, case) = (done.len(), format!("{question} {options}: {done:?}"));
        assert!(done.is_sorted_by(|a, b| *a <= b + 1e-12), "{case}");
        assert!(
            done[0] == 0.0 && (0.8..1.000_001).contains(&done[heard - 1]),
            "{case}"
        );
        done.dedup();
        assert!(done.len() >= 8, "{case}");

        for patience in [2, heard / 4] {
            listener.patience.store(patience, Ordering::Relaxed);
            let (stopped, done) = ask();
            assert!(matches!(stopped, Err(Error::Interrupted)), "{case}");
            assert_eq!(done.len(), patience, "{case}");
        }
        assert_eq!(ask().0.unwrap(), answer.unwrap(), "{case}");
    }
}

#[test]
fn the_native_solver_tells_its_progress_and_stops() {
    tells_and_stops("native");
}

#[test]
fn the_component_tells_its_progress_and_stops() {
    // It runs in a process of its own, so that it compiles into the tests' cache and not the user's.
    let name = "progress::the_component_tells_its_progress_and_stops";
    let command = support::command();
    let (variable, cache) = command.get_envs().next().unwrap();
    if std::env::var_os(variable).as_deref() == cache {
        return tells_and_stops("wasm");
    }
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    let output = again
        .args(["--exact", name])
        .env(variable, cache.unwrap())
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && said.contains("1 passed"),
        "{said}"
    );
}
