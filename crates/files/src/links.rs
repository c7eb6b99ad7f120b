//! Following symbolic links one at a time, to learn which of them a path passes through.

use std::path::{Component, Path, PathBuf};

use crate::FileSystem;

/// The most links that are followed for one path, as on Linux. A cycle of links ends here.
const MAX_LINKS: usize = 40;

/// The names that a path goes by while its symbolic links are resolved.
///
/// If `lib` links to `current`, and that links to `v1`, then `lib/a.lath` has the aliases
/// `lib/a.lath` and `current/a.lath`, and the target `v1/a.lath`. So each link on the way is an
/// alias or a folder above one, and whoever watches the aliases sees any of them retargeted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LinkChain {
    /// The path as it is spelled before each link is followed. Empty if it has no links.
    pub aliases: Vec<PathBuf>,
    /// The path with every link resolved. It need not exist.
    pub target: PathBuf,
}

impl LinkChain {
    /// Resolves the links in an absolute path.
    pub fn of(files: &dyn FileSystem, path: &Path) -> LinkChain {
        LinkChain::follow(path, |link| files.read_link(link).ok())
    }

    /// Resolves the links in an absolute path, asking `read_link` about each prefix in turn.
    pub(crate) fn follow(
        path: &Path,
        mut read_link: impl FnMut(&Path) -> Option<PathBuf>,
    ) -> LinkChain {
        let mut chain = LinkChain { aliases: Vec::new(), target: path.to_owned() };
        while chain.aliases.len() < MAX_LINKS {
            let Split { prefix, link_target, rest } = split(&chain.target, &mut read_link);
            let Some(link_target) = link_target else {
                chain.target = prefix;
                break;
            };
            let next = prefix.parent().unwrap_or(&prefix).join(link_target);
            chain.aliases.push(prefix.components().chain(rest.components()).collect());
            chain.target = next.components().chain(rest.components()).collect();
        }
        chain
    }
}

/// The outermost symbolic link in an absolute path, which may be the whole path.
pub fn first_link(files: &dyn FileSystem, path: &Path) -> Option<PathBuf> {
    let Split { prefix, link_target, .. } = split(path, |link| files.read_link(link).ok());
    link_target.map(|_| prefix)
}

/// A path cut after its first symbolic link, or at its end if it has none.
struct Split<'p> {
    prefix: PathBuf,
    link_target: Option<PathBuf>,
    rest: &'p Path,
}

fn split(path: &Path, mut read_link: impl FnMut(&Path) -> Option<PathBuf>) -> Split<'_> {
    let mut prefix = PathBuf::with_capacity(path.as_os_str().len());
    let mut components = path.components();
    let mut link_target = None;
    while link_target.is_none()
        && let Some(component) = components.next()
    {
        match component {
            Component::CurDir => {}
            // The prefix has no links, so its parent is the one that it spells.
            Component::ParentDir => _ = prefix.pop(),
            Component::Prefix(_) | Component::RootDir => prefix.push(component),
            Component::Normal(name) => {
                prefix.push(name);
                link_target = read_link(&prefix);
            }
        }
    }
    Split { prefix, link_target, rest: components.as_path() }
}
