//! Following a name through imports, exports and languages to the style of its definition.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use bumpalo::Bump;
use lather_files::{FileSystem, Resolver, normalize};
use lather_library::{self as library, Source};
use lather_model::{
    FORMS, LIBRARY_EDITION, Manifest, Options, has_extension, is_module, language_extension,
};
use lather_syntax::{Edition, Written, decode, language_line, stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::interface::{Interface, Origin};
use crate::style::Style;

/// The way in which Lather's reader reads a module.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub edition: Edition,
    /// The module whose exports are the names that the module starts with, if not Lather's own.
    pub language: Option<PathBuf>,
}

/// The modules that formatting has had to look into. Each is read once.
pub struct Modules {
    pub files: Arc<dyn FileSystem>,
    pub options: Options,
    resolver: Resolver,
    /// The interface of each module, or `None` if its file cannot be read.
    interfaces: Memo<PathBuf, Option<Arc<Interface>>>,
    manifests: Memo<PathBuf, Option<Arc<Manifest>>>,
    built_ins: Memo<String, Style>,
}

/// The exports that one search has asked for. Modules may import each other in a circle.
type Asked = FxHashSet<(PathBuf, String)>;

impl Modules {
    pub fn new(files: Arc<dyn FileSystem>, options: Options) -> Modules {
        let (interfaces, manifests, built_ins) = Default::default();
        let resolver = Resolver::new(files.clone());
        Modules { files, options, resolver, interfaces, manifests, built_ins }
    }

    /// How Lather's reader reads a module, or `None` if the module's language may have a reader of
    /// its own.
    pub fn dialect(&self, path: &Path, text: &str) -> Option<Dialect> {
        let dialect = self.declared_dialect(path, text, self.options.edition)?;
        dialect.language.as_deref().is_none_or(|it| self.lacks_reader(it)).then_some(dialect)
    }

    /// Whether the text of a language shows that it does not export `read`.
    fn lacks_reader(&self, language: &Path) -> bool {
        let (mut waiting, mut seen) = (vec![language.to_owned()], FxHashSet::default());
        while let Some(path) = waiting.pop() {
            let Some(module) = self.interface(&path) else { return false };
            if module.is_open || module.exports.contains_key("read") {
                return false;
            }
            let passed_on = module.passes_on.iter().filter_map(|it| self.resolve(it, &path));
            waiting.extend(passed_on.filter(|path| seen.insert(path.clone())));
        }
        true
    }

    /// The edition and language that a module declares, whether or not that has a reader.
    fn declared_dialect(&self, path: &Path, text: &str, asked: Option<Edition>) -> Option<Dialect> {
        let in_language = |path| Some(Dialect { edition: Edition::One, language: Some(path) });
        let own = match &language_line(text) {
            Some(line) if let Some(name) = line.edition_name() => Some(Edition::named(name)?),
            Some(line) if line.is_path => return in_language(self.resolve(&line.name, path)?),
            Some(line) => return in_language(library::language_path(&line.name).into()),
            None if let Some(language) = self.language_by_extension(path) => {
                return in_language(language);
            }
            None => None,
        };
        let edition = (has_extension(path, &["hql"]).then_some(Edition::One).or(own).or(asked))
            .or_else(|| self.manifest(path.parent()?)?.edition().ok()?);
        Some(Dialect { edition: edition.unwrap_or_default(), language: None })
    }

    /// The path of the language that a module's extension gives it, where there may be no file.
    fn language_by_extension(&self, path: &Path) -> Option<PathBuf> {
        let extension = language_extension(path)?;
        let manifest = self.manifest(path.parent()?);
        let Some((manifest, value)) =
            manifest.as_ref().and_then(|it| Some((it, it.language(extension)?)))
        else {
            return library::language_for_extension(extension).map(PathBuf::from);
        };
        let name = Some(value.as_str().unwrap_or_default()).filter(|&name| name != "lather")?;
        let built_in = PathBuf::from(library::language_path(name));
        let is_built_in = library::module_text(&built_in).is_some();
        Some(self.resolve(name, &manifest.path).filter(|_| !is_built_in).unwrap_or(built_in))
    }

    /// The style of the calls of a name in a module.
    pub fn style(&self, module: &Interface, name: &str) -> Style {
        self.style_in(module, name, &mut Asked::default())
    }

