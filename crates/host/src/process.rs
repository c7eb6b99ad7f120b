//! The Rust side of `process`.

use std::env::{self, consts};
use std::rc::Rc;

use lather_engine::embedding::define;
use rquickjs::{Ctx, Exception, Object, Result};

use crate::State;

pub(crate) fn add_natives<'js>(native: &Object<'js>, shared: &Rc<State>) -> Result<()> {
    let platform = match consts::OS {
        "macos" => "darwin",
        "windows" => "win32",
        other => other,
    };
    let architecture = match consts::ARCH {
        "aarch64" => "arm64",
        "x86" => "ia32",
        "x86_64" => "x64",
        other => other,
    };
    native.set("platform", platform)?;
    native.set("architecture", architecture)?;
    native.set("processId", std::process::id())?;
    native.set("argv", shared.argv.clone())?;
    define(native, "environment", |ctx: Ctx<'js>| -> Result<Object<'js>> {
        let variables = Object::new(ctx)?;
        for (name, value) in env::vars_os() {
            variables.set(&*name.to_string_lossy(), &*value.to_string_lossy())?;
        }
        Ok(variables)
    })?;
    define(native, "currentFolder", |ctx: Ctx<'js>| match env::current_dir() {
        Ok(folder) => Ok(folder.to_string_lossy().into_owned()),
        Err(error) => Err(Exception::throw_message(&ctx, &format!("no current folder: {error}"))),
    })?;
    let state = shared.clone();
    define(native, "listenFor", move |name: String, is_heard: bool| {
        let signals = &mut *state.signals.borrow_mut();
        signals.as_mut().is_some_and(|signals| signals.listen(&name, is_heard).is_ok())
    })?;
    let state = shared.clone();
    define(native, "exit", move |ctx: Ctx<'js>, status: i32| {
        state.check_running(&ctx)?;
        state.exit_status.set(Some(status));
        state.check_running(&ctx)
    })
}
