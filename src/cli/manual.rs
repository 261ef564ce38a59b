//! The man page, made from the same declarations as `--help`.

use clap::Command;
use clap_mangen::Man;
use std::io::{self, Write};

const CLOSING_SECTIONS: &str = "\
.SH ENVIRONMENT
Each setting is also the variable that is named after it in brackets.
Flags beat the environment, which beats profiles.
.SH FILES
.TP
\\fI/etc/tachylite/profiles.toml\\fR, \\fI$XDG_CONFIG_HOME/tachylite/profiles.toml\\fR
Settings for all programs, and for each by name.
.TP
\\fI$XDG_CACHE_HOME/tachylite\\fR
Compiled shaders and pipelines. It is safe to delete.
";

/// One page for the command and all its subcommands.
pub fn write(mut command: Command, output: &mut dyn Write) -> io::Result<()> {
    command = command.disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(output)?;
    page.render_name_section(output)?;
    page.render_synopsis_section(output)?;
    write_subcommands(&command, output)?;
    output.write_all(CLOSING_SECTIONS.as_bytes())
}

fn write_subcommands(parent: &Command, output: &mut dyn Write) -> io::Result<()> {
    for command in parent.get_subcommands().filter(|command| !command.is_hide_set()) {
        let (page, mut sections) = (Man::new(command.clone()), Vec::new());
        page.render_description_section(&mut sections)?;
        page.render_synopsis_section(&mut sections)?;
        page.render_options_section(&mut sections)?;
        writeln!(output, ".SH \"{}\"", command.get_bin_name().unwrap_or_default().to_uppercase())?;
        output
            .write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
        write_subcommands(command, output)?;
    }
    Ok(())
}
