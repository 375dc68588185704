//! The Acrefoot solver as a WASI 0.2 component.

mod planner;

use std::cell::RefCell;

use acrefoot_core::service::Service;

wit_bindgen::generate!({ world: "solver", path: "wit" });

thread_local! {
    static SERVICE: RefCell<Service> = RefCell::default();
}

struct Solver;

impl exports::acrefoot::solver::messages::Guest for Solver {
    fn call(request: Vec<u8>) -> Vec<u8> {
        SERVICE.with_borrow_mut(|service| service.call(&request))
    }
}

#[cfg(target_family = "wasm")]
export!(Solver);
