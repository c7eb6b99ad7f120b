//! Arithmetic on paths. Nothing here looks at a file system, so links are not followed.

use std::path::{Component, Path, PathBuf};

/// `path` without any `.`, and without each `..` and the name before it. An empty result is `.`.
pub fn normalize(path: &Path) -> PathBuf {
    let mut result = PathBuf::with_capacity(path.as_os_str().len());
    for component in path.components() {
        let last = || result.components().next_back();
        match component {
            Component::CurDir => {}
            Component::ParentDir if last() == Some(Component::RootDir) => {}
            Component::ParentDir if matches!(last(), Some(Component::Normal(_))) => {
                _ = result.pop()
            }
            _ => result.push(component),
        }
    }
    or_current(result)
}

/// The path that leads from the folder `from_dir` to `to`, with no leading `./`.
/// Where there is none, as between drives, it is `to` itself.
pub fn relative(from_dir: &Path, to: &Path) -> PathBuf {
    if let Ok(below) = to.strip_prefix(from_dir)
        && from_dir.has_root()
        && !below.components().any(|it| it == Component::ParentDir)
    {
        return normalize(below);
    }
    let (from_dir, to) = (normalize(from_dir), normalize(to));
    let named = |component: &Component| *component != Component::CurDir;
    let from: Vec<_> = from_dir.components().filter(named).collect();
    let target: Vec<_> = to.components().filter(named).collect();
    let shared = from.iter().zip(&target).take_while(|(left, right)| left == right).count();
    let can_climb = from[shared..].iter().all(|step| matches!(step, Component::Normal(_)));
    if !can_climb || (shared == 0 && to.has_root()) {
        return to;
    }
    let climb = from[shared..].iter().map(|_| Component::ParentDir);
    or_current(climb.chain(target[shared..].iter().copied()).collect())
}

/// Whether the file belongs to an installed package rather than to the user.
pub fn is_in_package(path: &Path) -> bool {
    path.components().any(|component| component.as_os_str() == "node_modules")
}

/// Whether the file is TypeScript or JSX, which must be translated before it can run.
pub fn is_typescript(path: &Path) -> bool {
    let extension = path.extension().and_then(|extension| extension.to_str());
    matches!(extension, Some("ts" | "mts" | "cts" | "tsx" | "jsx"))
}

fn or_current(path: PathBuf) -> PathBuf {
    if path.as_os_str().is_empty() { PathBuf::from(".") } else { path }
}
