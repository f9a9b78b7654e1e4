"""Reading an ANSYS archive, as CDWRITE writes it: the mesh, the structure and one load step."""

from pathlib import Path

from .....model.imported.contents import MeshContents, unsuitable
from .....model.imported.reader import ReadBytes
from .archive import read_blocks
from .commands import ApdlCommands
from .elements import ArchiveElements
from .loads import ArchiveLoads


def read_ansys(path: Path, read: ReadBytes) -> MeshContents:
    """Only what spoils the mesh itself is raised. The rest is kept in the deck's refusals."""
    data = read(path)
    commands = ApdlCommands(path.name, data.decode("latin-1"))
    commands.check_blocks()
    if not commands.all("NBLO") or not commands.all("EBLO"):
        raise unsuitable(f"{path.name} has no NBLOCK or no EBLOCK", "Write it with CDWRITE")
    blocks = read_blocks(data)
    model = ArchiveElements(commands, blocks)
    contents, deck = model.contents, model.deck
    contents.deck = deck
    for command in commands.all("EBLO"):
        if command.word(1) != "SOLID":
            problem = "has contact or surface elements, or a form that is not read"
            deck.refusals.append(command.error(problem, "Write the model with CDWRITE"))
    for name, numbers in blocks.node_components.items():
        contents.sets[name].nodes += [model.node_rows[n] for n in numbers if n in model.node_rows]
    for name, numbers in blocks.element_components.items():
        members = contents.sets[name]
        members.elements += [model.shell_rows[n] for n in numbers if n in model.shell_rows]
        members.edges += [model.edges[n] for n in numbers if n in model.edges]

    by_name = {name.upper(): numbers for name, numbers in blocks.node_components.items()}
    deck.cases = [ArchiveLoads(commands, model, by_name).case]
    deck.passed_over, unknown = commands.the_rest()
    remedy = "Remove it; docs/reference/deck-formats.md lists the commands that are read"
    deck.refusals += [
        c.error("is not understood, and may change the answer", remedy) for c in unknown
    ]
    beyond = {
        "beams": deck.beams,
        "springs": deck.springs,
        "constraint equations": deck.equations,
        "section offsets": deck.shell_offsets is not None,
        "elements and commands that are not understood": deck.refusals,
    }
    contents.warnings = tuple(
        f"the deck's {what} are not used" for what, has in beyond.items() if has
    )
    return contents
