//! What a plugin may use. Only the user's flags set these, never a model file.

use acrefoot_analysis::options::Settings;
use wasmtime::{Error, ResourceLimiter, Result};

/// Python's components, with a core instance for each of their libraries, come nearest to this.
const MAX_PARTS: usize = 200;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For one instance, which is to say for one future.
    pub fuel_millions: u64,
    pub memory_mib: u64,
    pub stack_kib: u64,
    pub table_entries: u64,
    pub output_kib: u64,
    pub file_mib: u64,
    /// Without one, the time grows with the size of the file.
    pub compile_seconds: Option<u64>,
}

impl Limits {
    pub fn of(settings: &Settings) -> Self {
        Self {
            fuel_millions: settings.plugin_fuel.unwrap_or(1000),
            memory_mib: settings.plugin_memory.unwrap_or(64),
            stack_kib: settings.plugin_stack.unwrap_or(512),
            table_entries: settings.plugin_tables.unwrap_or(100_000),
            output_kib: settings.plugin_output.unwrap_or(1024),
            file_mib: settings.plugin_file_size.unwrap_or(64),
            compile_seconds: settings.plugin_compile_time,
        }
    }
}

/// Counts an instance's memories and tables together. wasmtime's own limits are for each apart.
pub struct Meter {
    limits: Limits,
    bytes: u64,
    entries: u64,
}

impl Meter {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            bytes: 0,
            entries: 0,
        }
    }
}

// Passing a limit stops the plugin. Were it only refused, its answer would depend on the limit.
impl ResourceLimiter for Meter {
    fn memory_growing(&mut self, from: usize, to: usize, own_max: Option<usize>) -> Result<bool> {
        self.bytes = self.bytes.saturating_add((to - from) as u64);
        let limit = self.limits.memory_mib;
        if self.bytes > limit << 20 {
            return Err(Error::msg(format!(
                "it needs more memory than the limit of {limit} MiB (--plugin-memory)"
            )));
        }
        Ok(own_max.is_none_or(|max| to <= max))
    }

    fn memory_grow_failed(&mut self, cause: Error) -> Result<()> {
        Err(Error::msg(format!("its memory could not grow: {cause}")))
    }

    fn table_growing(&mut self, from: usize, to: usize, own_max: Option<usize>) -> Result<bool> {
        self.entries = self.entries.saturating_add((to - from) as u64);
        let limit = self.limits.table_entries;
        if self.entries > limit {
            return Err(Error::msg(format!(
                "its tables need more than the limit of {limit} entries (--plugin-tables)"
            )));
        }
        Ok(own_max.is_none_or(|max| to <= max))
    }

    fn instances(&self) -> usize {
        MAX_PARTS
    }

    fn tables(&self) -> usize {
        MAX_PARTS
    }

    fn memories(&self) -> usize {
        MAX_PARTS
    }
}
