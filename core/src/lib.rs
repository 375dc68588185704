//! The Acrefoot solver: a water portfolio, its linear program, and the deterministic equivalents
//! of its chance constraints. `no_std` with `alloc`, no `unsafe` and no I/O.
//!
//! [`device`] is the stable interface. The modules hidden from these docs serve the `acrefoot`
//! host of the same version, and change with it.
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod column;
pub mod device;
mod order;
mod splitmix;
mod terse;

#[doc(hidden)]
pub mod appraise;
pub mod bundle;
#[doc(hidden)]
pub mod chance;
#[doc(hidden)]
pub mod encode;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod lp;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod policy;
#[doc(hidden)]
pub mod progress;
#[doc(hidden)]
pub mod sample;
#[doc(hidden)]
pub mod service;
#[doc(hidden)]
pub mod simulate;
#[doc(hidden)]
pub mod wire;
