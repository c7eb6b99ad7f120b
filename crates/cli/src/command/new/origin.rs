//! Where npm got the package that holds this command, so that a new project can get it there too.

use lather_files::normalize;
use serde_json::Value;
use std::path::Path;

const PACKAGE: &str = "lather-lang";

/// The dependency on `lather-lang` of the project in which `command` is installed, with any path in
/// it made absolute. `npx` installs into a project too, in its cache.
pub fn dependency(command: &Path) -> Option<String> {
    let stores = command.ancestors().filter(|folder| folder.ends_with("node_modules"));
    let project = stores.last()?.parent()?;
    let manifest = std::fs::read(project.join("package.json")).ok()?;
    let manifest: Value = serde_json::from_slice(&manifest).ok()?;
    let wanted = ["dependencies", "devDependencies"]
        .iter()
        .find_map(|list| manifest[list][PACKAGE].as_str())?;
    match wanted.strip_prefix("file:") {
        Some(path) => {
            let path = normalize(&project.join(path));
            path.exists().then_some(format!("file:{}", path.to_str()?))
        }
        // These mean something only inside that project's workspace.
        None if ["workspace:", "catalog:", "link:"].iter().any(|it| wanted.starts_with(it)) => None,
        None => Some(wanted.to_owned()),
    }
}
