//! File systems, paths, the resolver and the recorder, through the public API.

mod file_systems;
#[cfg(unix)]
mod links;
mod paths;
mod recorder;
mod resolver;

use std::sync::Arc;

use lather_files::Memory;

fn memory(files: &[(&str, &str)]) -> Arc<Memory> {
    let mut memory = Memory::default();
    for (path, text) in files {
        memory.insert(path, *text);
    }
    Arc::new(memory)
}
