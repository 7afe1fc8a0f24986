"""The siting commands."""

import typer

commands = typer.Typer()
