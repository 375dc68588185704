//! Answers the host's requests. The component and the native engine both run this.

use alloc::vec::Vec;

use crate::error::Error;
use crate::wire::{self, Reply, Request};

#[derive(Default)]
pub struct Service {}

impl Service {
    /// Answers an encoded [`Request`] with an encoded [`Reply`].
    pub fn call(&mut self, request: &[u8]) -> Vec<u8> {
        wire::encode(&wire::decode(request).and_then(|request| self.answer(request)))
    }

    pub fn answer(&mut self, _request: Request) -> Reply {
        Err(Error::Request("the solver is not built yet".into()))
    }
}
