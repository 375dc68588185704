//! The flags that attach plugins and set the sandbox's limits.

use std::path::PathBuf;

use clap::value_parser;

use crate::sandbox::Limits;

#[derive(clap::Args, Clone, Debug, Default)]
#[group(id = "plugin-options")]
#[command(next_help_heading = "Plugins")]
pub struct Options {
    /// Apply a plugin, after those of the model file (repeatable)
    #[arg(long = "plugin", id = "plugin", value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Set a parameter of each plugin that has it, or of one as PLUGIN.KEY=VALUE (repeatable)
    #[arg(long = "plugin-param", id = "plugin-param", value_name = "KEY=VALUE")]
    pub parameters: Vec<String>,
    /// Instructions that a plugin may run in one future, in millions [default: 1000]
    #[arg(long, value_name = "MILLIONS", hide_short_help = true)]
    #[arg(value_parser = value_parser!(u64).range(1..=1_000_000_000))]
    pub plugin_fuel: Option<u64>,
    /// A plugin's memory in all, in MiB [default: 64]
    #[arg(long, value_name = "MIB", hide_short_help = true)]
    #[arg(value_parser = value_parser!(u64).range(1..=4096))]
    pub plugin_memory: Option<u64>,
    /// A plugin's call stack, in KiB [default: 512]
    #[arg(long, value_name = "KIB", hide_short_help = true)]
    #[arg(value_parser = value_parser!(u64).range(16..=1024))]
    pub plugin_stack: Option<u64>,
    /// The entries of a plugin's tables in all [default: 100000]
    #[arg(long, value_name = "ENTRIES", hide_short_help = true)]
    #[arg(value_parser = value_parser!(u64).range(1..=100_000_000))]
    pub plugin_tables: Option<u64>,
    /// What a plugin may hand over at once, in KiB [default: 1024]
    #[arg(long, value_name = "KIB", hide_short_help = true)]
    #[arg(value_parser = value_parser!(u64).range(1..=1 << 20))]
    pub plugin_output: Option<u64>,
    /// The size of a plugin's file, in MiB [default: 64]
    #[arg(long, value_name = "MIB", hide_short_help = true)]
    #[arg(value_parser = value_parser!(u64).range(1..=1024))]
    pub plugin_file_size: Option<u64>,
    /// The time to compile a plugin, in seconds [default: 10, and 10 more a MiB]
    #[arg(long, value_name = "SECONDS", hide_short_help = true)]
    #[arg(value_parser = value_parser!(u64).range(1..=86_400))]
    pub plugin_compile_time: Option<u64>,
}

impl Options {
    pub fn limits(&self) -> Limits {
        Limits {
            fuel_millions: self.plugin_fuel.unwrap_or(1000),
            memory_mib: self.plugin_memory.unwrap_or(64),
            stack_kib: self.plugin_stack.unwrap_or(512),
            table_entries: self.plugin_tables.unwrap_or(100_000),
            output_kib: self.plugin_output.unwrap_or(1024),
            file_mib: self.plugin_file_size.unwrap_or(64),
            compile_seconds: self.plugin_compile_time,
        }
    }
}
