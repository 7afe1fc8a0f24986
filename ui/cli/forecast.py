"""The forecast commands."""

import typer

commands = typer.Typer()
