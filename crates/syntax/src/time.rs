//! A monotonic clock for every target. In WebAssembly, the standard library's panics.

#[cfg(not(target_family = "wasm"))]
pub use std::time::Instant;

#[cfg(target_family = "wasm")]
pub use self::imported::Instant;

#[cfg(target_family = "wasm")]
mod imported {
    use std::time::Duration;

    #[link(wasm_import_module = "lather")]
    unsafe extern "C" {
        /// The host's `performance.now()`.
        safe fn milliseconds() -> f64;
    }

    /// A reading of the host's monotonic clock.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    pub struct Instant(Duration);

    impl Instant {
        pub fn now() -> Instant {
            Instant(Duration::from_secs_f64(milliseconds() / 1000.0))
        }

        pub fn elapsed(&self) -> Duration {
            Instant::now().0.saturating_sub(self.0)
        }
    }
}