    fn style_in(&self, module: &Interface, name: &str, asked: &mut Asked) -> Style {
        if let Some(origin) = module.bound.get(name) {
            return self.follow(module, origin, asked);
        }
        if let Some((owner, member)) = name.split_once('.')
            && let Some(Origin::Namespace(specifier)) = module.bound.get(owner)
        {
            return self.imported(module, specifier, member, asked).unwrap_or_default();
        }
        let language = module.language.as_ref();
        (language.and_then(|language| self.exported(language, name, asked)))
            .unwrap_or_else(|| self.built_in(name))
    }

    fn follow(&self, module: &Interface, origin: &Origin, asked: &mut Asked) -> Style {
        match origin {
            Origin::Defined(style) => *style,
            Origin::Local(name) => self.style_in(module, name, asked),
            Origin::Imported { specifier, name } => {
                self.imported(module, specifier, name, asked).unwrap_or_default()
            }
            Origin::Namespace(_) => Style::default(),
        }
    }

    fn imported(
        &self,
        module: &Interface,
        specifier: &str,
        name: &str,
        asked: &mut Asked,
    ) -> Option<Style> {
        stack::deeper(|| self.exported(&self.resolve(specifier, &module.path)?, name, asked))
    }

    fn exported(&self, path: &Path, name: &str, asked: &mut Asked) -> Option<Style> {
        let module = self.interface(path).filter(|_| asked.insert((path.into(), name.into())))?;
        match module.exports.get(name) {
            Some(origin) => Some(self.follow(&module, origin, asked)),
            None => module.passes_on.iter().find_map(|it| self.imported(&module, it, name, asked)),
        }
    }

    fn built_in(&self, name: &str) -> Style {
        self.built_ins.get(name, || {
            let special = FORMS.iter().find(|form| form.name == name).map(Style::of_special);
            special.or_else(|| self.in_library(name)).unwrap_or_else(|| Style::of_unbound(name))
        })
    }

    fn in_library(&self, name: &str) -> Option<Style> {
        library::entries(name).iter().find_map(|entry| match entry.source {
            Source::Alias(original) => Some(self.built_in(original)),
            Source::Form { file, start, end } => {
                let (arena, text) = (Bump::new(), &library::file(file).1[start..end]);
                let written = Written::read(&arena, text, LIBRARY_EDITION, usize::MAX);
                match Interface::of(PathBuf::new(), None, &written).exports.get(name)? {
                    Origin::Defined(style) => Some(*style),
                    _ => None,
                }
            }
        })
    }

    /// The Lather module that a specifier means in a file.
    fn resolve(&self, specifier: &str, from: &Path) -> Option<PathBuf> {
        let path = match library::is_built_in(from) {
            _ if library::is_built_in(Path::new(specifier)) => specifier.into(),
            true => normalize(&from.parent()?.join(specifier)),
            false => self.resolver.resolve(specifier, from).ok()?,
        };
        (library::is_built_in(&path) || is_module(&*self.files, &path)).then_some(path)
    }

    fn interface(&self, path: &Path) -> Option<Arc<Interface>> {
        self.interfaces.get(path, || {
            let text = match library::module_text(path) {
                Some(text) => text.to_owned(),
                None => decode(self.read(path)?).ok()?,
            };
            let Dialect { edition, language } = self.declared_dialect(path, &text, None)?;
            let arena = Bump::new();
            let written = Written::read(&arena, &text, edition, self.options.limits.nesting);
            Some(Arc::new(Interface::of(path.to_owned(), language, &written)))
        })
    }

    fn read(&self, path: &Path) -> Option<Vec<u8>> {
        let size = self.files.metadata(path).ok()?.size;
        (size <= self.options.limits.source_size).then(|| self.files.read(path).ok())?
    }

    fn manifest(&self, folder: &Path) -> Option<Arc<Manifest>> {
        let find = || Manifest::nearest(&*self.files, folder, None).map(Arc::new);
        (!library::is_built_in(folder)).then(|| self.manifests.get(folder, find))?
    }
}

/// Results that threads share. Two threads may both work one out.
struct Memo<K, V>(RwLock<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(RwLock::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    fn get<Q>(&self, key: &Q, compute: impl FnOnce() -> V) -> V
    where
        K: std::borrow::Borrow<Q>,
        Q: Hash + Eq + ToOwned<Owned = K> + ?Sized,
    {
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner).get(key).cloned();
        known.unwrap_or_else(|| {
            let value = compute();
            let mut all = self.0.write().unwrap_or_else(PoisonError::into_inner);
            all.insert(key.to_owned(), value.clone());
            value
        })
    }
}
