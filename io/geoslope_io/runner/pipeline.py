"""A whole run: read the project, search each section that is not known yet, and write the results."""

from __future__ import annotations

import hashlib
import logging
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import rasterio

from geoslope.corridor.station_model import StationModel
from geoslope.digests import digest_of
from geoslope.errors import InputError
from geoslope_io.files import PathLike, relative_to, staged
from geoslope_io.project.base import Project
from geoslope_io.project.loading import open_project
from geoslope_io.results.origin import origin_of, other_project
from geoslope_io.results.run_results import Results, read_results
from geoslope_io.runner.cache import ResultCache, open_cache
from geoslope_io.runner.designs import Progress, RoadSolver
from geoslope_io.runner.executors import open_executor
from geoslope_io.runner.output_files import is_result_file, writing_run

# GDAL's default, a twentieth of the machine's memory, would fill with tiles that the road has passed.
_RASTER_CACHE_BYTES = 64 * 2**20


class Finished(NamedTuple):
    folder: Path
    reused: int  # sections that an earlier run had solved


def run(
    project: PathLike,
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> Results:
    """Search both sides of every section of a project, and write the results.

    Sections that an earlier run into `out` finished are not solved again. Its files are replaced only once the new ones
    are complete.

    Parameters
    ----------
    project : str or path
        The project file.
    out : str or path, optional
        The folder of the results. The default is the project's `output`, which is `results` unless it is set.
        If it holds another project's results, they are replaced, and a warning is logged.
    workers : int, optional
        How many sections to solve at once. The default is the number of cores. No result depends on it.
    progress : callable, optional
        It is called with the number of sections done and their total. Bounds and remedies add to the total.
    scheduler : str, optional
        The address of a dask cluster to solve on, in place of `workers`.

    Returns
    -------
    Results

    Examples
    --------
    >>> import geoslope_io
    >>> project = geoslope_io.example("road")
    >>> _ = project.write_text(project.read_text().replace("spacing = 10", "chainages = [420]"))
    >>> results = geoslope_io.run(project)
    >>> results.sections.query("verdict == 'below'")[["section_id", "side"]].values.tolist()
    [['0+420', 'left']]
    """
    return read_results(run_to_files(project, out, workers, progress or (lambda done, total: None), scheduler).folder)


def warn_of_replacing(folder: Path, other: Path) -> None:
    logging.getLogger("geoslope").warning("The results of %s in %s are being replaced.", other.name, folder)


def run_to_files(
    path: PathLike,
    out: PathLike | None,
    workers: int | None,
    progress: Progress,
    scheduler: str | None,
    before_replacing: Callable[[Path, Path], None] = warn_of_replacing,
) -> Finished:
    """`before_replacing` is given the folder and the other project whose results are in it, and may refuse."""
    opening = open_executor(workers, scheduler)
    with rasterio.Env(GDAL_CACHEMAX=_RASTER_CACHE_BYTES), open_project(path) as project:
        project.require_a_section()
        folder = project.keys.results_folder(project.path) if out is None else Path(out)
        if other := other_project(folder, project.path):
            before_replacing(folder, other)
        for file in project.inputs:
            if is_result_file(file.name) and file.resolve().parent == folder.resolve():
                raise InputError(
                    f"{file}: is an input, and the results would replace it. Choose another output folder."
                )
        with open_cache(folder) as cache:
            total, digests = len(project.stations), cache.checksums(project.inputs, workers)
            checksums = {relative_to(project.path.parent, file): digest for file, digest in digests.items()}
            origin = origin_of(project.path, folder, checksums)
            inputs = _inputs_digest(project, [checksums, origin["project"], origin["rows"]])
            progress(0, total)
            if _is_current(cache, project, inputs):
                progress(total, total)
                return Finished(folder, total)
            fingerprint, reused = _Fingerprint(inputs), 0
            with staged(folder, cache.folder) as scratch:
                with opening as executor, writing_run(scratch, project, checksums, origin) as files:
                    solver = RoadSolver(project, executor, cache, progress)
                    for solved in solver.solved():
                        files.add(solved.rows)
                        fingerprint.add(solved.rows[0].model)
                        reused += solved.is_cached
                    files.add_designs(solver.cuts, solver.remedies)
                names = [file.name for file in scratch.iterdir()]
            _note_files(cache, names, fingerprint, solver.is_sound)
            return Finished(folder, reused)


def _inputs_digest(project: Project, files: object) -> str:
    code = [
        file
        for file in sorted(Path(__file__).parents[1].rglob("*.*"))
        if file.suffix in (".py", ".html", ".js", ".css")
    ]
    writers = hashlib.sha256(b"".join(file.read_bytes() for file in code)).hexdigest()
    return digest_of(project.settings.digest, writers, files, project.findings)


class _Fingerprint:
    """Of all that the result files depend on. The models count too, as a raster can change through a side file."""

    def __init__(self, inputs: str) -> None:
        self.inputs = self.whole = inputs
        self.extents: dict[str, tuple[float, float]] = {}  # of the sections that grew

    def add(self, station_model: StationModel) -> None:
        station, model = (
            station_model.station,
            station_model.job.digest if station_model.job else str(station_model.section),
        )
        self.whole = digest_of(self.whole, model, station.centre, station_model.notices)
        if station.grown_from:
            self.extents[station.id] = station.extent


def _is_current(cache: ResultCache, project: Project, inputs: str) -> bool:
    """Whether the files in the folder are just what this run would write."""
    last = cache.note("files")
    if not last or last["inputs"] != inputs or last["stamps"] != _stamps(cache, last["stamps"]):
        return False
    fingerprint = _Fingerprint(inputs)
    for station_model in project.station_models(last["extents"]):
        fingerprint.add(station_model)
    return last["whole"] == fingerprint.whole


def _note_files(cache: ResultCache, names: list[str], fingerprint: _Fingerprint, is_sound: bool) -> None:
    last = cache.note("files") or {"stamps": {}}
    # What an earlier, longer run wrote would pass for part of this one. A file that the user changed stays.
    for name, stamp in _stamps(cache, last["stamps"].keys() - set(names)).items():
        if stamp == last["stamps"][name]:
            try:
                (cache.folder.parent / name).unlink()
            except OSError as error:
                raise InputError(
                    f"{cache.folder.parent / name}: is left from an earlier run, and cannot be removed "
                    f"({error.strerror}). Close any program that has it open, and run the same command again."
                ) from None
    digests = {"inputs": is_sound and fingerprint.inputs, "whole": fingerprint.whole}
    cache.set_note("files", digests | {"extents": fingerprint.extents, "stamps": _stamps(cache, names)})
    cache.end_run()


def _stamps(cache: ResultCache, names: Iterable[str]) -> dict[str, list[int]]:
    files = [cache.folder.parent / name for name in names]
    return {file.name: [file.stat().st_size, file.stat().st_mtime_ns] for file in files if file.is_file()}
