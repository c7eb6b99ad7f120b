//! Times the reader on a file: `cargo run --release -p lather-syntax --example read_speed FILE`.

use lather_syntax::Edition;
use std::error::Error;
use std::time::{Duration, Instant};

use bumpalo::Bump;
use lather_syntax::{Context, Names, Reader, decode};

const RUNS: usize = 30;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("name a file to read")?;
    let text = decode(std::fs::read(path)?).map_err(|error| error.message)?;
    let (mut fastest, mut nodes, mut errors) = (Duration::MAX, 0, 0);
    for _ in 0..RUNS {
        let started = Instant::now();
        let arena = Bump::new();
        let names = &mut Names::new(&arena);
        let reader = Reader {
            arena: &arena,
            names,
            context: Context(0),
            max_nesting: 2000,
            edition: Edition::One,
        };
        let read = reader.read(&text, 1);
        fastest = fastest.min(started.elapsed());
        (nodes, errors) = (read.nodes, read.errors.len());
    }
    println!("{} bytes, {nodes} nodes, {errors} errors: {fastest:.2?} at best", text.len());
    Ok(())
}
