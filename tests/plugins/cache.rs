//! The cache of compiled code saves time, and can change no answer.
#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use crate::support::{self, Scratch};

/// Compiles one plugin and nothing else, and returns what it says of itself.
fn check(cache: &str, name: &str) -> Vec<u8> {
    let file = format!("fixtures/plugins/v1/{name}.wasm");
    let mut command = support::command();
    let output = command
        .args(["plugin", "check", &file])
        .env("ACREFOOT_CACHE", cache)
        .output()
        .unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
    output.stdout
}

fn entries(cache: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(cache).join("compiled")).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn an_entry_is_private_and_is_used_again() {
    let scratch = Scratch::new();
    let cache = scratch.path("cache");
    let first = check(&cache, "saugus_rule");
    let entry = entries(&cache).remove(0);
    let written = fs::metadata(&entry).unwrap();
    assert_eq!(written.mode() & 0o777, 0o600);
    assert_eq!(
        fs::metadata(entry.parent().unwrap()).unwrap().mode() & 0o777,
        0o700
    );
    assert_eq!(check(&cache, "saugus_rule"), first);
    assert_eq!(fs::metadata(&entry).unwrap().ino(), written.ino());
}

#[test]
fn a_damaged_swapped_or_exposed_entry_is_rebuilt() {
    let scratch = Scratch::new();
    let (cache, other_cache) = (scratch.path("cache"), scratch.path("other"));
    let first = check(&cache, "saugus_rule");
    let entry = entries(&cache).remove(0);
    let whole = fs::read(&entry).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    check(&other_cache, "energy_surcharge");
    let another = fs::read(&entries(&other_cache)[0]).unwrap();
    for damaged in [
        Vec::new(),
        whole[..whole.len() / 2].to_vec(),
        flipped,
        another,
    ] {
        fs::write(&entry, damaged).unwrap();
        assert_eq!(check(&cache, "saugus_rule"), first);
        assert!(fs::read(&entry).unwrap() == whole);
    }
    fs::set_permissions(&entry, Permissions::from_mode(0o666)).unwrap();
    assert_eq!(check(&cache, "saugus_rule"), first);
    assert_eq!(fs::metadata(&entry).unwrap().mode() & 0o777, 0o600);
}

#[test]
fn all_works_with_no_cache_that_can_be_used() {
    let scratch = Scratch::new();
    let first = check(&scratch.write("a-file", ""), "saugus_rule");
    let shared = scratch.path("shared");
    fs::create_dir_all(format!("{shared}/compiled")).unwrap();
    fs::set_permissions(format!("{shared}/compiled"), Permissions::from_mode(0o777)).unwrap();
    assert_eq!(check(&shared, "saugus_rule"), first);
    assert_eq!(entries(&shared), Vec::<PathBuf>::new());
}
