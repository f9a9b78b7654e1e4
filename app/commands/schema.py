"""`hullcrack schema`."""

import json

import typer


def schema() -> None:
    """Print the JSON Schema of case files, for an editor."""
    from ..api.schema import schema as case_schema

    typer.echo(json.dumps(case_schema(), indent=2))
