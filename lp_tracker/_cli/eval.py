"""`lp-tracker eval`."""

import json
from pathlib import Path
from typing import Any

import click

from lp_tracker._base.errors import InputError, log
from lp_tracker._cli.console import progress_bar
from lp_tracker._cli.options import PATH
from lp_tracker._evaluation.scores import Counts, count, summary
from lp_tracker._evaluation.truth import DISTRACTOR_CLASSES, TRUTH_FILES, TRUTH_FOLDER, read_truth, truth_file_in
from lp_tracker._formats.inputs import is_bag, name_of
from lp_tracker._formats.text import blamed_on, one_line
from lp_tracker._formats.tracks import BOXES_SUFFIX, GROUND_SUFFIX, read_tracks


@click.command()
@click.argument("truth", type=PATH)
@click.argument("tracks", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print JSON rather than a table.")
@click.option(
    "--rules",
    type=click.Choice(["auto", *DISTRACTOR_CLASSES]),
    default="auto",
    help="Which classes of the truth are distractors. By default its name or content decides.",
)
@click.option("--topic", metavar="NAME", help="In a bag, the topic of the tracks.")
@click.option("--class", "class_name", metavar="NAME", help="Score only this class, in files with a column of classes.")
def command(truth: Path, tracks: Path, as_json: bool, rules: str, topic: str | None, class_name: str | None) -> None:
    """Score TRACKS against TRUTH: HOTA, IDF1, MOTA, MOTP and identity switches.

    TRUTH is a file, a sequence or rig folder with gt/, or a folder of those. TRACKS is a file, a bag, or the folder
    that `track` wrote.
    """
    with blamed_on(truth):
        truths = _truth_files(truth)
    with blamed_on(tracks):
        found = {name: _tracks_for(name, file, tracks, len(truths)) for name, file in truths.items()}
    counts: dict[str, Counts] = {}
    rows: dict[str, dict[str, Any]] = {}
    with progress_bar("scoring") as progress:
        for name, file in truths.items():
            expected = read_truth(file, rules, class_name)
            with blamed_on(found[name]):
                given = read_tracks(found[name], topic=topic, class_name=class_name)
                counts[name] = count(expected.compared_with(given), hota=True)
            rows[name] = {**summary([counts[name]], expected.rules == "ground"), "rules": expected.rules}
            progress(len(rows) / len(truths))
    if class_name is not None and not any(each.true for each in counts.values()):
        raise InputError(f"{truth}: has no row of the class {class_name!r}")
    on_ground = {row["rules"] == "ground" for row in rows.values()}
    if len(on_ground) > 1:
        raise InputError(f"{truth}: holds both boxes and ground positions, whose scores cannot be pooled")
    if topic and not any(map(is_bag, found.values())):
        log.warning("--topic has no effect, since the tracks are in no bag")
    if rules != "auto" and on_ground == {True}:
        log.warning("--rules has no effect on ground positions")
    pooled = summary(list(counts.values()), *on_ground)
    click.echo(json.dumps({**pooled, "sequences": rows}, indent=2) if as_json else _table(rows, pooled, *on_ground))


def _truth_files(path: Path) -> dict[str, Path]:
    """By the name of the sequence."""
    if not path.is_dir():
        path.stat()
        parent = path.absolute().parent
        return {name_of(parent.parent if parent.name == TRUTH_FOLDER else path): path}
    if path.name == TRUTH_FOLDER and truth_file_in(path.parent):
        path = path.parent
    folders = [path] if truth_file_in(path) else sorted(path.iterdir())
    files = {name_of(folder): file for folder in folders if (file := truth_file_in(folder))}
    if not files:
        raise InputError(f"neither this folder nor one inside it has {' or '.join(map(str, TRUTH_FILES))}")
    return files


def _tracks_for(name: str, truth: Path, tracks: Path, sequences: int) -> Path:
    tracks.stat()
    if not tracks.is_dir() or is_bag(tracks):
        if sequences > 1:
            raise InputError(f"the truth has {sequences} sequences, so give the folder that holds their tracks")
        return tracks
    suffixes = (GROUND_SUFFIX, BOXES_SUFFIX) if truth.suffix == GROUND_SUFFIX else (BOXES_SUFFIX, GROUND_SUFFIX)
    for path in (tracks / (name + suffix) for suffix in suffixes):
        if path.exists():
            return path
    if is_bag(tracks / name):
        return tracks / name
    raise InputError(f"has no {name}{suffixes[0]} to score against {truth}")


def _table(rows: dict[str, dict[str, Any]], pooled: dict[str, Any], on_ground: bool) -> str:
    def cell(column: str, value: Any) -> str:
        if isinstance(value, float):
            return f"{value:.3f} m" if on_ground and column == "MOTP" else f"{value:.1f}"
        return "-" if value is None else str(value)

    columns = [*pooled, "rules"]
    named = [*rows.items(), *([("all", pooled)] if len(rows) > 1 else [])]
    lines = [["sequence", *columns]]
    lines += [[one_line(name), *(cell(column, row.get(column, "")) for column in columns)] for name, row in named]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip() for name, *cells in lines
    )
