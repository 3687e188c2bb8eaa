//! Shell completions and the man page, from the definitions that parse the arguments.

use super::arguments;
use super::failure::{About, Result};
use super::write::{Output, write_whole};
use clap_complete::Shell;
use clap_mangen::Man;
use std::io::{self, Write};

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut arguments::command(), "unhiss", &mut script);
    write_whole(&Output("-".into()), &script)
}

pub fn man_page() -> Result<()> {
    let page = one_page().about("the man page")?;
    write_whole(&Output("-".into()), &page)
}

/// The command and all its subcommands on one page.
fn one_page() -> io::Result<Vec<u8>> {
    let mut command = arguments::command().disable_help_subcommand(true);
    command.build();
    let mut page = Vec::new();
    let man = Man::new(command.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    let examples = arguments::EXAMPLES.replace('-', "\\-");
    writeln!(page, ".SH EXAMPLES\n.nf\n{examples}\n.fi")?;
    for subcommand in command.get_subcommands() {
        writeln!(
            page,
            ".SH \"UNHISS {}\"",
            subcommand.get_name().to_uppercase()
        )?;
        let man = Man::new(subcommand.clone());
        let mut sections = Vec::new();
        man.render_synopsis_section(&mut sections)?;
        man.render_description_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        let subsections = String::from_utf8_lossy(&sections).replace("\n.SH", "\n.SS");
        page.extend(subsections.bytes());
    }
    man.render_version_section(&mut page)?;
    Ok(page)
}
