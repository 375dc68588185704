//! The private export, which answers the host.

use std::cell::RefCell;

use acrefoot_core::service::Service;

use crate::Solver;
use crate::exports::acrefoot::solver::messages::Guest;

thread_local! {
    static SERVICE: RefCell<Service> = RefCell::default();
}

impl Guest for Solver {
    fn call(request: Vec<u8>) -> Vec<u8> {
        SERVICE.with_borrow_mut(|service| service.call(&request))
    }
}
