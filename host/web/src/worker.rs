//! The line to `front/worker.js`.

// A function that crosses the edge of a WebAssembly module cannot be declared without `unsafe`.
#![allow(unsafe_code)]

use serde_json::{Value, json};

use crate::reading::Problem;

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Writes the request at this address.
    fn receive(at: *mut u8);
    #[link_name = "send"]
    fn post(at: *const u8, length: usize);
}

/// Answers the request that is waiting, which has this many bytes.
#[unsafe(no_mangle)]
extern "C" fn answer(length: usize) {
    // The trap that follows a panic does not say what went wrong.
    std::panic::set_hook(Box::new(|panic| {
        let error = acrefoot::Error::Internal(panic.to_string());
        send(
            &json!({ "problem": Problem::of(&error, None), "fatal": true }),
            &[],
        );
    }));
    let mut request = vec![0; length];
    // SAFETY: the worker writes exactly the `length` bytes that it announced.
    unsafe { receive(request.as_mut_ptr()) };
    crate::respond(&request);
}

pub fn send(head: &Value, body: &[u8]) {
    let message = [head.to_string().as_bytes(), b"\n", body].concat();
    // SAFETY: the worker only copies these bytes, before it returns.
    unsafe { post(message.as_ptr(), message.len()) };
}
