//! Runs WebAssembly: the solver component and plugins. The only code that imports wasmtime.
