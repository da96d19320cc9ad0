//! semdbg, a terminal debugger for operational semantics. `docs/architecture.md` is the map.

mod analysis;
mod cli;
mod debugger;
mod definition;
mod engine;
mod homework;
mod languages;
mod lecture;
mod matching;
mod render;
mod syntax;
mod term;
mod tui;

/// A step is a handful of small allocations, which this allocator serves faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
