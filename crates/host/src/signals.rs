//! The signals that a program listens for. The event loop takes them between its turns.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The signals that have had a listener.
#[derive(Default)]
pub(crate) struct Signals(Vec<Watched>);

struct Watched {
    name: String,
    number: i32,
    has_arrived: Arc<AtomicBool>,
    /// Whether the signal has its usual effect again. The system's own handler cannot be put back.
    is_unheard: Arc<AtomicBool>,
}

impl Signals {
    /// Starts or stops listening for the signal with this name, such as `SIGINT`.
    pub(crate) fn listen(&mut self, name: &str, is_heard: bool) -> io::Result<()> {
        if let Some(watched) = self.0.iter().find(|watched| watched.name == name) {
            watched.is_unheard.store(!is_heard, Ordering::SeqCst);
        } else if is_heard {
            self.0.push(watch(name)?);
        }
        Ok(())
    }

    /// Takes the name and the number of a signal that has arrived.
    pub(crate) fn take(&self) -> Option<(String, i32)> {
        let arrived = self.0.iter().find(|it| it.has_arrived.swap(false, Ordering::SeqCst));
        arrived.map(|watched| (watched.name.clone(), watched.number))
    }
}

impl Drop for Signals {
    fn drop(&mut self) {
        self.0.iter().for_each(|watched| watched.is_unheard.store(true, Ordering::SeqCst));
    }
}

#[cfg(unix)]
fn watch(name: &str) -> io::Result<Watched> {
    use signal_hook::{flag, low_level};
    let is_named = |&number: &i32| low_level::signal_name(number) == Some(name);
    let allowed = |number: &i32| !signal_hook::consts::FORBIDDEN.contains(number);
    let number = (1..32).find(is_named).filter(allowed).ok_or(io::ErrorKind::Unsupported)?;
    let [has_arrived, is_unheard]: [Arc<AtomicBool>; 2] = Default::default();
    flag::register_conditional_default(number, is_unheard.clone())?;
    flag::register(number, has_arrived.clone())?;
    Ok(Watched { name: name.to_owned(), number, has_arrived, is_unheard })
}

#[cfg(not(unix))]
fn watch(_: &str) -> io::Result<Watched> {
    Err(io::ErrorKind::Unsupported.into())
}
