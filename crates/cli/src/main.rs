//! The `eigentone` command.

mod commands;
mod listen;
mod plot;
mod progress;
mod usage;

use std::io::{self, ErrorKind};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use commands::{dynamics, follow, inspect, learn, list, modes, render, scope};

/// Turns a few seconds of sound into an instrument.
#[derive(Parser)]
#[command(name = "eigentone", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "Examples:
  eigentone learn gong.wav -o gong.eigentone
  eigentone render gong.eigentone --midi tune.mid -o tune.wav

Exit status: 0 on success, 1 for bad input, 2 for bad usage.";

#[derive(Subcommand)]
enum Command {
    Learn(learn::Args),
    Render(render::Args),
    Inspect(inspect::Args),
    List(list::Args),
    Modes(modes::Args),
    Follow(follow::Args),
    Scope(scope::Args),
    Dynamics(dynamics::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Learn(args) => learn::run(args),
        Command::Render(args) => render::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::List(args) => list::run(args),
        Command::Modes(args) => modes::run(args),
        Command::Follow(args) => follow::run(args),
        Command::Scope(args) => scope::run(args),
        Command::Dynamics(args) => dynamics::run(args),
        Command::Completions { shell } => print_completions(shell),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    if let Some(usage) = error.downcast_ref::<clap::Error>() {
        usage.exit();
    }
    // A reader such as `head` may stop early, which is no fault.
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    ExitCode::FAILURE
}

fn print_completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "eigentone", &mut script);
    Ok(io::Write::write_all(&mut io::stdout(), &script)?)
}
