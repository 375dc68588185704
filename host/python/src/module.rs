//! What Python finds in the module. It is laid out by hand, for the reason in Cargo.toml.

use std::ffi::OsString;
use std::ptr::null_mut;

use acrefoot::Model;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyCFunction;

fn fill(module: &Bound<PyAny>) -> PyResult<()> {
    let py = module.py();
    let reply = PyCFunction::new_closure(py, Some(c"reply"), None, |given, _| {
        let (request, held) = given.extract()?;
        crate::reply(given.py(), request, held)
    })?;
    let command = PyCFunction::new_closure(py, Some(c"command"), None, |given, _| {
        let (arguments,): (Vec<OsString>,) = given.extract()?;
        PyResult::Ok(given.py().detach(|| acrefoot::run_with(arguments)))
    })?;
    module.setattr("reply", reply)?;
    module.setattr("command", command)?;
    module.setattr("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.setattr("QUESTIONS", Model::QUESTIONS)
}

#[allow(unsafe_code)]
#[unsafe(no_mangle)]
extern "C" fn PyInit__native() -> *mut ffi::PyObject {
    // Python keeps the definition for as long as it runs.
    let definition = Box::leak(Box::new(ffi::PyModuleDef {
        m_base: ffi::PyModuleDef_HEAD_INIT,
        m_name: c"_native".as_ptr(),
        m_doc: std::ptr::null(),
        m_size: -1,
        m_methods: null_mut(),
        m_slots: null_mut(),
        m_traverse: None,
        m_clear: None,
        m_free: None,
    }));
    Python::attach(|py| {
        // SAFETY: the thread is attached, and the call gives a new reference, or null and an error.
        let module = unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyModule_Create(definition)) };
        match module.and_then(|module| fill(&module).map(|()| module)) {
            Ok(module) => module.into_ptr(),
            Err(error) => {
                error.restore(py);
                null_mut()
            }
        }
    })
}
