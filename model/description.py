"""The base class of the tables of a case file."""

import unicodedata
from collections.abc import Mapping
from typing import Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from .errors import InputError
from .slips import explain


def plain_word(word: object) -> object:
    """A choice in lower case with hyphens: "Plate bending" becomes "plate-bending"."""
    if not isinstance(word, str):
        return word
    word = unicodedata.normalize("NFKC", word)  # East Asian keyboards type full-width letters
    return "-".join(word.lower().replace("_", " ").split()).replace("center", "centre")


Word = BeforeValidator(plain_word)


class Description(BaseModel):
    """The checked values of one table of a case file. It is immutable and hashable."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        use_attribute_docstrings=True,
    )

    @classmethod
    def from_table(cls, table: object, name: str) -> Self:
        """Read and check a table of a case file.

        Parameters
        ----------
        table
            Its keys and values. Bare numbers are in mm, MPa and degrees.
        name
            The name of the table in messages, such as "geometry".

        Returns
        -------
        Description
            An instance of this class.

        Raises
        ------
        InputError
            With the key at fault.
        """
        if isinstance(table, cls):
            return table
        if not isinstance(table, Mapping):
            raise InputError(name, "this should be a table", f"Write its keys under [{name}]")
        try:
            return cls.model_validate(dict(table))
        except ValidationError as error:
            raise explain(cls, name, error.errors()) from None

    def replace(self, **changes: object) -> Self:
        """Make a copy with some values changed, and check it again.

        Parameters
        ----------
        **changes
            New values by key, in the units of the case file.

        Returns
        -------
        Description
            An instance of the same class.
        """
        kept = {key: getattr(self, key) for key in self.model_fields_set}
        return self.from_table(kept | changes, type(self).__name__.lower())
