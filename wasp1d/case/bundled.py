"""The cases that ship with the package, a folder each."""

import os
import shutil
from pathlib import Path

from wasp1d.errors import InputError
from wasp1d.files import PathLike, WriteError, whole_folder
from wasp1d.wording import marked, suggestion, tr

_PACKAGE = Path(__file__).parents[1]
# In a wheel they are inside the package, and in a checkout beside it.
FOLDER = _PACKAGE / "cases" if (_PACKAGE / "cases").is_dir() else _PACKAGE.parent / "cases"


def examples() -> dict[str, str]:
    """Each bundled case's name, with the heading of its README."""
    readmes = sorted(FOLDER.glob("*/README.md"))
    return {path.parent.name: path.read_text(encoding="utf-8").partition("\n")[0].strip("# ") for path in readmes}


def example(name: str, folder: PathLike | None = None) -> Path:
    """Copies a bundled case into a folder, by default one of its name, and returns that folder. Replaces no file."""
    if name not in examples():
        raise InputError(
            tr(
                'there is no bundled case "{name}"; {hint}',
                name=name,
                hint=suggestion(name, examples(), marked("bundled cases")),
            )
        )
    source, target = FOLDER / name, Path(name if folder is None else folder)
    files = [path.relative_to(source) for path in source.rglob("*") if path.is_file()]
    try:
        missing = [file for file in files if not (target.resolve() / file).exists()]
        for file in files:
            if file not in missing and (target.resolve() / file).read_bytes() != (source / file).read_bytes():
                raise InputError(tr("{target} already exists; choose another folder", target=target / file))
        if missing:
            with whole_folder(target, is_own=lambda path: False) as staging:
                for file in missing:
                    (staging / file).parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(source / file, staging / file)  # without the read-only mode of an install
    except WriteError as error:
        raise InputError(str(error)) from None
    except OSError as error:
        raise InputError(
            tr("cannot write to {target}: {cause}", target=target, cause=error.strerror or error)
        ) from None
    return target


def case_file(source: PathLike) -> Path:
    """The file that a path or a name stands for. The user's own files come before bundled ones."""
    name = os.fspath(source)
    path = Path(os.path.expanduser(name))  # noqa: PTH111 - pathlib's raises for an unknown user
    try:
        if path.is_file():
            return path
        if (path / "case.toml").is_file():
            return path / "case.toml"
        is_folder = path.is_dir()
    except OSError as error:
        raise InputError(tr("cannot read {path}: {cause}", path=name[:200], cause=error.strerror or error)) from None
    if name == path.name and (FOLDER / name / "case.toml").is_file():
        return FOLDER / name / "case.toml"
    if name in examples():
        raise InputError(tr('"{name}" holds tables and no case; copy them out with: wasp1d example {name}', name=name))
    if is_folder:
        raise InputError(tr("the folder {name} has no case.toml; give the path of a case file", name=name))
    beside = [str(other) for other in path.parent.glob("*.toml")]
    hint = suggestion(name, [*beside, *examples()], marked("available cases"))
    raise InputError(tr("there is no file or bundled case named {name}; {hint}", name=name, hint=hint))
