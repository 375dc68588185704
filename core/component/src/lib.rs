//! The Acrefoot solver as a WASI 0.2 component.

#[cfg(feature = "messages")]
mod messages;
mod planner;
mod policy;

#[cfg(feature = "messages")]
wit_bindgen::generate!({ world: "solver", path: "wit" });
#[cfg(not(feature = "messages"))]
wit_bindgen::generate!({ world: "public", path: "wit" });

struct Solver;

#[cfg(target_family = "wasm")]
export!(Solver);
