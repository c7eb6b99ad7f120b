//! The files of each kind of project, from the folder `templates`.
//!
//! In them, `NAME` stands for the project's name, and `"LATHER"` for where npm finds `lather-lang`.

use clap::ValueEnum;

/// The files in a folder of `templates`, each as its path in the project and its text. npm and
/// Git would act on a `package.json` or a `.gitignore` there, so those two have other names.
macro_rules! files {
    ($folder:literal: $($path:literal),*) => {
        &[
            (".gitignore", include_str!("../../../templates/gitignore")),
            ("package.json", files!($folder / "manifest.json")),
            $(($path, files!($folder / $path)),)*
        ]
    };
    ($folder:literal / $path:literal) => {
        include_str!(concat!("../../../templates/", $folder, "/", $path))
    };
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Template {
    /// A program, which needs only this command
    #[default]
    Program,
    /// A library of macros, to publish on npm
    #[value(alias = "library")]
    Macros,
    /// A React application, served by Vite
    React,
}

impl Template {
    /// Each file's path and text, for a project of this name. Without a `dependency`, its
    /// `package.json` leaves `lather-lang` out.
    pub fn fill(self, name: &str, dependency: Option<&str>) -> Vec<(&'static str, String)> {
        let fill = |text: &str| {
            let text = match dependency {
                Some(_) => text.to_owned(),
                None => without_dependency(text),
            };
            let json = serde_json::json!(dependency).to_string();
            let pieces = text.split("\"LATHER\"").map(|piece| piece.replace("NAME", name));
            Vec::from_iter(pieces).join(&json)
        };
        self.files().iter().map(|&(path, text)| (path, fill(text))).collect()
    }

    fn files(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Template::Program => {
                files!("program": "README.md", "src/greeting.lath", "src/main.lath")
            }
            Template::Macros => files!("macros": "README.md", "src/index.lath", "test/ensure.lath"),
            Template::React => files!(
                "react": "README.md", "index.html", "vite.config.js", "src/App.lath",
                "src/App.test.lath", "src/main.lath", "src/style.css"
            ),
        }
    }
}

fn without_dependency(manifest: &str) -> String {
    let alone = ",\n  \"devDependencies\": {\n    \"lather-lang\": \"LATHER\"\n  }";
    manifest.replace(alone, "").replace("    \"lather-lang\": \"LATHER\",\n", "")
}
