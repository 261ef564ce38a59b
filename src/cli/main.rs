//! The `tachylite` command.
#![forbid(unsafe_code)]

/// Prints a line in which control characters are escaped. A closed pipe is no error.
macro_rules! say {
    ($($message:tt)+) => {{
        use std::io::Write as _;
        _ = writeln!(std::io::stdout(), "{}", tachylite::log::printable(&format!($($message)+)));
    }};
}

mod compile;
mod conform;
mod doctor;
mod info;
mod launch;
mod loader;
mod manual;
mod settings;

use clap::{CommandFactory, Parser, Subcommand};
use std::io::Write;
use std::process::ExitCode;

/// A failure, in words for the user.
type Result<T = ExitCode> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// OpenGL and OpenGL ES on Vulkan
#[derive(Parser)]
#[command(name = "tachylite", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a GL program on Tachylite
    Run(launch::Run),
    /// Show the Vulkan devices, the one chosen, and the GL versions on it
    Info(info::Info),
    /// Check and link shaders, and write their SPIR-V and reflection
    Compile(compile::Compile),
    /// Say which GL a program would load, what holds back each GL version, and whether drawing works
    Doctor(doctor::Doctor),
    /// Test a Vulkan driver with GL test suites, and say whose fault each failure is
    Conform(Box<conform::Conform>),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Manual,
}

fn print(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result {
    let mut text = Vec::new();
    write(&mut text)?;
    std::io::stdout().write_all(&text)?;
    Ok(ExitCode::SUCCESS)
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Run(run) => run.execute(),
        Command::Info(info) => info.execute(),
        Command::Compile(compile) => compile.execute(),
        Command::Doctor(doctor) => doctor.execute(),
        Command::Conform(conform) => conform.execute(),
        Command::Completions { shell } => print(|text| {
            clap_complete::generate(shell, &mut Arguments::command(), "tachylite", text);
            Ok(())
        }),
        Command::Manual => print(|text| manual::write(Arguments::command(), text)),
    };
    outcome.unwrap_or_else(|error| {
        tachylite::log::error!("{error}");
        ExitCode::from(2)
    })
}
