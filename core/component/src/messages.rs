//! The private export, which answers the host.

use std::cell::RefCell;
use std::io::{self, Write};
use std::sync::Arc;

use acrefoot_core::service::Service;
use acrefoot_core::wire;

use crate::Solver;
use crate::exports::acrefoot::solver::messages::Guest;

thread_local! {
    static SERVICE: RefCell<Service> = RefCell::new(Service::heard_by(Arc::new(tell)));
}

/// The host stops a request by trapping this write.
fn tell(done: f64) -> bool {
    let _ = io::stderr().write_all(&wire::encode_progress(done));
    true
}

impl Guest for Solver {
    fn call(request: Vec<u8>) -> Vec<u8> {
        SERVICE.with_borrow_mut(|service| service.call(&request))
    }
}
