//! `twigdex completions` and `twigdex man`, both made from the definition of the commands.

use std::path::PathBuf;

use clap::Command;

use crate::destination::{Destination, cannot_write};
use crate::failure::Result;

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  twigdex completions bash > ~/.local/share/bash-completion/completions/twigdex
  twigdex completions zsh > ~/.zfunc/_twigdex
  twigdex completions fish > ~/.config/fish/completions/twigdex.fish";

const MAN_EXAMPLES: &str = "\
Examples:
  twigdex man | man -l -
  twigdex man --folder ~/.local/share/man/man1";

#[derive(clap::Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub(crate) struct CompletionsArgs {
    /// The shell that is to read the script
    shell: clap_complete::Shell,
}

#[derive(clap::Args)]
#[command(after_help = MAN_EXAMPLES)]
pub(crate) struct ManArgs {
    /// Write twigdex.1, twigdex-query.1 and the others into this folder
    #[arg(long, value_name = "FOLDER")]
    folder: Option<PathBuf>,
}

pub(crate) fn completions(args: &CompletionsArgs, mut command: Command) -> Result<()> {
    // The generator panics if a write fails, as one to a closed pipe does.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "twigdex", &mut script);
    Ok(Destination::stdout().write(&script)?)
}

pub(crate) fn man(args: &ManArgs, command: Command) -> Result<()> {
    let command = command.disable_help_subcommand(true);
    if let Some(folder) = &args.folder {
        let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(command, folder));
        return written.map_err(|error| cannot_write(folder, error));
    }
    let mut page = Vec::new();
    clap_mangen::Man::new(command).render(&mut page)?;
    Ok(Destination::stdout().write(&page)?)
}
