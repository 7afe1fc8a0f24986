"""The world commands."""

import typer

commands = typer.Typer()
