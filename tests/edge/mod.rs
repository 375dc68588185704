//! Bundles and the device interface.
