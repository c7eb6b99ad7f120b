//! The `imports` and `exports` of a `package.json`, as its own modules see them.

use serde_json::Value;

/// The conditions on which all runtimes and bundlers agree.
const UNIVERSAL: [&str; 5] = ["default", "import", "lather", "require", "types"];

/// Whether what `specifier` means in the package of `manifest` depends on who is asking, as with
/// `{"node": …, "browser": …}`.
pub fn is_conditional(manifest: &Value, specifier: &str) -> bool {
    let own_name = manifest["name"].as_str().and_then(|name| specifier.strip_prefix(name));
    let (table, key) = match own_name {
        Some(rest) => (&manifest["exports"], format!(".{rest}")),
        None => (&manifest["imports"], specifier.to_owned()),
    };
    varies(table, &key)
}

fn varies(target: &Value, key: &str) -> bool {
    match target {
        Value::Array(targets) => targets.iter().any(|target| varies(target, key)),
        Value::Object(entries) => entries.iter().any(|(name, target)| {
            if name.starts_with(['.', '#']) {
                matches(name, key) && varies(target, key)
            } else {
                !UNIVERSAL.contains(&name.as_str()) || varies(target, key)
            }
        }),
        _ => false,
    }
}

fn matches(pattern: &str, key: &str) -> bool {
    match pattern.split_once('*') {
        Some((start, end)) => key.starts_with(start) && key.ends_with(end),
        None => pattern == key,
    }
}
