"""The raim commands."""

import typer

commands = typer.Typer()
world_commands = typer.Typer()
